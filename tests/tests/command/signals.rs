//! A run that Unix stops, by a signal or a limit, leaves the folder as it was.

#![cfg(unix)]

use std::io::Write;
use std::process::{Child, ChildStdin, Stdio};
use std::time::Duration;
use std::{fs, thread};

use crate::failures::{assert_old_output, with_old_output};
use crate::support::*;

const HALF_BYTES: usize = 36_000;

#[test]
fn running_out_of_room_leaves_no_partial_file() {
    let desk = with_old_output();
    for name in ["out.wav", "new.flac"] {
        let line = format!("ulimit -f 16; overhall render in.wav -o {name} {BARE}");
        desk.fail(desk.bash(&line), 1, &format!("{name}: File too large"));
    }
    assert_old_output(&desk);
    #[cfg(target_os = "linux")]
    desk.fail(desk.bash("overhall render in.wav -o - --ir ir.wav > /dev/full"), 1, "No space left");
}

/// Sends a signal to a render that has half of its input, and its output open.
fn signal_midway(desk: &Desk, launcher: &str, signal: &str) -> (Child, ChildStdin) {
    let before = desk.names(".");
    let mut shell = desk.bash(&format!("exec {launcher} overhall render - -o out.wav {BARE}"));
    let mut child = shell.stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    pipe.write_all(&fs::read(desk.path("in.wav")).unwrap()[..HALF_BYTES]).unwrap();
    while desk.names(".") == before {
        assert_eq!(child.try_wait().unwrap(), None);
        thread::sleep(Duration::from_millis(5));
    }
    desk.succeed(desk.bash(&format!("kill -{signal} {}", child.id())));
    (child, pipe)
}

#[test]
#[cfg(target_os = "linux")]
fn ctrl_c_and_its_kin_leave_no_partial_file() {
    let desk = with_old_output();
    let before = desk.names(".");
    for signal in ["INT", "TERM", "HUP"] {
        // The tests themselves may have been started with signals ignored.
        let (mut child, _pipe) = signal_midway(&desk, "env --default-signal", signal);
        assert_eq!(child.wait().unwrap().code(), Some(130), "{signal}");
        assert_eq!(desk.names("."), before);
        assert_old_output(&desk);
    }
}

#[test]
fn under_nohup_a_render_survives_the_hang_up() {
    let desk = Desk::new();
    let (mut child, mut pipe) = signal_midway(&desk, "nohup", "HUP");
    pipe.write_all(&fs::read(desk.path("in.wav")).unwrap()[HALF_BYTES..]).unwrap();
    assert!(child.wait().unwrap().success());
    desk.assert_convolved(&desk.read("out.wav"));
}

#[test]
#[cfg(target_os = "linux")]
fn low_memory_gives_a_message_or_the_result_and_never_an_abort() {
    let desk = Desk::new();
    desk.write("long.wav", &overhall_tests::signal::decaying_noise(1, 2, 40 * RATE as usize));
    let limited = |mb: usize, line: &str| desk.bash(&format!("ulimit -v {mb}000; overhall {line}"));
    let mut codes = Vec::new();
    for mb in (80..=260).step_by(20) {
        let outcome = desk.run(limited(mb, "render in.wav -o out.wav --ir long.wav --no-tail"));
        assert!(
            outcome.code == Some(0) || outcome.stderr.contains("not enough memory"),
            "{mb} MB: {}",
            outcome.stderr
        );
        codes.push(outcome.code);
    }
    codes.dedup();
    assert_eq!(codes, [Some(1), Some(0)]);
    desk.fail(limited(300, "convolve 1,2 3 --circular 134217728"), 1, "not enough memory");
    desk.succeed(limited(300, "render long.wav -o out.flac --ir ir.wav --output 24"));
}
