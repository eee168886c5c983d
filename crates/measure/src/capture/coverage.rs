//! Which frequencies an excitation covers, and whether it plays them one after another.

use overhall_reverb::dsp::{Fourier, power, quick_size};

use super::bands::{Bands, PER_OCTAVE};
use crate::Cause;

/// The band ends where the power falls under this share of what came before.
const EDGE_POWER: f64 = 0.05;
/// How fast the power may fall without that being an edge, as a power of the frequency: 3 dB per
/// octave towards the bass, and 12 towards the treble.
const SLOPES: (i32, i32) = (1, 4);
/// A median over this many bands to either side hides a held note or a marker's beep.
const MEDIAN_REACH: usize = 4;
const MIN_OCTAVES: usize = 2;
/// A band counts towards those octaves with this share of the strongest one's energy.
const PRESENT: f64 = 1e-4;
/// A sweep plays each band within this share of its length, as a standard deviation.
const SWEEP_SPREAD: f64 = 0.1;

pub struct Coverage {
    pub bands: Bands,
    /// The mean power of each band's bins.
    pub powers: Vec<f64>,
    /// It plays one frequency after another, unlike noise or music.
    pub is_sweep: bool,
    /// A band in the midst of those that are covered.
    pub middle: usize,
    edges: [Edge; 2],
}

struct Edge {
    /// The outermost band at full power, and the outermost that is covered.
    full: usize,
    last: usize,
    /// The power under which a bin beyond `full` is not covered.
    power: f64,
}

impl Coverage {
    pub fn new(samples: &[f32], rate: f64) -> Result<Self, Cause> {
        let (frames, bands) = (samples.len() as f64, Bands::new(rate, samples.len()));
        let fourier = Fourier::<f32>::new(quick_size(samples.len()));
        let bin_hz = rate / fourier.size() as f64;
        let bins = fourier.forward(samples.iter().copied());
        let powers = bands.means(bin_hz, |bin| power(&bins[bin]));
        let energy = |powers: &[f64], band: usize| powers[band] * bands.centre_hz(band);
        let strongest = |powers: &[f64]| {
            (0..powers.len()).max_by(|&a, &b| energy(powers, a).total_cmp(&energy(powers, b)))
        };
        let least = strongest(&powers).map_or(0.0, |band| PRESENT * energy(&powers, band));
        let present: Vec<_> = (0..powers.len()).filter(|&it| energy(&powers, it) > least).collect();
        if present.len() < MIN_OCTAVES * PER_OCTAVE {
            return Err(Cause::NarrowSweep { octaves: MIN_OCTAVES });
        }

        // Weighting the samples by their time gives the moments of each band's arrival.
        let timed = (0..).zip(samples).map(|(frame, &x)| x * (f64::from(frame) / frames) as f32);
        let timed = fourier.forward(timed);
        let first = bands.means(bin_hz, |bin| {
            let (a, b) = (timed[bin], bins[bin]);
            f64::from(a.re) * f64::from(b.re) + f64::from(a.im) * f64::from(b.im)
        });
        let second = bands.means(bin_hz, |bin| power(&timed[bin]));
        let mean = |sums: &[f64], band: usize| sums[band] / powers[band].max(f64::MIN_POSITIVE);
        let is_brief = |&&band: &&usize| {
            mean(&second, band) - mean(&first, band).powi(2) < SWEEP_SPREAD.powi(2)
        };
        let is_sweep = 2 * present.iter().filter(is_brief).count() > present.len();

        let levels = medians(&powers);
        let middle = strongest(&levels).unwrap_or(0);
        let edges = [
            Edge::find(&bands, &levels, middle, (0..middle).rev(), SLOPES.0),
            Edge::find(&bands, &levels, middle, middle + 1..levels.len(), SLOPES.1),
        ];
        Ok(Self { bands, powers, is_sweep, middle, edges })
    }

    pub fn band_hz(&self) -> (f64, f64) {
        self.bands.span_hz(self.edges[0].last, self.edges[1].last)
    }

    /// From 1 for a bin within the band, to 0 for one beyond its edges.
    pub fn of_bin(&self, hz: f64, power: f64) -> f64 {
        let [low, high] = &self.edges;
        let edge = match hz {
            _ if hz < self.bands.centre_hz(low.full) => low,
            _ if hz > self.bands.centre_hz(high.full) => high,
            _ => return 1.0,
        };
        if power > 0.0 { 1.0 / (1.0 + (edge.power / power).powi(4)) } else { 0.0 }
    }
}

impl Edge {
    fn find(
        bands: &Bands,
        levels: &[f64],
        middle: usize,
        outwards: impl Iterator<Item = usize>,
        slope: i32,
    ) -> Self {
        let (mut full, mut last, mut expected) = (middle, middle, levels[middle]);
        for band in outwards {
            let ratio = bands.centre_hz(band) / bands.centre_hz(last);
            expected = levels[band].max(expected * ratio.min(1.0 / ratio).powi(slope));
            if levels[band] < EDGE_POWER * expected {
                break;
            }
            last = band;
            if levels[band] > 0.5 * expected {
                full = band;
            }
        }
        Self { full, last, power: EDGE_POWER * expected }
    }
}

fn medians(values: &[f64]) -> Vec<f64> {
    let median = |index: usize| {
        let reach = MEDIAN_REACH.min(index).min(values.len() - 1 - index);
        let mut near = values[index - reach..=index + reach].to_vec();
        *near.select_nth_unstable_by(reach, f64::total_cmp).1
    };
    (0..values.len()).map(median).collect()
}
