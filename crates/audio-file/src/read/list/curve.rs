//! Text that describes a filter by frequency. As taps, its column of hertz would be deafening.
//!
//! A curve is known before the list's dialect is, because many are no tidy table: they have
//! empty cells, rows of different lengths, or words at the end.

use super::axis::{Ramp, Title};
use super::lines::Document;
use crate::error::{Cause, refuse};

const REMEDY: &str = "export the impulse response or the FIR filter instead, as WAV";
/// Enough to know a column that goes up and down by, and enough to know a curve by.
const FIRST_ROWS: usize = 256;
const MAX_ROWS: usize = 1 << 16;

/// The bands of an equaliser in words, and miniDSP's biquads.
pub fn refuse_equaliser_settings(text: &str) -> Result<(), Cause> {
    if crate::equaliser::is_likely(text) {
        refuse!("is an equaliser's settings, which can only be an impulse response");
    }
    let start = text.chars().take(1 << 14).collect::<String>().to_lowercase();
    let lines = || start.split(['\n', '\r']).map(|line| line.trim_matches(['"', ' ', '\t']));
    let is_band = |line: &&str| {
        line.starts_with(|c: char| c.is_ascii_digit())
            && line.contains("hz")
            && line.ends_with("db")
    };
    if lines().filter(is_band).count() >= 5 {
        refuse!(
            "is a frequency curve (an equaliser's settings), not an impulse response; {REMEDY}"
        );
    }
    if lines().any(|line| line.starts_with("biquad1")) {
        Err(super::shape::biquads())
    } else {
        Ok(())
    }
}

pub fn refuse_curve(document: &Document, stated_rate: Option<f64>) -> Result<(), Cause> {
    let header = document.last_words().to_lowercase();
    let words: Vec<&str> = header.split(|c: char| !c.is_alphabetic()).collect();
    let pairs =
        |count| Vec::from_iter(document.rows().take(count).filter_map(|row| pair(row.text)));
    let mut rows = pairs(FIRST_ROWS);
    let is_orderly = |index: usize| {
        let falling = rows.windows(2).filter(|pair| pair[0][index] > pair[1][index]).count();
        !(rows.len() / 4..=3 * rows.len() / 4).contains(&falling)
    };
    if !rows.is_empty() && (is_orderly(0) || is_orderly(1)) {
        rows = pairs(MAX_ROWS);
    }
    let [first, second] = [0, 1].map(|index| Vec::from_iter(rows.iter().map(|row| row[index])));

    let is_frequency = |word: &&str| word.starts_with("freq") || word.starts_with("fréq");
    let is_header = !header.contains(|c: char| c.is_ascii_digit());
    let starts_with_it =
        words.first().is_some_and(|it| is_frequency(it) || ["f", "hz"].contains(it));
    let names_it = is_header && words.iter().any(is_frequency);
    let is_curve = if Title::of(&header).is_some() && !names_it {
        false
    } else {
        let falls =
            is_header && rows.len() > 2 && first.is_sorted_by(|a, b| a > b) && first[0] >= 200.0;
        starts_with_it && (rises(&first) || falls)
            || names_it && rises(&second) && second.iter().any(|&hertz| hertz >= 20.0)
            || matches!(
                header.trim_end_matches(['"', ',', ';', ' ']),
                "frequency" | "frequency (hz)"
            )
            || are_frequencies(&first, &second, stated_rate)
    };
    if is_curve {
        refuse!("is a frequency curve (levels by frequency), not an impulse response; {REMEDY}");
    }
    let has_db_column = is_header && (header.contains("(db") || header.contains("[db"));
    if has_db_column || document.preamble().any(|line| line.contains("values on dB scale")) {
        refuse!("holds levels in dB, which have lost their signs; export linear values instead");
    }
    Ok(())
}

/// A few steps may fall, at a stray line. Many may stand still, where thousands get a separator.
fn rises(values: &[f64]) -> bool {
    let rising = values.windows(2).filter(|pair| pair[0] < pair[1]).count();
    let falling = values.windows(2).filter(|pair| pair[0] > pair[1]).count();
    rising > 0 && rising >= 9 * falling && 2 * rising >= values.len() - 1
}

/// Whether a column without a title is one of hertz.
fn are_frequencies(column: &[f64], beside: &[f64], stated_rate: Option<f64>) -> bool {
    let highest = column.iter().copied().fold(0.0, f64::max);
    let is_wide = match column.len() {
        0..3 => false,
        3..16 => highest >= 1e3 && beside.iter().all(|level| level.abs() < 200.0),
        _ => highest >= 10.0,
    };
    if !is_wide || !rises(column) || column.iter().any(|&value| value < 0.0) {
        return false;
    }
    // Even steps may also be time or an index. Taps come near zero, and most levels do not.
    let are_levels = || {
        10 * beside.iter().filter(|it| (3.0..200.0).contains(&it.abs())).count() > 9 * beside.len()
            && 10 * beside.windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count() < beside.len()
    };
    Ramp::of(column).is_none_or(|ramp| {
        let is_time =
            ramp.usual_rate().is_some() || stated_rate.is_some_and(|rate| ramp.fits(rate));
        !(is_time || ramp.counts_samples()) || are_levels()
    })
}

/// The first two numbers of a row in any dialect.
fn pair(row: &str) -> Option<[f64; 2]> {
    let is_gap = |c: char| c.is_whitespace() || matches!(c, ';' | '|' | '"' | '\'');
    let words = || row.split(is_gap).map(|word| word.trim_matches(',')).filter(|it| !it.is_empty());
    let comma_separates = row.contains('.') || words().nth(1).is_none();
    let cells = words().flat_map(|word| word.split(move |c| c == ',' && comma_separates));
    let mut numbers = cells.filter_map(|cell| {
        let cell = cell.trim_end_matches(char::is_alphabetic).replace(',', ".").replace('−', "-");
        cell.parse::<f64>().ok()
    });
    Some([numbers.next()?, numbers.next()?])
}
