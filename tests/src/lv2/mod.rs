//! An LV2 host. It knows the plugins only from their Turtle, and shows each control port as a
//! parameter with an even taper. Like real hosts it instantiates anew for another rate or layout,
//! and carries the state and the ports over.

mod audio;
mod description;
mod handle;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex};

use clack_extensions::params::ParamInfoFlags;
pub use description::{Port, Triples};
pub use handle::State;
use handle::{Handle, Services};
use serde_json::Value;

use crate::host::{self, Audio, Change, Instance, Parameter, ParameterId, Requests, Size};

const LAYOUTS: [(&str, [host::Port; 2]); 3] = [
    ("urn:overhall:stereo", [host::Port::Stereo, host::Port::Stereo]),
    ("urn:overhall:mono-to-stereo", [host::Port::Mono, host::Port::Stereo]),
    ("urn:overhall:mono", [host::Port::Mono, host::Port::Mono]),
];
const STATE: &str = "urn:overhall:state";

pub struct Module {
    library: libloading::Library,
    /// For each of [`LAYOUTS`].
    ports: [Vec<Port>; 3],
}

impl Module {
    #[expect(unsafe_code, reason = "loading the bundle")]
    pub fn load(bundle: &Path) -> Arc<Self> {
        let triples = Triples::read(&bundle.join("Overhall.ttl"));
        // SAFETY: it is Overhall's own library.
        let library = unsafe { libloading::Library::new(bundle.join("Overhall.so")) }.unwrap();
        Arc::new(Self { library, ports: LAYOUTS.map(|(uri, _)| triples.ports(uri)) })
    }
}

/// An instantiation, and what both of its threads use.
struct Track {
    handle: Handle,
    module: Arc<Module>,
    services: Arc<Services>,
    /// Its layout, rate and longest block.
    setup: (usize, f64, usize),
    /// By the ports' indices.
    values: Mutex<Vec<f32>>,
    /// For the next block.
    messages: Mutex<Vec<Vec<u8>>>,
    /// The path that the plugin last gave for each property.
    shown: Mutex<BTreeMap<u32, String>>,
    /// Held during an activation, and during what may not go with one.
    turn: Mutex<()>,
    is_offline: AtomicBool,
    is_dirty: AtomicBool,
    moves_ports: AtomicBool,
}

impl Track {
    fn new(module: &Arc<Module>, services: &Arc<Services>, setup: (usize, f64, usize)) -> Self {
        let (layout, rate, frames) = setup;
        Self {
            handle: Handle::new(module, services, LAYOUTS[layout].0, rate, frames as i32),
            module: Arc::clone(module),
            services: Arc::clone(services),
            setup,
            values: Vec::from_iter(module.ports[layout].iter().map(|port| port.default)).into(),
            messages: Mutex::default(),
            shown: Mutex::default(),
            turn: Mutex::default(),
            is_offline: false.into(),
            is_dirty: false.into(),
            moves_ports: false.into(),
        }
    }

    fn ports(&self) -> &[Port] {
        &self.module.ports[self.setup.0]
    }

    /// The ports that a user sets, with their indices. A parameter's id is its place here.
    fn controls(&self) -> impl Iterator<Item = (usize, &Port)> {
        let is_control = |port: &Port| port.is("ControlPort") && !port.is("notOnGUI");
        self.ports().iter().enumerate().filter(move |(_, port)| is_control(port))
    }

    fn set(&self, change: &Change) {
        if let Some((index, port)) = self.controls().nth(change.id.get() as usize) {
            self.values.lock().unwrap()[index] = to_port(port, change.value);
        }
    }
}

fn steps(port: &Port) -> f64 {
    port.choices.len().max(2) as f64 - 1.0
}

/// Bypass is the opposite of its port.
fn ends(port: &Port) -> [f64; 2] {
    (if port.is("enabled") { [port.max, port.min] } else { [port.min, port.max] }).map(f64::from)
}

fn to_port(port: &Port, value: f64) -> f32 {
    let [from, to] = ends(port);
    let own = (from + (to - from) * value / steps(port)) as f32;
    if port.is("toggled") || port.is("integer") { own.round() } else { own }
}

