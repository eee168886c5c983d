//! The time axis of the envelope, and the user's way along it.
//!
//! The shaped response is drawn where it was cut from, so times are those of the response before
//! Start and Length. Reverse mirrors them.

use egui::{Id, Rangef, Rect, Role, Sense, Ui, WidgetInfo, lerp, remap, vec2};
use overhall_reverb::settings::Setting;

use crate::model::plots::picture::Picture;
use crate::view::widgets::button::icon_button;
use crate::view::widgets::cut::Cut;
use crate::view::widgets::drag;
use crate::view::widgets::icon::Icon;

const FEWEST_FRAMES: f32 = 24.0;
const CLOSER_PER_NOTCH: f32 = 1.4;
const CLOSER_PER_CLICK: f32 = 4.0;
/// If what is heard ends before this share of the axis, the axis ends at so many times that.
const ZOOMS_UNDER: f32 = 0.4;
const SHOWN_TIMES: f32 = 1.5;

pub struct Timeline {
    pub area: Rect,
    /// In seconds, as the axis is labelled.
    pub sight: Rangef,
    pub whole_s: f32,
    reversed: bool,
}

impl Timeline {
    /// Lets the user change `sight`, which is `None` while it follows what is heard. The buttons
    /// are cut from `legend`.
    pub fn navigate(
        ui: &Ui,
        area: Rect,
        legend: &mut Rect,
        picture: &Picture,
        sight: &mut Option<Rangef>,
    ) -> Self {
        let whole_s = picture.whole.seconds.max(picture.shaped.seconds);
        let all = Rangef::new(0.0, whole_s.max(picture.original.seconds));
        let reversed = picture.settings().is_on(Setting::Reverse);
        let mut timeline = Self { area, sight: all, whole_s, reversed };
        let fitting = timeline.fitting(ui, picture, all);
        timeline.sight = sight.unwrap_or(fitting);

        let ground = ui.interact(area, Id::unique("timeline"), Sense::CLICK | Sense::DRAG);
        ground.widget_info(|| WidgetInfo::labeled(Role::Pane, true, "Timeline"));
        let mut closer = CLOSER_PER_NOTCH.powf(drag::notches(&ground));
        // The time that the zoom turns on, and how far along the axis it ends up.
        let before = timeline.sight;
        let mut along = ground.hover_pos().map_or(0.5, |it| remap(it.x, area.x_range(), 0.0..=1.0));
        let mut anchor = lerp(before, along);
        for (icon, name, factor) in [
            (Icon::Plus, "Zoom in", CLOSER_PER_CLICK),
            (Icon::Minus, "Zoom out", 1.0 / CLOSER_PER_CLICK),
        ] {
            if icon_button(ui, legend.cut_right(22.0).shrink2(vec2(0.0, 6.0)), icon, name).clicked()
            {
                closer = factor;
                // The loudest moment is where a response begins, so what leads up to it matters too.
                let loudest_s = timeline.shaped_from_s(picture) + picture.loudest_s;
                if before.contains(loudest_s) {
                    (anchor, along) = (loudest_s, 0.35);
                }
            }
        }
        legend.cut_right(10.0);

        // The second bound keeps a frame wider than the steps of an `f32` late in a long response.
        let least = (FEWEST_FRAMES / picture.rate()).max(anchor * 1e-4).min(all.max);
        let span = (before.span() / closer).clamp(least, all.max);
        let left = anchor - span * (along + ground.drag_delta().x / area.width());
        let left = left.clamp(0.0, all.max - span);
        if ground.double_clicked() {
            *sight = None;
        } else if sight.is_some() || closer != 1.0 || ground.drag_delta().x != 0.0 {
            let chosen = Rangef::new(left, left + span);
            *sight = (span < all.max || fitting != all).then_some(chosen);
        }
        timeline.sight = sight.unwrap_or(fitting);
        timeline
    }

    /// The part of the axis that shows what is heard. It stands still while something is dragged.
    fn fitting(&self, ui: &Ui, picture: &Picture, all: Rangef) -> Rangef {
        let (from_s, seconds) = (self.shaped_from_s(picture), picture.shaped.seconds);
        let end_s = if self.reversed { self.whole_s - from_s } else { from_s + seconds };
        let span = SHOWN_TIMES * end_s;
        let fitting = match end_s < ZOOMS_UNDER * all.max {
            true if self.reversed => {
                Some(Rangef::new((self.whole_s - span).max(0.0), self.whole_s))
            }
            true => Some(Rangef::new(0.0, span)),
            false => None,
        };
        let (id, is_dragging) = (Id::unique("fitting"), ui.ctx().dragged_id().is_some());
        ui.data_mut(|data| {
            let kept = data.get_temp(id).filter(|_| is_dragging);
            let part = kept.unwrap_or(fitting);
            data.insert_temp(id, part);
            part.unwrap_or(all)
        })
    }

    /// Where a time on the axis is.
    pub fn axis_x(&self, seconds: f32) -> f32 {
        lerp(self.area.x_range(), (seconds - self.sight.min) / self.sight.span())
    }

    /// Where a time in the response is.
    pub fn x(&self, seconds: f32) -> f32 {
        self.axis_x(self.mirrored(seconds))
    }

    /// The time on the axis of the shaped response's first frame.
    pub fn shaped_from_s(&self, picture: &Picture) -> f32 {
        let seconds = picture.shaped.seconds;
        let cut_s = (picture.settings().get(Setting::Start) / 1000.0).min(self.whole_s - seconds);
        self.mirrored(cut_s).min(self.mirrored(cut_s + seconds))
    }

    /// How far along the response a step to the right is.
    pub fn seconds_per_point(&self) -> f32 {
        self.sight.span() / self.area.width() * if self.reversed { -1.0 } else { 1.0 }
    }

    fn mirrored(&self, seconds: f32) -> f32 {
        let seconds = seconds.min(self.whole_s);
        if self.reversed { self.whole_s - seconds } else { seconds }
    }
}
