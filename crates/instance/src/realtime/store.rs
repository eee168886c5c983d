//! What one instance is set to: the slots, and the controls as atomics.
//!
//! A load brings a new response and new settings together, and they must be heard together. So
//! loads are numbered, and each value carries the number of the load that brought it. The audio
//! thread takes a value only once that load's response is fading in. A value that is set by itself
//! carries 0, and applies at once.
//!
//! Values are stored without the host's modulation, which is added on the way to the audio thread
//! and the worker.

use std::sync::Mutex;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

use atomic_float::{AtomicF32, AtomicF64};
use overhall_preset::Parameter;

use super::audition::Auditions;
use super::meters::Meters;
use super::tap::Tap;
use overhall_reverb::lock;
use overhall_reverb::response::{Response, Slots, USUAL_RATE};
use overhall_reverb::settings::{Legacy, Setting, Settings};
use overhall_reverb::{Controls, Sound};

/// Files up to this length count as cabinets and filters, rather than rooms.
const SHORT_S: f64 = 0.5;

#[repr(C, align(64))]
pub struct SoundStore {
    // What every block reads comes first, in one cache line.
    /// Moves whenever there is anything new for the audio thread, which otherwise reads only this.
    news: AtomicU32,
    /// Zero for none.
    tempo_bpm: AtomicF64,
    pub tap: Tap,
    pub meters: Meters,
    pub auditions: Auditions,
    /// The tempo that Length Sync is cut for, which follows the other in steps.
    cut_tempo_bpm: AtomicF64,
    bypass: AtomicBool,
    /// Moves whenever there may be work for the worker.
    requests: AtomicU32,
    /// Moves only while the slots are locked.
    load: AtomicU32,
    /// Counts the loads that need no new response too.
    replacements: AtomicU32,
    longest_file_s: AtomicF64,
    is_crossover: AtomicBool,
    /// The load's number in the high half, and the value's bits in the low half.
    values: [AtomicU64; Setting::ALL.len()],
    /// Modulation, as a share of each parameter's travel.
    offsets: [AtomicF32; Parameter::COUNT],
    /// Packed in the same way, since it changes the sound.
    legacy: AtomicU64,
    /// `None` stands for the default space, which most instances never need to decode.
    slots: Mutex<Option<Slots>>,
}

fn pack(value: f32, load: u32) -> u64 {
    u64::from(load) << 32 | u64::from(value.to_bits())
}

fn unpack(packed: u64) -> (f32, u32) {
    (f32::from_bits(packed as u32), (packed >> 32) as u32)
}

impl SoundStore {
    pub fn new(slots: Option<Slots>, settings: &Settings) -> Self {
        Self {
            news: AtomicU32::new(0),
            meters: Meters::default(),
            auditions: Auditions::default(),
            tap: Tap::default(),
            tempo_bpm: AtomicF64::default(),
            cut_tempo_bpm: AtomicF64::default(),
            bypass: AtomicBool::new(false),
            requests: AtomicU32::new(0),
            load: AtomicU32::new(0),
            replacements: AtomicU32::new(0),
            longest_file_s: slots.as_ref().map_or(f64::INFINITY, longest_file_s).into(),
            is_crossover: slots.as_ref().is_some_and(Slots::is_crossover).into(),
            values: Setting::ALL.map(|setting| pack(settings.get(setting), 0).into()),
            offsets: std::array::from_fn(|_| AtomicF32::default()),
            legacy: pack(settings.legacy.bits().into(), 0).into(),
            slots: Mutex::new(slots),
        }
    }

    pub fn get(&self, setting: Setting) -> f32 {
        unpack(self.values[setting as usize].load(Relaxed)).0
    }

    pub fn set(&self, setting: Setting, value: f32) {
        let (value, before) = (setting.spec().nearest(value), self.get(setting));
        if value != before {
            self.values[setting as usize].store(pack(value, 0), Relaxed);
            self.moved(setting, self.modulated(Parameter::Setting(setting), before));
        }
    }

    pub fn modulate(&self, parameter: Parameter, offset: f32) {
        let heard = |setting| self.modulated(parameter, self.get(setting));
        let before =
            if let Parameter::Setting(it) = parameter { Some((it, heard(it))) } else { None };
        self.offsets[parameter.index()].store(offset, Relaxed);
        match before {
            Some((setting, before)) if before == heard(setting) => {}
            Some((setting, before)) => self.moved(setting, before),
            None => self.announce(),
        }
    }

    fn moved(&self, setting: Setting, heard_before: f32) {
        let needs_memory = matches!(setting, Setting::Predelay | Setting::Sync | Setting::Freeze);
        if setting.spec().shapes || needs_memory && heard_before == 0.0 && self.is_short() {
            self.request();
        }
        self.announce();
    }

    #[inline]
    fn modulated(&self, parameter: Parameter, value: f32) -> f32 {
        match self.offsets[parameter.index()].load(Relaxed) {
            0.0 => value,
            offset => parameter.at_position(parameter.position(value) + offset),
        }
    }

    pub fn bypass(&self) -> bool {
        self.bypass.load(Relaxed)
    }

    pub fn set_bypass(&self, bypass: bool) {
        self.bypass.store(bypass, Relaxed);
        self.announce();
    }

    #[inline]
    pub fn set_tempo(&self, tempo_bpm: Option<f64>) {
        let bpm = tempo_bpm.filter(|&bpm| bpm > 0.0).unwrap_or(0.0);
        if bpm != self.tempo_bpm.load(Relaxed) {
            self.tempo_bpm.store(bpm, Relaxed);
            if self.cut_tempo_bpm().is_none() || !self.is_length_synced() {
                self.cut_for_the_tempo();
            }
            self.announce();
        }
    }

