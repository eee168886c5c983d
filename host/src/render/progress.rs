//! One bar for the whole run, drawn only on a terminal.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const STEPS_PER_FILE: u64 = 1000;

pub struct Progress(ProgressBar);

/// One file's part of the bar. It is complete when dropped, however the file fared.
pub struct Share<'a> {
    bar: &'a ProgressBar,
    frames: u64,
    steps: u64,
}

impl Progress {
    pub fn new(files: usize) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {eta} left");
        let bar = ProgressBar::new(files as u64 * STEPS_PER_FILE)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_finish(ProgressFinish::AndClear);
        Self(bar)
    }

    pub fn share(&self) -> Share<'_> {
        Share { bar: &self.0, frames: 0, steps: 0 }
    }

    /// Takes the bar off the screen while `print` runs.
    pub fn pause<T>(&self, print: impl FnOnce() -> T) -> T {
        self.0.suspend(print)
    }
}

impl Share<'_> {
    pub fn advance(&mut self, frames: usize, of: Option<u64>) {
        self.frames += frames as u64;
        let steps = (self.frames * STEPS_PER_FILE).checked_div(of.unwrap_or(0)).unwrap_or(0);
        self.move_to(steps.min(STEPS_PER_FILE));
    }

    fn move_to(&mut self, steps: u64) {
        self.bar.inc(steps - std::mem::replace(&mut self.steps, steps));
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        self.move_to(STEPS_PER_FILE);
    }
}
