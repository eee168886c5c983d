//! The thread that opens the devices, watches them, and opens them again.

use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use overhall_instance::{Event, Instance, Stream};
use overhall_reverb::response::Slots;
use overhall_reverb::shape::Format;
use overhall_reverb::{Sound, lock};

use super::choices::Choices;
use super::connection::{Connection, Ended, Found, Order, gone};
use super::jack::{self, JackClient, Patch};
use super::memory::{self, Memory, Remembered};
use super::remote::{Remote, Request};
use super::report::Report;
use super::signal::SignalPath;
use super::source::Source;
use super::streams::Streams;
use super::wiring::Wiring;
use super::{PIPEWIRE, midi};
use crate::buses::BusArgs;
use crate::device::{self, Device, Direction, JACK};
use crate::{input, terminal};

const POLL: Duration = Duration::from_millis(100);
/// JACK's callback cannot wake this thread for a program change.
const JACK_POLL: Duration = Duration::from_millis(20);
/// How often a missing device is tried, the load is read and a changed sound is saved.
const ROUND: Duration = Duration::from_secs(1);

const LOST: &str = "the remembered crossover could not be loaded; choose it again";

/// What holds for the whole run.
pub struct Options {
    pub buses: BusArgs,
    /// The name under which it is an output of PipeWire's.
    pub sink: Option<String>,
    pub has_window: bool,
    pub connects: bool,
    /// The input stays muted unless it is the one that the user has unmuted before.
    pub is_wary: bool,
    /// The sound only stands in for a remembered crossover.
    pub has_lost_crossover: bool,
}

pub struct Supervisor {
    pub remote: Arc<Remote>,
    requests: Receiver<Request>,
    options: Options,
    memory: Memory,
    /// Until the user has chosen a device or changed the sound in the window, the remembered sound
    /// is left alone.
    has_chosen_device: bool,
    /// What is in a lost crossover's place. It is never heard: it would send the lows to a tweeter.
    stand_in: Option<Slots>,
    report: Report,
    source_channels: Option<usize>,
    connection: Option<Box<dyn Connection>>,
    /// Or why there is none, which has been said.
    midi: Result<midi::Listener, String>,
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
        let stand_in = options.has_lost_crossover.then(|| instance.slots());
        let (remote, requests) = Remote::new(instance);
        remote.gauges.is_muted.store(options.is_wary, Relaxed);
        remote.gauges.is_held.store(stand_in.is_some(), Relaxed);
        Self {
            remote,
            requests,
            options,
            memory,
            has_chosen_device: false,
            stand_in,
            report: Report { choices, ..Report::default() },
            source_channels: None,
            connection: None,
            midi: Err(String::new()),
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
        let open = |file: &PathBuf| input::open(file, &self.remote.instance.slots());
        self.source_channels = file.as_ref().map(open).transpose()?.map(|it| it.0.channels());
        self.report.source = file;
        *lock(&self.remote.playhead) = Arc::default();
        Ok(())
    }

    /// For a run without a window, where nobody could mend what is wrong at the start.
    pub fn open_or_fail(&mut self) -> Result<()> {
        ensure!(self.stand_in.is_none(), "{LOST} with --ir or --preset");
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
        self.tend_midi();
        let done = loop {
            self.tend();
            self.publish();
            let poll = if self.report.system == JACK { JACK_POLL } else { POLL };
            match self.requests.recv_timeout(poll) {
                Ok(Request::Stop(done)) => break Some(done),
                Ok(request) => self.serve(request),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break None,
            }
            if let program @ 1.. = self.remote.gauges.program.swap(0, Relaxed) {
                self.serve(Request::Program(program));
            }
            if self.wiring().ok() != self.report.wiring {
                self.reopen();
            }
            if self.stand_in.take_if(|it| !it.is(&self.remote.instance.slots())).is_some() {
                self.remote.gauges.is_held.store(false, Relaxed);
            }
            if round.elapsed() >= ROUND {
                lock(&self.remote.readings).load = self.remote.gauges.take_load();
                if self.connection.is_none() {
                    self.reopen();
                }
                self.tend_midi();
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
                (self.is_waiting, self.connection, self.has_chosen_device) = (false, None, true);
                // While they are closed, as a card that is in use may not answer.
                self.look_for_devices();
                self.reopen();
                self.tend_midi();
                self.remember_devices();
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
                self.remember(|settings| settings.unmuted_input = id);
            }
            Request::Tempo(bpm) => {
                self.remote.instance.apply(Event::Tempo(bpm));
                self.remember(|settings| settings.tempo_bpm = bpm);
            }
            Request::Program(program) => {
                self.choose_preset(program).unwrap_or_else(|error| self.remote.warn(error));
            }
            Request::LookForDevices => self.look_for_devices(),
            Request::Stop(_) => {}
        }
    }

