//! From recordings to an impulse response. Nothing here prints, writes a file or starts a thread.
//!
//! | the recording holds | use |
//! | --- | --- |
//! | a [`Sweep`], or any other known sound | [`capture`] |

#![forbid(unsafe_code)]

pub mod capture;
mod error;
mod recording;
pub mod sweep;

pub use error::{Cause, Error};
pub use recording::Recording;
pub use sweep::Sweep;

/// Hears how far a job has come, from 0 to 1, and answers whether it should go on.
#[derive(Clone, Copy)]
pub struct Progress<'a>(pub &'a dyn Fn(f32) -> bool);

impl Progress<'_> {
    pub const UNWATCHED: Self = Self(&|_| true);

    fn reach(self, share: f32) -> Result<(), Error> {
        if self.0(share) { Ok(()) } else { Err(Error::Cancelled) }
    }
}
