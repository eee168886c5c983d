//! Which input reaches which output, and how strongly.

use overhall_reverb::settings::Setting;
use overhall_reverb::shape::{Format, Shaped};

pub struct Routing {
    pub format: Format,
    /// Each input and output that a path joins, with its level in dB against the strongest.
    pub cells: Vec<(usize, usize, f32)>,
}

impl Routing {
    pub fn of(shaped: &Shaped) -> Self {
        let gains = shaped.reach();
        let top = gains.iter().flatten().copied().fold(0.0, f32::max);
        let mut cells = Vec::new();
        for (input, row) in gains.iter().enumerate() {
            let sounding = row.iter().enumerate().filter(|(_, gain)| **gain > 0.0);
            cells.extend(
                sounding.map(|(output, gain)| (input, output, 20.0 * (gain / top).log10())),
            );
        }
        Self { format: shaped.format, cells }
    }

    /// Whether any path leads to a speaker whose level `setting` sets.
    pub fn reaches_speakers_of(&self, setting: Setting) -> bool {
        let speakers = self.format.output.speakers();
        let mut reached = self.cells.iter().filter_map(|&(_, output, _)| speakers.get(output));
        reached.any(|&speaker| Setting::for_speaker(speaker) == Some(setting))
    }
}
