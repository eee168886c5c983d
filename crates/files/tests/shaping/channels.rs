use super::*;
use overhall_reverb::response::Partner;
use overhall_reverb::settings::Layout as Reading;

/// One tap a channel: 1, 2, 4 ..., so that a sum shows which channels it holds.
fn numbered(channels: usize) -> Response {
    Response::new("numbered", RATE, (0..channels).map(|n| vec![2_f32.powi(n as i32)]).collect())
}

fn layout(layout: Reading) -> (Setting, f32) {
    (Layout, f32::from(layout as u8))
}

/// The first tap from each input to each output, input first.
fn matrix(response: &Response, io: [usize; 2], changes: &[(Setting, f32)]) -> Vec<f32> {
    let format = Format::plain(RATE, io[0], io[1]);
    let mut matrix = vec![0.0; io[0] * io[1]];
    for path in shape(&response.clone().into(), &settings(changes), format).unwrap().paths {
        matrix[path.input * io[1] + path.output] += path.taps[0];
    }
    matrix
}

#[test]
fn the_defaults_give_the_files_bits() {
    let mut response = room(RATE, 4, 0.1, 0.1);
    response.channels[0][..3].copy_from_slice(&[-0.0, 1e-42, 7.5]);
    let bits = |taps: &[f32]| taps.iter().map(|tap| tap.to_bits()).collect::<Vec<_>>();
    let shaped = shaped(&response, RATE, &[]);
    assert_eq!((shaped.frames, shaped.paths.len()), (response.frames(), 4));
    for path in shaped.paths {
        assert!(bits(&path.taps) == bits(&response.channels[2 * path.input + path.output]));
    }
}

#[test]
fn mono_stereo_and_true_stereo_serve_each_plugin_layout() {
    let all = |channels| [[1, 1], [1, 2], [2, 2]].map(|io| matrix(&numbered(channels), io, &[]));
    assert_eq!(all(1), [vec![1.0], vec![1.0, 1.0], vec![1.0, 0.0, 0.0, 1.0]]);
    assert_eq!(all(2), [vec![1.5], vec![1.0, 2.0], vec![1.0, 0.0, 0.0, 2.0]]);
    assert_eq!(all(4), [vec![7.5], vec![5.0, 10.0], vec![1.0, 2.0, 4.0, 8.0]]);
    assert_eq!(all(6), all(2));
}

#[test]
fn every_response_and_layout_sounds_in_the_plugin() {
    for (channels, layout) in (1..=17).flat_map(|n| (0..5_u8).map(move |l| (n, f32::from(l)))) {
        for io in [[1, 1], [1, 2], [2, 2]] {
            assert!(matrix(&numbered(channels), io, &[(Layout, layout)])[0] > 0.0);
        }
    }
    assert_eq!(numbered(2).read(overhall_reverb::settings::Layout::Fuma).0.to_string(), "stereo");
    assert_eq!(
        numbered(4).read(overhall_reverb::settings::Layout::Parallel).0.to_string(),
        "4-channel parallel"
    );
}

#[test]
fn crossfeed_scales_only_the_cross_paths() {
    assert_eq!(matrix(&numbered(4), [2, 2], &[(Crossfeed, 25.0)]), [1.0, 0.5, 1.0, 8.0]);
    assert_eq!(matrix(&numbered(4), [1, 2], &[(Crossfeed, 50.0)]), [3.0, 9.0]);
    assert_eq!(matrix(&numbered(2), [1, 2], &[(Crossfeed, 0.0)]), [1.0, 2.0]);
    assert_eq!(shaped(&numbered(4), RATE, &[(Crossfeed, 0.0)]).paths.len(), 2);
}

#[test]
fn a_pair_is_joined_from_either_side_and_only_by_auto() {
    let paired = |own: Vec<Vec<f32>>, channels, is_left| Response {
        partner: Some(Partner { name: "other".into(), is_left, channels }),
        ..Response::new("picked", RATE, own)
    };
    let (left, right) = (vec![vec![1.0], vec![2.0]], vec![vec![4.0, 0.5], vec![8.0, 0.5]]);
    let from_left = paired(left.clone(), right.clone(), false);
    assert_eq!(matrix(&from_left, [2, 2], &[]), [1.0, 2.0, 4.0, 8.0]);
    assert_eq!(shaped(&from_left, RATE, &[]).paths[0].taps, [1.0, 0.0]);
    assert_eq!(shaped(&from_left, RATE, &[]), shaped(&paired(right, left, true), RATE, &[]));
    assert_eq!(
        from_left.read(overhall_reverb::settings::Layout::Auto).0.to_string(),
        "true stereo"
    );
    assert_eq!(matrix(&from_left, [2, 2], &[layout(Reading::TrueStereo)]), [1.0, 0.0, 0.0, 2.0]);
    assert_eq!(matrix(&paired(vec![vec![2.0]], vec![vec![1.0]], true), [1, 2], &[]), [1.0, 2.0]);
}

