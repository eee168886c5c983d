//! The instance itself: its life cycle, and what its parts do together.

use std::io::{Read, Write};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::{Mutex, MutexGuard, OnceLock};

use crate::{Reverb, Stream, Timing};
use overhall_preset::{Framing, Parameter, Purpose, Received, Saving, State};
use overhall_reverb::response::MAX_SECONDS;
use overhall_reverb::settings::Setting;
use overhall_reverb::shape::Format;
use overhall_reverb::{lock, try_lock};

use crate::audio::AudioThread;
use crate::buffers::Buffers;
use crate::gestures::{Gesture, Gestures};
use crate::ports::Ports;
use crate::values::Values;

/// Beyond this, the delay lines alone would not fit into memory.
const MAX_RATE: f64 = 4e6;

/// Until activation the rate is unknown, and a host may keep the first tail that it is told. So
/// that one is the longest file, at a high rate.
const INACTIVE: Timing = Timing {
    tail_frames: MAX_SECONDS as usize * 192_000,
    latency_frames: 0,
    quiet: true,
    endless: false,
};

#[derive(Clone, Copy)]
pub enum Event {
    /// From 0 to 1.
    Position(Parameter, f32),
    Modulation(Parameter, f32),
    Tempo(Option<f64>),
}

/// What the editor needs of the host, from any thread.
#[derive(Clone, Copy)]
pub enum HostRequest {
    /// A call to [`Gestures::report`].
    Gestures,
    /// A turn on the main thread.
    Idle,
    /// Blocks, although the input is silent.
    Process,
}

#[derive(Default)]
pub struct Instance {
    pub values: Values,
    pub gestures: Gestures,
    /// The host has announced a bounce.
    pub offline: AtomicBool,
    /// The host has started processing, and not stopped it.
    pub processing: AtomicBool,
    /// The project must be marked as changed.
    pub unsaved: AtomicBool,
    /// For a format that has to ask for its turns.
    pub ask_host: OnceLock<Box<dyn Fn(HostRequest) + Send + Sync>>,
    /// What one window leaves for the next.
    pub editor_memory: OnceLock<Box<dyn std::any::Any + Send + Sync>>,
    /// For the next activation.
    ports: Mutex<Ports>,
    /// No host activates and processes at once, so the audio thread never finds this taken. If it
    /// does, it goes without.
    audio: Mutex<Option<AudioThread>>,
    saving: Mutex<Saving>,
}

impl Instance {
    pub fn ports(&self) -> Ports {
        lock(&self.ports).clone()
    }

    /// Says whether they are offered. If so, they hold from the next activation.
    pub fn set_ports(&self, ports: Ports) -> bool {
        ports.are_offered().then(|| *lock(&self.ports) = ports).is_some()
    }

    pub fn activate(&self, rate: f64, max_frames: usize) -> bool {
        let (mut audio, ports) = (lock(&self.audio), self.ports());
        *audio = None;
        if (1.0..=MAX_RATE).contains(&rate) {
            let format = Format { rate, input: ports.input.bus(), output: ports.output.bus() };
            let processor = self.values.reverb.activate(Stream::new(format, max_frames));
            *audio = Some(AudioThread::new(processor, &ports, max_frames));
        }
        audio.is_some()
    }

    pub fn deactivate(&self) {
        self.processing.store(false, Relaxed);
        *lock(&self.audio) = None;
    }

    pub fn reset(&self) {
        if let Some(audio) = self.audio_thread().as_deref_mut().and_then(Option::as_mut) {
            audio.processor.reset();
        }
    }

    /// Runs a block, with each event at its frame. Events that are late, early or out of order
    /// apply as near to it as they can. `None` means that the instance is not active; the events
    /// apply all the same, and the output is silent.
    #[inline]
    pub fn process(
        &self,
        buffers: &Buffers,
        events: impl Iterator<Item = (usize, Event)>,
        is_offline_block: bool,
    ) -> Option<Outcome> {
        let mut audio = self.audio_thread();
        let Some(audio) = audio.as_deref_mut().and_then(Option::as_mut) else {
            events.for_each(|(_, event)| self.apply(event));
            buffers.clear();
            return None;
        };
        audio.processor.set_offline(is_offline_block || self.offline.load(Relaxed));
        let mut done = 0;
        for (frame, event) in events {
            let frame = frame.min(buffers.frames.saturating_sub(1)).max(done);
            audio.run(buffers, done..frame);
            self.apply(event);
            done = frame;
        }
        audio.run(buffers, done..buffers.frames);
        let timing = audio.processor.timing();
        let is_silent = timing.quiet && buffers.output_is_silent();
        Some(Outcome { timing, is_silent, may_sleep: is_silent && audio.processor.is_idle() })
    }

