//! A CLAP host on clack-host. [`Plugin`] is the main thread's half of an instance; activating it
//! gives the [`Audio`] half, which may go to another thread.

#![expect(unsafe_code, reason = "loading a library and sharing buffers with it")]

mod audio;
mod host;

use std::ffi::{CStr, CString};
use std::path::Path;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

pub use audio::{Audio, Change};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
pub use host::{Host, Requests};

pub const OVERHALL: &CStr = c"overhall.reverb";

/// The library stays loaded until this and all of its instances are dropped.
pub fn load(path: &Path) -> PluginEntry {
    // SAFETY: the tests load only CLAP libraries that this workspace has built.
    unsafe { PluginEntry::load(path) }.unwrap_or_else(|e| panic!("{}: {e}", path.display()))
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub id: ClapId,
    pub name: String,
    pub group: String,
    pub flags: ParamInfoFlags,
    /// Values run from 0 to this.
    pub max: f64,
    pub default: f64,
}

pub struct Plugin {
    pub instance: PluginInstance<Host>,
    inputs: usize,
    outputs: usize,
}

impl Plugin {
    /// Overhall, in stereo.
    pub fn new(library: &PluginEntry) -> Self {
        Self::with_id(library, OVERHALL)
    }

    pub fn with_id(library: &PluginEntry, id: &CStr) -> Self {
        let info = HostInfo::new("Overhall's tests", "Overhall", "", "1").unwrap();
        let instance = PluginInstance::<Host>::new(
            |_| Requests::default(),
            |r| host::MainThread(r),
            library,
            id,
            &info,
        );
        Self { instance: instance.unwrap(), inputs: 2, outputs: 2 }
    }

    pub fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> E {
        self.instance.plugin_shared_handle().get_extension().expect("the plugin has the extension")
    }

    pub fn select_channels(&mut self, inputs: usize, outputs: usize) {
        let configs = self.extension::<PluginAudioPortsConfig>();
        let handle = self.instance.plugin_handle();
        let id = (0..configs.count(&handle)).find_map(|index| {
            let mut buffer = AudioPortsConfigBuffer::new();
            let config = configs.get(&handle, index, &mut buffer)?;
            let counts =
                [config.main_input?, config.main_output?].map(|p| p.channel_count as usize);
            (counts == [inputs, outputs]).then_some(config.id)
        });
        configs.select(&handle, id.expect("the plugin offers the layout")).unwrap();
        (self.inputs, self.outputs) = (inputs, outputs);
    }

    /// Holds from the next activation.
    pub fn set_offline(&mut self, offline: bool) {
        let mode = if offline { RenderMode::Offline } else { RenderMode::Realtime };
        self.extension::<PluginRender>().set(&self.instance.plugin_handle(), mode).unwrap();
    }

    pub fn activate(&mut self, rate: f64) -> Audio {
        let configuration = PluginAudioConfiguration {
            sample_rate: rate,
            min_frames_count: 1,
            max_frames_count: audio::MAX_FRAMES as u32,
        };
        let processor = self.instance.activate(|_, _| (), configuration).unwrap();
        Audio::new(processor.into(), self.inputs, self.outputs)
    }

    pub fn deactivate(&mut self, audio: Audio) {
        self.instance.deactivate(audio.processor.into_stopped());
    }

    /// The state's JSON, which is what an `.overhall` file holds.
    pub fn save(&mut self) -> Vec<u8> {
        save(self.extension(), &self.instance.plugin_handle())
    }

    /// Runs `body` while another thread saves state again and again, as some hosts do to back up.
    pub fn while_saving(&mut self, check: impl Fn(&[u8]) + Sync, body: impl FnOnce(&mut Self)) {
        let state = self.extension();
        // SAFETY: only the lifetime changes; the thread ends before this borrow of the instance.
        let shared: PluginSharedHandle<'static> =
            unsafe { std::mem::transmute(self.instance.plugin_shared_handle()) };
        let check = &check;
        thread::scope(|scope| {
            let (_running, stopped) = mpsc::channel::<()>();
            scope.spawn(move || {
                // SAFETY: both handles are transparent over the same pointer. CLAP forbids this
                // thread, but the framework saves alike for VST3, whose hosts use any.
                let handle: PluginMainThreadHandle = unsafe { std::mem::transmute(shared) };
                while stopped.recv_timeout(Duration::from_millis(3))
                    == Err(RecvTimeoutError::Timeout)
                {
                    check(&save(state, &handle));
                }
            });
            body(self);
        });
    }

    /// Loads such JSON; in the stream its length goes first. Returns the plugin's answer.
    pub fn restore(&mut self, json: &[u8]) -> bool {
        self.restore_stream(&[&(json.len() as u64).to_le_bytes(), json].concat())
    }

    pub fn restore_stream(&mut self, mut stream: &[u8]) -> bool {
        self.extension::<PluginState>().load(&self.instance.plugin_handle(), &mut stream).is_ok()
    }

    pub fn parameters(&mut self) -> Vec<Parameter> {
        let params = self.extension::<PluginParams>();
        let handle = self.instance.plugin_handle();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let describe = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info = params.get_info(&handle, index, &mut buffer).unwrap();
            Parameter {
                id: info.id,
                name: text(info.name.to_vec()),
                group: text(info.module.to_vec()),
                flags: info.flags,
                max: info.max_value,
                default: info.default_value,
            }
        };
        (0..params.count(&handle)).map(describe).collect()
    }

    fn id(&mut self, name: &str) -> ClapId {
        self.parameters().iter().find(|each| each.name == name).expect("a parameter's name").id
    }

    /// The current value of the parameter with this name, as a host would show it.
    pub fn text(&mut self, name: &str) -> String {
        let (id, params) = (self.id(name), self.extension::<PluginParams>());
        let handle = self.instance.plugin_handle();
        let value = params.get_value(&handle, id).unwrap();
        let mut buffer = [0; 64];
        let text = params.value_to_text(&handle, id, value, &mut buffer).unwrap();
        String::from_utf8(text.to_vec()).unwrap()
    }

    /// An event that sets a parameter to what a user might type.
    pub fn change(&mut self, frame: usize, name: &str, typed: &str) -> Change {
        let (id, params) = (self.id(name), self.extension::<PluginParams>());
        let typed = CString::new(typed).unwrap();
        let value = params.text_to_value(&self.instance.plugin_handle(), id, &typed);
        Change { frame, id, value: value.expect("the plugin understands the text") }
    }

    /// Every parameter's current value, as events at frame 0.
    pub fn values(&mut self) -> Vec<Change> {
        let (parameters, params) = (self.parameters(), self.extension::<PluginParams>());
        let handle = self.instance.plugin_handle();
        let value = |id| Change { frame: 0, id, value: params.get_value(&handle, id).unwrap() };
        parameters.iter().map(|parameter| value(parameter.id)).collect()
    }

    pub fn latency(&mut self) -> usize {
        self.extension::<PluginLatency>().get(&self.instance.plugin_handle()) as usize
    }

    /// Gives the plugin its turn on the main thread, if it has asked for one.
    pub fn idle(&mut self) {
        if self.requests(|requests| requests.callback.swap(false, SeqCst)) {
            self.instance.call_on_main_thread_callback();
        }
    }

    pub fn requests<R>(&self, read: impl FnOnce(&Requests) -> R) -> R {
        self.instance.access_shared_handler(read)
    }
}

fn save(state: PluginState, handle: &PluginMainThreadHandle) -> Vec<u8> {
    let mut stream = Vec::new();
    state.save(handle, &mut stream).unwrap();
    stream.split_off(size_of::<u64>())
}
