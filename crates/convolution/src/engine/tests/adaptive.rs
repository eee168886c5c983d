//! An adaptive engine is exact whatever its calls, however often its leader changes.

use super::*;

/// Stretches of equal calls, whole blocks or not, and long enough for a new leader to take over. A few
/// ragged calls between them end on a block again, or leave the leader to move its grid.
fn moody_host(seed: u64, longest: usize) -> impl FnMut() -> usize {
    let (mut random, mut calls, mut position) =
        (fastrand::Rng::with_seed(seed), Vec::new(), 0_usize);
    move || {
        if calls.is_empty() {
            let block = 64 << random.u32(0..=(longest / 64).ilog2());
            let call = [block, block, block, block / 16 * 15, block / 4 * 3, random.usize(1..40)];
            calls = vec![
                call[random.usize(..6)];
                [1, 2, 11, 19, 20, 33, 34, 35, 44][random.usize(..9)]
            ];
            let stray = if random.bool() { random.usize(..block) } else { 0 };
            let rest = (position + stray).next_multiple_of(block) - position - stray;
            calls.extend([if random.bool() { 0 } else { rest }, stray]);
        }
        let call = calls.pop().unwrap();
        position += call;
        call
    }
}

/// A wrong block at a change of leader must not hide in the energy of a long signal.
#[track_caller]
fn assert_exact_everywhere(output: &[f32], truth: &[f64], what: &str) {
    let peak = truth.iter().fold(0.0, |peak: f64, y| peak.max(y.abs()));
    let wrong = output.iter().zip(truth).position(|(&x, y)| (f64::from(x) - y).abs() > 2e-6 * peak);
    assert_eq!(wrong, None, "{what}");
    assert!(residue_db(output, truth) < -120.0, "{what}");
}

#[test]
fn any_calls_are_exact_through_sound_and_silence() {
    let x = [[noise(1, 150_000), bursts(), noise(2, 50_000)].concat()];
    let cases = [
        (65, 64),
        (700, 128),
        (3_000, 96),
        (20_000, 480),
        (5_000, 256),
        (9_000, 128),
        (30_000, 1024),
        (70_000, 2048),
    ];
    for (taps, longest) in cases {
        let h = noise(taps as u64, taps);
        let expected = truth(&x[0], &h);
        for (seed, spectra) in mono(&h, Partitioning::Adaptive(longest)).iter().enumerate() {
            let output = run(&mut Engine::new(spectra), &x, moody_host(seed as u64, longest));
            assert_exact_everywhere(&output[0], &expected, &format!("{seed}: {spectra:?}"));
        }
    }
}

#[test]
fn a_fragment_may_follow_any_number_of_whole_blocks_after_a_restart() {
    let (h, x) = ([noise(3, 12_000), noise(4, 9_000)], [noise(5, 20_000), noise(6, 20_000)]);
    let paths = [0, 1].map(|input| Path { input, output: 0, taps: &h[input] });
    let parts = [0, 1].map(|input| truth(&x[input], &h[input]));
    let expected: Vec<f64> = parts[0].iter().zip(&parts[1]).map(|(a, b)| a + b).collect();
    for spectra in on_every_kernel([2, 1], &paths, Partitioning::Adaptive(512)) {
        let mut engine = Engine::new(&spectra);
        for whole_blocks in 0..8 {
            engine.restart_from(whole_blocks as u64 % 3 * 10_000);
            let mut calls = std::iter::repeat_n(512, whole_blocks);
            let output = run(&mut engine, &x, || calls.next().unwrap_or(100));
            assert_exact_everywhere(&output[0], &expected, &format!("{whole_blocks} blocks"));
        }
    }
}

#[test]
fn the_same_calls_give_the_same_bits_after_a_reset() {
    let (h, x) = (noise(7, 30_000), [bursts()]);
    for spectra in mono(&h, Partitioning::Adaptive(256)) {
        let mut engine = Engine::new(&spectra);
        let first = bits(&run(&mut engine, &x, moody_host(8, 256)));
        engine.reset();
        assert!(bits(&run(&mut engine, &x, moody_host(8, 256))) == first);
    }
}

