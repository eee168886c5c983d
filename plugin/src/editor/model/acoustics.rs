//! The reverberation times of the response in the chosen slot, as it was loaded.

use std::sync::Arc;

use overhall_reverb::analysis::Decay;
use overhall_reverb::response::Response;

use super::Lane;

pub const OCTAVES_HZ: [f64; 7] = [125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0];

/// In seconds; `None` where there is too little decay to measure.
pub struct Times {
    pub broadband: Option<f64>,
    pub octaves: [Option<f64>; OCTAVES_HZ.len()],
}

pub struct Acoustics {
    lane: Lane<Times>,
    subject: Option<Arc<Response>>,
    /// `None` until they have been measured.
    pub times: Option<Times>,
}

impl Default for Acoustics {
    fn default() -> Self {
        Self { lane: Lane::new("acoustics"), subject: None, times: None }
    }
}

impl Acoustics {
    pub fn is_busy(&self) -> bool {
        self.lane.is_busy()
    }

    /// True if the times have changed. `running_rate` is for a response that has none.
    pub fn poll(&mut self, response: Option<Arc<Response>>, running_rate: f64) -> bool {
        let is_new = response.as_ref().map(Arc::as_ptr) != self.subject.as_ref().map(Arc::as_ptr);
        if is_new {
            (self.subject, self.times) = (response.clone(), None);
            self.lane.replace(move |cancelled| {
                let response = response?;
                let (channels, rate) = (&response.channels, response.rate.unwrap_or(running_rate));
                let time = |decay: Decay| decay.figures().reverberation_s();
                let octave = |hz| (!cancelled()).then(|| Decay::in_octave(channels, rate, hz))?;
                let octaves = OCTAVES_HZ.map(|hz| octave(hz).and_then(time));
                Some(Times { broadband: time(Decay::new(channels, rate)), octaves })
            });
        }
        let Some(times) = self.lane.finished().pop() else { return is_new };
        self.times = times.ok();
        true
    }
}
