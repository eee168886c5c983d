//! What a file's channels are taken for when nobody has chosen: by what the file says of itself,
//! then by its name, and then by its sound.

use std::path::Path;

use super::direction::{self, Convention, Evidence, Strength};
use super::hint::{Hint, is_full_sphere};
use super::{Choice, Note, Reading, Response, USUAL_RATE};
use overhall_reverb::analysis::Arrivals;
use overhall_reverb::bus::Bus;

/// A reading, and why.
pub struct Verdict {
    /// `None` goes by the count of channels.
    pub reading: Option<Reading>,
    pub note: Option<Note>,
}

/// `mask` is the speakers that the file names.
pub fn recognise(response: &Response, mask: Option<u32>) -> Verdict {
    let channels = response.channels.len();
    let hint = Hint::of(&response.name, channels);
    let judge = Judge { response, channels };
    // Converters give any four channels the mask of quad.
    let labelled = mask.and_then(|mask| Bus::from_mask(mask, channels));
    match (hint, labelled.filter(|_| channels > 4)) {
        (_, None) if is_full_sphere(channels) => judge.sphere(hint),
        (Some(Hint::Fuma | Hint::BFormat), _) => judge.sure(Choice::Fuma, "by its name"),
        (Some(Hint::Hesuvi), _) => judge.sure(Choice::Hesuvi, "by its name"),
        _ if channels == 14 => judge.sure(Choice::Hesuvi, "by its 14 channels"),
        (_, Some(bus)) => judge.sure(Choice::Bus(bus), "by its channel mask"),
        (Some(Hint::Speakers(bus)), _) => judge.sure(Choice::Bus(bus), "by its name"),
        _ if channels == 7 => judge.by_count("it may be for headphones", &[Choice::Hesuvi]),
        _ if Bus::by_count(channels).is_spatial() && judge.is_room() => {
            judge.by_count("it may be surround", &[Choice::Bus(Bus::by_count(channels))])
        }
        _ => Verdict { reading: None, note: None },
    }
}

struct Judge<'a> {
    response: &'a Response,
    channels: usize,
}

impl Judge<'_> {
    /// Four channels, or those of a higher ambisonic order.
    fn sphere(&self, hint: Option<Hint>) -> Verdict {
        let Evidence { strength, convention, is_clear } =
            direction::weigh(&self.response.channels, self.rate());
        let [likelier, other] = match convention {
            Convention::Fuma if self.channels <= 16 => [Choice::Fuma, Choice::Ambix],
            _ => [Choice::Ambix, Choice::Fuma],
        };
        // A folder may hold files of several kinds, so its name only tips the balance.
        let from_folder = self.folder_hint().filter(|_| strength != Strength::Against);
        let by = if hint.is_some() { "by its name" } else { "by its folder's name" };
        let as_named = |choice| match strength {
            Strength::Against => {
                let doubt = format!("{by}, but it is not sure: it does not sound like it");
                self.unsure(choice, &doubt, &[self.plain()])
            }
            _ => self.sure(choice, by),
        };
        match (hint.or(from_folder.filter(|hint| hint.is_ambisonic())), strength) {
            (Some(Hint::TrueStereo), Strength::Strong) => {
                self.by_count("its name says so, but it sounds like B-format", &[likelier, other])
            }
            (Some(Hint::TrueStereo), _) => Verdict { reading: None, note: None },
            (Some(Hint::Fuma), _) => as_named(Choice::Fuma),
            (Some(Hint::Ambix), _) => as_named(Choice::Ambix),
            (Some(_), Strength::Strong) if is_clear => self.sure(likelier, by),
            (Some(_), Strength::Against) => {
                as_named(if self.channels == 4 { Choice::Fuma } else { Choice::Ambix })
            }
            (Some(_), _) => {
                self.unsure(likelier, &format!("{by}, but its convention is not sure"), &[other])
            }
            (None, Strength::Strong) if is_clear => self.sure(likelier, "by its sound"),
            (None, Strength::Strong) => {
                let doubt = "by its sound, but its convention is not sure";
                self.unsure(likelier, doubt, &[other, self.plain()])
            }
            (None, Strength::Weak) => self.by_count("it may be B-format", &[likelier, other]),
            (None, _) => Verdict { reading: None, note: None },
        }
    }

    fn sure(&self, choice: Choice, why: &str) -> Verdict {
        let mut verdict = self.unsure(choice, why, &[self.plain()]);
        verdict.note.iter_mut().for_each(|note| note.is_sure = true);
        verdict
    }

    fn unsure(&self, choice: Choice, why: &str, alternatives: &[Choice]) -> Verdict {
        let reading = choice.reading(self.channels);
        let text = |reading| format!("{}: taken for {reading} {why}", self.response.name);
        Verdict { note: reading.as_ref().map(|it| Note::unsure(text(it), alternatives)), reading }
    }

    fn by_count(&self, doubt: &str, alternatives: &[Choice]) -> Verdict {
        let verdict = self.unsure(self.plain(), &format!("(not sure: {doubt})"), alternatives);
        Verdict { reading: None, ..verdict }
    }

    /// What the count of channels alone gives.
    fn plain(&self) -> Choice {
        if self.channels == 4 { Choice::TrueStereo } else { Choice::Parallel }
    }

    fn rate(&self) -> f64 {
        self.response.rate.unwrap_or(USUAL_RATE)
    }

    fn is_room(&self) -> bool {
        Arrivals::find(&self.response.channels[..1], self.rate()).is_room
    }

    fn folder_hint(&self) -> Option<Hint> {
        let folder = Path::new(self.response.path_hint.as_ref()?).parent()?.file_name()?;
        Hint::of(&folder.to_string_lossy(), self.channels)
    }
}
