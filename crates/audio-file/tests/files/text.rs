//! Lists of coefficients.

use fastrand::Rng;

use crate::{assert_refused, from_bytes};

/// A table in some tool's dialect, and its columns.
pub fn random_list(random: &mut Rng) -> (Vec<u8>, Vec<Vec<f64>>) {
    let (width, frames) = (random.usize(1..=4), random.usize(2..20));
    let mut column = || (0..frames).map(|_| random.f64() * 2.0 - 1.0).collect::<Vec<_>>();
    let mut columns: Vec<Vec<f64>> = (0..width).map(|_| column()).collect();
    // No column of whole numbers has this, so a decimal comma is never in doubt.
    columns[0][1] = -0.0625;
    let separator = random.choice([",", ", ", ";", "\t", " ", "   "]).unwrap();
    let quote = if separator.len() == 1 && random.u8(..4) == 0 { "\"" } else { "" };
    let comma = random.bool() && (!separator.contains(',') || !quote.is_empty());
    let scientific = random.bool();

    let mut lines = Vec::new();
    let preambles =
        ["# filter, 48000 Hz", "// 1.5", "% 7", "* made by a tool", "Größe: mittel", ""];
    lines.extend((0..random.usize(..3)).map(|_| random.choice(preambles).unwrap().to_owned()));
    if random.bool() {
        lines.push(["LL", "LR", "RL", "RR"][..width].join(separator));
    }
    for frame in 0..frames {
        let cell = |column: &Vec<f64>| {
            let (value, mark) = (column[frame], if comma { "," } else { "." });
            let number = if scientific { format!("{value:E}") } else { format!("{value}") };
            format!("{quote}{}{quote}", number.replace('.', mark))
        };
        let row = columns.iter().map(cell).collect::<Vec<_>>().join(separator);
        lines.push(row + random.choice(["", "", " ", " # a tap", "\n"]).unwrap());
    }
    if comma && scientific {
        lines.push(vec![format!("{quote}0,05{quote}"); width].join(separator));
        columns.iter_mut().for_each(|column| column.push(0.05));
    }
    let text = lines.join(random.choice(["\n", "\r\n", "\r"]).unwrap());
    let marked = format!("\u{feff}{text}");
    let bytes = match random.u8(..5) {
        0 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        1 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        2 => marked.into_bytes(),
        3 => text.chars().map(|c| c as u8).collect(),
        _ => text.into_bytes(),
    };
    (bytes, columns)
}

#[test]
fn every_dialect_gives_the_same_numbers() {
    for seed in 0..5000 {
        let (bytes, columns) = random_list(&mut Rng::with_seed(seed));
        let shown = String::from_utf8_lossy(&bytes);
        let audio = from_bytes(&bytes).unwrap_or_else(|error| panic!("{error}\n{shown}"));
        assert_eq!((audio.rate, audio.channels), (None, columns), "\n{shown}");
    }
}

#[test]
fn one_channel_is_read_as_tools_write_it() {
    for text in [
        "1\n-0.5\n0.25",
        "1, -0.5, 0.25\n",
        "1 -0.5 0.25",
        "1\n-0,5\n0,25\n",
        "1,0;\n-0,5;\n0,25;\n",
        "1.0,\n-0.5,\n0.25\n",
        "\t1.0\n\t-0.5\n\t0.25\n",
        ";1\n;-0,5\n;0,25\n",
        "1.0D+00\n−0.5\n+.25\n\x1a",
        "h = [1 -0.5 0.25];",
        "[1.0, -0.5, 0.25]",
        "const float taps[3] = {\n  1.0f,\n  -0.5f,\n  0.25f\n};\n",
        "/*\n * made by a tool\n */\n#include \"a.h\"\nconst int BL = 3;\nconst double B[BL] =\n{\n1, -0.5, // a\n0.25\n};\n#endif",
        "h = np.array([1, -0.5,\n  0.25])",
        "48000\n1\n-0.5\n0.25",
        "Filter: on\n1\n-0.5\n0.25",
        "48 kHz filter\nsep=;\n1\n-0.5\n0.25",
        "time (s),gain\n0,1\n0.001,-0.5\n0.002,0.25",
        ",h\n0,1.0\n1,-0.5\n2,0.25",
        "* Impulse response\n0.9 // Peak value\n3 // Response length\n* Data start\n1\n-0.5\n0.25",
    ] {
        let audio = from_bytes(text.as_bytes()).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(audio.channels, [[1.0, -0.5, 0.25]], "{text}");
    }
}

