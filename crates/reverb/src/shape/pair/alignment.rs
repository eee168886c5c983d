//! Where the sum of two responses has holes, and the delay and polarity that leave the shallowest.
//!
//! In a band, the sum has the power `Pa + Pb + 2 Re Σ A B*`, and at best `(√Pa + √Pb)²`. A hole is
//! the one against the other. Only the last term depends on B's delay, and for all whole delays at
//! once it is the band's cross-correlation.

use std::f64::consts::TAU;
use std::ops::Range;

use crate::analysis::onset;
use crate::dsp::{Complex64, Fourier};
use crate::shape::taps::Taps;

/// The third octaves from 100 Hz to 5 kHz, counted from 1 kHz.
const BANDS: Range<i32> = -10..8;
/// Only this much from the onset is compared, since tails do not cancel.
const COMPARED_S: f64 = 0.6;
/// Delays are tried this far around the one that makes the onsets meet.
const SEARCH_S: f64 = 0.02;
/// Of two delays that leave like holes, the one nearer to that is heard as one sound.
const COST_DB_PER_S: f64 = 30.0;
/// How much the mean hole counts beside the deepest.
const MEAN_SHARE: f64 = 0.05;
const CANDIDATES: usize = 6;
/// A smaller gain is not worth moving anything for.
const LEAST_GAIN_DB: f64 = 0.05;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Alignment {
    /// Of B. A negative one delays A.
    pub delay_frames: f64,
    pub inverted: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hole {
    pub hz: f64,
    pub depth_db: f64,
}

struct Band {
    hz: f64,
    bins: Range<usize>,
    powers: [f64; 2],
}

/// Two responses at one rate, band by band.
pub struct Comparison {
    fourier: Fourier,
    /// A B*, over all their common paths, of the parts that are compared.
    cross: Vec<Complex64>,
    bands: Vec<Band>,
    /// The delay that makes the compared parts begin together, and the onsets meet.
    start_delay: f64,
    onset_delay: f64,
    rate: f64,
}

impl Comparison {
    pub fn transform_size(rate: f64) -> usize {
        ((2.0 * COMPARED_S * rate) as usize).next_power_of_two()
    }

    pub fn new(a: &Taps, b: &Taps) -> Self {
        let (rate, fourier) = (a.rate, Fourier::<f64>::new(Self::transform_size(a.rate)));
        let starts =
            [a, b].map(|taps| onset(&taps.channels).saturating_sub((SEARCH_S * rate) as usize));
        let bin =
            |hz: f64| ((hz / rate * fourier.size() as f64).ceil() as usize).min(fourier.size() / 2);
        let mut bands: Vec<_> = BANDS
            .map(|n| {
                let edge = |half: f64| 1e3 * 2f64.powf((f64::from(n) + half) / 3.0);
                Band { hz: edge(0.0), bins: bin(edge(-0.5))..bin(edge(0.5)), powers: [0.0; 2] }
            })
            .collect();
        let mut cross = vec![Complex64::ZERO; fourier.size() / 2 + 1];
        for (input, output) in a.routes_with(b) {
            let spectra = [(a, starts[0]), (b, starts[1])].map(|(taps, start)| {
                let path = taps.path(input, output).unwrap_or_default().iter().skip(start);
                fourier.forward(path.take((COMPARED_S * rate) as usize).copied())
            });
            for band in &mut bands {
                for bin in band.bins.clone() {
                    cross[bin] += spectra[0][bin] * spectra[1][bin].conj();
                    (0..2).for_each(|side| band.powers[side] += spectra[side][bin].norm_sqr());
                }
            }
        }
        bands.retain(|band| band.powers.iter().all(|&power| power > 0.0));
        let start_delay = starts[0] as f64 - starts[1] as f64;
        let onset_delay = onset(&a.channels) as f64 - onset(&b.channels) as f64;
        Self { fourier, cross, bands, start_delay, onset_delay, rate }
    }

    pub fn deepest_hole(&self, alignment: Alignment) -> Option<Hole> {
        let holes = self.bands.iter().map(|band| Hole {
            hz: band.hz,
            depth_db: depth_db(band, self.cross_term(band, alignment), 1.0),
        });
        holes.max_by(|a, b| a.depth_db.total_cmp(&b.depth_db))
    }

    /// Whether flipping B would leave a much shallower hole.
    pub fn cancels(&self) -> bool {
        let [plain, flipped] =
            [false, true].map(|inverted| self.depth_db(Alignment { delay_frames: 0.0, inverted }));
        plain > flipped + 10.0
    }

    pub fn depth_db(&self, alignment: Alignment) -> f64 {
        self.deepest_hole(alignment).map_or(0.0, |hole| hole.depth_db)
    }

    /// It is the best with a further gain of `balance` on B, so that it can stay put while Blend
    /// moves. It is used only if it also helps the two as they stand.
    pub fn best(&self, balance: f64) -> Alignment {
        let cost = |alignment: Alignment, terms: &mut dyn Iterator<Item = f64>| {
            let depths =
                self.bands.iter().zip(terms).map(|(band, term)| depth_db(band, term, balance));
            let (deepest, sum) =
                depths.fold((0.0, 0.0), |(most, sum), it| (it.max(most), sum + it));
            let distance_s = (alignment.delay_frames - self.onset_delay).abs() / self.rate;
            deepest + MEAN_SHARE * sum / BANDS.len() as f64 + COST_DB_PER_S * distance_s
        };
        let exact =
            |it: Alignment| cost(it, &mut self.bands.iter().map(|band| self.cross_term(band, it)));

        let reach = (SEARCH_S * self.rate) as isize;
        let correlations: Vec<_> =
            self.bands.iter().map(|band| self.correlation(band, reach)).collect();
        let mut candidates = Vec::new();
        for (inverted, sign) in [(false, 1.0), (true, -1.0)] {
            let at = |index: usize| {
                let delay_frames = self.onset_delay + index as f64 - reach as f64;
                let alignment = Alignment { delay_frames, inverted };
                (cost(alignment, &mut correlations.iter().map(|it| sign * it[index])), alignment)
            };
            let costs: Vec<_> = (0..=2 * reach as usize).map(at).collect();
            let is_dip =
                |[before, here, after]: &&[(f64, _); 3]| here.0 <= before.0 && here.0 <= after.0;
            candidates.extend(costs.array_windows().filter(is_dip).map(|three| three[1]));
        }
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        let refined = candidates.iter().take(CANDIDATES).map(|&(_, mut best)| {
            let mut least = exact(best);
            for step in (1..8).map(|halvings| 0.5f64.powi(halvings)) {
                for delay_frames in [best.delay_frames - step, best.delay_frames + step] {
                    let near = Alignment { delay_frames, ..best };
                    let cost = exact(near);
                    if cost < least {
                        (least, best) = (cost, near);
                    }
                }
            }
            (least, best)
        });
        let best = refined.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, best)| best);
        best.filter(|&best| {
            self.depth_db(best) + LEAST_GAIN_DB < self.depth_db(Alignment::default())
        })
        .unwrap_or_default()
    }

    /// Re Σ A B* in a band, with B delayed.
    fn cross_term(&self, band: &Band, Alignment { delay_frames, inverted }: Alignment) -> f64 {
        let (size, delay) = (self.fourier.size() as f64, delay_frames - self.start_delay);
        // So far apart, the compared parts do not meet.
        if delay.abs() > size / 2.0 {
            return 0.0;
        }
        let turn = |bins: f64| Complex64::from_polar(1.0, TAU * bins * delay / size);
        let step = turn(1.0);
        let sum = self.cross[band.bins.clone()]
            .iter()
            .rev()
            .fold(Complex64::ZERO, |sum, bin| sum * step + bin);
        (sum * turn(band.bins.start as f64)).re * if inverted { -1.0 } else { 1.0 }
    }

    /// [`Self::cross_term`] for each whole delay within `reach` of the onsets' meeting.
    fn correlation(&self, band: &Band, reach: isize) -> Vec<f64> {
        let mut bins = vec![Complex64::ZERO; self.cross.len()];
        bins[band.bins.clone()].copy_from_slice(&self.cross[band.bins.clone()]);
        let (all, size) = (self.fourier.inverse(bins), self.fourier.size() as isize);
        let middle = (self.onset_delay - self.start_delay) as isize;
        (middle - reach..=middle + reach)
            .map(|lag| all[lag.rem_euclid(size) as usize] * size as f64 / 2.0)
            .collect()
    }
}

fn depth_db(band: &Band, cross_term: f64, balance: f64) -> f64 {
    let [a, b] = [band.powers[0], band.powers[1] * balance * balance];
    let share = (a + b + 2.0 * balance * cross_term) / (a.sqrt() + b.sqrt()).powi(2);
    -10.0 * share.max(1e-12).log10()
}
