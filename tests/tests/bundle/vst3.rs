//! What pedalboard cannot be made to do: VST3 calls in the order that a DAW makes them.

#![expect(unsafe_code, reason = "VST3 is a C interface")]

use std::{mem, ptr, thread};

use libloading::Library;
use overhall_tests::paths;
use vst3::Steinberg::Vst::ProcessModes_::{kOffline, kRealtime};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, Interface};

use crate::support::*;

const MIX: ParamID = 108124;
const REVERSE: ParamID = 1099846370;

struct Instance {
    component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
    controller: ComPtr<IEditController>,
}

fn library() -> Library {
    let system = format!("Contents/{}-linux/Overhall.so", std::env::consts::ARCH);
    // SAFETY: this workspace built it.
    unsafe { Library::new(paths::vst3().join(system)) }.unwrap()
}

impl Instance {
    fn new(library: &Library) -> Self {
        // SAFETY: the types are those of the VST3 interface, and both objects come with a reference.
        let component: ComPtr<IComponent> = unsafe {
            let entry =
                library.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory");
            let factory = ComPtr::from_raw(entry.unwrap()()).unwrap();
            let (class, mut object) = (b"OverhallConvolve", ptr::null_mut());
            factory.createInstance(
                class.as_ptr().cast(),
                IComponent::IID.as_ptr().cast(),
                &mut object,
            );
            ComPtr::from_raw(object.cast()).unwrap()
        };
        Self {
            processor: component.cast().unwrap(),
            controller: component.cast().unwrap(),
            component,
        }
    }

    fn activate(&self, mode: ProcessModes) {
        let mut setup = ProcessSetup {
            processMode: mode as i32,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: 512,
            sampleRate: RATE.into(),
        };
        // SAFETY: the instance is alive and inactive.
        let results =
            unsafe { [self.processor.setupProcessing(&mut setup), self.component.setActive(1)] };
        assert_eq!(results, [kResultOk; 2]);
    }

    fn deactivate(&self) {
        // SAFETY: the instance is alive.
        unsafe { self.component.setActive(0) };
    }

    fn impulse_response(&self) -> [[f32; 512]; 2] {
        let mut audio = [[0.0; 512]; 2];
        audio[0][0] = 1.0;
        let mut channels = audio.each_mut().map(|channel| channel.as_mut_ptr());
        let __field0 = AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() };
        let mut bus = AudioBusBuffers { numChannels: 2, silenceFlags: 0, __field0 };
        // SAFETY: zero is a valid value of each field, and the buffers outlive the call.
        unsafe {
            let (inputs, outputs) = (&raw mut bus, &raw mut bus);
            let mut data = ProcessData {
                numSamples: 512,
                numInputs: 1,
                numOutputs: 1,
                inputs,
                outputs,
                ..mem::zeroed()
            };
            assert_eq!(self.processor.process(&mut data), kResultOk);
        }
        audio
    }
}

fn set(controller: &ComPtr<IEditController>, id: ParamID, position: f64) {
    // SAFETY: the instance is alive.
    assert_eq!(unsafe { controller.setParamNormalized(id, position) }, kResultOk);
}

#[test]
fn one_setup_call_is_enough_to_begin_and_to_end_a_bounce() {
    let library = library();
    let prepared = Instance::new(&library);
    set(&prepared.controller, REVERSE, 1.0);
    prepared.activate(kRealtime);
    let reversed = prepared.impulse_response();

    // Only a bounce waits for a change, and so has it in the first block.
    let instance = Instance::new(&library);
    for mode in [kRealtime, kOffline, kRealtime] {
        set(&instance.controller, REVERSE, 0.0);
        instance.activate(mode);
        set(&instance.controller, REVERSE, 1.0);
        assert_eq!(instance.impulse_response() == reversed, mode == kOffline, "mode {mode}");
        instance.deactivate();
    }
}

#[test]
fn an_instance_may_go_straight_after_a_flood_of_automation() {
    isolated(|| {
        let library = library();
        for _ in 0..5 {
            let instance = Instance::new(&library);
            instance.activate(kRealtime);
            let controller = &instance.controller;
            let flood = || (0..20000).for_each(|step| set(controller, MIX, f64::from(step % 2)));
            thread::scope(|scope| scope.spawn(flood).join().unwrap());
            instance.deactivate();
        }
    });
}
