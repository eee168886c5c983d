//! Denoise, against the decay that the noise hides.

use overhall_testing::{mono_noise, residue_db};

use super::*;

fn span(taps: &[f32], from_s: f64, to_s: f64) -> &[f32] {
    &taps[(from_s * RATE) as usize..(to_s * RATE) as usize]
}

/// Lows that ring for `reverberation_s`, and highs for 0.6 of that.
fn hall(seed: u64, reverberation_s: f64, length_s: f64) -> Vec<f32> {
    let part = |seed, time_s| room(RATE, seed, time_s, length_s).channels.pop().unwrap();
    let (slow, quick) = (part(seed + 1, reverberation_s), part(seed + 2, 0.6 * reverberation_s));
    let mut low = [0.0; 2];
    let mixed = slow.iter().zip(quick).map(|(slow, quick)| {
        low[0] += 0.15 * (slow - low[0]);
        low[1] += 0.15 * (low[0] - low[1]);
        3.0 * low[1] + 0.7 * quick
    });
    mixed.collect()
}

/// With noise, and as much hum, this far under the first 10 ms.
fn spoilt(truth: &[f32], floor_db: f64, hum: f32) -> Vec<f32> {
    let level =
        (energy(span(truth, 0.0, 0.01)) / 480.0 * 10f64.powf(floor_db / 10.0)).sqrt() as f32;
    let tone =
        |frame: usize, hz: f64| (std::f64::consts::TAU * hz * frame as f64 / RATE).sin() as f32;
    let noise = mono_noise(77, truth.len());
    let floor =
        |frame| 12f32.sqrt() * noise[frame] + hum * (tone(frame, 50.0) + tone(frame, 150.0));
    truth.iter().enumerate().map(|(frame, tap)| tap + level * floor(frame)).collect()
}

fn denoised(taps: Vec<f32>) -> Vec<f32> {
    shaped(&mono(RATE, taps), RATE, &[(Denoise, 1.0)]).paths.remove(0).taps
}

#[track_caller]
fn assert_follows(taps: &[f32], truth: &[f32], from_s: f64, to_s: f64, what: impl std::fmt::Debug) {
    let step_s = (to_s - from_s) / 3.0;
    for start_s in [0.0, 1.0, 2.0].map(|n| from_s + n * step_s) {
        let [got, due] = [taps, truth].map(|it| energy(span(it, start_s, start_s + step_s)));
        assert_near(db(got / due), 0.0, 3.0, (&what, start_s));
    }
}

#[test]
fn the_decay_goes_on_under_noise_and_hum_and_its_beginning_stays() {
    for (seed, time_s, hum) in [(0, 1.0, 0.0), (2, 2.0, 0.0), (4, 0.5, 0.0), (6, 1.2, 1.0)] {
        let plain = room(RATE, seed + 1, time_s, 2.0 * time_s).channels.pop().unwrap();
        for (kind, truth) in [("plain", plain), ("hall", hall(seed, time_s, 2.0 * time_s))] {
            let (noisy, what) = (spoilt(&truth, -45.0, hum), (kind, time_s));
            let clean = denoised(noisy.clone());
            let [before, after] =
                [&noisy, &clean].map(|it| energy(span(it, 1.5 * time_s, 2.0 * time_s)));
            assert!(
                db(after / before) < -30.0,
                "{what:?}: the floor fell by {} dB",
                db(after / before)
            );
            assert_follows(&clean, &truth, 0.6 * time_s, 1.3 * time_s, what);
            let early = residue_db(span(&clean, 0.0, 0.15 * time_s), &noisy);
            assert!(early < if hum > 0.0 { -40.0 } else { -60.0 }, "{what:?}: {early} dB");
        }
    }
}

#[test]
fn hum_goes_however_far_it_lies_under_its_bands_decay() {
    for seed in 0..12 {
        let (time_s, floor_db) = ([0.3, 1.0][seed as usize % 2], -42.0 - seed as f64);
        let truth = room(RATE, seed + 1, time_s, 3.0 * time_s).channels.pop().unwrap();
        let level = 0.4 * 10f64.powf(floor_db / 20.0);
        let hum = |frame: usize| level * (std::f64::consts::TAU * 60.0 * frame as f64 / RATE).sin();
        let hiss = mono_noise(seed, truth.len());
        let floor = |frame: usize| (hum(frame) + level * f64::from(hiss[frame])) as f32;
        let noisy: Vec<_> =
            truth.iter().enumerate().map(|(frame, tap)| tap + floor(frame)).collect();
        let clean = denoised(noisy.clone());
        let [before, after] =
            [&noisy, &clean].map(|it| energy(span(it, 2.0 * time_s, 2.9 * time_s)));
        assert!(db(after / before) < -30.0, "seed {seed}: {} dB", db(after / before));
    }
}

