//! How far each case is from what this machine allows its plan: its transforms, bare, plus either the
//! bytes that its stages must move or their multiply-adds, whichever takes longer.

use std::hint::black_box;

use anyhow::Result;
use overhall_convolution::{Partitioning, StagePlan, vectorized};
use rustfft::FftPlanner;
use rustfft::num_complex::Complex32;

use super::cpu::CASES;
use crate::case::Case;
use crate::contender::Contender;
use crate::contenders::overhall::{self, Setup};
use crate::measure::{interleaved, seconds};
use crate::options::Bench;
use crate::report::{print_table, row};

/// Of inputs, of outputs and of paths alike.
const CHANNELS: f64 = 2.0;
const BIN_BYTES: f64 = 8.0;
/// A stage goes through all of its history once in this many blocks.
const TURNS: usize = 4;

type Probe = Box<dyn FnMut() -> Result<f64>>;

pub fn run(bench: &Bench) -> Result<()> {
    let mut rows = Vec::new();
    for case in CASES.into_iter().filter(|case| bench.wants(&case.name())) {
        let stages = &stages_at_work(case)?;
        let mut stream = overhall::stream(&bench.build()?, case, Setup::PLAIN)?;
        stream.settle();
        let ours = Box::new(move || stream.cost_ns());
        let mut probes: [Probe; 4] =
            [memory(case, stages), products(stages), transforms(stages), ours];
        let ns = interleaved(bench.rounds(), &mut probes, |probe| probe())?;

        let ratio = ns[3] / (ns[0].max(ns[1]) + ns[2]);
        let mut row = row(&case.name(), ns.into_iter().chain([ratio]));
        let plan = stages.iter().map(|stage| format!("{} × {}", stage.partitions, stage.block));
        row.insert(1, plan.collect::<Vec<_>>().join(", "));
        rows.push(row);
    }
    let head = ["case", "stages", "memory", "products", "transforms", "Overhall", "over the limit"];
    print_table("The limit, in ns a stereo frame", &head, &rows);
    Ok(())
}

/// The stage that leads in this case's blocks, with the partitions that it takes on, and those after.
fn stages_at_work(case: Case) -> Result<Vec<StagePlan>> {
    let spectra = overhall::spectra(case, Partitioning::Adaptive(case.block))?;
    let all = spectra.plan().stages();
    let mut stages = all[all.iter().rposition(|s| s.block <= case.block).unwrap_or(0)..].to_vec();
    stages[0].partitions += stages[0].first_tap() / stages[0].block;
    Ok(stages)
}

/// For each frame: the response and the history once in `TURNS` blocks, and then the newest
/// partitions and the sums that are carried between those passes.
fn bytes_moved(stage: &StagePlan) -> f64 {
    let long_turns = 2.0 * stage.partitions as f64 / TURNS as f64;
    BIN_BYTES * CHANNELS * (long_turns + 1.5 + 0.75 + 3.0)
}

/// A stage shares the cache with the smaller ones, which come round more often than it does.
/// Comparing two equal buffers reads two streams, as a stage does, with the widest vectors.
fn memory(case: Case, stages: &[StagePlan]) -> Probe {
    let mut bins = 0;
    let streams = stages.iter().map(|stage| {
        bins += stage.block * stage.partitions * case.instances;
        let buffer = vec![1u8; bins * (BIN_BYTES * CHANNELS) as usize];
        (bytes_moved(stage), buffer.clone(), buffer)
    });
    let streams: Vec<_> = streams.collect();
    Box::new(move || {
        let ns = streams.iter().map(|(bytes, response, history)| {
            let each = repeated_ns(response.len(), || {
                black_box(black_box(response) == history);
            });
            bytes * each / (2 * response.len()) as f64
        });
        Ok(ns.sum())
    })
}

/// Four multiply-adds for each partition and channel, in eight lanes and with all sums in registers.
fn products(stages: &[StagePlan]) -> Probe {
    const ROUNDS: usize = 1024;
    let each_frame =
        4.0 * CHANNELS * stages.iter().map(|stage| stage.partitions as f64).sum::<f64>();
    Box::new(move || {
        let mut sums = [0.0_f32; 96];
        let each = repeated_ns(64 * ROUNDS, || {
            vectorized(
                #[inline(always)]
                |_| {
                    let (mut held, [a, b]) = (sums, black_box([0.5, 0.25]));
                    for _ in 0..ROUNDS {
                        for sum in &mut held {
                            *sum = sum.mul_add(a, b);
                        }
                    }
                    sums = black_box(held);
                },
            );
        });
        Ok(each_frame * each / (ROUNDS * sums.len()) as f64)
    })
}

/// For each block of B frames, a complex transform of B points for each input and each output.
fn transforms(stages: &[StagePlan]) -> Probe {
    let mut planner = FftPlanner::new();
    let plans: Vec<_> = stages.iter().map(|stage| planner.plan_fft_forward(stage.block)).collect();
    Box::new(move || {
        let ns = plans.iter().map(|plan| {
            // Zeros take as long as any other numbers, and cannot grow.
            let [mut data, mut scratch] = [plan.len(), plan.get_inplace_scratch_len()]
                .map(|length| vec![Complex32::ZERO; length]);
            let each = repeated_ns(64 * plan.len(), || {
                plan.process_with_scratch(black_box(&mut data), &mut scratch);
            });
            2.0 * CHANNELS * each / plan.len() as f64
        });
        Ok(ns.sum())
    })
}

/// The time of `work` when warm, repeated for about a millisecond, going by its size in bytes.
fn repeated_ns(size: usize, mut work: impl FnMut()) -> f64 {
    let repeats = (1usize << 25).div_ceil(size);
    work();
    seconds(|| (0..repeats).for_each(|_| work())) * 1e9 / repeats as f64
}
