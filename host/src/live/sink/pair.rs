//! The sink and the stream that plays what it gets. PipeWire runs both in one cycle.
//!
//! It stops calling them as soon as no program plays to the sink. So a third stream plays silence
//! to it while a tail rings.

#![expect(unsafe_code, reason = "PipeWire's C interface")]

use std::cell::UnsafeCell;
use std::ffi::c_void;
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use anyhow::{Result, ensure};
use overhall_reverb::shape::Format;
use overhall_reverb::try_lock;

use super::format;
use super::library::*;
use super::server::Server;
use crate::live::signal::{PIECE_FRAMES, SignalPath};

/// `pw_stream_flags`: connected by the session manager, mapped, and run on the real-time thread.
const USUAL_FLAGS: u32 = 1 | 1 << 2 | 1 << 4;
const INACTIVE: u32 = 1 << 1;
const TRIGGERED: u32 = 1 << 9;
const DEQUEUED_LATER: u32 = 1 << 10;
const LATENCY_PARAMETER: u32 = 15;
const SINK: usize = 0;
const STREAM: usize = 1;
const KEEPER: usize = 2;
const SILENCE: &[f32] = &[0.0; PIECE_FRAMES];

pub struct Pair {
    pub server: Server,
    shared: Box<Shared>,
}

// SAFETY: the streams are used only under the server's lock, or by PipeWire's own threads.
unsafe impl Send for Pair {}

struct Shared {
    library: Library,
    streams: [Object; 3],
    hooks: [UnsafeCell<Hook>; 3],
    /// Only the audio thread takes it.
    path: Mutex<SignalPath>,
    is_astray: Arc<AtomicBool>,
    /// Of the latest cycle.
    frames: AtomicU32,
}

impl Pair {
    pub fn start(server: Server, format: Format, path: SignalPath) -> Result<Self> {
        const EVENTS: &[StreamEvents; 3] = &[
            StreamEvents::new(Some(pass_latency_to::<STREAM>), trigger),
            StreamEvents::new(Some(pass_latency_to::<SINK>), process),
            StreamEvents::new(None, play_silence),
        ];
        let library = server.library;
        let ([name, stream_name], target) =
            server.graph(|it| (it.own.clone(), it.target().cloned()));
        // One group is scheduled together, and a session manager never links it to itself.
        let group = format!("overhall.{name}");
        let grouped =
            [("node.group", &*group), ("node.link-group", &group), ("resample.prefill", "true")];
        let sink = [&grouped[..], &[("media.class", "Audio/Sink")]].concat();
        // A passive stream keeps no card awake.
        let mut stream = [&grouped[..], &[("node.passive", "true")]].concat();
        stream.extend(target.as_deref().map(|target| ("target.object", target)));
        // A crossover's bands must not be mixed like loudspeakers.
        let is_plain = format::positions(format.output).is_none();
        stream.extend(is_plain.then_some(("stream.dont-remix", "true")));
        let (keeper, keeper_name) = (vec![("target.object", &*name)], format!("{name}.tail"));

        let streams =
            [(sink, &name), (stream, &stream_name), (keeper, &keeper_name)].map(|(own, name)| {
                let names = [("node.name", &**name), ("node.description", name)];
                let kind = [("media.type", "Audio"), ("node.virtual", "true")];
                let (name, properties) =
                    (c_text(name), server.properties(&[&own, &names[..], &kind].concat()));
                // SAFETY: the core is connected, and the stream takes the properties.
                server.locked(|| unsafe {
                    (library.stream_new)(server.core, name.as_ptr(), properties)
                })
            });
        ensure!(!streams.contains(&null_mut()), "cannot make a stream");
        let (path, is_astray) = (path.into(), Arc::clone(&server.is_astray));
        let (hooks, frames) = (Default::default(), 0.into());
        let shared = Box::new(Shared { library, streams, hooks, path, is_astray, frames });
        let pair = Self { server, shared };

        let data = (&raw const *pair.shared).cast_mut().cast();
        for (side, bus, flags) in [
            (STREAM, format.output, TRIGGERED),
            (SINK, format.input, DEQUEUED_LATER),
            (KEEPER, format.input, INACTIVE),
        ] {
            let (pod, hook) = (format::pod(bus, format.rate as u32), pair.shared.hooks[side].get());
            // SAFETY: what is shared outlives the streams.
            let result = pair.server.locked(|| unsafe {
                (library.stream_add_listener)(streams[side], hook, &EVENTS[side], data);
                let (flags, pod) = (USUAL_FLAGS | flags, pod.as_ptr().cast());
                (library.stream_connect)(
                    streams[side],
                    (side != SINK).into(),
                    u32::MAX,
                    flags,
                    &pod,
                    1,
                )
            });
            ensure!(result >= 0, "cannot connect a stream");
        }
        Ok(pair)
    }

