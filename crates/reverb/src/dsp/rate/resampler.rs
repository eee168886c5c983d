//! Reads a stream at positions between its frames. Only its constructor allocates.
//!
//! Unlike rubato's, it takes a new step with every frame, tells its position exactly, and can go
//! from copying to interpolating in mid-stream: on a whole position its kernel is a single one.

use crate::dsp::sinc::{Table, dot};

/// Of the kernel, at the lower of the two rates. It is flat to 0.43 of that rate.
const TAPS: usize = 64;
/// The kernels from one frame to the next. Between two of them it interpolates linearly.
const PHASES: usize = 256;
const KAISER_BETA: f64 = 12.5;

pub struct Resampler {
    taps: usize,
    table: Table,
    kernel: Vec<f32>,
    /// For each channel the latest `taps` frames, twice over, so that they lie in one piece.
    lines: Vec<Vec<f32>>,
    oldest: usize,
    /// How many frames have been taken from the stream.
    taken: u64,
    /// The position, counted from the newest of them.
    offset: f64,
}

impl Resampler {
    /// `step` is about how far the position will move for each frame that is read.
    pub fn new(channels: usize, step: f64) -> Self {
        let cutoff = step.recip().min(1.0);
        let table = Table::new((TAPS as f64 / cutoff).ceil() as usize, PHASES, cutoff, KAISER_BETA);
        let taps = table.taps();
        let (kernel, lines) = (vec![0.0; taps], vec![vec![0.0; 2 * taps]; channels]);
        Self { taps, table, kernel, lines, oldest: 0, taken: 0, offset: 1.0 }
    }

    /// The frames beyond the position that interpolating needs.
    pub fn lookahead(&self) -> usize {
        self.taps / 2
    }

    pub fn taken(&self) -> u64 {
        self.taken
    }

    /// In frames from the start of the stream.
    pub fn position(&self) -> f64 {
        self.taken as f64 - 1.0 + self.offset
    }

    pub fn advance(&mut self, frames: f64) {
        self.offset += frames;
    }

    /// The frame at the position, which must be whole. It cannot follow [`Self::interpolate`].
    /// `take` gives the stream's next sample, interleaved.
    pub fn copy(&mut self, take: &mut impl FnMut() -> f32) -> impl Iterator<Item = f32> {
        self.take_up_to(0.0, take);
        self.lines.iter().map(|line| line[self.oldest + self.taps - 1])
    }

    /// The frame at the position.
    pub fn interpolate(&mut self, take: &mut impl FnMut() -> f32) -> impl Iterator<Item = f32> {
        let lookahead = self.lookahead() as f64;
        self.take_up_to(lookahead, take);
        self.table.fill(self.offset + lookahead, &mut self.kernel);
        self.lines.iter().map(|line| dot(&self.kernel, &line[self.oldest..][..self.taps]))
    }

    fn take_up_to(&mut self, lookahead: f64, take: &mut impl FnMut() -> f32) {
        while self.offset + lookahead >= 1.0 {
            for line in &mut self.lines {
                line[self.oldest] = take();
                line[self.oldest + self.taps] = line[self.oldest];
            }
            self.oldest = if self.oldest + 1 == self.taps { 0 } else { self.oldest + 1 };
            self.taken += 1;
            self.offset -= 1.0;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    /// The worst difference from `gain` times the tone itself, in dB.
    fn error_db(from: f64, to: f64, hz: f64, gain: f64) -> f64 {
        let tone = |frame: f64| (2.0 * PI * hz * frame / from).sin();
        let (mut resampler, mut frames) = (Resampler::new(1, from / to), 0..);
        let mut take = || tone(frames.next().unwrap().into()) as f32;
        let errors = (0..3000).map(|frame| {
            let sample = resampler.interpolate(&mut take).next().unwrap();
            resampler.advance(from / to);
            (f64::from(sample) - gain * tone(f64::from(frame) * from / to)).abs()
        });
        20.0 * errors.skip(500).fold(0.0, f64::max).log10()
    }

    #[test]
    fn tones_pass_as_they_are_and_what_would_alias_is_removed() {
        for (from, to) in [(48_000.0, 48_014.4), (44_100.0, 48_000.0), (96_000.0, 44_100.0)] {
            for (hz, limit_db) in [(1000.0, -115.0), (10_000.0, -100.0), (19_000.0, -90.0)] {
                let error_db = error_db(from, to, hz, 1.0);
                assert!(error_db < limit_db, "{hz} Hz, {from} to {to}: {error_db:.1} dB");
            }
        }
        assert!(error_db(96_000.0, 44_100.0, 26_000.0, 0.0) < -100.0);
    }
}
