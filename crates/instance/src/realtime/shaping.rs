//! Shapes a response once, for all who want it at the same time.

use std::sync::{Arc, Weak};

use super::cache::Cache;
use overhall_reverb::response::{Response, Slots};
use overhall_reverb::settings::Settings;
use overhall_reverb::shape::{Format, ShapeError, Shaped, shape_unless};

/// Everything that decides a [`Shaped`].
#[derive(Clone)]
pub struct Recipe {
    /// Weak, which keeps their addresses from being used again but lets their samples go.
    responses: Vec<Weak<Response>>,
    settings: Settings,
    format: Format,
}

impl Recipe {
    pub fn new(slots: &Slots, settings: &Settings, format: Format) -> Self {
        let responses = slots.responses().map(Arc::downgrade).collect();
        Self { responses, settings: settings.shape_only(), format }
    }
}

impl PartialEq for Recipe {
    fn eq(&self, other: &Self) -> bool {
        self.responses.iter().map(Weak::as_ptr).eq(other.responses.iter().map(Weak::as_ptr))
            && (self.settings, self.format) == (other.settings, other.format)
    }
}

/// Like [`shape_unless`], but gives the result that another thread holds or is making.
pub fn shared_shape(
    slots: &Slots,
    settings: &Settings,
    format: Format,
    cancelled: &dyn Fn() -> bool,
) -> Result<Option<Arc<Shaped>>, ShapeError> {
    static SHAPED: Cache<Recipe, Shaped> = Cache::new();
    let shape = || shape_unless(slots, settings, format, cancelled);
    SHAPED.get_or_make(Recipe::new(slots, settings, format), cancelled, shape)
}
