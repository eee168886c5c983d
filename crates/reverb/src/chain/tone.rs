//! Low Cut, High Cut, Bass and Treble: four second-order state-variable filters in series.
//!
//!   out = direct × in + band × band-pass(in) + low × low-pass(in)
//!
//! The integrators are trapezoidal, so a filter stays stable and quiet while its coefficients move.
//! One that is switched off ramps to `out = in`, and is then skipped.

use std::f64::consts::{PI, SQRT_2};

use super::fade::{Pacing, RAMP_S, Ramp};
use super::sample::{FAINTEST, flushed, gain_of_db};
use crate::settings::{Setting, Settings};

const FILTERS: [Setting; 4] = [Setting::LowCut, Setting::HighCut, Setting::Bass, Setting::Treble];
const BASS_HZ: f64 = 250.0;
const TREBLE_HZ: f64 = 4000.0;

/// Butterworth: a cut is 3 dB down at its frequency, and a shelf does not overshoot.
const DAMPING: f64 = SQRT_2;

/// The highest corner, as a share of the rate. A High Cut above it has nothing to remove.
const HIGHEST_CORNER: f64 = 0.49;

/// A filter's ringing counts as tail until it has fallen by 140 dB.
const TAIL_FLOOR: f64 = 1e-7;

/// Frames between checks of the state; too few for any decay from `FAINTEST` to a denormal f64.
const FLUSH_PERIOD: usize = 64;

/// The warped corner tan(π f / rate), then the direct, band and low gains.
type Design = [f64; 4];

/// `None` when the filter changes nothing.
fn design(filter: Setting, settings: &Settings, rate: f64) -> Option<Design> {
    if settings.is_default(filter) {
        return None;
    }
    let value = settings.get(filter);
    let warped = |hz: f64| (PI * (hz / rate).min(HIGHEST_CORNER)).tan();
    match filter {
        Setting::LowCut => Some([warped(value.into()), 1.0, -DAMPING, -1.0]),
        Setting::HighCut => (f64::from(value) < HIGHEST_CORNER * rate)
            .then(|| [warped(value.into()), 0.0, 0.0, 1.0]),
        _ => {
            let gain = gain_of_db(value);
            let half = gain.sqrt();
            Some(if filter == Setting::Bass {
                [warped(BASS_HZ) / half.sqrt(), 1.0, DAMPING * (half - 1.0), gain - 1.0]
            } else {
                [warped(TREBLE_HZ) * half.sqrt(), gain, DAMPING * (half - gain), 1.0 - gain]
            })
        }
    }
}

fn designs(settings: &Settings, rate: f64) -> impl Iterator<Item = Design> {
    FILTERS.into_iter().filter_map(move |filter| design(filter, settings, rate))
}

/// The gain of Low Cut, High Cut, Bass and Treble together, at a frequency up to half the rate.
pub fn tone_gain_db(settings: &Settings, rate: f64, hz: f64) -> f64 {
    let warped = (PI * (hz / rate).min(0.5)).tan();
    let power: f64 = designs(settings, rate)
        .map(|[corner, direct, band, low]| {
            let x = warped / corner;
            let (real, imaginary) = (1.0 - x * x, DAMPING * x);
            let above = (direct * real + low).powi(2) + (direct * imaginary + band * x).powi(2);
            above / (real * real + imaginary * imaginary)
        })
        .product();
    10.0 * power.max(f64::MIN_POSITIVE).log10()
}

/// How long the filters ring.
pub fn tail_frames(settings: &Settings, rate: f64) -> usize {
    designs(settings, rate)
        .map(|[g, ..]| {
            let pole_squared = (1.0 + g * (g - DAMPING)) / (1.0 + g * (g + DAMPING));
            (2.0 * TAIL_FLOOR.ln() / pole_squared.ln()).ceil() as usize
        })
        .sum()
}

pub struct Tone {
    rate: f64,
    filters: [Filter; FILTERS.len()],
}

impl Tone {
    pub fn new(rate: f64, channels: usize) -> Self {
        let filters = FILTERS.map(|_| Filter {
            design: Ramp::new([1.0, 1.0, 0.0, 0.0], RAMP_S * rate),
            running: false,
            states: vec![State::default(); channels.div_ceil(2)],
            until_flush: FLUSH_PERIOD,
        });
        Self { rate, filters }
    }

