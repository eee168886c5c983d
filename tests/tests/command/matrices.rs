//! Matrices that a jconvolver or a Convolver file describes.

use std::fs;
use std::process::Command;

use overhall_tests::paths;
use overhall_tests::signal::decaying_noise;

use crate::support::*;

const RENDER: &str = "overhall render in.wav -o out.wav --normalize off";

fn shaped(taps: &[f32], gain: f32, delay: usize) -> Vec<f32> {
    std::iter::repeat_n(0.0, delay).chain(taps.iter().map(|tap| tap * gain)).collect()
}

#[test]
fn a_jconvolver_file_adds_up_its_commands() {
    let desk = Desk::new();
    let taps = &desk.response;
    desk.write("my filters/a b.wav", taps);
    let text = "# Two in, three out.\n/convolver/new 2 3 256 4096 0.5\n/input/name 1 In.L\n\
        /impulse/read 1 1 0.5 7 10 100 2 ir.wav # cut\n/impulse/copy 2 3 1 1\n/cd \"my filters\"\n\
        /impulse/read 1 1 -2 0 0 0 1 a\\ b.wav\n\t/impulse/dirac 2 2 0.25 400\n";
    let (cut, whole) = (shaped(&taps[1][10..110], 0.5, 7), shaped(&taps[0], -2.0, 0));
    let click = shaped(&[1.0], 0.25, 400);
    let paths = [(0, 0, &cut), (0, 0, &whole), (1, 2, &cut), (1, 2, &whole), (1, 1, &click)];
    let truth = mixed(&desk.input, 3, &paths.map(|(from, to, taps)| (from, to, &taps[..])));
    let wide = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    for (name, bytes) in
        [("a.conf", text.into()), ("b.txt", windows.into_bytes()), ("c.CONF", wide)]
    {
        fs::write(desk.path(name), bytes).unwrap();
        assert_near(&desk.render(&format!("--normalize off --ir {name}")), &truth);
    }
    desk.fail("overhall render in.wav -o ir.wav --ir a.conf", 1, "ir.wav");

    desk.succeed("overhall preset -o kept.overhall --ir a.conf --normalize off --mix 100");
    fs::remove_dir_all(desk.path("my filters")).unwrap();
    assert_near(&desk.render("--preset kept.overhall"), &truth);
}

#[test]
fn a_convolver_file_from_another_computer_scales_inverts_and_delays() {
    let desk = Desk::new();
    let (taps, bare) = (&desk.response, decaying_noise(5, 1, 200).remove(0));
    let doubles = bare.iter().flat_map(|&tap| f64::from(tap).to_le_bytes());
    fs::write(desk.path("sub.dbl"), Vec::from_iter(doubles)).unwrap();
    let text = "48000 2 3 B\r\n0 1\r\n0 0.5 0\r\nC:\\Filters\\IR.WAV\r\n1\r\n0.0 -1.5\r\n-0.0 1.25\r\n\
        \r\n\\\\127.0.0.1\\share\\sub.dbl\r\n0\r\n1.0\r\n2.0\r\n";
    fs::write(desk.path("room.cfg"), text).unwrap();
    let paths = [
        (0, 0, shaped(&taps[1], -1.0, 0)),
        (1, 0, shaped(&taps[1], 0.5, 48)),
        (0, 1, shaped(&taps[1], 0.25, 24)),
        (1, 1, shaped(&taps[1], -0.125, 72)),
        (1, 2, shaped(&bare, 1.0, 48)),
    ];
    let paths = paths.each_ref().map(|(from, to, taps)| (*from, *to, &taps[..]));
    let told = desk.succeed(&format!("{RENDER} --ir room.cfg")).stderr;
    assert!(told.contains("taken from beside it"), "{told}");
    assert_near(&desk.read("out.wav"), &mixed(&desk.input, 3, &paths));
}

