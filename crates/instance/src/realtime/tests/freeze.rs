//! Freeze, on the built-in hall.

use overhall_reverb::settings::Setting::*;
use overhall_transforms::{Complex64, Real};

use super::*;

/// The noise has stopped 0.2 s before.
const FROZEN_AT: usize = RATE * 17 / 10;

fn hall() -> Slots {
    overhall_files::load::built_in("hall").unwrap().into()
}

fn frozen(seconds: usize, block: usize) -> (Rig, Stereo) {
    let (mut rig, mut audio) = (Rig::new(&hall(), true), stereo_noise(3 * RATE / 2));
    audio.iter_mut().for_each(|channel| channel.resize(seconds * RATE, 0.0));
    rig.play_blocks(&mut audio, 0..FROZEN_AT, block);
    rig.automate(wet().with(Freeze, 1.0));
    rig.play_blocks(&mut audio, FROZEN_AT..3 * RATE, block);
    (rig, audio)
}

fn spectrum(samples: &[f32], size: usize) -> Vec<Complex64> {
    let (fft, mut padded) =
        (f64::forward(size), samples.iter().map(|&x| f64::from(x)).collect::<Vec<_>>());
    let mut bins = fft.make_output_vec();
    padded.resize(size, 0.0);
    fft.process(&mut padded, &mut bins).unwrap();
    bins
}

/// From 250 Hz up, two octaves at a time.
fn bands_db(audio: &Stereo, frames: Range<usize>) -> [f64; 3] {
    let bins = audio.each_ref().map(|channel| spectrum(&channel[frames.clone()], RATE));
    [250, 1_000, 4_000].map(|low| {
        let power: f64 =
            bins.iter().flat_map(|it| &it[low..4 * low]).map(|bin| bin.norm_sqr()).sum();
        10.0 * (power / frames.len() as f64).log10()
    })
}

#[test]
fn it_holds_level_colour_and_width_for_minutes_with_no_loop() {
    let (mut rig, mut audio) = frozen(130, 512);
    rig.play_blocks(&mut audio, 3 * RATE..130 * RATE, 4096);
    let Timing { endless, quiet, .. } = rig.processor.timing();
    assert!(endless && !quiet);
    let before = FROZEN_AT - RATE / 10..FROZEN_AT;
    let likeness = |frames: Range<usize>| {
        let product = frames.clone().map(|at| f64::from(audio[0][at] * audio[1][at])).sum::<f64>();
        product / frames.len() as f64 / 10f64.powf(level_db(&audio, frames) / 10.0)
    };
    for start in (FROZEN_AT..3 * RATE).step_by(RATE / 20).chain([129 * RATE]) {
        let change = level_db(&audio, start..start + RATE / 20) - level_db(&audio, before.clone());
        assert!(change.abs() < 3.0, "{change} dB at {start}");
    }
    let late = 129 * RATE..130 * RATE;
    for (held, rang) in
        bands_db(&audio, late.clone()).into_iter().zip(bands_db(&audio, before.clone()))
    {
        assert!((held - rang).abs() < 2.0, "{held} dB for {rang}");
    }
    assert!((likeness(late) - likeness(before)).abs() < 0.15);

    let size = 1 << 21;
    let mut powers = spectrum(&audio[0][2 * RATE..22 * RATE], size);
    powers.iter_mut().for_each(|bin| *bin = bin.norm_sqr().into());
    let mut lags = vec![0.0; size];
    f64::inverse(size).process(&mut powers, &mut lags).unwrap();
    assert!(lags[RATE / 10..size / 2].iter().all(|lag| lag.abs() < 0.05 * lags[0]));
}

#[test]
fn the_dry_signal_plays_on_and_adds_nothing_to_what_is_held() {
    let outputs = [0.0, 1.0].map(|gain| {
        let (mut rig, mut audio) = frozen(5, 512);
        rig.automate(wet().with(Freeze, 1.0).with(Mix, 50.0));
        let dry = mono_noise(7, RATE);
        audio[0][4 * RATE..].iter_mut().zip(&dry).for_each(|(sample, dry)| *sample = gain * dry);
        rig.play_blocks(&mut audio, 3 * RATE..5 * RATE, 512);
        audio[0][4 * RATE..]
            .iter()
            .zip(&dry)
            .map(|(out, dry)| out - 0.5 * gain * dry)
            .collect::<Vec<_>>()
    });
    assert!(residue_db(&outputs[1], &outputs[0]) < -100.0);
}

#[test]
fn letting_go_fades_as_the_room_does_and_ends() {
    let (mut rig, mut audio) = frozen(14, 512);
    rig.automate(wet());
    rig.play_blocks(&mut audio, 3 * RATE..14 * RATE, 512);
    let Timing { endless, quiet, tail_frames, .. } = rig.processor.timing();
    assert!(quiet && !endless && level_db(&audio, 3 * RATE + tail_frames..14 * RATE) < -100.0);
    let mut room = stereo_noise(3 * RATE);
    room.iter_mut().for_each(|channel| channel.resize(5 * RATE, 0.0));
    let room = render(&hall(), wet(), Pace::Fastest, room);
    let fall = |audio: &Stereo| {
        let [early, late] =
            [1, 4].map(|at| bands_db(audio, (12 + at) * RATE / 4..(13 + at) * RATE / 4));
        [0, 1, 2].map(|band| early[band] - late[band])
    };
    for (held, real) in fall(&audio).into_iter().zip(fall(&room)) {
        assert!((held / real - 1.0).abs() < 0.15, "{held} dB for {real}");
    }
}

#[test]
fn it_survives_a_new_shape_and_a_bounce_repeats_in_any_blocks() {
    let bounces = [512, 512, 441].map(|block| {
        let (mut rig, mut audio) = frozen(5, block);
        rig.automate(wet().with(Freeze, 1.0).with(Decay, 40.0));
        rig.play_blocks(&mut audio, 3 * RATE..4 * RATE, block);
        rig.automate(wet().with(Decay, 40.0));
        rig.play_blocks(&mut audio, 4 * RATE..4 * RATE + 3_000, block);
        rig.automate(wet().with(Freeze, 1.0).with(Decay, 40.0));
        rig.play_blocks(&mut audio, 4 * RATE + 3_000..5 * RATE, block);
        audio
    });
    let [before, after] = [2, 3].map(|at| level_db(&bounces[0], at * RATE..(at + 1) * RATE));
    assert!((after - before).abs() < 0.5);
    assert!(level_db(&bounces[0], 9 * RATE / 2..5 * RATE) > before - 15.0);
    assert!(bounces[0] == bounces[1] && difference_db(&bounces[2], &bounces[0]) < -110.0);
}

#[test]
fn the_pad_follows_output_back_up_with_a_new_shape_but_not_with_another_sound() {
    for (is_loaded, change_db) in [(false, 0.0), (true, -20.0)] {
        let ((mut rig, mut audio), held) = (frozen(6, 512), wet().with(Freeze, 1.0));
        rig.automate(held.with(Output, -20.0));
        rig.play_blocks(&mut audio, 3 * RATE..4 * RATE, 512);
        match is_loaded {
            true => rig.load(&hall(), held),
            false => rig.automate(held.with(Decay, 50.0)),
        }
        rig.play_blocks(&mut audio, 4 * RATE..6 * RATE, 512);
        let [before, after] = [2, 5].map(|at| level_db(&audio, at * RATE..(at + 1) * RATE));
        assert!((after - before - change_db).abs() < 0.5, "{before:.1}, {after:.1} dB");
    }
}
