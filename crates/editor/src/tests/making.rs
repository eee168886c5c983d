//! The Make tab.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use overhall_instance::Processor;
use overhall_measure::Sweep;
use overhall_reverb::analysis::{Decay, onset, peak};
use overhall_reverb::response::Role;
use overhall_reverb::settings::Setting::Mix;
use overhall_testing::{convolve, in_room, residue_db, syllables};

use super::rig::Rig;
use crate::live_audio::{AudioSetting, AudioState, ExportError, LiveAudio};
use crate::model::live::Live;
use crate::model::make::maker::Stage;
use crate::view::app::FileDrag;

const BLOCK: usize = 480;

fn drop_on(rig: &mut Rig, widget: &str, path: PathBuf) {
    let point = rig.at(widget);
    rig.ui.state_mut().aim_drag(point);
    rig.ui.state_mut().drag(FileDrag::Over);
    rig.ui.step();
    rig.ui.state_mut().drag(FileDrag::Dropped(path));
    rig.settle();
}

/// Runs `meanwhile` until the tab's job has ended, and its response has been loaded.
fn finish(rig: &mut Rig, mut meanwhile: impl FnMut(&mut Rig)) {
    let deadline = Instant::now() + Duration::from_secs(120);
    while rig.model().maker.progress.is_some() {
        assert!(Instant::now() < deadline, "the maker stays busy");
        meanwhile(rig);
        std::thread::sleep(Duration::from_millis(1));
        rig.ui.state_mut().poll();
    }
    rig.settle();
}

fn t20_s(rig: &Rig) -> f64 {
    Decay::in_octave(&rig.slots().a.channels, 48_000.0, 1000.0).unwrap().figures().t20_s.unwrap()
}

#[test]
fn a_dropped_recording_becomes_a_room_that_the_project_keeps_and_one_undo_takes_back() {
    let mut rig = Rig::new();
    let speech = syllables(1, 10.0);
    let scene = rig.wav("scene.wav", &[in_room(&speech, 0.9, 0.0)]);
    rig.click("Make");
    drop_on(&mut rig, "Open recording…", scene.clone());
    finish(&mut rig, |_| {});
    assert!(rig.shows("from speech") && rig.shows("% sure"));
    assert_eq!((rig.slots().names().as_str(), rig.get(Mix)), ("Room of scene.wav", 100.0));
    rig.click("Undo");
    assert_eq!((rig.slots().names().as_str(), rig.get(Mix)), ("first.wav", 30.0));

    let dry = rig.wav("dry.wav", &[speech]);
    drop_on(&mut rig, "Open dry take…", dry);
    finish(&mut rig, |_| {});
    assert!(rig.shows("its dry take") && (t20_s(&rig) - 0.9).abs() < 0.09);
    std::fs::remove_file(scene).unwrap();
    let other = rig.another();
    assert!(other.host.restore(&rig.host.save()));
    assert_eq!(other.slots().a.channels, rig.slots().a.channels);
}

#[test]
fn speech_on_a_slot_is_offered_for_matching_and_a_response_is_simply_loaded() {
    let mut rig = Rig::new();
    let scene = rig.wav("scene.wav", &[in_room(&syllables(2, 8.0), 0.5, 0.0)]);
    drop_on(&mut rig, "Slot A", scene.clone());
    assert!(rig.shows("sounds like speech") && rig.slots().names() == "first.wav");
    rig.click("Match its room");
    finish(&mut rig, |_| {});
    assert_eq!(rig.slots().names(), "Room of scene.wav");
    drop_on(&mut rig, "Slot A", scene);
    rig.click("Load it anyway");
    assert_eq!(rig.slots().names(), "scene.wav");
    let hall = rig.wav("hall.wav", &[super::rig::decay(5.0, 6.0, 1)]);
    drop_on(&mut rig, "Slot A", hall);
    assert_eq!(rig.slots().names(), "hall.wav");
}

