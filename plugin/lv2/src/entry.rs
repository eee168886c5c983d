//! The functions that a host calls. In each, `handle` is what `instantiate` returned.

#![expect(unsafe_code, reason = "LV2's C interface")]

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{self, null, null_mut};
use std::slice;

use lv2_sys::*;

use crate::guard::guarded;
use crate::host::{Features, Host};
use crate::plugin::Plugin;
use crate::ports::VARIANTS;
use crate::state::Paths;
use crate::unloading::stay_for_this_thread;

/// In the worker's and the state's interface.
const SUCCESS: u32 = 0;
const FAILURE: u32 = 1;

const fn descriptor(variant: usize) -> LV2_Descriptor {
    LV2_Descriptor {
        URI: VARIANTS[variant].uri.as_ptr(),
        instantiate: Some(instantiate),
        connect_port: Some(connect_port),
        activate: Some(activate),
        run: Some(run),
        deactivate: Some(deactivate),
        cleanup: Some(cleanup),
        extension_data: Some(extension_data),
    }
}

#[unsafe(no_mangle)]
extern "C" fn lv2_descriptor(index: u32) -> *const LV2_Descriptor {
    const ALL: &[LV2_Descriptor; VARIANTS.len()] = &[descriptor(0), descriptor(1), descriptor(2)];
    ALL.get(index as usize).map_or(null(), ptr::from_ref)
}

unsafe extern "C" fn extension_data(uri: *const c_char) -> *const c_void {
    const STATE: &LV2_State_Interface =
        &LV2_State_Interface { save: Some(save), restore: Some(restore) };
    const WORKER: &LV2_Worker_Interface = &LV2_Worker_Interface {
        work: Some(work),
        work_response: Some(work_response),
        end_run: None,
    };
    // SAFETY: the host passes a C string.
    match unsafe { CStr::from_ptr(uri) }.to_bytes_with_nul() {
        uri if uri == LV2_STATE__interface => ptr::from_ref(STATE).cast(),
        uri if uri == LV2_WORKER__interface => ptr::from_ref(WORKER).cast(),
        _ => null(),
    }
}

/// Gives `failure` if `call` panics.
///
/// # Safety
/// `handle` is null or an instance.
unsafe fn with<T>(handle: LV2_Handle, failure: T, call: impl FnOnce(&Plugin) -> T) -> T {
    // SAFETY: the caller's promise.
    match unsafe { handle.cast::<Plugin>().as_ref() } {
        Some(plugin) => guarded(failure, || call(plugin)),
        None => failure,
    }
}

/// # Safety
/// `data` is null or holds `size` bytes, for as long as the result is used.
unsafe fn bytes<'a>(data: *const c_void, size: usize) -> Option<&'a [u8]> {
    // SAFETY: the caller's promise.
    (!data.is_null()).then(|| unsafe { slice::from_raw_parts(data.cast(), size) })
}

unsafe extern "C" fn instantiate(
    descriptor: *const LV2_Descriptor,
    rate: f64,
    _bundle: *const c_char,
    features: Features,
) -> LV2_Handle {
    stay_for_this_thread();
    // SAFETY: the descriptor is one of ours, and the features are the host's.
    let (uri, host) = unsafe { (CStr::from_ptr((*descriptor).URI), Host::new(features)) };
    let make = || Some(Plugin::new(VARIANTS.iter().find(|it| it.uri == uri)?, rate, host?));
    guarded(None, make).map_or(null_mut(), |plugin| Box::into_raw(plugin.into()).cast())
}

unsafe extern "C" fn cleanup(handle: LV2_Handle) {
    // SAFETY: this is the last call for the instance.
    guarded((), || drop(unsafe { Box::from_raw(handle.cast::<Plugin>()) }));
}

unsafe extern "C" fn connect_port(handle: LV2_Handle, index: u32, place: *mut c_void) {
    // SAFETY: it is an instance.
    unsafe { with(handle, (), |plugin| plugin.connect(index as usize, place)) }
}

unsafe extern "C" fn activate(handle: LV2_Handle) {
    stay_for_this_thread();
    // SAFETY: it is an instance.
    unsafe { with(handle, (), Plugin::activate) }
}

unsafe extern "C" fn deactivate(handle: LV2_Handle) {
    // SAFETY: it is an instance.
    unsafe { with(handle, (), |plugin| plugin.instance.set_processing(false)) }
}

unsafe extern "C" fn run(handle: LV2_Handle, frames: u32) {
    // SAFETY: it is an instance, whose ports the host has connected.
    unsafe { with(handle, (), |plugin| plugin.run(frames as usize)) }
}

unsafe extern "C" fn work(
    handle: LV2_Handle,
    respond: LV2_Worker_Respond_Function,
    to: LV2_Worker_Respond_Handle,
    size: u32,
    data: *const c_void,
) -> u32 {
    let Some(respond) = respond else { return FAILURE };
    // SAFETY: it is an instance, the message holds during the call, and the host copies the answer.
    unsafe {
        with(handle, FAILURE, |plugin| {
            let message = bytes(data, size as usize).unwrap_or_default();
            plugin.work(message, |it| _ = respond(to, it.len() as u32, it.as_ptr().cast()));
            SUCCESS
        })
    }
}

unsafe extern "C" fn work_response(handle: LV2_Handle, size: u32, data: *const c_void) -> u32 {
    // SAFETY: it is an instance, and the message holds during the call.
    unsafe { with(handle, (), |it| it.post(bytes(data, size as usize).unwrap_or_default())) };
    SUCCESS
}

unsafe extern "C" fn save(
    handle: LV2_Handle,
    store: LV2_State_Store_Function,
    state: LV2_State_Handle,
    _flags: u32,
    features: Features,
) -> u32 {
    let Some(store) = store else { return FAILURE };
    let flags = LV2_State_Flags::LV2_STATE_IS_POD.0 | LV2_State_Flags::LV2_STATE_IS_PORTABLE.0;
    let store = |key, kind, mut text: Vec<u8>| {
        text.reserve_exact(1);
        text.push(0);
        // SAFETY: the host copies the value.
        unsafe { store(state, key, text.as_ptr().cast(), text.len(), kind, flags) == SUCCESS }
    };
    // SAFETY: it is an instance, and the features are this call's.
    let is_saved = unsafe { with(handle, false, |it| it.save(&Paths::new(features), store)) };
    if is_saved { SUCCESS } else { FAILURE }
}

unsafe extern "C" fn restore(
    handle: LV2_Handle,
    retrieve: LV2_State_Retrieve_Function,
    state: LV2_State_Handle,
    _flags: u32,
    features: Features,
) -> u32 {
    let Some(retrieve) = retrieve else { return FAILURE };
    let retrieve = |key| {
        let mut size = 0;
        // SAFETY: a value holds until `restore` returns.
        let text = unsafe { bytes(retrieve(state, key, &mut size, &mut 0, &mut 0), size) }?;
        Some(text.strip_suffix(b"\0").unwrap_or(text))
    };
    // SAFETY: it is an instance, and the features are this call's.
    let is_taken = unsafe { with(handle, false, |it| it.restore(&Paths::new(features), retrieve)) };
    if is_taken { SUCCESS } else { FAILURE }
}
