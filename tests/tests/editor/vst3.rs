//! The VST3 bundle's editor in pedalboard, which hosts it with JUCE.

use std::io::Write;
use std::process::{Command, Stdio};

use overhall_tests::paths;

use crate::desktop::{on_a_desktop, wait_for};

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
