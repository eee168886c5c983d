//! Which sample format a raw file's bytes are in.
//!
//! Neighbouring samples of a filter are of a like size. Read in a wrong format, they are noise, or
//! jump about. So each reading is given the number of bits that it would take to write it down,
//! sample by sample, and the shortest is the right one (the principle of minimum description
//! length). It is believed only if it is clearly the shortest.

use crate::SampleFormat::{self, I24In32, I32};
use crate::read::pcm::{self, Layout};

/// Enough to tell, from where the first sound is.
const JUDGED_BYTES: usize = 3 << 18;
/// Floats that peak outside this are bytes of something else. Some tools scale them like integers.
const SANE_PEAK: std::ops::RangeInclusive<f64> = 1e-9..=1e10;
/// Any bytes are integers, but those of a filter have a peak. Noise at full scale has 1.73.
const LEAST_CREST: f64 = 2.0;

struct Reading {
    format: SampleFormat,
    /// These are never chosen, but keep a wrong little-endian reading from winning.
    big_endian: bool,
    bits: f64,
    peak: f64,
    has_a_peak: bool,
}

/// Those of `formats` that the bytes can be in, the likeliest first; only one if that is certain.
/// Those that are `named` come before all others, unless the bytes are noise in them.
pub fn likely_formats(
    bytes: &[u8],
    channels: usize,
    formats: &[SampleFormat],
    named: &[SampleFormat],
) -> Vec<SampleFormat> {
    let whole_frames = 24 * channels;
    let silent = bytes.iter().position(|&byte| byte != 0).unwrap_or(0);
    let bytes = &bytes[silent - silent % whole_frames..];
    let bytes = &bytes[..bytes.len().min(JUDGED_BYTES.next_multiple_of(whole_frames))];
    let is_whole = bytes.len() < JUDGED_BYTES;
    // Such samples are also very quiet ones of 32 bits, and nothing in them tells which is meant.
    let fits_24 = |word: &[u8; 4]| word[3] == 0 || word[3] == 0xff && word[2] >= 0x80;
    let may_be_24 = bytes.as_chunks().0.iter().all(fits_24);
    let formats: Vec<_> =
        formats.iter().copied().filter(|&it| it != I24In32 || may_be_24).collect();
    let both_orders = formats.iter().flat_map(|&format| [(format, false), (format, true)]);
    let both_orders = both_orders.filter(|&reading| reading != (I24In32, true));
    let mut readings: Vec<Reading> = both_orders
        .filter_map(|(format, big_endian)| read(bytes, channels, format, big_endian, is_whole))
        .collect();
    readings.sort_by(|a, b| a.bits.total_cmp(&b.bits));

    let is_named = |it: &&Reading| !it.big_endian && named.contains(&it.format);
    let is_sound = |it: &Reading| it.format.is_float() || it.has_a_peak;
    let is_other = |best: &Reading| !named.contains(&best.format) && is_sound(best);
    let all: Vec<_> = readings.iter().collect();
    let stated: Vec<_> = readings.iter().filter(is_named).collect();
    let chosen = match (&stated[..], winner(&all)) {
        ([], found) => found.filter(|&best| named.is_empty() && is_sound(best)),
        (_, Some(best)) if is_other(best) && !stated.iter().any(|it| is_sound(it)) => None,
        // Integers that are read as floats rise far over full scale, or stay far under it.
        (&[one, other], _) if one.format.is_float() != other.format.is_float() => winner(&stated)
            .or(stated.iter().copied().find(|it| it.format.is_float() == is_unit(&stated))),
        _ => winner(&stated),
    };
    match chosen.map(|reading| reading.format) {
        Some(I32 | I24In32) if named.is_empty() && formats.contains(&I24In32) => vec![I24In32, I32],
        Some(format) => vec![format],
        None => {
            let possible = readings.iter().filter(|it| !it.big_endian).map(|it| it.format);
            let possible: Vec<SampleFormat> = possible.collect();
            if possible.len() > 1 { possible } else { formats }
        }
    }
}

/// Whether the floats among these peak where a filter's do.
fn is_unit(readings: &[&Reading]) -> bool {
    readings.iter().any(|it| it.format.is_float() && (1e-4..=1.0).contains(&it.peak))
}

