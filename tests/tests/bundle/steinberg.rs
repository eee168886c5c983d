//! The test suite of Steinberg's VST3 SDK, run by `tests/steinberg/main.cpp`.

use std::process::Command;

use overhall_tests::paths;

#[test]
fn the_basic_and_the_extensive_set_pass() {
    let output = Command::new(paths::steinberg()).arg(paths::vst3()).output().unwrap();
    let printed = String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into_owned();
    assert!(output.status.success(), "{}: {printed}", output.status);
    assert!(printed.ends_with("\n466 passed, 0 failed\n"), "{printed}");
}
