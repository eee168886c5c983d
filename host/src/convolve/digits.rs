//! Results as text: up to 15 significant digits, without those that are only rounding error.
//!
//! Each number is the shortest that lies within the method's own error of what was computed. So
//! 0.1 + 0.2 - 0.3 is 0, while a tiny value that was really computed stays.

const DIGITS: usize = 15;
/// A transform's error, in roundings of its largest result.
const TRANSFORM_ROUNDINGS: f64 = 6.0;
/// Numbers with these exponents are written out in full.
const PLAIN_EXPONENTS: std::ops::Range<i32> = -5..DIGITS as i32;

/// One channel of a result.
pub struct Column {
    values: Vec<f64>,
    /// One for each value, or one for all.
    errors: Vec<f64>,
}

impl Column {
    /// A sum's error follows the size of its own terms, which `convolve` adds up.
    pub fn summed(
        values: Vec<f64>,
        a: &[f64],
        b: &[f64],
        convolve: impl Fn(&[f64], &[f64]) -> Vec<f64>,
    ) -> Self {
        let sizes = |x: &[f64], scale: f64| x.iter().map(|x| x.abs() * scale).collect::<Vec<_>>();
        let of_terms = convolve(&sizes(a, 2.0 * f64::EPSILON), &sizes(b, 1.0));
        let drift = 2.0 * f64::EPSILON * ((a.len().min(b.len()) as f64).sqrt() - 1.0);
        let errors =
            of_terms.iter().zip(&values).map(|(error, x)| error + drift * x.abs()).collect();
        Self { values, errors }
    }

    /// A transform spreads its error over all results, even where the inputs cancel.
    pub fn transformed(values: Vec<f64>, a: &[f64], b: &[f64]) -> Self {
        let rounding = TRANSFORM_ROUNDINGS * f64::EPSILON;
        let norm = |x: &[f64]| x.iter().fold(0.0, |sum: f64, x| sum.hypot(*x));
        let frames = values.len().min(a.len() + b.len()) as f64;
        let spread = rounding * norm(a) / frames.sqrt() * norm(b);
        let error = values.iter().fold(spread, |error, x| error.max(rounding * x.abs()));
        Self { values, errors: vec![error] }
    }
}

/// Of a column's text, if no more than `nonzero` of its `frames` are other than zero.
pub fn most_bytes(frames: u64, nonzero: u64) -> u64 {
    // A sign, a point, and an exponent or leading zeros.
    2 * frames + (DIGITS as u64 + 7) * nonzero
}

/// A line for each frame, with tabs between the channels.
pub fn table(columns: &[Column]) -> String {
    let bytes = columns.iter().map(|Column { values, .. }| {
        most_bytes(values.len() as u64, values.iter().filter(|&&it| it != 0.0).count() as u64)
    });
    let mut text = String::with_capacity(bytes.sum::<u64>() as usize);
    for frame in 0..columns[0].values.len() {
        for (index, Column { values, errors }) in columns.iter().enumerate() {
            text += &shortest(values[frame], errors[frame % errors.len()]);
            text.push(if index + 1 < columns.len() { '\t' } else { '\n' });
        }
    }
    text
}

fn shortest(value: f64, error: f64) -> String {
    if value.abs() <= error {
        return "0".into();
    }
    let rounded = |digits: usize| format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    // More digits never lie further off, so the fewest that are close enough can be bisected.
    let counts: [usize; DIGITS - 1] = std::array::from_fn(|index| index + 1);
    let digits = 1 + counts.partition_point(|&digits| (rounded(digits) - value).abs() > error);
    let value = Some(rounded(digits)).filter(|x| x.is_finite()).unwrap_or(value);
    if PLAIN_EXPONENTS.contains(&(value.abs().log10().floor() as i32)) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}
