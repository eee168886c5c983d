//! A host, whatever the format. An [`Instance`] is the main thread's half of a plugin; activating it
//! gives the [`Audio`] half, which may go to another thread. [`Requests`] records what the plugin
//! asks of the host. Parameters are described in CLAP's terms, to which VST3's are converted.

mod audio;
mod block;
mod port;
mod requests;
mod run_loop;

pub use audio::Audio;
pub use block::{Block, Buffers, Bus, Change, Outcome, Processor, Transport};
use clack_extensions::params::ParamInfoFlags;
pub use clack_host::prelude::ClapId as ParameterId;
pub use port::{Port, layouts, speaker};
pub use requests::{Gesture, Requests};
pub use run_loop::{RunLoop, Wake};

/// The largest block, unless an activation names another.
pub const MAX_FRAMES: usize = 8192;

#[derive(Clone, Debug)]
pub struct Parameter {
    pub id: ParameterId,
    pub name: String,
    /// Empty in VST3.
    pub group: String,
    pub flags: ParamInfoFlags,
    /// Values run from 0 to this.
    pub max: f64,
    pub default: f64,
}

/// Width and height, in the window system's pixels.
pub type Size = (u32, u32);

pub trait Instance {
    /// Proposes an input and an output, and returns the plugin's answer.
    fn propose(&mut self, ports: [&Port; 2]) -> bool;

    /// The input and the output, as the plugin describes them.
    fn ports(&self) -> [Port; 2];

    /// Arranges the sidechain for one or two channels, and switches it on.
    fn connect_sidechain(&mut self, channels: usize);

    /// CLAP is told at once, and VST3 at the next activation.
    fn set_offline(&mut self, offline: bool);

    /// Activates for blocks of up to `max_frames`.
    fn activate_for(&mut self, rate: f64, max_frames: usize) -> Audio;

    fn deactivate(&mut self, audio: Audio);

    /// Lends the audio half without setting up or activating, which both formats forbid.
    fn while_inactive(&mut self, body: &mut dyn FnMut(&mut Audio));

    /// The state's JSON, which is what an `.overhall` file holds.
    fn save(&mut self) -> Vec<u8>;

    /// The same, for a file that the user may share.
    fn save_preset(&mut self) -> Vec<u8>;

    /// Loads such JSON, and returns the plugin's answer.
    fn restore(&mut self, json: &[u8]) -> bool;

    fn parameter_count(&mut self) -> u32;

    fn parameter(&mut self, index: u32) -> Option<Parameter>;

    fn value(&mut self, id: ParameterId) -> Option<f64>;

    fn value_to_text(&mut self, id: ParameterId, value: f64) -> Option<String>;

    fn text_to_value(&mut self, id: ParameterId, text: &str) -> Option<f64>;

    /// Sets parameters from the main thread, which CLAP allows only while inactive.
    fn set(&mut self, changes: &[Change]);

    fn latency(&mut self) -> usize;

    fn tail(&mut self) -> usize;

    /// One turn of the main thread's loop: callbacks, timers and descriptors that are due.
    fn idle(&mut self);

    fn asked(&self) -> &Requests;

    /// How many timers and descriptors the plugin has in the main thread's loop.
    fn registrations(&self) -> usize;

    /// Opens the editor in a window of the host's. Returns whether the plugin could.
    fn open_editor(&mut self, parent: usize, scale: f64) -> bool;

    fn editor_size(&mut self) -> Size;

    /// Drags the window's edge, and returns the size that the plugin agreed to.
    fn resize_editor(&mut self, size: Size) -> Size;

    fn close_editor(&mut self);

    /// By the command's names for buses.
    fn select_buses(&mut self, names: [&str; 2]) {
        let ports = names.map(Port::named);
        assert!(self.propose(ports.each_ref()), "the plugin offers {names:?}");
        assert_eq!(self.ports(), ports);
    }

    /// Mono or stereo on each side.
    fn select_channels(&mut self, inputs: usize, outputs: usize) {
        self.select_buses([inputs, outputs].map(|count| ["mono", "stereo"][count - 1]));
    }

    fn activate(&mut self, rate: f64) -> Audio {
        self.activate_for(rate, MAX_FRAMES)
    }

    fn parameters(&mut self) -> Vec<Parameter> {
        (0..self.parameter_count()).map(|index| self.parameter(index).unwrap()).collect()
    }

    fn id(&mut self, name: &str) -> ParameterId {
        self.parameters().iter().find(|each| each.name == name).expect("a parameter's name").id
    }

    /// The current value of the parameter with this name, as a host would show it.
    fn text(&mut self, name: &str) -> String {
        let id = self.id(name);
        let value = self.value(id).unwrap();
        self.value_to_text(id, value).unwrap()
    }

    /// An event that sets a parameter to what a user might type.
    fn change(&mut self, frame: usize, name: &str, typed: &str) -> Change {
        let id = self.id(name);
        let value = self.text_to_value(id, typed).expect("the plugin understands the text");
        Change { frame, id, value }
    }

    /// Every parameter's current value, as events at frame 0.
    fn values(&mut self) -> Vec<Change> {
        let ids = self.parameters().into_iter().map(|parameter| parameter.id);
        ids.map(|id| Change { frame: 0, id, value: self.value(id).unwrap() }).collect()
    }
}
