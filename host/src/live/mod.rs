//! `overhall live`: the reverb on live input, with the editor or without.
//!
//! ```text
//! window ─► remote ─► supervisor ─┬─► jack ───────────────┬─► signal ─► instance
//!                        │        ├─► streams ─► bridge ──┤     ▲
//!             memory, midi        └─► sink ───────────────┘   source
//! ```

mod bridge;
mod choices;
mod connection;
#[cfg(feature = "window")]
mod export;
mod jack;
mod memory;
#[cfg(feature = "window")]
mod menus;
mod midi;
mod remote;
mod report;
mod signal;
#[cfg(target_os = "linux")]
mod sink;
mod source;
mod streams;
mod supervisor;
#[cfg(feature = "window")]
mod window;
mod wiring;

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use clap::parser::ValueSource;
use clap::{ArgMatches, Command};
use overhall_instance::{Event, Instance};
use overhall_reverb::Sound;
use overhall_reverb::settings::{Setting, Settings};

use crate::buses::BusArgs;
use crate::device::Direction;
use crate::output;
use crate::sound::SoundArgs;
use crate::terminal::Usage;
use choices::Choices;
use memory::Memory;
use supervisor::{Options, Supervisor};

const PIPEWIRE: &str = "pipewire";
const EXAMPLES: &str = "\
Examples:
  overhall live
  overhall live --ir cabinet --input-channels 2 --buffer 128
  overhall live --no-window --system jack --ir correction.wav
  overhall live --no-window --sink Headphones --ir hesuvi.wav

The devices are remembered. Without a sound flag, it plays the last sound that you set in the window.
Use headphones with a microphone, or it will feed back.";
const NOT_FOR_A_SINK: [&str; 7] = [
    "system",
    "input_device",
    "input_channels",
    "output_channels",
    "buffer",
    "source",
    "no_connect",
];
const IN_BUS_HELP: &str = "The channels that come in [default: stereo, or those of a matrix]";

/// Play live input through the reverb, with the editor or without
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("setting-mix", with_plugins_default))]
#[command(mut_arg("input_bus", |flag| flag.help(IN_BUS_HELP)))]
pub struct Args {
    #[command(flatten)]
    devices: Choices,
    /// Run until Ctrl-C, without the editor
    #[arg(long)]
    no_window: bool,
    /// Loop this file in place of the input
    #[arg(long, value_name = "FILE")]
    source: Option<PathBuf>,
    /// Under PipeWire, be an output with this name that every program can play to
    #[arg(long, value_name = "NAME", hide = !cfg!(target_os = "linux"))]
    #[arg(conflicts_with_all = NOT_FOR_A_SINK)]
    sink: Option<String>,
    #[command(flatten)]
    buses: BusArgs,
    /// Under JACK, leave the ports for you to connect
    #[arg(long)]
    no_connect: bool,
    // Before `sound`, which takes its values out of the matches.
    #[command(flatten)]
    has_sound: HasSound,
    #[command(flatten)]
    sound: SoundArgs,
}

/// Whether a flag says anything of the sound. The tempo is no part of it.
struct HasSound(bool);

impl clap::FromArgMatches for HasSound {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let sound = <SoundArgs as clap::Args>::augment_args(Command::new(""));
        let mut ids = sound.get_arguments().map(|flag| flag.get_id().as_str());
        let is_given = |id| matches.value_source(id) == Some(ValueSource::CommandLine);
        Ok(Self(ids.any(|id| id != "tempo" && is_given(id))))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| self.0 |= new.0)
    }
}

impl clap::Args for HasSound {
    fn augment_args(command: Command) -> Command {
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        command
    }
}

/// Mix starts as in the plugin, not all wet as in the other subcommands.
fn with_plugins_default(mix: clap::Arg) -> clap::Arg {
    let help = mix.get_help().map(ToString::to_string).unwrap_or_default();
    mix.help(help.replace("default: 100", &format!("default: {}", Setting::Mix.spec().default)))
}

pub fn run(args: Args) -> Result<()> {
    check(&args)?;
    let mut notes = Vec::new();
    let stem = args.sink.as_ref().map_or("live".into(), |name| format!("sink-{name}"));
    let mut memory = Memory::open(overhall_preset::user_folder().join(stem), &mut notes);
    let last = (!args.has_sound.0).then(|| memory.last_sound(&mut notes)).flatten();
    let remembered = Some(memory.settings()).filter(|_| !args.has_sound.0);
    let rig = remembered.and_then(|it| it.rig.as_ref());
    let has_lost_crossover = last.is_none() && rig.is_some_and(|rig| rig.is_crossover);
    let instance = Instance::new(match last {
        // The pad is gone, and Freeze would only keep the reverb silent.
        Some(sound) => Sound { settings: sound.settings.with(Setting::Freeze, 0.0), ..sound },
        None => {
            let (slots, controls) = args.sound.load_from(Settings::default())?;
            Sound { slots, settings: controls.settings }
        }
    });
    instance.apply(Event::Tempo(args.sound.tempo.or(remembered.and_then(|it| it.tempo_bpm))));

    let has_window = !args.no_window;
    let has_flags =
        args.devices != Choices::default() || args.buses.are_given() || args.has_sound.0;
    let options = Options {
        buses: rig.map_or(args.buses, |rig| rig.buses(args.buses)),
        is_wary: has_window && !has_flags && args.sink.is_none(),
        sink: args.sink,
        has_window,
        connects: !args.no_connect,
        has_lost_crossover,
    };
    let devices = rig.map_or(&memory.settings().devices, |rig| &rig.devices);
    let choices = devices.clone().overridden(&args.devices);
    let mut supervisor = Supervisor::new(instance, choices, options, memory);
    let remote = Arc::clone(&supervisor.remote);
    notes.iter().for_each(|note| remote.warn(note));
    supervisor.set_source(args.source)?;
    output::before_stopping(move || {
        remote.stop();
        // Without a window, Ctrl-C is the way to end.
        if has_window { output::INTERRUPTED } else { 0 }
    });

    #[cfg(feature = "window")]
    if has_window {
        return window::run(supervisor);
    }
    supervisor.open_or_fail()?;
    supervisor.run();
    Ok(())
}

fn check(args: &Args) -> Result<(), Usage> {
    if !args.no_window && !cfg!(feature = "window") {
        return Err(Usage("this build has no window; give --no-window".into()));
    }
    if let Some(name) = &args.sink {
        if !cfg!(target_os = "linux") {
            return Err(Usage("--sink needs PipeWire, on Linux".into()));
        }
        // PipeWire's programs take a number for an id.
        if !name.contains(char::is_alphabetic) || name.contains('/') || name.len() > 200 {
            return Err(Usage("--sink needs a short name with a letter, and no /".into()));
        }
    }
    for direction in Direction::BOTH {
        let BusArgs { input_bus, output_bus } = args.buses;
        let (bus, flag) = direction.pick((input_bus, "--in-bus"), (output_bus, "--bus"));
        let (Some(bus), Some(list)) = (bus, args.devices.channels(direction)) else { continue };
        let (wanted, given, kind) = (bus.channels(), list.0.len(), direction.name());
        if wanted != given && (direction, wanted, given) != (Direction::Output, 1, 2) {
            let fault =
                format!("{flag} {bus} has {wanted} channels, but --{kind}-channels {given}");
            return Err(Usage(fault));
        }
    }
    Ok(())
}
