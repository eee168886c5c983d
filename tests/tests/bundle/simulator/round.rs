//! What the audio thread does to a track, and the comparison of its sound with the command's.

use std::time::Duration;
use std::{fs, thread};

use fastrand::Rng;
use overhall_tests::format::Format;
use overhall_tests::host::{Audio, Parameter, Port, Transport};
use overhall_tests::signal::{self, noise, resized};
use overhall_tests::watch::Findings;
use overhall_tests::{Channels, wav};

use super::track::{Setup, Track, changes};
use crate::support::json;

/// Rounding is at -120 dB of the reverb, and the filters can take most of the reverb away.
const RESIDUE_DB: f64 = -100.0;
const TEMPO_BPM: f64 = 133.0;

/// A track's audio half, on its way to a thread.
pub struct Player {
    audio: Audio,
    rng: Rng,
    format: Format,
    parameters: Vec<Parameter>,
    max_frames: usize,
    offline: bool,
}

impl Player {
    pub fn take_from(track: &mut Track) -> Option<Self> {
        let mut audio = track.audio.take()?;
        audio.findings = Findings::NONE;
        track.may_have_waited = track.offline;
        Some(Self {
            audio,
            rng: track.rng.fork(),
            format: track.format,
            parameters: track.parameters.clone(),
            max_frames: track.setup?.max_frames,
            offline: track.offline,
        })
    }

    pub fn give_back(mut self, track: &mut Track) {
        let (found, offline_blocks) = (self.audio.findings, self.audio.offline_blocks);
        assert!(
            found.system_call.is_none() || track.may_have_waited || offline_blocks,
            "{found:?}"
        );
        let allowed =
            [None, Some("tail.changed"), Some("request_restart"), Some("request_process")];
        assert!(allowed.contains(&found.latest_host_call), "{found:?}");
        self.audio.offline_blocks = false;
        track.audio = Some(self.audio);
    }

    /// A host's next block: often the largest, and sometimes empty.
    fn block_frames(&mut self) -> usize {
        match self.rng.u32(..10) {
            0 => 0,
            1..5 => self.max_frames,
            _ => self.rng.usize(1..=self.max_frames),
        }
    }

    fn begin(&mut self) {
        #[cfg(target_arch = "x86_64")]
        overhall_tests::watch::system_calls::watch_this_thread();
        self.audio.stale_silence_flags = self.rng.bool();
        self.audio.transport =
            if self.rng.bool() { Transport::Playing } else { Transport::Stopped };
    }

    pub fn improvise(mut self) -> Self {
        self.begin();
        self.audio.offline_blocks = self.format == Format::Vst3 && self.rng.u32(..8) == 0;
        self.audio.tempo_bpm = [None, Some(1.0), Some(120.0), Some(999.0)][self.rng.usize(..4)];
        // A bounce prepares a response for each change, so it gets fewer.
        let most_changes = if self.offline || self.audio.offline_blocks { 1 } else { 100 };
        let silent = self.rng.u32(..4) == 0;
        for _ in 0..self.rng.usize(..40) {
            let count = if self.rng.u32(..4) == 0 { self.rng.usize(1..=most_changes) } else { 0 };
            match self.rng.u32(..100) {
                0..4 => self.audio.reset(),
                4..8 => self.audio.stop(),
                8..14 => self.audio.flush(&changes(&mut self.rng, &self.parameters, 0, count)),
                14..18 => _ = self.audio.tail(),
                18..24 => thread::sleep(Duration::from_millis(2)),
                _ => {
                    let frames = self.block_frames();
                    let input = noise(
                        self.rng.u64(..),
                        self.audio.inputs(),
                        if silent { 0 } else { frames },
                    );
                    let changes = changes(&mut self.rng, &self.parameters, frames, count);
                    self.audio.in_place = self.rng.bool();
                    self.audio.sidechain = noise(self.rng.u64(..), self.rng.usize(..3), frames);
                    self.audio.sidechain_in_place = self.rng.bool();
                    let output = self.audio.block(&resized(&input, frames), &changes);
                    self.audio.sidechain.clear();
                    assert!(output.iter().flatten().all(|sample| sample.is_finite()));
                }
            }
        }
        self
    }

