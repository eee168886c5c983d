//! The engine as its callers see it.

use super::processor::Processor;
use super::sizes::{BATCH_BLOCKS, TICK};
use super::spectra::Spectra;
use crate::simd::FlushDenormals;
use std::fmt;

/// Convolves a stream with one [`Spectra`], in calls of any length. Only [`Engine::new`] allocates.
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
///
/// Spectra of [`WholeBlocks`](crate::Partitioning::WholeBlocks) belong in a
/// [`BlockEngine`](crate::BlockEngine), whose calls cannot end inside a block.
pub struct Engine {
    processor: Box<dyn Processor>,
    position: u64,
    granule: usize,
    largest_block: usize,
    inputs: usize,
    outputs: usize,
}

impl Engine {
    /// An engine that has heard nothing.
    pub fn new(spectra: &Spectra) -> Self {
        let largest_block = spectra.plan().largest_block();
        Self {
            processor: spectra.start(),
            position: 0,
            granule: if spectra.plan().head() == 0 { largest_block } else { 1 },
            largest_block,
            inputs: spectra.inputs(),
            outputs: spectra.outputs(),
        }
    }

    /// Overwrites the first `frames` of each output. Input must be finite.
    ///
    /// # Panics
    ///
    /// If there are fewer channels than the matrix has, or one is shorter than `frames`. Also if an
    /// earlier call was no multiple of [`granule`](Self::granule), and there was no reset since.
    pub fn process(
        &mut self,
        inputs: &[impl AsRef<[f32]>],
        outputs: &mut [impl AsMut<[f32]>],
        frames: usize,
    ) {
        if frames == 0 {
            return;
        }
        assert!(
            self.position & (self.granule as u64 - 1) == 0,
            "a call that ends inside a whole block is the stream's last; reset the engine first"
        );
        let _flush = FlushDenormals::new();
        self.processor.process(&mut (inputs, outputs), frames);
        self.position += frames as u64;
    }

    /// Forgets all input, without clearing the history's memory.
    pub fn reset(&mut self) {
        self.restart_from(0);
    }

    /// The number of input channels.
    pub fn inputs(&self) -> usize {
        self.inputs
    }

    /// The number of output channels.
    pub fn outputs(&self) -> usize {
        self.outputs
    }

    /// The number of the next frame, counted from the last reset.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// What the frames of every call but the last must be a multiple of. It is 1 except for
    /// [`WholeBlocks`](crate::Partitioning::WholeBlocks).
    pub fn granule(&self) -> usize {
        self.granule
    }

    /// Calls cost the least when their frames are a multiple of this.
    pub fn cheapest_frames(&self) -> usize {
        if self.granule == 1 { TICK } else { BATCH_BLOCKS * self.granule }
    }

    /// Forgets all input, and moves to the first frame from `position` on at which every stage
    /// begins a block. Once it has been fed a response's length of a stream from there, the engine
    /// sounds like one that heard the stream from its beginning.
    pub fn restart_from(&mut self, position: u64) {
        self.position = position.next_multiple_of(self.largest_block as u64);
        self.processor.restart(self.position);
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Engine")
            .field("inputs", &self.inputs)
            .field("outputs", &self.outputs)
            .field("position", &self.position)
            .finish_non_exhaustive()
    }
}
