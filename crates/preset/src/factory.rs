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
const EIGHTH_NOTE_LONG: f32 = 7.0;
const ON_ALL: f32 = 1.0;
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
    preset("Tight Ambience", "ambience", &[(Mix, 25.0), (DecayTime, 0.3), (LowCut, 120.0), (Width, 120.0)]),
    preset("Drum Room", "wood-room", &[(Mix, 35.0), (DecayTime, 0.8), (Size, 115.0), (DecayLow, 70.0), (Predelay, 8.0), (Treble, 2.0)]),
    preset("Vocal Plate", "plate", &[(Mix, 25.0), (DecayTime, 1.9), (Predelay, 45.0), (LowCut, 180.0), (HighCut, 11_000.0), (Duck, 5.0)]),
    preset("Dark Chamber", "chamber", &[(Decay, 120.0), (DecayHigh, 50.0), (Predelay, 15.0), (HighCut, 4500.0), (Bass, 1.5)]),
    preset("Ducked Eighth", "hall", &[(Mix, 40.0), (Sync, EIGHTH_NOTE), (Duck, 14.0), (LowCut, 200.0)]),
    preset("Gated Snare", "chamber", &[(Mix, 45.0), (LengthTime, 280.0), (Hold, 100.0), (Trim, ON), (LowCut, 140.0), (Width, 140.0)]),
    preset("Reverse Swell", "plate", &[(Mix, 55.0), (DecayTime, 2.5), (LengthTime, 1000.0), (Reverse, ON), (LowCut, 150.0)]),
    preset("Slow Bloom", "cathedral", &[(Mix, 50.0), (Start, 80.0), (Attack, 900.0), (Motion, 35.0), (LowCut, 110.0)]),
    preset("Endless Nave", "cathedral", &[(Mix, 60.0), (DecayTime, 14.0), (Size, 130.0), (DecayLow, 75.0), (Motion, 55.0), (Width, 150.0)]),
    FactoryPreset { b: Some("spring"), ..preset("Plate and Spring", "plate", &[(Blend, 55.0), (Decay, 75.0), (LowCut, 160.0), (Width, 80.0)]) },
    FactoryPreset { b: Some("room"), ..preset("Cabinet in a Room", "cabinet", &[(Mix, 100.0), (Blend, 12.0), (LowCut, 70.0), (HighCut, 7000.0)]) },
    preset("Reflections Only", "studio", &[(Mix, 35.0), (Early, 3.0), (Late, -60.0), (Split, 60.0), (Trim, ON), (LowCut, 100.0)]),
    preset("Tail Only", "hall", &[(Early, -60.0), (Late, 2.0), (Split, 120.0), (InputWidth, 0.0)]),
    preset("Carved Vocal Hall", "hall", &[(Mix, 25.0), (Predelay, 30.0), (LowCut, 220.0), (LowSlope, SLOPE_24), (Eq1Freq, 400.0), (Eq1Gain, -4.0), (Eq2Freq, 2500.0), (Eq2Gain, -5.0), (Eq2Q, 1.2), (Treble, 3.0), (TrebleFreq, 9000.0)]),
    preset("Telephone Plate", "plate", &[(Mix, 40.0), (LowCut, 400.0), (LowSlope, SLOPE_48), (HighCut, 3200.0), (HighSlope, SLOPE_48), (Eq1Freq, 1500.0), (Eq1Gain, 5.0)]),
    FactoryPreset { b: Some("spring"), ..preset("Plate Left, Spring Right", "plate", &[(Blend, 50.0), (PanA, -100.0), (PanB, 100.0), (InputWidth, 0.0)]) },
    FactoryPreset { b: Some("spring"), ..preset("Cabinet into a Spring", "cabinet", &[(Mix, 100.0), (Combine, SERIES), (SeriesMix, 25.0), (DecayTime, 1.6), (LowCut, 90.0), (LowSlope, SLOPE_24)]) },
    preset("Orchestra Stage", "concert-hall", &[(Mix, 35.0), (Predelay, 12.0)]),
    preset("Choir in a Church", "church", &[(Mix, 40.0), (Predelay, 20.0), (LowCut, 80.0)]),
    preset("Ballad Plate", "warm-plate", &[(Mix, 28.0), (DecayTime, 2.8), (Predelay, 60.0), (LowCut, 150.0), (Duck, 4.0)]),
    preset("Gated Eighth", "plate", &[(Mix, 45.0), (LengthTime, 250.0), (LengthSync, EIGHTH_NOTE_LONG), (Hold, 100.0), (Trim, ON), (LowCut, 140.0)]),
    preset("Dialogue Near", "ambience", &[(Mix, 14.0), (DecayTime, 0.3), (LowCut, 120.0), (HighCut, 9000.0)]),
    preset("Dialogue Far", "wood-room", &[(Mix, 62.0), (Output, -2.0), (DecayTime, 0.7), (ToneOn, ON_ALL), (LowCut, 130.0), (Treble, -4.0)]),
    preset("Dialogue Next Room", "wood-room", &[(Mix, 75.0), (Output, -4.0), (DecayTime, 0.6), (Muffle, 70.0), (Width, 50.0)]),
    preset("Dialogue Behind a Door", "room", &[(Mix, 45.0), (Output, -2.0), (DecayTime, 0.4), (Muffle, 55.0), (Width, 25.0)]),
    preset("Dialogue on a Phone", "ambience", &[(Mix, 5.0), (DecayTime, 0.2), (Width, 0.0), (ToneOn, ON_ALL), (LowCut, 350.0), (LowSlope, SLOPE_48), (HighCut, 3400.0), (HighSlope, SLOPE_48), (Eq2Freq, 1800.0), (Eq2Gain, 5.0)]),
    FactoryPreset { b: Some("ambience"), ..preset("Dialogue on a Radio", "cabinet", &[(Mix, 100.0), (Combine, SERIES), (SeriesMix, 20.0), (Size, 65.0), (LowCut, 240.0), (LowSlope, SLOPE_24), (HighCut, 5000.0), (HighSlope, SLOPE_24), (Eq1Freq, 1100.0), (Eq1Gain, 5.0)]) },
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
