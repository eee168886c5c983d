//! The reverberation times of the response in the chosen slot, as it was loaded.
//!
//! The octaves take several times as long as all else that the editor draws. So they are measured
//! only for a response that the user stays with, while their chart is in sight, and not again when
//! the window is next opened.

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use overhall_reverb::analysis::Decay;
use overhall_reverb::memory;
use overhall_reverb::response::Response;

use crate::model::jobs::JobQueue;

pub const OCTAVES_HZ: [f64; 7] = [125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0];
/// How long the editor must have been at rest.
const STAY: Duration = Duration::from_millis(400);

/// In seconds; `None` where there is too little decay to measure.
#[derive(Clone, Default)]
pub struct Times {
    of: Weak<Response>,
    /// As far as they have been measured: that of all frequencies, and then each octave's.
    bands: Vec<Option<f64>>,
}

impl Times {
    /// `None` until it has been measured.
    pub fn broadband(&self) -> Option<Option<f64>> {
        self.bands.first().copied()
    }

    pub fn octaves(&self) -> [Option<f64>; OCTAVES_HZ.len()] {
        std::array::from_fn(|octave| *self.bands.get(1 + octave)?)
    }
}

pub struct Acoustics {
    jobs: JobQueue<Option<f64>>,
    resting_since: Instant,
    /// The view has room for the chart.
    pub shows_octaves: bool,
}

impl Default for Acoustics {
    fn default() -> Self {
        Self {
            jobs: JobQueue::new("acoustics"),
            resting_since: Instant::now(),
            shows_octaves: false,
        }
    }
}

impl Acoustics {
    pub fn is_busy(&self) -> bool {
        self.jobs.is_busy()
    }

    /// True if `times` has changed. `running_rate` is for a response that has none.
    pub fn poll(
        &mut self,
        times: &mut Times,
        response: Option<Arc<Response>>,
        running_rate: f64,
        is_at_rest: bool,
    ) -> bool {
        let subject = response.as_ref().map_or_else(Weak::new, Arc::downgrade);
        let is_new = !subject.ptr_eq(&times.of);
        if is_new {
            *times = Times { of: subject, bands: Vec::new() };
            self.jobs.cancel();
        }
        if is_new || !is_at_rest {
            self.resting_since = Instant::now();
        }
        let before = times.bands.len();
        times.bands.extend(self.jobs.finished().into_iter().map(|time| time.ok().flatten()));
        let octave = times.bands.len().checked_sub(1);
        let is_due = octave.is_none_or(|octave| {
            octave < OCTAVES_HZ.len() && self.shows_octaves && self.resting_since.elapsed() > STAY
        });
        if let Some(response) = response.filter(|_| is_due && !self.jobs.is_busy()) {
            self.jobs.submit(move |_| Some(measure(&response, running_rate, octave)));
        }
        is_new || times.bands.len() > before
    }
}

fn measure(response: &Response, running_rate: f64, octave: Option<usize>) -> Option<f64> {
    let (channels, rate) = (response.measured(), response.rate.unwrap_or(running_rate));
    // A filtered copy. Without the memory for it, there is no figure.
    let _memory = memory::reserve(4 * (channels.len() * response.frames()) as u64).ok()?;
    let decay = match octave {
        Some(octave) => Decay::in_octave(channels, rate, OCTAVES_HZ[octave])?,
        None => Decay::new(channels, rate),
    };
    decay.figures().reverberation_s()
}
