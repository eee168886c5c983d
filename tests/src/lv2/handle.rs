//! One instantiation, and the features that it is given. The C declarations are this host's own.

#![expect(unsafe_code, reason = "LV2's C interface")]

use std::cell::UnsafeCell;
use std::collections::BTreeMap;
use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr::{self, null, null_mut};
use std::slice;
use std::sync::{Arc, Mutex};

use super::Module;
use crate::watch;

type Any = *const c_void;
type Features = *const *const [Any; 2];
type Send = unsafe extern "C" fn(Any, u32, Any) -> u32;
type Store = unsafe extern "C" fn(*mut State, u32, *const u8, usize, u32, u32) -> u32;
type Retrieve =
    unsafe extern "C" fn(*const State, u32, *mut usize, *mut u32, *mut u32) -> *const u8;

#[repr(C)]
pub struct Descriptor {
    uri: *const c_char,
    instantiate: unsafe extern "C" fn(&Self, f64, *const c_char, Features) -> Any,
    connect_port: unsafe extern "C" fn(Any, u32, Any),
    activate: unsafe extern "C" fn(Any),
    run: unsafe extern "C" fn(Any, u32),
    deactivate: unsafe extern "C" fn(Any),
    cleanup: unsafe extern "C" fn(Any),
    extension_data: unsafe extern "C" fn(*const c_char) -> Any,
}

#[repr(C)]
struct StateInterface {
    save: unsafe extern "C" fn(Any, Store, *mut State, u32, Features) -> u32,
    restore: unsafe extern "C" fn(Any, Retrieve, *const State, u32, Features) -> u32,
}

#[repr(C)]
struct WorkerInterface {
    work: unsafe extern "C" fn(Any, Send, Any, u32, Any) -> u32,
    work_response: Send,
}

/// For each key, a type and a value.
pub type State = BTreeMap<u32, (u32, Vec<u8>)>;

/// What outlasts an instantiation.
#[derive(Default)]
pub struct Services {
    uris: Mutex<Vec<String>>,
    /// Each line, after its level.
    pub log: Mutex<Vec<String>>,
}

impl Services {
    /// A URI without a scheme is one of LV2's extensions, as in `atom#Path`.
    pub fn urid(&self, uri: &str) -> u32 {
        let uri =
            if uri.contains(':') { uri.into() } else { format!("http://lv2plug.in/ns/ext/{uri}") };
        let mut uris = self.uris.lock().unwrap();
        if !uris.contains(&uri) {
            uris.push(uri.clone());
        }
        uris.iter().position(|it| *it == uri).unwrap() as u32 + 1
    }
}

pub struct Handle {
    instance: Any,
    descriptor: *const Descriptor,
    /// The audio thread's: each message after its length, in room that was made beforehand.
    scheduled: Box<UnsafeCell<Vec<u8>>>,
    /// The same for each port that the plugin has asked to move.
    moves: Box<UnsafeCell<Vec<(u32, f32)>>>,
    work: Mutex<Vec<Vec<u8>>>,
    responses: Mutex<Vec<Vec<u8>>>,
    _services: Arc<Services>,
    _module: Arc<Module>,
}

// SAFETY: the callers keep to LV2's threading classes.
unsafe impl std::marker::Send for Handle {}
// SAFETY: as above.
unsafe impl Sync for Handle {}

