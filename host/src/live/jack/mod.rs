//! `live` as one JACK client, which takes its input and gives its output in the same callback.
//!
//! A *device* here is a client with physical ports: `system`, or under PipeWire each sound card.

mod latency;
mod patch;
mod shutdown;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use anyhow::{Result, anyhow, bail};
use jack::{
    AsyncClient, AudioIn, AudioOut, Client, ClientOptions, ClientStatus, Control, MidiIn,
    NotificationHandler, Port, PortFlags, PortSpec, ProcessHandler, ProcessScope, Unowned,
};
use overhall_instance::Timing;
use overhall_reverb::lock;
pub use patch::Patch;

use super::connection::{Condition, Connection, Ended, Endpoint, Found, Order, gone};
use super::midi;
use super::signal::{Gauges, PIECE_FRAMES, SignalPath};
use crate::device::{Direction, let_jack_leave};
use latency::Latency;

const CLIENT_NAME: &str = "overhall";

pub struct JackClient {
    /// Before `latency` and `has_shut_down`, which must outlive it.
    client: AsyncClient<Notices, Callback>,
    latency: Arc<Latency>,
    midi: Port<Unowned>,
    patch: Arc<Mutex<Patch>>,
    has_shut_down: Arc<AtomicBool>,
    rate: u32,
}

/// A client that only looks around.
pub fn visit() -> Result<Client> {
    open("overhall-visitor")
}

fn open(name: &str) -> Result<Client> {
    match Client::new(name, ClientOptions::NO_START_SERVER) {
        Ok((client, _)) => Ok(client),
        Err(jack::Error::LibraryError(_)) => bail!("jack: is not installed"),
        Err(_) => bail!("jack: is not running"),
    }
}

/// Each device's name, and its ports in order.
pub fn devices(client: &Client, direction: Direction) -> Vec<(String, Vec<String>)> {
    let flags = PortFlags::IS_PHYSICAL | direction.pick(PortFlags::IS_OUTPUT, PortFlags::IS_INPUT);
    let mut devices: Vec<(String, Vec<String>)> = Vec::new();
    for port in client.ports(None, Some("mono audio"), flags) {
        match devices.iter_mut().find(|(name, _)| name == owner(&port)) {
            Some((_, ports)) => ports.push(port),
            None => devices.push((owner(&port).to_owned(), vec![port])),
        }
    }
    devices
}

fn owner(port: &str) -> &str {
    port.split_once(':').map_or(port, |(client, _)| client)
}

/// The device with this name or a part of it, or else the first; `None` if there is none at all.
fn find(
    client: &Client,
    name: Option<&str>,
    direction: Direction,
) -> Result<Option<(String, Vec<String>)>> {
    let mut devices = devices(client, direction);
    let (given, kind) = (name.unwrap_or_default(), direction.name());
    let wanted = given.to_lowercase();
    let wanted =
        wanted.strip_prefix("jack").map_or(&*wanted, |it| it.trim_start_matches([':', ' ']));
    if wanted.is_empty() || wanted == kind {
        return Ok(devices.into_iter().next());
    }
    devices.retain(|(name, _)| name.to_lowercase().contains(wanted));
    let best = devices.into_iter().min_by_key(|(name, _)| name.len());
    best.map(Some).ok_or_else(|| anyhow!("{given}: JACK has no such {kind} device"))
}

