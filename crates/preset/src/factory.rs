//! The factory presets: built-in spaces, and the settings that differ from their defaults.

use overhall_files::load::{self, LoadError};
use overhall_reverb::Sound;
use overhall_reverb::response::Slots;
use overhall_reverb::settings::Setting::{self, *};
use overhall_reverb::settings::Settings;

#[derive(Debug, PartialEq)]
pub struct FactoryPreset {
    pub name: &'static str,
    a: &'static str,
    b: Option<&'static str>,
    changes: &'static [(Setting, f32)],
}

const EIGHTH_NOTE: f32 = 9.0;
const ON: f32 = 1.0;
const SERIES: f32 = 2.0;
const SLOPE_24: f32 = 1.0;
const SLOPE_48: f32 = 2.0;

const fn preset(
    name: &'static str,
    a: &'static str,
    changes: &'static [(Setting, f32)],
) -> FactoryPreset {
    FactoryPreset { name, a, b: None, changes }
}

#[rustfmt::skip]
pub const PRESETS: &[FactoryPreset] = &[
    preset("Concert Hall", overhall_impulses::DEFAULT, &[]),
    preset("Tight Ambience", "room", &[(Mix, 22.0), (Decay, 65.0), (Size, 85.0), (LowCut, 120.0), (Width, 130.0)]),
    preset("Drum Room", "studio", &[(Mix, 35.0), (Size, 115.0), (DecayLow, 70.0), (Predelay, 8.0), (Treble, 2.0)]),
    preset("Vocal Plate", "plate", &[(Mix, 25.0), (Decay, 80.0), (Predelay, 45.0), (LowCut, 180.0), (HighCut, 11_000.0), (Duck, 5.0)]),
    preset("Dark Chamber", "chamber", &[(Decay, 120.0), (DecayHigh, 50.0), (Predelay, 15.0), (HighCut, 4500.0), (Bass, 1.5)]),
    preset("Ducked Eighth", "hall", &[(Mix, 40.0), (Sync, EIGHTH_NOTE), (Duck, 14.0), (LowCut, 200.0)]),
    preset("Gated Snare", "chamber", &[(Mix, 45.0), (Decay, 200.0), (Length, 7.0), (LowCut, 140.0), (Width, 140.0)]),
    preset("Reverse Swell", "plate", &[(Mix, 55.0), (Length, 30.0), (Reverse, ON), (LowCut, 150.0)]),
    preset("Slow Bloom", "cathedral", &[(Mix, 50.0), (Start, 80.0), (Attack, 900.0), (Motion, 35.0), (LowCut, 110.0)]),
    preset("Endless Nave", "cathedral", &[(Mix, 60.0), (Decay, 160.0), (Size, 130.0), (DecayLow, 75.0), (Motion, 55.0), (Width, 150.0)]),
    FactoryPreset { b: Some("spring"), ..preset("Plate and Spring", "plate", &[(Blend, 55.0), (Decay, 75.0), (LowCut, 160.0), (Width, 80.0)]) },
    FactoryPreset { b: Some("room"), ..preset("Cabinet in a Room", "cabinet", &[(Mix, 100.0), (Blend, 12.0), (LowCut, 70.0), (HighCut, 7000.0)]) },
    preset("Reflections Only", "studio", &[(Mix, 35.0), (Early, 3.0), (Late, -60.0), (Split, 60.0), (Trim, ON), (LowCut, 100.0)]),
    preset("Tail Only", "hall", &[(Early, -60.0), (Late, 2.0), (Split, 120.0), (InputWidth, 0.0)]),
    preset("Carved Vocal Hall", "hall", &[(Mix, 25.0), (Predelay, 30.0), (LowCut, 220.0), (LowSlope, SLOPE_24), (Eq1Freq, 400.0), (Eq1Gain, -4.0), (Eq2Freq, 2500.0), (Eq2Gain, -5.0), (Eq2Q, 1.2), (Treble, 3.0), (TrebleFreq, 9000.0)]),
    preset("Telephone Plate", "plate", &[(Mix, 40.0), (LowCut, 400.0), (LowSlope, SLOPE_48), (HighCut, 3200.0), (HighSlope, SLOPE_48), (Eq1Freq, 1500.0), (Eq1Gain, 5.0)]),
    FactoryPreset { b: Some("spring"), ..preset("Plate Left, Spring Right", "plate", &[(Blend, 50.0), (PanA, -100.0), (PanB, 100.0), (InputWidth, 0.0)]) },
    FactoryPreset { b: Some("spring"), ..preset("Cabinet into a Spring", "cabinet", &[(Mix, 100.0), (Combine, SERIES), (Decay, 60.0), (LowCut, 90.0), (LowSlope, SLOPE_24)]) },
];

impl FactoryPreset {
    fn settings(&self) -> Settings {
        let change = |settings: Settings, &(setting, value)| settings.with(setting, value);
        self.changes.iter().fold(Settings::default(), change)
    }

    /// Decodes the spaces.
    pub fn build(&self) -> Result<Sound, LoadError> {
        let b = self.b.map(load::built_in).transpose()?;
        Ok(Sound { slots: Slots { a: load::built_in(self.a)?, b }, settings: self.settings() })
    }

    pub fn is(&self, settings: &Settings, slots: &Slots) -> bool {
        let spaces = std::iter::once(self.a).chain(self.b).map(Some);
        slots.responses().map(|response| response.space).eq(spaces) && self.settings() == *settings
    }
}
