//! Compares like with like. The mean spectra of two performances differ by the notes that each has
//! more of. So each frame is paired with the most similar frame of the other side, once the tone
//! found so far is taken out, and what still differs between the pairs corrects that tone.

use super::frames::Frames;
use super::smoothed;
use crate::{Error, Progress, db, from_db};

const ROUNDS: usize = 5;
/// At most this many frames of each side are paired.
const MOST_FRAMES: usize = 640;
/// A band counts down to this far under its usual level, in dB.
const FLOOR_DB: f64 = -35.0;
/// The bands that tell notes apart: from 62 Hz to 6 kHz.
const COMPARED: (usize, usize) = (12, 92);

/// A frame's bands in dB against the source's usual spectrum, with a mean of zero.
struct Shape {
    levels_db: Vec<f32>,
    loudness: f64,
}

/// The gain of each band in dB, from a first `guess`. `width` is that of the smoothing, in octaves.
pub fn refine(
    source: &Frames,
    reference: &Frames,
    guess: Vec<f64>,
    width: f64,
    progress: Progress,
) -> Result<Vec<f64>, Error> {
    let usual_db = smoothed(&Vec::from_iter(source.mean.iter().map(|&power| db(power))), 0.25);
    let (ours, mut gains_db) = (shapes(source, &usual_db), guess);
    for round in 0..ROUNDS {
        progress.reach(round as f32 / ROUNDS as f32)?;
        let expected_db: Vec<f64> = usual_db.iter().zip(&gains_db).map(|(a, b)| a + b).collect();
        let theirs = shapes(reference, &expected_db);
        let pairs = nearest(&ours, &theirs);
        let mut distances: Vec<f32> = pairs.iter().map(|pair| pair.0).collect();
        let median = *distances.select_nth_unstable_by(pairs.len() / 2, f32::total_cmp).1;

        let (mut sums, mut weights) = (vec![0.0; usual_db.len()], vec![0.0; usual_db.len()]);
        for (distance, our, their) in pairs {
            let (our, their) = (&ours[our], &theirs[their]);
            let weight = (our.loudness * their.loudness).powf(0.3)
                / f64::from(distance + 0.2 * median + 1e-3).powi(2);
            for (band, (our, their)) in our.levels_db.iter().zip(&their.levels_db).enumerate() {
                // Between the harmonics there is little but noise.
                let weight = weight * f64::from((0.07 * our.min(*their)).exp());
                sums[band] += weight * f64::from(their - our);
                weights[band] += weight;
            }
        }
        let changes = smoothed(&sums, width).into_iter().zip(smoothed(&weights, width));
        gains_db.iter_mut().zip(changes).for_each(|(gain, (sum, weight))| *gain += sum / weight);
    }
    Ok(gains_db)
}

fn compared(bands: usize) -> std::ops::Range<usize> {
    COMPARED.0..COMPARED.1.min(bands)
}

fn shapes(frames: &Frames, usual_db: &[f64]) -> Vec<Shape> {
    let usual: Vec<f64> = usual_db.iter().map(|&level| from_db(level)).collect();
    let (compared, floor) = (compared(usual.len()), from_db(FLOOR_DB));
    let shape = |frame: &Vec<f64>| {
        let powers: Vec<f64> =
            frame.iter().zip(&usual).map(|(power, usual)| power / usual).collect();
        let loudness = (powers[compared.clone()].iter().map(|it| it.sqrt()).sum::<f64>()
            / compared.len() as f64)
            .powi(2)
            + 1e-30;
        let levels_db: Vec<f32> =
            powers.iter().map(|power| 10.0 * ((power / loudness + floor) as f32).log10()).collect();
        let mean = levels_db[compared.clone()].iter().sum::<f32>() / compared.len() as f32;
        Shape { levels_db: levels_db.into_iter().map(|level| level - mean).collect(), loudness }
    };
    frames.loud.iter().step_by(frames.loud.len().div_ceil(MOST_FRAMES)).map(shape).collect()
}

/// For each frame of either side: the mean square of its distance to the nearest of the other, and
/// the places of the two.
fn nearest(ours: &[Shape], theirs: &[Shape]) -> Vec<(f32, usize, usize)> {
    let bands = compared(ours[0].levels_db.len());
    let mut pairs = vec![(f32::MAX, 0, 0); ours.len() + theirs.len()];
    for (our, a) in ours.iter().enumerate() {
        for (their, b) in theirs.iter().enumerate() {
            let [a, b] = [a, b].map(|shape| shape.levels_db[bands.clone()].as_chunks::<8>().0);
            let sums = a.iter().zip(b).fold([0.0; 8], |sums: [f32; 8], (a, b)| {
                std::array::from_fn(|lane| sums[lane] + (a[lane] - b[lane]).powi(2))
            });
            let distance = sums.iter().sum::<f32>() / bands.len() as f32;
            for place in [our, ours.len() + their] {
                if distance < pairs[place].0 {
                    pairs[place] = (distance, our, their);
                }
            }
        }
    }
    pairs
}
