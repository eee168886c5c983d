//! `--bus` and `--in-bus`: what the channels mean that come in and go out.

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use overhall_files::render::Buses;
use overhall_reverb::bus::Bus;
use overhall_reverb::response::{Reading, Slots};
use overhall_reverb::settings::Settings;
use overhall_reverb::shape;

#[derive(clap::Args, Clone, Copy)]
pub struct BusArgs {
    /// The channels that go out [default: what suits the input and the response]
    #[arg(long = "bus", value_name = "BUS", value_parser = bus())]
    pub output_bus: Option<Bus>,
    /// The channels that come in [default: by the file's channel mask, or else their number]
    #[arg(long = "in-bus", value_name = "BUS", value_parser = bus())]
    pub input_bus: Option<Bus>,
}

fn bus() -> impl TypedValueParser<Value = Bus> {
    PossibleValuesParser::new(Bus::NAMES).map(|name| Bus::named(&name).expect("one of the names"))
}

impl BusArgs {
    #[cfg(feature = "devices")]
    pub fn are_given(self) -> bool {
        self.named().are_given()
    }

    pub fn named(self) -> Buses {
        Buses { input: self.input_bus, output: self.output_bus }
    }

    /// Without audio: fails if a track with the buses that are named could not play the sound.
    pub fn check(self, slots: &Slots, settings: &Settings) -> Result<()> {
        const RATE: f64 = 48_000.0;
        let inputs = match (self.input_bus, self.output_bus) {
            (Some(input), _) => vec![input],
            (None, Some(output)) => {
                let of_matrix =
                    slots.responses().find_map(|it| match it.read(settings.layout()).0 {
                        Reading::Matrix { inputs, .. } => Some(Bus::by_count(inputs)),
                        _ => None,
                    });
                vec![of_matrix.unwrap_or(output), Bus::Stereo]
            }
            (None, None) => return Ok(()),
        };
        let fits = |input| {
            shape::shape(slots, settings, self.named().format(slots, settings, RATE, input)?)
        };
        let first = fits(inputs[0]);
        if first.is_err() && inputs[1..].iter().any(|&other| fits(other).is_ok()) {
            return Ok(());
        }
        Ok(first.map(drop)?)
    }
}
