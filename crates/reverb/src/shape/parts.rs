//! Direct, Early and Late: three windows that add up to one, each with a gain.
//!
//! ```text
//!  1 ─────╮╭──────────╮╭──────────
//!   direct ╳   early   ╳   late
//!  0 ─────╯╰──────────╯╰──────────► time
//!         end     first + Split
//! ```

use super::taps::Taps;
use crate::analysis::Arrivals;
use crate::dsp::window;
use crate::settings::{Setting, Settings};

const PARTS: [Setting; 3] = [Setting::Direct, Setting::Early, Setting::Late];
const DIRECT_FADE_S: f64 = 0.001;
const SPLIT_FADE_S: f64 = 0.004;

pub fn are_neutral(settings: &Settings) -> bool {
    PARTS.iter().all(|&part| settings.is_default(part))
}

pub fn neutral(settings: &Settings) -> Settings {
    PARTS.iter().fold(*settings, |settings, &part| settings.with(part, 0.0))
}

pub fn highest_gain(settings: &Settings) -> f64 {
    PARTS.iter().map(|&part| settings.gain_or_silence(part)).fold(0.0, f64::max)
}

/// Where the parts of one slot lie.
#[derive(Clone)]
pub struct Parts {
    pub arrivals: Arrivals,
    /// The rate of the frames that were searched, and how many have gone from their beginning since.
    pub rate: f64,
    pub cut: usize,
}

/// `taps` may be at another rate by now, and may have `lead` frames in front.
pub fn apply(
    taps: &mut Taps,
    lead: usize,
    Parts { arrivals, rate, cut }: &Parts,
    settings: &Settings,
) {
    if are_neutral(settings) {
        return;
    }
    let [direct_gain, early_gain, late_gain] = PARTS.map(|part| settings.gain_or_silence(part));
    let split = arrivals.first as f64 + f64::from(settings.get(Setting::Split)) / 1e3 * rate;
    let rise =
        |frame: f64, from: f64, seconds: f64| window::rise((frame - from) / (seconds * rate));
    let place = |frame: usize| (frame as f64 - lead as f64) * (rate / taps.rate) + *cut as f64;
    for (channel, direct) in taps.channels.iter_mut().zip(&arrivals.direct) {
        let mut rest = channel.iter_mut().enumerate();
        for (frame, tap) in &mut rest {
            let frame = place(frame);
            let reflected = direct.map_or(1.0, |it| rise(frame, it.end as f64, DIRECT_FADE_S));
            let late = rise(frame, split - SPLIT_FADE_S / 2.0 * rate, SPLIT_FADE_S);
            let room_gain = (1.0 - late) * early_gain + late * late_gain;
            *tap = (f64::from(*tap) * ((1.0 - reflected) * direct_gain + reflected * room_gain))
                as f32;
            if reflected == 1.0 && late == 1.0 {
                break;
            }
        }
        rest.for_each(|(_, tap)| *tap = (f64::from(*tap) * late_gain) as f32);
    }
}
