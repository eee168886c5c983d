//! Two responses together: their timing, Phase, Combine, B Delay, B Invert and the pans.

use std::sync::Arc;

use overhall_testing::{convolve, residue_db};

use super::*;

const ALIGNED: (Setting, f32) = (Phase, 1.0);
const MINIMUM: (Setting, f32) = (Phase, 2.0);
const MORPH: (Setting, f32) = (Combine, 1.0);
const SERIES: (Setting, f32) = (Combine, 2.0);

fn click(rate: f64, at: usize, gain: f32) -> Response {
    let mut taps = vec![0.0; 256 + at];
    taps[at] = gain;
    mono(rate, taps)
}

fn both(a: &Response, b: &Response) -> Slots {
    Slots { a: Arc::new(a.clone()), b: Some(Arc::new(b.clone())) }
}

/// The left path, at Blend 50 % unless `changes` say otherwise.
fn blended(slots: &Slots, changes: &[(Setting, f32)]) -> Vec<f32> {
    let settings = settings(&[&[(Blend, 50.0)], changes].concat());
    shape(slots, &settings, stereo(RATE)).unwrap().paths.remove(0).taps
}

#[track_caller]
fn assert_like(
    taps: &[f32],
    model: &[f32],
    to_hz: f64,
    tolerance_db: f64,
    what: impl std::fmt::Debug,
) {
    for hz in (1..=100).map(|step| to_hz * f64::from(step) / 100.0) {
        let [got, due] = [taps, model].map(|it| db(gain_at(it, RATE, hz).norm_sqr()));
        assert_near(got, due, tolerance_db, (&what, hz));
    }
}

/// Of the recordings, the cabinets.
fn real_cabinets() -> Vec<Response> {
    let words = ["cab-", "cookie", "darth", "nacho", "Modern UK", "Vintage US", "Gramophone"];
    let mut cabinets = every_real();
    cabinets.retain(|it| words.iter().any(|word| it.name.contains(word)));
    assert_eq!(cabinets.len(), 8);
    with_built_in_cabinets(cabinets)
}

/// The built-in one, later and inverted too, as another microphone might hear it.
fn cabinets() -> Vec<Response> {
    let taps = space("cabinet").channels.remove(0).into_iter().map(|tap| -tap);
    with_built_in_cabinets(vec![mono(RATE, std::iter::repeat_n(0.0, 14).chain(taps).collect())])
}

fn with_built_in_cabinets(mut cabinets: Vec<Response>) -> Vec<Response> {
    cabinets.push(space("cabinet"));
    cabinets.push(Response { rate: Some(44_100.0), ..space("cabinet") });
    for cabinet in &mut cabinets {
        cabinet.channels.truncate(1);
        cabinet.channels[0].truncate(12_000);
    }
    cabinets
}

#[test]
fn resampling_never_moves_one_against_the_other() {
    for (rates, to_hz) in [
        ([48e3, 44.1e3], 16e3),
        ([44.1e3, 96e3], 16e3),
        ([88.2e3, 44.1e3], 16e3),
        ([48e3, 16e3], 7e3),
    ] {
        for (ms, align) in [(0.0, 0.0), (0.0, 1.0), (10.0, 0.0), (10.0, 1.0)] {
            let [a, b] = rates.map(|rate| click(rate, (ms * rate / 1e3) as usize, 1.0));
            assert_like(
                &blended(&both(&a, &b), &[(Align, align)]),
                &[1.0],
                to_hz,
                0.1,
                (rates, ms, align),
            );
        }
    }
}

#[test]
fn a_late_inverted_copy_is_aligned_finer_than_a_frame() {
    let cabinet = space("cabinet");
    for frames in [10.0, 37.4, 900.7] {
        let (mut bins, _) =
            spectrum(&[&[0.0; 64], &cabinet.channels[0][..]].concat(), RATE, 1 << 14);
        let turn = -std::f64::consts::TAU * frames / f64::from(1 << 14);
        bins.iter_mut()
            .enumerate()
            .for_each(|(n, bin)| *bin *= -Complex64::from_polar(1.0, turn * n as f64));
        let mut taps = vec![0.0; 1 << 14];
        bins[1 << 13].im = 0.0;
        <f64 as overhall_transforms::Real>::inverse(1 << 14).process(&mut bins, &mut taps).unwrap();
        let late = mono(RATE, taps[..6000].iter().map(|tap| *tap as f32 / 16384.0).collect());
        for slots in [both(&cabinet, &late), both(&late, &cabinet)] {
            assert_like(&blended(&slots, &[ALIGNED]), &cabinet.channels[0], 12e3, 0.1, frames);
        }
    }
    let clicks = both(&click(RATE, 0, 1.0), &click(RATE, 10, -1.0));
    assert_like(&blended(&clicks, &[ALIGNED]), &[1.0], 20e3, 0.001, "clicks");
}

