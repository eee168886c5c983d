//! What the user has picked out in the editor, apart from the sound.

use std::sync::{Arc, Mutex};

use overhall_instance::Audition;
use overhall_reverb::response::{Response, Slots};
use overhall_reverb::shape::Advice;
use overhall_reverb::{Sound, lock};

use super::presets::ChosenPreset;
use super::provenance::Provenance;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Slot {
    #[default]
    A,
    B,
}

impl Slot {
    pub fn of(self, slots: &Slots) -> Option<&Arc<Response>> {
        match self {
            Self::A => Some(&slots.a),
            Self::B => slots.b.as_ref(),
        }
    }

    pub fn fill(self, slots: &mut Slots, response: Arc<Response>) {
        match self {
            Self::A => slots.a = response,
            Self::B => slots.b = Some(response),
        }
    }
}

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
    Speakers,
}

/// Which of the two sounds that can be compared is heard.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Side {
    #[default]
    First,
    Second,
}

/// The sound that is not heard.
#[derive(Clone)]
pub struct Waiting {
    pub sound: Sound,
    pub preset: Option<ChosenPreset>,
}

#[derive(Clone, Default)]
pub struct Selection {
    pub plot: Plot,
    /// The envelope is zoomed in that far.
    pub shows_frames: bool,
    pub page: Page,
    /// The slot that the browser loads into.
    pub slot: Slot,
    pub preset: Option<ChosenPreset>,
    /// A preset leaves Mix, Wet and Output as they are.
    pub is_locked: bool,
    pub side: Side,
    pub waiting: Option<Waiting>,
    pub audition: Audition,
    /// The advice that the user wants no more of.
    pub dismissed: Vec<Advice>,
    /// Of slot A, and of slot B.
    pub(super) provenances: [Provenance; 2],
    /// The latest answers about a raw file.
    pub(super) raw_options: overhall_audio_file::Options,
}

/// What a window leaves for the next one: the lit slot, the plot, the preset's name, the lock and
/// the sound to compare with. A plugin keeps one for each instance; a clone shares it.
#[derive(Clone, Default)]
pub struct Memory(Arc<Mutex<Selection>>);

impl Memory {
    pub fn of(instance: &overhall_instance::Instance) -> Self {
        let kept = instance.editor_memory.get_or_init(|| Box::new(Self::default()));
        kept.downcast_ref().cloned().unwrap_or_default()
    }

    pub(crate) fn recall(&self) -> Selection {
        lock(&self.0).clone()
    }

    pub(crate) fn keep(&self, selection: Selection) {
        *lock(&self.0) = selection;
    }
}