    /// False once the server has gone.
    pub fn is_connected(&self) -> bool {
        let Shared { library, streams, .. } = &*self.shared;
        // SAFETY: the streams are there until this is dropped.
        self.server.locked(|| unsafe { (library.stream_get_state)(streams[SINK], &mut null()) > 0 })
    }

    /// `None` until the server has given it one.
    pub fn stream_id(&self) -> Option<u32> {
        let Shared { library, streams, .. } = &*self.shared;
        // SAFETY: as above.
        let id = self.server.locked(|| unsafe { (library.stream_get_node_id)(streams[STREAM]) });
        (id != u32::MAX).then_some(id)
    }

    pub fn cycle_frames(&self) -> Option<u32> {
        Some(self.shared.frames.load(Relaxed)).filter(|&frames| frames > 0)
    }

    pub fn keep_running(&self, is_kept: bool) {
        let Shared { library, streams, .. } = &*self.shared;
        // SAFETY: as above.
        self.server.locked(|| unsafe { (library.stream_set_active)(streams[KEEPER], is_kept) });
    }
}

impl Drop for Pair {
    fn drop(&mut self) {
        let Shared { library, streams, .. } = &*self.shared;
        // SAFETY: none runs once all are disconnected, so none then uses another.
        self.server.locked(|| unsafe {
            streams.iter().for_each(|&stream| _ = (library.stream_disconnect)(stream));
            streams.iter().for_each(|&stream| (library.stream_destroy)(stream));
        });
    }
}

/// So that a film's player knows how late a Bluetooth headset is.
unsafe extern "C" fn pass_latency_to<const SIDE: usize>(it: Object, id: u32, pod: *const c_void) {
    if id == LATENCY_PARAMETER && !pod.is_null() {
        // SAFETY: `it` is what is shared, and this is PipeWire's thread.
        unsafe {
            let Shared { library, streams, .. } = &*it.cast();
            (library.stream_update_params)(streams[SIDE], &pod, 1);
        }
    }
}

unsafe extern "C" fn trigger(it: Object) {
    // SAFETY: `it` is what is shared.
    unsafe {
        let Shared { library, streams, .. } = &*it.cast();
        (library.stream_trigger_process)(streams[STREAM]);
    }
}

unsafe extern "C" fn play_silence(it: Object) {
    // SAFETY: `it` is what is shared, and a buffer is ours until it is queued.
    unsafe {
        let Shared { library, streams, .. } = &*it.cast();
        let buffer = (library.stream_dequeue_buffer)(streams[KEEPER]);
        if !buffer.is_null() {
            for plane in (**buffer).planes() {
                plane.write(0, &SILENCE[..plane.room_frames().min(PIECE_FRAMES)]);
            }
            (library.stream_queue_buffer)(streams[KEEPER], buffer);
        }
    }
}

unsafe extern "C" fn process(it: Object) {
    // SAFETY: `it` is what is shared, and a buffer is ours until it is queued.
    unsafe {
        let shared @ Shared { library, streams, .. } = &*it.cast();
        let [mut input, output] =
            [SINK, STREAM].map(|it| (library.stream_dequeue_buffer)(streams[it]));
        // One that was left from a late cycle would delay the sound for good.
        while let later = (library.stream_dequeue_buffer)(streams[SINK])
            && !later.is_null()
        {
            (library.stream_queue_buffer)(streams[SINK], std::mem::replace(&mut input, later));
        }
        if !input.is_null() && !output.is_null() {
            shared.run((**input).planes(), (**output).planes());
        } else if !output.is_null() {
            (**output).planes().iter().for_each(Plane::empty);
        }
        for (&stream, buffer) in streams.iter().zip([input, output]).filter(|it| !it.1.is_null()) {
            (library.stream_queue_buffer)(stream, buffer);
        }
    }
}

impl Shared {
    fn run(&self, inputs: &[Plane], outputs: &[Plane]) {
        outputs.iter().for_each(Plane::empty);
        let Some(mut path) = try_lock(&self.path) else { return };
        let lengths = inputs.iter().map(|plane| plane.samples().len());
        let frames = lengths.chain(outputs.iter().map(Plane::room_frames)).min().unwrap_or(0);
        let is_astray = self.is_astray.load(Relaxed);
        self.frames.store(frames as u32, Relaxed);
        for start in (0..frames).step_by(PIECE_FRAMES) {
            let piece = start..frames.min(start + PIECE_FRAMES);
            let planes = path.run(piece.len(), |planes| {
                for (plane, input) in planes.iter_mut().zip(inputs) {
                    plane.copy_from_slice(&input.samples()[piece.clone()]);
                }
            });
            for (output, plane) in outputs.iter().zip(planes) {
                output.write(start, &(if is_astray { SILENCE } else { plane })[..piece.len()]);
            }
        }
    }
}
