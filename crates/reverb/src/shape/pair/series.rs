//! A into B: the product of their two matrices.

use overhall_convolution::methods::{convolve, forget_plans};

use crate::Cancelled;
use crate::settings::{Normalize, Setting, Settings};
use crate::shape::job::Timed;
use crate::shape::taps::Taps;

/// B's inputs are A's outputs.
pub fn of(a: &Taps, b: &Taps, cancelled: Cancelled) -> Option<Taps> {
    let mut paths: Vec<(usize, usize, Vec<f32>)> = Vec::new();
    for first in &a.routes {
        for second in b.routes.iter().filter(|route| route.input == first.output && !cancelled()) {
            let both = convolve(&a.channels[first.channel], &b.channels[second.channel]);
            match paths.iter_mut().find(|path| (path.0, path.1) == (first.input, second.output)) {
                Some(path) => path.2.iter_mut().zip(both).for_each(|(sum, tap)| *sum += tap),
                None => paths.push((first.input, second.output, both)),
            }
        }
    }
    forget_plans();
    (!cancelled()).then(|| Taps::from_paths(a.rate, paths))
}

/// Series Mix: from A `alone` to A `through` B.
pub(in crate::shape) fn mixed(mut alone: Timed, mut through: Timed, settings: &Settings) -> Timed {
    let share = f64::from(settings.get(Setting::SeriesMix)) / 100.0;
    if share == 0.0 {
        return alone;
    }
    if settings.ends_on_the_dry_signal() {
        alone.delay += through.taps.frames().saturating_sub(alone.taps.frames());
        alone.taps.end_with(&mut through.taps);
    }
    alone.taps.scale(1.0 - share);
    through.taps.scale(share);
    let mut taps = alone.taps.plus(&through.taps);
    if settings.normalize() == Normalize::Loudness {
        // Where the two are unrelated, their sum is quieter than either.
        let apart = alone.taps.energy().sqrt() + through.taps.energy().sqrt();
        taps.scale((apart / taps.energy().sqrt()).min(2.0));
    }
    Timed { taps, delay: alone.delay }
}
