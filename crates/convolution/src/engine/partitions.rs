//! The part of a response that one stage covers, as spectra. Engines share it and never change it.

use super::plan::StagePlan;
use super::routing::{Matrix, Route};
use crate::fft::{Fft, Tile, Window};
use crate::simd::{Arena, Buffer, Simd};
use std::sync::Arc;

pub(super) struct Partitions<S: Simd> {
    pub simd: S,
    pub plan: StagePlan,
    /// A real-time stage counts only from the first input that it hears to the last, so an input with
    /// only short paths costs the late stages nothing.
    pub first_input: usize,
    pub inputs: usize,
    pub outputs: usize,
    /// The paths that are not silent here.
    pub routes: Vec<Route>,
    /// The outputs that none of them leads to.
    pub unreached: Vec<usize>,
    pub fft: Arc<Fft<S>>,
    /// The partitions held, spare ones included.
    pub row_len: usize,
    /// A row of partitions for each tile and route, with the inverse transform's scale folded in.
    /// The rows lie in the order in which they are read: `[route][tile]` for a batch, and otherwise
    /// `[tile of a quad][quad][route]`.
    pub spectra: Buffer<Tile<S>>,
}

impl<S: Simd> Partitions<S> {
    /// One for each of `plans`, side by side in memory.
    pub fn of_stages(simd: S, plans: &[StagePlan], whole: &Matrix) -> Vec<Self> {
        let covered = |plan: &StagePlan| {
            whole.part((plan.delay - plan.spare()) * plan.block, plan.row_len() * plan.block)
        };
        let parts: Vec<_> = plans.iter().map(|&plan| (plan, covered(&plan))).collect();
        let spectra: Vec<_> = Arena::fit(|arena| {
            let tiles = parts
                .iter()
                .map(|(plan, matrix)| plan.block / S::LANES * plan.row_len() * matrix.paths.len());
            tiles.map(|len| arena.filled(len, Tile::zero(simd))).collect()
        });
        let stages = parts.into_iter().zip(spectra);
        stages.map(|((plan, matrix), spectra)| Self::new(simd, plan, &matrix, spectra)).collect()
    }

    fn new(simd: S, plan: StagePlan, matrix: &Matrix, mut spectra: Buffer<Tile<S>>) -> Self {
        let (block, row_len, fft) = (plan.block, plan.row_len(), Fft::shared(simd, plan.block));
        let (zero, quads) = (Tile::zero(simd), fft.passes().quads);
        let row_of = |route: usize, tile: usize| match plan.delay {
            0 => route * 4 * quads + tile,
            _ => (tile % 4 * quads + tile / 4) * matrix.paths.len() + route,
        };

        // The taps, and then a silent block for the imaginary part.
        let mut padded = vec![zero.re; 8 * quads];
        let mut work = vec![[zero; 4]; quads];
        for (route, path) in matrix.paths.iter().enumerate() {
            for (partition, taps) in path.taps.chunks(block).enumerate() {
                let (used, unused) = S::samples_mut(&mut padded)[..block].split_at_mut(taps.len());
                let scale = 1.0 / block as f32;
                used.iter_mut().zip(taps).for_each(|(scaled, tap)| *scaled = tap * scale);
                unused.fill(0.0);
                let (real, imaginary) = S::samples(&padded).split_at(block);
                fft.forward(Window { real: Some(real), imaginary }, &mut work);
                for (tile, bins) in work.as_flattened().iter().enumerate() {
                    spectra[row_of(route, tile) * row_len + partition] = *bins;
                }
            }
        }
        let (mut routes, outputs) = (matrix.routes(), matrix.outputs);
        let heard = routes.iter().map(|route| route.input).filter(|_| plan.delay > 0);
        let first_input = heard.clone().min().unwrap_or(0);
        let inputs = heard.max().map_or(matrix.inputs, |last| last + 1) - first_input;
        routes.iter_mut().for_each(|route| route.input -= first_input);
        let is_unreached = |&output: &usize| routes.iter().all(|route| route.output != output);
        let unreached = (0..outputs).filter(is_unreached).collect();
        Self { simd, plan, first_input, inputs, outputs, routes, unreached, fft, row_len, spectra }
    }
}
