//! A loaded VST3 bundle.

use std::ffi::{CStr, c_void};
use std::ptr;
use std::sync::Arc;

use libloading::Library;
use vst3::Steinberg::Vst::IComponent;
use vst3::Steinberg::*;
use vst3::{ComPtr, Interface};

/// The names of the hooks that a host calls after loading and before unloading.
const HOOKS: (&[u8], &[u8]) = if cfg!(windows) {
    (b"InitDll", b"ExitDll")
} else if cfg!(target_os = "macos") {
    (b"bundleEntry", b"bundleExit")
} else {
    (b"ModuleEntry", b"ModuleExit")
};

pub struct Module(Library);

impl Module {
    pub fn load() -> Arc<Self> {
        let path = crate::paths::vst3_binary();
        // SAFETY: the tests load only libraries that this workspace has built. Windows's hook takes
        // no argument, and ignores this one.
        unsafe {
            let library = Library::new(&path).unwrap_or_else(|e| panic!("{}: {e}", path.display()));
            let enter = library.get::<extern "system" fn(*mut c_void) -> bool>(HOOKS.0).unwrap();
            assert!(enter(ptr::null_mut()));
            Arc::new(Self(library))
        }
    }

    fn factory(&self) -> ComPtr<IPluginFactory> {
        // SAFETY: the type is that of the VST3 interface, and the factory comes with a reference.
        unsafe {
            let entry =
                self.0.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory");
            ComPtr::from_raw(entry.unwrap()()).unwrap()
        }
    }

    /// The name and the id of each class that the factory lists.
    pub fn classes(&self) -> Vec<(String, TUID)> {
        let factory = self.factory();
        // SAFETY: zero is a valid value of each field, and a name ends with a zero.
        unsafe {
            let class = |index| {
                let mut info: PClassInfo = std::mem::zeroed();
                assert_eq!(factory.getClassInfo(index, &mut info), kResultOk);
                (CStr::from_ptr(info.name.as_ptr()).to_str().unwrap().to_owned(), info.cid)
            };
            (0..factory.countClasses()).map(class).collect()
        }
    }

    /// An instance that has not been initialised.
    pub(super) fn create(&self, class: TUID) -> ComPtr<IComponent> {
        let (interface, mut object) = (IComponent::IID.as_ptr().cast(), ptr::null_mut());
        // SAFETY: the object has that interface, and comes with a reference.
        unsafe {
            self.factory().createInstance(class.as_ptr(), interface, &mut object);
            ComPtr::from_raw(object.cast()).expect("the factory makes its class")
        }
    }
}

impl Drop for Module {
    fn drop(&mut self) {
        // SAFETY: every instance holds the module, so none is left.
        unsafe { self.0.get::<extern "system" fn() -> bool>(HOOKS.1).unwrap()() };
    }
}
