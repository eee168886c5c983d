//! The VST3 bundle's editor in pedalboard, which hosts it with JUCE, and in a host that keeps the
//! keyboard.

use std::io::Write;
use std::process::{Command, Stdio};

use overhall_tests::host::Instance;
use overhall_tests::vst3::{Module, Plugin};
use overhall_tests::{paths, signal, wav};
use vst3::Steinberg::KeyModifier_::kShiftKey;
use vst3::Steinberg::VirtualKeyCodes_::{KEY_BACK, KEY_NUMPAD2, KEY_RETURN, KEY_SPACE};

use crate::desktop::{on_a_desktop, wait_for, xdotool};

#[test]
fn it_opens_and_closes_twenty_times() {
    on_a_desktop("vst3::it_opens_and_closes_twenty_times", |desktop| {
        let mut host = Command::new(paths::python())
            .args([paths::source("tests/editor/pedalboard_editor.py"), paths::vst3()])
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
        let mut orders = host.stdin.take().unwrap();
        for _ in 0..20 {
            writeln!(orders, "open").unwrap();
            let editor = wait_for("the editor", || desktop.drawn_editor(1));
            assert_eq!(desktop.size(editor), (1200, 740));
            writeln!(orders, "close").unwrap();
            wait_for("the editor to close", || desktop.editor().is_none().then_some(()));
        }
        drop(orders);
        assert!(host.wait().unwrap().success());
    });
}

/// As REAPER does on macOS, where a key that is refused goes to the transport.
#[test]
fn a_field_takes_the_keys_that_a_host_offers() {
    on_a_desktop("vst3::a_field_takes_the_keys_that_a_host_offers", |desktop| {
        let folder = tempfile::tempdir().unwrap();
        wav::write(&folder.path().join("Hall 2.wav"), 48_000, &signal::decaying_noise(1, 2, 2000));
        let mut plugin = Plugin::new(&Module::load());
        assert!(plugin.open_editor(desktop.window() as usize, 1.0));
        wait_for("the editor", || desktop.drawn_editor(1));
        assert!(!plugin.offer_key(' ', KEY_SPACE, 0), "outside a field it is the host's");

        xdotool("mousemove 110 114 sleep 0.3 click 1");
        wait_for("the search field", || plugin.offer_key('\0', KEY_BACK, 0).then_some(()));
        let plain = |text: &str| text.chars().map(|it| (it, 0, 0)).collect::<Vec<_>>();
        let keys = [
            plain(&format!("{}/", folder.path().display())),
            vec![('h', 0, kShiftKey)],
            plain("allx"),
            vec![('\0', KEY_BACK, 0), ('\0', KEY_SPACE, 0), ('\0', KEY_NUMPAD2, 0)],
            plain(".wav"),
            vec![('\r', KEY_RETURN, 0)],
        ];
        assert!(
            keys.concat().into_iter().all(|(key, code, held)| plugin.offer_key(key, code, held))
        );
        wait_for("the response", || {
            plugin.idle();
            String::from_utf8(plugin.save()).unwrap().contains("Hall 2.wav").then_some(())
        });
    });
}