    pub fn reset(&mut self) {
        self.filters.iter_mut().for_each(|filter| filter.running = false);
    }

    pub fn set(&mut self, settings: &Settings, pacing: Pacing) {
        for (filter, setting) in self.filters.iter_mut().zip(FILTERS) {
            filter.set(design(setting, settings, self.rate), pacing);
        }
    }

    pub fn next_event(&self) -> Option<usize> {
        let running = self.filters.iter().filter(|filter| filter.running);
        running.filter_map(|filter| filter.design.next_event()).min()
    }

    #[inline]
    pub fn process(&mut self, wet: &mut [Vec<f32>], frames: usize) {
        for filter in self.filters.iter_mut().filter(|filter| filter.running) {
            filter.process(wet, frames);
        }
    }
}

struct Filter {
    design: Ramp<4>,
    running: bool,
    /// One for each pair of channels, which share a vector.
    states: Vec<State>,
    until_flush: usize,
}

fn transparent([corner, ..]: Design) -> Design {
    [corner, 1.0, 0.0, 0.0]
}

impl Filter {
    fn set(&mut self, design: Option<Design>, pacing: Pacing) {
        if let (Some(design), false) = (design, self.running) {
            self.running = true;
            self.states.fill(State::default());
            self.until_flush = FLUSH_PERIOD;
            self.design.set(transparent(design), Pacing::AtOnce);
        }
        self.design.set(design.unwrap_or(transparent(self.design.target())), pacing);
    }

    fn process(&mut self, wet: &mut [Vec<f32>], frames: usize) {
        let resting = self.design.at_rest().map(Coefficients::new);
        let mut start = 0;
        while start < frames {
            let length = self.until_flush.min(frames - start);
            for (pair, state) in wet.chunks_mut(2).zip(&mut self.states) {
                let mut spare = [0.0; FLUSH_PERIOD];
                let mut pair = pair.iter_mut().map(|channel| &mut channel[start..start + length]);
                let left = pair.next().unwrap_or_default();
                let right = pair.next().unwrap_or(&mut spare);
                match resting {
                    Some(coefficients) => state.run(left, right, |_| coefficients),
                    None => state.run(left, right, |at| Coefficients::new(self.design.at(at))),
                }
            }
            start += length;
            self.design.advance(length);
            self.until_flush -= length;
            if self.until_flush == 0 {
                self.until_flush = FLUSH_PERIOD;
                self.states.iter_mut().for_each(State::flush);
            }
        }
        self.running = self.design.at_rest().is_none_or(|design| design != transparent(design));
    }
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
    fn new([g, direct, band, low]: Design) -> Self {
        let a = 1.0 / (1.0 + g * (g + DAMPING));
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
    fn run(&mut self, left: &mut [f32], right: &mut [f32], at: impl Fn(usize) -> Coefficients) {
        let mut state = *self;
        for (frame, (left, right)) in left.iter_mut().zip(right).enumerate() {
            let input = [f64::from(*left), f64::from(*right)];
            let weigh = |[x, band, low]: [f64; 3]| -> [f64; 2] {
                std::array::from_fn(|i| x * input[i] + band * state.band[i] + low * state.low[i])
            };
            let Coefficients { band, low, out } = at(frame);
            [*left, *right] = weigh(out).map(|sample| flushed(sample as f32));
            state = Self { band: weigh(band), low: weigh(low) };
        }
        *self = state;
    }

    /// Ends a tail in exact zeros, and recovers from an overflow. Both states go together, because
    /// either would hardly decay without the other; but a constant input starves `band` alone.
    fn flush(&mut self) {
        for (band, low) in self.band.iter_mut().zip(&mut self.low) {
            if !(f64::from(FAINTEST)..f64::INFINITY).contains(&(band.abs() + low.abs())) {
                (*band, *low) = (0.0, 0.0);
            } else if band.abs() < f64::from(FAINTEST).powi(2) {
                *band = 0.0;
            }
        }
    }
}
