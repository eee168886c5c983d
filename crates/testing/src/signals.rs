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
