//! What the command does not show: telling speech from responses, progress and cancelling.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use overhall_measure::room::{holds_speech, match_room};
use overhall_measure::tone::match_tone;
use overhall_measure::{Error, Progress, Recording};
use overhall_testing::{decaying_noise, in_room, real_audio, syllables};

type Job<'a> = &'a dyn Fn(Progress) -> Option<Error>;

fn recording(samples: &[f32]) -> Recording {
    Recording::new("take", 48_000.0, vec![samples.to_vec()])
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

#[test]
fn speech_is_told_from_rooms_reversed_rooms_and_echoes() {
    let speech = syllables(1, 6.0);
    assert!(holds_speech(&mut recording(&speech)));
    assert!(holds_speech(&mut recording(&in_room(&speech, 1.0, -6.0))));
    let hall = decaying_noise(1, 1, 240_000).remove(0);
    let reversed = hall.iter().rev().copied().collect();
    let echoes = decaying_noise(2, 1, 20_000).remove(0).repeat(10);
    for response in [hall, reversed, echoes] {
        assert!(!holds_speech(&mut recording(&response)));
    }
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_speech_is_told_from_real_responses() {
    let is_speech = |path: &PathBuf| holds_speech(&mut Recording::open(path).unwrap());
    let mut responses = ["irs", "rooms", "library"].map(|it| files(&real_audio(it))).concat();
    responses.retain(|path| !path.ends_with("CATALOGUE.tsv"));
    assert_eq!(Vec::from_iter(responses.into_iter().filter(is_speech)), [] as [PathBuf; 0]);
    for name in ["dry/speech-librispeech.ogg", "dry/speech-voice.wav", "speech/nsd-m2.wav"] {
        assert!(is_speech(&real_audio(name)), "{name}");
    }
}

#[test]
fn progress_only_rises_and_every_job_can_be_cancelled() {
    let said = syllables(2, 4.0);
    let heard = in_room(&said, 0.5, 0.0);
    let jobs: [Job; 3] = [
        &|progress| match_room(&mut recording(&heard), None, progress).err(),
        &|progress| match_room(&mut recording(&heard), Some(&mut recording(&said)), progress).err(),
        &|progress| match_tone(&mut recording(&heard), &mut recording(&said), 1.0, progress).err(),
    ];
    for job in jobs {
        let shares = RefCell::new(Vec::new());
        let watch = |share| {
            shares.borrow_mut().push(share);
            true
        };
        assert!(job(Progress(&watch)).is_none());
        assert!(shares.borrow().is_sorted() && shares.borrow().last() > Some(&0.5), "{shares:?}");
        assert!(matches!(job(Progress(&|share| share < 0.5)), Some(Error::Cancelled)));
    }
}
