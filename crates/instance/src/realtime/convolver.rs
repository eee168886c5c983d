//! One response at work: its engine, and a history of what that engine has heard.

use std::sync::Arc;

use overhall_convolution::Engine;

use super::history::InputHistory;
use super::preparation::Playable;
use overhall_reverb::chain::{DryPath, PIECE_FRAMES};
use overhall_reverb::prepared::Outline;

/// Input that begins in mid-sound is faded in, or the engine would ring from the cut.
const LEAD_IN_FRAMES: usize = 4096;

pub struct Convolver {
    engine: Engine,
    pub history: Arc<InputHistory>,
    pub response_frames: usize,
    /// Its delay is 0 without Align.
    pub dry: DryPath,
    /// The number of the load that it plays.
    pub load: u32,
    /// The epoch of the input that the engine has heard.
    epoch: Option<u64>,
    /// The engine starts on a block boundary, and hears silence from there up to this frame.
    first_heard: u64,
    lead_in_end: u64,
    replayed: Vec<Vec<f32>>,
    /// The latest output, where nobody gave it a place.
    pub output: Vec<Vec<f32>>,
    playable: Arc<Playable>,
}

impl Convolver {
    /// It keeps as much input as its response is long, and at least `least_history` frames.
    pub fn new(playable: Arc<Playable>, load: u32, least_history: usize) -> Self {
        let Outline { format, frames, dry } = playable.outline;
        let capacity = (frames + LEAD_IN_FRAMES).max(least_history);
        Self {
            engine: Engine::new(&playable.spectra),
            history: Arc::new(InputHistory::new(format.sends(), capacity)),
            response_frames: frames,
            dry: DryPath { delay: playable.latency, ..dry },
            load,
            epoch: None,
            first_heard: 0,
            lead_in_end: 0,
            replayed: vec![vec![0.0; PIECE_FRAMES]; format.sends()],
            output: vec![vec![0.0; PIECE_FRAMES]; format.outputs()],
            playable,
        }
    }

    /// Forgets all input and takes up the epoch after `leader`'s, in constant time.
    pub fn restart_after(&mut self, leader: &InputHistory) {
        self.restart(leader.span().epoch + 1, 0);
    }

    /// Forgets all input, in constant time.
    pub fn reset(&mut self) {
        self.restart(self.next_epoch(), 0);
    }

    /// Keeps the input so far from any later response. This one goes on undisturbed.
    pub fn forget_past(&mut self) {
        let epoch = self.next_epoch();
        self.history.restart(epoch, self.engine.position());
        self.epoch = Some(epoch);
    }

    #[inline]
    pub fn process(&mut self, send: &[Vec<f32>], wet: &mut [Vec<f32>], frames: usize) {
        self.history.write(send, frames);
        self.engine.process(send, wet, frames);
    }

    /// Like `process`, into `self.output`.
    pub fn process_aside(&mut self, send: &[Vec<f32>], frames: usize) {
        self.history.write(send, frames);
        self.engine.process(send, &mut self.output, frames);
    }

    /// Hears at most `budget` frames of what `leader` holds, and says whether that was all of it.
    pub fn follow(&mut self, leader: &InputHistory, mut budget: usize) -> bool {
        loop {
            let span = leader.span();
            let held = span.frames.start..=span.frames.end;
            let next = self.engine.position().max(self.first_heard);
            if self.epoch != Some(span.epoch) || !held.contains(&next) {
                let capacity = leader.capacity().min(self.history.capacity()) as u64;
                let first = span.frames.end.saturating_sub(capacity).max(span.frames.start);
                self.restart(span.epoch, first);
                if first > span.beginning {
                    self.lead_in_end = first + LEAD_IN_FRAMES as u64;
                }
            }
            let position = self.engine.position();
            let is_early = position < self.first_heard;
            let end = if is_early { self.first_heard } else { span.frames.end };
            let behind = end.saturating_sub(position);
            let frames = behind.min(budget.min(PIECE_FRAMES) as u64) as usize;
            if frames == 0 {
                return behind == 0;
            }
            if is_early {
                self.replayed.iter_mut().for_each(|channel| channel.fill(0.0));
            } else {
                leader.read(position, &mut self.replayed, frames);
                self.fade_lead_in(position, frames);
                self.history.write(&self.replayed, frames);
            }
            self.engine.process(&self.replayed, &mut self.output, frames);
            budget -= frames;
        }
    }

    fn next_epoch(&self) -> u64 {
        self.epoch.map_or(0, |epoch| epoch + 1)
    }

    fn restart(&mut self, epoch: u64, first_heard: u64) {
        let block = self.playable.spectra.plan().largest_block().max(1) as u64;
        self.engine.restart_from(first_heard - first_heard % block);
        self.history.restart(epoch, first_heard);
        (self.epoch, self.first_heard, self.lead_in_end) = (Some(epoch), first_heard, 0);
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
pub fn fade_gain(frame: usize, frames: usize) -> f32 {
    let x = frame as i32 as f32 * (1.0 / frames as f32);
    x * x * (3.0 - 2.0 * x)
}
