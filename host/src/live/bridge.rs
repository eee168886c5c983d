//! Carries frames from the input's callback to the output's, which need not share a clock.
//!
//! The queue settles at the least delay that works. An output that finds too little plays a block
//! of silence and takes nothing, which lengthens the queue; frames that have lain unused for a
//! whole second are dropped, which shortens it.

use rtrb::{Consumer, Producer, RingBuffer};

type Frame = [f32; 2];

pub struct Sender(Producer<Frame>);

pub struct Receiver {
    queue: Consumer<Frame>,
    rate: usize,
    /// The frames asked for in the current second, and the fewest that were left over in it.
    asked: usize,
    least_spare: usize,
}

pub fn new(rate: usize) -> (Sender, Receiver) {
    let (producer, queue) = RingBuffer::new(rate);
    (Sender(producer), Receiver { queue, rate, asked: 0, least_spare: usize::MAX })
}

impl Sender {
    /// Queues the first two of the interleaved channels. A full queue drops what is new.
    pub fn send(&mut self, samples: &[f32], channels: usize) {
        let frames = samples.chunks_exact(channels).map(|it| [it[0], it[1.min(channels - 1)]]);
        if let Ok(space) = self.0.write_chunk_uninit(frames.len().min(self.0.slots())) {
            space.fill_from_iter(frames);
        }
    }
}

impl Receiver {
    /// Exactly `frames` frames, or none. Those that the caller leaves stay in the queue.
    pub fn receive(&mut self, frames: usize) -> impl Iterator<Item = Frame> {
        let spare = self.queue.slots().saturating_sub(frames);
        self.least_spare = self.least_spare.min(spare);
        self.asked += frames;
        if self.asked >= self.rate {
            // Up to two blocks are left alone, as the callbacks may come in either order.
            if self.least_spare > 2 * frames
                && let Ok(surplus) = self.queue.read_chunk(self.least_spare - frames)
            {
                surplus.commit_all();
            }
            (self.asked, self.least_spare) = (0, usize::MAX);
        }
        self.queue.read_chunk(frames).into_iter().flatten()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RATE: usize = 4800;

    /// Runs both sides for a minute, the input with its own block and speed. Returns for each of
    /// the output's blocks the number of its first frame, counted from 1, and how far behind that is.
    fn run(input_block: usize, speed: f64, head_start: usize) -> Vec<Option<(usize, usize)>> {
        let (mut sender, mut receiver) = new(RATE);
        let mut sent = 0;
        let blocks = (0..60 * RATE / 64).map(|block| {
            while sent + input_block <= head_start + ((block * 64) as f64 * speed) as usize {
                let samples: Vec<_> = (1..=input_block).map(|it| (sent + it) as f32).collect();
                sender.send(&samples, 1);
                sent += input_block;
            }
            let first = receiver.receive(64).collect::<Vec<_>>().first()?[1] as usize;
            Some((first, sent + 1 - first))
        });
        blocks.collect()
    }

    #[test]
    fn with_one_clock_no_frame_is_lost_whatever_the_blocks() {
        for input_block in [1, 48, 64, 441] {
            let blocks = run(input_block, 1.0, 0);
            let firsts: Vec<_> = blocks.iter().flatten().map(|&(first, _)| first).collect();
            assert!(firsts.iter().enumerate().all(|(index, &first)| first == 1 + 64 * index));
            assert!(blocks[RATE / 64..].iter().all(Option::is_some), "blocks of {input_block}");
        }
    }

    #[test]
    fn a_head_start_or_a_fast_input_leaves_no_lasting_delay() {
        for (speed, head_start) in [(1.0, 3000), (1.005, 0)] {
            let blocks = run(64, speed, head_start);
            let late = blocks[3 * RATE / 64..].iter().map(|block| block.unwrap().1).max();
            assert!(late <= Some(5 * 64), "{late:?} frames behind");
        }
    }
}
