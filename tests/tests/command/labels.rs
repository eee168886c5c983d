//! What `render` reads from a file's header besides its format, and what it writes there.

use std::fs;

use overhall_tests::signal::{decaying_noise, noise};

use crate::support::*;

/// The body of a WAV file's chunk, if it comes before the audio.
fn chunk<'a>(file: &'a [u8], id: &[u8; 4]) -> Option<&'a [u8]> {
    let mut rest = &file[12..];
    while !rest.starts_with(b"data") {
        let size = u32::from_le_bytes(rest[4..8].try_into().unwrap()) as usize;
        if rest.starts_with(id) {
            return Some(&rest[8..8 + size]);
        }
        rest = &rest[8 + size + size % 2..];
    }
    None
}

fn mask(file: &[u8]) -> u32 {
    u32::from_le_bytes(chunk(file, b"fmt ").unwrap()[20..24].try_into().unwrap())
}

impl Desk {
    /// Writes `in.wav` with this channel mask.
    pub fn write_input(&self, audio: &[Vec<f32>], mask: u32) {
        self.write("in.wav", audio);
        self.patch_input(40, &mask.to_le_bytes());
    }

    fn patch_input(&self, offset: usize, bytes: &[u8]) {
        let mut file = fs::read(self.path("in.wav")).unwrap();
        file[offset..][..bytes.len()].copy_from_slice(bytes);
        fs::write(self.path("in.wav"), file).unwrap();
    }

    fn output(&self) -> Vec<u8> {
        fs::read(self.path("out.wav")).unwrap()
    }
}

#[test]
fn lanes_keep_their_samples_and_their_mask() {
    let desk = Desk::new();
    let response = decaying_noise(2, 1, 300);
    desk.write("ir.wav", &response);
    for (channels, given, written) in
        [(6, 0x3f, 0x3f), (6, 0x60f, 0x60f), (7, 0x70f, 0x70f), (6, 0, 0x3f), (4, 0, 0)]
    {
        let input = noise(1, channels, 2000);
        desk.write_input(&input, given);
        assert_near(&desk.render(BARE), &parallel(&input, &response));
        assert_eq!(mask(&desk.output()), written, "{given:#x}");
    }
}

#[test]
fn the_output_has_its_bus_s_mask_in_a_pipe_too() {
    let desk = Desk::new();
    for (bus, channels, expected) in [
        ("quad", 4, 0x33),
        ("5.0", 5, 0x37),
        ("5.1", 6, 0x3f),
        ("7.1", 8, 0x63f),
        ("7.1.4", 12, 0x2_d63f),
        ("lcr", 3, 0x7),
        ("6.1", 7, 0x13f),
        ("7.1.2", 10, 0x563f),
        ("9.1.6", 16, 0x2_d6ff),
        ("ambi2", 9, 0),
    ] {
        let piped = desk.succeed(&format!("overhall render in.wav -o - {BARE} --bus {bus}")).stdout;
        assert_eq!(
            (chunk(&piped, b"fmt ").unwrap()[2], mask(&piped)),
            (channels, expected),
            "{bus}"
        );
    }
}

#[test]
fn a_bed_is_known_by_its_mask_and_keeps_it() {
    let desk = Desk::new();
    desk.write("ir.wav", &overhall_tests::signal::decaying_noise(1, 2, 2000));
    let beds = [(0x563f, 10, "7.1.2"), (0x2_d03f, 10, "5.1.4"), (0x2_d6ff, 16, "9.1.6")];
    for (given, channels, bus) in beds.into_iter().chain([(0x13f, 7, "6.1"), (0x70f, 7, "6.1")]) {
        let input = noise(1, channels, 500);
        desk.write_input(&input, given);
        let rendered = desk.render(&format!("{BARE} --no-tail"));
        assert_eq!((mask(&desk.output()), &rendered[3]), (given, &input[3]), "{bus}");
        assert!(desk.render(&format!("{BARE} --no-tail --in-bus {bus}")) == rendered, "{bus}");
    }
}

