//! The two ways in which a control moves: a number follows a [`Ramp`], and a choice between two
//! signals a [`Crossfade`]. Both count frames, so a value depends only on the frames since the change.

use super::sample::quarter_sine;

/// How long a gain or a filter takes to reach a new value.
pub const RAMP_S: f64 = 0.02;

pub const CROSSFADE_S: f64 = 0.03;

#[derive(Clone, Copy, PartialEq)]
pub enum Pacing {
    /// For the first controls after a reset.
    AtOnce,
    Smooth,
}

/// `N` numbers that move together, in a straight line from wherever they are.
pub struct Ramp<const N: usize> {
    target: [f64; N],
    step: [f64; N],
    left: u32,
    length: u32,
}

impl<const N: usize> Ramp<N> {
    pub fn new(value: [f64; N], frames: f64) -> Self {
        Self { target: value, step: [0.0; N], left: 0, length: (frames.round() as u32).max(1) }
    }

    pub fn set(&mut self, target: [f64; N], pacing: Pacing) {
        if pacing == Pacing::AtOnce {
            (self.target, self.left) = (target, 0);
        } else if target != self.target {
            let now = self.before_target(self.left);
            self.step = std::array::from_fn(|i| (target[i] - now[i]) / f64::from(self.length));
            (self.target, self.left) = (target, self.length);
        }
    }

    pub fn target(&self) -> [f64; N] {
        self.target
    }

    /// The value, unless it is moving.
    #[inline]
    pub fn at_rest(&self) -> Option<[f64; N]> {
        (self.left == 0).then_some(self.target)
    }

    /// The value at a frame of the current piece. It moves at the very first frame of a change.
    #[inline]
    pub fn at(&self, frame: usize) -> [f64; N] {
        self.before_target(self.left.saturating_sub(frame as u32 + 1))
    }

    #[inline]
    pub fn advance(&mut self, frames: usize) {
        self.left = (self.left as usize).saturating_sub(frames) as u32;
    }

    pub fn next_event(&self) -> Option<usize> {
        (self.left > 0).then_some(self.left as usize)
    }

    #[inline]
    fn before_target(&self, frames: u32) -> [f64; N] {
        std::array::from_fn(|i| self.target[i] - self.step[i] * f64::from(frames))
    }
}

/// A raised-cosine fade from one source to another. It always runs to its end, and the latest of
/// the wishes that came meanwhile is served next.
pub struct Crossfade<T> {
    pub from: T,
    pub to: T,
    wanted: T,
    /// Above `length`, the fade is waiting for its new source to be ready.
    left: usize,
    length: usize,
}

impl<T: Copy + PartialEq> Crossfade<T> {
    pub fn new(source: T, rate: f64) -> Self {
        let length = ((CROSSFADE_S * rate).round() as usize).max(1);
        Self { from: source, to: source, wanted: source, left: 0, length }
    }

    pub fn set(&mut self, source: T, pacing: Pacing) {
        self.wanted = source;
        if pacing == Pacing::AtOnce {
            (self.from, self.to, self.left) = (source, source, 0);
        }
    }

    /// Starts a fade if one is due, after the frames that `wait` asks for.
    pub fn next_event(&mut self, wait: impl FnOnce(T) -> usize) -> Option<usize> {
        if self.left == 0 && self.wanted != self.to {
            self.to = self.wanted;
            self.left = self.length + wait(self.to);
        }
        let waiting = self.left > self.length;
        (self.left > 0).then(|| if waiting { self.left - self.length } else { self.left })
    }

    /// Whether the current piece needs both sources, rather than `from` alone.
    #[inline]
    pub fn is_fading(&self) -> bool {
        (1..=self.length).contains(&self.left)
    }

    /// The share of `to` at a frame of the current piece, while fading.
    #[inline]
    pub fn share(&self, frame: usize) -> f32 {
        let left = (self.left - frame) as i32 as f32 - 0.5;
        0.5 + 0.5 * quarter_sine(1.0 - left * (2.0 / self.length as f32))
    }

    #[inline]
    pub fn advance(&mut self, frames: usize) {
        self.left = self.left.saturating_sub(frames);
        if self.left == 0 {
            self.from = self.to;
        }
    }
}
