//! How sound gets from one bus to another.

use std::f32::consts::FRAC_1_SQRT_2;

use super::Bus;
use super::Speaker::{self, Centre, Lfe};

/// Some channels of a bus, each with a gain.
pub type Gains = Vec<(usize, f32)>;

/// W and Y in two patterns that face left and right. Sound from any direction keeps its power within
/// 1 dB.
const SIDE_PATTERN: (f32, f32) = (0.65, 0.455);
/// So that every channel of a field is heard by the tails, those from Z on join Y with these signs,
/// at this share of W for the first order and for the others. Of all signs, these keep the power
/// from any direction most even: within 1.6 dB of the middle.
const OTHER_SIGNS: &[u8; 14] = b"++-+-++++++--+";
const OTHER_SHARES: (f32, f32) = (0.5, 0.25);
/// The share of W in a supercardioid, which of all first-order patterns best rejects the far side.
const SUPERCARDIOID: f64 = 0.366;

impl Bus {
    /// Where the sound for `speaker` goes: to that speaker, or else the nearest. What moves to the
    /// front falls by 3 dB, as in ITU-R BS.775.
    pub(crate) fn place(self, speaker: Speaker) -> Gains {
        let scaled =
            |gains: Gains, by: f32| gains.into_iter().map(move |(to, gain)| (to, gain * by));
        if self == Self::Mono {
            return vec![(0, scaled(Self::Stereo.place(speaker), 0.5).map(|(_, gain)| gain).sum())];
        }
        match (self.channel_of(speaker), speaker) {
            (Some(channel), _) => vec![(channel, 1.0)],
            (None, Lfe) => scaled(self.place(Centre), FRAC_1_SQRT_2).collect(),
            _ if self.ambisonic_order().is_some() => {
                let gains = harmonics(speaker.direction()).into_iter().map(|gain| gain as f32);
                gains
                    .enumerate()
                    .take(self.channels())
                    .filter(|(_, gain)| gain.abs() > 1e-6)
                    .collect()
            }
            (None, _) => {
                let comes_forward =
                    |to: usize| self.speakers()[to].is_front() && !speaker.is_front();
                let fall = |to| if comes_forward(to) { FRAC_1_SQRT_2 } else { 1.0 };
                let nearest = speaker.nearest(self.speakers()).into_iter();
                nearest.map(|(to, gain)| (to, gain * fall(to))).collect()
            }
        }
    }

    /// For each channel, where it goes on `output`. Plain channels have no meaning, and go by number.
    pub(crate) fn mix_to(self, output: Self) -> Vec<Gains> {
        let is_field = self.ambisonic_order().is_some();
        let is_by_number = self == output
            || matches!(self, Self::Plain(_))
            || matches!(output, Self::Plain(_))
            || is_field && output.ambisonic_order().is_some();
        let each = |channel: usize| match channel {
            _ if is_by_number => {
                Vec::from_iter((channel < output.channels()).then_some((channel, 1.0)))
            }
            _ if is_field => output.decode(channel),
            _ => output.place(self.speakers()[channel]),
        };
        (0..self.channels()).map(each).collect()
    }

    /// For each channel, its share in the left and the right send, which is all that a stereo
    /// response hears of a wider bus. The LFE has none. On the way `down` to stereo the sends are
    /// mixed like the dry signal; otherwise every speaker counts in full.
    pub(crate) fn fold(self, down: bool) -> Vec<Gains> {
        let mut all = self.mix_to(Self::Stereo);
        if let Some(order) = self.ambisonic_order().filter(|_| !down) {
            let share = SIDE_PATTERN.0 * if order == 1 { OTHER_SHARES.0 } else { OTHER_SHARES.1 };
            for (gains, sign) in all[2..].iter_mut().zip(OTHER_SIGNS) {
                let left = if *sign == b'+' { share } else { -share };
                *gains = vec![(0, left), (1, -left)];
            }
        }
        for (gains, &speaker) in all.iter_mut().zip(self.speakers()) {
            match &mut gains[..] {
                _ if speaker == Lfe => gains.clear(),
                [(_, gain)] if !down => *gain = 1.0,
                [(_, left), (_, right)] if !down => {
                    (*left, *right) = (FRAC_1_SQRT_2, FRAC_1_SQRT_2)
                }
                _ => {}
            }
        }
        all
    }

