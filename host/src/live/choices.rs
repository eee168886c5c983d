//! What the user has chosen of devices, by flags or in the window. `None` leaves it to the system.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::value_parser;
use overhall_reverb::response::{MAX_CHANNELS, MAX_RATE, MIN_RATE};
use serde::{Deserialize, Serialize};

use crate::device::{self, Direction};

const BUFFER_FRAMES: (u32, u32) = (16, 8192);

#[derive(clap::Args, Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Choices {
    /// The sound system [default: jack if it is running]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(device::systems()).map(|it| it.to_lowercase()))]
    pub system: Option<String>,
    /// A device from `overhall devices`, or a sound system such as jack
    #[arg(long, value_name = "NAME")]
    pub input_device: Option<String>,
    /// The same, for the output
    #[arg(long, value_name = "NAME")]
    pub output_device: Option<String>,
    /// The input's channels: 2 for a guitar in input 2, or a pair such as 3,4 [default: 1,2]
    #[arg(long, value_name = "LIST")]
    pub input_channels: Option<Channels>,
    /// The same, for the output
    #[arg(long, value_name = "LIST")]
    pub output_channels: Option<Channels>,
    /// The sample rate; JACK keeps its own [default: the device's]
    #[arg(long, value_name = "HZ")]
    #[arg(value_parser = value_parser!(u32).range(MIN_RATE as i64..=MAX_RATE as i64))]
    pub rate: Option<u32>,
    /// The buffer size; JACK keeps its own [default: 256]
    #[arg(long, value_name = "FRAMES")]
    #[arg(value_parser = value_parser!(u32).range(BUFFER_FRAMES.0 as i64..=BUFFER_FRAMES.1 as i64))]
    pub buffer: Option<u32>,
    /// The last lists of more than two channels, for the input and the output.
    #[arg(skip)]
    pub wide_channels: [Option<Channels>; 2],
    /// A MIDI input from `overhall devices`, whose program changes choose presets
    #[arg(long, value_name = "NAME")]
    pub midi_input: Option<String>,
}

impl Choices {
    pub fn device(&self, direction: Direction) -> Option<&str> {
        direction.pick(&self.input_device, &self.output_device).as_deref()
    }

    pub fn channels(&self, direction: Direction) -> Option<&Channels> {
        direction.pick(&self.input_channels, &self.output_channels).as_ref()
    }

    /// Another device has other channels.
    pub fn set_device(&mut self, direction: Direction, name: Option<String>) {
        if self.device(direction) != name.as_deref() {
            *direction.pick(&mut self.input_device, &mut self.output_device) = name;
            self.set_channels(direction, None);
            self.wide_channels[direction as usize] = None;
        }
    }

    pub fn set_channels(&mut self, direction: Direction, channels: Option<Channels>) {
        *direction.pick(&mut self.input_channels, &mut self.output_channels) = channels;
    }

    /// The sound system that is named, by itself or in a device's name.
    pub fn named_system(&self) -> Option<String> {
        let of = |direction| device::system_of(self.device(direction)?);
        self.system.clone().or_else(|| Direction::BOTH.into_iter().rev().find_map(of))
    }

    /// What is left of these in another sound system.
    pub fn in_system(&self, system: Option<String>) -> Self {
        Self { system, midi_input: self.midi_input.clone(), ..Self::default() }
    }

    /// These, under `flags`. What belongs to another sound system or device is forgotten.
    pub fn overridden(mut self, flags: &Self) -> Self {
        let names_a_device = Direction::BOTH.iter().any(|&side| flags.device(side).is_some());
        let leaves_the_system = match flags.named_system() {
            None => names_a_device && self.named_system().as_deref() == Some(device::JACK),
            named => named != self.named_system(),
        };
        if leaves_the_system {
            self = self.in_system(None);
        }
        for side in Direction::BOTH {
            flags.device(side).inspect(|&name| self.set_device(side, Some(name.into())));
            flags.channels(side).inspect(|&list| self.set_channels(side, Some(list.clone())));
        }
        Self {
            system: flags.system.clone().or(self.system),
            rate: flags.rate.or(self.rate),
            buffer: flags.buffer.or(self.buffer),
            midi_input: flags.midi_input.clone().or(self.midi_input),
            ..self
        }
    }

    /// A list of more than two channels would make every later sound as wide, so it is put aside.
    pub fn lasting(mut self) -> Self {
        let lists = [&mut self.input_channels, &mut self.output_channels];
        for (list, wide) in lists.into_iter().zip(&mut self.wide_channels) {
            *wide = list.take_if(|list| list.0.len() > 2).or(wide.take());
        }
        self
    }

    /// With the lists that were put aside, where they fit a matrix's inputs and outputs.
    pub fn for_matrix(mut self, counts: [usize; 2]) -> Self {
        for (side, count) in Direction::BOTH.into_iter().zip(counts) {
            let wide = self.wide_channels[side as usize].take_if(|list| list.0.len() == count);
            if wide.is_some() && self.channels(side).is_none_or(|list| list.0.len() <= 2) {
                self.set_channels(side, wide);
            }
        }
        self
    }

    /// For what comes from a file; clap has checked the flags.
    pub fn check(&self) -> Result<(), String> {
        match (self.rate, self.buffer) {
            (Some(rate), _) if !(MIN_RATE..=MAX_RATE).contains(&rate.into()) => {
                Err(format!("a rate of {rate} Hz"))
            }
            (_, Some(frames)) if !(BUFFER_FRAMES.0..=BUFFER_FRAMES.1).contains(&frames) => {
                Err(format!("a buffer of {frames} frames"))
            }
            _ => Ok(()),
        }
    }
}

/// Channels of a device, counted from 0 here and from 1 in text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Channels(pub Vec<usize>);

impl std::str::FromStr for Channels {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let channel = |word: &str| Some(word.trim().parse::<u8>().ok()?.checked_sub(1)?.into());
        let list: Option<Vec<usize>> = text.split([',', '+']).map(channel).collect();
        let list = list.filter(|list| list.len() <= MAX_CHANNELS);
        list.map(Self).ok_or_else(|| "give channels counted from 1, such as 2 or 3,4".into())
    }
}

impl TryFrom<String> for Channels {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Channels> for String {
    fn from(channels: Channels) -> Self {
        Vec::from_iter(channels.0.iter().map(|channel| (channel + 1).to_string())).join(",")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn choices(json: &str) -> Choices {
        serde_json::from_str(&json.replace('\'', "\"")).unwrap()
    }

    #[test]
    fn flags_keep_what_is_remembered_of_the_same_devices_only() {
        let card = "{'input_device':'usb','input_channels':'2','output_device':'hdmi','buffer':64}";
        let jack = "{'system':'jack','input_channels':'2'}";
        for (remembered, flags, result) in [
            (card, "{}", card),
            (card, "{'input_device':'usb'}", card),
            (card, "{'system':'jack'}", "{'system':'jack'}"),
            (jack, "{'system':'jack'}", jack),
            (jack, "{'output_device':'usb'}", "{'output_device':'usb'}"),
            (
                card,
                "{'input_device':'mic','buffer':128}",
                "{'input_device':'mic','output_device':'hdmi','buffer':128}",
            ),
        ] {
            assert_eq!(choices(remembered).overridden(&choices(flags)), choices(result));
        }
    }
}
