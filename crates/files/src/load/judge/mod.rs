//! What a file's channels are taken for. There is one rule:
//!
//! ```text
//! what the user says  >  what the file's label or name states  >  what its sound suggests
//! ```
//!
//! A verdict is sure only on evidence for it. Without any, it is a guess, and says so. Where two
//! readings are likely and would sound very different, there is no verdict, but a [`Doubt`].

mod direction;
pub mod hint;
pub mod role;
pub mod sound;

use std::path::Path;

use overhall_audio_file::Labels;
use overhall_audio_file::sofa::Sofa;
use overhall_reverb::bus::Bus;
use overhall_reverb::response::Role;

use super::error::{Doubt, LoadError, Refusal};
use super::{Choice, Note, Reading, Response, USUAL_RATE};
use Choice::{
    AmbisonicEars, Ambix, Fuma, Hesuvi, Impulcifer, N3d, Parallel, PulseAudio, TrueStereo,
};
use direction::{Evidence, Lead, Strength};
use hint::{Hint, is_full_sphere};

const BY_NAME: &str = "by its name";
const BY_SOUND: &str = "by its sound";

pub struct Verdict {
    /// `None` goes by the count of channels.
    pub reading: Option<Reading>,
    pub note: Option<Note>,
}

enum Finding {
    /// It needs no word.
    Plain(Choice),
    /// With the evidence.
    Sure(Choice, &'static str),
    /// With the reason for doubt, and what else it may be.
    Guess(Choice, &'static str, Vec<Choice>),
    Unknown(&'static str, Vec<Choice>),
}

pub fn judge(response: &Response, choice: Choice, labels: &Labels) -> Result<Verdict, LoadError> {
    let (name, channels) = (&response.name, response.channels.len());
    if !choice.is_open() {
        // A choice that the Layout parameter has too reads as `parallel` where it does not fit.
        let reading =
            choice.reading(channels).or(choice.layout().map(|_| Reading::Parallel(channels)));
        let reading = reading.ok_or_else(|| Refusal::Misfit { channels, choice }.of(name))?;
        return Ok(Verdict { reading: Some(reading), note: None });
    }
    let case = Case { response, channels, rate: response.rate.unwrap_or(USUAL_RATE) };
    let finding = match channels {
        ..=2 => Finding::Plain(Parallel),
        _ => case.stated(labels).unwrap_or_else(|| case.heard()),
    };
    let note = |choice: Choice, why: String, is_sure, mut alternatives: Vec<Choice>| {
        alternatives.extend(Some(case.plain()).filter(|it| !alternatives.contains(it)));
        alternatives.retain(|&other| other != choice);
        let text = format!("{name}: taken for {} {why}", choice.reading(channels)?);
        Some(Note { text, is_sure, alternatives })
    };
    let (choice, note) = match finding {
        Finding::Plain(choice) => (choice, None),
        Finding::Sure(choice, by) => (choice, note(choice, by.into(), true, Vec::new())),
        Finding::Guess(choice, why, others) => {
            (choice, note(choice, format!("(not sure: {why})"), false, others))
        }
        Finding::Unknown(why, choices) => {
            return Err(Refusal::Doubt(Doubt { why, choices }).of(name));
        }
    };
    Ok(Verdict { reading: choice.reading(channels).filter(|_| choice != case.plain()), note })
}

/// The receivers of a SOFA file hear one source, so they are never true stereo.
pub fn of_array(response: &Response, choice: Choice, sofa: &Sofa) -> Result<Verdict, LoadError> {
    let (name, channels) = (&response.name, response.channels.len());
    let is_field = is_full_sphere(channels) && !sofa.are_apart;
    let is_named = Hint::of(name, channels).is_some_and(Hint::is_ambisonic);
    if !choice.is_open() || channels <= 2 || is_named {
        return judge(response, choice, &Labels::default());
    }
    let (reading, alternatives) = match is_field || sofa.is_ambisonic && channels >= 4 {
        true => (Reading::Ambix, &[N3d, Fuma, Parallel][..]),
        false => (Reading::Parallel(channels), &[][..]),
    };
    let text =
        format!("{name}: taken for {reading} (not sure: it does not say what its receivers are)");
    let note = (!sofa.is_ambisonic).then(|| Note::unsure(text, alternatives));
    Ok(Verdict { reading: Some(reading), note })
}

/// A response of three or more channels.
struct Case<'a> {
    response: &'a Response,
    channels: usize,
    rate: f64,
}

impl Case<'_> {
    fn stated(&self, labels: &Labels) -> Option<Finding> {
        let marked = [
            (labels.fuma, Fuma),
            (labels.ambix, Ambix),
            (labels.n3d, N3d),
            (labels.true_stereo, TrueStereo),
            (labels.hesuvi, Hesuvi),
        ];
        if let Some((_, choice)) = marked.into_iter().find(|&(is_so, it)| is_so && self.fits(it)) {
            return Some(Finding::Plain(choice));
        }
        // Converters give any file the usual mask for its channels. So a name comes before it, and
        // that of quad means nothing.
        let masked = labels
            .mask
            .and_then(|mask| Bus::from_mask(mask, self.channels))
            .filter(|_| self.channels > 4);
        Some(match (Hint::of(&self.response.name, self.channels), masked.map(Choice::Bus)) {
            (Some(hint), _) if hint.is_ambisonic() => self.field(hint, BY_NAME),
            (Some(Hint::Is(TrueStereo)), _) => {
                match self.direction(Hint::BFormat { is_old: false }) {
                    Evidence { strength: Strength::Strong, conventions, .. } => Finding::Guess(
                        TrueStereo,
                        "its name says so, but it sounds like B-format",
                        conventions,
                    ),
                    _ => Finding::Plain(TrueStereo),
                }
            }
            (Some(Hint::Is(Choice::Bus(bus))), _) if let Some(ears) = self.ears() => {
                Finding::Unknown(
                    "it is named as surround, but sounds like two ears",
                    vec![ears, Choice::Bus(bus)],
                )
            }
            (Some(Hint::Is(choice)), _) => Finding::Sure(choice, BY_NAME),
            (Some(_), _) => match self.ears() {
                Some(choice) => Finding::Sure(choice, "by its name and sound"),
                None if matches!(self.channels, 7 | 14) => Finding::Sure(Hesuvi, BY_NAME),
                None => {
                    let all = [Impulcifer, PulseAudio, AmbisonicEars, self.speakers(), Parallel];
                    let why = "it is named as being for headphones, but sounds like no known order";
                    Finding::Unknown(why, all.into_iter().filter(|&it| self.fits(it)).collect())
                }
            },
            (None, Some(bus)) => match self.ears() {
                Some(ears) => Finding::Unknown(
                    "it is labelled as surround, but sounds like two ears",
                    vec![ears, bus],
                ),
                None if self.is_field() => return None,
                None => Finding::Sure(bus, "by its channel mask"),
            },
            (None, None) => return None,
        })
    }

    fn heard(&self) -> Finding {
        let speakers = self.speakers();
        match self.ears() {
            Some(PulseAudio) => Finding::Unknown(
                "it sounds like one ear, which surround can too",
                vec![PulseAudio, speakers],
            ),
            Some(choice) => Finding::Sure(choice, BY_SOUND),
            None if is_full_sphere(self.channels) => self.sphere(),
            None if self.channels == 14 => {
                Finding::Guess(Hesuvi, "only its 14 channels say so", vec![])
            }
            None if matches!(self.channels, 6 | 8) && role::of(self.response) == Role::Filter => {
                Finding::Guess(speakers, "nothing says what these filters are for", vec![])
            }
            None => self.by_count(&[Hesuvi, speakers]),
        }
    }

    /// Four channels, or those of a higher ambisonic order, of which nothing is stated.
    fn sphere(&self) -> Finding {
        let Evidence { strength, mut conventions, lead } =
            self.direction(Hint::BFormat { is_old: false });
        // A folder may hold files of several kinds, so its name only tips the balance.
        let by_folder = self.folder_hint().filter(|hint| hint.is_ambisonic());
        match (strength, lead, by_folder) {
            (.., Some(hint)) if strength != Strength::Against => {
                self.field(hint, "by its folder's name")
            }
            (Strength::Strong, ..)
                if lead == Lead::None || conventions[0] == N3d && self.channels == 4 =>
            {
                conventions.push(self.plain());
                Finding::Unknown("it sounds like B-format, but of no clear convention", conventions)
            }
            (Strength::Strong, Lead::Clear, _) => Finding::Sure(conventions[0], BY_SOUND),
            (Strength::Strong, ..) => {
                Finding::Guess(conventions[0], "its sound leaves the convention open", conventions)
            }
            (Strength::Weak, ..) => Finding::Guess(self.plain(), "it may be B-format", conventions),
            _ if sound::is_true_stereo(&self.response.channels, self.rate) => {
                Finding::Plain(TrueStereo)
            }
            _ => self.by_count(&[conventions[0], self.speakers()]),
        }
    }

    /// It is said to be ambisonic. The sound settles what that leaves open.
    fn field(&self, hint: Hint, by: &'static str) -> Finding {
        if self.channels == 3 {
            return Finding::Sure(Fuma, by);
        }
        let Evidence { strength, conventions, lead } = self.direction(hint);
        let usual = self.conventions(hint)[0];
        // FuMa and ACN differ in their order, and SN3D and N3D only in a level.
        let is_safe = !matches!(hint, Hint::BFormat { is_old: false }) || usual != Fuma;
        match (hint, strength) {
            (Hint::Is(choice), Strength::Against) => {
                Finding::Guess(choice, "its name says so, but it does not sound like it", vec![])
            }
            (Hint::Is(choice), _) => Finding::Sure(choice, by),
            (_, Strength::Strong) if lead == Lead::Clear => Finding::Sure(conventions[0], by),
            _ if strength != Strength::Against && lead > Lead::None => {
                Finding::Guess(conventions[0], "its sound leaves the convention open", conventions)
            }
            _ if is_safe && (conventions[0] == usual || strength == Strength::Against) => {
                Finding::Guess(usual, "nothing states its convention", conventions)
            }
            _ => Finding::Unknown("it is ambisonic, but nothing tells its convention", conventions),
        }
    }

    fn by_count(&self, others: &[Choice]) -> Finding {
        let others = others.iter().copied().filter(|&it| self.fits(it)).collect();
        Finding::Guess(self.plain(), "nothing says what its channels are", others)
    }

    /// Those that the hint leaves, the usual one first.
    fn conventions(&self, hint: Hint) -> &'static [Choice] {
        match (hint, self.channels) {
            (Hint::Acn, _) | (_, 17..) => &[Ambix, N3d],
            (_, 4) => &[Fuma, Ambix, N3d],
            _ => &[Ambix, Fuma, N3d],
        }
    }

