//! A filter for each speaker. Unlike a room's channels, these are never folded into each other.

use super::Way;
use crate::bus::Bus;
use crate::bus::Speaker::{self, Centre, Left, Lfe};
use crate::shape::Format;
use crate::shape::lfe::LfeUse;

/// A set for five or more speakers that has no filter for the LFE leaves it alone.
pub(super) fn lfe_use(speakers: &[Speaker]) -> LfeUse {
    match speakers.len() {
        _ if speakers.contains(&Lfe) => LfeUse::Routed,
        ..=3 => LfeUse::Filtered,
        _ => LfeUse::None,
    }
}

/// The filters stand on the wider of the two buses. A mono input feeds all of a set, and otherwise
/// goes where the dry signal does.
pub(super) fn ways(speakers: &[Speaker], Format { input, output, .. }: Format) -> Option<Vec<Way>> {
    let is_down = input.channels() > output.channels();
    let filters = on(if is_down { input } else { output }, speakers)?;
    let mix = match input {
        Bus::Mono if speakers.len() > 3 || !output.is_spatial() => {
            vec![(0..output.channels()).map(|to| (to, 1.0)).collect()]
        }
        _ => input.mix_to(output),
    };
    let each = mix
        .into_iter()
        .enumerate()
        .flat_map(|(from, gains)| gains.into_iter().map(move |(to, gain)| (from, to, gain)));
    let way = |(from, to, gain): (usize, usize, f32)| {
        Some((from, to, vec![(filters[if is_down { from } else { to }]?, gain)]))
    };
    Some(each.filter_map(way).collect())
}

/// The filter of each channel of the bus. One that has none of its own takes that of the nearest
/// speaker around it, or else the centre's.
fn on(bus: Bus, speakers: &[Speaker]) -> Option<Vec<Option<usize>>> {
    let channels = bus.channels();
    let named = match bus {
        _ if speakers.len() == 1 => return Some(vec![Some(0); channels]),
        Bus::Plain(_) if channels == speakers.len() => {
            return Some((0..channels).map(Some).collect());
        }
        Bus::Plain(_) => Bus::by_count(channels).speakers(),
        Bus::Mono => &[Left],
        _ => bus.speakers(),
    };
    let own = |speaker: Speaker| speakers.iter().position(|&each| each == speaker);
    let filter = |&speaker: &Speaker| match speaker {
        _ if speakers.len() <= 3 => own(speaker).or(own(Centre)),
        Lfe => own(Lfe),
        _ => speaker.nearest(speakers).into_iter().map(|(index, _)| index).next(),
    };
    (!named.is_empty()).then(|| named.iter().map(filter).collect())
}
