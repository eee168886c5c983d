//! `live` on two streams, for every sound system but JACK.
//!
//! ```text
//! input stream ─► bridge ─► signal path ─► output stream
//! ```
//!
//! The output runs on while the input is missing, so the tail and the test sounds are heard.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use atomic_float::AtomicF64;
use cpal::traits::StreamTrait;
use cpal::{BufferSize, Stream};
use overhall_instance::Timing;
use overhall_reverb::bus::Bus;
use overhall_reverb::{lock, try_lock};

use super::bridge::{self, Ends, Moment, Receiver};
use super::choices::Choices;
use super::connection::{Condition, Connection, Ended, Endpoint, Found, Order, gone};
use super::signal::{Gauges, PIECE_FRAMES, SignalPath};
use super::wiring::Side;
use crate::device::{Config, Device, Direction, Fault, Tick, Watch};

/// Asked for unless the user has chosen. A device that refuses keeps its own.
const USUAL_BUFFER: u32 = 256;
const RETRY: Duration = Duration::from_secs(1);
/// No converter is perfectly silent for so long. A system that refuses the microphone is.
const ZEROS_S: f64 = 3.0;
const ZEROS_ADVICE: &str = cfg_select! {
    target_os = "macos" => {
        "allow Overhall, or its terminal, in System Settings > Privacy & Security > Microphone"
    }
    windows => { "see Settings > Privacy > Microphone, and whether it is muted" }
    _ => { "see whether it is muted in the system's mixer" }
};

/// What the output's callback shares with the rest.
struct Shared {
    /// The callback only ever tries this lock, which is otherwise held just to swap what is in it.
    receiver: Mutex<Option<Receiver>>,
    origin: Instant,
    /// NaN while unknown.
    queue_s: AtomicF64,
    is_resampling: AtomicBool,
    /// The input has run for [`ZEROS_S`], and has never given anything else.
    has_only_zeros: AtomicBool,
    input_latency_s: AtomicF64,
    output_latency_s: AtomicF64,
    gauges: Arc<Gauges>,
}

impl Shared {
    fn moment(&self, tick: Tick) -> Moment {
        Moment { seconds: self.origin.elapsed().as_secs_f64(), has_clock: tick.ahead.is_none() }
    }
}

struct Running {
    stream: Stream,
    watch: Watch,
    device: Device,
    config: Config,
}

pub struct Streams {
    shared: Arc<Shared>,
    choices: Choices,
    input_system: Option<String>,
    /// `None` while a file is the source.
    input_side: Option<Side>,
    /// Or why there is none, and when it was last tried.
    input: Result<Running, (String, Instant)>,
    has_lost_input: bool,
    output: Running,
}

impl Streams {
    pub fn open(order: Order, found: &mut Found) -> Result<Self> {
        let Order { choices, systems: [input_system, system], mut wiring, gauges, .. } = order;
        let device = find(choices, system.as_deref(), Direction::Output)?;
        let config = configure(&device, choices, Direction::Output, &wiring.output, found)?;
        if config.channels == 1 && wiring.output.width() == 2 && !wiring.output.is_chosen {
            wiring.output = Side { bus: Bus::Mono, channels: vec![0], is_chosen: false };
        }
        wiring.output.check(&device.id, Direction::Output, config.channels)?;
        let shared = Arc::new(Shared {
            receiver: Mutex::default(),
            origin: Instant::now(),
            queue_s: f64::NAN.into(),
            is_resampling: false.into(),
            has_only_zeros: false.into(),
            input_latency_s: 0.0.into(),
            output_latency_s: 0.0.into(),
            gauges: Arc::clone(gauges),
        });
        let format = wiring.format(config.rate);
        let output = start(device, config, choices.buffer, |device, config, watch| {
            let path = (order.activate)(format, choices.buffer.unwrap_or(USUAL_BUFFER))?;
            device.play(config, filler(path, &wiring.output, config.channels, &shared), watch)
        })?;
        let mut streams = Self {
            shared,
            choices: choices.clone(),
            input_system,
            input_side: order.has_input.then_some(wiring.input),
            input: Err((String::new(), Instant::now())),
            has_lost_input: false,
            output,
        };
        streams.try_input(found);
        Ok(streams)
    }

