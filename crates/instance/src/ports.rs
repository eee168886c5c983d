//! The buses as a host has arranged them.
//!
//! A speaker's number is its bit in a VST3 arrangement, which up to 17 is also CLAP's number and its
//! bit in a WAV file's mask. A host lists those numbers in the order of its channels, and the reverb
//! wants them in the order of its [`Bus`].

use overhall_reverb::bus::{self, Bus, MAX_BUS_CHANNELS, Speaker};

/// What a host may have in the place of some of a bus's speakers.
const STAND_INS: [&[(u8, u8)]; 4] = [
    // The only pair of surrounds is at the sides.
    &[(4, 9), (5, 10)],
    // VST3's "full rear" has a pair behind the surrounds, which makes those the sides.
    &[(4, 26), (5, 27), (9, 4), (10, 5)],
    // The only pair of tops is in front.
    &[(24, 12), (25, 14)],
    // VST3 has later got wides of their own.
    &[(6, 59), (7, 60)],
];

fn number(speaker: Speaker) -> u8 {
    match speaker {
        Speaker::TopSideLeft => 24,
        Speaker::TopSideRight => 25,
        _ => speaker.mask().trailing_zeros() as u8,
    }
}

/// Each way to number a bus's speakers, with the usual one first.
fn numberings(bus: Bus) -> Vec<Vec<u8>> {
    let mut all = vec![bus.speakers().iter().copied().map(number).collect::<Vec<_>>()];
    for pairs in STAND_INS {
        let swap = |&old: &u8| pairs.iter().find(|it| it.0 == old).map_or(old, |it| it.1);
        let swapped: Vec<Vec<u8>> = all.iter().map(|it| it.iter().map(swap).collect()).collect();
        let is_distinct = |it: &Vec<u8>| (1..it.len()).all(|at| !it[..at].contains(&it[at]));
        all.extend(swapped.into_iter().filter(is_distinct));
    }
    all
}

/// A bus, and where a host keeps its channels.
#[derive(Clone, Debug, PartialEq)]
pub struct Port {
    bus: Bus,
    speakers: Vec<u8>,
    places: Vec<usize>,
}

impl From<Bus> for Port {
    /// In the bus's own order. Mono and stereo go without speakers' numbers.
    fn from(bus: Bus) -> Self {
        let speakers = bus.speakers().iter().filter(|_| bus.is_spatial());
        let speakers = speakers.copied().map(number).collect();
        Self { bus, speakers, places: (0..bus.channels()).collect() }
    }
}

impl Port {
    /// The bus that has exactly these speakers, in any order.
    pub fn with_speakers(speakers: &[u8]) -> Option<Self> {
        let buses = Bus::NAMED.into_iter().filter(|bus| bus.ambisonic_order().is_none());
        let buses = buses.filter(|bus| bus.channels() == speakers.len());
        let mut candidates =
            buses.flat_map(|bus| numberings(bus).into_iter().map(move |it| (bus, it)));
        candidates.find_map(|(bus, wanted)| {
            let place = |wanted| speakers.iter().position(|speaker| speaker == wanted);
            let places = wanted.iter().map(place).collect::<Option<_>>()?;
            Some(Self { bus, speakers: speakers.to_vec(), places })
        })
    }

    /// The same, in rising order.
    pub fn with_mask(mask: u64) -> Option<Self> {
        Self::with_speakers(&(0..64).filter(|bit| mask >> bit & 1 == 1).collect::<Vec<u8>>())
    }

    /// Channels without a meaning, unless they are one or two.
    pub fn plain(channels: usize) -> Option<Self> {
        (1..=MAX_BUS_CHANNELS).contains(&channels).then(|| Bus::plain(channels).into())
    }

    pub fn bus(&self) -> Bus {
        self.bus
    }

    /// In the host's order. It is empty unless this is a surround port.
    pub fn speakers(&self) -> &[u8] {
        &self.speakers
    }

    /// The host's channel for each of the bus's.
    pub(crate) fn places(&self) -> &[usize] {
        &self.places
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Ports {
    pub input: Port,
    pub output: Port,
}

impl Default for Ports {
    fn default() -> Self {
        (Bus::Stereo, Bus::Stereo).into()
    }
}

impl From<(Bus, Bus)> for Ports {
    fn from((input, output): (Bus, Bus)) -> Self {
        Self { input: input.into(), output: output.into() }
    }
}

impl Ports {
    /// Whether it is one of [`bus::layouts`], or has plain channels on a side, for a matrix.
    pub fn are_offered(&self) -> bool {
        let buses = (self.input.bus, self.output.bus);
        matches!(buses, (Bus::Plain(_), _) | (_, Bus::Plain(_)))
            || bus::layouts().any(|layout| layout == buses)
    }

    pub fn side(&self, is_input: bool) -> &Port {
        if is_input { &self.input } else { &self.output }
    }
}
