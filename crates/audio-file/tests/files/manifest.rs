//! Real files, against the figures that libsndfile and ffmpeg gave for them.

use overhall_audio_file::read;

use crate::{NO_LIMIT, decoded_by_ffmpeg, interleaved, largest_difference};

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_files_decode_as_their_manifest_says() {
    let folder = overhall_testing::real_audio("");
    let manifest = std::fs::read_to_string(folder.join("MANIFEST.tsv")).unwrap();
    let mut decoded = 0;
    for line in manifest.lines().skip(1) {
        let fields: Vec<&str> = line.split('\t').collect();
        let [name, rate, channels, frames, peak, rms, note, ..] = fields[..] else {
            panic!("{line}")
        };
        let path = folder.join(name);
        let result = read::<f64>(&path, NO_LIMIT);
        let refusals =
            [("before the data", "cut off"), ("no frames", "no audio frames"), ("NaN", "NaN")];
        if let Some((_, cause)) = refusals.iter().find(|(sign, _)| note.contains(sign)) {
            let message = result.unwrap_err().to_string();
            assert!(message.contains(name) && message.contains(cause), "{message}");
            continue;
        }

        let audio = result.unwrap();
        assert_eq!(audio.rate, rate.parse().ok(), "{name}");
        assert_eq!(Ok(audio.channels.len()), channels.parse(), "{name}");
        assert_eq!(Ok(audio.channels[0].len()), frames.parse(), "{name}");
        assert_eq!(!audio.warnings.is_empty(), note.contains("truncated"), "{:?}", audio.warnings);
        let samples = interleaved(&audio.channels);
        if let (Ok(peak), Ok(rms)) = (peak.parse::<f64>(), rms.parse::<f64>()) {
            let our_peak = samples.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
            let our_rms =
                (samples.iter().map(|x| x * x).sum::<f64>() / samples.len() as f64).sqrt();
            assert!((our_peak - peak).abs() <= 1e-7 * peak, "{name}: peak {our_peak}");
            assert!((our_rms - rms).abs() <= 1e-7 * rms, "{name}: RMS {our_rms}");
        } else if !name.contains("24bit") {
            let difference = largest_difference(&samples, &decoded_by_ffmpeg(&path));
            assert!(difference < 1e-3, "{name}: {difference} from ffmpeg's");
        }
        decoded += 1;
    }
    assert!(decoded >= 67, "only {decoded} files");
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_files_that_decoders_disagree_on_follow_their_specification() {
    let folder = overhall_testing::real_audio("");
    let integers = |name: &str, bits: i32| -> Vec<f64> {
        let audio = read::<f64>(&folder.join("formats").join(name), NO_LIMIT).unwrap();
        interleaved(&audio.channels).iter().map(|x| x * 2f64.powi(bits - 1)).collect()
    };
    // ALSA's S24_LE is the low three bytes of four.
    let alsa = integers("hound-pcmwaveformat-24bit-4byte-48khz-stereo.wav", 24);
    assert_eq!(alsa, [-96.0, 23_052.0, 8_388_607.0, -8_360_672.0]);
    // The same bytes under an extensible header, whose samples are at the top of their slots.
    let extensible = integers("hound-waveformatextensible-24bit-4byte-48khz-stereo.wav", 32);
    assert_eq!(extensible, [0xffffa0, 0x5a0c, 0x7fffff, 0x806d20].map(f64::from));
    let big_endian = integers("scipy-8000hz-be-3ch-5s-24bit.wav", 24);
    assert_eq!(
        big_endian[..6],
        [-0x800000, -0x7fffff, -2, -0x400000, -0x3fffff, -1].map(f64::from)
    );
}
