//! The plugin formats, so that one test runs on each.

use std::sync::Arc;

use crate::host::Instance;
use crate::{clap, lv2, paths, vst3};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Clap,
    Vst3,
    Lv2,
}

impl Format {
    /// Those with an editor, wide buses and a tail.
    pub const BOTH: [Self; 2] = [Self::Clap, Self::Vst3];
    pub const ALL: &[Self] =
        if cfg!(target_os = "linux") { &[Self::Clap, Self::Vst3, Self::Lv2] } else { &Self::BOTH };

    /// The bundle as it ships.
    pub fn load(self) -> Library {
        match self {
            Self::Clap => Library::Clap(clap::load(&paths::clap())),
            Self::Vst3 => Library::Vst3(vst3::Module::load()),
            Self::Lv2 => Library::Lv2(lv2::Module::load(&paths::lv2())),
        }
    }
}

/// It stays loaded until this and all of its instances are dropped.
#[derive(Clone)]
pub enum Library {
    Clap(clap::Library),
    Vst3(Arc<vst3::Module>),
    Lv2(Arc<lv2::Module>),
}

impl Library {
    /// Overhall, in stereo. The calling thread is its main thread.
    pub fn instance(&self) -> Box<dyn Instance> {
        match self {
            Self::Clap(entry) => Box::new(clap::Plugin::new(entry)),
            Self::Vst3(module) => Box::new(vst3::Plugin::new(module)),
            Self::Lv2(module) => Box::new(lv2::Plugin::new(module)),
        }
    }
}
