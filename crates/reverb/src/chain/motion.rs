//! Motion: each wet channel is read through a delay that drifts on two slow sines.
//!
//! The delay is fractional, by windowed-sinc interpolation, so a sine gains sidebands within a few
//! cents and nothing else. The drift follows a frame counter, and so repeats after a reset.

use std::sync::LazyLock;

use overhall_convolution::vectorized;

use super::delay::Line;
use super::fade::{Crossfade, Pacing, Ramp};
use super::sample::quarter_sine;
use crate::bus::Bus;
use crate::dsp::sinc;
use crate::settings::{Setting, Settings};

/// The frequency and the amplitude at 100 % of each sine: together up to 10 cents of pitch.
const DRIFTS_HZ_S: [(f64, f64); 2] = [(0.53, 0.0010), (0.87, 0.00045)];

/// A change of depth bends the pitch too; at this pace, no more than the drift does.
const DEPTH_RAMP_S: f64 = 0.5;

/// From one channel to the next, each sine is ahead by the golden ratio of a turn, or twice that.
const GOLDEN_TURN: u32 = 0x9E37_79B9;

const TAPS: usize = 32;
const PHASES: usize = 256;
const LANES: usize = TAPS / 4;

/// Frames worked on at a time.
const RUN: usize = 64;
/// The frames that a run can read, with room for its delay to move.
const SPAN: usize = RUN + TAPS + 2;

/// Aligned, so that no load of taps straddles two cache lines.
#[repr(align(64))]
struct Taps([f32; TAPS]);

/// Row `p` interpolates `p / PHASES` of a frame before tap `TAPS / 2`.
static KERNELS: LazyLock<[Taps; PHASES + 1]> = LazyLock::new(|| std::array::from_fn(kernel));

fn kernel(phase: usize) -> Taps {
    // The "exponential of a semicircle" window, a close and simpler relative of Kaiser's.
    let window = |place: f64| (9.5 * ((1.0 - place * place).sqrt() - 1.0)).exp();
    let taps: [f64; TAPS] = sinc::row(1.0 - phase as f64 / PHASES as f64, window);
    let sum: f64 = taps.iter().sum();
    Taps(taps.map(|tap| (tap / sum) as f32))
}

pub fn tail_frames(settings: &Settings, rate: f64) -> usize {
    if settings.is_on(Setting::Motion) { longest_delay(rate) } else { 0 }
}

fn longest_delay(rate: f64) -> usize {
    let [slow, fast] = DRIFTS_HZ_S.map(|(_, s)| (s * rate) as f32);
    (2.0 * (slow + fast)).ceil() as usize + TAPS
}

pub struct Motion {
    kernels: &'static [Taps; PHASES + 1],
    /// Each sine's phase step, in 2^-32 turns a frame, and its amplitude in frames.
    drifts: [(u32, f32); 2],
    /// How many frames back the oldest tap can be.
    reach: usize,
    /// From one channel's drift to the next. Those of an ambisonic field must stay together.
    turn: u32,
    on: Crossfade<bool>,
    depth: Ramp<1>,
    frame: u32,
    line: Line,
    past: [f32; SPAN],
    /// Partial sums for each frame of a run.
    sums: Box<[[f32; LANES]; RUN]>,
}

impl Motion {
    pub fn new(rate: f64, bus: Bus) -> Self {
        let drifts =
            DRIFTS_HZ_S.map(|(hz, s)| ((hz / rate * 2f64.powi(32)) as u32, (s * rate) as f32));
        let reach = longest_delay(rate);
        Self {
            kernels: &KERNELS,
            drifts,
            reach,
            turn: if bus.ambisonic_order().is_some() { 0 } else { GOLDEN_TURN },
            on: Crossfade::new(false, rate),
            depth: Ramp::new([0.0], DEPTH_RAMP_S * rate),
            frame: 0,
            line: Line::new(bus.channels(), reach + 2, RUN),
            past: [0.0; SPAN],
            sums: Box::new([[0.0; LANES]; RUN]),
        }
    }

    pub fn reset(&mut self) {
        self.frame = 0;
        self.line.reset();
    }

    /// Drifts in step with `old`.
    pub fn take_over(&mut self, old: &Self) {
        self.frame = old.frame;
    }

    pub fn set(&mut self, settings: &Settings, pacing: Pacing) {
        self.on.set(settings.is_on(Setting::Motion), pacing);
        self.depth.set([f64::from(settings.get(Setting::Motion)) / 100.0], pacing);
    }

    pub fn next_event(&mut self) -> Option<usize> {
        self.on.next_event(|_| self.line.frames_until_ready(self.reach))
    }

    pub fn is_off(&self) -> bool {
        !self.on.from && !self.on.to && self.depth.at_rest().is_some()
    }

    #[inline]
    pub fn process(&mut self, wet: &mut [Vec<f32>], frames: usize) {
        if self.on.from || self.on.to {
            vectorized(
                #[inline(always)]
                |fused| self.drift(wet, frames, fused),
            );
        } else {
            self.line.skip();
            self.depth.advance(frames);
        }
    }

