//! Choosing responses and presets, and going back. Until one has arrived whole, the old sound plays on.

use std::path::PathBuf;

use overhall_instance::{Instance, Slot, Travel};
use overhall_preset::PresetId;
use overhall_reverb::settings::Layout;

use super::describe_dialog::DescribeDialog;
use super::loader::{Arrival, Found, OpenError, Order, Wanted};
use super::loudness::{Jump, Proposal};
use crate::model::browse::origin::Origin;
use crate::model::notices::Severity;
use crate::model::state::Model;

impl Model {
    /// Loads a response into the chosen slot, or a preset.
    pub fn load(&mut self, origin: Origin) {
        self.load_first(vec![origin]);
    }

    /// Loads the next or the previous response in the browser that does load.
    pub fn step(&mut self, forwards: bool) {
        let mut candidates = self.browser.neighbours(forwards);
        // The other files of a joined pair or set would sound the same.
        if let Some(response) = self.response()
            && let Some(Origin::File(path)) = Origin::of(response)
            && (response.partner.is_none() || self.edits.settings().layout() == Layout::Auto)
        {
            let others: Vec<_> =
                response.other_files().map(|it| Origin::File(path.with_file_name(it))).collect();
            candidates.retain(|origin| !others.contains(origin));
        }
        self.load_first(candidates);
    }

    /// Takes whatever was dropped, typed or picked: a response, a preset or a folder.
    pub fn open(&mut self, path: PathBuf) {
        self.start_loading(Wanted::Path(path));
    }

    pub fn load_preset(&mut self, id: PresetId) {
        self.start_loading(Wanted::Preset(id));
    }

    /// Goes round the factory's presets and then the user's.
    pub fn step_preset(&mut self, forwards: bool) {
        let all: Vec<_> = PresetId::factory().chain(self.saver.presets.iter().cloned()).collect();
        let coming = self.loader.order().and_then(|order| order.preset.clone());
        let current = coming.or_else(|| self.instance.preset().map(|(id, _)| id));
        let index = match (all.iter().position(|id| Some(id) == current.as_ref()), forwards) {
            (Some(at), true) => (at + 1) % all.len(),
            (None, true) => 0,
            (at, false) => (at.unwrap_or(0) + all.len() - 1) % all.len(),
        };
        self.load_preset(all[index].clone());
    }

    pub fn clear_slot_b(&mut self) {
        self.propose(Proposal::Jump(Jump::ClearB));
    }

    pub fn compare(&mut self) {
        self.propose(Proposal::Jump(Jump::Compare));
    }

    /// Undoes or redoes a step.
    pub fn travel(&mut self, travel: Travel) {
        self.propose(Proposal::Jump(Jump::Travel(travel)));
    }

    pub(super) fn take_jump(&mut self, jump: Jump) {
        match jump {
            Jump::Travel(travel) => self.go(|instance| instance.travel(travel)),
            Jump::Compare => self.go(Instance::compare),
            Jump::ClearB => {
                self.instance.clear_b();
                self.follow_slots();
                self.choose_slot(Slot::A);
            }
        }
    }

    /// A load that is on its way is given up.
    fn go(&mut self, to: impl FnOnce(&Instance)) {
        self.give_up_loading();
        self.edits.release();
        self.edits.deferred = None;
        to(&self.instance);
        self.edits.poll();
        if self.selection.slot.of(&self.instance.slots()).is_none() {
            self.selection.slot = Slot::A;
        }
        self.stand_on_response();
    }

    /// True if a load has ended.
    pub(in crate::model) fn poll_loading(&mut self) -> bool {
        let Some((order, arrival)) = self.loader.arrival() else { return false };
        self.notices.clear_latest();
        match arrival {
            Ok(Arrival::Response { found, failures }) => self.receive(order, found, failures),
            Ok(Arrival::Preset(id, sound)) => self.propose(Proposal::Preset(order, id, sound)),
            Ok(Arrival::Speech(path)) => self.offer_to_match(path),
            Ok(Arrival::Folder(folder)) => self.go_to(folder),
            Err(error) => {
                self.stand_on_response();
                self.notices.post(Severity::Error, error);
            }
        }
        true
    }

    pub(in crate::model) fn start_loading(&mut self, wanted: Wanted) {
        self.give_up_loading();
        self.loader.start(wanted, self.selection.slot, self.instance.slots());
    }

    /// At whatever step it is.
    pub(in crate::model) fn give_up_loading(&mut self) {
        self.loader.cancel();
        (self.awaited, self.describe_dialog) = (None, None);
        if self.guard.held_edit().is_none() {
            self.guard.take();
        }
    }

    fn load_first(&mut self, candidates: Vec<Origin>) {
        let Some(first) = candidates.first() else { return };
        self.browser.reveal(first.clone());
        self.start_loading(Wanted::Response(candidates));
    }

    fn receive(&mut self, order: Order, found: Option<Found>, failures: Vec<(Origin, OpenError)>) {
        let faulty = failures
            .iter()
            .filter(|(_, error)| error.question().is_none() && error.doubt().is_none());
        self.browser.failed.extend(faulty.map(|(origin, _)| origin.clone()));
        let Some(found) = found else {
            self.stand_on_response();
            let Some((origin, error)) = failures.into_iter().next() else { return };
            if let (Origin::File(path), Some(doubt)) = (&origin, error.doubt()) {
                self.describe_dialog = Some(DescribeDialog::for_doubt(path.clone(), doubt.clone()));
            } else if let (Origin::File(path), Some(question)) = (origin, error.question()) {
                let (last, rate) = (self.selection.raw_options, self.rate());
                self.describe_dialog =
                    Some(DescribeDialog::for_question(path, question, last, rate));
            } else {
                self.notices.post(Severity::Error, error);
            }
            return;
        };
        if let Some((_, first)) = failures.first() {
            let others = failures.len() - 1;
            let others = if others > 0 { format!(", and {others} more") } else { String::new() };
            self.notices.post(Severity::News, format!("Skipped {first}{others}"));
        }
        self.propose(Proposal::Response(order, found));
    }
}
