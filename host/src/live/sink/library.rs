//! The part of PipeWire's C interface that a sink needs.
//!
//! The library is loaded on demand, so that the command runs where it is missing. The `pipewire`
//! crate would link it, and needs LLVM to build.

#![expect(unsafe_code, reason = "PipeWire's C interface")]

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::{ptr, slice};

use anyhow::{Context, Result};

/// Any of the library's objects.
pub type Object = *mut c_void;

macro_rules! functions {
    ($($name:ident($($argument:ty),*) $(-> $result:ty)?;)*) => {
        #[derive(Clone, Copy)]
        pub struct Library {
            $(pub $name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
        }

        impl Library {
            /// It stays loaded, since it loads plugins of its own.
            pub fn load() -> Result<Self> {
                // SAFETY: each function has the signature that PipeWire's headers give it.
                unsafe {
                    let file = libloading::Library::new("libpipewire-0.3.so.0");
                    let file = std::mem::ManuallyDrop::new(file.ok().context("is not installed")?);
                    Ok(Self { $($name: *file.get(concat!("pw_", stringify!($name)).as_bytes())?,)* })
                }
            }
        }
    };
}

functions! {
    init(*mut c_int, Object);
    thread_loop_new(*const c_char, *const Dict) -> Object;
    thread_loop_get_loop(Object) -> Object;
    thread_loop_start(Object) -> c_int;
    thread_loop_lock(Object);
    thread_loop_unlock(Object);
    thread_loop_stop(Object);
    thread_loop_destroy(Object);
    properties_new_dict(*const Dict) -> Object;
    context_new(Object, Object, usize) -> Object;
    context_connect(Object, Object, usize) -> Object;
    context_destroy(Object);
    proxy_destroy(Object);
    stream_new(Object, *const c_char, Object) -> Object;
    stream_add_listener(Object, *mut Hook, *const StreamEvents, Object);
    stream_connect(Object, u32, u32, u32, *const *const c_void, u32) -> c_int;
    stream_get_state(Object, *mut *const c_char) -> c_int;
    stream_get_node_id(Object) -> u32;
    stream_set_active(Object, bool) -> c_int;
    stream_update_params(Object, *const *const c_void, u32) -> c_int;
    stream_trigger_process(Object) -> c_int;
    stream_dequeue_buffer(Object) -> *mut *const Buffer;
    stream_queue_buffer(Object, *mut *const Buffer) -> c_int;
    stream_disconnect(Object) -> c_int;
    stream_destroy(Object);
}

/// `spa_hook`: the library's note of a listener. It must stay in place while that listens.
#[derive(Default)]
#[repr(C)]
pub struct Hook([usize; 6]);

/// `spa_dict`
#[repr(C)]
pub struct Dict {
    flags: u32,
    count: u32,
    items: *const [*const c_char; 2],
}

impl Dict {
    pub fn with<R>(items: &[(&str, &str)], lend: impl FnOnce(&Self) -> R) -> R {
        let texts = Vec::from_iter(items.iter().map(|&(key, value)| [key, value].map(c_text)));
        let items = Vec::from_iter(texts.iter().map(|it| it.each_ref().map(|it| it.as_ptr())));
        lend(&Self { flags: 0, count: items.len() as u32, items: items.as_ptr() })
    }

    pub fn get(&self, key: &str) -> Option<String> {
        // SAFETY: a dictionary has `count` items, each of two texts.
        unsafe {
            let mut items = (0..self.count as usize).map(|at| *self.items.add(at));
            items.find(|it| text(it[0]).as_deref() == Some(key)).and_then(|it| text(it[1]))
        }
    }
}

pub fn c_text(text: &str) -> CString {
    CString::new(text).unwrap_or_default()
}

/// # Safety
/// The pointer is null, or to a C string.
pub unsafe fn text(text: *const c_char) -> Option<String> {
    // SAFETY: the caller's promise.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned())
}

/// `spa_interface`: how the core, the registry and metadata begin. C calls their methods by macros.
#[repr(C)]
pub struct Interface<Methods> {
    kind: *const c_char,
    version: u32,
    pub methods: *const Methods,
    pub data: Object,
}

type AddListener<Events> = unsafe extern "C" fn(Object, *mut Hook, *const Events, Object) -> c_int;
pub type Text = *const c_char;

#[repr(C)]
pub struct CoreMethods {
    version: u32,
    unused: [usize; 5],
    pub get_registry: unsafe extern "C" fn(Object, u32, usize) -> *const Interface<RegistryMethods>,
}

#[repr(C)]
pub struct RegistryMethods {
    version: u32,
    pub add_listener: AddListener<RegistryEvents>,
    pub bind: unsafe extern "C" fn(Object, u32, Text, u32, usize) -> Object,
}

#[repr(C)]
pub struct RegistryEvents {
    pub version: u32,
    pub global: unsafe extern "C" fn(Object, u32, u32, Text, u32, *const Dict),
    pub global_remove: unsafe extern "C" fn(Object, u32),
}

#[repr(C)]
pub struct MetadataMethods {
    version: u32,
    pub add_listener: AddListener<MetadataEvents>,
    pub set_property: unsafe extern "C" fn(Object, u32, Text, Text, Text) -> c_int,
}

#[repr(C)]
pub struct MetadataEvents {
    pub version: u32,
    pub property: unsafe extern "C" fn(Object, u32, Text, Text, Text) -> c_int,
}

#[repr(C)]
pub struct StreamEvents {
    version: u32,
    before: [usize; 4],
    param_changed: Option<unsafe extern "C" fn(Object, u32, *const c_void)>,
    between: [usize; 2],
    process: unsafe extern "C" fn(Object),
    after: [usize; 3],
}

impl StreamEvents {
    pub const fn new(
        param_changed: Option<unsafe extern "C" fn(Object, u32, *const c_void)>,
        process: unsafe extern "C" fn(Object),
    ) -> Self {
        Self { version: 2, before: [0; 4], param_changed, between: [0; 2], process, after: [0; 3] }
    }
}

/// `spa_buffer`, which has a plane for each channel.
#[repr(C)]
pub struct Buffer {
    meta_count: u32,
    count: u32,
    metas: Object,
    planes: *const Plane,
}

impl Buffer {
    pub fn planes(&self) -> &[Plane] {
        // SAFETY: a buffer has `count` planes.
        unsafe { slice::from_raw_parts(self.planes, self.count as usize) }
    }
}

/// `spa_data`
#[repr(C)]
pub struct Plane {
    kind: [u32; 2],
    descriptor: i64,
    map_offset: u32,
    most_bytes: u32,
    samples: *mut f32,
    /// The offset, the size and the stride of what is valid, in bytes, and flags.
    chunk: *mut [u32; 4],
}

impl Plane {
    pub fn room_frames(&self) -> usize {
        if self.samples.is_null() { 0 } else { self.most_bytes as usize / size_of::<f32>() }
    }

    /// What has come in.
    pub fn samples(&self) -> &[f32] {
        // SAFETY: a plane has a chunk, and the samples are within its room.
        unsafe {
            let [offset, frames, ..] = (*self.chunk).map(|it| it as usize / size_of::<f32>());
            match frames.min(self.room_frames().saturating_sub(offset)) {
                0 => &[],
                frames => slice::from_raw_parts(self.samples.add(offset), frames),
            }
        }
    }

    pub fn empty(&self) {
        // SAFETY: a plane has a chunk.
        unsafe { *self.chunk = [0; 4] };
    }

    /// Makes `samples` the end of what goes out, after the first `start` frames.
    pub fn write(&self, start: usize, samples: &[f32]) {
        let frames = start + samples.len();
        if frames <= self.room_frames() && frames > 0 {
            // SAFETY: as above.
            unsafe {
                ptr::copy(samples.as_ptr(), self.samples.add(start), samples.len());
                *self.chunk =
                    [0, frames * size_of::<f32>(), size_of::<f32>(), 0].map(|it| it as u32);
            }
        }
    }
}
