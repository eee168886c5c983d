//! The parts of the window.
//!
//! ```text
//!   header:  name, preset, meters, bypass
//!   browser │ stage: slots and views │ details
//!   deck:    Response ► Shape ► Space ► Tone ► Output
//! ```

pub mod browser;
pub mod deck;
mod details;
pub mod header;
pub mod overlays;
pub mod stage;

use overhall_reverb::response::Response;

use super::model::Source;

/// A response's name as the browser has it.
fn response_name(response: &Response) -> String {
    match Source::of(response) {
        Some(source @ Source::BuiltIn(_)) => source.name(),
        _ => response.name.clone(),
    }
}
