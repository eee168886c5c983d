//! The instance itself: its life cycle, its audio, and what a host or an editor asks of it.

use std::any::Any;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use overhall_preset::{Encoder, Parameter};
use overhall_reverb::response::{MAX_SECONDS, Slots};
use overhall_reverb::settings::Settings;
use overhall_reverb::shape::Format;
use overhall_reverb::{Controls, Sound, lock, try_lock};

use crate::audio::AudioThread;
use crate::buffers::Buffers;
use crate::editing::{Background, Editing};
use crate::following::Following;
use crate::gestures::{Gesture, Gestures};
use crate::ports::Ports;
use crate::values::Values;
use crate::{Clip, Peaks, Processor, Reverb, Status, Stream, Timing};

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
    /// In the parameter's own unit.
    Value(Parameter, f32),
    /// A share of the travel, which moves what is heard and leaves the value.
    Modulation(Parameter, f32),
    Tempo(Option<f64>),
}

/// What the editor needs of the host, from any thread.
#[derive(Clone, Copy)]
pub enum HostRequest {
    /// A call to [`Instance::report_gestures`].
    Gestures,
    /// A turn on the main thread.
    Idle,
    /// Blocks, although the input is silent.
    Process,
}

/// The default is the built-in hall.
#[derive(Default)]
pub struct Instance {
    pub(crate) values: Values,
    pub(crate) gestures: Gestures,
    pub(crate) editing: Mutex<Editing>,
    /// Locked for the whole of a save.
    pub(crate) encoder: Mutex<Encoder>,
    pub(crate) unsaved: AtomicBool,
    offline: AtomicBool,
    processing: AtomicBool,
    ask_host: OnceLock<Box<dyn Fn(HostRequest) + Send + Sync>>,
    /// What one window leaves for the next.
    editor_memory: Mutex<Option<Box<dyn Any + Send>>>,
    /// For the next activation.
    ports: Mutex<Ports>,
    /// No host activates and processes at once, so the audio thread never finds this taken. If it
    /// does, it goes without.
    audio: Mutex<Option<AudioThread>>,
}

impl Instance {
    pub fn new(sound: Sound) -> Self {
        let instance = Self::default();
        let following = Following::of_project(&sound);
        lock(&instance.editing).background =
            Background { following, is_own: true, ..Background::default() };
        Self { values: Values::new(Reverb::new(sound)), ..instance }
    }

    /// For a format that has to ask for its turns. Only the first call counts.
    pub fn on_request(&self, ask_host: impl Fn(HostRequest) + Send + Sync + 'static) {
        self.ask_host.get_or_init(|| Box::new(ask_host));
    }

    pub fn ask(&self, request: HostRequest) {
        self.ask_host.get().inspect(|ask| ask(request));
    }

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
            let processor = self.processor(Stream::new(format, max_frames));
            *audio = Some(AudioThread::new(processor, &ports, max_frames));
        }
        audio.is_some()
    }

    /// Activates for a client that runs the audio itself, until it drops the processor.
    pub fn processor(&self, stream: Stream) -> Processor {
        self.values.reverb.activate(stream)
    }

    /// The host has announced a bounce, or its end.
    pub fn set_offline(&self, offline: bool) {
        self.offline.store(offline, Relaxed);
    }

    /// The host starts or stops processing.
    pub fn set_processing(&self, processing: bool) {
        self.processing.store(processing, Relaxed);
    }

    pub fn is_processing(&self) -> bool {
        self.processing.load(Relaxed)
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
        let was_at_rest = audio.processor.timing().quiet && buffers.input_is_silent();
        let mut done = 0;
        for (frame, event) in events {
            let frame = frame.min(buffers.frames.saturating_sub(1)).max(done);
            audio.run(buffers, done..frame);
            self.apply(event);
            done = frame;
        }
        if !(was_at_rest && audio.processor.can_skip_silence()) {
            audio.run(buffers, done..buffers.frames);
        }
        let timing = audio.processor.timing();
        let is_silent = was_at_rest && timing.quiet;
        if is_silent {
            // The engine's rounding outlasts the tail by some blocks.
            buffers.clear();
        }
        Some(Outcome { timing, is_silent, may_sleep: is_silent && audio.processor.is_idle() })
    }

    #[inline(always)]
    pub fn apply(&self, event: Event) {
        match event {
            Event::Position(it, _) | Event::Value(it, _) if self.gestures.is_ahead(it) => {}
            Event::Value(_, value) if !value.is_finite() => {}
            Event::Value(parameter, value) => self.values.set(parameter, value),
            Event::Position(parameter, position) => self.values.set_position(parameter, position),
            Event::Modulation(parameter, offset) => self.values.modulate(parameter, offset),
            Event::Tempo(tempo_bpm) => self.values.reverb.set_tempo(tempo_bpm),
        }
    }

    pub fn timing(&self) -> Timing {
        self.values.reverb.timing().unwrap_or(INACTIVE)
    }

    /// That of an activation which is still to come. The instance must be inactive.
    pub fn timing_at(&self, rate: f64, max_frames: usize) -> Timing {
        self.activate(rate, max_frames);
        let timing = self.timing();
        *lock(&self.audio) = None;
        timing
    }

    /// A position that the host will also send with a block. Until then it is shown and saved, but
    /// not heard.
    pub fn promise(&self, parameter: Parameter, position: f32) {
        if !self.gestures.is_ahead(parameter) {
            self.values.promise(parameter, position);
        }
    }

    /// In its own unit, without modulation.
    pub fn value(&self, parameter: Parameter) -> f32 {
        self.values.get(parameter)
    }

    /// The same, from 0 to 1.
    pub fn position(&self, parameter: Parameter) -> f32 {
        self.values.position(parameter)
    }

    /// Tells what the user has done since the last call. One thread at a time may call this.
    #[inline]
    pub fn report_gestures(&self, tell: impl FnMut(Parameter, Gesture)) {
        self.gestures.report(tell);
    }

    pub fn gestures_are_over(&self) -> bool {
        self.gestures.are_over()
    }

    /// Whether the project must be marked as changed, since the last call.
    pub fn take_unsaved(&self) -> bool {
        self.unsaved.swap(false, SeqCst)
    }

    #[inline]
    fn audio_thread(&self) -> Option<MutexGuard<'_, Option<AudioThread>>> {
        try_lock(&self.audio)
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

