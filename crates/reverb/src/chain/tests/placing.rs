//! What acts on the dry signal too, and the sidechain.

use super::*;
use crate::settings::Setting::*;

fn gain_db(hz: f64, controls: Controls) -> f64 {
    let input = sine(hz, 0.5, RATE / 2);
    level_db(&Rig::identity().run(&input, controls)[0][RATE / 4..])
        - level_db(&input[0][RATE / 4..])
}

#[test]
fn muffle_is_one_low_pass_on_wet_and_dry_whose_corner_falls_evenly_in_octaves() {
    for (amount, corner) in [(100.0, 150.0), (50.0, (150.0_f64 * 20_000.0).sqrt())] {
        for (mix, octaves) in [(0.0, 0), (30.0, -2), (30.0, 2), (100.0, 0)] {
            let butterworth = -10.0 * (1.0 + 16_f64.powi(octaves)).log10();
            let controls = wet(&[(Mix, mix), (Muffle, amount)]);
            assert_near(gain_db(corner * 2_f64.powi(octaves), controls), butterworth, 0.2);
        }
    }
}

#[test]
fn tone_on_all_filters_the_dry_signal_as_it_does_the_wet_except_in_bypass() {
    let phone =
        |mix, on| wet(&[(Mix, mix), (ToneOn, on), (LowCut, 400.0), (Eq2Gain, 6.0), (Muffle, 20.0)]);
    let input = noise(1, 2, 9_000);
    let [dry, all_wet] = [0.0, 100.0].map(|mix| Rig::identity().run(&input, phone(mix, 1.0)));
    assert_eq!(first_difference(&dry, &all_wet, 0), None);
    assert_near(gain_db(100.0, phone(0.0, 1.0)), -24.1, 0.2);
    assert_near(gain_db(100.0, phone(0.0, 0.0)), 0.0, 0.01);
    assert_eq!(
        first_difference(&input, &Rig::identity().run(&input, bypassed(phone(0.0, 1.0))), 0),
        None
    );
}

#[test]
fn duck_follows_the_source_that_is_chosen_and_a_missing_sidechain_is_silent() {
    let key: Vec<f32> = (0..RATE).map(|at| if at < RATE / 2 { 0.0 } else { 0.5 }).collect();
    for (source, key, expected) in [
        (1.0, &[&key[..]][..], [0.0, -12.0]),
        (1.0, &[], [0.0, 0.0]),
        (0.0, &[&key[..]], [-12.0; 2]),
    ] {
        let (mut signal, controls) =
            (sine(1_000.0, 0.5, RATE), wet(&[(Duck, 12.0), (DuckSource, source)]));
        let mut channels: Vec<_> = signal.iter_mut().map(Vec::as_mut_slice).collect();
        Rig::identity().chain.process(&mut channels, key, &controls, late_by(0), |send, wet, _| {
            wet.clone_from_slice(send);
        });
        for (start, expected) in [RATE / 4, 3 * RATE / 4].into_iter().zip(expected) {
            assert_near(level_db(&signal[0][start..][..RATE / 4]) + 9.03, expected, 0.1);
        }
    }
}
