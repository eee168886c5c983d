//! B-format and surround responses on a surround or ambisonic bus.

use super::Way;
use crate::bus::{Bus, Gains, Speaker};
use crate::response::Reading;
use crate::shape::Format;
use crate::shape::level::Reference;

/// Each FuMa channel's letter, its ACN number, and the square of the gain that brings it to SN3D.
const FUMA: [(char, usize, f32); 16] = [
    ('W', 0, 2.0),
    ('X', 3, 1.0),
    ('Y', 1, 1.0),
    ('Z', 2, 1.0),
    ('R', 6, 1.0),
    ('S', 7, 0.75),
    ('T', 5, 0.75),
    ('U', 8, 0.75),
    ('V', 4, 0.75),
    ('K', 12, 1.0),
    ('L', 13, 32.0 / 45.0),
    ('M', 11, 32.0 / 45.0),
    ('N', 14, 5.0 / 9.0),
    ('O', 10, 5.0 / 9.0),
    ('P', 15, 0.625),
    ('Q', 9, 0.625),
];

/// `None` if the response's channels have no meaning on the output.
pub(super) fn ways(
    reading: &Reading,
    channels: usize,
    format: Format,
) -> Option<(Vec<Way>, Reference)> {
    let Format { input, output, .. } = format;
    let is_field = output.ambisonic_order().is_some();
    let reaches: Vec<(usize, usize, f32)> = match reading {
        Reading::Fuma => field(fuma(channels), output),
        Reading::Ambix => field((0..channels).map(|acn| (acn, 1.0)).collect(), output),
        Reading::N3d => field((0..channels).map(|acn| (acn, from_n3d(acn))).collect(), output),
        Reading::Speakers(speakers) => placed(speakers, output).collect(),
        _ if is_field && channels == output.channels() => {
            (0..channels).map(|n| (n, n, 1.0)).collect()
        }
        _ => placed(Bus::by_count(channels).speakers(), output).collect(),
    };
    if reaches.is_empty() || matches!(input, Bus::Plain(_)) {
        return None;
    }

    // Like a stereo response, each speaker has the reverb of the sound that plays there.
    let is_one_each = input == output
        && !is_field
        && !matches!(reading, Reading::Fuma | Reading::Ambix | Reading::N3d);
    let [left, right] = [0, 1].map(|side| format.send_for(side));
    let sends = |to: usize| -> Gains {
        match output.speakers().get(to).map(|speaker| speaker.side()) {
            _ if is_one_each => vec![(to, 1.0)],
            _ if input == Bus::Mono || input.ambisonic_order().is_some() => vec![(0, 1.0)],
            None => vec![(left, 1.0), (right, 1.0)],
            Some(0.0) => vec![(left, 0.5), (right, 0.5)],
            Some(side) => vec![(if side > 0.0 { left } else { right }, 1.0)],
        }
    };
    let ways = reaches.iter().flat_map(|&(to, channel, gain)| {
        sends(to).into_iter().map(move |(from, share)| (from, to, vec![(channel, gain * share)]))
    });
    // The reverb has the power of the dry signal, which for a field is that of its W.
    let reference = match is_field {
        true => Reference { outputs: 1, power: sends(0).len() },
        false if is_one_each => {
            Reference { outputs: output.channels(), power: output.full_range().count() }
        }
        false => Reference {
            outputs: output.channels(),
            power: if input.ambisonic_order().is_some() { 1 } else { 2 },
        },
    };
    Some((ways.collect(), reference))
}

/// Each output, a channel that reaches it, and its gain. A response's LFE is left out.
pub(super) fn placed(
    speakers: &[Speaker],
    output: Bus,
) -> impl Iterator<Item = (usize, usize, f32)> {
    let full_range = speakers.iter().enumerate().filter(|&(_, &speaker)| speaker != Speaker::Lfe);
    full_range.flat_map(move |(channel, &speaker)| {
        output.place(speaker).into_iter().map(move |(to, gain)| (to, channel, gain))
    })
}

/// The same, from each channel's ACN number and its gain to SN3D.
fn field(components: Gains, output: Bus) -> Vec<(usize, usize, f32)> {
    let mix = Bus::Ambi3.mix_to(output);
    let each = components.into_iter().enumerate().flat_map(|(channel, (acn, to_sn3d))| {
        mix.get(acn).into_iter().flatten().map(move |&(to, gain)| (to, channel, gain * to_sn3d))
    });
    each.collect()
}

/// The gain that brings a channel to SN3D.
pub(super) fn from_n3d(acn: usize) -> f32 {
    ((2 * acn.isqrt() + 1) as f32).sqrt().recip()
}

/// A file of mixed order has fewer channels for height than around. Its count says which.
fn fuma(channels: usize) -> Gains {
    let letters = match channels {
        5 => "WXYUV",
        6 => "WXYZUV",
        7 => "WXYUVPQ",
        8 => "WXYZUVPQ",
        11 => "WXYZRSTUVPQ",
        _ => "WXYZRSTUVKLMNOPQ",
    };
    let present = FUMA.into_iter().filter(|(letter, ..)| letters.contains(*letter)).take(channels);
    present.map(|(_, acn, square)| (acn, square.sqrt())).collect()
}
