//! What the ways to the devices, JACK, a pair of streams and a sink, have in common.

use std::sync::Arc;

use anyhow::Result;
use overhall_instance::Timing;
use overhall_reverb::shape::Format;

use super::choices::Choices;
use super::signal::{Gauges, SignalPath};
use super::wiring::Wiring;
use crate::device::Direction;

/// Running audio, which stops when this is dropped.
pub trait Connection: Send {
    /// Looks after it, ten times a second or more.
    fn tend(&mut self, timing: Timing, found: &mut Found) -> Result<Condition, Ended>;

    /// The ids and descriptions of the outputs that only it can list.
    fn outputs(&self) -> Vec<(String, String)> {
        Vec::new()
    }
}

#[derive(Clone, Default, PartialEq)]
pub struct Condition {
    pub rate: u32,
    pub buffer: Option<u32>,
    /// Without Align's delay.
    pub round_trip_s: Option<f64>,
    pub is_resampling: bool,
    /// What is missing, though the rest runs on.
    pub trouble: Option<String>,
}

/// Why a connection must be made anew.
pub enum Ended {
    /// With the name of what has gone.
    Gone(String),
    /// The system has another rate now, or another default device.
    Changed,
}

pub fn gone(name: &str) -> String {
    format!("{name} has gone away; the sound resumes when it returns")
}

/// What a connection is to be made for.
pub struct Order<'a> {
    pub choices: &'a Choices,
    /// The sound systems of the input and the output; `None` is whichever has the device.
    pub systems: [Option<String>; 2],
    pub wiring: Wiring,
    /// Not while a file is the source.
    pub has_input: bool,
    pub gauges: &'a Arc<Gauges>,
    /// Prepares the reverb for a format and a buffer size.
    pub activate: &'a mut dyn FnMut(Format, u32) -> Result<SignalPath>,
}

/// The devices that were last found, whether or not they could be used.
#[derive(Clone, Default, PartialEq)]
pub struct Found {
    pub input: Option<Endpoint>,
    pub output: Option<Endpoint>,
    /// For a sink: the last real output that the user chose as the default.
    pub real_default: Option<String>,
}

#[derive(Clone, PartialEq)]
pub struct Endpoint {
    pub id: String,
    pub description: String,
    pub channels: usize,
    /// Those of the usual ones that it has.
    pub rates: Vec<u32>,
}

impl Found {
    pub fn set(&mut self, direction: Direction, endpoint: Endpoint) {
        *direction.pick(&mut self.input, &mut self.output) = Some(endpoint);
    }
}
