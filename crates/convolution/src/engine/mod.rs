//! The real-time engine: an inputs × outputs matrix of convolutions, at zero latency.
//!
//!   taps ─► [`Spectra`] (shared, constant) ─► [`Engine`] (the input's history)
//!
//! All work happens in [`Engine::process`], scheduled by a frame counter, so the output does not
//! depend on how the input is cut into blocks.

mod batch;
mod cascade;
mod head;
mod multiply;
mod partitions;
mod plan;
mod routing;
mod schedule;
mod stage;
#[cfg(test)]
mod tests;
mod tile;
mod transform;
mod transformed;

pub use plan::{MAX_BLOCK, Partitioning, Plan, StagePlan};
pub use routing::Path;

use crate::simd::{FlushDenormals, Kernel, Simd, Task};
use batch::BATCH_BLOCKS;
use routing::Routing;
use std::fmt;
use std::sync::Arc;
use transformed::{AnyTransformed, Transformed};

/// The grid, in frames, on which all work is scheduled.
const TICK: usize = 64;

/// Why a response could not be prepared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A [`Partitioning`] asked for this block.
    Block(usize),
    /// A [`Path`] lies outside the matrix.
    NoSuchChannel { input: usize, output: usize },
    /// This processor cannot run the kernel.
    Unavailable(Kernel),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Block(block) => write!(
                f,
                "a partition of {block} frames; it must be a power of two from {TICK} to {MAX_BLOCK}"
            ),
            Self::NoSuchChannel { input, output } => {
                write!(f, "the path from input {input} to output {output} is outside the matrix")
            }
            Self::Unavailable(kernel) => {
                write!(f, "this processor cannot run the {kernel:?} kernel")
            }
        }
    }
}

impl std::error::Error for Error {}

/// A response, partitioned and transformed. Clones share their memory.
#[derive(Clone)]
pub struct Spectra {
    transformed: Arc<dyn AnyTransformed>,
    plan: Plan,
    inputs: usize,
    outputs: usize,
}

impl Spectra {
    /// Prepares `paths` for real time, on the best kernel. An absent path is silent, and free.
    pub fn new(inputs: usize, outputs: usize, paths: &[Path]) -> Result<Self, Error> {
        Self::with(inputs, outputs, paths, Partitioning::Graded, Kernel::best())
    }

    /// Prepares `paths` with a chosen partitioning and kernel.
    pub fn with(
        inputs: usize,
        outputs: usize,
        paths: &[Path],
        partitioning: Partitioning,
        kernel: Kernel,
    ) -> Result<Self, Error> {
        if !Kernel::available().any(|available| available == kernel) {
            return Err(Error::Unavailable(kernel));
        }
        kernel.dispatch(Prepare { inputs, outputs, paths, partitioning })
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }
}

struct Prepare<'a> {
    inputs: usize,
    outputs: usize,
    paths: &'a [Path<'a>],
    partitioning: Partitioning,
}

impl Task for Prepare<'_> {
    type Output = Result<Spectra, Error>;

    fn run<S: Simd>(self, simd: S) -> Self::Output {
        let Self { inputs, outputs, paths, partitioning } = self;
        partitioning.check()?;
        let (routing, taps) = Routing::new(inputs, outputs, paths)?;
        let longest = taps.iter().map(|taps| taps.len()).max().unwrap_or(0);
        let paths_a_channel = 2.0 * paths.len() as f64 / (inputs + outputs).max(1) as f64;
        let plan = Plan::new(partitioning, longest, paths_a_channel);
        let _flush = FlushDenormals::new();
        let transformed = Arc::new(Transformed::new(simd, &plan, routing, &taps));
        Ok(Spectra { transformed, plan, inputs, outputs })
    }
}

/// A cascade or a batch, of any instruction set. It moves in steps that stay inside one of its
/// periods: `write` for each input, `compute`, `read` for each output, `advance`.
trait Stepper: Send {
    fn write(&mut self, input: usize, samples: &[f32]);
    fn compute(&mut self);
    fn read(&mut self, output: usize, samples: &mut [f32]);
    fn advance(&mut self, frames: usize);
    fn restart(&mut self, position: u64);
}

