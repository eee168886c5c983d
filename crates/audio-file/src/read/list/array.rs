//! An array in source code. Its brackets say where its rows end, and its lines mean nothing.
//!
//! ```text
//! const double taps[4] = { 0.1, 0.4,        [[1, 0.5],
//!                          0.4, 0.1 };       [0, 0.2]]
//! ```

use super::dialect::Dialect;
use super::lines::{Row, content};
use super::{Table, push};
use crate::error::{Cause, refuse};

/// `None` if there is none, or if its lines do matter, as MATLAB's do.
pub fn rows(text: &str) -> Result<Option<Table>, Cause> {
    if !text.contains('{') && !text.contains('[') {
        return Ok(None);
    }
    let mut lines = content(text);
    let mut declaration = "";
    let Some(first) = lines.find_map(|line| opening(line, &mut declaration)) else {
        return Ok(None);
    };
    let mut body = std::iter::once(first).chain(&mut lines).peekable();
    let is_matlab = first.text.starts_with('[') && !first.text[1..].trim_start().starts_with('[');
    let (mut numbers, mut width, mut depth, mut row_start) = (Vec::new(), 0, 0, 0);
    'lines: while let Some(Row { number: line, text }) = body.next() {
        for piece in text.split_inclusive(['{', '}', '[', ']', ',']) {
            let cells = piece.trim_end_matches(['{', '}', '[', ']', ',']);
            if is_matlab && cells.contains(';') {
                return Ok(None);
            }
            for cell in cells.split_whitespace() {
                push(&mut numbers, Dialect::SOURCE.number(cell, line)?)?;
            }
            if piece.ends_with(['{', '[']) {
                depth += 1;
            } else if piece.ends_with(['}', ']']) {
                let count = numbers.len() - row_start;
                if count > 0 && width > 0 && count != width {
                    refuse!("line {line}: this row has {count} numbers, but the first has {width}");
                }
                (width, row_start, depth) = (width.max(count), numbers.len(), depth - 1);
                if depth == 0 {
                    break 'lines;
                }
            }
        }
        let is_closed_next =
            body.peek().is_some_and(|next| next.text.trim_start().starts_with(']'));
        if is_matlab && depth == 1 && !text.ends_with([',', '[', ']']) && !is_closed_next {
            return Ok(None);
        }
    }
    if depth > 0 || numbers.is_empty() {
        refuse!("line {}: this array is empty, or has no end", first.number);
    }
    let is_row = |line: &Row| {
        line.text
            .trim_start_matches(['+', '-', '.', ' ', '\t'])
            .starts_with(|c: char| c.is_ascii_digit())
    };
    if let Some(other) = lines.find(|line| is_row(line) || opening(*line, &mut "").is_some()) {
        if is_row(&other) {
            refuse!(
                "is ambiguous: line {} has an array, and line {} more numbers; keep only the taps",
                first.number,
                other.number
            );
        }
        refuse!(
            "is ambiguous: it has arrays on lines {} and {}, which may be a recursive filter's; \
             keep only one array of taps",
            first.number,
            other.number
        );
    }
    let sizes =
        declaration.split('[').skip(1).map(|size| size.split(']').next()?.trim().parse().ok());
    let declared = sizes.reduce(|a: Option<usize>, b| a?.checked_mul(b?)).flatten();
    if let Some(declared) = declared.filter(|&declared| declared != numbers.len()) {
        refuse!("line {}: declares {declared} numbers, but has {}", first.number, numbers.len());
    }
    Ok(Some(Table { numbers, width, indent: 0 }))
}

/// The line from the bracket on, if it opens an array of numbers. `declaration` keeps what stands
/// before the last `=`.
fn opening<'a>(line: Row<'a>, declaration: &mut &'a str) -> Option<Row<'a>> {
    let value = match line.text.split_once('=') {
        Some((before, value)) => {
            *declaration = before;
            // NumPy's `array([`.
            value.split_once("array(").map_or(value, |(_, value)| value)
        }
        None => line.text,
    };
    let text = value.trim_start();
    let inside = text.trim_start_matches(['{', '[', ' ', '\t']);
    let digits = inside.trim_start_matches(['+', '-', '.']);
    let has_numbers = inside.is_empty() || digits.starts_with(|c: char| c.is_ascii_digit());
    (inside.len() < text.len() && has_numbers).then_some(Row { text, ..line })
}
