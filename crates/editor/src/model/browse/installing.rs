//! A recorded space is one click away: it is fetched if need be, and then loaded.

use overhall_impulses::recorded::Recording;

use super::installer::Stock;
use super::listing::{Entry, Target};
use crate::model::sound::loader::Wanted;
use crate::model::state::{Awaited, Model};

impl Model {
    /// Loads a recording into the chosen slot, as soon as it is there.
    pub fn choose_recording(&mut self, recording: &'static Recording) {
        match self.installer.origin(recording) {
            Some(origin) if self.installer.stock(recording) == Stock::Installed => {
                self.load(origin)
            }
            _ => {
                self.notices.clear_latest();
                self.give_up_loading();
                self.installer.install(recording);
                let (slot, slots) = (self.selection.slot, self.slots.clone());
                self.awaited = Some(Awaited { recording, slot, slots });
            }
        }
    }

    pub fn install_all(&mut self) {
        self.notices.clear_latest();
        self.installer.install_all();
    }

    /// True if the window needs repainting.
    pub(in crate::model) fn poll_installing(&mut self) -> bool {
        if self.browser.take_wish_for_sources() {
            self.installer.relist();
            self.saver.find_presets();
        }
        let changes = self.installer.poll(&mut self.notices);
        if changes.is_relisted {
            let installed: Vec<_> = self.installer.installed().collect();
            let entry = |(index, recording)| {
                let origin =
                    self.installer.origin(recording).filter(|_| installed.contains(&recording));
                Entry::recorded(recording, origin.map_or(Target::Download(index), Target::Load))
            };
            self.browser.set_recordings(self.installer.catalogue().iter().enumerate().map(entry));
        }
        let is_over = |it: &mut Awaited| {
            matches!(self.installer.stock(it.recording), Stock::Absent | Stock::Installed)
        };
        // Whatever has been chosen since is the user's later word.
        if let Some(Awaited { recording, slot, slots }) = self.awaited.take_if(is_over)
            && self.installer.stock(recording) == Stock::Installed
            && slots.is(&self.slots)
            && let Some(origin) = self.installer.origin(recording)
        {
            self.loader.start(Wanted::Response(vec![origin]), slot, slots);
        }
        changes.any
    }
}
