//! The object that a VST3 host holds: component, processor and controller in one.

use std::ptr::null_mut;
use std::slice;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::{Arc, Mutex};

use nice_plug::wrapper::vst3::Wrapper;
use overhall_instance::{Event, Instance, Timing};
use overhall_preset::{Framing, Parameter};
use overhall_reverb::bus::Bus;
use overhall_reverb::lock;
use overhall_reverb::settings::Setting;
use vst3::Steinberg::Vst::IProcessContextRequirements_::Flags_::{kNeedTempo, kNeedTransportState};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef};

use super::buses::{Buses, Role};
use super::methods::{forward, methods, result};
use super::notifier::{Caller, Notifier};
use super::process;
use super::stream::Stream;
use super::timer::{MainThreadTimer, SpareThreadTimer};
use super::view::View;
use crate::guard::guarded;
use crate::nice::{self, Overhall};
use crate::{tail_for_host, unloading};

const FAILED: tresult = kInternalError;
const NEVER_ACTIVE: u64 = u64::MAX;

pub struct Component {
    notifier: Arc<Notifier>,
    buses: Buses,
    factory_context: Option<ComPtr<FUnknown>>,
    /// From `initialize` to `terminate`.
    connection: Mutex<Option<Connection>>,
    /// The rate and the largest block. It is locked while the instance is activated or deactivated.
    setup: Mutex<Option<(f64, usize)>>,
    inactive_tail: AtomicU64,
    wrapper: Wrapper<Overhall>,
}

struct Connection {
    context: Option<ComPtr<FUnknown>>,
    _timer: Result<MainThreadTimer, Option<SpareThreadTimer>>,
}

impl Class for Component {
    type Interfaces =
        (IComponent, IAudioProcessor, IEditController, IProcessContextRequirements, IUnitInfo);
}

impl Component {
    pub fn new(class_bus: Bus, factory_context: Option<ComPtr<FUnknown>>) -> Self {
        let (wrapper, instance) = nice::wrap(Wrapper::new);
        Self {
            buses: Buses::new(&instance, class_bus),
            notifier: Arc::new(Notifier::new(instance)),
            factory_context,
            connection: Mutex::default(),
            setup: Mutex::default(),
            inactive_tail: NEVER_ACTIVE.into(),
            wrapper,
        }
    }

    fn instance(&self) -> &Instance {
        &self.notifier.instance
    }

    /// A host that initialises the component and the controller calls this twice.
    fn connect(&self, context: Option<ComPtr<FUnknown>>) {
        let tick = |caller| {
            let notifier = Arc::clone(&self.notifier);
            move || {
                if notifier.timed_views.load(SeqCst) == 0 {
                    notifier.notify(caller);
                }
            }
        };
        lock(&self.connection).get_or_insert_with(|| {
            let hosts = [context.clone(), self.factory_context.clone()];
            let timer = hosts
                .into_iter()
                .find_map(|host| MainThreadTimer::start(host, tick(Caller::MainThread)));
            let timer = timer.ok_or_else(|| SpareThreadTimer::start(tick(Caller::SpareThread)));
            Connection { context, _timer: timer }
        });
    }

    fn disconnect(&self) {
        unloading::stay_for_this_thread();
        let (connection, handler) =
            (lock(&self.connection).take(), lock(&self.notifier.handler).take());
        drop((connection, handler));
    }

    /// While inactive and set up, that of the activation to come. The response is prepared for it,
    /// and that activation then finds it ready.
    fn coming_timing(&self) -> Option<Timing> {
        let setup = lock(&self.setup);
        let (rate, max_frames) = setup.filter(|_| !self.notifier.active.load(SeqCst))?;
        Some(self.instance().timing_at(rate, max_frames))
    }

    /// Keeps the tail for a host that asks between two activations, on any thread.
    fn renew_inactive_tail(&self) {
        if self.inactive_tail.load(SeqCst) != NEVER_ACTIVE
            && let Some(timing) = self.coming_timing()
        {
            self.inactive_tail.store(tail_for_host(timing).into(), SeqCst);
        }
    }

    /// It must not call the host: Ardour holds a lock here that `restartComponent` takes.
    fn restore(&self, stream: ComRef<IBStream>) -> bool {
        let values = || Parameter::all().map(|it| self.instance().value(it)).collect::<Vec<_>>();
        let before = values();
        let is_taken = self.instance().restore(&mut Stream(stream), Framing::Bare);
        // Qtractor answers this news by saving the state and restoring it.
        self.notifier.values_changed.fetch_or(values() != before, SeqCst);
        self.renew_inactive_tail();
        is_taken
    }
}

impl Drop for Component {
    /// A view may outlive this, and keep the instance.
    fn drop(&mut self) {
        guarded((), || {
            self.disconnect();
            self.instance().deactivate();
        });
    }
}

