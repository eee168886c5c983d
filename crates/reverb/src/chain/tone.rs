//! The cuts, the shelves, the bells and Muffle at work: second-order state-variable filters in series.
//!
//! The integrators are trapezoidal, so a filter stays stable and quiet while its coefficients move.
//! One that is switched off ramps to `out = in`, and is then skipped.

use std::ops::Range;

use super::fade::{Pacing, Ramp};
use super::sample::{FAINTEST, flushed};
use super::tone_design::{Design, FILTERS, ramp_s};

/// Frames between checks of the state; too few for any decay from `FAINTEST` to a denormal f64.
const FLUSH_PERIOD: usize = 64;
/// The most filters that a frame goes through in one pass, with their states in registers.
const TOGETHER: usize = 4;

pub struct Tone {
    /// Whether any filter may be on. If not, none of them is read.
    in_use: bool,
    until_flush: usize,
    filters: Box<[Filter; FILTERS]>,
}

struct Filter {
    design: Ramp<5>,
    /// One for each pair of channels, which share a vector.
    states: Vec<State>,
}

fn transparent([corner, damping, ..]: Design) -> Design {
    [corner, damping, 1.0, 0.0, 0.0]
}

impl Filter {
    fn is_on(&self) -> bool {
        self.design.at_rest().is_none_or(|design| design != transparent(design))
    }

    fn set(&mut self, design: Option<Design>, pacing: Pacing) {
        if let (Some(design), false) = (design, self.is_on()) {
            self.states.fill(State::default());
            self.design.set(transparent(design), Pacing::AtOnce);
        }
        self.design.set(design.unwrap_or(transparent(self.design.target())), pacing);
    }
}

impl Tone {
    pub fn new(rate: f64, channels: usize) -> Self {
        let filters = std::array::from_fn(|index| Filter {
            design: Ramp::new(transparent(Design::default()), ramp_s(index) * rate),
            states: vec![State::default(); channels.div_ceil(2)],
        });
        Self { in_use: false, filters: Box::new(filters), until_flush: FLUSH_PERIOD }
    }

    pub fn reset(&mut self) {
        self.filters.iter_mut().for_each(|filter| filter.set(None, Pacing::AtOnce));
        self.until_flush = FLUSH_PERIOD;
    }

    pub fn set(&mut self, designs: [Option<Design>; FILTERS], pacing: Pacing) {
        self.in_use |= designs.iter().any(Option::is_some);
        if self.in_use {
            self.filters.iter_mut().zip(designs).for_each(|(filter, it)| filter.set(it, pacing));
        }
    }

    pub fn next_event(&self) -> Option<usize> {
        self.filters
            .iter()
            .take_while(|_| self.in_use)
            .filter_map(|it| it.design.next_event())
            .min()
    }

    pub fn is_off(&self) -> bool {
        !self.in_use || !self.filters.iter().any(Filter::is_on)
    }

    #[inline]
    pub fn process(&mut self, channels: &mut [impl AsMut<[f32]>], piece: Range<usize>) {
        if self.in_use {
            self.process_all(channels, piece);
        }
    }

    fn process_all(&mut self, channels: &mut [impl AsMut<[f32]>], piece: Range<usize>) {
        let (mut on, mut count) = ([0; FILTERS], 0);
        for index in (0..FILTERS).filter(|&index| self.filters[index].is_on()) {
            (on[count], count) = (index, count + 1);
        }
        for group in on[..count].chunks(TOGETHER) {
            match *group {
                [a] => self.filter([a], channels, piece.clone()),
                [a, b] => self.filter([a, b], channels, piece.clone()),
                [a, b, c] => self.filter([a, b, c], channels, piece.clone()),
                [a, b, c, d] => self.filter([a, b, c, d], channels, piece.clone()),
                _ => {}
            }
        }
        self.in_use = count > 0;
        if self.in_use {
            self.until_flush = (self.until_flush + FLUSH_PERIOD - piece.len() % FLUSH_PERIOD - 1)
                % FLUSH_PERIOD
                + 1;
        }
    }

