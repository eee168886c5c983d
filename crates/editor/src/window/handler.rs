//! Where the system calls us. No panic and no error leaves here: either one replaces the editor
//! with a placard that says what happened, and the sound plays on.
//!
//! On Windows and macOS a call to the host or to the system can lead straight back in, so every
//! entry is ready to find the canvas in use.

use std::cell::{Cell, RefCell};
use std::io::{self, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

use baseview::dpi::NativeSize;
use baseview::{
    DamageArea, DropData, DropEffect, Event, EventStatus, HandlerError, MouseEvent, TimerHandle,
    WindowContext, WindowEvent, WindowHandler, WindowSize,
};
use overhall_reverb::lock;

use super::canvas::{Canvas, host_size};
use super::error::Error;
use super::input::Input;
use super::native::keyboard::Keyboard;
use super::native::placard::Placard;
use super::session::Session;
use super::{native, pointer};
use crate::panic::catch;
use crate::view::app::FileDrag;
use crate::view::keys::Keys;

const POLL_INTERVAL: Duration = Duration::from_millis(33);

/// Who sets the window's size.
#[derive(Clone, Copy, PartialEq)]
pub enum Placement {
    /// It asks its host, through `idle`.
    Embedded,
    TopLevel,
}

pub struct Handler {
    window: WindowContext,
    session: Arc<Session>,
    placement: Placement,
    /// `None` after a failure.
    canvas: RefCell<Option<Canvas>>,
    failure: RefCell<Option<(String, Option<Placard>)>>,
    input: RefCell<Input>,
    keys: Cell<Keys>,
    keyboard: Option<Keyboard>,
    next_frame: Cell<Option<Instant>>,
    /// Whether the system calls `draw`. If not, the timer does.
    has_frame_clock: bool,
    /// On X11 baseview loses the answer to a request for a frame that comes before the window is
    /// mapped, and then never draws. It asks for the first frame by itself.
    may_request_frames: Cell<bool>,
    _timer: TimerHandle,
}

impl Handler {
    /// With a `failure`, the window shows only that.
    pub fn new(
        window: WindowContext,
        session: Arc<Session>,
        placement: Placement,
        failure: Option<Error>,
    ) -> Result<Self, HandlerError> {
        // On Windows it also has a part in typing.
        let needs_keyboard = placement == Placement::Embedded || cfg!(windows);
        let handler = Self {
            canvas: RefCell::default(),
            failure: RefCell::default(),
            input: RefCell::default(),
            keys: Cell::new(Keys::None),
            keyboard: needs_keyboard.then(|| Keyboard::new(&window)).flatten(),
            next_frame: Cell::new(Some(Instant::now())),
            has_frame_clock: native::prepare_frame_clock(&window),
            may_request_frames: Cell::new(!cfg!(target_os = "linux")),
            _timer: window.create_timer(POLL_INTERVAL)?,
            window,
            session,
            placement,
        };
        handler.guarded(|| {
            #[cfg(target_os = "macos")]
            if placement == Placement::TopLevel {
                native::menu::add_menu(&handler.window);
            }
            handler.follow_scale();
            failure.map_or(Ok(()), Err)?;
            handler.canvas.replace(Some(Canvas::new(&handler.window, &handler.session)?));
            Ok(())
        });
        Ok(handler)
    }

    fn guarded<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Option<T> {
        let result = catch(work).unwrap_or_else(|panic| Err(panic.into()));
        result.map_err(|error| catch(|| self.fail(&error))).ok()
    }

    fn fail(&self, error: &Error) {
        if let Ok(mut canvas) = self.canvas.try_borrow_mut() {
            let _ = catch(|| *canvas = None);
        }
        self.use_keys(Keys::None);
        if self.failure.borrow().is_some() {
            return;
        }
        let advice = match self.placement {
            Placement::Embedded => "The sound plays on, and the host's own controls still work.",
            Placement::TopLevel => "The sound plays on until you close this window.",
        };
        // The host may have closed standard error, which `eprintln!` would panic at.
        let _ = writeln!(io::stderr(), "Overhall cannot show its editor: {error}");
        let text = format!("Overhall cannot show its editor.\n\n{error}\n\n{advice}");
        self.failure.replace(Some((text, None)));
        self.show_placard();
    }

    fn show_placard(&self) {
        if let Ok(mut failure) = self.failure.try_borrow_mut()
            && let Some((text, placard)) = &mut *failure
        {
            *placard = Placard::new(&self.window, text);
        }
    }

    /// Does nothing if the canvas has failed, or is in use further up the stack.
    fn with_canvas<T>(&self, work: impl FnOnce(&mut Canvas) -> T) -> Option<T> {
        self.canvas.try_borrow_mut().ok()?.as_mut().map(work)
    }

    fn use_keys(&self, keys: Keys) {
        self.keys.set(keys);
        lock(&self.session.host_keys).keep(keys, self.window.has_focus());
        if let Some(keyboard) = &self.keyboard {
            keyboard.keep(keys);
        }
    }

    /// Only on Windows does each window have a scale of its own that the host's pixels depend on.
    fn follow_scale(&self) {
        #[cfg(windows)]
        if let Some(scale) = native::screen::scale_of(&self.window) {
            self.session.sizing().set_system_scale(scale);
        }
    }

    fn request_frame(&self) {
        self.next_frame.set(Some(Instant::now()));
        if self.may_request_frames.get() {
            self.window.request_redraw();
        }
    }

    fn frame(&self) -> Result<(), Error> {
        let drawn = self.with_canvas(|canvas| {
            self.next_frame.set(None);
            (canvas.draw(&self.input), canvas.app.keys())
        });
        let Some((delay, keys)) = drawn else { return Ok(()) };
        self.use_keys(keys);
        match delay? {
            Duration::ZERO => self.request_frame(),
            _ if self.next_frame.get().is_some() => {}
            delay => self.next_frame.set(Instant::now().checked_add(delay)),
        }
        Ok(())
    }

    fn tick(&self) -> Result<(), Error> {
        let offered = lock(&self.session.host_keys).take();
        offered.into_iter().for_each(|key| _ = self.event(Event::Keyboard(key)));
        let is_due = self.next_frame.get().is_some_and(|due| due <= Instant::now());
        match self.with_canvas(Canvas::poll).is_some_and(|changed| changed || is_due) {
            true if self.has_frame_clock => self.request_frame(),
            true => self.frame()?,
            false => {}
        }
        if self.placement == Placement::TopLevel {
            let request = self.session.sizing().take_request();
            if let Some(size) = request {
                let _ = self.window.resize(NativeSize::new(size.width, size.height));
            }
        } else if self.session.sizing().has_request() {
            self.session.instance.ask(overhall_instance::HostRequest::Idle);
        }
        Ok(())
    }

    fn event(&self, mut event: Event) -> EventStatus {
        if let (Event::Keyboard(_), Some(keyboard)) = (&event, &self.keyboard) {
            keyboard.pass_on();
        }
        if self.failure.try_borrow().is_ok_and(|failure| failure.is_some()) {
            return EventStatus::Ignored;
        }
        self.request_frame();
        // A window inside another is not given the keyboard by a click.
        if matches!(event, Event::Mouse(MouseEvent::ButtonPressed { .. }))
            && !self.window.has_focus()
        {
            let _ = self.window.focus();
        }
        if let Event::Mouse(mouse) = &mut event
            && let Some(moved) = pointer::locate(mouse, || native::pointer(&self.window))
        {
            self.event(Event::Mouse(moved));
        }
        if let (Some(drag), Event::Mouse(mouse)) = (file_drag(&event), &event) {
            self.with_canvas(|canvas| canvas.aim_drag(mouse));
            self.with_canvas(|canvas| canvas.app.drag(drag));
            return EventStatus::AcceptDrop(DropEffect::Copy);
        }
        let Ok(mut input) = self.input.try_borrow_mut() else { return EventStatus::Ignored };
        match event {
            Event::Mouse(event) => input.mouse(&event),
            Event::Keyboard(event) if !input.key(&event, self.keys.get()) => {
                return EventStatus::Ignored;
            }
            Event::Window(WindowEvent::Focused) => input.focus(true),
            Event::Window(WindowEvent::Unfocused) => input.focus(false),
            _ => {}
        }
        EventStatus::Captured
    }
}

impl WindowHandler for Handler {
    fn draw(&self) -> Result<(), HandlerError> {
        self.may_request_frames.set(true);
        self.guarded(|| self.frame());
        Ok(())
    }

    fn damage(&self, _: DamageArea) {
        self.next_frame.set(Some(Instant::now()));
    }

    fn on_timer(&self, _: &TimerHandle) {
        self.guarded(|| self.tick());
    }

    fn resized(&self, size: WindowSize) -> Result<(), HandlerError> {
        self.guarded(|| {
            self.follow_scale();
            // A minimised window has no size.
            if size.physical.width > 0 && size.physical.height > 0 {
                self.session.resized(host_size(size));
            }
            self.show_placard();
            self.request_frame();
            Ok(())
        });
        Ok(())
    }

    fn on_event(&self, event: Event) -> EventStatus {
        self.guarded(|| Ok(self.event(event))).unwrap_or(EventStatus::Ignored)
    }
}

impl Drop for Handler {
    fn drop(&mut self) {
        // Closing ends a gesture, which is a call to the host.
        let _ = catch(|| drop(self.canvas.take()));
    }
}

fn file_drag(event: &Event) -> Option<FileDrag> {
    use MouseEvent::{DragDropped, DragEntered, DragLeft, DragMoved};
    let first_file = |data: &DropData| match data {
        DropData::Files(files) => files.first().cloned(),
        _ => None,
    };
    match event {
        Event::Mouse(DragEntered { data, .. } | DragMoved { data, .. }) => {
            first_file(data).map(|_| FileDrag::Over)
        }
        Event::Mouse(DragDropped { data, .. }) => first_file(data).map(FileDrag::Dropped),
        Event::Mouse(DragLeft) => Some(FileDrag::Left),
        _ => None,
    }
}
