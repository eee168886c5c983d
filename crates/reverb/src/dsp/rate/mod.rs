//! Sample-rate conversion.
//!
//! [`convert`] and [`Converter`] hold a fixed ratio, are flat to 90 % of the lower Nyquist
//! frequency, let nothing alias, and allocate. [`Resampler`] is for the audio thread, and follows a
//! ratio that moves.

mod filter;
mod kernel;
mod resampler;

pub(crate) use filter::Filter;
pub(crate) use kernel::Kernel;
pub use resampler::Resampler;

/// A whole signal at another rate, with its level and its timing.
pub fn convert(samples: &[f32], from_hz: f64, to_hz: f64) -> Vec<f32> {
    let (mut converter, mut out) = (Converter::new(1, from_hz, to_hz), [Vec::new()]);
    converter.push(&[samples], &mut out);
    converter.finish(&mut out);
    let [out] = out;
    out
}

/// The same for a stream, in flat memory. It adds no delay: it holds back the frames that it cannot
/// know yet. Pieces of a few thousand frames or more are quickest.
pub struct Converter {
    /// `None` if the rates are the same.
    filter: Option<Filter>,
    rates_hz: (f64, f64),
    /// The input from frame `first` on.
    kept: Vec<Vec<f32>>,
    first: i64,
    given: i64,
}

impl Converter {
    pub fn new(channels: usize, from_hz: f64, to_hz: f64) -> Self {
        let filter = (from_hz != to_hz).then(|| {
            Filter::new(Kernel::linear_phase(), from_hz, to_hz, from_hz.min(to_hz), 0.0).for_audio()
        });
        let kept = vec![Vec::new(); channels];
        Self { filter, rates_hz: (from_hz, to_hz), kept, first: 0, given: 0 }
    }

    /// Takes the next frames of each channel, and appends to `out` those that are now known.
    pub fn push(&mut self, channels: &[impl AsRef<[f32]>], out: &mut [Vec<f32>]) {
        let Some(filter) = &self.filter else {
            return out.iter_mut().zip(channels).for_each(|(out, new)| out.extend(new.as_ref()));
        };
        let reach = filter.input_reach();
        self.kept.iter_mut().zip(channels).for_each(|(kept, new)| kept.extend(new.as_ref()));
        self.give(reach, out);
        let (from_hz, to_hz) = self.rates_hz;
        let first = ((self.given as f64 * from_hz / to_hz) as i64 - reach).max(self.first);
        self.kept.iter_mut().for_each(|kept| drop(kept.drain(..(first - self.first) as usize)));
        self.first = first;
    }

    /// Appends the rest. The whole then lasts as long as the input, rounded up to a frame.
    pub fn finish(&mut self, out: &mut [Vec<f32>]) {
        self.give(0, out);
    }

    fn give(&mut self, held_back: i64, out: &mut [Vec<f32>]) {
        let (Some(filter), Some(kept)) = (&self.filter, self.kept.first()) else { return };
        let (from_hz, to_hz) = self.rates_hz;
        let known = self.first + kept.len() as i64 - held_back;
        let end = ((known as f64 * to_hz / from_hz).ceil() as i64).max(self.given);
        for (kept, out) in self.kept.iter().zip(out) {
            for piece in filter.pieces(self.given..end) {
                filter.run(kept, self.first, piece, out);
            }
        }
        self.given = end;
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    fn tone(hz: f64, rate: f64) -> Vec<f32> {
        (0..rate as u32 / 2)
            .map(|frame| (TAU * hz * f64::from(frame) / rate).sin() as f32)
            .collect()
    }

    fn worst(a: &[f32], b: &[f32]) -> f32 {
        assert_eq!(a.len(), b.len());
        a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
    }

    #[test]
    fn tones_keep_level_and_timing_and_nothing_aliases() {
        for (from, to) in [(44_100.0, 48_000.0), (96_000.0, 44_100.0), (48_000.0, 48_000.0)] {
            for hz in [100.0, 19_000.0] {
                let (got, truth) = (convert(&tone(hz, from), from, to), tone(hz, to));
                let inner = 200..truth.len() - 200;
                assert_eq!(got.len(), truth.len());
                assert!(
                    worst(&got[inner.clone()], &truth[inner]) < 3e-6,
                    "{hz} Hz, {from} to {to}"
                );
            }
        }
        let aliased = convert(&tone(22_100.0, 96_000.0), 96_000.0, 44_100.0);
        assert!(worst(&aliased[200..20_200], &[0.0; 20_000]) < 3e-6);
    }

    #[test]
    fn a_stream_in_any_pieces_is_the_whole() {
        let mut random = fastrand::Rng::with_seed(1);
        for (from, to) in [(8000.0, 48_000.0), (192_000.0, 44_100.0)] {
            let input: Vec<f32> = (0..20_000).map(|_| random.f32() - 0.5).collect();
            let (mut converter, mut out) = (Converter::new(1, from, to), [Vec::new()]);
            let mut rest = &input[..];
            while !rest.is_empty() {
                let (piece, after) = rest.split_at(random.usize(..900).min(rest.len()));
                converter.push(&[piece], &mut out);
                assert!(converter.kept[0].len() < 4000);
                rest = after;
            }
            converter.finish(&mut out);
            assert!(worst(&out[0], &convert(&input, from, to)) < 2e-6);
        }
    }
}
