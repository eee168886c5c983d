//! The inner window, in which egui draws the app.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use keyboard_types::NamedKey::{ArrowDown, ArrowLeft, ArrowRight, ArrowUp, Escape};
use nice_plug_egui::baseview::{self, HandlerError, WindowContext};
use nice_plug_egui::{EguiWindow, EguiWindowSettings, Frame, Key, KeyCapture};

use super::native::Native;
use super::{Window, WindowThread};
use crate::editor::app::{App, Keys};
use crate::editor::theme;
use crate::shared::lock;

struct Canvas {
    app: Arc<Mutex<App>>,
    native: Option<Native>,
    thread: WindowThread,
}

pub fn open(frame: &WindowContext, app: Arc<Mutex<App>>) -> Result<Window, baseview::Error> {
    let settings = EguiWindowSettings::new()
        .with_title("Overhall editor")
        .with_parent(frame)
        .with_size(frame.size())
        .with_fallback_scale_factor(frame.scale_factor())
        // The frame does the polling.
        .with_repaint_poll_interval(Duration::from_secs(3600));
    let thread = WindowThread::default();
    let canvas = Canvas { app, native: None, thread: thread.clone() };
    Ok(Window(Some(EguiWindow::create(settings, canvas)?), thread))
}

impl nice_plug_egui::App for Canvas {
    fn build(&mut self, context: egui::Context, frame: &mut Frame) -> Result<(), HandlerError> {
        self.thread.is_this_one();
        frame.set_clear_color(theme::BACKDROP.into());
        lock(&self.app).attach(&context);
        self.native = Native::adopt(frame.baseview_window());
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        let mut app = lock(&self.app);
        if let Some(native) = &mut self.native {
            native.before_frame(ui.ctx(), app.keys());
        }
        // While frames follow each other closely, the timer may never find the app free.
        app.poll();
        app.show(ui);

        let only =
            |keys: &[_]| KeyCapture::CaptureKeys(keys.iter().copied().map(Key::Named).collect());
        frame.set_key_capture(match app.keys() {
            Keys::Arrows => only(&[ArrowUp, ArrowDown, ArrowLeft, ArrowRight]),
            Keys::ArrowsAndEscape => only(&[ArrowUp, ArrowDown, ArrowLeft, ArrowRight, Escape]),
            Keys::All => KeyCapture::CaptureAll,
        });
    }
}
