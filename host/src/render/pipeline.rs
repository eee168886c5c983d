//! One file's way, on three threads that overlap.
//!
//!   decode ─► convolve ─► encode and write
//!      ▲───────────────────────┘
//!
//! A few buffers go round and round, so memory does not grow with the input. When a stage stops,
//! its queues close, and that stops the others.

use std::panic::resume_unwind;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, JoinHandle};

use anyhow::Result;
use overhall_audio_file::{Error, Reader, Report, Writer};
use overhall_reverb::Renderer;

/// One for each stage, and one to absorb their jitter.
const BUFFERS: usize = 4;
/// Enough that handing a buffer on costs nothing beside the work on it.
const BUFFER_SAMPLES: usize = 1 << 17;

/// A vector for each output, all of one length. The inputs come in the first ones.
type Buffer = Vec<Vec<f32>>;

pub struct Stages {
    pub reader: Reader<'static>,
    pub renderer: Renderer,
    pub writer: Writer,
    pub outputs: usize,
}

impl Stages {
    /// Renders the input and `tail_frames` more, in calls of `block_frames` if that is given.
    /// Returns what was written, and the reader's warnings.
    pub fn run(
        self,
        block_frames: Option<usize>,
        tail_frames: usize,
        mut on_progress: impl FnMut(usize),
    ) -> Result<(Report, Vec<String>)> {
        let Self { reader, mut renderer, writer, outputs } = self;
        let width = outputs.max(reader.channels());
        let unit = block_frames.unwrap_or(1).next_multiple_of(renderer.block_frames());
        let buffer_frames = (BUFFER_SAMPLES / width).next_multiple_of(unit);
        let block_frames = if block_frames.is_some() { unit } else { buffer_frames };

        let (recycle, empty) = channel();
        let (to_convolve, decoded) = channel();
        let (to_write, convolved) = channel();
        for _ in 0..BUFFERS {
            recycle.send(vec![Vec::new(); width])?;
        }
        let decoding = thread::Builder::new()
            .spawn(move || decode(reader, buffer_frames, tail_frames, empty, to_convolve))?;
        let writing =
            thread::Builder::new().spawn(move || write(writer, outputs, convolved, recycle))?;
        for mut buffer in decoded {
            convolve(&mut renderer, &mut buffer, block_frames);
            on_progress(buffer[0].len());
            if to_write.send(buffer).is_err() {
                break;
            }
        }
        drop(to_write);

        // If writing failed, the decoder may be waiting on a pipe, and is left to end by itself.
        let writer = join(writing)?;
        let warnings = join(decoding)?;
        Ok((writer.finish()?, warnings))
    }
}

fn decode(
    mut reader: Reader,
    buffer_frames: usize,
    mut tail_frames: usize,
    empty: Receiver<Buffer>,
    full: Sender<Buffer>,
) -> Result<Vec<String>, Error> {
    for mut buffer in empty {
        for channel in &mut buffer {
            channel.clear();
            channel.reserve_exact(buffer_frames);
        }
        let sound = reader.read(&mut buffer, buffer_frames)?;
        let silence = tail_frames.min(buffer_frames - sound);
        tail_frames -= silence;
        buffer.iter_mut().for_each(|channel| channel.resize(sound + silence, 0.0));
        if full.send(buffer).is_err() || sound + silence < buffer_frames {
            break;
        }
    }
    Ok(reader.warnings())
}

fn convolve(renderer: &mut Renderer, buffer: &mut Buffer, block_frames: usize) {
    let mut blocks: Vec<_> = buffer.iter_mut().map(|each| each.chunks_mut(block_frames)).collect();
    let mut block: Vec<&mut [f32]> = Vec::new();
    loop {
        block.clear();
        block.extend(blocks.iter_mut().filter_map(Iterator::next));
        if block.is_empty() {
            return;
        }
        renderer.process(&mut block);
    }
}

fn write(
    mut writer: Writer,
    outputs: usize,
    full: Receiver<Buffer>,
    recycle: Sender<Buffer>,
) -> Result<Writer, Error> {
    for buffer in full {
        writer.write(&buffer[..outputs])?;
        // The decoder ends first, and wants no more.
        let _ = recycle.send(buffer);
    }
    Ok(writer)
}

fn join<T>(thread: JoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| resume_unwind(panic))
}
