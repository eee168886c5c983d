//! From the Tone and Bells settings to second-order sections.
//!
//! ```text
//! out = direct × in + band × band-pass(in) + low × low-pass(in)
//! ```
//!
//! A trapezoidal filter gives at the frequency f what its analogue model gives at tan(π f / rate).
//! That is near enough for the low filters. The others are fitted to their models, because the
//! warping would squeeze their curves towards half the rate.

use std::f64::consts::{PI, SQRT_2};

use super::fade::RAMP_S;
use super::sample::gain_of_db;
use crate::Controls;
use crate::settings::{Setting, Settings};

/// Four for each cut, two shelves, two bells, and Muffle last.
pub const FILTERS: usize = 13;
/// Muffle's corner falls evenly in octaves between these.
const MUFFLE_HZ: [f64; 2] = [20_000.0, 150.0];
const BELLS: [usize; 2] = [4, 5];

/// Butterworth: a shelf does not overshoot.
const DAMPING: f64 = SQRT_2;
/// The highest corner, as a share of the rate. A High Cut above it has nothing to remove.
const HIGHEST_CORNER: f64 = 0.49;
/// A fit holds up to this share of the rate, which is 16 kHz at 44.1 kHz.
const FITTED_TO: f64 = 0.363;
/// The gain at the corner is the one that the user has set, so it counts for more.
const CORNER_WEIGHT: f64 = 4.0;
/// A filter's ringing counts as tail until it has fallen by 140 dB.
const TAIL_FLOOR: f64 = 1e-7;

/// The warped corner tan(π f / rate) and the damping, then the direct, band and low gains.
pub type Design = [f64; 5];

/// The coefficients of 1, s and s², or of 1, x and x² for a squared magnitude with x = |s|².
type Quadratic = [f64; 3];

/// A bell can move by 36 dB, and takes a little longer than the others.
pub fn ramp_s(section: usize) -> f64 {
    if BELLS.contains(&section) { 1.5 * RAMP_S } else { RAMP_S }
}

/// `None` for a section that changes nothing.
pub fn designs(settings: &Settings, rate: f64) -> [Option<Design>; FILTERS] {
    use Setting::*;
    let share = |setting| f64::from(settings.get(setting)) / rate;
    let warped = |setting| (PI * share(setting).min(HIGHEST_CORNER)).tan();
    // Butterworth: a cut is 3 dB down at its frequency, however steep.
    let damping = |cut, slope, section: usize| {
        let sections = 1 << settings.get(slope) as usize;
        let angle = PI * (2 * section + 1) as f64 / (4 * sections) as f64;
        (section < sections && !settings.is_default(cut)).then(|| 2.0 * angle.cos())
    };
    let low_cut =
        |section| damping(LowCut, LowSlope, section).map(|k| [warped(LowCut), k, 1.0, -k, -1.0]);
    let high_cut = |section| {
        let damping =
            damping(HighCut, HighSlope, section).filter(|_| share(HighCut) < HIGHEST_CORNER)?;
        Some(match settings.legacy.warped_high_cut && settings.is_default(HighSlope) {
            true => [warped(HighCut), damping, 0.0, 0.0, 1.0],
            false => low_pass(damping, share(HighCut)),
        })
    };
    let bass = settings.is_on(Bass).then(|| {
        let gain = gain_of_db(settings.get(Bass));
        let half = gain.sqrt();
        [warped(BassFreq) / half.sqrt(), DAMPING, 1.0, DAMPING * (half - 1.0), gain - 1.0]
    });
    // A dip is the inverse of the lift by as much, and only the lift is fitted.
    let lift = |level, frequency, q: f64, model: fn(f64, f64) -> [Quadratic; 2]| {
        let db = settings.get(level);
        let [above, below] = model(gain_of_db(db.abs()).sqrt(), q);
        let [above, below] = fitted(above, below, share(frequency), q);
        section_of(if db > 0.0 { [above, below] } else { [below, above] })
    };
    let treble = settings.is_on(Treble).then(|| {
        // At its default frequency the plain shelf is within 0.3 dB, and old projects have that one.
        if !settings.is_default(TrebleFreq) {
            return lift(Treble, TrebleFreq, 1.0, |a, _| {
                let middle = DAMPING * a.sqrt();
                [[a, a * middle, a * a], [a, middle, 1.0]]
            });
        }
        let gain = gain_of_db(settings.get(Treble));
        let half = gain.sqrt();
        [warped(TrebleFreq) * half.sqrt(), DAMPING, gain, DAMPING * (half - gain), 1.0 - gain]
    });
    let bell = |level, frequency, q| {
        let model = |a: f64, q: f64| [[1.0, a / q, 1.0], [1.0, 1.0 / (a * q), 1.0]];
        settings.is_on(level).then(|| lift(level, frequency, settings.get(q).into(), model))
    };
    #[rustfmt::skip]
    let all = [
        low_cut(0), high_cut(0), bass, treble,
        bell(Eq1Gain, Eq1Freq, Eq1Q), bell(Eq2Gain, Eq2Freq, Eq2Q),
        low_cut(1), low_cut(2), low_cut(3), high_cut(1), high_cut(2), high_cut(3),
        muffle(settings, rate),
    ];
    all
}

/// Those of the wet signal's `designs` that the dry one goes through.
pub fn for_dry(
    mut designs: [Option<Design>; FILTERS],
    controls: &Controls,
) -> [Option<Design>; FILTERS] {
    if controls.bypass {
        designs.fill(None);
    } else if !controls.settings.is_on(Setting::ToneOn) {
        designs[..FILTERS - 1].fill(None);
    }
    designs
}

