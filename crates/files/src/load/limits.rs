//! What a response may be, whether it comes from a file or from saved state.

use super::error::{LoadError, Refusal};
use super::{MAX_CHANNELS, MAX_RATE, MAX_SAMPLES, MAX_SECONDS, MIN_RATE, Reading, Response, Slots};

/// The limits that a header is enough to check.
pub(super) fn check_size(rate: Option<f64>, channels: usize, frames: u64) -> Result<(), Refusal> {
    if channels > MAX_CHANNELS {
        return Err(Refusal::Channels(channels));
    }
    if let Some(rate) = rate {
        if !(MIN_RATE..=MAX_RATE).contains(&rate) {
            return Err(Refusal::Rate(rate));
        }
        if frames as f64 > MAX_SECONDS * rate {
            // Rounded up, so that the message never shows the limit itself.
            return Err(Refusal::Seconds((frames as f64 * 10.0 / rate).ceil() / 10.0));
        }
    }
    check_total(frames.saturating_mul(channels as u64))
}

pub(super) fn check_total(samples: u64) -> Result<(), Refusal> {
    if samples > MAX_SAMPLES as u64 { Err(Refusal::Samples(samples)) } else { Ok(()) }
}

pub(super) fn check_samples(rate: Option<f64>, channels: &[Vec<f32>]) -> Result<(), Refusal> {
    let frames = channels.first().map_or(0, Vec::len);
    check_size(rate, channels.len(), frames as u64)?;
    check_sound(channels)
}

pub(super) fn check_sound(channels: &[Vec<f32>]) -> Result<(), Refusal> {
    let frames = channels.first().map_or(0, Vec::len);
    if channels.iter().any(|channel| channel.len() != frames) {
        return Err(Refusal::Ragged);
    }
    // Without its sign, a float's bits sort as it does, with infinity and NaN last.
    let largest =
        |channel: &Vec<f32>| channel.iter().fold(0, |most, x| x.abs().to_bits().max(most));
    match channels.iter().map(largest).max().map_or(0.0, f32::from_bits) {
        _ if frames == 0 => Err(Refusal::Empty),
        0.0 => Err(Refusal::Silent),
        peak if !peak.is_finite() => Err(Refusal::NotFinite),
        _ => Ok(()),
    }
}

pub(super) fn check(response: &Response) -> Result<(), LoadError> {
    let channels = response.channels.len();
    let is_matrix = matches!(response.reading, Some(Reading::Matrix { .. }));
    let fits = response.reading.as_ref().is_none_or(|reading| reading.fits(channels));
    check_size(response.rate, if is_matrix { 1 } else { channels }, response.frames() as u64)
        .and_then(|()| check_total(response.samples()))
        .and_then(|()| check_sound(&response.channels))
        .and_then(|()| fits.then_some(()).ok_or(Refusal::Unreadable(channels)))
        .map_err(|refusal| refusal.of(&response.name))?;
    response.by_rate.versions().iter().try_for_each(|version| check(version))?;
    let Some(partner) = &response.partner else { return Ok(()) };
    if partner.channels.len() != response.channels.len() || response.channels.len() > 2 {
        return Err(Refusal::Unlike("its channels").of(&partner.name));
    }
    check_samples(response.rate, &partner.channels).map_err(|refusal| refusal.of(&partner.name))
}

/// Checks the limits, for both slots together, and all that [`Response`] promises.
pub fn validate(slots: &Slots) -> Result<(), LoadError> {
    let samples = slots.responses().map(|response| response.samples()).sum();
    check_total(samples).map_err(|refusal| refusal.of(&slots.names()))?;
    slots.responses().try_for_each(|response| check(response))
}