impl IPluginBaseTrait for Component {
    methods! {
        fn initialize(self, context: *mut FUnknown) -> tresult = FAILED => {
            self.connect(ComRef::from_raw(context).map(|context| context.to_com_ptr()));
            kResultOk
        }

        fn terminate(self) -> tresult = FAILED => {
            self.disconnect();
            kResultOk
        }
    }
}

impl IComponentTrait for Component {
    forward! {
        fn getControllerClassId(class: *mut TUID) -> tresult = FAILED;
        fn setIoMode(mode: IoMode) -> tresult = FAILED;
        fn getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult = FAILED;
    }

    methods! {
        fn getBusCount(self, kind: MediaType, way: BusDirection) -> int32 = 0 => {
            (0..).map_while(|index| Role::at(kind, way, index)).count() as int32
        }

        fn getBusInfo(self, kind: MediaType, way: BusDirection, index: int32, info: *mut BusInfo) -> tresult = FAILED => {
            let Some(role) = Role::at(kind, way, index).filter(|_| !info.is_null()) else { return kInvalidArgument };
            info.write(self.buses.describe(self.instance(), role));
            kResultOk
        }

        fn activateBus(self, kind: MediaType, way: BusDirection, index: int32, on: TBool) -> tresult = FAILED => {
            let Some(role) = Role::at(kind, way, index) else { return kInvalidArgument };
            if role == Role::Sidechain {
                self.buses.sidechain_is_on.store(on != 0, Relaxed);
            }
            kResultOk
        }

        fn setActive(self, on: TBool) -> tresult = FAILED => {
            let _alone = lock(&self.setup);
            if self.notifier.active.load(SeqCst) {
                self.inactive_tail.store(tail_for_host(self.instance().timing()).into(), SeqCst);
            }
            self.notifier.active.store(false, SeqCst);
            let outcome = self.wrapper.setActive(on);
            self.notifier.active.store(on != 0 && outcome == kResultOk, SeqCst);
            outcome
        }

        fn setState(self, stream: *mut IBStream) -> tresult = FAILED => {
            ComRef::from_raw(stream).map_or(kInvalidArgument, |stream| result(self.restore(stream)))
        }

        fn getState(self, stream: *mut IBStream) -> tresult = FAILED => {
            let Some(mut stream) = ComRef::from_raw(stream).map(Stream) else { return kInvalidArgument };
            let purpose = stream.purpose();
            result(self.instance().save(&mut stream, Framing::Bare, purpose))
        }
    }
}

impl IAudioProcessorTrait for Component {
    forward! {
        fn canProcessSampleSize(size: int32) -> tresult = FAILED;
    }

    methods! {
        fn setBusArrangements(
            self,
            inputs: *mut SpeakerArrangement, input_count: int32,
            outputs: *mut SpeakerArrangement, output_count: int32
        ) -> tresult = FAILED => {
            if inputs.is_null() || outputs.is_null() || input_count < 0 || output_count < 0 {
                return kInvalidArgument;
            }
            let list = |first, count| slice::from_raw_parts(first, count as usize);
            result(self.buses.arrange(self.instance(), list(inputs, input_count), list(outputs, output_count)))
        }

        fn getBusArrangement(self, way: BusDirection, index: int32, place: *mut SpeakerArrangement) -> tresult = FAILED => {
            let role = Role::at(MediaTypes_::kAudio as MediaType, way, index);
            let Some(role) = role.filter(|_| !place.is_null()) else { return kInvalidArgument };
            place.write(self.buses.arrangement(self.instance(), role));
            kResultOk
        }

        // JUCE asks only between `setupProcessing` and `setActive`.
        fn getLatencySamples(self) -> uint32 = 0 => {
            let is_aligned = self.instance().heard().settings.is_on(Setting::Align);
            let is_wanted = is_aligned && !self.notifier.active.load(SeqCst);
            let coming = is_wanted.then(|| self.coming_timing()).flatten();
            self.notifier.tell_latency(coming.unwrap_or_else(|| self.instance().timing()))
        }

        // Ardour keeps its first answer, which must therefore stay the safe one. Other hosts ask in
        // the middle of a restart, and any but the true answer would lead to another.
        fn getTailSamples(self) -> uint32 = 0 => {
            let kept = u32::try_from(self.inactive_tail.load(SeqCst)).ok();
            let kept = kept.filter(|_| !self.notifier.active.load(SeqCst));
            self.notifier.tell_tail(kept.unwrap_or_else(|| tail_for_host(self.instance().timing())))
        }

        fn setupProcessing(self, setup: *mut ProcessSetup) -> tresult = FAILED => {
            let Some(asked) = setup.as_ref() else { return kInvalidArgument };
            if self.canProcessSampleSize(asked.symbolicSampleSize) != kResultOk {
                return kResultFalse;
            }
            let is_offline = asked.processMode == ProcessModes_::kOffline as int32;
            self.instance().set_offline(is_offline);
            let (rate, max_frames) = (asked.sampleRate as f32, asked.maxSamplesPerBlock as u32);
            // As nice-plug will pass them on.
            let new = Some((rate.into(), max_frames as usize));
            if std::mem::replace(&mut *lock(&self.setup), new) != new {
                self.renew_inactive_tail();
            }
            self.wrapper.setupProcessing(setup)
        }

        fn setProcessing(self, on: TBool) -> tresult = FAILED => {
            // VST3 has no other way to ask for a reset.
            if on != 0 {
                self.instance().reset();
            }
            self.instance().set_processing(on != 0);
            self.notifier.set_playing(false);
            kResultOk
        }

        fn process(self, block: *mut ProcessData) -> tresult = FAILED => {
            block.as_ref().map_or(kInvalidArgument, |block| result(process::run(&self.notifier, &self.buses, block)))
        }
    }
}

