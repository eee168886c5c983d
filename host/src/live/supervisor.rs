//! The thread that opens the devices, watches them, and opens them again.

use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use overhall_instance::{Instance, Stream};
use overhall_reverb::shape::Format;
use overhall_reverb::{Sound, lock};

use super::choices::Choices;
use super::connection::{Connection, Ended, Found, Order, gone};
use super::feed::{Feed, Track};
use super::jack::{self, JackClient, Patch};
use super::memory::{self, Memory};
use super::report::Report;
use super::signal::{Gauges, SignalPath};
use super::streams::Streams;
use super::wiring::Wiring;
use crate::buses::BusArgs;
use crate::device::{self, Device, Direction, JACK};
use crate::terminal;

const POLL: Duration = Duration::from_millis(100);
/// How often a missing device is tried, the load is read and a changed sound is saved.
const ROUND: Duration = Duration::from_secs(1);
/// How long closing waits for a device that hangs.
const STOPPING: Duration = Duration::from_secs(10);

#[cfg_attr(not(feature = "window"), expect(dead_code, reason = "the window makes the others"))]
pub enum Request {
    Choose(Box<dyn FnOnce(&mut Choices) + Send>),
    Source(Option<PathBuf>),
    Mute(bool),
    LookForDevices,
    /// Dropping the sender says that it is done.
    Stop(Sender<()>),
}

/// The other threads' side of the supervisor.
pub struct Remote {
    pub instance: Arc<Instance>,
    pub gauges: Arc<Gauges>,
    pub report: Mutex<Arc<Report>>,
    /// For the window to show. The terminal has had them.
    pub warnings: Mutex<Vec<String>>,
    requests: Sender<Request>,
}

impl Remote {
    pub fn ask(&self, request: Request) {
        // After it has stopped, nothing is left to be done.
        let _ = self.requests.send(request);
    }

    /// Returns when the sound has been saved and the devices are closed.
    pub fn stop(&self) {
        let (done, wait) = mpsc::channel();
        self.ask(Request::Stop(done));
        let _ = wait.recv_timeout(STOPPING);
    }

    pub fn warn(&self, warning: impl std::fmt::Display) {
        terminal::warn(format_args!("{warning:#}"));
        lock(&self.warnings).push(format!("{warning:#}"));
    }
}

/// What holds for the whole run.
pub struct Options {
    pub buses: BusArgs,
    pub has_window: bool,
    pub connects: bool,
    /// The input stays muted unless it is the one that the user has unmuted before.
    pub is_wary: bool,
}

pub struct Supervisor {
    pub remote: Arc<Remote>,
    requests: Receiver<Request>,
    options: Options,
    memory: Memory,
    report: Report,
    source_channels: Option<usize>,
    connection: Option<Box<dyn Connection>>,
    /// The system that was first used without being named. It is kept: falling back from a JACK
    /// server that restarts would take the sound card from under it.
    usual_system: Option<String>,
    /// Something has gone away, and that says more than the errors of the tries to get it back.
    is_waiting: bool,
    patch: Arc<Mutex<Patch>>,
    /// What the terminal was last told.
    said: Option<String>,
}

impl Supervisor {
    pub fn new(instance: Instance, choices: Choices, options: Options, memory: Memory) -> Self {
        let (sender, requests) = mpsc::channel();
        let remote = Arc::new(Remote {
            instance: instance.into(),
            gauges: Arc::default(),
            report: Mutex::default(),
            warnings: Mutex::default(),
            requests: sender,
        });
        remote.gauges.is_muted.store(options.is_wary, Relaxed);
        Self {
            remote,
            requests,
            options,
            memory,
            report: Report { choices, ..Report::default() },
            source_channels: None,
            connection: None,
            usual_system: None,
            is_waiting: false,
            patch: Arc::default(),
            said: None,
        }
    }

    /// Takes effect at the next opening. A file that cannot be played changes nothing.
    pub fn set_source(&mut self, file: Option<PathBuf>) -> Result<()> {
        let file = file.map(std::path::absolute).transpose()?;
        if let Some(file) = file.as_ref().filter(|file| file.exists() && !file.is_file()) {
            bail!("{}: is not a file that can be looped", file.display());
        }
        let open = |file: &PathBuf| Track::open(Some(file.clone()), &self.remote.instance.slots());
        self.source_channels = file.as_ref().map(open).transpose()?.map(|track| track.channels());
        self.report.source = file;
        Ok(())
    }

