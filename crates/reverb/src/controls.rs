//! Everything that a front end tells the processor with each block.

use crate::settings::Settings;

/// The settings, and what the host adds to them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Controls {
    pub settings: Settings,
    /// Stops feeding the reverb and passes the input; the tail rings out.
    pub bypass: bool,
    /// Quarter notes a minute, for Sync. Without a tempo, Pre-delay applies.
    pub tempo_bpm: Option<f64>,
}

impl From<Settings> for Controls {
    fn from(settings: Settings) -> Self {
        Self { settings, bypass: false, tempo_bpm: None }
    }
}
