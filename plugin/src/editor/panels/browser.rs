//! The list of responses. Only the rows in sight are laid out, however many there are.

use std::path::Path;

use egui::{Align2, Id, Key, Rect, Role, ScrollArea, Sense, Ui, UiBuilder, WidgetInfo, vec2};

use crate::editor::model::{Entry, Model, Shelf, Target};
use crate::editor::theme::*;
use crate::editor::widgets::text::Text;
use crate::editor::widgets::{Cut, Icon, button, field, icon_button, panel, tabs};

const SHELVES: [(Shelf, &str); 3] =
    [(Shelf::BuiltIn, "Built-in"), (Shelf::Files, "Files"), (Shelf::Favourites, "Favourites")];
const ONE_LINE: f32 = 26.0;
const TWO_LINES: f32 = 38.0;

pub fn show(ui: &mut Ui, rect: Rect, model: &mut Model) {
    panel(ui.painter(), rect);
    let mut rest = rect.shrink(GAP);
    if let Some(shelf) = tabs(ui, rest.cut_top(ROW + 2.0), &SHELVES, model.library.shelf()) {
        model.library.show_shelf(shelf);
    }
    rest.cut_top(GAP);

    let mut row = rest.cut_top(ROW);
    let open = button(ui, row.cut_right(62.0), "Open…");
    if open.on_hover_text("Choose a file in the system's dialog").clicked() {
        model.ask_for_response();
    }
    row.cut_right(6.0);
    search(ui, row, model);
    rest.cut_top(6.0);

    if model.library.shelf() == Shelf::Files {
        place(ui, rest.cut_top(ROW), model);
        ui.painter().hline(rest.x_range(), rest.top() + 2.0, (1.0, EDGE));
        rest.cut_top(6.0);
    }
    if model.library.entries().is_empty() {
        let text = Text::new(emptiness(model), body(), FAINT).rows(5).align(Align2::LEFT_TOP);
        text.show(ui, rest.shrink(GAP));
    } else {
        list(&mut ui.new_child(UiBuilder::new().max_rect(rest)), model);
    }
}

fn search(ui: &mut Ui, rect: Rect, model: &mut Model) {
    let mut inner = rect;
    let (icon, clear) = (inner.cut_left(26.0), inner.cut_right(22.0));
    let mut text = model.library.search().to_owned();
    let response = field(ui, rect, inner, "Search", &mut text)
        .on_hover_text("Searches this list and the folders in it. A whole path opens with Enter.");
    Icon::Search.paint(ui.painter(), icon.center() + vec2(1.0, 0.0), FAINT);
    let clear = clear.shrink2(vec2(0.0, 3.0)).translate(vec2(-2.0, 0.0));
    if !text.is_empty() && icon_button(ui, clear, Icon::Close, "Clear the search").clicked() {
        text.clear();
    }
    if text != model.library.search() {
        model.library.set_search(text);
    }
    if response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
        match model.library.typed_path() {
            Some(path) => {
                model.library.set_search(String::new());
                model.open(path);
            }
            None if model.library.search().is_empty() => {}
            None => model.step(true),
        }
    }
}

/// The folder's name, and the ways out of it.
fn place(ui: &Ui, mut rect: Rect, model: &mut Model) {
    let folder = model.library.folder().to_owned();
    if icon_button(ui, rect.cut_left(ROW), Icon::Up, "Parent folder").clicked()
        && let Some(parent) = folder.parent()
    {
        model.library.go_to(parent.to_owned());
    }
    if icon_button(ui, rect.cut_right(ROW), Icon::Home, "Home folder").clicked() {
        model.library.go_home();
    }
    let name = folder.file_name().map_or(folder.as_path(), Path::new).to_string_lossy();
    Text::new(&name, strong(12.5), TEXT).show(ui, rect);
}

fn emptiness(model: &Model) -> &str {
    let library = &model.library;
    match (&library.fault, library.shelf()) {
        (Some(fault), _) => fault,
        _ if library.is_busy() => "",
        _ if !library.search().is_empty() => "Nothing matches.",
        (_, Shelf::Favourites) => "Click the star beside a response to keep it here.",
        _ => "No audio files or folders here.",
    }
}

