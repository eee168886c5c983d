use super::*;

const HALLS: [&str; 4] = [
    "church-york-minster.wav",
    "hall-pantheon-rome.wav",
    "true-stereo-hall-quad.flac",
    "true-stereo-warehouse.wav",
];
const CLOSE_ROOM: &str = "room-domestic-living-room.wav";

/// The energy of each frame from the onset, in all paths, through a sixth-order octave filter if
/// there is a centre.
fn energies(shaped: &Shaped, octave_hz: Option<f64>) -> Vec<f64> {
    let mut sums = vec![0.0; shaped.frames];
    for path in &shaped.paths {
        let mut taps: Vec<f64> = path.taps.iter().map(|&tap| tap.into()).collect();
        for hz in octave_hz.iter().flat_map(|hz| [hz * 0.75, *hz, hz / 0.75]) {
            let (sin, cos) = (std::f64::consts::TAU * hz / shaped.format.rate).sin_cos();
            let (alpha, mut w) = (sin / 7.0, [0.0; 2]);
            for tap in &mut taps {
                let next = (*tap + 2.0 * cos * w[0] - (1.0 - alpha) * w[1]) / (1.0 + alpha);
                (*tap, w) = (next - w[1], [next, w[0]]);
            }
        }
        sums.iter_mut().zip(taps).for_each(|(sum, tap)| *sum += tap * tap);
    }
    sums.split_off(shaped.delay)
}

/// A least-squares line through Schroeder's curve from -5 to -25 dB.
pub fn t20_s(shaped: &Shaped, octave_hz: Option<f64>) -> f64 {
    let energies = energies(shaped, octave_hz);
    let total: f64 = energies.iter().sum();
    let curve = energies.iter().scan(total, |left, energy| {
        *left -= energy;
        Some(db(*left / total))
    });
    let levels: Vec<f64> = curve.skip_while(|&l| l > -5.0).take_while(|&l| l > -25.0).collect();
    let times = || (0..levels.len()).map(|n| n as f64 - (levels.len() - 1) as f64 / 2.0);
    let slope = times().zip(&levels).map(|(time, level)| time * level).sum::<f64>()
        / times().map(|time| time * time).sum::<f64>();
    -60.0 / slope / shaped.format.rate
}

/// Checks that each of `values` scales T20 in the octave by as many percent.
fn assert_scales(response: &Response, setting: Setting, values: &[f32], hz: Option<f64>, by: f64) {
    let rate = response.rate.unwrap();
    let original = shaped(response, rate, &[]);
    let (before, middle_before) = (t20_s(&original, hz), t20_s(&original, Some(1000.0)));
    for &value in values {
        let (changed, case) =
            (shaped(response, rate, &[(setting, value)]), (&response.name, value));
        assert_near(t20_s(&changed, hz) / before * 100.0 / f64::from(value), 1.0, by, case);
        if hz.is_some() {
            assert_near(t20_s(&changed, Some(1000.0)) / middle_before, 1.0, 0.02, case);
        }
    }
}

