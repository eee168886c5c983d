//! Decodes ahead of the audio thread, at the device's rate.

use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use overhall_audio_file::Reader;
use overhall_reverb::response::Slots;
use rubato::audioadapter_buffers::direct::SequentialSliceOfVecs;
use rubato::{Fft, FixedSync, Resampler, WindowFunction};

use crate::{input, terminal};

/// Twenty seconds of stereo, which rides out a slow disk.
const RING_SAMPLES: usize = 1 << 21;
/// How long a pipe may take to fill the ring before playing starts anyway.
const PIPE_PATIENCE: Duration = Duration::from_millis(500);
const STEP_FRAMES: usize = 4096;
const CLAP_SECONDS: usize = 2;

/// What is played.
pub struct Track {
    pub rate: u32,
    source: Source,
}

enum Source {
    File {
        path: PathBuf,
        reader: Box<Reader<'static>>,
    },
    /// A burst of noise and a pause; `frame` is how far it has got.
    Clap {
        frame: usize,
    },
}

impl Track {
    pub fn open(path: Option<PathBuf>, slots: &Slots) -> Result<Self> {
        let Some(path) = path else {
            return Ok(Self { rate: 48_000, source: Source::Clap { frame: 0 } });
        };
        let (reader, rate) = input::open(&path, slots)?;
        Ok(Self { rate, source: Source::File { path, reader: Box::new(reader) } })
    }

    pub fn channels(&self) -> usize {
        if let Source::File { reader, .. } = &self.source { reader.channels() } else { 1 }
    }

    fn is_pipe(&self) -> bool {
        matches!(&self.source, Source::File { path, .. } if !path.is_file())
    }

    /// Appends `wanted` frames, or fewer at the end.
    fn read(&mut self, into: &mut [Vec<f32>], wanted: usize) -> Result<usize> {
        match &mut self.source {
            Source::File { reader, .. } => Ok(reader.read(into, wanted)?),
            Source::Clap { frame } => {
                let frames = wanted.min(CLAP_SECONDS * self.rate as usize - *frame);
                into[0].extend((*frame..*frame + frames).map(|frame| clap(frame, self.rate)));
                *frame += frames;
                Ok(frames)
            }
        }
    }

    fn rewind(&mut self) -> Result<()> {
        match &mut self.source {
            Source::File { path, reader } => {
                let again = Reader::open(path)?;
                let is_alike =
                    (again.rate(), again.channels()) == (reader.rate(), reader.channels());
                anyhow::ensure!(is_alike, "{}: changed while it was playing", path.display());
                **reader = again;
            }
            Source::Clap { frame } => *frame = 0,
        }
        Ok(())
    }
}

/// Noise that falls to a third every 8 ms.
fn clap(frame: usize, rate: u32) -> f32 {
    let noise = fastrand::Rng::with_seed(frame as u64).f32() - 0.5;
    noise * (-(frame as f32) / (0.008 * rate as f32)).exp()
}

pub struct Feed {
    track: Track,
    repeat: bool,
    resampler: Option<Fft<f32>>,
    /// At the track's rate: the silence still to follow it, in which the tail rings.
    tail_frames: usize,
    ring: rtrb::Producer<f32>,
    /// Interleaved samples that the ring had no room for yet.
    waiting: Vec<f32>,
    ended: bool,
}

impl Feed {
    /// `rate` and `tail_frames` are the device's.
    pub fn new(
        track: Track,
        repeat: bool,
        rate: u32,
        mut tail_frames: usize,
    ) -> Result<(Self, rtrb::Consumer<f32>)> {
        let mut resampler = None;
        if rate != track.rate {
            let (from, to, channels) = (track.rate as usize, rate as usize, track.channels());
            let (window, fixed) = (WindowFunction::BlackmanHarris2, FixedSync::Both);
            let fft = Fft::new_custom(from, to, STEP_FRAMES, 1, channels, window, fixed)?;
            tail_frames = ((tail_frames + fft.output_delay()) * from).div_ceil(to);
            resampler = Some(fft);
        }
        let (ring, consumer) = rtrb::RingBuffer::new(RING_SAMPLES);
        let (waiting, ended) = (Vec::new(), false);
        Ok((Self { track, repeat, resampler, tail_frames, ring, waiting, ended }, consumer))
    }

