//! Integrated loudness by ITU-R BS.1770, and the gain that gives one signal another's.
//!
//! The absolute gate makes loudness follow a gain only roughly. So the blocks' powers are kept, and
//! gated again at the gain that is tried.

use ebur128::{Channel, EbuR128, Mode};
use overhall_reverb::bus::{Bus, Speaker};

/// Blocks of 400 ms begin every 100 ms.
const HOPS_PER_BLOCK: usize = 4;
/// -70 LUFS, and 10 LU under the mean of what passes that.
const ABSOLUTE_GATE: f64 = 1e-7;
const RELATIVE_GATE: f64 = 0.1;

pub struct Meter {
    filter: EbuR128,
    channels: usize,
    hop_frames: usize,
    frames: usize,
    /// Where 1 is 0 LUFS.
    powers: Vec<f64>,
}

impl Meter {
    pub fn new(rate: u32, bus: Bus) -> Self {
        let weight = |channel: usize| match bus.speakers().get(channel) {
            None if bus.ambisonic_order().is_some() && channel > 0 => Channel::Unused,
            Some(Speaker::Lfe) => Channel::Unused,
            Some(it) if !it.is_top() && (60.0..=120.0).contains(&it.azimuth().abs()) => {
                Channel::LeftSurround
            }
            _ => Channel::Center,
        };
        let (channels, limits) =
            (bus.channels(), "the rate and the channels are within the limits");
        let mut filter = EbuR128::new(channels as u32, rate, Mode::M).expect(limits);
        filter.set_channel_map(&Vec::from_iter((0..channels).map(weight))).expect(limits);
        let hop_frames = (rate as usize + 5) / 10;
        Self { filter, channels, hop_frames, frames: 0, powers: Vec::new() }
    }

    pub fn push(&mut self, channels: &[impl AsRef<[f32]>]) {
        let mut rest = Vec::from_iter(channels.iter().map(AsRef::as_ref));
        while !rest[0].is_empty() {
            let frames = rest[0].len().min(self.hop_frames - self.frames % self.hop_frames);
            let hop = Vec::from_iter(rest.iter_mut().filter_map(|it| it.split_off(..frames)));
            self.filter.add_frames_planar_f32(&hop).expect("the bus's channels, of one length");
            self.frames += frames;
            if self.frames.is_multiple_of(self.hop_frames)
                && self.frames >= HOPS_PER_BLOCK * self.hop_frames
            {
                let lufs = self.filter.loudness_momentary().expect("the mode is momentary");
                self.powers.push(10f64.powf(lufs / 10.0));
            }
        }
    }

    /// The gain that makes this as loud as `other`; `None` if either is too faint to measure.
    pub fn gain_to_match(self, other: Self) -> Option<f64> {
        let (target, powers) = (gated(&other.into_powers(), 1.0)?, self.into_powers());
        let loudest = powers.iter().copied().reduce(f64::max).filter(|&power| power > 0.0)?;
        let better = |gain: f64, _| Some(gain * target / gated(&powers, gain)?);
        (0..4).try_fold(target / loudest, better).map(f64::sqrt).filter(|gain| gain.is_finite())
    }

    /// Audio that is shorter than a block is followed by silence.
    fn into_powers(mut self) -> Vec<f64> {
        let missing = (HOPS_PER_BLOCK * self.hop_frames).saturating_sub(self.frames);
        self.push(&vec![vec![0.0; missing]; self.channels]);
        self.powers
    }
}

/// The mean of the powers that pass both gates, once each has been multiplied by `gain`.
fn gated(powers: &[f64], gain: f64) -> Option<f64> {
    let mean_over = |gate: f64| {
        let passed = powers.iter().map(|power| power * gain).filter(|&power| power > gate);
        let count = passed.clone().count();
        (count > 0).then(|| passed.sum::<f64>() / count as f64)
    };
    mean_over(ABSOLUTE_GATE.max(RELATIVE_GATE * mean_over(ABSOLUTE_GATE)?))
}
