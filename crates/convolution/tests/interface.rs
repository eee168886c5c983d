//! A program that uses every public item. It must keep compiling and passing as it stands.

use std::fmt::Debug;

use overhall_convolution::methods::{
    Method, Sample, SectionTooShort, circular_delay, circular_dft, circular_direct, convolve,
    direct, fft, fold, forget_plans, overlap_add, overlap_save, section_outputs,
};
use overhall_convolution::{
    Engine, Error, Kernel, MAX_BLOCK, Partitioning, Path, Plan, Spectra, StagePlan,
};

fn whole<T: Sample + Into<f64>>(samples: Vec<T>) -> Vec<i32> {
    samples.into_iter().map(|sample| sample.into().round() as i32).collect()
}

fn run_the_methods<T: Sample + Into<f64>>(a: [T; 3], b: [T; 2]) -> Result<(), SectionTooShort> {
    let sections = [overlap_add(&a, &b, 3)?, overlap_save(&a, &b, 3)?];
    for linear in [convolve(&a, &b), direct(&a, &b), fft(&a, &b)].into_iter().chain(sections) {
        assert_eq!(whole(linear), [1, 1, 1, -3]);
    }
    for method in [Method::Direct, Method::Fft, Method::OverlapAdd, Method::OverlapSave] {
        assert_eq!(whole(method.linear(&a, &b)), [1, 1, 1, -3]);
        assert_eq!(whole(method.circular(&a, &b, 3)), [-2, 1, 1]);
    }
    assert_eq!(whole(circular_direct(&a, &b, 3)), [-2, 1, 1]);
    assert_eq!(whole(circular_dft(&a, &b, 3)), [-2, 1, 1]);
    assert_eq!(whole(fold(&a, 2)), [4, 2]);
    assert_eq!(whole(circular_delay(&a, -1)), [2, 3, 1]);
    Ok(())
}

#[test]
fn the_methods_work_in_both_precisions() {
    run_the_methods([1.0_f32, 2.0, 3.0], [1.0, -1.0]).unwrap();
    forget_plans();
    run_the_methods([1.0_f64, 2.0, 3.0], [1.0, -1.0]).unwrap();
    assert_eq!(Method::fastest(3, 2), Method::Direct);
    assert_eq!(section_outputs(201, 1024), Ok(824));
    assert!(section_outputs(201, 200).unwrap_err().to_string().contains("201"));
}

/// The first and the last of 1000 taps.
fn echo() -> Vec<f32> {
    let mut taps = vec![0.0; 1000];
    (taps[0], taps[999]) = (1.0, 2.0);
    taps
}

fn answer_to_an_impulse(engine: &mut Engine, frames: usize) -> Vec<i32> {
    let (mut input, mut output) = (vec![0.0; frames], [vec![9.0; frames], vec![9.0; frames]]);
    input[0] = 1.0;
    engine.process(&[input], &mut output, frames);
    let [silent, sounding] = output;
    assert_eq!(silent, vec![0.0; frames]);
    whole(sounding)
}

#[test]
fn every_partitioning_convolves_on_every_kernel() -> Result<(), Error> {
    let taps = echo();
    let paths = [Path { input: 0, output: 1, taps: &taps }];
    let partitionings = [
        Partitioning::Graded,
        Partitioning::Uniform(128),
        Partitioning::WholeBlocks(Some(128)),
        Partitioning::WholeBlocks(None),
    ];
    for kernel in Kernel::available() {
        for partitioning in partitionings {
            partitioning.check()?;
            let mut engine = Engine::new(&Spectra::with(1, 2, &paths, partitioning, kernel)?);
            assert_eq!(answer_to_an_impulse(&mut engine, 1000), whole(echo()));
            assert_eq!(engine.cheapest_frames() % engine.granule(), 0);
        }
    }
    assert_eq!(Kernel::available().next(), Some(Kernel::best()));
    assert_eq!(Partitioning::default(), Partitioning::Graded);
    Ok(())
}

#[test]
fn an_engine_counts_frames_and_restarts() -> Result<(), Error> {
    let taps = echo();
    let spectra = Spectra::new(1, 2, &[Path { input: 0, output: 1, taps: &taps }])?;
    let mut engine = Engine::new(&spectra.clone());
    answer_to_an_impulse(&mut engine, 10);
    assert_eq!((engine.position(), engine.granule(), engine.cheapest_frames()), (10, 1, 64));
    engine.restart_from(1);
    assert_eq!(engine.position(), spectra.plan().largest_block() as u64);
    engine.reset();
    assert_eq!(engine.position(), 0);
    assert_eq!(answer_to_an_impulse(&mut engine, 1000), whole(echo()));
    Ok(())
}

#[test]
#[should_panic = "reset the engine first"]
fn a_stream_of_whole_blocks_cannot_go_on_after_a_short_call() {
    let (taps, partitioning) = (echo(), Partitioning::WholeBlocks(Some(128)));
    let paths = [Path { input: 0, output: 1, taps: &taps }];
    let spectra = Spectra::with(1, 2, &paths, partitioning, Kernel::Portable).unwrap();
    let mut engine = Engine::new(&spectra);
    answer_to_an_impulse(&mut engine, 130);
    assert_eq!((engine.granule(), engine.position()), (128, 130));
    answer_to_an_impulse(&mut engine, 128);
}

#[test]
fn a_plan_can_be_read() -> Result<(), Error> {
    let taps = echo();
    let paths = [Path { input: 0, output: 0, taps: &taps }];
    let spectra = Spectra::with(1, 1, &paths, Partitioning::Uniform(128), Kernel::best())?;
    let plan: Plan = spectra.plan().clone();
    let stage @ StagePlan { block, partitions, .. } = plan.stages()[0];
    assert_eq!((plan.head(), block, partitions, stage.first_tap()), (128, 128, 7, 128));
    assert_eq!(&plan, spectra.plan());
    Ok(())
}

#[test]
fn errors_carry_the_offending_value() {
    assert_eq!(Partitioning::Uniform(2 * MAX_BLOCK).check(), Err(Error::Block(131_072)));
    let stray = Spectra::new(1, 1, &[Path { input: 3, output: 0, taps: &[] }]);
    assert_eq!(stray.err(), Some(Error::NoSuchChannel { input: 3, output: 0 }));
    let kernels = [Kernel::Avx512, Kernel::Avx2, Kernel::Neon, Kernel::Portable];
    let foreign = kernels.into_iter().find(|kernel| Kernel::available().all(|k| k != *kernel));
    let foreign = foreign.expect("no processor has both NEON and AVX2");
    let refused = Spectra::with(1, 1, &[], Partitioning::Graded, foreign);
    assert_eq!(refused.err(), Some(Error::Unavailable(foreign)));
}

/// These hold if they compile.
const _TRAITS: fn() = || {
    fn plain<T: Copy + Debug + Eq + Send + Sync + Unpin>() {}
    fn error<T: std::error::Error + Copy + Eq + Send + Sync + 'static>() {}
    fn shared<T: Clone + Send + Sync + 'static>() {}
    fn movable<T: Send + 'static>() {}
    fn borrowed<T: Copy + Debug + Send + Sync>() {}
    let _ = (plain::<Kernel>, plain::<Method>, plain::<Partitioning>, plain::<StagePlan>);
    let _ = (error::<Error>, error::<SectionTooShort>, shared::<Spectra>, shared::<Plan>);
    let _ = (movable::<Engine>, borrowed::<Path>);
};
