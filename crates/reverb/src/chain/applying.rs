//! How new controls reach the stages.

use super::fade::{self, Pacing};
use super::{Applied, Chain, DryPath, Passing, align_frames, predelay_frames, tone_design};
use crate::Controls;
use crate::settings::{Setting, Settings};

/// A change of level by more than this does not overlap with one of another control.
const LEVEL_JUMP_DB: f32 = 6.0;

impl Chain {
    #[inline]
    pub(super) fn applied_as(&self, new: &Controls) -> Option<&Applied> {
        self.applied.as_ref().filter(|Applied { controls: old, .. }| {
            old.settings.has_the_bits_of(&new.settings)
                && old.bypass == new.bypass
                && old.tempo_bpm.map(f64::to_bits) == new.tempo_bpm.map(f64::to_bits)
        })
    }

    /// Two ramps at once can be louder than both their ends, as when Wet falls while a cut opens.
    /// So the level falls before the other controls move, and rises after them.
    #[cold]
    pub(super) fn apply(&mut self, controls: &Controls, dry: DryPath) {
        const LEVELS: [Setting; 3] = [Setting::Wet, Setting::Output, Setting::Mix];
        let before =
            self.applied.replace(Applied { controls: *controls, dry }).map(|it| it.controls);
        let pacing = if before.is_some() { Pacing::Smooth } else { Pacing::AtOnce };
        let heard = as_heard(controls, dry);
        let is_frozen = self.freeze.is_some() && heard.is_frozen();
        self.send.set(&Controls { bypass: heard.bypass || is_frozen, ..heard }, pacing);
        self.freeze.iter_mut().for_each(|freeze| freeze.set(is_frozen));
        self.moving = true;
        let Some(before) = before else {
            self.deferred = 0;
            return self.set_stages(controls, dry, pacing);
        };
        if self.deferred > 0 {
            return;
        }
        let with_levels = |of: &Controls, levels: &Controls| {
            let take = |settings: Settings, level| settings.with(level, levels.settings.get(level));
            Controls { settings: LEVELS.into_iter().fold(of.settings, take), ..*controls }
        };
        let [wet_step, dry_step] = level_steps_db(&before, controls);
        let step = if wet_step.abs() > dry_step.abs() { wet_step } else { dry_step };
        let levels_first = with_levels(&before, controls);
        if step.abs() > LEVEL_JUMP_DB && levels_first != *controls {
            self.deferred = (fade::CROSSFADE_S * self.format.rate) as usize;
            let first = if step < 0.0 { levels_first } else { with_levels(controls, &before) };
            self.set_stages(&first, dry, pacing);
        } else {
            self.set_stages(controls, dry, pacing);
        }
    }

    /// All that come after the convolution.
    pub(super) fn set_stages(&mut self, controls: &Controls, dry: DryPath, pacing: Pacing) {
        let controls = &as_heard(controls, dry);
        let settings = &controls.settings;
        let designs = tone_design::designs(settings, self.format.rate);
        self.align.set(align_frames(controls, dry), pacing);
        self.predelay.set(predelay_frames(controls, self.format.rate), pacing);
        self.motion.set(settings, pacing);
        self.tone.set(designs, pacing);
        self.dry_tone.set(tone_design::for_dry(designs, controls), pacing);
        self.width.set(settings.get(Setting::Width), pacing);
        self.duck.set(settings, pacing);
        self.mix.set(controls, dry.passing, pacing);
        self.spatial.iter_mut().for_each(|it| it.set(controls, dry, pacing));
    }
}

fn as_heard(controls: &Controls, dry: DryPath) -> Controls {
    match dry.passing {
        Passing::Wet => {
            let settings = controls.settings.for_a_crossover();
            Controls { settings, bypass: false, ..*controls }
        }
        _ => *controls,
    }
}

/// By how much Wet and Output raise the wet signal, and the dry one.
pub fn level_steps_db(from: &Controls, to: &Controls) -> [f32; 2] {
    let step = |level| to.settings.get(level) - from.settings.get(level);
    [step(Setting::Wet) + step(Setting::Output), step(Setting::Output)]
}
