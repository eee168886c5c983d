//! The benchmark of `match room` and `match tone`, on recordings simulated from real ones.
//!
//! ```sh
//! OVERHALL_TEST_AUDIO=FOLDER cargo run --release -p overhall-measure --example matching -- [tuning] [WORD]
//! ```
//!
//! It reports on the held-out talkers and rooms unless told `tuning`, which also lists each case,
//! and only on the rows that hold WORD. `calibrate` fits the weights of `room/speech.rs` to the tuning set.

mod calibration;
mod material;
mod rooms;
mod tones;

use material::Material;

fn main() {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let has = |word: &str| words.iter().any(|it| it == word);
    if has("calibrate") {
        return calibration::run();
    }
    let filter = words.iter().find(|word| *word != "tuning").map_or("", String::as_str);
    let material = Material::load(!has("tuning"), 48_000.0);
    rooms::run(&material, filter);
    tones::run(&material, filter);
}

/// The median and the 90th percentile of the errors' sizes.
fn summary(errors: impl Iterator<Item = f64>) -> (f64, f64) {
    let mut sizes: Vec<f64> = errors.map(f64::abs).collect();
    sizes.sort_by(f64::total_cmp);
    let at =
        |share: f64| sizes.get((share * sizes.len() as f64) as usize).copied().unwrap_or(f64::NAN);
    (at(0.5), at(0.9))
}
