//! The loop, on threads that overlap.
//!
//! ```text
//! decode ─► each step ─► the taker, on the caller's thread
//!    ▲───────────────────────┘
//! ```
//!
//! A few stretches go round and round. When a thread stops, its queues close, and that stops the
//! others.

use std::num::NonZero;
use std::panic::resume_unwind;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, JoinHandle};

use overhall_convolution::MAX_BLOCK;
use overhall_reverb::shape::Shaped;
use overhall_reverb::{Controls, chain, memory};

use super::channels::fuma_to_ambix;
use super::loudness::Meter;
use super::steps::{Step, Steps, Stretch};
use super::{Input, Pace, Prepared, RenderError};

/// Each takes a stretch, and with more of them reading and writing would set the pace.
const MOST_ENGINE_STEPS: usize = 4;
const STACK_BYTES: usize = 1 << 20;

/// Which frames of the output are wanted.
#[derive(Clone, Copy, Default)]
pub struct Span {
    /// Left out at the start.
    pub skipped: usize,
    /// Rendered after the input's end.
    pub tail: usize,
}

impl Span {
    /// Until all has died away.
    pub fn whole(Prepared { outline, .. }: &Prepared, controls: &Controls) -> Self {
        let of_chain = chain::tail_frames(controls, outline.format.rate);
        Self { skipped: 0, tail: outline.frames.saturating_sub(1) + of_chain }
    }
}

/// What the decoding thread has.
pub(super) struct Feed {
    pub input: Input,
    pub key: Option<Input>,
    pub converts_fuma: bool,
    pub meter: Option<Meter>,
}

/// Gives `take` each stretch of the output, and returns the feed as it has ended.
pub(super) fn run<E: From<RenderError>>(
    prepared: &Prepared,
    controls: &Controls,
    mut feed: Feed,
    Span { mut skipped, tail }: Span,
    mut take: impl FnMut(&[&[f32]]) -> Result<(), E>,
) -> Result<Feed, E> {
    let name = feed.input.name.clone();
    let reserve = |bytes: usize| {
        memory::reserve(bytes as u64)
            .map_err(|cause| RenderError::Memory { name: name.clone(), cause })
    };
    let no_thread = |cause| RenderError::Thread { name: name.clone(), cause };
    let thread = || thread::Builder::new().stack_size(STACK_BYTES);
    let cores = thread::available_parallelism().map_or(1, NonZero::get);
    let format = prepared.outline.format;
    let keys = feed.key.as_ref().map_or(0, |key| key.channels);

    let memory = reserve(steps_bytes(prepared, controls))?;
    let steps = Steps::new(prepared, controls, cores.min(MOST_ENGINE_STEPS));
    drop(memory);
    // One for each thread that can run, and two to absorb their jitter.
    let threads = steps.all.len() + 2;
    let (stretches, width) = (threads.min(cores) + 2, format.sends().max(format.outputs()));
    let planes = stretches * (width + format.outputs() + keys) + steps.all.len() * width;
    let _memory = reserve(4 * planes * steps.frames + threads * STACK_BYTES)?;
    let (recycle, empty) = channel();
    for _ in 0..stretches {
        let _ = recycle.send(Stretch::new(&prepared.outline, keys));
    }

    let (full, mut ready) = channel();
    let decode = move || feed.decode(steps.frames, tail, empty, full).map(|()| feed);
    let decoding = thread().spawn(decode).map_err(no_thread)?;
    let mut running = Vec::new();
    for step in steps.all {
        let (done, next) = channel();
        let arriving = std::mem::replace(&mut ready, next);
        running.push(thread().spawn(move || run_step(step, arriving, done)).map_err(no_thread)?);
    }
    for stretch in ready {
        let start = skipped.min(stretch.frames());
        skipped -= start;
        let outputs = stretch.channels[..format.outputs()].iter().map(|it| &it[start..]);
        // If this fails, the decoder may be waiting on a pipe, and is left to end by itself.
        take(&Vec::from_iter(outputs))?;
        // The decoder ends first, and wants no more.
        let _ = recycle.send(stretch);
    }
    drop(recycle);
    running.into_iter().rev().for_each(join);
    Ok(join(decoding)?)
}