#[test]
fn filters_may_lie_in_rows_and_have_their_taps_counted() {
    let filters = [1.0, -0.5].map(|gain| Vec::from_iter((1..=20).map(|n| gain / f64::from(n))));
    let [left, right] =
        filters.each_ref().map(|taps| Vec::from_iter(taps.iter().map(f64::to_string)));
    let rows = [&left, &right].map(|taps| taps.join(","));
    let columns =
        Vec::from_iter(left.iter().zip(&right).map(|(left, right)| format!("{left} {right}")));
    for (text, channels) in [
        (rows.join("\n"), 2),
        (format!("float h[2][20] = {{{{{}}},\n{{{}}}}};", rows[0], rows[1].replace(',', ",\n")), 2),
        (format!("20\n{}", columns.join("\n")), 2),
        (format!("20\n{}", left.join("\n")), 1),
        (format!("20\n{}", rows[0]), 1),
        (format!("20,{}", rows[0]), 1),
    ] {
        assert_eq!(from_bytes(text.as_bytes()).unwrap().channels, filters[..channels], "{text}");
    }
}

#[test]
fn a_comma_between_whole_numbers_is_settled_by_the_rest_of_the_file() {
    let read = |text: &str| from_bytes(text.as_bytes()).unwrap().channels;
    assert_eq!(read("0,5\n0,25"), [[0.5, 0.25]]);
    assert_eq!(read("1,5\n2,05"), [[1.5, 2.05]]);
    assert_eq!(read("1,5\n2,-5"), [[1.0, 2.0], [5.0, -5.0]]);
    assert_eq!(read("left,right\n1,5\n2,5"), [[1.0, 2.0], [5.0, 5.0]]);
    assert_eq!(read("left,right\n1,5"), [[1.0], [5.0]]);
    assert_refused(b"1,5\n2,5", "is ambiguous: \"1,5\" on line 1");
}

#[test]
fn a_header_is_heeded_and_a_doubtful_one_is_mentioned() {
    assert_eq!(from_bytes(b"Right;Left\n1;2\n3;4").unwrap().channels, [[2.0, 4.0], [1.0, 3.0]]);
    let timed = from_bytes(b"right,left,time\n1.0,2,0\n4,3,0.001\n2,1,0.002").unwrap();
    assert_eq!(timed.channels, [[2.0, 3.0, 1.0], [1.0, 4.0, 2.0]]);
    let warnings = from_bytes(b"about 1.0\n0.5\n0.25").unwrap().warnings;
    assert_eq!(warnings, ["test: line 1 ends in a number, but was taken for a header"]);
}

#[test]
fn a_doubtful_list_is_refused_with_the_line_and_the_reason() {
    for (text, cause) in [
        ("0.5\n0.25 0.1\n", "line 2 has 2 numbers, but line 1 has 1"),
        ("0.5\nabc\n0.1", "line 2: \"abc\" is not a number"),
        ("0.5x\n0.25", "line 1: \"0.5x\" is not a number"),
        ("n/a\n0.25", "line 1: \"n/a\" is not a number"),
        ("１.０\n0.25", "line 1: \"１.０\" is not a number"),
        ("about 1.0,0.9\n0.5,0.4", "line 1 has words and numbers"),
        ("NaN\n0.25", "line 1: \"NaN\" is NaN or infinity"),
        ("0.5\n1e999", "line 2: \"1e999\" is NaN or infinity"),
        ("0.5\n#N/A\n0.1", "line 2: \"#N/A\" is not a number"),
        ("0.5;;0.1\n1;2;3", "line 1: a cell is empty"),
        ("0.5;\n;0.1", "line 2: its numbers are in other columns"),
        ("0.5;1,234\n1;2", "use one decimal mark"),
        ("0 0.5\n1 0.1\n2 0.3\n3 0.2\n4 0.1", "may be time or a channel"),
        ("h = [0.1 0.2\n0.3 0.4]", "put a tap on each line"),
        ("0.0039,0.0078,0.0039,1,-1.8153,0.831\n1,2,1,1,-1.9,0.92", "(biquads)"),
        ("0.2 0.4 0.2 1 -0.4 0.2", "(biquads)"),
        ("1,-1.9,0.91,1.9,-0.92\n1,-1.7,0.8,1.7,-0.79", "(biquads)"),
        ("0.2,0.4,0.2\n1,-0.4,0.2", "(biquads)"),
        ("biquad1,\nb0=1.0,\nb1=-1.9,\n", "(biquads)"),
        ("float b[2] = {1, 1};\nfloat a[2] = {1, 0.5};", "arrays on lines 1 and 2"),
        ("float h[4] = {1, 0.5,\n0.25};", "declares 4 numbers, but has 3"),
        ("1 2 3 4 5 6 7\n.5 2 3 4 5 6 7", "7 channels in columns, or 2 in rows"),
        ("size = [2]\n0.5\n0.25", "line 1 has an array, and line 2 more numbers"),
        ("1024\n0.5\n0.25", "does not count them"),
        ("# nothing here\n", "no list of numbers"),
    ] {
        assert_refused(text.as_bytes(), cause);
    }
}
