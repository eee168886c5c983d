//! Program changes choose presets.

use std::path::Path;

use anyhow::{Context, Result};
use midir::{MidiInput, MidiInputConnection};
use overhall_preset::PresetId;

use crate::device::{self, midi_inputs};

/// The program of a program change on any channel, counted from 1.
pub fn program(message: &[u8]) -> Option<u8> {
    match *message {
        [0xc0..=0xcf, program @ ..0x80] => Some(program + 1),
        _ => None,
    }
}

/// The user's preset whose name begins with this number, or else the one at that place in the list.
pub fn preset(program: u8, folder: &Path) -> Option<PresetId> {
    let has_number = |id: &PresetId| {
        id.name().split(|it: char| !it.is_ascii_digit()).next().and_then(|it| it.parse().ok())
            == Some(program)
    };
    let numbered = PresetId::files(folder).into_iter().find(has_number);
    numbered.or_else(|| PresetId::all(folder).into_iter().nth(usize::from(program) - 1))
}

/// Listens until it is dropped.
pub struct Listener {
    /// As the user gave it, and in full.
    names: [String; 2],
    _connection: MidiInputConnection<()>,
}

impl Listener {
    /// `name` may be a part of the input's.
    pub fn open(name: &str, mut on_program: impl FnMut(u8) + Send + 'static) -> Result<Self> {
        let missing = || format!("{name}: no such MIDI input; `overhall devices` lists them");
        let midi: MidiInput = device::midi().with_context(missing)?;
        let named =
            midi.ports().into_iter().filter_map(|it| Some((device::midi_name(&midi, &it)?, it)));
        let fitting = named.filter(|(full, _)| full.to_lowercase().contains(&name.to_lowercase()));
        let (full, port) = fitting.min_by_key(|(full, _)| full.len()).with_context(missing)?;
        let listen = move |_, message: &[u8], (): &mut ()| {
            program(message).into_iter().for_each(&mut on_program)
        };
        let connection = midi.connect(&port, "midi_in", listen, ());
        let _connection = connection.map_err(|error| anyhow::anyhow!("{full}: {error}"))?;
        Ok(Self { names: [name.into(), full], _connection })
    }

    /// Whether it is the one with this name, and still plugged in.
    pub fn serves(&self, name: &str) -> bool {
        self.names[0] == name && midi_inputs().contains(&self.names[1])
    }
}