/// The most that the engines and the chain's delay lines take.
fn steps_bytes(prepared: &Prepared, controls: &Controls) -> usize {
    let (outline, delays) = (&prepared.outline, Span::whole(prepared, controls).tail);
    let engines = prepared.parts.iter().map(|part| {
        let (inputs, outputs) = (part.inputs.len(), part.outputs.len());
        let kept = if prepared.pace == Pace::Fastest { outputs } else { inputs };
        let block = part.spectra.plan().largest_block().min(MAX_BLOCK);
        8 * kept * outline.frames + 80 * (inputs + outputs) * block
    });
    let line_frames = (delays + 1).saturating_sub(outline.frames) + outline.dry.delay;
    engines.sum::<usize>() + 8 * outline.format.inputs().max(outline.format.outputs()) * line_frames
}

impl Feed {
    fn decode(
        &mut self,
        stretch_frames: usize,
        mut tail_frames: usize,
        empty: Receiver<Stretch>,
        full: Sender<Stretch>,
    ) -> Result<(), RenderError> {
        for mut stretch in empty {
            for channel in stretch.channels.iter_mut().chain(&mut stretch.key) {
                channel.clear();
                channel.reserve_exact(stretch_frames);
            }
            let inputs = &mut stretch.channels[..self.input.channels];
            let sound = self.input.read(inputs, stretch_frames)?;
            if self.converts_fuma {
                fuma_to_ambix(inputs);
            }
            self.meter.iter_mut().for_each(|meter| meter.push(inputs));
            let frames = stretch_frames.min(sound + tail_frames);
            tail_frames -= frames - sound;
            if let Some(key) = &mut self.key {
                key.read(&mut stretch.key, frames)?;
            }
            for channel in stretch.channels.iter_mut().chain(&mut stretch.key) {
                channel.resize(frames, 0.0);
            }
            if full.send(stretch).is_err() || frames < stretch_frames {
                break;
            }
        }
        Ok(())
    }
}

fn run_step(mut step: Step, arriving: Receiver<Stretch>, done: Sender<Stretch>) {
    for mut stretch in arriving {
        step(&mut stretch);
        if done.send(stretch).is_err() {
            break;
        }
    }
}

fn join<T>(thread: JoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| resume_unwind(panic))
}

/// The outputs for inputs in memory, as long as they are. Further channels are ignored.
pub fn in_memory(
    shaped: &Shaped,
    controls: &Controls,
    pace: Pace,
    inputs: &[Vec<f32>],
) -> Result<Vec<Vec<f32>>, RenderError> {
    let (name, format) = ("audio", shaped.format);
    let prepared = Prepared::new(shaped, pace, None)
        .map_err(|cause| RenderError::Memory { name: name.into(), cause })?;
    let input = Input::of_samples(name, format.rate as u32, inputs[..format.inputs()].to_vec());
    collect(&prepared, controls, input, Span::default())
}

/// The whole output of an input whose length is known.
pub fn collect(
    prepared: &Prepared,
    controls: &Controls,
    input: Input,
    span: Span,
) -> Result<Vec<Vec<f32>>, RenderError> {
    let frames = input.frames.map_or(0, |(frames, _)| frames as usize) + span.tail;
    let mut outputs = Vec::new();
    outputs.resize_with(prepared.outline.format.outputs(), || Vec::with_capacity(frames));
    let feed = Feed { input, key: None, converts_fuma: false, meter: None };
    run::<RenderError>(prepared, controls, feed, span, |stretch| {
        outputs.iter_mut().zip(stretch).for_each(|(all, part)| all.extend_from_slice(part));
        Ok(())
    })?;
    Ok(outputs)
}
