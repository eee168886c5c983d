//! A CLAP host on clack-host.

#![expect(unsafe_code, reason = "loading a library and sharing buffers with it")]

mod audio;
mod host;
mod ports;
mod presets;

use std::ffi::{CStr, CString};
use std::path::Path;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
#[cfg(unix)]
use clack_extensions::posix_fd::{FdFlags, PluginPosixFd};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_extensions::state_context::{PluginStateContext, StateContextType};
use clack_extensions::timer::{PluginTimer, TimerId};
pub use clack_host::entry::PluginEntry as Library;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
pub use host::Host;
pub use ports::{AMBIX, Convention, Layout};
pub use presets::{Discovery, Preset};

pub use crate::host::{Audio, Change, Parameter, Requests};
use crate::host::{Instance, MAX_FRAMES, Port, Size, Wake};

pub const OVERHALL: &CStr = c"overhall.reverb";

/// The library stays loaded until this and all of its instances are dropped.
pub fn load(path: &Path) -> PluginEntry {
    // SAFETY: the tests load only CLAP libraries that this workspace has built.
    unsafe { PluginEntry::load(path) }.unwrap_or_else(|e| panic!("{}: {e}", path.display()))
}

pub struct Plugin {
    pub instance: PluginInstance<Host>,
    shared: host::AnyThread,
}

impl Plugin {
    /// Overhall, in stereo.
    pub fn new(library: &PluginEntry) -> Self {
        let info = HostInfo::new("Overhall's tests", "Overhall", "", "1").unwrap();
        let shared = host::AnyThread::default();
        let instance = PluginInstance::<Host>::new(
            |_| shared.clone(),
            |shared| host::MainThread::new(shared),
            library,
            OVERHALL,
            &info,
        );
        Self { instance: instance.unwrap(), shared }
    }

