//! What a preset holds, and what one load hands over.

use crate::response::Slots;
use crate::settings::{Combine, Setting, Settings};

/// The responses, and every setting.
#[derive(Clone, Debug)]
pub struct Sound {
    pub slots: Slots,
    pub settings: Settings,
}

impl Slots {
    /// Mix and Normalize, as the responses' roles ask for them. Mix goes by A, or in series by the
    /// wetter of the two. Normalize serves both, so it is off only if both keep their gain.
    /// A response that a crossover ignores has no say.
    pub fn role_defaults(&self, combine: Combine) -> [(Setting, f32); 2] {
        let Self { a, b } = &self.safe_with_a_crossover(combine);
        let (of_a, of_b) = (a.role.defaults(), b.as_ref().unwrap_or(a).role.defaults());
        std::array::from_fn(|at| match (of_a[at], of_b[at].1) {
            ((Setting::Mix, a), b) if combine == Combine::Series => (Setting::Mix, a.max(b)),
            ((setting, a), b) if setting == Setting::Mix || a == b => (setting, a),
            ((setting, _), _) => (setting, setting.spec().default),
        })
    }
}
