//! The library's entry points and its factory.

use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::Mutex;

use nice_plug::wrapper::vst3::PluginInfo;
use overhall_reverb::lock;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::classes;
use super::component::Component;
use super::methods::methods;
use crate::guard::guarded;

struct Factory {
    /// The classes that this host is told of.
    listed: Vec<PluginInfo>,
    /// On Linux, it may be the way to the host's run loop.
    context: Mutex<Option<ComPtr<FUnknown>>>,
}

impl Class for Factory {
    type Interfaces = (IPluginFactory3,);
}

impl Factory {
    /// Answers a question about the class at `index`.
    ///
    /// # Safety
    /// `place` is null or may be written.
    unsafe fn answer<T>(&self, index: int32, place: *mut T, ask: fn(&PluginInfo) -> T) -> tresult {
        let class = self.listed.get(index as usize).filter(|_| !place.is_null());
        // SAFETY: the caller's promise.
        class
            .map(|class| unsafe { place.write(ask(class)) })
            .map_or(kInvalidArgument, |()| kResultOk)
    }
}

impl IPluginFactoryTrait for Factory {
    methods! {
        fn getFactoryInfo(self, info: *mut PFactoryInfo) -> tresult = kInternalError => {
            self.answer(0, info, PluginInfo::create_factory_info)
        }

        fn countClasses(self) -> int32 = 0 => {
            self.listed.len() as int32
        }

        fn getClassInfo(self, index: int32, info: *mut PClassInfo) -> tresult = kInternalError => {
            self.answer(index, info, PluginInfo::create_class_info)
        }

        fn createInstance(self, class: FIDString, interface: FIDString, instance: *mut *mut c_void)
            -> tresult = kInternalError =>
        {
            let bus = class.cast::<[u8; 16]>().as_ref().and_then(classes::bus_of);
            let Some(bus) = bus.filter(|_| !interface.is_null() && !instance.is_null()) else {
                return kInvalidArgument;
            };
            let component = ComWrapper::new(Component::new(bus, lock(&self.context).clone()));
            // The query adds the reference that keeps the object alive.
            component.as_com_ref::<FUnknown>().map_or(kInternalError, |object| {
                ((*(*object.as_ptr()).vtbl).queryInterface)(object.as_ptr(), interface.cast(), instance)
            })
        }
    }
}

impl IPluginFactory2Trait for Factory {
    methods! {
        fn getClassInfo2(self, index: int32, info: *mut PClassInfo2) -> tresult = kInternalError => {
            self.answer(index, info, PluginInfo::create_class_info_2)
        }
    }
}

impl IPluginFactory3Trait for Factory {
    methods! {
        fn getClassInfoUnicode(self, index: int32, info: *mut PClassInfoW)
            -> tresult = kInternalError =>
        {
            self.answer(index, info, PluginInfo::create_class_info_unicode)
        }

        fn setHostContext(self, context: *mut FUnknown) -> tresult = kInternalError => {
            *lock(&self.context) = ComRef::from_raw(context).map(|context| context.to_com_ptr());
            kResultOk
        }
    }
}

#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    guarded(null_mut(), || {
        let factory =
            ComWrapper::new(Factory { listed: classes::listed(), context: Mutex::default() });
        factory.to_com_ptr().map_or(null_mut(), |factory| factory.into_raw())
    })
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