    #[inline]
    pub fn apply(&self, event: Event) {
        match event {
            Event::Position(parameter, _) if self.gestures.is_ahead(parameter) => {}
            Event::Position(parameter, position) => self.values.set_position(parameter, position),
            Event::Modulation(parameter, offset) => self.values.modulate(parameter, offset),
            Event::Tempo(tempo_bpm) => self.values.reverb.set_tempo(tempo_bpm),
        }
    }

    pub fn timing(&self) -> Timing {
        self.values.reverb.timing().unwrap_or(INACTIVE)
    }

    /// Says whether the state was taken.
    pub fn restore(&self, stream: &mut impl Read, framing: Framing) -> bool {
        let received = Received::read(stream, framing);
        let mut saving = lock(&self.saving);
        let Some(State { sound, bypass, revision, .. }) = saving.accept(received) else {
            return false;
        };
        let (values, settings) = (&self.values, sound.settings);
        values.reverb.load(sound);
        for setting in Setting::ALL {
            values.set(Parameter::Setting(setting), settings.get(setting));
        }
        values.set(Parameter::Bypass, f32::from(bypass));
        values.set(Parameter::Revision, revision as f32);
        drop(saving);
        // With nothing ringing, the very next sample must be the new sound. A host that has
        // stopped processing may reset before that sample.
        if self.timing().quiet || !self.processing.load(Relaxed) {
            values.reverb.wait_until_prepared();
        }
        true
    }

    /// Says whether all of it was written.
    pub fn save(&self, stream: &mut impl Write, framing: Framing, purpose: Purpose) -> bool {
        let (mut saving, values) = (lock(&self.saving), &self.values);
        let mut sound = values.reverb.sound();
        for setting in
            Setting::ALL.into_iter().filter(|&it| values.is_modulated(Parameter::Setting(it)))
        {
            sound.settings.set(setting, values.get(Parameter::Setting(setting)));
        }
        let state = State {
            sound,
            bypass: values.get(Parameter::Bypass) != 0.0,
            revision: values.get(Parameter::Revision) as i32,
            editor_size: saving.editor_size,
        };
        saving.write(&state, purpose, framing, stream).is_ok()
    }

    #[inline]
    fn audio_thread(&self) -> Option<MutexGuard<'_, Option<AudioThread>>> {
        try_lock(&self.audio)
    }

    fn record(&self, parameter: Parameter, gesture: Gesture) {
        self.gestures.record(parameter, gesture);
        self.ask(HostRequest::Gestures);
    }

    fn ask(&self, request: HostRequest) {
        self.ask_host.get().inspect(|ask| ask(request));
    }
}

/// How a block ended.
pub struct Outcome {
    pub timing: Timing,
    /// The output was all zeros, and stays so until the input has sound.
    pub is_silent: bool,
    /// Nor is any change on its way.
    pub may_sleep: bool,
}

impl Instance {
    pub fn reverb(&self) -> &Reverb {
        &self.values.reverb
    }

    pub fn begin(&self, parameter: Parameter) {
        self.record(parameter, Gesture::Begin);
    }

    pub fn changed(&self, parameter: Parameter) {
        self.values.adopt(parameter);
        self.record(parameter, Gesture::Change);
    }

    pub fn end(&self, parameter: Parameter) {
        self.record(parameter, Gesture::End);
    }

    pub fn mark_changed(&self) {
        lock(&self.saving).choose(&self.values.reverb.slots());
        self.values.set(Parameter::Revision, self.values.get(Parameter::Revision) + 1.0);
        self.record(Parameter::Revision, Gesture::Change);
        self.unsaved.store(true, SeqCst);
        self.ask(HostRequest::Idle);
    }

    pub fn notice(&self) -> Option<String> {
        lock(&self.saving).notice()
    }

    pub fn editor_size(&self) -> Option<(u32, u32)> {
        lock(&self.saving).editor_size
    }

    pub fn keep_editor_size(&self, size: (u32, u32)) {
        lock(&self.saving).editor_size = Some(size);
    }

    pub fn wake(&self) {
        self.ask(HostRequest::Process);
    }

    pub fn request_idle(&self) {
        self.ask(HostRequest::Idle);
    }
}
