//! The list of responses. Only the rows in sight are laid out, however many there are.

use std::path::Path;
use std::sync::Arc;

use egui::{
    Align2, Id, Key, Modifiers, Rect, Role, ScrollArea, Sense, Ui, UiBuilder, WidgetInfo, vec2,
};

use super::{library, star};
use crate::model::browse::browser::{SortKey, Sorting, Tab};
use crate::model::browse::figures::Figures;
use crate::model::browse::listing::{Entry, Target};
use crate::model::browse::origin::Origin;
use crate::model::file_request::FilePurpose;
use crate::model::preferences;
use crate::model::state::Model;
use crate::view::theme::*;
use crate::view::widgets::button::{button, clickable, explained, icon_button, tabs};
use crate::view::widgets::cut::Cut;
use crate::view::widgets::field::{field, has_keyboard};
use crate::view::widgets::icon::Icon;
use crate::view::widgets::paint::panel;
use crate::view::widgets::text::Text;
use crate::view::widgets::{menu, readout};

const TABS: [(Option<Tab>, &str, &str); 3] = [
    (Some(Tab::BuiltIn), "Built-in", "The spaces that come with Overhall"),
    (Some(Tab::Library), "Library", "Recordings of real places and devices, to download"),
    (Some(Tab::Files), "Files", "The responses in a folder of yours"),
];
const ICON_TABS: [(Tab, Icon, &str, &str); 2] = [
    (Tab::Recent, Icon::Clock, "Recent", "The responses and presets that you have chosen lately"),
    (Tab::Favourites, Icon::Star, "Favourites", "The responses and presets that you have starred"),
];
const SORT_KEYS: [(SortKey, &str); 4] = [
    (SortKey::Usual, "Usual order"),
    (SortKey::ReverbTime, "By reverb time"),
    (SortKey::Length, "By length"),
    (SortKey::Channels, "By channels"),
];
const HEIGHT: f32 = 39.0;

pub fn show(ui: &mut Ui, rect: Rect, model: &mut Model) {
    panel(ui.painter(), rect);
    let mut rest = rect.shrink(GAP);
    tab_row(ui, rest.cut_top(ROW + 2.0), model);
    rest.cut_top(GAP);

    let mut row = rest.cut_top(ROW);
    if button(ui, row.cut_right(58.0), "Open…", "Choose a file in the system's dialog").clicked()
    {
        model.ask_for_file(FilePurpose::OpenResponse);
    }
    row.cut_right(2.0);
    sort_menu(ui, row.cut_right(ROW), model);
    row.cut_right(2.0);
    search(ui, row, model);
    rest.cut_top(6.0);

    let browser = &model.browser;
    let (tab, is_plain) =
        (browser.tab(), !browser.is_searching() && browser.sorting() == Sorting::default());
    if tab == Tab::Files {
        place(ui, rest.cut_top(ROW), model);
        ui.painter().hline(rest.x_range(), rest.top() + 2.0, (1.0, EDGE));
        rest.cut_top(6.0);
    }
    if tab == Tab::Library && is_plain {
        library::show(ui, rest, model);
    } else if model.browser.entries().is_empty() {
        let text = Text::new(&emptiness(model), body(), FAINT).rows(5).align(Align2::LEFT_TOP);
        text.show(ui, rest.shrink(GAP));
    } else {
        list(&mut ui.new_child(UiBuilder::new().max_rect(rest)), model);
    }
}

/// None is lit during a search, which covers them all.
fn tab_row(ui: &Ui, mut rect: Rect, model: &mut Model) {
    let lit = Some(model.browser.tab()).filter(|_| !model.browser.is_searching());
    ui.painter().rect_filled(rect, RADIUS + 1.0, WELL);
    rect.cut_right(2.0);
    for (tab, icon, name, help) in ICON_TABS {
        let place = rect.cut_right(ROW).shrink2(vec2(0.0, 2.0));
        let response = clickable(ui, place, name, help);
        if lit == Some(tab) {
            ui.painter().rect_filled(place, RADIUS - 1.0, RAISED);
        }
        let colour = if lit == Some(tab) || response.hovered() { TEXT } else { MUTED };
        icon.paint(ui.painter(), place.center(), colour);
        if response.clicked() {
            model.show_tab(tab);
        }
    }
    if let Some(tab) = tabs(ui, rect, &TABS, lit).flatten() {
        model.show_tab(tab);
    }
}

fn sort_menu(ui: &Ui, rect: Rect, model: &mut Model) {
    let sorting = model.browser.sorting();
    let response =
        clickable(ui, rect, "Sort", "Sorts the list. The same choice again turns it round");
    if response.hovered() {
        ui.painter().rect_filled(rect, RADIUS, HOVERED);
    }
    let colour = if sorting == Sorting::default() { MUTED } else { ACCENT };
    Icon::Sort.paint(ui.painter(), rect.center(), colour);
    menu::show(&response, 140.0, |ui| {
        for (key, name) in SORT_KEYS {
            if menu::item(ui, name, key == sorting.key).clicked() {
                model.browser.sort_by(key);
            }
        }
    });
}

