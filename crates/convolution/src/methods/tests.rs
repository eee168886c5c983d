use super::*;

const METHODS: [Method; 4] = [Method::Direct, Method::Fft, Method::OverlapAdd, Method::OverlapSave];

/// Checks `run`, in both precisions, against `expected`.
macro_rules! check {
    ($expected:expr, |$a:ident, $b:ident| $run:expr) => {{
        let ($a, $b): (&[f64], &[f64]) = (&$a[..], &$b[..]);
        assert_close(&$run, &$expected, 1e-14, stringify!($run));
        let narrow = |x: &[f64]| x.iter().map(|&x| x as f32).collect::<Vec<_>>();
        let ($a, $b): (&[f32], &[f32]) = (&narrow($a), &narrow($b));
        assert_close(&$run, &$expected, 4e-6, stringify!($run));
    }};
}

#[track_caller]
fn assert_close<T: Copy + Into<f64>>(got: &[T], expected: &[f64], tolerance: f64, what: &str) {
    assert_eq!(got.len(), expected.len(), "{what}");
    let allowed = tolerance * expected.iter().fold(10.0, |peak: f64, x| peak.max(x.abs()));
    for (index, (&got, expected)) in got.iter().zip(expected).enumerate() {
        let got: f64 = got.into();
        assert!((got - expected).abs() <= allowed, "{what}: {got} for {expected} at {index}");
    }
}

fn check_linear(a: &[f64], b: &[f64], expected: &[f64]) {
    check!(expected, |a, b| convolve(a, b));
    for method in METHODS {
        check!(expected, |a, b| method.linear(a, b));
    }
    // The smallest sizes cut even short signals into many sections.
    for points in [b.len().max(1), b.len() + 1, 2 * b.len() + 3] {
        check!(expected, |a, b| overlap_add(a, b, points).unwrap());
        check!(expected, |a, b| overlap_save(a, b, points).unwrap());
    }
}

fn check_circular(a: &[f64], b: &[f64], expected: &[f64]) {
    let period = expected.len();
    check!(expected, |a, b| circular_direct(a, b, period));
    check!(expected, |a, b| circular_dft(a, b, period));
    for method in METHODS {
        check!(expected, |a, b| method.circular(a, b, period));
    }
}

/// Small integers, whose sums of products are exact.
fn integers(rng: &mut fastrand::Rng, len: usize) -> Vec<f64> {
    (0..len).map(|_| f64::from(rng.i8(-3..=3))).collect()
}

fn for_random_pairs(seed: u64, mut test: impl FnMut(&mut fastrand::Rng, &[f64], &[f64])) {
    let mut rng = fastrand::Rng::with_seed(seed);
    for _ in 0..100 {
        let [a, b] = [(); 2].map(|()| {
            let most = rng.choice([4, 40, 200]).unwrap();
            let len = rng.usize(1..=most);
            integers(&mut rng, len)
        });
        test(&mut rng, &a, &b);
    }
}

/// The coefficients of the product of two polynomials, term by term.
fn product(a: &[f64], b: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; a.len() + b.len() - 1];
    for (i, a) in a.iter().enumerate() {
        b.iter().enumerate().for_each(|(j, b)| product[i + j] += a * b);
    }
    product
}

#[test]
fn worked_linear_examples_hold() {
    let expected = [1.0, 7.0 / 4.0, 9.0 / 4.0, 2.0, 9.0 / 8.0, 1.0 / 2.0, 1.0 / 8.0];
    check_linear(&[1.0, 1.0, 1.0, 0.5], &[1.0, 0.75, 0.5, 0.25], &expected);
    check_linear(&[1.0, 1.0], &[0.0, 1.0, 1.0], &[0.0, 1.0, 2.0, 1.0]);
}

#[test]
fn a_short_period_wraps_and_a_long_one_does_not() {
    check_circular(&[1.0, 1.0], &[0.0, 1.0, 1.0], &[1.0, 1.0, 2.0]);
    check_circular(&[1.0, 1.0], &[0.0, 1.0, 1.0], &[0.0, 1.0, 2.0, 1.0]);
    check_circular(&[1.0, 1.0], &[0.0, 1.0, 1.0], &[4.0]);
}

#[test]
fn six_ones_give_a_constant_or_a_triangle() {
    check_circular(&[1.0; 6], &[1.0; 6], &[6.0; 6]);
    check_circular(&[1.0; 6], &[1.0; 6], &[1, 2, 3, 4, 5, 6, 5, 4, 3, 2, 1, 0].map(f64::from));
}

