//! Freeze: the spectrum of what rings, played on with ever new phases.
//!
//! ```text
//! the last 170 ms ─► FFT ─► held ─► × release ─► random turn ─► IFFT ─► overlap by half ─┐
//! wet ─────────────────────────────────────────────────────► faded out while it holds ─► + ─►
//! ```
//!
//! No two slices have anything in common but their magnitudes, so there is no loop. A bin is turned
//! alike in all channels, which keeps the width and the direction on any bus.

use super::delay::Delay;
use super::fade::RAMP_S;
use super::release::Release;
use super::sample::{FAINTEST, buffer, flushed, quarter_sine};
use crate::dsp::{Complex32, Fourier, energy, power};
use crate::random::random;

/// The longer a slice, the clearer a chord. Much beyond this, a held note would resemble itself
/// 100 ms later.
const SLICE_S: f64 = 0.17;

/// The frames of the past that it listens to.
pub fn slice_frames(rate: f64) -> usize {
    let frames = SLICE_S * rate;
    let above = (frames as usize).next_power_of_two().max(64);
    if above as f64 > 1.25 * frames { above / 4 * 3 } else { above }
}

pub struct Freeze {
    is_on: bool,
    held: Held,
    release: Release,
    /// How fast the live reverb comes back, in quarter turns a frame.
    return_step: f32,
    fourier: Fourier<f32>,
    samples: Vec<f32>,
    bins: Vec<Complex32>,
}

struct Held {
    state: State,
    spectra: Vec<Vec<Complex32>>,
    /// For each channel the current hop, and then what the last slice adds to the next.
    output: Vec<Vec<f32>>,
}

#[derive(Clone, Copy)]
struct State {
    phase: Phase,
    /// Whether anything rang when it was caught.
    has_sound: bool,
    /// The frames left of the current hop.
    left: usize,
    slices: u64,
    /// The gain of the live reverb, as an angle in quarter turns.
    live: f32,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Off,
    Holding,
    /// For so many frames.
    Released(usize),
}

const OFF: State = State { phase: Phase::Off, has_sound: false, left: 0, slices: 0, live: 1.0 };

impl Freeze {
    pub fn new(rate: f64, channels: usize, release: Release) -> Self {
        let size = slice_frames(rate);
        // Negative zeros are really written, so the audio thread never takes their page faults.
        let zeros = |count: usize| vec![Complex32::new(-0.0, 0.0); count];
        let (mut fourier, mut samples, mut bins) =
            (Fourier::new(size), buffer(size), zeros(size / 2 + 1));
        // It allocates the first time.
        fourier.forward_into(&mut samples, &mut bins);
        fourier.inverse_into(&mut bins, &mut samples);
        Self {
            is_on: false,
            held: Held {
                state: OFF,
                spectra: vec![zeros(size / 2 + 1); channels],
                output: vec![buffer(size); channels],
            },
            release,
            return_step: (1.0 / (RAMP_S * rate)) as f32,
            fourier,
            samples,
            bins,
        }
    }

    pub fn reset(&mut self) {
        self.held.state = OFF;
    }

    pub fn set(&mut self, is_on: bool) {
        self.is_on = is_on;
        if !is_on && self.held.state.phase == Phase::Holding {
            self.held.state.phase = Phase::Released(0);
        }
    }

    pub fn is_off(&self) -> bool {
        !self.is_on && self.held.state.phase == Phase::Off
    }

    pub fn has_sound(&self) -> bool {
        self.held.state.has_sound
    }

    /// Holds what `old` holds, if anything, times `gain`.
    pub fn take_over(&mut self, old: &Self, gain: f32) {
        self.held.state = old.held.state;
        if old.held.state.phase != Phase::Off {
            let spectra = self.held.spectra.iter_mut().zip(&old.held.spectra);
            spectra.flat_map(|(new, old)| new.iter_mut().zip(old)).for_each(|(a, b)| *a = b * gain);
            let output = self.held.output.iter_mut().zip(&old.held.output);
            output.flat_map(|(new, old)| new.iter_mut().zip(old)).for_each(|(a, b)| *a = b * gain);
        }
    }