fn from_port(port: &Port, own: f32) -> f64 {
    let [from, to] = ends(port);
    ((f64::from(own) - from) / (to - from)).clamp(0.0, 1.0) * steps(port)
}

pub struct Plugin {
    track: Arc<Track>,
    layout: usize,
    asked: Requests,
}

impl Plugin {
    pub fn new(module: &Arc<Module>) -> Self {
        let track = Track::new(module, &Arc::default(), (0, 48_000.0, host::MAX_FRAMES)).into();
        Self { track, layout: 0, asked: Requests::default() }
    }

    /// A new instance that is given what a project keeps: the state and the ports.
    pub fn reopened(&self) -> Self {
        Self {
            track: self.carried_to(self.track.setup),
            layout: self.layout,
            asked: Requests::default(),
        }
    }

    fn carried_to(&self, setup: (usize, f64, usize)) -> Arc<Track> {
        let (old, new) = (&self.track, Track::new(&self.track.module, &self.track.services, setup));
        new.handle.restore(&old.handle.save());
        for ((from, _), (to, _)) in old.controls().zip(new.controls()) {
            new.values.lock().unwrap()[to] = old.values.lock().unwrap()[from];
        }
        new.is_offline.store(old.is_offline.load(SeqCst), SeqCst);
        new.into()
    }

    /// As MOD does, and most hosts do not.
    pub fn grant_changes_of_ports(&self) {
        self.track.moves_ports.store(true, SeqCst);
    }

    /// Sends a `patch:Set` with the next block.
    pub fn choose(&self, property: &str, path: &Path) {
        let key = self.track.services.urid(property).to_ne_bytes();
        let path = [path.as_os_str().as_encoded_bytes(), b"\0"].concat();
        let both = [("patch#property", "atom#URID", &key[..]), ("patch#value", "atom#Path", &path)];
        self.track.messages.lock().unwrap().push(self.track.object("patch#Set", &both));
    }

    pub fn shown(&self, property: &str) -> Option<String> {
        self.track.shown.lock().unwrap().get(&self.track.services.urid(property)).cloned()
    }

    pub fn take_log(&self) -> String {
        std::mem::take(&mut *self.track.services.log.lock().unwrap()).concat()
    }

    /// Each is a key, a type and a text.
    pub fn restore_texts(&self, texts: &[(&str, &str, &[u8])]) -> bool {
        let urid = |uri| self.track.services.urid(uri);
        let entry =
            |&(key, kind, text): &(_, _, &[u8])| (urid(key), (urid(kind), [text, b"\0"].concat()));
        let _turn = self.track.turn.lock().unwrap();
        self.track.handle.restore(&texts.iter().map(entry).collect())
    }

    fn control(&self, id: ParameterId) -> Option<(usize, &Port)> {
        self.track.controls().nth(id.get() as usize)
    }
}

impl Instance for Plugin {
    fn propose(&mut self, ports: [&host::Port; 2]) -> bool {
        let layout = LAYOUTS.iter().position(|(_, offered)| offered.each_ref() == ports);
        layout.inspect(|&layout| self.layout = layout).is_some()
    }

    fn ports(&self) -> [host::Port; 2] {
        LAYOUTS[self.layout].1.clone()
    }

    /// Its ports are connected in every block that has one.
    fn connect_sidechain(&mut self, _: usize) {}

    fn set_offline(&mut self, offline: bool) {
        self.track.is_offline.store(offline, SeqCst);
    }

    /// Like Ardour, it first runs the plugin once to learn its latency.
    fn activate_for(&mut self, rate: f64, max_frames: usize) -> Audio {
        if self.track.setup != (self.layout, rate, max_frames) {
            self.track = self.carried_to((self.layout, rate, max_frames));
        }
        self.track.handle.set_active(true);
        self.track.run_empty();
        [false, true].into_iter().for_each(|is_active| self.track.handle.set_active(is_active));
        Audio::new(audio::Runner(Arc::clone(&self.track)), self.ports(), max_frames)
    }

    fn deactivate(&mut self, _: Audio) {
        self.track.handle.set_active(false);
    }

