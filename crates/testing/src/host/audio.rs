//! The audio thread's half of an instance. It holds the plugin to its promises in every block.

#![expect(unsafe_code, reason = "sharing buffers with the plugin")]

use std::ops::Range;
use std::ptr;

use super::{Block, Buffers, Bus, Change, Outcome, Port, Processor, Transport};
use crate::Channels;
use crate::watch::{self, Findings};

pub struct Audio {
    processor: Box<dyn Processor>,
    inputs: usize,
    outputs: usize,
    max_frames: usize,
    /// Whether inputs and outputs are the same memory.
    pub in_place: bool,
    /// What the sidechain carries, from the first frame of each input. Without channels, the blocks
    /// have no such bus.
    pub sidechain: Channels,
    /// Whether that is in the outputs' memory, where the inputs are not.
    pub sidechain_in_place: bool,
    pub tempo_bpm: Option<f64>,
    pub transport: Transport,
    /// VST3's `kOffline` in each block, whatever the setup said. CLAP has no such thing.
    pub offline_blocks: bool,
    /// Whether a block's changes are CLAP's modulation: offsets from the parameters' values.
    pub modulating: bool,
    /// Whether the output comes marked as silent, as a host's reused buffer does.
    pub stale_silence_flags: bool,
    pub buffers: Buffers,
    /// Whether the host is breaking the rules, so that the plugin may fail a block.
    pub may_fail: bool,
    /// Of the latest block.
    pub outcome: Outcome,
    /// All that the watch has seen.
    pub findings: Findings,
}

impl Audio {
    pub fn new(processor: impl Processor + 'static, ports: [Port; 2], max_frames: usize) -> Self {
        let [inputs, outputs] = ports.map(|port| port.channels());
        Self {
            processor: Box::new(processor),
            inputs,
            outputs,
            max_frames,
            in_place: false,
            sidechain: Channels::new(),
            sidechain_in_place: false,
            tempo_bpm: None,
            transport: Transport::default(),
            offline_blocks: false,
            modulating: false,
            stale_silence_flags: false,
            buffers: Buffers::default(),
            may_fail: false,
            outcome: Outcome::default(),
            findings: Findings::NONE,
        }
    }

    pub fn inputs(&self) -> usize {
        self.inputs
    }

    /// Processes all of `input` in blocks of 512 frames, or the largest that are allowed.
    pub fn play(&mut self, input: &[Vec<f32>]) -> Channels {
        self.process(input, || 512, &[])
    }

    /// Processes all of `input`, asking for each block's length. `changes` are in order of time.
    pub fn process(
        &mut self,
        input: &[Vec<f32>],
        mut block_frames: impl FnMut() -> usize,
        mut changes: &[Change],
    ) -> Channels {
        let frames = input[0].len();
        let (mut input, mut output) = self.prepare(input);
        let mut start = 0;
        while start < frames {
            let end = frames.min(start + block_frames().min(self.max_frames));
            let due = changes.split_off(..changes.partition_point(|change| change.frame < end));
            let in_block = |change: &Change| Change { frame: change.frame - start, ..*change };
            let due: Vec<_> = due.unwrap_or_default().iter().map(in_block).collect();
            self.run(&mut input, &mut output, start..end, &due);
            start = end;
        }
        output
    }

    /// Processes `input` as one block, with `changes` as they are: late, unordered or unknown.
    pub fn block(&mut self, input: &[Vec<f32>], changes: &[Change]) -> Channels {
        let frames = input[0].len();
        let (mut input, mut output) = self.prepare(input);
        self.run(&mut input, &mut output, 0..frames, changes);
        output
    }

    /// One block and nothing else, for timing: no copy, no check and no allocation.
    ///
    /// # Safety
    /// There is a pointer for each channel, valid for `frames`.
    pub unsafe fn bare_block(
        &mut self,
        sides: [&mut [*mut f32]; 2],
        frames: usize,
        changes: &[Change],
    ) {
        let [input, output] = sides.map(|list| {
            Some(Bus { list: list.as_mut_ptr(), channels: list.len() as u32, silent: 0 })
        });
        let block = self.block_of(frames, input, output, changes);
        // SAFETY: the caller's promise.
        assert!(!unsafe { self.processor.process(&block) }.failed, "the plugin failed a block");
    }

    /// Sets parameters without audio.
    pub fn flush(&mut self, changes: &[Change]) {
        self.watched(|processor| processor.flush(changes));
    }

    /// In VST3 this stops processing and starts it again.
    pub fn reset(&mut self) {
        self.watched(|processor| processor.reset());
    }

    /// The next block starts processing again.
    pub fn stop(&mut self) {
        self.watched(|processor| processor.stop());
    }

