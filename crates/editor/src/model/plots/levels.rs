//! The meters' readings, which rise at once and fall slowly.

use std::sync::Arc;
use std::time::Instant;

use overhall_instance::Instance;
use overhall_reverb::bus::MAX_BUS_CHANNELS;

const FALL_DB_PER_S: f32 = 36.0;

#[derive(Clone, Copy, PartialEq)]
pub struct Level {
    /// Of each channel, in dB of full scale. Mono shows in the first two.
    pub peaks_db: [f32; MAX_BUS_CHANNELS],
    /// A sample has gone beyond full scale since the light was last cleared.
    pub clipped: bool,
}

impl Level {
    pub const FLOOR_DB: f32 = -60.0;
    const SILENT: Self = Self { peaks_db: [Self::FLOOR_DB; MAX_BUS_CHANNELS], clipped: false };

    fn follow(&mut self, peaks: impl IntoIterator<Item = f32>, fall_db: f32) {
        for (shown_db, peak) in self.peaks_db.iter_mut().zip(peaks) {
            let peak_db = (20.0 * peak.log10()).min(0.0);
            *shown_db = (*shown_db - fall_db).max(peak_db).max(Self::FLOOR_DB);
            self.clipped |= peak > 1.0;
        }
    }
}

/// For as long as this exists, the reverb is watched: it measures, and keeps its shaped response.
pub struct Levels {
    instance: Arc<Instance>,
    read_at: Instant,
    pub input: Level,
    pub output: Level,
}

impl Levels {
    pub fn new(instance: Arc<Instance>) -> Self {
        instance.take_peaks();
        instance.set_watched(true);
        Self { instance, read_at: Instant::now(), input: Level::SILENT, output: Level::SILENT }
    }

    /// True if a reading has changed.
    pub fn poll(&mut self) -> bool {
        let since = std::mem::replace(&mut self.read_at, Instant::now());
        let fall_db = FALL_DB_PER_S * (self.read_at - since).as_secs_f32();
        let (peaks, before) = (self.instance.take_peaks(), (self.input, self.output));
        self.input.follow(peaks.input, fall_db);
        self.output.follow(peaks.output, fall_db);
        before != (self.input, self.output)
    }
}

impl Drop for Levels {
    fn drop(&mut self) {
        self.instance.set_watched(false);
    }
}
