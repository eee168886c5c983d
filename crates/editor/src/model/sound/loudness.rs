//! With Normalize off, a response can be deafening. A change that would play one is held back,
//! measured, and put to the user. So is one that would take a crossover away from its drivers.

use std::sync::Arc;

use overhall_instance::{Edit, Instance, Travel};
use overhall_preset::PresetId;
use overhall_reverb::Sound;
use overhall_reverb::response::{Response, Slots};
use overhall_reverb::settings::Normalize;
use overhall_reverb::shape::{Advice, Format};

use super::loader::{Found, Order};
use crate::model::browse::origin::response_name;
use crate::model::jobs::{Cancelled, JobQueue};

/// A change of sound that has not been made yet.
pub enum Proposal {
    Response(Order, Found),
    Preset(Order, PresetId, Sound),
    /// For these slots.
    Edit(Edit, Slots),
    Jump(Jump),
}

/// A change to responses that the instance has already. Their level is not measured again.
#[derive(Clone, Copy)]
pub enum Jump {
    Travel(Travel),
    Compare,
    ClearB,
}

impl Proposal {
    /// The sound that it would give, and those of its responses that would newly play so.
    fn outcome(&self, instance: &Instance) -> (Sound, Slots) {
        let mut sound = instance.sound();
        match self {
            Self::Response(order, Found { response, .. }) => {
                let after = instance.with_slot(order.slot, Arc::clone(response), &order.edits());
                // If Normalize follows it, the other slot is set free too.
                if after.settings.normalize() == sound.settings.normalize() {
                    return (after, Arc::clone(response).into());
                }
                sound = after;
            }
            Self::Preset(_, _, preset) => sound.clone_from(preset),
            &Self::Edit((setting, value), _) => sound.settings.set(setting, value),
            Self::Jump(jump) => {
                let slots = match *jump {
                    Jump::Travel(travel) => instance.slots_after(travel),
                    Jump::Compare => instance.compared_slots(),
                    Jump::ClearB => Some(Arc::clone(&sound.slots.a).into()),
                };
                sound.slots = slots.unwrap_or(sound.slots);
            }
        }
        let slots = sound.slots.clone();
        (sound, slots)
    }
}

/// What the user is asked about.
pub struct Danger {
    pub name: String,
    pub gain_db: f64,
}

impl Danger {
    /// Each of `new` counts alone, as Blend can move at any time. The whole counts too, since the
    /// paths to one output add up, and so do responses in series.
    fn of(sound: &Sound, new: &Slots, format: Format, cancelled: Cancelled) -> Option<Self> {
        let alone = |it: &Arc<Response>| Self { name: response_name(it), gain_db: it.gain_db() };
        let shaped =
            overhall_instance::shared_shape(&sound.slots, &sound.settings, format, cancelled)
                .ok()
                .flatten();
        let whole = shaped.and_then(|shaped| match shaped.too_loud()? {
            Advice::TooLoud { gain_db } => {
                let names: Vec<_> = sound.slots.responses().map(|it| response_name(it)).collect();
                Some(Self { name: names.join(" and "), gain_db })
            }
            _ => None,
        });
        new.responses().map(alone).chain(whole).max_by(|a, b| a.gain_db.total_cmp(&b.gain_db))
    }
}

pub struct LoudnessGuard {
    jobs: JobQueue<Danger>,
    held: Option<Proposal>,
    danger: Option<Danger>,
    /// What is held would leave no crossover where there is one.
    ends_crossover: bool,
}

impl Default for LoudnessGuard {
    fn default() -> Self {
        Self { jobs: JobQueue::new("loudness"), held: None, danger: None, ends_crossover: false }
    }
}

impl LoudnessGuard {
    /// Gives the proposal back if there is nothing to measure.
    pub fn hold(
        &mut self,
        proposal: Proposal,
        instance: &Instance,
        format: Format,
        may_end_crossover: bool,
    ) -> Option<Proposal> {
        let (sound, new) = proposal.outcome(instance);
        self.take();
        if !may_end_crossover && instance.is_crossover() && !sound.slots.is_crossover() {
            (self.held, self.ends_crossover) = (Some(proposal), true);
            return None;
        }
        if sound.settings.normalize() != Normalize::Off || matches!(proposal, Proposal::Jump(_)) {
            return Some(proposal);
        }
        self.held = Some(proposal);
        self.jobs.replace(move |cancelled| Danger::of(&sound, &new, format, cancelled));
        None
    }

    pub fn is_busy(&self) -> bool {
        self.jobs.is_busy()
    }

    pub fn is_holding(&self) -> bool {
        self.held.is_some()
    }

    /// The edit that is held, if it is not a load.
    pub fn held_edit(&self) -> Option<Edit> {
        if let Some(Proposal::Edit(edit, _)) = self.held { Some(edit) } else { None }
    }

    pub fn ends_crossover(&self) -> bool {
        self.ends_crossover
    }

    pub fn danger(&self) -> Option<&Danger> {
        self.danger.as_ref()
    }

    pub fn take(&mut self) -> Option<Proposal> {
        self.jobs.cancel();
        (self.danger, self.ends_crossover) = (None, false);
        self.held.take()
    }

    /// The proposal, once it has been found harmless.
    pub fn poll(&mut self) -> Option<Proposal> {
        let unknown = |_| Danger { name: "This response".to_owned(), gain_db: f64::INFINITY };
        let danger = self.jobs.finished().pop()?.unwrap_or_else(unknown);
        if danger.gain_db <= Advice::TOO_LOUD_DB {
            return self.held.take();
        }
        self.danger = Some(danger);
        None
    }
}
