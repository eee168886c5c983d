//! Test signals, and the truth in double precision.

use overhall_transforms::{Complex64, Real};

/// Audio, a vector for each channel.
pub type Channels = Vec<Vec<f32>>;

/// White noise from -0.5 to 0.5, different in each channel.
pub fn noise(seed: u64, channels: usize, frames: usize) -> Channels {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..channels).map(|_| (0..frames).map(|_| rng.f32() - 0.5).collect()).collect()
}

/// One channel of [`noise`].
pub fn mono_noise(seed: u64, frames: usize) -> Vec<f32> {
    noise(seed, 1, frames).remove(0)
}

/// A response: noise that falls by 60 dB over its length.
pub fn decaying_noise(seed: u64, channels: usize, frames: usize) -> Channels {
    let mut response = noise(seed, channels, frames);
    for (frame, sample) in response.iter_mut().flat_map(|channel| channel.iter_mut().enumerate()) {
        *sample *= 0.1 * 0.001f32.powf(frame as f32 / frames as f32);
    }
    response
}

/// The audio cut, or extended with silence, to `frames`.
pub fn resized(audio: &[Vec<f32>], frames: usize) -> Channels {
    let mut audio = audio.to_vec();
    audio.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
    audio
}

/// The bins of the samples, padded with zeros to `size`.
pub fn spectrum(samples: &[f32], size: usize) -> Vec<Complex64> {
    let forward = f64::forward(size);
    let (mut padded, mut bins) = (forward.make_input_vec(), forward.make_output_vec());
    padded.iter_mut().zip(samples).for_each(|(wide, &sample)| *wide = sample.into());
    forward.process(&mut padded, &mut bins).expect("the lengths are the plan's");
    bins
}

/// The whole linear convolution, by one large transform.
pub fn convolve(a: &[f32], b: &[f32]) -> Vec<f64> {
    let frames = a.len() + b.len() - 1;
    let size = frames.next_power_of_two().max(2);
    let [mut product, other] = [a, b].map(|samples| spectrum(samples, size));
    product.iter_mut().zip(other).for_each(|(x, y)| *x *= y / size as f64);
    let mut result = vec![0.0; size];
    f64::inverse(size).process(&mut product, &mut result).expect("a real spectrum");
    result.truncate(frames);
    result
}

/// The energy of the difference against that of the truth, over `actual`, which may be the shorter.
pub fn residue_db(actual: &[f32], truth: &[impl Into<f64> + Copy]) -> f64 {
    let truth = || truth[..actual.len()].iter().map(|&y| y.into());
    let error: f64 = actual.iter().zip(truth()).map(|(&x, y)| (f64::from(x) - y).powi(2)).sum();
    10.0 * (error / truth().map(|y| y * y).sum::<f64>()).log10()
}

/// The same for whole signals of one shape.
pub fn difference_db(actual: &[Vec<f32>], truth: &[Vec<f32>]) -> f64 {
    let (actual, truth) = (actual.concat(), truth.concat());
    assert_eq!(actual.len(), truth.len(), "the lengths");
    residue_db(&actual, &truth)
}

/// The first frame at which any channel differs in any bit.
pub fn first_difference(a: &[Vec<f32>], b: &[Vec<f32>]) -> Option<usize> {
    let shape = |audio: &[Vec<f32>]| audio.iter().map(Vec::len).collect::<Vec<_>>();
    assert_eq!(shape(a), shape(b), "the channels' lengths");
    let differs = |(x, y): (&f32, &f32)| x.to_bits() != y.to_bits();
    a.iter().zip(b).filter_map(|(a, b)| a.iter().zip(b).position(differs)).min()
}

/// The share of the energy that is at least `margin_hz` from `hz`, at 48 kHz.
pub fn outside_band_db(samples: &[f32], hz: f64, margin_hz: f64) -> f64 {
    let frames = samples.len() as f64;
    let window = |frame: usize| (std::f64::consts::PI * frame as f64 / frames).sin().powi(4);
    let mut windowed: Vec<_> =
        samples.iter().enumerate().map(|(frame, &x)| f64::from(x) * window(frame)).collect();
    let transform = f64::forward(samples.len());
    let mut spectrum = transform.make_output_vec();
    transform.process(&mut windowed, &mut spectrum).unwrap();
    let energy = |from_hz: f64| -> f64 {
        let far = |bin: usize| (bin as f64 * 48_000.0 / frames - hz).abs() >= from_hz;
        spectrum.iter().enumerate().filter(|(bin, _)| far(*bin)).map(|(_, x)| x.norm_sqr()).sum()
    };
    10.0 * (energy(margin_hz) / energy(0.0)).log10()
}

/// Something like speech at 48 kHz: syllables of gliding pitch through two formants, with gaps and
/// pauses between them.
pub fn syllables(seed: u64, seconds: f64) -> Vec<f32> {
    use std::f64::consts::TAU;
    let (mut rng, mut samples) = (fastrand::Rng::with_seed(seed), Vec::new());
    let mut between = move |low: f64, high: f64| low + (high - low) * rng.f64();
    while samples.len() < (48_000.0 * seconds) as usize {
        let (length_s, level) = (between(0.1, 0.3), between(0.03, 0.15));
        let (pitch_hz, glide, mut phase) = (between(100.0, 220.0), between(-0.3, 0.3), 0.0);
        let mut formants =
            [between(350.0, 800.0), between(1000.0, 2500.0)].map(|hz| (hz, 0.0, 0.0));
        for frame in 0..(48_000.0 * length_s) as usize {
            let (time_s, before) = (frame as f64 / 48_000.0, phase as u32);
            phase += pitch_hz * (1.0 + glide * time_s / length_s) / 48_000.0;
            let pulse = f64::from(phase as u32 - before) * 20.0 + between(-0.1, 0.1);
            let ring = |(hz, band, low): &mut (f64, f64, f64)| {
                *band += TAU * *hz / 48_000.0 * (pulse - *low - 0.3 * *band);
                *low += TAU * *hz / 48_000.0 * *band;
                *band * 500.0 / *hz
            };
            let envelope = (time_s / 0.04).min((length_s - time_s) / 0.05).min(1.0).powi(2);
            samples.push((level * envelope * formants.iter_mut().map(ring).sum::<f64>()) as f32);
        }
        let gap_s = if between(0.0, 1.0) < 0.2 { between(0.3, 0.8) } else { between(0.0, 0.12) };
        samples.resize(samples.len() + (48_000.0 * gap_s) as usize, 0.0);
    }
    samples.truncate((48_000.0 * seconds) as usize);
    samples
}

/// What a microphone hears at 48 kHz in a room that falls by 60 dB in `time_s`, whose direct sound
/// has `direct_db` over the rest. It lasts as long as the sound, and has faint noise.
pub fn in_room(sound: &[f32], time_s: f64, direct_db: f64) -> Vec<f32> {
    let mut room = decaying_noise(77, 1, (48_000.0 * time_s) as usize).remove(0);
    let power = |samples: &[f32]| samples.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>();
    room[0] = (power(&room) * 10f64.powf(direct_db / 10.0)).sqrt() as f32;
    let (gain, hiss) = (power(&room).powf(-0.5), 0.05 * (power(sound) / sound.len() as f64).sqrt());
    let heard = convolve(sound, &room).into_iter().zip(mono_noise(78, sound.len()));
    heard.map(|(sound, noise)| (gain * sound + hiss * f64::from(noise)) as f32).collect()
}
