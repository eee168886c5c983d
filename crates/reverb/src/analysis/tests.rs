use std::f64::consts::{LN_10, PI, TAU};

use super::*;

const RATE: f64 = 16_000.0;

/// White noise that falls by 60 dB in `time_s`, over a floor that is `floor_db` under its start.
fn noisy_decay(seed: u64, time_s: f64, floor_db: f64, seconds: f64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut noise = || random.f64() + random.f64() + random.f64() + random.f64() - 2.0;
    let level = |frame: usize| 10f64.powf(-3.0 * frame as f64 / RATE / time_s);
    let floor = 10f64.powf(floor_db / 20.0);
    (0..(seconds * RATE) as usize)
        .map(|at| (level(at) * noise() + floor * noise()) as f32)
        .collect()
}

fn tone(hz: f64, time_s: f64, seconds: f64) -> Vec<f32> {
    let sample = |t: f64| (10f64.powf(-3.0 * t / time_s) * (TAU * hz * t).sin()) as f32;
    (0..(seconds * RATE) as usize).map(|frame| sample(frame as f64 / RATE)).collect()
}

#[track_caller]
fn assert_near(measured: Option<f64>, truth: f64, tolerance: f64) {
    let is_near = measured.is_some_and(|measured| (measured - truth).abs() <= tolerance);
    assert!(is_near, "{measured:?} is not within {tolerance} of {truth}");
}

#[test]
fn an_exponential_gives_the_figures_of_its_formula() {
    let time_s = 1.5;
    let per_s = 6.0 * LN_10 / time_s;
    let mut samples = vec![0.0; 777];
    samples.extend((0..32_000).map(|frame| (-per_s / 2.0 * f64::from(frame) / RATE).exp() as f32));
    let decay = Decay::new(&[&samples], RATE);
    let figures = decay.figures();
    assert_eq!(onset(&[&samples]), 777);
    for time in [figures.edt_s, figures.t20_s, figures.t30_s] {
        assert_near(time, time_s, 1e-3);
    }
    assert_near(figures.c50_db, db((per_s * 0.05).exp_m1()), 0.01);
    assert_near(figures.c80_db, db((per_s * 0.08).exp_m1()), 0.01);
    assert_near(figures.d50, 1.0 - (-per_s * 0.05).exp(), 1e-3);
    assert_near(figures.centre_time_s, 1.0 / per_s, 1e-4);
    assert_eq!((decay.noise_power(), decay.end()), (None, samples.len()));
    let halfway_s = (samples.len() / 2 - 777) as f64 / RATE;
    assert_near(Some(decay.curve_db(2)[1].into()), -60.0 * halfway_s / time_s, 0.01);
}

#[test]
fn t30_is_within_five_percent_over_any_floor_that_allows_it() {
    let mut seed = 0;
    for time_s in [0.2, 0.7, 2.0, 6.0] {
        for floor_db in [-47.0, -55.0, -70.0, -100.0] {
            for lengths in [1.1, 1.5, 4.0] {
                seed += 1;
                let samples = noisy_decay(seed, time_s, floor_db, lengths * time_s);
                assert_near(Decay::new(&[samples], RATE).figures().t30_s, time_s, 0.05 * time_s);
            }
        }
    }
}

#[test]
fn the_floor_is_found_under_padding_a_fade_and_a_knock() {
    let plain = noisy_decay(1, 1.0, -50.0, 3.0);
    let padded = [plain.clone(), vec![0.0; 100_000]].concat();
    let mut faded = plain.clone();
    faded.iter_mut().rev().take(14_000).zip(0..).for_each(|(x, n)| *x *= (n as f32 / 14e3).powi(4));
    let mut knocked = plain.clone();
    knocked[30_000..30_050].iter_mut().for_each(|sample| *sample *= 10.0);
    for samples in [plain, padded, faded, knocked] {
        let decay = Decay::new(&[samples], RATE);
        assert_near(decay.noise_power().map(db), db(1.0 / 3.0) - 50.0, 1.0);
        assert_near(Some(decay.end() as f64 / RATE), 50.0 / 60.0, 0.04);
        assert_near(decay.late_slope_db_per_s(), -60.0, 4.0);
        assert_near(Some(decay.range_db()), 50.0, 1.5);
        assert_near(decay.figures().t30_s, 1.0, 0.03);
    }
}

#[test]
fn an_offset_or_an_ultrasonic_whistle_does_not_hide_the_decay() {
    for cycles_per_frame in [0.0, 0.48] {
        let mut samples = noisy_decay(9, 3.0, -80.0, 6.0);
        for (sample, frame) in samples.iter_mut().zip(0..) {
            *sample += 0.03 * (TAU * cycles_per_frame * f64::from(frame)).cos() as f32;
        }
        assert_near(Decay::new(&[samples], 3.0 * RATE).figures().t30_s, 1.0, 0.03);
    }
}

