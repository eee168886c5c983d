//! The editor in a plugin host.

use std::error::Error;
use std::sync::{Arc, Mutex};

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{NativeSize, Size};
use nice_plug::editor::{
    Editor, EditorHandle, HostCallbacks, HostMainThreadCaller, HostMethods, ParentWindowHandle,
    ResizeHint, SpawnedEditor,
};
use nice_plug_egui::baseview::{self, HandlerError, WindowSettings, WindowSize, host};
use overhall_reverb::shape::Format;
use overhall_reverb::{Controls, Rack};

use super::app::{LARGEST, SMALLEST};
use super::link::{Link, Parameter};
use super::window::{Memory, Window, logical, opening_size};
use crate::meters::Meters;
use crate::shared::{Shared, lock};

/// While no window is open, this is all that there is of the editor.
pub struct HostedEditor {
    shared: Arc<Shared>,
    memory: Arc<Mutex<Memory>>,
}

impl HostedEditor {
    pub(crate) fn new(shared: Arc<Shared>) -> Self {
        Self { shared, memory: Arc::default() }
    }
}

impl Editor for HostedEditor {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
        // The window starts at the size that the host was told, and asks for another if the scale
        // turns out to differ.
        let settings = WindowSettings::new()
            .with_size(self.size())
            .with_parent(parent.as_ref())
            .with_wait_for_parent(wait_for_parent)
            .with_fallback_scale_factor(fallback_scale_factor);
        let host = host.map(|HostMethods { callbacks, main_thread_caller }| {
            host::Host::new()
                .with_callbacks(ToHost(callbacks))
                .with_main_thread(ToHost(main_thread_caller))
        });
        let link = Arc::new(HostLink { shared: Arc::clone(&self.shared), context });
        let size = opening_size(self.shared.editor_size());
        let window = Window::open(settings, size, host, link, Arc::clone(&self.memory))?;
        Ok(SpawnedEditor { handle: Handle, window })
    }

    fn size(&self) -> NativeSize<u32> {
        let size = opening_size(self.shared.editor_size());
        NativeSize::from_size(size.into(), lock(&self.memory).scale)
    }

    fn resize_hint(&self) -> ResizeHint {
        resize_hint()
    }
}

fn resize_hint() -> ResizeHint {
    ResizeHint::RESIZABLE.with_min_max_logical_size(Some(logical(SMALLEST)), Some(logical(LARGEST)))
}

/// The window finds changed parameters by polling, so there is nothing to keep here.
pub struct Handle;

impl EditorHandle for Handle {
    type Window = Window;
    type Error = baseview::Error;

    fn run_until_closed(window: Window) -> Result<(), Self::Error> {
        window.run_until_closed()
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Window) -> Result<(), Self::Error> {
        window.set_parent(&parent)
    }

    fn show(&self, window: &Window) -> Result<(), Self::Error> {
        window.show()
    }

    fn hide(&self, window: &Window) -> Result<(), Self::Error> {
        window.hide()
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Window) -> Result<(), Self::Error> {
        window.resize(size)
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &Window) -> Option<NativeSize<u32>> {
        Some(resize_hint().adjust_size(size, size, window.size().scale_factor))
    }

    fn set_fallback_scale_factor(&self, scale: f64, window: &Window) -> Result<(), Self::Error> {
        window.suggest_fallback_scale_factor(scale)
    }

    fn host_main_thread_callback(&self, window: &Window) {
        window.host_main_thread_callback();
    }

    fn param_value_changed(&self, _: &str, _: f32) {}

    fn param_modulation_changed(&self, _: &str, _: f32) {}
}

/// One of the framework's ways to the host, as baseview wants it.
struct ToHost<T>(T);

impl host::HostCallbacks for ToHost<Box<dyn HostCallbacks>> {
    fn request_resize(&mut self, size: WindowSize) -> Result<(), HandlerError> {
        self.0.request_resize(Size::from(size), size.scale_factor).map_err(HandlerError::from_boxed)
    }

    fn destroyed(&mut self) {
        self.0.destroyed();
    }
}

impl host::HostMainThreadCaller for ToHost<Box<dyn HostMainThreadCaller>> {
    fn call_main_thread(&mut self) {
        self.0.call_main_thread();
    }
}

struct HostLink {
    shared: Arc<Shared>,
    context: GuiContext,
}

impl Link for HostLink {
    fn controls(&self) -> Controls {
        let params = &self.shared.params;
        Controls {
            settings: params.settings(),
            bypass: params.bypass.value(),
            tempo_bpm: self.shared.tempo_bpm(),
        }
    }

    fn begin(&self, parameter: Parameter) {
        let (params, setter) = (&self.shared.params, self.context.param_setter());
        match parameter {
            Parameter::Setting(setting) => params.begin(&setter, setting),
            Parameter::Bypass => setter.begin_set_parameter(&params.bypass),
        }
    }

    fn set(&self, parameter: Parameter, value: f32) {
        let (params, setter) = (&self.shared.params, self.context.param_setter());
        match parameter {
            Parameter::Setting(setting) => params.set(&setter, setting, value),
            Parameter::Bypass => setter.set_parameter(&params.bypass, value != 0.0),
        }
    }

    fn end(&self, parameter: Parameter) {
        let (params, setter) = (&self.shared.params, self.context.param_setter());
        match parameter {
            Parameter::Setting(setting) => params.end(&setter, setting),
            Parameter::Bypass => setter.end_set_parameter(&params.bypass),
        }
    }

    fn rack(&self) -> &Rack {
        &self.shared.rack
    }

    fn mark_changed(&self) {
        // The user has chosen a response, so a refusal of earlier state no longer matters.
        self.shared.set_error(None);
        self.shared.params.mark_changed(&self.context.param_setter());
    }

    fn meters(&self) -> &Meters {
        &self.shared.meters
    }

    fn format(&self) -> Option<Format> {
        self.shared.format()
    }

    fn problem(&self) -> Option<String> {
        self.shared.error()
    }

    fn keep_size(&self, size: (u32, u32)) {
        self.shared.set_editor_size(size);
    }
}
