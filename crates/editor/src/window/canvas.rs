//! A running editor: the view, and what it takes to draw one frame of it.

use std::cell::RefCell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use baseview::dpi::NativeSize;
use baseview::{MouseCursor, MouseEvent, WindowContext, WindowSize};
use egui::{Context, CursorIcon, OutputCommand, Pos2, RawInput, Rect, ViewportId, pos2, vec2};
use overhall_library::Library;

use super::error::Error;
use super::file_chooser::FileChooser;
use super::input::Input;
use super::native;
use super::painter::Painter;
use super::session::Session;
use super::sizing::Size;
use crate::view::app::App;
use crate::view::layout::ZoomState;

pub struct Canvas {
    pub app: App,
    session: Arc<Session>,
    window: WindowContext,
    egui: Context,
    painter: Painter,
    file_chooser: FileChooser,
    opened: Instant,
    cursor: MouseCursor,
}

impl Canvas {
    pub fn new(window: &WindowContext, session: &Arc<Session>) -> Result<Self, Error> {
        let painter = Painter::new(window)?;
        let (instance, folder) = (Arc::clone(&session.instance), session.user_folder.clone());
        let mut app = App::new(instance, session.audio.clone(), folder, Library::of_user());
        let egui = Context::default();
        app.install(&egui);
        Ok(Self {
            app,
            session: Arc::clone(session),
            window: window.clone(),
            egui,
            painter,
            file_chooser: FileChooser::default(),
            opened: Instant::now(),
            cursor: MouseCursor::Default,
        })
    }

    /// Does what needs no drawing. True if the window needs repainting.
    pub fn poll(&mut self) -> bool {
        let parent = || native::dialog_parent(&self.window);
        let answered = self.app.with_model(|model| self.file_chooser.poll(model, parent));
        self.app.poll() | (answered == Some(true))
    }

    /// Follows a file that is being dragged over the window.
    pub fn aim_drag(&mut self, event: &MouseEvent) {
        use MouseEvent::{DragDropped, DragEntered, DragMoved};
        if let DragEntered { position, .. }
        | DragMoved { position, .. }
        | DragDropped { position, .. } = event
        {
            let pixels = pos2(position.x as f32, position.y as f32);
            self.app.aim_drag(pixels / self.egui.pixels_per_point());
        }
    }

    /// Returns how soon the next frame is needed, if nothing happens before.
    pub fn draw(&mut self, input: &RefCell<Input>) -> Result<Duration, Error> {
        let window = self.window.size();
        let (size, pixels) = (host_size(window), [window.physical.width, window.physical.height]);
        if pixels.contains(&0) {
            return Ok(Duration::MAX);
        }
        let pixels_per_host_pixel =
            if cfg!(target_os = "macos") { window.scale_factor as f32 } else { 1.0 };
        let (zoom, scale) = {
            let sizing = self.session.sizing();
            (ZoomState { chosen: sizing.zoom(), drawn: sizing.zoom_within(size) }, sizing.scale())
        };
        let pixels_per_point = zoom.drawn * scale * pixels_per_host_pixel;

        let points = vec2(pixels[0] as f32, pixels[1] as f32) / pixels_per_point;
        let mut frame = RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, points)),
            max_texture_side: Some(self.painter.max_texture_side()),
            time: Some(self.opened.elapsed().as_secs_f64()),
            events: input.borrow_mut().take(pixels_per_point),
            ..RawInput::default()
        };
        let viewport = frame.viewports.entry(ViewportId::ROOT).or_default();
        viewport.native_pixels_per_point = Some(pixels_per_point);

        // While frames follow each other closely, the timer may not get its turn.
        self.poll();
        let mut output = self.egui.run_ui(frame, |ui| self.app.show(ui, zoom));
        let primitives = self.egui.tessellate(output.shapes, output.pixels_per_point);
        let textures = &mut output.textures_delta;
        self.painter.paint(pixels, output.pixels_per_point, &primitives, textures)?;

        for command in output.platform_output.commands {
            if let OutputCommand::CopyText(text) = command {
                input.borrow_mut().copy(text);
            }
        }
        self.set_cursor(output.platform_output.cursor_icon);
        let is_zoomed = self.pass_on_wishes(pixels_per_host_pixel);
        let viewport = output.viewport_output.get(&ViewportId::ROOT).filter(|_| !is_zoomed);
        Ok(viewport.map_or(Duration::ZERO, |viewport| viewport.repaint_delay))
    }

    /// True if the user has chosen a zoom.
    fn pass_on_wishes(&mut self, pixels_per_host_pixel: f32) -> bool {
        let wishes = self.app.take_wishes();
        if let Some(pixels) = wishes.pixels {
            let mut sizing = self.session.sizing();
            let size = sizing.constrain(Size::rounded(pixels / pixels_per_host_pixel));
            sizing.request(size);
        }
        if let Some(zoom) = wishes.zoom {
            let work_area = self.session.screens.current().work_area;
            self.session.sizing().set_zoom(zoom, work_area);
        }
        wishes.zoom.is_some()
    }

    fn set_cursor(&mut self, icon: CursorIcon) {
        let cursor = match icon {
            CursorIcon::Text => MouseCursor::Text,
            CursorIcon::ResizeHorizontal => MouseCursor::EwResize,
            CursorIcon::ResizeVertical => MouseCursor::NsResize,
            CursorIcon::ResizeNwSe => MouseCursor::NwseResize,
            CursorIcon::Move => MouseCursor::Move,
            _ => MouseCursor::Default,
        };
        if std::mem::replace(&mut self.cursor, cursor) != cursor {
            let _ = self.window.set_mouse_cursor(cursor);
        }
    }
}

pub fn host_size(size: WindowSize) -> Size {
    let NativeSize { width, height } = size.into();
    Size { width, height }
}