impl JackClient {
    /// Unless it `connects`, it leaves its ports for the user to connect.
    pub fn open(
        order: Order,
        connects: bool,
        patch: &Arc<Mutex<Patch>>,
        found: &mut Found,
    ) -> Result<Self> {
        let (client, wiring) = (open(CLIENT_NAME)?, &order.wiring);
        let mut cables = Vec::new();
        for direction in Direction::BOTH.into_iter().skip(usize::from(!order.has_input)) {
            let device = find(&client, order.choices.device(direction), direction)?;
            let (name, ports) = device.unwrap_or_else(|| ("none".into(), Vec::new()));
            let (id, channels) = (format!("jack:{name}"), ports.len());
            let endpoint = Endpoint { id: id.clone(), description: name, channels, rates: vec![] };
            found.set(direction, endpoint);
            let side = direction.pick(&wiring.input, &wiring.output);
            if side.is_chosen && connects {
                side.check(&id, direction, channels)?;
            }
            // A card with one input feeds both sides.
            let is_shared = direction == Direction::Input && (channels, side.width()) == (1, 2);
            cables.extend(side.pairs().filter(|_| connects).filter_map(|(ours, theirs)| {
                let theirs = ports.get(if is_shared { 0 } else { theirs })?;
                Some((port_name(direction, ours), theirs.clone()))
            }));
        }

        let (rate, format) = (client.sample_rate(), wiring.format(client.sample_rate()));
        let path = (order.activate)(format, client.buffer_size())?;
        let inputs =
            register(&client, Direction::Input, format.inputs() * usize::from(order.has_input))?;
        let outputs = register(&client, Direction::Output, format.outputs())?;
        let latency = Latency::register(
            &client,
            inputs.iter().map(Port::clone_unowned).collect(),
            outputs.iter().map(Port::clone_unowned).collect(),
        );
        let has_shut_down = shutdown::flag(&client);
        let notices =
            Notices { has_shut_down: Arc::clone(&has_shut_down), gauges: Arc::clone(order.gauges) };
        let programs = client.register_port("midi_in", MidiIn::default());
        let programs = programs.map_err(|error| anyhow!("jack: {error}"))?;
        let (midi, gauges) = (programs.clone_unowned(), Arc::clone(order.gauges));
        let callback = Callback { inputs, outputs, programs, path, gauges };
        let client = client.activate_async(notices, callback);
        let client = client.map_err(|error| anyhow!("jack: {error}"))?;
        lock(patch).restart(cables.into_iter());
        Ok(Self { client, latency, midi, patch: Arc::clone(patch), has_shut_down, rate })
    }
}

fn port_name(direction: Direction, channel: usize) -> String {
    format!("{}_{}", direction.pick("in", "out"), channel + 1)
}

fn register<Spec: PortSpec + Default>(
    client: &Client,
    direction: Direction,
    count: usize,
) -> Result<Vec<Port<Spec>>> {
    let port = |channel| client.register_port(&port_name(direction, channel), Spec::default());
    (0..count).map(port).collect::<Result<_, _>>().map_err(|error| anyhow!("jack: {error}"))
}

impl Connection for JackClient {
    fn tend(&mut self, timing: Timing, _: &mut Found) -> Result<Condition, Ended> {
        let (client, latency) = (self.client.as_client(), &self.latency);
        if self.has_shut_down.load(Relaxed) {
            let_jack_leave();
            return Err(Ended::Gone("The JACK server".into()));
        }
        if client.sample_rate() != self.rate {
            return Err(Ended::Changed);
        }
        latency.set_delay(client, timing.latency_frames as u32);
        let mut patch = lock(&self.patch);
        let ports = latency.inputs.iter().chain(&latency.outputs).chain([&self.midi]);
        let missing = patch.tend(client, ports);
        let round_trip_s = f64::from(latency.outside_frames()) / f64::from(self.rate);
        Ok(Condition {
            rate: self.rate,
            buffer: Some(client.buffer_size()),
            round_trip_s: (!latency.inputs.is_empty()).then_some(round_trip_s),
            is_resampling: false,
            trouble: missing.map(|port| gone(owner(port))),
        })
    }
}

/// The reverb takes blocks of any length, so it needs no word of a new buffer size.
struct Callback {
    inputs: Vec<Port<AudioIn>>,
    outputs: Vec<Port<AudioOut>>,
    programs: Port<MidiIn>,
    path: SignalPath,
    gauges: Arc<Gauges>,
}

impl ProcessHandler for Callback {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        for program in self.programs.iter(scope).filter_map(|it| midi::program(it.bytes)) {
            self.gauges.program.store(program, Relaxed);
        }
        let frames = scope.n_frames() as usize;
        for start in (0..frames).step_by(PIECE_FRAMES) {
            let piece = start..frames.min(start + PIECE_FRAMES);
            let planes = self.path.run(piece.len(), |planes| {
                for (plane, port) in planes.iter_mut().zip(&self.inputs) {
                    plane.copy_from_slice(&port.as_slice(scope)[piece.clone()]);
                }
            });
            for (port, plane) in self.outputs.iter_mut().zip(planes) {
                port.as_mut_slice(scope)[piece.clone()].copy_from_slice(&plane[..piece.len()]);
            }
        }
        Control::Continue
    }
}

struct Notices {
    has_shut_down: Arc<AtomicBool>,
    gauges: Arc<Gauges>,
}

impl NotificationHandler for Notices {
    #[expect(unsafe_code, reason = "it may do no more than a signal handler, and sets an atomic")]
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        self.has_shut_down.store(true, Relaxed);
    }

    fn xrun(&mut self, _: &Client) -> Control {
        self.gauges.count_dropouts(1);
        Control::Continue
    }
}
