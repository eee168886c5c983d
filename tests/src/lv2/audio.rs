//! The audio thread's half. A change cuts the block, as in Ardour.

#![expect(unsafe_code, reason = "ports point into the block")]

use std::ffi::c_void;
use std::ptr::null;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use super::Track;
use crate::host::{Block, Bus, Change, Outcome, Processor};

pub struct Runner(pub Arc<Track>);

fn atom(kind: u32, body: &[u8]) -> Vec<u8> {
    let mut atom = [&(body.len() as u32).to_ne_bytes(), &kind.to_ne_bytes(), body].concat();
    atom.resize(atom.len().next_multiple_of(8), 0);
    atom
}

/// The atoms in the body of a sequence or an object, each with the word that heads it.
fn items(mut body: &[u8]) -> Vec<(u32, &[u8])> {
    let word = |bytes: &[u8], at: usize| u32::from_ne_bytes(bytes[at..][..4].try_into().unwrap());
    let mut items = Vec::new();
    body = &body[8..];
    while !body.is_empty() {
        let size = word(body, 8) as usize;
        items.push((word(body, 0), &body[16..][..size]));
        body = &body[16 + size.next_multiple_of(8)..];
    }
    items
}

impl Track {
    /// Each property is a key, a type and a value.
    pub fn object(&self, class: &str, properties: &[(&str, &str, &[u8])]) -> Vec<u8> {
        let urid = |uri| self.services.urid(uri);
        let mut body = [0, urid(class)].map(u32::to_ne_bytes).concat();
        for &(key, kind, value) in properties {
            body.extend([urid(key), 0].map(u32::to_ne_bytes).concat());
            body.extend(atom(urid(kind), value));
        }
        atom(urid("atom#Object"), &body)
    }

    /// # Safety
    /// Only one thread calls this, and `audio` is null or valid for `frames`.
    pub unsafe fn run(
        &self,
        frames: usize,
        offline: bool,
        audio: impl Fn(&str, usize) -> *mut f32,
    ) {
        let messages = std::mem::take(&mut *self.messages.lock().unwrap());
        let events = messages.iter().flat_map(|message| [&[0; 8], &message[..]].concat());
        let events = Vec::from_iter([0; 8].into_iter().chain(events));
        let words = |bytes: Vec<u8>| {
            Vec::from_iter(bytes.as_chunks().0.iter().map(|&it| u64::from_ne_bytes(it)))
        };
        let control = words(atom(self.services.urid("atom#Sequence"), &events));
        let mut notify = words(atom(self.services.urid("atom#Chunk"), &[0; 8400]));
        let mut values = self.values.lock().unwrap().clone();
        let offline = offline || self.is_offline.load(SeqCst);
        let place = |(port, value): (&super::Port, &mut f32)| -> *const c_void {
            let channel = usize::from(port.is("right"));
            match (port.is("InputPort"), port.is("AudioPort"), port.is("AtomPort")) {
                (_, true, _) if port.is("isSideChain") => {
                    audio("key", usize::from(!port.is("left"))) as _
                }
                (is_input, true, _) => audio(if is_input { "in" } else { "out" }, channel) as _,
                (true, _, true) => control.as_ptr().cast(),
                (false, _, true) => notify.as_mut_ptr() as _,
                _ => {
                    *value = if port.is("freeWheeling") { offline.into() } else { *value };
                    &raw mut *value as _
                }
            }
        };
        let places = Vec::from_iter(self.ports().iter().zip(&mut values).map(place));
        // SAFETY: the caller's promise.
        let moves = unsafe { self.handle.run(&places, frames) };

        let latency = self.ports().iter().position(|port| port.is("latency")).unwrap();
        let moves = moves.into_iter().filter(|_| self.moves_ports.load(SeqCst));
        for (index, value) in moves.chain([(latency as u32, values[latency])]) {
            self.values.lock().unwrap()[index as usize] = value;
        }
        let notify = Vec::from_iter(notify.iter().flat_map(|word| word.to_ne_bytes()));
        let size = u32::from_ne_bytes(*notify.first_chunk().unwrap()) as usize;
        for (_, object) in items(&notify[8..][..size]) {
            match items(object)[..] {
                [(_, property), (_, path)] => {
                    let property = u32::from_ne_bytes(property.try_into().unwrap());
                    let path = String::from_utf8_lossy(path.strip_suffix(b"\0").unwrap());
                    self.shown.lock().unwrap().insert(property, path.into());
                }
                _ => self.is_dirty.store(true, SeqCst),
            }
        }
        if offline {
            self.handle.work();
        }
    }

    /// With no frames and no audio, as hosts ask for the latency.
    pub fn run_empty(&self) {
        // SAFETY: the audio half does not run meanwhile.
        unsafe { self.run(0, false, |_, _| null::<f32>().cast_mut()) }
    }
}

impl Processor for Runner {
    unsafe fn process(&mut self, block: &Block) -> Outcome {
        let (track, mut start) = (&self.0, 0);
        if let Some(bpm) = block.tempo_bpm {
            let tempo = ("time#beatsPerMinute", "atom#Float", &(bpm as f32).to_ne_bytes()[..]);
            track.messages.lock().unwrap().push(track.object("time#Position", &[tempo]));
        }
        for change in block.changes.iter().map(Some).chain([None]) {
            let end = change.map_or(block.frames, |it| it.frame.clamp(start, block.frames));
            let audio = |kind: &str, channel: usize| {
                let bus: Option<Bus> = match kind {
                    "in" => block.input,
                    "out" => block.output,
                    _ => block.sidechain,
                };
                let last = bus.filter(|_| kind == "key").map(|bus| bus.channels as usize - 1);
                let channel = channel.min(last.unwrap_or(channel));
                let bus = bus.filter(|bus| !bus.list.is_null() && channel < bus.channels as usize);
                // SAFETY: the caller's promise.
                let samples = bus.map(|bus| unsafe { *bus.list.add(channel) });
                samples
                    .filter(|it| !it.is_null())
                    .map_or(null::<f32>().cast_mut(), |it| it.wrapping_add(start))
            };
            if end > start || change.is_none() {
                // SAFETY: the caller's promise.
                unsafe { track.run(end - start, block.offline, audio) };
            }
            change.inspect(|change| track.set(change));
            start = end;
        }
        Outcome::default()
    }

    fn flush(&mut self, changes: &[Change]) {
        changes.iter().for_each(|change| self.0.set(change));
        self.0.run_empty();
    }

    /// LV2 has no other way.
    fn reset(&mut self) {
        let _alone = self.0.turn.lock().unwrap();
        [false, true].into_iter().for_each(|is_active| self.0.handle.set_active(is_active));
    }

    fn stop(&mut self) {}

    fn tail(&mut self) -> usize {
        0
    }
}
