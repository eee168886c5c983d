//! Tells a host's browser of the factory's presets and of the user's.
//!
//! The factory's are inside the plugin, and each one's key is its name. The user's are files, which
//! the host finds by itself in their folder.

use std::ffi::{CStr, CString, c_char, c_void};
use std::fs;
use std::ptr::{from_ref, null};

use clap_sys::factory::preset_discovery::*;
use clap_sys::universal_plugin_id::clap_universal_plugin_id;
use clap_sys::version::CLAP_VERSION;
use nice_plug::prelude::ClapPlugin;
use overhall_preset::{EXTENSIONS, PresetId, preset_folder, user_folder};

use super::presets::{c_text, file_at};
use crate::guard::guarded;
use crate::nice::Overhall;

type Provider = clap_preset_discovery_provider;
type Descriptor = clap_preset_discovery_provider_descriptor;
type Indexer = clap_preset_discovery_indexer;
type Receiver = clap_preset_discovery_metadata_receiver;

pub static FACTORY: clap_preset_discovery_factory = clap_preset_discovery_factory {
    count: Some(count),
    get_descriptor: Some(describe),
    create: Some(create),
};

const ID: &CStr = c"overhall.presets";

static DESCRIPTOR: Descriptor = Descriptor {
    clap_version: CLAP_VERSION,
    id: ID.as_ptr(),
    name: c"Overhall".as_ptr(),
    vendor: c"Overhall".as_ptr(),
};

extern "C" fn count(_: *const clap_preset_discovery_factory) -> u32 {
    1
}

extern "C" fn describe(_: *const clap_preset_discovery_factory, index: u32) -> *const Descriptor {
    if index == 0 { &DESCRIPTOR } else { null() }
}

unsafe extern "C" fn create(
    _: *const clap_preset_discovery_factory,
    indexer: *const Indexer,
    id: *const c_char,
) -> *const Provider {
    // SAFETY: an id is a C string.
    if indexer.is_null() || id.is_null() || unsafe { CStr::from_ptr(id) } != ID {
        return null();
    }
    Box::into_raw(Box::new(Provider {
        desc: &DESCRIPTOR,
        provider_data: indexer.cast_mut().cast(),
        init: Some(init),
        destroy: Some(destroy),
        get_metadata: Some(get_metadata),
        get_extension: Some(get_extension),
    }))
}

unsafe extern "C" fn destroy(provider: *const Provider) {
    if !provider.is_null() {
        // SAFETY: `create` made it from a box, and the host is done with it.
        drop(unsafe { Box::from_raw(provider.cast_mut()) });
    }
}

extern "C" fn get_extension(_: *const Provider, _: *const c_char) -> *const c_void {
    null()
}

unsafe extern "C" fn init(provider: *const Provider) -> bool {
    // SAFETY: an indexer outlives its providers.
    let indexer = unsafe { provider.as_ref().map(|it| &*it.provider_data.cast::<Indexer>()) };
    guarded(false, || indexer.and_then(declare).is_some())
}

fn declare(indexer: &Indexer) -> Option<()> {
    let (declare_filetype, declare_location) =
        indexer.declare_filetype.zip(indexer.declare_location)?;
    for extension in EXTENSIONS.iter().map(c_text) {
        let (name, file_extension) = (c"Overhall preset".as_ptr(), extension.as_ptr());
        let filetype = clap_preset_discovery_filetype { name, description: null(), file_extension };
        // SAFETY: it is the indexer's own function, and the strings outlast the call.
        unsafe { declare_filetype(indexer, &filetype) };
    }
    let declare = |flags, name: &CStr, kind, location| {
        let location =
            clap_preset_discovery_location { flags, name: name.as_ptr(), kind, location };
        // SAFETY: as above.
        unsafe { declare_location(indexer, &location) };
    };
    let inside = CLAP_PRESET_DISCOVERY_LOCATION_PLUGIN;
    declare(CLAP_PRESET_DISCOVERY_IS_FACTORY_CONTENT, c"Factory", inside, null());
    // A host can watch only a folder that exists, and would miss the first preset that is saved.
    let folder = preset_folder(&user_folder());
    if let (Ok(()), Some(path)) = (fs::create_dir_all(&folder), folder.to_str().map(c_text)) {
        let outside = CLAP_PRESET_DISCOVERY_LOCATION_FILE;
        declare(CLAP_PRESET_DISCOVERY_IS_USER_CONTENT, c"User", outside, path.as_ptr());
    }
    Some(())
}

unsafe extern "C" fn get_metadata(
    _: *const Provider,
    kind: clap_preset_discovery_location_kind,
    location: *const c_char,
    receiver: *const Receiver,
) -> bool {
    guarded(false, || {
        // SAFETY: the receiver is valid during this call, and a location is null or a C string.
        let (receiver, file) = unsafe { (receiver.as_ref(), file_at(kind, location)) };
        let Some(receiver) = receiver else { return false };
        match file.map(|file| file.read().map(drop)) {
            None if kind == CLAP_PRESET_DISCOVERY_LOCATION_PLUGIN => {
                PresetId::factory().all(|preset| announce(receiver, Some(c_text(preset.name()))));
                true
            }
            None => false,
            Some(Ok(())) => announce(receiver, None),
            Some(Err(error)) => {
                let message = c_text(error.to_string());
                // SAFETY: it is the receiver's own function.
                receiver.on_error.inspect(|tell| unsafe { tell(receiver, 0, message.as_ptr()) });
                false
            }
        }
    })
}

/// A file's one preset goes without a name. Says whether the host wants more.
fn announce(receiver: &Receiver, name: Option<CString>) -> bool {
    let name = name.as_deref().map_or(null(), CStr::as_ptr);
    let id = c_text(Overhall::CLAP_ID);
    let plugin = clap_universal_plugin_id { abi: c"clap".as_ptr(), id: id.as_ptr() };
    // SAFETY: they are the receiver's own functions, and the strings outlast the calls.
    unsafe {
        let is_wanted = receiver.begin_preset.is_some_and(|begin| begin(receiver, name, name));
        if is_wanted {
            receiver.add_plugin_id.inspect(|add| add(receiver, from_ref(&plugin)));
            receiver.add_feature.inspect(|add| add(receiver, c"reverb".as_ptr()));
        }
        is_wanted
    }
}
