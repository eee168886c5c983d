//! What a raw file's name says: `Cor1L48.dbl`, `left-44100.pcm`, `woofer_96k_S32LE.raw`.

use std::path::Path;

use crate::SampleFormat;
use crate::read::rates;

/// A file that ends in one of these, and has no header, holds bare samples.
pub const RAW_EXTENSIONS: [&str; 9] =
    ["pcm", "raw", "dbl", "bin", "f32", "f64", "s16", "s24", "s32"];

pub fn is_raw(name: &str) -> bool {
    let extension = Path::new(name).extension().unwrap_or_default();
    RAW_EXTENSIONS.iter().any(|each| extension.eq_ignore_ascii_case(each))
}

fn lowercase(name: Option<&std::ffi::OsStr>) -> String {
    name.unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The formats that the name allows, as sox, ffmpeg, ALSA or CamillaDSP spell them; none if it says
/// nothing. ffmpeg's S24LE has three bytes, and ALSA's four.
pub fn formats(name: &str) -> &'static [SampleFormat] {
    use SampleFormat::*;
    let name = lowercase(Path::new(name).file_name());
    let words: Vec<&str> = name.split(|c: char| !c.is_alphanumeric()).collect();
    let named = |word: &str| -> Option<&[SampleFormat]> {
        Some(match word.strip_suffix("le").unwrap_or(word) {
            "f32" | "float32" | "32float" | "32bitfloat" | "32f" | "float" => &[F32],
            "f64" | "float64" | "64float" | "64bitfloat" | "64f" | "dbl" | "double" | "64bit" => {
                &[F64]
            }
            "i16" | "s16" | "int16" | "16bit" => &[I16],
            "s24le3" | "s243" | "24le3" => &[I24],
            "s24le4" | "s244" | "s2432" => &[I24In32],
            "i24" | "s24" | "int24" | "24bit" => &[I24, I24In32],
            "i32" | "s32" | "int32" => &[I32],
            "32bit" => &[F32, I32],
            width if word.ends_with("le") => match width {
                "16" => &[I16],
                "24" => &[I24, I24In32],
                "32" => &[F32, I32],
                "64" => &[F64],
                _ => return None,
            },
            _ => return None,
        })
    };
    // A spelling may have a gap in it, as S24_3LE has.
    let spellings = (0..words.len())
        .rev()
        .flat_map(|last| (last.saturating_sub(2)..=last).map(move |first| first..=last));
    spellings.into_iter().find_map(|run| named(&words[run].concat())).unwrap_or_default()
}

/// The one rate that the name gives, or else the name of a folder that is nothing but a rate.
pub fn rate(name: &str) -> Option<f64> {
    let path = Path::new(name);
    let stem = lowercase(path.file_stem());
    let is_acourate = lowercase(path.extension()) == "dbl";
    let mut rates: Vec<f64> = numbers(&stem)
        .filter_map(|(number, after)| {
            spelt_rate(number, after)
                .or_else(|| short_rate(number).filter(|_| is_acourate && after.is_empty()))
        })
        .collect();
    if rates.is_empty() {
        let folder = lowercase(path.parent().and_then(Path::file_name));
        let is_unit = |after: &str| matches!(after.trim(), "" | "hz" | "k" | "khz");
        let whole = numbers(&folder).next().filter(|it| folder.starts_with(it.0) && is_unit(it.1));
        rates.extend(whole.and_then(|(number, after)| spelt_rate(number, after)));
    }
    rates.dedup();
    if let [rate] = rates[..] { Some(rate) } else { None }
}

/// Each number with what follows it. A fraction of one digit belongs to it, as in `44.1` or `44k1`.
fn numbers(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = &rest[rest.find(|c: char| c.is_ascii_digit())?..];
        let mut end = digits(rest);
        if let Some(fraction) = rest[end..].strip_prefix(['.', ',', '_', 'k'])
            && let 1 | 2 = digits(fraction)
            && kilohertz(&rest[..end + 1 + digits(fraction)]).is_some()
        {
            end += 1 + digits(fraction);
        }
        let number;
        (number, rest) = rest.split_at(end);
        Some((number, rest))
    })
}

fn kilohertz(number: &str) -> Option<f64> {
    rates::usual_near(number.replace([',', '_', 'k'], ".").parse::<f64>().ok()? * 1e3, 1e-9)
}

/// `48000`, `48k`, `48 kHz`, `44.1` or `44k`. Below 32 kHz such a number is more often a corner
/// frequency, and `32k` or `64k` is more often a length.
fn spelt_rate(number: &str, after: &str) -> Option<f64> {
    let unit = after.trim_start_matches([' ', '_', '-']);
    let unit = unit.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
    let rate = match (unit, number.parse::<u32>()) {
        ("taps" | "tap" | "samples" | "ms", _) => return None,
        ("k", _) => {
            short_rate(number).or(kilohertz(number)).filter(|it| ![32e3, 64e3].contains(it))
        }
        ("khz", _) => short_rate(number).or(kilohertz(number)),
        (_, Ok(hertz)) => rates::usual_near(hertz.into(), 0.0),
        (_, Err(_)) => kilohertz(number),
    };
    rate.filter(|&rate| rate >= 32e3 || rate == 22_050.0)
}

/// Whole kilohertz, as Acourate ends its names.
fn short_rate(number: &str) -> Option<f64> {
    let short = number.parse::<u32>().ok()?;
    let is_meant = |rate: &f64| (rate / 1e3) as u32 == short && *rate > 32e3 && *rate != 64e3;
    rates::USUAL.into_iter().find(is_meant)
}
