//! What lies under hearing is never raised.

use super::*;

fn with_offset() -> Response {
    let mut response = room(RATE, 2, 0.3, 1.0);
    response.channels.iter_mut().flatten().for_each(|tap| *tap = 0.01 * *tap + 1e-4);
    response
}

fn under_hearing_db(shaped: &Shaped) -> f64 {
    let highest = |path: &Path| {
        let (bins, bin_hz) = spectrum(&path.taps, shaped.format.rate, 1 << 18);
        bins[..(12.0 / bin_hz) as usize].iter().map(Complex64::norm_sqr).fold(0.0, f64::max)
    };
    db(shaped.paths.iter().map(highest).fold(0.0, f64::max))
}

fn assert_not_raised(response: &Response) {
    let rate = response.rate.unwrap();
    let own_db = under_hearing_db(&shaped(response, rate, &[]));
    let cases: [&[(Setting, f32)]; 8] = [
        &[],
        &[(Attack, 500.0)],
        &[(Start, 400.0), (Length, 50.0)],
        &[(Decay, 200.0), (Attack, 2000.0)],
        &[(DecayTime, 5.0)],
        &[(Hold, 100.0), (LengthTime, 2000.0)],
        &[(Late, 12.0), (Reverse, 1.0)],
        &[(Size, 200.0), (Denoise, 1.0), (Attack, 300.0)],
    ];
    for (changes, mode) in cases.into_iter().flat_map(|it| [0.0, 1.0, 2.0].map(|mode| (it, mode))) {
        let shaped = shaped(response, rate, &[changes, &[(Normalize, mode)]].concat());
        let got_db = under_hearing_db(&shaped);
        assert!(got_db < own_db + 0.1, "{changes:?}, {mode}: {own_db} became {got_db} dB");
        if mode != 0.0 {
            assert!(got_db < pink_db(&shaped) + 3.0, "{changes:?}, {mode}: {got_db} dB");
        }
    }
}

#[test]
fn an_offset_is_not_raised_by_any_shape_or_level() {
    assert_not_raised(&with_offset());
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_offset_of_a_living_room_is_not_raised() {
    assert_not_raised(&real(&["room-domestic-living-room.wav"])[0]);
}

#[test]
fn a_response_without_an_offset_or_without_shaping_keeps_its_bits() {
    let offset = with_offset();
    assert!(shaped(&offset, RATE, &[]).paths[0].taps == offset.channels[0]);
    let low_pass = (0..9600).map(|frame| (-frame as f32 / 200.0).exp()).collect();
    let click = [vec![1.0], vec![0.0; 9600]].concat();
    for response in
        [space("hall"), room(RATE, 1, 1.0, 1.0), mono(RATE, low_pass), mono(RATE, click)]
    {
        let taps = shaped(&response, RATE, &[(Normalize, 1.0)]).paths.remove(0).taps;
        let gain = (energy(&taps) / energy(&response.channels[0])).sqrt();
        let scaled: Vec<_> = response.channels[0].iter().map(|&it| gain * f64::from(it)).collect();
        assert!(overhall_testing::residue_db(&taps, &scaled) < -135.0, "{}", response.name);
    }
}
