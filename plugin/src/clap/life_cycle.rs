//! A plugin's own functions, and the extensions that concern its processing.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{from_ref, null};
use std::sync::atomic::Ordering::Relaxed;

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::ext::ambisonic::{CLAP_EXT_AMBISONIC, CLAP_EXT_AMBISONIC_COMPAT};
use clap_sys::ext::audio_ports::CLAP_EXT_AUDIO_PORTS;
use clap_sys::ext::audio_ports_config::*;
use clap_sys::ext::configurable_audio_ports::*;
use clap_sys::ext::gui::CLAP_EXT_GUI;
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_plugin_latency};
use clap_sys::ext::params::CLAP_EXT_PARAMS;
use clap_sys::ext::preset_load::{CLAP_EXT_PRESET_LOAD, CLAP_EXT_PRESET_LOAD_COMPAT};
use clap_sys::ext::remote_controls::CLAP_EXT_REMOTE_CONTROLS;
use clap_sys::ext::render::*;
use clap_sys::ext::state::CLAP_EXT_STATE;
use clap_sys::ext::state_context::CLAP_EXT_STATE_CONTEXT;
use clap_sys::ext::surround::{CLAP_EXT_SURROUND, CLAP_EXT_SURROUND_COMPAT};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::ext::timer_support::CLAP_EXT_TIMER_SUPPORT;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::*;
use overhall_instance::{Buffers, Channels, Event};

use super::host::call_host;
use super::plugin::{Plugin, entry_points};
use super::{events, gui, layouts, params, ports, presets, state};
use crate::guard::guarded;
use crate::tail_for_host;

static LATENCY: clap_plugin_latency = clap_plugin_latency { get: Some(latency) };
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };
static RENDER: clap_plugin_render = clap_plugin_render {
    has_hard_realtime_requirement: Some(needs_real_time),
    set: Some(set_mode),
};

