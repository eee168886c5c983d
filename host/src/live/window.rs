//! `live` with the editor: the supervisor, as the window sees it.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::thread;

use anyhow::Result;
use overhall_editor::{
    AudioMenu, AudioSetting, AudioState, ExportError, LiveAudio, run_standalone,
};
use overhall_reverb::lock;

use super::remote::{Remote, Request};
use super::report::{Readings, Report};
use super::supervisor::Supervisor;
use super::{PIPEWIRE, export, menus};
use crate::sound::TEMPO_BPM;

struct Audio {
    remote: Arc<Remote>,
    /// With the report that they were made from.
    menus: Mutex<(Arc<Report>, Arc<[AudioMenu]>)>,
    /// Held during an export, which the end of the program waits for.
    exporting: Mutex<()>,
}

pub fn run(supervisor: Supervisor) -> Result<()> {
    let remote = Arc::clone(&supervisor.remote);
    let (menus, exporting) = Default::default();
    let audio = Arc::new(Audio { remote: Arc::clone(&remote), menus, exporting });
    thread::Builder::new().name("overhall-devices".into()).spawn(|| supervisor.run())?;
    let shown = run_standalone(&remote.instance, audio.clone());
    remote.stop();
    drop(lock(&audio.exporting));
    Ok(shown?)
}

impl LiveAudio for Audio {
    fn state(&self) -> AudioState {
        let (report, gauges) = (Arc::clone(&lock(&self.remote.report)), &self.remote.gauges);
        let readings = Some(*lock(&self.remote.readings)).filter(|_| report.condition.is_some());
        let Readings { round_trip_s, load } = readings.unwrap_or_default();
        let system = crate::device::title_of(&report.system);
        let system = if system == PIPEWIRE { "PipeWire" } else { &system };
        let summary = report.summary(|device| &device.description);
        let mut menus = lock(&self.menus);
        if !Arc::ptr_eq(&menus.0, &report) {
            *menus = (Arc::clone(&report), menus::menus(&report).into());
        }
        let place_s = lock(&self.remote.playhead).place_s();
        AudioState {
            menus: Arc::clone(&menus.1),
            summary: summary.map(|summary| format!("{system}: {summary}")).unwrap_or_default(),
            trouble: report.trouble.clone(),
            is_muted: gauges.is_muted.load(Relaxed),
            source: report.source.clone(),
            // In steps that a bar shows, since each change repaints the window.
            place_s: place_s.map(|(at, length)| ((at * 4.0).floor() / 4.0, length)),
            tempo_bpm: self.remote.instance.heard().tempo_bpm,
            round_trip_ms: round_trip_s.map(|seconds| (seconds * 1e4).round() as f32 / 10.0),
            load_percent: load.map(|it| (it * 100.0).round() as u32),
            dropouts: gauges.dropouts.load(Relaxed),
        }
    }

    fn look_for_devices(&self) {
        self.remote.ask(Request::LookForDevices);
    }

    fn choose(&self, setting: AudioSetting, id: &str) {
        let id = id.to_owned();
        self.remote.ask(Request::Choose(Box::new(move |it| menus::choose(it, setting, &id))));
    }

    fn set_muted(&self, is_muted: bool) {
        self.remote.ask(Request::Mute(is_muted));
    }

    fn set_source(&self, file: Option<PathBuf>) {
        self.remote.ask(Request::Source(file));
    }

    fn seek(&self, seconds: f64) {
        lock(&self.remote.playhead).seek(seconds);
    }

    fn set_tempo(&self, bpm: Option<f64>) {
        self.remote.ask(Request::Tempo(bpm.map(|bpm| bpm.clamp(TEMPO_BPM.0, TEMPO_BPM.1))));
    }

    fn clear_dropouts(&self) {
        self.remote.gauges.dropouts.store(0, Relaxed);
    }

    fn export(&self, source: &Path, file: &Path) -> Result<(), ExportError> {
        let _turn = lock(&self.exporting);
        let wiring = lock(&self.remote.report).wiring.clone();
        match export::export(&self.remote.instance, wiring.as_ref(), source, file) {
            Ok(warnings) => warnings.into_iter().for_each(|warning| self.remote.warn(warning)),
            Err(error) => return Err(format!("{error:#}").into()),
        }
        Ok(())
    }

    fn take_warning(&self) -> Option<String> {
        let warnings = std::mem::take(&mut *lock(&self.remote.warnings));
        (!warnings.is_empty()).then(|| warnings.join(". "))
    }
}
