//! One call of `process`, in the terms that the formats share.

#![expect(unsafe_code, reason = "blocks point to their samples")]

use super::ParameterId;

/// A parameter's new value, at a frame of the audio given to [`Audio`](super::Audio).
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub frame: usize,
    pub id: ParameterId,
    pub value: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Transport {
    #[default]
    Stopped,
    Playing,
}

/// How a block's buffers are laid out, or left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Buffers {
    #[default]
    Whole,
    /// In place, with each input in the other side's output.
    Crossed,
    /// In place, with the left output as every input.
    OneInput,
    NoInputBus,
    NoOutputBus,
    NoInputChannels,
    NoOutputChannels,
    NullInputList,
    NullOutputList,
    NullInputChannel,
    NullOutputChannel,
}

impl Buffers {
    pub const BROKEN: [Self; 8] = [
        Self::NoInputBus,
        Self::NoOutputBus,
        Self::NoInputChannels,
        Self::NoOutputChannels,
        Self::NullInputList,
        Self::NullOutputList,
        Self::NullInputChannel,
        Self::NullOutputChannel,
    ];
}

#[derive(Clone, Copy)]
pub struct Bus {
    pub list: *mut *mut f32,
    pub channels: u32,
    /// A bit for each channel that the host marks as silent.
    pub silent: u64,
}

pub struct Block<'a> {
    pub frames: usize,
    pub input: Option<Bus>,
    pub output: Option<Bus>,
    pub sidechain: Option<Bus>,
    /// Their frames count from the block's start.
    pub changes: &'a [Change],
    pub tempo_bpm: Option<f64>,
    pub transport: Transport,
    pub offline: bool,
    pub modulating: bool,
}

impl Block<'_> {
    /// The input and the sidechain in a format's terms, and how many of them there are.
    pub fn inputs<T>(&self, convert: impl Fn(Bus) -> T) -> ([T; 2], usize) {
        let (buses, none) = (
            [self.input, self.sidechain],
            Bus { list: std::ptr::null_mut(), channels: 0, silent: 0 },
        );
        (buses.map(|bus| convert(bus.unwrap_or(none))), buses.iter().map_while(|&bus| bus).count())
    }
}

/// What the plugin says of a block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Outcome {
    pub failed: bool,
    /// The output's VST3 silence flags, or its CLAP constant mask.
    pub flagged: u64,
    /// Whether the host may stop calling until there is input: CLAP's `SLEEP`, or in VST3 a silence
    /// flag for every channel.
    pub may_sleep: bool,
}

/// A format's audio thread. Each call into the plugin goes through [`crate::watch::during`].
pub trait Processor: Send {
    /// # Safety
    /// Each pointer in the block is null, or valid for its length.
    unsafe fn process(&mut self, block: &Block) -> Outcome;
    fn flush(&mut self, changes: &[Change]);
    fn reset(&mut self);
    fn stop(&mut self);
    fn tail(&mut self) -> usize;
}
