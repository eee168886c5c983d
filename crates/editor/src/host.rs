//! All that the editor knows of whatever runs it.

use std::sync::Arc;

use overhall_instance::Instance;
use overhall_instance::Reverb;
use overhall_preset::Parameter;

use crate::live_audio::LiveAudio;

/// A plugin, `overhall live`, or a test.
///
/// The editor calls these on its window's thread, which is not always the host's main thread. The
/// main thread may be waiting for the window's, so none of them may wait for the main thread.
pub trait EditorHost: Send + Sync {
    fn reverb(&self) -> &Reverb;

    /// Starts a gesture: any number of `changed`, then one `end`.
    fn begin(&self, parameter: Parameter);
    /// The editor has written a new value to the reverb, where the host can read it.
    fn changed(&self, parameter: Parameter);
    fn end(&self, parameter: Parameter);

    /// The user has chosen another response or preset, so there is something new to save.
    fn mark_changed(&self);

    /// A lasting fault, such as a saved state that was refused. The editor shows it word for word.
    fn notice(&self) -> Option<String>;

    /// The window's width and height, in logical pixels at a zoom of 100 %.
    fn editor_size(&self) -> Option<(u32, u32)>;
    fn keep_editor_size(&self, size: (u32, u32));

    /// The sound devices, if they are this program's own.
    fn live_audio(&self) -> Option<Arc<dyn LiveAudio>> {
        None
    }

    /// The reverb has something to play, so a host that has let it sleep must run it again.
    fn wake(&self) {}

    /// The window has work for the main thread's next call to its `idle`.
    fn request_idle(&self) {}
}

impl EditorHost for Instance {
    fn reverb(&self) -> &Reverb {
        Instance::reverb(self)
    }

    fn begin(&self, parameter: Parameter) {
        Instance::begin(self, parameter);
    }

    fn changed(&self, parameter: Parameter) {
        Instance::changed(self, parameter);
    }

    fn end(&self, parameter: Parameter) {
        Instance::end(self, parameter);
    }

    fn mark_changed(&self) {
        Instance::mark_changed(self);
    }

    fn notice(&self) -> Option<String> {
        Instance::notice(self)
    }

    fn editor_size(&self) -> Option<(u32, u32)> {
        Instance::editor_size(self)
    }

    fn keep_editor_size(&self, size: (u32, u32)) {
        Instance::keep_editor_size(self, size);
    }

    fn wake(&self) {
        Instance::wake(self);
    }

    fn request_idle(&self) {
        Instance::request_idle(self);
    }
}
