//! What the chosen slot's file is taken for, and the user's ways to say otherwise.

use overhall_files::load::{self, Choice, Note, Options};
use overhall_reverb::response::{Reading, Source};
use overhall_reverb::settings::Layout;

use super::describe_dialog::DescribeDialog;
use super::loader::Wanted;
use super::provenance::Provenance;
use crate::model::browse::origin::Origin;
use crate::model::state::Model;

/// A way to take a file that needs the user to type something.
#[derive(Clone, Copy, PartialEq)]
pub enum Description {
    Matrix,
    Raw,
    Rate,
}

impl Model {
    /// What was decided about the file, unless the Layout parameter overrules it.
    pub fn note(&self) -> Option<&Note> {
        let is_heard = self.edits.settings().layout() == Layout::Auto;
        self.provenance()?.note.as_ref().filter(|_| is_heard)
    }

    pub fn dismiss_note(&mut self) {
        self.selection.provenances[self.selection.slot as usize].note = None;
    }

    /// What the file can be taken for.
    pub fn choices(&self) -> Vec<Choice> {
        let Some(response) = self.response().filter(|_| !self.is_a_description()) else {
            return Vec::new();
        };
        let mut choices = vec![Choice::Auto];
        choices.extend(response.other_files().next().map(|_| Choice::Alone));
        match response.read(Layout::Auto).0 {
            _ if response.partner.is_some() => {}
            Reading::Sources { .. } => {}
            Reading::Matrix { outputs, .. } => choices.extend(Choice::fitting(outputs)),
            _ => choices.extend(Choice::fitting(response.channels.len())),
        }
        choices
    }

    /// The user's own choice; `None` if that was a number of inputs.
    pub fn choice(&self) -> Option<Choice> {
        let Options { choice, inputs, .. } = self.provenance()?.options;
        Some(choice).filter(|_| inputs.is_none() && self.edits.settings().layout() == Layout::Auto)
    }

    pub fn descriptions(&self) -> Vec<Description> {
        let Some(response) = self.response().filter(|_| !self.is_a_description()) else {
            return Vec::new();
        };
        let is_file = matches!(Origin::of(response), Some(Origin::File(_)));
        let all = [
            (Description::Matrix, response.space.is_none()),
            (Description::Raw, is_file && response.source == Source::Raw),
            (Description::Rate, is_file && response.source == Source::List),
        ];
        all.into_iter().filter_map(|(it, is_offered)| is_offered.then_some(it)).collect()
    }

    pub fn take_for(&mut self, choice: Choice) {
        let Some(response) = self.response().cloned() else { return };
        let options = Options { choice, inputs: None, ..self.options() };
        self.start_loading(Wanted::Again(response, options));
    }

    pub fn ask_for(&mut self, description: Description) {
        let Some(response) = self.response().cloned() else { return };
        let (options, rate) = (self.options(), response.rate.unwrap_or(self.rate()));
        self.describe_dialog = match (description, Origin::of(&response)) {
            (Description::Matrix, _) => {
                let inputs = match response.reading {
                    Some(Reading::Matrix { inputs, .. }) => inputs,
                    _ => self.format().inputs(),
                };
                Some(DescribeDialog::for_matrix(response, options, inputs))
            }
            (Description::Raw, Some(Origin::File(path))) => {
                Some(DescribeDialog::for_raw(path, options, rate))
            }
            (Description::Rate, Some(Origin::File(path))) => {
                Some(DescribeDialog::for_list(path, options, rate))
            }
            _ => None,
        };
    }

    /// Loads with the answers in the dialog, if they are sound.
    pub fn answer(&mut self) {
        if let Some(Ok(options)) = self.describe_dialog.as_ref().map(DescribeDialog::options)
            && let Some(dialog) = self.describe_dialog.take()
        {
            if dialog.format.is_some() {
                self.selection.raw_options = options.file;
            }
            self.start_loading(dialog.wanted(options));
        }
    }

    /// Such a file says itself what each of its channels is.
    pub fn is_a_description(&self) -> bool {
        self.response().is_some_and(|it| load::is_description(it))
    }

    fn provenance(&self) -> Option<&Provenance> {
        let provenance = &self.selection.provenances[self.selection.slot as usize];
        provenance.is_of(self.response()?).then_some(provenance)
    }

    fn options(&self) -> Options {
        self.provenance().map(|it| it.options).unwrap_or_default()
    }
}