#[test]
fn a_1024_point_section_gives_824_outputs_of_201_taps() {
    assert_eq!(section_outputs(201, 1024), Ok(824));
    let mut rng = fastrand::Rng::with_seed(1);
    for len in [823, 824, 825, 3 * 824] {
        let (a, b) = (integers(&mut rng, len), integers(&mut rng, 201));
        let expected = product(&a, &b);
        check!(expected, |a, b| overlap_add(a, b, 1024).unwrap());
        check!(expected, |a, b| overlap_save(a, b, 1024).unwrap());
    }
}

#[test]
fn lengths_4000_and_3000_give_6999() {
    let mut rng = fastrand::Rng::with_seed(2);
    let (a, b) = (integers(&mut rng, 4000), integers(&mut rng, 3000));
    let expected = product(&a, &b);
    assert_eq!(expected.len(), 6999);
    for method in METHODS {
        check!(expected, |a, b| method.linear(a, b));
    }
}

#[test]
fn convolution_multiplies_polynomials_in_either_order() {
    for_random_pairs(3, |_, a, b| {
        check_linear(a, b, &product(a, b));
        check_linear(b, a, &product(a, b));
    });
}

#[test]
fn circular_convolution_multiplies_by_the_circulant_matrix() {
    for_random_pairs(4, |rng, a, _| {
        let (n, x) = (a.len(), integers(rng, a.len()));
        let row = |i: usize| (0..n).map(|j| a[(i + n - j) % n] * x[j]).sum();
        let expected: Vec<f64> = (0..n).map(row).collect();
        check_circular(a, &x, &expected);
        check_circular(&x, a, &expected);
    });
}

#[test]
fn circular_equals_linear_folded_at_any_period() {
    for_random_pairs(5, |rng, a, b| {
        let (linear, period) = (product(a, b), rng.usize(1..a.len() + b.len() + 5));
        let alias = |n: usize| linear.iter().skip(n).step_by(period).sum();
        let expected: Vec<f64> = (0..period).map(alias).collect();
        assert_eq!(fold(&linear, period), expected);
        check_circular(a, b, &expected);
    });
}

#[test]
fn a_shifted_impulse_is_a_circular_delay() {
    for_random_pairs(6, |rng, a, _| {
        let delay = rng.usize(..3 * a.len());
        let impulse = [vec![0.0; delay], vec![1.0]].concat();
        let delayed = circular_delay(a, delay as isize);
        check_circular(a, &impulse, &delayed);
        assert_eq!(circular_delay(&delayed, -(delay as isize)), a);
    });
}

#[test]
fn a_long_filter_is_cut_into_sections_too() {
    for_random_pairs(7, |rng, a, b| {
        let step = rng.usize(1..300);
        let expected = product(a, b);
        check!(expected, |a, b| partitioned::in_steps(a, b, step));
    });
    let (a, b) = (vec![1.0; 400_000], vec![1.0; 300_000]);
    let trapezoid: Vec<f64> =
        (1..700_000).map(|n| n.min(700_000 - n).min(300_000).into()).collect();
    check!(trapezoid, |a, b| convolve(a, b));
}

#[test]
fn empty_input_gives_nothing_or_a_period_of_zeros() {
    for (a, b) in [(&[][..], &[1.0, 2.0][..]), (&[1.0, 2.0], &[]), (&[], &[])] {
        check_linear(a, b, &[]);
        check_circular(a, b, &[0.0; 3]);
    }
    check_circular(&[1.0, 2.0], &[3.0], &[]);
    assert!(circular_delay::<f32>(&[], isize::MIN).is_empty());
    assert!(fold(&[1.0], 0).is_empty());
}

#[test]
fn a_section_too_short_for_the_filter_is_an_error() {
    let error = overlap_add(&[1.0; 9], &[1.0; 5], 4).unwrap_err();
    assert_eq!(error.to_string(), "a 4-point section is too short for 5 taps; use 5 or more");
    assert_eq!(overlap_save(&[1.0; 9], &[1.0; 5], 4), Err(error));
    assert!(overlap_save::<f64>(&[], &[], 0).is_err());
}

#[test]
fn input_that_is_not_finite_spreads_without_a_panic() {
    for method in METHODS {
        assert!(method.linear(&[1.0, f64::NAN, 2.0], &[1.0, 1.0])[1].is_nan());
        assert!(!method.circular(&[f64::INFINITY; 4], &[1.0, 1.0], 3)[0].is_finite());
    }
}

#[test]
fn the_choice_follows_the_lengths() {
    assert_eq!(Method::fastest(16, 16), Method::Direct);
    assert_eq!(Method::fastest(3, 1_000_000), Method::Direct);
    assert_eq!(Method::fastest(96, 96), Method::Direct);
    assert_eq!(Method::fastest(128, 128), Method::Fft);
    assert_eq!(Method::fastest(1024, 1024), Method::Fft);
    assert_eq!(Method::fastest(1_000_000, 1000), Method::OverlapSave);
    assert_ne!(Method::fastest(usize::MAX, usize::MAX), Method::Direct);
}
