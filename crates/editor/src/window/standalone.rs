//! The editor without a plugin host.

use std::sync::{Arc, Mutex};

use overhall_instance::Reverb;
use overhall_preset::{Parameter, user_folder};
use overhall_reverb::lock;

use super::error::Error;
use super::open::OpenWindow;
use super::session::Session;
use crate::host::EditorHost;
use crate::live_audio::LiveAudio;
use crate::model::preferences::Preferences;
use crate::model::selection::Memory;

/// The editor's host for a program that brings its own audio.
pub struct Standalone {
    reverb: Arc<Reverb>,
    audio: Arc<dyn LiveAudio>,
    size: Mutex<Option<(u32, u32)>>,
}

impl Standalone {
    pub fn new(reverb: Arc<Reverb>, audio: Arc<dyn LiveAudio>) -> Arc<Self> {
        Arc::new(Self { reverb, audio, size: Mutex::default() })
    }

    /// Shows the window until the user closes it. Call this on the main thread of a program that
    /// has no other windows.
    #[expect(unsafe_code, reason = "it changes a setting of the whole process")]
    pub fn run(self: &Arc<Self>) -> Result<(), Error> {
        // SAFETY: there is no other window to upset. Without this, Windows stretches ours.
        unsafe { baseview::assume_standalone_in_process() };
        let file = Preferences::file(&user_folder());
        let saved = Preferences::peek(&file).live_size;
        *lock(&self.size) = saved;
        OpenWindow::new(&Session::new(self.clone(), Memory::default()), None)?
            .run_until_closed()?;
        let size = self.editor_size();
        if size != saved {
            Preferences::update(&file, |preferences| preferences.live_size = size)?;
        }
        Ok(())
    }
}

impl EditorHost for Standalone {
    fn reverb(&self) -> &Reverb {
        &self.reverb
    }

    fn begin(&self, _: Parameter) {}

    fn changed(&self, _: Parameter) {}

    fn end(&self, _: Parameter) {}

    fn mark_changed(&self) {}

    fn notice(&self) -> Option<String> {
        self.audio.state().trouble
    }

    fn live_audio(&self) -> Option<Arc<dyn LiveAudio>> {
        Some(Arc::clone(&self.audio))
    }

    fn editor_size(&self) -> Option<(u32, u32)> {
        *lock(&self.size)
    }

    fn keep_editor_size(&self, size: (u32, u32)) {
        *lock(&self.size) = Some(size);
    }
}
