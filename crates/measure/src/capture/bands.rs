//! Smooths a spectrum into twelfths of an octave, and spreads it out again.

pub const PER_OCTAVE: usize = 12;
const LOWEST_HZ: f64 = 4.0;

pub struct Bands {
    /// Where each band starts, and then the Nyquist frequency.
    edges_hz: Vec<f64>,
}

impl Bands {
    /// A band is at least four times as wide as a signal of `frames` can resolve.
    pub fn new(rate: f64, frames: usize) -> Self {
        let (least_hz, nyquist_hz) = (4.0 * rate / frames as f64, rate / 2.0);
        let next = |hz: f64| (hz * (1.0 / PER_OCTAVE as f64).exp2()).max(hz + least_hz);
        let edges = std::iter::successors(Some(LOWEST_HZ), |&hz| Some(next(hz)));
        let mut edges_hz: Vec<f64> = edges.take_while(|&hz| hz + least_hz <= nyquist_hz).collect();
        edges_hz.push(nyquist_hz);
        Self { edges_hz }
    }

    pub fn count(&self) -> usize {
        self.edges_hz.len() - 1
    }

    pub fn centre_hz(&self, band: usize) -> f64 {
        self.edges_hz[band].midpoint(self.edges_hz[band + 1])
    }

    /// From the start of the first band to the end of the last.
    pub fn span_hz(&self, first: usize, last: usize) -> (f64, f64) {
        (self.edges_hz[first], self.edges_hz[last + 1])
    }

    /// The mean of `value` over each band's bins.
    pub fn means(&self, bin_hz: f64, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mean = |edges: &[f64]| {
            let bins = (edges[0] / bin_hz) as usize..(edges[1] / bin_hz) as usize;
            bins.clone().map(&value).sum::<f64>() / bins.len().max(1) as f64
        };
        self.edges_hz.windows(2).map(mean).collect()
    }

    /// A value for every bin from 0 Hz on, on straight lines between the bands' centres.
    pub fn spread(&self, values: &[f64], bin_hz: f64) -> impl Iterator<Item = f64> {
        let mut band = 0;
        (0..).map(move |bin: u32| {
            let hz = f64::from(bin) * bin_hz;
            while band + 2 < values.len() && self.centre_hz(band + 1) < hz {
                band += 1;
            }
            let (below_hz, above_hz) = (self.centre_hz(band), self.centre_hz(band + 1));
            let share = ((hz - below_hz) / (above_hz - below_hz)).clamp(0.0, 1.0);
            values[band] * (1.0 - share) + values[band + 1] * share
        })
    }
}
