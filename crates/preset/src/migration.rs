//! Every step from one format to the next. Each has a fixture in `tests/tests/bundle/`.
//!
//! A new control needs no step: a state that lacks it gets its default.

use std::sync::Arc;

use overhall_files::load;
use overhall_reverb::Sound;
use overhall_reverb::response::{Response, Slots, USUAL_RATE};
use overhall_reverb::settings::{Combine, Normalize, Setting, Settings};
use overhall_reverb::shape::{Format, shape};

/// `format` is from 1 to the present one, and `words` are those of the state's `legacy` field. Of
/// these, `resampled-apart` asks for nothing: it only moved A against B.
pub fn migrate(format: u32, words: &[&str], sound: &mut Sound) {
    let settings = sound.settings;
    if format < 2 {
        name_built_in_spaces(sound);
        // Automation may move High Cut, so its present value says nothing.
        sound.settings.legacy.warped_high_cut = true;
    }
    if format < 3 {
        sound.settings.legacy.dry_before_swell =
            settings.is_on(Setting::Reverse) && settings.is_on(Setting::Align);
    }
    if (format < 2 || words.contains(&"peak-of-each-path"))
        && settings.normalize() == Normalize::Peak
    {
        keep_the_level_of_each_path(sound);
    }
}

/// Normalize `peak` once bounded each path, and now bounds their sum at an output. Blend and Wet
/// make up the difference, as it is on a stereo track.
fn keep_the_level_of_each_path(Sound { slots, settings }: &mut Sound) {
    let lost = |slots: &Slots, settings: &Settings| {
        // The level is measured before these act.
        let later = [Setting::Direct, Setting::Early, Setting::Late];
        let whole = later.iter().fold(*settings, |settings, &it| settings.with(it, 0.0));
        let format = Format::plain(slots.a.rate.unwrap_or(USUAL_RATE), 2, 2);
        let gain = shape(slots, &whole, format).map_or(1.0, |shaped| shaped.highest_path_gain());
        // The filters of resampling ripple a little.
        if gain > 0.0 && gain < 0.995 { gain.recip() as f32 } else { 1.0 }
    };
    let blend = settings.get(Setting::Blend);
    if let Some(b) = slots.b.as_ref().filter(|_| settings.combine() != Combine::Series) {
        let unpanned = settings.with(Setting::PanA, 0.0);
        let [a, b] = [&slots.a, b].map(|it| lost(&Arc::clone(it).into(), &unpanned));
        if a != b {
            settings.set(Setting::Blend, 100.0 * blend * b / (blend * b + (100.0 - blend) * a));
        }
    }
    let heard_alone =
        slots.b.is_none() || settings.combine() != Combine::Series && blend % 100.0 == 0.0;
    // Only a pair is normalised again after it has been panned.
    let measured = match heard_alone {
        true => settings.with(Setting::PanA, 0.0).with(Setting::PanB, 0.0),
        false => *settings,
    };
    let lost_db = 20.0 * lost(slots, &measured).log10();
    settings.set(Setting::Wet, settings.get(Setting::Wet) + lost_db);
}

/// Format 1 embedded a built-in space like any file, but with no path.
fn name_built_in_spaces(Sound { slots, .. }: &mut Sound) {
    for slot in std::iter::once(&mut slots.a).chain(&mut slots.b) {
        let is_same = |space: &Arc<Response>| {
            (&space.name, space.rate, &space.channels) == (&slot.name, slot.rate, &slot.channels)
        };
        if slot.path_hint.is_none()
            && slot.partner.is_none()
            && slot.reading.is_none()
            && let Some(space) = load::built_in(&slot.name).ok().filter(is_same)
        {
            *slot = space;
        }
    }
}
