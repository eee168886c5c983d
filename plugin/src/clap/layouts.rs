//! A host's two ways to change the ports: it picks a layout from a list, or it proposes its own.

use std::ffi::CStr;
use std::slice;
use std::sync::atomic::Ordering::Relaxed;

use clap_sys::ext::ambisonic::{CLAP_PORT_AMBISONIC, clap_ambisonic_config};
use clap_sys::ext::audio_ports::{CLAP_PORT_MONO, CLAP_PORT_STEREO, clap_audio_port_info};
use clap_sys::ext::audio_ports_config::*;
use clap_sys::ext::configurable_audio_ports::{
    clap_audio_port_configuration_request as Request, clap_plugin_configurable_audio_ports,
};
use clap_sys::ext::surround::CLAP_PORT_SURROUND;
use clap_sys::id::{CLAP_INVALID_ID, clap_id};
use overhall_instance::{Port, Ports};
use overhall_reverb::bus::{Bus, layouts};

use super::plugin::{Plugin, entry_points};
use super::ports::{self, Arrangement};

pub static CONFIG: clap_plugin_audio_ports_config =
    clap_plugin_audio_ports_config { count: Some(count), get: Some(get), select: Some(select) };
pub static CONFIG_INFO: clap_plugin_audio_ports_config_info =
    clap_plugin_audio_ports_config_info { current_config: Some(current), get: Some(get_port) };
pub static CONFIGURABLE: clap_plugin_configurable_audio_ports =
    clap_plugin_configurable_audio_ports {
        can_apply_configuration: Some(can_apply),
        apply_configuration: Some(apply),
    };

/// A layout's id is its place in the list.
fn listed(id: clap_id) -> Option<Ports> {
    layouts().nth(id as usize).map(Ports::from)
}

fn describe(id: clap_id) -> Option<clap_audio_ports_config> {
    let Ports { input, output } = listed(id)?;
    let (from, to) = (input.bus().title(), output.bus().title());
    Some(clap_audio_ports_config {
        id,
        name: ports::name(&if from == to { from } else { format!("{from} to {to}") }),
        input_port_count: 2,
        output_port_count: 1,
        has_main_input: true,
        main_input_channel_count: input.bus().channels() as u32,
        main_input_port_type: ports::type_of(&input),
        has_main_output: true,
        main_output_channel_count: output.bus().channels() as u32,
        main_output_port_type: ports::type_of(&output),
    })
}

/// A surround or ambisonic port without details gets the usual ones.
///
/// # Safety
/// The request's type is null or a C string, and its details are null or go with that type.
unsafe fn requested(request: &Request) -> Option<Port> {
    let (channels, details) = (request.channel_count as usize, request.port_details);
    let plain = Port::plain(channels)?;
    let usual = || Bus::NAMED.into_iter().filter(|bus| bus.channels() == channels).map(Port::from);
    // SAFETY: the caller's promise.
    unsafe {
        let kind = request.port_type.as_ref().map_or(c"", |_| CStr::from_ptr(request.port_type));
        if kind == CLAP_PORT_SURROUND && details.is_null() {
            usual().find(|port| port.bus().ambisonic_order().is_none())
        } else if kind == CLAP_PORT_SURROUND {
            ports::with_map(slice::from_raw_parts(details.cast(), channels).iter().copied())
        } else if kind == CLAP_PORT_AMBISONIC {
            let is_ambix =
                details.cast::<clap_ambisonic_config>().as_ref().is_none_or(ports::is_ambix);
            usual().find(|port| is_ambix && port.bus().ambisonic_order().is_some())
        } else {
            let fits = [(CLAP_PORT_MONO, 1), (CLAP_PORT_STEREO, 2)].contains(&(kind, channels));
            (fits || kind.is_empty()).then_some(plain)
        }
    }
}

/// The ports after all the requests, if they can be had now.
///
/// # Safety
/// `requests` is null or has `count` entries, each fit for [`requested`].
unsafe fn proposed(this: &Plugin, requests: *const Request, count: u32) -> Option<Arrangement> {
    let mut wanted = Arrangement::of(this);
    for index in 0..count as usize {
        // SAFETY: the caller's promise.
        let request = (!requests.is_null()).then(|| unsafe { &*requests.add(index) })?;
        // SAFETY: as above.
        let port = unsafe { requested(request) }?;
        match (request.is_input, request.port_index) {
            (true, 0) => wanted.main.input = port,
            (false, 0) => wanted.main.output = port,
            (true, ports::SIDECHAIN)
                if port.speakers().is_empty() && request.channel_count <= 2 =>
            {
                wanted.has_mono_sidechain = request.channel_count == 1;
            }
            _ => return None,
        }
    }
    (wanted.main.are_offered() && !this.active.load(Relaxed)).then_some(wanted)
}

entry_points! {
    fn count(_) -> u32 = 0 => {
        layouts().count() as u32
    }

    fn get(_, index: u32, place: *mut clap_audio_ports_config) -> bool = false => {
        describe(index).filter(|_| !place.is_null()).map(|config| place.write(config)).is_some()
    }

    fn select(this, id: clap_id) -> bool = false => {
        !this.active.load(Relaxed) && listed(id).is_some_and(|it| Arrangement::from(it).apply(this))
    }

    fn current(this) -> clap_id = CLAP_INVALID_ID => {
        let Arrangement { main: now, has_mono_sidechain } = Arrangement::of(this);
        let place = layouts().position(|layout| Ports::from(layout) == now && !has_mono_sidechain);
        place.map_or(CLAP_INVALID_ID, |place| place as clap_id)
    }

    fn get_port(_, id: clap_id, index: u32, is_input: bool, info: *mut clap_audio_port_info) -> bool = false => {
        listed(id).is_some_and(|it| Arrangement::from(it).describe(index, is_input, info))
    }

    fn can_apply(this, requests: *const Request, count: u32) -> bool = false => {
        proposed(this, requests, count).is_some()
    }

    fn apply(this, requests: *const Request, count: u32) -> bool = false => {
        proposed(this, requests, count).is_some_and(|it| it.apply(this))
    }
}
