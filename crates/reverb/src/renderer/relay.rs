//! A renderer cut into legs, for threads that hand stretches of audio on.
//!
//!   baton ─► some outputs' engines ─► the others' ─► the chain
//!
//! Each leg works on a different stretch, so no thread waits for another to finish the same one.

use super::{Lane, Renderer};
use crate::Controls;
use crate::chain::{Chain, Send as SendStage};

/// The chain's buffers stay in the first cache.
const CHAIN_FRAMES: usize = 1024;

/// A stretch of audio on its way through the legs.
pub struct Baton {
    /// Max(inputs, outputs) channels of one length, with the inputs in the first ones. After the
    /// last leg, the outputs are there.
    pub channels: Vec<Vec<f32>>,
    wet: Vec<Vec<f32>>,
}

impl Baton {
    pub fn new(channels: usize) -> Self {
        Self { channels: vec![Vec::new(); channels], wet: vec![Vec::new(); channels] }
    }

    pub fn frames(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }
}

pub type Leg = Box<dyn FnMut(&mut Baton) + Send>;

impl Renderer {
    /// Up to `engine_legs` legs for the engines, and one for the rest. Taking each stretch through
    /// all of them in order gives the bits of [`Self::process`]. The renderer must be unused.
    pub fn into_legs(self, engine_legs: usize) -> Vec<Leg> {
        let Self { mut lanes, controls, outline, .. } = self;
        let share = lanes.len().div_ceil(engine_legs.max(1));
        let mut legs = Vec::new();
        while !lanes.is_empty() {
            let own = lanes.drain(..share.min(lanes.len())).collect();
            legs.push(convolving(own, SendStage::fixed(&controls)));
        }
        let chain = Chain::fixed(outline.format, CHAIN_FRAMES, &controls, outline.delay);
        legs.push(finishing(chain, controls, outline.delay));
        legs
    }
}

fn convolving(mut lanes: Vec<Lane>, mut send: SendStage) -> Leg {
    let mut sent = vec![Vec::new(); lanes.iter().map(|lane| lane.inputs.len()).max().unwrap_or(0)];
    Box::new(move |baton| {
        let frames = baton.frames();
        for Lane { engine, inputs, outputs } in &mut lanes {
            let wet = &mut baton.wet[outputs.clone()];
            sent.iter_mut().chain(&mut *wet).for_each(|channel| channel.resize(frames, 0.0));
            send.process(&mut slices(&mut baton.channels[inputs.clone()]), 0..frames, &mut sent);
            engine.process(&sent, wet, frames);
        }
    })
}

fn finishing(mut chain: Chain, controls: Controls, response_delay: usize) -> Leg {
    Box::new(move |Baton { channels, wet: convolved }| {
        let mut done = 0;
        chain.process(&mut slices(channels), &controls, response_delay, |_, wet, frames| {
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
