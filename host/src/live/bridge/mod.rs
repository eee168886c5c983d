//! Carries frames from the input's callback to the output's, which need not share a clock.
//!
//! ```text
//! Sender ─► ring ─► Receiver: copy, or resample ─►
//!    └─► times ─► Drift ─► Steering ─┘
//! ```
//!
//! A side's *lead* is the frames that it has passed, less those that the time of day accounts for.
//! Callbacks are late but never early, so the highest lead in a quarter of a second is nearly free
//! of jitter. The difference of the two leads says how far the clocks have moved apart, and the
//! position of reading keeps a fixed distance behind that. Frames are copied as they are until the
//! clocks are seen to differ.
//!
//! All counts are in the input's frames, unless they say otherwise.

mod drift;
mod steering;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::thread::sleep;
use std::time::Duration;

use atomic_float::AtomicF64;
use overhall_reverb::dsp::rate::Resampler;
use rtrb::{Consumer, Producer, RingBuffer};

use steering::{Steering, Survey};

/// A survey lasts this long, and at least this many callbacks of either side.
const SURVEY_S: f64 = 0.25;
const SURVEY_CALLBACKS: usize = 8;
/// The speed of reading follows the steering through two low-passes of this time constant.
const SMOOTHING_S: f64 = 0.5;
/// How a device without a clock is held back: for so many naps, the output waits for the input.
const NAP: Duration = Duration::from_millis(2);
const MOST_NAPS: usize = 1000;

#[derive(Clone, Copy)]
pub struct Ends {
    pub input_rate: u32,
    pub output_rate: u32,
    /// Both are on one card, so the callbacks keep their distance and the queue needs no slack.
    pub is_one_device: bool,
}

/// When a callback came.
#[derive(Clone, Copy)]
pub struct Moment {
    /// From any time that both sides agree on.
    pub seconds: f64,
    /// If not, the device is a file or the like, and may be kept waiting.
    pub has_clock: bool,
}

/// What the sender has seen in the current survey.
struct InputTimes {
    /// Just after a callback, and just before one.
    highest_lead: AtomicF64,
    lowest_lead: AtomicF64,
    block: AtomicUsize,
    has_clock: AtomicBool,
}

pub struct Sender {
    ring: Producer<f32>,
    times: Arc<InputTimes>,
    /// The device's channel for each that is carried.
    channels: Vec<usize>,
    rate: f64,
    sent: u64,
}

pub struct Receiver {
    ring: Consumer<f32>,
    times: Arc<InputTimes>,
    ends: Ends,
    channels: usize,
    /// The input's frames to one of the output's, going by their rates.
    ratio: f64,
    resampler: Resampler,
    /// The output's frames so far.
    played: u64,
    survey: Survey,
    survey_start_s: f64,
    /// Only the third counts: the first has no start, and streams begin unevenly.
    surveys: usize,
    steering: Option<Steering>,
    /// How much faster than `ratio` it reads, after each of the two low-passes.
    speed: [f64; 2],
    /// The output's frames of silence that are still to lengthen the queue.
    pause: usize,
    is_starved: bool,
    dropouts: u64,
}

/// `channels` are those of the input device to carry, counted from 0.
pub fn new(ends: Ends, channels: Vec<usize>) -> (Sender, Receiver) {
    let rate = f64::from(ends.input_rate);
    let ratio = rate / f64::from(ends.output_rate);
    // Room for the surveys before the start, with the largest buffers.
    let (ring, consumer) = RingBuffer::new((2 * rate as usize + (1 << 18)) * channels.len());
    let times = Arc::new(InputTimes {
        highest_lead: f64::NEG_INFINITY.into(),
        lowest_lead: f64::INFINITY.into(),
        block: 0.into(),
        has_clock: true.into(),
    });
    let receiver = Receiver {
        ring: consumer,
        times: Arc::clone(&times),
        ends,
        channels: channels.len(),
        ratio,
        resampler: Resampler::new(channels.len(), ratio),
        played: 0,
        survey: Survey::EMPTY,
        survey_start_s: 0.0,
        surveys: 0,
        steering: None,
        speed: [0.0; 2],
        pause: 0,
        is_starved: false,
        dropouts: 0,
    };
    (Sender { ring, times, channels, rate, sent: 0 }, receiver)
}

impl Sender {
    /// `samples` are frames of `width` interleaved channels. A full queue drops what is new.
    pub fn send(&mut self, samples: &[f32], width: usize, moment: Moment) {
        let (frames, carried) = (samples.len() / width, self.channels.len());
        self.times.has_clock.store(moment.has_clock, Relaxed);
        while !moment.has_clock && self.ring.slots() < frames * carried {
            if self.ring.is_abandoned() {
                return;
            }
            sleep(NAP);
        }
        let fitting = frames.min(self.ring.slots() / carried);
        let picked = |frame| self.channels.iter().map(move |at| samples[frame * width + at]);
        if let Ok(space) = self.ring.write_chunk_uninit(fitting * carried) {
            space.fill_from_iter((0..fitting).flat_map(picked));
        }
        let lead = self.sent as f64 - moment.seconds * self.rate;
        self.times.lowest_lead.fetch_min(lead, Relaxed);
        self.times.highest_lead.fetch_max(lead + fitting as f64, Relaxed);
        self.times.block.fetch_max(frames, Relaxed);
        self.sent += fitting as u64;
    }
}

