//! baseview hooks the thread's message queue, and takes every key message for its window before
//! the host can see it. A hook of ours comes first, and posts the unused ones to the host just as
//! they are, so that Shift, punctuation and every keyboard layout work as in the host's own windows.
//!
//! baseview also takes them before they are turned into text, which dead keys and input methods
//! need. While the user types, our hook does that.

use std::cell::Cell;
use std::ptr::null_mut;

use baseview::WindowContext;
use windows_sys::Win32::Foundation::{HANDLE, HWND, LPARAM, LRESULT, WPARAM};
use windows_sys::Win32::System::Threading::GetCurrentThreadId;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{
    GetKeyState, VK_BACK, VK_CONTROL, VK_DOWN, VK_ESCAPE, VK_LEFT, VK_MENU, VK_SHIFT, VK_Y, VK_Z,
};
use windows_sys::Win32::UI::WindowsAndMessaging::{
    CallNextHookEx, DispatchMessageW, GetParent, GetPropW, HC_ACTION, HHOOK, MSG, PM_REMOVE,
    PostMessageW, RemovePropW, SetPropW, SetWindowsHookExW, TranslateMessage, UnhookWindowsHookEx,
    WH_GETMESSAGE, WM_KEYDOWN, WM_KEYUP, WM_NULL, WM_SYSKEYDOWN, WM_SYSKEYUP,
};
use windows_sys::core::{PCWSTR, w};

use super::handle;
use crate::view::keys::{KeyKind, Keys};

/// The window's property by which the hook knows it: a place in [`KEPT`], counted from one.
const PROPERTY: PCWSTR = w!("Overhall.KeptKeys");
const KEPT: [Keys; 5] =
    [Keys::None, Keys::Arrows, Keys::ArrowsAndUndo, Keys::ArrowsAndEscape, Keys::All];

thread_local! {
    /// The virtual keys whose press went to the host, as their release must too.
    static PASSED_ON: [Cell<bool>; 256] = const { [const { Cell::new(false) }; 256] };
}

pub struct Keyboard {
    editor: HWND,
    hook: HHOOK,
}

impl Keyboard {
    /// To be called after baseview has set its hook, since the latest hook is asked first.
    pub fn new(window: &WindowContext) -> Option<Self> {
        let editor = handle::of(window)?;
        // SAFETY: the hook is for this thread, and is removed before our code can be unloaded.
        let hook = unsafe {
            SetWindowsHookExW(WH_GETMESSAGE, Some(hook), null_mut(), GetCurrentThreadId())
        };
        (!hook.is_null()).then(|| Self { editor, hook })
    }

    /// From now on, these keys are the editor's.
    pub fn keep(&self, keys: Keys) {
        let place = KEPT.iter().position(|&each| each == keys).map_or(0, |index| index + 1);
        // SAFETY: the value is only ever read as a number.
        unsafe { SetPropW(self.editor, PROPERTY, place as HANDLE) };
    }

    /// The hook has done this already.
    pub fn pass_on(&self) {}
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        // SAFETY: both were set by us, and the system checks the handles.
        unsafe {
            RemovePropW(self.editor, PROPERTY);
            UnhookWindowsHookEx(self.hook);
        }
    }
}

unsafe extern "system" fn hook(code: i32, removal: WPARAM, message: LPARAM) -> LRESULT {
    // SAFETY: with this code, the last argument points to a message that a hook may change. Key
    // messages carry no pointers.
    unsafe {
        if code == HC_ACTION as i32
            && removal & PM_REMOVE as usize != 0
            && let Some(message) = (message as *mut MSG).as_mut()
            && let Some(kept) = kept_by_its_editor(message)
        {
            let host = GetParent(message.hwnd);
            if !host.is_null() && is_for_the_host(message, kept) {
                PostMessageW(host, message.message, message.wParam, message.lParam);
                message.message = WM_NULL;
            } else if kept == Keys::All && is_text(message) {
                TranslateMessage(message);
                DispatchMessageW(message);
                message.message = WM_NULL;
            }
        }
        CallNextHookEx(null_mut(), code, removal, message)
    }
}

/// `None` unless this is a key message for an editor.
fn kept_by_its_editor(message: &MSG) -> Option<Keys> {
    if !matches!(message.message, WM_KEYDOWN | WM_SYSKEYDOWN | WM_KEYUP | WM_SYSKEYUP) {
        return None;
    }
    // SAFETY: the system checks the handle.
    let place = unsafe { GetPropW(message.hwnd, PROPERTY) } as usize;
    KEPT.get(place.wrapping_sub(1)).copied()
}

/// As text, Ctrl+Backspace would be a DEL character instead of a key.
fn is_text(message: &MSG) -> bool {
    message.message == WM_KEYDOWN && message.wParam != usize::from(VK_BACK)
}

fn is_for_the_host(message: &MSG, kept: Keys) -> bool {
    let is_press = matches!(message.message, WM_KEYDOWN | WM_SYSKEYDOWN);
    let key = message.wParam as u8;
    // SAFETY: this only reads the thread's state.
    let is_held = |modifier: u16| unsafe { GetKeyState(modifier.into()) } < 0;
    let kind = match key.into() {
        VK_LEFT..=VK_DOWN => KeyKind::Arrow,
        VK_ESCAPE => KeyKind::Escape,
        VK_Y | VK_Z if is_held(VK_CONTROL) => KeyKind::Undo,
        _ => KeyKind::Other,
    };
    let is_modified = [VK_SHIFT, VK_CONTROL, VK_MENU].into_iter().any(is_held);
    let passes = is_press && !kept.include(kind, is_modified);
    let passed = PASSED_ON.with(|keys| keys[usize::from(key)].replace(passes));
    if is_press { passes } else { passed }
}
