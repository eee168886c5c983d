//! What the host lends to an instance.

#![expect(unsafe_code, reason = "LV2's C interface")]

use std::ffi::{CStr, CString, c_void};
use std::fmt::Display;
use std::io::{self, Write};

use lv2_sys::*;

use crate::ports::{CHANGE_REQUEST, FILES, STATE};

/// What the engine is planned for if the host does not say. Any length works.
const USUAL_BLOCK_FRAMES: usize = 256;

pub type Features = *const *const LV2_Feature;

/// The key of the ports that differ from the state's values.
const PORTS: &CStr = c"urn:overhall:ports";

macro_rules! urids {
    ($($name:ident: $uri:expr,)*) => {
        /// The host's number for each URI.
        pub struct Urids {
            $(pub $name: u32,)*
            pub files: [u32; FILES.len()],
        }

        impl Urids {
            fn new(map: impl Fn(&[u8]) -> u32) -> Self {
                Self { $($name: map($uri),)* files: FILES.map(|uri| map(uri.to_bytes_with_nul())) }
            }
        }
    };
}

urids! {
    double: LV2_ATOM__Double,
    float: LV2_ATOM__Float,
    int: LV2_ATOM__Int,
    object: LV2_ATOM__Object,
    path: LV2_ATOM__Path,
    sequence: LV2_ATOM__Sequence,
    string: LV2_ATOM__String,
    urid: LV2_ATOM__URID,
    most_frames: LV2_BUF_SIZE__maxBlockLength,
    usual_frames: LV2_BUF_SIZE__nominalBlockLength,
    error: LV2_LOG__Error,
    note: LV2_LOG__Note,
    warning: LV2_LOG__Warning,
    get: LV2_PATCH__Get,
    set: LV2_PATCH__Set,
    property: LV2_PATCH__property,
    value: LV2_PATCH__value,
    state_changed: LV2_STATE__StateChanged,
    position: LV2_TIME__Position,
    tempo: LV2_TIME__beatsPerMinute,
    state: STATE.to_bytes_with_nul(),
    ports: PORTS.to_bytes_with_nul(),
}

#[derive(Clone, Copy)]
#[repr(C)]
struct ChangeRequest {
    handle: *mut c_void,
    request: Option<unsafe extern "C" fn(*mut c_void, u32, f32) -> u32>,
}

pub struct Host {
    pub urids: Urids,
    pub block_frames: usize,
    worker: LV2_Worker_Schedule,
    log: Option<LV2_Log_Log>,
    change_request: Option<ChangeRequest>,
}

/// A feature's data, or null.
///
/// # Safety
/// `features` is null or the host's list.
pub unsafe fn feature<T>(features: Features, uri: &[u8]) -> *const T {
    let indices = (0..).take_while(|_| !features.is_null());
    // SAFETY: the list ends with a null.
    let found = unsafe {
        let mut all = indices.map_while(|index| (*features.add(index)).as_ref());
        all.find(|it| CStr::from_ptr(it.URI).to_bytes_with_nul() == uri)
    };
    found.map_or(std::ptr::null(), |it| it.data.cast_const().cast())
}

impl Host {
    /// `None` if it lacks a feature that the description requires.
    ///
    /// # Safety
    /// These are the features of `instantiate`.
    pub unsafe fn new(features: Features) -> Option<Self> {
        // SAFETY: each feature has the type that LV2 gives it. The options end with a key of 0.
        unsafe {
            let LV2_URID_Map { handle, map } =
                *feature::<LV2_URID_Map>(features, LV2_URID__map).as_ref()?;
            let map = map?;
            let urids = Urids::new(|uri| map(handle, uri.as_ptr().cast()));
            let options = feature::<LV2_Options_Option>(features, LV2_OPTIONS__options);
            let frames = |key| {
                let all = (0..).map_while(|index| options.as_ref().map(|_| *options.add(index)));
                let mut all = all.take_while(|option| option.key != 0);
                let option = all.find(|it| (it.key, it.type_) == (key, urids.int))?;
                usize::try_from(*option.value.cast::<i32>().as_ref()?).ok().filter(|&it| it > 0)
            };
            let block_frames = frames(urids.usual_frames).or(frames(urids.most_frames));
            let change_request: *const ChangeRequest =
                feature(features, CHANGE_REQUEST.to_bytes_with_nul());
            Some(Self {
                block_frames: block_frames.unwrap_or(USUAL_BLOCK_FRAMES),
                worker: *feature::<LV2_Worker_Schedule>(features, LV2_WORKER__schedule).as_ref()?,
                log: feature::<LV2_Log_Log>(features, LV2_LOG__log).as_ref().copied(),
                change_request: change_request.as_ref().copied(),
                urids,
            })
        }
    }

    /// For the audio thread. False if the host has no room for it now.
    pub fn schedule(&self, message: &[u8]) -> bool {
        let LV2_Worker_Schedule { handle, schedule_work } = self.worker;
        let (size, data) = (message.len() as u32, message.as_ptr().cast());
        // SAFETY: the host copies the message.
        schedule_work.is_some_and(|schedule| unsafe { schedule(handle, size, data) == 0 })
    }

    /// For the audio thread. Most hosts cannot.
    pub fn move_port(&self, index: usize, value: f32) {
        if let Some(ChangeRequest { handle, request: Some(request) }) = self.change_request {
            // SAFETY: the call takes only numbers.
            unsafe { request(handle, index as u32, value) };
        }
    }

    /// `level` is one of the URIDs.
    pub fn log(&self, level: u32, message: impl Display) {
        let line = format!("Overhall: {message}").replace(char::is_control, " ") + "\n";
        match (self.log, CString::new(line.as_str())) {
            (Some(LV2_Log_Log { handle, printf: Some(printf), .. }), Ok(line)) => {
                // SAFETY: the format takes one C string.
                unsafe { printf(handle, level, c"%s".as_ptr(), line.as_ptr()) };
            }
            _ => _ = io::stderr().write_all(line.as_bytes()),
        }
    }
}
