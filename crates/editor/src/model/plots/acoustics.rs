//! The reverberation times of the response in the chosen slot, as it was loaded.

use std::sync::Arc;

use overhall_reverb::analysis::Decay;
use overhall_reverb::memory;
use overhall_reverb::response::Response;

use crate::model::jobs::JobQueue;

pub const OCTAVES_HZ: [f64; 7] = [125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0];

/// In seconds; `None` where there is too little decay to measure.
#[derive(Default)]
pub struct Times {
    pub broadband: Option<f64>,
    pub octaves: [Option<f64>; OCTAVES_HZ.len()],
}

pub struct Acoustics {
    /// Gives the index of an octave, or none for all frequencies, and its time.
    jobs: JobQueue<(Option<usize>, Option<f64>)>,
    subject: Option<Arc<Response>>,
    /// `None` until they have been measured.
    pub times: Option<Times>,
}

impl Default for Acoustics {
    fn default() -> Self {
        Self { jobs: JobQueue::new("acoustics"), subject: None, times: None }
    }
}

impl Acoustics {
    pub fn is_busy(&self) -> bool {
        self.jobs.is_busy()
    }

    /// True if the times have changed. `running_rate` is for a response that has none.
    pub fn poll(&mut self, response: Option<Arc<Response>>, running_rate: f64) -> bool {
        let is_new = response.as_ref().map(Arc::as_ptr) != self.subject.as_ref().map(Arc::as_ptr);
        if is_new {
            (self.subject, self.times) = (response.clone(), None);
            self.jobs.cancel();
            if let Some(response) = response {
                self.measure(response, running_rate);
            }
        }
        let measured = self.jobs.finished();
        let changed = is_new || !measured.is_empty();
        for (octave, time) in measured.into_iter().flatten() {
            let times = self.times.get_or_insert_default();
            *octave.map_or(&mut times.broadband, |octave| &mut times.octaves[octave]) = time;
        }
        changed
    }

    /// A job for each band, so that a long response shows its first figure soon.
    fn measure(&mut self, response: Arc<Response>, running_rate: f64) {
        let rate = response.rate.unwrap_or(running_rate);
        for octave in std::iter::once(None).chain((0..OCTAVES_HZ.len()).map(Some)) {
            let response = Arc::clone(&response);
            self.jobs.submit(move |cancelled| {
                // A filtered copy. Without the memory for it, there is no figure.
                let channels = response.measured();
                let samples = channels.len() * response.frames();
                let _memory = memory::reserve(4 * samples as u64).ok()?;
                let decay = match octave {
                    _ if cancelled() => return None,
                    Some(octave) => Decay::in_octave(channels, rate, OCTAVES_HZ[octave])?,
                    None => Decay::new(channels, rate),
                };
                Some((octave, decay.figures().reverberation_s()))
            });
        }
    }
}
