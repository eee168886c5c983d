//! What a host has on a plugin's input or output.

/// A speaker's number, which is the same in CLAP's maps and in VST3's arrangements.
pub mod speaker {
    pub const L: u8 = 0;
    pub const R: u8 = 1;
    pub const C: u8 = 2;
    pub const LFE: u8 = 3;
    pub const BL: u8 = 4;
    pub const BR: u8 = 5;
    pub const FLC: u8 = 6;
    pub const FRC: u8 = 7;
    pub const BC: u8 = 8;
    pub const SL: u8 = 9;
    pub const SR: u8 = 10;
    pub const TFL: u8 = 12;
    pub const TFR: u8 = 14;
    pub const TBL: u8 = 15;
    pub const TBR: u8 = 17;
    /// These two are CLAP's. The VST3 host has its own for them.
    pub const TSL: u8 = 18;
    pub const TSR: u8 = 19;
}
use speaker::*;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Port {
    Mono,
    Stereo,
    /// The speaker of each channel. VST3 allows only a rising order.
    Surround(Vec<u8>),
    /// So many channels, in ACN order with SN3D levels.
    Ambisonic(usize),
    /// So many channels without a meaning.
    Plain(usize),
}

impl Port {
    /// The names of the buses with more than two channels.
    pub const WIDE: [&str; 18] = [
        "quad", "5.0", "5.1", "7.1", "7.1.4", "ambi1", "ambi2", "ambi3", "lcr", "3.1", "7.0",
        "6.1", "7.1.2", "7.0.2", "5.1.2", "5.1.4", "7.0.4", "9.1.6",
    ];

    /// By the command's name for a bus.
    pub fn named(name: &str) -> Self {
        match name {
            "mono" => Self::Mono,
            "stereo" => Self::Stereo,
            "quad" => Self::Surround(vec![L, R, BL, BR]),
            "5.0" => Self::Surround(vec![L, R, C, BL, BR]),
            "5.1" => Self::Surround(vec![L, R, C, LFE, BL, BR]),
            "7.1" => Self::Surround(vec![L, R, C, LFE, BL, BR, SL, SR]),
            "7.1.4" => Self::Surround(vec![L, R, C, LFE, BL, BR, SL, SR, TFL, TFR, TBL, TBR]),
            "lcr" => Self::Surround(vec![L, R, C]),
            "3.1" => Self::Surround(vec![L, R, C, LFE]),
            "7.0" => Self::Surround(vec![L, R, C, BL, BR, SL, SR]),
            "6.1" => Self::Surround(vec![L, R, C, LFE, BL, BR, BC]),
            "7.1.2" => Self::Surround(vec![L, R, C, LFE, BL, BR, SL, SR, TSL, TSR]),
            "7.0.2" => Self::Surround(vec![L, R, C, BL, BR, SL, SR, TSL, TSR]),
            "5.1.2" => Self::Surround(vec![L, R, C, LFE, BL, BR, TSL, TSR]),
            "5.1.4" => Self::Surround(vec![L, R, C, LFE, BL, BR, TFL, TFR, TBL, TBR]),
            "7.0.4" => Self::Surround(vec![L, R, C, BL, BR, SL, SR, TFL, TFR, TBL, TBR]),
            "9.1.6" => Self::Surround(vec![
                L, R, C, LFE, BL, BR, FLC, FRC, SL, SR, TFL, TFR, TBL, TBR, TSL, TSR,
            ]),
            "ambi1" => Self::Ambisonic(4),
            "ambi2" => Self::Ambisonic(9),
            "ambi3" => Self::Ambisonic(16),
            _ => panic!("no bus is called {name}"),
        }
    }

    pub fn channels(&self) -> usize {
        match self {
            Self::Mono => 1,
            Self::Stereo => 2,
            Self::Surround(speakers) => speakers.len(),
            Self::Ambisonic(channels) | Self::Plain(channels) => *channels,
        }
    }

    pub fn channel_of(&self, speaker: u8) -> Option<usize> {
        let Self::Surround(speakers) = self else { return None };
        speakers.iter().position(|&each| each == speaker)
    }
}

/// The names of every input and output that the plugin offers, in the order of its list.
pub fn layouts() -> Vec<[&'static str; 2]> {
    let wide = Port::WIDE.map(|bus| [[bus, bus], ["stereo", bus], ["mono", bus], [bus, "stereo"]]);
    [&[["stereo", "stereo"], ["mono", "stereo"], ["mono", "mono"]], wide.as_flattened()].concat()
}
