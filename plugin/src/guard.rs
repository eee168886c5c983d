//! A panic that crossed into the host would end its process.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// Gives `failure` if `call` panics.
#[inline]
pub fn guarded<T>(failure: T, call: impl FnOnce() -> T) -> T {
    catch_unwind(AssertUnwindSafe(call)).unwrap_or(failure)
}