#[test]
fn decay_and_size_scale_the_reverberation_time() {
    // The first ends at -60 dB, so lengthening it needs more tail than the file has.
    let built_in = ["room", "hall", "plate"].map(space);
    for response in [room(RATE, 2, 1.0, 1.0)].iter().chain(&built_in) {
        assert_scales(response, Decay, &[10.0, 50.0, 99.0, 140.0, 200.0], None, 0.1);
        assert_scales(response, Size, &[50.0, 200.0], None, 0.1);
    }
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_halls_scale_in_all_and_in_their_bands() {
    for response in real(&HALLS) {
        assert_scales(&response, Decay, &[10.0, 25.0, 50.0, 200.0], None, 0.1);
        assert_bands_scale(&response);
    }
}

fn assert_bands_scale(response: &Response) {
    assert_scales(response, DecayLow, &[25.0, 50.0, 200.0], Some(125.0), 0.15);
    assert_scales(response, DecayHigh, &[25.0, 50.0, 200.0], Some(8000.0), 0.15);
}

#[test]
fn low_and_high_decay_act_in_their_bands_alone() {
    [room(RATE, 2, 2.0, 2.5), space("hall")].iter().for_each(assert_bands_scale);
}

/// The mean power of each twentieth of the response, in dB.
fn levels(shaped: &Shaped, octave_hz: Option<f64>) -> Vec<f64> {
    let energies = energies(shaped, octave_hz);
    let parts = energies.chunks_exact(energies.len() / 20);
    parts.map(|part| db(part.iter().sum::<f64>() / part.len() as f64)).collect()
}

#[test]
fn lengthening_does_not_swell_the_noise_floor() {
    let mut noisy = room(RATE, 1, 0.6, 2.0);
    let mut rng = fastrand::Rng::with_seed(9);
    noisy.channels[0].iter_mut().for_each(|tap| *tap += (rng.f32() - 0.5) * 3e-3);
    assert_floors_stay_down(vec![noisy]);
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_noise_floors_do_not_swell() {
    assert_floors_stay_down(real(&[HALLS[0], "true-stereo-kitchen.wav", CLOSE_ROOM]));
}

fn assert_floors_stay_down(responses: Vec<Response>) {
    for response in responses {
        let rate = response.rate.unwrap();
        let [before, after] =
            [100.0, 200.0].map(|decay| shaped(&response, rate, &[(Decay, decay)]));
        for hz in [None, Some(500.0), Some(8000.0)] {
            let (floor, after) = (levels(&before, hz)[19], levels(&after, hz));
            let case = (&response.name, hz, floor, &after);
            assert!(after[19] < floor, "{case:?}");
            let falls =
                |n: usize| after[n] < floor || after[..n].iter().all(|&l| after[n] < l + 1.0);
            assert!((1..20).all(falls), "{case:?}");
        }
    }
}

#[test]
fn decay_leaves_the_direct_sound_and_what_precedes_it() {
    let mut taps = [vec![1e-4; 1000], room(RATE, 1, 1.0, 1.0).channels.remove(0)].concat();
    taps[1000] = 20.0;
    for decay in [10.0, 200.0] {
        let changed =
            shaped(&mono(RATE, taps.clone()), RATE, &[(Decay, decay)]).paths.remove(0).taps;
        assert!(changed[..1000] == taps[..1000]);
        assert_near(changed[1000].into(), 20.0, 0.01, decay);
    }
}

#[test]
fn lengthening_does_not_raise_a_steep_attack() {
    let mut steep = room(RATE, 1, 0.3, 0.5);
    let burst = |frame: usize| 1.0 + 100.0 * (-(frame.abs_diff(100) as f32) / 40.0).exp();
    steep.channels[0].iter_mut().enumerate().for_each(|(frame, tap)| *tap *= burst(frame));
    assert_attack_stays(&steep);
}

fn assert_attack_stays(response: &Response) {
    let rate = response.rate.unwrap();
    let [before, after] = [100.0, 200.0].map(|decay| {
        let energies = energies(&shaped(response, rate, &[(Decay, decay)]), Some(8000.0));
        db(energies[..(0.003 * rate) as usize].iter().sum())
    });
    assert_near(after, before, 1.0, &response.name);
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_close_room_is_lengthened_and_keeps_its_attack() {
    let room = &real(&[CLOSE_ROOM])[0];
    assert_attack_stays(room);
    // In one octave, because this recording's rumble outweighs its tail.
    assert_scales(room, DecayHigh, &[200.0], Some(8000.0), 0.15);
}

#[test]
fn rumble_does_not_become_a_buzz() {
    let clean = room(RATE, 1, 0.2, 1.0);
    let mut rumbling = clean.clone();
    let rumble = |frame: usize| 0.02 * (frame as f32 * 5.0 * std::f32::consts::TAU / 48e3).sin();
    rumbling.channels[0].iter_mut().enumerate().for_each(|(frame, tap)| *tap += rumble(frame));
    let levels = levels(&shaped(&rumbling, RATE, &[(Decay, 200.0)]), Some(375.0));
    assert!(levels.is_sorted_by(|a, b| a > b) && levels[0] - levels[19] > 110.0, "{levels:?}");
}
