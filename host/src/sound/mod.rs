//! The SOUND flags: a preset, the responses, and a flag for each setting.

mod advice;
mod file;
mod number;
mod settings;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use overhall_files::load;
use overhall_reverb::Controls;
use overhall_reverb::response::{Response, Slots};
use overhall_reverb::settings::{Combine, Setting, Settings};

use crate::terminal::{self, Usage};
pub use advice::{gain_warning, note};
pub use file::{FileArgs, choice, worded};
pub use number::number;
use settings::Given;
pub use settings::defaults;

/// At the slowest, Sync's longest note is the longest pre-delay that there is.
const TEMPO_BPM: (f64, f64) = (40.0, 999.0);

#[derive(clap::Args)]
#[command(next_help_heading = "Sound")]
pub struct SoundArgs {
    /// Start from a .overhall or .vstpreset file; other flags override it
    #[arg(long, value_name = "FILE")]
    preset: Option<PathBuf>,
    /// The impulse response: a file, or a built-in or installed space [default: hall]
    #[arg(long, value_name = "FILE|NAME")]
    ir: Option<PathBuf>,
    /// The second impulse response, which --blend moves towards
    #[arg(long, value_name = "FILE|NAME")]
    ir_b: Option<PathBuf>,
    #[command(flatten)]
    file: FileArgs,
    /// The tempo that --sync follows
    #[arg(long, value_name = "BPM", allow_negative_numbers = true)]
    #[arg(value_parser = number(TEMPO_BPM.0, TEMPO_BPM.1, "BPM"))]
    tempo: Option<f64>,
    #[command(flatten)]
    given: Given,
}

impl SoundArgs {
    /// Loads what the flags name.
    pub fn load(&self) -> Result<(Slots, Controls)> {
        let (slots, controls) = self.load_from(defaults())?;
        let is_given = self.given.values.iter().any(|&(setting, _)| setting == Setting::Blend);
        let is_heard = !controls.settings.is_default(Setting::Blend)
            || controls.settings.combine() == Combine::Series;
        if self.ir_b.is_some() && !is_given && !is_heard {
            terminal::warn("--ir-b is not heard without --blend");
        }
        Ok((slots, controls))
    }

    /// Like [`load`](Self::load), from other defaults, for controls that can still be turned.
    pub fn load_from(&self, defaults: Settings) -> Result<(Slots, Controls)> {
        if self.given.sets(Setting::Sync) && self.tempo.is_none() {
            return Err(Usage("--sync needs --tempo".into()).into());
        }
        let (slots, settings) = self.load_for_a_host(defaults)?;
        if !settings.is_default(Setting::Sync) && self.tempo.is_none() {
            terminal::warn("the preset's Sync needs --tempo; its Pre-delay is used instead");
        }
        Ok((slots, Controls { tempo_bpm: self.tempo, ..settings.into() }))
    }

    /// All but the tempo, which is the host's to give.
    pub fn load_for_a_host(&self, defaults: Settings) -> Result<(Slots, Settings)> {
        let preset = self.preset.as_deref().map(overhall_preset::read).transpose()?;
        let mut settings = preset.as_ref().map_or(defaults, |preset| preset.settings);
        self.given.values.iter().for_each(|&(setting, value)| settings.set(setting, value));
        let (saved_a, saved_b) = preset.map(|preset| (preset.slots.a, preset.slots.b)).unzip();
        let for_b =
            [Setting::Blend, Setting::Combine, Setting::DelayB, Setting::InvertB, Setting::PanB];
        if let Some(setting) = for_b.into_iter().find(|&setting| self.given.sets(setting))
            && self.ir_b.is_none()
            && !matches!(saved_b, Some(Some(_)))
        {
            return Err(Usage(format!("--{} needs --ir-b", setting.spec().id)).into());
        }

        let slots = self.slots(saved_a, saved_b.flatten(), &settings)?;
        gain_warning(&slots, &settings).iter().for_each(terminal::warn);
        Ok((slots, settings))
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

    /// The files that were read for `slots`, which must not be overwritten.
    pub fn files(&self, slots: &Slots) -> Vec<PathBuf> {
        let named = [(&self.ir, Some(&slots.a)), (&self.ir_b, slots.b.as_ref())];
        let named = named.into_iter().filter_map(|(name, response)| name.as_ref().zip(response));
        let files = named.flat_map(|(name, response)| files_of(name, response));
        files.chain(self.preset.clone()).collect()
    }
}

/// Every file of the response that was loaded under this name.
pub fn files_of(name: &Path, response: &Response) -> Vec<PathBuf> {
    // The name of an installed space is not its path.
    let own = [Some(name.to_owned()), response.path_hint.as_ref().map(PathBuf::from)];
    let others = response.other_files().map(|other| name.with_file_name(other));
    own.into_iter().flatten().chain(others).collect()
}
