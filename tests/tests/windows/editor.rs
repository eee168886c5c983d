//! The editor, used with the system's pointer and keyboard.

use std::{fs, ptr, thread};

use overhall_tests::format::Format;
use overhall_tests::host::Gesture;
use overhall_tests::wav;
use windows_sys::Win32::System::Com::{
    COINIT, COINIT_APARTMENTTHREADED, COINIT_MULTITHREADED, CoInitializeEx, CoUninitialize,
};
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::GW_OWNER;

use crate::desktop::{HOSTS_KEYS, Window, press, type_text};
use crate::project::{self, NAME, RATE};
use crate::session::{Place, Session, percent};

const FIRST_IN_THE_LIST: Place = (130, 152);
const SEARCH: Place = (110, 114);
const OPEN: Place = (225, 114);
const DECAY_NUMBER: Place = (261, 687);
pub const MIX_KNOB: Place = (1132, 634);

/// Drags Mix from its default, and checks that the host is told in one gesture.
fn turn_up_mix(session: &mut Session) {
    let requests = |session: &mut Session| session.plugin.asked().take_gestures();
    requests(session);
    session.drag(MIX_KNOB, (MIX_KNOB.0, MIX_KNOB.1 - 80));
    session.until_percent("Mix", 70.0);
    let (mix, mut told) = (session.plugin.id("Mix"), Vec::new());
    session.until("the gesture's end", |session| {
        told.extend(requests(session));
        (told.last() == Some(&Gesture::End(mix))).then_some(())
    });
    assert!(matches!(told[..], [Gesture::Begin(_), Gesture::Set(..), ..]), "{told:?}");
}

#[test]
#[ignore = "for `cargo xtask windows`"]
fn a_click_a_drag_and_a_typed_value_are_in_the_saved_state() {
    for format in Format::BOTH {
        let mut session = Session::open(format);
        session.click(SEARCH);
        type_text("cathedral");
        session.click(FIRST_IN_THE_LIST);
        session.until_loaded("cathedral");
        turn_up_mix(&mut session);
        session.click(DECAY_NUMBER);
        [b'5'.into(), b'5'.into(), VK_RETURN].into_iter().for_each(|key| press(&[key]));
        session.until_percent("Decay", 55.0);
        session.keep_picture("editor.png");
        let state = session.plugin.save();
        session.close();

        let mut reopened = format.load().instance();
        assert!(reopened.restore(&state));
        assert_eq!(["Mix", "Decay"].map(|name| percent(&mut *reopened, name)), [70.0, 55.0]);
        assert!(String::from_utf8(reopened.save()).unwrap().to_lowercase().contains("cathedral"));
    }
}

#[test]
#[ignore = "for `cargo xtask windows`"]
#[expect(unsafe_code, reason = "calls into the system")]
fn a_hosts_thread_in_either_com_mode_gets_a_working_editor() {
    let on_a_thread = |mode: COINIT, format| {
        // SAFETY: the reserved argument is null.
        assert_eq!(unsafe { CoInitializeEx(ptr::null(), mode as u32) }, 0);
        let mut session = Session::open(format);
        turn_up_mix(&mut session);
        session.close();
        // SAFETY: this matches the call above.
        unsafe { CoUninitialize() };
    };
    for mode in [COINIT_APARTMENTTHREADED, COINIT_MULTITHREADED] {
        for format in Format::BOTH {
            thread::spawn(move || on_a_thread(mode, format)).join().unwrap();
        }
    }
}

#[test]
#[ignore = "for `cargo xtask windows`"]
fn a_long_path_in_other_scripts_can_be_typed_and_the_host_gets_only_the_other_keys() {
    let folder = tempfile::tempdir().unwrap();
    let deep = folder.path().join(["a folder with a rather long name"; 9].join(r"\"));
    let file = deep.join(NAME).with_extension("wav");
    fs::create_dir_all(deep).unwrap();
    wav::write(&file, RATE, &project::response());

    let mut session = Session::open(Format::Clap);
    session.click(SEARCH);
    type_text(file.to_str().unwrap());
    [VK_SPACE, VK_RETURN].into_iter().for_each(|key| press(&[key]));
    session.until_loaded(NAME);
    session.click(MIX_KNOB);
    assert_eq!(HOSTS_KEYS.take(), [0_u16; 0]);

    // On a Russian keyboard, VK_OEM_4 is a letter.
    let chords = [&[VK_SHIFT, VK_R][..], &[VK_SHIFT, VK_1], &[VK_OEM_4], &[VK_F5], &[VK_SPACE]];
    for chord in chords {
        press(chord);
        session.settle();
    }
    assert_eq!(HOSTS_KEYS.take(), chords.concat());
    session.close();
}

#[test]
#[ignore = "for `cargo xtask windows`"]
fn a_file_dialog_belongs_to_the_editors_window_and_so_stays_in_front() {
    let mut session = Session::open(Format::Vst3);
    session.click(OPEN);
    let host = session.host;
    let dialog = || Window::all().into_iter().find(|it| it.relative(GW_OWNER) == Some(host));
    session.until("a dialog that the host's window owns", |_| dialog()).ask_to_close();
    session.until("the dialog to close", |_| dialog().is_none().then_some(()));
    turn_up_mix(&mut session);
    session.close();
}
