use super::*;

const RATES: [f64; 4] = [44_100.0, 48_000.0, 96_000.0, 192_000.0];

fn delayed_impulse(rate: f64, frames: usize) -> Response {
    mono(rate, [vec![0.0; frames], vec![1.0]].concat())
}

fn onset_s(taps: &[f32], rate: f64) -> f64 {
    let peak = taps.iter().fold(0.0, |peak: f32, tap| peak.max(tap.abs()));
    taps.iter().position(|tap| tap.abs() >= 0.5 * peak).unwrap() as f64 / rate
}

/// The worst change of magnitude up to 90 % of the lower Nyquist frequency, leaving out notches.
fn worst_change_db(before: &[f32], from: f64, after: &[f32], to: f64) -> f64 {
    let change = |point| {
        let hz = f64::from(point) / 200.0 * 0.45 * from.min(to);
        let original = gain_at(before, from, hz).norm_sqr();
        let is_notch = original < 1e-6 * energy(before);
        if is_notch { 0.0 } else { db(gain_at(after, to, hz).norm_sqr() / original).abs() }
    };
    (0..=200).map(change).fold(0.0, f64::max)
}

#[test]
fn resampling_keeps_magnitude_and_onset() {
    let mut responses = vec![space("cabinet")];
    for rate in [22_050.0, 44_100.0, 96_000.0] {
        responses.extend([0, 1, 20, 79, 500].map(|frames| delayed_impulse(rate, frames)));
    }
    responses.extend([room(88_200.0, 1, 0.4, 0.4), mono(768_000.0, vec![1.0, 0.5])]);
    assert_resampled_alike(&responses);
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_responses_keep_magnitude_and_level_at_every_rate() {
    assert_resampled_alike(&real(&["cab-80s-uk.wav", "cab-celestion-48k.wav"]));
    let cases = real(&["cab-80s-uk.wav", "room-domestic-living-room.wav"]);
    assert_pink_noise_keeps_its_power(cases.clone());
    assert_peaks_are_at_0_db(cases.clone());
    assert_level_ignores_rate_padding_and_gain(&cases);
}

fn assert_resampled_alike(responses: &[Response]) {
    for response in responses {
        let (before, from) = (&response.channels[0], response.rate.unwrap());
        for to in [44_100.0, 48_000.0, 50_000.25, 192_000.0] {
            let after = &shaped(response, to, &[]).paths[0].taps;
            let case = (&response.name, response.frames(), from, to);
            assert_near(worst_change_db(before, from, after, to), 0.0, 0.02, case);
            assert_near(onset_s(after, to), onset_s(before, from), 0.2e-3, case);
        }
    }
}

#[test]
fn upsampling_leaves_images_under_110_db() {
    for (from, to) in [(44_100.0, 48_000.0), (44_100.0, 192_000.0), (5298.25, 48_000.0)] {
        for frames in [0, 3, 60, 75, 500] {
            let taps = &shaped(&delayed_impulse(from, frames), to, &[]).paths[0].taps;
            let (bins, bin_hz) = spectrum(taps, to, 1 << 14);
            let images = bins.iter().skip((from / 2.0 / bin_hz).ceil() as usize);
            let worst = db(images.map(|bin| bin.norm_sqr()).fold(0.0, f64::max));
            assert!(worst < -110.0, "{from} to {to} Hz, {frames} frames in: {worst} dB");
        }
    }
}

#[test]
fn downsampling_leaves_aliases_under_110_db() {
    for (from, to) in [(48_000.0, 44_100.0), (96_000.0, 48_000.0), (192_000.0, 44_100.5)] {
        // A click at the start forces the minimum-phase filter, and is taken away again.
        for (click, step) in [0.0, 1.0].into_iter().flat_map(|c| (0..8).map(move |s| (c, s))) {
            let hz = to / 2.0 + 60.0 + f64::from(step).powi(3) / 400.0 * (from - to) / 2.0;
            let turns = |n: f64, period: f64| (std::f64::consts::TAU * n / period).cos();
            let burst = |n: f64| turns(n, from / hz) * (0.5 - 0.5 * turns(n, 32_768.0)).powi(2);
            let burst: Vec<f32> = (0..32_768).map(|n| burst(f64::from(n)) as f32).collect();
            let resampled = |gain: f32| {
                let mut taps: Vec<f32> = burst.iter().map(|tap| tap * gain).collect();
                taps[0] = click;
                shaped(&mono(from, taps), to, &[]).paths.remove(0).taps
            };
            let (with, without) = (resampled(1.0), resampled(0.0));
            let alias: Vec<f32> = with.iter().zip(without).map(|(a, b)| a - b).collect();
            let level = db(energy(&alias) * to / (energy(&burst) * from));
            assert!(level < -110.0, "{hz} Hz from {from} to {to} Hz, click {click}: {level} dB");
        }
    }
}

#[test]
fn a_list_of_coefficients_takes_the_running_rate() {
    let list = Response { rate: None, ..mono(RATE, vec![1.0, -0.5]) };
    assert_eq!(shaped(&list, 96_000.0, &[]).paths[0].taps, [1.0, -0.5]);
}

fn level_cases() -> Vec<Response> {
    vec![
        space("cabinet"),
        delayed_impulse(44_100.0, 0),
        room(96_000.0, 2, 0.3, 0.3),
        room(RATE, 4, 1.0, 0.2),
    ]
}

#[test]
fn loudness_keeps_the_power_of_pink_noise() {
    assert_pink_noise_keeps_its_power(level_cases());
}

fn assert_pink_noise_keeps_its_power(cases: Vec<Response>) {
    for response in cases {
        for (inputs, outputs, rate) in [(1, 1, 44_100.0), (1, 2, RATE), (2, 2, 96_000.0)] {
            let format = Format::plain(rate, inputs, outputs);
            let shaped = shape(&response.clone().into(), &Settings::default(), format).unwrap();
            assert_near(pink_db(&shaped), 0.0, 0.05, (&response.name, format));
        }
    }
}

#[test]
fn peak_puts_the_highest_gain_at_0_db() {
    // A steady tone has the narrowest peak that its length allows.
    let tone = |frames| mono(RATE, (0..frames).map(|n| (n as f64 * 0.1234).sin() as f32).collect());
    assert_peaks_are_at_0_db([level_cases(), vec![tone(4096), tone(65_536)]].concat());
}

fn assert_peaks_are_at_0_db(cases: Vec<Response>) {
    for response in cases {
        let rate = response.rate.unwrap();
        let paths = shaped(&response, rate, &[(Normalize, 2.0)]).paths;
        let mut sums = [Vec::new(), Vec::new()];
        for path in &paths {
            let (bins, sum) =
                (spectrum(&path.taps, rate, 16 * path.taps.len()).0, &mut sums[path.output]);
            sum.resize(bins.len(), 0.0);
            sum.iter_mut().zip(bins).for_each(|(sum, bin)| *sum += bin.norm());
        }
        let highest = sums.concat().into_iter().fold(0.0, f64::max);
        assert_near(db(highest * highest), 0.0, 0.03, &response.name);
    }
}

#[test]
fn the_level_ignores_rate_padding_and_gain() {
    assert_level_ignores_rate_padding_and_gain(&level_cases());
}

fn assert_level_ignores_rate_padding_and_gain(cases: &[Response]) {
    for (response, mode) in cases.iter().flat_map(|r| [0.0, 1.0, 2.0].map(|m| (r, m))) {
        let level = |response: &Response, rate| {
            let shaped = shaped(response, rate, &[(Normalize, mode)]);
            db(gain_at(&shaped.paths[0].taps, rate, 1000.0).norm_sqr())
        };
        let changed = |change: &dyn Fn(&[f32]) -> Vec<f32>| Response {
            channels: response.channels.iter().map(|channel| change(channel)).collect(),
            ..response.clone()
        };
        let (reference, case) = (level(response, RATE), (&response.name, mode));
        RATES.iter().for_each(|&rate| assert_near(level(response, rate), reference, 0.01, case));
        let padded = changed(&|taps| [&[0.0; 4321], taps, &[0.0; 50_000]].concat());
        assert_near(level(&padded, RATE), reference, 0.05, case);
        let quiet = changed(&|taps| taps.iter().map(|tap| tap * 1e-3).collect());
        let drop = if mode == 0.0 { 60.0 } else { 0.0 };
        assert_near(level(&quiet, RATE), reference - drop, 0.001, case);
    }
}

#[test]
fn the_balance_between_channels_survives() {
    let mut response = room(44_100.0, 1, 0.3, 0.3);
    response.channels.push(response.channels[0].iter().map(|tap| tap * 0.1).collect());
    for mode in [0.0, 1.0, 2.0] {
        let paths = shaped(&response, RATE, &[(Normalize, mode), (Decay, 170.0)]).paths;
        assert_near(db(energy(&paths[0].taps) / energy(&paths[1].taps)), 20.0, 0.001, mode);
    }
}

#[test]
fn channels_that_cancel_stay_silent() {
    let opposed = Response::new("opposed", 44_100.0, vec![vec![1.0; 99], vec![-1.0; 99]]);
    let settings = Settings::default().with(Decay, 150.0).with(Length, 50.0).with(Start, 1.0);
    let format = Format::plain(RATE, 1, 1);
    let taps = shape(&opposed.into(), &settings, format).unwrap().paths.remove(0).taps;
    assert!(!taps.is_empty() && taps.iter().all(|&tap| tap == 0.0));
}
