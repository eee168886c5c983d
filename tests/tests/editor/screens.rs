//! The editor on small screens, at other zooms, with other keyboards, with no input, and
//! without OpenGL.

use std::process::Command;
use std::{env, fs};

use overhall_tests::format::Format;
use overhall_tests::host::{Audio, Instance};
use overhall_tests::process;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    AtomEnum, ChangeWindowAttributesAux, ConnectionExt, ImageFormat, KeyButMask, PropMode, Window,
};
use x11rb::wrapper::ConnectionExt as _;

use crate::desktop::{Desktop, PANEL, wait_for, xdotool};

const BACKDROP: u32 = 0x0e_11_15;

/// An open editor, over a reverb that is playing.
struct Opened<'a> {
    audio: Audio,
    plugin: Box<dyn Instance>,
    desktop: &'a Desktop,
    editor: Window,
}

impl<'a> Opened<'a> {
    fn new(desktop: &'a Desktop, format: Format) -> Self {
        let mut plugin = format.load().instance();
        let audio = plugin.activate(48_000.0);
        // Without a background, it would show the editor before until the first frame.
        let (x, parent) = (&desktop.connection, desktop.window());
        let black = ChangeWindowAttributesAux::new().background_pixel(0);
        x.change_window_attributes(parent, &black).unwrap();
        x.clear_area(false, parent, 0, 0, 0, 0).unwrap().check().unwrap();
        assert!(plugin.open_editor(parent as usize, 1.0));
        Self { audio, plugin, desktop, editor: wait_for("a window", || desktop.editor()) }
    }

    fn until(&mut self, what: &str, mut probe: impl FnMut(&Self) -> bool) {
        wait_for(what, || {
            self.plugin.idle();
            probe(self).then_some(())
        });
    }

    /// The last panel ends 12 points from the corner, so the whole layout is in the window.
    fn until_whole(&mut self, size: (u16, u16), pixels_per_point: f32) {
        let inset = |points: f32| (points * pixels_per_point) as i16;
        let at = |points| (size.0 as i16 - inset(40.0), size.1 as i16 - inset(points));
        self.until("the whole editor", |Self { desktop, editor, .. }| {
            let colours = [16.0, 8.0].map(|points| desktop.pixel(*editor, at(points)));
            desktop.size(*editor) == size && colours == [Some(PANEL), Some(BACKDROP)]
        });
        assert_eq!(self.plugin.editor_size(), (size.0.into(), size.1.into()));
    }

    /// White letters on black, in a window over the editor's.
    fn until_placard(&mut self) {
        self.until("the placard", |Self { desktop, editor, .. }| {
            let x = &desktop.connection;
            x.query_tree(*editor).unwrap().reply().unwrap().children.iter().any(|&placard| {
                let image =
                    x.get_image(ImageFormat::Z_PIXMAP, placard, 0, 0, 900, 300, !0).unwrap();
                let bytes = image.reply().map(|image| image.data).unwrap_or_default();
                (1000..20_000).contains(&bytes.chunks(4).filter(|pixel| pixel[0] == 0xff).count())
            })
        });
    }

    fn has_a_tail(&mut self) -> bool {
        let mut impulse = vec![vec![0.0; 48_000]; 2];
        impulse[0][0] = 1.0;
        self.audio.play(&impulse)[0][24_000..].iter().any(|sample| sample.abs() > 1e-5)
    }

    fn close_and_hear_the_tail(mut self) {
        assert!(self.has_a_tail());
        self.plugin.close_editor();
        self.plugin.deactivate(self.audio);
    }
}

/// What a window manager and a desktop's settings leave on the root window.
fn set_screen(desktop: &Desktop, (width, height): (u32, u32), dpi: u32) {
    let (x, root, replace) = (&desktop.connection, desktop.root, PropMode::REPLACE);
    let (area, resources) = (desktop.atom("_NET_WORKAREA"), format!("Xft.dpi: {dpi}\n"));
    x.change_property32(replace, root, area, AtomEnum::CARDINAL, &[0, 0, width, height]).unwrap();
    let (name, kind) = (AtomEnum::RESOURCE_MANAGER, AtomEnum::STRING);
    x.change_property8(replace, root, name, kind, resources.as_bytes()).unwrap().check().unwrap();
}

#[test]
fn on_a_small_screen_the_whole_editor_opens_within_it() {
    process::on_a_display(|| {
        let desktop = Desktop::connect();
        for format in Format::BOTH {
            // 1366 by 768, and 1920 by 1080 at 150 %, each with a task bar.
            for (area, dpi, size, pixels_per_point) in
                [((1366, 720), 96, (1200, 640), 1.0), ((1920, 1008), 144, (1800, 888), 1.43)]
            {
                set_screen(&desktop, area, dpi);
                let mut opened = Opened::new(&desktop, format);
                opened.until_whole(size, pixels_per_point);
                opened.close_and_hear_the_tail();
            }
        }
    });
}

