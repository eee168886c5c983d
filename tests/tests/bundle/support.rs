use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::process::Command;

use overhall_tests::clap::{self, Audio, Plugin};
use overhall_tests::format::Format;
pub use overhall_tests::host::Instance;
pub use overhall_tests::process::{WATCHDOG, in_child, isolated};
use overhall_tests::{Channels, paths, signal, wav};
use serde_json::Value;
use tempfile::TempDir;

pub const RATE: u32 = 48000;
/// The flags that make the output the bare convolution.
pub const BARE: &str = "--mix 100 --normalize off";

/// A folder in which the command makes presets and renders.
pub struct Studio(TempDir);

impl Studio {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, audio: &[Vec<f32>]) {
        wav::write(&self.path(name), RATE, audio);
    }

    pub fn run(&self, command: &mut Command) {
        self.try_to_run(command).unwrap();
    }

    fn try_to_run(&self, command: &mut Command) -> Result<(), String> {
        let output = command.current_dir(self.0.path()).output().unwrap();
        let message = || format!("{command:?}: {}", String::from_utf8_lossy(&output.stderr));
        output.status.success().then_some(()).ok_or_else(message)
    }

    pub fn overhall(&self, line: &str) {
        self.try_overhall(line).unwrap();
    }

    pub fn try_overhall(&self, line: &str) -> Result<(), String> {
        self.try_to_run(Command::new(paths::command()).args(line.split_whitespace()))
    }

    pub fn preset(&self, flags: &str) -> Vec<u8> {
        self.overhall(&format!("preset -o sound.overhall {flags}"));
        fs::read(self.path("sound.overhall")).unwrap()
    }

    /// What the command makes of `input` on the plugin's path, without the tail.
    pub fn render(&self, input: &[Vec<f32>], flags: &str) -> Channels {
        self.write("in.wav", input);
        self.overhall(&format!("render in.wav -o out.wav --block 64 --no-tail {flags}"));
        wav::read(&self.path("out.wav")).1
    }

    /// What pedalboard makes of `in.wav`, with `sound.vstpreset`.
    pub fn render_in_pedalboard(&self) -> Channels {
        let mut python = Command::new(paths::python());
        python.args([
            paths::source("tests/bundle/pedalboard_render.py"),
            paths::vst3_for_pedalboard(),
        ]);
        self.run(python.args(["sound.vstpreset", "441", "in.wav", "vst3.wav"]));
        wav::read(&self.path("vst3.wav")).1
    }

    pub fn render_state(&self, input: &[Vec<f32>], state: &[u8]) -> Channels {
        fs::write(self.path("state.overhall"), state).unwrap();
        self.render(input, "--preset state.overhall")
    }
}

/// A preset whose response file no longer exists.
pub fn preset(response: &[Vec<f32>], flags: &str) -> Vec<u8> {
    let studio = Studio::new();
    studio.write("ir.wav", response);
    studio.preset(&format!("--ir ir.wav {flags}"))
}

/// A CLAP instance restored from `state`.
pub fn restored(state: &[u8]) -> Plugin {
    let mut plugin = Plugin::new(&clap::load(&paths::clap()));
    assert!(plugin.restore(state));
    plugin
}

/// The same, activated for an offline bounce.
pub fn bouncing(state: &[u8]) -> (Plugin, Audio) {
    let mut plugin = restored(state);
    plugin.set_offline(true);
    let audio = plugin.activate(RATE.into());
    (plugin, audio)
}

/// A way to make an instance from a state.
type Maker<'a> = &'a dyn Fn(&[u8]) -> Box<dyn Instance>;

pub fn in_every_format(test: impl FnMut(Format, Maker)) {
    in_formats(Format::ALL, test);
}

/// For what LV2 does not have.
pub fn in_both_formats(test: impl FnMut(Format, Maker)) {
    in_formats(&Format::BOTH, test);
}

fn in_formats(formats: &[Format], mut test: impl FnMut(Format, Maker)) {
    let failed = formats.iter().copied().filter(|&format| {
        let library = format.load();
        let instance = |state: &[u8]| {
            let mut plugin = library.instance();
            assert!(plugin.restore(state));
            plugin
        };
        catch_unwind(AssertUnwindSafe(|| test(format, &instance))).is_err()
    });
    assert_eq!(failed.collect::<Vec<_>>(), [], "these formats failed");
}

/// The worst residue of `output` against each input channel through its channel of the response.
pub fn convolution_error_db(output: &[Vec<f32>], input: &[Vec<f32>], response: &[Vec<f32>]) -> f64 {
    let truths = input.iter().cycle().zip(response).map(|(x, h)| signal::convolve(x, h));
    let residues = output.iter().zip(truths).map(|(y, truth)| signal::residue_db(y, &truth));
    residues
        .max_by(|a, b| if a.is_nan() { std::cmp::Ordering::Greater } else { a.total_cmp(b) })
        .unwrap()
}

pub fn json(state: &[u8]) -> Value {
    serde_json::from_slice(state).unwrap()
}

pub fn edited(state: &[u8], edit: impl FnOnce(&mut Value)) -> Vec<u8> {
    let mut state = json(state);
    edit(&mut state);
    serde_json::to_vec(&state).unwrap()
}

/// State whose description of its responses has been edited, with a checksum to match.
pub fn redescribed(state: &[u8], edit: impl FnOnce(&mut Value)) -> Vec<u8> {
    edited(state, |state| {
        let fields = &mut state["fields"];
        let description = edited(fields["responses"].as_str().unwrap().as_bytes(), edit);
        let summed = [&description, fields["samples"].as_str().unwrap().as_bytes()].concat();
        let checksum = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&summed);
        fields["checksum"] = format!("{checksum:08x}").into();
        fields["responses"] = String::from_utf8(description).unwrap().into();
    })
}
