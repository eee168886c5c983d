//! The one definition of every setting. The plugin's parameters and the command's flags are both
//! generated from [`Setting::ALL`].
//!
//! A value is a plain `f32`: a number in the setting's unit, the index of a choice, or 0 or 1.

mod table;
mod value;

pub use table::Setting;

use crate::bus::Speaker;

/// What a setting is called, what it accepts, and when it acts.
#[derive(Debug)]
pub struct Spec {
    /// The parameter id and the flag's name. Projects and scripts depend on it.
    pub id: &'static str,
    pub name: &'static str,
    pub group: Group,
    pub kind: Kind,
    /// The plugin's default, and the value in a state that lacks the setting. The command differs
    /// only in starting Mix at 100 %.
    pub default: f32,
    /// Whether a change needs a newly shaped response, as opposed to acting on the signal.
    pub shapes: bool,
    /// One sentence, for `--help` and tooltips.
    pub help: &'static str,
}

impl Spec {
    /// The nearest value that the setting accepts; NaN gives the default.
    #[inline]
    pub fn nearest(&self, value: f32) -> f32 {
        let (min, max) = self.kind.range();
        let value = if value.is_nan() { self.default } else { value.max(min).min(max) };
        if matches!(self.kind, Kind::Number { .. }) { value } else { (value + 0.5) as u32 as f32 }
    }
}

impl Setting {
    /// The settings that say the same in other units, with this one among them, or else none. Each
    /// that is on takes the place of those before it.
    pub fn units(self) -> &'static [Self] {
        match self {
            Self::Decay | Self::DecayTime => &[Self::Decay, Self::DecayTime],
            Self::Length | Self::LengthTime | Self::LengthSync => {
                &[Self::Length, Self::LengthTime, Self::LengthSync]
            }
            _ => &[],
        }
    }

    /// Those that take this one's place while they are on.
    pub fn overriders(self) -> impl Iterator<Item = Self> {
        self.units().iter().copied().skip_while(move |&it| it != self).skip(1)
    }

    /// The least that acts, for a setting of which 0 is off. Anything between counts as this.
    pub fn least_on(self) -> Option<f32> {
        match self {
            Self::DecayTime => Some(0.1),
            Self::LengthTime => Some(5.0),
            Self::LengthSync => Some(1.0),
            _ => None,
        }
    }

    /// The one of Centre, Rear and Height that sets this speaker's level.
    pub fn for_speaker(speaker: Speaker) -> Option<Self> {
        match speaker {
            Speaker::Left | Speaker::Right | Speaker::Lfe => None,
            Speaker::Centre => Some(Self::Centre),
            _ if speaker.is_top() => Some(Self::Height),
            _ => Some(Self::Rear),
        }
    }
}

/// The values that a setting accepts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// `centre` is the value at the middle of a knob's travel, which sets its taper.
    Number {
        min: f32,
        centre: f32,
        max: f32,
        unit: Unit,
    },
    Choice(&'static [&'static str]),
    Switch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Percent,
    Decibels,
    Milliseconds,
    Seconds,
    Hertz,
    /// A filter's quality, which is a bare number.
    Q,
}

impl Unit {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Percent => "%",
            Self::Decibels => "dB",
            Self::Milliseconds => "ms",
            Self::Seconds => "s",
            Self::Hertz => "Hz",
            Self::Q => "",
        }
    }
}

/// The settings' groups, in the order that the signal meets them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    Response,
    Pair,
    Room,
    Shape,
    Space,
    Tone,
    Bells,
    Speakers,
    Output,
}

impl Group {
    pub fn name(self) -> &'static str {
        match self {
            Self::Response => "Response",
            Self::Pair => "Pair",
            Self::Room => "Room",
            Self::Bells => "Bells",
            Self::Shape => "Shape",
            Self::Space => "Space",
            Self::Tone => "Tone",
            Self::Speakers => "Speakers",
            Self::Output => "Output",
        }
    }
}

impl Kind {
    /// The lowest and the highest value.
    pub fn range(self) -> (f32, f32) {
        match self {
            Self::Number { min, max, .. } => (min, max),
            Self::Choice(names) => (0.0, (names.len() - 1) as f32),
            Self::Switch => (0.0, 1.0),
        }
    }
}

/// How a response's level is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Normalize {
    Off,
    Loudness,
    Peak,
}

/// What a file's channels mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    Auto,
    Parallel,
    TrueStereo,
    Fuma,
    Ambix,
}

/// What is done about the phase of each response.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Original,
    Aligned,
    Minimum,
}

/// How A and B become one response.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Combine {
    Blend,
    Morph,
    Series,
}

/// What earlier releases did otherwise. A sound that was saved by one of them keeps these ways.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Legacy {
    /// At 12 dB per octave, High Cut falls to silence at half the rate.
    pub warped_high_cut: bool,
    /// With Reverse and Align, the dry signal comes where the swell first reaches half its peak.
    pub dry_before_swell: bool,
}

impl Legacy {
    /// For an atomic.
    pub fn bits(self) -> u8 {
        u8::from(self.warped_high_cut) | u8::from(self.dry_before_swell) << 1
    }

    pub fn from_bits(bits: u8) -> Self {
        Self { warped_high_cut: bits & 1 != 0, dry_before_swell: bits & 2 != 0 }
    }

