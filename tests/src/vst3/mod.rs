//! A VST3 host on the `vst3` crate's bindings.

#![expect(unsafe_code, reason = "VST3 is a C interface")]

mod arrangement;
mod audio;
mod changes;
mod component;
mod host;
mod module;
mod stream;
mod system_loop;

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::{mem, ptr, thread};

use clack_extensions::params::ParamInfoFlags;
use component::Component;
pub use host::RunLoopOffer;
pub use module::Module;
use stream::Stream;
use vst3::ComPtr;
use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::{kCanAutomate, kIsBypass, kIsHidden};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use crate::host::{
    Audio, Change, Instance, MAX_FRAMES, Parameter, ParameterId, Port, Requests, Size,
};

const PLATFORM: FIDString = if cfg!(windows) {
    kPlatformTypeHWND
} else if cfg!(target_os = "macos") {
    kPlatformTypeNSView
} else {
    kPlatformTypeX11EmbedWindowID
};

/// What some real hosts do, and others do not.
#[derive(Clone, Copy, Debug, Default)]
pub struct Habits {
    /// Qtractor answers `kParamValuesChanged` by saving the state and restoring it.
    pub hands_state_back: bool,
    /// Several read the tail in the middle of a restart.
    pub reads_tail_while_inactive: bool,
    /// JUCE reads the latency before `setActive`. The activation must then have that latency.
    pub reads_latency_early: bool,
}

pub struct Plugin {
    pub habits: Habits,
    /// How often the state has been handed back.
    pub round_trips: usize,
    view: Option<ComPtr<IPlugView>>,
    instance: Arc<Component>,
    offline: bool,
}

impl Plugin {
    /// Overhall, in stereo.
    pub fn new(module: &Arc<Module>) -> Self {
        Self::with_run_loop(module, RunLoopOffer::FromTheStart)
    }

    pub fn with_run_loop(module: &Arc<Module>, offer: RunLoopOffer) -> Self {
        Self::of_class(module, module.classes()[0].1, offer)
    }

    pub fn of_class(module: &Arc<Module>, class: TUID, offer: RunLoopOffer) -> Self {
        let instance = Arc::new(Component::new(module, class, offer));
        Self { habits: Habits::default(), round_trips: 0, view: None, instance, offline: false }
    }

    /// Offers the editor a key that the host has received itself. Says whether it was taken.
    pub fn offer_key(&self, character: char, code: VirtualKeyCodes, held: KeyModifier) -> bool {
        let (view, unit) = (self.view(), character as char16);
        // SAFETY: the view is alive.
        unsafe {
            let is_taken = view.onKeyDown(unit, code as int16, held as int16) == kResultTrue;
            view.onKeyUp(unit, code as int16, held as int16);
            is_taken
        }
    }

    fn save_as(&self, state_type: &'static str) -> Vec<u8> {
        let stream = Stream::new(Vec::new(), state_type);
        let pointer = stream.as_com_ref().unwrap().as_ptr();
        // SAFETY: the stream outlives the call.
        assert_eq!(unsafe { self.instance.component.getState(pointer) }, kResultOk);
        stream.bytes.take().into_inner()
    }

    fn controller(&self) -> &ComPtr<IEditController> {
        &self.instance.controller
    }

    fn audio(&self, rate: f64, max_frames: usize) -> Audio {
        let thread = audio::AudioThread::new(self.instance.clone(), rate, self.offline);
        Audio::new(thread, self.ports(), max_frames)
    }

    fn view(&self) -> &ComPtr<IPlugView> {
        self.view.as_ref().expect("the editor is open")
    }
}

impl Instance for Plugin {
    fn propose(&mut self, ports: [&Port; 2]) -> bool {
        self.arrange(ports.map(arrangement::arrangement))
    }

    fn ports(&self) -> [Port; 2] {
        self.arrangements().map(arrangement::port)
    }

    fn connect_sidechain(&mut self, channels: usize) {
        self.arrange_sidechain([SpeakerArr::kMono, SpeakerArr::kStereo][channels - 1]);
        self.switch_sidechain(true);
    }

    fn set_offline(&mut self, offline: bool) {
        self.offline = offline;
    }

    fn activate_for(&mut self, rate: f64, max_frames: usize) -> Audio {
        let mut setup = ProcessSetup {
            processMode: audio::mode(self.offline),
            symbolicSampleSize: 0,
            maxSamplesPerBlock: max_frames as int32,
            sampleRate: rate,
        };
        // SAFETY: the instance is alive and inactive.
        assert_eq!(unsafe { self.instance.processor.setupProcessing(&mut setup) }, kResultOk);
        let early = self.habits.reads_latency_early.then(|| self.latency());
        self.instance.set_active(true);
        if let Some(early) = early {
            assert_eq!(early, self.latency(), "the latency before and after `setActive`");
        }
        self.audio(rate, max_frames)
    }

    fn deactivate(&mut self, audio: Audio) {
        drop(audio);
        self.instance.set_active(false);
        if self.habits.reads_tail_while_inactive {
            self.tail();
        }
    }

    fn while_inactive(&mut self, body: &mut dyn FnMut(&mut Audio)) {
        body(&mut self.audio(0.0, MAX_FRAMES));
    }

    fn save(&mut self) -> Vec<u8> {
        self.save_as("Project")
    }

    fn save_preset(&mut self) -> Vec<u8> {
        self.save_as("Default")
    }

