//! Fills a surround or ambisonic bus from a stereo response.
//!
//! ```text
//!                  first arrival + Split
//! each input ──► │ early ╲                 in front, or at the input's own speaker
//! left, right ─► │       ╱ tail            a new one for each speaker, from each side
//! ```
//!
//! The tails hear only the input's fold-down to left and right. So 7.1.4 takes 22 long paths, and not
//! 121. A cabinet or a filter has no tail, and is all early.

mod bass;
mod lows;
mod tails;

use std::collections::BTreeMap;
use std::f32::consts::{FRAC_PI_2, PI};

use super::shaped::Format;
use super::taps::Taps;
use crate::Cancelled;
use crate::bus::{Bus, Speaker};
use crate::dsp::energy;
use crate::settings::{Setting, Settings};
use tails::Template;

/// The early part gives way to the tails over this time, which ends at Split.
const HANDOVER_S: f64 = 0.005;

/// The taps for each input and output.
type Paths = BTreeMap<(usize, usize), Vec<f32>>;

/// `first_s` is a room's first arrival, before Start. `None` means cancelled.
pub(super) fn of(
    mut stereo: Taps,
    format: Format,
    first_s: Option<f64>,
    takes_lfe: bool,
    settings: &Settings,
    cancelled: Cancelled,
) -> Option<Taps> {
    if !format.output.is_spatial() {
        stereo.routes.iter_mut().for_each(|route| route.input = format.send_for(route.input));
        return Some(stereo);
    }
    stereo.reverse_if_asked(settings);
    let (frames, rate) = (stereo.frames(), stereo.rate);
    let after_ms = f64::from(settings.get(Setting::Split) - settings.get(Setting::Start));
    let split = first_s.map_or(usize::MAX, |first_s| ((first_s + after_ms / 1e3) * rate) as usize);
    let handover = split.saturating_sub((HANDOVER_S * rate) as usize)..split;
    // The two are uncorrelated, so their powers sum to one.
    let angle = |frame: usize| FRAC_PI_2 * (frame - handover.start) as f32 / handover.len() as f32;

    let mut paths = Paths::new();
    let is_panned = settings.is_on(Setting::PanA) || settings.is_on(Setting::PanB);
    let shares = shares(format.output, if is_panned { balance(&stereo) } else { 0.0 });
    for side in (0..format.inputs().min(2)).filter(|_| handover.start < frames) {
        let own: Vec<_> = (0..2).filter_map(|output| stereo.path(side, output)).collect();
        let Some(mut template) = Template::new(&own, handover.start, rate) else { continue };
        for (place, &(output, share)) in shares.iter().enumerate() {
            if cancelled() {
                return None;
            }
            let mut tail =
                template.tail(output, side, share.sqrt(), chu_angle(place, shares.len()));
            (handover.start..split.min(frames)).for_each(|frame| tail[frame] *= angle(frame).sin());
            paths.insert((format.send_for(side), output), tail);
        }
    }

    for channel in &mut stereo.channels {
        channel.truncate(split);
        (handover.start..channel.len()).for_each(|frame| channel[frame] *= angle(frame).cos());
    }
    for (input, output, taps, gain) in early(&stereo, format, takes_lfe) {
        add(&mut paths, (input, output), taps, gain, frames);
    }
    let mut filled = into_taps(paths, rate);
    filled.reverse_if_asked(settings);
    Some(filled)
}

/// The same response, heard from the inputs themselves rather than from their fold-down.
pub(super) fn unfolded(taps: &Taps, format: Format) -> Taps {
    let mut paths = Paths::new();
    for route in &taps.routes {
        for (input, gain) in format.inputs_in(route.input) {
            add(
                &mut paths,
                (input, route.output),
                &taps.channels[route.channel],
                gain,
                taps.frames(),
            );
        }
    }
    into_taps(paths, taps.rate)
}

fn add(paths: &mut Paths, way: (usize, usize), taps: &[f32], gain: f32, frames: usize) {
    let path = paths.entry(way).or_insert_with(|| vec![0.0; frames]);
    path.iter_mut().zip(taps).for_each(|(sum, tap)| *sum += gain * tap);
}

fn into_taps(paths: Paths, rate: f64) -> Taps {
    let paths = paths.into_iter().map(|((input, output), taps)| (input, output, taps));
    Taps::from_paths(rate, paths.collect())
}

/// Each output's share of a tail's power. `balance` goes from -1, all right, to 1, all left. In a
/// diffuse field the channels of each order together have the power of W.
fn shares(output: Bus, balance: f32) -> Vec<(usize, f32)> {
    if output.ambisonic_order().is_some() {
        return (0..output.channels())
            .map(|acn| (acn, 1.0 / (2 * acn.isqrt() + 1) as f32))
            .collect();
    }
    let even = 1.0 / output.full_range().count() as f32;
    output.full_range().map(|(to, speaker)| (to, even * (1.0 + balance * speaker.side()))).collect()
}

/// Copies of a signal at these angles add up as unrelated ones do, so a subwoofer that takes the bass
/// of all speakers gets its level. They are D. C. Chu's, *Polyphase codes with good periodic
/// correlation properties* (1972).
fn chu_angle(place: usize, count: usize) -> f32 {
    PI * (place * (place + count % 2)) as f32 / count as f32
}

fn balance(stereo: &Taps) -> f32 {
    let [left, right] = [0, 1].map(|output| {
        let own = stereo.routes.iter().filter(|route| route.output == output);
        own.map(|route| energy(&stereo.channels[route.channel])).sum::<f64>()
    });
    ((left - right) / (left + right).max(f64::MIN_POSITIVE)) as f32
}

/// Each input, an output, the taps between them, and their gain.
fn early(stereo: &Taps, format: Format, takes_lfe: bool) -> Vec<(usize, usize, &[f32], f32)> {
    let mut ways = Vec::new();
    for (input, outputs) in format.input.mix_to(format.output).into_iter().enumerate() {
        let speaker = format.input.speakers().get(input).copied();
        let side = usize::from(speaker.is_some_and(|speaker| speaker.azimuth() < 0.0));
        let own = [Speaker::Left, Speaker::Right].into_iter().enumerate();
        let own = own.filter_map(|(output, to)| Some((to, stereo.path(side, output)?)));
        if !format.input.is_spatial() || matches!(speaker, Some(Speaker::Left | Speaker::Right)) {
            for (to, taps) in own {
                ways.extend(
                    format.output.place(to).iter().map(|&(to, gain)| (input, to, taps, gain)),
                );
            }
        } else if takes_lfe || speaker != Some(Speaker::Lfe) {
            // One speaker has no room for two paths, so the stronger takes the power of both.
            let own: Vec<_> = own.map(|(_, taps)| (taps, energy(taps))).collect();
            let whole: f64 = own.iter().map(|(_, energy)| energy).sum();
            if let Some((taps, energy)) = own.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
                let lift = (whole / energy.max(f64::MIN_POSITIVE)).sqrt() as f32;
                ways.extend(outputs.iter().map(|&(to, gain)| (input, to, taps, gain * lift)));
            }
        }
    }
    ways
}
