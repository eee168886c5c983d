//! Everything that a front end tells the processor with each block.

use crate::settings::{Setting, Settings};

/// The settings, and what the host adds to them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Controls {
    pub settings: Settings,
    /// Stops feeding the reverb and passes the input; the tail rings out.
    pub bypass: bool,
    /// Quarter notes a minute, for Sync and Length Sync. Without a tempo, both are off.
    pub tempo_bpm: Option<f64>,
}

impl Controls {
    /// The settings to shape a response with, in which the tempo has given Length Sync its time.
    pub fn shaping(&self) -> Settings {
        self.settings.at_tempo(self.tempo_bpm)
    }

    /// Bypass lets go of Freeze.
    #[inline]
    pub fn is_frozen(&self) -> bool {
        self.settings.is_on(Setting::Freeze) && !self.bypass
    }
}

impl From<Settings> for Controls {
    fn from(settings: Settings) -> Self {
        Self { settings, bypass: false, tempo_bpm: None }
    }
}