    /// What the speakers get of one ambisonic channel. Only the first order is decoded, by a
    /// pattern that faces each speaker.
    fn decode(self, channel: usize) -> Gains {
        let (w, y) = SIDE_PATTERN;
        match (self, channel) {
            (Self::Mono, 0) => return vec![(0, w)],
            (Self::Stereo, 0) => return vec![(0, w), (1, w)],
            (Self::Stereo, 1) => return vec![(0, y), (1, -y)],
            (Self::Mono | Self::Stereo, _) | (_, 4..) => return Vec::new(),
            _ => {}
        }
        // A diffuse field keeps the power of its W.
        let share = [SUPERCARDIOID, 1.0 - SUPERCARDIOID];
        let power = self.full_range().count() as f64 * (share[0].powi(2) + share[1].powi(2) / 3.0);
        let gain =
            |speaker: Speaker| share[channel.min(1)] * harmonics(speaker.direction())[channel];
        let gains =
            self.full_range().map(|(to, speaker)| (to, (gain(speaker) / power.sqrt()) as f32));
        gains.filter(|(_, gain)| gain.abs() > 1e-6).collect()
    }

    /// Every speaker but the LFE, with its channel.
    pub fn full_range(self) -> impl Iterator<Item = (usize, Speaker)> {
        self.speakers().iter().copied().enumerate().filter(|&(_, speaker)| speaker != Lfe)
    }
}

impl Speaker {
    /// The place in `speakers` of the one that stands nearest. Two that are as near share the power.
    /// The LFE stands nowhere.
    pub(crate) fn nearest(self, speakers: &[Self]) -> Gains {
        let nearness = |index: usize| -> f64 {
            self.direction().iter().zip(speakers[index].direction()).map(|(a, b)| a * b).sum()
        };
        let placed = (0..speakers.len()).filter(|&index| speakers[index] != Lfe);
        let most = placed.clone().map(nearness).fold(f64::MIN, f64::max);
        let nearest: Vec<_> = placed.filter(|&index| nearness(index) > most - 1e-9).collect();
        let gain = (nearest.len() as f64).sqrt().recip() as f32;
        nearest.into_iter().map(|index| (index, gain)).collect()
    }
}

/// The real spherical harmonics up to the third order, in ACN order and at SN3D levels (C. Nachbar
/// and others, *AmbiX: a suggested ambisonics format*, 2011).
fn harmonics([x, y, z]: [f64; 3]) -> [f64; 16] {
    let [root_3, root_15, root_3_8, root_5_8] = [3.0, 15.0, 0.375, 0.625].map(f64::sqrt);
    [
        1.0,
        y,
        z,
        x,
        root_3 * x * y,
        root_3 * y * z,
        (3.0 * z * z - 1.0) / 2.0,
        root_3 * x * z,
        root_3 / 2.0 * (x * x - y * y),
        root_5_8 * y * (3.0 * x * x - y * y),
        root_15 * x * y * z,
        root_3_8 * y * (5.0 * z * z - 1.0),
        z * (5.0 * z * z - 3.0) / 2.0,
        root_3_8 * x * (5.0 * z * z - 1.0),
        root_15 / 2.0 * z * (x * x - y * y),
        root_5_8 * x * (x * x - 3.0 * y * y),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_speaker_is_heard_from_where_it_stood() {
        use Speaker::*;
        const HALF: f32 = FRAC_1_SQRT_2;
        let cases: [(_, _, &[(Speaker, f32)]); 7] = [
            (Centre, Bus::Quad, &[(Left, HALF), (Right, HALF)]),
            (BackCentre, Bus::Surround71, &[(LeftBack, HALF), (RightBack, HALF)]),
            (BackCentre, Bus::Lcr, &[(Left, 0.5), (Right, 0.5)]),
            (LeftWide, Bus::Stereo, &[(Left, 1.0)]),
            (LeftWide, Bus::Surround714, &[(Left, HALF), (LeftSide, HALF)]),
            (TopSideRight, Bus::Surround714, &[(TopFrontRight, HALF), (TopBackRight, HALF)]),
            (TopBackLeft, Bus::Surround712, &[(TopSideLeft, 1.0)]),
        ];
        for (speaker, bus, expected) in cases {
            let placed = bus.place(speaker);
            assert_eq!(placed.len(), expected.len(), "{speaker:?} on {bus}");
            for ((to, gain), &(wanted, level)) in placed.into_iter().zip(expected) {
                assert!(bus.speakers()[to] == wanted && (gain - level).abs() < 1e-6, "{speaker:?}");
            }
        }
    }

    /// By the addition theorem, each order's products sum to a Legendre polynomial of the angle.
    #[test]
    fn harmonics_are_those_of_sn3d() {
        for (a, b) in Speaker::ALL.into_iter().flat_map(|a| Speaker::ALL.map(|b| (a, b))) {
            let [a, b] = [a, b].map(Speaker::direction);
            let cos: f64 = a.iter().zip(b).map(|(a, b)| a * b).sum();
            let legendre = [1.0, cos, 1.5 * cos * cos - 0.5, 2.5 * cos.powi(3) - 1.5 * cos];
            for (order, expected) in legendre.into_iter().enumerate() {
                let channels = order * order..(order + 1).pow(2);
                let sum: f64 = channels.map(|n| harmonics(a)[n] * harmonics(b)[n]).sum();
                assert!((sum - expected).abs() < 1e-12);
            }
        }
    }
}