    #[inline(always)]
    fn drift(&mut self, wet: &mut [Vec<f32>], frames: usize, fused: bool) {
        for start in (0..frames).step_by(RUN) {
            let length = RUN.min(frames - start);
            for (channel, samples) in wet.iter_mut().enumerate() {
                let samples = &mut samples[start..start + length];
                self.line.write(channel, samples);
                if self.on.from || self.on.is_fading() {
                    self.drift_channel(channel, samples, fused);
                }
            }
            self.frame = self.frame.wrapping_add(length as u32);
            self.line.advance(length);
            self.depth.advance(length);
            self.on.advance(length);
        }
    }

    #[inline(always)]
    fn drift_channel(&mut self, channel: usize, samples: &mut [f32], fused: bool) {
        let mut delays = [0.0; RUN];
        let depth = self.depth.at_rest().map(|[depth]| depth as f32);
        for (frame, delay) in delays.iter_mut().enumerate() {
            *delay = self.full_delay(channel, frame);
        }
        match depth {
            Some(depth) => delays.iter_mut().for_each(|delay| *delay *= depth),
            None => (0..RUN).for_each(|frame| delays[frame] *= self.depth.at(frame)[0] as f32),
        }
        // Each pass does one thing to all frames, which lets it be vectorised.
        let (mut positions, mut betweens) = ([0; RUN], [0.0; RUN]);
        for ((position, between), delay) in positions.iter_mut().zip(&mut betweens).zip(delays) {
            (*position, *between) = whole_and_fraction(delay * PHASES as f32);
        }
        // In one run the delay moves by less than a frame.
        let latest = (positions[0] as usize / PHASES).saturating_sub(1);
        let past = &mut self.past;
        self.line.read(channel, latest + SPAN - RUN, &mut past[..SPAN - RUN + samples.len()]);
        let (kernels, sums) = (self.kernels, &mut *self.sums);
        for frame in 0..samples.len().min(RUN) {
            let position = positions[frame] as usize;
            let (whole, phase) = (position / PHASES, position % PHASES);
            let window = &past[frame + (latest + 3).wrapping_sub(whole) % 4..][..TAPS];
            let kernels = [&kernels[phase], &kernels[phase + 1]];
            sums[frame] = interpolate(window, kernels, betweens[frame], fused);
        }
        let fours: [f32; 4 * RUN] = add_neighbours(sums.as_flattened());
        let twos: [f32; 2 * RUN] = add_neighbours(&fours);
        let moved = samples.iter_mut().zip(add_neighbours::<RUN>(&twos));
        if self.on.is_fading() {
            for (frame, (sample, moved)) in moved.enumerate() {
                let (from, to) = if self.on.to { (*sample, moved) } else { (moved, *sample) };
                *sample = from + (to - from) * self.on.share(frame);
            }
        } else {
            moved.for_each(|(sample, moved)| *sample = moved);
        }
    }

    /// The drifting part of the delay at full depth, from zero up.
    #[inline(always)]
    fn full_delay(&self, channel: usize, frame: usize) -> f32 {
        let frame = self.frame.wrapping_add(frame as u32);
        let swing = |(step, amplitude): (u32, f32), turns: u32| {
            let offset = self.turn.wrapping_mul(turns * channel as u32);
            let phase = frame.wrapping_mul(step).wrapping_add(offset) as i32 as f32;
            amplitude * (1.0 + quarter_sine(phase.abs() / (1 << 30) as f32 - 1.0))
        };
        swing(self.drifts[0], 1) + swing(self.drifts[1], 2)
    }
}

/// For a value from 0 to 2^23. A cast would not be vectorised, because it must saturate.
#[inline(always)]
fn whole_and_fraction(value: f32) -> (u32, f32) {
    const FIRST_WITHOUT_FRACTION: f32 = (1 << 23) as f32;
    let shifted = (value - 0.5).max(0.0) + FIRST_WITHOUT_FRACTION;
    let whole = shifted.to_bits() - FIRST_WITHOUT_FRACTION.to_bits();
    (whole, value - (shifted - FIRST_WITHOUT_FRACTION))
}

/// The window through a kernel that lies `between` two neighbouring ones, as partial sums.
#[inline(always)]
fn interpolate(window: &[f32], kernels: [&Taps; 2], between: f32, fused: bool) -> [f32; LANES] {
    let [Taps(early_taps), Taps(late_taps)] = kernels;
    let mut sums = [0.0; LANES];
    for lane in 0..LANES {
        let mut early = window[lane] * early_taps[lane];
        let mut late = window[lane] * late_taps[lane];
        for tap in [lane + LANES, lane + 2 * LANES, lane + 3 * LANES] {
            early = add_product(early, window[tap], early_taps[tap], fused);
            late = add_product(late, window[tap], late_taps[tap], fused);
        }
        sums[lane] = add_product(early, late - early, between, fused);
    }
    sums
}

#[inline(always)]
fn add_product(sum: f32, a: f32, b: f32, fused: bool) -> f32 {
    if fused { a.mul_add(b, sum) } else { sum + a * b }
}

#[inline(always)]
fn add_neighbours<const N: usize>(terms: &[f32]) -> [f32; N] {
    let mut sums = [0.0; N];
    for (sum, [a, b]) in sums.iter_mut().zip(&terms.as_chunks().0[..N]) {
        *sum = a + b;
    }
    sums
}
