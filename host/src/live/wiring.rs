//! The buses that `live` runs on, and the device's channel for each of theirs.

use anyhow::{Result, ensure};
use overhall_reverb::Sound;
use overhall_reverb::bus::Bus;
use overhall_reverb::response::Reading;
use overhall_reverb::shape::Format;

use super::choices::{Channels, Choices};
use crate::buses::BusArgs;
use crate::device::Direction;

/// Any rate gives the same buses.
const SOME_RATE: f64 = 48_000.0;

#[derive(Clone, PartialEq)]
pub struct Wiring {
    pub input: Side,
    pub output: Side,
}

#[derive(Clone, PartialEq)]
pub struct Side {
    pub bus: Bus,
    /// The device's channels, in the bus's order. A mono output can have two.
    pub channels: Vec<usize>,
    /// The user named these channels, so the device must have them.
    pub is_chosen: bool,
}

impl Wiring {
    /// `file_channels` are those of a file that takes the input's place. Unless it `is_like_render`,
    /// only a matrix or a wider input makes the output wider than stereo.
    pub fn new(
        choices: &Choices,
        buses: BusArgs,
        file_channels: Option<usize>,
        Sound { slots, settings }: &Sound,
        is_like_render: bool,
    ) -> Result<Self> {
        let matrix = match slots.a.read(settings.layout()).0 {
            Reading::Matrix { inputs, outputs, .. } => Some((inputs, outputs)),
            _ => None,
        };
        let choices = &choices.clone().for_matrix(matrix.unwrap_or_default().into());
        // One or two channels may have been remembered from before a wider matrix.
        let listed = |direction, of_matrix: Option<usize>| {
            let count = choices.channels(direction)?.0.len();
            match of_matrix {
                Some(wanted) if wanted == count || (wanted > 2 && count <= 2) => None,
                _ => Some(Bus::by_count(count)),
            }
        };
        let (inputs, outputs) = matrix.unzip();
        let input = match file_channels {
            Some(count) => buses
                .input_bus
                .filter(|bus| bus.channels() == count)
                .unwrap_or(Bus::by_count(count)),
            None => {
                let bus = buses.input_bus.or(listed(Direction::Input, inputs));
                bus.or(inputs.map(Bus::plain)).unwrap_or(Bus::Stereo)
            }
        };
        let is_wide = file_channels.is_none() && input.channels() > 2;
        let (input, output) = match buses.output_bus.or(listed(Direction::Output, outputs)) {
            Some(bus) => (input, bus),
            None if matrix.is_some() || is_wide || is_like_render => {
                match buses.named().format(slots, settings, SOME_RATE, input)? {
                    Format { output: Bus::Mono, .. } if matrix.is_none() => (input, Bus::Stereo),
                    format => (format.input, format.output),
                }
            }
            None => (input, Bus::Stereo),
        };
        Ok(Self {
            input: Side::new(input, choices.channels(Direction::Input), 1),
            output: Side::new(output, choices.channels(Direction::Output), 2),
        })
    }

    /// The loudspeakers that a response for headphones stands in for, if they are more than two.
    pub fn virtual_speakers(Sound { slots, settings }: &Sound) -> Option<Bus> {
        match slots.a.read(settings.layout()).0 {
            Reading::Hesuvi => Some(Bus::Surround71),
            Reading::Ears(speakers) if speakers.len() > 6 => Some(Bus::Surround71),
            Reading::Ears(speakers) if speakers.len() > 2 => Some(Bus::Surround51),
            _ => None,
        }
    }

    pub fn format(&self, rate: u32) -> Format {
        Format { rate: rate.into(), input: self.input.bus, output: self.output.bus }
    }
}

impl Side {
    /// A mono bus gets `least` channels, unless it is given one.
    fn new(bus: Bus, list: Option<&Channels>, least: usize) -> Self {
        let usual = bus.channels().max(least);
        match list.filter(|list| [bus.channels(), usual].contains(&list.0.len())) {
            Some(list) => Self { bus, channels: list.0.clone(), is_chosen: true },
            None => Self { bus, channels: (0..usual).collect(), is_chosen: false },
        }
    }

    /// The fewest channels that a device must have.
    pub fn width(&self) -> usize {
        self.channels.iter().max().map_or(0, |last| last + 1)
    }

    /// Each of the bus's channels, with one of the device's.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.bus.channels()).cycle().zip(self.channels.iter().copied())
    }

    pub fn check(&self, device: &str, direction: Direction, channels: usize) -> Result<()> {
        let (kind, width) = (direction.name(), self.width());
        ensure!(width <= channels, "{device}: has no {kind} {width}; it has {channels}");
        Ok(())
    }
}
