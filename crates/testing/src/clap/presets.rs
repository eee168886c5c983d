//! A browser of presets, through the C interface.

use std::ffi::{CString, c_char};
use std::ptr::{from_mut, null};

use clap_sys::ext::preset_load::*;
use clap_sys::factory::preset_discovery::*;
use clap_sys::plugin::clap_plugin;
use clap_sys::universal_plugin_id::clap_universal_plugin_id;
use clap_sys::version::CLAP_VERSION;

use super::ports::{blank, call, text};
use super::{Library, OVERHALL, Plugin};

type Indexer = clap_preset_discovery_indexer;
type Receiver = clap_preset_discovery_metadata_receiver;

#[derive(Clone, Debug, Default)]
pub struct Preset {
    /// Empty where the file's name serves.
    pub name: String,
    /// `None` inside the plugin.
    pub file: Option<CString>,
    pub key: Option<CString>,
    pub is_for_overhall: bool,
}

/// What a library has told a host's indexer.
#[derive(Debug, Default)]
pub struct Discovery {
    pub extensions: Vec<String>,
    /// The flags of each location, and its folder or nothing.
    pub locations: Vec<(u32, String)>,
    pub presets: Vec<Preset>,
    pub errors: Vec<String>,
    reading: Option<CString>,
}

impl Discovery {
    /// Asks about the plugin itself, and about each file of a declared type in a declared folder.
    pub fn of(library: &Library) -> Self {
        let mut found = Self::default();
        let data = from_mut(&mut found);
        let indexer = Indexer {
            clap_version: CLAP_VERSION,
            name: c"Overhall's tests".as_ptr(),
            indexer_data: data.cast(),
            declare_filetype: Some(declare_filetype),
            declare_location: Some(declare_location),
            ..blank()
        };
        let receiver = Receiver {
            receiver_data: data.cast(),
            on_error: Some(on_error),
            begin_preset: Some(begin_preset),
            add_plugin_id: Some(add_plugin_id),
            ..blank()
        };
        // SAFETY: the id goes with the type, and all that the provider is given outlives it.
        unsafe {
            let factory =
                library.raw_entry().get_factory.unwrap()(CLAP_PRESET_DISCOVERY_FACTORY_ID.as_ptr());
            let factory = factory.cast::<clap_preset_discovery_factory>().as_ref().unwrap();
            assert_eq!(factory.count.unwrap()(factory), 1);
            let id = (*factory.get_descriptor.unwrap()(factory, 0)).id;
            let provider = factory.create.unwrap()(factory, &indexer, id);
            assert!((*provider).init.unwrap()(provider));
            for file in (*data).places() {
                (*data).reading = file;
                let (kind, location) = place(&(*data).reading);
                (*provider).get_metadata.unwrap()(provider, kind, location, &receiver);
            }
            (*provider).destroy.unwrap()(provider);
        }
        found
    }

    fn places(&self) -> Vec<Option<CString>> {
        let mut places = Vec::new();
        for (_, folder) in &self.locations {
            if folder.is_empty() {
                places.push(None);
                continue;
            }
            let paths = std::fs::read_dir(folder).unwrap().map(|it| it.unwrap().path());
            let is_declared = |path: &std::path::PathBuf| {
                self.extensions.iter().any(|it| path.extension() == Some(it.as_ref()))
            };
            places.extend(
                paths.filter(is_declared).map(|it| CString::new(it.to_str().unwrap()).ok()),
            );
        }
        places
    }
}

impl Plugin {
    pub fn load_preset(&self, preset: &Preset) -> bool {
        let (kind, location) = place(&preset.file);
        let key = preset.key.as_ref().map_or(null(), |key| key.as_ptr());
        call!(self, CLAP_EXT_PRESET_LOAD: clap_plugin_preset_load.from_location(kind, location, key))
    }
}

fn place(file: &Option<CString>) -> (clap_preset_discovery_location_kind, *const c_char) {
    match file {
        Some(file) => (CLAP_PRESET_DISCOVERY_LOCATION_FILE, file.as_ptr()),
        None => (CLAP_PRESET_DISCOVERY_LOCATION_PLUGIN, null()),
    }
}

/// Defines the functions that a provider calls, each with the [`Discovery`] that it adds to.
macro_rules! callbacks {
    ($(fn $name:ident($found:ident: $owner:ident.$data:ident $(, $argument:tt: $type:ty)*) $(-> $result:ty)? $body:block)*) => {$(
        unsafe extern "C" fn $name(owner: *const $owner $(, $argument: $type)*) $(-> $result)? {
            // SAFETY: the data is that of `Discovery::of`, and the provider passes valid pointers.
            unsafe {
                let $found = &mut *(*owner).$data.cast::<Discovery>();
                $body
            }
        }
    )*};
}

callbacks! {
    fn declare_filetype(found: Indexer.indexer_data, it: *const clap_preset_discovery_filetype) -> bool {
        found.extensions.push(text((*it).file_extension));
        true
    }

    fn declare_location(found: Indexer.indexer_data, it: *const clap_preset_discovery_location) -> bool {
        found.locations.push(((*it).flags, text((*it).location)));
        true
    }

    fn on_error(found: Receiver.receiver_data, _: i32, message: *const c_char) {
        found.errors.push(text(message));
    }

    fn begin_preset(found: Receiver.receiver_data, name: *const c_char, key: *const c_char) -> bool {
        let key = (!key.is_null()).then(|| std::ffi::CStr::from_ptr(key).into());
        let file = found.reading.clone();
        found.presets.push(Preset { name: text(name), file, key, is_for_overhall: false });
        true
    }

    fn add_plugin_id(found: Receiver.receiver_data, it: *const clap_universal_plugin_id) {
        let is_ours = text((*it).abi) == "clap" && text((*it).id).as_bytes() == OVERHALL.to_bytes();
        found.presets.last_mut().unwrap().is_for_overhall |= is_ours;
    }
}