#[test]
fn an_input_is_taken_by_its_flag_its_mask_or_its_count() {
    let desk = Desk::new();
    let rendered = |mask: u32, flags: &str| {
        desk.write_input(&noise(1, 6, 2000), mask);
        let said =
            desk.succeed(&format!("overhall render in.wav -o out.wav {BARE} {flags}")).stderr;
        (desk.read("out.wav"), self::mask(&desk.output()), said.contains("taken as 5.1"))
    };
    let labelled = rendered(0x3f, "").0;
    assert!(rendered(0x60f, "") == (labelled.clone(), 0x60f, false));
    assert!(rendered(0, "") == (labelled.clone(), 0x3f, true));
    assert!(rendered(0x707, "") == (labelled.clone(), 0x3f, true));
    assert!(rendered(0x707, "--in-bus 5.1") == (labelled, 0x3f, false));
    let line = "overhall render in.wav -o bad.wav --in-bus 7.1";
    desk.fail(line, 1, "in.wav: has 6 channels, but --in-bus 7.1 has 8");
    desk.fail("overhall render in.wav -o bad.wav --bus 9.1", 2, "7.1.4");
}

#[test]
fn ambisonic_output_is_known_again_and_fuma_input_is_converted() {
    let desk = Desk::new();
    let field = desk.render(&format!("{BARE} --bus ambi1"));
    desk.copy("out.wav", "in.wav");
    let again = desk.render(&format!("{BARE} --mix 50 --bus stereo"));
    desk.write_input(&field, 0);
    assert!(again == desk.render(&format!("{BARE} --mix 50 --bus stereo --in-bus ambi1")));
    assert!(again != desk.render(&format!("{BARE} --mix 50 --bus stereo")));

    // A plane wave from 30° to the left and 20° up: W X Y Z R S T U V, and the same in AmbiX.
    let ((sin, cos), (up, level)) = (30f32.to_radians().sin_cos(), 20f32.to_radians().sin_cos());
    let (x, y, z) = (cos * level, sin * level, up);
    let (r, root) = (1.5 * z * z - 0.5, 3f32.sqrt());
    let fuma = [0.5f32.sqrt(), x, y, z, r, 2.0 * z * x, 2.0 * y * z, x * x - y * y, 2.0 * x * y];
    let ambix =
        [1.0, y, z, x, root * x * y, root * y * z, r, root * x * z, root / 2.0 * (x * x - y * y)];
    desk.write_input(&fuma.map(|gain| vec![gain]), 0);
    desk.patch_input(48, &[0x21, 0x07, 0xd3, 0x11, 0x86, 0x44, 0xc8, 0xc1, 0xca, 0, 0, 0]);
    let dry = desk.render(&format!("{BARE} --mix 0 --no-tail"));
    assert_near(&dry, &ambix.map(|gain| vec![f64::from(gain)]));
}

#[test]
fn a_broadcast_wav_keeps_its_timecode_and_description() {
    let desk = Desk::new();
    let mut bext = vec![0; 602];
    bext[..15].copy_from_slice(b"Scene 4, take 2");
    bext[338..346].copy_from_slice(&(u64::from(RATE) * 3600 * 25).to_le_bytes());
    let ixml = b"<BWFXML><SCENE>4</SCENE></BWFXML>\n";
    let mut file = fs::read(desk.path("in.wav")).unwrap();
    for (id, body) in [(b"bext", &bext[..]), (b"iXML", ixml)] {
        file.extend([id, &(body.len() as u32).to_le_bytes(), body].concat());
    }
    fs::write(desk.path("in.wav"), file).unwrap();
    desk.assert_convolved(&desk.render(BARE));
    let piped = desk.succeed(&format!("overhall render in.wav -o - {BARE} --bits 24")).stdout;
    for output in [desk.output(), piped] {
        assert_eq!(
            (chunk(&output, b"bext"), chunk(&output, b"iXML")),
            (Some(&bext[..]), Some(&ixml[..]))
        );
    }
    desk.render(&format!("{BARE} --rate 44100"));
    let frames = (44_100_u64 * 3600 * 25).to_le_bytes();
    assert_eq!(chunk(&desk.output(), b"bext").unwrap()[338..346], frames);
}

#[test]
fn a_preset_is_checked_against_the_buses_that_are_named() {
    let desk = Desk::new();
    desk.succeed(&format!("overhall preset -o a.overhall {BARE} --in-bus stereo --bus 5.1"));
    assert!(
        desk.render("--preset a.overhall --bus 5.1") == desk.render(&format!("{BARE} --bus 5.1"))
    );
    desk.write("ir.wav", &decaying_noise(2, 13, 300));
    desk.fail(&format!("overhall preset -o b.overhall {BARE} --bus 5.1"), 1, "ir.wav: ");
}