fn list(ui: &mut Ui, model: &mut Model) {
    let library = &mut model.library;
    let detailed = library.shelf() != Shelf::Files || !library.search().is_empty();
    let height = if detailed { TWO_LINES } else { ONE_LINE };
    let scroll_to = std::mem::take(&mut library.wants_scroll).then(|| {
        let is_current =
            |it: &Entry| it.source().is_some() && it.source() == library.current.as_ref();
        library.entries().iter().position(is_current).unwrap_or(0)
    });
    let count = library.entries().len();

    let area = ScrollArea::vertical().id_salt("responses").auto_shrink(false).animated(false);
    area.show_viewport(ui, |ui, sight| {
        ui.set_height(height * count as f32);
        let scroll_bar = if height * count as f32 > sight.height() { GAP } else { 0.0 };
        let (origin, size) = (ui.max_rect().min, vec2(ui.max_rect().width() - scroll_bar, height));
        let rect =
            |index: usize| Rect::from_min_size(origin + vec2(0.0, height * index as f32), size);
        if let Some(index) = scroll_to {
            ui.scroll_to_rect(rect(index), None);
        }
        let rows = (sight.top() / height) as usize..(sight.bottom() / height) as usize + 1;
        let entries = model.library.entries().iter().skip(rows.start).take(rows.len());
        for (index, entry) in rows.zip(entries.cloned().collect::<Vec<_>>()) {
            row(ui, rect(index), entry, model);
        }
    });
}

fn row(ui: &Ui, mut rect: Rect, entry: Entry, model: &mut Model) {
    let id = Id::unique(("entry", &entry.target));
    let response = ui.interact(rect, id, Sense::CLICK);
    let source = entry.source();
    let is_current = source.is_some() && source == model.library.current.as_ref();
    let has_failed = source.is_some_and(|source| model.library.failed.contains(source));
    response.widget_info(|| WidgetInfo::selected(Role::ListItem, true, is_current, &entry.name));

    let (painter, hovered) = (ui.painter(), response.contains_pointer());
    if is_current || hovered {
        let fill = if is_current { tint(PANEL, ACCENT, 0.15) } else { RAISED };
        painter.rect_filled(rect.shrink2(vec2(0.0, 1.0)), RADIUS, fill);
    }
    let (icon, icon_colour, ink) = match (source, has_failed, is_current) {
        (None, ..) => (Icon::Folder, MUTED, TEXT),
        (_, true, _) => (Icon::Alert, FAINT, FAINT),
        (_, _, true) => (Icon::Wave, ACCENT, ACCENT),
        _ => (Icon::Wave, FAINT, TEXT),
    };
    icon.paint(painter, rect.cut_left(ROW).center(), icon_colour);

    let mut name_rect = rect.with_max_x(rect.right() - 2.0);
    if let Some(source) = source {
        let is_favourite = model.library.is_favourite(source);
        if is_favourite || hovered || is_current {
            let star = name_rect.cut_right(ROW).with_max_y(rect.top() + ONE_LINE);
            let button = ui.interact(star, id.with("star"), Sense::CLICK);
            let name = format!("Favourite: {}", entry.name);
            button.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_favourite, &name));
            let (icon, colour) = match is_favourite {
                true => (Icon::FilledStar, AMBER),
                false => (Icon::Star, if button.hovered() { AMBER } else { FAINT }),
            };
            icon.paint(painter, star.center(), colour);
            if button.clicked() {
                model.library.toggle_favourite(source);
            }
        }
    }
    if rect.height() > ONE_LINE + 1.0 {
        let detail = name_rect.cut_bottom(TWO_LINES - 20.0).with_max_x(rect.right() - 4.0);
        Text::new(&entry.detail, small(), MUTED).align(Align2::LEFT_TOP).paint(painter, detail);
        name_rect.cut_top(4.0);
    }
    let name = Text::new(&entry.name, body(), ink);
    name.paint(painter, name_rect);
    if response.hovered() && name.layout(painter, name_rect.width()).elided {
        response.clone().on_hover_text(&entry.name);
    }

    match entry.target {
        _ if !response.clicked() => {}
        Target::Folder(folder) => model.library.go_to(folder),
        Target::Response(source) => model.load(source),
    }
}
