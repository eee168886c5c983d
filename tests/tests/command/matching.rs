//! `match`, on synthetic rooms and on real ones.

use overhall_tests::{paths, signal, wav};
use serde_json::Value;

use crate::support::{Desk, RATE};

const SECOND: usize = RATE as usize;
const ROOM: &str = "overhall match room take.wav -o out.wav --json";
/// Synthetic syllables stop sooner than a voice does, so their rooms come out short.
const ROUGH: (f64, f64) = (0.25, 4.0);
const TONE: &str = "overhall match tone reference.wav --source source.wav -o out.wav";

#[track_caller]
fn json(desk: &Desk, line: &str) -> Value {
    serde_json::from_slice(&desk.succeed(line).stdout).unwrap()
}

/// The T20 and the C50 of a file, in the middle octaves.
fn figures(desk: &Desk, name: &str) -> (f64, f64) {
    let info = json(desk, &format!("overhall info '{name}' --json"));
    // A short file may not fall far enough for T20.
    let figure = |octave: &Value, key: &str| octave[key].as_f64().or(octave["edt_s"].as_f64());
    let mid =
        |key: &str| [3, 4].map(|at| figure(&info["octaves"][at], key).unwrap() / 2.0).iter().sum();
    (mid("t20_s"), mid("c50_db"))
}

/// Checks `out.wav`, and what was said of it, against the room of [`signal::in_room`].
#[track_caller]
fn assert_room(desk: &Desk, line: &str, kind: &str, room: (f64, f64), tolerance: (f64, f64)) {
    let (found, (t20_s, c50_db)) = (json(desk, line), figures(desk, "out.wav"));
    let impulse = [vec![1.0], vec![0.0; 2 * SECOND]].concat();
    desk.write("room.wav", &[signal::in_room(&impulse, room.0, room.1)]);
    let (true_s, true_c50_db) = figures(desk, "room.wav");
    let told = format!("{room:?}: {t20_s:.2} s, {c50_db:.1} against {true_c50_db:.1} dB, {found}");
    assert_eq!(found["kind"], kind, "{told}");
    assert!((t20_s / true_s - 1.0).abs() < tolerance.0, "{told}");
    assert!((c50_db - true_c50_db).abs() < tolerance.1, "{told}");
    assert!((found["t20_s"].as_f64().unwrap() - t20_s).abs() < 0.01, "{told}");
    assert!((found["direct_db"].as_f64().unwrap() - room.1).abs() < 3.0 * tolerance.1, "{told}");
    assert!(found["confidence"].as_f64().unwrap() > 0.5, "{told}");
}

/// Bursts of noise that start at these times.
fn claps(starts_s: &[f64], seconds: usize) -> Vec<f32> {
    let mut samples = vec![0.0; seconds * SECOND];
    for (seed, start_s) in (1..).zip(starts_s) {
        let burst = signal::decaying_noise(seed, 1, 1200).remove(0);
        samples[(start_s * SECOND as f64) as usize..][..1200].copy_from_slice(&burst);
    }
    samples
}

#[test]
fn speech_gives_its_room_from_near_and_far() {
    let (desk, speech) = (Desk::new(), signal::syllables(1, 20.0));
    for room in [(0.5, -3.0), (1.2, -6.0), (0.7, 10.0)] {
        desk.write("take.wav", &[signal::in_room(&speech, room.0, room.1)]);
        assert_room(&desk, ROOM, "speech", room, ROUGH);
    }
}

#[test]
fn an_edited_file_with_an_idle_channel_and_an_offset_gives_the_same_room() {
    let (desk, room) = (Desk::new(), (0.6, 0.0));
    let heard = signal::in_room(&signal::syllables(2, 16.0), room.0, room.1);
    let muted =
        [&vec![0.0; 29 * SECOND][..], &heard[..9 * SECOND], &[0.0; SECOND], &heard[9 * SECOND..]];
    let offset = heard.iter().map(|sample| 0.01 * sample + 0.2).collect();
    for take in [vec![muted.concat()], vec![vec![0.0; heard.len()], offset]] {
        desk.write("take.wav", &take);
        assert_room(&desk, ROOM, "speech", room, ROUGH);
    }
}

#[test]
fn a_dry_take_is_found_wherever_it_starts_and_however_it_drifts() {
    let (desk, room, line) = (Desk::new(), (0.8, 0.0), format!("{ROOM} --dry dry.wav"));
    let long = signal::syllables(3, 100.0);
    let said = &long[85 * SECOND..97 * SECOND];
    desk.write("take.wav", &[signal::in_room(said, room.0, room.1)]);
    // A header that is off by 0.1 % makes the take drift by that much.
    for (dry, rate) in [(&said[SECOND / 3..], RATE), (&long[..], RATE), (said, RATE + 48)] {
        desk.write_at("dry.wav", rate, &[dry.to_vec()]);
        assert_room(&desk, &line, "pair", room, (0.07, 1.0));
    }
    desk.write("dry.wav", &[long[..12 * SECOND].to_vec()]);
    desk.fail(&line, 1, "take.wav: does not hold the performance that dry.wav does");
    desk.copy("take.wav", "dry.wav");
    desk.fail(&line, 1, "is dry");
}

