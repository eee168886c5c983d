//! Everything that the editor knows and can do, without any drawing.
//!
//! ```text
//! polling ─► state ─► sound, browse, make, save, plots ─► jobs
//! ```
//!
//! [`state::Model`] holds the parts, and the five groups add its actions. Nothing here
//! reads a file or walks through samples on the calling thread. Such work goes to a
//! [`jobs::JobQueue`], and polling collects what it gave.

pub mod browse;
pub mod file_request;
pub mod jobs;
pub mod live;
pub mod make;
pub mod names;
pub mod notices;
pub mod plots;
mod polling;
pub mod preferences;
pub mod save;
pub mod selection;
pub mod sound;
pub mod state;
pub mod zoom;
