//! From files or bytes to a response. It is the only judge of what a file is.

mod choice;
mod decode;
mod described;
mod direction;
mod error;
mod headphones;
mod hint;
mod join;
mod limits;
mod loaded;
mod open;
mod packed;
mod recognise;
mod role;
mod sharing;
#[cfg(test)]
mod tests;

use overhall_reverb::response::{
    MAX_CHANNELS, MAX_RATE, MAX_SAMPLES, MAX_SECONDS, MIN_RATE, Partner, Reading, Response, Slots,
    USUAL_RATE,
};

pub use choice::{Choice, Note, Options};
pub use error::LoadError;
pub use limits::validate;
pub use loaded::Loaded;
pub use open::{built_in, find, load, open, unpacked, with_choice};
pub use role::role_of;
pub use sharing::share;
