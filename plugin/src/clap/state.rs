//! State, through CLAP's streams.

use std::io::{self, Read, Write};

use clap_sys::ext::params::CLAP_PARAM_RESCAN_VALUES;
use clap_sys::ext::state::clap_plugin_state;
use clap_sys::ext::state_context::*;
use clap_sys::stream::{clap_istream, clap_ostream};
use overhall_preset::{Framing, Purpose};

use super::host::call_host;
use super::plugin::{Plugin, entry_points};

pub static STATE: clap_plugin_state = clap_plugin_state { save: Some(save), load: Some(load) };
pub static STATE_CONTEXT: clap_plugin_state_context =
    clap_plugin_state_context { save: Some(save_for), load: Some(load_for) };

/// One of the host's streams, during the call that it was given to.
struct Stream<'a, T>(&'a T);

fn transferred(count: Option<i64>, most: usize) -> io::Result<usize> {
    let count = count.and_then(|count| usize::try_from(count).ok());
    count.filter(|&count| count <= most).ok_or(io::ErrorKind::Other.into())
}

impl Read for Stream<'_, clap_istream> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let (place, most) = (bytes.as_mut_ptr().cast(), bytes.len());
        // SAFETY: it is the stream's own function, and the place has that size.
        transferred(self.0.read.map(|read| unsafe { read(self.0, place, most as u64) }), most)
    }
}

impl Write for Stream<'_, clap_ostream> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (place, most) = (bytes.as_ptr().cast(), bytes.len());
        // SAFETY: as above.
        transferred(self.0.write.map(|write| unsafe { write(self.0, place, most as u64) }), most)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn write(this: &Plugin, stream: &clap_ostream, purpose: Purpose) -> bool {
    this.instance.save(&mut Stream(stream), Framing::AfterLength, purpose)
}

fn read(this: &Plugin, stream: &clap_istream) -> bool {
    let is_taken = this.instance.restore(&mut Stream(stream), Framing::AfterLength);
    is_taken.then(|| announce(this)).is_some()
}

/// Tells the host what follows from a whole new sound.
pub fn announce(this: &Plugin) {
    call_host!(this.host, params.rescan(CLAP_PARAM_RESCAN_VALUES));
    this.restart_unless_latency_is(this.instance.timing().latency_frames);
    this.wake_if_asleep();
}

entry_points! {
    fn save(this, stream: *const clap_ostream) -> bool = false => {
        stream.as_ref().is_some_and(|stream| write(this, stream, Purpose::Project))
    }

    fn save_for(this, stream: *const clap_ostream, context: u32) -> bool = false => {
        let is_preset = context == CLAP_STATE_CONTEXT_FOR_PRESET;
        let purpose = if is_preset { Purpose::Preset } else { Purpose::Project };
        stream.as_ref().is_some_and(|stream| write(this, stream, purpose))
    }

    fn load(this, stream: *const clap_istream) -> bool = false => {
        stream.as_ref().is_some_and(|stream| read(this, stream))
    }

    fn load_for(this, stream: *const clap_istream, _context: u32) -> bool = false => {
        stream.as_ref().is_some_and(|stream| read(this, stream))
    }
}