#[test]
fn b_format_is_heard_through_two_cardioids() {
    for degrees in [0.0_f32, 60.0, 90.0, -120.0] {
        let (y, x) = degrees.to_radians().sin_cos();
        let encoded = |taps: [f32; 4]| Response::new("b", RATE, taps.map(|t| vec![t]).to_vec());
        let fuma = encoded([0.5_f32.sqrt(), x, y, 0.3]);
        let decoded = [
            matrix(&fuma, [1, 2], &[layout(Reading::Fuma)]),
            matrix(
                &Response { reading: Some(overhall_reverb::response::Reading::Fuma), ..fuma },
                [1, 2],
                &[],
            ),
            matrix(&encoded([1.0, y, 0.3, x]), [1, 2], &[layout(Reading::Ambix)]),
        ];
        for (side, aim) in [60.0, -60.0].into_iter().enumerate() {
            let expected = 0.5 + 0.5 * f64::from(degrees - aim).to_radians().cos();
            decoded.iter().for_each(|got| assert_near(got[side].into(), expected, 1e-6, degrees));
        }
    }
}

#[test]
fn parallel_takes_mono_into_n_or_n_into_n() {
    let outputs = |channels, inputs| {
        outputs_for(&numbered(channels).into(), &settings(&[layout(Reading::Parallel)]), inputs)
    };
    assert_eq!([outputs(4, 1), outputs(4, 4), outputs(1, 5)], [Ok(4), Ok(4), Ok(5)]);
    assert_eq!(matrix(&numbered(3), [1, 3], &[]), [1.0, 2.0, 4.0]);
    assert_eq!(matrix(&numbered(3), [3, 3], &[]), [1.0, 0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 0.0, 4.0]);
    assert_eq!(matrix(&numbered(1), [3, 3], &[]), [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]);
    assert_eq!(
        outputs(2, 6).unwrap_err().to_string(),
        "numbered: cannot take 6 input channels through this stereo response; it takes 1 or 2"
    );
}

#[test]
fn any_format_gives_paths_inside_it_or_an_error() {
    for case in 0..7 * 7 * 6 {
        let (inputs, outputs, channels) = (case % 7, case / 7 % 7, case / 49 + 1);
        let (slots, format) = (numbered(channels).into(), Format::plain(RATE, inputs, outputs));
        match shape(&slots, &settings(&[]), format) {
            Ok(shaped) => {
                assert!(shaped.paths.iter().all(|p| p.input < inputs && p.output < outputs))
            }
            Err(_) => assert_ne!(outputs_for(&slots, &settings(&[]), inputs), Ok(outputs)),
        }
    }
}

#[test]
fn the_limits_are_refused_before_any_work() {
    let refusal = |slots: &Slots, changes: &[(Setting, f32)], rate| {
        shape_unless(slots, &settings(changes), stereo(rate), &|| true).err().map(|e| e.to_string())
    };
    // At 512 times the rate, this comes to exactly 2^27 samples.
    let long = Slots::from(Response::new("long", 1000.0, vec![vec![0.1; 1 << 17]; 2]));
    assert_eq!(refusal(&long, &[], 512_000.0), None);
    let both = Slots { b: Some(numbered(1).into()), ..long.clone() };
    for change in [(Size, 101.0), (Decay, 101.0), (DecayLow, 101.0), (Blend, 50.0)] {
        let message = refusal(&both, &[change], 512_000.0).unwrap();
        assert!(message.starts_with("long") && message.contains("2^27"), "{message}");
    }
    for rate in [0.0, 999.0, 768_001.0, f64::NAN] {
        assert!(refusal(&long, &[], rate).unwrap().contains("1000 to 768000 Hz"));
    }
    assert!(refusal(&mono(RATE, vec![3e38]).into(), &[], RATE).unwrap().contains("too large"));
}
