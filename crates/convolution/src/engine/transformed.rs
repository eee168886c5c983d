//! A response as the engine reads it: the head's taps, and each stage's spectra.

use super::batch::Batch;
use super::cascade::Cascade;
use super::partitions::Partitions;
use super::routing::Routing;
use super::{Plan, Stepper};
use crate::simd::Simd;
use std::sync::Arc;

/// A response, transformed for one instruction set.
pub(super) struct Transformed<S: Simd> {
    pub simd: S,
    pub routing: Routing,
    pub head_len: usize,
    /// Indexed `[path][tap]`.
    pub head: Vec<f32>,
    pub stages: Vec<Arc<Partitions<S>>>,
}

impl<S: Simd> Transformed<S> {
    pub fn new(simd: S, plan: &Plan, routing: Routing, taps: &[&[f32]]) -> Self {
        let head_len = plan.head();
        let padded = |taps: &[f32]| -> Vec<f32> {
            taps.iter().copied().chain(std::iter::repeat(0.0)).take(head_len).collect()
        };
        let stages = plan.stages().iter();
        Self {
            simd,
            head_len,
            head: taps.iter().flat_map(|taps| padded(taps)).collect(),
            stages: stages.map(|&s| Arc::new(Partitions::new(simd, s, &routing, taps))).collect(),
            routing,
        }
    }
}

/// A [`Transformed`] of any instruction set.
pub(super) trait AnyTransformed: Send + Sync {
    fn start(self: Arc<Self>) -> Box<dyn Stepper>;
}

impl<S: Simd> AnyTransformed for Transformed<S> {
    fn start(self: Arc<Self>) -> Box<dyn Stepper> {
        match self.head_len {
            0 => Box::new(Batch::new(&self.stages[0])),
            _ => Box::new(Cascade::new(self)),
        }
    }
}
