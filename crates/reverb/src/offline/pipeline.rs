//! A renderer cut into steps, for threads that hand stretches of audio on.
//!
//! ```text
//! buffer ─► some outputs' engines ─► the others' ─► the chain
//! ```
//!
//! Each step works on a different stretch, so no thread waits for another to finish the same one.

use std::ops::Range;

use super::renderer::{Renderer, RoutedEngine};
use crate::Controls;
use crate::chain::{Chain, DryPath, ReverbSend};
use crate::settings::Setting;

/// The chain's buffers stay in the first cache.
const CHAIN_FRAMES: usize = 1024;

/// A stretch of audio on its way through the steps.
pub struct Buffer {
    /// Max(inputs, outputs) channels of one length, with the inputs in the first ones. After the
    /// last step, the outputs are there.
    pub channels: Vec<Vec<f32>>,
    wet: Vec<Vec<f32>>,
}

impl Buffer {
    pub fn new(channels: usize) -> Self {
        Self { channels: vec![Vec::new(); channels], wet: vec![Vec::new(); channels] }
    }

    pub fn frames(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }
}

pub type PipelineStep = Box<dyn FnMut(&mut Buffer) + Send>;

impl Renderer {
    /// Up to `engine_steps` steps for the engines, and one for the rest. Taking each stretch through
    /// all of them in order gives the bits of [`Self::process`]. The renderer must be unused.
    pub fn into_steps(self, engine_steps: usize) -> Vec<PipelineStep> {
        let Self { mut engines, controls, outline, .. } = self;
        let share = engines.len().div_ceil(engine_steps.max(1));
        let mut steps = Vec::new();
        while !engines.is_empty() {
            let own: Vec<_> = engines.drain(..share.min(engines.len())).collect();
            let inputs = own.iter().map(|it| it.inputs.clone());
            let heard = inputs.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
            // Input Width and the fold-down take all inputs.
            let format = outline.format;
            let is_mixed =
                format.input.is_spatial() || !controls.settings.is_default(Setting::InputWidth);
            let heard = heard.filter(|_| !is_mixed).unwrap_or(0..format.sends());
            steps.push(convolving(own, ReverbSend::fixed(format, &controls), heard));
        }
        let chain = Chain::fixed(outline.format, CHAIN_FRAMES, &controls, outline.dry);
        steps.push(finishing(chain, controls, outline.dry));
        steps
    }
}

fn convolving(
    mut engines: Vec<RoutedEngine>,
    mut send: ReverbSend,
    heard: Range<usize>,
) -> PipelineStep {
    let mut sent = vec![Vec::new(); heard.len()];
    Box::new(move |buffer| {
        let frames = buffer.frames();
        sent.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
        send.process(&mut slices(&mut buffer.channels[heard.start..]), 0..frames, &mut sent);
        for RoutedEngine { engine, inputs, outputs } in &mut engines {
            let wet = &mut buffer.wet[outputs.clone()];
            wet.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
            engine.process(&sent[inputs.start - heard.start..], wet, frames);
        }
    })
}

fn finishing(mut chain: Chain, controls: Controls, dry: DryPath) -> PipelineStep {
    Box::new(move |Buffer { channels, wet: convolved }| {
        let mut done = 0;
        chain.process(&mut slices(channels), &[], &controls, dry, |_, wet, frames| {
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
