//! Many files in one run.

use std::fs;

use overhall_tests::signal::{first_difference, noise};
use overhall_tests::wav;

use crate::support::*;

#[test]
fn a_folder_renders_as_its_files_would_alone() {
    let desk = Desk::new();
    let files = [("a", 48_000, 2), ("b c", 44_100, 1), ("d.e", 48_000, 2), ("f", 44_100, 2)];
    for (seed, (name, rate, channels)) in files.into_iter().enumerate() {
        desk.write_at(&format!("dry/{name}.WAV"), rate, &noise(seed as u64, channels, 5000));
    }
    fs::write(desk.path("dry/notes.txt"), "take 2 is best").unwrap();
    fs::write(desk.path("dry/._a.WAV"), "resource fork").unwrap();

    let outcome = desk.succeed("overhall render dry -o new/wet --ir ir.wav");
    assert_eq!(outcome.stderr, native("dry/notes.txt: not an audio file; skipped\n"));
    assert_eq!(desk.names("new/wet"), ["a.wav", "b c.wav", "d.e.wav", "f.wav"]);
    for (name, rate, _) in files {
        desk.succeed(&format!("overhall render 'dry/{name}.WAV' -o one.wav --ir ir.wav"));
        let (batch_rate, batch) = wav::read(&desk.path(&format!("new/wet/{name}.wav")));
        assert_eq!((batch_rate, first_difference(&batch, &desk.read("one.wav"))), (rate, None));
    }
}

#[test]
fn a_new_name_without_an_extension_is_a_folder_for_one_file_too() {
    let desk = Desk::new();
    for input in ["in.wav", "ir.wav"] {
        desk.succeed(&format!("overhall render {input} -o wet {BARE}"));
    }
    assert_eq!(desk.names("wet"), ["in.wav", "ir.wav"]);
    desk.assert_convolved(&desk.read("wet/in.wav"));
}

#[test]
fn a_bad_file_does_not_stop_the_rest() {
    let desk = Desk::new();
    fs::write(desk.path("bad.wav"), b"\0\x01\x02").unwrap();
    let outcome = desk.run(&format!("overhall render bad.wav gone.wav in.wav -o wet {BARE}"));
    assert_eq!(outcome.code, Some(1));
    for part in ["error: bad.wav: ", "error: gone.wav: ", "2 of 3 files failed"] {
        assert!(outcome.stderr.contains(part), "{}", outcome.stderr);
    }
    assert_eq!(desk.names("wet"), ["in.wav"]);
    desk.assert_convolved(&desk.read("wet/in.wav"));
}

#[test]
fn what_would_lose_a_file_is_refused_before_anything_is_written() {
    let desk = Desk::new();
    desk.write("other/in.aiff", &desk.input);
    desk.fail(
        "overhall render ir.wav in.wav other -o wet",
        1,
        &native("would both be written to wet/in.wav"),
    );
    desk.fail("overhall render . -o .", 1, "is also an input");
    desk.fail("overhall render in.wav ir.wav -o both.wav", 2, "must be a folder");
    desk.fail("overhall render other", 2, "needs -o FOLDER");
    desk.fail("overhall render in.wav - -o wet", 2, "standard input goes alone");
}

#[test]
fn a_derived_name_replaces_nothing_in_an_inputs_folder_but_its_own_output() {
    let desk = Desk::new();
    desk.write("stems/take.wav", &desk.input);
    desk.write("stems/take.aiff", &desk.response);
    desk.write("stems/day/take.wav", &desk.input);
    for (arguments, message) in [
        ("stems/take.aiff -o stems/", "take.wav: exists in an input's folder"),
        ("stems/take.aiff -o new/../stems/", "take.wav: exists in an input's folder"),
        ("stems/take.wav -o new/../stems/", "is also an input"),
        ("stems/take.wav stems/day/take.wav -o a/../b/", "would both be written"),
        ("stems/day/take.wav stems/take.aiff --format flac -o stems", "would both be written"),
    ] {
        desk.fail(&format!("overhall render {arguments} {BARE}"), 1, message);
    }
    fs::remove_file(desk.path("stems/take.aiff")).unwrap();
    desk.fail("overhall render stems -o stems/day --recursive", 1, "exists in an input's folder");
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("ir.wav", desk.path("in-overhall.wav")).unwrap();
        desk.fail("overhall render in.wav", 1, "exists in an input's folder");
    }
    for line in ["stems/take.wav", "stems/take.wav -o wet/"].repeat(2) {
        desk.succeed(&format!("overhall render {line} {BARE}"));
    }
    assert_eq!(
        [desk.read("stems/take.wav"), desk.read("stems/day/take.wav")],
        [(); 2].map(|()| desk.input.clone())
    );
}

#[test]
fn recursive_keeps_the_tree_in_the_format_that_is_asked_for() {
    let desk = Desk::new();
    for name in ["top.wav", "1/a.wav", "1/near/a.b.wav", "2/a.wav", ".cache/a.wav"] {
        desk.write(&format!("film/{name}"), &desk.input);
    }
    let told = desk.succeed(&format!("overhall render film -o flat {BARE}")).stderr;
    assert!(told.contains("--recursive") && desk.names("flat") == ["top.wav"], "{told}");
    desk.succeed(&format!("overhall render film -o wet --recursive --format flac {BARE}"));
    assert_eq!(desk.names("wet"), ["1", "2", "top.flac"]);
    assert_eq!([desk.names("wet/1/near"), desk.names("wet/2")], [["a.b.flac"], ["a.flac"]]);

    let piped = desk.succeed(&format!("overhall render in.wav -o - --format flac {BARE}")).stdout;
    fs::write(desk.path("piped.flac"), piped).unwrap();
    for name in ["wet/1/near/a.b.flac", "piped.flac"] {
        desk.succeed(&format!("ffmpeg -y -v error -i {name} -c:a pcm_f32le out.wav"));
        desk.assert_quantized(&desk.read("out.wav"), 24, 2.0);
    }
    desk.fail("overhall render in.wav -o a.wav --format flac", 2, "--format");
}

#[test]
#[cfg(target_os = "linux")]
fn the_progress_bar_is_only_for_terminals() {
    let desk = Desk::new();
    let line = "overhall render in.wav ir.wav -o wet --ir room";
    assert_eq!(desk.succeed(line).stderr, "");
    let screen =
        desk.succeed(desk.bash(&format!("TERM=xterm script -qec '{line}' /dev/null"))).stdout;
    assert!(String::from_utf8_lossy(&screen).contains("% "));
}
