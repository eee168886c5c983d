//! What must hold for any bytes at all.

use std::io::Write;
use std::sync::Arc;

use overhall_audio_file::Reader;
use overhall_files::load;
use overhall_reverb::response::Response;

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

/// As a file, the bytes give a response within the limits, or an error.
pub fn check_loader(bytes: &[u8]) -> Option<Arc<Response>> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("fuzz");
    std::fs::write(&path, bytes).unwrap();
    let loaded = load::load(&path);
    let response = Arc::new(loaded.ok()?.response);
    load::validate(&Arc::clone(&response).into()).unwrap();
    Some(response)
}

/// A zip of these files and a short stereo `a.wav`. What they name is then never looked for on the disk.
pub fn zipped<'a>(files: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Vec<u8> {
    const WAV: &[u8] = b"RIFF\x2c\0\0\0WAVEfmt \x10\0\0\0\x01\0\x02\0\x80\xbb\0\0\0\x77\x01\0\x02\0\x08\0\
        data\x08\0\0\0\xff\x90\x60\xa0\x88\x70\x81\x7f";
    let mut bytes = Vec::new();
    let mut archive = rawzip::ZipArchiveWriter::new(&mut bytes);
    for (name, content) in files.into_iter().chain([("a.wav", WAV)]) {
        let Ok((mut entry, config)) = archive.new_file(name).start() else { continue };
        let mut writer = config.wrap(&mut entry);
        writer.write_all(content).unwrap();
        let (_, descriptor) = writer.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap();
    bytes
}

/// libFuzzer aborts at the start of any panic. The reader catches those of symphonia, so let them
/// unwind; one that it fails to catch still aborts, when it reaches the fuzzer.
pub fn let_decoders_panic() {
    let abort = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if panic.location().is_some_and(|place| place.file().contains("crates/")) {
            abort(panic);
        }
    }));
}
