//! What is played, and the thread that renders it ahead of the device.

use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};
use overhall_audio_file::Reader;
use overhall_files::render::{Input, Render};
use overhall_reverb::response::Slots;

use crate::{input, terminal};

/// Five seconds of stereo, which rides out a slow disk.
const RING_SAMPLES: usize = 1 << 19;
/// How long the ring may take to fill before playing starts anyway.
const PATIENCE: Duration = Duration::from_millis(500);
const CLAP_RATE: u32 = 48_000;

/// The file, or else a clap.
pub fn open(path: Option<&Path>, slots: &Slots, repeat: bool) -> Result<Input> {
    let Some(path) = path.map(Path::to_owned) else {
        return Ok(if repeat { clap().repeated(|| Ok(clap())) } else { clap() });
    };
    let (reader, rate) = input::open(&path, slots)?;
    let again = move || {
        let reader = Reader::open(&path)?;
        let rate = reader.rate().map_or(rate, |rate| rate.round() as u32);
        Ok(Input::new(reader, rate))
    };
    let input = Input::new(reader, rate);
    Ok(if repeat { input.repeated(again) } else { input })
}

/// Two seconds of noise that falls to a third every 8 ms.
fn clap() -> Input {
    let mut random = fastrand::Rng::with_seed(1);
    let sample =
        |frame| (random.f32() - 0.5) * (-(frame as f32) / (0.008 * CLAP_RATE as f32)).exp();
    Input::of_samples("clap", CLAP_RATE, vec![(0..2 * CLAP_RATE).map(sample).collect()])
}

/// Returns once the ring is full: its interleaved output, which is abandoned at the end, and the
/// error that ended it early.
pub fn start(render: Render) -> Result<(rtrb::Consumer<f32>, Receiver<anyhow::Error>)> {
    let (mut ring, consumer) = rtrb::RingBuffer::new(RING_SAMPLES);
    let ((report, errors), (filling, filled)) = (mpsc::channel(), mpsc::channel::<()>());
    let feed = move || {
        let (mut filling, mut samples) = (Some(filling), Vec::new());
        let outcome = render.run(|stretch| {
            let frame = |index: usize| stretch.iter().map(move |channel| channel[index]);
            samples.clear();
            samples.extend((0..stretch[0].len()).flat_map(frame));
            let mut rest = &samples[..];
            while let (_, waiting @ [_, ..]) = ring.push_partial_slice(rest) {
                (rest, filling) = (waiting, None);
                thread::sleep(Duration::from_millis(10));
            }
            Ok(())
        });
        match outcome {
            Ok(warnings) => warnings.iter().for_each(terminal::warn),
            Err(error) => drop(report.send(error)),
        }
    };
    thread::Builder::new().spawn(feed).context("cannot start a thread")?;
    let _ = filled.recv_timeout(PATIENCE);
    Ok((consumer, errors))
}
