use std::f64::consts::TAU;

use overhall_tests::{Channels, paths, signal, wav};
use overhall_transforms::Complex64;

use crate::support::{Desk, RATE};

pub const CAPTURE: &str = "overhall capture take.wav --sweep sweep.wav -o out.wav";
const SHORT: &str = "--seconds 3 --silence 0.5";

fn sweep(desk: &Desk, flags: &str) -> Vec<f32> {
    desk.succeed(&format!("overhall sweep -o sweep.wav {flags}"));
    desk.read("sweep.wav").remove(0)
}

/// What microphones pick up after `wait` frames, with their own noise.
pub fn record(played: &[f32], response: &[Vec<f32>], wait: usize, noise: f32) -> Channels {
    let microphone = |(channel, seed): (&Vec<f32>, u64)| {
        let sound = [vec![0.0; wait], signal::convolve(played, channel)].concat();
        let hiss = signal::noise(seed, 1, sound.len()).remove(0);
        sound.iter().zip(hiss).map(|(&sound, hiss)| sound as f32 + noise * hiss).collect()
    };
    response.iter().zip(10..).map(microphone).collect()
}

pub fn room(channels: usize) -> Channels {
    let mut response = signal::decaying_noise(5, channels, 9000);
    response.iter_mut().flatten().for_each(|sample| *sample *= 0.2);
    response
}

/// The error from 100 Hz to 15 kHz, with one delay for all channels and no correction of gain.
pub fn capture_error_db(captured: &[Vec<f32>], truth: &[Vec<f32>], rate: u32) -> f64 {
    assert_eq!(captured.len(), truth.len(), "channels");
    let reversed: Vec<f32> = truth[0].iter().rev().copied().collect();
    let likeness = signal::convolve(&captured[0], &reversed);
    let best = (0..likeness.len()).max_by(|&a, &b| likeness[a].total_cmp(&likeness[b])).unwrap();
    let delay = best as f64 + 1.0 - reversed.len() as f64;

    let size = likeness.len().next_power_of_two();
    let spectrum = |samples: &[f32]| signal::spectrum(samples, size);
    let (mut error, mut energy) = (0.0, 0.0);
    for (captured, truth) in captured.iter().zip(truth) {
        let (captured, truth) = (spectrum(captured), spectrum(truth));
        for bin in 100 * size / rate as usize..15_000 * size / rate as usize {
            let shift = Complex64::cis(TAU * bin as f64 * delay / size as f64);
            error += (captured[bin] * shift - truth[bin]).norm_sqr();
            energy += truth[bin].norm_sqr();
        }
    }
    10.0 * (error / energy).log10()
}

/// Captures `take.wav`, which must give the response without a warning; says how long it came out.
#[track_caller]
fn assert_captured(desk: &Desk, response: &[Vec<f32>]) -> usize {
    let stderr = desk.succeed(CAPTURE).stderr;
    assert!(!stderr.contains("warning"), "{stderr}");
    let (rate, captured) = wav::read(&desk.path("out.wav"));
    let residue = capture_error_db(&captured, response, rate);
    assert!(residue <= -50.0, "a residue of {residue:.1} dB");
    captured[0].len()
}