fn search(ui: &mut Ui, rect: Rect, model: &mut Model) {
    let mut inner = rect;
    let clear_width = if model.browser.search().is_empty() { 0.0 } else { 22.0 };
    let (icon, clear) = (inner.cut_left(26.0), inner.cut_right(clear_width));
    if has_keyboard(ui, "Search") {
        for (key, forwards) in [(Key::ArrowUp, false), (Key::ArrowDown, true)] {
            let presses = ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key));
            (0..presses).for_each(|_| model.step(forwards));
        }
    }
    let mut text = model.browser.search().to_owned();
    let response = field(ui, rect, inner, "Search", &mut text).on_hover_text(
        "Searches every list, your folder and the presets. A whole path opens with Enter.",
    );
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
        model.go_to(parent.to_owned());
    }
    if icon_button(ui, rect.cut_right(ROW), Icon::Home, "Home folder").clicked() {
        model.go_to(preferences::home());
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
        (_, Tab::Favourites) => "Click the star beside a response or a preset to keep it here.",
        (_, Tab::Recent) => "What you choose will show here.",
        _ => "No audio files or folders here.",
    };
    reason.to_owned()
}

fn list(ui: &mut Ui, model: &mut Model) {
    let browser = &mut model.browser;
    let scroll_to = std::mem::take(&mut browser.wants_scroll).then(|| {
        let is_current =
            |it: &Arc<Entry>| it.origin().is_some() && it.origin() == browser.current.as_ref();
        browser.entries().iter().position(is_current).unwrap_or(0)
    });
    let count = browser.entries().len();

    let area = ScrollArea::vertical().id_salt("responses").auto_shrink(false).animated(false);
    area.show_viewport(ui, |ui, sight| {
        ui.set_height(HEIGHT * count as f32);
        let scroll_bar = if HEIGHT * count as f32 > sight.height() { GAP } else { 0.0 };
        let (origin, size) = (ui.max_rect().min, vec2(ui.max_rect().width() - scroll_bar, HEIGHT));
        let rect =
            |index: usize| Rect::from_min_size(origin + vec2(0.0, HEIGHT * index as f32), size);
        if let Some(index) = scroll_to {
            ui.scroll_to_rect(rect(index), None);
        }
        let rows = (sight.top() / HEIGHT) as usize..(sight.bottom() / HEIGHT) as usize + 1;
        let entries = model.browser.entries().iter().skip(rows.start).take(rows.len());
        let entries: Vec<_> = entries.cloned().collect();
        model.browser.in_sight = rows.clone();
        for (index, entry) in rows.zip(entries) {
            row(ui, rect(index), &entry, model);
        }
    });
}

fn row(ui: &Ui, mut rect: Rect, entry: &Entry, model: &mut Model) {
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
    let icon = match entry.target {
        _ if has_failed => Icon::Alert,
        Target::Folder(_) => Icon::Folder,
        Target::Download(_) => Icon::Download,
        Target::Load(Origin::Preset(_)) => Icon::Sliders,
        Target::Load(_) => Icon::Wave,
    };
    let (icon_colour, ink) = match (has_failed, is_current) {
        (true, _) => (FAINT, FAINT),
        (_, true) => (ACCENT, ACCENT),
        _ => (FAINT, TEXT),
    };
    icon.paint(painter, rect.cut_left(ROW).center(), icon_colour);

    let mut line = rect.with_max_x(rect.right() - 4.0);
    if !matches!(entry.target, Target::Folder(_)) {
        let second = line.cut_bottom(HEIGHT - 20.0).with_max_y(line.bottom() + 14.0);
        match origin.and_then(|origin| model.browser.figures(origin)) {
            Some(measured) => figures(ui, second, measured),
            None => drop(Text::new(&entry.detail, small(), MUTED).paint(painter, second)),
        }
        line = line.translate(vec2(0.0, 2.0));
    }
    if let Some(origin) = origin {
        star::show(ui, &mut line, origin, hovered || is_current, model);
    }
    Text::new(&entry.name, body(), ink).keeping_ends(painter, line.width()).paint(painter, line);

    let response = match &entry.target {
        Target::Folder(_) => explained(response, &entry.name),
        _ => explained(response, &format!("{}: {}", entry.name, entry.detail)),
    };
    match &entry.target {
        _ if !response.clicked() => {}
        Target::Folder(folder) => model.go_to(folder.clone()),
        Target::Load(origin) => model.load(origin.clone()),
        Target::Download(index) => model.choose_recording(&model.installer.catalogue()[*index]),
    }
}

/// In columns, so that the eye can run down a list.
pub fn figures(ui: &Ui, mut line: Rect, figures: Figures) {
    let Figures { reverberation_s, seconds, channels } = figures;
    let reverberation = reverberation_s.map(|it| format!("RT {it:.2} s"));
    for (width, text, colour) in [
        (68.0, reverberation.unwrap_or("No tail".to_owned()), MUTED),
        (80.0, format!("{} long", readout::seconds(seconds.into())), FAINT),
        (40.0, format!("{channels} ch"), FAINT),
    ] {
        Text::new(&text, small(), colour).paint(ui.painter(), line.cut_left(width));
    }
}