impl IEditControllerTrait for Component {
    forward! {
        fn getParameterCount() -> int32 = 0;
        fn getParamStringByValue(id: ParamID, position: ParamValue, text: *mut String128) -> tresult = FAILED;
        fn getParamValueByString(id: ParamID, text: *mut TChar, position: *mut ParamValue) -> tresult = FAILED;
        fn normalizedParamToPlain(id: ParamID, position: ParamValue) -> ParamValue = 0.0;
        fn plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue = 0.0;
    }

    methods! {
        // The component's state is all that there is.
        fn setComponentState(self, _: *mut IBStream) -> tresult = FAILED => { kResultOk }
        fn setState(self, _: *mut IBStream) -> tresult = FAILED => { kResultOk }
        fn getState(self, _: *mut IBStream) -> tresult = FAILED => { kResultOk }

        fn getParameterInfo(self, index: int32, info: *mut ParameterInfo) -> tresult = FAILED => {
            let exists = (0..Parameter::COUNT as int32).contains(&index);
            if exists { self.wrapper.getParameterInfo(index, info) } else { kInvalidArgument }
        }

        fn getParamNormalized(self, id: ParamID) -> ParamValue = 0.0 => {
            let Some(parameter) = Parameter::with_number(id) else { return 0.0 };
            self.instance().position(parameter).into()
        }

        fn setParamNormalized(self, id: ParamID, position: ParamValue) -> tresult = FAILED => {
            let Some(parameter) = Parameter::with_number(id) else { return kInvalidArgument };
            // While audio runs, the same value also comes with a block, on its own frame.
            if self.instance().is_processing() {
                self.instance().promise(parameter, position as f32);
            } else {
                self.instance().apply(Event::Position(parameter, position as f32));
            }
            kResultOk
        }

        fn setComponentHandler(self, handler: *mut IComponentHandler) -> tresult = FAILED => {
            *lock(&self.notifier.handler) = ComRef::from_raw(handler).map(|it| it.to_com_ptr());
            kResultOk
        }

        fn createView(self, _: FIDString) -> *mut IPlugView = null_mut() => {
            let context = lock(&self.connection).as_ref().and_then(|it| it.context.clone());
            View::create(&self.notifier, context)
        }
    }
}

impl IProcessContextRequirementsTrait for Component {
    unsafe fn getProcessContextRequirements(&self) -> uint32 {
        (kNeedTempo | kNeedTransportState) as uint32
    }
}

impl IUnitInfoTrait for Component {
    forward! {
        fn getUnitCount() -> int32 = 0;
        fn getUnitInfo(index: int32, info: *mut UnitInfo) -> tresult = FAILED;
        fn getProgramListCount() -> int32 = 0;
        fn getProgramListInfo(index: int32, info: *mut ProgramListInfo) -> tresult = FAILED;
        fn getProgramName(list: ProgramListID, index: int32, name: *mut String128) -> tresult = FAILED;
        fn getProgramInfo(list: ProgramListID, index: int32, key: FIDString, text: *mut String128) -> tresult = FAILED;
        fn hasProgramPitchNames(list: ProgramListID, index: int32) -> tresult = FAILED;
        fn getProgramPitchName(list: ProgramListID, index: int32, pitch: int16, name: *mut String128) -> tresult = FAILED;
        fn getSelectedUnit() -> UnitID = 0;
        fn selectUnit(unit: UnitID) -> tresult = FAILED;
        fn getUnitByBus(kind: MediaType, way: BusDirection, bus: int32, channel: int32, unit: *mut UnitID) -> tresult = FAILED;
        fn setUnitProgramData(list: int32, index: int32, data: *mut IBStream) -> tresult = FAILED;
    }
}
