//! Controls move without clicks or zipper noise, from the frame of their change.

use super::*;
use crate::settings::Setting::*;

const HZ: f64 = 997.0;
const MOVES: [(Setting, f32, f32); 16] = [
    (Mix, 0.0, 100.0),
    (Wet, -60.0, 24.0),
    (Output, -60.0, 24.0),
    (Duck, 0.0, 24.0),
    (Align, 0.0, 1.0),
    (Predelay, 0.0, 100.5),
    (Width, 0.0, 200.0),
    (Motion, 0.0, 100.0),
    (LowCut, 20.0, 2000.0),
    (HighCut, 20_000.0, 1000.0),
    (Bass, 0.0, 12.0),
    (Treble, 0.0, -12.0),
    (InputWidth, 100.0, 0.0),
    (Muffle, 0.0, 100.0),
    (Eq1Gain, 0.0, 18.0),
    (Eq2Gain, -18.0, 18.0),
];

fn half_wet(setting: Setting, value: f32) -> Controls {
    wet(&[(Mix, 50.0), (setting, value)])
}

/// The energy that automation spreads more than 500 Hz from a sine, over the last half second.
fn splatter_db(events: &[(usize, Controls)]) -> f64 {
    let mut rig = Rig::new(STEREO, &[0.0, 0.0, 0.0, 0.0, 0.0, -1.0], 1000);
    let output = rig.automate(&sine(HZ, 0.5, RATE), events, || 64);
    outside_band_db(&output[0][RATE / 2..], HZ, 500.0)
}

#[test]
fn a_jump_between_extremes_does_not_click() {
    let pairs = MOVES.map(|(setting, a, b)| (half_wet(setting, a), half_wet(setting, b)));
    for (a, b) in pairs.into_iter().chain([(wet(&[]), bypassed(wet(&[])))]) {
        for (from, to) in [(a, b), (b, a)] {
            let splatter = splatter_db(&[(0, from), (RATE * 3 / 4, to)]);
            assert!(splatter < -55.0, "{splatter} dB from {from:?} to {to:?}");
        }
    }
}

#[test]
fn a_sweep_in_steps_makes_no_zipper_noise() {
    for (setting, a, b) in MOVES {
        for step in [1, 64, 512] {
            let at = |frame| half_wet(setting, a + (b - a) * frame as f32 / RATE as f32);
            let events: Vec<_> = (0..RATE).step_by(step).map(|frame| (frame, at(frame))).collect();
            let splatter = splatter_db(&events);
            assert!(splatter < -65.0, "{splatter} dB for {setting:?} in steps of {step}");
        }
    }
}

#[test]
fn a_change_begins_at_its_frame() {
    let input = noise(1, 2, 8000);
    // These two first record the past that they will play.
    let waits = |setting| matches!(setting, Align | Motion);
    for (setting, a, b) in MOVES {
        let (a, b) = (half_wet(setting, a), half_wet(setting, b));
        let rig = || Rig::new(STEREO, &[0.5, 0.5], 100);
        let changed = rig().automate(&input, &[(0, a), (1234, b)], || 441);
        let first = first_difference(&rig().run(&input, a), &changed, 0).unwrap();
        let latest = if waits(setting) { 1234 + 180 } else { 1234 };
        assert!((1234..=latest).contains(&first), "{setting:?} began at {first}");
    }
}
