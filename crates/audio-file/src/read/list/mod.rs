//! Lists of coefficients, as filter tools and spreadsheets export them: a column a channel.
//!
//!   text ─► [`lines`]: titles and rows ─► [`dialect`]: cells ─► [`shape`]: channels
//!
//! A [`curve`] is refused. The rate is what the lines above the numbers have [`stated`], or what an
//! [`axis`] of times gives. Where two readings are both likely, nothing is guessed.

mod array;
mod axis;
mod curve;
mod dialect;
mod lines;
mod shape;
mod stated;

use super::{Body, Header, Packets};
use crate::RateOrigin;
use crate::error::{Cause, refuse};
use axis::{Ramp, Title};
use dialect::Dialect;
use lines::{Document, Row};

const MAX_NUMBERS: usize = 1 << 25;

pub fn open<'a>(text: &str, given_rate: Option<f64>) -> Result<(Header, Body<'a>), Cause> {
    if holds_too_many(text) {
        return Err(Cause::TooLong { max_samples: MAX_NUMBERS });
    }
    let mut warnings = Vec::new();
    curve::refuse_equaliser_settings(text)?;
    let (array, document) = (array::rows(text)?, Document::new(text));
    let mut rate = match document.as_ref().map(stated::rates).unwrap_or_default()[..] {
        [] => None,
        [rate] => Some(rate),
        [_, _, ..] if given_rate.is_some() => None,
        [first, second, ..] => {
            refuse!("is ambiguous: it states two sample rates, {first} and {second} Hz; remove one")
        }
    };
    let columns = match array {
        Some(table) => shape::untitled(table)?,
        None => {
            let document = document?;
            curve::refuse_curve(&document, rate)?;
            parse(&document, &mut rate, &mut warnings)?
        }
    };
    let (rate, rate_origin) = match (given_rate, rate) {
        (Some(_), _) => (given_rate, RateOrigin::Given),
        (_, Some(_)) => (rate, RateOrigin::Text),
        _ => (None, RateOrigin::Unknown),
    };
    let (channels, frames) = (columns.len(), Some(columns[0].len() as u64));
    let header = Header {
        rate,
        rate_origin,
        channels,
        frames,
        format: "text".into(),
        is_list: true,
        warnings,
        ..Header::default()
    };
    Ok((header, Body::packets(Whole(Some(columns)), channels)))
}

/// A quick count of the words that have digits, so that no time goes into parsing too many.
fn holds_too_many(text: &str) -> bool {
    let words = text.as_bytes().split(|&byte| byte <= b' ' || byte == b';');
    text.len() > 2 * MAX_NUMBERS
        && words.filter(|word| word.last().is_some_and(u8::is_ascii_digit)).count() > MAX_NUMBERS
}

struct Whole(Option<Vec<Vec<f64>>>);

impl Packets for Whole {
    fn next(&mut self, packet: &mut Vec<Vec<f64>>, _: &mut Vec<String>) -> Result<bool, Cause> {
        Ok(self.0.take().map(|columns| *packet = columns).is_some())
    }
}

/// The numbers row by row, how many each row has, and how many empty cells come before them.
struct Table {
    numbers: Vec<f64>,
    width: usize,
    indent: usize,
}

impl Table {
    fn rows(&self) -> usize {
        self.numbers.len() / self.width
    }
}

fn push(numbers: &mut Vec<f64>, number: f64) -> Result<(), Cause> {
    if numbers.len() == MAX_NUMBERS {
        return Err(Cause::TooLong { max_samples: MAX_NUMBERS });
    }
    numbers.try_reserve(1)?;
    numbers.push(number);
    Ok(())
}

