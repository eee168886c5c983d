//! The plugins, their ports and their properties. Hosts store all of these names.

use std::ffi::CStr;

use overhall_reverb::bus::Bus;
use overhall_reverb::settings::Setting;

pub struct Variant {
    pub uri: &'static CStr,
    pub input: Bus,
    pub output: Bus,
}

pub const VARIANTS: [Variant; 3] = [
    Variant { uri: c"urn:overhall:stereo", input: Bus::Stereo, output: Bus::Stereo },
    Variant { uri: c"urn:overhall:mono-to-stereo", input: Bus::Mono, output: Bus::Stereo },
    Variant { uri: c"urn:overhall:mono", input: Bus::Mono, output: Bus::Mono },
];

/// The properties that name files: response A, response B and a preset.
pub const FILES: [&CStr; 3] =
    [c"urn:overhall:response-a", c"urn:overhall:response-b", c"urn:overhall:preset"];
/// The key of the state that every format has.
pub const STATE: &CStr = c"urn:overhall:state";
/// The host moves a control's port when the plugin asks.
pub const CHANGE_REQUEST: &CStr = c"http://kx.studio/ns/lv2ext/control-input-port-change-request";
/// The most that a message about one file takes.
pub const MESSAGE_BYTES: usize = 4200;

#[derive(Clone, Copy, PartialEq)]
pub enum Port {
    Input(usize),
    Output(usize),
    Sidechain(usize),
    /// Messages from the host, and to it.
    Control,
    Notify,
    Latency,
    Freewheel,
    /// The opposite of Bypass.
    Enabled,
    Setting(Setting),
}

impl Variant {
    /// By index. The settings come last, so that a new one moves no other.
    pub fn ports(&self) -> impl Iterator<Item = Port> {
        let [inputs, outputs] = [self.input, self.output].map(|bus| 0..bus.channels());
        (inputs.clone().map(Port::Input))
            .chain(outputs.map(Port::Output))
            .chain(inputs.map(Port::Sidechain))
            .chain([Port::Control, Port::Notify, Port::Latency, Port::Freewheel, Port::Enabled])
            .chain(Setting::ALL.map(Port::Setting))
    }
}
