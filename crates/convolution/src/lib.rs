//! Convolution: the textbook methods, and a zero-latency real-time engine.
//!
//! | to convolve | use |
//! | --- | --- |
//! | two whole sequences | [`methods::convolve`], or a method of your choice from [`methods`] |
//! | a stream, on an audio thread | [`Engine`] |
//! | a file, as fast as possible | [`BlockEngine`] |
//!
//! # Two sequences
//!
//! ```
//! use overhall_convolution::methods::convolve;
//!
//! assert_eq!(convolve(&[1.0, 2.0, 3.0], &[1.0, -1.0]), [1.0, 1.0, 1.0, -3.0]);
//! ```
//!
//! # A stream
//!
//! An impulse response is a matrix of [`Path`]s, each with the taps from one input to one output.
//! [`Spectra`] holds it transformed, and an [`Engine`] holds what one stream has played so far.
//!
//! ```text
//! any thread     paths ─► Spectra ─► Engine::new      these allocate
//! audio thread   input ─► Engine::process ─► output   this never allocates, locks or waits
//! ```
//!
//! ```
//! use overhall_convolution::{Engine, Path, Spectra};
//!
//! // Mono to stereo: the input itself on the left, and an echo one second later on the right.
//! let mut echo = vec![0.0; 48_001];
//! echo[48_000] = 0.5;
//! let paths = [
//!     Path { input: 0, output: 0, taps: &[1.0] },
//!     Path { input: 0, output: 1, taps: &echo },
//! ];
//! let spectra = Spectra::new(1, 2, &paths)?;
//! let mut engine = Engine::new(&spectra);
//!
//! // Calls may have any length, and the output is never late.
//! let (mut input, mut output) = ([[0.0; 480]], [[0.0; 480]; 2]);
//! input[0][0] = 1.0;
//! engine.process(&input, &mut output, 480);
//! assert_eq!(output[0][0], 1.0);
//!
//! input[0][0] = 0.0;
//! for _ in 0..100 {
//!     engine.process(&input, &mut output, 480);
//! }
//! assert!((output[1][0] - 0.5).abs() < 1e-6);
//! # Ok::<(), overhall_convolution::Error>(())
//! ```
//!
//! Any number of engines can share one `Spectra`. An engine keeps its response for life: to change
//! the response, prepare a second engine on another thread, and fade from one to the other.
//!
//! # How there is no latency
//!
//! An FFT makes convolution cheap, but must wait for a whole block. So the first taps are summed
//! directly, and later taps go to *stages* of ever larger blocks. Each stage begins late enough in
//! the response to gather its block, and to spread its work over the next. All calls therefore cost
//! about the same, and no other thread is needed.
//!
//! ```text
//! taps   0      64        1024         8192
//!        │ head │ 15 × 64 │ 14 × 512   │ 22 × 4096
//! ```
//!
//! # Choosing a partitioning
//!
//! | [`Partitioning`] | for | the same bits |
//! | --- | --- | --- |
//! | `Graded`, the default | calls of any length | however the calls are cut |
//! | `Adaptive(frames)` | a host whose buffer size is known; the cheapest in real time | for the same calls |
//! | `Uniform(block)` | comparing with the classic convolver | however the calls are cut |
//! | `WholeBlocks(block)` | files, through a [`BlockEngine`] | for the same calls |
//!
//! ```
//! use overhall_convolution::{Engine, Kernel, Partitioning, Path, Spectra};
//!
//! let taps = vec![0.001; 10_000];
//! let paths = [0, 1].map(|channel| Path { input: channel, output: channel, taps: &taps });
//! let spectra = Spectra::with(2, 2, &paths, Partitioning::Adaptive(256), Kernel::best())?;
//! assert!(spectra.plan().stages().iter().any(|stage| stage.block == 256));
//!
//! let (mut engine, mut output) = (Engine::new(&spectra), [[0.0; 256]; 2]);
//! engine.process(&[[1.0; 256]; 2], &mut output, 256);
//! engine.process(&[[1.0; 256]; 2], &mut output, 44); // Shorter calls are still right.
//! assert!((output[0][43] - 0.3).abs() < 1e-5);
//! # Ok::<(), overhall_convolution::Error>(())
//! ```
//!
//! Each differs from a convolution in `f64` by less than -120 dB. The [`Kernel`], which is the
//! instruction set, is chosen at run time.
//!
//! # Around the engine
//!
//! Three tools of the engine also serve a signal path that has no `unsafe` of its own: [`vectorized`]
//! compiles a loop for wider vectors, [`prefetch`] asks for memory early, and [`map_pages`] keeps page
//! faults off the audio thread.

pub mod methods;

mod engine;
mod fft;
mod simd;

pub use engine::{
    BlockEngine, Engine, Error, MAX_BLOCK, Partitioning, Path, Plan, Spectra, StagePlan,
};
pub use simd::{Kernel, map_pages, prefetch, vectorized};
