//! How the sound stands, for the window and the terminal.

use std::path::PathBuf;

use super::choices::Choices;
use super::connection::{Condition, Endpoint, Found};
use super::wiring::Wiring;
use crate::device::JACK;

#[derive(Clone, Default, PartialEq)]
pub struct Report {
    pub choices: Choices,
    /// The output's sound system.
    pub system: String,
    pub found: Found,
    /// The ids and descriptions of that system's inputs and outputs, as of the latest look.
    pub devices: [Vec<(String, String)>; 2],
    pub midi_inputs: Vec<String>,
    pub wiring: Option<Wiring>,
    /// `None` while nothing runs.
    pub condition: Option<Condition>,
    pub trouble: Option<String>,
    pub source: Option<PathBuf>,
}

/// What changes all the time.
#[derive(Clone, Copy, Default)]
pub struct Readings {
    /// With Align's delay.
    pub round_trip_s: Option<f64>,
    pub load: Option<f64>,
}

impl Report {
    /// `name` says what to call a device.
    pub fn summary(&self, name: fn(&Endpoint) -> &str) -> Option<String> {
        let Condition { rate, buffer, is_resampling, .. } = self.condition.as_ref()?;
        let output = name(self.found.output.as_ref()?);
        let mut line = match self.found.input.as_ref().map(name) {
            Some(input) if self.source.is_none() && input != output => format!("{input} to "),
            _ => String::new(),
        };
        line += &format!("{output} at {rate} Hz");
        line.extend(buffer.map(|frames| format!(", {frames} frames")));
        line.extend(self.buffer_remark().map(|remark| format!(" ({remark})")));
        line.extend(is_resampling.then_some(", resampled"));
        Some(line)
    }

    /// Why the buffer is not the one that the user has chosen.
    pub fn buffer_remark(&self) -> Option<String> {
        let (got, asked) = (self.condition.as_ref()?.buffer?, self.choices.buffer?);
        match self.system.as_str() {
            _ if got == asked => None,
            JACK => Some("set by JACK".into()),
            "wasapi" => Some("set by Windows; only ASIO lowers it".into()),
            _ => Some(format!("the device cannot have {asked}")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_buffer_that_is_shown_is_the_real_one_with_what_lowers_it() {
        let (id, description) = ("id".into(), "Speakers".into());
        let output = Some(Endpoint { id, description, channels: 2, rates: Vec::new() });
        let report = Report {
            choices: Choices { buffer: Some(128), ..Choices::default() },
            system: "wasapi".into(),
            found: Found { output, ..Found::default() },
            condition: Some(Condition { rate: 48_000, buffer: Some(480), ..Condition::default() }),
            ..Report::default()
        };
        assert_eq!(
            report.summary(|device| &device.description).unwrap(),
            "Speakers at 48000 Hz, 480 frames (set by Windows; only ASIO lowers it)"
        );
    }
}
