//! The object that a VST3 host holds: component, processor and controller in one.

use std::ptr::null_mut;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex};

use nice_plug::wrapper::vst3::Wrapper;
use overhall_instance::{Event, Instance, Port};
use overhall_preset::{Framing, Parameter};
use overhall_reverb::bus::Bus;
use overhall_reverb::lock;
use vst3::Steinberg::Vst::IProcessContextRequirements_::Flags_::{kNeedTempo, kNeedTransportState};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef};

use super::arrangement;
use super::methods::{forward, methods, result};
use super::notifier::{Caller, Notifier};
use super::process;
use super::stream::Stream;
use super::timer::{MainThreadTimer, SpareThreadTimer};
use super::view::View;
use crate::guard::guarded;
use crate::nice::{self, Overhall};
use crate::unloading;

const FAILED: tresult = kInternalError;

pub struct Component {
    notifier: Arc<Notifier>,
    /// The bus that its class begins on.
    class_bus: Bus,
    factory_context: Option<ComPtr<FUnknown>>,
    /// From `initialize` to `terminate`.
    connection: Mutex<Option<Connection>>,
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
        instance.set_ports((class_bus, class_bus).into());
        Self {
            notifier: Arc::new(Notifier::new(instance)),
            class_bus,
            factory_context,
            connection: Mutex::default(),
            wrapper,
        }
    }

    fn instance(&self) -> &Instance {
        &self.notifier.instance
    }

    /// There is one audio bus each way.
    fn port(&self, way: BusDirection, index: int32) -> Option<Port> {
        let is_input = way == BusDirections_::kInput as int32;
        let exists = index == 0 && (is_input || way == BusDirections_::kOutput as int32);
        exists.then(|| self.instance().ports().side(is_input).clone())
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

    /// It must not call the host: Ardour holds a lock here that `restartComponent` takes.
    fn restore(&self, stream: ComRef<IBStream>) -> bool {
        let is_taken = self.instance().restore(&mut Stream(stream), Framing::Bare);
        if is_taken {
            self.notifier.values_changed.store(true, SeqCst);
        }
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
        fn getBusCount(kind: MediaType, way: BusDirection) -> int32 = 0;
        fn getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult = FAILED;
        fn activateBus(kind: MediaType, way: BusDirection, index: int32, on: TBool) -> tresult = FAILED;
    }

    methods! {
        fn getBusInfo(self, kind: MediaType, way: BusDirection, index: int32, info: *mut BusInfo) -> tresult = FAILED => {
            let is_audio = kind == MediaTypes_::kAudio as int32 && !info.is_null();
            let Some(port) = self.port(way, index).filter(|_| is_audio) else { return kInvalidArgument };
            let outcome = self.wrapper.getBusInfo(kind, way, index, info);
            (*info).channelCount = port.bus().channels() as int32;
            outcome
        }

        fn setActive(self, on: TBool) -> tresult = FAILED => {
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
            let is_one_each = (input_count, output_count) == (1, 1);
            result(is_one_each && arrangement::propose(self.instance(), [*inputs, *outputs], self.class_bus))
        }

        fn getBusArrangement(self, way: BusDirection, index: int32, place: *mut SpeakerArrangement) -> tresult = FAILED => {
            let Some(port) = self.port(way, index).filter(|_| !place.is_null()) else { return kInvalidArgument };
            place.write(arrangement::of(&port));
            kResultOk
        }

        fn getLatencySamples(self) -> uint32 = 0 => { self.notifier.tell_latency() }
        fn getTailSamples(self) -> uint32 = 0 => { self.notifier.tell_tail() }

        fn setupProcessing(self, setup: *mut ProcessSetup) -> tresult = FAILED => {
            let Some(asked) = setup.as_ref() else { return kInvalidArgument };
            if self.canProcessSampleSize(asked.symbolicSampleSize) != kResultOk {
                return kResultFalse;
            }
            let is_offline = asked.processMode == ProcessModes_::kOffline as int32;
            self.instance().set_offline(is_offline);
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
            block.as_ref().map_or(kInvalidArgument, |block| result(process::run(&self.notifier, block)))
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
