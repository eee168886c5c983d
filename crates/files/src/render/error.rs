use std::io;

use overhall_reverb::bus::Bus;
use overhall_reverb::memory::OutOfMemory;
use overhall_reverb::shape::ShapeError;

/// Why an input could not be rendered. Each `name` is the input's.
#[derive(Debug, thiserror::Error)]
pub enum RenderError {
    #[error(transparent)]
    File(#[from] overhall_audio_file::Error),
    #[error("{name}: has {channels} channels, but --in-bus {bus} has {}", bus.channels())]
    InputBus { name: String, channels: usize, bus: Bus },
    #[error("{name}: {cause}")]
    Shape { name: String, cause: Box<ShapeError> },
    #[error("{name}: {cause}. Use a shorter response")]
    Memory { name: String, cause: OutOfMemory },
    #[error("{name}: there is not enough memory for a thread: {cause}")]
    Thread { name: String, cause: io::Error },
    #[error("{0}: changed while it was playing")]
    Changed(String),
    #[error("{0}: has samples over +144 dBFS; scale it so that full scale is 1")]
    TooLoud(String),
}