    fn while_inactive(&mut self, body: &mut dyn FnMut(&mut Audio)) {
        let runner = audio::Runner(Arc::clone(&self.track));
        body(&mut Audio::new(runner, LAYOUTS[self.track.setup.0].1.clone(), host::MAX_FRAMES));
    }

    fn save(&mut self) -> Vec<u8> {
        let _turn = self.track.turn.lock().unwrap();
        let (_, mut json) =
            self.track.handle.save().remove(&self.track.services.urid(STATE)).unwrap();
        assert_eq!(json.pop(), Some(0));
        json
    }

    /// LV2 saves a preset as it does a project.
    fn save_preset(&mut self) -> Vec<u8> {
        self.save()
    }

    /// A project holds the ports too. They get the state's values, after the state, as in lilv.
    fn restore(&mut self, json: &[u8]) -> bool {
        if !self.restore_texts(&[(STATE, "atom#String", json)]) {
            return false;
        }
        let state: Value = serde_json::from_slice(&self.save()).unwrap();
        let bypass =
            serde_json::from_slice::<Value>(json).unwrap_or_default()["params"]["bypass"].take();
        for (index, port) in self.track.controls() {
            let saved = &state["params"][port.symbol.replace('_', "-")];
            let value = match saved.as_object().and_then(|it| it.values().next()) {
                Some(Value::Bool(is_on)) => f32::from(*is_on),
                Some(number) => number.as_f64().unwrap() as f32,
                None => f32::from(bypass["bool"] != true),
            };
            self.track.values.lock().unwrap()[index] = value;
        }
        true
    }

    fn parameter_count(&mut self) -> u32 {
        self.track.controls().count() as u32
    }

    fn parameter(&mut self, index: u32) -> Option<Parameter> {
        let id = ParameterId::new(index);
        let (_, port) = self.control(id)?;
        Some(Parameter {
            id,
            name: if port.is("enabled") { "Bypass".into() } else { port.name.clone() },
            group: String::new(),
            flags: ParamInfoFlags::IS_AUTOMATABLE,
            max: steps(port),
            default: from_port(port, port.default),
        })
    }

    fn value(&mut self, id: ParameterId) -> Option<f64> {
        self.control(id)
            .map(|(index, port)| from_port(port, self.track.values.lock().unwrap()[index]))
    }

    fn value_to_text(&mut self, id: ParameterId, value: f64) -> Option<String> {
        let (_, port) = self.control(id)?;
        Some(match port.choices.get(value.round() as usize) {
            Some(choice) => choice.clone(),
            None if port.is("toggled") => if value > 0.5 { "On" } else { "Off" }.into(),
            None => format!("{:.1}", to_port(port, value)),
        })
    }

    fn text_to_value(&mut self, id: ParameterId, text: &str) -> Option<f64> {
        let (_, port) = self.control(id)?;
        let switch = ["off", "on"].map(String::from);
        let names = if port.is("toggled") { &switch[..] } else { &port.choices };
        let choice = names.iter().position(|name| name.eq_ignore_ascii_case(text));
        choice.map(|it| it as f64).or_else(|| Some(from_port(port, text.parse().ok()?)))
    }

    fn set(&mut self, changes: &[Change]) {
        changes.iter().for_each(|change| self.track.set(change));
    }

    fn latency(&mut self) -> usize {
        let index = self.track.ports().iter().position(|port| port.is("latency")).unwrap();
        self.track.values.lock().unwrap()[index] as usize
    }

    /// LV2 has none.
    fn tail(&mut self) -> usize {
        0
    }

    fn idle(&mut self) {
        self.track.handle.work();
        self.asked.dirty.fetch_or(self.track.is_dirty.swap(false, SeqCst), SeqCst);
    }

    fn asked(&self) -> &Requests {
        &self.asked
    }

    fn registrations(&self) -> usize {
        0
    }

    fn open_editor(&mut self, _: usize, _: f64) -> bool {
        false
    }

    fn editor_size(&mut self) -> Size {
        (0, 0)
    }

    fn resize_editor(&mut self, _: Size) -> Size {
        (0, 0)
    }

    fn close_editor(&mut self) {}
}