    pub fn tail(&mut self) -> usize {
        self.watched(|processor| processor.tail())
    }

    /// The output that holds this input, if any does.
    fn place_of_input(&self, index: usize) -> Option<usize> {
        match self.buffers {
            Buffers::Crossed => self.outputs.checked_sub(index + 1),
            Buffers::OneInput => Some(0),
            _ => (self.in_place && index < self.outputs).then_some(index),
        }
    }

    fn prepare(&self, input: &[Vec<f32>]) -> (Channels, Channels) {
        let input = input[..self.inputs].to_vec();
        // Whatever the plugin fails to write shows as NaN.
        let mut output = vec![vec![f32::NAN; input[0].len()]; self.outputs];
        for (index, channel) in input.iter().enumerate().rev() {
            if let Some(place) = self.place_of_input(index) {
                output[place].clone_from(channel);
            }
        }
        (input, output)
    }

    fn run(
        &mut self,
        input: &mut Channels,
        output: &mut Channels,
        span: Range<usize>,
        changes: &[Change],
    ) {
        let pointers = |audio: &mut Channels| -> Vec<_> {
            audio.iter_mut().map(|channel| channel[span.clone()].as_mut_ptr()).collect()
        };
        let mut outputs = pointers(output);
        let mut inputs = pointers(input);
        for (index, pointer) in inputs.iter_mut().enumerate() {
            *pointer = self.place_of_input(index).map_or(*pointer, |place| outputs[place]);
        }
        let mut sidechain = pointers(&mut self.sidechain);
        let is_lent = self.sidechain_in_place && self.place_of_input(0).is_none();
        for (own, &output) in sidechain.iter_mut().zip(&outputs).filter(|_| is_lent) {
            // SAFETY: both hold the span.
            unsafe { output.copy_from(*own, span.len()) };
            *own = output;
        }
        match self.buffers {
            Buffers::NullInputChannel => inputs[self.inputs - 1] = ptr::null_mut(),
            Buffers::NullOutputChannel => outputs[self.outputs - 1] = ptr::null_mut(),
            _ => {}
        }
        let bus = |list: &mut [*mut f32], silent, [absent, empty, null]: [Buffers; 3]| {
            (self.buffers != absent).then(|| Bus {
                channels: if self.buffers == empty { 0 } else { list.len() as u32 },
                list: if self.buffers == null { ptr::null_mut() } else { list.as_mut_ptr() },
                silent,
            })
        };
        let stale = if self.stale_silence_flags { (1 << self.outputs) - 1 } else { 0 };
        let no_input = [Buffers::NoInputBus, Buffers::NoInputChannels, Buffers::NullInputList];
        let no_output = [Buffers::NoOutputBus, Buffers::NoOutputChannels, Buffers::NullOutputList];
        let (inputs, outputs) =
            (bus(&mut inputs, 0, no_input), bus(&mut outputs, stale, no_output));
        let (list, channels) = (sidechain.as_mut_ptr(), sidechain.len() as u32);
        let sidechain = (channels > 0).then_some(Bus { list, channels, silent: 0 });
        let block = Block { sidechain, ..self.block_of(span.len(), inputs, outputs, changes) };
        // SAFETY: the pointers are null or into `input` and `output`, which outlive the call.
        self.outcome = self.watched(|processor| unsafe { processor.process(&block) });
        if self.may_fail || Buffers::BROKEN.contains(&self.buffers) {
            return;
        }
        assert!(!self.outcome.failed, "the plugin failed a block");
        for (index, channel) in output.iter().enumerate() {
            let flagged = self.outcome.may_sleep || self.outcome.flagged >> index & 1 == 1;
            let is_silent = || channel[span.clone()].iter().all(|&sample| sample == 0.0);
            assert!(!flagged || is_silent(), "channel {index} sounds, but is reported as silent");
        }
    }

    fn block_of<'a>(
        &self,
        frames: usize,
        input: Option<Bus>,
        output: Option<Bus>,
        changes: &'a [Change],
    ) -> Block<'a> {
        Block {
            frames,
            input,
            output,
            sidechain: None,
            changes,
            tempo_bpm: self.tempo_bpm,
            transport: self.transport,
            offline: self.offline_blocks,
            modulating: self.modulating,
        }
    }

    fn watched<R>(&mut self, call: impl FnOnce(&mut dyn Processor) -> R) -> R {
        watch::take();
        let result = call(&mut *self.processor);
        let found = watch::take();
        assert!(found.allocations + found.frees == 0, "the audio thread used the heap: {found:?}");
        self.findings.add(found);
        result
    }
}