#[test]
fn each_octave_goes_on_at_its_own_rate() {
    let slow = hall(3, 1.6, 3.0);
    let clean = denoised(spoilt(&slow, -45.0, 0.0));
    for (hz, from_s) in [(250.0, 1.5), (1000.0, 1.5), (12_000.0, 0.7)] {
        let level = |taps: &[f32]| {
            let part = span(taps, from_s, from_s + 0.3);
            let hann =
                |n: usize| (std::f32::consts::PI * n as f32 / part.len() as f32).sin().powi(2);
            let windowed: Vec<_> = part.iter().enumerate().map(|(n, tap)| tap * hann(n)).collect();
            db(band_power(&spectrum(&windowed, RATE, 0), hz, 1.0))
        };
        assert_near(level(&clean), level(&slow), 3.0, hz);
    }
}

#[test]
fn a_file_that_is_cut_off_gets_its_end() {
    for cut_s in [0.6, 1.0] {
        let truth = room(RATE, 1, 2.0, 3.0).channels.remove(0);
        let whole = denoised(span(&truth, 0.0, cut_s).to_vec());
        assert!(whole.len() > (2.2 * RATE) as usize, "{} frames", whole.len());
        assert_follows(&whole, &truth, cut_s - 0.1, 2.0, cut_s);
        let early = residue_db(span(&whole, 0.0, 0.7 * cut_s), &truth);
        assert!(early < -60.0, "{early} dB");
    }
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_recordings_keep_their_sound_and_none_ends_louder() {
    for mut response in every_real() {
        response.channels.truncate(1);
        let rate = response.rate.unwrap();
        let [before, after] =
            [0.0, 1.0].map(|on| shaped(&response, rate, &[(Denoise, on)]).paths.remove(0).taps);
        let (name, end) = (&response.name, before.len() * 9 / 10..before.len());
        let [was, is] = [&before, &after].map(|it| spectrum(it, rate, after.len().max(1 << 14)));
        for hz in [250.0, 1000.0, 4000.0] {
            assert_near(
                db(band_power(&is, hz, 1.0)),
                db(band_power(&was, hz, 1.0)),
                0.2,
                (name, hz),
            );
        }
        let [was_db, is_db] = [&before, &after].map(|it| db(energy(&it[end.clone()]) / energy(it)));
        // These have a whistle at 22 kHz, rumble, and hiss.
        if ["emt", "iving-room", "minster"].iter().any(|word| name.contains(word)) {
            assert!(is_db < was_db - 9.0, "{name}: {was_db} became {is_db} dB");
        }
        assert!(is_db <= (was_db + 2.0).max(-90.0), "{name}: {was_db} became {is_db} dB");
    }
}

#[test]
fn a_delay_keeps_its_echoes_with_denoise_and_with_a_decay_time() {
    let mut taps = vec![0.0; 72_000];
    (taps[18_000], taps[36_000], taps[54_000]) = (0.7, 0.35, 0.17);
    let with = |changes: &[(Setting, f32)]| shaped(&mono(RATE, taps.clone()), RATE, changes);
    assert!(with(&[(Denoise, 1.0)]) == with(&[]) && with(&[(DecayTime, 3.0)]) == with(&[]));
}

#[test]
fn a_room_after_a_gap_or_before_a_knock_is_no_delay() {
    let tail = room(RATE, 1, 0.3, 2.0).channels.remove(0);
    let click = energy(&tail).sqrt() as f32;
    let (mut gapped, mut knocked) = ([vec![0.0; 9_600], tail.clone()].concat(), tail);
    (gapped[0], knocked[80_000]) = (click, 0.1 * click);
    for taps in [gapped, knocked] {
        let longer = shaped(&mono(RATE, taps), RATE, &[(DecayTime, 1.2)]).paths.remove(0).taps;
        let figures = overhall_reverb::analysis::Decay::new(&[longer], RATE).figures();
        assert_near(figures.t20_s.unwrap(), 1.2, 0.12, "T20");
    }
}
