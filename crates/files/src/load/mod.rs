//! From files or bytes to a response. It is the only judge of what a file is.

mod choice;
mod decode;
mod described;
mod equaliser;
mod error;
mod filter_files;
mod join;
mod judge;
mod limits;
mod loaded;
mod open;
mod packed;
mod sharing;
mod sofa;
mod spaces;
#[cfg(test)]
mod tests;
mod zipped;

use overhall_reverb::response::{
    MAX_CHANNELS, MAX_RATE, MAX_SAMPLES, MAX_SECONDS, MIN_RATE, Partner, Reading, Response, Slots,
    Source, USUAL_RATE,
};

pub use choice::{Choice, Note, Options};
pub use equaliser::design;
pub use error::{Doubt, LoadError};
pub use judge::role::with_role;
pub use limits::validate;
pub use loaded::Loaded;
pub use open::{is_description, load, open, unpacked, with_choice};
pub use sharing::share;
pub use spaces::{built_in, find};
