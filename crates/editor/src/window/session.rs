//! What a window's owner and the window's own thread have in common.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard};

use overhall_instance::Instance;
use overhall_preset::user_folder;
use overhall_reverb::lock;

use super::host_keys::HostKeys;
use super::native::screen::Screens;
use super::sizing::{Size, Sizing};
use crate::live_audio::LiveAudio;
use crate::model::preferences::Preferences;
use crate::panic::catch;

pub struct Session {
    pub instance: Arc<Instance>,
    /// `None` in a plugin.
    pub audio: Option<Arc<dyn LiveAudio>>,
    pub user_folder: PathBuf,
    pub screens: Screens,
    pub host_keys: Mutex<HostKeys>,
    sizing: Mutex<Sizing>,
}

impl Session {
    pub fn new(instance: Arc<Instance>, audio: Option<Arc<dyn LiveAudio>>) -> Arc<Self> {
        let user_folder = user_folder();
        let zoom = Preferences::peek(&Preferences::file(&user_folder)).zoom;
        let screens = Screens::open();
        let screen = catch(|| screens.current()).unwrap_or_default();
        let sizing = Mutex::new(Sizing::new(instance.editor_size(), zoom, screen));
        Arc::new(Self {
            instance,
            audio,
            user_folder,
            screens,
            host_keys: Mutex::default(),
            sizing,
        })
    }

    /// Never to be held during a call to the host or to the window.
    pub fn sizing(&self) -> MutexGuard<'_, Sizing> {
        lock(&self.sizing)
    }

    pub fn resized(&self, size: Size) {
        let chosen = self.sizing().resized(size);
        if let Some(points) = chosen {
            self.instance.keep_editor_size(points);
        }
    }
}