#[test]
fn any_call_may_follow_the_move_of_a_grid() {
    let (h, x) = (noise(10, 12_000), [noise(11, 50_000)]);
    let expected = truth(&x[0], &h);
    for spectra in mono(&h, Partitioning::Adaptive(512)) {
        for (whole_blocks, then) in
            (20..33).flat_map(|count| [3, 64, 512, 1024].map(|it| (count, it)))
        {
            let mut calls = [512, 77].into_iter().chain(std::iter::repeat_n(512, whole_blocks));
            let output = run(&mut Engine::new(&spectra), &x, || calls.next().unwrap_or(then));
            assert_exact_everywhere(&output[0], &expected, &format!("{whole_blocks}, then {then}"));
        }
    }
}

/// The same bits come only from the same work, with no transform for the head.
#[test]
fn some_time_after_an_odd_call_the_blocks_are_whole_again() {
    let (h, x) = (noise(12, 5_000), [noise(13, 100 + 60 * 256)]);
    let on_the_grid = [[vec![0.0; 156], x[0].clone()].concat()];
    for spectra in mono(&h, Partitioning::Adaptive(256)) {
        let mut calls = [256, 100].into_iter();
        let moved = run(&mut Engine::new(&spectra), &x, || calls.next().unwrap_or(256));
        let plain = run(&mut Engine::new(&spectra), &on_the_grid, || 256);
        let end = |output: &Channels| bits(output)[output[0].len() - 30 * 256..].to_vec();
        assert!(end(&moved) == end(&plain), "{spectra:?}");
    }
}

/// A transform spreads its rounding over its whole block. So an impulse whose response ends at once
/// is followed by exact zeros sooner if the stages that take it are smaller.
#[test]
fn the_leader_follows_the_length_of_the_calls_whatever_their_alignment() {
    let h = [noise(9, 8), vec![0.0; 9_000], vec![1e-3]].concat();
    let spectra = &mono(&h, Partitioning::Adaptive(512))[0];
    let mut engine = Engine::new(spectra);
    let mut is_led_by_512 = |call: usize| {
        let mut input = vec![0.0; 60 * call];
        (input[0], input[50 * call]) = (1e-30, 1.0);
        let output = run(&mut engine, &[input], || call).remove(0);
        let around = output[50 * call - 400..50 * call + 400].iter();
        around.filter(|sample| sample.abs() > 1e-20).count() > 300
    };
    for (call, expected) in [(512, true), (64, false), (480, true), (77, false), (512, true)] {
        assert_eq!(is_led_by_512(call), expected, "calls of {call}");
    }
}

#[test]
fn late_stages_that_hear_only_some_inputs_are_exact() {
    let ways = [(0, 0, 90), (1, 1, 3_000), (2, 0, 30_000), (3, 1, 29_000), (4, 0, 700)];
    let h: Channels = ways.iter().map(|&(input, _, taps)| noise(input as u64, taps)).collect();
    let x: Channels = (10..15).map(|seed| noise(seed, 60_000)).collect();
    let paths = ways.map(|(input, output, _)| Path { input, output, taps: &h[input] });
    let mut expected = vec![vec![0.0; x[0].len()]; 2];
    for Path { input, output, taps } in paths {
        expected[output].iter_mut().zip(truth(&x[input], taps)).for_each(|(sum, y)| *sum += y);
    }
    for (seed, spectra) in
        on_every_kernel([5, 2], &paths, Partitioning::Adaptive(256)).iter().enumerate()
    {
        let outputs = run(&mut Engine::new(spectra), &x, moody_host(seed as u64, 256));
        for (output, expected) in outputs.iter().zip(&expected) {
            assert_exact_everywhere(output, expected, &format!("{seed}: {spectra:?}"));
        }
    }
}
