//! The audio thread's half of an instance.

use std::ops::Range;

use clack_extensions::tail::PluginTail;
use clack_host::events::EventFlags;
use clack_host::events::event_types::{ParamValueEvent, TransportEvent, TransportFlags};
use clack_host::prelude::*;

use super::Host;
use crate::Channels;

pub const MAX_FRAMES: usize = 8192;

/// A parameter's new value, at a frame of the audio given to [`Audio::process`].
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub frame: usize,
    pub id: ClapId,
    pub value: f64,
}

pub struct Audio {
    pub(super) processor: PluginAudioProcessor<Host>,
    inputs: usize,
    outputs: usize,
    /// Whether inputs and outputs are the same memory.
    pub in_place: bool,
    pub tempo_bpm: Option<f64>,
    /// The events that the plugin has sent.
    pub sent: EventBuffer,
}

impl Audio {
    pub(super) fn new(
        processor: PluginAudioProcessor<Host>,
        inputs: usize,
        outputs: usize,
    ) -> Self {
        let sent = EventBuffer::new();
        Self { processor, inputs, outputs, in_place: false, tempo_bpm: None, sent }
    }

    /// Processes all of `input` in blocks of 512 frames.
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
        let mut input = input[..self.inputs].to_vec();
        // Whatever the plugin fails to write shows as NaN.
        let mut output = vec![vec![f32::NAN; frames]; self.outputs];
        if self.in_place {
            output[..self.inputs].clone_from_slice(&input);
        }
        let mut start = 0;
        while start < frames {
            let end = frames.min(start + block_frames());
            let due = changes.split_off(..changes.partition_point(|change| change.frame < end));
            self.block(&mut input, &mut output, start..end, due.unwrap_or_default());
            start = end;
        }
        output
    }

    fn block(
        &mut self,
        input: &mut Channels,
        output: &mut Channels,
        span: Range<usize>,
        changes: &[Change],
    ) {
        let event = |change: &Change| {
            let time = (change.frame - span.start) as u32;
            ParamValueEvent::new(time, change.id, Pckn::match_all(), change.value)
        };
        let events: Vec<_> = changes.iter().map(event).collect();
        let mut ports =
            [self.inputs, self.outputs].map(|count| AudioPorts::with_capacity(count, 1));
        let [input_ports, output_ports] = &mut ports;
        let channels = input.iter_mut().map(|each| InputChannel::variable(&mut each[span.clone()]));
        let channels = AudioPortBufferType::f32_input_only(channels);
        let mut inputs = input_ports.with_input_buffers([AudioPortBuffer { latency: 0, channels }]);
        let channels = output.iter_mut().map(|each| &mut each[span.clone()]);
        let channels = AudioPortBufferType::f32_output_only(channels);
        let mut outputs =
            output_ports.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);

        let mut aliased = [outputs.as_raw_buffers()[0]];
        aliased[0].channel_count = self.inputs as u32;
        if self.in_place {
            // SAFETY: these are the first of the output's channels, which outlive the call below.
            inputs = unsafe { InputAudioBuffers::from_raw_buffers(&aliased, span.len() as u32) };
        }
        let (events, mut sent) = (InputEvents::from_buffer(&events), self.sent.as_output());
        let transport = self.tempo_bpm.map(transport);
        let processor = self.processor.ensure_processing_started().unwrap();
        processor
            .process(&inputs, &mut outputs, &events, &mut sent, None, transport.as_ref())
            .unwrap();
    }

    pub fn reset(&mut self) {
        self.processor.reset();
    }

    /// The next block starts processing again.
    pub fn stop(&mut self) {
        self.processor.ensure_processing_stopped();
    }

    pub fn tail(&mut self) -> usize {
        let handle = self.processor.plugin_handle();
        handle.get_extension::<PluginTail>().unwrap().get(&handle).to_raw() as usize
    }
}

fn transport(tempo: f64) -> TransportEvent {
    TransportEvent {
        header: EventHeader::new_core(0, EventFlags::empty()),
        flags: TransportFlags::HAS_TEMPO,
        tempo,
        tempo_inc: 0.0,
        song_pos_beats: Default::default(),
        song_pos_seconds: Default::default(),
        loop_start_beats: Default::default(),
        loop_end_beats: Default::default(),
        loop_start_seconds: Default::default(),
        loop_end_seconds: Default::default(),
        bar_start: Default::default(),
        bar_number: 0,
        time_signature_numerator: 4,
        time_signature_denominator: 4,
    }
}
