//! Listening and measuring through the instance's tap, for the maker's thread.

use std::sync::Arc;
use std::thread::sleep;
use std::time::{Duration, Instant};

use overhall_instance::{End, Instance, Take};
use overhall_measure::guided::{self, Speakers, Step};
use overhall_measure::{Error, Progress};

use super::maker::{Input, Stage, Watch};
use super::work::{Made, MakeError, captured};
use crate::live_audio::{AudioState, LiveAudio};
use crate::model::jobs::Cancelled;

const LISTENING_S: f64 = 20.0;
const POLL: Duration = Duration::from_millis(5);
/// For a device to follow a request, or to bring the next block.
const PATIENCE: Duration = Duration::from_secs(2);
/// The input fades when it is muted or unmuted, and may then still be on its way.
const SETTLING: Duration = Duration::from_millis(300);

/// Up to some seconds of the input, from its first sound on.
pub fn listen(
    instance: &Instance,
    audio: Option<&dyn LiveAudio>,
    watch: &Watch,
    cancelled: Cancelled,
) -> Result<Input, MakeError> {
    let is_unheard =
        |audio: &&dyn LiveAudio| audio.state().is_muted && audio.state().source.is_none();
    let _open = audio.filter(is_unheard).map(|audio| OpenInput::new(instance, audio));
    let format = instance.format().ok_or(MakeError::NotRunning)?;
    let frames = (LISTENING_S * format.rate) as usize;
    let take = run(instance, Take::listening(format, frames), cancelled, |done| {
        let stage = if done == 0 { Stage::WaitingForSound } else { Stage::Listening };
        watch.report(stage, done as f32 / frames as f32);
        done == 0 || !watch.has_enough()
    })?;
    Ok(Input::Heard(format.rate, Arc::new(take.recorded)))
}

pub fn measure(
    instance: &Instance,
    audio: &dyn LiveAudio,
    speakers: Speakers,
    watch: &Watch,
    cancelled: Cancelled,
) -> Result<Made, MakeError> {
    if instance.is_crossover() {
        return Err(MakeError::Crossover);
    }
    let mut open = Some(OpenInput::new(instance, audio));
    let format = instance.format().ok_or(MakeError::NotRunning)?;
    let dropouts = audio.state().dropouts;
    let mut has_dropped_out = false;
    let play = |step: Step, played: Vec<Vec<f32>>| {
        let (frames, mut last) = (played[0].len(), (0, Instant::now()));
        let take = run(instance, Take::playing(format, played), cancelled, |done| {
            match step {
                Step::Level => watch.report(Stage::CheckingLevel, 0.0),
                Step::Sweep => watch.report(Stage::Sweeping, done as f32 / frames as f32),
            }
            if done > last.0 {
                last = (done, Instant::now());
            }
            last.1.elapsed() < PATIENCE
        })?;
        if step == Step::Sweep {
            has_dropped_out = audio.state().dropouts > dropouts;
            open = None;
        }
        take.end.map(|_| take.recorded).ok_or(MakeError::NotRunning)
    };
    let progress = |share| {
        watch.report(Stage::Working, share);
        !cancelled()
    };
    let speakers = if format.outputs() < 2 { Speakers::Left } else { speakers };
    let capture = guided::measure(format.rate, speakers, play, Progress(&progress))?;
    let mut made = captured("Measurement.wav", &capture)?;
    if has_dropped_out {
        made.warnings
            .push("The sound dropped out meanwhile; measure again with a larger buffer".into());
    }
    Ok(made)
}

/// Until the take ends, or `goes_on` has seen enough frames.
fn run(
    instance: &Instance,
    take: Take,
    cancelled: Cancelled,
    mut goes_on: impl FnMut(usize) -> bool,
) -> Result<Take, MakeError> {
    let tap = instance.tap();
    if !cancelled() {
        tap.start(take);
    }
    while !cancelled() && tap.frames().is_some_and(&mut goes_on) {
        sleep(POLL);
    }
    let take = tap.finish().filter(|_| !cancelled()).ok_or(Error::Cancelled)?;
    match take.end {
        Some(End::Clipped) => Err(MakeError::Clipped),
        Some(End::Interrupted) => Err(MakeError::Interrupted),
        _ => Ok(take),
    }
}

/// Lets the device's input reach the tap, and never the output. It leaves the input muted, since a
/// microphone is now facing a speaker.
struct OpenInput<'a> {
    instance: &'a Instance,
    audio: &'a dyn LiveAudio,
    source: Option<std::path::PathBuf>,
}

impl<'a> OpenInput<'a> {
    fn new(instance: &'a Instance, audio: &'a dyn LiveAudio) -> Self {
        instance.tap().hold_output(true);
        let open = Self { instance, audio, source: audio.state().source };
        if open.source.is_some() {
            audio.set_source(None);
        }
        audio.set_muted(false);
        open.wait_until(|state| !state.is_muted && state.source.is_none());
        open
    }

    fn wait_until(&self, is_so: impl Fn(&AudioState) -> bool) {
        let start = Instant::now();
        while !is_so(&self.audio.state()) && start.elapsed() < PATIENCE {
            sleep(POLL);
        }
        sleep(SETTLING);
    }
}

impl Drop for OpenInput<'_> {
    fn drop(&mut self) {
        self.audio.set_muted(true);
        self.wait_until(|state| state.is_muted);
        if self.source.is_some() {
            self.audio.set_source(self.source.take());
        }
        self.instance.tap().hold_output(false);
    }
}
