//! The `.conf` of jconvolver, fconvolver and mcfx: a command on each line, with channels from 1.

use std::collections::BTreeMap;

use super::lines::{Line, lines};
use super::terms::{Description, Language, MAX_CHANNELS, Taps, Term};
use crate::error::{Cause, refuse};

/// For delays, offsets and lengths. The limits on a response are applied when it is built.
const MAX_FRAMES: usize = 1 << 30;

/// An input and an output.
type Pair = (usize, usize);

pub fn parse(text: &str) -> Result<Description, Cause> {
    let (mut folder, mut matrix) = (String::new(), Matrix::open());
    for line in lines(text) {
        let mut words = Words { line, rest: line.text };
        let command = words.next().unwrap_or_default();
        match command.as_str() {
            "/jack/client" | "/jack/server" | "/input/name" | "/output/name" => {}
            "/cd" if words.rest.trim().is_empty() => folder.clear(),
            "/cd" => folder = words.path("the folder")?,
            "/convolver/new" if matrix.is_open() && matrix.description.terms.is_empty() => {
                matrix = Matrix::new(words)?
            }
            "/convolver/new" => return Err(line.error("/convolver/new must come once, and first")),
            "/impulse/read" => matrix.read(words, &folder)?,
            "/impulse/packedmatrix" => matrix.packed(words, &folder)?,
            "/impulse/dirac" => matrix.dirac(words)?,
            "/impulse/hilbert" => matrix.hilbert(words)?,
            "/impulse/copy" => matrix.copy(words)?,
            _ => return Err(line.error(format_args!("the command {command:.40} is not supported"))),
        }
    }
    matrix.finish()
}

struct Matrix {
    description: Description,
    /// For each copy, its original and its line. It follows later additions to the original.
    copies: BTreeMap<Pair, (Pair, usize)>,
}

impl Matrix {
    /// mcfx needs no header: its matrix is as large as its filters make it.
    fn open() -> Self {
        let description = Description::new(Language::Jconvolver, MAX_CHANNELS, MAX_CHANNELS);
        Self { description, copies: BTreeMap::new() }
    }

    fn is_open(&self) -> bool {
        self.description.max_frames.is_none()
    }

    fn new(mut words: Words) -> Result<Self, Cause> {
        let inputs = words.whole("the number of inputs", 1, MAX_CHANNELS)?;
        let outputs = words.whole("the number of outputs", 1, MAX_CHANNELS)?;
        words.whole("the partition size", 0, MAX_FRAMES)?;
        let max_frames = Some(words.whole("the maximum length", 1, MAX_FRAMES)?);
        let empty = Description::new(Language::Jconvolver, inputs, outputs);
        Ok(Self { description: Description { max_frames, ..empty }, copies: BTreeMap::new() })
    }

    fn pair(&self, words: &mut Words) -> Result<Pair, Cause> {
        let input = words.whole("the input", 1, self.description.inputs)?;
        Ok((input - 1, words.whole("the output", 1, self.description.outputs)? - 1))
    }

    /// What all three kinds of filter begin with.
    fn click(&self, words: &mut Words) -> Result<Term, Cause> {
        let pair = self.pair(words)?;
        words.click(pair)
    }

    fn dirac(&mut self, mut words: Words) -> Result<(), Cause> {
        self.description.add(self.click(&mut words)?)
    }

    fn hilbert(&mut self, mut words: Words) -> Result<(), Cause> {
        let centre = self.click(&mut words)?;
        let half = words.whole("the length", 64, 1 << 16)? / 2;
        let Some(delay) = centre.delay.checked_sub(half) else {
            return Err(words.line.error("the delay must be at least half the length"));
        };
        self.description.add(Term { delay, taps: Taps::Hilbert { half }, ..centre })
    }

    fn read(&mut self, mut words: Words, folder: &str) -> Result<(), Cause> {
        let term = self.click(&mut words)?;
        let (offset, frames) = words.part()?;
        let channel = words.whole("the channel", 1, MAX_CHANNELS)? - 1;
        let path = words.file(folder)?;
        self.description.add(Term { taps: Taps::File { path, channel, offset, frames }, ..term })
    }

    fn packed(&mut self, mut words: Words, folder: &str) -> Result<(), Cause> {
        let inputs = words.whole("the number of inputs", 1, self.description.inputs)?;
        let (term, (offset, frames)) = (words.click((0, 0))?, words.part()?);
        let path = words.file(folder)?;
        self.description.add(Term { taps: Taps::Packed { path, inputs, offset, frames }, ..term })
    }