/// Convolves a stream with one [`Spectra`]. Only [`Engine::new`] allocates.
///
/// ```
/// use overhall_convolution::{Engine, Path, Spectra};
///
/// let echo = Path { input: 0, output: 0, taps: &[1.0, 0.0, 0.5] };
/// let mut engine = Engine::new(&Spectra::new(1, 1, &[echo])?);
/// let mut output = [[0.0; 4]];
/// engine.process(&[[1.0, 2.0, 0.0, 0.0]], &mut output, 4);
/// assert_eq!(output, [[1.0, 2.0, 0.5, 1.0]]);
/// # Ok::<(), overhall_convolution::Error>(())
/// ```
pub struct Engine {
    stepper: Box<dyn Stepper>,
    inputs: usize,
    outputs: usize,
    /// No step crosses a multiple of this.
    period: usize,
    granule: usize,
    largest_block: usize,
    position: u64,
}

impl Engine {
    pub fn new(spectra: &Spectra) -> Self {
        let largest_block = spectra.plan.largest_block();
        let (granule, period) = match spectra.plan.head() {
            0 => (largest_block, BATCH_BLOCKS * largest_block),
            _ => (1, TICK),
        };
        Self {
            stepper: Arc::clone(&spectra.transformed).start(),
            inputs: spectra.inputs,
            outputs: spectra.outputs,
            period,
            granule,
            largest_block,
            position: 0,
        }
    }

    /// Overwrites the first `frames` of each output. Input must be finite.
    ///
    /// # Panics
    ///
    /// If there are fewer channels than the matrix has, or one is shorter than `frames`.
    pub fn process(
        &mut self,
        inputs: &[impl AsRef<[f32]>],
        outputs: &mut [impl AsMut<[f32]>],
        frames: usize,
    ) {
        let _flush = FlushDenormals::new();
        let mut done = 0;
        while done < frames {
            let room = self.period - (self.position as usize & (self.period - 1));
            let step = room.min(frames - done);
            for (index, input) in inputs[..self.inputs].iter().enumerate() {
                self.stepper.write(index, &input.as_ref()[done..done + step]);
            }
            self.stepper.compute();
            for (index, output) in outputs[..self.outputs].iter_mut().enumerate() {
                self.stepper.read(index, &mut output.as_mut()[done..done + step]);
            }
            self.stepper.advance(step);
            self.position += step as u64;
            done += step;
            if step & (self.granule - 1) != 0 {
                self.reset();
            }
        }
    }

    /// What the frames of every call but the last must be a multiple of: 1, except with
    /// [`Partitioning::WholeBlocks`]. There a shorter call ends the stream, and resets the engine.
    pub fn granule(&self) -> usize {
        self.granule
    }

    /// Calls cost the least when their frames are a multiple of this.
    pub fn cheapest_frames(&self) -> usize {
        self.period
    }

    /// Forgets all input, without clearing the history's memory.
    pub fn reset(&mut self) {
        self.restart_from(0);
    }

    /// Forgets all input, and moves to the first frame from `position` on at which every stage
    /// begins a block. Once it has been fed a response's length of a stream from there, the engine
    /// sounds like one that heard the stream from its beginning.
    pub fn restart_from(&mut self, position: u64) {
        self.position = position.next_multiple_of(self.largest_block as u64);
        self.stepper.restart(self.position);
    }

    /// The number of the next frame.
    pub fn position(&self) -> u64 {
        self.position
    }
}

/// Zeros that have been written, so that the audio thread never takes their page faults.
fn silence<S: Simd>(simd: S, frames: usize) -> Vec<S::Vector> {
    let mut vectors = Vec::with_capacity(frames / S::LANES);
    vectors.resize(frames / S::LANES, std::hint::black_box(simd.splat(0.0)));
    vectors
}
