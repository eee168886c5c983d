//! One instance, and its audio thread.

#![expect(unsafe_code, reason = "ports are the host's memory")]

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::path::PathBuf;
use std::ptr::null_mut;
use std::slice;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use overhall_instance::{Buffers, Channels, Event, Instance};
use overhall_preset::Parameter;
use overhall_reverb::settings::Setting;

use crate::atom::{Atom, List};
use crate::controls::Controls;
use crate::host::Host;
use crate::ports::{FILES, MESSAGE_BYTES, Port, Variant};

/// One for each file, and one that says that the state has changed.
const LETTERS: usize = FILES.len() + 1;

/// The cells belong to the audio thread. Any thread may use the rest.
pub struct Plugin {
    pub instance: Instance,
    pub host: Host,
    pub controls: Controls,
    /// What the host shows for each of [`FILES`].
    pub paths: Mutex<[PathBuf; FILES.len()]>,
    /// The host must be told of the paths.
    pub has_news: AtomicBool,
    rate: f64,
    ports: Vec<Port>,
    /// By index.
    places: Vec<Cell<*mut c_void>>,
    /// The worker's latest messages for the host. One that has been sent has a size of 0.
    outbox: RefCell<[[u8; MESSAGE_BYTES]; LETTERS]>,
}

impl Plugin {
    pub fn new(variant: &Variant, rate: f64, host: Host) -> Self {
        let (instance, ports) = (Instance::default(), Vec::from_iter(variant.ports()));
        instance.set_ports((variant.input, variant.output).into());
        Self {
            instance,
            host,
            controls: Controls::default(),
            paths: Mutex::default(),
            has_news: false.into(),
            rate,
            places: vec![Cell::new(null_mut()); ports.len()],
            ports,
            outbox: [[0; MESSAGE_BYTES]; LETTERS].into(),
        }
    }

    pub fn connect(&self, index: usize, place: *mut c_void) {
        self.places.get(index).inspect(|it| it.set(place));
    }

    /// Hosts also do this to silence a tail, so the engine is kept from one time to the next.
    pub fn activate(&self) {
        if self.instance.format().is_none() {
            self.instance.activate(self.rate, self.host.block_frames);
        }
        self.controls.count(f32::INFINITY);
        self.instance.reset();
        self.instance.wait_until_prepared();
        self.instance.set_processing(true);
    }

    /// # Safety
    /// Each port is null, or connected to what the description says, for `frames`.
    pub unsafe fn run(&self, frames: usize) {
        let (Self { instance, host, .. }, urids) = (self, &self.host.urids);
        // What a file has set would otherwise be held against its port.
        instance.report_gestures(|_, _| {});
        self.controls.count((frames as f64 / self.rate) as f32);
        let mut audio = [[null_mut::<f32>(); 2]; 3];
        let (mut messages, mut notify, mut latency) = (None, null_mut(), null_mut::<f32>());
        let (mut is_freewheeling, mut bypass) = (false, 0.0);
        for (port, place) in self.ports.iter().zip(&self.places).map(|(it, at)| (*it, at.get())) {
            // SAFETY: the caller's promise.
            let value = || unsafe { *place.cast::<f32>() };
            match port {
                _ if place.is_null() => {}
                Port::Setting(setting) => self.controls.read(setting, value(), instance),
                Port::Input(channel) => audio[0][channel] = place.cast(),
                Port::Output(channel) => audio[1][channel] = place.cast(),
                Port::Sidechain(channel) => audio[2][channel] = place.cast(),
                // SAFETY: the caller's promise.
                Port::Control => messages = Atom::read(unsafe { atom_at(place) }),
                Port::Notify => notify = place,
                Port::Latency => latency = place.cast(),
                Port::Freewheel => is_freewheeling = value() > 0.0,
                Port::Enabled => bypass = f32::from(value() <= 0.0),
            }
        }
        if bypass != instance.value(Parameter::Bypass) {
            instance.apply(Event::Value(Parameter::Bypass, bypass));
        }

        let objects = || {
            let events = messages.into_iter().flat_map(Atom::events);
            events.filter(|(_, atom)| atom.kind == urids.object)
        };
        for (_, message) in objects() {
            if message.class().is_some_and(|class| [urids.set, urids.get].contains(&class)) {
                host.schedule(message.bytes);
            }
        }
        if self.has_news.load(Relaxed) && self.has_news.swap(false, Relaxed) {
            self.has_news.fetch_or(!host.schedule(&[0; 8]), Relaxed);
        }
        let tempos = objects().filter_map(|(frame, it)| Some((frame, self.tempo(it)?)));

        // SAFETY: the caller's promise. An output's atom begins with the room that it has.
        unsafe {
            let [inputs, outputs, key] = audio.each_ref().map(|it| Channels::new(it.as_ptr(), 2));
            let buffers = Buffers::new([inputs, outputs], frames).with_sidechain(key);
            let outcome = instance.process(&buffers, tempos, is_freewheeling);
            if !latency.is_null() {
                *latency = outcome.map_or(0.0, |it| it.timing.latency_frames as f32);
            }
            if !notify.is_null() {
                self.send(slice::from_raw_parts_mut(notify.cast(), *notify.cast::<u32>() as usize));
            }
        }
    }

    fn tempo(&self, object: Atom) -> Option<Event> {
        let urids = &self.host.urids;
        let tempo =
            object.property(urids.tempo).filter(|_| object.class() == Some(urids.position))?;
        let bpm = match tempo.kind {
            kind if kind == urids.float => f32::from_ne_bytes(*tempo.body.first_chunk()?).into(),
            kind if kind == urids.double => f64::from_ne_bytes(*tempo.body.first_chunk()?),
            _ => return None,
        };
        Some(Event::Tempo(Some(bpm)))
    }

    /// Takes what the worker has for the host.
    pub fn post(&self, letter: &[u8]) {
        let urids = &self.host.urids;
        let property = Atom::read(letter).and_then(|it| it.property(urids.property)?.urid());
        let file = urids.files.iter().position(|&it| Some(it) == property);
        if let Ok(mut outbox) = self.outbox.try_borrow_mut()
            && let Some(room) = outbox[file.unwrap_or(FILES.len())].get_mut(..letter.len())
        {
            room.copy_from_slice(letter);
        }
    }

    /// What does not fit waits for the next block.
    fn send(&self, room: &mut [u8]) {
        let Some(mut events) = List::new(room, self.host.urids.sequence, 0) else { return };
        let Ok(mut outbox) = self.outbox.try_borrow_mut() else { return };
        for (index, letter) in outbox.iter_mut().enumerate() {
            let Some(atom) = Atom::read(letter).filter(|it| !it.body.is_empty()) else { continue };
            if events.push(0, atom.kind, atom.body) {
                letter[..4].fill(0);
                if index == FILES.len() {
                    self.move_ports();
                }
            }
        }
    }

    fn move_ports(&self) {
        let first = self.ports.len() - Setting::ALL.len();
        for (setting, value) in self.controls.differences(&self.instance) {
            self.host.move_port(first + setting as usize, value);
        }
    }
}

/// # Safety
/// There is a whole atom at `place`, for as long as the result is used.
unsafe fn atom_at<'a>(place: *mut c_void) -> &'a [u8] {
    // SAFETY: it begins with the size of its body.
    unsafe { slice::from_raw_parts(place.cast(), 8 + *place.cast::<u32>() as usize) }
}
