//! Low-passes a response, and reads it between its frames.
//!
//!   taps ─► long filter, by FFT, at twice the rate ─► short interpolator ─► any time
//!
//! The long filter leaves the upper half of the doubled band empty, which is what lets the
//! interpolator be short.

use std::ops::Range;
use std::sync::LazyLock;

use overhall_convolution::methods::{convolve, forget_plans};

use super::kernel::{KAISER_BETA, Kernel, SPAN};
use crate::dsp::{sinc, window};

/// The interpolator's taps, and its stored phases between two samples: each errs by under -125 dB.
const WIDTH: usize = 20;
const PHASES: usize = 1024;
/// Input frames that are filtered at once.
const PIECE_FRAMES: f64 = 32_000.0;

// Tables are arrays, so that they are part of the plugin's library and go when it is unloaded.
static INTERPOLATOR: LazyLock<[[f32; WIDTH]; PHASES + 1]> = LazyLock::new(|| {
    let window = window::kaiser(KAISER_BETA);
    std::array::from_fn(|phase| sinc::row(phase as f64 / PHASES as f64, window).map(|it| it as f32))
});

pub struct Filter {
    /// The kernel at whole input frames, and half a frame later.
    halves: [Vec<f32>; 2],
    /// How many of those weights come before the impulse.
    lead: i64,
    /// Input frames for each output frame.
    step: f64,
    /// The time of output frame 0, in input frames.
    offset: f64,
}

impl Filter {
    /// It passes what a rate of `band_hz` can hold, which is no more than either of the others.
    pub fn new(kernel: &Kernel, from_hz: f64, to_hz: f64, band_hz: f64, offset: f64) -> Self {
        let (step, widening) = (from_hz / to_hz, from_hz / band_hz);
        let lead = (kernel.lead as f64 * widening).ceil() as i64;
        let times = -lead..=((SPAN - kernel.lead) as f64 * widening) as i64;
        // Taps are a gain for each frame, so more of them must each be smaller.
        let weight = |time: f64| (kernel.at(time / widening) * step / widening) as f32;
        let halves =
            [0.0, 0.5].map(|half| times.clone().map(|time| weight(time as f64 + half)).collect());
        Self { halves, lead, step, offset }
    }

    /// Audio keeps its amplitude, where a response keeps its sum.
    pub fn for_audio(mut self) -> Self {
        self.halves.iter_mut().flatten().for_each(|weight| *weight /= self.step as f32);
        self
    }

    /// How many input frames an output frame hears on either side, with a linear phase.
    pub fn input_reach(&self) -> i64 {
        self.lead + WIDTH as i64
    }

    /// Cuts output frames into as many as are best run at once.
    pub fn pieces(&self, frames: Range<i64>) -> impl Iterator<Item = Range<i64>> {
        let (piece, end) = ((PIECE_FRAMES / self.step).ceil() as i64, frames.end);
        frames.step_by(piece as usize).map(move |first| first..end.min(first + piece))
    }

    /// More output frames than the filter can ring for.
    pub fn reach(&self) -> i64 {
        (self.halves[0].len() as f64 / self.step) as i64 + 1
    }

    /// Appends these output frames, which may lie before or after the input. That starts at
    /// its frame `origin`.
    pub fn run(&self, taps: &[f32], origin: i64, frames: Range<i64>, out: &mut Vec<f32>) {
        let time = |frame: i64| frame as f64 * self.step + self.offset - origin as f64;
        let first = time(frames.start).floor() as i64 - WIDTH as i64;
        let doubled = self.doubled(taps, first..time(frames.end) as i64 + WIDTH as i64);
        let rows = INTERPOLATOR.as_slice();
        out.extend(frames.map(|frame| {
            let place = (time(frame) - first as f64) * (2 * PHASES) as f64;
            let (whole, between) = (place as i64 as usize, (place - (place as i64) as f64) as f32);
            let samples = &doubled[whole / PHASES + 1 - WIDTH / 2..][..WIDTH];
            let (row, next) = (&rows[whole % PHASES], &rows[whole % PHASES + 1]);
            let term = |tap: usize| samples[tap] * (row[tap] + between * (next[tap] - row[tap]));
            let terms: [f32; WIDTH] = std::array::from_fn(term);
            let sums: [f32; 4] = std::array::from_fn(|lane| {
                (4..WIDTH).step_by(4).fold(terms[lane], |sum, tap| sum + terms[lane + tap])
            });
            (sums[0] + sums[2]) + (sums[1] + sums[3])
        }));
    }

    /// The filtered input over these input frames, at two samples a frame.
    fn doubled(&self, taps: &[f32], frames: Range<i64>) -> Vec<f32> {
        let inside = |frame: i64| (frame + self.lead).clamp(0, taps.len() as i64) as usize;
        let heard = inside(frames.start - self.halves[0].len() as i64)..inside(frames.end);
        // Which frame the first result of the convolution belongs to.
        let origin = heard.start as i64 - self.lead;
        let [whole, half] = self.halves.each_ref().map(|half| convolve(&taps[heard.clone()], half));

        let mut doubled = vec![[0.0; 2]; (frames.end - frames.start) as usize];
        let results = whole.iter().zip(&half).skip((frames.start - origin).max(0) as usize);
        let pairs = doubled.iter_mut().skip((origin - frames.start).max(0) as usize);
        pairs.zip(results).for_each(|(pair, (&whole, &half))| *pair = [whole, half]);
        doubled.into_flattened()
    }
}

impl Drop for Filter {
    fn drop(&mut self) {
        forget_plans();
    }
}
