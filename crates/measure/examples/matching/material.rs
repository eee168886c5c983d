//! The real recordings, of which every third is held out, and what is done to them.

use std::path::{Path, PathBuf};

use fastrand::Rng;
use overhall_reverb::analysis::onset;
use overhall_reverb::dsp::{Fourier, energy, quick_size, rate};
use overhall_testing::real_audio;

const TUNING_TALKERS: [&str; 5] = ["nsd-f1", "nsd-f2", "nsd-m1", "nsd-m2", "arctic-aew"];
const HELD_OUT_TALKERS: [&str; 4] = ["nsd-f3", "nsd-m3", "arctic-axb", "speech-voice"];
const NO_ROOMS: [&str; 4] = ["cab", "spring", "plate", "effect"];
const LONGEST_ROOM_S: f64 = 8.0;

pub struct Material {
    pub rate: f64,
    pub is_held_out: bool,
    /// Each with a power of 1.
    pub sentences: Vec<Vec<f32>>,
    /// One for each microphone of a mono or stereo room, and W of B-format.
    pub rooms: Vec<(String, Vec<f32>)>,
    pub cabinets: Vec<Vec<f32>>,
}

impl Material {
    pub fn load(is_held_out: bool, rate: f64) -> Self {
        let talkers = if is_held_out { &HELD_OUT_TALKERS[..] } else { &TUNING_TALKERS };
        let speech = [listed("speech"), listed("dry")].concat().into_iter();
        let speech =
            speech.filter(|path| talkers.iter().any(|talker| name(path).starts_with(talker)));
        let sentences = speech.map(|path| with_power(read(&path, rate).remove(0), 1.0)).collect();

        let catalogue = std::fs::read_to_string(real_audio("library/CATALOGUE.tsv")).unwrap();
        let library = |wanted: &dyn Fn(&str) -> bool| {
            let rows = catalogue.lines().skip(1).map(|line| Vec::from_iter(line.split('\t')));
            let mut paths: Vec<_> = rows.filter(|row| wanted(row[0])).map(|row| row[6]).collect();
            paths.sort_unstable();
            Vec::from_iter(paths.into_iter().map(|path| real_audio("library").join(path)))
        };
        let rooms =
            [listed("rooms"), library(&|what| !NO_ROOMS.iter().any(|it| what.contains(it)))];
        let ours = |paths: Vec<PathBuf>| {
            paths
                .into_iter()
                .zip(0..)
                .filter(move |it| (it.1 % 3 == 2) == is_held_out)
                .map(|it| it.0)
        };
        let microphones = |path: PathBuf| {
            let mut channels = read(&path, rate);
            channels.truncate(if channels.len() == 2 { 2 } else { 1 });
            channels.into_iter().map(move |taps| {
                let start = onset(&[&taps]).saturating_sub((0.002 * rate) as usize);
                let end = taps.len().min(start + (LONGEST_ROOM_S * rate) as usize);
                (name(&path), taps[start..end].to_vec())
            })
        };
        let rooms = ours(rooms.concat()).flat_map(microphones).collect();
        let mut cabinets = library(&|what| what.contains("cab"));
        cabinets.extend(listed("irs").into_iter().filter(|path| name(path).starts_with("cab")));
        let cabinets = ours(cabinets).map(|path| read(&path, rate).remove(0)).collect();
        Self { rate, is_held_out, sentences, rooms, cabinets }
    }

    pub fn frames(&self, seconds: f64) -> usize {
        (seconds * self.rate) as usize
    }

    /// The sentences in a random order.
    pub fn talk(&self, rng: &mut Rng, seconds: f64) -> Vec<f32> {
        let mut order: Vec<_> = self.sentences.iter().collect();
        rng.shuffle(&mut order);
        order.into_iter().flatten().copied().cycle().take(self.frames(seconds)).collect()
    }

    /// Adds white or pink noise, by the toss of a coin, this far under the sound's power.
    pub fn add_noise(&self, rng: &mut Rng, sound: &mut [f32], down_db: f64) {
        let corners_hz: &[f64] =
            if rng.bool() { &[40.0, 160.0, 640.0, 2560.0, 10_240.0] } else { &[] };
        let pole = |hz: &f64| (-std::f64::consts::TAU * hz / self.rate).exp() as f32;
        let mut sections: Vec<_> =
            corners_hz.iter().map(|hz| (pole(hz), pole(&(2.0 * hz)), 0.0)).collect();
        let mut sample = |_| {
            sections.iter_mut().fold(rng.f32() + rng.f32() - 1.0, |input, (pole, zero, state)| {
                let output = input + *state;
                *state = *pole * output - *zero * input;
                output
            })
        };
        let power = energy(sound) / sound.len() as f64 * 10f64.powf(-down_db / 10.0);
        let noise = with_power((0..sound.len()).map(&mut sample).collect(), power);
        sound.iter_mut().zip(noise).for_each(|(sample, noise)| *sample += noise);
    }

    /// The room with a new direct sound, which has the room's own colour and this much more energy.
    pub fn closer(&self, room: &[f32], direct_db: f64) -> Vec<f32> {
        let (start, mut room) = (onset(&[room]), room.to_vec());
        room[..start + self.frames(0.0025)].fill(0.0);
        let (whole, short) =
            (Fourier::<f32>::new(quick_size(room.len())), Fourier::<f64>::new(2048));
        let powers: Vec<f64> =
            whole.forward(room.iter().copied()).iter().map(|bin| bin.norm_sqr().into()).collect();
        let magnitude = |bin: usize| {
            let centre = (bin.max(2) * powers.len()) as f64 / short.bins() as f64;
            let near = &powers[(centre / 1.3) as usize..powers.len().min((centre * 1.3) as usize)];
            (near.iter().sum::<f64>() / near.len() as f64).sqrt() + 1e-12
        };
        let direct =
            short.taps(short.minimum_phase((0..short.bins()).map(magnitude)), self.frames(0.012));
        let power = energy(&room) * 10f64.powf(direct_db / 10.0) / direct.len() as f64;
        room[start..]
            .iter_mut()
            .zip(with_power(direct, power))
            .for_each(|(tap, direct)| *tap += direct);
        room
    }
}

/// As long as the sound.
pub fn through(sound: &[f32], response: &[f32]) -> Vec<f32> {
    let fourier = Fourier::<f32>::new(quick_size(sound.len() + response.len()));
    let [a, b] = [sound, response].map(|it| fourier.forward(it.iter().copied()));
    let mut heard = fourier.inverse(a.iter().zip(b).map(|(a, b)| a * b));
    heard.truncate(sound.len());
    heard
}

pub fn with_power(mut samples: Vec<f32>, power: f64) -> Vec<f32> {
    let gain = (power * samples.len() as f64 / energy(&samples)).sqrt() as f32;
    samples.iter_mut().for_each(|sample| *sample *= gain);
    samples
}

pub fn read(path: &Path, rate: f64) -> Vec<Vec<f32>> {
    let audio = overhall_audio_file::read::<f32>(path, usize::MAX).unwrap();
    audio.channels.iter().map(|channel| rate::convert(channel, audio.rate.unwrap(), rate)).collect()
}

fn listed(folder: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(real_audio(folder)).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

fn name(path: &Path) -> String {
    path.file_stem().unwrap().to_string_lossy().into_owned()
}
