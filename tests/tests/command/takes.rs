//! `capture` on takes as people make them: another program's excitation, several sweeps, two clocks.

use std::f64::consts::TAU;
use std::ops::Range;

use overhall_tests::{Channels, paths, signal, wav};

use crate::capture::{CAPTURE, capture_error_db, record, room};
use crate::support::{Desk, RATE};

const SECOND: f64 = RATE as f64;
const WAIT: usize = 5000;

fn frames(seconds: f64) -> usize {
    (seconds * SECOND) as usize
}

fn silence(seconds: f64) -> Vec<f32> {
    vec![0.0; frames(seconds)]
}

/// A sine whose frequency follows `hz`, from the time in seconds, with fades of `fade_s`.
fn glide(seconds: f64, fade_s: f64, hz: impl Fn(f64) -> f64) -> Vec<f32> {
    let mut cycles = 0.0;
    let sample = |frame: usize| {
        let time = frame as f64 / SECOND;
        cycles += hz(time) / SECOND;
        let fade = (time.min(seconds - time) / fade_s).min(1.0);
        (0.5 * fade * (TAU * cycles).sin()) as f32
    };
    (0..frames(seconds)).map(sample).collect()
}

/// From 20 Hz to 20 kHz in two seconds; it holds its notes outside them.
fn rising_hz(time: f64) -> f64 {
    20.0 * 1000f64.powf((time / 2.0).clamp(0.0, 1.0))
}

fn plain_sweep() -> Vec<f32> {
    glide(2.0, 0.01, rising_hz)
}

/// A direct sound, and a tail of its own for each seed.
fn hall(seed: u64, channels: usize) -> Channels {
    let tails = signal::decaying_noise(seed, channels, 9000).into_iter();
    let channel = |tail: Vec<f32>| {
        let tail = tail.into_iter().map(|sample| 0.3 * sample);
        [0.5].into_iter().chain([0.0; 200]).chain(tail).collect()
    };
    tails.map(channel).collect()
}

/// What a recorder takes whose clock is faster by `ppm`, by a windowed sinc.
fn drifted(samples: &[f32], ppm: f64) -> Vec<f32> {
    const REACH: i32 = 32;
    let at = |frame: usize| {
        let time = frame as f64 / (1.0 + 1e-6 * ppm) + 1e-9;
        let (whole, sine) = (time as i32, (time.fract() * TAU / 2.0).sin());
        let term = |step: i32| {
            let sample = *samples.get(usize::try_from(whole - step).ok()?)?;
            let distance = time.fract() + f64::from(step);
            let window = (1.0 - (distance / f64::from(REACH)).powi(2)).powi(4);
            let sign = if step % 2 == 0 { 1.0 } else { -1.0 };
            Some(f64::from(sample) * window * sign * sine / (distance * TAU / 2.0))
        };
        (-REACH..REACH).filter_map(term).sum::<f64>() as f32
    };
    (0..samples.len()).map(at).collect()
}

/// Writes the two files, and gives the response and the messages.
#[track_caller]
fn capture(desk: &Desk, played: &[f32], take: &[Vec<f32>], flags: &str) -> (Channels, String) {
    desk.write("sweep.wav", &[played.to_vec()]);
    desk.write("take.wav", take);
    let told = desk.succeed(&format!("{CAPTURE} {flags}")).stderr;
    (desk.read("out.wav"), told)
}

/// The largest difference in level among the third octaves of a band.
fn worst_third_db(captured: &[f32], truth: &[f32], rate: u32, band_hz: Range<f64>) -> f64 {
    let size = captured.len().max(truth.len()).max(rate as usize).next_power_of_two();
    let spectra = [captured, truth].map(|samples| signal::spectrum(samples, size));
    let bin = |third: i32| {
        (band_hz.start * (f64::from(third) / 3.0).exp2() * size as f64 / f64::from(rate)) as usize
    };
    let difference = |third: i32| {
        let [captured, truth] = spectra.each_ref().map(|bins| {
            bins[bin(third)..bin(third + 1)].iter().map(|bin| bin.norm_sqr()).sum::<f64>()
        });
        (10.0 * (captured / truth).log10()).abs()
    };
    (0..(3.0 * (band_hz.end / band_hz.start).log2()) as i32).map(difference).fold(0.0, f64::max)
}