#[test]
fn a_gap_after_the_direct_sound_is_not_taken_for_the_floor() {
    let samples = [vec![8.0], vec![0.0; 2400], noisy_decay(2, 1.0, -65.0, 2.0)].concat();
    assert_near(Decay::new(&[samples], RATE).figures().t30_s, 1.0, 0.03);
}

#[test]
fn a_time_is_withheld_when_noise_or_a_cut_leaves_too_little_range() {
    for (range_db, given) in [(15.0, 0), (28.0, 1), (40.0, 2), (52.0, 3)] {
        let noisy = noisy_decay(3, 1.0, -range_db, 3.0);
        let cut = noisy_decay(4, 1.0, -200.0, range_db / 60.0);
        for samples in [noisy, cut] {
            let figures = Decay::new(&[samples], RATE).figures();
            let times = [figures.edt_s, figures.t20_s, figures.t30_s];
            times[..given].iter().for_each(|&time| assert_near(time, 1.0, 0.08));
            assert!(times[given..].iter().all(Option::is_none), "{range_db} dB: {times:?}");
        }
    }
}

#[test]
fn what_does_not_decay_has_no_reverberation_time() {
    let mut reversed = noisy_decay(5, 1.0, -200.0, 1.0);
    reversed.reverse();
    let steady = noisy_decay(6, f64::INFINITY, -200.0, 1.0);
    for samples in [vec![], vec![0.0; 99], vec![1.0], vec![0.5; 999], reversed, steady] {
        assert_eq!(Decay::new(&[samples], RATE).figures().reverberation_s(), None);
    }
}

#[test]
fn each_octave_has_its_own_time() {
    let channels = [tone(125.0, 2.0, 2.5), tone(1000.0, 1.0, 2.5), tone(4000.0, 0.5, 2.5)];
    let t20 = |hz| Decay::in_octave(&channels, RATE, hz).unwrap().figures().t20_s;
    assert_near(t20(125.0), 2.0, 0.02);
    assert_near(t20(1000.0), 1.0, 0.01);
    assert_near(t20(4000.0), 0.5, 0.01);
    assert!(Decay::in_octave(&channels, RATE, 8000.0).is_none());
}

/// Half of the octave's energy comes in a burst at 55 ms, and half in one at 200 ms. Before them,
/// the direct sound has nothing in this octave.
#[test]
fn an_octave_s_clock_starts_at_the_broadband_onset() {
    let burst = |hz: f64, at_s: f64, width_s: f64, time_s: f64| {
        let from_s = time_s - at_s;
        (-(from_s / width_s).powi(2)).exp() * (std::f64::consts::TAU * hz * from_s).cos()
    };
    let response = |first_s: f64| {
        let tap = |frame: usize| {
            let time_s = frame as f64 / RATE - 0.02;
            let lows = burst(125.0, first_s, 0.012, time_s) + burst(125.0, 0.2, 0.012, time_s);
            (burst(2000.0, 0.0, 0.001, time_s) + 0.05 * lows) as f32
        };
        [(0..RATE as usize / 2).map(tap).collect::<Vec<_>>()]
    };
    let figures = |first_s| Decay::in_octave(&response(first_s), RATE, 125.0).unwrap().figures();
    assert_near(figures(0.055).c80_db, 0.0, 0.1);
    assert_near(figures(0.055).centre_time_s, (0.055 + 0.2) / 2.0, 0.003);
    assert!(figures(0.11).c80_db.unwrap() < -20.0);
}

#[test]
fn an_octave_filter_is_flat_with_edges_at_half_power() {
    let impulse = [vec![1.0], vec![0.0; 3999]].concat();
    let filtered = [octave::Filter::octave(1000.0, RATE).unwrap().run(&impulse)];
    let axis = Axis { low_hz: 500.0, high_hz: 2000.0, points: 401 };
    let gains = frequency_response_db(&filtered, RATE, axis);
    for (index, truth, tolerance) in [(0, -19.5, 1.0), (100, -3.01, 0.05), (200, 0.0, 0.01)] {
        assert_near(Some(gains[index].into()), truth, tolerance);
        assert_near(Some(gains[400 - index].into()), truth, tolerance);
    }
}

#[test]
fn a_filter_s_own_ringing_is_not_reported() {
    let mut click = noisy_decay(7, 1e-9, -140.0, 2.0);
    click[0] = 1.0;
    for hz in &OCTAVES_HZ[..7] {
        let figures = Decay::in_octave(&[&click], RATE, *hz).unwrap().figures();
        assert_eq!(figures.reverberation_s(), None, "{hz} Hz");
    }
}

