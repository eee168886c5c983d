//! Filters without a header.

use std::f64::consts::PI;

use fastrand::Rng;
use overhall_audio_file::{Audio, Error, Options, RateOrigin, Reader, SampleFormat};

use crate::{NO_LIMIT, interleaved};

/// The bytes, and the values that they hold.
fn encode(taps: &[f64], format: SampleFormat) -> (Vec<u8>, Vec<f64>) {
    let integer = |tap: f64, bytes: usize| {
        let scale = 2f64.powi(8 * bytes as i32 - 1);
        let steps = (tap * scale).round().min(scale - 1.0);
        ((steps as i32).to_le_bytes()[..bytes].to_vec(), steps / scale)
    };
    let one = |&tap: &f64| match format {
        SampleFormat::F32 => ((tap as f32).to_le_bytes().to_vec(), f64::from(tap as f32)),
        SampleFormat::F64 => (tap.to_le_bytes().to_vec(), tap),
        SampleFormat::I16 => integer(tap, 2),
        SampleFormat::I24 => integer(tap, 3),
        SampleFormat::I32 => integer(tap, 4),
        SampleFormat::I24In32 => {
            let value = integer(tap, 3).1;
            (((value * 8_388_608.0) as i32).to_le_bytes().to_vec(), value)
        }
    };
    let (bytes, values): (Vec<Vec<u8>>, _) = taps.iter().map(one).unzip();
    (bytes.concat(), values)
}

fn open(name: &str, bytes: &[u8], options: Options) -> Result<Audio<f64>, Error> {
    Reader::from_bytes_with(name, bytes, options)?.read_to_end(NO_LIMIT)
}

fn lowpass(taps: usize, corner: f64) -> Vec<f64> {
    let tap = |index: usize| {
        let time = index as f64 - (taps / 2) as f64;
        let sinc =
            if time == 0.0 { 2.0 * corner } else { (2.0 * PI * corner * time).sin() / (PI * time) };
        sinc * (PI * index as f64 / taps as f64).sin().powi(2)
    };
    (0..taps).map(tap).collect()
}

fn room(taps: usize, decay: f64, random: &mut Rng) -> Vec<f64> {
    let fade = |index: usize| (-decay * index as f64 / taps as f64).exp();
    (0..taps).map(|index| (random.f64() - random.f64()) * 0.7 * fade(index)).collect()
}

#[test]
fn the_format_of_a_usual_filter_is_found() {
    let mut random = Rng::with_seed(3);
    // Every format divides these lengths, so only the content can tell.
    for taps in [240, 1020, 12_000] {
        let late = [vec![0.0; 1200], room(taps, 12.0, &mut random)].concat();
        let lowpasses = [0.03, 0.25, 0.45].map(|corner| lowpass(taps, corner));
        for filter in lowpasses.into_iter().chain([room(taps, 7.0, &mut random), late]) {
            // The last is also a quiet filter of 32 bits.
            for &format in &SampleFormat::ALL[..5] {
                let (bytes, values) = encode(&filter, format);
                let audio = open("filter-48000.raw", &bytes, Options::default());
                let audio = audio.unwrap_or_else(|error| panic!("{taps} of {format}: {error}"));
                assert_eq!(audio.format, format!("raw, {format}"), "{taps}");
                assert!(audio.channels == [values]);
            }
        }
    }
}

#[test]
fn any_other_filter_is_read_right_or_asked_about() {
    for seed in 0..360 {
        let mut random = Rng::with_seed(seed);
        let taps = 12 * random.usize(1..80);
        let gain = 10f64.powf(-2.0 * random.f64());
        let each =
            |tap: &dyn Fn(f64) -> f64| (0..taps).map(|n| tap(n as f64 / taps as f64)).collect();
        let filter: Vec<f64> = match seed % 6 {
            0 => lowpass(taps, 0.5 * random.f64()),
            1 => room(taps, 10.0 * random.f64(), &mut random),
            2 => each(&|time| (-9.0 * time).exp()),
            3 => each(&|time| (PI * time).sin().powi(2)),
            4 => each(&|_| 0.5),
            _ => each(&|time| f64::from(time == 0.25)),
        };
        for format in SampleFormat::ALL {
            let (bytes, _) = encode(&Vec::from_iter(filter.iter().map(|tap| tap * gain)), format);
            match open("48k.pcm", &bytes, Options::default()) {
                Ok(audio) => assert_eq!(audio.format, format!("raw, {format}"), "{seed}"),
                Err(error) => {
                    assert!(
                        error.question().is_some_and(|it| it.formats.contains(&format)),
                        "{seed}: {error}"
                    )
                }
            }
        }
    }
}