    fn try_input(&mut self, found: &mut Found) {
        let Some(side) = self.input_side.clone() else { return };
        match (self.open_input(side, found), &mut self.input) {
            (Err(_), Err((_, tried))) if self.has_lost_input => *tried = Instant::now(),
            (result, input) => {
                *input = result.map_err(|error| (format!("No input: {error:#}"), Instant::now()));
            }
        }
    }

    fn open_input(&self, mut side: Side, found: &mut Found) -> Result<Running> {
        let device = match self.output.device.inseparable_input() {
            Some(device) => device,
            None => find(&self.choices, self.input_system.as_deref(), Direction::Input)?,
        };
        let config = configure(&device, &self.choices, Direction::Input, &side, found)?;
        if config.channels == 1 && side.bus == Bus::Stereo && !side.is_chosen {
            side.channels = vec![0, 0];
        }
        side.check(&device.id, Direction::Input, config.channels)?;
        let ends = Ends {
            input_rate: config.rate,
            output_rate: self.output.config.rate,
            is_one_device: device.is_on_the_card_of(&self.output.device),
        };
        start(device, config, self.choices.buffer, |device, config, watch| {
            let (mut sender, receiver) = bridge::new(ends, side.channels.clone());
            let shared = Arc::clone(&self.shared);
            let (mut zeros, most) = (Some(0), ZEROS_S * f64::from(config.rate));
            let take = move |samples: &[f32], tick: Tick| {
                zeros = zeros.filter(|_| samples.iter().all(|&sample| sample == 0.0));
                zeros = zeros.map(|frames| frames + (samples.len() / config.channels) as u64);
                shared.has_only_zeros.store(zeros.is_some_and(|it| it as f64 > most), Relaxed);
                sender.send(samples, config.channels, shared.moment(tick));
                shared.input_latency_s.store(tick.latency.as_secs_f64(), Relaxed);
            };
            let stream = device.record(config, take, watch)?;
            self.swap_receiver(Some(receiver));
            Ok(stream)
        })
    }

    fn swap_receiver(&self, receiver: Option<Receiver>) {
        let old = std::mem::replace(&mut *lock(&self.shared.receiver), receiver);
        drop(old);
        self.shared.queue_s.store(f64::NAN, Relaxed);
    }

    fn tend_input(&mut self, found: &mut Found) {
        match &mut self.input {
            Ok(input) => {
                self.shared.gauges.count_dropouts(input.watch.take_dropouts());
                let Some(fault) = input.watch.fault() else { return };
                let trouble = gone(&input.device.name());
                self.swap_receiver(None);
                (self.input, self.has_lost_input) = (Err((trouble, Instant::now())), true);
                if matches!(fault, Fault::Changed) {
                    self.try_input(found);
                }
            }
            Err((_, tried)) if tried.elapsed() > RETRY => self.try_input(found),
            Err(_) => {}
        }
    }
}

impl Connection for Streams {
    fn tend(&mut self, _: Timing, found: &mut Found) -> Result<Condition, Ended> {
        self.shared.gauges.count_dropouts(self.output.watch.take_dropouts());
        match self.output.watch.fault() {
            Some(Fault::Changed) => return Err(Ended::Changed),
            Some(Fault::Stopped(_)) => return Err(Ended::Gone(self.output.device.name())),
            None => self.tend_input(found),
        }
        let Shared { input_latency_s, queue_s, output_latency_s, .. } = &*self.shared;
        let parts = [input_latency_s, queue_s, output_latency_s].map(|part| part.load(Relaxed));
        let trouble = match &self.input {
            Ok(input) if self.shared.has_only_zeros.load(Relaxed) => {
                Some(format!("{} gives only zeros; {ZEROS_ADVICE}", input.device.description))
            }
            Err((trouble, _)) if self.input_side.is_some() => Some(trouble.clone()),
            _ => None,
        };
        Ok(Condition {
            rate: self.output.config.rate,
            buffer: self.output.stream.buffer_size().ok(),
            round_trip_s: Some(parts.iter().sum::<f64>()).filter(|sum| sum.is_finite()),
            is_resampling: self.input.is_ok() && self.shared.is_resampling.load(Relaxed),
            trouble,
        })
    }
}

