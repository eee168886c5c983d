//! What the channels of a track mean: speakers, an ambisonic field, or nothing in particular.
//!
//! Speakers come in the order of WAV and VST3, and ambisonic channels in ACN order with SN3D levels.

mod mixing;
mod speaker;

use std::fmt;

use Speaker::*;
pub(crate) use mixing::Gains;
pub use speaker::Speaker;

/// The channels of the widest bus that has a name.
pub const MAX_BUS_CHANNELS: usize = 16;

/// Each row has a bus's name, its number of channels, and their speakers.
macro_rules! buses {
    ($($variant:ident: $name:literal, $channels:literal, [$($speaker:ident)*];)*) => {
        /// It displays as its name, or as "6 channels".
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Bus {
            $($variant,)*
            /// 6.1 as most files have it: with the surrounds at the sides, and so after the back.
            Surround61Sides,
            /// More than two channels without a meaning. Make it with [`Bus::plain`].
            Plain(usize),
        }

        impl Bus {
            pub const NAMED: [Self; Self::NAMES.len()] = [$(Self::$variant),*];
            /// In the order of [`Self::NAMED`].
            pub const NAMES: [&str; [$($name),*].len()] = [$($name),*];

            pub fn name(self) -> Option<&'static str> {
                match self {
                    $(Self::$variant => Some($name),)*
                    Self::Surround61Sides => Self::Surround61.name(),
                    Self::Plain(_) => None,
                }
            }

            #[inline]
            pub const fn channels(self) -> usize {
                match self {
                    $(Self::$variant => $channels,)*
                    Self::Surround61Sides => 7,
                    Self::Plain(channels) => channels,
                }
            }

            /// One for each channel; none on an ambisonic or a plain bus.
            pub fn speakers(self) -> &'static [Speaker] {
                match self {
                    $(Self::$variant => &[$($speaker),*],)*
                    Self::Surround61Sides => &[Left, Right, Centre, Lfe, BackCentre, LeftSide, RightSide],
                    Self::Plain(_) => &[],
                }
            }
        }
    };
}

// Flags depend on the names, and projects on each row's place, so a new row goes at the end. Of the
// rows with one number of channels, the first is what unlabelled channels are taken for.
buses! {
    Mono: "mono", 1, [Centre];
    Stereo: "stereo", 2, [Left Right];
    Quad: "quad", 4, [Left Right LeftBack RightBack];
    Surround50: "5.0", 5, [Left Right Centre LeftSurround RightSurround];
    Surround51: "5.1", 6, [Left Right Centre Lfe LeftSurround RightSurround];
    Surround71: "7.1", 8, [Left Right Centre Lfe LeftBack RightBack LeftSide RightSide];
    Surround714: "7.1.4", 12, [Left Right Centre Lfe LeftBack RightBack LeftSide RightSide
        TopFrontLeft TopFrontRight TopBackLeft TopBackRight];
    Ambi1: "ambi1", 4, [];
    Ambi2: "ambi2", 9, [];
    Ambi3: "ambi3", 16, [];
    Lcr: "lcr", 3, [Left Right Centre];
    Surround31: "3.1", 4, [Left Right Centre Lfe];
    Surround70: "7.0", 7, [Left Right Centre LeftBack RightBack LeftSide RightSide];
    Surround61: "6.1", 7, [Left Right Centre Lfe LeftSurround RightSurround BackCentre];
    Surround712: "7.1.2", 10, [Left Right Centre Lfe LeftBack RightBack LeftSide RightSide
        TopSideLeft TopSideRight];
    Surround702: "7.0.2", 9, [Left Right Centre LeftBack RightBack LeftSide RightSide
        TopSideLeft TopSideRight];
    Surround512: "5.1.2", 8, [Left Right Centre Lfe LeftSurround RightSurround
        TopSideLeft TopSideRight];
    Surround514: "5.1.4", 10, [Left Right Centre Lfe LeftSurround RightSurround
        TopFrontLeft TopFrontRight TopBackLeft TopBackRight];
    Surround704: "7.0.4", 11, [Left Right Centre LeftBack RightBack LeftSide RightSide
        TopFrontLeft TopFrontRight TopBackLeft TopBackRight];
    Surround916: "9.1.6", 16, [Left Right Centre Lfe LeftBack RightBack LeftWide RightWide
        LeftSide RightSide TopFrontLeft TopFrontRight TopBackLeft TopBackRight
        TopSideLeft TopSideRight];
}

impl Bus {
    pub fn named(name: &str) -> Option<Self> {
        Self::NAMED.into_iter().find(|bus| bus.name() == Some(name))
    }

