//! Responses that say for themselves which input reaches which output: matrices, sets of
//! sources, and headphones.

use super::Way;
use crate::bus::Speaker::{self, *};
use crate::bus::{Bus, Gains};
use crate::response::Reading;
use crate::shape::Format;

/// Each speaker of a HeSuVi file, and its channels for the left and the right ear. A file of seven
/// ends after the centre's left ear, and is mirrored.
pub const HESUVI: [(Speaker, [usize; 2]); 7] = [
    (Left, [0, 1]),
    (LeftSide, [2, 3]),
    (LeftBack, [4, 5]),
    (Centre, [6, 13]),
    (Right, [8, 7]),
    (RightSide, [10, 9]),
    (RightBack, [12, 11]),
];

/// `None` if it does not fit.
pub(super) fn ways(reading: &Reading, channels: usize, format: Format) -> Option<Vec<Way>> {
    let (ways, outputs) = match reading {
        Reading::Matrix { inputs, outputs, cells } => (matrix(*inputs, cells, format)?, *outputs),
        Reading::Sources { sources, speakers } => return from_sources(sources, speakers, format),
        _ if format.output.ambisonic_order().is_some() => return None,
        Reading::AmbisonicEars => (ambisonic_ears(channels, format.input)?, 2),
        Reading::Impulcifer => {
            let speakers = Bus::Surround71.speakers();
            (ears(speakers, |index| [2 * index, 2 * index + 1], format.input)?, 2)
        }
        Reading::LeftEar(speakers) => {
            let both = |index: usize| {
                let mirrored = speakers[index].mirrored();
                [index, speakers.iter().position(|&each| each == mirrored).unwrap_or(index)]
            };
            (ears(speakers, both, format.input)?, 2)
        }
        Reading::Ears(speakers) => {
            (ears(speakers, |index| [2 * index, 2 * index + 1], format.input)?, 2)
        }
        _ => {
            let channels = |index: usize| HESUVI[index].1.map(|channel| channel % channels);
            (ears(&HESUVI.map(|(speaker, _)| speaker), channels, format.input)?, 2)
        }
    };
    let scaled =
        |mix: Gains, by: f32| mix.into_iter().map(|(channel, gain)| (channel, gain * by)).collect();
    match (outputs, format.outputs()) {
        (2, 1) => {
            Some(ways.into_iter().map(|(from, _, mix)| (from, 0, scaled(mix, 0.5))).collect())
        }
        (1, 2) => Some(
            ways.into_iter()
                .flat_map(|(from, _, mix)| [0, 1].map(|to| (from, to, mix.clone())))
                .collect(),
        ),
        (own, offered) => (own <= offered).then_some(ways),
    }
}

/// On a track, which has as many inputs as outputs, a smaller matrix takes the first channels.
fn matrix(inputs: usize, cells: &[(usize, usize)], format: Format) -> Option<Vec<Way>> {
    let each = cells.iter().enumerate();
    Some(match (inputs, format.inputs()) {
        (1, 2) => each
            .flat_map(|(channel, &(_, to))| [0, 1].map(|from| (from, to, vec![(channel, 0.5)])))
            .collect(),
        (2, 1) => each.map(|(channel, &(_, to))| (0, to, vec![(channel, 1.0)])).collect(),
        (own, offered) if own == offered || own < offered && format.input == format.output => {
            each.map(|(channel, &(from, to))| (from, to, vec![(channel, 1.0)])).collect()
        }
        _ => return None,
    })
}

/// Each input is heard from the nearest of `speakers`, and the LFE from the centre. An ambisonic
/// field is decoded to 7.1 first.
fn ears(
    speakers: &[Speaker],
    channels: impl Fn(usize) -> [usize; 2],
    input: Bus,
) -> Option<Vec<Way>> {
    let input = named(input)?;
    let played = if input.ambisonic_order().is_some() { Bus::Surround71 } else { input };
    let mix = input.mix_to(played);
    let mut ways = Vec::new();
    for (from, gains) in mix.into_iter().enumerate() {
        for (speaker, gain) in gains {
            for (nearest, share) in played.speakers()[speaker].nearest(speakers) {
                let ears = channels(nearest);
                ways.extend([0, 1].map(|ear| (from, ear, vec![(ears[ear], gain * share)])));
            }
        }
    }
    (!ways.is_empty()).then_some(ways)
}

/// The right ear hears the same filters, with the harmonics that are odd from left to right
/// inverted. Speakers are placed in the field first.
fn ambisonic_ears(channels: usize, input: Bus) -> Option<Vec<Way>> {
    let gains: Vec<Gains> = match input {
        Bus::Plain(count) if count.isqrt().pow(2) == count => {
            (0..count).map(|acn| vec![(acn, 1.0)]).collect()
        }
        _ => named(input)?.mix_to(Bus::Ambi3),
    };
    let mut ways = Vec::new();
    for (from, gains) in gains.into_iter().enumerate() {
        for (acn, gain) in gains.into_iter().filter(|&(acn, _)| acn < channels) {
            let order = acn.isqrt();
            let mirrored = if acn < order * (order + 1) { -gain } else { gain };
            ways.extend([(from, 0, vec![(acn, gain)]), (from, 1, vec![(acn, mirrored)])]);
        }
    }
    Some(ways)
}

/// Each input plays from its own source, or else from the left and the right one.
fn from_sources(sources: &[Speaker], speakers: &[Speaker], format: Format) -> Option<Vec<Way>> {
    let (input, output) = (named(format.input)?, named(format.output)?);
    let own = |speaker: Speaker| sources.iter().position(|&each| each == speaker);
    let sides = [Left, Right].map(own);
    let mut ways = Vec::new();
    for (from, folded) in input.fold(false).into_iter().enumerate() {
        let played: Gains = match input.speakers().get(from) {
            Some(&speaker) if let Some(source) = own(speaker) => vec![(source, 1.0)],
            _ => folded.into_iter().filter_map(|(side, gain)| Some((sides[side]?, gain))).collect(),
        };
        for (source, share) in played {
            ways.extend(super::spatial::placed(speakers, output).map(|(to, channel, gain)| {
                (from, to, vec![(source * speakers.len() + channel, share * gain)])
            }));
        }
    }
    Some(ways)
}

/// Plain channels are taken for what so many usually are.
fn named(bus: Bus) -> Option<Bus> {
    let bus = if let Bus::Plain(count) = bus { Bus::by_count(count) } else { bus };
    (!matches!(bus, Bus::Plain(_))).then_some(bus)
}
