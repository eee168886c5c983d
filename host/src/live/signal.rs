//! What every callback of `live` runs, whatever the sound system.
//!
//! ```text
//! input ─► mute ─┬─► reverb ─► output
//! or a file ─────┘
//! ```

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use overhall_instance::Processor;
use overhall_reverb::response::MAX_CHANNELS;
use overhall_reverb::shape::Format;

/// The most frames that go through at a time.
pub const PIECE_FRAMES: usize = 2048;
const MUTING_S: f64 = 0.02;

/// What the audio threads share with the rest.
#[derive(Default)]
pub struct Gauges {
    pub is_muted: AtomicBool,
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
    /// Interleaved, at the stream's rate.
    file: Option<rtrb::Consumer<f32>>,
    gain: f32,
    gauges: Arc<Gauges>,
}

impl SignalPath {
    pub fn new(
        processor: Processor,
        format: Format,
        file: Option<rtrb::Consumer<f32>>,
        gauges: Arc<Gauges>,
    ) -> Self {
        let planes = vec![vec![0.0; PIECE_FRAMES]; format.inputs().max(format.outputs())];
        let gain = f32::from(!gauges.is_muted.load(Relaxed));
        Self { processor, format, planes, file, gain, gauges }
    }

    /// `read` fills a plane for each input, unless a file takes its place. Returns a plane for each
    /// output, whose first `frames` count.
    pub fn run(&mut self, frames: usize, read: impl FnOnce(&mut [&mut [f32]])) -> &[Vec<f32>] {
        let (start, width) = (Instant::now(), self.planes.len());
        let mut rest = self.planes.iter_mut().map(|plane| &mut plane[..frames]);
        let mut planes: [&mut [f32]; MAX_CHANNELS] =
            std::array::from_fn(|_| rest.next().unwrap_or_default());
        let inputs = &mut planes[..self.format.inputs()];
        if let Some(file) = &mut self.file {
            let is_ready = file.slots() >= frames * inputs.len();
            for frame in 0..frames {
                for plane in inputs.iter_mut() {
                    plane[frame] = if is_ready { file.pop().unwrap_or(0.0) } else { 0.0 };
                }
            }
            self.gauges.count_dropouts((!is_ready && !file.is_abandoned()).into());
        } else {
            read(inputs);
            let goal = f32::from(!self.gauges.is_muted.load(Relaxed));
            self.gain = fade(inputs, self.gain, goal, (MUTING_S * self.format.rate).recip() as f32);
        }
        self.processor.process(&mut planes[..width]);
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
