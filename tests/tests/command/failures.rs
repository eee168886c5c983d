//! However a run fails, it says why, and the folder is as it was.

use std::{fs, io};

use overhall_tests::signal::noise;

use crate::support::*;

pub fn with_old_output() -> Desk {
    let desk = Desk::new();
    fs::write(desk.path("out.wav"), "old").unwrap();
    desk
}

pub fn assert_old_output(desk: &Desk) {
    assert_eq!(fs::read(desk.path("out.wav")).unwrap(), b"old");
}

#[test]
fn a_file_that_cannot_be_used_is_named_with_the_cause() {
    let desk = with_old_output();
    let mut late_nan = noise(1, 1, 300_000);
    late_nan[0][299_000] = f32::NAN;
    desk.write("nan.wav", &late_nan);
    desk.write("integers.wav", &[vec![0.0, 2e9]]);
    desk.write("zeros.wav", &[vec![0.0; 99]]);
    desk.write_at("slow.wav", 999, &desk.input);
    desk.write("wide.wav", &noise(1, 65, 9));
    fs::write(desk.path("broken.overhall"), "{").unwrap();
    // The number is that of a missing file on every system.
    let gone = io::Error::from_raw_os_error(2).to_string();
    let gone = format!("gone.wav: {}", gone.split(['.', '(']).next().unwrap().trim());
    for (arguments, message) in [
        ("gone.wav", gone.as_str()),
        ("nan.wav --ir ir.wav", "nan.wav: holds NaN or infinity (at frame 299000)"),
        ("slow.wav", "slow.wav: a rate of 999 Hz; the limits are 1000 to 768000 Hz"),
        ("wide.wav", "wide.wav: 65 channels; the limit is 64"),
        ("in.wav --ir gone.wav", &gone),
        ("integers.wav", "integers.wav: has samples over +144 dBFS"),
        ("in.wav --ir nan.wav", "nan.wav: holds NaN"),
        ("in.wav --ir zeros.wav", "zeros.wav: is silent"),
        ("in.wav --ir ./", "./: is a folder"),
        ("in.wav --ir catedral", "did you mean \"cathedral\"?"),
        ("in.wav --ir xyz", ", hall, cathedral, "),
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
    desk.copy("ir.wav", "p L.wav");
    desk.copy("ir.wav", "p R.wav");
    #[cfg(unix)]
    std::os::unix::fs::symlink("in.wav", desk.path("link.wav")).unwrap();
    let absolute = desk.path("in.wav").display().to_string();
    for arguments in [
        "in.wav -o in.wav",
        &format!("./in.wav -o '{absolute}'"),
        #[cfg(unix)]
        "in.wav -o ./link.wav",
        #[cfg(unix)]
        &format!("link.wav -o '{absolute}'"),
        #[cfg(windows)]
        "in.wav -o IN.WAV",
        #[cfg(windows)]
        &format!(r"in.wav -o '\\?\{absolute}'"),
        "in.wav -o ir.wav --ir ir.wav",
        "in.wav -o ir.wav --ir-b ir.wav",
        "in.wav -o 'p R.wav' --ir 'p L.wav'",
    ] {
        desk.fail(&format!("overhall render {arguments}"), 1, "is also an input");
    }
    #[cfg(target_os = "linux")]
    desk.fail(desk.bash("overhall render - -o in.wav < in.wav"), 1, "is also an input");
    assert_eq!((desk.read("in.wav"), desk.read("ir.wav")), (desk.input, desk.response));
}

#[test]
fn a_name_cannot_command_the_terminal() {
    let desk = Desk::new();
    let name = "'\x1b[2J\x07\n.wav'";
    for arguments in [name, &format!("in.wav --ir {name}"), &format!("in.wav --mix {name}")] {
        let stderr = desk.run(&format!("overhall render {arguments}")).stderr;
        assert!(stderr.contains(".wav") && !stderr.contains(['\x1b', '\x07']), "{stderr:?}");
    }
    // No file can have such a name on Windows.
    if cfg!(unix) {
        let stdout = desk.succeed(&format!("overhall render in.wav -o {name} {BARE}")).stdout;
        assert_eq!(stdout, b"\\u{1b}[2J\\u{7}\\n.wav\n");
    }
}
