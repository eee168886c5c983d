//! Where a user's own files are kept.

use std::env;
use std::path::{Path, PathBuf};

use etcetera::BaseStrategy;
use etcetera::base_strategy::choose_native_strategy;

/// Where the user's presets are, in [`user_folder`].
pub fn preset_folder(user_folder: &Path) -> PathBuf {
    user_folder.join("presets")
}

/// Where the preferences and the user's presets live.
pub fn user_folder() -> PathBuf {
    match choose_native_strategy() {
        // The configuration folder of macOS is for property lists only.
        Ok(folders) if cfg!(target_os = "macos") => folders.data_dir().join("Overhall"),
        Ok(folders) if cfg!(windows) => folders.config_dir().join("Overhall"),
        Ok(folders) => folders.config_dir().join("overhall"),
        Err(_) => env::temp_dir().join("overhall"),
    }
}
