//! Responses that say for themselves which input reaches which output: matrices, and headphones.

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
        _ if format.output.ambisonic_order().is_some() => return None,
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
    let input = if let Bus::Plain(count) = input { Bus::by_count(count) } else { input };
    let played = if input.ambisonic_order().is_some() { Bus::Surround71 } else { input };
    let mix = match input {
        Bus::Plain(_) => return None,
        _ => input.mix_to(played),
    };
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
