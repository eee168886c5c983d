//! The part of a response that one stage covers, as spectra. Engines share it and never change it.

use super::plan::StagePlan;
use super::routing::Routing;
use super::schedule::{Action, Schedule};
use super::tile::Tile;
use super::transform::{Transform, Window};
use crate::simd::Simd;

/// Each tile of a quad takes its long turn in a different block; see `multiply`.
pub(super) const TURNS: usize = 4;

pub(super) struct Partitions<S: Simd> {
    pub simd: S,
    pub plan: StagePlan,
    pub routing: Routing,
    pub transform: Transform<S>,
    pub schedule: Schedule,
    /// Indexed `[tile of the quad][quad][path][partition]`, with the inverse's scale folded in.
    pub spectra: Vec<Tile<S>>,
}

impl<S: Simd> Partitions<S> {
    pub fn new(simd: S, plan: StagePlan, routing: &Routing, taps: &[&[f32]]) -> Self {
        let StagePlan { block, partitions, .. } = plan;
        let transform = Transform::new(simd, block);
        let tiles = transform.tiles();
        let schedule = Schedule::new(tiles, partitions, routing, plan.slices());
        let spectra = vec![Tile::zero(simd); tiles * routing.paths() * partitions];
        let mut this = Self { simd, plan, routing: routing.clone(), transform, schedule, spectra };

        let silence = vec![simd.splat(0.0); tiles];
        let (mut scaled, mut work) = (silence.clone(), vec![Tile::zero(simd); tiles]);
        for (path, taps) in taps.iter().enumerate() {
            let covered = taps.get(plan.first_tap()..).unwrap_or_default();
            for (partition, taps) in covered.chunks(block).take(partitions).enumerate() {
                let (used, unused) = S::samples_mut(&mut scaled).split_at_mut(taps.len());
                let scale = 1.0 / block as f32;
                used.iter_mut().zip(taps).for_each(|(scaled, tap)| *scaled = tap * scale);
                unused.fill(0.0);
                let window = Window { real: Some(&scaled[..]), imaginary: &silence };
                simd.enabled(
                    #[inline(always)]
                    || this.store(window, &mut work, path * partitions + partition),
                );
            }
        }
        this
    }

    #[inline(always)]
    fn store(&mut self, window: Window<S>, work: &mut [Tile<S>], place: usize) {
        let quad_len = self.routing.paths() * self.plan.partitions;
        let quads = self.transform.tiles() / TURNS;
        for step in self.schedule.all() {
            match step.action {
                Action::Enter => self.transform.enter(window, work, step.span()),
                Action::Forward { node } => {
                    self.transform.pass::<true>(node as usize, work, step.span());
                }
                Action::Multiply => {
                    for quad in step.span() {
                        let bins = self.transform.to_bins(quad, &work.as_chunks().0[quad]);
                        for (tile, bins) in bins.into_iter().enumerate() {
                            self.spectra[(tile * quads + quad) * quad_len + place] = bins;
                        }
                    }
                }
                Action::Inverse { .. } | Action::Leave => {}
            }
        }
    }
}
