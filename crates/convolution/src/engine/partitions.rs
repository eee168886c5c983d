//! The part of a response that one stage covers, as spectra. Engines share it and never change it.

use super::plan::StagePlan;
use super::routing::Routing;
use super::schedule::{Action, Schedule};
use super::tile::{Quad, Tile};
use super::transform::{Transform, Window, Work};
use crate::simd::{Simd, kernel};

pub(super) struct Partitions<S: Simd> {
    pub simd: S,
    pub plan: StagePlan,
    pub routing: Routing,
    pub transform: Transform<S>,
    pub schedule: Schedule,
    /// Indexed `[path][tile][partition]`, with the inverse transform's scale folded in.
    pub spectra: Vec<Vec<Tile<S>>>,
}

impl<S: Simd> Partitions<S> {
    pub fn new(simd: S, plan: StagePlan, routing: &Routing, taps: &[&[f32]]) -> Self {
        let transform = Transform::new(simd, plan.block);
        let schedule = Schedule::new(transform.quads(), plan.partitions, routing, plan.slices());
        let routing = routing.clone();
        let mut this = Self { simd, plan, routing, transform, schedule, spectra: Vec::new() };
        this.spectra = taps.iter().map(|taps| this.transform_path(taps)).collect();
        this
    }

    fn transform_path(&self, taps: &[f32]) -> Vec<Tile<S>> {
        let Self { simd, plan, transform, .. } = self;
        let (zero, tiles) = (Tile::zero(*simd), 4 * transform.quads());
        let mut spectra = vec![zero; tiles * plan.partitions];
        // The taps, and then a silent block for the imaginary part.
        let mut padded = vec![zero.re; 2 * tiles];
        let mut work = vec![[zero; 4]; transform.quads()];
        let covered = taps.get(plan.first_tap()..).unwrap_or_default();
        for (partition, taps) in covered.chunks(plan.block).take(plan.partitions).enumerate() {
            let (used, unused) = S::samples_mut(&mut padded[..tiles]).split_at_mut(taps.len());
            let scale = 1.0 / plan.block as f32;
            used.iter_mut().zip(taps).for_each(|(scaled, tap)| *scaled = tap * scale);
            unused.fill(0.0);
            let window = Window { rings: &padded, len: 0, real: Some(0), imaginary: tiles };
            self.forward(window, &mut work);
            let places = spectra[partition..].iter_mut().step_by(plan.partitions);
            places.zip(work.as_flattened()).for_each(|(place, tile)| *place = *tile);
        }
        spectra
    }

    /// The whole transform of one channel.
    pub fn forward(&self, window: Window<S>, quads: &mut [Quad<S>]) {
        let transform = &self.transform;
        for step in self.schedule.all() {
            let work = Work { quads: &mut *quads, channels: 1 };
            match step.action {
                Action::Enter => kernel!(self.simd, transform.enter(window, work, step.span())),
                Action::Forward { node } => {
                    kernel!(self.simd, transform.pass::<true>(node as usize, work, step.span()));
                }
                Action::Multiply => kernel!(self.simd, transform.end_forward(work, step.span())),
                Action::Inverse { .. } | Action::Leave => {}
            }
        }
    }

    /// The whole inverse transform of one channel, which uses up `quads`.
    pub fn inverse(&self, quads: &mut [Quad<S>], block: &mut [S::Vector]) {
        let transform = &self.transform;
        for step in self.schedule.all() {
            let work = Work { quads: &mut *quads, channels: 1 };
            match step.action {
                Action::Enter | Action::Forward { .. } => {}
                Action::Multiply => kernel!(self.simd, transform.begin_inverse(work, step.span())),
                Action::Inverse { node } => {
                    kernel!(self.simd, transform.pass::<false>(node as usize, work, step.span()));
                }
                Action::Leave => kernel!(self.simd, transform.leave(work, block, step.span())),
            }
        }
    }
}
