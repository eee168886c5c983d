//! What the user does to the sound. Each call is heard at once and told to the host afterwards, so
//! the sound never waits for a host that applies parameters a block later.

use std::mem::{replace, take};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use overhall_files::load::{self, LoadError};
use overhall_preset::{Parameter, PresetId, Refusal};
use overhall_reverb::response::{Response, Slots};
use overhall_reverb::settings::{Setting, Settings};
use overhall_reverb::{Sound, lock, try_lock};

use crate::chosen::ChosenPreset;
use crate::following::Following;
use crate::gestures::Gesture;
use crate::instance::{HostRequest, Instance};
use crate::undo::{Step, Steps, Travel};

/// Where Blend goes when slot B is first filled, which would otherwise not be heard.
const FIRST_BLEND: f32 = 50.0;
/// What the lock keeps: the levels, which belong to the track rather than to the sound.
const LOCKED: [Setting; 3] = [Setting::Mix, Setting::Wet, Setting::Output];

/// A setting, and its new value.
pub type Edit = (Setting, f32);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Slot {
    #[default]
    A,
    B,
}

/// Which of the two sounds that can be compared is heard.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Side {
    #[default]
    First,
    Second,
}

/// Where a sound comes from. It goes with the sound through undo and Compare.
#[derive(Clone, Default)]
pub struct Background {
    pub preset: Option<ChosenPreset>,
    pub following: Following,
    /// The sound is the user's, and no longer that of a new instance.
    pub is_own: bool,
    pub refusal: Option<Arc<Refusal>>,
}

#[derive(Clone)]
pub struct Snapshot {
    pub sound: Sound,
    pub background: Background,
}

/// All of an instance that the audio thread never sees. It is never locked for long, nor during a
/// call to the host.
#[derive(Default)]
pub struct Editing {
    pub background: Background,
    pub steps: Steps,
    /// The latest step is a turn that may go on.
    pub is_turning: bool,
    pub is_locked: bool,
    pub editor_size: Option<(u32, u32)>,
    side: Side,
    waiting: Option<(Snapshot, Steps)>,
    changes: u64,
}

impl Slot {
    pub fn of(self, slots: &Slots) -> Option<&Arc<Response>> {
        match self {
            Self::A => Some(&slots.a),
            Self::B => slots.b.as_ref(),
        }
    }

    pub fn fill(self, slots: &mut Slots, response: Arc<Response>) {
        match self {
            Self::A => slots.a = response,
            Self::B => slots.b = Some(response),
        }
    }
}

impl Snapshot {
    fn set(&mut self, edits: &[Edit]) {
        for &(setting, value) in edits {
            self.sound.settings.set(setting, value);
            self.background.following.set_by_user(setting);
        }
    }

    /// Returns the settings that have followed the response's role.
    fn fill(&mut self, slot: Slot, response: Arc<Response>, locked: &[Setting]) -> Vec<Edit> {
        let Sound { slots, settings } = &mut self.sound;
        if slot == Slot::B && slots.b.is_none() && !settings.is_on(Setting::Blend) {
            settings.set(Setting::Blend, FIRST_BLEND);
        }
        slot.fill(slots, response);
        let before = *settings;
        self.background.following.follow(&mut self.sound, locked);
        let after = &self.sound.settings;
        differences(&before, after).into_iter().map(|it| (it, after.get(it))).collect()
    }
}

impl Editing {
    fn locked(&self) -> &'static [Setting] {
        if self.is_locked { &LOCKED } else { &[] }
    }
}

impl Instance {
    /// Replaces the whole sound in one fade, but for what the lock keeps.
    pub fn load(&self, sound: Sound) {
        self.load_as(None, sound);
    }

    /// The same for a sound that was read from `id`.
    pub fn load_preset(&self, id: PresetId, sound: Sound) {
        self.load_as(Some(id), sound);
    }

    fn load_as(&self, id: Option<PresetId>, mut sound: Sound) {
        self.step(|now, locked| {
            let mut following = Following::of_preset(&sound);
            for &setting in locked {
                sound.settings.set(setting, now.sound.settings.get(setting));
                following.set_by_user(setting);
            }
            now.background.following = following;
            now.background.preset = id.map(|id| ChosenPreset::new(id, &sound));
            now.sound = sound;
        });
    }

