//! What an input file's channels are taken for, and how the output's are labelled.

use overhall_audio_file::Labels;
use overhall_reverb::bus::Bus;
use overhall_reverb::response::{Reading, Slots};
use overhall_reverb::settings::Settings;
use overhall_reverb::shape::{self, Format, ShapeError};

use super::{Input, RenderError};

/// A mono response that is longer than this is a room, not a filter.
const ROOM_SECONDS: f64 = 0.5;

/// The buses that the user has named.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Buses {
    pub input: Option<Bus>,
    pub output: Option<Bus>,
}

impl Buses {
    pub fn are_given(self) -> bool {
        self.output.or(self.input).is_some()
    }

    /// For audio on `input`. Once a bus is named, no channel is a plain lane any more.
    pub fn format(
        self,
        slots: &Slots,
        settings: &Settings,
        rate: f64,
        input: Bus,
    ) -> Result<Format, ShapeError> {
        let output = match (self.output, self.input) {
            (None, Some(_)) => Some(shape::output_for(slots, settings, input)?),
            (output, _) => output,
        };
        shape::format_for(slots, settings, rate, input, output)
    }

    /// The named one, or else what the file says, or else what so many channels usually are.
    pub(super) fn of_input(self, input: &Input) -> Result<Bus, RenderError> {
        let (channels, labels) = (input.channels, &input.labels);
        let labelled = labels.mask.and_then(|mask| Bus::from_mask(mask, channels));
        match self.input {
            // The mask says which of the two orders of 6.1 it is.
            Some(bus) if bus.channels() == channels => {
                Ok(labelled.filter(|own| own.name() == bus.name()).unwrap_or(bus))
            }
            Some(bus) => Err(RenderError::InputBus { name: input.name.clone(), channels, bus }),
            None if labels.fuma || labels.ambix => {
                let is_it = |it: &Bus| it.ambisonic_order().is_some() && it.channels() == channels;
                Ok(Bus::NAMED.into_iter().find(is_it).unwrap_or(Bus::plain(channels)))
            }
            None => Ok(labelled.unwrap_or(Bus::by_count(channels))),
        }
    }
}

pub fn labels_of(bus: Bus) -> Labels {
    Labels {
        mask: Some(bus.mask()).filter(|&mask| mask != 0),
        ambix: bus.ambisonic_order().is_some(),
        ..Labels::default()
    }
}

/// One file's way from its bus to the output's.
pub struct Passage<'a> {
    buses: Buses,
    labels: &'a Labels,
    name: &'a str,
    input: Bus,
    format: Format,
    readings: Vec<Reading>,
    is_a_mono_room: bool,
}

impl<'a> Passage<'a> {
    pub fn new(
        audio: &'a Input,
        buses: Buses,
        input: Bus,
        format: Format,
        slots: &Slots,
        settings: &Settings,
    ) -> Self {
        let readings: Vec<_> = slots.responses().map(|it| it.read(settings.layout()).0).collect();
        let seconds = slots.a.frames() as f64 / slots.a.rate.unwrap_or(format.rate);
        let is_a_mono_room = readings == [Reading::Parallel(1)] && seconds > ROOM_SECONDS;
        let (labels, name) = (&audio.labels, audio.name.as_str());
        Self { buses, labels, name, input, format, readings, is_a_mono_room }
    }

    /// Whether the channels go by their numbers: each in a lane of its own, or through a matrix.
    fn goes_by_number(&self) -> bool {
        matches!(self.format.input, Bus::Plain(_))
            || self.readings.iter().any(|reading| matches!(reading, Reading::Matrix { .. }))
    }

    /// Whether the input must go through [`fuma_to_ambix`].
    pub fn converts_fuma(&self) -> bool {
        self.labels.fuma && self.input.ambisonic_order().is_some() && !self.goes_by_number()
    }