/// What the editor and `live` ask.
impl Instance {
    /// As it is saved: without modulation.
    pub fn sound(&self) -> Sound {
        self.values.sound()
    }

    pub fn slots(&self) -> Slots {
        self.values.reverb.slots()
    }

    /// That of its slots, which was worked out when they were loaded.
    pub fn is_crossover(&self) -> bool {
        self.values.reverb.is_crossover()
    }

    pub fn settings(&self) -> Settings {
        self.values.settings()
    }

    /// The settings without modulation, with bypass and the tempo.
    pub fn controls(&self) -> Controls {
        let bypass = self.value(Parameter::Bypass) != 0.0;
        Controls { settings: self.settings(), bypass, ..self.heard() }
    }

    /// The same with the host's modulation.
    pub fn heard(&self) -> Controls {
        self.values.reverb.controls()
    }

    /// That of the latest activation.
    pub fn format(&self) -> Option<Format> {
        self.values.reverb.format()
    }

    pub fn status(&self) -> Status {
        self.values.reverb.status()
    }

    /// Returns when the latest change is ready for the next block, or has failed.
    pub fn wait_until_prepared(&self) {
        self.values.reverb.wait_until_prepared();
    }

    /// While an editor watches, the meters run, and [`crate::shared_shape`] still has the taps
    /// that were last prepared.
    pub fn set_watched(&self, watched: bool) {
        self.values.reverb.set_watched(watched);
    }

    /// The peaks since the previous call.
    pub fn take_peaks(&self) -> Peaks {
        self.values.reverb.take_peaks()
    }

    /// Adds a sound to the input in place of any other, within the next two blocks. A bounce never
    /// has it.
    pub fn audition(&self, clip: Arc<Clip>) {
        self.values.reverb.audition(clip);
        self.ask(HostRequest::Process);
    }

    /// Whether an audition is playing or about to. This also frees those that are over.
    pub fn is_auditioning(&self) -> bool {
        self.values.reverb.is_auditioning()
    }

    /// Takes back an audition that has not begun. True unless a processor has taken it.
    pub fn withdraw_audition(&self) -> bool {
        self.values.reverb.withdraw_audition()
    }

    pub fn tap(&self) -> &crate::Tap {
        self.values.reverb.tap()
    }

    /// The window's width and height, in logical pixels at a zoom of 100 %.
    pub fn editor_size(&self) -> Option<(u32, u32)> {
        lock(&self.editing).editor_size
    }

    pub fn keep_editor_size(&self, size: (u32, u32)) {
        lock(&self.editing).editor_size = Some(size);
    }

    /// What the last window left.
    pub fn editor_memory<T: Any + Clone>(&self) -> Option<T> {
        lock(&self.editor_memory).as_ref()?.downcast_ref().cloned()
    }

    pub fn keep_editor_memory(&self, memory: impl Any + Send) {
        *lock(&self.editor_memory) = Some(Box::new(memory));
    }
}
