//! What is on the ports: their types, a surround port's map and an ambisonic port's convention.

use std::ffi::{CStr, c_char};
use std::ptr::null;
use std::sync::atomic::Ordering::Relaxed;

use clap_sys::ext::ambisonic::*;
use clap_sys::ext::audio_ports::*;
use clap_sys::ext::surround::*;
use clap_sys::id::CLAP_INVALID_ID;
use clap_sys::string_sizes::CLAP_NAME_SIZE;
use overhall_instance::{Port, Ports};
use overhall_reverb::bus::Bus;

use super::plugin::{Plugin, entry_points};

pub static PORTS: clap_plugin_audio_ports =
    clap_plugin_audio_ports { count: Some(count), get: Some(get) };
pub static SURROUND: clap_plugin_surround = clap_plugin_surround {
    is_channel_mask_supported: Some(is_mask_supported),
    get_channel_map: Some(get_map),
};
pub static AMBISONIC: clap_plugin_ambisonic = clap_plugin_ambisonic {
    is_config_supported: Some(is_convention_supported),
    get_config: Some(get_convention),
};

const AMBIX: clap_ambisonic_config = clap_ambisonic_config {
    ordering: CLAP_AMBISONIC_ORDERING_ACN,
    normalization: CLAP_AMBISONIC_NORMALIZATION_SN3D,
};

pub fn is_ambix(config: &clap_ambisonic_config) -> bool {
    (config.ordering, config.normalization) == (AMBIX.ordering, AMBIX.normalization)
}

/// CLAP 1.2.4's top sides, and their numbers in a [`Port`]. All its other speakers keep theirs.
const TOP_SIDES: [(u8, u8); 2] = [(18, 24), (19, 25)];

/// The port with these speakers of CLAP's.
pub fn with_map(map: impl Iterator<Item = u8>) -> Option<Port> {
    let number = |speaker: u8| match TOP_SIDES.iter().find(|it| it.0 == speaker) {
        Some(&(_, number)) => Some(number),
        None => (u32::from(speaker) <= CLAP_SURROUND_TBR).then_some(speaker),
    };
    Port::with_speakers(&map.map(number).collect::<Option<Vec<_>>>()?)
}

fn map_of(port: &Port) -> Vec<u8> {
    let speaker =
        |&number: &u8| TOP_SIDES.iter().find(|it| it.1 == number).map_or(number, |it| it.0);
    port.speakers().iter().map(speaker).collect()
}

/// Null for plain channels.
pub fn type_of(port: &Port) -> *const c_char {
    let kind: &CStr = match port.bus() {
        _ if !port.speakers().is_empty() => CLAP_PORT_SURROUND,
        Bus::Mono => CLAP_PORT_MONO,
        Bus::Stereo => CLAP_PORT_STEREO,
        Bus::Plain(_) => return null(),
        _ => CLAP_PORT_AMBISONIC,
    };
    kind.as_ptr()
}

/// `text` is short, so zeros follow it.
pub fn name(text: &str) -> [c_char; CLAP_NAME_SIZE] {
    std::array::from_fn(|at| text.as_bytes().get(at).map_or(0, |&byte| byte as c_char))
}

/// The index of the sidechain among the inputs.
pub const SIDECHAIN: u32 = 1;

/// All that a host can arrange.
pub struct Arrangement {
    pub main: Ports,
    pub has_mono_sidechain: bool,
}

impl From<Ports> for Arrangement {
    fn from(main: Ports) -> Self {
        Self { main, has_mono_sidechain: false }
    }
}

impl Arrangement {
    pub fn of(this: &Plugin) -> Self {
        Self {
            main: this.instance.ports(),
            has_mono_sidechain: this.has_mono_sidechain.load(Relaxed),
        }
    }

    /// Says whether it is offered.
    pub fn apply(self, this: &Plugin) -> bool {
        let keep = || this.has_mono_sidechain.store(self.has_mono_sidechain, Relaxed);
        this.instance.set_ports(self.main).then(keep).is_some()
    }

    fn port(&self, is_input: bool, index: u32) -> Option<Port> {
        match (is_input, index) {
            (_, 0) => Some(self.main.side(is_input).clone()),
            (true, SIDECHAIN) => Port::plain(if self.has_mono_sidechain { 1 } else { 2 }),
            _ => None,
        }
    }

    /// Says whether there is such a port.
    ///
    /// # Safety
    /// `place` is null or may be written.
    pub unsafe fn describe(
        &self,
        index: u32,
        is_input: bool,
        place: *mut clap_audio_port_info,
    ) -> bool {
        let Some(port) = self.port(is_input, index).filter(|_| !place.is_null()) else {
            return false;
        };
        let (id, title) = match (is_input, index) {
            (true, 0) => (0, "Input"),
            (false, _) => (1, "Output"),
            (true, _) => (2, "Sidechain"),
        };
        let is_paired = index == 0 && self.main.input == self.main.output;
        let info = clap_audio_port_info {
            id,
            name: name(title),
            flags: if index == 0 { CLAP_AUDIO_PORT_IS_MAIN } else { 0 },
            channel_count: port.bus().channels() as u32,
            port_type: type_of(&port),
            in_place_pair: if is_paired { is_input.into() } else { CLAP_INVALID_ID },
        };
        // SAFETY: the caller's promise.
        unsafe { place.write(info) };
        true
    }
}

entry_points! {
    fn count(_, is_input: bool) -> u32 = 0 => {
        if is_input { 2 } else { 1 }
    }

    fn get(this, index: u32, is_input: bool, info: *mut clap_audio_port_info) -> bool = false => {
        Arrangement::of(this).describe(index, is_input, info)
    }

    fn is_mask_supported(_, mask: u64) -> bool = false => {
        with_map((0..64).filter(|bit| mask >> bit & 1 == 1)).is_some()
    }

    fn get_map(this, is_input: bool, index: u32, map: *mut u8, capacity: u32) -> u32 = 0 => {
        let Some(port) = Arrangement::of(this).port(is_input, index).filter(|_| !map.is_null()) else { return 0 };
        let count = port.speakers().len().min(capacity as usize);
        map.copy_from(map_of(&port).as_ptr(), count);
        count as u32
    }

    fn is_convention_supported(_, config: *const clap_ambisonic_config) -> bool = false => {
        config.as_ref().is_some_and(is_ambix)
    }

    fn get_convention(this, is_input: bool, index: u32, config: *mut clap_ambisonic_config) -> bool = false => {
        let order = Arrangement::of(this).port(is_input, index).and_then(|port| port.bus().ambisonic_order());
        order.filter(|_| !config.is_null()).map(|_| config.write(AMBIX)).is_some()
    }
}
