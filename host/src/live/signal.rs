//! What every callback of `live` runs, whatever the sound system.
//!
//! ```text
//! input, or a file ─► mute ─► reverb ─► hold ─► output
//! ```

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use overhall_instance::Processor;
use overhall_reverb::response::MAX_CHANNELS;
use overhall_reverb::shape::Format;

use super::source::Source;

/// The most frames that go through at a time.
pub const PIECE_FRAMES: usize = 2048;
const MUTING_S: f64 = 0.02;

/// What the audio threads share with the rest.
#[derive(Default)]
pub struct Gauges {
    pub is_muted: AtomicBool,
    /// The outputs are silent, for a crossover that was lost.
    pub is_held: AtomicBool,
    /// A MIDI program that JACK has brought, or 0.
    pub program: AtomicU8,
    pub dropouts: AtomicU64,
    /// The time that has been spent, and the length of the audio that it was spent on.
    busy_ns: AtomicU64,
    audio_ns: AtomicU64,
}

impl Gauges {
    pub fn count_dropouts(&self, count: u64) {
        self.dropouts.fetch_add(count, Relaxed);
    }

    /// Since the previous call; `None` if there was no callback.
    pub fn take_load(&self) -> Option<f64> {
        let [busy, audio] = [&self.busy_ns, &self.audio_ns].map(|it| it.swap(0, Relaxed));
        (audio > 0).then(|| busy as f64 / audio as f64)
    }
}

pub struct SignalPath {
    processor: Processor,
    format: Format,
    planes: Vec<Vec<f32>>,
    file: Option<Arc<Source>>,
    input_gain: f32,
    output_gain: f32,
    gauges: Arc<Gauges>,
}

impl SignalPath {
    pub fn new(
        processor: Processor,
        format: Format,
        file: Option<Arc<Source>>,
        gauges: Arc<Gauges>,
    ) -> Self {
        let planes = vec![vec![0.0; PIECE_FRAMES]; format.inputs().max(format.outputs())];
        let input_gain = f32::from(file.is_some() || !gauges.is_muted.load(Relaxed));
        let output_gain = f32::from(!gauges.is_held.load(Relaxed));
        Self { processor, format, planes, file, input_gain, output_gain, gauges }
    }

    /// `read` fills a plane for each input, unless a file takes its place. Returns a plane for each
    /// output, whose first `frames` count.
    pub fn run(&mut self, frames: usize, read: impl FnOnce(&mut [&mut [f32]])) -> &[Vec<f32>] {
        let (start, width) = (Instant::now(), self.planes.len());
        let mut rest = self.planes.iter_mut().map(|plane| &mut plane[..frames]);
        let mut planes: [&mut [f32]; MAX_CHANNELS] =
            std::array::from_fn(|_| rest.next().unwrap_or_default());
        let inputs = &mut planes[..self.format.inputs()];
        let is_muted = if let Some(file) = &self.file {
            self.gauges.count_dropouts((!file.read(inputs)).into());
            file.is_jumping()
        } else {
            read(inputs);
            self.gauges.is_muted.load(Relaxed)
        };
        let step = (MUTING_S * self.format.rate).recip() as f32;
        self.input_gain = fade(inputs, self.input_gain, f32::from(!is_muted), step);
        self.processor.process(&mut planes[..width]);
        let (outputs, is_held) = (self.format.outputs(), self.gauges.is_held.load(Relaxed));
        self.output_gain =
            fade(&mut planes[..outputs], self.output_gain, f32::from(!is_held), step);
        self.gauges.busy_ns.fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
        self.gauges.audio_ns.fetch_add((frames as f64 * 1e9 / self.format.rate) as u64, Relaxed);
        &self.planes[..self.format.outputs()]
    }
}

/// Moves the gain by `step` a frame, and returns where it has got to.
fn fade(planes: &mut [&mut [f32]], from: f32, goal: f32, step: f32) -> f32 {
    let mut gain = from;
    for plane in planes.iter_mut().filter(|_| (from, goal) != (1.0, 1.0)) {
        gain = from;
        for sample in plane.iter_mut() {
            gain = if goal > gain { (gain + step).min(goal) } else { (gain - step).max(goal) };
            *sample *= gain;
        }
    }
    gain
}