    /// Puts a response into one slot, and makes `edits` in the same fade. Mix and Normalize follow
    /// its role; those that do are returned.
    pub fn replace_slot(
        &self,
        slot: Slot,
        response: Arc<Response>,
        edits: &[Edit],
    ) -> Result<Vec<Edit>, LoadError> {
        load::validate(&self.with_slot(slot, Arc::clone(&response), edits).slots)?;
        let mut followed = self.step(|now, locked| {
            let followed = now.fill(slot, response, locked);
            now.set(edits);
            followed
        });
        followed.retain(|(setting, _)| edits.iter().all(|(edited, _)| edited != setting));
        Ok(followed)
    }

    /// The sound that [`Self::replace_slot`] would give.
    pub fn with_slot(&self, slot: Slot, response: Arc<Response>, edits: &[Edit]) -> Sound {
        let editing = lock(&self.editing);
        let mut now = self.snapshot(&editing);
        now.fill(slot, response, editing.locked());
        now.set(edits);
        now.sound
    }

    pub fn clear_b(&self) {
        if self.slots().b.is_some() {
            self.step(|now, _| now.sound.slots.b = None);
        }
    }

    /// Changes several settings in one fade.
    pub fn change_settings(&self, edits: &[Edit]) {
        self.step(|now, _| now.set(edits));
    }

    /// Moves a setting, and holds it against the host until [`Self::release`]. All turns up to
    /// [`Self::end_step`] are undone as one.
    pub fn turn(&self, setting: Setting, value: f32) {
        let parameter = Parameter::Setting(setting);
        if setting.spec().nearest(value) == self.values.get(parameter) {
            return;
        }
        if setting == Setting::Freeze {
            return self.perform(parameter, value);
        }
        self.edit(|editing| {
            if !replace(&mut editing.is_turning, true) {
                let snapshot = self.snapshot(editing);
                editing.background = claimed(snapshot.clone()).background;
                editing.steps.push(Step { snapshot, moved: Vec::new() });
            }
            editing.steps.extend(setting);
            editing.background.following.set_by_user(setting);
            self.gestures.record(parameter, Gesture::Begin);
            self.values.set(parameter, value);
            self.gestures.record(parameter, Gesture::Change);
        });
        if setting.spec().shapes {
            self.values.reverb.wake();
        }
    }

    /// Ends the gestures that [`Self::turn`] began.
    pub fn release(&self) {
        if self.gestures.release() {
            self.ask(HostRequest::Gestures);
        }
    }

    pub fn end_step(&self) {
        lock(&self.editing).is_turning = false;
    }

    pub fn set_bypass(&self, bypass: bool) {
        self.perform(Parameter::Bypass, f32::from(bypass));
    }

    /// Bypass and Freeze are played rather than set. They are no steps, and no part of a snapshot.
    fn perform(&self, parameter: Parameter, value: f32) {
        self.values.set(parameter, value);
        self.gestures.record(parameter, Gesture::Change);
        self.ask(HostRequest::Gestures);
    }

    /// Lets go of all that could be undone or redone.
    pub fn forget_steps(&self) {
        lock(&self.editing).steps = Steps::default();
    }

    /// The slots after the next step that way, if there is one.
    pub fn slots_after(&self, travel: Travel) -> Option<Slots> {
        lock(&self.editing).steps.next(travel).map(|step| step.snapshot.sound.slots.clone())
    }

    /// Undoes or redoes one step.
    pub fn travel(&self, travel: Travel) {
        self.edit(|editing| {
            let now = self.snapshot(editing);
            if let Some(Step { snapshot, moved }) = editing.steps.travel(travel, now) {
                self.put(editing, snapshot, &moved);
            }
        });
    }

    /// Changes to the other sound, in one fade. The first time, that is a copy of this one. Each
    /// has its own steps to undo.
    pub fn compare(&self) {
        self.edit(|editing| {
            let now = self.snapshot(editing);
            let (other, steps) =
                editing.waiting.take().unwrap_or_else(|| (now.clone(), Steps::default()));
            editing.waiting = Some((now, replace(&mut editing.steps, steps)));
            editing.side = if editing.side == Side::First { Side::Second } else { Side::First };
            self.put(editing, other, &Setting::ALL);
        });
    }

    /// Those of the other sound, once there is one.
    pub fn compared_slots(&self) -> Option<Slots> {
        lock(&self.editing).waiting.as_ref().map(|(other, _)| other.sound.slots.clone())
    }

    pub fn side(&self) -> Side {
        lock(&self.editing).side
    }

    /// Whether Mix, Wet and Output stay as they are when a preset or a response is chosen.
    pub fn is_locked(&self) -> bool {
        lock(&self.editing).is_locked
    }

    pub fn set_locked(&self, is_locked: bool) {
        if replace(&mut lock(&self.editing).is_locked, is_locked) != is_locked {
            self.unsaved.store(true, SeqCst);
            self.ask(HostRequest::Idle);
        }
    }

