//! A quantity that depends on frequency.

/// Values at rising frequencies in Hz, joined by straight lines over octaves and held beyond the ends.
#[derive(Clone)]
pub struct Curve(Vec<(f64, f64)>);

impl Curve {
    pub fn new(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self(points.into_iter().collect())
    }

    /// One value for each octave from 63 Hz to 16 kHz.
    pub fn by_octave(values: [f64; 9]) -> Self {
        Self::new((0..).map(|octave| 62.5 * 2f64.powi(octave)).zip(values))
    }

    pub fn at(&self, hz: f64) -> f64 {
        let above = self.0.partition_point(|point| point.0 <= hz);
        let (low_hz, low) = self.0[above.saturating_sub(1)];
        match self.0.get(above) {
            Some(&(high_hz, high)) if above > 0 => {
                low + (high - low) * (hz / low_hz).ln() / (high_hz / low_hz).ln()
            }
            _ => low,
        }
    }
}
