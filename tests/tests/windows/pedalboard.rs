//! The VST3 in pedalboard for Windows, which hosts it with JUCE.

use std::io::Write;
use std::process::{Command, Stdio};

use overhall_tests::{paths, wav};

use crate::desktop::{Window, wait_for};
use crate::project::{self, NAME, RATE};
use crate::session::{TITLE, USUAL};

#[test]
#[ignore = "for `cargo xtask windows`"]
fn its_editor_opens_and_closes_and_then_it_plays_the_convolution() {
    let folder = tempfile::tempdir().unwrap();
    project::preset(folder.path(), "vstpreset");
    let preset = folder.path().join(NAME).with_extension("vstpreset");
    let [dry, wet] = ["dry.wav", "wet.wav"].map(|name| folder.path().join(name));
    wav::write(&dry, RATE, &project::input());

    let mut host = Command::new(paths::python());
    host.args(["-c", include_str!("in_pedalboard.py")])
        .arg(paths::vst3_for_pedalboard())
        .args([&preset, &dry, &wet]);
    // Under Wine, Python cannot use the streams of a Unix terminal.
    host.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut host = host.spawn().unwrap();
    let mut orders = host.stdin.take().unwrap();
    for _ in 0..5 {
        let _ = writeln!(orders, "open");
        let mut has_ended = || host.try_wait().unwrap().is_some();
        let is_open = || Window::titled(TITLE).is_some_and(|editor| editor.size() == USUAL);
        wait_for("the editor", || (is_open() || has_ended()).then_some(()));
        let _ = writeln!(orders, "close");
        wait_for("the editor to close", || Window::titled(TITLE).is_none().then_some(()));
    }
    drop(orders);
    let output = host.wait_with_output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    project::assert_convolved(&wav::read(&wet).1);
}