#[test]
fn a_zoom_resizes_the_hosts_window_and_holds_for_the_next_instance() {
    process::on_a_display(|| {
        let desktop = Desktop::connect();
        let mut zoom = 1.0;
        for (format, item_y, next) in [(Format::Clap, 63.0, 0.6), (Format::Vst3, 207.0, 1.25)] {
            let size = |zoom: f32| ((1200.0 * zoom).round() as u16, (740.0 * zoom).round() as u16);
            let mut opened = Opened::new(&desktop, format);
            opened.until_whole(size(zoom), zoom);
            let (x, y) = ((200.0 * zoom) as i16, (item_y * zoom) as i16);
            let before = desktop.pixel(opened.editor, (x - 8, y));
            xdotool(&format!("mousemove {x} {} click 1", (27.0 * zoom) as i16));
            opened.until("the menu", |it| desktop.pixel(it.editor, (x - 8, y)) != before);
            xdotool(&format!("mousemove {x} {y} click 1"));
            zoom = next;
            opened.until_whole(size(zoom), zoom);
            let asked = opened.plugin.asked().size.lock().unwrap().unwrap();
            assert_eq!(asked, (size(zoom).0.into(), size(zoom).1.into()));
            opened.close_and_hear_the_tail();
        }
    });
}

#[test]
fn shifted_and_non_latin_keys_reach_the_host() {
    process::on_a_display(|| {
        const CYRILLIC_ZHE: u32 = 0x6d6;
        let desktop = Desktop::connect();
        let x = &desktop.connection;
        let spare = x.setup().max_keycode;
        x.change_keyboard_mapping(1, spare, 1, &[CYRILLIC_ZHE]).unwrap().check().unwrap();
        let mut opened = Opened::new(&desktop, Format::Clap);
        opened.until_whole((1200, 740), 1.0);
        xdotool(&format!("mousemove 270 27 click 1 key Down shift+Down shift+r {spare}"));
        let mut keys = Vec::new();
        opened.until("the last key", |_| {
            while let Some(event) = x.poll_for_event().unwrap() {
                if let Event::KeyPress(key) = event {
                    let mapping = x.get_keyboard_mapping(key.detail, 1).unwrap().reply().unwrap();
                    keys.push((mapping.keysyms[0], key.state.contains(KeyButMask::SHIFT)));
                }
            }
            keys.last() == Some(&(CYRILLIC_ZHE, false))
        });
        let (shift, down) = ((0xffe1, false), 0xff54);
        assert_eq!(keys, [shift, (down, true), shift, ('r'.into(), true), (CYRILLIC_ZHE, false)]);
        // The plain arrow has chosen the next space, which is silent until it has been prepared.
        wait_for("the cathedral", || {
            let is_chosen = String::from_utf8_lossy(&opened.plugin.save()).contains("cathedral");
            (is_chosen && opened.has_a_tail()).then_some(())
        });
        opened.close_and_hear_the_tail();
    });
}

#[test]
fn the_audition_button_is_heard_through_the_host() {
    process::on_a_display(|| {
        let desktop = Desktop::connect();
        for format in Format::BOTH {
            let mut opened = Opened::new(&desktop, format);
            opened.until_whole((1200, 740), 1.0);
            let silence = vec![vec![0.0; 4800]; 2];
            assert_eq!(opened.audio.play(&silence), silence);
            xdotool("mousemove 786 27 click 1");
            let is_loud = |sample: &f32| sample.abs() > 0.1;
            wait_for("the clap", || {
                opened.audio.play(&silence)[0].iter().any(is_loud).then_some(())
            });
            opened.close_and_hear_the_tail();
        }
    });
}

#[test]
fn without_opengl_the_window_says_why_and_the_sound_goes_on() {
    if !process::is_child() {
        let drivers = ["__EGL_VENDOR_LIBRARY_FILENAMES", "__GLX_VENDOR_LIBRARY_NAME"];
        let variables = [drivers[0], drivers[1], "LIBGL_DRIVERS_PATH"];
        return process::again_on_a_display(&variables.map(|name| (name, "/none".to_owned())));
    }
    process::on_a_display(|| {
        let desktop = Desktop::connect();
        for format in Format::BOTH {
            let mut opened = Opened::new(&desktop, format);
            opened.until_placard();
            opened.close_and_hear_the_tail();
        }
    });
}

#[test]
fn when_opengl_fails_the_window_says_why_and_the_next_one_works() {
    if !process::is_child() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name| folder.path().join(name).to_str().unwrap().to_owned();
        fs::write(path("egl.c"), include_str!("failing_egl.c")).unwrap();
        let build = ["-shared", "-fPIC", "-o", &path("egl.so"), &path("egl.c")];
        assert!(Command::new("cc").args(build).status().unwrap().success());
        for function in ["eglMakeCurrent", "eglSwapBuffers"] {
            process::again_on_a_display(&[
                ("LD_PRELOAD", path("egl.so")),
                ("FAILING_FUNCTION", function.to_owned()),
                ("FAILING_WHILE", path("failing")),
            ]);
        }
        return;
    }
    process::on_a_display(|| {
        let (desktop, failing) = (Desktop::connect(), env::var("FAILING_WHILE").unwrap());
        for format in Format::BOTH {
            let mut opened = Opened::new(&desktop, format);
            opened.until_whole((1200, 740), 1.0);
            fs::write(&failing, "").unwrap();
            xdotool("mousemove 330 20 mousemove 330 27");
            opened.until_placard();
            opened.close_and_hear_the_tail();
            fs::remove_file(&failing).unwrap();
        }
    });
}
