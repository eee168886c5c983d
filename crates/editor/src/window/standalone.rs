//! The editor without a plugin host.

use std::sync::Arc;

use overhall_instance::Instance;
use overhall_preset::user_folder;

use super::error::Error;
use super::open::OpenWindow;
use super::session::Session;
use crate::live_audio::LiveAudio;
use crate::model::preferences::Preferences;

/// Shows the window until the user closes it. Call this on the main thread of a program that has no
/// other windows.
#[expect(unsafe_code, reason = "it changes a setting of the whole process")]
pub fn run_standalone(instance: &Arc<Instance>, audio: Arc<dyn LiveAudio>) -> Result<(), Error> {
    // SAFETY: there is no other window to upset. Without this, Windows stretches ours.
    unsafe { baseview::assume_standalone_in_process() };
    // What a project would keep for a plugin.
    let file = Preferences::file(&user_folder());
    let Preferences { live_size, live_is_locked, .. } = Preferences::peek(&file);
    live_size.inspect(|&size| instance.keep_editor_size(size));
    instance.set_locked(live_is_locked);
    OpenWindow::new(&Session::new(Arc::clone(instance), Some(audio)), None)?.run_until_closed()?;
    let size = instance.editor_size();
    if size != live_size {
        Preferences::update(&file, |it| it.live_size = size)?;
    }
    Ok(())
}
