//! Length Sync follows the tempo.

use std::sync::atomic::Ordering::Relaxed;

use super::*;

fn synced(offline: bool) -> Rig {
    let quarter = Setting::LengthSync.parse("1/4").unwrap();
    Rig::with(&room(2, RATE), wet().with(Setting::LengthSync, quarter), STEREO, offline)
}

#[test]
fn a_ramp_is_followed_once_a_second_and_ends_on_the_right_length() {
    let (mut rig, mut lengths) = (synced(true), Vec::new());
    let mut audio = stereo_noise(5 * RATE);
    for at in (0..5 * RATE).step_by(480) {
        let bpm = 100.0 + 50.0 * (at as f64 / (3.5 * RATE as f64)).min(1.0);
        assert_no_alloc(|| rig.reverb.set_tempo(Some(bpm)));
        rig.play(&mut audio, at..at + 480);
        lengths.push(rig.processor.worker().exchange.response_frames.load(Relaxed));
    }
    lengths.dedup();
    assert_eq!([lengths[0], lengths[lengths.len() - 1]], [RATE * 6 / 10, RATE * 4 / 10]);
    assert!((4..=6).contains(&lengths.len()), "{lengths:?}");
}

#[test]
fn a_change_of_tempo_makes_no_click_and_without_length_sync_no_work() {
    let tone: Vec<f32> = (0..2 * RATE).map(|at| (TAU * at as f64 / 96.0).sin() as f32).collect();
    let (mut rig, mut audio) = (synced(true), [tone.clone(), tone]);
    rig.reverb.set_tempo(Some(200.0));
    rig.play_blocks(&mut audio, 0..3 * RATE / 2, 256);
    rig.reverb.set_tempo(Some(90.0));
    rig.play_blocks(&mut audio, 3 * RATE / 2..2 * RATE, 256);
    let around = &audio[0][RATE..];
    let peak = around.iter().fold(0.0, |peak: f32, it| peak.max(it.abs()));
    // The tone's own curvature is 0.0043 of its peak.
    assert!(around.windows(3).all(|it| (it[0] - 2.0 * it[1] + it[2]).abs() < 0.005 * peak));

    let mut rig = Rig::new(&room(2, RATE), false);
    for bpm in [100.0, 150.0] {
        rig.reverb.set_tempo(Some(bpm));
        rig.play(&mut audio, 0..256);
        assert!(!rig.reverb.status().busy);
    }
}
