//! A response's place in time, finer than a frame, and between the speakers.

use std::f64::consts::FRAC_PI_2;

use crate::analysis::peak;
use crate::bus::Bus;
use crate::shape::taps::Taps;

/// A delay this near to a whole number of frames is that number, and keeps every bit.
const WHOLE: f64 = 0.004;
const MAX_ORDER: usize = 16;
/// The all-pass filter rings until it is this far under the peak.
const RINGS_TO: f64 = 1e-7;

/// The fraction of a frame comes from Thiran's all-pass filter (1971), which leaves the magnitude
/// alone and, unlike a sinc, does not ring ahead. It is the truer, the more frames it may delay, so
/// it also takes over any silence at the beginning.
pub fn delay(taps: &mut Taps, frames: f64) {
    if (frames - frames.round()).abs() < WHOLE {
        return taps.delay(frames.round() as usize);
    }
    let silence = |channel: &Vec<f32>| channel.iter().take_while(|&&tap| tap == 0.0).count();
    let silent = taps.channels.iter().map(silence).min().unwrap_or(0);
    let total = frames + silent as f64;
    // It is at its best a little under its order.
    let rounded = ((total + 0.75) as usize).max(1);
    let (order, whole) = (rounded.min(MAX_ORDER), rounded.saturating_sub(MAX_ORDER));
    let (rest, n) = (total - whole as f64, order as f64);

    let mut feedback = vec![1.0];
    for k in (0..order).map(|k| k as f64) {
        let factor = (n - k) * (n - k - rest) / ((k + 1.0) * (k + 1.0 + rest));
        feedback.push(feedback[feedback.len() - 1] * factor);
    }
    for channel in &mut taps.channels {
        let (mut delayed, mut past) = (vec![0.0; whole], [0.0; MAX_ORDER + 1]);
        let faint = RINGS_TO * f64::from(peak(&[&channel]));
        for frame in silent.. {
            if frame >= channel.len() && past[..order].iter().all(|w: &f64| w.abs() <= faint) {
                break;
            }
            past.copy_within(..order, 1);
            let fed: f64 = feedback.iter().zip(&past).skip(1).map(|(a, w)| a * w).sum();
            let tap = f64::from(channel.get(frame).copied().unwrap_or(0.0));
            // Ringing on in denormals would be slow.
            past[0] = Some(tap - fed).filter(|w| w.abs() > 1e-60).unwrap_or(0.0);
            delayed.push(feedback.iter().rev().zip(&past).map(|(b, w)| b * w).sum::<f64>() as f32);
        }
        delayed.push(0.0);
        *channel = delayed;
    }
    taps.even_out();
}

/// From -1 to 1. It turns the far side of the speakers down, and leaves the near side.
pub fn pan(taps: &mut Taps, position: f64, output: Bus) {
    if position != 0.0 && output.speakers().len() > 1 {
        let gain = if position.abs() == 1.0 { 0.0 } else { (FRAC_PI_2 * position).cos() as f32 };
        let paths = taps.routes.iter().map(|route| {
            let is_far = f64::from(output.speakers()[route.output].side()) * position > 0.0;
            let gain = if is_far { gain } else { 1.0 };
            (
                route.input,
                route.output,
                taps.channels[route.channel].iter().map(|tap| tap * gain).collect(),
            )
        });
        *taps = Taps::from_paths(taps.rate, paths.collect());
    }
}
