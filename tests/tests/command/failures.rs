//! However a run fails, it says why, and the folder is as it was.

use std::io::Write;
use std::process::{Child, ChildStdin, Stdio};
use std::time::Duration;
use std::{fs, thread};

use overhall_tests::signal::noise;

use crate::support::*;

const HALF_BYTES: usize = 36_000;

fn with_old_output() -> Desk {
    let desk = Desk::new();
    fs::write(desk.path("out.wav"), "old").unwrap();
    desk
}

fn assert_old_output(desk: &Desk) {
    assert_eq!(fs::read(desk.path("out.wav")).unwrap(), b"old");
}

#[test]
fn a_file_that_cannot_be_used_is_named_with_the_cause() {
    let desk = with_old_output();
    let mut late_nan = noise(1, 1, 300_000);
    late_nan[0][299_000] = f32::NAN;
    desk.write("nan.wav", &late_nan);
    desk.write("zeros.wav", &[vec![0.0; 99]]);
    desk.write_at("slow.wav", 999, &desk.input);
    desk.write("wide.wav", &noise(1, 65, 9));
    fs::write(desk.path("broken.overhall"), "{").unwrap();
    for (arguments, message) in [
        ("gone.wav", "gone.wav: No such file"),
        ("nan.wav --ir ir.wav", "nan.wav: holds NaN or infinity (at frame 299000)"),
        ("slow.wav", "slow.wav: a rate of 999 Hz; the limits are 1000 to 768000 Hz"),
        ("wide.wav", "wide.wav: 65 channels; the limit is 64"),
        ("in.wav --ir gone.wav", "gone.wav: No such file"),
        ("in.wav --ir nan.wav", "nan.wav: holds NaN"),
        ("in.wav --ir zeros.wav", "zeros.wav: is silent"),
        ("in.wav --ir ./", "./: is a folder"),
        ("in.wav --ir catedral", "did you mean \"cathedral\"?"),
        ("in.wav --ir xyz", "the spaces are room, "),
        ("in.wav --preset broken.overhall", "broken.overhall: "),
    ] {
        desk.fail(&format!("overhall render -o out.wav {arguments}"), 1, message);
        assert_old_output(&desk);
    }
    desk.fail("overhall render in.wav -o no/out.wav", 1, "no/out.wav: its folder does not exist");
    desk.fail("overhall render in.wav -o out.mp3", 1, "out.mp3: cannot write .mp3");
}

#[test]
fn an_input_is_never_overwritten_under_any_name() {
    let desk = Desk::new();
    desk.succeed("ln -s in.wav link.wav && cp ir.wav 'p L.wav' && cp ir.wav 'p R.wav'");
    for arguments in [
        "in.wav -o in.wav",
        "in.wav -o ./link.wav",
        "link.wav -o \"$PWD/in.wav\"",
        "in.wav -o ir.wav --ir ir.wav",
        "in.wav -o ir.wav --ir-b ir.wav",
        "in.wav -o 'p R.wav' --ir 'p L.wav'",
        #[cfg(target_os = "linux")]
        "- -o in.wav < in.wav",
    ] {
        desk.fail(&format!("overhall render {arguments}"), 1, "is also an input");
    }
    assert_eq!((desk.read("in.wav"), desk.read("ir.wav")), (desk.input, desk.response));
}

#[test]
fn running_out_of_room_leaves_no_partial_file() {
    let desk = with_old_output();
    for name in ["out.wav", "new.flac"] {
        let line = format!("ulimit -f 16; overhall render in.wav -o {name} {BARE}");
        desk.fail(&line, 1, &format!("{name}: File too large"));
    }
    assert_old_output(&desk);
    #[cfg(target_os = "linux")]
    desk.fail("overhall render in.wav -o - --ir ir.wav > /dev/full", 1, "No space left");
}

/// Sends a signal to a render that has half of its input, and its output open.
fn signal_midway(desk: &Desk, launcher: &str, signal: &str) -> (Child, ChildStdin) {
    let before = desk.names(".");
    let mut shell = desk.shell(&format!("exec {launcher} overhall render - -o out.wav {BARE}"));
    let mut child = shell.stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    pipe.write_all(&fs::read(desk.path("in.wav")).unwrap()[..HALF_BYTES]).unwrap();
    while desk.names(".") == before {
        assert_eq!(child.try_wait().unwrap(), None);
        thread::sleep(Duration::from_millis(5));
    }
    desk.succeed(&format!("kill -{signal} {}", child.id()));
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
fn a_name_cannot_command_the_terminal() {
    let desk = Desk::new();
    let name = r"$'\e[2J\a\n.wav'";
    for arguments in [name, &format!("in.wav --ir {name}"), &format!("in.wav --mix {name}")] {
        let stderr = desk.run(&format!("overhall render {arguments}")).stderr;
        assert!(stderr.contains(".wav") && !stderr.contains(['\x1b', '\x07']), "{stderr:?}");
    }
    let stdout = desk.succeed(&format!("overhall render in.wav -o {name} {BARE}")).stdout;
    assert_eq!(stdout, b"\\u{1b}[2J\\u{7}\\n.wav\n");
}
