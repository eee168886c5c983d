//! An export is the same however the host announces it.

use overhall_tests::Channels;
use overhall_tests::format::Format;
use overhall_tests::host::{Audio, Instance};
use overhall_tests::signal::{decaying_noise, difference_db, first_difference, noise, resized};

use crate::support::*;

/// Long enough that a live change takes many blocks to prepare.
fn slow_state() -> Vec<u8> {
    preset(&decaying_noise(1, 2, 100_000), "--mix 100")
}

fn export(plugin: &mut dyn Instance, audio: &mut Audio) -> Channels {
    let changes = [plugin.change(3000, "Reverse", "on"), plugin.change(9001, "Decay", "50")];
    audio.process(&noise(2, 2, 16_000), || 1024, &changes)
}

/// The export of a host that says so before it activates.
fn announced(mut plugin: Box<dyn Instance>) -> Channels {
    plugin.set_offline(true);
    let mut audio = plugin.activate(RATE.into());
    let exported = export(&mut *plugin, &mut audio);
    plugin.deactivate(audio);
    exported
}

#[test]
fn both_formats_export_the_same_bits() {
    let (state, mut exports) = (slow_state(), Vec::new());
    in_both_formats(|_, instance| exports.push(announced(instance(&state))));
    assert_eq!(first_difference(&exports[0], &exports[1]), None);
    let still = Studio::new().render_state(&noise(2, 2, 16_000), &state);
    let until = |frames| difference_db(&resized(&exports[0], frames), &resized(&still, frames));
    assert!(until(3000) < -120.0 && until(3040) > -100.0, "{} {}", until(3000), until(3040));
}

/// Ardour's VST3 host sets the mode only in each block. CLAP lets a host set it at any time.
#[test]
fn an_export_that_begins_while_active_equals_an_announced_one() {
    let state = slow_state();
    in_every_format(|format, instance| {
        let mut plugin = instance(&state);
        let mut audio = plugin.activate(RATE.into());
        audio.play(&noise(3, 2, 5000));
        match format {
            Format::Clap => plugin.set_offline(true),
            Format::Vst3 | Format::Lv2 => audio.offline_blocks = true,
        }
        audio.reset();
        let exported = export(&mut *plugin, &mut audio);
        assert_eq!(first_difference(&exported, &announced(instance(&state))), None);
        plugin.deactivate(audio);
    });
}

#[test]
fn one_setup_call_is_enough_to_begin_and_to_end_a_bounce() {
    let state = slow_state();
    in_every_format(|_, instance| {
        let bounce = announced(instance(&state));
        let mut plugin = instance(&state);
        for offline in [false, true, false] {
            assert!(plugin.restore(&state));
            plugin.set_offline(offline);
            let mut audio = plugin.activate(RATE.into());
            // Only a bounce waits for a change, and so has it on the frame of its event.
            assert_eq!(export(&mut *plugin, &mut audio) == bounce, offline);
            plugin.deactivate(audio);
        }
    });
}
