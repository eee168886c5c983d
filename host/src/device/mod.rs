//! Sound devices through cpal: finding one, agreeing on a format, and streams that are always f32.

mod midi;
mod pace;
mod stream;
mod watch;

use anyhow::{Context, Result, anyhow, bail};
use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{BufferSize, DeviceDirection, SupportedStreamConfig, SupportedStreamConfigRange};
pub use midi::{midi, midi_inputs, midi_name};
pub use stream::Tick;
pub use watch::{Fault, Watch, let_jack_leave};

pub const JACK: &str = "jack";
const USUAL_RATES: [u32; 6] = [44_100, 48_000, 88_200, 96_000, 176_400, 192_000];
/// cpal lists this many channels for a device that converts from any number.
const ANY_CHANNELS: usize = 64;
/// How many are offered of those.
const SOME_CHANNELS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    Input,
    Output,
}

impl Direction {
    pub const BOTH: [Self; 2] = [Self::Input, Self::Output];

    pub fn name(self) -> &'static str {
        self.pick("input", "output")
    }

    pub fn pick<T>(self, for_input: T, for_output: T) -> T {
        if self == Self::Input { for_input } else { for_output }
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
    /// With a `system`, no other is looked at.
    pub fn find_in(system: Option<&str>, name: Option<&str>, direction: Direction) -> Result<Self> {
        let device = Self::named(system, name, direction)?;
        Ok(device.with_conversions().unwrap_or(device))
    }

    /// The same ALSA card through `plughw:`, if it has only formats that cpal lacks, such as S24_3LE.
    fn with_conversions(&self) -> Option<Self> {
        let (_, card) = self.id.strip_prefix("alsa:")?.split_once(':')?;
        if self.ranges().ok()?.iter().any(|it| stream::FORMATS.contains(&it.sample_format())) {
            return None;
        }
        let id = format!("alsa:plughw:{card}");
        Self::all_in(Some("alsa"), self.direction).into_iter().find(|device| device.id == id)
    }

    fn named(system: Option<&str>, name: Option<&str>, direction: Direction) -> Result<Self> {
        let kind = direction.name();
        let Some(name) = name.or(system) else {
            return hosts(None)
                .find_map(|host| Self::default_of(&host, direction))
                .with_context(|| format!("no audio {kind} device was found"));
        };
        let wanted = name.to_lowercase();
        if systems().contains(&wanted) {
            return hosts(Some(&wanted))
                .find_map(|host| Self::default_of(&host, direction))
                .with_context(|| format!("{name}: is not running, or has no {kind} device"));
        }
        let mut devices = Self::all_in(system, direction);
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

    /// Every device of this or of every sound system, the defaults that work first.
    pub fn all_in(system: Option<&str>, direction: Direction) -> Vec<Self> {
        let mut devices: Vec<Self> = Vec::new();
        for host in hosts(system) {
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

    /// For a message.
    pub fn name(&self) -> String {
        format!("{} ({})", self.description, self.id)
    }

    pub fn is_jack(&self) -> bool {
        system_of(&self.id).as_deref() == Some(JACK)
    }

    /// ASIO loads one driver at a time, and lists no other meanwhile. So that of the output is also
    /// the input.
    pub fn inseparable_input(&self) -> Option<Self> {
        let is_asio = system_of(&self.id).as_deref() == Some("asio");
        is_asio.then(|| Self::new(self.device.clone(), Direction::Input))?
    }

    /// Whether the two are known to be one piece of hardware. On Windows they never are.
    pub fn is_on_the_card_of(&self, other: &Self) -> bool {
        let card = |id: &str| Some(id.split_once("CARD=")?.1.split(',').next()?.to_owned());
        self.id == other.id || card(&self.id).is_some_and(|it| Some(it) == card(&other.id))
    }

    /// Its channels, and those of the usual rates that it has.
    pub fn abilities(&self) -> Result<(usize, Vec<u32>)> {
        let ranges = self.ranges()?;
        let most = ranges.iter().map(|range| usize::from(range.channels())).max().unwrap_or(0);
        let takes_any = most == ANY_CHANNELS && ranges.iter().any(|range| range.channels() == 1);
        let has = |rate: &u32| ranges.iter().any(|range| range.contains_rate(*rate));
        let rates = USUAL_RATES.into_iter().filter(has).collect();
        Ok((if takes_any { SOME_CHANNELS } else { most }, rates))
    }

    fn ranges(&self) -> Result<Vec<SupportedStreamConfigRange>> {
        let ranges: Result<Vec<_>, _> = match self.direction {
            Direction::Input => self.device.supported_input_configs().map(Iterator::collect),
            Direction::Output => self.device.supported_output_configs().map(Iterator::collect),
        };
        ranges.with_context(|| self.id.clone())
    }

    /// The nearest that the device has to `rate` (or to its own default) and `channels`, in f32 if
    /// possible. Losing channels is worse than resampling, which is worse than having spare ones.
    pub fn configure(&self, rate: Option<u32>, channels: usize) -> Result<Config> {
        let ranges = self.ranges()?;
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
        let advice = if self.id.starts_with("alsa:") { "; choose its plughw: device" } else { "" };
        Ok(best.with_context(|| format!("{}: has no usable sample format{advice}", self.id))?.1)
    }
}

/// The sound systems that this build has, as the user types them, the default one first.
pub fn systems() -> Vec<String> {
    host_ids().iter().map(|id| id.name().to_lowercase()).collect()
}

/// The sound system that a device's name begins with.
pub fn system_of(name: &str) -> Option<String> {
    let first = name.split([':', ' ']).next()?.to_lowercase();
    systems().into_iter().find(|system| *system == first)
}

/// A sound system's name as its makers write it.
#[cfg(feature = "window")]
pub fn title_of(system: &str) -> String {
    let mut names = host_ids().into_iter().map(|id| id.name());
    names.find(|name| name.eq_ignore_ascii_case(system)).unwrap_or(system).to_owned()
}

/// The system's own comes before JACK and ASIO.
fn host_ids() -> Vec<cpal::HostId> {
    let mut ids = cpal::ALL_HOSTS.to_vec();
    ids.sort_by_key(|id| matches!(id.name(), "JACK" | "ASIO"));
    ids
}

/// This or every sound system. Each is only opened when the iterator reaches it.
fn hosts(system: Option<&str>) -> impl Iterator<Item = cpal::Host> {
    hush_alsa();
    let is_wanted =
        move |id: &cpal::HostId| system.is_none_or(|it| id.name().eq_ignore_ascii_case(it));
    host_ids().into_iter().filter(is_wanted).filter_map(|id| cpal::host_from_id(id).ok())
}

/// Otherwise it prints a paragraph for each device that is configured but absent.
fn hush_alsa() {
    #[cfg(target_os = "linux")]
    let _ = alsa::Output::local_error_handler();
}