    /// The preset that the sound is, or else the one that it came from; and whether it has been
    /// changed since.
    pub fn preset(&self) -> Option<(PresetId, bool)> {
        let Snapshot { sound, background } = self.snapshot(&lock(&self.editing));
        let chosen = background.preset;
        let exact = chosen.as_ref().filter(|it| it.is(&sound)).map(|it| it.id.clone());
        let exact = exact.or_else(|| PresetId::of_factory(&sound));
        exact.map(|id| (id, false)).or(chosen.map(|it| (it.id, true)))
    }

    /// Says that the preset `id` holds `sound`, as after saving it.
    pub fn name_preset(&self, id: PresetId, sound: &Sound) {
        lock(&self.editing).background.preset = Some(ChosenPreset::new(id, sound));
    }

    /// Counts what the user has done to the sound. A host's automation does not move it.
    pub fn changes(&self) -> u64 {
        lock(&self.editing).changes
    }

    pub(crate) fn snapshot(&self, editing: &Editing) -> Snapshot {
        let mut sound = self.values.sound();
        sound.settings.set(Setting::Freeze, 0.0);
        Snapshot { sound, background: editing.background.clone() }
    }

    /// Lets the saved text of responses go once they have been replaced, unless a save is using it.
    pub(crate) fn keep_encoded_only(&self, slots: &Slots) {
        if let Some(mut encoder) = try_lock(&self.encoder) {
            encoder.keep_only(slots);
        }
    }

    fn edit<T>(&self, work: impl FnOnce(&mut Editing) -> T) -> T {
        let mut editing = lock(&self.editing);
        editing.changes += 1;
        let result = work(&mut editing);
        drop(editing);
        if self.unsaved.load(SeqCst) {
            self.ask(HostRequest::Idle);
        }
        self.ask(HostRequest::Gestures);
        result
    }

    /// Makes a change that can be undone. `change` is also given the settings that are locked.
    fn step<T>(&self, change: impl FnOnce(&mut Snapshot, &[Setting]) -> T) -> T {
        self.edit(|editing| {
            let before = self.snapshot(editing);
            let mut after = claimed(before.clone());
            let result = change(&mut after, editing.locked());
            let moved = differences(&before.sound.settings, &after.sound.settings);
            if self.put(editing, after, &moved) || !moved.is_empty() {
                editing.steps.push(Step { snapshot: before, moved });
            }
            result
        })
    }

    /// Makes `snapshot` heard, with these of its settings. True if more than parameters changed.
    fn put(&self, editing: &mut Editing, snapshot: Snapshot, settings: &[Setting]) -> bool {
        let Snapshot { sound, background } = snapshot;
        let before = self.values.sound();
        let mut moved = differences(&before.settings, &sound.settings);
        moved.retain(|setting| settings.contains(setting));
        self.values.reverb.edit(|now| {
            moved.iter().for_each(|&it| now.settings.set(it, sound.settings.get(it)));
            (now.slots, now.settings.legacy) = (sound.slots.clone(), sound.settings.legacy);
        });
        for parameter in moved.into_iter().map(Parameter::Setting) {
            self.values.forget_promise(parameter);
            self.gestures.record(parameter, Gesture::Change);
        }
        let had_refusal = take(&mut editing.background).refusal.is_some();
        let is_unsaved = !before.slots.is(&sound.slots)
            || before.settings.legacy != sound.settings.legacy
            || had_refusal != background.refusal.is_some();
        (editing.background, editing.is_turning) = (background, false);
        if is_unsaved {
            self.keep_encoded_only(&sound.slots);
            self.values.set(Parameter::Revision, self.values.get(Parameter::Revision) + 1.0);
            self.gestures.record(Parameter::Revision, Gesture::Change);
            self.unsaved.store(true, SeqCst);
        }
        is_unsaved
    }
}

/// As it is once the user has changed it: their own, and still named after its preset.
fn claimed(Snapshot { sound, background }: Snapshot) -> Snapshot {
    let factory = || PresetId::of_factory(&sound).map(|id| ChosenPreset::new(id, &sound));
    let preset = match background.preset {
        Some(chosen) if chosen.is(&sound) => Some(chosen),
        other => factory().or(other),
    };
    let background = Background { preset, is_own: true, refusal: None, ..background };
    Snapshot { sound, background }
}

/// Freeze does not count.
pub fn differences(one: &Settings, other: &Settings) -> Vec<Setting> {
    Setting::ALL
        .into_iter()
        .filter(|&it| it != Setting::Freeze && one.get(it) != other.get(it))
        .collect()
}
