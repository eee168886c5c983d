//! Every step from one format to the next. Each has a fixture in `tests/tests/bundle/`.
//!
//! A new control needs no step: a state that lacks it gets its default.

use std::sync::Arc;

use overhall_files::load;
use overhall_reverb::Sound;
use overhall_reverb::response::Response;
use overhall_reverb::settings::Legacy;

use crate::document::FORMAT;

/// The step at index 0 takes format 1 to format 2.
const STEPS: [fn(&mut Sound); FORMAT as usize - 1] = [from_format_1];

/// `format` is from 1 to [`FORMAT`].
pub fn migrate(format: u32, sound: &mut Sound) {
    STEPS[format as usize - 1..].iter().for_each(|step| step(sound));
}

fn from_format_1(sound: &mut Sound) {
    name_built_in_spaces(sound);
    // Automation may move High Cut, Blend or Normalize, so their present values say nothing.
    sound.settings.legacy = Legacy {
        warped_high_cut: true,
        resampled_apart: sound.slots.b.is_some(),
        peak_of_each_path: true,
    };
}

/// Format 1 embedded a built-in space like any file, but with no path.
fn name_built_in_spaces(Sound { slots, .. }: &mut Sound) {
    for slot in std::iter::once(&mut slots.a).chain(&mut slots.b) {
        let is_same = |space: &Arc<Response>| {
            (&space.name, space.rate, &space.channels) == (&slot.name, slot.rate, &slot.channels)
        };
        if slot.path_hint.is_none()
            && slot.partner.is_none()
            && slot.reading.is_none()
            && let Some(space) = load::built_in(&slot.name).ok().filter(is_same)
        {
            *slot = space;
        }
    }
}