    /// Takes each frame through all of the filters `on`. A filter mostly waits for its own last
    /// result, so the others are nearly free.
    fn filter<const N: usize>(
        &mut self,
        on: [usize; N],
        channels: &mut [impl AsMut<[f32]>],
        piece: Range<usize>,
    ) {
        let (filters, mut until_flush) = (&mut *self.filters, self.until_flush);
        let moving = on.iter().any(|&index| filters[index].design.at_rest().is_none());
        let resting = on.map(|index| Coefficients::new(filters[index].design.target()));
        let mut start = piece.start;
        while start < piece.end {
            let length = until_flush.min(piece.end - start);
            let flush = length == until_flush;
            for (pair, channels) in channels.chunks_mut(2).enumerate() {
                let mut spare = [0.0; FLUSH_PERIOD];
                let mut channels =
                    channels.iter_mut().map(|each| &mut each.as_mut()[start..start + length]);
                let left = channels.next().unwrap_or_default();
                let right = channels.next().unwrap_or(&mut spare);
                let states = on.map(|index| filters[index].states[pair]);
                let states = if moving {
                    let at = |n: usize, frame| Coefficients::new(filters[on[n]].design.at(frame));
                    run(states, left, right, at)
                } else {
                    run(states, left, right, |n, _| resting[n])
                };
                for (index, state) in on.into_iter().zip(states) {
                    filters[index].states[pair] = if flush { state.flushed() } else { state };
                }
            }
            on.iter().for_each(|&index| filters[index].design.advance(length));
            until_flush = if flush { FLUSH_PERIOD } else { until_flush - length };
            start += length;
        }
    }
}

/// `coefficients` takes the number of a filter and that of a frame.
#[inline]
fn run<const N: usize>(
    mut states: [State; N],
    left: &mut [f32],
    right: &mut [f32],
    coefficients: impl Fn(usize, usize) -> Coefficients,
) -> [State; N] {
    for (frame, (left, right)) in left.iter_mut().zip(&mut *right).enumerate() {
        let mut pair = [f64::from(*left), f64::from(*right)];
        for (n, state) in states.iter_mut().enumerate() {
            pair = state.step(pair, coefficients(n, frame));
        }
        [*left, *right] = pair.map(|sample| sample as f32);
    }
    for channel in [left, right] {
        channel.iter_mut().for_each(|sample| *sample = flushed(*sample));
    }
    states
}

/// The weights of the input, the band state and the low state in each new state and in the output.
#[derive(Clone, Copy)]
struct Coefficients {
    band: [f64; 3],
    low: [f64; 3],
    out: [f64; 3],
}

impl Coefficients {
    #[inline]
    fn new([g, damping, direct, band, low]: Design) -> Self {
        let a = 1.0 / (1.0 + g * (g + damping));
        let (b, c) = (g * a, g * g * a);
        Self {
            band: [2.0 * b, 2.0 * a - 1.0, -2.0 * b],
            low: [2.0 * c, 2.0 * b, 1.0 - 2.0 * c],
            out: [direct + band * b + low * c, band * a + low * b, low * (1.0 - c) - band * b],
        }
    }
}

#[derive(Clone, Copy, Default)]
struct State {
    band: [f64; 2],
    low: [f64; 2],
}

impl State {
    #[inline]
    fn step(&mut self, input: [f64; 2], Coefficients { band, low, out }: Coefficients) -> [f64; 2] {
        let old = *self;
        let weigh = |[x, band, low]: [f64; 3]| -> [f64; 2] {
            std::array::from_fn(|i| x * input[i] + band * old.band[i] + low * old.low[i])
        };
        *self = Self { band: weigh(band), low: weigh(low) };
        weigh(out)
    }

    /// Ends a tail in exact zeros, and recovers from an overflow. Both states go together, because
    /// either would hardly decay without the other; but a constant input starves `band` alone.
    fn flushed(mut self) -> Self {
        for (band, low) in self.band.iter_mut().zip(&mut self.low) {
            if !(f64::from(FAINTEST)..f64::INFINITY).contains(&(band.abs() + low.abs())) {
                (*band, *low) = (0.0, 0.0);
            } else if band.abs() < f64::from(FAINTEST).powi(2) {
                *band = 0.0;
            }
        }
        self
    }
}