    fn shape_only(self) -> Self {
        Self { warped_high_cut: false, ..self }
    }
}

/// A value for every setting, always within its range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    values: [f32; Setting::ALL.len()],
    pub legacy: Legacy,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            values: Setting::ALL.map(|setting| setting.spec().default),
            legacy: Legacy::default(),
        }
    }
}

impl Settings {
    /// Like `==`, but without a branch for each setting.
    #[inline]
    pub(crate) fn has_the_bits_of(&self, other: &Self) -> bool {
        let pairs = self.values.iter().zip(&other.values);
        pairs.fold(0, |bits, (a, b)| bits | a.to_bits() ^ b.to_bits()) == 0
            && self.legacy == other.legacy
    }

    #[inline]
    pub fn get(&self, setting: Setting) -> f32 {
        self.values[setting as usize]
    }

    /// Stores the nearest value that the setting accepts.
    #[inline]
    pub fn set(&mut self, setting: Setting, value: f32) {
        self.values[setting as usize] = setting.spec().nearest(value);
    }

    #[must_use]
    pub fn with(mut self, setting: Setting, value: f32) -> Self {
        self.set(setting, value);
        self
    }

    #[inline]
    pub fn is_default(&self, setting: Setting) -> bool {
        self.get(setting) == setting.spec().default
    }

    #[inline]
    pub fn is_on(&self, setting: Setting) -> bool {
        self.get(setting) != 0.0
    }

    /// The setting itself, or the one that takes its place.
    pub fn in_force(&self, setting: Setting) -> Setting {
        setting.overriders().filter(|&it| self.is_on(it)).last().unwrap_or(setting)
    }

    /// The value of a setting that has a [`Setting::least_on`], unless it is off.
    pub(crate) fn if_on(&self, setting: Setting) -> Option<f64> {
        let least = setting.least_on().filter(|_| self.is_on(setting))?;
        Some(self.get(setting).max(least).into())
    }

    /// The gain of a level in dB whose lowest value is silence.
    pub(crate) fn gain_or_silence(&self, setting: Setting) -> f64 {
        let db = self.get(setting);
        if db == setting.spec().kind.range().0 { 0.0 } else { 10f64.powf(f64::from(db) / 20.0) }
    }

    pub fn normalize(&self) -> Normalize {
        use Normalize::*;
        [Off, Loudness, Peak][self.get(Setting::Normalize) as usize]
    }

    pub fn layout(&self) -> Layout {
        use Layout::*;
        [Auto, Parallel, TrueStereo, Fuma, Ambix][self.get(Setting::Layout) as usize]
    }

    pub fn phase(&self) -> Phase {
        [Phase::Original, Phase::Aligned, Phase::Minimum][self.get(Setting::Phase) as usize]
    }

    pub fn combine(&self) -> Combine {
        [Combine::Blend, Combine::Morph, Combine::Series][self.get(Setting::Combine) as usize]
    }

    /// Whether both would give a response the same shape.
    pub fn same_shape(&self, other: &Self) -> bool {
        Setting::ALL.iter().all(|&each| !each.spec().shapes || self.get(each) == other.get(each))
            && self.legacy.shape_only() == other.legacy.shape_only()
    }

    /// The same shape, with every other setting at its default.
    #[must_use]
    pub fn shape_only(&self) -> Self {
        let values =
            Setting::ALL.map(|it| if it.spec().shapes { self.get(it) } else { it.spec().default });
        Self { values, legacy: self.legacy.shape_only() }
    }

    /// Whether Align delays the dry signal to the end of a reversed response.
    pub(crate) fn ends_on_the_dry_signal(&self) -> bool {
        self.is_on(Setting::Reverse) && self.is_on(Setting::Align) && !self.legacy.dry_before_swell
    }

    /// How long the note of Sync or Length Sync lasts, if it is on and there is a tempo.
    pub fn note_s(&self, sync: Setting, tempo_bpm: Option<f64>) -> Option<f64> {
        let notes: &[f64] = match sync {
            Setting::LengthSync => &table::LENGTH_WHOLE_NOTES,
            _ => &table::SYNC_WHOLE_NOTES,
        };
        let note = notes[self.get(sync) as usize];
        tempo_bpm.filter(|&bpm| note > 0.0 && bpm > 0.0).map(|bpm| note * 240.0 / bpm)
    }

    /// The pre-delay in force: Sync's note value if there is a tempo, and Pre-delay otherwise.
    pub fn predelay_s(&self, tempo_bpm: Option<f64>) -> f64 {
        let unsynced = f64::from(self.get(Setting::Predelay)) / 1000.0;
        self.note_s(Setting::Sync, tempo_bpm).unwrap_or(unsynced)
    }

    /// The same with Length Sync turned into Length Time, in whole milliseconds, so that a tempo
    /// that only wavers gives the same shape.
    #[must_use]
    pub fn at_tempo(&self, tempo_bpm: Option<f64>) -> Self {
        let unsynced = self.with(Setting::LengthSync, 0.0);
        match self.note_s(Setting::LengthSync, tempo_bpm) {
            Some(note_s) => unsynced.with(Setting::LengthTime, (note_s * 1e3).round() as f32),
            None => unsynced,
        }
    }
}