    fn restore(&mut self, json: &[u8]) -> bool {
        let stream = Stream::new(json.to_vec(), "Project");
        let pointer = stream.as_com_ref().unwrap().as_ptr();
        // SAFETY: the stream outlives the calls.
        unsafe {
            *self.instance.shared.loading.lock().unwrap() = Some(thread::current().id());
            let result = self.instance.component.setState(pointer);
            *self.instance.shared.loading.lock().unwrap() = None;
            stream.bytes.borrow_mut().set_position(0);
            self.controller().setComponentState(pointer);
            result == kResultOk
        }
    }

    fn parameter_count(&mut self) -> u32 {
        // SAFETY: the instance is alive.
        unsafe { self.controller().getParameterCount() as u32 }
    }

    fn parameter(&mut self, index: u32) -> Option<Parameter> {
        // SAFETY: zero is a valid value of each field, and the instance is alive.
        let info = unsafe {
            let mut info: ParameterInfo = mem::zeroed();
            (self.controller().getParameterInfo(index as int32, &mut info) == kResultOk)
                .then_some(info)?
        };
        let mut flags = ParamInfoFlags::empty();
        flags.set(ParamInfoFlags::IS_AUTOMATABLE, info.flags & kCanAutomate != 0);
        flags.set(ParamInfoFlags::IS_BYPASS, info.flags & kIsBypass != 0);
        flags.set(ParamInfoFlags::IS_HIDDEN, info.flags & kIsHidden != 0);
        flags.set(ParamInfoFlags::IS_STEPPED, info.stepCount > 0);
        Some(Parameter {
            id: ParameterId::new(info.id),
            name: text(&info.title),
            group: String::new(),
            flags,
            max: 1.0,
            default: info.defaultNormalizedValue,
        })
    }

    fn value(&mut self, id: ParameterId) -> Option<f64> {
        // SAFETY: the instance is alive.
        Some(unsafe { self.controller().getParamNormalized(id.get()) })
    }

    fn value_to_text(&mut self, id: ParameterId, value: f64) -> Option<String> {
        let mut units = [0; 128];
        // SAFETY: the instance is alive.
        let result =
            unsafe { self.controller().getParamStringByValue(id.get(), value, &mut units) };
        (result == kResultOk).then(|| text(&units))
    }

    fn text_to_value(&mut self, id: ParameterId, text: &str) -> Option<f64> {
        let (mut units, mut value) = (host::string128(text), 0.0);
        // SAFETY: the instance is alive, and the text ends with a zero.
        let result = unsafe {
            self.controller().getParamValueByString(id.get(), units.as_mut_ptr(), &mut value)
        };
        (result == kResultOk).then_some(value)
    }

    fn set(&mut self, changes: &[Change]) {
        for change in changes {
            // SAFETY: the instance is alive.
            unsafe { self.controller().setParamNormalized(change.id.get(), change.value) };
        }
    }

    fn latency(&mut self) -> usize {
        // SAFETY: the instance is alive.
        unsafe { self.instance.processor.getLatencySamples() as usize }
    }

    fn tail(&mut self) -> usize {
        // SAFETY: the instance is alive.
        unsafe { self.instance.processor.getTailSamples() as usize }
    }

    fn idle(&mut self) {
        self.instance.shared.turn();
        system_loop::turn();
        if self.habits.hands_state_back && self.asked().values_changed.swap(false, SeqCst) {
            let state = self.save();
            self.restore(&state);
            self.round_trips += 1;
        }
        if !self.instance.active.load(SeqCst) {
            let edits = mem::take(&mut *self.instance.shared.edits.lock().unwrap());
            self.set(&edits);
        }
    }

    fn asked(&self) -> &Requests {
        &self.instance.shared.requests
    }

    fn registrations(&self) -> usize {
        self.instance.shared.run_loop.count()
    }

    fn open_editor(&mut self, parent: usize, scale: f64) -> bool {
        // SAFETY: the view comes with a reference. The frame and the tests' window outlive it.
        unsafe {
            let view = ComPtr::from_raw(self.controller().createView(ViewType::kEditor));
            let Some(view) = view else { return false };
            assert_eq!(view.isPlatformTypeSupported(PLATFORM), kResultTrue);
            view.setFrame(self.instance.frame.as_com_ref().unwrap().as_ptr());
            if let Some(scalable) = view.cast::<IPlugViewContentScaleSupport>() {
                scalable.setContentScaleFactor(scale as f32);
            }
            if view.attached(parent as *mut _, PLATFORM) != kResultOk {
                view.setFrame(ptr::null_mut());
                return false;
            }
            self.view = Some(view);
        }
        true
    }

    fn editor_size(&mut self) -> Size {
        let mut rect = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        // SAFETY: the view is alive.
        assert_eq!(unsafe { self.view().getSize(&mut rect) }, kResultOk);
        size(rect)
    }

    fn resize_editor(&mut self, (width, height): Size) -> Size {
        let mut rect = ViewRect { left: 0, top: 0, right: width as i32, bottom: height as i32 };
        // SAFETY: the view is alive.
        unsafe {
            self.view().checkSizeConstraint(&mut rect);
            assert_eq!(self.view().onSize(&mut rect), kResultOk);
        }
        size(rect)
    }

    fn close_editor(&mut self) {
        let view = self.view.take().expect("the editor is open");
        // SAFETY: the view is alive.
        unsafe {
            view.removed();
            view.setFrame(ptr::null_mut());
        }
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        if self.view.is_some() {
            self.close_editor();
        }
    }
}

fn text(units: &String128) -> String {
    String::from_utf16(units.split(|&unit| unit == 0).next().unwrap()).unwrap()
}

fn size(rect: ViewRect) -> Size {
    ((rect.right - rect.left) as u32, (rect.bottom - rect.top) as u32)
}
