//! CLAP's extensions for ports, through the C interface.

use std::ffi::{CStr, c_char};
use std::mem::zeroed;
use std::ptr::{from_ref, null};

use clap_sys::ext::ambisonic::*;
use clap_sys::ext::audio_ports::*;
use clap_sys::ext::audio_ports_config::*;
use clap_sys::ext::configurable_audio_ports::*;
use clap_sys::ext::surround::*;
use clap_sys::id::CLAP_INVALID_ID;
use clap_sys::plugin::clap_plugin;

use super::Plugin;
use crate::host::Port;

/// An ambisonic ordering and normalisation.
pub type Convention = (u32, u32);
pub const AMBIX: Convention = (CLAP_AMBISONIC_ORDERING_ACN, CLAP_AMBISONIC_NORMALIZATION_SN3D);

/// An entry in the plugin's list of layouts.
#[derive(Debug, PartialEq)]
pub struct Layout {
    pub id: u32,
    pub name: String,
    /// The type and the number of channels, of the input and of the output.
    pub ports: [(String, usize); 2],
}

/// Calls a function of one of the plugin's extensions.
macro_rules! call {
    ($plugin:expr, $id:ident: $type:ident.$function:ident($($argument:expr),*)) => {{
        let plugin: &clap_plugin = $plugin.instance.raw_instance();
        // SAFETY: each id goes with its type, and each pointer is to a local that fits it.
        unsafe {
            let extension = plugin.get_extension.unwrap()(plugin, $id.as_ptr()).cast::<$type>();
            extension.as_ref().expect("the plugin has it").$function.unwrap()(plugin, $($argument),*)
        }
    }};
}
pub(super) use call;

pub(super) fn text(pointer: *const c_char) -> String {
    // SAFETY: the plugin's names and types are null or C strings.
    let text = (!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) });
    text.unwrap_or_default().to_str().unwrap().to_owned()
}

pub(super) fn blank<T: Copy>() -> T {
    // SAFETY: it is used for CLAP's plain structures, where zero is a valid value of each field.
    unsafe { zeroed() }
}

impl Plugin {
    /// Its list, which the two extensions that describe it must agree on.
    pub fn layouts(&self) -> Vec<Layout> {
        let count =
            call!(self, CLAP_EXT_AUDIO_PORTS_CONFIG: clap_plugin_audio_ports_config.count());
        let layout = |index| {
            let mut it: clap_audio_ports_config = blank();
            assert!(call!(self, CLAP_EXT_AUDIO_PORTS_CONFIG:
                clap_plugin_audio_ports_config.get(index, &mut it)));
            let ports = [true, false].map(|is_input| {
                let mut info: clap_audio_port_info = blank();
                assert!(call!(self, CLAP_EXT_AUDIO_PORTS_CONFIG_INFO:
                    clap_plugin_audio_ports_config_info.get(it.id, 0, is_input, &mut info)));
                (text(info.port_type), info.channel_count as usize)
            });
            let input = (text(it.main_input_port_type), it.main_input_channel_count as usize);
            let output = (text(it.main_output_port_type), it.main_output_channel_count as usize);
            assert_eq!(ports, [input, output]);
            Layout { id: it.id, name: text(it.name.as_ptr()), ports }
        };
        (0..count).map(layout).collect()
    }

    pub fn select_layout(&self, id: u32) -> bool {
        call!(self, CLAP_EXT_AUDIO_PORTS_CONFIG: clap_plugin_audio_ports_config.select(id))
    }

    pub fn current_layout(&self) -> Option<u32> {
        let id = call!(self, CLAP_EXT_AUDIO_PORTS_CONFIG_INFO:
            clap_plugin_audio_ports_config_info.current_config());
        (id != CLAP_INVALID_ID).then_some(id)
    }

    pub fn supports_speakers(&self, speakers: &[u8]) -> bool {
        let mask = speakers.iter().fold(0, |mask, speaker| mask | 1 << speaker);
        call!(self, CLAP_EXT_SURROUND: clap_plugin_surround.is_channel_mask_supported(mask))
    }

