use overhall_reverb::Controls;
use overhall_reverb::chain::Chain;
use overhall_reverb::prepared::Outline;
use overhall_reverb::response::Response;
use overhall_reverb::settings::{Setting, Settings};
use overhall_reverb::shape::{Format, shape};
use overhall_testing::{convolve, decaying_noise, difference_db, noise};

use super::{Pace, in_memory};

/// The truth is the chain in one piece, around a convolution in double precision.
#[test]
fn the_steps_give_the_sound_of_one_chain_at_any_pace() {
    const FRAMES: usize = 70_000;
    let changes = [
        (Setting::Duck, 9.0),
        (Setting::Motion, 50.0),
        (Setting::InputWidth, 30.0),
        (Setting::Predelay, 3.0),
    ];
    let settings = changes.into_iter().fold(Settings::default(), |all, it| all.with(it.0, it.1));
    let (controls, format) = (Controls::from(settings), Format::plain(48_000.0, 2, 2));
    let mut input = noise(1, 2, FRAMES);
    (input[0][77], input[1][9_000]) = (f32::NAN, 1e30);
    for channels in [2, 4] {
        let slots = Response::new("room", format.rate, decaying_noise(2, channels, 3000)).into();
        let shaped = shape(&slots, &settings, format).unwrap();
        let (mut truth, dry) = (input.clone(), Outline::from(&shaped).dry);
        let mut planes = Vec::from_iter(truth.iter_mut().map(Vec::as_mut_slice));
        let mut chain = Chain::fixed(format, FRAMES, &controls, dry);
        chain.process(&mut planes, &[], &controls, dry, |sent, wet, frames| {
            assert_eq!(frames, FRAMES);
            wet.iter_mut().for_each(|channel| channel.fill(0.0));
            for path in &shaped.paths {
                let sums = convolve(&sent[path.input], &path.taps);
                wet[path.output].iter_mut().zip(sums).for_each(|(wet, sum)| *wet += sum as f32);
            }
        });
        for pace in [Pace::Fastest, Pace::Blocks(441)] {
            let output = in_memory(&shaped, &controls, pace, &input).unwrap();
            assert!(difference_db(&output, &truth) < -120.0, "{channels} channels, {pace:?}");
        }
    }
}
