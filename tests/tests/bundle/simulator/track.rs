//! One instance, what the host knows of it, and what the main thread does to it.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::thread::sleep;
use std::time::Duration;

use fastrand::Rng;
use overhall_tests::format::{Format, Library};
use overhall_tests::host::{Audio, Change, Instance, Parameter, layouts};
use overhall_tests::vst3::{self, Habits, RunLoopOffer};
use serde_json::Value;

use crate::support::*;

const RATES: [f64; 9] =
    [8000.0, 22050.0, 44100.0, 44100.0, 48000.0, 48000.0, 50000.5, 96000.0, 192000.0];
const MAX_FRAMES: [usize; 9] = [1, 32, 64, 100, 256, 441, 512, 1024, 8192];
/// A wide bus costs much more, so it stays at the lower rates.
const WIDE_RATES: [f64; 3] = [8000.0, 22050.0, 48000.0];

pub struct Surroundings {
    pub studio: Studio,
    pub states: Vec<Vec<u8>>,
    /// The parent of every editor.
    pub window: usize,
    pub openings: AtomicUsize,
}

#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub rate: f64,
    pub max_frames: usize,
    /// The names of the input and the output.
    pub buses: [&'static str; 2],
}

pub struct Track<'a> {
    pub format: Format,
    pub rng: Rng,
    pub surroundings: &'a Surroundings,
    /// `None` while inactive, and while it is on the audio thread.
    pub audio: Option<Audio>,
    pub plugin: Box<dyn Instance>,
    pub parameters: Vec<Parameter>,
    /// `None` while inactive.
    pub setup: Option<Setup>,
    pub offline: bool,
    /// Whether it has been offline at any time in this round.
    pub may_have_waited: bool,
    /// The first state that was refused while it had no samples of its own, which it may keep.
    pub refused: Option<Vec<u8>>,
    responses: Value,
    editor_is_open: bool,
}

/// Tells one pair of responses from another.
fn responses(state: &[u8]) -> Value {
    json(state)["fields"]["checksum"].take()
}

/// Values for random parameters, one in four at an end of its range, in order of time.
pub fn changes(
    rng: &mut Rng,
    parameters: &[Parameter],
    frames: usize,
    count: usize,
) -> Vec<Change> {
    let change = |_| {
        let parameter = &parameters[rng.usize(..parameters.len())];
        let position = (rng.f64() * 1.33 - 0.165).clamp(0.0, 1.0);
        let frame = rng.usize(..frames.max(1));
        Change { frame, id: parameter.id, value: position * parameter.max }
    };
    let mut changes: Vec<_> = (0..count).map(change).collect();
    changes.sort_by_key(|change| change.frame);
    changes
}

impl<'a> Track<'a> {
    pub fn new(
        format: Format,
        library: &Library,
        surroundings: &'a Surroundings,
        mut rng: Rng,
    ) -> Self {
        let mut plugin = match library {
            Library::Vst3(module) => {
                let offers = [RunLoopOffer::OnlyToViews, RunLoopOffer::FromTheStart];
                let mut plugin = vst3::Plugin::with_run_loop(module, offers[rng.usize(..2)]);
                plugin.habits = Habits {
                    hands_state_back: rng.bool(),
                    reads_tail_while_inactive: rng.bool(),
                    reads_latency_early: rng.bool(),
                };
                Box::new(plugin)
            }
            Library::Clap(_) | Library::Lv2(_) => library.instance(),
        };
        let mut track = Self {
            format,
            rng,
            surroundings,
            audio: None,
            parameters: plugin.parameters(),
            responses: responses(&plugin.save()),
            plugin,
            setup: None,
            offline: false,
            may_have_waited: false,
            refused: None,
            editor_is_open: false,
        };
        // The built-in hall is slow to shape, so most tracks begin with something shorter.
        if track.rng.u32(..10) > 0 {
            track.restore_any();
        }
        if track.rng.bool() {
            track.activate();
        }
        track
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    pub fn activate(&mut self) {
        self.deactivate();
        let layouts = layouts();
        let (narrow, wide) = layouts.split_at(3);
        let (buses, rate) = match self.rng.u32(..8) {
            0..2 if self.format != Format::Lv2 => (self.pick(wide), self.pick(&WIDE_RATES)),
            2..6 => (self.pick(narrow), self.pick(&RATES)),
            _ => (["stereo"; 2], self.pick(&RATES)),
        };
        let setup = Setup { rate, max_frames: self.pick(&MAX_FRAMES), buses };
        self.plugin.select_buses(buses);
        let sidechain = self.pick(&[1, 2]);
        self.plugin.connect_sidechain(sidechain);
        let offline = self.rng.u32(..5) == 0;
        self.set_offline(offline);
        self.activate_as(setup);
    }

    fn activate_as(&mut self, setup: Setup) {
        self.audio = Some(self.plugin.activate_for(setup.rate, setup.max_frames));
        self.setup = Some(setup);
    }

    pub fn deactivate(&mut self) {
        self.setup = None;
        if let Some(audio) = self.audio.take() {
            self.plugin.deactivate(audio);
        }
    }

    pub fn set_offline(&mut self, offline: bool) {
        self.plugin.set_offline(offline);
        self.offline = offline;
        self.may_have_waited |= offline;
    }

    /// A host may take its time over this.
    pub fn grant_restart(&mut self) {
        if self.rng.bool()
            && self.plugin.asked().restart.swap(false, SeqCst)
            && let Some(setup) = self.setup
        {
            self.deactivate();
            self.activate_as(setup);
        }
    }

    pub fn restore_any(&mut self) -> &'a [u8] {
        let states = &self.surroundings.states;
        let state = &states[self.rng.usize(..states.len())];
        assert!(self.plugin.restore(state));
        (self.responses, self.refused) = (responses(state), None);
        state
    }