    fn choose_preset(&self, program: u8) -> Result<()> {
        let id =
            midi::preset(program, &overhall_preset::preset_folder(&overhall_preset::user_folder()));
        let id = id.with_context(|| format!("program {program}: there is no such preset"))?;
        let (name, sound) = (id.name(), id.read()?);
        let is_safe = sound.slots.is_crossover() || !self.remote.instance.is_crossover();
        let is_safe = is_safe && self.stand_in.is_none();
        ensure!(is_safe, "program {program}: {name} cannot take a crossover's place");
        self.remote.instance.load_preset(id, sound);
        terminal::note(format_args!("program {program}: {name}"));
        Ok(())
    }

    /// A footswitch that is missing does not stop the sound.
    fn tend_midi(&mut self) {
        let Some(name) = &self.report.choices.midi_input else {
            return self.midi = Err(String::new());
        };
        if !self.midi.as_ref().is_ok_and(|listener| listener.serves(name)) {
            let (remote, said) = (
                Arc::clone(&self.remote),
                std::mem::replace(&mut self.midi, Err(String::new())).err(),
            );
            let listener = midi::Listener::open(name, move |it| remote.ask(Request::Program(it)));
            self.midi = listener.map_err(|error| error.to_string());
            self.midi
                .as_ref()
                .err()
                .filter(|&it| Some(it) != said.as_ref())
                .inspect(|it| self.remote.warn(it));
        }
    }

    /// The sound systems of the input and the output.
    fn systems(&self) -> [Option<String>; 2] {
        if self.options.sink.is_some() {
            return Direction::BOTH.map(|_| Some(PIPEWIRE.into()));
        }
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
        let mut buses = self.options.buses;
        if self.options.sink.is_some() && self.source_channels.is_none() {
            buses.input_bus = buses.input_bus.or(Wiring::virtual_speakers(&sound));
        }
        Wiring::new(choices, buses, self.source_channels, &sound, is_like_render)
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
        #[cfg(target_os = "linux")]
        if let Some(name) = &self.options.sink {
            let real_default = self.memory.settings().real_default.clone();
            let sink = super::sink::Sink::open(order, name, real_default, self.options.has_window)?;
            self.connection = Some(Box::new(sink));
            return Ok(());
        }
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
        let timing = self.remote.instance.timing();
        match connection.tend(timing, &mut self.report.found) {
            Ok(mut condition) => {
                let delay_s = timing.latency_frames as f64 / f64::from(condition.rate);
                let round_trip_s = condition.round_trip_s.take().map(|outside| outside + delay_s);
                lock(&self.remote.readings).round_trip_s = round_trip_s;
                let lost = self.stand_in.as_ref().map(|_| format!("No sound: {LOST}"));
                self.report.trouble = lost.or(condition.trouble.clone());
                self.report.condition = Some(condition);
                self.follow_input();
                if self.report.trouble.is_none() {
                    self.remember_devices();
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

    fn remember(&mut self, change: impl FnOnce(&mut Remembered)) {
        self.memory.change_settings(change).unwrap_or_else(|error| self.remote.warn(error));
    }

    /// Flags are remembered only once they have worked.
    fn remember_devices(&mut self) {
        let choices = self.report.choices.clone().lasting();
        let real_default = self.report.found.real_default.clone();
        let is_rewired = self.report.choices.output_channels.is_some()
            && self.memory.holds(&self.remote.instance.slots());
        let wired = is_rewired.then(|| self.report.choices.clone());
        self.remember(|settings| {
            settings.rig.iter_mut().zip(wired).for_each(|(rig, wired)| rig.devices = wired);
            settings.devices = choices;
            settings.real_default = real_default.or(settings.real_default.take());
        });
    }

    fn keep_sound(&mut self, sound: &Sound) {
        let is_users = self.has_chosen_device || self.remote.instance.changes() > 0;
        let is_lost = self.stand_in.as_ref().is_some_and(|it| it.is(&sound.slots));
        if self.options.has_window && is_users && !is_lost {
            let kept = self.memory.keep_sound(sound, &self.report.choices, self.options.buses);
            kept.unwrap_or_else(|error| self.remote.warn(error));
        }
    }

    fn look_for_devices(&mut self) {
        self.report.midi_inputs = device::midi_inputs();
        if self.options.sink.is_some() {
            let outputs = self.connection.as_ref().map(|it| it.outputs());
            return outputs.into_iter().for_each(|outputs| self.report.devices[1] = outputs);
        }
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
        let mut published = lock(&self.remote.report);
        if **published != self.report {
            *published = Arc::new(self.report.clone());
        }
        drop(published);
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
    file: Option<PathBuf>,
    format: Format,
    buffer: u32,
) -> Result<SignalPath> {
    let start = |file: PathBuf| {
        let (playhead, listener) = (Arc::clone(&lock(&remote.playhead)), Arc::clone(remote));
        let (slots, stream) = (remote.instance.slots(), (format.inputs(), format.rate));
        Source::start(&file, &slots, stream, &playhead, move |error| listener.warn(error))
    };
    let source = file.map(start).transpose()?;
    let processor = remote.instance.processor(Stream::new(format, buffer as usize));
    Ok(SignalPath::new(processor, format, source, Arc::clone(&remote.gauges)))
}
