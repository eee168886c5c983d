use std::f32::consts::FRAC_1_SQRT_2;

use overhall_testing::mono_noise;

use super::*;
use crate::bus::Bus::{self, Ambi1, Ambi2, Mono, Quad, Stereo, Surround51, Surround714};
use crate::settings::Setting::{
    Centre, Duck, Height, InputWidth, Mix, Motion, Output, Rear, Width,
};

/// `[input][output]`, through a convolution that passes each channel on, or is `silent`.
fn gains(input: Bus, output: Bus, silent: bool, controls: Controls) -> Vec<Vec<f32>> {
    let format = Format { input, output, ..STEREO };
    let from = |channel| {
        let click = (0..input.channels()).map(|it| vec![f32::from(it == channel)]).collect();
        Rig::new(format, &[f32::from(!silent)], 0).run(&click, controls).concat()
    };
    (0..input.channels()).map(from).collect()
}

#[track_caller]
fn assert_gains(measured: &[f32], expected: &[f32]) {
    assert_eq!(measured.len(), expected.len());
    let is_near = measured.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-3);
    assert!(is_near, "{measured:?} is not {expected:?}");
}

#[test]
fn the_dry_signal_keeps_its_place_on_the_way_up_and_follows_bs_775_on_the_way_down() {
    let (dry, half) =
        (|input, output| gains(input, output, true, wet(&[(Mix, 0.0)])), FRAC_1_SQRT_2);
    assert_gains(&dry(Stereo, Quad).concat(), &[1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0]);
    assert_gains(&dry(Mono, Surround51)[0], &[0.0, 0.0, 1.0, 0.0, 0.0, 0.0]);
    assert_gains(&dry(Mono, Ambi1)[0], &[1.0, 0.0, 0.0, 1.0]);
    assert_gains(&dry(Stereo, Ambi1)[1], &[1.0, -0.5, 0.0, 0.866]);
    let down = [[1.0, 0.0], [0.0, 1.0], [half, half], [0.5, 0.5], [half, 0.0], [0.0, half]];
    assert_gains(&dry(Surround51, Stereo).concat(), down.as_flattened());
}

#[test]
fn the_lfe_passes_whatever_the_mix_and_follows_output() {
    for (controls, gain) in [(wet(&[]), 1.0), (wet(&[(Mix, 30.0), (Output, -6.0)]), 0.501)] {
        let from_lfe = &gains(Surround51, Surround51, true, controls)[3];
        assert_gains(from_lfe, &[0.0, 0.0, 0.0, gain, 0.0, 0.0]);
    }
}

#[test]
fn centre_rear_and_height_set_the_reverb_in_their_speakers_and_leave_the_dry_signal() {
    let levels = [(Centre, -60.0), (Rear, -6.0), (Height, 6.0)];
    let own = |silent, controls| -> Vec<f32> {
        let all = gains(Surround714, Surround714, silent, controls);
        (0..12).filter(|&it| it != 3).map(|it| all[it][it]).collect()
    };
    let expected = [&[1.0, 1.0, 0.0][..], &[0.501; 4], &[1.995; 4]].concat();
    assert_gains(&own(false, wet(&levels)), &expected);
    assert_gains(&own(true, wet(&[&levels[..], &[(Mix, 0.0)]].concat())), &[1.0; 11]);
    assert_eq!(gains(Stereo, Stereo, false, wet(&levels)), [[1.0, 0.0], [0.0, 1.0]]);
}

#[test]
fn width_joins_each_speaker_with_its_mirror_image_and_input_width_joins_them_all() {
    let narrow = |setting| gains(Surround51, Surround51, false, wet(&[(setting, 0.0)]));
    assert_gains(&narrow(Width)[4], &[0.0, 0.0, 0.0, 0.0, 0.5, 0.5]);
    assert_gains(&narrow(Width)[2], &[0.0, 0.0, 1.0, 0.0, 0.0, 0.0]);
    assert_gains(&narrow(InputWidth)[4], &[0.2, 0.2, 0.2, 0.0, 0.2, 0.2]);
}

#[test]
fn motion_and_width_keep_the_directions_of_an_ambisonic_field() {
    let source = mono_noise(5, 40_000);
    let direction = [1.0, 0.5, -0.25, 0.125, -1.0, 2.0, -0.5, 0.25, -2.0];
    let field = |source: &[f32]| direction.map(|it| source.iter().map(|x| x * it).collect()).into();
    let format = Format { input: Ambi2, output: Ambi2, ..STEREO };
    let controls = wet(&[(Motion, 100.0), (Width, 0.0)]);
    let output = Rig::new(format, &[1.0], 0).run(&field(&source), controls);
    assert!(output[0] != source && level_db(&output[0]) > level_db(&source) - 1.0);
    assert_eq!(first_difference(&output, &field(&output[0]), 0), None);
}

#[test]
fn the_lfe_does_not_duck_the_reverb() {
    let format = Format { input: Surround51, output: Surround51, ..STEREO };
    let left = |loud: usize| {
        let mut input = vec![vec![0.0; 4800]; 6];
        (input[0], input[loud]) = (vec![1e-4; 4800], vec![1.0; 4800]);
        Rig::new(format, &[1.0], 0).run(&input, wet(&[(Duck, 20.0)]))[0][4799] / 1e-4
    };
    assert!(left(3) > 0.99 && left(4) < 0.2, "{} {}", left(3), left(4));
}

#[test]
fn automation_on_a_wide_bus_gives_the_same_bits_in_any_blocks() {
    let changes = [(Rear, -20.0), (Mix, 40.0), (Height, 9.0), (InputWidth, 10.0), (Output, -3.0)];
    let events: Vec<_> = (0..=changes.len()).map(|n| (701 * n, wet(&changes[..n]))).collect();
    for (input, output) in [(Surround714, Surround714), (Stereo, Surround51), (Ambi1, Stereo)] {
        let (format, signal) =
            (Format { input, output, ..STEREO }, noise(3, input.channels(), 6000));
        let mut random = fastrand::Rng::with_seed(4);
        let whole = Rig::new(format, &[1.0, 0.5], 0).automate(&signal, &events, || usize::MAX);
        let cut =
            Rig::new(format, &[1.0, 0.5], 0).automate(&signal, &events, || random.usize(1..300));
        assert_eq!(first_difference(&whole, &cut, 0), None);
    }
}
