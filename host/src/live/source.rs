//! The file that is looped in place of the input.
//!
//! ```text
//! its own thread: decode ─► convert to the device's rate ─► ring ─► the audio thread
//! ```
//!
//! A jump fills a new ring while the old one fades out, and then takes its place.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use anyhow::{Result, ensure};
use atomic_float::AtomicF64;
use overhall_audio_file::Reader;
use overhall_reverb::dsp::rate::Converter;
use overhall_reverb::response::Slots;
use overhall_reverb::{lock, try_lock};
use rtrb::{Consumer, Producer, RingBuffer};

use crate::input;

/// Five seconds of stereo, which rides out a slow disk.
const RING_SAMPLES: usize = 1 << 19;
const STEP_FRAMES: usize = 4096;
const NAP: Duration = Duration::from_millis(10);
/// The audio thread has faded out by then, even with a large buffer.
const FADING: Duration = Duration::from_millis(120);

/// Where the file stands. It outlasts a change of device.
#[derive(Default)]
pub struct Playhead {
    /// It counts on through the repeats.
    played_s: AtomicF64,
    /// 0 while unknown.
    length_s: AtomicF64,
    wish_s: Mutex<Option<f64>>,
}

#[cfg_attr(not(feature = "window"), expect(dead_code, reason = "only the window seeks"))]
impl Playhead {
    /// The position and the length.
    pub fn place_s(&self) -> Option<(f64, f64)> {
        let length_s = self.length_s.load(Relaxed);
        let played_s = lock(&self.wish_s).unwrap_or(self.played_s.load(Relaxed));
        (length_s > 0.0).then(|| (played_s % length_s, length_s))
    }

    pub fn seek(&self, seconds: f64) {
        *lock(&self.wish_s) = Some(seconds);
    }
}

/// The audio thread's end.
pub struct Source {
    /// Interleaved. It is locked elsewhere only to be swapped, in silence.
    ring: Mutex<Consumer<f32>>,
    is_jumping: AtomicBool,
    playhead: Arc<Playhead>,
    rate: f64,
}

impl Source {
    /// Plays from where `playhead` stands, until the result is dropped.
    pub fn start(
        file: &Path,
        slots: &Slots,
        (channels, rate): (usize, f64),
        playhead: &Arc<Playhead>,
        on_error: impl FnOnce(anyhow::Error) + Send + 'static,
    ) -> Result<Arc<Self>> {
        let (reader, file_rate) = input::open(file, slots)?;
        let frames = reader.exact_frames().or(reader.claimed_frames()).unwrap_or(0);
        playhead.length_s.store(frames as f64 / f64::from(file_rate), Relaxed);
        let track = Track { file: file.into(), channels, rate: file_rate.into(), reader, frame: 0 };
        let start_s = playhead.place_s().map_or(0.0, |(position_s, _)| position_s);
        let (feed, ring) = Feed::new(track, rate, start_s, playhead)?;
        let (ring, playhead) = (ring.into(), Arc::clone(playhead));
        let source = Arc::new(Self { ring, is_jumping: false.into(), playhead, rate });
        let shared = Arc::clone(&source);
        let run = move || feed.run(&shared).unwrap_or_else(on_error);
        thread::Builder::new().name("overhall-source".into()).spawn(run)?;
        Ok(source)
    }

    pub fn is_jumping(&self) -> bool {
        self.is_jumping.load(Relaxed)
    }

    /// False for a dropout.
    pub fn read(&self, planes: &mut [&mut [f32]]) -> bool {
        let (frames, ring) = (planes[0].len(), try_lock(&self.ring));
        let has_ended = ring.as_ref().is_none_or(|ring| ring.is_abandoned());
        let Some(mut ring) = ring.filter(|ring| ring.slots() >= frames * planes.len()) else {
            planes.iter_mut().for_each(|plane| plane.fill(0.0));
            return has_ended || self.is_jumping();
        };
        for frame in 0..frames {
            planes.iter_mut().for_each(|plane| plane[frame] = ring.pop().unwrap_or(0.0));
        }
        self.playhead.played_s.fetch_add(frames as f64 / self.rate, Relaxed);
        true
    }
}

struct Track {
    file: PathBuf,
    channels: usize,
    rate: f64,
    reader: Reader<'static>,
    /// The next that the reader gives.
    frame: u64,
}

impl Track {
    /// Up to `most` frames, and from the start again after the last.
    fn read(&mut self, most: usize, playhead: &Playhead) -> Result<Vec<Vec<f32>>> {
        let name = self.file.display().to_string();
        ensure!(self.reader.channels() == self.channels, "{name}: changed while it was playing");
        let mut planes = vec![Vec::new(); self.channels];
        let frames = self.reader.read(&mut planes, most)?;
        self.frame += frames as u64;
        if frames < most {
            ensure!(self.frame > 0, "{name}: has no audio");
            playhead.length_s.store(self.frame as f64 / self.rate, Relaxed);
            self.rewind()?;
        }
        Ok(planes)
    }

