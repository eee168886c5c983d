//! The response of an equaliser's text: a click for each input, sent through its commands.
//!
//! Without a file it is made afresh for each running rate. With one it has that file's rate, the
//! only one at which Equalizer APO plays it, and is resampled like any file.

mod filters;
mod wiring;

use std::path::Path;

use overhall_audio_file::Place;
use overhall_audio_file::equaliser::{Command, Equaliser};
use overhall_reverb::dsp::Fourier;
use overhall_reverb::memory::{self, OutOfMemory};
use overhall_reverb::response::{ByRate, Design};

use super::error::{LoadError, Refusal};
use super::filter_files::FilterFiles;
use super::limits::{check_size, check_total};
use super::{Loaded, USUAL_RATE};
use filters::Biquad;
use wiring::Wiring;

/// No filter rings for longer. A peak of Q 10 at 20 Hz has fallen by 100 dB by then.
const LONGEST_RING_S: f64 = 4.0;
/// In samples through a biquad, which is some seconds. A convolution counts as this many biquads.
const MOST_WORK: u64 = 1 << 30;
const CONVOLUTION_WORK: u64 = 32;

/// `given_rate` is the one at which a text without a file is shown.
pub fn load(
    place: Place,
    path: &Path,
    equaliser: &Equaliser,
    given_rate: Option<f64>,
) -> Result<Loaded, LoadError> {
    let refused = |refusal: Refusal| refusal.of(&path.display().to_string());
    let (mut files, mut widest) = (FilterFiles::new(place, path, None), None);
    for (line, command) in &equaliser.commands {
        if let Command::Convolution(written) = command {
            let read = files.read(written, None, 1);
            let channels = read.map_err(|refusal| refused(Refusal::Line(*line, refusal.into())))?;
            widest = widest.max(Some(channels.len()));
        }
    }
    let rate = files.rate.or(given_rate).unwrap_or(USUAL_RATE);
    let wiring = Wiring::new(equaliser, widest).map_err(refused)?;
    let plan = Plan::new(&wiring, rate, Some(&files));
    plan.check().map_err(refused)?;
    let channels = plan.taps().map_err(|error| refused(Refusal::Memory(error)))?;
    let mut loaded =
        files.into_loaded(wiring.reading(), channels, Some(rate), "Equalizer APO's text");
    if widest.is_none() {
        loaded.response.by_rate = ByRate::Designed(Design { text: equaliser.text.clone(), taps });
    }
    Ok(loaded)
}

/// From the text that a state keeps, for a response of so many channels.
pub fn design(name: &str, text: String, channels: usize) -> Result<Design, LoadError> {
    let fitting = Equaliser::parse(name, &text)?.filter(|equaliser| {
        !equaliser.commands.iter().any(|(_, command)| matches!(command, Command::Convolution(_)))
    });
    let equaliser = fitting.ok_or_else(|| Refusal::Unreadable(channels).of(name))?;
    let check = || {
        let wiring = Wiring::new(&equaliser, None)?;
        Plan::new(&wiring, USUAL_RATE, None).check()?;
        (wiring.cells.len() == channels).then_some(()).ok_or(Refusal::Unreadable(channels))
    };
    check().map(|()| Design { text, taps }).map_err(|refusal| refusal.of(name))
}

fn taps(text: &str, rate: f64) -> Result<Vec<Vec<f32>>, OutOfMemory> {
    const CHECKED: &str = "a design is only made of a text that has been wired";
    let equaliser = Equaliser::parse("", text).ok().flatten().expect(CHECKED);
    Plan::new(&Wiring::new(&equaliser, None).expect(CHECKED), rate, None).taps()
}

struct Plan<'a> {
    wiring: &'a Wiring<'a>,
    rate: f64,
    files: Option<&'a FilterFiles<'a>>,
    /// No path is longer.
    frames: usize,
    work: u64,
}

