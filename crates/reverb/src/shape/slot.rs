//! One slot's way through the steps.

use super::decay::{self, Stretch, denoise, hold};
use super::error::ShapeError;
use super::parts::Parts;
use super::route::{Channels, Routing};
use super::shaped::Format;
use super::taps::Taps;
use super::{infrasound, level, parts, trim};
use crate::Cancelled;
use crate::analysis::{self, Arrivals};
use crate::dsp::{Fourier, minimum_phase};
use crate::response::{MAX_RATE, MIN_RATE, Response, Role};
use crate::settings::{Combine, Normalize, Phase, Setting, Settings};

/// Sums of larger samples could overflow an f32. Lists of 32-bit integers stay well below it.
const MAX_SAMPLE: f32 = 1e15;
/// From this running rate up, everything audible is there and the level no longer depends on it.
pub const FULL_BAND_RATE: f64 = 44_100.0;

/// One slot, checked and routed but not yet copied.
pub struct RoutedSlot<'a> {
    pub response: &'a Response,
    channels: Channels<'a>,
    pub routing: Routing,
    /// The buses that it must serve in the end.
    pub target: Format,
    /// The rate that the samples are taken to have: the file's, over Size.
    pub rate: f64,
    file_rate: f64,
    pub weight: f64,
    /// Of Decay Time, the share that this slot is to have.
    pub time_share: f64,
}

/// One slot at its level.
#[derive(Clone)]
pub struct ShapedSlot {
    pub taps: Taps,
    /// `None` if no setting needs them.
    pub parts: Option<Parts>,
}

impl<'a> RoutedSlot<'a> {
    pub fn new(
        response: &'a Response,
        weight: f64,
        settings: &Settings,
        format: Format,
    ) -> Result<Self, ShapeError> {
        let file_rate = response.rate.unwrap_or(format.rate);
        let is_outside = |rate: &f64| !(MIN_RATE..=MAX_RATE).contains(rate);
        if let Some(rate) = [format.rate, file_rate].into_iter().find(is_outside) {
            return Err(ShapeError::Rate(rate));
        }
        let channels = Channels::new(response, settings.layout());
        let peak = analysis::peak(channels.all());
        if peak > MAX_SAMPLE {
            return Err(ShapeError::TooLoud { name: response.name.clone(), peak });
        }
        let routing = channels.route(format, settings.get(Setting::Crossfeed) / 100.0)?;
        let rate = file_rate * 100.0 / f64::from(settings.get(Setting::Size));
        Ok(Self {
            response,
            channels,
            routing,
            target: format,
            rate,
            file_rate,
            weight,
            time_share: 1.0,
        })
    }

    /// How many times as long the steps can make it.
    fn growth(&self, settings: &Settings) -> f64 {
        let frames = self.channels.frames();
        let denoised = if settings.is_on(Setting::Denoise) || settings.is_on(Setting::DecayTime) {
            denoise::most_frames(frames, self.file_rate)
        } else {
            frames
        };
        let stretch = Stretch::new(settings);
        let mut most = stretch.growth() * denoised as f64;
        if let Some(time_s) = settings.if_on(Setting::DecayTime).filter(|_| self.may_be_room()) {
            most = most.max(frames as f64 + decay::longest_s(time_s, stretch) * self.rate);
        }
        if settings.is_on(Setting::Hold) && self.may_be_room() || settings.is_on(Setting::Reverse) {
            most = most.max(trim::frames_of(Setting::LengthTime, settings, self.rate) as f64);
        }
        most / frames as f64
    }

    fn may_be_room(&self) -> bool {
        !matches!(self.response.role, Role::Filter | Role::Headphones)
    }

    /// Whether Decay Time and Hold act on it.
    pub fn is_room(&self, arrivals: &Arrivals) -> bool {
        arrivals.is_room && self.may_be_room()
    }

    /// The most frames that shaping can come to.
    pub fn frames(&self, settings: &Settings, format: Format) -> u64 {
        (self.channels.frames() as f64 * (self.growth(settings) * format.rate / self.rate)).ceil()
            as u64
    }

    /// The same, over all channels.
    pub fn samples(&self, settings: &Settings, format: Format) -> u64 {
        // Beyond stereo, the paths are what fills the memory.
        let paths = match self.routing.format.inputs().max(self.routing.format.outputs()) {
            3.. => self.routing.routes.len(),
            _ => 0,
        };
        self.frames(settings, format).saturating_mul(self.channels.all().len().max(paths) as u64)
    }

    /// The most paths that filling its bus can come to; none if it has nothing to fill.
    pub fn filled_paths(&self) -> u64 {
        let Format { input, output, .. } = self.target;
        let paths =
            (self.routing.format.inputs() * output.channels() + input.channels() + 2) as u64;
        if self.routing.format != self.target && output.is_spatial() { paths } else { 0 }
    }

    pub fn is_matrix(&self) -> bool {
        self.channels.is_matrix()
    }

    pub fn is_equaliser(&self) -> bool {
        self.channels.is_equaliser()
    }

    /// When a frame of the file is heard, after Size and Trim but before Start.
    pub fn seconds_to(&self, frame: usize, arrivals: &Arrivals, settings: &Settings) -> f64 {
        let is_trimmed = settings.is_on(Setting::Trim);
        let trimmed = if is_trimmed { trim::frames_before(arrivals, self.rate) } else { 0 };
        frame.saturating_sub(trimmed) as f64 / self.rate
    }

