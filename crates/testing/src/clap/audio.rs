//! CLAP's audio thread. It calls the C interface itself, since clack-host cannot break its rules.

use std::ptr;
use std::sync::Arc;

use clack_host::events::EventFlags;
use clack_host::events::event_types::{
    ParamModEvent, ParamValueEvent, TransportEvent, TransportFlags,
};
use clack_host::events::io::{OutputEventBuffer, TryPushError};
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_plugin_params};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_ERROR, CLAP_PROCESS_SLEEP, clap_process};

use super::host::Host;
use crate::host::{Block, Bus, Change, Gesture, Outcome, Processor, Requests, Transport};
use crate::watch;

pub struct AudioThread {
    plugin: *const clap_plugin,
    params: clap_plugin_params,
    tail: clap_plugin_tail,
    requests: Arc<Requests>,
    started: bool,
    /// Kept, so that a block allocates nothing.
    events: EventBuffer,
    /// Keeps the instance alive and active.
    _activation: Option<StoppedPluginAudioProcessor<Host>>,
}

// SAFETY: CLAP lets any one thread at a time be the audio thread.
unsafe impl Send for AudioThread {}

impl AudioThread {
    /// # Safety
    /// Without an `activation`, the instance must outlive the result.
    pub(super) unsafe fn new(
        instance: &PluginInstance<Host>,
        activation: Option<StoppedPluginAudioProcessor<Host>>,
    ) -> Self {
        let plugin = instance.raw_instance();
        let find = plugin.get_extension.unwrap();
        // SAFETY: each id goes with its type.
        let (params, tail) = unsafe {
            let params = find(plugin, CLAP_EXT_PARAMS.as_ptr()).cast::<clap_plugin_params>();
            let tail = find(plugin, CLAP_EXT_TAIL.as_ptr()).cast::<clap_plugin_tail>();
            (*params.as_ref().unwrap(), *tail.as_ref().unwrap())
        };
        let requests = instance.access_shared_handler(|shared| shared.requests.clone());
        let events = EventBuffer::new();
        Self { plugin, params, tail, requests, started: false, events, _activation: activation }
    }

    fn plugin(&self) -> &clap_plugin {
        // SAFETY: the instance outlives `self`.
        unsafe { &*self.plugin }
    }
}

impl Processor for AudioThread {
    unsafe fn process(&mut self, block: &Block) -> Outcome {
        if !std::mem::replace(&mut self.started, true) {
            // SAFETY: the instance is alive.
            watch::during(|| unsafe { self.plugin().start_processing.unwrap()(self.plugin) });
        }
        let buffer = |bus: Bus| clap_audio_buffer {
            data32: bus.list,
            data64: ptr::null_mut(),
            channel_count: bus.channels,
            latency: 0,
            constant_mask: bus.silent,
        };
        let ((inputs, count), mut output) = (block.inputs(buffer), block.output.map(buffer));
        refill(&mut self.events, block.changes, block.modulating);
        let mut sent = Sent(&self.requests);
        let (events, mut sent) =
            (InputEvents::from_buffer(&self.events), OutputEvents::from_buffer(&mut sent));
        let transport = transport(block);
        let process = clap_process {
            steady_time: -1,
            frames_count: block.frames as u32,
            transport: transport.as_ref().map_or(ptr::null(), |event| event.as_raw()),
            audio_inputs_count: count as u32,
            audio_outputs_count: output.is_some().into(),
            audio_inputs: if count > 0 { inputs.as_ptr() } else { ptr::null() },
            audio_outputs: output.as_mut().map_or(ptr::null_mut(), ptr::from_mut),
            in_events: events.as_raw(),
            out_events: sent.as_raw(),
        };
        // SAFETY: the caller's promise; the rest is borrowed from this frame.
        let call = || unsafe { self.plugin().process.unwrap()(self.plugin, &process) };
        let status = watch::during(call);
        Outcome {
            failed: status == CLAP_PROCESS_ERROR,
            flagged: output.map_or(0, |output| output.constant_mask),
            may_sleep: status == CLAP_PROCESS_SLEEP,
        }
    }

    fn flush(&mut self, changes: &[Change]) {
        let (events, mut sent) = (events(changes), Sent(&self.requests));
        let (events, mut sent) =
            (InputEvents::from_buffer(&events), OutputEvents::from_buffer(&mut sent));
        let flush = self.params.flush.unwrap();
        // SAFETY: the instance is alive, and so are both lists.
        watch::during(|| unsafe { flush(self.plugin, events.as_raw(), sent.as_raw()) });
    }

    fn reset(&mut self) {
        // SAFETY: the instance is alive.
        watch::during(|| unsafe { self.plugin().reset.unwrap()(self.plugin) });
    }

    fn stop(&mut self) {
        if std::mem::take(&mut self.started) {
            // SAFETY: the instance is alive.
            watch::during(|| unsafe { self.plugin().stop_processing.unwrap()(self.plugin) });
        }
    }

    fn tail(&mut self) -> usize {
        // SAFETY: the instance is alive.
        watch::during(|| unsafe { self.tail.get.unwrap()(self.plugin) }) as usize
    }
}

impl Drop for AudioThread {
    fn drop(&mut self) {
        self.stop();
    }
}

pub(super) fn events(changes: &[Change]) -> EventBuffer {
    let mut events = EventBuffer::new();
    refill(&mut events, changes, false);
    events
}

fn refill(events: &mut EventBuffer, changes: &[Change], modulating: bool) {
    events.clear();
    for &Change { frame, id, value } in changes {
        if modulating {
            events.push(&ParamModEvent::new(frame as u32, id, Pckn::match_all(), value));
        } else {
            events.push(&ParamValueEvent::new(frame as u32, id, Pckn::match_all(), value));
        }
    }
}

/// Receives the events that the plugin sends.
pub(super) struct Sent<'a>(pub &'a Requests);

impl OutputEventBuffer for Sent<'_> {
    fn try_push(&mut self, event: &UnknownEvent) -> Result<(), TryPushError> {
        let gesture = match event.as_core_event() {
            Some(CoreEventSpace::ParamGestureBegin(it)) => it.param_id().map(Gesture::Begin),
            Some(CoreEventSpace::ParamGestureEnd(it)) => it.param_id().map(Gesture::End),
            Some(CoreEventSpace::ParamValue(it)) => {
                it.param_id().map(|id| Gesture::Set(id, it.value()))
            }
            _ => None,
        };
        gesture.into_iter().for_each(|gesture| self.0.note_gesture(gesture));
        Ok(())
    }
}

fn transport(block: &Block) -> Option<TransportEvent> {
    let mut flags = TransportFlags::empty();
    flags.set(TransportFlags::HAS_TEMPO, block.tempo_bpm.is_some());
    flags.set(TransportFlags::IS_PLAYING, block.transport == Transport::Playing);
    (!flags.is_empty()).then(|| TransportEvent {
        header: EventHeader::new_core(0, EventFlags::empty()),
        flags,
        tempo: block.tempo_bpm.unwrap_or_default(),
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
    })
}
