//! Puts the bundles into the user's own plugin folders, and takes them out again.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};

use crate::{bundle, lv2, tree};

pub fn install() -> Result<()> {
    let places = places()?;
    bundle::run()?;
    for (built, place) in places {
        replace(&built, &place)?;
        println!("Installed {}", place.display());
    }
    println!(
        "Rescan the plugins in your host. For the command: cargo install --locked --path host"
    );
    Ok(())
}

pub fn uninstall() -> Result<()> {
    for (_, place) in places()? {
        let outcome = if tree::remove(&place)? { "Removed" } else { "Not installed:" };
        println!("{outcome} {}", place.display());
    }
    Ok(())
}

/// Each bundle as it is built, and where it belongs.
fn places() -> Result<Vec<(PathBuf, PathBuf)>> {
    let (variable, [clap, vst3]) = match env::consts::OS {
        "windows" => ("LOCALAPPDATA", [r"Programs\Common\CLAP", r"Programs\Common\VST3"]),
        "macos" => ("HOME", ["Library/Audio/Plug-Ins/CLAP", "Library/Audio/Plug-Ins/VST3"]),
        _ => ("HOME", [".clap", ".vst3"]),
    };
    let base = env::var_os(variable).map(PathBuf::from).filter(|base| base.is_absolute());
    let base = base.with_context(|| format!("{variable} does not name the user's folder"))?;
    let lv2 = cfg!(target_os = "linux").then(|| (lv2::bundle(), ".lv2"));
    let all = [(bundle::clap(), clap), (bundle::vst3(), vst3)].into_iter().chain(lv2);
    Ok(Vec::from_iter(all.map(|(built, folder)| {
        let place = base.join(folder).join(built.file_name().unwrap_or_default());
        (built, place)
    })))
}

/// Copies beside the old bundle and then swaps. A copy that fails leaves the old one working, and
/// a host that has the old library mapped does not see its bytes change.
fn replace(built: &Path, place: &Path) -> Result<()> {
    let fresh = place.with_added_extension("new");
    tree::remove(&fresh)?;
    let replaced = tree::copy(built, &fresh).and_then(|()| {
        tree::remove(place).context("close every host that has Overhall loaded")?;
        fs::rename(&fresh, place).with_context(|| format!("cannot create {}", place.display()))
    });
    tree::remove(&fresh)?;
    replaced
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bundle_is_replaced_whole_or_not_at_all() {
        let folder = tempfile::tempdir().unwrap();
        let [old, new, missing, plugins] =
            ["old", "new", "missing", "plugins"].map(|name| folder.path().join(name));
        let place = plugins.join("Overhall.vst3");
        tree::write(&old.join("Contents/stale"), "old").unwrap();
        tree::write(&new.join("Contents/library"), "new").unwrap();

        replace(&old, &place).unwrap();
        assert!(replace(&missing, &place).is_err());
        assert_eq!(fs::read_to_string(place.join("Contents/stale")).unwrap(), "old");

        replace(&new, &place).unwrap();
        assert_eq!(fs::read_to_string(place.join("Contents/library")).unwrap(), "new");
        assert!(!place.join("Contents/stale").exists());

        assert!(tree::remove(&place).unwrap());
        assert!(!tree::remove(&place).unwrap());
        assert_eq!(fs::read_dir(plugins).unwrap().count(), 0);
    }

    #[cfg(unix)]
    #[test]
    fn what_a_link_points_to_is_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let [built, place] = ["built", "Overhall.vst3"].map(|name| folder.path().join(name));
        tree::write(&built.join("library"), "built").unwrap();
        std::os::unix::fs::symlink(&built, &place).unwrap();
        replace(&built, &place).unwrap();
        assert!(!place.is_symlink() && place.join("library").exists());
        assert!(built.join("library").exists());
    }
}