impl Handle {
    pub fn new(
        module: &Arc<Module>,
        services: &Arc<Services>,
        uri: &str,
        rate: f64,
        frames: i32,
    ) -> Self {
        let scheduled = Box::new(UnsafeCell::new(Vec::with_capacity(1 << 16)));
        let moves = Box::new(UnsafeCell::new(Vec::with_capacity(256)));
        let (data, int) = (Arc::as_ptr(services).cast(), services.urid("atom#Int"));
        let key = services.urid("buf-size#maxBlockLength");
        let options = [([0, 0, key, 4, int], &raw const frames), ([0; 5], null())];
        let options = options.map(|(head, value)| Setting { head, value });
        let tables: [[Any; 2]; 4] = [
            [data, map as Any],
            [scheduled.get() as Any, schedule as Any],
            [data, log as Any],
            [moves.get() as Any, request_change as Any],
        ];
        let log = [tables[2][0], tables[2][1], null()];
        let features: [[Any; 2]; 5] = [
            (c"http://lv2plug.in/ns/ext/urid#map", tables[0].as_ptr().cast()),
            (c"http://lv2plug.in/ns/ext/worker#schedule", tables[1].as_ptr().cast()),
            (c"http://lv2plug.in/ns/ext/log#log", log.as_ptr().cast()),
            (c"http://lv2plug.in/ns/ext/options#options", options.as_ptr().cast()),
            (
                c"http://kx.studio/ns/lv2ext/control-input-port-change-request",
                tables[3].as_ptr().cast(),
            ),
        ]
        .map(|(uri, data)| [uri.as_ptr().cast(), data]);
        let features = Vec::from_iter(features.iter().map(ptr::from_ref).chain([null()]));
        // SAFETY: this is LV2's entry point, and Overhall copies the features.
        let (descriptor, instance) = unsafe {
            let list =
                module.library.get::<extern "C" fn(u32) -> *const Descriptor>(b"lv2_descriptor");
            let (list, uri) = (list.unwrap(), CString::new(uri).unwrap());
            let mut all = (0..).map_while(|index| list(index).as_ref());
            let it = all.find(|it| CStr::from_ptr(it.uri) == uri.as_c_str()).expect("a plugin");
            (ptr::from_ref(it), (it.instantiate)(it, rate, c"".as_ptr(), features.as_ptr()))
        };
        assert!(!instance.is_null());
        let (work, responses) = Default::default();
        let (_services, _module) = (Arc::clone(services), Arc::clone(module));
        Self { instance, descriptor, scheduled, moves, work, responses, _services, _module }
    }

    fn descriptor(&self) -> &Descriptor {
        // SAFETY: the library stays loaded.
        unsafe { &*self.descriptor }
    }

    fn extension<T>(&self, uri: &CStr) -> &T {
        // SAFETY: the callers name the type that goes with the URI.
        unsafe { (self.descriptor().extension_data)(uri.as_ptr()).cast::<T>().as_ref().unwrap() }
    }

    pub fn set_active(&self, is_active: bool) {
        let Descriptor { activate, deactivate, .. } = *self.descriptor();
        // SAFETY: nothing else is called meanwhile.
        unsafe { (if is_active { activate } else { deactivate })(self.instance) }
    }

    /// Returns the ports that the plugin has asked to move.
    ///
    /// # Safety
    /// Only one thread runs it, and each port is null or valid for `frames`.
    pub unsafe fn run(&self, ports: &[Any], frames: usize) -> Vec<(u32, f32)> {
        let worker: &WorkerInterface = self.extension(c"http://lv2plug.in/ns/ext/worker#interface");
        let responses = std::mem::take(&mut *self.responses.lock().unwrap());
        // SAFETY: the caller's promise.
        unsafe {
            watch::during(|| {
                for (index, &port) in ports.iter().enumerate() {
                    (self.descriptor().connect_port)(self.instance, index as u32, port);
                }
                for it in &responses {
                    (worker.work_response)(self.instance, it.len() as u32, it.as_ptr().cast());
                }
                (self.descriptor().run)(self.instance, frames as u32);
            });
            let scheduled = &mut *self.scheduled.get();
            while let Some(&length) = scheduled.first_chunk() {
                let message = scheduled.drain(..4 + u32::from_ne_bytes(length) as usize).skip(4);
                self.work.lock().unwrap().push(message.collect());
            }
            (*self.moves.get()).drain(..).collect()
        }
    }