#[test]
fn a_single_echo_is_not_a_sure_room() {
    let (desk, said) = (Desk::new(), signal::syllables(3, 15.0));
    desk.write("dry.wav", std::slice::from_ref(&said));
    for (delay, gain) in [(5_800, 0.3), (9_600, 0.5), (16_900, 0.25)] {
        let mut heard = said.clone();
        heard[delay..].iter_mut().zip(&said).for_each(|(sum, x)| *sum += gain * x);
        desk.write("take.wav", &[heard]);
        let found = json(&desk, &format!("{ROOM} --dry dry.wav"));
        assert!(found["confidence"].as_f64().unwrap() < 0.3, "{delay}: {found}");
    }
}

#[test]
fn claps_give_their_room_even_when_they_are_cut_short() {
    let (desk, room) = (Desk::new(), (0.9, 0.0));
    for sound in [claps(&[1.0], 4), claps(&[0.0], 1), claps(&[0.5, 1.2, 1.9, 2.6], 4)] {
        desk.write("take.wav", &[signal::in_room(&sound, room.0, room.1)]);
        assert_room(&desk, ROOM, "clap", room, (0.08, 1.5));
    }
}

#[test]
fn what_shows_no_room_is_refused_with_the_reason() {
    let desk = Desk::new();
    let hum = (0..8 * SECOND).map(|frame| (frame as f32 % 960.0) / 4000.0).collect();
    let speech = signal::syllables(4, 12.0);
    for (take, reason) in [
        (vec![0.0; 5 * SECOND], "is silent"),
        (signal::mono_noise(1, 8 * SECOND), "is steady"),
        (hum, "is steady"),
        (signal::in_room(&speech, 0.3, 60.0), "is dry"),
        (claps(&[1.0], 3), "is dry"),
        (signal::in_room(&speech[..SECOND], 0.5, 0.0), "too short"),
        (vec![0.5], "too short"),
        (speech, "is dry"),
    ] {
        desk.write("take.wav", &[take]);
        desk.fail(ROOM, 1, &format!("take.wav: {reason}"));
    }
    desk.fail("overhall match room take.wav -o take.wav", 1, "never overwritten");
}

#[test]
fn a_decay_that_a_drum_could_have_by_itself_is_unsure() {
    let desk = Desk::new();
    desk.write("take.wav", &[signal::in_room(&claps(&[0.5, 1.0, 1.5], 2), 0.14, -20.0)]);
    assert!(json(&desk, ROOM)["confidence"].as_f64().unwrap() < 0.3);
}