    /// For a run without a window, where nobody could mend what is wrong at the start.
    pub fn open_or_fail(&mut self) -> Result<()> {
        self.open()?;
        if let Some(error) = self.remote.instance.status().error {
            return Err(error.into());
        }
        self.tend();
        self.report.trouble.take().map_or(Ok(()), |trouble| bail!(trouble))
    }

    /// Returns when it is asked to stop.
    pub fn run(mut self) {
        let (mut round, mut sound) = (Instant::now(), self.remote.instance.sound());
        if self.connection.is_none() {
            self.reopen();
        }
        let done = loop {
            self.tend();
            self.publish();
            match self.requests.recv_timeout(POLL) {
                Ok(Request::Stop(done)) => break Some(done),
                Ok(request) => self.serve(request),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break None,
            }
            if self.wiring().ok() != self.report.wiring {
                self.reopen();
            }
            if round.elapsed() >= ROUND {
                self.report.load = self.remote.gauges.take_load();
                if self.connection.is_none() {
                    self.reopen();
                }
                // Not while a knob is being turned.
                let before = std::mem::replace(&mut sound, self.remote.instance.sound());
                if memory::is_same(&before, &sound) {
                    self.keep_sound(&sound);
                }
                round = Instant::now();
            }
        };
        self.keep_sound(&self.remote.instance.sound());
        let dropouts = self.remote.gauges.dropouts.load(Relaxed);
        self.connection = None;
        if dropouts > 0 {
            terminal::warn(format_args!("dropouts: {dropouts}"));
        }
        drop(done);
    }

    fn serve(&mut self, request: Request) {
        match request {
            Request::Choose(change) => {
                change(&mut self.report.choices);
                self.report.found = Found::default();
                (self.is_waiting, self.connection) = (false, None);
                // While they are closed, as a card that is in use may not answer.
                self.look_for_devices();
                self.reopen();
                self.remember();
            }
            Request::Source(file) => match self.set_source(file) {
                Ok(()) => self.reopen(),
                Err(error) => self.remote.warn(error),
            },
            Request::Mute(is_muted) => {
                self.remote.gauges.is_muted.store(is_muted, Relaxed);
                self.options.is_wary = false;
                let input = self.report.found.input.as_ref().filter(|_| !is_muted);
                let id = input.map(|input| input.id.clone());
                let kept = self.memory.change_settings(|settings| settings.unmuted_input = id);
                kept.unwrap_or_else(|error| self.remote.warn(error));
            }
            Request::LookForDevices => self.look_for_devices(),
            Request::Stop(_) => {}
        }
    }

    /// The sound systems of the input and the output.
    fn systems(&self) -> [Option<String>; 2] {
        let choices = &self.report.choices;
        let names_nothing = Direction::BOTH.iter().all(|&side| choices.device(side).is_none());
        let usual =
            || self.usual_system.clone().or_else(|| jack::visit().ok().map(|_| JACK.into()));
        let unnamed = choices.named_system().or_else(|| names_nothing.then(usual)?);
        Direction::BOTH.map(|direction| match choices.device(direction) {
            Some(name) => device::system_of(name).or(choices.system.clone()),
            None => unnamed.clone(),
        })
    }

    fn wiring(&self) -> Result<Wiring> {
        let is_like_render = !self.options.has_window && self.report.system == JACK;
        let (choices, sound) = (&self.report.choices, self.remote.instance.sound());
        Wiring::new(choices, self.options.buses, self.source_channels, &sound, is_like_render)
    }

    fn reopen(&mut self) {
        match self.open() {
            Ok(()) => self.is_waiting = false,
            Err(_) if self.is_waiting => {}
            Err(error) => self.report.trouble = Some(format!("No sound: {error:#}")),
        }
    }