    fn direction(&self, hint: Hint) -> Evidence {
        direction::weigh(&self.response.channels, self.rate, self.conventions(hint))
    }

    fn is_field(&self) -> bool {
        is_full_sphere(self.channels) && self.direction(Hint::Acn).strength == Strength::Strong
    }

    /// The order for headphones in which every side speaker has a near ear and a far one.
    fn ears(&self) -> Option<Choice> {
        let channels = &self.response.channels;
        let is_silent = |channel: usize| channels[channel].iter().all(|&tap| tap == 0.0);
        let (choice, pairs): (_, &[[usize; 2]]) = match self.channels {
            6 | 8 if !sound::rings(&channels[..2], self.rate).is_long() => {
                (PulseAudio, &[[0, 1], [4, 5]])
            }
            7 => (Hesuvi, &[[0, 1], [2, 3], [4, 5]]),
            14 => (Hesuvi, &[[0, 1], [7, 8], [2, 3], [9, 10]]),
            16 if is_silent(6) && is_silent(7) => (Impulcifer, &[[0, 1], [3, 2]]),
            16 => (Impulcifer, &[[0, 1], [3, 2], [12, 13], [15, 14], [8, 9], [11, 10]]),
            _ => return None,
        };
        // Impulcifer leaves the speakers silent that were not measured.
        let fits = |&[near, far]: &[usize; 2]| {
            near > 1 && self.channels > 8 && is_silent(near) && is_silent(far)
                || sound::are_ears(&channels[near], &channels[far], self.rate)
        };
        pairs.iter().all(fits).then_some(choice)
    }

    /// What the count of channels alone gives.
    fn plain(&self) -> Choice {
        if self.channels == 4 { TrueStereo } else { Parallel }
    }

    fn speakers(&self) -> Choice {
        Choice::Bus(Bus::by_count(self.channels))
    }

    fn fits(&self, choice: Choice) -> bool {
        let is_unnamed = matches!(choice, Choice::Bus(bus) if bus.speakers().is_empty());
        choice.reading(self.channels).is_some() && !is_unnamed
    }

    fn folder_hint(&self) -> Option<Hint> {
        let folder = Path::new(self.response.path_hint.as_ref()?).parent()?.file_name()?;
        Hint::of(&folder.to_string_lossy(), self.channels)
    }
}
