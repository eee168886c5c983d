//! The menu of `live`, without which Command-Q does nothing.

use baseview::WindowContext;
use objc2::runtime::AnyObject;
use objc2::{MainThreadMarker, sel};
use objc2_app_kit::{NSApplication, NSMenu, NSMenuItem};
use objc2_foundation::NSString;

use super::view;

/// Quit closes the window, so that the program ends as it always does, and saves what it remembers.
pub fn add_menu(window: &WindowContext) -> Option<()> {
    let (window, main) = (view::of(window)?.window()?, MainThreadMarker::new()?);
    let (bar, first, menu) = (NSMenu::new(main), NSMenuItem::new(main), NSMenu::new(main));
    let (title, key) = (NSString::from_str("Quit Overhall"), NSString::from_str("q"));
    let target: &AnyObject = &window;
    // SAFETY: a window has this method, and an item does not keep its target past its end.
    unsafe {
        let quit =
            menu.addItemWithTitle_action_keyEquivalent(&title, Some(sel!(performClose:)), &key);
        quit.setTarget(Some(target));
    }
    first.setSubmenu(Some(&menu));
    bar.addItem(&first);
    NSApplication::sharedApplication(main).setMainMenu(Some(&bar));
    Some(())
}