fn muffle(settings: &Settings, rate: f64) -> Option<Design> {
    let ([open, shut], amount) = (MUFFLE_HZ, f64::from(settings.get(Setting::Muffle)) / 100.0);
    let share = (amount > 0.0).then(|| open * (shut / open).powf(amount) / rate);
    Some(low_pass(DAMPING, share.filter(|&share| share < HIGHEST_CORNER)?))
}

fn low_pass(damping: f64, corner: f64) -> Design {
    section_of(fitted([1.0, 0.0, 0.0], [1.0, damping, 1.0], corner, 1.0))
}

fn squared([a, b, c]: Quadratic) -> Quadratic {
    [a * a, b * b - 2.0 * a * c, c * c]
}

fn at([a, b, c]: Quadratic, x: f64) -> f64 {
    a + x * (b + x * c)
}

/// The squared magnitudes, against y = tan²(π f / rate), of a section that follows the analogue
/// `above / below` with its corner at the share `corner` of the rate.
///
/// The model's x is nearly βy / (1 + αy), and putting that in keeps the order. α and β make it exact
/// at the corner and at a point beside it, which is the nearer the higher `q` is. The numerator then
/// takes up what is left, by least squares.
fn fitted(above: Quadratic, below: Quadratic, corner: f64, q: f64) -> [Quadratic; 2] {
    let (above, below) = (squared(above), squared(below));
    let (x, y) = (|share: f64| (share / corner).powi(2), |share: f64| (PI * share).tan().powi(2));
    let first = corner.min(0.45);
    let second = match first < 0.85 * FITTED_TO {
        true => (first * (1.0 + 0.3 / q)).min(0.9 * FITTED_TO),
        false => 0.8 * FITTED_TO,
    };
    let beta = (1.0 / y(first) - 1.0 / y(second)) / (1.0 / x(first) - 1.0 / x(second));
    let alpha = (beta / x(first) - 1.0 / y(first)).max(0.0);
    let warp = |[a, b, c]: Quadratic| {
        [a, 2.0 * alpha * a + beta * b, alpha * (alpha * a + beta * b) + beta * beta * c]
    };
    let (numerator, denominator) = (warp(above), warp(below));

    let shares = [0.2, 0.4, 0.55, 0.7, 0.8, 0.9, 1.0].map(|part| part * FITTED_TO);
    let [mut uu, mut uv, mut vv, mut ue, mut ve] = [0.0; 5];
    let at_corner = (first.min(FITTED_TO), if corner < FITTED_TO { CORNER_WEIGHT } else { 1.0 });
    for (share, weight) in shares.map(|share| (share, 1.0)).into_iter().chain([at_corner]) {
        let (x, y) = (x(share), y(share));
        let wanted = at(above, x) / at(below, x) * at(denominator, y);
        let [u, v, error] = [y, y * y, wanted - at(numerator, y)].map(|it| it * weight / wanted);
        [uu, uv, vv, ue, ve] = [uu + u * u, uv + u * v, vv + v * v, ue + u * error, ve + v * error];
    }
    let ([a, b, c], determinant) = (numerator, uu * vv - uv * uv);
    let [b, c] = [b + (ue * vv - ve * uv) / determinant, c + (ve * uu - ue * uv) / determinant];
    let is_a_magnitude = c > 0.0 && b + 2.0 * (a * c).sqrt() > 0.0;
    [if is_a_magnitude { [a, b, c] } else { numerator }, denominator]
}

/// The minimum-phase section with these squared magnitudes above and below.
fn section_of(squares: [Quadratic; 2]) -> Design {
    let root =
        |[a, b, c]: Quadratic| [a.sqrt(), (b + 2.0 * (a * c).sqrt()).max(0.0).sqrt(), c.sqrt()];
    let [[b0, b1, b2], [a0, a1, a2]] = squares.map(root);
    let (corner, damping, direct) = ((a0 / a2).sqrt(), a1 / (a0 * a2).sqrt(), b2 / a2);
    [corner, damping, direct, b1 * corner / a0 - direct * damping, b0 / a0 - direct]
}

/// The gain of all the filters together, at a frequency up to half the rate.
pub fn tone_gain_db(settings: &Settings, rate: f64, hz: f64) -> f64 {
    let warped = (PI * (hz / rate).min(0.5)).tan();
    let powers = designs(settings, rate).into_iter().flatten().map(
        |[corner, damping, direct, band, low]| {
            let x = warped / corner;
            let (real, imaginary) = (1.0 - x * x, damping * x);
            let above = (direct * real + low).powi(2) + (direct * imaginary + band * x).powi(2);
            above / (real * real + imaginary * imaginary)
        },
    );
    10.0 * powers.product::<f64>().max(f64::MIN_POSITIVE).log10()
}

/// How long the filters ring.
pub fn tail_frames(settings: &Settings, rate: f64) -> usize {
    let ringing = |[g, damping, ..]: Design| {
        let half = damping / 2.0;
        let slowest_squared = if half < 1.0 {
            (1.0 + g * (g - damping)) / (1.0 + g * (g + damping))
        } else {
            let pole = |s: f64| ((1.0 - g * s) / (1.0 + g * s)).powi(2);
            let apart = (half * half - 1.0).sqrt();
            pole(half - apart).max(pole(half + apart))
        };
        (2.0 * TAIL_FLOOR.ln() / slowest_squared.ln()).ceil() as usize
    };
    designs(settings, rate).into_iter().flatten().map(ringing).sum()
}