    /// Plays `input` without a break, however it is cut and whatever happens between the blocks.
    fn play(mut self, input: &Channels) -> (Self, Channels) {
        self.begin();
        self.audio.tempo_bpm = Some(TEMPO_BPM);
        let (mut output, mut start) = (Channels::new(), 0);
        while start < input[0].len() {
            let end = input[0].len().min(start + self.block_frames());
            let block: Channels =
                input.iter().map(|channel| channel[start..end].to_vec()).collect();
            self.audio.in_place = self.rng.bool();
            let played = self.audio.block(&block, &[]);
            output.resize(played.len(), Vec::new());
            output.iter_mut().zip(played).for_each(|(all, new)| all.extend(new));
            match self.rng.u32(..20) {
                0 if self.format == Format::Clap => self.audio.stop(),
                1 => self.audio.flush(&[]),
                _ => {}
            }
            start = end;
        }
        (self, output)
    }
}

/// The ways to a sound that is defined from its first sample, whatever came before.
#[derive(Clone, Copy, Debug)]
enum Start {
    Activation,
    ResetAndRestore,
    ResetAndExport,
}

/// Returns the state that must now be heard.
fn start_afresh(track: &mut Track, start: Start) -> Vec<u8> {
    if track.refused.is_some() {
        track.restore_any();
    }
    // The command has neither.
    let heard = ["Bypass", "Freeze"].map(|name| track.plugin.change(0, name, "off"));
    match (start, &mut track.audio) {
        (Start::ResetAndRestore, Some(audio)) => {
            audio.reset();
            return track.restore_any().to_vec();
        }
        (Start::ResetAndExport, Some(audio)) => {
            audio.flush(&heard);
            audio.reset();
            match track.format {
                Format::Clap => track.set_offline(true),
                Format::Vst3 => audio.offline_blocks = true,
                Format::Lv2 => {
                    // Only a block shows the plugin its ports.
                    audio.offline_blocks = true;
                    audio.flush(&[]);
                }
            }
        }
        _ => {
            track.deactivate();
            // The tempo comes only with the first block, which in real time cannot wait for a cut.
            let unsynced = track.plugin.change(0, "Length Sync", "off");
            track.plugin.set(&[heard[0], heard[1], unsynced]);
            track.activate();
        }
    }
    track.save()
}

/// Returns whether the command has the track's rate, so that there was a comparison.
pub fn compare(track: &mut Track) -> bool {
    let starts = [Start::Activation, Start::ResetAndRestore, Start::ResetAndExport];
    let start = starts[track.rng.usize(..starts.len())];
    let state = start_afresh(track, start);
    let setup @ Setup { rate, buses: [from, to], .. } = track.setup.unwrap();
    let [inputs, outputs] = [from, to].map(|name| Port::named(name).channels());
    let frames = track.rng.usize(2000..10_000);
    let input = resized(&noise(track.rng.u64(..), inputs, frames), 12_000);

    let player = Player::take_from(track).unwrap();
    let (player, output) = thread::scope(|scope| {
        let thread = scope.spawn(|| player.play(&input));
        (0..4).for_each(|_| track.silent_step());
        thread.join().unwrap()
    });
    player.give_back(track);
    if rate.fract() != 0.0 {
        return false;
    }

    let studio = &track.surroundings.studio;
    fs::write(studio.path("state.overhall"), &state).unwrap();
    wav::write(&studio.path("in.wav"), rate as u32, &input);
    let flags = format!("--preset state.overhall --tempo {TEMPO_BPM} --block 64 --no-tail");
    let flags = format!("{flags} --in-bus {from} --bus {to}");
    if let Err(message) = studio.try_overhall(&format!("render in.wav -o out.wav {flags}")) {
        // Automation can choose a Layout that the response does not have.
        assert!(json(&state)["params"]["layout"]["i32"] != 0, "{message}");
        return false;
    }
    let (_, rendered) = wav::read(&studio.path("out.wav"));
    assert_eq!(rendered.len(), outputs);
    let (output, rendered) = (output.concat(), rendered.concat());
    // A reverb that has not arrived yet leaves only rounding to compare.
    let close = output.iter().zip(&rendered).all(|(x, y)| (x - y).abs() < 1e-6);
    let residue_db = signal::residue_db(&output, &rendered);
    let outline = |audio: &[f32]| {
        let peak = audio.iter().fold(0.0, |peak, x| x.abs().max(peak));
        format!("peak {peak:e}, from {:?}", audio.iter().position(|x| x.abs() > peak / 1e3))
    };
    assert!(
        close || residue_db < RESIDUE_DB,
        "{:?} after {start:?} is {residue_db:.0} dB from the command ({} against {}); {setup:?}, {}",
        track.format,
        outline(&output),
        outline(&rendered),
        json(&state)["params"],
    );
    true
}