    pub fn supports_convention(&self, (ordering, normalization): Convention) -> bool {
        let config = clap_ambisonic_config { ordering, normalization };
        call!(self, CLAP_EXT_AMBISONIC: clap_plugin_ambisonic.is_config_supported(&config))
    }

    /// Proposes the input, the output or both. Asking first must give the same answer.
    pub fn configure(&self, ports: [Option<&Port>; 2], convention: Convention) -> bool {
        let config = clap_ambisonic_config { ordering: convention.0, normalization: convention.1 };
        let request = |(port, is_input): (Option<&Port>, bool)| {
            let (port_type, port_details) = match port? {
                Port::Mono => (CLAP_PORT_MONO.as_ptr(), null()),
                Port::Stereo => (CLAP_PORT_STEREO.as_ptr(), null()),
                Port::Surround(map) => (CLAP_PORT_SURROUND.as_ptr(), map.as_ptr().cast()),
                Port::Ambisonic(_) => (CLAP_PORT_AMBISONIC.as_ptr(), from_ref(&config).cast()),
                Port::Plain(_) => (null(), null()),
            };
            let channel_count = port?.channels() as u32;
            Some(clap_audio_port_configuration_request {
                is_input,
                port_index: 0,
                channel_count,
                port_type,
                port_details,
            })
        };
        let requests: Vec<_> = ports.into_iter().zip([true, false]).filter_map(request).collect();
        let (list, count, before) = (requests.as_ptr(), requests.len() as u32, self.read_ports());
        let could = call!(self, CLAP_EXT_CONFIGURABLE_AUDIO_PORTS:
            clap_plugin_configurable_audio_ports.can_apply_configuration(list, count));
        assert_eq!(self.read_ports(), before, "a question changed the ports");
        let did = call!(self, CLAP_EXT_CONFIGURABLE_AUDIO_PORTS:
            clap_plugin_configurable_audio_ports.apply_configuration(list, count));
        assert_eq!(could, did);
        assert!(did || self.read_ports() == before, "a refusal changed the ports");
        did
    }

    pub(super) fn configure_sidechain(&self, channel_count: u32) {
        let request = clap_audio_port_configuration_request {
            is_input: true,
            port_index: 1,
            channel_count,
            ..blank()
        };
        assert!(call!(self, CLAP_EXT_CONFIGURABLE_AUDIO_PORTS:
            clap_plugin_configurable_audio_ports.apply_configuration(&request, 1)));
        let mut info: clap_audio_port_info = blank();
        assert_eq!(call!(self, CLAP_EXT_AUDIO_PORTS: clap_plugin_audio_ports.count(true)), 2);
        assert!(call!(self, CLAP_EXT_AUDIO_PORTS: clap_plugin_audio_ports.get(1, true, &mut info)));
        assert_eq!((info.channel_count, info.flags & CLAP_AUDIO_PORT_IS_MAIN), (channel_count, 0));
    }

    pub(super) fn read_ports(&self) -> [Port; 2] {
        [true, false].map(|is_input| self.read_port(is_input))
    }

    fn read_port(&self, is_input: bool) -> Port {
        let mut info: clap_audio_port_info = blank();
        assert!(
            call!(self, CLAP_EXT_AUDIO_PORTS: clap_plugin_audio_ports.get(0, is_input, &mut info))
        );
        match (text(info.port_type).as_str(), info.channel_count) {
            ("mono", 1) => Port::Mono,
            ("stereo", 2) => Port::Stereo,
            ("", channels) => Port::Plain(channels as usize),
            ("surround", channels) => {
                let mut map = vec![u8::MAX; channels as usize];
                let count = call!(self, CLAP_EXT_SURROUND:
                    clap_plugin_surround.get_channel_map(is_input, 0, map.as_mut_ptr(), channels));
                assert!(count == channels && self.supports_speakers(&map));
                Port::Surround(map)
            }
            ("ambisonic", channels) => {
                let mut config: clap_ambisonic_config = blank();
                assert!(call!(self, CLAP_EXT_AMBISONIC:
                    clap_plugin_ambisonic.get_config(is_input, 0, &mut config)));
                assert_eq!((config.ordering, config.normalization), AMBIX);
                Port::Ambisonic(channels as usize)
            }
            unknown => panic!("a port of {unknown:?}"),
        }
    }
}