fn table(document: &Document, dialect: Dialect) -> Result<Table, Cause> {
    let (mut numbers, mut width, mut indent) = (Vec::new(), 0, 0);
    // A number alone above wider rows.
    let mut counted = None;
    for row in document.rows() {
        let before = numbers.len();
        // A table may start in any column of a spreadsheet, and have empty cells after it.
        let (mut leading, mut gap) = (0, false);
        let is_plain = dialect.read_plain(row.text, &mut numbers)?;
        for cell in (!is_plain).then(|| dialect.cells(row.text)).into_iter().flatten() {
            if cell.is_empty() {
                gap = numbers.len() > before;
                leading += usize::from(!gap);
            } else if gap {
                refuse!("line {}: a cell is empty; write 0 for silence", row.number);
            } else {
                push(&mut numbers, dialect.number(cell, row.number)?)?;
            }
        }
        let count = numbers.len() - before;
        if before == 0 {
            (width, indent) = (count, leading);
        } else if (before, width) == (1, 1)
            && count > 1
            && counted.is_none()
            && numbers[0].fract() == 0.0
        {
            (counted, width, indent) = (Some(numbers.remove(0)), count, leading);
        } else if count != width {
            let (line, first) = (row.number, document.first_row().number);
            refuse!(
                "line {line} has {count} numbers, but line {first} has {width}; \
                 every row needs one for each channel"
            );
        } else if leading != indent {
            refuse!("line {}: its numbers are in other columns than those above", row.number);
        }
    }
    if numbers.is_empty() {
        refuse!("is text, but holds no list of numbers");
    }
    let counts = [numbers.len() / width, numbers.len(), width];
    if counted.is_some_and(|number| !counts.iter().any(|&count| count as f64 == number)) {
        let line = document.first_row().number;
        refuse!(
            "line {line} has 1 number, which does not count the taps, but the next has {width}"
        );
    }
    Ok(Table { numbers, width, indent })
}

/// The channels. `rate` is the stated one, and becomes that of a column of times if there is none.
fn parse(
    document: &Document,
    rate: &mut Option<f64>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Vec<f64>>, Cause> {
    let dialect = Dialect::of(document)?;
    let mut table = table(document, dialect)?;
    let (width, indent) = (table.width, table.indent);
    let Row { number: line, text: header } = document.titles;
    let header = if stated::rate(header).is_some() { "" } else { header };
    let titles: Vec<&str> = dialect.cells(header).skip(indent).collect();
    let has_titles = titles.iter().filter(|title| !title.is_empty()).count() == width;
    // What passed for a header may be a first row with a spoilt cell.
    let is_number = |cell: &str| dialect.number(cell, line).is_ok();
    if has_titles && titles.iter().any(|title| is_number(title)) {
        refuse!(
            "is ambiguous: line {line} has words and numbers; if it is a header, start it with #"
        );
    } else if header.split_whitespace().next_back().is_some_and(is_number) {
        warnings.push(format!("line {line} ends in a number, but was taken for a header"));
    }

    if document.preamble().any(|line| line.contains("channels on alternate lines")) {
        if width > 1 || table.numbers.len() % 2 == 1 {
            refuse!("has its channels on alternate lines; export it with both on the same line");
        }
        return shape::columns(Table { width: 2, ..table });
    }
    let is_time = |title: &str| matches!(Title::of(title), Some(Title::Time(_)));
    if width == 1 && is_time(header) && table.rows() > 2 && Ramp::of(&table.numbers).is_some() {
        refuse!("has a column of times, but none of samples");
    }
    let titled_row = has_titles && dialect.separates_titles();
    if titles.iter().any(|title| title.eq_ignore_ascii_case("a1")) && has_titles && width > 4 {
        return Err(shape::biquads());
    }
    if width == 1 || table.rows() == 1 && !titled_row {
        shape::drop_leading_figures(&mut table, rate, document.first_row().number)?;
    }
    if width == 1 || table.rows() == 1 && !titled_row || !has_titles && table.rows() < width {
        return shape::untitled(table);
    }
    if document.bracketed {
        refuse!(
            "is ambiguous: its rows may be frames, or one wrapped list; put a tap on each line"
        );
    }
    shape::refuse_biquads(&table)?;
    let mut columns = shape::columns(table)?;
    let times = titles.iter().position(|title| is_time(title)).filter(|_| has_titles);
    let times = times.filter(|&index| (1..width).contains(&index));
    let title = match (&titles[..], times) {
        (_, Some(index)) => Title::of(titles[index]).unwrap_or(Title::Other),
        // Data frames are saved with an untitled index.
        (["", _, ..], _) => Title::Index,
        _ => Title::of(document.last_words()).unwrap_or(if has_titles {
            Title::Other
        } else {
            Title::None
        }),
    };
    let place = times.unwrap_or(0);
    if let Some(axis) = axis::find(&columns[place], title, *rate)? {
        *rate = rate.or(axis.rate);
        if rate.is_none() {
            warnings.push("its column of times or indices was left out".into());
        }
        columns.remove(place);
    }
    let is =
        |title: &str, side: &str| [side, &side[..1]].iter().any(|s| title.eq_ignore_ascii_case(s));
    let place = |side: &str| titles.iter().position(|title| is(title, side));
    if let ((Some(left), Some(right)), [a, b]) = ((place("left"), place("right")), &mut columns[..])
        && right < left
    {
        std::mem::swap(a, b);
    }
    Ok(columns)
}