    fn rewind(&mut self) -> Result<()> {
        (self.reader, self.frame) = (Reader::open(&self.file)?, 0);
        Ok(())
    }
}

struct Feed {
    track: Track,
    converter: Converter,
    ring: Producer<f32>,
    /// Interleaved samples that the ring had no room for yet.
    waiting: Vec<f32>,
}

impl Feed {
    /// With a ring that is full from `start_s` on. Not every codec can seek, so it decodes its way there.
    fn new(
        mut track: Track,
        rate: f64,
        start_s: f64,
        playhead: &Playhead,
    ) -> Result<(Self, Consumer<f32>)> {
        let first = (start_s * track.rate) as u64;
        if first < track.frame {
            track.rewind()?;
        }
        while let left @ 1.. = first - track.frame {
            track.read(left.min(1 << 16) as usize, playhead)?;
            if track.frame == 0 {
                break;
            }
        }
        let (ring, consumer) = RingBuffer::new(RING_SAMPLES);
        let converter = Converter::new(track.channels, track.rate, rate);
        let mut feed = Self { track, converter, ring, waiting: Vec::new() };
        while feed.step(playhead)? {}
        Ok((feed, consumer))
    }

    fn run(mut self, source: &Arc<Source>) -> Result<()> {
        let playhead = &source.playhead;
        while Arc::strong_count(source) > 1 {
            let wish_s = *lock(&playhead.wish_s);
            if let Some(start_s) = wish_s {
                source.is_jumping.store(true, Relaxed);
                thread::sleep(FADING);
                let (feed, mut ring) = Self::new(self.track, source.rate, start_s, playhead)?;
                std::mem::swap(&mut *lock(&source.ring), &mut ring);
                playhead.played_s.store(start_s, Relaxed);
                lock(&playhead.wish_s).take_if(|latest_s| *latest_s == start_s);
                source.is_jumping.store(false, Relaxed);
                self = feed;
            } else if !self.step(playhead)? {
                thread::sleep(NAP);
            }
        }
        Ok(())
    }

    /// Moves a little more into the ring; false if it is full.
    fn step(&mut self, playhead: &Playhead) -> Result<bool> {
        if self.waiting.is_empty() {
            let mut planes = vec![Vec::new(); self.track.channels];
            self.converter.push(&self.track.read(STEP_FRAMES, playhead)?, &mut planes);
            let frame = |index: usize| planes.iter().map(move |plane| plane[index]);
            self.waiting.extend((0..planes[0].len()).flat_map(frame));
        }
        let pushed = self.ring.push_partial_slice(&self.waiting).0.len();
        self.waiting.drain(..pushed);
        Ok(self.waiting.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use overhall_audio_file::{Bits, write};
    use overhall_reverb::response::Response;

    use super::*;

    #[test]
    fn it_plays_at_the_devices_rate_from_wherever_it_is_sent() {
        // Each sample says when it is.
        let (folder, playhead) = (tempfile::tempdir().unwrap(), Arc::<Playhead>::default());
        let file = folder.path().join("clock.wav");
        let clock = Vec::from_iter((0..8 * 44_100).map(|frame| f64::from(frame) / 44_100.0));
        write(&file, 44_100, &[clock], Bits::Float32).unwrap();
        let slots = Response::new("click", 48_000.0, vec![vec![1.0]]).into();
        let start = || Source::start(&file, &slots, (1, 48_000.0), &playhead, drop).unwrap();
        let assert_plays_from = |source: &Source, start_s: f64| {
            let mut heard = [0.0; 4800];
            assert!(source.read(&mut [&mut heard]));
            for (frame, &heard_s) in heard.iter().enumerate().skip(1000) {
                let truth_s = start_s + frame as f64 / 48_000.0;
                assert!((f64::from(heard_s) - truth_s).abs() < 1e-4, "{heard_s} at {truth_s}");
            }
            let (position_s, length_s) = playhead.place_s().unwrap();
            assert!((position_s - start_s - 0.1).abs() < 1e-6 && length_s == 8.0);
        };
        let source = start();
        assert_plays_from(&source, 0.0);
        for start_s in [7.5, 2.25] {
            playhead.seek(start_s);
            while lock(&playhead.wish_s).is_some() {
                thread::sleep(NAP);
            }
            assert_plays_from(&source, start_s);
        }
        drop(source);
        assert_plays_from(&start(), 2.35);
    }
}