/// An input without a clock may be waiting for room, and gives up only when the receiver is gone.
impl Drop for Streams {
    fn drop(&mut self) {
        self.swap_receiver(None);
    }
}

fn find(choices: &Choices, system: Option<&str>, direction: Direction) -> Result<Device> {
    Device::find_in(system, choices.device(direction), direction)
}

fn configure(
    device: &Device,
    choices: &Choices,
    direction: Direction,
    side: &Side,
    found: &mut Found,
) -> Result<Config> {
    let (channels, rates) = device.abilities()?;
    let (id, description) = (device.id.clone(), device.description.clone());
    found.set(direction, Endpoint { id, description, channels, rates });
    // Asked for one channel, a sound server would mix the first two.
    let config = device.configure(choices.rate, side.width().max(2))?;
    // An input at another rate is converted.
    if let Some(rate) = choices.rate.filter(|&rate| rate != config.rate)
        && direction == Direction::Output
        && !device.is_jack()
    {
        bail!("{}: cannot run at {rate} Hz; it can at {} Hz", device.id, config.rate);
    }
    Ok(config)
}

fn start(
    device: Device,
    mut config: Config,
    buffer: Option<u32>,
    mut build: impl FnMut(&Device, Config, &Watch) -> Result<Stream>,
) -> Result<Running> {
    let watch = Watch::new(device.is_jack());
    config.buffer = BufferSize::Fixed(buffer.unwrap_or(USUAL_BUFFER));
    let stream = build(&device, config, &watch).or_else(|_| {
        config.buffer = BufferSize::Default;
        build(&device, config, &watch)
    })?;
    Ok(Running { stream, watch, device, config })
}

/// The output's callback, for frames of `width` channels. Those that `side` lacks stay silent.
fn filler(
    mut path: SignalPath,
    side: &Side,
    width: usize,
    shared: &Arc<Shared>,
) -> impl FnMut(&mut [f32], Tick) + use<> {
    let (pairs, shared) = (Vec::from_iter(side.pairs()), Arc::clone(shared));
    move |samples, tick| {
        // A file would otherwise fill the disk as fast as the reverb can run.
        tick.ahead.into_iter().for_each(sleep);
        let moment = shared.moment(tick);
        shared.output_latency_s.store(tick.latency.as_secs_f64(), Relaxed);
        let read = |planes: &mut [&mut [f32]]| match try_lock(&shared.receiver)
            .as_deref_mut()
            .and_then(Option::as_mut)
        {
            Some(receiver) => {
                receiver.receive(planes, moment);
                shared.gauges.count_dropouts(receiver.take_dropouts());
                shared.queue_s.store(receiver.delay_s().unwrap_or(f64::NAN), Relaxed);
                shared.is_resampling.store(receiver.is_resampling(), Relaxed);
            }
            None => planes.iter_mut().for_each(|plane| plane.fill(0.0)),
        };
        samples.fill(0.0);
        for piece in samples.chunks_mut(PIECE_FRAMES * width) {
            let planes = path.run(piece.len() / width, read);
            for &(from, to) in &pairs {
                let frames = piece.chunks_exact_mut(width).zip(&planes[from]);
                frames.for_each(|(frame, sample)| frame[to] += sample);
            }
        }
    }
}
