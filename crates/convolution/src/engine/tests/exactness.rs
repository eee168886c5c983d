//! What holds for the partitionings that give the same bits for any cut, and for whole blocks.

use super::*;

fn assert_exact(taps: usize, partitioning: Partitioning) {
    let mut h = noise(taps as u64, taps);
    // A lost last tap must show, however long the response.
    h[taps - 1] = 2.0;
    let x = [noise(1, taps + taps / 2 + 700)];
    let expected = truth(&x[0], &h);
    for (kernel, spectra) in mono(&h, partitioning).iter().enumerate() {
        let residue = residue_db(&run_whole(spectra, &x)[0], &expected);
        assert!(
            residue < -120.0,
            "{residue} dB, kernel {kernel}, {taps} taps, {:?}",
            spectra.plan()
        );
    }
}

#[test]
fn lengths_around_every_stage_boundary_are_exact() {
    let mut boundaries = std::collections::BTreeSet::from([2]);
    for taps in [100, 1_000, 5_000, 30_000, 100_000, 300_000] {
        for stage in Plan::new(Partitioning::Graded, taps, 1.0).stages() {
            let first = stage.first_tap();
            boundaries.extend([first, first + stage.block, first + stage.partitions * stage.block]);
        }
    }
    for boundary in boundaries {
        (boundary - 1..=boundary + 1).for_each(|taps| assert_exact(taps, Partitioning::Graded));
    }
}

#[test]
fn one_stage_of_any_block_is_exact() {
    for block in (6..=16).map(|exponent| 1 << exponent) {
        assert_exact(4 * block + 1, Partitioning::WholeBlocks(Some(block)));
        if block <= 4096 {
            assert_exact(block, Partitioning::Uniform(block));
            assert_exact(7 * block - 1, Partitioning::Uniform(block));
        }
    }
    [1, 100, 50_000]
        .into_iter()
        .for_each(|taps| assert_exact(taps, Partitioning::WholeBlocks(None)));
}

#[test]
fn every_plan_covers_each_tap_once() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..500 {
        let exponent = random.u32(1..=27);
        let taps = random.usize(1..1 << exponent);
        let plan = Plan::new(Partitioning::Graded, taps, f64::from(random.u8(1..=2)));
        let mut covered = plan.head();
        for stage in plan.stages() {
            assert_eq!(stage.first_tap(), covered, "{plan:?}");
            covered += stage.block * stage.partitions;
        }
        assert!(covered >= taps, "{taps} taps, {plan:?}");
    }
}

#[test]
fn a_matrix_sums_its_paths_and_leaves_other_outputs_silent() {
    for (matrix, routes) in [
        ([2, 2], &[(1, 1), (0, 0), (0, 1), (1, 0)][..]),
        ([1, 2], &[(0, 0), (0, 1)]),
        ([3, 2], &[(0, 1), (2, 1)]),
    ] {
        let taps: Channels = (0..routes.len()).map(|n| noise(n as u64, 9000 - 2900 * n)).collect();
        let paths: Vec<Path> = (routes.iter().zip(&taps))
            .map(|(&(input, output), taps)| Path { input, output, taps })
            .collect();
        let x: Channels = (0..matrix[0]).map(|input| noise(10 + input as u64, 20_000)).collect();
        let mut expected = vec![vec![0.0; 20_000]; matrix[1]];
        for path in &paths {
            let part = truth(&x[path.input], path.taps);
            expected[path.output].iter_mut().zip(part).for_each(|(sum, part)| *sum += part);
        }
        for partitioning in [Partitioning::Graded, Partitioning::WholeBlocks(None)] {
            for spectra in on_every_kernel(matrix, &paths, partitioning) {
                let residue = residue_db(&run_whole(&spectra, &x).concat(), &expected.concat());
                assert!(residue < -120.0, "{residue} dB for {routes:?}");
            }
        }
    }
}

#[test]
fn any_cutting_of_blocks_gives_the_same_bits() {
    let (h, x) = (noise(3, 30_000), [bursts()]);
    for spectra in mono(&h, Partitioning::Graded) {
        let whole = bits(&run_whole(&spectra, &x));
        for block in [1, 48, 441, 8192] {
            assert!(bits(&run(&mut Engine::new(&spectra), &x, || block)) == whole, "{block}");
        }
        let mut random = fastrand::Rng::with_seed(4);
        let cut = run(&mut Engine::new(&spectra), &x, || random.usize(0..5) * random.usize(0..170));
        assert!(bits(&cut) == whole);
    }
}

#[test]
fn sleeping_through_silence_changes_no_bit() {
    let (h, x) = (noise(5, 30_000), bursts());
    // Sound on an input without a path keeps every stage awake.
    let path = Path { input: 0, output: 0, taps: &h };
    for spectra in on_every_kernel([2, 1], &[path], Partitioning::Graded) {
        let [sleeping, awake] =
            [0.0, 1.0].map(|other| run_whole(&spectra, &[x.clone(), vec![other; x.len()]]));
        assert!(bits(&sleeping) == bits(&awake));
        assert!(residue_db(&sleeping[0], &truth(&x, &h)) < -120.0);
    }
}