#[test]
fn descriptions_may_have_comments_a_code_page_and_no_header() {
    let desk = Desk::new();
    let taps = &desk.response;
    desk.write("Küche #1.wav", taps);
    let truth = mixed(&desk.input, 2, &[(0, 0, &taps[0]), (1, 1, &taps[1])]);
    let convolver =
        b"// mine\n48000 2 2 0 // head\n0 0\n0 0\nK\xfcche #1.wav //left\n0\n0.0;in\n0.0 # out\n\
        ; right\nK\xfcche #1.wav\n1\n1.0\n1.0\n";
    let mcfx = b"/cd \n/impulse/read 1 1 1 0 0 0 1 ir.wav\n/impulse/read 2 2 1 0 0 0 2 ir.wav\n";
    for text in [&convolver[..], mcfx] {
        fs::write(desk.path("a.txt"), text).unwrap();
        assert_near(&desk.render("--ir a.txt"), &truth);
    }
    fs::write(desk.path("a.conf"), "/impulse/packedmatrix 2 0.5 3 10 0 ir.wav").unwrap();
    let cells = [(0, 0), (0, 1), (1, 0), (1, 1)];
    let parts = cells.map(|(from, to)| shaped(&taps[to][150 * from + 10..][..140], 0.5, 3));
    let paths =
        Vec::from_iter(cells.iter().zip(&parts).map(|(&(from, to), taps)| (from, to, &taps[..])));
    assert_near(&desk.render("--ir a.conf"), &mixed(&desk.input, 2, &paths));
}

#[test]
fn a_zip_plays_the_filters_for_the_running_rate_also_from_a_preset() {
    let desk = Desk::new();
    let rates = [44_100, 48_000, 96_000];
    let filters = rates.map(|rate| decaying_noise(rate.into(), 2, 100));
    for (rate, taps) in rates.into_iter().zip(&filters) {
        desk.write_at(&format!("stereo/{rate}.wav"), rate, taps);
        desk.write_at(&format!("mono/CorL{rate}.wav"), rate, &taps[..1]);
        desk.write_at(&format!("mono/CorR{rate}.wav"), rate, &taps[1..]);
        desk.write_at(&format!("described/taps/{rate}.wav"), rate, taps);
        let path = |side| format!("C:\\x\\Taps\\{rate}.wav\n{side}\n{side}.0\n{side}.0\n");
        let text = format!("{rate} 2 2 0\n0 0\n0 0\n{}{}", path(0), path(1));
        fs::write(desk.path(&format!("described/{rate}.cfg")), text).unwrap();
    }
    fs::write(desk.path("described/all.cfg"), "44100.cfg\n48000.cfg\n").unwrap();
    fs::write(desk.path("stereo/readme.txt"), "My filters").unwrap();
    desk.write("several/a.wav", &filters[0]);
    desk.write("several/b.wav", &filters[1]);
    let zip = |folder: &str| {
        let mut python = Command::new(paths::python());
        python.args(["-m", "zipfile", "-c", "a.zip", folder]).current_dir(desk.path("."));
        desk.succeed(python);
    };
    for folder in ["stereo", "mono", "described"] {
        zip(folder);
        desk.succeed("overhall preset -o a.overhall --ir a.zip --normalize off --mix 100");
        for (rate, taps) in rates.into_iter().zip(&filters) {
            desk.write_at("in.wav", rate, &desk.input);
            for flags in ["--ir a.zip", "--ir a.zip --layout stereo", "--preset a.overhall"] {
                assert_near(&desk.render(flags), &parallel(&desk.input, taps));
            }
        }
    }
    desk.write_at("in.wav", 88_200, &desk.input);
    assert!(desk.render("--ir a.zip") == desk.render("--ir described/96000.cfg"));
    zip("several");
    desk.fail(&format!("{RENDER} --ir a.zip"), 1, "a.zip: holds several responses for one rate");
    let mut bytes = fs::read(desk.path("a.zip")).unwrap();
    let last = bytes.windows(4).rposition(|id| id == b"PK\x01\x02").unwrap();
    for (size, message) in [(1u32 << 30, "may unpack to 256 MiB"), (10, "does not unpack")] {
        bytes[last + 24..last + 28].copy_from_slice(&size.to_le_bytes());
        fs::write(desk.path("a.zip"), &bytes).unwrap();
        desk.fail(&format!("{RENDER} --ir a.zip"), 1, message);
    }
}