#[test]
fn the_response_is_repeatable_dense_and_wide_and_its_parts_can_be_shaped() {
    let desk = Desk::new();
    desk.write("take.wav", &[signal::in_room(&signal::syllables(5, 8.0), 0.8, -3.0)]);
    desk.succeed(ROOM);
    desk.succeed("overhall match room take.wav -o ir.wav");
    let made = desk.read("ir.wav");
    assert_eq!(signal::first_difference(&made, &desk.read("out.wav")), None);

    let energy = |samples: &[f32]| samples.iter().map(|x| x * x).sum::<f32>();
    let [left, right] = [0, 1].map(|side| &made[side][SECOND / 10..SECOND / 7]);
    let spread = (energy(left) / left.len() as f32).sqrt();
    let outside = left.iter().filter(|tap| tap.abs() > spread).count() as f32 / left.len() as f32;
    assert!((0.27..0.36).contains(&outside), "Gaussian noise has 0.32, and this {outside}");
    let alike: f32 = left.iter().zip(right).map(|(a, b)| a * b).sum();
    assert!(alike.abs() < 0.2 * energy(left));

    desk.write("in.wav", &[vec![1.0], vec![1.0]]);
    let shaped =
        |flags: &str| desk.render(&format!("--ir ir.wav --normalize off {flags}")).remove(0);
    let spans = [0..96, 480..1920, 9600..14_400];
    for (part, flag) in ["--direct", "--early", "--late"].into_iter().enumerate() {
        let taps = shaped(&format!("{flag} -20"));
        for (index, span) in spans.iter().cloned().enumerate() {
            let change_db = 10.0 * (energy(&taps[span.clone()]) / energy(&made[0][span])).log10();
            let wanted_db = if index == part { -20.0 } else { 0.0 };
            assert!((change_db - wanted_db).abs() < 1.0, "{flag}, part {index}: {change_db} dB");
        }
    }
    shaped("--decay-time 0.4");
    let t20_s = json(&desk, "overhall info out.wav --json")["t20_s"].as_f64().unwrap();
    assert!((t20_s - 0.4).abs() < 0.03, "{t20_s}");
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_speech_gives_real_rooms_and_is_refused_without_one() {
    let desk = Desk::new();
    let talker =
        |name: &str| wav::read(&paths::real_audio(&format!("speech/nsd-{name}.wav"))).1.remove(0);
    let speech = ["f1", "m2", "f3", "m3"].map(talker).concat();
    desk.write("take.wav", std::slice::from_ref(&speech));
    desk.fail(ROOM, 1, "is dry");
    let (mut times, mut clarities) = (Vec::new(), Vec::new());
    for entry in std::fs::read_dir(paths::real_audio("rooms")).unwrap() {
        let room = wav::read(&entry.unwrap().path()).1.remove(0);
        let heard = signal::convolve(&speech, &room);
        // Uniform noise has a twelfth of its span's square, and this is 30 dB down.
        let hiss =
            (12e-3 * heard.iter().map(|it| it * it).sum::<f64>() / speech.len() as f64).sqrt();
        let noisy = heard.into_iter().zip(signal::mono_noise(1, speech.len()));
        desk.write(
            "take.wav",
            &[noisy.map(|(sound, noise)| (sound + hiss * f64::from(noise)) as f32).collect()],
        );
        desk.write("room.wav", &[room]);
        desk.succeed(ROOM);
        let (truth, made) = (figures(&desk, "room.wav"), figures(&desk, "out.wav"));
        times.push((made.0 / truth.0 - 1.0).abs());
        clarities.push((made.1 - truth.1).abs());
    }
    for (mut errors, limit) in [(times, 0.1), (clarities, 2.5)] {
        errors.sort_by(f64::total_cmp);
        assert!(errors[errors.len() / 2] <= limit, "{errors:.2?}");
    }
}

/// The gain in dB in each third octave from 100 Hz to 5 kHz, less the mean.
fn thirds_db(taps: &[f32]) -> Vec<f64> {
    let bins = signal::spectrum(taps, SECOND);
    let levels = (-10..=7).map(|third| {
        20.0 * bins[(1000.0 * (f64::from(third) / 3.0).exp2()) as usize].norm().log10()
    });
    let mean = levels.clone().sum::<f64>() / 18.0;
    levels.map(|level| level - mean).collect()
}

#[test]
fn a_tone_is_matched_whatever_the_notes_the_pauses_and_the_level() {
    let desk = Desk::new();
    // A resonance at 2 kHz, and a dull top.
    let ring = |frame: usize| {
        0.93f32.powi(frame as i32) * (0.26 * frame as f32).sin() + 0.97f32.powi(frame as i32) * 0.3
    };
    let cabinet: Vec<f32> = (0..600).map(ring).collect();
    let source = signal::syllables(6, 30.0);
    desk.write("source.wav", std::slice::from_ref(&source));
    for (played, amount, limit_db) in
        [(source.clone(), 1.0, 0.5), (signal::syllables(7, 30.0), 1.0, 1.5), (source, 0.5, 0.5)]
    {
        let sound =
            signal::convolve(&played, &cabinet).into_iter().map(|sample| 0.003 * sample as f32);
        desk.write("reference.wav", &[[0.0; 5 * SECOND + 99].into_iter().chain(sound).collect()]);
        let found = json(&desk, &format!("{TONE} --amount {} --json", 100.0 * amount));
        assert_eq!(found["same_performance"], limit_db < 1.0);
        let taps = desk.read("out.wav").remove(0);
        let errors = thirds_db(&taps)
            .into_iter()
            .zip(thirds_db(&cabinet))
            .map(|(a, b)| (a - amount * b).powi(2));
        let error_db = (errors.sum::<f64>() / 18.0).sqrt();
        assert!(error_db < limit_db, "{error_db:.2} dB against {limit_db}");

        let energy = |samples: &[f32]| samples.iter().map(|x| x * x).sum::<f32>();
        assert!(taps.len() < SECOND / 10 && energy(&taps[..96]) > 0.9 * energy(&taps));
        desk.succeed("overhall render source.wav -o toned.wav --ir out.wav");
        let gain = energy(&desk.read("toned.wav")[0]) / energy(&desk.read("source.wav")[0]);
        assert!((0.8..1.25).contains(&gain), "{gain}");
    }
}

#[test]
fn a_tone_never_boosts_the_sources_noise() {
    let desk = Desk::new();
    let bright = signal::syllables(8, 10.0);
    // Nothing but hiss is left above 4 kHz.
    let window: Vec<f32> =
        (0..48).map(|at| (at as f32 * std::f32::consts::PI / 48.0).sin().powi(4) / 18.0).collect();
    let dull =
        signal::convolve(&bright, &window).into_iter().zip(signal::mono_noise(1, bright.len()));
    desk.write("source.wav", &[dull.map(|(sound, hiss)| sound as f32 + 1e-3 * hiss).collect()]);
    desk.write("reference.wav", &[bright]);
    desk.succeed(TONE);
    let gains: Vec<f64> =
        signal::spectrum(&desk.read("out.wav")[0], SECOND).iter().map(|bin| bin.norm()).collect();
    assert!(gains[1800] > 2.0, "where there is sound, it is boosted");
    assert!(gains[4500..].iter().all(|&gain| gain < 1.03));

    desk.write("source.wav", &[vec![0.0; SECOND]]);
    desk.fail(TONE, 1, "source.wav: is silent");
    desk.write("source.wav", &[signal::mono_noise(1, 100)]);
    desk.fail(TONE, 1, "source.wav: too short");
}
