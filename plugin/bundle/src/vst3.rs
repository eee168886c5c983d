//! The VST3 factory, in place of `nice_export_vst3!`, in order to correct one method.
//!
//! nice-plug 0.4's `setupProcessing` hands the plugin the process mode of the call before. A bounce
//! would then run as if live, and playback after it would wait for responses as if bouncing. Each
//! instance therefore gets a method table in which that call is made twice.

#![expect(unsafe_code, reason = "VST3 is a C interface")]

use std::ffi::c_void;
use std::sync::OnceLock;

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    IAudioProcessor, IAudioProcessorVtbl, ProcessSetup,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComWrapper};
use nice_plug::wrapper::vst3::{PluginInfo, Wrapper};
use overhall_plugin::Overhall;

struct Tables {
    original: IAudioProcessorVtbl,
    corrected: IAudioProcessorVtbl,
}

static TABLES: OnceLock<Tables> = OnceLock::new();

unsafe extern "system" fn set_up_twice(
    this: *mut IAudioProcessor,
    setup: *mut ProcessSetup,
) -> tresult {
    let Some(Tables { original, .. }) = TABLES.get() else { return kInternalError };
    // SAFETY: the host's arguments go unchanged to the method that it meant, which only reads them.
    unsafe {
        (original.setupProcessing)(this, setup);
        (original.setupProcessing)(this, setup)
    }
}

/// # Safety
/// The arguments are those of `IPluginFactory::createInstance`, and not null.
unsafe fn create(interface: FIDString, instance: *mut *mut c_void) -> tresult {
    let wrapper = ComWrapper::new(Wrapper::<Overhall>::new());
    let Some(processor) = wrapper.as_com_ref::<IAudioProcessor>() else { return kInternalError };
    let processor = processor.as_ptr();
    // SAFETY: nobody else has the object yet, and its table is replaced by a static one of the same
    // type. The query adds the reference that keeps the object alive.
    unsafe {
        let original = *(*processor).vtbl;
        let corrected = IAudioProcessorVtbl { setupProcessing: set_up_twice, ..original };
        (*processor).vtbl = &TABLES.get_or_init(|| Tables { original, corrected }).corrected;
        (original.base.queryInterface)(processor.cast(), interface.cast(), instance)
    }
}

struct Factory(PluginInfo);

impl Class for Factory {
    type Interfaces = (IPluginFactory3,);
}

/// Answers a question about the class at `index`; there is only one.
///
/// # Safety
/// `place` is null or may be written.
unsafe fn answer<T>(index: int32, place: *mut T, value: T) -> tresult {
    if index != 0 || place.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: the caller's promise.
    unsafe { place.write(value) };
    kResultOk
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host passes a place for the answer.
        unsafe { answer(0, info, self.0.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        // SAFETY: as above.
        unsafe { answer(index, info, self.0.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        instance: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: a class id is 16 bytes.
        let ours =
            unsafe { class.cast::<[u8; 16]>().as_ref() } == Some(&Overhall::PLATFORM_VST3_CLASS_ID);
        if !ours || interface.is_null() || instance.is_null() {
            return kInvalidArgument;
        }
        // SAFETY: checked above.
        unsafe { create(interface, instance) }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: the host passes a place for the answer.
        unsafe { answer(index, info, self.0.create_class_info_2()) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: the host passes a place for the answer.
        unsafe { answer(index, info, self.0.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}

#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    let factory = ComWrapper::new(Factory(PluginInfo::for_plugin::<Overhall>()));
    factory.to_com_ptr().map_or(std::ptr::null_mut(), |factory| factory.into_raw())
}

/// Each system has its own names for two hooks that must exist, and that have nothing to do here.
macro_rules! hooks {
    ($system:meta, $enter:ident($($handle:ty)?), $leave:ident) => {
        #[cfg($system)]
        #[unsafe(no_mangle)]
        extern "system" fn $enter($(_: $handle)?) -> bool {
            true
        }

        #[cfg($system)]
        #[unsafe(no_mangle)]
        extern "system" fn $leave() -> bool {
            true
        }
    };
}

hooks!(all(unix, not(target_os = "macos")), ModuleEntry(*mut c_void), ModuleExit);
hooks!(target_os = "macos", bundleEntry(*mut c_void), bundleExit);
hooks!(windows, InitDll(), ExitDll);
