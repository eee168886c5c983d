//! A into B: the product of their two matrices.

use overhall_convolution::methods::{convolve, forget_plans};

use crate::Cancelled;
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
