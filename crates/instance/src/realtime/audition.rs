//! A sound that the reverb adds to its own input, for trying it without a track.

use std::sync::{Arc, Mutex};

use overhall_reverb::lock;

/// Left and right, of one length, at the running rate.
pub type Clip = [Vec<f32>; 2];

/// One playing of a clip.
pub type Audition = Arc<Arc<Clip>>;

/// Holds each audition for longer than the audio thread does, which therefore never frees one.
#[derive(Default)]
pub struct Auditions(Mutex<Vec<Audition>>);

impl Auditions {
    pub fn begin(&self, clip: Arc<Clip>) -> Audition {
        let audition = Arc::new(clip);
        lock(&self.0).push(Arc::clone(&audition));
        audition
    }

    /// Frees those that are over. True if one is playing, or about to.
    pub fn collect(&self) -> bool {
        let mut held = lock(&self.0);
        held.retain(|audition| Arc::strong_count(audition) > 1);
        !held.is_empty()
    }
}

/// An audition, and how far it has come.
pub struct Playback {
    audition: Audition,
    frame: usize,
}

impl Playback {
    pub fn new(audition: Audition) -> Self {
        Self { audition, frame: 0 }
    }

    /// Adds the next `frames` to two channels, or their mean to one. False once it is over.
    #[cold]
    pub fn add_to(&mut self, channels: &mut [&mut [f32]], frames: usize) -> bool {
        let (count, gain) = (channels.len().max(1), if channels.len() == 1 { 0.5 } else { 1.0 });
        for (side, samples) in self.audition.iter().enumerate() {
            let rest = samples.iter().skip(self.frame).take(frames);
            if let Some(channel) = channels.get_mut(side % count) {
                channel.iter_mut().zip(rest).for_each(|(sum, sample)| *sum += gain * sample);
            }
        }
        self.frame += frames;
        self.frame < self.audition[0].len()
    }
}
