//! The `overhall` command, run as a user runs it.

mod batch;
mod buses;
mod capture;
mod convolve;
mod export;
mod failures;
mod fill;
mod flags;
mod guide;
mod info;
mod labels;
mod library;
mod live;
mod matching;
mod matrices;
mod meaning;
mod names;
mod pairs;
mod pipes;
mod play;
mod presets;
mod render;
mod responses;
mod rooms;
mod signals;
#[cfg(target_os = "linux")]
mod sofa;
mod support;
mod takes;
mod timeline;
