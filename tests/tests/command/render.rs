//! What `render` computes and writes.

use std::path::Path;

use overhall_tests::signal::{decaying_noise, first_difference, noise};
use overhall_tests::{Channels, paths, wav};

use crate::support::*;

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_responses_are_convolved_to_within_120_db() {
    let folder = paths::real_audio("irs");
    let (desk, mut checked) = (Desk::new(), 0);
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if path.extension().is_none_or(|extension| extension != "wav") {
            continue;
        }
        let (rate, response) = wav::read(&path);
        desk.write_at("in.wav", rate, &desk.input);
        let (layout, truth) = match response.len() {
            4 => ("true-stereo", true_stereo(&desk.input, &response)),
            _ => ("parallel", parallel(&desk.input, &response)),
        };
        for pace in ["", "--block 441"] {
            println!("{} {pace}", path.display());
            let flags = format!("--ir '{}' --layout {layout} --normalize off", path.display());
            assert_near(&desk.render(&format!("{flags} {pace}")), &truth);
            assert_eq!(wav::read(&desk.path("out.wav")).0, rate);
        }
        checked += 1;
    }
    assert!(checked >= 15, "only {checked} responses");
}

#[test]
fn every_length_and_pace_gives_the_whole_convolution() {
    let desk = Desk::new();
    // Around the size of the buffers that pass between the threads, and many of them.
    for (frames, taps) in [(1, 1), (1, 2), (65_536, 1), (65_535, 2), (65_536, 2), (400_000, 70_000)]
    {
        let (input, response) = (noise(3, 2, frames), decaying_noise(4, 2, taps));
        desk.write("in.wav", &input);
        desk.write("ir.wav", &response);
        let truth = parallel(&input, &response);
        for pace in ["", "--block 1000", "--partition 4096", "--block 64 --partition 4096"] {
            assert_near(&desk.render(&format!("{BARE} {pace}")), &truth);
        }
    }
}

#[test]
fn the_block_size_changes_no_bit() {
    let desk = Desk::new();
    let render = |block: usize| desk.render(&format!("--ir room --motion 30 --block {block}"));
    let reference = render(64);
    for block in [1, 441, 8192, 1 << 20] {
        assert_eq!(first_difference(&render(block), &reference), None, "{block}");
    }
}

#[test]
fn the_output_has_the_channels_that_lose_nothing() {
    let desk = Desk::new();
    for (inputs, paths) in [(1, 1), (1, 2), (2, 1), (1, 6), (6, 6), (6, 1)] {
        let (input, response) = (noise(5, inputs, 999), decaying_noise(6, paths, 99));
        desk.write("in.wav", &input);
        desk.write("ir.wav", &response);
        let output = desk.render(&format!("{BARE} --layout parallel"));
        assert_near(&output, &parallel(&input, &response));
    }
    desk.write("in.wav", &desk.input);
    desk.write("ir.wav", &noise(7, 3, 9));
    desk.fail(&format!("overhall render in.wav -o no.wav {BARE}"), 1, "in.wav: ir.wav");
}

#[test]
fn no_tail_ends_with_the_input() {
    let desk = Desk::new();
    let mut truth = parallel(&desk.input, &desk.response);
    truth.iter_mut().for_each(|channel| channel.truncate(9000));
    assert_near(&desk.render(&format!("{BARE} --no-tail")), &truth);
}

#[test]
fn floats_go_above_full_scale_and_integers_are_turned_down_to_fit() {
    let desk = Desk::new();
    let peak = |audio: &[Vec<f32>]| audio.iter().flatten().fold(0f32, |most, x| most.max(x.abs()));
    let floats = desk.render(&format!("{BARE} --output 24"));
    let over = peak(&floats);
    assert!(over > 2.0);
    let told = desk.succeed(&format!("overhall render in.wav -o a.flac {BARE} --output 24")).stderr;
    let start = format!("warning: a.flac: turned down by {:.2} dB", 20.0 * over.log10());
    assert!(told.starts_with(&start), "{told}");
    let fitted = read_flac(&desk.path("a.flac")).concat();
    assert!(fitted.iter().zip(floats.concat()).all(|(x, y)| (x - y / over).abs() < 1e-6));
    let piped = desk.succeed(&format!("overhall render in.wav -o - {BARE} --bits 16 --output 24"));
    assert!(piped.stderr.contains("samples clipped"), "{}", piped.stderr);

    let line = format!("overhall render in.wav -o out.wav {BARE} --bits 16 --clip --output");
    let warning = desk.succeed(&format!("{line} 24")).stderr;
    assert!(warning.starts_with("warning: out.wav: ") && warning.contains("clipped"), "{warning}");
    let advice = warning.split("--output ").nth(1).unwrap().split(' ').next().unwrap();
    assert_eq!(desk.succeed(&format!("{line} {advice}")).stderr, "");
    assert!((0.985..1.0).contains(&peak(&desk.read("out.wav"))));
}

/// Stereo, through a decoder that Overhall does not use.
fn read_flac(path: &Path) -> Channels {
    let mut reader = claxon::FlacReader::open(path).unwrap();
    let full_scale = (1 << (reader.streaminfo().bits_per_sample - 1)) as f32;
    let samples: Vec<f32> = reader.samples().map(|x| x.unwrap() as f32 / full_scale).collect();
    (0..2).map(|channel| samples.iter().skip(channel).step_by(2).copied().collect()).collect()
}

#[test]
fn fewer_bits_and_flac_cost_only_the_dither() {
    let desk = Desk::new();
    // Dither and rounding make 1.5 steps. At 24 bits, the rounding of f32 shows too.
    for (name, flags, bits, steps) in
        [("a.wav", "--bits 16", 16, 1.51), ("a.wav", "--bits 24", 24, 2.0), ("a.flac", "", 24, 2.0)]
    {
        desk.succeed(&format!("overhall render in.wav -o {name} {BARE} {flags}"));
        let written = if name == "a.flac" { read_flac(&desk.path(name)) } else { desk.read(name) };
        desk.assert_quantized(&written, bits, steps);
    }
    desk.fail("overhall render in.wav -o b.flac --bits 32", 1, "16 or 24 bits");
}

#[test]
fn without_a_name_the_output_goes_beside_the_input() {
    let desk = Desk::new();
    assert_eq!(
        desk.succeed(&format!("overhall render in.wav {BARE}")).stdout,
        b"in-overhall.wav\n"
    );
    desk.assert_convolved(&desk.read("in-overhall.wav"));
}
