//! The main flows, driven through egui_kittest against a host that records what it is told.

mod browsing;
mod controls;
mod presets;
mod window;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use overhall_audio_file::Bits;
use overhall_reverb::response::{Response, Slots};
use overhall_reverb::settings::Setting;
use overhall_reverb::shape::Format;
use overhall_reverb::{Controls, Rack};
use tempfile::TempDir;

use super::Standalone;
use super::app::{App, USUAL};
use super::link::{Link, Parameter};
use super::model::{Model, Recall};
use crate::meters::Meters;

const RATE: u32 = 48_000;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Call {
    Begin(Parameter),
    Set(Parameter, f32),
    End(Parameter),
    MarkChanged,
}

struct Host {
    inner: Arc<Standalone>,
    calls: Mutex<Vec<Call>>,
    /// How many of the next calls to `format` panic.
    faults: AtomicUsize,
}

impl Link for Host {
    fn controls(&self) -> Controls {
        self.inner.controls()
    }

    fn begin(&self, parameter: Parameter) {
        self.calls.lock().unwrap().push(Call::Begin(parameter));
    }

    fn set(&self, parameter: Parameter, value: f32) {
        self.calls.lock().unwrap().push(Call::Set(parameter, value));
        self.inner.set(parameter, value);
    }

    fn end(&self, parameter: Parameter) {
        self.calls.lock().unwrap().push(Call::End(parameter));
    }

    fn rack(&self) -> &Rack {
        self.inner.rack()
    }

    fn mark_changed(&self) {
        self.calls.lock().unwrap().push(Call::MarkChanged);
    }

    fn meters(&self) -> &Meters {
        self.inner.meters()
    }

    fn format(&self) -> Option<Format> {
        let is_due = self.faults.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_ok();
        assert!(!is_due, "a planted fault");
        self.inner.format()
    }

    fn problem(&self) -> Option<String> {
        self.inner.problem()
    }

    fn keep_size(&self, _: (u32, u32)) {}
}

/// Noise that falls by 60 dB in `reverberation_s`.
fn decay(reverberation_s: f32, seconds: f32, seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    let level = |frame: usize| 10f32.powf(-3.0 * frame as f32 / RATE as f32 / reverberation_s);
    (0..(seconds * RATE as f32) as usize).map(|frame| (random.f32() - 0.5) * level(frame)).collect()
}

/// An open editor, whose response is one second long and decays in half a second.
struct Rig {
    ui: Harness<'static, App>,
    host: Arc<Host>,
    folder: Arc<TempDir>,
}

impl Rig {
    fn new() -> Self {
        Self::sized(USUAL)
    }

    fn sized(size: Vec2) -> Self {
        Self::open(size, Arc::new(tempfile::tempdir().unwrap()))
    }

    /// Another instance, of the same user.
    fn another(&self) -> Self {
        Self::open(USUAL, Arc::clone(&self.folder))
    }

    fn open(size: Vec2, folder: Arc<TempDir>) -> Self {
        let response = Response::new("first.wav", RATE.into(), vec![decay(0.5, 1.0, 0)]);
        let inner = Standalone::new(response.into(), &Controls::default());
        let host = Arc::new(Host { inner, calls: Mutex::default(), faults: 0.into() });
        let app = App::new(host.clone(), folder.path().join(".user"), Recall::default());
        let mut is_attached = false;
        let frame = move |ui: &mut egui::Ui, app: &mut App| {
            if !std::mem::replace(&mut is_attached, true) {
                return app.attach(ui.ctx());
            }
            app.poll();
            app.show(ui);
        };
        let builder = Harness::builder().with_size(size).with_step_dt(0.02).allow_missing_glyphs();
        let mut rig = Self { ui: builder.build_ui_state(frame, app), host, folder };
        rig.settle();
        rig
    }

    fn model(&self) -> &Model {
        self.ui.state().model().unwrap()
    }

    /// Runs until the input has been taken and the lanes have nothing more to give.
    fn settle(&mut self) {
        let deadline = Instant::now() + Duration::from_secs(120);
        self.ui.run_steps(2);
        while self.model().is_busy() {
            assert!(Instant::now() < deadline, "the editor stays busy");
            std::thread::sleep(Duration::from_millis(2));
            self.ui.state_mut().poll();
        }
        self.ui.run_steps(2);
    }

    fn get(&self, setting: Setting) -> f32 {
        self.host.controls().settings.get(setting)
    }

    fn slots(&self) -> Slots {
        self.host.rack().slots()
    }

    fn calls(&self) -> Vec<Call> {
        std::mem::take(&mut self.host.calls.lock().unwrap())
    }

    fn shows(&self, text: &str) -> bool {
        self.ui.query_all_by_label_contains(text).next().is_some()
    }

    /// The middle of the first widget with this name.
    fn at(&self, name: &str) -> Pos2 {
        self.ui.get_all_by_label(name).next().unwrap().rect().center()
    }

    fn button(&self, pos: Pos2, pressed: bool) {
        let (button, modifiers) = (PointerButton::Primary, Modifiers::NONE);
        self.ui.event(Event::PointerButton { pos, button, pressed, modifiers });
    }

    fn click_times(&mut self, name: &str, times: usize) {
        let pos = self.at(name);
        self.ui.hover_at(pos);
        for pressed in [true, false].repeat(times) {
            self.button(pos, pressed);
        }
        self.settle();
    }

    fn click(&mut self, name: &str) {
        self.click_times(name, 1);
    }

    /// Presses on a widget and moves in four steps. Returns where the pointer is, still held.
    fn hold_and_move(&mut self, name: &str, by: Vec2) -> Pos2 {
        let from = self.at(name);
        self.ui.hover_at(from);
        self.button(from, true);
        (1..=4).for_each(|step| self.ui.hover_at(from + by * step as f32 / 4.0));
        self.ui.step();
        from + by
    }

    fn drag(&mut self, name: &str, by: Vec2) {
        let to = self.hold_and_move(name, by);
        self.button(to, false);
        self.settle();
    }

    fn press(&mut self, key: Key) {
        self.ui.key_press(key);
        self.settle();
    }

    fn write(&mut self, text: &str) {
        self.ui.event(Event::Text(text.to_owned()));
        self.settle();
    }

    fn enter(&mut self, field: &str, text: &str) {
        self.click(field);
        self.write(text);
        self.press(Key::Enter);
    }

    fn open_path(&mut self, path: &Path) {
        self.enter("Search", path.to_str().unwrap());
    }

    fn path(&self, name: &str) -> PathBuf {
        let path = self.folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }

    fn wav(&self, name: &str, channels: &[Vec<f32>]) -> PathBuf {
        overhall_audio_file::write(&self.path(name), RATE, channels, Bits::Float32).unwrap();
        self.path(name)
    }

    fn short_wav(&self, name: &str) -> PathBuf {
        self.wav(name, &[decay(0.05, 0.05, 1)])
    }

    fn junk(&self, name: &str) -> PathBuf {
        std::fs::write(self.path(name), b"\0\x01 no audio in here").unwrap();
        self.path(name)
    }
}
