//! While audio runs, a VST3 host gives each value twice: to the controller now, and to the processor
//! with a later block. Only the second is heard, but the controller must show the first at once.

use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;
use overhall_preset::Parameter;

/// Positions that the controller has been given and no block has brought yet; NaN for none.
pub struct Promises([AtomicF32; Parameter::COUNT]);

impl Default for Promises {
    fn default() -> Self {
        Self(std::array::from_fn(|_| AtomicF32::new(f32::NAN)))
    }
}

impl Promises {
    pub fn make(&self, parameter: Parameter, position: f32) {
        self.0[parameter.index()].store(position.clamp(0.0, 1.0), Relaxed);
    }

    /// The parameter has had a value from a block, the editor or a state.
    pub fn forget(&self, parameter: Parameter) {
        self.make(parameter, f32::NAN);
    }

    pub fn get(&self, parameter: Parameter) -> Option<f32> {
        Some(self.0[parameter.index()].load(Relaxed)).filter(|position| !position.is_nan())
    }
}
