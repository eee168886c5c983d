//! The editor's life in a host, in both formats.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;
use std::time::Duration;

use overhall_tests::format::Format;
use overhall_tests::host::{Audio, Change, Gesture, Instance};
use overhall_tests::process::{Held, isolated};
use overhall_tests::signal::noise;
use overhall_tests::vst3::{self, Module, RunLoopOffer};
use overhall_tests::watch::Findings;

use crate::desktop::{Desktop, on_a_desktop, wait_for, xdotool};

/// An instance of each format, and one in a VST3 host that offers its run loop only to views.
fn instances() -> impl Iterator<Item = Box<dyn Instance>> {
    let older_host = || -> Box<dyn Instance> {
        let module = Module::load();
        Box::new(vst3::Plugin::with_run_loop(&module, RunLoopOffer::OnlyToViews))
    };
    let usual = [Format::Vst3, Format::Clap].into_iter().map(|format| format.load().instance());
    usual.chain(std::iter::once_with(older_host))
}

fn open(plugin: &mut dyn Instance, desktop: &Desktop, parent: u32) {
    assert!(plugin.open_editor(parent as usize, 1.0));
    wait_for("the editor", || {
        plugin.idle();
        desktop.drawn_editor(1)
    });
}

/// Runs `body` while an audio thread automates Mix in every block.
fn while_automated(plugin: &mut dyn Instance, body: impl FnOnce(&mut dyn Instance)) -> Findings {
    /// Also ends the audio thread if `body` panics.
    struct Finish<'a>(&'a AtomicBool);
    impl Drop for Finish<'_> {
        fn drop(&mut self) {
            self.0.store(true, SeqCst);
        }
    }
    let (mut audio, id) = (plugin.activate(48_000.0), plugin.id("Mix"));
    let (finished, input) = (AtomicBool::new(false), noise(1, 2, 64));
    thread::scope(|scope| {
        scope.spawn(|| {
            #[cfg(target_arch = "x86_64")]
            overhall_tests::watch::system_calls::watch_this_thread();
            while !finished.load(SeqCst) {
                audio.block(&input, &[Change { frame: 5, id, value: fastrand::f64() }]);
                thread::sleep(Duration::from_micros(500));
            }
        });
        let _finish = Finish(&finished);
        body(plugin);
    });
    let findings = audio.findings;
    plugin.deactivate(audio);
    findings
}

#[test]
fn it_opens_and_closes_during_automation() {
    on_a_desktop("hosts::it_opens_and_closes_during_automation", |desktop| {
        let parent = desktop.window();
        for mut plugin in instances() {
            let findings = while_automated(&mut *plugin, |plugin| {
                for _ in 0..3 {
                    open(plugin, desktop, parent);
                    plugin.close_editor();
                }
            });
            let misplaced = plugin.asked().misplaced_call();
            drop(plugin);
            assert_eq!((findings.system_call, misplaced), (None, None));
            // CLAP's first block announces the tail.
            assert!(findings.host_calls <= 1, "{findings:?}");
        }
    });
}

#[test]
fn openings_leave_no_thread_descriptor_or_handler_behind() {
    on_a_desktop("hosts::openings_leave_no_thread_descriptor_or_handler_behind", |desktop| {
        let parent = desktop.window();
        for mut plugin in instances() {
            let registrations = plugin.registrations();
            // The graphics driver keeps some things from its first use.
            open(&mut *plugin, desktop, parent);
            plugin.close_editor();
            let before = Held::now();
            for _ in 0..5 {
                open(&mut *plugin, desktop, parent);
                plugin.close_editor();
                // This one has no time to draw.
                assert!(plugin.open_editor(parent as usize, 1.0));
                plugin.close_editor();
            }
            assert_eq!((desktop.editor(), plugin.registrations()), (None, registrations));
            before.assert_no_more_now(1 << 20);
        }
    });
}