    pub fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> E {
        self.instance.plugin_shared_handle().get_extension().expect("the plugin has the extension")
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
                // thread, but the plugin saves alike for VST3, whose hosts use any.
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

    /// Loads a stream as it is. In a whole one, the JSON follows its length.
    pub fn restore_stream(&mut self, mut stream: &[u8]) -> bool {
        self.extension::<PluginState>().load(&self.instance.plugin_handle(), &mut stream).is_ok()
    }

    pub fn requests<R>(&self, read: impl FnOnce(&Requests) -> R) -> R {
        read(self.asked())
    }

    fn serve(&mut self, wake: Wake) {
        match wake {
            Wake::Timer { key } => self
                .extension::<PluginTimer>()
                .on_timer(&self.instance.plugin_handle(), TimerId(key as u32)),
            #[cfg(unix)]
            Wake::Descriptor { descriptor, .. } => self.extension::<PluginPosixFd>().on_fd(
                &self.instance.plugin_handle(),
                descriptor,
                FdFlags::READ,
            ),
            #[cfg(not(unix))]
            Wake::Descriptor { .. } => {}
        }
    }
}

/// The commonest methods of [`Instance`], for code that does not import it.
macro_rules! shorthand {
    ($($name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {
        impl Plugin {
            $(pub fn $name(&mut self, $($argument: $type),*) $(-> $result)? {
                Instance::$name(self, $($argument),*)
            })*
        }
    };
}

shorthand! {
    select_channels(inputs: usize, outputs: usize);
    set_offline(offline: bool);
    activate(rate: f64) -> Audio;
    deactivate(audio: Audio);
    save() -> Vec<u8>;
    restore(json: &[u8]) -> bool;
    parameters() -> Vec<Parameter>;
    text(name: &str) -> String;
    change(frame: usize, name: &str, typed: &str) -> Change;
    values() -> Vec<Change>;
    latency() -> usize;
    idle();
}

impl Instance for Plugin {
    fn propose(&mut self, ports: [&Port; 2]) -> bool {
        self.configure(ports.map(Some), AMBIX)
    }

    fn ports(&self) -> [Port; 2] {
        self.read_ports()
    }

    fn connect_sidechain(&mut self, channels: usize) {
        self.configure_sidechain(channels as u32);
    }

    /// From the plugin's list, as a host's menu does it.
    fn select_channels(&mut self, inputs: usize, outputs: usize) {
        let fits = |layout: &Layout| (layout.ports[0].1, layout.ports[1].1) == (inputs, outputs);
        assert!(self.select_layout(self.layouts().into_iter().find(fits).unwrap().id));
    }

    fn set_offline(&mut self, offline: bool) {
        let mode = if offline { RenderMode::Offline } else { RenderMode::Realtime };
        self.extension::<PluginRender>().set(&self.instance.plugin_handle(), mode).unwrap();
    }

    fn activate_for(&mut self, rate: f64, max_frames: usize) -> Audio {
        let configuration = PluginAudioConfiguration {
            sample_rate: rate,
            min_frames_count: 1,
            max_frames_count: max_frames as u32,
        };
        let activation =
            self.instance.activate(|shared, _| host::AudioThread(&shared.requests), configuration);
        // SAFETY: there is an activation.
        let thread = unsafe { audio::AudioThread::new(&self.instance, Some(activation.unwrap())) };
        Audio::new(thread, self.ports(), max_frames)
    }

    fn deactivate(&mut self, audio: Audio) {
        drop(audio);
        self.instance.try_deactivate().unwrap();
    }

    fn while_inactive(&mut self, body: &mut dyn FnMut(&mut Audio)) {
        // SAFETY: it is dropped before this borrow of the instance ends.
        let thread = unsafe { audio::AudioThread::new(&self.instance, None) };
        body(&mut Audio::new(thread, self.ports(), MAX_FRAMES));
    }

    fn save(&mut self) -> Vec<u8> {
        save(self.extension(), &self.instance.plugin_handle())
    }

    fn save_preset(&mut self) -> Vec<u8> {
        let (state, mut stream) = (self.extension::<PluginStateContext>(), Vec::new());
        state
            .save(&self.instance.plugin_handle(), &mut stream, StateContextType::ForPreset)
            .unwrap();
        stream.split_off(size_of::<u64>())
    }

    fn restore(&mut self, json: &[u8]) -> bool {
        self.restore_stream(&[&(json.len() as u64).to_le_bytes(), json].concat())
    }

    fn parameter_count(&mut self) -> u32 {
        self.extension::<PluginParams>().count(&self.instance.plugin_handle())
    }

    fn parameter(&mut self, index: u32) -> Option<Parameter> {
        let (params, mut buffer) = (self.extension::<PluginParams>(), ParamInfoBuffer::new());
        let info = params.get_info(&self.instance.plugin_handle(), index, &mut buffer)?;
        let text = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).unwrap();
        Some(Parameter {
            id: info.id,
            name: text(info.name),
            group: text(info.module),
            flags: info.flags,
            max: info.max_value,
            default: info.default_value,
        })
    }

    fn value(&mut self, id: ClapId) -> Option<f64> {
        self.extension::<PluginParams>().get_value(&self.instance.plugin_handle(), id)
    }

    fn value_to_text(&mut self, id: ClapId, value: f64) -> Option<String> {
        let (params, mut buffer) = (self.extension::<PluginParams>(), [0; 64]);
        let text = params.value_to_text(&self.instance.plugin_handle(), id, value, &mut buffer);
        Some(String::from_utf8(text.ok()?.to_vec()).unwrap())
    }

    fn text_to_value(&mut self, id: ClapId, text: &str) -> Option<f64> {
        let text = CString::new(text).unwrap();
        self.extension::<PluginParams>().text_to_value(&self.instance.plugin_handle(), id, &text)
    }

    fn set(&mut self, changes: &[Change]) {
        let (params, events) = (self.extension::<PluginParams>(), audio::events(changes));
        params.flush(
            &mut self.instance.inactive_plugin_handle().expect("the instance is inactive"),
            &InputEvents::from_buffer(&events),
            &mut OutputEvents::from_buffer(&mut audio::Sent(&self.shared.requests)),
        );
    }

    fn latency(&mut self) -> usize {
        self.extension::<PluginLatency>().get(&self.instance.plugin_handle()) as usize
    }

    fn tail(&mut self) -> usize {
        let plugin = self.instance.raw_instance();
        // SAFETY: the id goes with the type. CLAP allows the main thread too, but clack does not.
        unsafe {
            let tail = plugin.get_extension.unwrap()(plugin, CLAP_EXT_TAIL.as_ptr());
            tail.cast::<clap_plugin_tail>().as_ref().unwrap().get.unwrap()(plugin) as usize
        }
    }

    fn idle(&mut self) {
        if self.asked().callback.swap(false, SeqCst) {
            self.instance.call_on_main_thread_callback();
        }
        if self.asked().flush.swap(false, SeqCst) && !self.instance.is_active() {
            self.set(&[]);
        }
        self.shared.run_loop.clone().turn(|wake| self.serve(wake));
    }

    fn asked(&self) -> &Requests {
        &self.shared.requests
    }

    fn registrations(&self) -> usize {
        self.shared.run_loop.count()
    }

    fn open_editor(&mut self, parent: usize, scale: f64) -> bool {
        let (gui, handle) = (self.extension::<PluginGui>(), self.instance.plugin_handle());
        let api_type = GuiApiType::default_for_current_platform().unwrap();
        if gui.create(&handle, GuiConfiguration { api_type, is_floating: false }).is_err() {
            return false;
        }
        // Where the system scales windows itself, the plugin declines.
        gui.set_scale(&handle, scale).ok();
        let parent = Window::from_generic_ptr(api_type, parent as *mut _);
        // SAFETY: the tests keep the window for longer than the editor.
        let opened = unsafe { gui.set_parent(&handle, parent) }.and_then(|()| gui.show(&handle));
        opened.inspect_err(|_| gui.destroy(&handle)).is_ok()
    }

    fn editor_size(&mut self) -> Size {
        let size = self.extension::<PluginGui>().get_size(&self.instance.plugin_handle()).unwrap();
        (size.width, size.height)
    }

    fn resize_editor(&mut self, (width, height): Size) -> Size {
        let (gui, handle) = (self.extension::<PluginGui>(), self.instance.plugin_handle());
        let size = gui.adjust_size(&handle, GuiSize { width, height }).unwrap();
        gui.set_size(&handle, size).unwrap();
        (size.width, size.height)
    }

    fn close_editor(&mut self) {
        self.extension::<PluginGui>().destroy(&self.instance.plugin_handle());
    }
}

fn save(state: PluginState, handle: &PluginMainThreadHandle) -> Vec<u8> {
    let mut stream = Vec::new();
    state.save(handle, &mut stream).unwrap();
    stream.split_off(size_of::<u64>())
}