#[test]
fn whole_blocks_may_come_in_any_numbers_and_through_silence() {
    let (h, x) = ([noise(12, 2_500), noise(13, 700)], [bursts(), noise(14, 20_000)]);
    let x = x.map(|mut channel| {
        channel.resize(160_000, 0.0);
        channel
    });
    let paths = [0, 1].map(|input| Path { input, output: 0, taps: &h[input] });
    let parts = [0, 1].map(|input| truth(&x[input], &h[input]));
    let expected: Vec<f64> = parts[0].iter().zip(&parts[1]).map(|(a, b)| a + b).collect();
    for spectra in on_every_kernel([2, 1], &paths, Partitioning::WholeBlocks(Some(256))) {
        let (mut engine, mut random) = (Engine::new(&spectra), fastrand::Rng::with_seed(15));
        run(&mut engine, &[noise(16, 1_300), noise(17, 1_300)], || usize::MAX);
        engine.reset();
        let output = run(&mut engine, &x, || 256 * random.usize(0..11)).remove(0);
        assert!(residue_db(&output, &expected) < -120.0);
        assert!(output[153_000..].iter().all(|&sample| sample == 0.0));
    }
}

#[test]
fn an_impulse_comes_out_at_frame_zero() {
    let h = noise(6, 5_000);
    for spectra in mono(&h, Partitioning::Graded) {
        assert_eq!(run_whole(&spectra, &[vec![1.0, 0.0, 0.0]])[0], h[..3]);
    }
}

#[test]
fn a_reset_engine_is_a_new_engine() {
    let (h, x) = (noise(7, 30_000), [bursts()]);
    for partitioning in [Partitioning::Graded, Partitioning::Uniform(256)] {
        for spectra in mono(&h, partitioning) {
            let mut engine = Engine::new(&spectra);
            for input in [&[vec![0.0; 70_000]], &x] {
                run(&mut engine, &[noise(8, 40_123)], || 500);
                assert_no_alloc(|| engine.reset());
                assert!(
                    bits(&run(&mut engine, input, || 500)) == bits(&run_whole(&spectra, input))
                );
            }
            engine.reset();
            assert!(bits(&run(&mut engine, &[vec![0.0; 70_000]], || 500)).iter().all(|&b| b == 0));
        }
    }
    assert_eq!(violation_count(), 0);
}

#[test]
fn an_engine_that_joins_late_catches_up() {
    let (h, x) = (noise(9, 20_000), noise(10, 70_000));
    let expected = truth(&x, &h);
    for spectra in mono(&h, Partitioning::Graded) {
        let mut engine = Engine::new(&spectra);
        run(&mut engine, &[noise(11, 33_333)], || 500);
        engine.restart_from(12_345);
        let start = engine.position() as usize;
        let output = run(&mut engine, &[x[start..].to_vec()], || 500);
        assert!(residue_db(&output[0][h.len()..], &expected[start + h.len()..]) < -120.0);
    }
}

#[test]
fn the_guard_catches_an_allocation() {
    let before = violation_count();
    assert_no_alloc(|| drop(std::hint::black_box(vec![1_u8])));
    assert!(violation_count() > before);
}

#[test]
fn bad_requests_are_errors_and_empty_ones_are_silent() {
    let stray = Path { input: 0, output: 2, taps: &[1.0] };
    assert_eq!(
        Spectra::new(1, 2, &[stray]).err(),
        Some(Error::NoSuchChannel { input: 0, output: 2 })
    );
    for block in [0, 32, 100, 2 * MAX_BLOCK] {
        let result = Spectra::with(1, 1, &[], Partitioning::Uniform(block), Kernel::Portable);
        assert_eq!(result.err(), Some(Error::Block(block)));
    }
    for partitioning in [Partitioning::Graded, Partitioning::WholeBlocks(None)] {
        assert_eq!(run_whole(&mono(&[], partitioning)[0], &[noise(1, 200)]), [vec![0.0; 200]]);
    }
}

#[test]
fn silent_stretches_of_a_response_are_left_out_and_the_rest_is_exact() {
    // The left has only late taps, and the right only early ones and then zeros.
    let late = [vec![0.0; 20_000], noise(18, 9_000)].concat();
    let early = [noise(19, 100), vec![0.0; 200_000]].concat();
    let taps = [late, early];
    let paths =
        [0, 1].map(|channel| Path { input: channel, output: channel, taps: &taps[channel] });
    let x = [noise(20, 40_960), noise(21, 40_960)];
    let all = [Partitioning::Graded, Partitioning::Adaptive(512), Partitioning::WholeBlocks(None)];
    for spectra in all.into_iter().flat_map(|each| on_every_kernel([2, 2], &paths, each)) {
        let last = spectra.plan().stages().last().unwrap();
        assert!(last.first_tap() + last.block * last.partitions < 100_000, "{spectra:?}");
        for ((y, x), h) in run_whole(&spectra, &x).iter().zip(&x).zip(&taps) {
            assert!(residue_db(y, &truth(x, h)) < -120.0, "{spectra:?}");
        }
    }
}
