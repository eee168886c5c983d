//! Which keys are the editor's. The rest belong to the host.

use egui::{EventFilter, Id, Popup, Rect, Role, Sense, Ui, WidgetInfo};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Keys {
    /// There is no editor to use them.
    #[default]
    None,
    Arrows,
    /// The pointer is over the editor, or there is no host.
    ArrowsAndUndo,
    /// A menu or a dialog is open.
    ArrowsAndEscape,
    /// Text is being typed.
    All,
}

#[derive(Clone, Copy)]
pub enum KeyKind {
    Arrow,
    Escape,
    /// Z or Y, with Control or on macOS Command.
    Undo,
    Other,
}

impl Keys {
    /// `is_modified` is for Shift, Control, Alt and Command.
    pub fn include(self, kind: KeyKind, is_modified: bool) -> bool {
        match (self, kind) {
            (Self::None, _) => false,
            (Self::All, _)
            | (Self::ArrowsAndEscape, KeyKind::Escape)
            | (Self::ArrowsAndUndo, KeyKind::Undo) => true,
            (_, KeyKind::Arrow) => !is_modified,
            _ => false,
        }
    }
}

/// Keeps egui's focus on the window itself while no field has it, or else Tab and the arrows would
/// move it into one. Returns the keys that the editor needs now.
pub fn hold_keyboard(ui: &Ui, has_host: bool) -> Keys {
    let window = Id::unique("keyboard");
    ui.interact(Rect::ZERO, window, Sense::focusable_noninteractive())
        .widget_info(|| WidgetInfo::labeled(Role::Pane, true, "Overhall"));
    let has_menu = Popup::is_any_open(ui.ctx()) || ui.memory(|it| it.top_modal_layer().is_some());
    let may_undo = !has_host || ui.input(|input| input.pointer.has_pointer());
    ui.memory_mut(|memory| match memory.focused() {
        Some(field) if field != window => Keys::All,
        focused => {
            if focused.is_none() {
                memory.request_focus(window);
            }
            let all = EventFilter {
                tab: true,
                horizontal_arrows: true,
                vertical_arrows: true,
                escape: true,
            };
            memory.set_focus_lock_filter(window, all);
            // The filter holds only from the second frame, and an arrow before that would move
            // the focus into the search field.
            memory.move_focus(egui::FocusDirection::None);
            match (has_menu, may_undo) {
                (true, _) => Keys::ArrowsAndEscape,
                (_, true) => Keys::ArrowsAndUndo,
                _ => Keys::Arrows,
            }
        }
    })
}
