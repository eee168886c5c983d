//! What a response is for. That decides how it plays when it is freshly chosen.

use crate::settings::{Normalize, Setting};

/// The kind of file that a response came from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Source {
    /// Audio with a header.
    #[default]
    Audio,
    /// What the receivers of a SOFA file hear of one source. They keep their channels if they can.
    Array,
    /// Bare samples.
    Raw,
    /// Coefficients as text.
    List,
    /// A file that says for itself what each of its channels is.
    Description,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// A room, a plate or a spring, which is mixed with the dry signal.
    #[default]
    Room,
    /// A room whose gains are meant: it comes from a description, a list or a raw file.
    DescribedRoom,
    /// A short response that colours the whole signal, at a level that means nothing.
    Cabinet,
    Headphones,
    /// A correction, an equaliser, a crossover or a decoder, whose gain is part of its design.
    Filter,
}

impl Role {
    /// The settings that follow a freshly chosen response, unless the user has set them.
    pub fn defaults(self) -> [(Setting, f32); 2] {
        let is_room = matches!(self, Self::Room | Self::DescribedRoom);
        let mix = if is_room { Setting::Mix.spec().default } else { 100.0 };
        let keeps_gain = matches!(self, Self::DescribedRoom | Self::Filter);
        let normalize = if keeps_gain { Normalize::Off } else { Normalize::Loudness };
        [(Setting::Mix, mix), (Setting::Normalize, f32::from(normalize as u8))]
    }
}