#[test]
fn the_host_hears_of_a_knob_a_new_response_and_agrees_on_a_size() {
    on_a_desktop(
        "hosts::the_host_hears_of_a_knob_a_new_response_and_agrees_on_a_size",
        |desktop| {
            let parent = desktop.window();
            for mut plugin in instances() {
                let mut audio = plugin.activate(48_000.0);
                open(&mut *plugin, desktop, parent);
                let (mix, before) = (plugin.id("Mix"), plugin.save());
                let mut gestures = Vec::new();
                let mut serve = |plugin: &mut dyn Instance, gestures: &mut Vec<Gesture>| {
                    plugin.idle();
                    audio.play(&noise(2, 2, 64));
                    gestures.extend(plugin.asked().take_gestures());
                };

                // The button for the next response.
                xdotool("mousemove 327 77 sleep 0.3 click 1");
                wait_for("a changed project", || {
                    serve(&mut *plugin, &mut gestures);
                    let told = plugin.asked().dirty.load(SeqCst) || !gestures.is_empty();
                    (told && plugin.save() != before).then_some(())
                });

                xdotool("mousemove 1132 634 sleep 0.3 click 4");
                wait_for("a whole gesture", || {
                    serve(&mut *plugin, &mut gestures);
                    gestures.contains(&Gesture::End(mix)).then_some(())
                });
                let begin = gestures.iter().position(|&it| it == Gesture::Begin(mix)).unwrap();
                let Gesture::Set(id, value) = gestures[begin + 1] else { panic!("{gestures:?}") };
                assert!(id == mix && value > 0.3, "{gestures:?}");

                for (asked, agreed) in [((1300, 800), (1300, 800)), ((10, 10), (1080, 620))] {
                    assert_eq!(plugin.resize_editor(asked), agreed);
                    wait_for("the new size", || {
                        plugin.idle();
                        let (width, height) = desktop.size(desktop.editor()?);
                        ((width.into(), height.into()) == agreed).then_some(())
                    });
                    assert_eq!(plugin.editor_size(), agreed);
                }
                plugin.close_editor();
                assert_eq!(plugin.asked().misplaced_call(), None);
                plugin.deactivate(audio);
            }
        },
    );
}

/// Whether the editor says that it opened is its own affair.
fn assert_the_sound_goes_on(
    plugin: &mut dyn Instance,
    spoil: impl FnOnce(&mut dyn Instance) -> bool,
) {
    let mut audio = plugin.activate(48_000.0);
    let play = |audio: &mut Audio| {
        audio.reset();
        audio.play(&noise(3, 2, 3000))
    };
    let before = play(&mut audio);
    let opened = spoil(plugin);
    for _ in 0..20 {
        plugin.idle();
        thread::sleep(Duration::from_millis(10));
    }
    assert!(play(&mut audio) == before);
    if opened {
        plugin.close_editor();
    }
    plugin.deactivate(audio);
}

#[test]
#[expect(unsafe_code, reason = "the plugin finds the display in the environment")]
fn without_a_display_the_sound_goes_on() {
    isolated(|| {
        // SAFETY: no other thread of this process reads the environment.
        unsafe { std::env::remove_var("DISPLAY") };
        for mut plugin in instances() {
            assert_the_sound_goes_on(&mut *plugin, |plugin| plugin.open_editor(1, 1.0));
        }
    });
}

#[test]
fn when_the_hosts_window_goes_first_the_sound_goes_on() {
    on_a_desktop("hosts::when_the_hosts_window_goes_first_the_sound_goes_on", |desktop| {
        for mut plugin in instances() {
            let parent = desktop.window();
            assert_the_sound_goes_on(&mut *plugin, |plugin| {
                open(plugin, desktop, parent);
                desktop.destroy(parent);
                true
            });
            assert_the_sound_goes_on(&mut *plugin, |it| it.open_editor(parent as usize, 1.0));
        }
    });
}