    pub fn cut_tempo_bpm(&self) -> Option<f64> {
        Some(self.cut_tempo_bpm.load(Relaxed)).filter(|&bpm| bpm > 0.0)
    }

    pub fn is_cut_for_the_tempo(&self) -> bool {
        self.cut_tempo_bpm.load(Relaxed) == self.tempo_bpm.load(Relaxed)
    }

    pub fn cut_for_the_tempo(&self) {
        self.cut_tempo_bpm.store(self.tempo_bpm.load(Relaxed), Relaxed);
        if self.is_length_synced() {
            self.request();
        }
    }

    fn is_length_synced(&self) -> bool {
        let sync = Setting::LengthSync;
        self.modulated(Parameter::Setting(sync), self.get(sync)) != 0.0
    }

    /// The latest settings, without modulation.
    pub fn settings(&self) -> Settings {
        let with = |settings: Settings, setting| settings.with(setting, self.get(setting));
        Setting::ALL.into_iter().fold(self.controls().settings, with)
    }

    /// The latest value of every control, heard yet or not.
    pub fn controls(&self) -> Controls {
        let mut controls = Controls::default();
        self.update(&mut controls, u32::MAX);
        controls
    }

    /// Takes the values that go with `heard_load` or an earlier one.
    pub fn update(&self, controls: &mut Controls, heard_load: u32) {
        for (setting, packed) in Setting::ALL.into_iter().zip(&self.values) {
            let (value, load) = unpack(packed.load(Relaxed));
            let value = self.modulated(Parameter::Setting(setting), value);
            if load <= heard_load && value != controls.settings.get(setting) {
                controls.settings.set(setting, value);
            }
        }
        let (legacy, load) = unpack(self.legacy.load(Relaxed));
        if load <= heard_load {
            controls.settings.legacy = Legacy::from_bits(legacy as u8);
        }
        controls.bypass = self.modulated(Parameter::Bypass, self.bypass().into()) != 0.0;
        controls.tempo_bpm = Some(self.tempo_bpm.load(Relaxed)).filter(|&bpm| bpm > 0.0);
    }

    pub fn holds(&self, slots: &Slots) -> bool {
        lock(&self.slots).as_ref().is_some_and(|held| held.is(slots))
    }

    /// The sound that is to be heard, and the number of the load that it comes from.
    pub fn sound(&self) -> (Sound, u32) {
        let mut held = lock(&self.slots);
        let slots = held.get_or_insert_with(default_slots).clone();
        (Sound { slots, settings: self.controls().settings }, self.load())
    }

    /// Loads what `make` gives. It is handed the settings as they stand, and a way to the slots.
    pub fn replace(&self, make: impl FnOnce(Settings, &dyn Fn() -> Slots) -> Sound) {
        let mut held = lock(&self.slots);
        let before = self.settings();
        let Sound { slots, settings } =
            make(before, &|| held.clone().unwrap_or_else(default_slots));
        let same_slots = held.as_ref().is_some_and(|held| held.is(&slots));
        let load = self.load() + u32::from(!(same_slots && before.same_shape(&settings)));
        // The number goes first, so that a value never seems to be from a load in the future.
        self.load.store(load, Release);
        for setting in Setting::ALL.into_iter().filter(|&it| settings.get(it) != before.get(it)) {
            self.values[setting as usize].store(pack(settings.get(setting), load), Release);
        }
        self.legacy.store(pack(settings.legacy.bits().into(), load), Release);
        self.longest_file_s.store(longest_file_s(&slots), Relaxed);
        self.is_crossover.store(slots.is_crossover(), Relaxed);
        *held = Some(slots);
        self.replacements.fetch_add(1, Release);
        self.request();
        self.announce();
    }

    /// Whether every file in the slots is as short as a cabinet, and stays so.
    pub fn is_short(&self) -> bool {
        let lengthens = [Setting::DecayTime, Setting::Hold].iter().any(|&it| self.get(it) != 0.0);
        self.longest_file_s() <= SHORT_S && !lengthens
    }

    pub fn longest_file_s(&self) -> f64 {
        self.longest_file_s.load(Relaxed)
    }

    pub fn load(&self) -> u32 {
        self.load.load(Acquire)
    }

    pub fn replacements(&self) -> u32 {
        self.replacements.load(Acquire)
    }

    pub fn is_crossover(&self) -> bool {
        self.is_crossover.load(Relaxed)
    }

    /// Has the worker look for something to do.
    pub fn request(&self) {
        self.requests.fetch_add(1, Release);
    }

    pub fn requests(&self) -> u32 {
        self.requests.load(Acquire)
    }

    #[inline]
    pub fn news(&self) -> u32 {
        self.news.load(Acquire)
    }

    pub fn announce(&self) {
        self.news.fetch_add(1, AcqRel);
    }
}

fn default_slots() -> Slots {
    // Only a lack of memory can stop a built-in space; a plain wire then keeps the instance alive.
    let wire = |_| Response::new("no response", 48_000.0, vec![vec![1.0]]).into();
    overhall_files::load::built_in(overhall_impulses::DEFAULT).map_or_else(wire, Slots::from)
}

fn longest_file_s(slots: &Slots) -> f64 {
    let seconds = |response: &Response| {
        let frames = response.all_channels().map(Vec::len).max().unwrap_or(0);
        frames as f64 / response.rate.unwrap_or(USUAL_RATE)
    };
    slots.responses().map(|response| seconds(response)).fold(0.0, f64::max)
}