    pub fn output_labels(&self) -> Labels {
        let output = self.format.output;
        let is_as_wide = self.input.channels() == output.channels();
        let broadcast = self.labels.broadcast.clone().after_processing(is_as_wide);
        let Labels { mask, fuma, ambix, .. } = *self.labels;
        let labels = if self.buses.are_given() || !self.goes_by_number() && output.is_spatial() {
            // Surrounds that came in at the sides go out there.
            let own = mask.filter(|&mask| Bus::from_mask(mask, output.channels()) == Some(output));
            Labels { mask: own.or(labels_of(output).mask), ..labels_of(output) }
        } else if !is_as_wide {
            Labels { mask: self.response_mask(), ..Labels::default() }
        } else if mask.is_some() || fuma || ambix {
            Labels { mask, fuma, ambix, ..Labels::default() }
        } else if self.input.ambisonic_order().is_none() && self.input != Bus::Quad {
            labels_of(self.input)
        } else {
            // Nothing has depended on the guess, which for these numbers is often wrong.
            Labels::default()
        };
        Labels { broadcast, ..labels }
    }

    /// That of a surround response, each of whose channels has become one of the output's.
    fn response_mask(&self) -> Option<u32> {
        let Some(
            Reading::Speakers(speakers)
            | Reading::Filters(speakers)
            | Reading::Sources { speakers, .. },
        ) = self.readings.first()
        else {
            return None;
        };
        let bits: Vec<u32> = speakers.iter().map(|speaker| speaker.mask()).collect();
        let fits = bits.len() == self.format.outputs() && bits.is_sorted_by(|a, b| a < b);
        fits.then(|| bits.iter().sum())
    }

    /// What was decided for the user, where that changes the sound.
    pub fn note(&self) -> Option<String> {
        let Self { name, input, labels, .. } = *self;
        let by_mask = labels.mask.and_then(|mask| Bus::from_mask(mask, input.channels()));
        let is_labelled = labels.fuma || labels.ambix || by_mask.is_some();
        if self.converts_fuma() && self.format.output.ambisonic_order().is_some() {
            Some(format!("{name}: is B-format in the FuMa convention; the output is AmbiX"))
        } else if !input.is_spatial() || self.buses.input.is_some() {
            None
        } else if self.goes_by_number() {
            self.is_a_mono_room.then(|| {
                format!(
                    "{name}: every channel gets the same tail; with --bus {input}, each gets its \
                     own, and an LFE none"
                )
            })
        } else {
            let why = if labels.mask.is_some() {
                "its speakers are no known bus"
            } else {
                "has no channel mask"
            };
            (!is_labelled)
                .then(|| format!("{name}: {why}; taken as {input}, unless --in-bus names another"))
        }
    }
}

/// From Furse-Malham order and levels to ACN and SN3D, in the first 4, 9 or 16 channels.
pub fn fuma_to_ambix(channels: &mut [Vec<f32>]) {
    /// For each of W Y Z X V T R S U Q O M K L N P: its place in FuMa, and its gain in power.
    const FROM_FUMA: [(usize, f32); 16] = [
        (0, 2.0),
        (2, 1.0),
        (3, 1.0),
        (1, 1.0),
        (8, 3.0 / 4.0),
        (6, 3.0 / 4.0),
        (4, 1.0),
        (5, 3.0 / 4.0),
        (7, 3.0 / 4.0),
        (15, 5.0 / 8.0),
        (13, 5.0 / 9.0),
        (11, 32.0 / 45.0),
        (9, 1.0),
        (10, 32.0 / 45.0),
        (12, 5.0 / 9.0),
        (14, 5.0 / 8.0),
    ];
    let mut fuma: Vec<Vec<f32>> = channels.iter_mut().map(std::mem::take).collect();
    for (channel, (place, power)) in channels.iter_mut().zip(FROM_FUMA) {
        let gain = power.sqrt();
        *channel = std::mem::take(&mut fuma[place]);
        channel.iter_mut().for_each(|sample| *sample *= gain);
    }
}
