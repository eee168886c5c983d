//! The signal path, cut into steps for threads that hand stretches of audio on.
//!
//! ```text
//! stretch ─► some outputs' engines ─► the others' ─► the chain
//! ```
//!
//! Each step works on a different stretch, so no thread waits for another to finish the same one.

use std::ops::Range;

use overhall_convolution::{BlockEngine, vectorized};
use overhall_reverb::Controls;
use overhall_reverb::chain::{Chain, PIECE_FRAMES, ReverbSend};
use overhall_reverb::prepared::Outline;
use overhall_reverb::settings::Setting;
use rayon::prelude::*;

use super::prepared::{Pace, Part, Prepared};

/// Enough that handing a stretch on costs nothing beside the work on it.
const STRETCH_SAMPLES: usize = 1 << 17;
/// In real time, a pipe should not be waited for much longer than this.
const SHORT_STRETCH_FRAMES: usize = 4096;

/// Audio on its way through the steps. Only the last may be shorter than [`Steps::frames`].
pub struct Stretch {
    /// Max(inputs, outputs) channels of one length, with the inputs in the first ones. After the
    /// last step, the outputs are there.
    pub channels: Vec<Vec<f32>>,
    /// The sidechain, if there is one.
    pub key: Vec<Vec<f32>>,
    wet: Vec<Vec<f32>>,
}

impl Stretch {
    pub fn new(Outline { format, .. }: &Outline, keys: usize) -> Self {
        let [channels, key, wet] = [format.inputs().max(format.outputs()), keys, format.outputs()]
            .map(|count| vec![Vec::new(); count]);
        Self { channels, key, wet }
    }

    pub fn frames(&self) -> usize {
        self.channels[0].len()
    }
}

pub type Step = Box<dyn FnMut(&mut Stretch) + Send>;

pub struct Steps {
    pub all: Vec<Step>,
    /// Of a stretch.
    pub frames: usize,
}

impl Steps {
    /// Up to `engine_steps` for the engines, and one for the rest.
    pub fn new(prepared: &Prepared, controls: &Controls, engine_steps: usize) -> Self {
        let Prepared { parts, outline, pace } = prepared;
        let format = outline.format;
        let mut engines: Vec<_> =
            parts.par_iter().map(|it| BlockEngine::new(&it.spectra)).collect();
        let (frames, call_frames) = match *pace {
            Pace::Blocks(frames) => (SHORT_STRETCH_FRAMES.next_multiple_of(frames), frames),
            Pace::Fastest => {
                // These are powers of two, so the longest is a multiple of them all.
                let cheapest = engines.iter().map(|it| it.cheapest_blocks() * it.block_frames());
                let least = STRETCH_SAMPLES / format.inputs().max(format.outputs());
                let frames = least.next_multiple_of(cheapest.fold(1, usize::max));
                (frames, frames)
            }
        };
        // Input Width and the fold-down take all inputs.
        let is_mixed =
            format.input.is_spatial() || !controls.settings.is_default(Setting::InputWidth);
        let of_parts = |own: &[Part]| {
            let inputs = own.iter().map(|part| part.inputs.clone());
            let heard = inputs.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
            let heard = heard.filter(|_| !is_mixed).unwrap_or(0..format.sends());
            let engines = own.iter().cloned().zip(engines.drain(..own.len()).map(Some)).collect();
            convolving(engines, ReverbSend::fixed(format, controls), heard, call_frames)
        };
        let mut all: Vec<_> =
            parts.chunks(parts.len().div_ceil(engine_steps)).map(of_parts).collect();
        all.push(finishing(*outline, *controls, call_frames.min(PIECE_FRAMES)));
        Self { all, frames }
    }
}

fn convolving(
    mut engines: Vec<(Part, Option<BlockEngine>)>,
    mut send: ReverbSend,
    heard: Range<usize>,
    call_frames: usize,
) -> Step {
    let mut sent = vec![Vec::new(); heard.len()];
    Box::new(move |stretch| {
        let frames = stretch.frames();
        sent.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
        let mut inputs = slices(&mut stretch.channels[heard.start..]);
        vectorized(
            #[inline(always)]
            |_| send.process(&mut inputs, 0..frames, &mut sent),
        );
        for (part, engine) in &mut engines {
            let sent = &sent[part.inputs.start - heard.start..][..part.inputs.len()];
            let wet = &mut stretch.wet[part.outputs.clone()];
            wet.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
            for start in (0..frames).step_by(call_frames) {
                let inputs = Vec::from_iter(sent.iter().map(|channel| &channel[start..]));
                let mut outputs = Vec::from_iter(wet.iter_mut().map(|it| &mut it[start..]));
                convolve(engine, &inputs, &mut outputs, call_frames.min(frames - start));
            }
        }
    })
}

/// A call that ends inside a block is the last, and uses the engine up.
fn convolve(
    engine: &mut Option<BlockEngine>,
    inputs: &[&[f32]],
    outputs: &mut [&mut [f32]],
    frames: usize,
) {
    let mut running = engine.take().expect("only the last stretch is short");
    if frames.is_multiple_of(running.block_frames()) {
        running.process(inputs, outputs, frames / running.block_frames());
        *engine = Some(running);
    } else {
        running.finish(inputs, outputs, frames);
    }
}

fn finishing(Outline { format, dry, .. }: Outline, controls: Controls, piece: usize) -> Step {
    let mut chain = Chain::fixed(format, piece, &controls, dry);
    Box::new(move |Stretch { channels, key, wet: convolved }| {
        let (key, mut done) = (Vec::from_iter(key.iter().map(Vec::as_slice)), 0);
        chain.process(&mut slices(channels), &key, &controls, dry, |_, wet, frames| {
            for (wet, convolved) in wet.iter_mut().zip(&*convolved) {
                wet[..frames].copy_from_slice(&convolved[done..][..frames]);
            }
            done += frames;
        });
    })
}

fn slices(channels: &mut [Vec<f32>]) -> Vec<&mut [f32]> {
    channels.iter_mut().map(Vec::as_mut_slice).collect()
}
