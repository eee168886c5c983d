//! The engine against a convolution in f64, on every kernel.

mod adaptive;
mod exactness;

use super::routing::Matrix;
use super::spectra::Prepare;
use super::*;
use crate::simd::{Kernel, Portable, Task};
use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use overhall_testing::{Channels, convolve, mono_noise as noise, residue_db};

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

/// The first `x.len()` frames of the convolution.
fn truth(x: &[f32], h: &[f32]) -> Vec<f64> {
    convolve(x, h)[..x.len()].to_vec()
}

/// The spectra on each kernel of this machine, and on the 16 lanes that AVX-512 has.
fn on_every_kernel(matrix: [usize; 2], paths: &[Path], partitioning: Partitioning) -> Vec<Spectra> {
    let [inputs, outputs] = matrix;
    let on = |kernel| Spectra::with(inputs, outputs, paths, partitioning, kernel).unwrap();
    let mut all: Vec<_> = Kernel::available().map(on).collect();
    let (matrix, plan) = (Matrix::new(inputs, outputs, paths).unwrap(), all[0].plan().clone());
    all.push(Prepare { matrix: &matrix, plan }.run(Portable::<16>));
    all
}

fn mono(taps: &[f32], partitioning: Partitioning) -> Vec<Spectra> {
    on_every_kernel([1, 1], &[Path { input: 0, output: 0, taps }], partitioning)
}

fn run(engine: &mut Engine, input: &[Vec<f32>], mut block: impl FnMut() -> usize) -> Channels {
    let frames = input[0].len();
    let mut output = vec![vec![f32::NAN; frames]; engine.outputs()];
    let mut done = 0;
    while done < frames {
        let step = block().min(frames - done);
        let inputs: Vec<_> = input.iter().map(|channel| &channel[done..]).collect();
        let mut outputs: Vec<_> = output.iter_mut().map(|channel| &mut channel[done..]).collect();
        let violations = violation_count();
        assert_no_alloc(|| engine.process(&inputs, &mut outputs, step));
        assert_eq!(violation_count(), violations);
        done += step;
    }
    output
}

fn run_whole(spectra: &Spectra, input: &[Vec<f32>]) -> Channels {
    run(&mut Engine::new(spectra), input, || usize::MAX)
}

fn bits(channels: &[Vec<f32>]) -> Vec<u32> {
    channels.concat().into_iter().map(f32::to_bits).collect()
}

/// Bursts with gaps that put none, some and all of the stages to sleep.
fn bursts() -> Vec<f32> {
    let gaps = [37, 130, 1_500, 9_000, 29_000, 45_001, 3, 60_000];
    gaps.iter().flat_map(|&gap| [vec![0.0; gap], noise(gap as u64, 333)].concat()).collect()
}