    fn open(&mut self) -> Result<()> {
        (self.connection, self.report.condition, self.report.wiring) = (None, None, None);
        let (systems, has_input) = (self.systems(), self.report.source.is_none());
        self.report.system = systems[1].clone().unwrap_or_else(|| device::systems().remove(0));
        let is_jack =
            systems[usize::from(!has_input)..].iter().all(|it| it.as_deref() == Some(JACK));
        let wiring = self.wiring()?;
        self.report.wiring = Some(wiring.clone());

        let Report { choices, source, found, .. } = &mut self.report;
        let mut activate = |format, buffer| activate(&self.remote, source.clone(), format, buffer);
        let gauges = &self.remote.gauges;
        let order = Order { choices, systems, wiring, has_input, gauges, activate: &mut activate };
        self.connection = Some(match is_jack {
            true => Box::new(JackClient::open(order, self.options.connects, &self.patch, found)?),
            false => Box::new(Streams::open(order, found)?),
        });
        let system = found.output.as_ref().and_then(|output| device::system_of(&output.id));
        self.report.system = system.clone().unwrap_or_default();
        self.usual_system = system;
        Ok(())
    }

    fn tend(&mut self) {
        let Some(connection) = &mut self.connection else { return };
        let delay_frames = self.remote.instance.timing().latency_frames;
        match connection.tend(delay_frames, &mut self.report.found) {
            Ok(condition) => {
                let delay_s = delay_frames as f64 / f64::from(condition.rate);
                self.report.round_trip_s = condition.round_trip_s.map(|outside| outside + delay_s);
                self.report.trouble = condition.trouble.clone();
                self.report.condition = Some(condition);
                self.follow_input();
                if self.report.trouble.is_none() {
                    self.remember();
                }
            }
            Err(Ended::Changed) => self.reopen(),
            Err(Ended::Gone(name)) => {
                (self.connection, self.report.condition, self.is_waiting) = (None, None, true);
                self.report.trouble = Some(gone(&name));
            }
        }
    }

    fn follow_input(&self) {
        if let (true, Some(input)) = (self.options.is_wary, &self.report.found.input) {
            let is_known = self.memory.settings().unmuted_input.as_ref() == Some(&input.id);
            self.remote.gauges.is_muted.store(!is_known, Relaxed);
        }
    }

    /// Flags are remembered only once they have worked.
    fn remember(&mut self) {
        let choices = self.report.choices.clone().lasting();
        let kept = self.memory.change_settings(|settings| settings.devices = choices);
        kept.unwrap_or_else(|error| self.remote.warn(error));
    }

    fn keep_sound(&mut self, sound: &Sound) {
        self.memory.keep_sound(sound).unwrap_or_else(|error| self.remote.warn(error));
    }

    fn look_for_devices(&mut self) {
        let system = self.systems()[1].clone().unwrap_or_else(|| device::systems().remove(0));
        let visitor = (system == JACK).then(jack::visit);
        self.report.devices = Direction::BOTH.map(|direction| match &visitor {
            Some(visitor) => {
                let devices = visitor.iter().flat_map(|client| jack::devices(client, direction));
                devices.map(|(name, _)| (format!("{JACK}:{name}"), name)).collect()
            }
            None => {
                let devices = Device::all_in(Some(&system), direction).into_iter();
                devices.map(|device| (device.id, device.description)).collect()
            }
        });
    }

    fn publish(&mut self) {
        *lock(&self.remote.report) = Arc::new(self.report.clone());
        let line = match &self.report.trouble {
            Some(trouble) => Some(format!("warning: {trouble}")),
            None => self.report.summary(|device| &device.id),
        };
        if line != self.said {
            line.iter().for_each(terminal::note);
            self.said = line;
        }
    }
}

fn activate(
    remote: &Arc<Remote>,
    source: Option<PathBuf>,
    format: Format,
    buffer: u32,
) -> Result<SignalPath> {
    let mut ring = None;
    if source.is_some() {
        let track = Track::open(source, &remote.instance.slots())?;
        anyhow::ensure!(track.channels() == format.inputs(), "the file has been changed");
        let (mut feed, consumer) = Feed::new(track, true, format.rate as u32, 0)?;
        feed.fill_ahead()?;
        let remote = Arc::clone(remote);
        thread::Builder::new().spawn(move || feed.run(|error| remote.warn(error)))?;
        ring = Some(consumer);
    }
    let processor = remote.instance.processor(Stream::new(format, buffer as usize));
    Ok(SignalPath::new(processor, format, ring, Arc::clone(&remote.gauges)))
}
