//! Fades and windows.

use std::f64::consts::FRAC_PI_2;

/// Half a Hann window: it rises smoothly from 0 to 1 as `share` does, and stays level outside.
#[inline]
pub fn rise(share: f64) -> f64 {
    match share {
        ..=0.0 => 0.0,
        1.0.. => 1.0,
        _ => (FRAC_PI_2 * share).sin().powi(2),
    }
}

/// The periodic Hann window. Copies that overlap by half sum to one.
pub fn hann(size: usize) -> impl Iterator<Item = f64> {
    (0..size).map(move |at| rise(2.0 * at.min(size - at) as f64 / size as f64))
}

/// Kaiser's window, from -1 to 1. A low-pass under it stops `beta / 0.11 + 8.7` dB.
pub fn kaiser(beta: f64) -> impl Fn(f64) -> f64 + Copy {
    let top = bessel_i0(beta);
    move |place: f64| bessel_i0(beta * (1.0 - place * place).max(0.0).sqrt()) / top
}

fn bessel_i0(x: f64) -> f64 {
    (1..32).rev().fold(1.0, |sum, k| 1.0 + sum * (0.5 * x / f64::from(k)).powi(2))
}
