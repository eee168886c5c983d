//! Decay and Length each have one control, which shows the setting of the unit that is in force.

use egui::{Rect, Ui, pos2};
use overhall_reverb::settings::Setting::{self, *};

use super::button::clickable;
use super::icon::Icon;
use super::{menu, readout};
use crate::model::sound::edits::Edits;
use crate::view::theme::{FAINT, TEXT};

const QUARTER_NOTE: &str = "1/4";
/// For a response that has no time of its own to start from.
const USUAL_S: f32 = 1.0;

/// Makes the control's name a menu. A change to seconds starts from `heard_s`, so little changes.
pub fn choose(ui: &Ui, name: Rect, shown: Setting, heard_s: Option<f32>, edits: &mut Edits) {
    let units = shown.units();
    let help = match units[0] {
        Decay => "Sets the decay in percent or in seconds",
        _ => "Sets the length in percent, in seconds or as a note",
    };
    let label = format!("{} unit", units[0].spec().name);
    let response = clickable(ui, name.with_max_x(name.right() + 12.0), &label, help);
    let colour = if response.hovered() { TEXT } else { FAINT };
    Icon::Down.paint(ui.painter(), pos2(name.right() + 7.0, name.center().y + 0.5), colour);
    menu::show(&response, 112.0, |ui| {
        for (&unit, text) in units.iter().zip(["Percent", "Seconds", "Note"]) {
            if menu::item(ui, text, unit == shown).clicked() && unit != shown {
                let seconds = heard_s.unwrap_or(USUAL_S);
                let value = match unit {
                    DecayTime => readout::rounded(unit, seconds, false),
                    LengthTime => readout::rounded(unit, 1e3 * seconds, false),
                    LengthSync => unit.parse(QUARTER_NOTE).unwrap_or_default(),
                    _ => edits.get(unit),
                };
                edits.set_in_force(unit, value);
            }
        }
    });
}

/// What typed text asks for. Its unit may be another than the one that is `shown`.
pub fn read(shown: Setting, typed: &str) -> Option<(Setting, f32)> {
    // A note's control shows its time, so that is what a bare number means there.
    let first = if shown == LengthSync { LengthTime } else { shown };
    let mut units = std::iter::once(first).chain(shown.units().iter().copied());
    units.find_map(|unit| Some((unit, unit.parse(typed)?)))
}
