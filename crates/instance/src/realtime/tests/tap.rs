//! Listening and measuring, under the allocation guard.

use super::*;
use crate::{End, Take};

#[test]
fn listening_starts_at_the_first_sound_and_changes_nothing() {
    let slots = room(2, 2000);
    let input = stereo_noise(4000).map(|noise| [vec![0.0; 1000], noise].concat());
    let [mut plain, mut tapped] = [input.clone(), input.clone()];
    Rig::new(&slots, true).play_blocks(&mut plain, 0..5000, 500);
    let mut rig = Rig::new(&slots, true);
    rig.reverb.tap().start(Take::listening(STEREO, 3210));
    rig.play_blocks(&mut tapped, 0..5000, 500);
    let take = rig.reverb.tap().finish().unwrap();
    assert_eq!((tapped, take.end), (plain, Some(End::Whole)));
    assert_eq!(take.recorded, input.map(|channel| channel[1000..4210].to_vec()));
}

#[test]
fn it_does_not_sleep_while_it_listens() {
    let mut rig = Rig::new(&room(2, 2000), false);
    rig.reverb.wait_until_prepared();
    rig.play_blocks(&mut [vec![0.0; 1500], vec![0.0; 1500]], 0..1500, 500);
    assert!(rig.processor.is_idle());
    rig.reverb.tap().start(Take::listening(STEREO, 3210));
    assert!(!rig.processor.is_idle());
}

#[test]
fn a_held_output_has_only_what_is_played_and_stops_in_the_block_that_clips() {
    let (mut rig, played) = (Rig::new(&room(2, 2000), true), mono_noise(1, 4000));
    let mut audio = stereo_noise(5000);
    audio[1][3499] = 1.0;
    rig.play(&mut audio, 0..500);
    rig.reverb.tap().hold_output(true);
    rig.play(&mut audio, 500..1000);
    rig.reverb.tap().start(Take::playing(STEREO, vec![played.clone()]));
    rig.play_blocks(&mut audio, 1000..5000, 500);
    assert_eq!(rig.reverb.tap().finish().unwrap().end, Some(End::Clipped));
    assert_eq!(audio[0][500..], [&[0.0; 500], &played[..2000], &[0.0; 2000]].concat());
    assert_eq!(audio[1][500..], [0.0; 4500]);
}
