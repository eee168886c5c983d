//! The preset that was loaded or saved last. It keeps no samples alive.

use std::sync::{Arc, Weak};

use overhall_preset::PresetId;
use overhall_reverb::Sound;
use overhall_reverb::response::Response;
use overhall_reverb::settings::{Setting, Settings};

#[derive(Clone)]
pub struct ChosenPreset {
    pub id: PresetId,
    settings: Settings,
    responses: Vec<Weak<Response>>,
}

impl ChosenPreset {
    pub fn new(id: PresetId, Sound { slots, settings }: &Sound) -> Self {
        Self {
            id,
            settings: settings.with(Setting::Freeze, 0.0),
            responses: slots.responses().map(Arc::downgrade).collect(),
        }
    }

    pub fn is(&self, Sound { slots, settings }: &Sound) -> bool {
        self.settings == *settings
            && self.responses.iter().map(Weak::as_ptr).eq(slots.responses().map(Arc::as_ptr))
    }
}