    /// As a host's menu shows it.
    pub fn title(self) -> String {
        let name = self.to_string();
        match self.ambisonic_order() {
            Some(order) => format!("Ambisonic {order}"),
            None if self == Self::Lcr => name.to_uppercase(),
            None => name[..1].to_uppercase() + &name[1..],
        }
    }

    pub const fn plain(channels: usize) -> Self {
        match channels {
            1 => Self::Mono,
            2 => Self::Stereo,
            _ => Self::Plain(channels),
        }
    }

    /// What so many unlabelled channels usually are. Four are quad.
    pub fn by_count(channels: usize) -> Self {
        let named = Self::NAMED.into_iter().find(|bus| bus.channels() == channels);
        named.unwrap_or(Self::Plain(channels))
    }

    /// The channel that feeds this speaker.
    pub fn channel_of(self, speaker: Speaker) -> Option<usize> {
        self.speakers().iter().position(|&each| each == speaker)
    }

    pub fn ambisonic_order(self) -> Option<usize> {
        matches!(self, Self::Ambi1 | Self::Ambi2 | Self::Ambi3).then(|| self.channels().isqrt() - 1)
    }

    /// Surround or ambisonic: more than two channels, and with a meaning.
    #[inline]
    pub const fn is_spatial(self) -> bool {
        !matches!(self, Self::Mono | Self::Stereo | Self::Plain(_))
    }

    /// A WAV file's channel mask; 0 without speakers. The last pair of 9.1.6 has no bits.
    pub fn mask(self) -> u32 {
        self.speakers().iter().fold(0, |mask, speaker| mask | speaker.mask())
    }

    /// The bus of so many channels with this mask. One pair of speakers at the sides stands for the
    /// pair behind.
    pub fn from_mask(mask: u32, channels: usize) -> Option<Self> {
        let (backs, sides) =
            (LeftBack.mask() | RightBack.mask(), LeftSide.mask() | RightSide.mask());
        let moved = if mask & (backs | sides) == sides { mask ^ sides | backs } else { mask };
        let fits = |bus: &Self| bus.channels() == channels && [mask, moved].contains(&bus.mask());
        [Self::Surround61Sides].into_iter().chain(Self::NAMED).find(fits).filter(|_| mask != 0)
    }

    /// A speaker's name, an ambisonic channel's letter, or else a number from 1.
    pub fn channel_name(self, channel: usize) -> String {
        match (self.speakers().get(channel), self.ambisonic_order()) {
            (Some(_), _) if self == Self::Mono => "M".into(),
            (Some(speaker), _) => speaker.name().into(),
            (_, Some(_)) => "WYZXVTRSUQOMKLNP".chars().skip(channel).take(1).collect(),
            _ => (channel + 1).to_string(),
        }
    }
}

impl fmt::Display for Bus {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.name() {
            Some(name) => f.write_str(name),
            None => write!(f, "{} channels", self.channels()),
        }
    }
}

/// Every input and output that the plugin offers. Hosts store a place in this list.
pub fn layouts() -> impl Iterator<Item = (Bus, Bus)> {
    use Bus::{Mono, Stereo};
    let spatial = Bus::NAMED.into_iter().filter(|bus| bus.is_spatial());
    let others = spatial.flat_map(|bus| [(bus, bus), (Stereo, bus), (Mono, bus), (bus, Stereo)]);
    [(Stereo, Stereo), (Mono, Stereo), (Mono, Mono)].into_iter().chain(others)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn masks_are_those_of_wave_format_extensible() {
        let masks = [
            0x4, 0x3, 0x33, 0x37, 0x3f, 0x63f, 0x2_d63f, 0x7, 0xf, 0x637, 0x13f, 0x563f, 0x5637,
            0x503f, 0x2_d03f, 0x2_d637, 0x2_d6ff,
        ];
        let of_speakers: Vec<_> = Bus::NAMED.into_iter().filter(|bus| bus.mask() != 0).collect();
        assert_eq!(of_speakers.len(), masks.len());
        for (bus, mask) in of_speakers.into_iter().zip(masks) {
            assert_eq!((bus.mask(), Bus::from_mask(mask, bus.channels())), (mask, Some(bus)));
            assert_eq!(bus.speakers().len(), bus.channels());
            assert!(bus.speakers().iter().take(14).map(|speaker| speaker.mask()).is_sorted());
        }
        let others = [
            (0x603, 4, Some(Bus::Quad)),
            (0x60f, 6, Some(Bus::Surround51)),
            (0x70f, 7, Some(Bus::Surround61Sides)),
            (0x560f, 8, Some(Bus::Surround512)),
            (0x2_d6ff, 14, None),
            (0x107, 4, None),
            (0, 4, None),
        ];
        for (mask, channels, bus) in others {
            assert_eq!(Bus::from_mask(mask, channels), bus);
        }
    }
}
