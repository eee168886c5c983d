//! The final sum of the dry signal and the reverb.

use std::ops::Range;

use super::Passing;
use super::fade::{Pacing, RAMP_S, Ramp};
use super::sample::{flushed, gain_of_db};
use crate::Controls;
use crate::settings::Setting;

/// Gives every output its dry signal. Too few inputs are repeated in turn, so mono feeds them all;
/// too many are dealt out in turn and averaged.
#[inline]
pub fn route_dry(channels: &mut [&mut [f32]], piece: Range<usize>, inputs: usize, outputs: usize) {
    if inputs == outputs {
        return;
    }
    let (shared, extra) = channels.split_at_mut(inputs.min(outputs));
    let stride = shared.len();
    for (index, channel) in shared.iter_mut().enumerate() {
        let channel = &mut channel[piece.clone()];
        let others = extra.iter_mut().skip(index).step_by(stride);
        if inputs < outputs {
            others.for_each(|other| other[piece.clone()].copy_from_slice(channel));
        } else if others.len() > 0 {
            let share = 1.0 / (others.len() + 1) as f32;
            for other in others {
                channel.iter_mut().zip(&other[piece.clone()]).for_each(|(sum, x)| *sum += x);
            }
            channel.iter_mut().for_each(|sum| *sum = flushed(*sum) * share);
        }
    }
}

/// Mix, Wet, Output and bypass, as one gain for the dry signal and one for the wet.
pub struct Mix(Ramp<2>);

impl Mix {
    pub fn new(rate: f64) -> Self {
        Self(Ramp::new([1.0, 0.0], RAMP_S * rate))
    }

    pub fn set(&mut self, controls: &Controls, passing: Passing, pacing: Pacing) {
        let Controls { settings, bypass, .. } = controls;
        let mix = f64::from(settings.get(Setting::Mix)) / 100.0;
        let output = gain_of_db(settings.get(Setting::Output));
        let dry = if *bypass { 1.0 } else { output * (1.0 - mix) };
        let gains = match passing {
            Passing::Nothing => [0.0, 0.0],
            Passing::Dry => [dry, 0.0],
            _ => [dry, output * mix * gain_of_db(settings.get(Setting::Wet))],
        };
        self.0.set(gains, pacing);
    }

    pub fn next_event(&self) -> Option<usize> {
        self.0.next_event()
    }

    #[inline(always)]
    pub fn process(
        &mut self,
        channels: &mut [&mut [f32]],
        piece: Range<usize>,
        wet: &[impl AsRef<[f32]>],
    ) {
        let resting = self.0.at_rest().map(|gains| gains.map(|gain| gain as f32));
        for (channel, wet) in channels.iter_mut().zip(wet) {
            let (out, wet) = (&mut channel[piece.clone()], &wet.as_ref()[..piece.len()]);
            match resting {
                Some([1.0, 0.0]) => {}
                Some([0.0, gain]) => combine(out, wet, |_, _, wet| wet * gain),
                // Even adding zero would change the bits of a negative zero.
                Some([1.0, gain]) => {
                    combine(
                        out,
                        wet,
                        |_, dry, wet| if wet == 0.0 { dry } else { dry + wet * gain },
                    );
                }
                Some(gains) => combine(out, wet, |_, dry, wet| weigh(dry, wet, gains)),
                None => combine(out, wet, |frame, dry, wet| {
                    weigh(dry, wet, self.0.at(frame).map(|gain| gain as f32))
                }),
            }
        }
        self.0.advance(piece.len());
    }
}

#[inline]
fn weigh(dry: f32, wet: f32, [dry_gain, wet_gain]: [f32; 2]) -> f32 {
    flushed(dry) * dry_gain + wet * wet_gain
}

#[inline(always)]
fn combine(out: &mut [f32], wet: &[f32], sum: impl Fn(usize, f32, f32) -> f32) {
    for (frame, (out, wet)) in out.iter_mut().zip(wet).enumerate() {
        *out = sum(frame, *out, *wet);
    }
}
