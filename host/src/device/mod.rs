//! Sound devices through cpal: finding one, agreeing on a format, and streams that are always f32.

mod stream;

use anyhow::{Context, Result, anyhow, bail};
use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{BufferSize, DeviceDirection, SupportedStreamConfig, SupportedStreamConfigRange};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    Input,
    Output,
}

impl Direction {
    pub fn name(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Output => "output",
        }
    }
}

pub struct Device {
    device: cpal::Device,
    direction: Direction,
    /// What the user types to choose it, such as `alsa:default` or `jack:output`.
    pub id: String,
    pub description: String,
}

/// What a stream will run at.
#[derive(Clone, Copy, Debug)]
pub struct Config {
    pub rate: u32,
    pub channels: usize,
    pub buffer: BufferSize,
    format: cpal::SampleFormat,
}

impl Device {
    /// The system's default device, or if that does not work, that of another sound system (JACK).
    /// A `name` is an id, a sound system, or a part of one device's id or description.
    pub fn find(name: Option<&str>, direction: Direction) -> Result<Self> {
        let kind = direction.name();
        let Some(name) = name else {
            return hosts()
                .find_map(|host| Self::default_of(&host, direction))
                .with_context(|| format!("no audio {kind} device was found"));
        };
        let wanted = name.to_lowercase();
        let system = hosts().find(|host| host.id().name().to_lowercase() == wanted);
        if let Some(host) = system {
            return Self::default_of(&host, direction)
                .with_context(|| format!("{name}: is not running, or has no {kind} device"));
        }
        let mut devices = Self::all(direction);
        let texts = |device: &Self| {
            let short_id = device.id.split_once(':').map_or("", |(_, id)| id);
            [&device.id, short_id, &device.description].map(str::to_lowercase)
        };
        if let Some(index) = devices.iter().position(|device| texts(device).contains(&wanted)) {
            return Ok(devices.swap_remove(index));
        }
        devices.retain(|device| texts(device).iter().any(|text| text.contains(&wanted)));
        if devices.len() > 1 {
            let ids: Vec<&str> = devices.iter().map(|device| device.id.as_str()).collect();
            bail!("{name}: could be any of {}", ids.join(", "));
        }
        let missing = || anyhow!("{name}: no such {kind} device; `overhall devices` lists them");
        devices.pop().ok_or_else(missing)
    }

    /// Every device of every sound system, the defaults that work first.
    pub fn all(direction: Direction) -> Vec<Self> {
        let mut devices: Vec<Self> = Vec::new();
        for host in hosts() {
            let listed = match direction {
                Direction::Input => host.input_devices(),
                Direction::Output => host.output_devices(),
            };
            let listed = listed.into_iter().flatten().filter_map(|each| Self::new(each, direction));
            for device in Self::default_of(&host, direction).into_iter().chain(listed) {
                if devices.iter().all(|known| known.id != device.id) {
                    devices.push(device);
                }
            }
        }
        devices
    }

    fn new(device: cpal::Device, direction: Direction) -> Option<Self> {
        let id = device.id().ok()?.to_string();
        let about = device.description().ok()?;
        // JACK lists both of its devices for either direction.
        let opposite = match direction {
            Direction::Input => DeviceDirection::Output,
            Direction::Output => DeviceDirection::Input,
        };
        let description = about.name().to_owned();
        (about.direction() != opposite).then_some(Self { device, direction, id, description })
    }

    fn default_of(host: &cpal::Host, direction: Direction) -> Option<Self> {
        let device = match direction {
            Direction::Input => host.default_input_device(),
            Direction::Output => host.default_output_device(),
        };
        // ALSA names a default even when there is nothing behind it.
        Self::new(device?, direction).filter(|device| device.default_config().is_ok())
    }

    fn default_config(&self) -> Result<SupportedStreamConfig, cpal::Error> {
        match self.direction {
            Direction::Input => self.device.default_input_config(),
            Direction::Output => self.device.default_output_config(),
        }
    }

    /// The nearest that the device has to `rate` (or to its own default) and `channels`, in f32 if
    /// possible. Losing channels is worse than resampling, which is worse than having spare ones.
    pub fn configure(&self, rate: Option<u32>, channels: usize) -> Result<Config> {
        let ranges: Result<Vec<_>, _> = match self.direction {
            Direction::Input => self.device.supported_input_configs().map(Iterator::collect),
            Direction::Output => self.device.supported_output_configs().map(Iterator::collect),
        };
        let ranges = ranges.with_context(|| self.id.clone())?;
        let usual = self.default_config().map_or(48_000, |config| config.sample_rate());
        let rate = rate.unwrap_or(usual);
        // One JACK port would sound from the left loudspeaker alone.
        let is_jack_output = self.id == "jack:output";
        let channels = if is_jack_output { channels.max(2) } else { channels };
        let candidate = |range: &SupportedStreamConfigRange| {
            let nearest = usual.max(range.min_sample_rate()).min(range.max_sample_rate());
            let config = Config {
                rate: if range.contains_rate(rate) { rate } else { nearest },
                channels: range.channels().into(),
                buffer: BufferSize::Default,
                format: range.sample_format(),
            };
            let preference = stream::FORMATS.iter().position(|&each| each == config.format)?;
            let (lost, spare) = (channels.saturating_sub(config.channels), config.channels);
            let distance = (config.rate != rate, config.rate.abs_diff(usual));
            Some(((lost, distance, spare, preference), config))
        };
        let best = ranges.iter().filter_map(candidate).min_by_key(|&(cost, _)| cost);
        Ok(best.with_context(|| format!("{}: has no usable sample format", self.id))?.1)
    }
}

/// The sound systems, the default one first. Each is only opened when the iterator reaches it.
fn hosts() -> impl Iterator<Item = cpal::Host> {
    // Otherwise ALSA prints a paragraph for each device that is configured but absent.
    #[cfg(target_os = "linux")]
    let _ = alsa::Output::local_error_handler();
    let mut ids = cpal::available_hosts();
    ids.sort_by_key(|id| id.name() == "JACK");
    ids.into_iter().filter_map(|id| cpal::host_from_id(id).ok())
}
