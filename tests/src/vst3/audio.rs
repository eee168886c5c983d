//! VST3's audio thread.

use std::sync::Arc;
use std::{mem, ptr};

use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_::{kPlaying, kTempoValid};
use vst3::Steinberg::Vst::ProcessModes_::{kOffline, kRealtime};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::changes::Changes;
use super::component::Component;
use crate::host::{Block, Bus, Change, Outcome, Processor, Transport};
use crate::watch;

pub struct AudioThread {
    instance: Arc<Component>,
    rate: f64,
    set_up_offline: bool,
    started: bool,
}

pub fn mode(offline: bool) -> int32 {
    (if offline { kOffline } else { kRealtime }) as int32
}

impl AudioThread {
    pub fn new(instance: Arc<Component>, rate: f64, set_up_offline: bool) -> Self {
        Self { instance, rate, set_up_offline, started: false }
    }

    fn set_processing(&mut self, started: bool) {
        if mem::replace(&mut self.started, started) != started {
            // SAFETY: the instance is alive.
            watch::during(|| unsafe { self.instance.processor.setProcessing(started.into()) });
        }
    }

    #[allow(clippy::unnecessary_cast, reason = "the constants' type depends on the system")]
    fn context(&self, block: &Block) -> Option<ProcessContext> {
        let playing = if block.transport == Transport::Playing { kPlaying } else { 0 };
        let state = (playing | block.tempo_bpm.map_or(0, |_| kTempoValid)) as u32;
        (state != 0).then(|| ProcessContext {
            state,
            sampleRate: self.rate,
            tempo: block.tempo_bpm.unwrap_or_default(),
            // SAFETY: zero is a valid value of each field.
            ..unsafe { mem::zeroed() }
        })
    }
}

impl Processor for AudioThread {
    unsafe fn process(&mut self, block: &Block) -> Outcome {
        self.set_processing(true);
        let buffers = |bus: Bus| AudioBusBuffers {
            numChannels: bus.channels as int32,
            silenceFlags: bus.silent,
            __field0: AudioBusBuffers__type0 { channelBuffers32: bus.list },
        };
        let ((mut inputs, count), mut output) = (block.inputs(buffers), block.output.map(buffers));
        let mut changes = mem::take(&mut *self.instance.shared.edits.lock().unwrap());
        changes.extend(block.changes);
        let (changes, mut context) = (Changes::of(changes), self.context(block));
        let mut data = ProcessData {
            processMode: mode(self.set_up_offline || block.offline),
            symbolicSampleSize: 0,
            numSamples: block.frames as int32,
            numInputs: count as int32,
            numOutputs: output.is_some().into(),
            inputs: if count > 0 { inputs.as_mut_ptr() } else { ptr::null_mut() },
            outputs: output.as_mut().map_or(ptr::null_mut(), ptr::from_mut),
            inputParameterChanges: changes.as_ptr(),
            outputParameterChanges: ptr::null_mut(),
            inputEvents: ptr::null_mut(),
            outputEvents: ptr::null_mut(),
            processContext: context.as_mut().map_or(ptr::null_mut(), ptr::from_mut),
        };
        // SAFETY: the caller's promise; the rest is borrowed from this frame.
        let result = watch::during(|| unsafe { self.instance.processor.process(&mut data) });
        let (flagged, channels) = output.map_or((0, 0), |bus| (bus.silenceFlags, bus.numChannels));
        let may_sleep = channels > 0 && flagged.trailing_ones() >= channels as u32;
        Outcome { failed: result != kResultOk, flagged, may_sleep }
    }

    fn flush(&mut self, changes: &[Change]) {
        let block = Block {
            frames: 0,
            input: None,
            output: None,
            sidechain: None,
            changes,
            tempo_bpm: None,
            transport: Transport::Stopped,
            offline: false,
            modulating: false,
        };
        // SAFETY: the block has no pointers.
        assert!(!unsafe { self.process(&block) }.failed, "the plugin failed a flush");
    }

    fn reset(&mut self) {
        self.set_processing(false);
        self.set_processing(true);
    }

    fn stop(&mut self) {
        self.set_processing(false);
    }

    fn tail(&mut self) -> usize {
        // SAFETY: the instance is alive. Ardour asks on the audio thread.
        watch::during(|| unsafe { self.instance.processor.getTailSamples() }) as usize
    }
}

impl Drop for AudioThread {
    fn drop(&mut self) {
        self.stop();
    }
}
