//! Audio that waits, as floats in a file without a name, until its level is known.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use super::wav::pack_floats;
use crate::Sample;
use crate::error::Cause;

pub struct Spool {
    file: File,
    samples: u64,
    bytes: Vec<u8>,
    pub peak: f64,
}

impl Spool {
    pub fn new(folder: &Path) -> io::Result<Self> {
        Ok(Self { file: tempfile::tempfile_in(folder)?, samples: 0, bytes: Vec::new(), peak: 0.0 })
    }

    pub fn push<S: Sample>(&mut self, channels: &[&[S]]) -> io::Result<()> {
        self.peak = self.peak.max(peak(channels));
        self.samples += (channels.len() * channels[0].len()) as u64;
        pack_floats(channels, &mut self.bytes);
        self.file.write_all(&self.bytes)
    }

    /// Gives it all back, interleaved, `step` samples at a time.
    pub fn replay(
        mut self,
        step: usize,
        mut take: impl FnMut(&mut [f32]) -> Result<(), Cause>,
    ) -> Result<(), Cause> {
        self.file.rewind()?;
        let mut samples = Vec::new();
        for start in (0..self.samples).step_by(step) {
            self.bytes.resize(4 * (self.samples - start).min(step as u64) as usize, 0);
            self.file.read_exact(&mut self.bytes)?;
            samples.clear();
            samples.extend(self.bytes.as_chunks().0.iter().map(|&it| f32::from_le_bytes(it)));
            take(&mut samples)?;
        }
        Ok(())
    }
}

pub fn peak<S: Sample>(channels: &[impl AsRef<[S]>]) -> f64 {
    // Without its sign a float's bits sort as it does, and integers vectorise.
    let rank = |sample: &S| sample.as_f32().abs().to_bits();
    let each = channels.iter().filter_map(|channel| channel.as_ref().iter().map(rank).max());
    f32::from_bits(each.max().unwrap_or(0)).into()
}
