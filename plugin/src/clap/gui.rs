//! The editor, in a CLAP host's window.

use std::ffi::{CStr, c_char};
use std::rc::Rc;
use std::sync::Arc;

use clap_sys::ext::gui::*;
use clap_sys::ext::timer_support::clap_plugin_timer_support;
use clap_sys::id::clap_id;
use overhall_editor::{Parent, PluginWindow, Size};

use super::host::call_host;
use super::plugin::{Plugin, entry_points};
use crate::IDLE_MS;

const API: &CStr = if cfg!(windows) {
    CLAP_WINDOW_API_WIN32
} else if cfg!(target_os = "macos") {
    CLAP_WINDOW_API_COCOA
} else {
    CLAP_WINDOW_API_X11
};

pub static TIMER: clap_plugin_timer_support =
    clap_plugin_timer_support { on_timer: Some(on_timer) };

pub static GUI: clap_plugin_gui = clap_plugin_gui {
    is_api_supported: Some(is_api_supported),
    get_preferred_api: Some(get_preferred_api),
    create: Some(create),
    destroy: Some(destroy),
    set_scale: Some(set_scale),
    get_size: Some(get_size),
    can_resize: Some(can_resize),
    get_resize_hints: Some(get_resize_hints),
    adjust_size: Some(adjust_size),
    set_size: Some(set_size),
    set_parent: Some(set_parent),
    set_transient: Some(set_transient),
    suggest_title: Some(suggest_title),
    show: Some(show),
    hide: Some(hide),
};

pub fn close(this: &Plugin) {
    if let Some(timer) = this.main_thread.timer.take() {
        call_host!(this.host, timer.unregister_timer(timer));
    }
    drop(this.main_thread.window.take());
}

fn open(this: &Plugin) {
    close(this);
    let window = PluginWindow::new(this.instance.clone());
    this.main_thread.window.replace(Some(Rc::new(window)));
    let mut timer = 0;
    if call_host!(this.host, timer.register_timer(IDLE_MS, &raw mut timer)) == Some(true) {
        this.main_thread.timer.set(Some(timer));
    }
}

fn resizer(this: &Plugin) -> Box<dyn Fn(Size) -> bool> {
    let host = Arc::clone(&this.host);
    Box::new(move |size| {
        call_host!(host, gui.request_resize(size.width, size.height)) == Some(true)
    })
}

/// # Safety
/// `api` is null or a C string.
unsafe fn is_ours(api: *const c_char) -> bool {
    // SAFETY: the caller's promise.
    !api.is_null() && unsafe { CStr::from_ptr(api) } == API
}

/// Replaces a size by what the window makes of it.
fn answer(
    this: &Plugin,
    size: [Option<&mut u32>; 2],
    make: impl FnOnce(&PluginWindow, Size) -> Size,
) -> bool {
    let (Some(window), [Some(width), Some(height)]) = (this.main_thread.window(), size) else {
        return false;
    };
    Size { width: *width, height: *height } =
        make(&window, Size { width: *width, height: *height });
    true
}

entry_points! {
    fn is_api_supported(_, api: *const c_char, floating: bool) -> bool = false => {
        is_ours(api) && !floating
    }

    fn get_preferred_api(_, api: *mut *const c_char, floating: *mut bool) -> bool = false => {
        let places = api.as_mut().zip(floating.as_mut());
        places.map(|(api, floating)| (*api, *floating) = (API.as_ptr(), false)).is_some()
    }

    fn create(this, api: *const c_char, floating: bool) -> bool = false => {
        (is_ours(api) && !floating).then(|| open(this)).is_some()
    }

    fn destroy(this) {
        close(this);
    }

    fn set_scale(this, scale: f64) -> bool = false => {
        this.main_thread.window().is_some_and(|window| window.set_scale(scale).is_ok())
    }

    fn get_size(this, width: *mut u32, height: *mut u32) -> bool = false => {
        answer(this, [width.as_mut(), height.as_mut()], |window, _| window.size())
    }

    fn can_resize(_) -> bool = false => {
        true
    }

    fn get_resize_hints(_, hints: *mut clap_gui_resize_hints) -> bool = false => {
        let free = clap_gui_resize_hints {
            can_resize_horizontally: true,
            can_resize_vertically: true,
            preserve_aspect_ratio: false,
            aspect_ratio_width: 1,
            aspect_ratio_height: 1,
        };
        (!hints.is_null()).then(|| hints.write(free)).is_some()
    }

    fn adjust_size(this, width: *mut u32, height: *mut u32) -> bool = false => {
        answer(this, [width.as_mut(), height.as_mut()], PluginWindow::constrain)
    }

    fn set_size(this, width: u32, height: u32) -> bool = false => {
        this.main_thread.window().is_some_and(|it| it.set_size(Size { width, height }).is_ok())
    }

    fn set_parent(this, parent: *const clap_window) -> bool = false => {
        let parent = parent.as_ref().filter(|parent| is_ours(parent.api));
        parent.zip(this.main_thread.window()).is_some_and(|(parent, window)| {
            window.attach(Parent::native(parent.specific.ptr), resizer(this)).is_ok()
        })
    }

    fn set_transient(_, _window: *const clap_window) -> bool = false => {
        false
    }

    fn suggest_title(_, _title: *const c_char) {}

    fn show(this) -> bool = false => {
        this.main_thread.window().is_some_and(|window| window.show().is_ok())
    }

    fn hide(this) -> bool = false => {
        this.main_thread.window().is_some_and(|window| window.hide().is_ok())
    }

    fn on_timer(this, _timer: clap_id) {
        this.main_thread.window().inspect(|window| window.idle());
    }
}
