//! The star that makes a response or a preset a favourite.

use egui::{Id, Rect, Role, Sense, Ui, WidgetInfo};

use crate::model::browse::origin::Origin;
use crate::model::state::Model;
use crate::view::theme::{AMBER, FAINT, ROW};
use crate::view::widgets::button::explained;
use crate::view::widgets::cut::Cut;
use crate::view::widgets::icon::Icon;

/// Takes the right end of `line`, if it is a favourite or `is_offered`.
pub fn show(ui: &Ui, line: &mut Rect, origin: &Origin, is_offered: bool, model: &mut Model) {
    let is_favourite = model.is_favourite(origin);
    if !is_favourite && !is_offered {
        return;
    }
    let rect = line.cut_right(ROW).with_max_y(line.bottom().min(line.top() + 26.0));
    let button = ui.interact(rect, Id::unique(("star", origin, ui.layer_id())), Sense::CLICK);
    let name = format!("Favourite: {}", origin.name());
    button.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_favourite, &name));
    let (icon, colour) = match is_favourite {
        true => (Icon::FilledStar, AMBER),
        false => (Icon::Star, if button.hovered() { AMBER } else { FAINT }),
    };
    icon.paint(ui.painter(), rect.center(), colour);
    if explained(button, "Keeps this among your favourites").clicked() {
        model.toggle_favourite(origin);
    }
}
