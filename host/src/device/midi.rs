//! The system's MIDI inputs.

use midir::{MidiInput, MidiInputPort};

pub fn midi() -> Option<MidiInput> {
    super::hush_alsa();
    MidiInput::new("overhall").ok()
}

/// Without the numbers that ALSA puts last, which change when a device is plugged in again.
pub fn midi_name(midi: &MidiInput, port: &MidiInputPort) -> Option<String> {
    let name = midi.port_name(port).ok()?;
    let bare = name.rsplit_once(' ').filter(|_| cfg!(target_os = "linux"));
    Some(bare.map_or(&*name, |(bare, _)| bare).into())
}

pub fn midi_inputs() -> Vec<String> {
    let Some(midi) = midi() else { return Vec::new() };
    midi.ports().iter().filter_map(|port| midi_name(&midi, port)).collect()
}