fn peak(samples: &[f32]) -> (usize, f32) {
    samples.iter().map(|x| x.abs()).enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

fn reported_ppm(told: &str) -> Option<f64> {
    told.split_once("clock drift of ")?.1.split(' ').next()?.parse().ok()
}

#[test]
fn any_excitation_gives_the_room_in_every_third_octave() {
    let (desk, beep) = (Desk::new(), glide(0.1, 0.005, |_| 1000.0));
    let marked =
        |marker: &[f32]| [marker, &silence(0.4), &plain_sweep(), &silence(0.4), marker].concat();
    for (name, played) in [
        ("held", glide(3.0, 0.01, |time| rising_hz(time - 0.4))),
        ("faded", glide(2.0, 0.3, rising_hz)),
        ("abrupt", glide(2.0, 1e-6, rising_hz)),
        ("linear", glide(2.0, 0.002, |time| 10.0 + 10_000.0 * time)),
        ("falling", glide(2.0, 0.01, |time| rising_hz(2.0 - time))),
        ("beeps", marked(&beep)),
        ("clicks", marked(&[0.9])),
        ("noise", signal::mono_noise(3, frames(2.0))),
        ("looped noise", signal::mono_noise(3, frames(0.7)).repeat(3)),
    ] {
        let take = record(&[&played[..], &silence(1.0)].concat(), &hall(1, 1), WAIT, 1e-5);
        let (captured, told) = capture(&desk, &played, &take, "");
        let error = worst_third_db(&captured[0], &hall(1, 1)[0], RATE, 35.0..18_000.0);
        assert!(error < 0.5, "{name}: {error:.2} dB off");
        assert_eq!(told.lines().count(), 1, "{name}: {told}");
    }
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_music_and_speech_serve_as_excitations() {
    let folder = paths::real_audio("dry");
    let desk = Desk::new();
    for (name, top_hz) in [("guitar-di-jazz-hop.wav", 6000.0), ("speech-voice.wav", 12_000.0)] {
        let (rate, played) = wav::read(&folder.join(name));
        desk.write_at("sweep.wav", rate, &played[..1]);
        desk.write_at("take.wav", rate, &record(&played[0], &hall(1, 1), WAIT, 1e-5));
        desk.succeed(CAPTURE);
        let error = worst_third_db(&desk.read("out.wav")[0], &hall(1, 1)[0], rate, 100.0..top_hz);
        assert!(error < 0.5, "{name}: {error:.2} dB off");
    }
}

#[test]
fn a_wire_is_flat_and_starts_a_millisecond_before_its_peak() {
    let desk = Desk::new();
    desk.succeed("overhall sweep -o own.wav --seconds 2 --silence 0.5");
    for played in [desk.read("own.wav").remove(0), plain_sweep(), glide(2.6, 0.01, rising_hz)] {
        let take = record(&[&played[..], &silence(0.3)].concat(), &[vec![1.0]], WAIT, 1e-5);
        let (captured, told) = capture(&desk, &played, &take, "");
        assert_eq!((peak(&captured[0]).0, told.lines().count()), (48, 1), "{told}");
        let bins = signal::spectrum(&captured[0], RATE as usize);
        let levels = bins[40..=16_000].iter().map(|bin| (20.0 * bin.norm().log10()).abs());
        let error = levels.fold(0.0, f64::max);
        assert!(error < 0.2, "{error:.2} dB off");
    }
}

/// The sweep through each response in turn, after uneven pauses.
fn one_after_another(responses: &[Channels], noise: f32) -> Channels {
    let played = [plain_sweep(), silence(0.4)].concat();
    let mut take = vec![Vec::new(); responses[0].len()];
    for (turn, response) in responses.iter().enumerate() {
        let part = record(&played, response, WAIT + 3001 * turn * turn, 0.0);
        take.iter_mut().zip(part).for_each(|(take, part)| take.extend(part));
    }
    let hiss = signal::noise(8, take.len(), take[0].len()).concat();
    take.iter_mut().flatten().zip(hiss).for_each(|(sample, hiss)| *sample += noise * hiss);
    take
}

#[test]
fn four_repeats_are_averaged_and_gain_six_decibels() {
    let desk = Desk::new();
    let truth = signal::resized(&hall(1, 1), 3000);
    let [(once, _), (averaged, told)] = [1, 4].map(|count| {
        let take = one_after_another(&vec![truth.clone(); count], 1e-2);
        let (captured, told) = capture(&desk, &plain_sweep(), &take, "");
        (capture_error_db(&captured, &truth, RATE), told)
    });
    assert!(told.contains("holds 4 sweeps with the same response; 4 are averaged"), "{told}");
    assert!((5.0..7.0).contains(&(once - averaged)), "from {once:.1} to {averaged:.1} dB");
}

#[test]
fn different_responses_are_never_mixed() {
    let (desk, left) = (Desk::new(), room(2));
    let right: Channels = left.iter().rev().cloned().collect();
    let take = one_after_another(&[left.clone(), right.clone(), left.clone()], 1e-5);
    let assert_is = |captured: &[Vec<f32>], truth: &Channels| {
        let residue = capture_error_db(captured, truth, RATE);
        assert!(residue <= -50.0, "a residue of {residue:.1} dB");
    };

    let (first, told) = capture(&desk, &plain_sweep(), &take, "");
    assert!(
        told.contains("warning: take.wav: holds 3 sweeps with 2 different responses"),
        "{told}"
    );
    assert!(told.contains("--each") && told.contains("--true-stereo"), "{told}");
    assert_is(&first, &left);

    desk.succeed(&format!("{CAPTURE} --each"));
    assert_is(&desk.read("out-sweep1.wav"), &left);
    assert_is(&desk.read("out-sweep2.wav"), &right);

    let (both, told) = capture(&desk, &plain_sweep(), &take, "--true-stereo");
    assert!(!told.contains("warning"), "{told}");
    assert_is(&both, &[left.clone(), right].concat());

    desk.write("take.wav", &take[..1]);
    desk.fail(&format!("{CAPTURE} --true-stereo"), 1, "two channels, and this has 1");
    desk.write("take.wav", &one_after_another(&[left.clone(), left], 1e-5));
    desk.fail(&format!("{CAPTURE} --true-stereo"), 1, "two different responses");
}

#[test]
fn minutes_of_waiting_lose_no_sweep_however_faint() {
    let (desk, played) = (Desk::new(), plain_sweep());
    let faint: Vec<f32> = hall(2, 1)[0].iter().map(|tap| 0.1 * tap).collect();
    let sweeps = [hall(1, 1), vec![faint]];
    let [first, second] = sweeps.each_ref().map(|room| record(&played, room, 0, 0.0).remove(0));
    let mut take = [silence(70.0), first, silence(50.0), second, silence(80.0)].concat();
    let hiss = signal::mono_noise(1, take.len());
    take.iter_mut().zip(hiss).for_each(|(sample, hiss)| *sample += 1e-6 * hiss);
    desk.write("sweep.wav", &[played]);
    desk.write("take.wav", &[take]);
    desk.succeed(&format!("{CAPTURE} --each"));
    for (name, room) in ["out-sweep1.wav", "out-sweep2.wav"].into_iter().zip(sweeps) {
        assert!(capture_error_db(&desk.read(name), &room, RATE) <= -50.0, "{name}");
    }
}

#[test]
fn an_echo_later_than_the_sweep_is_long_stays_with_once() {
    let desk = Desk::new();
    let mut canyon = signal::resized(&hall(1, 1), frames(2.6));
    canyon[0][frames(2.5)] = 0.2;
    let take = record(&plain_sweep(), &canyon, WAIT, 1e-5);
    assert!(capture(&desk, &plain_sweep(), &take, "").1.contains("--once"));
    let residue =
        capture_error_db(&capture(&desk, &plain_sweep(), &take, "--once").0, &canyon, RATE);
    assert!(residue <= -50.0, "a residue of {residue:.1} dB");
}

#[test]
fn a_sound_long_before_the_arrival_is_not_taken_for_noise_that_hides_the_tail() {
    let (desk, room) = (Desk::new(), hall(1, 1));
    for gap_s in [0.11, 0.13] {
        let early = [vec![0.15], silence(gap_s), room[0].clone()].concat();
        let take = record(&plain_sweep(), &[early], WAIT, 1e-5);
        let (captured, told) = capture(&desk, &plain_sweep(), &take, "");
        assert!(captured[0].len() > 8000 && !told.contains("poor"), "{gap_s} s: {told}");
    }
}

#[test]
fn drift_is_measured_corrected_and_reported() {
    let desk = Desk::new();
    desk.succeed("overhall sweep -o one.wav --seconds 3 --silence 0.3 --to 20000");
    desk.succeed("overhall sweep -o two.wav --seconds 2 --silence 0.3 --to 20000 --repeat 2");
    for (name, played, drifts, tolerance_ppm) in [
        ("one sweep", desk.read("one.wav").remove(0), [-200.0, 80.0], 1.0),
        ("two sweeps", desk.read("two.wav").remove(0), [200.0, -15.0], 0.5),
        ("noise", signal::mono_noise(3, frames(2.0)), [200.0, -30.0], 1.0),
    ] {
        let played: Vec<f32> = match name {
            // Nothing can be resampled next to the Nyquist frequency.
            "noise" => played.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect(),
            _ => played,
        };
        let take = record(&played, &hall(1, 1), WAIT, 1e-5);
        let (steady, told) = capture(&desk, &played, &take, "");
        assert_eq!(reported_ppm(&told), None, "{name}");
        for ppm in drifts {
            let (captured, told) = capture(&desk, &played, &[drifted(&take[0], ppm)], "");
            let is_near = |reported: f64| (reported - ppm).abs() < tolerance_ppm;
            assert!(reported_ppm(&told).is_some_and(is_near), "{name}, {ppm} ppm: {told}");
            let loss = 20.0 * (peak(&steady[0]).1 / peak(&captured[0]).1).log10();
            assert!(loss.abs() < 1.0, "{name}, {ppm} ppm: {loss:.2} dB");
        }
    }
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_speakers_own_delay_is_not_taken_for_drift() {
    let folder = paths::real_audio("irs");
    let desk = Desk::new();
    let played = glide(4.0, 0.05, |time| 100.0 * 80f64.powf(time / 4.0));
    for name in ["true-stereo-warehouse.wav", "true-stereo-kitchen.wav"] {
        let room = signal::resized(&wav::read(&folder.join(name)).1[..1], 24_000);
        let (_, told) = capture(&desk, &played, &record(&played, &room, WAIT, 1e-5), "");
        assert_eq!(reported_ppm(&told), None, "{name}");
    }
}

#[test]
fn drift_is_never_guessed() {
    let (desk, played) = (Desk::new(), plain_sweep());
    // A speaker may smear a sweep just as a drifting recorder does.
    let take = [drifted(&record(&played, &hall(1, 1), WAIT, 1e-5)[0], 80.0)];
    let (speaker, _) = capture(&desk, &played, &take, "--drift 0");
    let smeared = record(&played, &speaker, WAIT, 1e-5);
    // A player that loops may leave a gap.
    let looped = [&played[..], &silence(1.0)].concat();
    let gapped = record(&[&looped[..], &[0.0; 12], &looped].concat(), &hall(1, 1), WAIT, 1e-5);
    for (played, take) in [(played, smeared), (looped, gapped)] {
        let (_, told) = capture(&desk, &played, &take, "");
        assert_eq!(reported_ppm(&told), None, "{told}");
    }
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_rooms_show_the_drift_of_the_default_sweep_and_no_other() {
    let desk = Desk::new();
    desk.succeed("overhall sweep -o own.wav --seconds 4 --silence 1");
    let played = desk.read("own.wav").remove(0);
    for name in ["true-stereo-warehouse.wav", "room-domestic-living-room.wav", "cab-80s-uk.wav"] {
        let room = signal::resized(&wav::read(&paths::real_audio("irs").join(name)).1[..1], 48_000);
        let take = record(&played, &room, WAIT, 1e-3);
        assert_eq!(reported_ppm(&capture(&desk, &played, &take, "").1), None, "{name}");
        let (_, told) = capture(&desk, &played, &[drifted(&take[0], -45.0)], "");
        assert!(reported_ppm(&told).is_some_and(|ppm| (ppm + 45.0).abs() < 1.0), "{name}: {told}");
    }
}

#[test]
fn left_and_then_right_keep_the_time_between_the_speakers() {
    let desk = Desk::new();
    desk.succeed("overhall sweep -o sweep.wav --seconds 2 --silence 0.5 --to 20000 --stereo");
    let played = desk.read("sweep.wav");
    let late = |room: Channels, frames: usize| vec![[&vec![0.0; frames], &room[0][..]].concat()];
    // Two speakers may sound just the same, and either may be the nearer.
    for (left, right, ppm) in [
        (hall(1, 1), late(hall(2, 1), 72), 0.0),
        (hall(1, 1), late(hall(1, 1), 9), 0.0),
        (late(hall(1, 1), 300), hall(2, 1), 120.0),
    ] {
        let heard = [record(&played[0], &left, WAIT, 1e-5), record(&played[1], &right, WAIT, 0.0)];
        let take: Vec<f32> = heard[0][0].iter().zip(&heard[1][0]).map(|(a, b)| a + b).collect();
        desk.write("take.wav", &[if ppm == 0.0 { take } else { drifted(&take, ppm) }]);
        let told = desk.succeed(&format!("{CAPTURE} --each")).stderr;
        assert_eq!(reported_ppm(&told).is_some(), ppm != 0.0, "{told}");
        let each = [desk.read("out-sweep1.wav"), desk.read("out-sweep2.wav")].concat();
        desk.fail(&format!("{CAPTURE} --each"), 1, "out-sweep1.wav");
        (1..=2)
            .for_each(|it| std::fs::remove_file(desk.path(&format!("out-sweep{it}.wav"))).unwrap());
        let apart = |pair: &[Vec<f32>]| peak(&pair[1]).0 as isize - peak(&pair[0]).0 as isize;
        let truth = [left, right].concat();
        assert_eq!(apart(&each), apart(&truth));

        let told = desk.succeed(CAPTURE).stderr;
        let residue = capture_error_db(&desk.read("out.wav"), &truth, RATE);
        assert!(!told.contains("warning"), "{told}");
        assert!(residue <= if ppm == 0.0 { -50.0 } else { -25.0 }, "{residue:.1} dB");
    }
}

#[test]
fn a_given_drift_is_taken_as_it_is() {
    let (desk, played) = (Desk::new(), plain_sweep());
    let take = [drifted(&record(&played, &hall(1, 1), WAIT, 1e-5)[0], -500.0)];
    let (smeared, told) = capture(&desk, &played, &take, "--drift 0");
    assert!(reported_ppm(&told).is_none() && peak(&smeared[0]).1 < 0.3, "{told}");
    let (sharp, told) = capture(&desk, &played, &take, "--drift -500");
    assert_eq!(reported_ppm(&told), Some(-500.0));
    let residue = capture_error_db(&sharp, &hall(1, 1), RATE);
    assert!(residue <= -35.0, "a residue of {residue:.1} dB");
}
