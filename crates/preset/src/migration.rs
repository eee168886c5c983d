//! Every step from one format to the next. Each has a fixture in `tests/tests/bundle/`.
//!
//! A new control needs no step: a state that lacks it gets its default.

use std::sync::Arc;

use overhall_files::load;
use overhall_reverb::Sound;
use overhall_reverb::response::{MAX_RATE, MIN_RATE, Response, Slots, USUAL_RATE};
use overhall_reverb::settings::{Combine, Normalize, Setting, Settings};
use overhall_reverb::shape::{Format, shape};

/// `format` is from 1 to the present one, and `words` are those of the state's `legacy` field. Of
/// these, `resampled-apart` asks for nothing: it only moved A against B.
pub fn migrate(format: u32, words: &[&str], sound: &mut Sound) {
    let settings = sound.settings;
    if format < 2 {
        name_built_in_spaces(sound);
        // Automation may move High Cut, so its present value says nothing.
        sound.settings.legacy.warped_high_cut = true;
    }
    if format < 3 {
        sound.settings.legacy.dry_before_swell =
            settings.is_on(Setting::Reverse) && settings.is_on(Setting::Align);
    }
    if (format < 2 || words.contains(&"peak-of-each-path"))
        && settings.normalize() == Normalize::Peak
    {
        keep_the_level_of_each_path(sound);
    }
}

/// Normalize `peak` once bounded each path, and now bounds their sum at an output. Blend and Wet
/// make up the difference, as it is on a stereo track.
fn keep_the_level_of_each_path(Sound { slots, settings }: &mut Sound) {
    let lost = |slots: &Slots, settings: &Settings| {
        // The level is measured before these act.
        let later = [Setting::Direct, Setting::Early, Setting::Late];
        let whole = later.iter().fold(*settings, |settings, &it| settings.with(it, 0.0));
        // One response is measured before it is resampled, and a pair after that, up to 22 kHz.
        let file_rate = slots.a.rate.unwrap_or(USUAL_RATE);
        let own_rate =
            (file_rate * 100.0 / f64::from(settings.get(Setting::Size))).clamp(MIN_RATE, MAX_RATE);
        let (rate, top_hz) = match slots.b {
            None => (own_rate, file_rate.max(44_100.0) / 2.0),
            Some(_) => (USUAL_RATE, 22_050.0),
        };
        let shaped = shape(slots, &whole, Format::plain(rate, 2, 2));
        let gain = shaped.map_or(1.0, |shaped| shaped.highest_path_gain(top_hz));
        // The filters of resampling ripple a little.
        if gain > 0.0 && gain < 0.995 { gain.recip() as f32 } else { 1.0 }
    };
    // Only a pair is normalised again after it has been panned.
    let (blend, unpanned) = (settings.get(Setting::Blend), settings.with(Setting::PanA, 0.0));
    let alone = |response: &Arc<Response>| lost(&Arc::clone(response).into(), &unpanned);
    let gain = match &slots.b {
        Some(_) if settings.combine() == Combine::Series => lost(slots, settings),
        Some(b) if blend == 100.0 => alone(b),
        Some(b) if blend > 0.0 => {
            let [a, b] = [alone(&slots.a), alone(b)];
            if a != b {
                settings.set(Setting::Blend, 100.0 * blend * b / (blend * b + (100.0 - blend) * a));
            }
            lost(slots, settings)
        }
        _ => alone(&slots.a),
    };
    settings.set(Setting::Wet, settings.get(Setting::Wet) + 20.0 * gain.log10());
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
