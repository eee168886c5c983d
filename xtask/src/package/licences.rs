//! The notices of every crate and font that is compiled into the plugin or the command.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use cargo_metadata::{MetadataCommand, Package};

use crate::workspace;

const INTRODUCTION: &str = "\
Overhall contains the Rust standard library (MIT OR Apache-2.0, copyright The Rust Project
Developers) and the crates and fonts below, all unmodified. The source of each is published as the
crate of that name and version, and in its repository. The licence texts follow the list.
";

const NOTICE_NAMES: [&str; 5] = ["licen", "unlicen", "copying", "copyright", "notice"];

/// `selection` is what cargo was told to build.
pub fn notices(selection: &[&str], targets: &[String]) -> Result<String> {
    let mut list = format!("{INTRODUCTION}\n");
    let mut users_by_text: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for package in shipped_packages(selection, targets)? {
        let name = format!("{} {}", package.name, package.version);
        writeln!(list, "{name}: {}", package.license.as_deref().unwrap_or("see its text"))?;
        for detail in package.authors.iter().chain(&package.repository) {
            writeln!(list, "    {detail}")?;
        }
        for text in texts(&package).with_context(|| format!("the licence of {name}"))? {
            let text = text.replace("\r\n", "\n").trim_matches('\n').to_owned();
            users_by_text.entry(text).or_default().insert(name.clone());
        }
    }
    let rule = "=".repeat(80);
    for (text, users) in users_by_text {
        let users = Vec::from_iter(users).join("\n");
        writeln!(list, "\n{rule}\n{users}\n{rule}\n\n{text}")?;
    }
    Ok(list)
}

fn shipped_packages(selection: &[&str], targets: &[String]) -> Result<Vec<Package>> {
    let mut tree = std::process::Command::new("cargo");
    tree.arg("tree").args(selection);
    tree.args(["--edges=normal,no-proc-macro", "--prefix=none", "--format={p} "]);
    let tree = workspace::output(tree.args(targets.iter().map(|name| format!("--target={name}"))))?;

    let platforms = targets.iter().map(|name| format!("--filter-platform={name}"));
    let mut packages =
        MetadataCommand::new().other_options(Vec::from_iter(platforms)).exec()?.packages;
    packages.retain(|package| {
        let entry = format!("{} v{} ", package.name, package.version);
        package.source.is_some() && tree.lines().any(|line| line.starts_with(&entry))
    });
    packages.sort_by(|a, b| (&a.name, &a.version).cmp(&(&b.name, &b.version)));
    Ok(packages)
}

/// The crate's own notices and those of its fonts. A crate that names its licence without bringing
/// the text gets the standard one.
fn texts(package: &Package) -> Result<Vec<String>> {
    let root = package.manifest_path.parent().context("no folder")?.as_std_path();
    let named_like = |path: &PathBuf, like: &dyn Fn(&str) -> bool| {
        like(&path.file_name().unwrap_or_default().to_string_lossy().to_lowercase())
    };
    let mut own = entries(root)?;
    own.retain(|path| named_like(path, &|name| NOTICE_NAMES.iter().any(|n| name.starts_with(n))));
    own.extend(package.license_file().map(PathBuf::from));
    let mut fonts = entries(&root.join("fonts"))?;
    fonts.retain(|path| named_like(path, &|name| name.ends_with(".txt")));

    let mut texts = Vec::new();
    if own.is_empty() {
        let words = package.license.iter().flat_map(|names| names.split([' ', '/', '(', ')']));
        texts.extend(words.filter_map(spdx::license_id).map(|id| id.text().to_owned()));
    }
    for path in own.into_iter().chain(fonts) {
        for file in if path.is_dir() { entries(&path)? } else { vec![path] } {
            texts.push(String::from_utf8_lossy(&fs::read(file)?).into_owned());
        }
    }
    ensure!(!texts.is_empty(), "there is no text for it");
    Ok(texts)
}

/// Nothing, if there is no such folder.
fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    fs::read_dir(folder).into_iter().flatten().map(|entry| Ok(entry?.path())).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn what_ships_is_listed_with_its_text_and_tools_are_not() {
        let targets = [crate::package::host_target().unwrap()];
        let notices = super::notices(crate::package::contents::EVERYTHING, &targets).unwrap();
        let lists = |name: &str| notices.lines().any(|line| line.starts_with(&format!("{name} ")));
        assert!(["nice-plug", "realfft", "symphonia", "cpal", "egui"].into_iter().all(lists));
        assert!(!["clack-host", "cargo_metadata", "overhall-reverb"].into_iter().any(lists));
        for text in ["Mozilla Public License", "ISC License", "UBUNTU FONT", "SIL OPEN FONT"] {
            assert!(notices.contains(text), "{text}");
        }
    }
}
