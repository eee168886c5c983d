//! Asks before a response plays that would raise the level a great deal, or replace a crossover.

use egui::{Align2, Ui, vec2};
use overhall_reverb::settings::Setting;

use crate::model::sound::applying::Verdict;
use crate::model::sound::loudness::Danger;
use crate::model::state::Model;
use crate::view::theme::*;
use crate::view::widgets::button::{button, primary_button};
use crate::view::widgets::cut::Cut;
use crate::view::widgets::dialog;
use crate::view::widgets::text::Text;

const TITLE: &str = "This would be very loud";

pub fn show(ui: &Ui, model: &mut Model) {
    if model.guard.ends_crossover() {
        return crossover(ui, model);
    }
    let Some(Danger { name, gain_db }) = model.guard.danger() else { return };
    let by = if gain_db.is_finite() { format!("up to {gain_db:.0} dB") } else { "a lot".into() };
    let warning = format!(
        "With Normalize off, the level rises by {by}. That can harm your hearing and your \
         speakers. Nothing has changed yet."
    );
    let normalize = ("Normalize it", "Goes on, with Normalize set to Peak", Verdict::Normalize);
    let (safe, refusal) = match model.guard.held_edit() {
        Some((Setting::Normalize, _)) => {
            (("Keep Normalize on", "Changes nothing", Verdict::Cancel), None)
        }
        Some(_) => (normalize, Some("Leave it")),
        None => (normalize, Some("Do not load")),
    };

    let mut verdict = None;
    let is_closed = dialog::show(ui, TITLE, vec2(420.0, 146.0), |ui, mut rest| {
        let mut buttons = rest.cut_bottom(ROW + 2.0);
        Text::new(name, strong(12.5), AMBER).align(Align2::LEFT_TOP).show(ui, rest.cut_top(22.0));
        Text::new(&warning, body(), TEXT).rows(3).align(Align2::LEFT_TOP).show(ui, rest);

        if primary_button(ui, buttons.cut_right(140.0), safe.0, safe.1).clicked() {
            verdict = Some(safe.2);
        }
        buttons.cut_right(GAP);
        if let Some(refusal) = refusal
            && button(ui, buttons.cut_right(100.0), refusal, "Changes nothing").clicked()
        {
            verdict = Some(Verdict::Cancel);
        }
        let place = buttons.cut_left(112.0);
        if button(ui, place, "Play it anyway", "Turn your speakers down first").clicked() {
            verdict = Some(Verdict::Play);
        }
    });
    if let Some(verdict) = verdict.or(is_closed.then_some(Verdict::Cancel)) {
        model.settle_loudness(verdict);
    }
}

fn crossover(ui: &Ui, model: &mut Model) {
    let warning = "Without the crossover, each output could get the full range. \
                   That can destroy a tweeter. Nothing has changed yet.";
    let mut verdict = None;
    let is_closed =
        dialog::show(ui, "Replace the crossover?", vec2(420.0, 110.0), |ui, mut rest| {
            let mut buttons = rest.cut_bottom(ROW + 2.0);
            Text::new(warning, body(), TEXT).rows(3).align(Align2::LEFT_TOP).show(ui, rest);
            let place = buttons.cut_right(156.0);
            if primary_button(ui, place, "Keep the crossover", "Changes nothing").clicked() {
                verdict = Some(Verdict::Cancel);
            }
            let place = buttons.cut_left(112.0);
            if button(ui, place, "Replace it", "Turn your amplifiers off first").clicked() {
                verdict = Some(Verdict::Play);
            }
        });
    if let Some(verdict) = verdict.or(is_closed.then_some(Verdict::Cancel)) {
        model.settle_loudness(verdict);
    }
}
