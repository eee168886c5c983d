//! What the user has picked out in the editor, apart from the sound.

use overhall_instance::Slot;
use overhall_reverb::shape::Advice;

use super::plots::acoustics::Times;
use super::sound::clips::Audition;
use super::sound::provenance::{Followed, Provenance};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Plot {
    #[default]
    Envelope,
    Spectrogram,
    Frequency,
    Routing,
}

/// What the widest panel of controls shows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Page {
    #[default]
    Shape,
    Room,
    Pair,
    Equaliser,
    Effects,
    Speakers,
}

/// One window leaves it with the instance, for the next.
#[derive(Clone, Default)]
pub struct Selection {
    pub plot: Plot,
    /// The envelope is zoomed in that far.
    pub shows_frames: bool,
    /// The Make tab is in the plot's place.
    pub shows_make: bool,
    pub page: Page,
    /// The slot that the browser loads into.
    pub slot: Slot,
    pub audition: Audition,
    /// Each response or preset that is chosen is auditioned at once.
    pub auditions_each: bool,
    /// The advice that the user wants no more of.
    pub dismissed: Vec<Advice>,
    /// Until the user dismisses it.
    pub followed: Option<Followed>,
    /// Of the response in the chosen slot.
    pub times: Times,
    /// Of slot A, and of slot B.
    pub(super) provenances: [Provenance; 2],
    /// The latest answers about a raw file.
    pub(super) raw_options: overhall_audio_file::Options,
}
