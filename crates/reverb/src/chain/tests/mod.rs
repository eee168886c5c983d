//! The chain measured from outside, around a short FIR filter in place of the engine.

mod buses;
mod controls;
mod exactness;
mod placing;
mod smoothness;
mod tone;

use std::f64::consts::TAU;

use overhall_testing::noise;

use super::{Chain, DelayCapacity, DryPath, align_frames, tail_frames};
use crate::Controls;
use crate::settings::{Setting, Settings};
use crate::shape::Format;
use overhall_testing::outside_band_db;

const RATE: usize = 48_000;
const STEREO: Format = Format::plain(RATE as f64, 2, 2);

type Signal = Vec<Vec<f32>>;

fn late_by(delay: usize) -> DryPath {
    DryPath { delay, passes_lfe: true, ..DryPath::default() }
}

/// A chain around an FIR filter that takes output `n` from input `n % inputs`.
struct Rig {
    chain: Chain,
    format: Format,
    taps: Vec<f32>,
    response_delay: usize,
    /// All that was sent to the convolution.
    sent: Signal,
}

impl Rig {
    fn new(format: Format, taps: &[f32], response_delay: usize) -> Self {
        let capacity = DelayCapacity { align: 4096, predelay: (3.0 * format.rate) as usize };
        let (chain, sent) = (Chain::new(format, 256, capacity), vec![Vec::new(); format.inputs()]);
        Self { chain, format, taps: taps.to_vec(), response_delay, sent }
    }

    fn identity() -> Self {
        Self::new(STEREO, &[1.0], 0)
    }

    fn run(&mut self, input: &Signal, controls: Controls) -> Signal {
        self.automate(input, &[(0, controls)], || usize::MAX)
    }

    /// Each of `events` holds from its frame on; the first is at frame 0.
    fn automate(
        &mut self,
        input: &Signal,
        events: &[(usize, Controls)],
        mut block_frames: impl FnMut() -> usize,
    ) -> Signal {
        let frames = input[0].len();
        let mut signal = input.clone();
        signal.resize(self.format.inputs().max(self.format.outputs()), vec![f32::NAN; frames]);
        for (index, (start, controls)) in events.iter().enumerate() {
            let (mut start, end) = (*start, events.get(index + 1).map_or(frames, |next| next.0));
            while start < end {
                let length = block_frames().min(end - start);
                let mut block: Vec<_> =
                    signal.iter_mut().map(|channel| &mut channel[start..start + length]).collect();
                self.process(&mut block, controls);
                start += length;
            }
        }
        signal.truncate(self.format.outputs());
        signal
    }

    fn process(&mut self, block: &mut [&mut [f32]], controls: &Controls) {
        let dry = late_by(self.response_delay);
        self.chain.process(block, &[], controls, dry, |send, wet, frames| {
            for (all, new) in self.sent.iter_mut().zip(send) {
                all.extend(&new[..frames]);
            }
            for (wet, all) in wet.iter_mut().zip(self.sent.iter().cycle()) {
                for (out, end) in wet[..frames].iter_mut().zip(all.len() - frames..) {
                    *out = all[..=end].iter().rev().zip(&self.taps).map(|(x, tap)| x * tap).sum();
                }
            }
        });
    }
}

/// Mix at 100 %, and then these values.
fn wet(values: &[(Setting, f32)]) -> Controls {
    let start = Settings::default().with(Setting::Mix, 100.0);
    values.iter().fold(start, |settings, &(each, value)| settings.with(each, value)).into()
}

fn bypassed(controls: Controls) -> Controls {
    Controls { bypass: true, ..controls }
}

/// Align both shapes the response and delays the dry signal.
fn live_settings() -> impl Iterator<Item = Setting> {
    Setting::ALL.into_iter().filter(|&each| !each.spec().shapes || each == Setting::Align)
}

/// Stereo, with the right channel a radian ahead.
fn sine(hz: f64, amplitude: f64, frames: usize) -> Signal {
    let at = |frame, phase: f64| amplitude * (TAU * hz * frame as f64 / STEREO.rate + phase).sin();
    [0.0, 1.0].map(|phase| (0..frames).map(|frame| at(frame, phase) as f32).collect()).into()
}

fn padded(mut signal: Signal, silent_frames: usize) -> Signal {
    signal.iter_mut().for_each(|channel| channel.resize(channel.len() + silent_frames, 0.0));
    signal
}

fn level_db(samples: &[f32]) -> f64 {
    let energy: f64 = samples.iter().map(|&sample| f64::from(sample).powi(2)).sum();
    10.0 * (energy / samples.len() as f64).log10()
}

/// The first frame from `start` on whose bits differ in any channel.
fn first_difference(a: &Signal, b: &Signal, start: usize) -> Option<usize> {
    assert_eq!((a.len(), a[0].len()), (b.len(), b[0].len()));
    (start..a[0].len()).find(|&at| a.iter().zip(b).any(|(a, b)| a[at].to_bits() != b[at].to_bits()))
}

#[track_caller]
fn assert_near(measured: f64, expected: f64, tolerance: f64) {
    assert!((measured - expected).abs() <= tolerance, "{measured} is not {expected}");
}
