//! The bundles as they ship, in the test hosts and in pedalboard.

#[cfg(all(target_os = "linux", target_env = "gnu", target_arch = "x86_64"))]
mod audio_thread;
mod buses;
mod controls;
mod exactness;
mod first_release;
mod habits;
mod hard_hosts;
#[cfg(unix)]
mod limits;
mod loading;
#[cfg(target_os = "linux")]
mod lv2;
mod misuse;
mod offline;
mod presets;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod resources;
mod second_release;
mod sidechain;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod simulator;
mod state;
#[cfg(target_os = "linux")]
mod steinberg;
mod support;
mod tail;
