//! From a SOFA file: the two ears' responses for each speaker, or one source's at each receiver.

use std::path::Path;

use overhall_audio_file::sofa::{Sofa, Source as Measured, Vector, dot, unit};
use overhall_reverb::bus::Speaker;
use overhall_reverb::dsp::energy;
use overhall_reverb::memory;

use super::decode::response_of_file;
use super::error::{LoadError, Refusal};
use super::judge;
use super::limits::check_size;
use super::{Choice, Loaded, Note, Reading, Response, Source};

/// A speaker that is heard from farther away than this gets a note.
const NEAR_DEGREES: f64 = 20.0;
/// A direction is to one side from this sine on, which is about 6°.
const ASIDE: f64 = 0.1;
/// From the side, the near ear gets at least this many times the energy of the far one.
const NEAR_EAR: f64 = 1.3;

pub fn load(path: &Path, sofa: &Sofa, choice: Choice) -> Result<Loaded, LoadError> {
    let file = File { sofa, shown: path.display().to_string() };
    let is_head = sofa.receivers == 2
        && sofa.sources.len() > 1
        && sofa.sources.iter().any(|it| side(it.place) != 0);
    let mut notes = Vec::new();
    let speakers: Vec<_> = Speaker::ALL.into_iter().filter(|&it| it != Speaker::Lfe).collect();
    let count = if is_head { 2 * speakers.len() } else { sofa.receivers };
    file.check(count, 0)?;
    let bytes = 8 * count as u64 * sofa.frames;
    let _memory = memory::reserve(bytes).map_err(|error| Refusal::Memory(error).of(&file.shown))?;

    let mut channels = if is_head {
        file.ears(&speakers, &mut notes)?
    } else {
        if sofa.sources.len() > 1 {
            notes.push(format!(
                "has {} sources; the one nearest to the front is used",
                sofa.sources.len()
            ));
        }
        file.heard(
            file.nearest([1.0, 0.0, 0.0], |_| true).map_or(sofa.sources[0], |it| it.0),
            count,
        )?
    };
    let frames = channels.iter().map(Vec::len).max().unwrap_or(0);
    channels.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
    let mut loaded = Loaded::new(response_of_file(path, Some(sofa.rate), channels), "SOFA".into());
    let name = &loaded.response.name;
    loaded.notes.extend(notes.iter().map(|text| Note::sure(format!("{name}: {text}"))));
    if is_head {
        loaded.response = Response {
            reading: Some(Reading::Ears(speakers)),
            source: Source::Description,
            ..loaded.response
        };
    } else {
        loaded.response.source = if count > 2 { Source::Array } else { Source::Audio };
        loaded.take(judge::of_array(&loaded.response, choice, sofa)?);
    }
    Ok(loaded)
}

struct File<'a> {
    sofa: &'a Sofa,
    shown: String,
}

