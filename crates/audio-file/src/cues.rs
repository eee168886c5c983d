//! Markers and regions on a file's timeline: WAV's `cue ` chunk and its `adtl` list, and AIFF's `MARK`.

use std::collections::BTreeMap;

use crate::labels::text;
use crate::write::chunk;

/// By their ids. A list of names may come before the points that it names.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cues(BTreeMap<u32, Cue>);

/// Texts keep their bytes, since no encoding is stated for them.
#[derive(Clone, Debug, Default, PartialEq)]
struct Cue {
    frame: Option<u64>,
    /// A region's length; 0 for a marker.
    frames: u64,
    name: Vec<u8>,
    note: Vec<u8>,
}

/// Reads four bytes in a file's byte order.
pub(crate) type Word = fn([u8; 4]) -> u32;

impl Cues {
    /// The body of a `cue ` chunk: a count, and six words for each point.
    pub(crate) fn read_points(&mut self, body: &[u8], word: Word) {
        let Some((&count, points)) = body.as_chunks().0.split_first() else { return };
        for &[id, position, .., offset] in points.as_chunks::<6>().0.iter().take(word(count) as _) {
            // The offset is the one that counts, but some programs fill in only the position.
            let frame = Some(word(offset)).filter(|&frame| frame != 0).unwrap_or(word(position));
            self.0.entry(word(id)).or_default().frame = Some(frame.into());
        }
    }

    /// One item of an `adtl` list.
    pub(crate) fn read_detail(&mut self, kind: &[u8], body: &[u8], word: Word) {
        let Some((&id, rest)) = body.split_first_chunk() else { return };
        let words = || rest.split(|&byte| byte == 0).next().unwrap_or_default().to_vec();
        let cue = self.0.entry(word(id)).or_default();
        match (kind, rest.first_chunk()) {
            (b"labl", _) => cue.name = words(),
            (b"note", _) => cue.note = words(),
            (b"ltxt", Some(&frames)) => cue.frames = word(frames).into(),
            _ => {}
        }
    }

    /// The body of a `MARK` chunk: a count, and for each an id, a frame and a counted name.
    pub(crate) fn read_aiff(&mut self, body: &[u8]) {
        let mut rest = body.get(2..).unwrap_or_default();
        while let Some((&[high, low, a, b, c, d, count], after)) = rest.split_first_chunk()
            && let Some(name) = after.get(..count.into())
        {
            let frame = Some(u32::from_be_bytes([a, b, c, d]).into());
            let cue = Cue { frame, name: name.to_vec(), ..Cue::default() };
            self.0.insert(u16::from_be_bytes([high, low]).into(), cue);
            rest = after.get(usize::from(count | 1)..).unwrap_or_default();
        }
    }

    /// With each place where `to` says that its audio has gone.
    #[must_use]
    pub fn moved(mut self, to: impl Fn(u64) -> u64) -> Self {
        for cue in self.0.values_mut() {
            if let Some(frame) = cue.frame {
                (cue.frame, cue.frames) = (Some(to(frame)), to(frame + cue.frames) - to(frame));
            }
        }
        self
    }

    fn placed(&self) -> impl Iterator<Item = (u32, u64, &Cue)> {
        self.0.iter().filter_map(|(&id, cue)| Some((id, cue.frame?, cue)))
    }

    /// WAV's two chunks, if there is anything for them. They cannot count past 32 bits.
    pub(crate) fn chunks(&self) -> Option<Vec<u8>> {
        let (mut count, mut points) = (0_u32, Vec::new());
        // The names go first, because ffmpeg reads no further than the first item of another kind.
        let (mut names, mut details) = (Vec::new(), Vec::new());
        for (id, frame, cue) in self.placed() {
            let Ok(frame) = u32::try_from(frame) else { continue };
            let [id, frame] = [id, frame].map(u32::to_le_bytes);
            count += 1;
            points.extend([id, frame, *b"data", [0; 4], [0; 4], frame].as_flattened());
            if let Ok(frames @ 1..) = u32::try_from(cue.frames) {
                let region = [id, frames.to_le_bytes(), *b"rgn ", [0; 4], [0; 4]];
                details.extend(chunk(b"ltxt", region.as_flattened()));
            }
            for (list, kind, words) in
                [(&mut names, b"labl", &cue.name), (&mut details, b"note", &cue.note)]
            {
                if !words.is_empty() {
                    list.extend(chunk(kind, &[&id, &words[..], &[0]].concat()));
                }
            }
        }
        let mut chunks = chunk(b"cue ", &[&count.to_le_bytes(), &points[..]].concat());
        let list = [names, details].concat();
        if !list.is_empty() {
            chunks.extend(chunk(b"LIST", &[b"adtl", &list[..]].concat()));
        }
        (count > 0).then_some(chunks)
    }

    /// As the Vorbis comments for chapters, which have three digits and count milliseconds.
    pub(crate) fn chapters(&self, rate: u32) -> impl Iterator<Item = String> {
        let mut placed = Vec::from_iter(self.placed());
        placed.sort_by_key(|&(_, frame, _)| frame);
        (1..1000).zip(placed).flat_map(move |(number, (_, frame, cue))| {
            let ms = (frame as f64 * 1000.0 / f64::from(rate)).round() as u64;
            let [hours, minutes, seconds] = [ms / 3_600_000, ms / 60_000 % 60, ms / 1000 % 60];
            [
                format!("CHAPTER{number:03}={hours:02}:{minutes:02}:{seconds:02}.{:03}", ms % 1000),
                format!("CHAPTER{number:03}NAME={}", text(&cue.name)),
            ]
        })
    }
}
