//! From a fresh machine to something to hear.

use std::fs;
use std::process::Command;

use anyhow::Result;

use crate::{bundle, workspace};

pub fn run() -> Result<()> {
    bundle::run()?;
    let folder = workspace::target().join("demo");
    fs::create_dir_all(&folder)?;
    let (dry, wet) = (folder.join("dry.wav"), folder.join("hall.wav"));
    let synth = ["--quiet", "-p", "overhall-synth", "--", "phrase"];
    workspace::run(workspace::cargo("run").args(synth).arg(&dry))?;
    let command = workspace::binary("overhall");
    let sound = ["--ir", "hall", "--mix", "35", "-o"];
    workspace::run(Command::new(&command).arg("render").arg(&dry).args(sound).arg(&wet))?;

    println!();
    for (what, path) in [
        ("A dry phrase", &dry),
        ("In the hall", &wet),
        ("CLAP plugin", &bundle::clap()),
        ("VST3 plugin", &bundle::vst3()),
        ("Command", &command),
    ] {
        println!("{what:<14}{}", path.display());
    }
    println!("\nHear it:      {} play {} --mix 35", command.display(), dry.display());
    println!("Install it:   cargo xtask install");
    Ok(())
}
