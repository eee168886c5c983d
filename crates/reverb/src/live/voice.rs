//! One response at work: its engine, and a tape of what that engine has heard.

use super::PIECE_FRAMES;
use super::tape::Tape;
use crate::prepared::{self, Outline};
use crate::shape::Shaped;
use overhall_convolution::{Engine, Kernel, MAX_BLOCK, Partitioning, Spectra};
use std::sync::Arc;

/// Even a short response keeps this much input, for a longer one that may follow it.
const LEAST_REACH_S: f64 = 4.0;
/// Input that begins in mid-sound is faded in, or the engine would ring from the cut.
const LEAD_IN_FRAMES: usize = 4096;

/// A response that is ready for a voice. Clones share their memory.
#[derive(Clone)]
pub(super) struct Playable {
    spectra: Spectra,
    pub outline: Outline,
}

impl Playable {
    pub fn new(shaped: &Shaped, kernel: Kernel) -> Self {
        let (inputs, outputs) = (0..shaped.format.inputs, 0..shaped.format.outputs);
        let spectra = prepared::transform(shaped, inputs, outputs, Partitioning::Graded, kernel);
        Self { spectra, outline: shaped.into() }
    }
}

pub(super) struct Voice {
    engine: Engine,
    pub tape: Arc<Tape>,
    pub response_frames: usize,
    pub response_delay: usize,
    /// The take that the engine's history belongs to.
    take: Option<u64>,
    /// The frame at which the lead-in is over.
    lead_in_end: u64,
    replayed: Vec<Vec<f32>>,
    /// The latest output, where nobody gave it a place.
    pub output: Vec<Vec<f32>>,
}

impl Voice {
    pub fn new(Playable { spectra, outline }: &Playable) -> Self {
        let Outline { format, frames, delay } = *outline;
        // An engine starts on a block boundary, so up to a block of the reach goes unused.
        let own = frames + spectra.plan().largest_block() + LEAD_IN_FRAMES;
        let reach = own.max((LEAST_REACH_S * format.rate) as usize).max(2 * MAX_BLOCK);
        Self {
            engine: Engine::new(spectra),
            tape: Arc::new(Tape::new(format.inputs, reach)),
            response_frames: frames,
            response_delay: delay,
            take: None,
            lead_in_end: 0,
            replayed: vec![vec![0.0; PIECE_FRAMES]; format.inputs],
            output: vec![vec![0.0; PIECE_FRAMES]; format.outputs],
        }
    }

    /// Forgets all input and begins a new take, in constant time.
    pub fn reset(&mut self) {
        self.restart(self.take.map_or(0, |take| take + 1), 0);
    }

    #[inline]
    pub fn process(&mut self, send: &[Vec<f32>], wet: &mut [Vec<f32>], frames: usize) {
        self.tape.write(send, frames);
        self.engine.process(send, wet, frames);
    }

    /// Like `process`, into `self.output`.
    pub fn process_aside(&mut self, send: &[Vec<f32>], frames: usize) {
        self.tape.write(send, frames);
        self.engine.process(send, &mut self.output, frames);
    }

    /// Hears at most `budget` frames of what `leader` holds, and says whether that was all of it.
    pub fn follow(&mut self, leader: &Tape, mut budget: usize) -> bool {
        loop {
            let span = leader.span();
            let held = span.frames.start..=span.frames.end;
            if self.take != Some(span.take) || !held.contains(&self.engine.position()) {
                let reach = leader.reach().min(self.tape.reach()) as u64;
                self.restart(span.take, span.frames.end.saturating_sub(reach).max(*held.start()));
            }
            let position = self.engine.position();
            let behind = span.frames.end.saturating_sub(position);
            let frames = behind.min(budget.min(PIECE_FRAMES) as u64) as usize;
            if frames == 0 {
                return behind == 0;
            }
            leader.read(position, &mut self.replayed, frames);
            self.fade_lead_in(position, frames);
            self.tape.write(&self.replayed, frames);
            self.engine.process(&self.replayed, &mut self.output, frames);
            budget -= frames;
        }
    }

    fn restart(&mut self, take: u64, position: u64) {
        self.engine.restart_from(position);
        let position = self.engine.position();
        self.tape.restart(take, position);
        self.take = Some(take);
        self.lead_in_end = if position == 0 { 0 } else { position + LEAD_IN_FRAMES as u64 };
    }

    fn fade_lead_in(&mut self, position: u64, frames: usize) {
        let left = self.lead_in_end.saturating_sub(position) as usize;
        for channel in &mut self.replayed {
            for (frame, sample) in channel[..frames.min(left)].iter_mut().enumerate() {
                *sample *= fade_gain(LEAD_IN_FRAMES - left + frame, LEAD_IN_FRAMES);
            }
        }
    }
}

/// Rises from 0 to 1 with no corner at either end, which keeps a fade's sidebands narrow.
#[inline]
pub(super) fn fade_gain(frame: usize, frames: usize) -> f32 {
    let x = frame as i32 as f32 * (1.0 / frames as f32);
    x * x * (3.0 - 2.0 * x)
}