impl<'a> Plan<'a> {
    fn new(wiring: &'a Wiring, rate: f64, files: Option<&'a FilterFiles>) -> Self {
        let mut plan = Self { wiring, rate, files, frames: 1, work: 0 };
        let (mut frames, mut work) = (1, 0);
        for input in 0..wiring.inputs {
            // The frames of files and curves add up, and the ringing of biquads nearly does not.
            let filter = |(finite, ring): &mut (usize, usize), command: &Command, nth| {
                work += if matches!(command, Command::Preamp { .. } | Command::Filter(_)) {
                    1
                } else {
                    CONVOLUTION_WORK
                };
                match command {
                    Command::Filter(band) => {
                        let own = Biquad::new(band, rate).ring_frames();
                        *ring = own.max(*ring).saturating_add(own.min(*ring) / 4);
                    }
                    Command::Graphic(_) => *finite += filters::graphic_frames(rate),
                    Command::Convolution(written) => *finite += plan.file(written, nth).len() - 1,
                    _ => {}
                }
            };
            let longest = |sum: &mut (usize, usize), each: &(usize, usize), _| {
                *sum = (sum.0.max(each.0), sum.1.max(each.1))
            };
            let lengths = wiring.run(input, (1, 0), filter, longest).into_iter().flatten();
            let most_ring = (LONGEST_RING_S * rate) as usize;
            frames =
                lengths.map(|(finite, ring)| finite + ring.min(most_ring)).fold(frames, usize::max);
        }
        (plan.frames, plan.work) = (frames, (work + wiring.sums()).saturating_mul(frames as u64));
        plan
    }

    fn check(&self) -> Result<(), Refusal> {
        check_size(Some(self.rate), 1, self.frames as u64)?;
        check_total((self.wiring.cells.len() * self.frames) as u64)?;
        let too_much =
            || Refusal::Other("has too many long filters to work out; leave some out".into());
        (self.work <= MOST_WORK).then_some(()).ok_or_else(too_much)
    }

    /// A file's channels go round the chosen ones.
    fn file(&self, written: &str, nth: usize) -> &[f32] {
        self.files.map_or(&[1.0], |files| {
            let channels = files.get(written);
            &channels[nth % channels.len()]
        })
    }

    /// A channel for each cell.
    fn taps(&self) -> Result<Vec<Vec<f32>>, OutOfMemory> {
        let Self { wiring, rate, frames, .. } = *self;
        let bytes =
            16 * wiring.lanes as u64 + 4 * wiring.cells.len() as u64 + 4 * Fourier::BYTES_PER_POINT;
        let _memory = memory::reserve(bytes * frames as u64)?;
        // Most curves serve several channels in a row.
        let mut curve: (&[(f64, f64)], Vec<f64>) = (&[], Vec::new());
        let mut channels = Vec::new();
        for input in 0..wiring.inputs {
            let filter = |taps: &mut Vec<f64>, command: &'a Command, nth| {
                match command {
                    Command::Preamp { db } => {
                        let gain = 10f64.powf(db / 20.0);
                        taps.iter_mut().for_each(|tap| *tap *= gain)
                    }
                    Command::Filter(band) => Biquad::new(band, rate).run(taps, frames),
                    Command::Graphic(points) => {
                        if curve.0 != points {
                            curve = (points, filters::graphic(points, rate));
                        }
                        *taps = filters::convolved(taps, &curve.1);
                    }
                    Command::Convolution(written) => {
                        *taps = filters::convolved(taps, self.file(written, nth))
                    }
                    Command::Channel(_) | Command::Copy(_) => {}
                }
                taps.truncate(frames);
            };
            let add = |sum: &mut Vec<f64>, taps: &Vec<f64>, gain: f64| {
                sum.resize(sum.len().max(taps.len()), 0.0);
                sum.iter_mut().zip(taps).for_each(|(sum, tap)| *sum += gain * tap);
            };
            let outputs = wiring.run(input, vec![1.0], filter, add).into_iter().flatten();
            channels
                .extend(outputs.map(|taps| taps.iter().map(|&tap| tap as f32).collect::<Vec<_>>()));
        }
        let longest = channels.iter().map(Vec::len).max().unwrap_or(0);
        channels.iter_mut().for_each(|taps| taps.resize(longest, 0.0));
        Ok(channels)
    }
}
