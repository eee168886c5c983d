//! The ways in: from slots and settings to paths.

use super::error::ShapeError;
use super::job::{Job, Timed};
use super::pair::series;
use super::shaped::{Format, Path, Shaped};
use super::taps::{Route, Taps};
use super::{lfe, own_delay};
use crate::response::{MAX_RATE, MIN_RATE, Slots};
use crate::settings::Settings;

/// Applies every setting that shapes the response. The same arguments give the same bits.
pub fn shape(slots: &Slots, settings: &Settings, format: Format) -> Result<Shaped, ShapeError> {
    let shaped = shape_unless(slots, settings, format, &|| false)?;
    Ok(shaped.expect("only cancelling gives no result"))
}

/// Like [`shape`], but gives up with `None` soon after `cancelled` returns true.
pub fn shape_unless(
    slots: &Slots,
    settings: &Settings,
    format: Format,
    cancelled: &dyn Fn() -> bool,
) -> Result<Option<Shaped>, ShapeError> {
    let (slots, settings, is_crossover) = &as_played(slots, settings, format)?;
    let job = Job::new(slots, settings, format, cancelled)?;
    let Some(mut taps) = job.run() else { return Ok(None) };
    // What a crossover or a matrix keeps from an output must not get round it.
    if let Some(settings) = job.settings_of_a_alone().filter(|_| !is_crossover) {
        let a = Slots::from(slots.a.clone());
        let Some(mut alone) = Job::new(&a, &settings, format, cancelled)?.run() else {
            return Ok(None);
        };
        alone.taps = job.with_lfe(alone.taps, &job.slots[0], format);
        taps = series::mixed(alone, taps, &settings);
    }
    let passes_lfe = !job.takes_lfe();
    if let Some(way) = lfe::way(format).filter(|_| passes_lfe) {
        taps.taps.routes.retain(|route| (route.input, route.output) != way);
    }
    Ok(Some(Shaped { is_crossover: *is_crossover, ..into_shaped(taps, format, passes_lfe) }))
}

/// A and B as they are just before they are combined, on one clock and each with its weight. `None`
/// unless both are heard, and meet before they fill a bus. Their sum is then normalised once more.
pub fn shape_apart(
    slots: &Slots,
    settings: &Settings,
    format: Format,
    cancelled: &dyn Fn() -> bool,
) -> Result<Option<[Shaped; 2]>, ShapeError> {
    let (slots, settings, _) = &as_played(slots, settings, format)?;
    let job = Job::new(slots, settings, format, cancelled)?;
    let shaped = |taps: Taps| {
        let delay = own_delay::of(&taps.channels, taps.rate) as usize;
        into_shaped(Timed { taps, delay }, job.slots[0].routing.format, false)
    };
    Ok(job.apart().map(|both| both.map(shaped)))
}

/// Equalisers, and filters that were made for several rates, as they are at the running rate; and
/// a crossover with nothing that would spoil it. The last says whether there is one.
pub(super) fn as_played(
    slots: &Slots,
    settings: &Settings,
    format: Format,
) -> Result<(Slots, Settings, bool), ShapeError> {
    if !(MIN_RATE..=MAX_RATE).contains(&format.rate) {
        return Err(ShapeError::Rate(format.rate));
    }
    let at_rate = slots
        .at_rate(format.rate)
        .map_err(|cause| ShapeError::Memory { name: slots.names(), cause })?;
    Ok(match at_rate.is_crossover() {
        true => {
            (at_rate.safe_with_a_crossover(settings.combine()), settings.for_a_crossover(), true)
        }
        false => (at_rate, *settings, false),
    })
}

fn into_shaped(Timed { mut taps, delay }: Timed, format: Format, passes_lfe: bool) -> Shaped {
    let frames = taps.frames();
    let mut path = |(index, route): (usize, &Route)| {
        let is_shared = taps.routes[index + 1..].iter().any(|r| r.channel == route.channel);
        let channel = &mut taps.channels[route.channel];
        let taps = if is_shared { channel.clone() } else { std::mem::take(channel) };
        Path { input: route.input, output: route.output, taps }
    };
    let paths = taps.routes.iter().enumerate().map(&mut path).collect();
    Shaped { format, frames, paths, delay, passes_lfe, is_crossover: false }
}
