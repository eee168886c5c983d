//! From the pointer and its wheel to a position on a control.

use egui::{Event, Id, MouseWheelUnit, PointerButton, Pos2, Rect, Response, Vec2, pos2, vec2};
use overhall_reverb::settings::Setting;

use crate::model::sound::edits::Edits;

/// How much Shift slows the mouse.
pub const FINE: f32 = 0.1;
/// A touchpad's scrolling that counts as one notch, in points.
const POINTS_PER_NOTCH: f32 = 24.0;

#[derive(Clone, Copy)]
struct Drag {
    widget: Id,
    pointer: Pos2,
    /// Unrounded, so that slow movements add up.
    position: Pos2,
}

/// Follows a drag on `widget`, which stands at `position` from 0 to 1 and moves by `gain` for each
/// point. Returns its new position, for the caller to pass to [`Edits::move_held`] as a value.
pub fn follow(
    edits: &mut Edits,
    widget: &Response,
    setting: Setting,
    position: f32,
    gain: Vec2,
) -> Option<f32> {
    let step = |moved: Vec2| vec2(moved.dot(gain), 0.0);
    follow_both_ways(edits, widget, &[setting], pos2(position, 0.0), step).map(|it| it.x)
}

/// As [`follow`], in a square from 0 to 1. `step` says how far a movement of the pointer goes there.
pub fn follow_both_ways(
    edits: &mut Edits,
    widget: &Response,
    settings: &[Setting],
    position: Pos2,
    step: impl Fn(Vec2) -> Vec2,
) -> Option<Pos2> {
    let (origin, pointer, fine, is_down) = widget.ctx.input(|input| {
        let (pointer, fine) = (&input.pointer, input.modifiers.shift);
        // If something else ended the gesture, a new one goes on from where the pointer is.
        let origin =
            if pointer.primary_pressed() { pointer.press_origin() } else { pointer.latest_pos() };
        (origin, pointer.latest_pos(), fine, pointer.button_down(PointerButton::Primary))
    });
    let memory = Id::unique("drag");
    let drag = widget.ctx.data(|data| data.get_temp::<Drag>(memory));
    let mut drag = match drag.filter(|it| it.widget == widget.id && edits.is_holding()) {
        Some(drag) => drag,
        None if is_down && widget.is_pointer_button_down_on() => {
            let drag = Drag { widget: widget.id, pointer: origin?, position };
            edits.hold(settings);
            drag
        }
        None => return None,
    };
    let pointer = pointer.unwrap_or(drag.pointer);
    let moved = step(pointer - std::mem::replace(&mut drag.pointer, pointer));
    let square = Rect::from_min_size(Pos2::ZERO, Vec2::ONE);
    drag.position = square.clamp(drag.position + moved * if fine { FINE } else { 1.0 });
    widget.ctx.data_mut(|data| data.insert_temp(memory, drag));
    (moved != Vec2::ZERO).then_some(drag.position)
}

/// How far the wheel has turned over `widget`. Some systems turn it sideways under Shift.
pub fn notches(widget: &Response) -> f32 {
    let turned = |event: &Event| match event {
        Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => {
            (delta.x + delta.y) / POINTS_PER_NOTCH
        }
        Event::MouseWheel { delta, .. } => delta.x + delta.y,
        _ => 0.0,
    };
    if widget.hovered() { widget.ctx.input(|it| it.events.iter().map(turned).sum()) } else { 0.0 }
}