    pub fn save(&mut self) -> Vec<u8> {
        let saved = self.plugin.save();
        if self.refused.as_ref() != Some(&saved) {
            assert_eq!(responses(&saved), self.responses, "the response was lost");
        }
        saved
    }

    /// Anything that is allowed while the audio thread runs.
    pub fn main_thread_step(&mut self) {
        match self.rng.u32(..100) {
            0..12 => _ = self.restore_any(),
            12..15 => {
                let state = self.rng.choice(&self.surroundings.states).unwrap();
                let future = edited(state, |state| state["fields"]["format"] = "99".into());
                if self.refused.is_none() && json(&self.save())["fields"]["samples"] == "" {
                    self.refused = Some(future.clone());
                }
                assert!(!self.plugin.restore(&future));
            }
            15..22 => {
                // An undo.
                let saved = self.save();
                assert_eq!(self.plugin.restore(&saved), self.refused != Some(saved));
            }
            22..26 if self.format == Format::Clap => self.set_offline(!self.offline),
            26..36 if self.setup.is_none() => {
                self.plugin.set(&changes(&mut self.rng, &self.parameters, 0, 5));
            }
            _ => self.silent_step(),
        }
    }

    /// Anything on the main thread that must leave the sound alone.
    pub fn silent_step(&mut self) {
        match self.rng.u32(..100) {
            0..20 => drop(self.save()),
            20..23 => self.toggle_editor(),
            23..33 if self.editor_is_open => {
                let size = (self.rng.u32(1..2500), self.rng.u32(1..1500));
                self.plugin.resize_editor(size);
            }
            33..38 if self.editor_is_open => self.toggle_editor(),
            38..50 => {
                let Parameter { id, max, .. } = *self.rng.choice(&self.parameters).unwrap();
                let value = self.plugin.value(id).unwrap();
                assert!((0.0..=max).contains(&value));
                let text = self.plugin.value_to_text(id, value).unwrap();
                assert!(self.plugin.text_to_value(id, &text).is_some(), "{text}");
            }
            50..60 => {
                assert!(!(i32::MAX as usize..u32::MAX as usize).contains(&self.plugin.tail()))
            }
            60..66 if self.setup.is_some() => _ = self.plugin.latency(),
            66..70 => self.linger(40),
            _ => self.plugin.idle(),
        }
        assert_eq!(self.plugin.asked().misplaced_call(), None);
    }

    pub fn toggle_editor(&mut self) {
        if self.format == Format::Lv2 {
            return;
        }
        if self.editor_is_open {
            self.plugin.close_editor();
        } else {
            self.surroundings.openings.fetch_add(1, SeqCst);
            let scale = self.pick(&[1.0, 1.0, 1.25]);
            assert!(self.plugin.open_editor(self.surroundings.window, scale));
        }
        self.editor_is_open ^= true;
    }

    /// Gives timers, workers and the editor some time.
    pub fn linger(&mut self, milliseconds: u64) {
        for _ in 0..milliseconds / 5 {
            sleep(Duration::from_millis(5));
            self.plugin.idle();
        }
    }
}

impl Drop for Track<'_> {
    fn drop(&mut self) {
        let closes_first = self.rng.bool();
        if self.editor_is_open && closes_first {
            self.toggle_editor();
        }
        self.deactivate();
        if self.editor_is_open {
            self.toggle_editor();
        }
    }
}
