//! An open editor, and a user's ways with it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, TouchPhase, Vec2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use overhall_audio_file::Bits;
use overhall_impulses::recorded::Recording;
use overhall_instance::{Instance, Processor, Stream};
use overhall_library::Library;
use overhall_reverb::Sound;
use overhall_reverb::response::{Response, Slots};
use overhall_reverb::settings::{Setting, Settings};
use overhall_reverb::shape::Format;
use overhall_testing::mono_noise;
use tempfile::TempDir;

use super::host::{Call, Host};
use crate::model::state::Model;
use crate::model::zoom::Zoom;
use crate::view::app::App;
use crate::view::layout::{USUAL, ZoomState};

pub const PAGES: [&str; 6] =
    ["Shape page", "Room page", "A + B page", "EQ page", "FX page", "Speakers page"];
const RATE: u32 = 48_000;
pub const STEREO: Format = Format::plain(RATE as f64, 2, 2);

/// Noise that falls by 60 dB in `reverberation_s`.
pub fn decay(reverberation_s: f32, seconds: f32, seed: u64) -> Vec<f32> {
    let level = |frame: usize| 10f32.powf(-3.0 * frame as f32 / RATE as f32 / reverberation_s);
    let noise = mono_noise(seed, (seconds * RATE as f32) as usize);
    noise.into_iter().enumerate().map(|(frame, sample)| sample * level(frame)).collect()
}

/// The shortest of cabinets.
pub fn click_at(frame: usize, level: f32) -> Vec<f32> {
    (0..4096).map(|each| if each == frame { level } else { 0.0 }).collect()
}

/// One second: 20 ms of silence, a direct sound, and 10 ms later the room.
pub fn recorded_room() -> Vec<f32> {
    let mut taps = vec![0.0; 1440];
    taps[960] = 1.0;
    taps.extend(decay(0.8, 0.97, 3).into_iter().map(|tap| tap * 0.08));
    taps.resize(RATE as usize, 0.0);
    taps
}

/// Otherwise every test would measure the built-in spaces.
fn remember_figures(user_folder: &Path) {
    let record =
        serde_json::json!([[0, 0], {"reverberation_s": 1.0, "seconds": 1.0, "channels": 2}]);
    let records = overhall_impulses::SPACES.iter().map(|it| (it.name.to_owned(), record.clone()));
    std::fs::create_dir_all(user_folder).unwrap();
    if let Ok(file) = std::fs::File::create_new(user_folder.join("figures.json")) {
        serde_json::to_writer(file, &serde_json::Map::from_iter(records)).unwrap();
    }
}

fn first() -> Instance {
    let response = Response::new("first.wav", RATE.into(), vec![decay(0.5, 1.0, 0)]);
    let slots = overhall_files::load::share(response).into();
    Instance::new(Sound { slots, settings: Settings::default() })
}

/// An open editor, whose response is one second long and decays in half a second.
pub struct Rig {
    pub ui: Harness<'static, App>,
    pub host: Arc<Host>,
    folder: Arc<TempDir>,
}

impl Rig {
    pub fn new() -> Self {
        Self::sized(USUAL)
    }

    pub fn sized(size: Vec2) -> Self {
        Self::open(first(), size, Arc::new(tempfile::tempdir().unwrap()), &[], "")
    }

    pub fn with_library(catalogue: &'static [Recording], address: &str) -> Self {
        Self::open(first(), USUAL, Arc::new(tempfile::tempdir().unwrap()), catalogue, address)
    }

    /// Another instance, of the same user.
    pub fn another(&self) -> Self {
        Self::open(first(), USUAL, Arc::clone(&self.folder), &[], "")
    }

    /// On an instance that has just been added to a track.
    pub fn fresh() -> Self {
        Self::open(Instance::default(), USUAL, Arc::new(tempfile::tempdir().unwrap()), &[], "")
    }

    fn open(
        instance: Instance,
        size: Vec2,
        folder: Arc<TempDir>,
        catalogue: &'static [Recording],
        address: &str,
    ) -> Self {
        let host = Host::new(instance);
        remember_figures(&folder.path().join(".user"));
        let library = Library {
            catalogue,
            folder: Some(folder.path().join("recorded-spaces")),
            address: address.to_owned(),
            patience: Duration::from_secs(600),
        };
        let app = App::new(Arc::clone(&host.instance), None, folder.path().join(".user"), library);
        let mut is_attached = false;
        let frame = move |ui: &mut egui::Ui, app: &mut App| {
            if !std::mem::replace(&mut is_attached, true) {
                return app.install(ui.ctx());
            }
            app.poll();
            app.show(ui, ZoomState { chosen: Zoom::default(), drawn: 1.0 });
        };
        let builder = Harness::builder().with_size(size).with_step_dt(0.02).allow_missing_glyphs();
        let mut rig = Self { ui: builder.build_ui_state(frame, app), host, folder };
        rig.settle();
        rig
    }

    pub fn model(&self) -> &Model {
        self.ui.state().model().unwrap()
    }

    /// Runs until the input has been taken and the jobs have nothing more to give. Only then
    /// does the host apply the parameters.
    pub fn settle(&mut self) {
        let deadline = Instant::now() + Duration::from_secs(120);
        self.ui.run_steps(2);
        while self.model().is_busy() {
            assert!(Instant::now() < deadline, "the editor stays busy");
            std::thread::sleep(Duration::from_millis(2));
            self.ui.state_mut().poll();
        }
        self.host.apply_parameters();
        self.ui.run_steps(2);
    }

