//! A handle for each filter in the frequency plot: across for its frequency, up for its gain, and
//! the wheel for its slope or its Q.

use egui::{
    Align2, CursorIcon, FontId, Id, Rangef, Rect, Sense, Ui, Vec2, WidgetInfo, lerp, pos2, remap,
    vec2,
};
use overhall_reverb::settings::Setting::{self, *};

use super::axes;
use crate::model::sound::edits::Edits;
use crate::view::theme::{self, AMBER, WELL};
use crate::view::widgets::button::explained;
use crate::view::widgets::control::turn_by_wheel;
use crate::view::widgets::{drag, readout};

const RADIUS: f32 = 7.5;
/// Where a cut's handle sits, which is the level at its corner.
const CORNER_DB: f32 = -3.0;

struct Filter {
    name: &'static str,
    letter: &'static str,
    frequency: Setting,
    gain: Option<Setting>,
    wheel: Option<Setting>,
    help: &'static str,
}

const CUT: &str = "Drag for the frequency, turn the wheel for the slope";
const SHELF: &str = "Drag for the shelf's frequency and gain";
const BELL: &str = "Drag for the bell's frequency and gain, turn the wheel for its Q";

#[rustfmt::skip]
const FILTERS: [Filter; 6] = [
    Filter { name: "Low Cut", letter: "L", frequency: LowCut, gain: None, wheel: Some(LowSlope), help: CUT },
    Filter { name: "Bass", letter: "B", frequency: BassFreq, gain: Some(Bass), wheel: None, help: SHELF },
    Filter { name: "Bell 1", letter: "1", frequency: Eq1Freq, gain: Some(Eq1Gain), wheel: Some(Eq1Q), help: BELL },
    Filter { name: "Bell 2", letter: "2", frequency: Eq2Freq, gain: Some(Eq2Gain), wheel: Some(Eq2Q), help: BELL },
    Filter { name: "Treble", letter: "T", frequency: TrebleFreq, gain: Some(Treble), wheel: None, help: SHELF },
    Filter { name: "High Cut", letter: "H", frequency: HighCut, gain: None, wheel: Some(HighSlope), help: CUT },
];

/// True if the pointer is on one.
pub fn show(ui: &Ui, area: Rect, range_db: Rangef, edits: &mut Edits) -> bool {
    FILTERS.iter().filter(|filter| handle(ui, area, range_db, filter, edits)).count() > 0
}

/// Where the lowest handle sits.
pub fn lowest_db(edits: &Edits) -> f32 {
    FILTERS
        .iter()
        .filter_map(|filter| filter.gain)
        .map(|it| edits.get(it))
        .fold(CORNER_DB, f32::min)
}

fn handle(ui: &Ui, area: Rect, range_db: Rangef, filter: &Filter, edits: &mut Edits) -> bool {
    let gain_db = filter.gain.map_or(CORNER_DB, |gain| edits.get(gain));
    let along = axes::frequency_position(edits.get(filter.frequency));
    let centre = pos2(lerp(area.x_range(), along), axes::level_y(area, range_db, gain_db));
    let rect = Rect::from_center_size(centre, Vec2::splat(2.0 * RADIUS + 2.0));
    let response =
        ui.interact(rect, Id::unique(("filter", filter.frequency)), Sense::CLICK | Sense::DRAG);
    let name = format!("{} handle", filter.name);
    response.widget_info(|| WidgetInfo::slider(true, edits.get(filter.frequency).into(), &name));

    let bounds = |setting: Setting| {
        Rangef::from(setting.spec().kind.range().0..=setting.spec().kind.range().1)
    };
    let hertz = bounds(filter.frequency);
    let across =
        Rangef::new(axes::frequency_position(hertz.min), axes::frequency_position(hertz.max));
    let up = filter.gain.map_or(range_db, bounds);
    let position = pos2(remap(along, across, 0.0..=1.0), remap(gain_db, up, 0.0..=1.0));
    let step =
        |moved: Vec2| moved / area.size() * vec2(1.0 / across.span(), -range_db.span() / up.span());
    let dragged: Vec<_> = std::iter::once(filter.frequency).chain(filter.gain).collect();
    if let Some(to) = drag::follow_both_ways(edits, &response, &dragged, position, step) {
        let fine = ui.input(|input| input.modifiers.shift);
        let values = [axes::frequency_at(lerp(across, to.x)), lerp(up, to.y)];
        for (&setting, value) in dragged.iter().zip(values) {
            edits.move_held(setting, readout::rounded(setting, value, fine));
        }
    }
    filter.wheel.inspect(|&setting| turn_by_wheel(&response, setting, edits));
    let settings = || dragged.iter().copied().chain(filter.wheel);
    if response.double_clicked() {
        edits.change_settings(&Vec::from_iter(settings().map(|it| (it, it.spec().default))));
    }

    let is_in_use = !edits.settings().is_default(filter.gain.unwrap_or(filter.frequency));
    let hot = response.hovered() || response.dragged();
    let (fill, ink) =
        if hot || is_in_use { (AMBER, WELL) } else { (theme::tint(WELL, AMBER, 0.14), AMBER) };
    ui.painter().circle(centre, RADIUS, fill, (1.0, theme::tint(fill, AMBER, 0.45)));
    ui.painter().text(centre, Align2::CENTER_CENTER, filter.letter, FontId::proportional(9.5), ink);
    if hot {
        let values: Vec<_> = settings().map(|it| readout::setting(it, edits.get(it))).collect();
        let above = if centre.y - 32.0 < area.top() { -22.0 } else { 22.0 };
        let text = format!("{}   {}", filter.name, values.join("   "));
        axes::caption(ui.painter(), area, centre - vec2(0.0, above), &text);
    }
    explained(response.on_hover_and_drag_cursor(CursorIcon::Move), filter.help);
    hot
}
