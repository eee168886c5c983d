//! A room, heard through a spaced pair of cardioid microphones.
//!
//! Mirror images of the source give the early reflections. Each bounce scatters a share of the
//! sound, and that share arrives as rays from random directions, more of them as time goes on, until
//! they merge into the tail. The direct sound is left out, because the dry signal supplies it.
//!
//! Axes, in metres: x to the listener's right, y towards the stage, z up.

use std::f64::consts::PI;

use overhall_reverb::dsp::energy;

use crate::master::{Voice, finish, scale};
use crate::random::Random;
use crate::{Channels, RATE, frames_in};

type Point = [f64; 3];

const SOUND_M_PER_S: f64 = 343.0;
/// How far each microphone is turned from the stage.
const MICROPHONE_TURN: f64 = 0.42 * PI;
/// Images are followed until this share of their energy is left unscattered.
const LAST_IMAGE_SHARE: f64 = 0.002;
/// Walls are never quite flat or parallel. Without this, a box rings with sweeping echoes.
const JITTER_M_PER_BOUNCE: f64 = 0.12;
/// A surface with some depth smears this share of a reflection over the next milliseconds.
const SMEARED_SHARE: f64 = 0.4;
const MAX_RAYS_PER_S: f64 = 6.0 * RATE;

pub struct Room {
    pub seed: u64,
    pub size: Point,
    /// One source gives stereo; a left and a right one give true stereo.
    pub sources: &'static [Point],
    pub listener: Point,
    pub microphone_spacing: f64,
    /// The share of the energy that one bounce scatters.
    pub scattering: f64,
    /// How many scattered rays arrive for each mirror image: more where there is more ornament.
    pub rays_per_image: f64,
    /// The time constant of a reflection's smear.
    pub smear_ms: f64,
    pub voice: Voice,
}

impl Room {
    pub fn synthesise(&self) -> Channels {
        let mut random = Random::new(self.seed);
        let mut channels = Vec::new();
        for &source in self.sources {
            let (direct_m, towards_source) = self.seen_by_listener(source);
            let mut pair = Pair::new(self.microphone_spacing, self.voice.frames());
            self.add_images(source, direct_m, &mut pair, &mut random);
            self.add_rays(towards_source, direct_m, &mut pair, &mut random);
            for lossless in pair.channels {
                let damped = self.voice.damp(&lossless);
                let mut channel = self.voice.equalise(&damped);
                // In true stereo the nearer microphone stays the louder one.
                if self.sources.len() > 1 {
                    scale(&mut channel, energy(&damped).sqrt());
                }
                channels.push(channel);
            }
        }
        balance_sources(&mut channels);
        finish(channels)
    }

    /// The distance and the direction of a point.
    fn seen_by_listener(&self, point: Point) -> (f64, Point) {
        let offset = [0, 1, 2].map(|axis| point[axis] - self.listener[axis]);
        let distance = dot(offset, offset).sqrt();
        (distance, offset.map(|metres| metres / distance))
    }

    fn add_images(&self, source: Point, direct_m: f64, pair: &mut Pair, random: &mut Random) {
        let most = (LAST_IMAGE_SHARE.ln() / (1.0 - self.scattering).ln()) as i32;
        let range = move || -most..=most;
        let cells =
            range().flat_map(|x| range().flat_map(move |y| range().map(move |z| [x, y, z])));
        for cell in cells {
            let bounces: i32 = cell.iter().map(|index| index.abs()).sum();
            // The floor's own image follows the direct sound so closely that it would only comb it.
            if bounces == 0 || bounces > most || cell == [0, 0, -1] {
                continue;
            }
            let image = [0, 1, 2].map(|axis| {
                let (index, size) = (cell[axis], self.size[axis]);
                let within = if index % 2 == 0 { source[axis] } else { size - source[axis] };
                let jitter = JITTER_M_PER_BOUNCE * f64::from(bounces).sqrt() * random.normal();
                f64::from(index) * size + within + jitter
            });
            let (distance_m, direction) = self.seen_by_listener(image);
            let polarity = if bounces > 2 { random.sign() } else { 1.0 };
            let gain = polarity * (1.0 - self.scattering).powi(bounces).sqrt() / distance_m;
            let seconds = (distance_m - direct_m) / SOUND_M_PER_S;
            pair.add(seconds, direction, gain, &self.reflection(bounces, random));
        }
    }

