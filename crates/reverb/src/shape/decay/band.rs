//! One band of a response, and what stretching makes of it.
//!
//! A band whose level is L(t) dB gets the gain L(t / stretch) - L(t). Where that would lift the
//! noise floor, or the response has run out, the band is instead carried on by its last clean part,
//! played backwards and forwards at the level that is due:
//!
//! ```text
//!   dB │╲ ╲
//!      │ ╲   ╲   stretched
//!      │  ╲◄►│  ╲
//!      │   ╲_│_____╲___ noise floor
//!      │    turn      ╲
//! ```

use std::ops::Range;

use super::envelope::Envelope;

/// A file's faintest parts hold rounding errors and fades, so none is lifted by more than this.
const MOST_GAIN_DB: f64 = 30.0;
/// Lower gains are zero, which keeps denormal numbers out of the taps.
const LEAST_GAIN_DB: f64 = -200.0;
/// The range of the clean part that carries a band on.
const LOOP_RANGE_DB: f64 = 20.0;

pub(super) struct Band {
    pub bins: Range<usize>,
    pub centre_hz: f64,
    /// Of each slice, in all channels together.
    pub energies: Vec<f64>,
    pub envelope: Option<Envelope>,
}

/// What a band holds in one slice of the result.
#[derive(Clone, Copy)]
pub(super) struct Step {
    /// A slice of the original, or one past its end.
    pub source: usize,
    pub gain: f32,
    pub backwards: bool,
    /// It gets new phases, so that a loop that goes round many times does not repeat.
    pub scattered: bool,
}

impl Step {
    pub fn unchanged(source: usize) -> Self {
        Self { source, gain: 1.0, backwards: false, scattered: false }
    }

    /// The source of a slice, and whether it plays backwards, when the `span` slices before `turn`
    /// go back and forth from there on.
    pub fn mirrored(slice: usize, turn: usize, span: usize) -> (usize, bool) {
        match slice.saturating_sub(turn) % (2 * span) {
            _ if slice <= turn => (slice, false),
            back if back < span => (turn - back, true),
            forth => (turn + forth - 2 * span, false),
        }
    }
}

impl Band {
    /// The first `slices` of the band when it takes `stretch` times as long to decay.
    pub fn plan(&self, stretch: f64, scatters: bool, slices: usize) -> Vec<Step> {
        let due_db = |envelope: &Envelope, slice: f64| envelope.level_db(slice / stretch);
        self.brought_to(due_db, stretch > 1.0, scatters, slices)
    }

    /// The same, when `share` of its fall from `held_slice` on is taken back.
    pub fn held(&self, held_slice: f64, share: f64, slices: usize) -> Vec<Step> {
        let due_db = |envelope: &Envelope, slice: f64| {
            let own_db = envelope.level_db(slice);
            own_db + share * (envelope.level_db(held_slice) - own_db).max(0.0)
        };
        self.brought_to(due_db, true, true, slices)
    }

    /// Lowers what lies over a line that falls from the loudest slice by 60 dB in `slices`.
    pub fn keep_under_a_line(&self, plan: &mut [Step], slices: f64) {
        let loudest = self.energies.iter().copied().fold(0.0, f64::max);
        for (slice, step) in plan.iter_mut().enumerate() {
            let allowed = loudest * 1e-6_f64.powf(slice as f64 / slices);
            let energy = self.energies.get(step.source).copied().unwrap_or(0.0);
            step.gain = step.gain.min((allowed / energy).sqrt() as f32);
        }
    }

    fn brought_to(
        &self,
        due_db: impl Fn(&Envelope, f64) -> f64,
        lifts: bool,
        scatters: bool,
        slices: usize,
    ) -> Vec<Step> {
        let unchanged = Step::unchanged;
        let Some(envelope) = &self.envelope else { return (0..slices).map(unchanged).collect() };
        let gain_db = |slice: usize, source: usize| {
            due_db(envelope, slice as f64) - envelope.level_db(source as f64)
        };
        let step = |slice, source, backwards| {
            let db = gain_db(slice, source);
            let gain = if db < LEAST_GAIN_DB { 0.0 } else { 10_f32.powf(db as f32 / 20.0) };
            Step { source, gain, backwards, scattered: scatters && source != slice }
        };
        if !lifts {
            return (0..slices).map(|slice| step(slice, slice, false)).collect();
        }

        let is_usable = |&slice: &usize| gain_db(slice, slice) <= MOST_GAIN_DB;
        let turn = (0..=envelope.last_clean).take_while(is_usable).last().unwrap_or(0);
        let loud = envelope.time_at(envelope.level_db(turn as f64) + LOOP_RANGE_DB) as usize;
        // The first third holds early reflections, which must not come again.
        let span = turn.saturating_sub(loud.max(turn / 3 + 1));
        if span < 2 {
            return (0..slices).map(unchanged).collect();
        }
        let carried = |slice: usize| {
            let (source, backwards) = Step::mirrored(slice, turn, span);
            step(slice, source, backwards)
        };
        (0..slices).map(carried).collect()
    }
}
