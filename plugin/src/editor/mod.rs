//! The editor, for the plugin and for `overhall live`.
//!
//!   window ─► app ─► panels, plots, widgets      drawing
//!              └───► model ─► lanes              state; files and analysis on threads of its own
//!                      └────► link ─► a plugin host, or [`Standalone`]

mod app;
mod fonts;
mod hosted;
mod link;
mod model;
mod panels;
mod plots;
mod standalone;
#[cfg(test)]
mod tests;
mod theme;
mod widgets;
mod window;

pub use hosted::HostedEditor;
pub use standalone::Standalone;