    fn copy(&mut self, mut words: Words) -> Result<(), Cause> {
        let (copy, named) = (self.pair(&mut words)?, self.pair(&mut words)?);
        let original = self.copies.get(&named).map_or(named, |&(original, _)| original);
        if copy == original {
            return Err(words.line.error("a filter cannot be a copy of itself"));
        }
        self.copies.insert(copy, (original, words.line.number));
        Ok(())
    }

    /// As in jconvolver, a copy has nothing of its own.
    fn finish(self) -> Result<Description, Cause> {
        let is_open = self.is_open();
        let Self { mut description, copies } = self;
        let mut own = BTreeMap::<Pair, Vec<Term>>::new();
        for term in std::mem::take(&mut description.terms) {
            match copies.get(&(term.input, term.output)) {
                Some((_, line)) => description
                    .warnings
                    .push(format!("line {}: is replaced by the copy on line {line}", term.line)),
                None => own.entry((term.input, term.output)).or_default().push(term),
            }
        }
        description.terms = own.values().flatten().cloned().collect();
        description.terms.sort_by_key(|term| term.line);
        for (&(input, output), (original, line)) in &copies {
            let Some(terms) = own.get(original) else {
                refuse!("line {line}: copies a filter that is not there");
            };
            terms
                .iter()
                .try_for_each(|it| description.add(Term { input, output, ..it.clone() }))?;
        }
        if is_open {
            let reach = |term: &Term| match term.taps {
                Taps::Packed { inputs, .. } => (inputs, 1),
                _ => (term.input + 1, term.output + 1),
            };
            let each = description.terms.iter().map(reach);
            (description.inputs, description.outputs) =
                each.fold((1, 1), |most, each| (most.0.max(each.0), most.1.max(each.1)));
            // Its first input is the left channel, and not the mean of both.
            if description.outputs > 1 {
                description.inputs = description.inputs.max(2);
            }
        }
        Ok(description)
    }
}

/// What is left of a line.
struct Words<'a> {
    line: Line<'a>,
    rest: &'a str,
}

impl Words<'_> {
    /// A word may be in quotes, or have a backslash before its spaces. Other backslashes stay, as
    /// they part the folders on Windows.
    fn next(&mut self) -> Option<String> {
        let text = self.rest.trim_start();
        let quote = text.chars().next().filter(|c| matches!(c, '"' | '\''));
        let mut chars = text[usize::from(quote.is_some())..].chars();
        let mut word = String::new();
        while let Some(c) = chars.next() {
            match c {
                '\\' if chars.as_str().starts_with([' ', '\t', '\'']) => word.extend(chars.next()),
                _ if quote.map_or(c.is_whitespace(), |quote| c == quote) => break,
                _ => word.push(c),
            }
        }
        self.rest = chars.as_str();
        Some(word).filter(|word| !word.is_empty())
    }

    fn whole(&mut self, what: &str, least: usize, most: usize) -> Result<usize, Cause> {
        self.line.whole(self.next().as_deref(), what, least, most)
    }

    /// A gain and a delay.
    fn click(&mut self, (input, output): Pair) -> Result<Term, Cause> {
        let gain = self.next().and_then(|word| word.parse::<f32>().ok()).filter(|x| x.is_finite());
        let gain = gain.ok_or_else(|| self.line.error("the gain must be a number"))?;
        let delay = self.whole("the delay", 0, MAX_FRAMES)?;
        Ok(Term { line: self.line.number, input, output, gain, delay, taps: Taps::Click })
    }

    /// An offset, and a length unless all the rest is meant.
    fn part(&mut self) -> Result<(usize, Option<usize>), Cause> {
        let offset = self.whole("the offset", 0, MAX_FRAMES)?;
        Ok((offset, Some(self.whole("the length", 0, MAX_FRAMES)?).filter(|&frames| frames > 0)))
    }

    fn file(&mut self, folder: &str) -> Result<String, Cause> {
        let file = self.path("the file")?;
        let is_whole = file.starts_with(['/', '\\']) || file.get(1..2) == Some(":");
        Ok(if is_whole || folder.is_empty() { file } else { format!("{folder}/{file}") })
    }

    /// The rest of the line, up to a comment. mcfx needs no quotes around spaces.
    fn path(&mut self, what: &str) -> Result<String, Cause> {
        let first =
            self.next().ok_or_else(|| self.line.error(format_args!("{what} is missing")))?;
        let more = std::iter::from_fn(|| self.next()).take_while(|word| !word.starts_with('#'));
        let path = more.fold(first, |path, word| path + " " + &word);
        self.line.path(path)
    }
}