impl Receiver {
    /// Fills a plane for each channel, with silence where the input has nothing yet.
    pub fn receive(&mut self, planes: &mut [&mut [f32]], moment: Moment) {
        let frames = planes.first().map_or(0, |plane| plane.len());
        planes.iter_mut().for_each(|plane| plane.fill(0.0));
        let has_clocks = moment.has_clock && self.times.has_clock.load(Relaxed);
        if self.steering.is_some() || !has_clocks {
            let paused = self.pause.min(frames);
            self.pause -= paused;
            self.read(planes, paused..frames, moment);
        }
        self.played += frames as u64;
        if has_clocks {
            self.observe(frames, moment.seconds);
        }
    }

    /// The breaks in the sound since the previous call.
    pub fn take_dropouts(&mut self) -> u64 {
        std::mem::take(&mut self.dropouts)
    }

    /// From the input's callback to the output's, for the first frame of either.
    pub fn delay_s(&self) -> Option<f64> {
        Some(self.steering.as_ref()?.delay(self.shift()) / f64::from(self.ends.input_rate))
    }

    pub fn is_resampling(&self) -> bool {
        self.ratio != 1.0 || self.steering.as_ref().is_some_and(Steering::is_following)
    }

    /// How far the position of reading is ahead of where the rates alone would put it.
    fn shift(&self) -> f64 {
        self.resampler.position() - (self.played + self.pause as u64) as f64 * self.ratio
    }

    fn arrived(&self) -> f64 {
        (self.resampler.taken() + (self.ring.slots() / self.channels) as u64) as f64
    }

    /// Reads all of `frames`, or else none, which lengthens the queue by as much.
    fn read(&mut self, planes: &mut [&mut [f32]], frames: std::ops::Range<usize>, moment: Moment) {
        let is_resampling = self.is_resampling();
        let goal = self.steering.as_ref().map_or(0.0, Steering::speed);
        let fastest = self.ratio * (1.0 + goal.max(self.speed[0]).max(self.speed[1]));
        let lookahead = if is_resampling { self.resampler.lookahead() } else { 0 };
        let last = self.resampler.position() + fastest * (frames.len() as f64 - 1.0);
        let has_arrived = || self.arrived() > last + lookahead as f64;
        let naps = if moment.has_clock { 0 } else { MOST_NAPS };
        (0..naps).take_while(|_| !has_arrived()).for_each(|_| sleep(NAP));

        let is_starved = !has_arrived();
        if is_starved && !self.is_starved {
            self.dropouts += 1;
            self.steering.iter_mut().for_each(Steering::ran_dry);
        }
        self.is_starved = is_starved;
        if is_starved {
            return;
        }
        let smoothing = 1.0 / (SMOOTHING_S * f64::from(self.ends.output_rate));
        let mut take = || self.ring.pop().unwrap_or(0.0);
        for frame in frames {
            let write = |(plane, sample): (&mut &mut [f32], f32)| plane[frame] = sample;
            if is_resampling {
                planes.iter_mut().zip(self.resampler.interpolate(&mut take)).for_each(write);
                self.speed[0] += smoothing * (goal - self.speed[0]);
                self.speed[1] += smoothing * (self.speed[0] - self.speed[1]);
            } else {
                planes.iter_mut().zip(self.resampler.copy(&mut take)).for_each(write);
            }
            self.resampler.advance(self.ratio * (1.0 + self.speed[1]));
        }
    }

    /// Adds a callback of the output to the survey, and steers when the survey is complete.
    fn observe(&mut self, frames: usize, now_s: f64) {
        let (rate, played) = (f64::from(self.ends.input_rate), self.played as f64 * self.ratio);
        let (spare, survey) = (self.arrived() - played, &mut self.survey);
        survey.output_lead = survey.output_lead.max(played - now_s * rate);
        survey.highest_shift = survey.highest_shift.min(spare);
        survey.output_block = survey.output_block.max(frames as f64 * self.ratio);
        survey.input_block = self.times.block.load(Relaxed) as f64;
        survey.frames = (now_s - self.survey_start_s) * rate;
        if survey.frames < (SURVEY_S * rate).max(SURVEY_CALLBACKS as f64 * survey.block()) {
            return;
        }
        let mut survey = std::mem::replace(survey, Survey::EMPTY);
        survey.input_lead = self.times.highest_lead.swap(f64::NEG_INFINITY, Relaxed);
        survey.lowest_input_lead = self.times.lowest_lead.swap(f64::INFINITY, Relaxed);
        self.survey_start_s = now_s;
        if !(survey.input_lead.is_finite() && survey.lowest_input_lead.is_finite()) {
            return;
        }
        self.surveys += 1;
        let shift = self.shift();
        let jump = match &mut self.steering {
            Some(steering) => steering.steer(&survey, shift).inspect(|_| self.dropouts += 1),
            None if self.surveys > 2 => {
                let steering = Steering::new(&survey, self.ends, self.resampler.lookahead());
                Some(self.steering.insert(steering).excess(shift))
            }
            None => None,
        };
        match jump {
            Some(frames) if frames >= 0.0 => self.resampler.advance(frames.round()),
            Some(frames) => self.pause += (-frames / self.ratio).round() as usize,
            None => {}
        }
    }
}
