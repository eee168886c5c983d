//! The engine for files: one stage that takes several whole blocks at a time.
//!
//! ```text
//! blocks ─► transform each ─► add to the sums of these and later blocks ─► inverse each
//! ```
//!
//! A long response outgrows the cache, so it is read only once for a batch. Between batches the
//! stage keeps the output's unfinished spectra rather than the input's, because moving those on by
//! some blocks is free while they are being added to.

use super::partitions::Partitions;
use super::processor::{Channels, Processor};
use super::samples::has_sound;
use super::sizes::BATCH_BLOCKS;
use crate::fft::{Quad, Tile, Window};
use crate::simd::{Simd, kernel, prefetch};
use std::sync::Arc;

/// The tiles that go through all paths together, while their sums stay in the first cache.
const RUN_TILES: usize = 16;
/// How far ahead memory is asked for.
const PREFETCH_TILES: usize = 4;

pub(super) struct Batch<S: Simd> {
    response: Arc<Partitions<S>>,
    inputs: Vec<Input<S>>,
    outputs: Vec<Output<S>>,
    /// For the short block that ends a stream.
    padded: Vec<f32>,
    /// The blocks in this batch.
    blocks: usize,
    /// The blocks, from this batch's first, that may have output. With none, `coming` is stale.
    ringing: usize,
}

struct Input<S: Simd> {
    /// The last block of the batch before.
    previous: Vec<f32>,
    /// Whether the batch before had sound, and whether this one has.
    sounding: [bool; 2],
    spectra: Slots<S>,
}

struct Output<S: Simd> {
    spectra: Slots<S>,
    /// What is known of the blocks after the batch, indexed `[tile][block]`.
    coming: Vec<Tile<S>>,
}

/// A spectrum for each block of a batch.
type Slots<S> = [Vec<Quad<S>>; BATCH_BLOCKS];

impl<S: Simd> Processor for Batch<S> {
    fn process(&mut self, channels: &mut dyn Channels, frames: usize) {
        let most = BATCH_BLOCKS * self.response.plan.block;
        for start in (0..frames).step_by(most) {
            let span = start..frames.min(start + most);
            self.blocks = span.len().div_ceil(self.response.plan.block);
            for input in 0..self.inputs.len() {
                self.write(input, &channels.input(input)[span.clone()]);
            }
            self.compute();
            for output in 0..self.outputs.len() {
                self.read(output, &mut channels.output(output)[span.clone()]);
            }
            self.ringing = self.ringing.saturating_sub(self.blocks);
        }
    }

    fn restart(&mut self, _position: u64) {
        self.ringing = 0;
        self.inputs.iter_mut().for_each(|input| input.sounding = [false; 2]);
    }
}

impl<S: Simd> Batch<S> {
    pub fn new(response: &Arc<Partitions<S>>) -> Self {
        let Partitions { simd, plan, inputs, outputs, fft, .. } = &**response;
        let (zero, quads) = (Tile::zero(*simd), fft.passes().quads);
        let slots = || std::array::from_fn(|_| vec![[zero; 4]; quads]);
        // Opaque zeros are really written, so that no call takes their page faults.
        let block = || std::iter::repeat_n(std::hint::black_box(0.0), plan.block).collect();
        let input = |_| Input { previous: block(), sounding: [false; 2], spectra: slots() };
        let output =
            |_| Output { spectra: slots(), coming: vec![zero; 4 * quads * plan.partitions] };
        Self {
            response: Arc::clone(response),
            inputs: (0..*inputs).map(input).collect(),
            outputs: (0..*outputs).map(output).collect(),
            padded: block(),
            blocks: 0,
            ringing: 0,
        }
    }

    fn write(&mut self, input: usize, samples: &[f32]) {
        let Input { previous, sounding, spectra } = &mut self.inputs[input];
        *sounding = [sounding[1], has_sound(samples)];
        if *sounding == [false; 2] {
            return;
        }
        let (block, mut real) = (previous.len(), sounding[0].then_some(&previous[..]));
        for (samples, slot) in samples.chunks(block).zip(spectra) {
            if samples.len() < block {
                self.padded[..samples.len()].copy_from_slice(samples);
                self.padded[samples.len()..].fill(0.0);
                return self.response.fft.forward(Window { real, imaginary: &self.padded }, slot);
            }
            self.response.fft.forward(Window { real, imaginary: samples }, slot);
            real = Some(samples);
        }
        previous.copy_from_slice(&samples[samples.len() - block..]);
    }

