//! The two plugin formats, so that one test runs on both.

use std::sync::Arc;

use crate::host::Instance;
use crate::{clap, paths, vst3};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Clap,
    Vst3,
}

impl Format {
    pub const BOTH: [Self; 2] = [Self::Clap, Self::Vst3];

    /// The bundle as it ships.
    pub fn load(self) -> Library {
        match self {
            Self::Clap => Library::Clap(clap::load(&paths::clap())),
            Self::Vst3 => Library::Vst3(vst3::Module::load(&paths::vst3())),
        }
    }
}

/// It stays loaded until this and all of its instances are dropped.
#[derive(Clone)]
pub enum Library {
    Clap(clap::Library),
    Vst3(Arc<vst3::Module>),
}

impl Library {
    /// Overhall, in stereo. The calling thread is its main thread.
    pub fn instance(&self) -> Box<dyn Instance> {
        match self {
            Self::Clap(entry) => Box::new(clap::Plugin::new(entry)),
            Self::Vst3(module) => Box::new(vst3::Plugin::new(module)),
        }
    }
}