#[test]
fn a_refusal_or_a_cancel_leaves_the_sound_alone() {
    let mut rig = Rig::new();
    rig.click("Make");
    let dry = rig.wav("dry.wav", &[syllables(3, 6.0)]);
    drop_on(&mut rig, "Open recording…", dry);
    finish(&mut rig, |_| {});
    assert!(rig.shows("is dry"));
    let _processor = rig.activate();
    rig.click("Listen for recording");
    assert!(rig.shows("Waiting for sound"));
    rig.click("Cancel");
    assert!(!rig.shows("Waiting for sound") && rig.slots().names() == "first.wav");
}

#[test]
fn a_tone_is_matched_to_what_the_track_plays() {
    let mut rig = Rig::new();
    let (played, mut processor) = (syllables(4, 6.0), rig.activate());
    let dull = convolve(&played, &[0.25; 4]).into_iter().map(|it| it as f32).collect();
    let record = rig.wav("record.wav", &[dull]);
    rig.click("Make");
    rig.click("Match a tone");
    drop_on(&mut rig, "Open reference…", record);
    rig.click("Listen for source");
    while rig.host.instance.tap().frames() != Some(0) || rig.model().maker.progress.is_none() {
        rig.settle();
    }
    let mut blocks = played.chunks(BLOCK).cycle();
    while rig.host.instance.tap().frames() < Some(played.len()) {
        let [mut left, mut right] = [blocks.next().unwrap(); 2].map(<[f32]>::to_vec);
        processor.process(&mut [&mut left, &mut right]);
    }
    while !rig.shows("Enough") {
        rig.settle();
    }
    rig.click("Enough");
    finish(&mut rig, |_| {});
    let made = rig.slots().a;
    assert_eq!(
        (made.name.as_str(), made.role, rig.get(Mix)),
        ("Tone of record.wav", Role::Filter, 100.0)
    );
    let bins = overhall_testing::spectrum(&made.channels[0], 48_000);
    assert!((bins[8000].norm() / bins[500].norm() - 0.433).abs() < 0.05);
}

#[test]
fn a_recording_of_the_default_sweep_needs_no_second_file() {
    let mut rig = Rig::new();
    let sweep = Sweep::new(48_000.0).samples().unwrap().remove(0);
    let take = rig.wav("take.wav", &[in_room(&sweep, 0.4, 0.0)]);
    rig.click("Make");
    rig.click("From a sweep");
    drop_on(&mut rig, "Open recording…", take);
    finish(&mut rig, |_| {});
    assert_eq!(rig.slots().names(), "Capture of take.wav");
    assert!((t20_s(&rig) - 0.4).abs() < 0.05);
}

/// Devices that do as they are told.
struct Devices(Mutex<AudioState>);

impl LiveAudio for Devices {
    fn state(&self) -> AudioState {
        self.0.lock().unwrap().clone()
    }
    fn set_muted(&self, is_muted: bool) {
        self.0.lock().unwrap().is_muted = is_muted;
    }
    fn set_source(&self, file: Option<PathBuf>) {
        self.0.lock().unwrap().source = file;
    }
    fn look_for_devices(&self) {}
    fn choose(&self, _: AudioSetting, _: &str) {}
    fn clear_dropouts(&self) {}
    fn seek(&self, _: f64) {}
    fn set_tempo(&self, _: Option<f64>) {}
    fn export(&self, _: &Path, _: &Path) -> Result<(), ExportError> {
        Err("there is nothing to export".into())
    }
    fn take_warning(&self) -> Option<String> {
        None
    }
}

/// Two speakers, and one microphone on both inputs, which hears each speaker through a few echoes.
struct Studio {
    devices: Arc<Devices>,
    processor: Processor,
    echoes: [[(usize, f32); 3]; 2],
    gain: f32,
    played: [Vec<f32>; 2],
}

