//! The list of responses. Only the rows in sight are laid out, however many there are.

use std::path::Path;

use egui::{Align2, Id, Key, Rect, Role, ScrollArea, Sense, Ui, UiBuilder, WidgetInfo, vec2};

use super::{library, star};
use crate::model::browse::browser::Tab;
use crate::model::browse::listing::{Entry, Target};
use crate::model::file_request::FilePurpose;
use crate::model::state::Model;
use crate::view::theme::*;
use crate::view::widgets::button::{button, icon_button, tabs};
use crate::view::widgets::cut::Cut;
use crate::view::widgets::field::field;
use crate::view::widgets::icon::Icon;
use crate::view::widgets::paint::panel;
use crate::view::widgets::text::Text;

const TABS: [(Tab, &str, &str); 4] = [
    (Tab::BuiltIn, "Built-in", "The spaces that come with Overhall"),
    (Tab::Library, "Library", "Recordings of real places and devices, to download"),
    (Tab::Files, "Files", "The responses in a folder of yours"),
    (Tab::Favourites, "Favourites", "The responses that you have starred"),
];
const ONE_LINE: f32 = 26.0;
const TWO_LINES: f32 = 38.0;

pub fn show(ui: &mut Ui, rect: Rect, model: &mut Model) {
    panel(ui.painter(), rect);
    let mut rest = rect.shrink(GAP);
    if let Some(tab) = tabs(ui, rest.cut_top(ROW + 2.0), &TABS, model.browser.tab()) {
        model.browser.show_tab(tab);
    }
    rest.cut_top(GAP);

    let mut row = rest.cut_top(ROW);
    if button(ui, row.cut_right(62.0), "Open…", "Choose a file in the system's dialog").clicked()
    {
        model.ask_for_file(FilePurpose::OpenResponse);
    }
    row.cut_right(6.0);
    search(ui, row, model);
    rest.cut_top(6.0);

    if model.browser.tab() == Tab::Files {
        place(ui, rest.cut_top(ROW), model);
        ui.painter().hline(rest.x_range(), rest.top() + 2.0, (1.0, EDGE));
        rest.cut_top(6.0);
    }
    if model.browser.tab() == Tab::Library {
        library::show(ui, rest, model);
    } else if model.browser.entries().is_empty() {
        let text = Text::new(&emptiness(model), body(), FAINT).rows(5).align(Align2::LEFT_TOP);
        text.show(ui, rest.shrink(GAP));
    } else {
        list(&mut ui.new_child(UiBuilder::new().max_rect(rest)), model);
    }
}

fn search(ui: &mut Ui, rect: Rect, model: &mut Model) {
    let mut inner = rect;
    let (icon, clear) = (inner.cut_left(26.0), inner.cut_right(22.0));
    let mut text = model.browser.search().to_owned();
    let response = field(ui, rect, inner, "Search", &mut text)
        .on_hover_text("Searches this list and the folders in it. A whole path opens with Enter.");
    Icon::Search.paint(ui.painter(), icon.center() + vec2(1.0, 0.0), FAINT);
    let clear = clear.shrink2(vec2(0.0, 3.0)).translate(vec2(-2.0, 0.0));
    if !text.is_empty() && icon_button(ui, clear, Icon::Close, "Clear the search").clicked() {
        text.clear();
    }
    if text != model.browser.search() {
        model.browser.set_search(text);
    }
    if response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
        match model.browser.typed_path() {
            Some(path) => {
                model.browser.set_search(String::new());
                model.open(path);
            }
            None if model.browser.search().is_empty() => {}
            None => model.step(true),
        }
    }
}

/// The folder's name, and the ways out of it.
fn place(ui: &Ui, mut rect: Rect, model: &mut Model) {
    let folder = model.browser.folder().to_owned();
    if icon_button(ui, rect.cut_left(ROW), Icon::Up, "Parent folder").clicked()
        && let Some(parent) = folder.parent()
    {
        model.browser.go_to(parent.to_owned());
    }
    if icon_button(ui, rect.cut_right(ROW), Icon::Home, "Home folder").clicked() {
        model.browser.go_home();
    }
    let name = folder.file_name().map_or(folder.as_path(), Path::new).to_string_lossy();
    Text::new(&name, strong(12.5), TEXT).show(ui, rect);
}

fn emptiness(model: &Model) -> String {
    let browser = &model.browser;
    let reason = match (&browser.list_error, browser.tab()) {
        (Some(error), _) => return error.to_string(),
        _ if browser.is_busy() => "",
        _ if !browser.search().is_empty() => "Nothing matches.",
        (_, Tab::Favourites) => "Click the star beside a response to keep it here.",
        _ => "No audio files or folders here.",
    };
    reason.to_owned()
}

fn list(ui: &mut Ui, model: &mut Model) {
    let browser = &mut model.browser;
    let detailed = browser.tab() != Tab::Files || !browser.search().is_empty();
    let height = if detailed { TWO_LINES } else { ONE_LINE };
    let scroll_to = std::mem::take(&mut browser.wants_scroll).then(|| {
        let is_current =
            |it: &Entry| it.origin().is_some() && it.origin() == browser.current.as_ref();
        browser.entries().iter().position(is_current).unwrap_or(0)
    });
    let count = browser.entries().len();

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
        let entries = model.browser.entries().iter().skip(rows.start).take(rows.len());
        for (index, entry) in rows.zip(entries.cloned().collect::<Vec<_>>()) {
            row(ui, rect(index), entry, model);
        }
    });
}

fn row(ui: &Ui, mut rect: Rect, entry: Entry, model: &mut Model) {
    let id = Id::unique(("entry", &entry.target));
    let response = ui.interact(rect, id, Sense::CLICK);
    let origin = entry.origin();
    let is_current = origin.is_some() && origin == model.browser.current.as_ref();
    let has_failed = origin.is_some_and(|origin| model.browser.failed.contains(origin));
    response.widget_info(|| WidgetInfo::selected(Role::ListItem, true, is_current, &entry.name));

    let (painter, hovered) = (ui.painter(), response.contains_pointer());
    if is_current || hovered {
        let fill = if is_current { tint(PANEL, ACCENT, 0.15) } else { RAISED };
        painter.rect_filled(rect.shrink2(vec2(0.0, 1.0)), RADIUS, fill);
    }
    let (icon, icon_colour, ink) = match (origin, has_failed, is_current) {
        (None, ..) => (Icon::Folder, MUTED, TEXT),
        (_, true, _) => (Icon::Alert, FAINT, FAINT),
        (_, _, true) => (Icon::Wave, ACCENT, ACCENT),
        _ => (Icon::Wave, FAINT, TEXT),
    };
    icon.paint(painter, rect.cut_left(ROW).center(), icon_colour);

    let mut name_rect = rect.with_max_x(rect.right() - 2.0);
    if let Some(origin) = origin {
        star::show(ui, &mut name_rect, origin, hovered || is_current, &mut model.browser);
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
        Target::Folder(folder) => model.browser.go_to(folder),
        Target::Response(origin) => model.load(origin),
    }
}
