//! What a VST3 host must be told on its main thread. A timer looks for it, so the audio thread never
//! has to wake anything.

use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex};

use overhall_instance::Gesture;
use overhall_instance::{Instance, Timing};
use overhall_reverb::{lock, try_lock};
use vst3::ComPtr;
use vst3::Steinberg::Vst::RestartFlags_::{kLatencyChanged, kParamValuesChanged};
use vst3::Steinberg::Vst::{
    IComponentHandler, IComponentHandler2, IComponentHandler2Trait, IComponentHandlerTrait,
};

use crate::tail_for_host;

const NEVER_ASKED: u64 = u64::MAX;

#[derive(Clone, Copy, PartialEq)]
pub enum Caller {
    MainThread,
    /// The host has no run loop. A call from here races with its main thread, which only a new
    /// latency is worth.
    SpareThread,
}

pub struct Notifier {
    pub instance: Arc<Instance>,
    playing: AtomicBool,
    pub active: AtomicBool,
    /// A state has been loaded. Not every host reads the new values by itself.
    pub values_changed: AtomicBool,
    /// The views whose timers run. Theirs are sure to be on the main thread, so they go first.
    pub timed_views: AtomicUsize,
    /// What the host knows.
    latency: AtomicUsize,
    tail: AtomicU64,
    pub handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    notifying: Mutex<()>,
}

impl Notifier {
    pub fn new(instance: Arc<Instance>) -> Self {
        Self {
            instance,
            playing: AtomicBool::new(false),
            active: AtomicBool::new(false),
            values_changed: AtomicBool::new(false),
            timed_views: AtomicUsize::new(0),
            latency: AtomicUsize::new(0),
            tail: AtomicU64::new(NEVER_ASKED),
            handler: Mutex::default(),
            notifying: Mutex::default(),
        }
    }

    #[inline]
    pub fn set_playing(&self, playing: bool) {
        self.playing.store(playing, Relaxed);
    }

    pub fn tell_latency(&self, timing: Timing) -> u32 {
        self.latency.store(timing.latency_frames, Relaxed);
        timing.latency_frames as u32
    }

    pub fn tell_tail(&self, tail: u32) -> u32 {
        self.tail.store(tail.into(), Relaxed);
        tail
    }

    pub fn notify(&self, caller: Caller) {
        // The host may call back in, and may run its timers meanwhile.
        let Some(_alone) = try_lock(&self.notifying) else { return };
        let Some(handler) = lock(&self.handler).clone() else { return };
        let instance = &self.instance;
        // SAFETY: the handler is the host's, and these calls take only numbers.
        unsafe {
            instance.report_gestures(|parameter, gesture| {
                let (id, position) = (parameter.number(), instance.position(parameter));
                match gesture {
                    Gesture::Begin => handler.beginEdit(id),
                    Gesture::Change => handler.performEdit(id, position.into()),
                    Gesture::End => handler.endEdit(id),
                };
            });
            if instance.take_unsaved() {
                handler.cast::<IComponentHandler2>().map(|handler| handler.setDirty(1));
            }
            if caller == Caller::MainThread && self.values_changed.swap(false, SeqCst) {
                handler.restartComponent(kParamValuesChanged as i32);
            }
            if self.take_change_of_timing(caller) {
                handler.restartComponent(kLatencyChanged as i32);
            }
        }
    }

    /// VST3 has no message for a new tail, but hosts read it again after the one for latency. They
    /// may also restart the plugin then, so for the tail alone it waits until nothing would be cut.
    fn take_change_of_timing(&self, caller: Caller) -> bool {
        let timing = self.instance.timing();
        let is_at_rest =
            timing.quiet && !self.playing.load(Relaxed) && self.instance.gestures_are_over();
        let has_new_tail =
            ![NEVER_ASKED, tail_for_host(timing).into()].contains(&self.tail.load(Relaxed));
        let is_due = timing.latency_frames != self.latency.load(Relaxed)
            || has_new_tail && is_at_rest && caller == Caller::MainThread;
        if !is_due || !self.active.load(SeqCst) {
            return false;
        }
        self.tell_latency(timing);
        if has_new_tail {
            self.tell_tail(tail_for_host(timing));
        }
        true
    }
}
