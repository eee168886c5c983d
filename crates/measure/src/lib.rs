//! From recordings to an impulse response. Nothing here prints, writes a file or starts a thread.
//!
//! | the recording holds | use |
//! | --- | --- |
//! | a [`Sweep`], or any other known sound | [`capture`] |
//! | nothing yet, but a speaker and a microphone are connected | [`guided`] |
//! | speech or a clap in a room | [`room`] |
//! | a tone to copy | [`tone`] |

#![forbid(unsafe_code)]

pub mod capture;
mod correlation;
mod curve;
mod error;
pub mod guided;
mod recording;
pub mod room;
pub mod sweep;
pub mod tone;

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

/// Of a ratio of powers.
fn db(power: f64) -> f64 {
    10.0 * power.log10()
}

fn from_db(level_db: f64) -> f64 {
    10f64.powf(level_db / 10.0)
}