#[test]
fn two_taps_have_a_cosine_for_their_frequency_response() {
    let axis = Axis { low_hz: 20.0, high_hz: 20_000.0, points: 301 };
    for (index, gain) in frequency_response_db(&[[1.0, 1.0]], RATE, axis).into_iter().enumerate() {
        match axis.hz(index) {
            ..7000.0 => {
                let truth = db((2.0 * (PI * axis.hz(index) / RATE).cos()).powi(2));
                assert_near(Some(gain.into()), truth, 0.02);
            }
            8000.0.. => assert_eq!(gain, FLOOR_DB),
            _ => {}
        }
    }
}

#[test]
fn the_peak_response_follows_the_teeth_of_a_comb_and_the_mean_does_not() {
    let comb = [[vec![1.0], vec![0.0; 999], vec![1.0]].concat()];
    let axis = Axis { low_hz: 1000.0, high_hz: 4000.0, points: 3 };
    assert_near(Some(peak_response_db(&[vec![&comb[0]]], RATE, axis)[1].into()), db(4.0), 0.01);
    assert_near(Some(frequency_response_db(&comb, RATE, axis)[1].into()), db(2.0), 0.05);
}

#[test]
fn envelopes_and_the_spectrogram_put_sound_where_it_is() {
    let steady = |hz, gain: f32| tone(hz, f64::INFINITY, 1.0).into_iter().map(move |x| x * gain);
    let samples: [Vec<f32>; 1] = [steady(250.0, 1.0).chain(steady(4000.0, 0.1)).collect()];
    for (half, peak_db) in [(0, 0.0), (1, -20.0)] {
        assert_near(Some(envelope_db(&samples, 2)[half].into()), peak_db, 0.01);
        assert_near(Some(rms_envelope_db(&samples, 2)[half].into()), peak_db - 3.01, 0.01);
    }
    let axis = Axis { low_hz: 125.0, high_hz: 8000.0, points: 7 };
    let columns = spectrogram_db(&samples, RATE, 8, axis);
    let loudest = |column: usize| (0..7).max_by_key(|&point| columns[column][point] as i32);
    assert_eq!((loudest(1), loudest(6)), (Some(1), Some(5)));
    assert!(columns[1][1] > -0.1 && columns[1][5] < -80.0 && columns[6][1] < -80.0);
}

#[test]
fn odd_input_gives_finite_results() {
    let mut random = fastrand::Rng::with_seed(8);
    let axis = Axis { low_hz: 20.0, high_hz: 20_000.0, points: 5 };
    for round in 0..300 {
        let scale = [0.0, 1e-42, 1e-20, 1.0, 1e30][round % 5];
        let (rate, sparseness) = ([1e3, 48e3, 768e3][round % 3], random.usize(1..50));
        let channels: Vec<Vec<f32>> = (0..random.usize(..4))
            .map(|_| {
                let (frames, fall) =
                    (random.usize(..1 << (round % 12)), 1.0 - random.f32().powi(3));
                let mut sample = |at: usize| match random.usize(..sparseness) {
                    0 => scale * fall.powi(at as i32) * (random.f32() - 0.5),
                    _ => 0.0,
                };
                (0..frames).map(&mut sample).collect()
            })
            .collect();
        let mut plots = [envelope_db(&channels, 7), rms_envelope_db(&channels, 7)].concat();
        plots.extend(spectrogram_db(&channels, rate, 3, axis).concat());
        plots.extend(frequency_response_db(&channels, rate, axis));
        for decay in Decay::in_octave(&channels, rate, 250.0)
            .into_iter()
            .chain([Decay::new(&channels, rate)])
        {
            plots.extend(decay.curve_db(7));
            let f = decay.figures();
            let figures = [f.edt_s, f.t20_s, f.t30_s, f.c50_db, f.c80_db, f.d50, f.centre_time_s];
            assert!(figures.iter().flatten().all(|x| x.is_finite()), "round {round}: {f:?}");
            assert!(
                decay.end() <= frames(&channels) && decay.range_db().is_finite(),
                "round {round}"
            );
        }
        assert!(plots.iter().all(|level| level.is_finite()), "round {round}");
    }
}

#[test]
fn a_delays_echoes_count_towards_its_clarity_and_give_no_time() {
    let mut samples = noisy_decay(1, 0.03, -100.0, 1.0);
    let first = samples[..1600].to_vec();
    samples[4800..].iter_mut().zip(first).for_each(|(sum, tap)| *sum += 0.5 * tap);
    let in_octave = Decay::in_octave(&[&samples], RATE, 2000.0).unwrap();
    for figures in [Decay::new(&[&samples], RATE).figures(), in_octave.figures()] {
        assert_near(figures.c50_db, 6.02, 0.1);
        assert_eq!(figures.t20_s, None);
    }
}