pub fn corrected(wrapped: &clap_plugin) -> clap_plugin {
    clap_plugin {
        desc: wrapped.desc,
        plugin_data: wrapped.plugin_data,
        init: Some(init),
        destroy: Some(destroy),
        activate: Some(activate),
        deactivate: Some(deactivate),
        start_processing: Some(start_processing),
        stop_processing: Some(stop_processing),
        reset: Some(reset),
        process: Some(process),
        get_extension: Some(get_extension),
        on_main_thread: Some(on_main_thread),
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    if !plugin.is_null() {
        // SAFETY: the factory made it from a box, and the host is done with it.
        let plugin = unsafe { Box::from_raw(plugin.cast::<Plugin>().cast_mut()) };
        guarded((), || {
            gui::close(&plugin);
            plugin.instance.deactivate();
            drop(plugin);
        });
    }
}

entry_points! {
    fn init(this) -> bool = false => {
        this.host.find_extensions();
        this.wrapped.init.is_some_and(|init| init(&this.wrapped))
    }

    fn activate(this, rate: f64, min_frames: u32, max_frames: u32) -> bool = false => {
        let activate = this.wrapped.activate;
        let is_active = activate.is_some_and(|it| it(&this.wrapped, rate, min_frames, max_frames));
        let latency = this.instance.timing().latency_frames;
        if is_active && this.latency.swap(latency, Relaxed) != latency {
            call_host!(this.host, latency.changed());
        }
        this.active.store(is_active, Relaxed);
        this.may_restart.store(is_active, Relaxed);
        is_active
    }

    fn deactivate(this) {
        this.active.store(false, Relaxed);
        this.may_restart.store(false, Relaxed);
        this.asleep.store(false, Relaxed);
        this.wrapped.deactivate.inspect(|deactivate| deactivate(&this.wrapped));
    }

    fn start_processing(this) -> bool = false => {
        this.instance.set_processing(true);
        true
    }

    fn stop_processing(this) {
        this.instance.set_processing(false);
    }

    fn reset(this) {
        this.instance.reset();
    }

    fn process(this, block: *const clap_process) -> clap_process_status = CLAP_PROCESS_ERROR => {
        block.as_ref().and_then(|block| run(this, block)).unwrap_or(CLAP_PROCESS_ERROR)
    }

    fn get_extension(this, id: *const c_char) -> *const c_void = null() => {
        if id.is_null() { null() } else { extension(this, CStr::from_ptr(id)) }
    }

    fn on_main_thread(this) {
        if this.instance.take_unsaved() {
            call_host!(this.host, state.mark_dirty());
            // A sleeping plugin would not notice that its tail or its latency has changed.
            call_host!(this.host, request_process());
        }
        this.main_thread.window().inspect(|window| window.idle());
    }

    fn latency(this) -> u32 = 0 => {
        this.latency.load(Relaxed) as u32
    }

    fn tail(this) -> u32 = 0 => {
        tail_for_host(this.instance.timing())
    }

    fn needs_real_time(_) -> bool = false => {
        false
    }

    fn set_mode(this, mode: clap_plugin_render_mode) -> bool = false => {
        this.instance.set_offline(mode == CLAP_RENDER_OFFLINE);
        true
    }
}

fn extension(this: &Plugin, id: &CStr) -> *const c_void {
    let own: [(&CStr, *const c_void); 20] = [
        (CLAP_EXT_AMBISONIC, from_ref(&ports::AMBISONIC).cast()),
        (CLAP_EXT_AMBISONIC_COMPAT, from_ref(&ports::AMBISONIC).cast()),
        (CLAP_EXT_AUDIO_PORTS, from_ref(&ports::PORTS).cast()),
        (CLAP_EXT_AUDIO_PORTS_CONFIG, from_ref(&layouts::CONFIG).cast()),
        (CLAP_EXT_AUDIO_PORTS_CONFIG_INFO, from_ref(&layouts::CONFIG_INFO).cast()),
        (CLAP_EXT_AUDIO_PORTS_CONFIG_INFO_COMPAT, from_ref(&layouts::CONFIG_INFO).cast()),
        (CLAP_EXT_CONFIGURABLE_AUDIO_PORTS, from_ref(&layouts::CONFIGURABLE).cast()),
        (CLAP_EXT_CONFIGURABLE_AUDIO_PORTS_COMPAT, from_ref(&layouts::CONFIGURABLE).cast()),
        (CLAP_EXT_GUI, from_ref(&gui::GUI).cast()),
        (CLAP_EXT_LATENCY, from_ref(&LATENCY).cast()),
        (CLAP_EXT_PARAMS, from_ref(&params::PARAMS).cast()),
        (CLAP_EXT_PRESET_LOAD, from_ref(&presets::PRESET_LOAD).cast()),
        (CLAP_EXT_PRESET_LOAD_COMPAT, from_ref(&presets::PRESET_LOAD).cast()),
        (CLAP_EXT_RENDER, from_ref(&RENDER).cast()),
        (CLAP_EXT_STATE, from_ref(&state::STATE).cast()),
        (CLAP_EXT_STATE_CONTEXT, from_ref(&state::STATE_CONTEXT).cast()),
        (CLAP_EXT_SURROUND, from_ref(&ports::SURROUND).cast()),
        (CLAP_EXT_SURROUND_COMPAT, from_ref(&ports::SURROUND).cast()),
        (CLAP_EXT_TAIL, from_ref(&TAIL).cast()),
        (CLAP_EXT_TIMER_SUPPORT, from_ref(&gui::TIMER).cast()),
    ];
    match this.wrapped.get_extension {
        // SAFETY: it is the wrapper's function, and it is given the wrapper's plugin.
        Some(get) if id == CLAP_EXT_REMOTE_CONTROLS => unsafe { get(&this.wrapped, id.as_ptr()) },
        _ => own.iter().find(|(known, _)| *known == id).map_or(null(), |(_, table)| *table),
    }
}

/// # Safety
/// The block's pointers are null or valid.
#[inline]
unsafe fn run(this: &Plugin, block: &clap_process) -> Option<clap_process_status> {
    let instance = &*this.instance;
    // SAFETY: the caller's promise.
    let outcome = unsafe {
        let input = block.audio_inputs.as_ref().filter(|_| block.audio_inputs_count > 0);
        let output = block.audio_outputs.as_mut().filter(|_| block.audio_outputs_count > 0);
        let channels =
            |bus: &clap_audio_buffer| Channels::new(bus.data32, bus.channel_count as usize);
        let buses = [input, output.as_deref()].map(|bus| bus.map_or(Channels::NONE, channels));
        let sidechain =
            input.filter(|_| block.audio_inputs_count > 1).map(|_| &*block.audio_inputs.add(1));
        let buffers = Buffers::new(buses, block.frames_count as usize)
            .with_sidechain(sidechain.map_or(Channels::NONE, channels));
        instance.apply(Event::Tempo(block.transport.as_ref().and_then(events::tempo_bpm)));
        events::report_gestures(instance, block.out_events);
        let outcome = instance.process(&buffers, events::incoming(block.in_events), false)?;
        if let Some(output) = output {
            output.constant_mask = if outcome.is_silent { buffers.output_mask() } else { 0 };
        }
        outcome
    };
    this.restart_unless_latency_is(outcome.timing.latency_frames);
    if this.tail.is_due(
        tail_for_host(outcome.timing) as usize,
        block.frames_count as usize,
        outcome.may_sleep,
    ) {
        call_host!(this.host, tail.changed());
    }
    this.asleep.store(outcome.may_sleep, Relaxed);
    Some(if outcome.may_sleep { CLAP_PROCESS_SLEEP } else { CLAP_PROCESS_CONTINUE })
}
