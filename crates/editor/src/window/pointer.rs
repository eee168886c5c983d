//! On macOS baseview gives a drag's position in the window's coordinates, which run upwards, and
//! follows the pointer only in the key window. So there the system is asked where the pointer is.

use baseview::MouseEvent;
use baseview::dpi::PhysicalPosition;

/// Puts a drag where `pointer` says. For a press or a wheel, returns the move that must come first.
pub fn locate(
    event: &mut MouseEvent,
    pointer: impl FnOnce() -> Option<PhysicalPosition<f64>>,
) -> Option<MouseEvent> {
    use MouseEvent::*;
    match event {
        DragEntered { position, .. }
        | DragMoved { position, .. }
        | DragDropped { position, .. } => {
            *position = pointer()?;
            None
        }
        &mut (ButtonPressed { modifiers, .. } | WheelScrolled { modifiers, .. }) => {
            Some(CursorMoved { position: pointer()?, modifiers })
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use baseview::{DropData, MouseButton};
    use egui::{Event, pos2};
    use keyboard_types::Modifiers;

    use super::*;
    use crate::window::input::Input;

    const POINTER: PhysicalPosition<f64> = PhysicalPosition::new(40.0, 700.0);

    #[test]
    fn the_first_click_lands_under_the_pointer() {
        let (mut input, modifiers) = (Input::default(), Modifiers::empty());
        input.mouse(&MouseEvent::CursorMoved { position: (5.0, 5.0).into(), modifiers });
        let mut click = MouseEvent::ButtonPressed { button: MouseButton::Left, modifiers };
        input.mouse(&locate(&mut click, || Some(POINTER)).unwrap());
        input.mouse(&click);
        let Some(Event::PointerButton { pos, .. }) = input.take(2.0).pop() else { panic!() };
        assert_eq!(pos, pos2(20.0, 350.0));
    }

    #[test]
    fn a_drop_is_moved_only_where_the_system_knows_better() {
        let upside_down = PhysicalPosition::new(40.0, 30.0);
        for (pointer, expected) in [(Some(POINTER), POINTER), (None, upside_down)] {
            let (modifiers, data) = (Modifiers::empty(), DropData::None);
            let mut drop = MouseEvent::DragDropped { position: upside_down, modifiers, data };
            assert!(locate(&mut drop, || pointer).is_none());
            assert!(
                matches!(drop, MouseEvent::DragDropped { position, .. } if position == expected)
            );
        }
    }
}
