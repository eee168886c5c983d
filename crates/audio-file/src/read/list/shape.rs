//! Whether a table's channels are its columns or its rows, and what in it is no tap at all.

use super::Table;
use crate::error::{Cause, refuse};
use crate::read::rates;

const MAX_CHANNELS: usize = 1024;
/// Up to this many numbers in a row are channels, however few the rows.
const FEW_COLUMNS: usize = 4;
/// From this many on, a row that is twice as long as the columns is a filter.
const LEAST_ROW_TAPS: usize = 16;

/// The channels of a table whose header does not name them.
pub fn untitled(table: Table) -> Result<Vec<Vec<f64>>, Cause> {
    refuse_biquads(&table)?;
    let (rows, width) = (table.rows(), table.width);
    if width == 1 || rows == 1 {
        Ok(vec![table.numbers])
    } else if width <= FEW_COLUMNS.max(rows) {
        columns(table)
    } else if width >= LEAST_ROW_TAPS.max(2 * rows) && rows <= MAX_CHANNELS {
        table.numbers.chunks(width).map(|row| collect(row.iter())).collect()
    } else {
        refuse!(
            "is ambiguous: it may be {width} channels in columns, or {rows} in rows; give each \
             channel a column, under a header row"
        )
    }
}

pub fn columns(Table { numbers, width, .. }: Table) -> Result<Vec<Vec<f64>>, Cause> {
    if width > MAX_CHANNELS {
        refuse!("has {width} columns, which is too many for channels");
    }
    (0..width).map(|column| collect(numbers[column..].iter().step_by(width))).collect()
}

fn collect<'a>(taps: impl ExactSizeIterator<Item = &'a f64>) -> Result<Vec<f64>, Cause> {
    let mut channel = Vec::new();
    channel.try_reserve_exact(taps.len())?;
    channel.extend(taps);
    Ok(channel)
}

pub fn biquads() -> Cause {
    let remedy = "export it as an impulse response, or as Equalizer APO's text";
    Cause::Other(format!("is a recursive filter's coefficients (biquads), not taps; {remedy}"))
}

/// Second-order sections as MATLAB and SciPy list them, b0 b1 b2 a0 a1 a2, or without a0; or a row
/// of b above a row of a.
pub fn refuse_biquads(table: &Table) -> Result<(), Cause> {
    let rows = || table.numbers.chunks(table.width);
    // Some lists negate a1 and a2.
    let is_stable = |row: &[f64]| {
        let (a1, a2) = (row[row.len() - 2].abs(), row[row.len() - 1].abs());
        a2 < 1.0 && a1 < 1.0 + a2
    };
    let is_section = |row: &[f64]| row[0] != 0.0 && is_stable(row);
    let are_biquads = match table.width {
        6 if rows().all(|row| row[3] == 1.0 && is_section(row)) => rows().any(|row| row[4] != 0.0),
        5 if rows().all(is_section) => {
            2 * rows().filter(|row| row[3].abs() > 1.0).count() > table.rows()
        }
        width @ 3..LEAST_ROW_TAPS if table.rows() == 2 => {
            let a = &table.numbers[width..];
            a[0] == 1.0 && a[1].fract() != 0.0 && table.numbers[0] != 1.0
        }
        _ => false,
    };
    if are_biquads { Err(biquads()) } else { Ok(()) }
}

/// Some programs start a list with the number of its taps, or with its rate, which becomes `rate`.
pub fn drop_leading_figures(
    table: &mut Table,
    rate: &mut Option<f64>,
    line: usize,
) -> Result<(), Cause> {
    const LEAST_COUNT: f64 = 4.0;
    let numbers = &mut table.numbers;
    let is_figure = |number: &&f64| **number >= LEAST_COUNT && number.fract() == 0.0;
    let figures = numbers.iter().take(2).take_while(is_figure).count();
    // Among whole taps, only the exact count stands out, and not at the top of a ramp.
    let (figures, has_fractions) = match numbers[figures..].iter().any(|tap| tap.fract() != 0.0) {
        true => (figures, true),
        false if figures > 0 && numbers.len() > 1 && numbers[0] - numbers[1] != 1.0 => (1, false),
        false => return Ok(()),
    };
    let (head, taps) = numbers.split_at(figures);
    let peak = || taps.iter().fold(0.0, |peak: f64, tap| peak.max(tap.abs()));
    let mut dropped = 0;
    for &figure in head {
        if figure == taps.len() as f64 {
            dropped += 1;
        } else if !has_fractions || figure < 16.0 * peak().max(1.0) {
            break;
        } else if rates::USUAL.contains(&figure) {
            (*rate, dropped) = (rate.or(Some(figure)), dropped + 1);
        } else {
            refuse!(
                "is ambiguous: {figure} from line {line} is far larger than the {} taps after it, \
                 but does not count them; if it is no tap, remove it",
                taps.len()
            );
        }
    }
    numbers.drain(..dropped);
    table.width = table.width.min(numbers.len());
    Ok(())
}