    /// A click as it comes back from the walls: smeared, and duller with each bounce.
    fn reflection(&self, bounces: i32, random: &mut Random) -> Vec<f64> {
        let smear = frames_in(self.smear_ms / 1000.0) as f64;
        let mut taps: Vec<f64> = (0..6 * smear as usize)
            .map(|frame| random.normal() * (-(frame as f64) / smear).exp())
            .collect();
        let gain = (SMEARED_SHARE / energy(&taps)).sqrt();
        scale(&mut taps, gain);
        taps[0] = (1.0 - SMEARED_SHARE).sqrt();
        let dullness = random.between(0.05, 0.2) * f64::from(bounces).sqrt().min(2.5);
        let mut state = 0.0;
        for tap in &mut taps {
            state += (1.0 - dullness) * (*tap - state);
            *tap = state;
        }
        taps
    }

    fn add_rays(&self, towards_source: Point, direct_m: f64, pair: &mut Pair, random: &mut Random) {
        let [width, depth, height] = self.size;
        let volume = width * depth * height;
        let free_path_m = 2.0 * volume / (width * depth + width * height + depth * height);
        // Images grow in number as the square of time and fade as its inverse, so without losses
        // they bring a constant power.
        let power = 4.0 * PI * SOUND_M_PER_S / volume;
        let mut seconds = 0.0;
        while seconds < self.voice.seconds {
            let travelled_m = seconds * SOUND_M_PER_S;
            let images_per_s = power * (direct_m + travelled_m).powi(2);
            let rays_per_s = (self.rays_per_image * images_per_s).min(MAX_RAYS_PER_S);
            let unscattered = (1.0 - self.scattering).powf(travelled_m / free_path_m);
            let direction = random.direction();
            // The first rays still remember which side they came from.
            let lean = 1.0 + unscattered * dot(direction, towards_source);
            let gain = (lean * (1.0 - unscattered) * power / rays_per_s).sqrt();
            pair.add(seconds, direction, gain * random.sign(), &[1.0]);
            seconds += random.exponential() / rays_per_s;
        }
    }
}

/// Makes both sources equally loud, and mirrors their balance, so that the centre stays centred.
fn balance_sources(channels: &mut Channels) {
    if let [ll, lr, rl, rr] = channels.as_mut_slice() {
        for (one, other) in [(ll, rr), (lr, rl)] {
            let gain = (energy(other) / energy(one)).powf(0.25);
            scale(one, gain);
            scale(other, gain.recip());
        }
    }
}

fn dot(a: Point, b: Point) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// What the two microphones have picked up.
struct Pair {
    spacing: f64,
    channels: [Vec<f64>; 2],
}

impl Pair {
    fn new(spacing: f64, frames: usize) -> Self {
        Self { spacing, channels: [vec![0.0; frames], vec![0.0; frames]] }
    }

    fn add(&mut self, seconds: f64, direction: Point, gain: f64, taps: &[f64]) {
        let (sin, cos) = MICROPHONE_TURN.sin_cos();
        for (channel, side) in self.channels.iter_mut().zip([-1.0, 1.0]) {
            let cardioid = 0.5 + 0.5 * dot(direction, [side * sin, cos, 0.0]);
            let further_m = 0.5 * self.spacing * (1.0 - side * direction[0]);
            let frame = frames_in(seconds + further_m / SOUND_M_PER_S);
            for (sample, tap) in channel.iter_mut().skip(frame).zip(taps) {
                *sample += gain * cardioid * tap;
            }
        }
    }
}
