//! `match tone` against the cabinet that the reference was played through.

use overhall_measure::tone::match_tone;
use overhall_measure::{Progress, Recording};
use overhall_reverb::dsp::{Fourier, power, quick_size};
use overhall_testing::real_audio;

use crate::material::{Material, read, through};
use crate::summary;

pub fn run(material: &Material, filter: &str) {
    let rate = material.rate;
    let dry = |name: &str| read(&real_audio("dry").join(name), rate).remove(0);
    let performances = [
        ("tone: guitar", dry("guitar-di-jazz-hop.wav")),
        ("tone: drums", dry("drums-breakbeat.flac")),
        ("tone: one talker", dry("speech-librispeech.ogg")),
    ];
    println!(
        "\n| source | seconds | the same performance, dB | another, dB |\n| --- | --- | --- | --- |"
    );
    for (name, whole) in performances.iter().filter(|it| it.0.contains(filter)) {
        let quarters: Vec<&[f32]> = whole.chunks(whole.len().div_ceil(4)).collect();
        let (mut same, mut other) = (Vec::new(), Vec::new());
        // Each way to share four quarters between the source and the reference.
        for order in
            [[0, 1, 2, 3], [0, 2, 1, 3], [0, 3, 1, 2], [2, 3, 0, 1], [1, 3, 0, 2], [1, 2, 0, 3]]
        {
            let [source, second] =
                [0, 2].map(|at| [quarters[order[at]], quarters[order[at + 1]]].concat());
            for cabinet in &material.cabinets {
                let truth = thirds_db(&through(&source, cabinet), rate);
                let error_db = |played: &[f32]| {
                    let reference = through(&[&[0.0; 777], played].concat(), cabinet);
                    let [mut reference, mut ours] =
                        [reference, source.clone()].map(|it| Recording::new(name, rate, vec![it]));
                    let made =
                        match_tone(&mut reference, &mut ours, 1.0, Progress::UNWATCHED).unwrap();
                    let levels = thirds_db(&through(&source, &made.taps), rate);
                    let errors: Vec<f64> = levels.iter().zip(&truth).map(|(a, b)| a - b).collect();
                    let mean = errors.iter().sum::<f64>() / errors.len() as f64;
                    (errors.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / errors.len() as f64)
                        .sqrt()
                };
                same.push(error_db(&source));
                other.push(error_db(&second));
            }
        }
        let [same, other] = [same, other].map(|errors| summary(errors.into_iter()));
        let seconds = whole.len() as f64 / rate / 2.0;
        println!(
            "| {name} | {seconds:.0} | {:.2} ({:.2}) | {:.2} ({:.2}) |",
            same.0, same.1, other.0, other.1
        );
    }
}

/// From 100 Hz to 5 kHz.
fn thirds_db(samples: &[f32], rate: f64) -> Vec<f64> {
    let fourier = Fourier::<f32>::new(quick_size(samples.len()));
    let bins = fourier.forward(samples.iter().copied());
    let edge = |third: i32| {
        (1000.0 * ((f64::from(third) - 0.5) / 3.0).exp2() * fourier.size() as f64 / rate) as usize
    };
    (-10..=7)
        .map(|third| {
            10.0 * bins[edge(third)..edge(third + 1)].iter().map(power).sum::<f64>().log10()
        })
        .collect()
}