    /// The most memory that shaping and resampling it take, the result included.
    pub fn bytes(&self, settings: &Settings, format: Format) -> u64 {
        let (frames, channels) = (self.channels.frames() as f64, self.routing.routes.len() as f64);
        let grown = frames * self.growth(settings);
        // Decay holds the original, its slices, its best attempt and the next, and the decay curve in f64.
        let is_rebuilt = !Stretch::new(settings).is_none()
            || [Setting::Denoise, Setting::DecayTime, Setting::Hold]
                .iter()
                .any(|&it| settings.is_on(it));
        let rebuilding = if is_rebuilt { (5.0 * channels + 2.0) * grown } else { 0.0 };
        let samples = channels * (frames + self.frames(settings, format) as f64) + rebuilding;
        let points = if settings.phase() == Phase::Minimum {
            minimum_phase::transform_size(grown as usize)
        } else {
            0
        };
        (4.0 * samples) as u64
            + level::bytes(settings.normalize(), grown as u64)
            + Fourier::BYTES_PER_POINT * points as u64
    }

    fn taps(&self) -> Taps {
        let (channels, routes) = (self.channels.mix(&self.routing), self.routing.routes.clone());
        Taps { rate: self.rate, channels, routes }
    }

    /// Of the file, on its own clock.
    pub fn arrivals(&self) -> Arrivals {
        self.arrivals_in(&self.taps())
    }

    fn arrivals_in(&self, taps: &Taps) -> Arrivals {
        let mut arrivals = Arrivals::find(&taps.channels, self.file_rate);
        // These are made without one, and their first reflection must not be taken for it.
        if self.response.space.is_some() {
            arrivals.direct.fill(None);
            arrivals.first = arrivals.onset;
        }
        arrivals
    }

    /// Everything up to the level, at the slot's own rate.
    pub fn shape(
        &self,
        settings: &Settings,
        format: Format,
        cancelled: Cancelled,
    ) -> Option<ShapedSlot> {
        let mut taps = self.taps();
        let has_offset = infrasound::has_offset(&taps);
        let looks = !parts::are_neutral(settings)
            || [Setting::Trim, Setting::Denoise, Setting::DecayTime, Setting::Hold]
                .iter()
                .any(|&it| settings.is_on(it))
            || settings.combine() == Combine::Morph;
        let arrivals = looks.then(|| self.arrivals_in(&taps));
        let arrivals_if = |setting| arrivals.as_ref().filter(|_| settings.is_on(setting));
        let room = arrivals.as_ref().filter(|it| self.is_room(it));
        let timed = settings.if_on(Setting::DecayTime).zip(room);
        // Hum or a whistle would not take the time, so Decay Time needs Denoise too.
        let denoised = arrivals_if(Setting::Denoise).or(timed.map(|it| it.1));
        let is_a_delay = denoised.is_some() && analysis::is_a_delay(&taps.channels, self.file_rate);
        let (timed, denoised) = if is_a_delay { (None, None) } else { (timed, denoised) };
        if let Some(arrivals) = denoised.filter(|it| it.is_room && self.response.space.is_none()) {
            denoise::apply(&mut taps, self.file_rate, arrivals.onset, cancelled)?;
        }
        let trimmed = arrivals_if(Setting::Trim).map_or(0, |it| trim::frames_before(it, self.rate));
        // It would count as a part of the decay.
        if has_offset && timed.is_some() {
            infrasound::remove(&mut taps);
        }
        if let Some((time_s, arrivals)) = timed {
            let heard = |taps: &mut Taps| {
                let cut = trim::begin(taps, trimmed, settings);
                trim::attack(taps, settings);
                let parts = Parts { arrivals: arrivals.clone(), rate: self.rate, cut };
                parts::apply(taps, 0, &parts, settings);
            };
            let is_changed = !parts::are_neutral(settings)
                || [Setting::Start, Setting::Attack].iter().any(|&it| settings.is_on(it));
            let heard = is_changed.then_some(&heard as &dyn Fn(&mut Taps));
            let (time_s, bands) = (time_s * self.time_share, Stretch::new(settings));
            decay::to_time(&mut taps, time_s, bands, heard, cancelled)?;
        } else {
            decay::apply(&mut taps, Stretch::new(settings), cancelled)?;
        }
        let cut = trim::begin(&mut taps, trimmed, settings);
        let end = trim::cut_frame(&taps, settings);
        let hold = room.map_or(0.0, |_| f64::from(settings.get(Setting::Hold)) / 100.0);
        if hold > 0.0 {
            hold::apply(&mut taps, hold, end, cancelled)?;
        }
        trim::end(&mut taps, end, hold, settings);
        trim::attack(&mut taps, settings);
        if (has_offset || infrasound::has_offset(&taps)) && self.raises(&taps, settings) {
            infrasound::remove(&mut taps);
        }

        let top_hz = self.measured_rate(format).min(self.rate) / 2.0;
        let level = level::measure(&taps, settings, self.routing.reference, top_hz, cancelled)?;
        taps.scale(if level > 0.0 { self.weight / level } else { self.weight });
        Some(ShapedSlot {
            taps,
            parts: arrivals.map(|arrivals| Parts { arrivals, rate: self.rate, cut }),
        })
    }

    /// Whether what lies under hearing in `shaped` could come out higher than it is in the file.
    fn raises(&self, shaped: &Taps, settings: &Settings) -> bool {
        match settings.normalize() {
            Normalize::Off => {
                infrasound::power(shaped) * parts::highest_gain(settings).powi(2)
                    > infrasound::power(&self.taps())
            }
            // What a smoothing filter passes is meant, and this keeps it to 0 dB.
            Normalize::Peak => self.response.role != Role::Filter && self.response.rate.is_some(),
            Normalize::Loudness => true,
        }
    }

    /// Twice the highest frequency that counts towards the level.
    fn measured_rate(&self, format: Format) -> f64 {
        match self.response.rate {
            Some(file_rate) if format.rate >= FULL_BAND_RATE => file_rate.max(FULL_BAND_RATE),
            _ => format.rate,
        }
    }
}
