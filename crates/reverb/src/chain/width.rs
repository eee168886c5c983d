//! Width and Input Width: how far channels differ from each other.

use super::fade::{Pacing, RAMP_S, Ramp};
use crate::bus::Bus;

pub struct Width {
    ramp: Ramp<1>,
    spread: Spread,
}

enum Spread {
    /// The difference within each of these pairs.
    Pairs(Vec<[usize; 2]>),
    /// The difference of each of these channels from their mean.
    AroundMean(Vec<usize>),
    /// All of an ambisonic field but W.
    Directions,
}

impl Width {
    /// Between each speaker and its mirror image. It leaves an ambisonic field alone.
    pub fn of_sides(rate: f64, bus: Bus) -> Self {
        let lefts = bus.full_range().filter(|(_, speaker)| speaker.side() > 0.0);
        let pairs =
            lefts.filter_map(|(left, speaker)| Some([left, bus.channel_of(speaker.mirrored())?]));
        Self { ramp: Ramp::new([1.0], RAMP_S * rate), spread: Spread::Pairs(pairs.collect()) }
    }

    /// Among all channels, so that 0 is mono.
    pub fn of_whole(rate: f64, bus: Bus) -> Self {
        let sides = Self::of_sides(rate, bus);
        let spread = match bus.ambisonic_order() {
            Some(_) => Spread::Directions,
            None if bus.is_spatial() => {
                Spread::AroundMean(bus.full_range().map(|it| it.0).collect())
            }
            None => sides.spread,
        };
        Self { spread, ..sides }
    }

    pub fn set(&mut self, percent: f32, pacing: Pacing) {
        self.ramp.set([f64::from(percent) / 100.0], pacing);
    }

    pub fn next_event(&self) -> Option<usize> {
        self.ramp.next_event()
    }

    pub fn is_off(&self) -> bool {
        self.ramp.at_rest() == Some([1.0])
    }

    #[inline]
    pub fn process(&mut self, channels: &mut [Vec<f32>], frames: usize) {
        match self.ramp.at_rest() {
            Some([1.0]) => {}
            Some([width]) => self.spread.scale(channels, frames, |_| width as f32),
            None => {
                // Once it is back at 1 it changes no bit, wherever the piece ends.
                let until = self.ramp.next_event().filter(|_| self.ramp.target() == [1.0]);
                let frames = frames.min(until.unwrap_or(frames));
                self.spread.scale(channels, frames, |frame| self.ramp.at(frame)[0] as f32);
            }
        }
        self.ramp.advance(frames);
    }
}

impl Spread {
    fn scale(&self, channels: &mut [Vec<f32>], frames: usize, width_at: impl Fn(usize) -> f32) {
        match self {
            Self::Pairs(pairs) => {
                for &pair in pairs {
                    let Ok([left, right]) = channels.get_disjoint_mut(pair) else { continue };
                    for (frame, (left, right)) in left[..frames].iter_mut().zip(right).enumerate() {
                        let (mid, side) =
                            (0.5 * (*left + *right), 0.5 * width_at(frame) * (*left - *right));
                        (*left, *right) = (mid + side, mid - side);
                    }
                }
            }
            Self::AroundMean(group) => (0..frames).for_each(|frame| {
                let sum: f32 = group.iter().map(|&channel| channels[channel][frame]).sum();
                let (mean, width) = (sum / group.len() as f32, width_at(frame));
                for &channel in group {
                    channels[channel][frame] = mean + width * (channels[channel][frame] - mean);
                }
            }),
            Self::Directions => {
                for channel in channels.iter_mut().skip(1) {
                    channel[..frames]
                        .iter_mut()
                        .enumerate()
                        .for_each(|(frame, x)| *x *= width_at(frame));
                }
            }
        }
    }
}
