//! One transform of each size for the whole process. Its roots are as large as a block's spectrum,
//! and with one copy they stay in the cache however many engines run.

use super::order::{Action, Step, depth_first};
use super::passes::{Passes, Window};
use super::roots::Roots;
use super::tile::Quad;
use crate::simd::{Simd, kernel};
use std::any::{Any, TypeId};
use std::sync::{Arc, Mutex, PoisonError, Weak};

/// The instruction set and the block, and the transform for them.
type Entry = ((TypeId, usize), Weak<dyn Any + Send + Sync>);

static IN_USE: Mutex<Vec<Entry>> = Mutex::new(Vec::new());

pub(crate) struct Fft<S: Simd> {
    simd: S,
    roots: Roots<S>,
    pub steps: Vec<Step>,
}

impl<S: Simd> Fft<S> {
    pub fn shared(simd: S, block: usize) -> Arc<Self> {
        let key = (TypeId::of::<S>(), block);
        let mut in_use = IN_USE.lock().unwrap_or_else(PoisonError::into_inner);
        let found = in_use.iter().filter(|entry| entry.0 == key).find_map(|e| e.1.upgrade());
        let fft = found.unwrap_or_else(|| {
            let roots = Roots::new(simd, block);
            let steps = depth_first(roots.lanes.len());
            let fft: Arc<dyn Any + Send + Sync> = Arc::new(Self { simd, roots, steps });
            in_use.push((key, Arc::downgrade(&fft)));
            fft
        });
        fft.downcast().expect("the key holds the type")
    }

    #[inline(always)]
    pub fn passes(&self) -> Passes<'_, S> {
        Passes::new(self.simd, &self.roots)
    }

    /// The whole transform.
    pub fn forward(&self, window: Window, quads: &mut [Quad<S>]) {
        let (simd, passes, steps) = (self.simd, self.passes(), &self.steps);
        kernel!(simd, {
            for step in steps {
                match (step.action, step.span()) {
                    (Action::Enter, span) => passes.enter(window, quads, span),
                    (Action::Forward { order }, span) => passes.pass::<true>(order, quads, span),
                    (Action::Bins, span) => {
                        passes.end_forward(span.start, &mut quads[span], |quad, bins| *quad = bins)
                    }
                    (Action::Inverse { .. } | Action::Leave, _) => {}
                }
            }
        });
    }

    /// The whole inverse transform, which uses up `quads`.
    pub fn inverse(&self, quads: &mut [Quad<S>], block: &mut [f32]) {
        let (simd, passes, steps) = (self.simd, self.passes(), &self.steps);
        kernel!(simd, {
            for step in steps {
                match (step.action, step.span()) {
                    (Action::Enter | Action::Forward { .. }, _) => {}
                    (Action::Bins, span) => passes.begin_inverse(span.start, &mut quads[span]),
                    (Action::Inverse { order }, span) => passes.pass::<false>(order, quads, span),
                    (Action::Leave, span) => passes.leave(quads, block, span),
                }
            }
        });
    }
}

impl<S: Simd> Drop for Fft<S> {
    /// Leaves nothing allocated after the last one, for a library that is about to be unloaded.
    fn drop(&mut self) {
        let mut in_use = IN_USE.lock().unwrap_or_else(PoisonError::into_inner);
        in_use.retain(|entry| entry.1.strong_count() > 0);
        in_use.shrink_to_fit();
    }
}
