//! What all instances remember for the user: the last folder and the favourites.

use std::env;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

/// Where the preferences and the user's presets live.
pub fn user_folder() -> PathBuf {
    let variable = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    if cfg!(target_os = "macos") {
        home().join("Library/Application Support/Overhall")
    } else if cfg!(windows) {
        variable("APPDATA").unwrap_or_else(home).join("Overhall")
    } else {
        variable("XDG_CONFIG_HOME").unwrap_or_else(|| home().join(".config")).join("overhall")
    }
}

pub fn home() -> PathBuf {
    env::home_dir().unwrap_or_else(env::temp_dir)
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    pub folder: Option<String>,
    /// Absolute paths, and the names of built-in spaces.
    pub favourites: Vec<String>,
    /// The size of `live`'s window. A plugin's is in its project.
    pub live_size: Option<(u32, u32)>,
}

impl Preferences {
    pub fn file(user_folder: &Path) -> PathBuf {
        user_folder.join("editor.json")
    }

    /// What the file holds, or the defaults if it cannot be read.
    pub fn peek(path: &Path) -> Self {
        serde_json::from_slice(&fs::read(path).unwrap_or_default()).unwrap_or_default()
    }

    /// Applies `change` to what the file holds now, since another instance may have written it.
    pub fn update(path: &Path, change: impl FnOnce(&mut Self)) -> Result<Self, String> {
        let named = |error: std::io::Error| format!("{}: {error}", path.display());
        let before = match fs::read(path).map(|bytes| serde_json::from_slice::<Self>(&bytes)) {
            Ok(Ok(preferences)) => preferences,
            Ok(Err(error)) => {
                let kept = path.with_extension("damaged");
                fs::rename(path, &kept).map_err(named)?;
                return Err(format!("{}: {error}; kept as {}", path.display(), kept.display()));
            }
            Err(error) if error.kind() == ErrorKind::NotFound => Self::default(),
            Err(error) => return Err(named(error)),
        };
        let mut after = before.clone();
        change(&mut after);
        if after != before {
            path.parent().map_or(Ok(()), fs::create_dir_all).map_err(named)?;
            let json = serde_json::to_vec_pretty(&after).map_err(|error| named(error.into()))?;
            overhall_audio_file::write_atomically(path, &json).map_err(|e| e.to_string())?;
        }
        Ok(after)
    }
}
