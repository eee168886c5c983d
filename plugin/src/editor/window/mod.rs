//! The editor's window, which is really two:
//!
//!   host's window ─► frame ─► canvas
//!
//! The canvas is egui's. Its adapter passes no file drops on and cannot be wrapped, so it sits in
//! a plain baseview window of ours, the frame, and is made to leave drops to that. The frame also
//! polls the model on a timer, and has the canvas repainted only when something has changed.

mod canvas;
#[cfg_attr(target_os = "linux", path = "x11.rs")]
#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod native;
mod pin;
mod thread;

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use egui::{Vec2, vec2};
use nice_plug_egui::baseview::dpi::{LogicalSize, Size};
use nice_plug_egui::baseview::host::Host;
use nice_plug_egui::baseview::{
    self, DropData, DropEffect, Event, EventStatus, HandlerError, MouseEvent, TimerHandle,
    WindowContext, WindowHandler, WindowSettings, WindowSize,
};

pub use pin::keep_library_loaded;
use thread::WindowThread;

use super::app::{App, Drag, LARGEST, SMALLEST, USUAL};
use super::link::Link;
use super::model::{Recall, user_folder};
use crate::shared::lock;

const POLL_INTERVAL: Duration = Duration::from_millis(33);

/// What outlives a window.
pub struct Memory {
    /// Physical pixels to a logical one, as last seen.
    pub scale: f64,
    recall: Recall,
}

impl Default for Memory {
    fn default() -> Self {
        Self { scale: 1.0, recall: Recall::default() }
    }
}

pub fn logical(size: Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

/// The size to open at. A saved one may come from anywhere, so it is kept within the limits.
pub fn opening_size(saved: Option<(u32, u32)>) -> LogicalSize<f32> {
    let saved = saved.map(|(width, height)| vec2(width as f32, height as f32));
    logical(saved.unwrap_or(USUAL).clamp(SMALLEST, LARGEST))
}

/// A baseview window that, when it is dropped, waits for its thread and keeps its panic to itself.
pub struct Window(Option<baseview::Window>, WindowThread);

impl Window {
    /// Opens the frame as `settings` say, and then gives it `size` at whatever scale it finds.
    pub fn open(
        settings: WindowSettings,
        size: LogicalSize<f32>,
        host: Option<Host>,
        link: Arc<dyn Link>,
        memory: Arc<Mutex<Memory>>,
    ) -> Result<Self, baseview::Error> {
        let settings = settings
            .with_title("Overhall")
            .with_resizable(true)
            .with_min_size::<LogicalSize<f32>>(logical(SMALLEST))
            .with_max_size::<LogicalSize<f32>>(logical(LARGEST));
        let thread = WindowThread::default();
        let builder = thread.clone();
        let build = move |context| {
            builder.is_this_one();
            Frame::new(context, size.into(), link, memory)
        };
        Ok(Self(Some(baseview::Window::create_with_host(settings, build, host)?), thread))
    }

    pub fn run_until_closed(mut self) -> Result<(), baseview::Error> {
        self.0.take().map_or(Ok(()), baseview::Window::run_until_closed)
    }
}

impl std::ops::Deref for Window {
    type Target = baseview::Window;

    fn deref(&self) -> &baseview::Window {
        self.0.as_ref().expect("only taken when the window is consumed")
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        let _ = catch_unwind(AssertUnwindSafe(|| self.0 = None));
        self.1.wait();
    }
}

struct Frame {
    /// First, so that it closes before its parent does.
    canvas: Window,
    app: Arc<Mutex<App>>,
    context: WindowContext,
    opening_size: Cell<Option<Size>>,
    link: Arc<dyn Link>,
    memory: Arc<Mutex<Memory>>,
    _timer: TimerHandle,
}

impl Frame {
    fn new(
        context: WindowContext,
        size: Size,
        link: Arc<dyn Link>,
        memory: Arc<Mutex<Memory>>,
    ) -> Result<Self, HandlerError> {
        let recall = lock(&memory).recall.clone();
        let app = Arc::new(Mutex::new(App::new(Arc::clone(&link), user_folder(), recall)));
        let canvas = canvas::open(&context, Arc::clone(&app))?;
        canvas.show()?;
        let timer = context.create_timer(POLL_INTERVAL)?;
        let opening_size = Cell::new(Some(size));
        Ok(Self { canvas, app, context, opening_size, link, memory, _timer: timer })
    }

    fn drag(&self, drag: Drag) {
        lock(&self.app).drag(drag);
        self.canvas.waker().request_redraw();
    }
}

impl WindowHandler for Frame {
    fn draw(&self) -> Result<(), HandlerError> {
        self.canvas.waker().request_redraw();
        Ok(())
    }

    fn on_timer(&self, _: &TimerHandle) {
        // A host may run this timer from inside a call that the app has made to it.
        let Ok(mut app) = self.app.try_lock() else { return };
        let (changed, wanted_size) = (app.poll(), app.take_wanted_size());
        drop(app);
        if changed {
            self.canvas.waker().request_redraw();
        }
        if let Some(size) = self.opening_size.take().or(wanted_size.map(|it| logical(it).into())) {
            lock(&self.memory).scale = self.context.scale_factor();
            // If the host refuses, the window stays as it is.
            let _ = self.context.resize(size);
        }
    }

    fn resized(&self, size: WindowSize) -> Result<(), HandlerError> {
        lock(&self.memory).scale = size.scale_factor;
        self.link.keep_size(size.logical.into());
        self.canvas.suggest_fallback_scale_factor(size.scale_factor)?;
        self.canvas.resize(size)?;
        self.canvas.waker().request_redraw();
        Ok(())
    }

    fn on_event(&self, event: Event) -> EventStatus {
        let first_file = |data| match data {
            DropData::Files(files) => files.into_iter().next(),
            _ => None,
        };
        let drag = match event {
            Event::Mouse(
                MouseEvent::DragEntered { data, .. } | MouseEvent::DragMoved { data, .. },
            ) => first_file(data).map(|_| Drag::Over),
            Event::Mouse(MouseEvent::DragDropped { data, .. }) => {
                first_file(data).map(Drag::Dropped)
            }
            Event::Mouse(MouseEvent::DragLeft) => Some(Drag::Left),
            _ => None,
        };
        drag.map_or(EventStatus::Ignored, |drag| {
            self.drag(drag);
            EventStatus::AcceptDrop(DropEffect::Copy)
        })
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        if let Some(model) = lock(&self.app).model() {
            lock(&self.memory).recall = model.recall.clone();
        }
    }
}
