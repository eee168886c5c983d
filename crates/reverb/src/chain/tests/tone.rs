//! The filters against their analogue models, and in motion.

use overhall_testing::spectrum;
use overhall_transforms::Complex64;

use super::*;
use crate::settings::Group;
use crate::settings::Setting::*;

const CD: Format = Format::plain(44_100.0, 1, 1);

/// `model` takes s = j f / `corner_hz`.
#[track_caller]
fn assert_follows(values: &[(Setting, f32)], corner_hz: f32, model: impl Fn(Complex64) -> f64) {
    const SIZE: usize = 1 << 17;
    let (controls, click) = (wet(values), padded(vec![vec![1.0]], 8));
    let frames = tail_frames(&controls, CD.rate).min(SIZE - 9);
    let bins = spectrum(&Rig::new(CD, &[1.0], 0).run(&padded(click, frames), controls)[0], SIZE);
    let first = (20.0 / CD.rate * SIZE as f64) as usize;
    for bin in std::iter::successors(Some(first), |bin| Some(bin + bin / 50)) {
        let hz = bin as f64 * CD.rate / SIZE as f64;
        if hz > 16_000.0 {
            break;
        }
        let expected_db = 20.0 * model(Complex64::new(0.0, hz / f64::from(corner_hz))).log10();
        let error_db = 20.0 * bins[bin].norm().log10() - expected_db;
        assert!(
            expected_db < -80.0 || error_db.abs() < 0.5,
            "{values:?}: {error_db} dB at {hz} Hz"
        );
    }
}

#[test]
fn the_cuts_are_butterworth_up_to_16_khz() {
    for (slope, order) in [(0.0, 2), (1.0, 4), (2.0, 8)] {
        let low_pass = |x: f64| (1.0 + x.powi(2 * order)).sqrt().recip();
        for hz in [1000.0, 3800.0, 7000.0, 10_800.0, 14_000.0, 19_000.0] {
            assert_follows(&[(HighCut, hz), (HighSlope, slope)], hz, |s| low_pass(s.im));
        }
        for hz in [40.0, 400.0, 2000.0] {
            assert_follows(&[(LowCut, hz), (LowSlope, slope)], hz, |s| low_pass(1.0 / s.im));
        }
    }
}

#[test]
fn the_bells_and_shelves_follow_their_models_up_to_16_khz() {
    for db in [18.0, -18.0, 1.0] {
        let a = 10f64.powf(f64::from(db) / 40.0);
        for hz in [60.0, 1000.0, 5000.0, 11_000.0, 15_800.0, 20_000.0] {
            for (q, [level, frequency, width]) in [
                (0.2, [Eq1Gain, Eq1Freq, Eq1Q]),
                (1.5, [Eq2Gain, Eq2Freq, Eq2Q]),
                (10.0, [Eq1Gain, Eq1Freq, Eq1Q]),
            ] {
                let bell =
                    |s: Complex64| ((s * s + s * a / q + 1.0) / (s * s + s / (a * q) + 1.0)).norm();
                assert_follows(&[(level, db), (frequency, hz), (width, q as f32)], hz, bell);
            }
        }
    }
    for db in [12.0, -12.0] {
        let a = 10f64.powf(f64::from(db) / 40.0);
        let low = |s: Complex64| {
            let middle = s * (2.0 * a).sqrt();
            a * ((s * s + middle + a) / (s * s * a + middle + 1.0)).norm()
        };
        for hz in [40.0, 250.0, 1000.0] {
            assert_follows(&[(Bass, db), (BassFreq, hz)], hz, low);
        }
        for hz in [1000.0, 4000.0, 9000.0, 16_000.0] {
            assert_follows(&[(Treble, db), (TrebleFreq, hz)], hz, |s| low(1.0 / s));
        }
    }
}

#[test]
fn jumping_between_extremes_every_few_frames_stays_bounded() {
    let mut random = fastrand::Rng::with_seed(4);
    let filters: Vec<_> = live_settings()
        .filter(|it| matches!(it.spec().group, Group::Tone | Group::Bells))
        .collect();
    for period in [1, 17, 400, 1500] {
        let event = |frame| {
            let at = |&it: &Setting| (it, it.at_position(random.f32() * 1.6 - 0.3));
            (frame, wet(&filters.iter().map(at).collect::<Vec<_>>()))
        };
        let events: Vec<_> = (0..RATE / 2).step_by(period).map(event).collect();
        let output = Rig::identity().automate(&noise(1, 2, RATE / 2), &events, || 64);
        // All at once, the lifts come to 48 dB.
        assert!(output.concat().iter().all(|sample| sample.abs() < 125.0), "every {period} frames");
    }
}

#[test]
fn a_change_of_slope_or_frequency_does_not_click() {
    let busy = [(LowCut, 600.0), (HighCut, 1500.0), (Eq1Gain, 9.0), (Treble, 6.0), (Bass, 6.0)];
    for (setting, to) in [
        (LowSlope, 2.0),
        (HighSlope, 2.0),
        (Eq1Freq, 2000.0),
        (Eq1Q, 10.0),
        (TrebleFreq, 1000.0),
        (BassFreq, 1000.0),
    ] {
        let [a, b] = [wet(&busy), wet(&[&busy[..], &[(setting, to)]].concat())];
        for (from, to) in [(a, b), (b, a)] {
            let output = Rig::identity().automate(
                &sine(997.0, 0.5, RATE),
                &[(0, from), (RATE * 3 / 4, to)],
                || 64,
            );
            let splatter = outside_band_db(&output[0][RATE / 2..], 997.0, 500.0);
            assert!(splatter < -50.0, "{splatter} dB for {setting:?}");
        }
    }
}

#[test]
fn input_width_feeds_one_side_to_both_and_leaves_the_dry_signal() {
    let input = vec![noise(1, 1, 100).remove(0), vec![0.0; 100]];
    let output = Rig::identity().run(&input, wet(&[(InputWidth, 0.0), (Mix, 50.0)]));
    for (frame, &left) in input[0].iter().enumerate() {
        assert_near(output[0][frame].into(), f64::from(left) * 0.75, 1e-7);
        assert_near(output[1][frame].into(), f64::from(left) * 0.25, 1e-7);
    }
}