impl Studio {
    fn new(rig: &mut Rig, gain: f32) -> Self {
        let devices = Arc::new(Devices(AudioState { is_muted: true, ..Default::default() }.into()));
        rig.act(|model| model.live = Some(Live::new(devices.clone())));
        let echoes =
            [[(600, 1.0), (900, 0.4), (2500, -0.2)], [(672, 0.8), (1100, -0.5), (3000, 0.1)]];
        let studio = Self {
            devices,
            processor: rig.activate(),
            echoes,
            gain,
            played: [vec![0.0; 3000], vec![0.0; 3000]],
        };
        rig.settle();
        rig.click("Make");
        rig.click("Measure here");
        rig.click("Measure");
        studio
    }

    fn run(&mut self, blocks: usize) {
        for _ in 0..blocks {
            let gain = if self.devices.state().is_muted { 0.0 } else { self.gain };
            let heard = |frame: usize| {
                let echo = |side: usize| {
                    let played = &self.played[side];
                    self.echoes[side]
                        .iter()
                        .map(|(delay, gain)| gain * played[played.len() + frame - delay])
                        .sum::<f32>()
                };
                (gain * (echo(0) + echo(1))).clamp(-1.0, 1.0)
            };
            let mut left: Vec<f32> = (0..BLOCK).map(heard).collect();
            let mut right = left.clone();
            self.processor.process(&mut [&mut left, &mut right]);
            self.played[0].extend(left);
            self.played[1].extend(right);
        }
    }

    /// Whether all is silent now, and stays so with the input muted.
    fn has_stopped(&mut self) -> bool {
        let from = self.played[0].len();
        while !self.devices.state().is_muted {
            self.run(1);
        }
        self.run(50);
        self.played.iter().all(|played| peak(&[&played[from..]]) == 0.0)
    }
}

#[test]
fn measuring_starts_quietly_never_howls_and_finds_both_speakers() {
    let mut rig = Rig::new();
    // At this gain, any of the input that reached the output would howl.
    let mut studio = Studio::new(&mut rig, 3.0);
    finish(&mut rig, |rig| {
        let is_playing = rig.host.instance.tap().frames().is_some_and(|frames| frames > 0);
        studio.run(if is_playing { 20 } else { 1 });
    });
    assert!(studio.has_stopped());
    let first = studio.played[0].iter().position(|&sample| sample != 0.0).unwrap();
    assert!(peak(&[&studio.played[0][first..first + 14_400]]) < 0.0041);
    assert!((0.01..0.04).contains(&peak(&studio.played)), "{}", peak(&studio.played));

    let made = rig.slots().a;
    assert_eq!((made.name.as_str(), made.channels.len()), ("Measurement.wav", 2));
    let start = onset(&made.channels);
    // The sweep's band ends just short of 0 Hz and of the Nyquist frequency.
    let heard = |taps: &[f32]| convolve(taps, &[1.0, 3.0, 2.0, -2.0, -3.0, -1.0]);
    for (channel, echoes) in made.channels.iter().zip(studio.echoes) {
        let mut truth = vec![0.0; channel.len()];
        echoes.iter().for_each(|(delay, gain)| truth[start + delay - 600] = 3.0 * gain);
        let residue =
            residue_db(&Vec::from_iter(heard(channel).iter().map(|&it| it as f32)), &heard(&truth));
        assert!(residue < -50.0, "{residue:.1} dB");
    }
}

#[test]
fn measuring_stops_on_request_on_clipping_and_without_a_microphone() {
    for (gain, later_gain, told) in
        [(1.0, 1.0, "will go into slot A"), (1.0, 500.0, "clipped"), (0.0, 0.0, "does not hear")]
    {
        let mut rig = Rig::new();
        let mut studio = Studio::new(&mut rig, gain);
        finish(&mut rig, |rig| {
            studio.run(5);
            if matches!(rig.model().maker.progress, Some((Stage::Sweeping, 0.1..))) {
                studio.gain = later_gain;
                if later_gain == gain {
                    rig.ui.step();
                    rig.click("Stop");
                }
            }
        });
        while !studio.devices.state().is_muted {
            std::thread::yield_now();
        }
        assert!(studio.has_stopped() && rig.shows(told), "{told}");
        assert!(peak(&studio.played) < 0.11 && rig.slots().names() == "first.wav");
    }
}