    pub fn wait_until(&mut self, is_so: impl Fn(&Self) -> bool) {
        let deadline = Instant::now() + Duration::from_secs(120);
        while !is_so(self) {
            assert!(Instant::now() < deadline, "it never came to that");
            std::thread::sleep(Duration::from_millis(2));
            self.ui.state_mut().poll();
        }
        self.settle();
    }

    /// Every text in the latest frame, whether or not a widget is named by it.
    pub fn painted(&self) -> Vec<&str> {
        let shapes = self.ui.output().shapes.iter();
        shapes
            .filter_map(|it| {
                if let egui::Shape::Text(it) = &it.shape { Some(it.galley.text()) } else { None }
            })
            .collect()
    }

    /// Acts on the model without a poll after it, so that any load stays on its way.
    pub fn act(&mut self, action: impl FnOnce(&mut Model)) {
        self.ui.state_mut().with_model(action).unwrap();
    }

    pub fn activate(&self) -> Processor {
        self.host.instance.processor(Stream::new(STEREO, 512))
    }

    pub fn get(&self, setting: Setting) -> f32 {
        self.host.instance.settings().get(setting)
    }

    pub fn slots(&self) -> Slots {
        self.host.instance.slots()
    }

    pub fn calls(&self) -> Vec<Call> {
        std::mem::take(&mut self.host.calls.lock().unwrap())
    }

    pub fn shows(&self, text: &str) -> bool {
        self.ui.query_all_by_label_contains(text).next().is_some()
    }

    /// The middle of the first widget with this name.
    pub fn at(&self, name: &str) -> Pos2 {
        self.ui.get_all_by_label(name).next().unwrap().rect().center()
    }

    pub fn button(&self, pos: Pos2, pressed: bool) {
        let (button, modifiers) = (PointerButton::Primary, Modifiers::NONE);
        self.ui.event(Event::PointerButton { pos, button, pressed, modifiers });
    }

    /// Turns the wheel over the browser, if the row of this name is not wholly in sight.
    fn scroll_to(&mut self, name: &str) {
        for _ in 0..40 {
            let browser = &self.model().browser;
            let (entries, sight) = (browser.entries(), &browser.in_sight);
            let row = entries.iter().position(|entry| entry.name == name);
            let lines = match row.filter(|_| !egui::Popup::is_any_open(&self.ui.ctx)) {
                Some(row) if row <= sight.start && sight.start > 0 => 2.0,
                Some(row) if row + 1 >= sight.end => -2.0,
                _ => return,
            };
            self.wheel(&entries[sight.start + 2].name.clone(), lines);
            self.ui.run_steps(8);
        }
    }

    pub fn click_times(&mut self, name: &str, times: usize) {
        self.scroll_to(name);
        let pos = self.at(name);
        self.ui.hover_at(pos);
        for pressed in [true, false].repeat(times) {
            self.button(pos, pressed);
        }
        self.settle();
    }

    /// Whether or not its tab is marked.
    pub fn open_page(&mut self, page: &str) {
        let marked = format!("{page}, changed");
        self.click(if self.shows(&marked) { &marked } else { page });
    }

    pub fn click(&mut self, name: &str) {
        self.click_times(name, 1);
    }

    /// Presses on a widget and moves in four steps. Returns where the pointer is, still held.
    pub fn hold_and_move(&mut self, name: &str, by: Vec2) -> Pos2 {
        let from = self.at(name);
        self.ui.hover_at(from);
        self.button(from, true);
        (1..=4).for_each(|step| self.ui.hover_at(from + by * step as f32 / 4.0));
        self.ui.step();
        from + by
    }

    pub fn drag(&mut self, name: &str, by: Vec2) {
        let to = self.hold_and_move(name, by);
        self.button(to, false);
        self.settle();
    }

    pub fn wheel(&mut self, name: &str, notches: f32) {
        self.ui.hover_at(self.at(name));
        self.ui.event(Event::MouseWheel {
            unit: MouseWheelUnit::Line,
            delta: vec2(0.0, notches),
            modifiers: Modifiers::NONE,
            phase: TouchPhase::Move,
            source: egui::MouseWheelSource::Unknown,
        });
        self.ui.step();
    }

    pub fn press(&mut self, key: Key) {
        self.ui.key_press(key);
        self.settle();
    }

    pub fn write(&mut self, text: &str) {
        self.ui.event(Event::Text(text.to_owned()));
        self.settle();
    }

    pub fn enter(&mut self, field: &str, text: &str) {
        self.click(field);
        self.write(text);
        self.press(Key::Enter);
    }

    pub fn open_path(&mut self, path: &Path) {
        self.enter("Search", path.to_str().unwrap());
    }

    pub fn path(&self, name: &str) -> PathBuf {
        let path = self.folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }

    pub fn wav(&self, name: &str, channels: &[Vec<f32>]) -> PathBuf {
        overhall_audio_file::write(&self.path(name), RATE, channels, Bits::Float32).unwrap();
        self.path(name)
    }

    pub fn short_wav(&self, name: &str) -> PathBuf {
        self.wav(name, &[decay(0.05, 0.05, 1)])
    }

    pub fn junk(&self, name: &str) -> PathBuf {
        std::fs::write(self.path(name), b"\0\x01 no audio in here").unwrap();
        self.path(name)
    }
}
