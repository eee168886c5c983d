//! Which inputs reach which outputs.

use super::Error;
use std::ops::Range;

/// The taps from one input to one output.
#[derive(Clone, Copy, Debug)]
pub struct Path<'a> {
    pub input: usize,
    pub output: usize,
    pub taps: &'a [f32],
}

/// Paths are numbered in the order of their outputs.
#[derive(Clone, Debug)]
pub(super) struct Routing {
    pub inputs: usize,
    /// The input of each path.
    pub sources: Vec<usize>,
    /// The paths of each output.
    pub arrivals: Vec<Range<usize>>,
}

impl Routing {
    /// Also gives the taps of each path.
    pub fn new<'a>(
        inputs: usize,
        outputs: usize,
        paths: &[Path<'a>],
    ) -> Result<(Self, Vec<&'a [f32]>), Error> {
        if let Some(stray) = paths.iter().find(|p| p.input >= inputs || p.output >= outputs) {
            return Err(Error::NoSuchChannel { input: stray.input, output: stray.output });
        }
        let mut paths = paths.to_vec();
        paths.sort_by_key(|path| (path.output, path.input));
        let first = |output| paths.partition_point(|path| path.output < output);
        let routing = Self {
            inputs,
            sources: paths.iter().map(|path| path.input).collect(),
            arrivals: (0..outputs).map(|output| first(output)..first(output + 1)).collect(),
        };
        Ok((routing, paths.iter().map(|path| path.taps).collect()))
    }

    #[inline(always)]
    pub fn outputs(&self) -> usize {
        self.arrivals.len()
    }

    #[inline(always)]
    pub fn paths(&self) -> usize {
        self.sources.len()
    }
}
