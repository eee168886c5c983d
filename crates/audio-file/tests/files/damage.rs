//! Whatever is done to a file, the result is sound audio within the limit, or a named error.

use fastrand::Rng;
use overhall_audio_file::Reader;

use crate::{codecs, riff, text};

const MAX_SAMPLES: usize = 1 << 16;

fn damage(bytes: &mut Vec<u8>, random: &mut Rng) {
    for _ in 0..random.usize(1..4) {
        // Mostly in the header, where it matters.
        let reach = if random.bool() { bytes.len().min(100) } else { bytes.len() };
        let at = random.usize(..=reach);
        let end = bytes.len().min(at + random.usize(1..9));
        match random.u8(..5) {
            0 => bytes.truncate(at),
            1 => drop(bytes.drain(at..end)),
            2 => bytes[at..end].fill(random.choice([0, 0x7f, 0x80, 0xff]).unwrap()),
            3 => bytes.insert(at, *random.choice(b"\0\",;.-e\n\t#[").unwrap()),
            _ => random.fill(&mut bytes[at..end]),
        }
    }
}

fn check(bytes: &[u8], seed: u64) {
    for reader in [Reader::from_bytes("test", bytes), Reader::from_pipe("test", bytes)] {
        match reader.and_then(|reader| reader.read_to_end::<f32>(MAX_SAMPLES)) {
            Ok(audio) => {
                let frames = audio.channels[0].len();
                assert!((1..=MAX_SAMPLES).contains(&(frames * audio.channels.len())), "{seed}");
                assert!(audio.channels.iter().all(|channel| channel.len() == frames), "{seed}");
                assert!(audio.channels.iter().flatten().all(|x| x.is_finite()), "{seed}");
            }
            Err(error) => assert!(error.to_string().starts_with("test: "), "{seed}: {error}"),
        }
    }
}

#[test]
fn damaged_riff_files_and_lists_never_panic() {
    for seed in 0..10_000 {
        let mut random = Rng::with_seed(seed);
        for mut bytes in [riff::random_file(&mut random).0, text::random_list(&mut random).0] {
            damage(&mut bytes, &mut random);
            check(&bytes, seed);
        }
    }
}

#[test]
fn damaged_compressed_files_never_panic() {
    let folder = tempfile::tempdir().unwrap();
    let plain = ["a.flac", "a.ogg", "a.mp3", "a.m4a", "a.aiff", "a.caf"].map(|name| (name, ""));
    for (name, codec) in [
        &plain[..],
        &[
            ("a.wav", "-c:a adpcm_ms"),
            ("b.m4a", "-c:a alac"),
            ("b.caf", "-c:a alac"),
            ("c.caf", "-c:a flac"),
            ("b.wav", "-c:a flac -write_bext 1"),
        ],
    ]
    .concat()
    {
        let file =
            std::fs::read(codecs::encoded(&folder, name, &format!("-t 0.1 {codec}"))).unwrap();
        for seed in 0..200 {
            let mut bytes = file.clone();
            damage(&mut bytes, &mut Rng::with_seed(seed));
            check(&bytes, seed);
        }
    }
}
