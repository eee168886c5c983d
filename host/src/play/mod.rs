//! `overhall play`
//!
//! ```text
//! render ─► convert to the device's rate ─► ring ─► player, on the audio thread
//! ```

mod outlet;
mod player;
mod source;

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use overhall_files::render::{Options, Pace, Renderer};

use crate::device::{Config, Device, Direction, Fault};
use crate::input::is_standard;
use crate::output;
use crate::sound::{self, Chosen, SoundArgs};
use crate::terminal::{self, Usage};
use outlet::Outlet;
use player::Player;

const EXAMPLES: &str = "\
Examples:
  overhall play voice.wav --ir cathedral --mix 30
  overhall play drums.flac --loop --ir plate --decay 60
  overhall play --ir church.wav --device jack";

/// Small, so that audio from a pipe is heard soon.
const BLOCK_FRAMES: usize = 512;
/// How often the main thread looks whether playing has ended.
const POLL: Duration = Duration::from_millis(5);
/// How often, and for how long, a device that has gone away is tried.
const RETRY: Duration = Duration::from_millis(200);
const PATIENCE: Duration = Duration::from_secs(30);

/// Play a file through the reverb
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An audio file, or - for standard input [default: a clap]
    input: Option<PathBuf>,
    /// A device that `overhall devices` lists, a part of its name, or jack
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// Ask the device for this rate, which may change it for every program [default: its own]
    #[arg(long, value_name = "HZ")]
    #[arg(value_parser = output::rate())]
    rate: Option<u32>,
    /// Repeat the input until Ctrl-C
    #[arg(long = "loop")]
    repeat: bool,
    #[command(flatten)]
    sound: SoundArgs,
}

pub fn run(args: Args) -> Result<()> {
    if args.repeat && args.input.as_deref().is_some_and(is_standard) {
        return Err(Usage("--loop needs a file, not standard input".into()).into());
    }
    let Chosen { slots, mut controls, .. } = args.sound.load()?;
    args.sound.choose_duck_source(&mut controls.settings, false);
    sound::warn_of_freeze(&controls.settings);
    let input = source::open(args.input.as_deref(), &slots, args.repeat)?;
    let options = Options { pace: Pace::Blocks(BLOCK_FRAMES), ..Options::default() };
    let renderer = Renderer::new(slots, controls, options);
    let render = renderer.start(input)?;
    let (outputs, rate) = (render.channels(), render.rate());
    let is_crossover = renderer.slots().is_crossover();
    let find = || -> Result<(Device, Config)> {
        let device = Device::find_in(None, args.device.as_deref(), Direction::Output)?;
        let config = device.configure(args.rate, outputs)?;
        // Channels that wrapped around would reach the wrong drivers.
        ensure!(
            config.channels >= outputs || !is_crossover,
            "{}: has {} channels, and this crossover or decoder needs {outputs}",
            device.id,
            config.channels
        );
        Ok((device, config))
    };
    let (device, config) = find()?;
    sound::advise(renderer.take_advice(), renderer.slots());
    render.note().iter().for_each(terminal::note);
    if config.rate != rate {
        let (id, to) = (&device.id, config.rate);
        terminal::note(format_args!("{id} runs at {to} Hz; converting from {rate} Hz"));
    }
    let (ring, errors) = source::start(render.at_rate(config.rate))?;

    let player = Player::new(outputs, config.rate, ring);
    let (status, player) = (player.status(), Arc::new(Mutex::new(player)));
    let mut outlet = Outlet::open(&device, config, &player, config.rate)?;
    loop {
        // In this order, an error that ended the input is not taken for the input's end.
        let is_finished = status.is_finished();
        errors.try_recv().map_or(Ok(()), Err)?;
        status.count_dropouts(outlet.watch.take_dropouts());
        if is_finished {
            break;
        }
        if let Some(fault) = outlet.watch.fault() {
            let id = outlet.id.clone();
            drop(outlet);
            outlet = reopen(&id, fault, || {
                find().and_then(|(device, new)| Outlet::open(&device, new, &player, config.rate))
            })?;
        }
        thread::sleep(POLL);
    }
    if status.dropouts() > 0 {
        terminal::warn(format_args!("the sound dropped out {} times", status.dropouts()));
    }
    Ok(())
}

/// Waits for the device `id` to return, or for another default.
fn reopen(id: &str, fault: Fault, open: impl Fn() -> Result<Outlet>) -> Result<Outlet> {
    if let Fault::Stopped(error) = fault {
        terminal::warn(format_args!("{id}: {error}"));
    }
    let deadline = Instant::now() + PATIENCE;
    loop {
        thread::sleep(RETRY);
        match open() {
            Ok(outlet) => {
                terminal::note(format_args!("playing on through {}", outlet.id));
                return Ok(outlet);
            }
            Err(error) if Instant::now() > deadline => {
                return Err(error).context(format!("{id} has gone away"));
            }
            Err(_) => {}
        }
    }
}