#[test]
fn a_fault_in_a_description_is_reported_with_its_line() {
    let desk = Desk::new();
    desk.write_at("slow.wav", 44_100, &desk.response);
    fs::write(desk.path("numbers.txt"), "1\n2\n3\n").unwrap();
    fs::write(desk.path("bytes.bin"), [0, 0, 128, 63].repeat(99)).unwrap();
    let commands = [
        ("/impulse/denser 2 1 0 0 0 ir.wav", "the command /impulse/denser is not supported"),
        ("/impulse/packedmatrix 2 1 0 150 0 ir.wav", "ir.wav: has no audio after that offset"),
        ("/impulse/read 1 1 1 0 0 0 1 gone.wav", "gone.wav: no such file"),
        ("/impulse/read 3 1 1 0 0 0 1 ir.wav", "the input must be a whole number from 1 to 2"),
        ("/impulse/read 1 1 nan 0 0 0 1 ir.wav", "the gain must be a number"),
        ("/impulse/read 1 1 1 0 0 0 3 ir.wav", "ir.wav: has no such channel"),
        ("/impulse/read 1 1 1 0 300 0 1 ir.wav", "ir.wav: has no audio after that offset"),
        ("/impulse/read 1 1 1 0 0 0 1 slow.wav", "slow.wav: is at 44100 Hz"),
        ("/impulse/read 1 1 1 0 0 0 1", "the file is missing"),
        ("/impulse/dirac 1 1 1 9000000", "187.6 s long; the limit is 180 s"),
        ("/impulse/hilbert 1 1 1 10 64", "the delay must be at least half the length"),
        ("/impulse/copy 2 1 2 2", "copies a filter that is not there"),
    ];
    let refuses = |text: String, message: &str| {
        fs::write(desk.path("bad.conf"), text).unwrap();
        desk.fail(&format!("{RENDER} --ir bad.conf"), 1, message);
    };
    let head = "/convolver/new 2 2 64 99999999\n\n/impulse/read 1 2 1 0 0 0 1 ir.wav\n";
    for (command, message) in commands {
        refuses(format!("{head}{command}"), &format!("bad.conf: line 4: {message}"));
    }
    for file in ["numbers.txt", "bytes.bin", "bad.conf", "."] {
        refuses(format!("{head}/impulse/read 1 1 1 0 0 0 1 {file}"), "is not an audio file");
    }
    let many = (1..=9).map(|output| format!("/impulse/dirac 1 {output} 1 4000000\n"));
    refuses(
        format!("/convolver/new 1 9 64 9999999\n{}", String::from_iter(many)),
        "line 10: 36000009",
    );

    let head = "48000 2 2 0\n0 0\n0 0\nir.wav\n";
    refuses(format!("{head}0\n2.0\n0.0"), "line 6: an input must be a whole number from 0 to 1");
    refuses(format!("{head}0\n0.0"), "line 4: this path has no line for its outputs");
    refuses("48000 2 2 0\n0\n0 0\n".into(), "line 2: needs a delay");
    refuses("48000 2 2 0\nir.wav\n0.0\n0.0\n".into(), "format before 3.0");
    refuses("C:\\f\\44.cfg\r\nC:\\f\\48.cfg\r\n".into(), "is a list of descriptions");
    refuses("[section]\n".into(), "line 1: is neither");
}

/// Descriptions of Debian's that need no download.
#[cfg(target_os = "linux")]
#[test]
fn real_descriptions_null_against_fconvolver() {
    // The input holds the tail, because fconvolver plays its last block again after the end.
    const FRAMES: usize = 1 << 15;
    use overhall_tests::signal::{self, noise};
    let desk = Desk::new();
    let files = [
        ("hilbert", 1, 48_000),
        ("ambisonic/super-stereo", 2, 48_000),
        ("ambisonic/uhjdec", 2, 48_000),
        ("ambisonic/uhjenc", 4, 48_000),
        ("demo-reverbs/street", 1, 48_000),
        ("octave-band/octband-44", 1, 44_100),
        ("octave-band/octband-48", 1, 48_000),
        ("xtalk-cancel/EYCv2-48", 2, 48_000),
        ("stresstest/stress2", 8, 48_000),
    ];
    for (name, inputs, rate) in files {
        let file = format!("/usr/share/jconvolver/config-files/{name}.conf");
        desk.write_at("in.wav", rate, &signal::resized(&noise(7, inputs, 5000), FRAMES));
        desk.succeed(&format!("fconvolver {file} in.wav peer.wav"));
        let both = [desk.render(&format!("--normalize off --ir {file}")), desk.read("peer.wav")];
        let [own, peer] = both.map(|it| signal::resized(&it, FRAMES));
        let truth: Vec<Vec<f64>> =
            peer.iter().map(|it| it.iter().map(|&x| x.into()).collect()).collect();
        assert_eq!(own.len(), truth.len(), "{name}");
        let residue = signal::residue_db(&own.concat(), &truth.concat());
        assert!(residue <= -120.0, "{name}: {residue:.1} dB");
    }
}
