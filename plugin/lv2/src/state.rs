//! The state of every format, as one string. The paths beside it are for the host to show, and are
//! loaded only from a state that lacks that string.

#![expect(unsafe_code, reason = "LV2's C interface")]

use std::ffi::{CStr, CString, OsStr, c_char, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;

use lv2_sys::{LV2_STATE__freePath, LV2_STATE__mapPath, LV2_State_Free_Path, LV2_State_Map_Path};
use overhall_preset::{Framing, Purpose};
use overhall_reverb::lock;

use crate::host::{Features, feature};
use crate::plugin::Plugin;

unsafe extern "C" {
    fn free(memory: *mut c_void);
}

type Mapping = Option<unsafe extern "C" fn(*mut c_void, *const c_char) -> *mut c_char>;

/// The host's way between a real path and the one that it keeps.
pub struct Paths {
    map: Option<LV2_State_Map_Path>,
    free: Option<LV2_State_Free_Path>,
}

impl Paths {
    /// # Safety
    /// These are the features of the call of `save` or `restore` in which it is used.
    pub unsafe fn new(features: Features) -> Self {
        // SAFETY: the caller's promise.
        unsafe {
            let map = feature::<LV2_State_Map_Path>(features, LV2_STATE__mapPath);
            let free = feature::<LV2_State_Free_Path>(features, LV2_STATE__freePath);
            Self { map: map.as_ref().copied(), free: free.as_ref().copied() }
        }
    }

    fn mapped(&self, way: fn(LV2_State_Map_Path) -> Mapping, path: &Path) -> Option<PathBuf> {
        let Some(map) = self.map.filter(|_| path != "") else { return Some(path.into()) };
        let path = CString::new(path.as_os_str().as_bytes()).ok()?;
        // SAFETY: the host returns a C string, which is ours to free.
        unsafe {
            let text = Some(way(map)?(map.handle, path.as_ptr())).filter(|it| !it.is_null())?;
            let mapped = OsStr::from_bytes(CStr::from_ptr(text).to_bytes()).into();
            match self.free {
                Some(LV2_State_Free_Path { handle, free_path: Some(free) }) => free(handle, text),
                _ => free(text.cast()),
            }
            Some(mapped)
        }
    }
}

impl Plugin {
    /// `store` takes a key, a type and a text, and says whether it has kept them.
    pub fn save(&self, paths: &Paths, store: impl Fn(u32, u32, Vec<u8>) -> bool) -> bool {
        let (urids, mut json) = (&self.host.urids, Vec::new());
        let files = urids.files.into_iter().zip(lock(&self.paths).clone()).take(2);
        for (key, path) in files.filter(|(_, path)| path.is_absolute() && path.is_file()) {
            if let Some(path) = paths.mapped(|map| map.abstract_path, &path) {
                store(key, urids.path, path.as_os_str().as_bytes().into());
            }
        }
        let ports = self.controls.save(&self.instance);
        self.instance.save(&mut json, Framing::Bare, Purpose::Project)
            && store(urids.state, urids.string, json)
            && (ports.is_empty() || store(urids.ports, urids.string, ports.into()))
    }

    /// `retrieve` gives the text that has a key.
    pub fn restore<'a>(&self, paths: &Paths, retrieve: impl Fn(u32) -> Option<&'a [u8]>) -> bool {
        let urids = &self.host.urids;
        let files = urids.files.map(|key| {
            paths.mapped(|map| map.absolute_path, OsStr::from_bytes(retrieve(key)?).as_ref())
        });
        let is_taken = match retrieve(urids.state) {
            Some(json) => self.restore_json(json, retrieve(urids.ports).unwrap_or_default(), files),
            None => {
                let [a, b, preset] = files;
                let b = b.or(a.as_ref().filter(|_| preset.is_none()).map(|_| PathBuf::new()));
                let load =
                    |(file, path): (_, Option<PathBuf>)| path.is_none_or(|it| self.load(file, &it));
                [(2, preset), (0, a), (1, b)].map(load) == [true; 3]
            }
        };
        self.has_news.store(true, Relaxed);
        is_taken
    }

    fn restore_json(&self, mut json: &[u8], ports: &[u8], files: [Option<PathBuf>; 3]) -> bool {
        let is_taken = self.instance.restore(&mut json, Framing::Bare);
        if is_taken {
            self.controls.restore(&self.instance.settings(), &String::from_utf8_lossy(ports));
            self.name_responses();
            for (shown, file) in lock(&self.paths).iter_mut().zip(files) {
                file.into_iter().for_each(|file| *shown = file);
            }
        }
        let failure = self.instance.status().error.map(|error| error.to_string());
        self.instance.refusal().or(failure).inspect(|it| self.host.log(self.host.urids.error, it));
        is_taken
    }
}
