//! What must hold for any bytes at all.

use overhall_audio_file::Reader;

const MAX_SAMPLES: usize = 1 << 16;

/// As a file and through a pipe, the bytes give sound audio within the limit, or a named error.
pub fn check_reader(bytes: &[u8]) {
    for reader in [Reader::from_bytes("fuzz", bytes), Reader::from_pipe("fuzz", bytes)] {
        let promised = reader.as_ref().ok().and_then(Reader::exact_frames);
        match reader.and_then(|reader| reader.read_to_end::<f32>(MAX_SAMPLES)) {
            Ok(audio) => {
                let frames = audio.channels[0].len();
                assert!((1..=MAX_SAMPLES).contains(&(frames * audio.channels.len())));
                assert!(promised.is_none_or(|promised| promised == frames as u64));
                assert!(audio.channels.iter().all(|channel| channel.len() == frames));
                assert!(audio.channels.iter().flatten().all(|sample| sample.is_finite()));
                assert!(audio.rate.is_none_or(|rate| rate > 0.0));
            }
            Err(error) => assert!(error.to_string().starts_with("fuzz: ")),
        }
    }
}

/// libFuzzer aborts at the start of any panic. The reader catches those of symphonia, so let them
/// unwind; one that it fails to catch still aborts, when it reaches the fuzzer.
pub fn let_decoders_panic() {
    let abort = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if panic.location().is_some_and(|place| place.file().contains("audio-file")) {
            abort(panic);
        }
    }));
}