    /// Fills the ring before the device starts.
    pub fn fill_ahead(&mut self) -> Result<()> {
        let deadline = self.track.is_pipe().then(|| Instant::now() + PIPE_PATIENCE);
        while self.step()? && deadline.is_none_or(|deadline| Instant::now() < deadline) {}
        Ok(())
    }

    /// Keeps the ring full until all is in it. Dropping the ring tells the player so.
    pub fn run(mut self, on_error: impl FnOnce(anyhow::Error)) {
        while !(self.is_done() || self.ring.is_abandoned()) {
            match self.step() {
                Ok(false) if !self.is_done() => thread::sleep(Duration::from_millis(10)),
                Ok(_) => {}
                Err(error) => return on_error(error),
            }
        }
    }

    fn is_done(&self) -> bool {
        self.ended && self.waiting.is_empty()
    }

    /// Moves a little more into the ring; `false` if it is full, or there is no more.
    fn step(&mut self) -> Result<bool> {
        if self.waiting.is_empty() && !self.ended {
            self.decode()?;
        }
        let pushed = self.ring.push_partial_slice(&self.waiting).0.len();
        self.waiting.drain(..pushed);
        Ok(pushed > 0)
    }

    fn decode(&mut self) -> Result<()> {
        let wanted = self.resampler.as_ref().map_or(STEP_FRAMES, Resampler::input_frames_next);
        let mut planes = vec![Vec::new(); self.track.channels()];
        let mut frames = self.track.read(&mut planes, wanted)?;
        while self.repeat && frames < wanted {
            self.track.rewind()?;
            frames += self.track.read(&mut planes, wanted - frames)?;
        }
        let silence = self.tail_frames.min(wanted - frames);
        self.tail_frames -= silence;
        frames += silence;
        planes.iter_mut().for_each(|plane| plane.resize(wanted, 0.0));
        self.ended = frames < wanted;
        if let (true, Source::File { reader, .. }) = (self.ended, &self.track.source) {
            reader.warnings().iter().for_each(terminal::warn);
        }

        if let Some(resampler) = &mut self.resampler {
            let input = SequentialSliceOfVecs::new(&planes, planes.len(), wanted)?;
            self.waiting = resampler.process(&input, None)?.take_data();
        } else {
            let frame = |index: usize| planes.iter().map(move |plane| plane[index]);
            self.waiting.extend((0..frames).flat_map(frame));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use overhall_audio_file::{Bits, write};
    use overhall_reverb::response::Response;

    use super::*;

    #[test]
    fn a_device_at_another_rate_gets_the_same_tones_and_the_whole_tail() {
        let folder = tempfile::tempdir().unwrap();
        let (path, tones_hz) = (folder.path().join("tones.wav"), [1000.0, 15_000.0]);
        let tone = |hz: f64| (0..44_100).map(|n| (TAU * hz * n as f64 / 44_100.0).sin()).collect();
        write(&path, 44_100, &tones_hz.map(tone), Bits::Float32).unwrap();
        let slots = Response::new("click", 48_000.0, vec![vec![1.0]]).into();
        let track = Track::open(Some(path), &slots).unwrap();
        let (mut feed, mut ring) = Feed::new(track, false, 48_000, 9000).unwrap();
        let delay = feed.resampler.as_ref().unwrap().output_delay();
        feed.fill_ahead().unwrap();
        assert!(feed.is_done());

        let samples: Vec<f32> = std::iter::from_fn(|| ring.pop().ok()).collect();
        let frames = &samples.as_chunks::<2>().0[delay..];
        assert!(frames.len() >= 48_000 + 9000);
        for (n, frame) in frames.iter().enumerate().take(43_000).skip(5000) {
            for (sample, hz) in frame.iter().zip(tones_hz) {
                let truth = (TAU * hz * n as f64 / 48_000.0).sin();
                assert!((f64::from(*sample) - truth).abs() < 1e-4, "{hz} Hz, frame {n}");
            }
        }
    }
}
