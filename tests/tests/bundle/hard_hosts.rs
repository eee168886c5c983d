//! Hosts that do everything in any order, and input that is not audio.

use std::thread;

use fastrand::Rng;
use overhall_tests::clap::{Audio, Change, Parameter, Plugin};
use overhall_tests::signal::{decaying_noise, first_difference, noise};

use crate::support::*;

const RATES: [f64; 9] =
    [8000.0, 11025.0, 22050.0, 44100.0, 48000.0, 50000.5, 96000.0, 192000.0, 384000.0];

/// Values for random parameters, one in four at an end of its range.
fn flood(rng: &mut Rng, parameters: &[Parameter], frames: usize, count: usize) -> Vec<Change> {
    let change = |_| {
        let parameter = &parameters[rng.usize(..parameters.len())];
        let position = (rng.f64() * 1.33 - 0.165).clamp(0.0, 1.0);
        Change { frame: rng.usize(..frames), id: parameter.id, value: position * parameter.max }
    };
    let mut changes: Vec<_> = (0..count).map(change).collect();
    changes.sort_by_key(|change| change.frame);
    changes
}

struct Storm<'a> {
    rng: Rng,
    states: &'a [Vec<u8>],
    parameters: Vec<Parameter>,
    audio: Option<Audio>,
    offline: bool,
}

impl Storm<'_> {
    fn step(&mut self, plugin: &mut Plugin) {
        let rng = &mut self.rng;
        match (rng.u32(..100), &mut self.audio) {
            (0..6, _) => assert!(plugin.restore(&self.states[rng.usize(..self.states.len())])),
            (6..8, _) => {
                let state = &self.states[rng.usize(..self.states.len())];
                assert!(!plugin.restore(&state[..rng.usize(..state.len())]));
            }
            (8..14, _) => plugin.idle(),
            (_, None) => {
                let (inputs, outputs) = [(1, 1), (1, 2), (2, 2)][rng.usize(..3)];
                plugin.select_channels(inputs, outputs);
                self.offline = rng.u32(..4) == 0;
                plugin.set_offline(self.offline);
                self.audio = Some(plugin.activate(RATES[rng.usize(..RATES.len())]));
            }
            (14..17, Some(_)) => plugin.deactivate(self.audio.take().unwrap()),
            (17..22, Some(audio)) => audio.reset(),
            (22..26, Some(audio)) => audio.stop(),
            (kind, Some(audio)) => {
                let frames = rng.usize(1..1500);
                // A bounce prepares a response for each change, so its floods are smaller.
                let count = if kind >= 45 {
                    0
                } else if self.offline {
                    2
                } else {
                    rng.usize(..200)
                };
                let changes = flood(rng, &self.parameters, frames, count);
                let input = noise(rng.u64(..), 2, frames);
                audio.in_place = rng.bool();
                audio.tempo_bpm =
                    [None, Some(0.0), Some(1.0), Some(120.0), Some(999.0)][rng.usize(..5)];
                let process = || audio.process(&input, || rng.usize(..1000), &changes);
                let output = thread::scope(|scope| scope.spawn(process).join().unwrap());
                assert!(output.iter().flatten().all(|x| x.is_finite()));
            }
        }
    }
}

#[test]
fn ten_thousand_steps_in_random_order_leave_it_unharmed() {
    isolated(|| {
        let response = decaying_noise(1, 2, 900);
        let states = [
            preset(&response, BARE),
            preset(&[vec![1.0]], "--align"),
            preset(&decaying_noise(2, 4, 500), "--mix 50 --predelay 5 --duck 6"),
        ];
        let samples = |state: &[u8]| json(state)["fields"]["samples"].take();
        let known = states.each_ref().map(|state| samples(state));
        let mut plugin = restored(&states[0]);
        let (rng, parameters) = (Rng::with_seed(3), plugin.parameters());
        let mut storm = Storm { rng, states: &states, parameters, audio: None, offline: false };
        plugin.while_saving(
            |saved| {
                assert!(known.contains(&samples(saved)), "a torn state was saved");
            },
            |plugin| (0..10_000).for_each(|_| storm.step(plugin)),
        );

        if let Some(audio) = storm.audio {
            plugin.deactivate(audio);
        }
        plugin.select_channels(2, 2);
        assert!(plugin.restore(&states[0]));
        let input = noise(4, 2, 3000);
        assert!(
            convolution_error_db(&plugin.activate(RATE.into()).play(&input), &input, &response)
                < -120.0
        );
    });
}

#[test]
fn samples_that_are_not_audio_count_as_silence() {
    let state = preset(&decaying_noise(5, 2, 9000), "--mix 50 --low-cut 100 --duck 6 --motion 30");
    let (mut clean, mut dirty) = (noise(6, 2, 20000), noise(6, 2, 20000));
    for (index, bad) in
        [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, -1e30].into_iter().enumerate()
    {
        clean[index % 2][1000 * index] = 0.0;
        dirty[index % 2][1000 * index] = bad;
    }
    let [clean, dirty] = [clean, dirty].map(|input| bouncing(&state).1.play(&input));
    assert_eq!(first_difference(&dirty, &clean), None);
}
