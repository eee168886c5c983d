//! What a response is for, by the same rule: its kind of file and its name, and then its sound.

use std::ops::RangeInclusive;
use std::path::Path;

use overhall_audio_file::{RAW_EXTENSIONS, description};
use overhall_reverb::dsp::energy;
use overhall_reverb::response::{ByRate, Role};

use super::hint::{HEADPHONES, HEADS, Name};
use super::sound::{self, Passband, Ring};
use crate::load::{LoadError, Reading, Response, Source, USUAL_RATE, limits};

pub const CABINETS: &[&str] =
    &["cab", "cabs", "cabinet", "1x12", "2x12", "4x10", "4x12", "1x15", "8x10"];
/// These outweigh a tail, which a correction may well have: a long one too, at a correction's gain.
const CORRECTIONS: &[&str] =
    &["correction", "drc", "crossover", "xover", "acourate", "rephase", "audiolense"];
const FILTERS: &[&str] =
    &["eq", "peq", "filter", "filters", "fir", "xo", "lowpass", "highpass", "bandpass", "inverse"];
/// A gain that peaks here was set so that nothing clips. Recorded cabinets peak at 13 dB or more.
const UNITY_DB: RangeInclusive<f64> = -1.1..=0.1;
/// The highest gain of a correction. Recorded rooms have 5.5 dB or more, or are raw and far fainter.
const CORRECTION_DB: RangeInclusive<f64> = -20.0..=4.0;
/// One that is louder than this for white noise was scaled to fill its file.
const MOST_ENERGY: f64 = 4.0;

/// With its role. Filters for speakers are then kept apart, which a room's channels are not.
pub fn settled(response: Response) -> Response {
    // One channel that is marked as a filter cannot be taken for anything else.
    let is_marked = response.role == Role::Filter && response.channels.len() == 1;
    let role = if is_marked { Role::Filter } else { of(&response) };
    let reading = match response.reading {
        Some(Reading::Speakers(speakers)) if role == Role::Filter => {
            Some(Reading::Filters(speakers))
        }
        reading => reading,
    };
    Response { role, reading, ..response }
}

/// For a response that was saved without its source and its role. Its reading stays.
pub fn with_role(response: Response) -> Result<Response, LoadError> {
    limits::check(&response)?;
    let extension = Path::new(&response.name).extension().unwrap_or_default();
    let is_named = |all: &[&str]| all.iter().any(|each| extension.eq_ignore_ascii_case(each));
    let source = match response.reading {
        Some(Reading::Ears(_)) => Source::Description,
        Some(Reading::Matrix { .. })
            if is_named(&description::EXTENSIONS) || !response.joined.is_empty() =>
        {
            Source::Description
        }
        _ if is_named(&RAW_EXTENSIONS) => Source::Raw,
        _ if response.rate.is_none() || is_named(&["txt", "csv", "tsv"]) => Source::List,
        _ => Source::Audio,
    };
    let response = Response { source, ..response };
    Ok(Response { role: of(&response), ..response })
}

/// A zip is how filters are handed to a player, which keeps their gain.
pub fn in_a_zip(response: &Response) -> Role {
    let is_a_guess = response.role == Role::Cabinet && !Name::new(&response.name).says(CABINETS);
    if is_a_guess && may_keep_gain(&response.channels) { Role::Filter } else { response.role }
}

fn may_keep_gain(channels: &[Vec<f32>]) -> bool {
    channels.iter().all(|taps| energy(taps) <= MOST_ENERGY)
}

pub fn names_a_filter(name: &Name) -> bool {
    name.says(CORRECTIONS) || name.says(FILTERS)
}

pub fn of(response: &Response) -> Role {
    if response.reading.as_ref().is_some_and(Reading::is_headphones) {
        return Role::Headphones;
    } else if matches!(response.by_rate, ByRate::Designed(_)) {
        return Role::Filter;
    }
    let (name, rate) = (Name::new(&response.name), response.rate.unwrap_or(USUAL_RATE));
    let channels = response.measured();
    let ring = sound::rings(channels, rate);
    // The inverse of a room rings as long as the room, but has a gain that was chosen.
    if ring != Ring::None
        && may_keep_gain(channels)
        && (name.says(CORRECTIONS) || response.splits_bands_as(Role::Cabinet))
        && CORRECTION_DB.contains(&sound::passband(channels, rate).peak_db)
    {
        return Role::Filter;
    }
    let is_room =
        ring.is_long() || ring == Ring::Short && !name.says(CABINETS) && !name.says(CORRECTIONS);
    if !matches!(response.source, Source::Audio | Source::Array)
        || matches!(response.reading, Some(Reading::Matrix { .. }))
    {
        let mut files = response.joined.iter().filter_map(|file| file.file_name());
        let is_for_ears = name.says(HEADPHONES)
            || files.any(|it| Name::new(&it.to_string_lossy()).says(HEADPHONES));
        return if is_room && !is_for_ears { Role::DescribedRoom } else { Role::Filter };
    }

    let is_designed = || channels.iter().all(|taps| sound::is_designed(taps, rate));
    let has_a_set_gain = || {
        let Passband { peak_db, is_flat } = sound::passband(channels, rate);
        UNITY_DB.contains(&peak_db) || is_flat && peak_db < 1.0
    };
    match () {
        _ if !is_room && name.says(CABINETS) => Role::Cabinet,
        _ if !is_room && names_a_filter(&name) && may_keep_gain(channels) => Role::Filter,
        // A correction for headphones is one click in each of one or two channels.
        _ if name.says(HEADPHONES) && (is_room || channels.len() > 2 || !is_designed()) => {
            Role::Headphones
        }
        _ if is_room => match ring == Ring::Short && is_designed() && has_a_set_gain() {
            true => Role::Filter,
            false => Role::Room,
        },
        _ if name.says(HEADS) => Role::Headphones,
        _ if may_keep_gain(channels) && (is_designed() || has_a_set_gain()) => Role::Filter,
        _ => Role::Cabinet,
    }
}
