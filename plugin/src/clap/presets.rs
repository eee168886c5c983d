//! Loads a preset that the user has chosen in the host's browser, as the editor's would.

use std::ffi::{CStr, CString, c_char};

use clap_sys::ext::preset_load::clap_plugin_preset_load;
use clap_sys::factory::preset_discovery::*;
use overhall_preset::PresetId;

use super::host::call_host;
use super::plugin::entry_points;
use super::state;

type Kind = clap_preset_discovery_location_kind;

pub static PRESET_LOAD: clap_plugin_preset_load =
    clap_plugin_preset_load { from_location: Some(from_location) };

pub fn c_text(text: impl AsRef<str>) -> CString {
    CString::new(text.as_ref().replace('\0', "")).unwrap_or_default()
}

/// # Safety
/// `text` is null or a C string.
unsafe fn text_at<'a>(text: *const c_char) -> Option<&'a str> {
    // SAFETY: the caller's promise.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) })?.to_str().ok()
}

/// # Safety
/// `location` is null or a C string.
pub unsafe fn file_at(kind: Kind, location: *const c_char) -> Option<PresetId> {
    // SAFETY: the caller's promise.
    let path = (kind == CLAP_PRESET_DISCOVERY_LOCATION_FILE).then(|| unsafe { text_at(location) });
    Some(PresetId::File(path??.into()))
}

entry_points! {
    fn from_location(this, kind: Kind, location: *const c_char, key: *const c_char) -> bool = false => {
        let name = text_at(key).unwrap_or_default();
        let preset = if kind == CLAP_PRESET_DISCOVERY_LOCATION_PLUGIN {
            PresetId::factory().find(|preset| preset.name() == name)
        } else {
            file_at(kind, location)
        };
        let preset = preset.ok_or(format!("there is no preset called \"{name}\""));
        match preset.and_then(|id| Ok((id.read().map_err(|error| error.to_string())?, id))) {
            Ok((sound, id)) => {
                this.instance.load_preset(id, sound);
                this.instance.wait_unless_ringing();
                state::announce(this);
                call_host!(this.host, preset_load.loaded(kind, location, key));
                true
            }
            Err(message) => {
                let message = c_text(message);
                call_host!(this.host, preset_load.on_error(kind, location, key, 0, message.as_ptr()));
                false
            }
        }
    }
}