#[test]
fn a_name_comes_before_the_content() {
    use SampleFormat::*;
    let mut random = Rng::with_seed(1);
    // Two small 16-bit numbers in each sample make that the shortest reading.
    let mut faint = Vec::from_iter(
        (0..1020)
            .map(|_| f64::from(65_536 * random.i32(-5..5) + random.i32(-99..99)) / 2f64.powi(31)),
    );
    faint[500] = 0.5;
    let mut click = vec![0.0; 120];
    click[7] = 0.6;
    for taps in [faint, click, lowpass(240, 0.1)] {
        for (word, format) in [
            ("32LE", I32),
            ("32LE", F32),
            ("S32_LE", I32),
            ("FLOAT_LE", F32),
            ("S24LE3", I24),
            ("S24_3LE", I24),
            ("16bit", I16),
        ] {
            let (bytes, values) = encode(&taps, format);
            let audio = open(&format!("a_48000_{word}.raw"), &bytes, Options::default());
            assert!(
                audio.is_ok_and(|audio| audio.channels == [values]),
                "{word}, {format}, {}",
                taps.len()
            );
        }
    }
    for format in [I24, I24In32] {
        let (bytes, values) = encode(&lowpass(240, 0.1), format);
        assert!(
            open("a_48000_S24LE.raw", &bytes, Options::default()).unwrap().channels == [values]
        );
    }
    let bytes = encode(&lowpass(240, 0.1), I24In32).0;
    assert_eq!(
        open("48000.raw", &bytes, Options::default()).unwrap_err().question().unwrap().formats,
        [I24In32, I32]
    );
}

#[test]
fn noise_and_big_endian_samples_are_asked_about() {
    let mut noise = vec![0; 2400];
    Rng::with_seed(1).fill(&mut noise);
    let swapped = [(SampleFormat::F32, 4), (SampleFormat::I16, 2)].map(|(format, width)| {
        let mut bytes = encode(&lowpass(1200, 0.1), format).0;
        bytes.chunks_mut(width).for_each(<[u8]>::reverse);
        bytes
    });
    for bytes in swapped.into_iter().chain([noise]) {
        let error = open("48k.bin", &bytes, Options::default()).unwrap_err();
        let question = error.question().unwrap();
        assert!(question.needs_format() && !question.needs_rate(), "{error}");
    }
}

#[test]
fn the_rate_comes_from_the_name_or_is_asked_for() {
    let (bytes, _) = encode(&lowpass(255, 0.1), SampleFormat::F64);
    for (name, rate) in [
        ("Cor1L48.dbl", Some(48_000)),
        ("Cor1R44.dbl", Some(44_100)),
        ("XO2L176.dbl", Some(176_400)),
        ("left-44100.pcm", Some(44_100)),
        ("filter_l_96000_65536.raw", Some(96_000)),
        ("drc-44.1.pcm", Some(44_100)),
        ("normal-48.0.pcm", Some(48_000)),
        ("woofer 88,2 kHz.RAW", Some(88_200)),
        ("fir_44k1_64k.bin", Some(44_100)),
        ("lp_8k_192k.bin", Some(192_000)),
        ("r_2_48000Hz.bin", Some(48_000)),
        ("filters/96000/left.pcm", Some(96_000)),
        ("lowpass.pcm", None),
        ("take 48.pcm", None),
        ("lowpass_8000.pcm", None),
        ("48000 taps.pcm", None),
        ("44100-to-48000.pcm", None),
        ("mixes 48000 old/left.pcm", None),
    ] {
        match open(name, &bytes, Options::default()) {
            Ok(audio) => assert_eq!(
                (audio.rate, audio.rate_origin),
                (rate.map(f64::from), RateOrigin::Name),
                "{name}"
            ),
            Err(error) => {
                let question = error.question().unwrap();
                assert!(rate.is_none() && question.needs_rate(), "{error}");
                assert_eq!(question.formats, [SampleFormat::F64]);
            }
        }
    }
}

#[test]
fn options_answer_every_question_and_never_override_a_header() {
    let (bytes, values) = encode(&[0.5, 0.25, 0.0, -0.25], SampleFormat::I16);
    let options = Options { format: Some(SampleFormat::I16), channels: Some(2), rate: Some(8e3) };
    for name in ["taps-48000.raw", "taps"] {
        let audio = open(name, &bytes, options).unwrap();
        assert_eq!((audio.rate, audio.channels.len()), (Some(8e3), 2));
        assert_eq!(interleaved(&audio.channels), values);
    }
    let error = open("a.raw", &bytes[..6], options).unwrap_err().to_string();
    assert!(error.contains("6 bytes, which is no whole number of 16-bit integer samples in 2"));

    let (wav, samples, _) = crate::riff::random_file(&mut Rng::with_seed(1));
    let audio = open("a.raw", &wav, options).unwrap();
    assert_eq!((audio.rate_origin, interleaved(&audio.channels)), (RateOrigin::Header, samples));
    assert_eq!(open("a.pcm", b"0.5\n0.25\n", Options::default()).unwrap().channels, [[0.5, 0.25]]);
}