#[test]
fn among_cabinets_aligning_never_deepens_a_hole_and_morphing_leaves_none() {
    assert_holes_are_mended(&cabinets());
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_cabinets_are_aligned_morphed_and_made_minimum_phase() {
    assert_holes_are_mended(&real_cabinets());
    assert_minimum_phase(real_cabinets());
}

fn assert_holes_are_mended(cabinets: &[Response]) {
    let mut holes = [0; 3];
    for (index, a) in cabinets.iter().enumerate() {
        for (b, blend) in cabinets[..index].iter().zip([50.0, 50.0, 25.0].into_iter().cycle()) {
            let (slots, what) = (both(a, b), (&a.name, &b.name));
            let of = |changes: &[_]| {
                spectrum(&blended(&slots, &[&[(Normalize, 0.0)], changes].concat()), RATE, 1 << 16)
            };
            let ([a, b], share) =
                ([0.0, 100.0].map(|blend| of(&[(Blend, blend)])), f64::from(blend) / 100.0);
            let hole = |sum: &_| {
                let mean = |hz| {
                    (1.0 - share) * band_power(&a, hz, 1.0 / 3.0).sqrt()
                        + share * band_power(&b, hz, 1.0 / 3.0).sqrt()
                };
                third_octaves(100.0, 5e3)
                    .map(|hz| db(mean(hz).powi(2) / band_power(sum, hz, 1.0 / 3.0)))
                    .fold(0.0, f64::max)
            };
            let sums = [(Phase, 0.0), ALIGNED, MORPH].map(|change| of(&[(Blend, blend), change]));
            let depths = sums.each_ref().map(hole);
            assert!(depths[1] <= depths[0] + 0.01, "{what:?}: {depths:?}");
            holes = [0, 1, 2].map(|way| holes[way] + usize::from(depths[way] > 6.0));

            let mean =
                a.0.iter()
                    .zip(&b.0)
                    .map(|(a, b)| ((1.0 - share) * a.norm() + share * b.norm()).into());
            let mean = (mean.collect(), a.1);
            for hz in third_octaves(25.0, 16e3) {
                let [got, due] = [&sums[2], &mean].map(|it| db(band_power(it, hz, 1.0 / 3.0)));
                assert_near(got, due, 0.3, (what, hz));
            }
        }
    }
    println!("pairs with a hole of over 6 dB, as they are, aligned and morphed: {holes:?}");
    assert!(holes[0] > 0 && holes[1] <= holes[0] / 2 && holes[2] == 0, "{holes:?}");
}

#[test]
fn morphed_rooms_keep_their_decay_and_have_the_mean_magnitude() {
    let hall = room(RATE, 1, 1.0, 1.0);
    let opposed = mono(RATE, hall.channels[0].iter().map(|tap| -tap).collect());
    let late = mono(RATE, [&[0.0; 30], &hall.channels[0][..]].concat());
    for other in [opposed, late, space("cabinet")] {
        let morphed = blended(&both(&hall, &other), &[MORPH]);
        let [a, b, got] =
            [&hall.channels[0], &other.channels[0], &morphed].map(|it| spectrum(it, RATE, 1 << 18));
        let mean = (
            a.0.iter().zip(&b.0).map(|(a, b)| (0.5 * (a.norm() + b.norm())).into()).collect(),
            a.1,
        );
        for hz in third_octaves(25.0, 16e3) {
            assert_near(
                db(band_power(&got, hz, 1.0 / 3.0)),
                db(band_power(&mean, hz, 1.0 / 3.0)),
                1.0,
                hz,
            );
        }
        assert_near(
            db(energy(&morphed[9600..14_400]) / energy(&morphed[33_600..38_400])),
            30.0,
            2.0,
            "the decay",
        );
    }
}

#[test]
fn minimum_phase_keeps_the_magnitude_and_comes_first() {
    let mut responses = cabinets();
    responses.extend([room(RATE, 1, 0.4, 0.4), mono(RATE, vec![0.1, 0.2, 0.4, 1.0])]);
    assert_minimum_phase(responses);
}

fn assert_minimum_phase(responses: Vec<Response>) {
    for response in responses {
        let rate = response.rate.unwrap();
        let [before, after] =
            [(Phase, 0.0), MINIMUM].map(|it| shaped(&response, rate, &[it]).paths.remove(0).taps);
        let [due, got] = [&before, &after].map(|it| spectrum(it, rate, 1 << 17));
        for hz in third_octaves(40.0, 16e3) {
            assert_near(
                db(band_power(&got, hz, 0.04)),
                db(band_power(&due, hz, 0.04)),
                0.1,
                (&response.name, hz),
            );
        }
        for frames in [1, 3, 30, 300].map(|frames| before.len().min(frames)) {
            assert!(
                energy(&after[..frames.min(after.len())]) > 0.999 * energy(&before[..frames]),
                "{}",
                response.name
            );
        }
    }
}

#[test]
fn series_mix_goes_from_a_alone_to_a_into_b_at_one_loudness() {
    let (cabinet, spring) = (space("cabinet"), room(RATE, 2, 0.5, 0.5));
    let at = |mix, mode| {
        let changes = [SERIES, (SeriesMix, mix), (Normalize, mode), (Early, -6.0 * (1.0 - mode))];
        shape(&both(&cabinet, &spring), &settings(&changes), stereo(RATE)).unwrap()
    };
    let [alone, some, through] = [0.0, 25.0, 100.0].map(|mix| at(mix, 0.0));
    assert!(alone == shaped(&cabinet, RATE, &[]));
    let mut truth: Vec<_> = through.paths[1].taps.iter().map(|&it| 0.25 * f64::from(it)).collect();
    truth.iter_mut().zip(&alone.paths[1].taps).for_each(|(sum, &it)| *sum += 0.75 * f64::from(it));
    assert!(overhall_testing::residue_db(&some.paths[1].taps, &truth) < -130.0);
    for mix in [0.0, 20.0, 50.0, 99.0] {
        assert_near(pink_db(&at(mix, 1.0)), 0.0, 0.5, mix);
    }
}

#[test]
fn series_is_the_product_of_the_two_matrices() {
    let (a, b) = (room(RATE, 2, 0.02, 0.02), room(RATE, 4, 0.3, 0.3));
    let paths = shape(&both(&a, &b), &settings(&[SERIES]), stereo(RATE)).unwrap().paths;
    assert_eq!(paths.len(), 4);
    for Path { input, output, taps } in paths {
        let truth = convolve(&a.channels[input], &b.channels[2 * input + output]);
        assert!(taps.len() == truth.len() && residue_db(&taps, &truth) < -120.0);
    }
    assert_eq!(outputs_for(&both(&space("cabinet"), &b), &settings(&[SERIES]), 1), Ok(2));
}

#[test]
fn b_delay_b_invert_and_the_pans_place_each_response() {
    let slots = both(&click(RATE, 20, 1.0), &click(RATE, 20, 0.5));
    for ms in [1.0, -1.0, 0.0104, -0.31, 19.99] {
        let taps = blended(&slots, &[(DelayB, ms), (InvertB, 1.0)]);
        for hz in [100.0, 3000.0, 16_000.0] {
            let late = |ms: f32| {
                Complex64::from_polar(
                    0.5,
                    -std::f64::consts::TAU * hz * (20.0 / RATE + f64::from(ms.max(0.0)) / 1e3),
                )
            };
            assert!(
                (gain_at(&taps, RATE, hz) - (late(-ms) - 0.5 * late(ms))).norm() < 5e-3,
                "{ms} ms, {hz} Hz"
            );
        }
    }
    let apart = settings(&[(Blend, 50.0), (PanA, -100.0), (PanB, 100.0)]);
    let paths = shape(&slots, &apart, stereo(RATE)).unwrap().paths;
    assert_eq!([paths[0].taps[20], paths[1].taps[20]], [0.5, 0.25]);
}

#[test]
fn a_hole_is_pointed_out_with_what_mends_it() {
    let advice_on = |slots: &Slots, changes: &[(Setting, f32)]| {
        let settings = settings(&[&[(Blend, 50.0), (Mix, 100.0)], changes].concat());
        let shaped = shape(slots, &settings, stereo(RATE)).unwrap();
        Findings::of(&shaped, slots, &settings, &|| false).unwrap().unwrap().advice(&settings)
    };
    let slots = both(&click(RATE, 0, 1.0), &click(RATE, 10, -1.0));
    for (changes, remedy) in [(vec![], ALIGNED), (vec![(DelayB, 0.5)], MORPH)] {
        let advice = advice_on(&slots, &changes);
        assert!(
            matches!(advice[..], [Advice::Hole { .. }]) && advice[0].remedy() == [remedy],
            "{advice:?}"
        );
        assert_eq!(advice_on(&slots, &[&changes[..], &[remedy]].concat()), []);
    }
}
