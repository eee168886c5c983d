//! Plays the host to convolvers in this process: feeds them blocks, and times them.

use std::time::{Duration, Instant};

use anyhow::Result;
use cpu_time::ProcessTime;
use overhall_testing::Channels;

use crate::block::Block;
use crate::case::{Case, NOISE_PERIOD};
use crate::contender::Contender;

const MAX_BLOCK: usize = 8192;

/// The least CPU time in one timing.
const SLICE_NS: f64 = 15e6;

/// The least audio in one turn of paced callbacks, and the most that goes before it untimed.
const PACED_FRAMES: usize = 8192;
const PACED_LEAD_IN_FRAMES: usize = 2048;

pub trait Convolver {
    /// Whether it has threads of its own that work between callbacks.
    fn has_threads(&self) -> bool {
        false
    }

    fn process(&mut self, block: Block);

    /// The frames after which its work repeats.
    fn period(&self) -> usize;
}

pub struct Stream<C> {
    pub convolvers: Vec<C>,
    due: Instant,
    pub case: Case,
    /// One period, and then its beginning again, so that no block wraps around.
    input: Channels,
    position: usize,
    /// The frames since the convolvers were made.
    played: usize,
    output: Channels,
    /// The block sizes, taken in a circle.
    blocks: Vec<usize>,
    next_block: usize,
    slice_periods: usize,
}

impl<C: Convolver> Stream<C> {
    /// Instance 0 runs last, so that its output is the one that stays.
    pub fn new(case: Case, make: impl FnMut(usize) -> Result<C>) -> Result<Self> {
        let stream = Self {
            convolvers: (0..case.instances).rev().map(make).collect::<Result<_>>()?,
            due: Instant::now(),
            case,
            input: Channels::default(),
            position: 0,
            played: 0,
            output: vec![vec![0.0; MAX_BLOCK]; case.channels()[1]],
            blocks: vec![case.block],
            next_block: 0,
            slice_periods: 1,
        };
        stream.let_threads_rest();
        Ok(stream.with_input(case.input()))
    }

    /// Repeats this input from now on.
    pub fn with_input(mut self, input: Channels) -> Self {
        let extended = |period: Vec<f32>| -> Vec<f32> {
            period.iter().cycle().take(period.len() + MAX_BLOCK).copied().collect()
        };
        (self.input, self.position) = (input.into_iter().map(extended).collect(), 0);
        self
    }

    pub fn with_blocks(self, blocks: Vec<usize>) -> Self {
        Self { blocks, next_block: 0, ..self }
    }

    pub fn period(&self) -> usize {
        self.convolvers[0].period().max(self.case.block)
    }

    /// The frames until the next period begins.
    pub fn rest_of_period(&self) -> usize {
        self.played.next_multiple_of(self.period()) - self.played
    }

    /// Runs whole blocks until at least `frames` have passed, and returns how many did.
    pub fn run(&mut self, frames: usize) -> usize {
        let mut done = 0;
        while done < frames {
            done += self.callback();
        }
        done
    }

    /// Runs until the whole response is at work.
    pub fn settle(&mut self) {
        self.run(self.case.taps() + self.period());
    }

    /// The microseconds of each callback in the next `frames`. It waits for real time between
    /// them, by spinning.
    pub fn time_callbacks(&mut self, frames: usize) -> Vec<f64> {
        self.time_at(Duration::from_secs_f64(self.case.block as f64 / self.case.rate), frames)
    }

    /// The same, back to back.
    pub fn time_unpaced(&mut self, frames: usize) -> Vec<f64> {
        self.time_at(Duration::ZERO, frames)
    }

    fn time_at(&mut self, interval: Duration, frames: usize) -> Vec<f64> {
        let count = frames / self.case.block;
        let time_one = |_| {
            while Instant::now() < self.due {
                std::hint::spin_loop();
            }
            let start = Instant::now();
            self.callback();
            self.due = start + interval;
            start.elapsed().as_secs_f64() * 1e6
        };
        (0..count).map(time_one).collect()
    }

    /// The frames, paced in real time, before the output departs from `settled`, which is one period
    /// of it. `None` if it has not done so after `most`.
    pub fn frames_until_other_than(&mut self, settled: &Channels, most: usize) -> Option<usize> {
        (0..most).step_by(self.case.block).find(|_| {
            let expected = settled[0].iter().cycle().skip(self.position);
            self.time_callbacks(self.case.block);
            expected.zip(&self.output[0][..self.case.block]).any(|(a, b)| (a - b).abs() > 1e-3)
        })
    }

    /// The next period of the input, as it comes out.
    pub fn next_output(&mut self) -> Channels {
        let (mut period, mut done) = (vec![vec![0.0; NOISE_PERIOD]; self.output.len()], 0);
        while done < NOISE_PERIOD {
            let (position, frames) = (self.position, self.callback());
            for (period, output) in period.iter_mut().zip(&self.output) {
                for (frame, &sample) in (position..).zip(&output[..frames]) {
                    period[frame % NOISE_PERIOD] = sample;
                }
            }
            done += frames;
        }
        period
    }

    fn callback(&mut self) -> usize {
        let frames = self.blocks[self.next_block];
        for convolver in &mut self.convolvers {
            let (input, output) = (&self.input, &mut self.output);
            convolver.process(Block { input, start: self.position, output, frames });
        }
        self.played += frames;
        self.next_block = wrapped(self.next_block + 1, self.blocks.len());
        self.position = wrapped(self.position + frames, self.input[0].len() - MAX_BLOCK);
        frames
    }

    /// Wins the cache back from the other contenders.
    fn lead_in(&mut self) {
        self.run(self.period());
        self.let_threads_rest();
    }

    /// So that the work that they were given is counted now, and not for the next contender.
    fn let_threads_rest(&self) {
        if self.convolvers[0].has_threads() {
            std::thread::sleep(Duration::from_millis(10 + self.case.instances as u64));
        }
    }
}

/// A division would show in the cheapest cases.
fn wrapped(index: usize, length: usize) -> usize {
    if index < length { index } else { wrapped(index - length, length) }
}

impl<C: Convolver> Contender for Stream<C> {
    fn settled_output(&mut self) -> Result<Channels> {
        self.run(self.case.taps());
        Ok(self.next_output())
    }

    fn cost_ns(&mut self) -> Result<f64> {
        self.lead_in();
        let start = ProcessTime::try_now()?;
        let frames = self.run(self.slice_periods * self.period());
        self.let_threads_rest();
        let ns = start.try_elapsed()?.as_nanos() as f64;
        self.slice_periods = (self.slice_periods as f64 * SLICE_NS / ns.max(1e4)).ceil() as usize;
        Ok(ns / (frames * self.case.instances) as f64)
    }

    fn callback_passes(&mut self) -> Vec<Vec<f64>> {
        let passes = PACED_FRAMES.div_ceil(self.period());
        self.run(self.rest_of_period());
        self.lead_in();
        // The first callbacks at this pace are unlike the rest, in their caches and their threads.
        self.run(self.period() - self.period().min(PACED_LEAD_IN_FRAMES));
        self.let_threads_rest();
        self.time_callbacks(self.period().min(PACED_LEAD_IN_FRAMES));
        let passes = (0..passes).map(|_| self.time_callbacks(self.period())).collect();
        self.let_threads_rest();
        passes
    }
}
