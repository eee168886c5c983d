//! The SOUND flags: a preset, the responses, and a flag for each setting.

mod advice;
mod file;
mod number;
mod preset;
mod settings;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use overhall_files::load;
use overhall_preset::PresetId;
use overhall_reverb::Controls;
use overhall_reverb::response::{Response, Slots};
use overhall_reverb::settings::{Combine, Setting, Settings};

use crate::terminal::{self, Usage};
pub use advice::{advise, warn_of_freeze};
pub use file::{FileArgs, choice, worded};
pub use number::number;
pub use preset::nearest;
use settings::Given;
pub use settings::defaults;

/// At the slowest, Sync's longest note is the longest pre-delay that there is.
pub const TEMPO_BPM: (f64, f64) = (40.0, 999.0);

#[derive(clap::Args)]
#[command(next_help_heading = "Sound")]
pub struct SoundArgs {
    /// Start from a preset's file, or a name from `overhall presets`; other flags override it
    #[arg(long, value_name = "FILE|NAME")]
    preset: Option<PathBuf>,
    /// The impulse response: a file, or a built-in or installed space [default: hall]
    #[arg(long, value_name = "FILE|NAME")]
    ir: Option<PathBuf>,
    /// The second impulse response, which --blend moves towards
    #[arg(long, value_name = "FILE|NAME")]
    ir_b: Option<PathBuf>,
    #[command(flatten)]
    file: FileArgs,
    /// The tempo that --sync and --length-sync follow
    #[arg(long, value_name = "BPM", allow_negative_numbers = true)]
    #[arg(value_parser = number(TEMPO_BPM.0, TEMPO_BPM.1, "BPM"))]
    pub tempo: Option<f64>,
    #[command(flatten)]
    given: Given,
}

/// The sound that the flags name.
pub struct Chosen {
    pub slots: Slots,
    pub controls: Controls,
    /// Those that were read for it, which must not be overwritten.
    pub files: Vec<PathBuf>,
}

impl Chosen {
    /// For a command that gets no advice from a renderer.
    pub fn warn_if_too_loud(self) -> Self {
        if let Some((names, loud)) = advice::too_loud(&self.slots, &self.controls.settings) {
            advice::warn_of_gain(&names, &loud);
        }
        self
    }
}

impl SoundArgs {
    /// Loads what the flags name.
    pub fn load(&self) -> Result<Chosen> {
        let chosen = self.load_with_tempo(defaults())?;
        let settings = &chosen.controls.settings;
        let is_heard =
            !settings.is_default(Setting::Blend) || settings.combine() == Combine::Series;
        let is_forgotten = self.ir_b.is_some() && !self.given.has(Setting::Blend) && !is_heard;
        if is_forgotten && !chosen.slots.is_crossover() {
            terminal::warn("--ir-b is not heard without --blend");
        }
        Ok(chosen)
    }

    /// Like [`load`](Self::load), from other defaults, for controls that can still be turned.
    #[cfg(feature = "devices")]
    pub fn load_from(&self, defaults: Settings) -> Result<(Slots, Controls)> {
        let chosen = self.load_with_tempo(defaults)?.warn_if_too_loud();
        Ok((chosen.slots, chosen.controls))
    }

    fn load_with_tempo(&self, defaults: Settings) -> Result<Chosen> {
        let synced = [(Setting::Sync, Setting::Predelay), (Setting::LengthSync, Setting::Length)];
        let without_tempo = || synced.into_iter().filter(|_| self.tempo.is_none());
        if let Some((sync, _)) = without_tempo().find(|&(sync, _)| self.given.sets(sync)) {
            return Err(Usage(format!("--{} needs --tempo", sync.spec().id)).into());
        }
        let mut chosen = self.load_for_a_host(defaults)?;
        for (sync, plain) in without_tempo().filter(|it| chosen.controls.settings.is_on(it.0)) {
            let [sync, plain] = [sync, plain].map(|setting| setting.spec().name);
            terminal::warn(format_args!(
                "the preset's {sync} needs --tempo; its {plain} is used instead"
            ));
        }
        chosen.controls.tempo_bpm = self.tempo;
        Ok(chosen)
    }

    /// A key is what Duck listens to, unless a flag says otherwise.
    pub fn choose_duck_source(&self, settings: &mut Settings, has_key: bool) {
        if has_key && !self.given.has(Setting::DuckSource) {
            settings.set(Setting::DuckSource, 1.0);
        }
        match (has_key, settings.is_on(Setting::Duck), settings.is_on(Setting::DuckSource)) {
            (true, false, _) => terminal::warn("--key does nothing without --duck"),
            (true, _, false) => terminal::warn("--key does nothing with --duck-source input"),
            (false, true, true) => terminal::warn(
                "Duck listens to a sidechain, and there is none; --duck-source input mends that",
            ),
            _ => {}
        }
    }