    /// `past` has just given these frames of `wet`.
    pub fn process(&mut self, wet: &mut [Vec<f32>], frames: usize, past: &Delay) {
        let (hop, mut start) = (self.samples.len() / 2, 0);
        while start < frames && !self.is_off() {
            if self.held.state.left == 0 {
                self.begin_hop(past, frames - start);
                continue;
            }
            let State { phase, left, live, .. } = self.held.state;
            let length = left.min(frames - start);
            let step = if phase == Phase::Holding { -1.0 / hop as f32 } else { self.return_step };
            for (wet, held) in wet.iter_mut().zip(&self.held.output) {
                let pairs = wet[start..start + length].iter_mut().zip(&held[hop - left..]);
                if phase == Phase::Holding && live == 0.0 {
                    pairs.for_each(|(wet, held)| *wet = *held);
                } else if phase != Phase::Holding && live == 1.0 {
                    pairs.for_each(|(wet, held)| *wet += held);
                } else {
                    // Added up frame by frame, it does not depend on how blocks are cut.
                    self.held.state.live = pairs.fold(live, |live, (wet, held)| {
                        let gain = if live == 1.0 { 1.0 } else { quarter_sine(live) };
                        *wet = *wet * gain + held;
                        (live + step).clamp(0.0, 1.0)
                    });
                }
            }
            if let Phase::Released(since) = &mut self.held.state.phase {
                *since += length;
            }
            self.held.state.left -= length;
            start += length;
        }
    }

    /// The hop begins `ago` frames before the end of what `past` has given.
    fn begin_hop(&mut self, past: &Delay, ago: usize) {
        let hop = self.samples.len() / 2;
        match self.held.state.phase {
            Phase::Holding => {}
            _ if self.is_on => self.catch(past, ago),
            Phase::Released(since) if since < self.release.frames().max(hop) => {}
            _ => return self.reset(),
        }
        let Held { state, spectra, output } = &mut self.held;
        // A slice is centred a hop ahead.
        let since = if let Phase::Released(since) = state.phase { since + hop } else { 0 };
        for (spectrum, output) in spectra.iter().zip(output) {
            self.bins.copy_from_slice(spectrum);
            self.release.apply(&mut self.bins, since);
            for (index, bins) in self.bins.chunks_mut(32).enumerate() {
                let bits = random(state.slices << 16 | index as u64);
                for (place, bin) in bins.iter_mut().enumerate() {
                    let turn = bits >> (2 * place);
                    let turned = if turn & 1 == 0 { *bin } else { Complex32::new(-bin.im, bin.re) };
                    *bin = if turn & 2 == 0 { turned } else { -turned };
                }
            }
            (self.bins[0], self.bins[hop]) = Default::default();
            self.fourier.inverse_into(&mut self.bins, &mut self.samples);
            let ((now, next), (early, late)) =
                (output.split_at_mut(hop), self.samples.split_at(hop));
            let slice = early.iter().zip(late).enumerate();
            for ((now, next), (frame, (early, late))) in now.iter_mut().zip(next).zip(slice) {
                // The slices are uncorrelated, so the squares of their gains sum to one.
                let angle = (frame as i32 as f32 + 0.5) / hop as f32;
                *now = flushed(*next + early * quarter_sine(angle));
                *next = late * quarter_sine(1.0 - angle);
            }
        }
        (state.left, state.slices) = (hop, state.slices + 1);
    }

    /// Adds what rings now to what is left of an earlier hold.
    fn catch(&mut self, past: &Delay, ago: usize) {
        let (Held { state, spectra, output }, size) = (&mut self.held, self.samples.len());
        for (channel, (spectrum, output)) in spectra.iter_mut().zip(output).enumerate() {
            match state.phase {
                Phase::Released(since) => self.release.apply(spectrum, since),
                _ => {
                    spectrum.fill(Complex32::ZERO);
                    output.fill(0.0);
                }
            }
            past.read_given(channel, ago + size, &mut self.samples);
            // The level is that of the last quarter, and the window leans towards it.
            let wanted = energy(&self.samples[size - size / 4..]) / (size / 4) as f64;
            for (frame, sample) in self.samples.iter_mut().enumerate() {
                let share = (frame as i32 as f32 + 0.5) / size as f32;
                *sample *= quarter_sine((share / 0.875).min((1.0 - share) / 0.125)).powi(2);
            }
            self.fourier.forward_into(&mut self.samples, &mut self.bins);
            let caught = 2.0 * self.bins.iter().map(power).sum::<f64>();
            if caught.is_normal() && wanted.sqrt() > f64::from(FAINTEST) {
                let gain = (wanted / caught).sqrt() as f32;
                spectrum.iter_mut().zip(&self.bins).for_each(|(held, bin)| *held += bin * gain);
                state.has_sound = true;
            }
        }
        state.phase = Phase::Holding;
    }
}
