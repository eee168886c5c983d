//! The file manager's side of XDND, X11's drag and drop.

use std::path::Path;

use x11rb::CURRENT_TIME;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ClientMessageEvent, ConnectionExt, EventMask, PropMode, SELECTION_NOTIFY_EVENT,
    SelectionNotifyEvent, Window,
};
use x11rb::wrapper::ConnectionExt as _;

use crate::desktop::{Desktop, wait_for};

/// Drops `file` on the innermost window that takes drops, and waits until it has been accepted.
pub fn drop_file(desktop: &Desktop, source: Window, file: &Path) {
    let (x, atom) = (&desktop.connection, |name| desktop.atom(name));
    let takes_drops = |&window: &Window| !desktop.property(window, "XdndAware").is_empty();
    let target = desktop.windows().into_iter().rfind(takes_drops).unwrap();
    let send = |name, [a, b, c, d]: [u32; 4]| {
        let message = ClientMessageEvent::new(32, target, atom(name), [source, a, b, c, d]);
        x.send_event(false, target, EventMask::NO_EVENT, message).unwrap().check().unwrap();
    };
    let uri = format!("file://{}\r\n", file.display()).replace(' ', "%20");

    x.set_selection_owner(source, atom("XdndSelection"), CURRENT_TIME).unwrap();
    send("XdndEnter", [5 << 24, atom("text/uri-list"), 0, 0]);
    send("XdndPosition", [0, 600 << 16 | 300, 1, atom("XdndActionCopy")]);
    wait_for("the end of the drop", || {
        match x.poll_for_event().unwrap()? {
            Event::SelectionRequest(asked) => {
                let (requestor, property, target) = (asked.requestor, asked.property, asked.target);
                x.change_property8(PropMode::REPLACE, requestor, property, target, uri.as_bytes())
                    .unwrap();
                let (time, selection, response_type) =
                    (asked.time, asked.selection, SELECTION_NOTIFY_EVENT);
                let answer = SelectionNotifyEvent {
                    response_type,
                    sequence: 0,
                    time,
                    requestor,
                    selection,
                    target,
                    property,
                };
                x.send_event(false, requestor, EventMask::NO_EVENT, answer)
                    .unwrap()
                    .check()
                    .unwrap();
            }
            Event::ClientMessage(message) if message.type_ == atom("XdndStatus") => {
                assert_eq!(message.data.as_data32()[1] & 1, 1, "the drop was refused");
                send("XdndDrop", [0, 1, 0, 0]);
            }
            Event::ClientMessage(message) if message.type_ == atom("XdndFinished") => {
                return Some(());
            }
            _ => {}
        }
        None
    });
}