#[test]
fn the_sweep_doubles_its_frequency_in_equal_times() {
    let desk = Desk::new();
    let samples = sweep(&desk, "--seconds 6 --silence 2 --from 125 --to 8000 --level -12");
    let second = RATE as usize;
    assert_eq!(samples.len(), 9 * second);
    for (index, part) in samples.chunks(second).enumerate() {
        let cycles = part.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count() as f64;
        let peak = part.iter().fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
        if (1..7).contains(&index) {
            let truth = 62.5 * (index as f64).exp2() / 2f64.ln();
            assert!((cycles - truth).abs() < 2.0, "{cycles} cycles in second {index}");
            assert!((peak - 0.2512).abs() < 0.001, "{peak}");
        } else {
            // A faint marker stands on either side of the sweep.
            assert!((peak > 0.0) == (index < 8) && peak < 0.06, "{peak} in second {index}");
        }
    }
    desk.fail("overhall sweep -o no.wav --to 30000", 2, "half of the rate");
    desk.fail("overhall sweep -o no.wav --from 5000", 2, "octaves");
    desk.fail("overhall sweep -o no.wav --seconds nan", 2, "--seconds");
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_responses_come_back() {
    let folder = paths::real_audio("irs");
    let desk = Desk::new();
    for name in ["hall-pantheon-rome.wav", "true-stereo-kitchen.wav", "cab-celestion-48k.wav"] {
        let (rate, response) = wav::read(&folder.join(name));
        let played = sweep(&desk, &format!("--seconds 8 --silence 1 --rate {rate}"));
        desk.write_at("take.wav", rate, &record(&played, &response, 31_337, 1e-4));
        assert!(assert_captured(&desk, &response) < response[0].len() * 5 / 4, "{name}");
    }
}

#[test]
fn any_wait_and_any_channel_count_give_the_same_trimmed_response() {
    let desk = Desk::new();
    let played = sweep(&desk, SHORT);
    // The last recording starts just as the sweep does.
    for (channels, wait, late) in [(1, 0, 0), (2, 5_000_003, 0), (6, 0, RATE as usize)] {
        let mut response = room(channels);
        response[channels - 1].splice(..0, [0.0; 77]);
        let response = signal::resized(&response, 9077);
        desk.write("take.wav", &record(&played[late..], &response, wait, 1e-5));
        let frames = assert_captured(&desk, &response);
        assert!((9000..11_000).contains(&frames), "{frames} frames");
    }
}

#[test]
fn harmonic_distortion_is_cut_away() {
    let desk = Desk::new();
    // The band keeps the harmonics under the Nyquist frequency, where a real speaker's would be.
    let played = sweep(&desk, "--seconds 6 --silence 0.5 --rate 96000 --to 16000 --level 0");
    // Chebyshev's polynomials add 10% of each harmonic, and nothing to the fundamental.
    let distort = |&x: &f32| x + 0.1 * 2.0 * x * x + 0.1 * (4.0 * x * x * x - 3.0 * x);
    let distorted: Vec<f32> = played.iter().map(distort).collect();
    desk.write_at("take.wav", 96_000, &record(&distorted, &room(1), 500, 1e-5));
    assert!(assert_captured(&desk, &room(1)) < 15_000);
}

#[test]
fn the_recorder_may_run_at_another_rate() {
    let desk = Desk::new();
    let played = sweep(&desk, &format!("{SHORT} --to 20000 --rate 44100"));
    desk.write_at("take.wav", 44_100, &record(&played, &room(2), 100, 1e-5));
    sweep(&desk, &format!("{SHORT} --to 20000 --bits 24"));
    assert_captured(&desk, &room(2));
}

#[test]
fn a_late_echo_is_kept_and_a_knock_is_not() {
    let desk = Desk::new();
    let played = sweep(&desk, "--seconds 3 --silence 6");
    let mut response = signal::resized(&room(1), 60_000);
    response[0][59_000] = 0.008;
    let mut take = record(&played, &response, 0, 1e-5);
    take[0][8 * RATE as usize] = 0.2;
    desk.write("take.wav", &take);
    assert!(assert_captured(&desk, &response) < 70_000);
}

#[test]
fn a_flawed_recording_gets_a_warning_and_a_response() {
    let desk = Desk::new();
    let played = sweep(&desk, SHORT);
    let clean = record(&played, &room(1), 0, 1e-5).remove(0);
    let clip = |gain: f32| clean.iter().map(|x| gain * (8.0 * x).clamp(-1.0, 1.0)).collect();
    let second = RATE as usize;
    for (take, warning) in [
        (clip(1.0), "clipped"),
        (clip(0.3), "clipped"),
        (record(&played, &room(1), 0, 0.3).remove(0), "signal-to-noise"),
        (clean[2 * second..].to_vec(), "starts after"),
        (clean[..7 * second / 2].to_vec(), "stops before"),
    ] {
        desk.write("take.wav", &[take]);
        let stderr = desk.succeed(CAPTURE).stderr;
        assert!(
            stderr.contains("warning: take.wav") && stderr.contains(warning),
            "{warning}: {stderr}"
        );
    }
}

#[test]
fn a_loud_or_quiet_loopback_is_not_taken_for_clipping() {
    let desk = Desk::new();
    for flags in ["--level -0.1 --bits 16", "--level -40 --bits 16", "--level -1"] {
        sweep(&desk, &format!("{SHORT} {flags}"));
        desk.copy("sweep.wav", "take.wav");
        assert!(assert_captured(&desk, &[vec![1.0]]) < 5000, "{flags}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn low_memory_and_an_overlong_recording_get_a_message() {
    let desk = Desk::new();
    sweep(&desk, "");
    desk.succeed("overhall sweep -o take.wav --repeat 4 --stereo --bits 16");
    for megabytes in [150, 250, 500] {
        let limited = desk.bash(&format!("ulimit -v {megabytes}000; {CAPTURE}"));
        desk.fail(limited, 1, "not enough memory");
    }
    // Hours of audio, of which only the header takes room on the disk.
    let mut header = std::fs::read(desk.path("take.wav")).unwrap();
    let size = header.windows(4).position(|name| name == b"data").unwrap() + 4;
    header.truncate(size);
    header[4..8].copy_from_slice(&(3u32 << 30).to_le_bytes());
    header.extend(((3 << 30) + 4 - size as u32).to_le_bytes());
    std::fs::write(desk.path("take.wav"), header).unwrap();
    let file = std::fs::File::options().write(true).open(desk.path("take.wav")).unwrap();
    file.set_len((3 << 30) + 8).unwrap();
    desk.fail(desk.bash(&format!("ulimit -v 150000; {CAPTURE}")), 1, "the limit is 699 s");
}

#[test]
fn a_recording_without_the_sweep_is_refused() {
    let desk = Desk::new();
    let frames = 5 * RATE as usize;
    let tone = |hz: f64, sounds: fn(usize) -> bool| -> Vec<f32> {
        let sample = |frame: usize| (TAU * hz * frame as f64 / f64::from(RATE)).sin() as f32;
        (0..frames).map(|frame| if sounds(frame) { 0.5 * sample(frame) } else { 0.0 }).collect()
    };
    let other_sweep = sweep(&desk, "--seconds 5");
    let mut backwards = sweep(&desk, SHORT);
    backwards.reverse();
    for take in [
        signal::noise(6, 1, frames).remove(0),
        vec![0.0; frames],
        vec![0.5],
        tone(50.0, |_| true),
        tone(80.0, |frame| (100_000..110_000).contains(&frame)),
        tone(1000.0, |frame| (100_000..104_800).contains(&frame)),
        [vec![0.0; frames], room(1).remove(0), vec![0.0; frames]].concat(),
        other_sweep,
        backwards,
    ] {
        desk.write("take.wav", &[take]);
        desk.fail(CAPTURE, 1, "no sweep");
    }
    desk.write("tone.wav", &[tone(1000.0, |_| true)]);
    desk.fail("overhall capture sweep.wav --sweep tone.wav -o out.wav", 1, "tone.wav: not a sweep");
    desk.fail("overhall capture missing.wav --sweep sweep.wav -o out.wav", 1, "missing.wav");
    desk.fail("overhall capture take.wav --sweep sweep.wav -o sweep.wav", 1, "never overwritten");
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_music_is_not_taken_for_a_sweep() {
    let folder = paths::real_audio("dry");
    let desk = Desk::new();
    sweep(&desk, "");
    for entry in std::fs::read_dir(folder).unwrap() {
        std::fs::write(desk.path("music"), std::fs::read(entry.unwrap().path()).unwrap()).unwrap();
        desk.fail("overhall capture music --sweep sweep.wav -o out.wav", 1, "no sweep");
    }
}
