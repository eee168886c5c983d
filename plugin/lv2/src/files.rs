//! The files that a host names, on its worker's thread.

use std::error::Error;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use overhall_files::load::{self, Options};
use overhall_instance::{Slot, Travel};
use overhall_reverb::lock;
use overhall_reverb::settings::{Normalize, Setting};
use overhall_reverb::shape::Advice;

use crate::atom::{Atom, List};
use crate::plugin::Plugin;
use crate::ports::MESSAGE_BYTES;

/// What each of [`crate::ports::FILES`] fills.
const SLOTS: [Option<Slot>; 3] = [Some(Slot::A), Some(Slot::B), None];

impl Plugin {
    /// Loads what a `patch:Set` names. Whatever the message, it answers with all that is loaded.
    pub fn work(&self, message: &[u8], mut respond: impl FnMut(&[u8])) {
        let urids = &self.host.urids;
        let wish = Atom::read(message).filter(|it| it.class() == Some(urids.set)).and_then(|set| {
            let property = set.property(urids.property)?.urid()?;
            let value = set.property(urids.value);
            let path = value.filter(|it| [urids.path, urids.string].contains(&it.kind))?.text();
            Some((urids.files.iter().position(|&it| it == property)?, OsStr::from_bytes(path)))
        });
        let mut room = [0; MESSAGE_BYTES];
        if wish.is_some_and(|(file, path)| self.load(file, path.as_ref())) {
            List::new(&mut room, urids.object, urids.state_changed)
                .inspect(|it| respond(it.bytes()));
        }
        for (property, path) in urids.files.iter().zip(lock(&self.paths).clone()) {
            let path = [path.as_os_str().as_bytes(), b"\0"].concat();
            if let Some(mut set) = List::new(&mut room, urids.object, urids.set)
                && set.push(urids.property, urids.urid, &property.to_ne_bytes())
                && set.push(urids.value, urids.path, &path)
            {
                respond(set.bytes());
            }
        }
    }

    /// A failure goes to the host's log, and the old sound plays on.
    pub fn load(&self, file: usize, path: &Path) -> bool {
        let loaded = self.try_to_load(SLOTS[file], path);
        // Nothing can undo here, so old responses would only take a small computer's memory.
        self.instance.forget_steps();
        match &loaded {
            Ok(()) => self.name_files(file, path),
            Err(error) => self.host.log(self.host.urids.error, error),
        }
        loaded.is_ok()
    }

    fn try_to_load(&self, slot: Option<Slot>, path: &Path) -> Result<(), Box<dyn Error>> {
        let (instance, host) = (&self.instance, &self.host);
        match slot {
            // A host's way to say "none".
            Some(Slot::B) if path == "" => instance.clear_b(),
            _ if path == "" => return Ok(()),
            None => instance.load(overhall_preset::read(path)?),
            Some(slot) => {
                let loaded = load::find(path, &Options::default())?;
                loaded.warnings.iter().for_each(|warning| host.log(host.urids.warning, warning));
                let (response, before) = (load::share(loaded.response), instance.settings());
                // Blend stays where its port has it.
                let mut edits = vec![(Setting::Blend, before.get(Setting::Blend))];
                let after = instance.with_slot(slot, response.clone(), &edits).settings;
                let gain_db = response.gain_db();
                if gain_db > Advice::TOO_LOUD_DB && after.normalize() != before.normalize() {
                    edits.push((Setting::Normalize, f32::from(Normalize::Peak as u8)));
                    let advice = Advice::TooLoud { gain_db };
                    host.log(host.urids.warning, format_args!("{}: {advice}", response.name));
                }
                instance.replace_slot(slot, response, &edits)?;
            }
        }
        instance.wait_until_prepared();
        if let Some(error) = instance.status().error {
            instance.travel(Travel::Undo);
            return Err(error.into());
        }
        let text = |(it, value): (Setting, f32)| format!("{} {}", it.spec().name, it.text(value));
        let set = Vec::from_iter(self.controls.differences(instance).map(text)).join(", ");
        if !set.is_empty() {
            host.log(host.urids.note, format_args!("{}: plays with {set}", path.display()));
        }
        Ok(())
    }

    fn name_files(&self, file: usize, path: &Path) {
        if SLOTS[file].is_none() && path != "" {
            self.name_responses();
        }
        if path != "" || SLOTS[file] != Some(Slot::A) {
            let mut paths = lock(&self.paths);
            paths[2].clear();
            paths[file] = path.into();
        }
    }

    /// After a whole sound has come in. A built-in space has no path.
    pub fn name_responses(&self) {
        let slots = self.instance.slots();
        *lock(&self.paths) = SLOTS.map(|slot| {
            let response = slot.and_then(|slot| slot.of(&slots)).filter(|it| it.space.is_none());
            response.map_or(PathBuf::new(), |it| it.path_hint.as_ref().unwrap_or(&it.name).into())
        });
    }
}