    /// Does all that has been scheduled.
    pub fn work(&self) {
        unsafe extern "C" fn respond(to: Any, size: u32, data: Any) -> u32 {
            // SAFETY: `to` is the handle, and the data holds during the call.
            let (handle, data) = unsafe { (&*to.cast::<Handle>(), bytes(data, size)) };
            handle.responses.lock().unwrap().push(data.to_vec());
            0
        }
        let worker: &WorkerInterface = self.extension(c"http://lv2plug.in/ns/ext/worker#interface");
        for it in self.work.lock().unwrap().drain(..) {
            let (to, size) = (ptr::from_ref(self).cast(), it.len() as u32);
            // SAFETY: the lock keeps the calls apart.
            unsafe { (worker.work)(self.instance, respond, to, size, it.as_ptr().cast()) };
        }
    }

    pub fn save(&self) -> State {
        unsafe extern "C" fn store(
            to: *mut State,
            key: u32,
            data: *const u8,
            size: usize,
            kind: u32,
            _: u32,
        ) -> u32 {
            // SAFETY: `to` is the state below, and the data holds during the call.
            unsafe { (*to).insert(key, (kind, slice::from_raw_parts(data, size).to_vec())) };
            0
        }
        let interface: &StateInterface =
            self.extension(c"http://lv2plug.in/ns/ext/state#interface");
        let mut state = State::new();
        // SAFETY: the state outlives the call.
        assert_eq!(unsafe { (interface.save)(self.instance, store, &mut state, 0, &null()) }, 0);
        state
    }

    pub fn restore(&self, state: &State) -> bool {
        unsafe extern "C" fn retrieve(
            from: *const State,
            key: u32,
            size: *mut usize,
            kind: *mut u32,
            _: *mut u32,
        ) -> *const u8 {
            // SAFETY: `from` is the state, and the plugin passes places to write to.
            unsafe {
                let Some(value) = (*from).get(&key) else { return null_mut() };
                (*kind, *size) = (value.0, value.1.len());
                value.1.as_ptr()
            }
        }
        let interface: &StateInterface =
            self.extension(c"http://lv2plug.in/ns/ext/state#interface");
        // SAFETY: the state outlives the call.
        unsafe { (interface.restore)(self.instance, retrieve, state, 0, &null()) == 0 }
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: nothing uses it any more.
        unsafe { (self.descriptor().cleanup)(self.instance) }
    }
}

/// `LV2_Options_Option`
#[repr(C)]
struct Setting {
    head: [u32; 5],
    value: *const i32,
}

/// # Safety
/// `data` holds `size` bytes.
unsafe fn bytes<'a>(data: Any, size: u32) -> &'a [u8] {
    // SAFETY: the caller's promise.
    unsafe { slice::from_raw_parts(data.cast(), size as usize) }
}

unsafe extern "C" fn map(services: &Services, uri: *const c_char) -> u32 {
    // SAFETY: the plugin passes a C string.
    services.urid(unsafe { CStr::from_ptr(uri) }.to_str().unwrap())
}

unsafe extern "C" fn schedule(room: &mut Vec<u8>, size: u32, data: Any) -> u32 {
    room.extend(size.to_ne_bytes());
    // SAFETY: the data holds during the call.
    room.extend(unsafe { bytes(data, size) });
    0
}

extern "C" fn request_change(moves: &mut Vec<(u32, f32)>, index: u32, value: f32) -> u32 {
    moves.push((index, value));
    0
}

/// Stable Rust cannot define a variadic function, but Linux passes the first text like any other.
unsafe extern "C" fn log(
    services: &Services,
    level: u32,
    format: *const c_char,
    text: *const c_char,
) -> i32 {
    watch::note_host_call("log");
    // SAFETY: both are C strings if the format is this one.
    let text = unsafe {
        assert_eq!(CStr::from_ptr(format), c"%s");
        CStr::from_ptr(text).to_string_lossy()
    };
    let level = services.uris.lock().unwrap()[level as usize - 1].clone();
    services.log.lock().unwrap().push(format!("{} {text}", level.rsplit('#').next().unwrap()));
    0
}
