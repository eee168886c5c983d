//! What separates the cells of a list, and what marks its decimals.

use super::lines::Document;
use crate::error::{Cause, refuse};

#[derive(Clone, Copy)]
pub struct Dialect {
    /// `None`: any run of white space.
    separator: Option<char>,
    decimal_comma: bool,
}

impl Dialect {
    pub const SOURCE: Self = Self { separator: None, decimal_comma: false };

    pub fn of(document: &Document) -> Result<Self, Cause> {
        let line_with = |mark: char| document.rows_with(mark).next();
        let (comma, point) = (line_with(','), line_with('.'));
        let first = document.first_row().text;
        let is_quoted =
            |row: &str| row.split('"').skip(1).step_by(2).any(|cell| cell.contains(','));
        let comma_then_tab = first.contains(",\t");
        let separator = [';', '|', '\t'].into_iter().find(|&mark| first.contains(mark));
        let separator = separator.filter(|&mark| {
            // Tabs that only indent, or line up what spaces or commas separate, are white space.
            let spaced = |cell: &str| cell.trim().contains(' ') || cell.trim().contains(',');
            mark != '\t' || !(comma_then_tab || point.is_some() && first.split('\t').any(spaced))
        });
        let Some(comma) = comma else { return Ok(Self { separator, decimal_comma: false }) };

        let quoted_comma = document.rows_with('"').any(|row| is_quoted(row.text));
        if separator.is_some() || quoted_comma {
            if let Some(point) = point {
                refuse!(
                    "is ambiguous: line {} has a comma in a number and line {} a point; \
                     use one decimal mark, and no thousands separator",
                    comma.number,
                    point.number
                );
            }
            let unquoted = first.split('"').step_by(2).any(|gap| gap.contains(','));
            return Ok(Self {
                separator: separator.or(unquoted.then_some(',')),
                decimal_comma: true,
            });
        }
        let columns = Self { separator: Some(','), decimal_comma: false };
        let decimals = Self { separator: None, decimal_comma: true };
        if point.is_some() || !document.rows().all(|row| may_be_decimals(row.text)) {
            return Ok(columns);
        }
        let header = document.titles.text;
        let titles = header.split(',').filter(|title| !title.trim().is_empty()).count();
        if document.rows().any(|row| must_be_decimals(row.text)) {
            Ok(decimals)
        } else if titles == 2 && !header.contains(", ") || document.bracketed {
            Ok(columns)
        } else if document.rows().all(|row| row.text.trim_start().starts_with("0,")) {
            // As columns, the first channel would be silent.
            Ok(decimals)
        } else {
            refuse!(
                "is ambiguous: \"{}\" on line {} may be one number with a decimal comma, or two \
                 channels; use decimal points, or put a semicolon after each number",
                excerpt(comma.text),
                comma.number
            )
        }
    }

    /// The cells of a row, without quotes or white space around them.
    pub fn cells(self, row: &str) -> impl Iterator<Item = &str> {
        let mut quoted = false;
        let ends_cell = move |c: char| {
            quoted ^= c == '"';
            !quoted && self.separator.map_or(c.is_whitespace(), |separator| c == separator)
        };
        row.split(ends_cell)
            .map(|cell| cell.trim_matches(|c: char| c.is_whitespace() || c == '"' || c == '\''))
            .filter(move |cell| self.separator.is_some() || !cell.is_empty())
    }

    /// Adds the row's numbers, if it has nothing else. Most have not, and this is much quicker.
    pub fn read_plain(self, row: &str, numbers: &mut Vec<f64>) -> Result<bool, Cause> {
        let (before, separator) = (numbers.len(), self.separator.unwrap_or(' ') as u8);
        let mut rest = row;
        loop {
            let end = rest.bytes().position(|byte| byte == separator);
            match rest[..end.unwrap_or(rest.len())].trim_ascii().parse::<f64>() {
                Ok(number) if number.is_finite() => super::push(numbers, number)?,
                _ if end == Some(0) && self.separator.is_none() => {}
                _ => {
                    numbers.truncate(before);
                    return Ok(false);
                }
            }
            let Some(end) = end else { return Ok(true) };
            rest = &rest[end + 1..];
        }
    }

    /// Whether a header's cells are surely columns, and not just the words of a sentence.
    pub fn separates_titles(self) -> bool {
        self.separator.is_some()
    }

    pub fn number(self, cell: &str, line: usize) -> Result<f64, Cause> {
        let respelt = || {
            // C's suffix, Fortran's exponent, and the minus sign of typesetting.
            let plain =
                cell.trim_end_matches(['f', 'F']).replace(['d', 'D'], "e").replace('−', "-");
            if self.decimal_comma { plain.replace(',', ".") } else { plain }.parse::<f64>()
        };
        match cell.parse::<f64>().or_else(|_| respelt()) {
            Ok(number) if number.is_finite() => Ok(number),
            Ok(_) => refuse!("line {line}: \"{}\" is NaN or infinity", excerpt(cell)),
            Err(_) => refuse!("line {line}: \"{}\" is not a number", excerpt(cell)),
        }
    }
}

/// Whether every comma stands between a whole number and digits.
fn may_be_decimals(row: &str) -> bool {
    row.split_whitespace().all(|word| {
        word.split_once(',').is_none_or(|(whole, fraction)| {
            let whole = whole.trim_start_matches(['+', '-', '−']);
            !whole.is_empty()
                && whole.bytes().all(|byte| byte.is_ascii_digit())
                && fraction.starts_with(|c: char| c.is_ascii_digit())
                && !fraction.contains(',')
        })
    })
}

/// Whether the row is nothing that a program would write for two columns of whole numbers.
fn must_be_decimals(row: &str) -> bool {
    let row = row.trim();
    let Some((whole, fraction)) = row.split_once(',') else { return true };
    let leading_zero = matches!(fraction.as_bytes(), [b'0', b'0'..=b'9', ..]);
    leading_zero || matches!(whole, "-0" | "−0") || row.contains(char::is_whitespace)
}

fn excerpt(text: &str) -> String {
    text.trim().chars().take(40).flat_map(char::escape_debug).collect()
}