impl File<'_> {
    fn ears(
        &self,
        speakers: &[Speaker],
        notes: &mut Vec<String>,
    ) -> Result<Vec<Vec<f32>>, LoadError> {
        let count = 2 * speakers.len();
        let is_mirrored = self.is_mirrored(count)?;
        if is_mirrored {
            notes.push("its azimuths run clockwise, by its sound, and are turned round".into());
        }
        let (mut channels, mut far) = (Vec::new(), Vec::new());
        for speaker in speakers {
            let [x, y, z] = speaker.direction();
            let (ears, degrees) = self.from([x, if is_mirrored { -y } else { y }, z], count)?;
            far.extend((degrees > NEAR_DEGREES).then(|| speaker.name()));
            channels.extend(ears);
        }
        if !far.is_empty() {
            notes.push(format!(
                "has nothing within {NEAR_DEGREES}° of {}; the nearest on the same side is used",
                far.join(", ")
            ));
        }
        Ok(channels)
    }

    /// The two ears for a direction, and how many degrees the measurement is off. A speaker never
    /// moves to the middle or the other side, and one in the middle never to a side.
    fn from(&self, [x, y, z]: Vector, count: usize) -> Result<(Vec<Vec<f32>>, f64), LoadError> {
        let own = side([x, y, z]);
        let on = |wanted: i8| {
            self.nearest([x, f64::from(wanted) * y.abs(), z], |place| side(place) == wanted)
        };
        let of_side = |wanted: i8| match (on(wanted), on(-wanted)) {
            (Some((source, degrees)), _) => Ok((self.heard(source, count)?, degrees)),
            // A set of one side stands for both.
            (None, other) => {
                let (source, degrees) = other.unwrap_or((self.sofa.sources[0], 180.0));
                Ok::<_, LoadError>((
                    self.heard(source, count)?.into_iter().rev().collect(),
                    degrees,
                ))
            }
        };
        if own != 0 {
            return of_side(own);
        }
        let nearest = self.nearest([x, y, z], |_| true).filter(|it| it.1 <= NEAR_DEGREES);
        if let Some((source, degrees)) = nearest.or(on(0).filter(|it| it.1 < 90.0)) {
            return Ok((self.heard(source, count)?, degrees));
        }
        let ((mut ears, degrees), (others, _)) = (of_side(1)?, of_side(-1)?);
        for (ear, other) in ears.iter_mut().zip(others) {
            ear.resize(ear.len().max(other.len()), 0.0);
            let other = other.into_iter().chain(std::iter::repeat(0.0));
            ear.iter_mut().zip(other).for_each(|(tap, other)| *tap = tap.midpoint(other));
        }
        Ok((ears, degrees))
    }

    /// Whether the right ear is the louder one from what the file calls the left, and the reverse.
    fn is_mirrored(&self, count: usize) -> Result<bool, LoadError> {
        let mut votes = Vec::new();
        for wanted in [1, -1] {
            if let Some((source, _)) =
                self.nearest([0.0, wanted.into(), 0.0], |place| side(place) == wanted)
            {
                let ears = self.heard(source, count)?;
                let [near, far] =
                    [wanted < 0, wanted > 0].map(|ear| energy(&ears[usize::from(ear)]));
                votes.push(far > NEAR_EAR * near);
            }
        }
        Ok(votes.iter().all(|&is_so| is_so))
    }

    /// The source nearest to a unit vector, and how many degrees away it is. Of several in one
    /// direction it is the farthest.
    fn nearest(
        &self,
        direction: Vector,
        is_allowed: impl Fn(Vector) -> bool,
    ) -> Option<(Measured, f64)> {
        let cosine = |source: &Measured| dot(unit(source.place), direction);
        let rank = |source: &Measured| {
            ((cosine(source) * 1e9).round(), dot(source.place, source.place) as f32)
        };
        let allowed = self.sofa.sources.iter().filter(|source| is_allowed(source.place));
        let (best, _) = allowed
            .map(|it| (it, rank(it)))
            .reduce(|best, each| if each.1 > best.1 { each } else { best })?;
        Some((*best, cosine(best).clamp(-1.0, 1.0).acos().to_degrees()))
    }

    /// Each receiver's taps, after their delay. They are among `count` channels in all.
    fn heard(&self, source: Measured, count: usize) -> Result<Vec<Vec<f32>>, LoadError> {
        let each = |receiver| {
            let filter = self.sofa.filter(source, receiver)?;
            let delay = filter.delay.round() as u64;
            self.check(count, delay)?;
            Ok([vec![0.0; delay as usize], filter.taps].concat())
        };
        (0..self.sofa.receivers).map(each).collect()
    }

    fn check(&self, channels: usize, delay: u64) -> Result<(), LoadError> {
        let frames = self.sofa.frames.saturating_add(delay);
        check_size(Some(self.sofa.rate), channels, frames)
            .map_err(|refusal| refusal.of(&self.shown))
    }
}

/// 1 on the left, -1 on the right, and 0 in between.
fn side(place: Vector) -> i8 {
    let left = unit(place)[1];
    i8::from(left > ASIDE) - i8::from(left < -ASIDE)
}