    fn compute(&mut self) {
        let Partitions { simd, plan, .. } = *self.response;
        if self.inputs.iter().any(Input::is_heard) {
            if self.ringing == 0 {
                self.outputs.iter_mut().for_each(|output| output.coming.fill(Tile::zero(simd)));
            }
            self.ringing = self.blocks + plan.partitions - 1;
        }
        if self.ringing == 0 {
            return;
        }
        for input in self.inputs.iter_mut().filter(|input| !input.is_heard()) {
            input.spectra.iter_mut().for_each(|slot| slot.fill([Tile::zero(simd); 4]));
        }
        match self.blocks {
            BATCH_BLOCKS => self.multiply::<BATCH_BLOCKS>(0),
            blocks => (0..blocks).for_each(|block| self.multiply::<1>(block)),
        }
    }

    fn read(&mut self, output: usize, samples: &mut [f32]) {
        if self.ringing == 0 || self.response.unreached.contains(&output) {
            return samples.fill(0.0);
        }
        let slots = &mut self.outputs[output].spectra;
        for (samples, slot) in samples.chunks_mut(self.response.plan.block).zip(slots) {
            if samples.len() == self.padded.len() {
                self.response.fft.inverse(slot, samples);
            } else {
                self.response.fft.inverse(slot, &mut self.padded);
                samples.copy_from_slice(&self.padded[..samples.len()]);
            }
        }
    }

    /// Gives the outputs' spectra for `N` blocks of the batch.
    fn multiply<const N: usize>(&mut self, first_block: usize) {
        let Partitions { simd, row_len, ref routes, ref fft, ref spectra, .. } = *self.response;
        let tiles = 4 * fft.passes().quads;
        for first in (0..tiles).step_by(RUN_TILES) {
            let run = first..tiles.min(first + RUN_TILES);
            let rows = run.start * row_len..run.end * row_len;
            for (route, h) in routes.iter().zip(spectra.chunks_exact(tiles * row_len)) {
                let x = &self.inputs[route.input].spectra[first_block..];
                let x: [_; N] = std::array::from_fn(|i| &x[i].as_flattened()[run.clone()]);
                let output = &mut self.outputs[route.output];
                let y = output.spectra[first_block..].first_chunk_mut::<N>();
                let y = y.expect("the blocks are in the batch").each_mut();
                let y = y.map(|slot| &mut slot.as_flattened_mut()[run.clone()]);
                let (h, coming) = (&h[rows.clone()], &mut output.coming[rows.clone()]);
                if route.first {
                    kernel!(simd, add_path::<S, N, true>(simd, row_len, h, x, y, coming));
                } else {
                    kernel!(simd, add_path::<S, N, false>(simd, row_len, h, x, y, coming));
                }
            }
        }
    }
}

impl<S: Simd> Input<S> {
    fn is_heard(&self) -> bool {
        self.sounding != [false; 2]
    }
}

/// For each tile, adds `h[p] × x[b]` to block `p + b`, where the first `N` blocks are `y` and the
/// others are `coming`. An output's `FIRST` path also moves what was coming on by `N` blocks.
#[inline(always)]
fn add_path<S: Simd, const N: usize, const FIRST: bool>(
    simd: S,
    partitions: usize,
    mut h: &[Tile<S>],
    x: [&[Tile<S>]; N],
    y: [&mut [Tile<S>]; N],
    mut coming: &mut [Tile<S>],
) {
    assert!(partitions >= N);
    let (last, ahead) = (partitions - N, PREFETCH_TILES * partitions);
    for tile in 0..x[0].len() {
        let (row, sums);
        (row, h) = h.split_at(partitions);
        (sums, coming) = coming.split_at_mut(partitions);
        let mut held = [Tile::zero(simd); N];
        for block in 0..N {
            held[block] = x[block][tile];
            let mut sum = if FIRST { sums[block] } else { y[block][tile] };
            for age in 0..=block {
                sum = sum.plus_product(simd, row[age], held[block - age]);
            }
            y[block][tile] = sum;
            prefetch(row, ahead + block);
            prefetch(sums, ahead + block);
        }
        for place in 0..last {
            let mut sum = sums[if FIRST { place + N } else { place }];
            for age in 0..N {
                sum = sum.plus_product(simd, row[place + 1 + age], held[N - 1 - age]);
            }
            sums[place] = sum;
            prefetch(row, ahead + N + place);
            prefetch(sums, ahead + N + place);
        }
        // Nothing earlier reaches these blocks, and nothing at all the very last.
        let (row, sums) = (&row[last..][..N], &mut sums[last..][..N]);
        for extra in 1..N {
            let mut sum = if FIRST { Tile::zero(simd) } else { sums[extra - 1] };
            for age in extra..N {
                sum = sum.plus_product(simd, row[age], held[N - 1 + extra - age]);
            }
            sums[extra - 1] = sum;
        }
    }
}