/// The first, if it is far shorter than the others.
fn winner<'a>(readings: &[&'a Reading]) -> Option<&'a Reading> {
    let (&best, rivals) = readings.split_first()?;
    let is_twin = |rival: &Reading| {
        !rival.big_endian
            && [best.format, rival.format].iter().all(|it| matches!(it, I32 | I24In32))
    };
    let beats = |rival: &&Reading| is_twin(rival) || clearly_beats(best, rival);
    (!best.big_endian && rivals.iter().all(beats)).then_some(best)
}

/// A wider format passes off a second sample as the fine detail of the first, so it must win by more.
fn clearly_beats(best: &Reading, rival: &Reading) -> bool {
    let margin = if best.format.bytes() < rival.format.bytes() { 1.02 } else { 1.06 };
    // Smooth positive integers also make smooth floats, but true floats make integers of one size.
    let is_twin =
        (best.format, rival.format) == (SampleFormat::F32, SampleFormat::I32) && !rival.big_endian;
    rival.bits > best.bits * margin + 24.0 && !(is_twin && rival.has_a_peak)
}

/// `None` if that gives no audio at all.
fn read(
    bytes: &[u8],
    channels: usize,
    format: SampleFormat,
    big_endian: bool,
    is_whole: bool,
) -> Option<Reading> {
    let mut planes = vec![Vec::<f64>::new(); channels];
    let mut bytes = bytes[..bytes.len() - bytes.len() % (format.bytes() * channels)].to_vec();
    pcm::convert(&mut bytes, Layout::raw(format, big_endian), &mut planes);
    let sounding = || planes.iter().flatten().filter(|&&sample| sample != 0.0);
    let peak = sounding().fold(0.0, |peak: f64, sample| peak.max(sample.abs()));
    // The start of a long linear-phase filter can be very quiet.
    let least_peak = if is_whole { *SANE_PEAK.start() } else { 1e-30 };
    if !sounding().all(|it| it.is_finite()) || !(least_peak..=*SANE_PEAK.end()).contains(&peak) {
        return None;
    }
    let power = sounding().map(|sample| sample * sample).sum::<f64>() / sounding().count() as f64;
    let bits: f64 = planes.iter().map(|plane| bits(plane, format)).sum();
    // Bytes of another format hardly ever peak at exactly one.
    let bonus = if format.is_float() && peak == 1.0 { 40.0 } else { 0.0 };
    let has_a_peak = peak >= LEAST_CREST * power.sqrt();
    Some(Reading { format, big_endian, bits: bits - bonus, peak, has_a_peak })
}

/// What it takes to write down which samples are zero, and the others' sizes, signs and digits.
fn bits(samples: &[f64], format: SampleFormat) -> f64 {
    let changes = |distance: usize| {
        let pairs = samples.iter().zip(samples.iter().skip(distance));
        pairs.filter(|&(&a, &b)| (a == 0.0) != (b == 0.0)).count() as f64
    };
    // Every other tap of a half-band filter is zero, or nearly so.
    let mut bits = 0.5 * changes(1) + 2.0 * changes(2);

    // The places of each sample's highest and lowest bit.
    let places = |sample: &f64| {
        let word = sample.abs().to_bits();
        let highest = (word >> 52) as i32;
        (highest, highest - 52 + word.trailing_zeros().min(52) as i32)
    };
    let sounding: Vec<f64> = samples.iter().copied().filter(|&it| it != 0.0).collect();
    let places: Vec<(i32, i32)> = sounding.iter().map(places).collect();
    let Some(&(first, _)) = places.first() else { return bits };
    let finest = places.iter().map(|&(_, lowest)| lowest).min().unwrap_or(0);
    let widest = places.iter().map(|(highest, lowest)| highest - lowest).max().unwrap_or(0);
    let widest = if format.is_float() { widest } else { i32::MAX };
    let top = places.iter().map(|&(highest, _)| highest).max().unwrap_or(0);
    let (mut last, mut before_last, mut has_peaked) = (first, first, false);
    for (index, &(highest, _)) in places.iter().enumerate() {
        let repeats = index > 0 && sounding[index] == sounding[index - 1];
        let jump = (highest - last).abs().min((highest - before_last).abs() + 2);
        let anew = f64::from(widest.min(highest - finest)) + 2.2 + 1.5 * f64::from(1 + jump).log2();
        // A moving average repeats one tap, which says nothing about how wide that is.
        bits += if repeats { anew.min(format.bytes() as f64) } else { anew };
        // A filter may decay to nothing, but smooth integers read as floats also rise from nothing.
        has_peaked |= highest == top;
        bits += if !has_peaked && highest < top - 70 { 16.0 } else { 0.0 };
        (last, before_last) = (highest, last);
    }
    bits
}