    /// All but the tempo, which is the host's to give.
    pub fn load_for_a_host(&self, defaults: Settings) -> Result<Chosen> {
        let id = self.preset.as_deref().map(preset::find).transpose()?;
        let preset = id.as_ref().map(PresetId::read).transpose()?;
        let mut settings = preset.as_ref().map_or(defaults, |preset| preset.settings);
        // A flag in one unit is not hidden by the preset's value in another.
        let hiding = self.given.values.iter().flat_map(|(setting, _)| setting.overriders());
        hiding.for_each(|setting| settings.set(setting, 0.0));
        self.given.values.iter().for_each(|&(setting, value)| settings.set(setting, value));
        let (saved_a, saved_b) = preset.map(|preset| (preset.slots.a, preset.slots.b)).unzip();
        let for_b = [
            Setting::Blend,
            Setting::Combine,
            Setting::DelayB,
            Setting::InvertB,
            Setting::PanB,
            Setting::SeriesMix,
        ];
        if let Some(setting) = for_b.into_iter().find(|&setting| self.given.sets(setting))
            && self.ir_b.is_none()
            && !matches!(saved_b, Some(Some(_)))
        {
            return Err(Usage(format!("--{} needs --ir-b", setting.spec().id)).into());
        }

        let slots = self.slots(saved_a, saved_b.flatten(), &settings)?;
        let is_set = |setting| id.is_some() || self.given.has(setting);
        for (setting, value) in slots.role_defaults(settings.combine()) {
            // A room's Mix is the command's to choose.
            if !is_set(setting) && value != setting.spec().default {
                settings.set(setting, value);
            }
        }
        if !is_set(Setting::Normalize) {
            advice::turn_down_if_too_loud(&slots, &mut settings);
        }
        let mut files = self.files(&slots);
        if let Some(PresetId::File(file)) = id {
            files.push(file);
        }
        Ok(Chosen { slots, controls: settings.into(), files })
    }

    /// A flag's response replaces the preset's.
    fn slots(
        &self,
        saved_a: Option<Arc<Response>>,
        saved_b: Option<Arc<Response>>,
        settings: &Settings,
    ) -> Result<Slots> {
        let choice = self.given.layout.unwrap_or(settings.layout().into());
        let a = self.ir.as_deref().map(|name| self.file.find(name, choice)).transpose()?;
        let b = self.ir_b.as_deref().map(|name| self.file.find_second(name, choice)).transpose()?;
        let kept =
            [saved_a.as_ref().filter(|_| a.is_none()), saved_b.as_ref().filter(|_| b.is_none())];
        let has_list = kept.into_iter().flatten().any(|response| response.rate.is_none());
        self.file.warn_of_unused(&a.iter().chain(&b).collect::<Vec<_>>(), has_list);

        let a = match a {
            Some(loaded) => Arc::new(loaded.response),
            None => {
                let kept =
                    saved_a.map_or_else(|| load::built_in(overhall_impulses::DEFAULT), Ok)?;
                if choice.layout().is_some() {
                    kept
                } else {
                    Arc::new(load::with_choice(&kept, choice)?)
                }
            }
        };
        let mut slots = Slots { a, b: b.map(|loaded| Arc::new(loaded.response)).or(saved_b) };
        for response in std::iter::once(&mut slots.a).chain(&mut slots.b) {
            if response.rate.is_none() && self.file.ir_rate.is_some() {
                Arc::make_mut(response).rate = self.file.ir_rate;
            }
        }
        load::validate(&slots)?;
        Ok(slots)
    }

    fn files(&self, slots: &Slots) -> Vec<PathBuf> {
        let named = [(&self.ir, Some(&slots.a)), (&self.ir_b, slots.b.as_ref())];
        let named = named.into_iter().filter_map(|(name, response)| name.as_ref().zip(response));
        named.flat_map(|(name, response)| files_of(name, response)).collect()
    }
}

/// Every file of the response that was loaded under this name.
pub fn files_of(name: &Path, response: &Response) -> Vec<PathBuf> {
    // The name of an installed space is not its path.
    let own = [Some(name.to_owned()), response.path_hint.as_ref().map(PathBuf::from)];
    let others = response.other_files().map(|other| name.with_file_name(other));
    own.into_iter().flatten().chain(others).collect()
}
