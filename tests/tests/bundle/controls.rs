//! Parameters and automation, and what the host is told.

use clack_extensions::params::ParamInfoFlags;
use overhall_tests::clap::{self, Plugin};
use overhall_tests::format::Format;
use overhall_tests::host::{Audio, Change};
use overhall_tests::paths;
use overhall_tests::signal::{decaying_noise, difference_db, first_difference, noise, resized};

use crate::support::*;

/// Projects refer to parameters by a hash of these ids, and automate them by position.
#[test]
fn parameters_keep_their_ids_groups_defaults_and_tapers() {
    let expected = [
        ("mix", "Mix", "Output", "30.0 %", "50"),
        ("wet", "Wet", "Output", "0.0 dB", "-6 dB"),
        ("output", "Output", "Output", "0.0 dB", "-6"),
        ("duck", "Duck", "Output", "0.0 dB", "9"),
        ("align", "Align", "Output", "Off", ""),
        ("normalize", "Normalize", "Response", "loudness", "loudness"),
        ("layout", "Layout", "Response", "auto", "true-stereo"),
        ("blend", "Blend", "Response", "0.0 %", "50 %"),
        ("crossfeed", "Crossfeed", "Response", "100.0 %", "50"),
        ("decay", "Decay", "Shape", "100.0 %", "100"),
        ("decay-low", "Low Decay", "Shape", "100.0 %", "100"),
        ("decay-high", "High Decay", "Shape", "100.0 %", "100"),
        ("size", "Size", "Shape", "100.0 %", "100"),
        ("start", "Start", "Shape", "0.0 ms", "200 ms"),
        ("attack", "Attack", "Shape", "0.0 ms", "0.2 s"),
        ("length", "Length", "Shape", "100.0 %", "50"),
        ("reverse", "Reverse", "Shape", "Off", ""),
        ("predelay", "Pre-delay", "Space", "0.0 ms", "100"),
        ("sync", "Sync", "Space", "off", "1/8t"),
        ("width", "Width", "Space", "100.0 %", "100"),
        ("motion", "Motion", "Space", "0.0 %", "50"),
        ("low-cut", "Low Cut", "Tone", "20 Hz", "200 Hz"),
        ("high-cut", "High Cut", "Tone", "20000 Hz", "5k"),
        ("bass", "Bass", "Tone", "0.0 dB", "0"),
        ("treble", "Treble", "Tone", "0.0 dB", "+0"),
        ("bypass", "Bypass", "", "Off", ""),
        ("direct", "Direct", "Room", "0.0 dB", "-6"),
        ("early", "Early", "Room", "0.0 dB", "-6"),
        ("late", "Late", "Room", "0.0 dB", "-6"),
        ("split", "Split", "Room", "80.0 ms", "80"),
        ("trim", "Trim", "Room", "Off", ""),
        ("denoise", "Denoise", "Room", "Off", ""),
        ("input-width", "Input Width", "Space", "100.0 %", "50"),
        ("phase", "Phase", "Pair", "original", "aligned"),
        ("combine", "Combine", "Pair", "blend", "morph"),
        ("delay-b", "B Delay", "Pair", "0.000 ms", "0"),
        ("invert-b", "B Invert", "Pair", "Off", ""),
        ("pan-a", "A Pan", "Pair", "0.0 %", "0"),
        ("pan-b", "B Pan", "Pair", "0.0 %", "0"),
        ("eq1-freq", "EQ 1 Freq", "Bells", "500 Hz", "1k"),
        ("eq1-gain", "EQ 1 Gain", "Bells", "0.0 dB", "0"),
        ("eq1-q", "EQ 1 Q", "Bells", "0.70", "1.5"),
        ("eq2-freq", "EQ 2 Freq", "Bells", "3000 Hz", "1k"),
        ("eq2-gain", "EQ 2 Gain", "Bells", "0.0 dB", "0"),
        ("eq2-q", "EQ 2 Q", "Bells", "0.70", "1.5"),
        ("bass-freq", "Bass Freq", "Tone", "250 Hz", "250"),
        ("treble-freq", "Treble Freq", "Tone", "4000 Hz", "4k"),
        ("low-slope", "Low Slope", "Tone", "12", "24"),
        ("high-slope", "High Slope", "Tone", "12", "24"),
        ("centre", "Centre", "Speakers", "0.0 dB", "-6"),
        ("rear", "Rear", "Speakers", "0.0 dB", "-6"),
        ("height", "Height", "Speakers", "0.0 dB", "-6"),
        ("decay-time", "Decay Time", "Shape", "0.00 s", "2"),
        ("length-time", "Length Time", "Shape", "0.0 ms", "600"),
        ("length-sync", "Length Sync", "Shape", "off", ""),
        ("hold", "Hold", "Shape", "0.0 %", "50"),
        ("duck-source", "Duck Source", "Output", "input", ""),
        ("freeze", "Freeze", "Space", "Off", ""),
        ("series-mix", "Series Mix", "Pair", "100.0 %", "50"),
        ("muffle", "Muffle", "Tone", "0.0 %", "50"),
        ("tone-on", "Tone On", "Tone", "reverb", ""),
    ];
    let mut plugin = Plugin::new(&clap::load(&paths::clap()));
    let mut parameters = plugin.parameters();
    parameters.retain(|each| !each.flags.contains(ParamInfoFlags::IS_HIDDEN));
    assert_eq!(parameters.len(), expected.len());
    for (parameter, (id, name, group, default, middle)) in parameters.iter().zip(expected) {
        let hash = id.bytes().fold(0u32, |hash, c| hash.wrapping_mul(31).wrapping_add(c.into()));
        assert_eq!(parameter.id.get(), hash & 0x7fff_ffff, "{id}");
        assert_eq!(
            (&*parameter.name, &*parameter.group, &*plugin.text(name)),
            (name, group, default)
        );
        assert!(parameter.flags.contains(ParamInfoFlags::IS_AUTOMATABLE));
        assert_eq!(parameter.flags.contains(ParamInfoFlags::IS_BYPASS), id == "bypass");
        if !middle.is_empty() {
            assert!(
                (plugin.change(0, name, middle).value / parameter.max - 0.5).abs() < 1e-6,
                "{id}"
            );
        }
    }
}

#[test]
fn a_live_control_starts_to_move_on_the_frame_of_its_event() {
    let state = preset(&decaying_noise(1, 2, 2000), "--mix 50");
    let input = noise(2, 2, 6000);
    let play = |name, typed| {
        let mut plugin = restored(&state);
        let change = [plugin.change(3333, name, typed)];
        plugin.activate(RATE.into()).process(&input, || 1024, &change)
    };
    // An event that changes nothing cuts the block alike, and so leaves the same rounding.
    let still = play("Bypass", "off");
    for (name, typed) in [
        ("Mix", "80"),
        ("Wet", "-6 dB"),
        ("Output", "6"),
        ("Pre-delay", "20"),
        ("Width", "0"),
        ("Bypass", "on"),
    ] {
        let moved = play(name, typed);
        // A smoothed move may begin too gently to show in its first sample.
        assert!(matches!(first_difference(&moved, &still), Some(3333..=3334)), "{name}");
    }
}

#[test]
fn bounces_of_the_same_automation_are_bit_identical() {
    let state = preset(&decaying_noise(3, 4, 12000), "--ir-b cabinet --mix 70");
    let input = noise(4, 2, 60000);
    let bounce = |block: usize| {
        let (mut plugin, mut audio) = bouncing(&state);
        let automation = [
            (5001, "Decay", "50"),
            (5002, "High Cut", "2.5k"),
            (5700, "Size", "140"),
            (20011, "Reverse", "on"),
            (21000, "Motion", "60"),
            (33333, "Blend", "40"),
            (33400, "Pre-delay", "30"),
        ];
        let automation = automation.map(|(frame, name, typed)| plugin.change(frame, name, typed));
        audio.process(&input, || block, &automation)
    };
    let first = bounce(512);
    assert_eq!(first_difference(&bounce(512), &first), None);
    for block in [37, 8192] {
        assert!(difference_db(&bounce(block), &first) < -120.0, "blocks of {block}");
    }
    // An event that changes nothing cuts the block alike, and so leaves the same rounding.
    let [moved, still] = ["50", "100"].map(|decay| {
        let (mut plugin, mut audio) = bouncing(&state);
        audio.process(&input, || 37, &[plugin.change(5001, "Decay", decay)])
    });
    let heard = first_difference(&moved, &still);
    assert!(heard.is_some_and(|frame| frame >= 5001), "Decay was first heard at {heard:?}");
}

#[test]
fn the_reported_tail_follows_size_length_and_predelay() {
    let state = preset(&decaying_noise(5, 2, 9600), BARE);
    for (name, typed, frames) in [
        ("Mix", "100", 9600),
        ("Size", "200", 19200),
        ("Length", "50", 4800),
        ("Pre-delay", "100", 14400),
    ] {
        let (mut plugin, mut audio) = bouncing(&state);
        audio.play(&noise(6, 2, 100));
        audio.process(&noise(6, 2, 48000), || 512, &[plugin.change(0, name, typed)]);
        let tail = audio.tail();
        assert!(tail.abs_diff(frames) <= frames / 50, "{name}: {tail}");
        let ringing = audio.play(&resized(&[vec![], vec![]], 30000));
        assert!(ringing[0][tail * 9 / 10..tail].iter().any(|x| x.abs() > 1e-5), "{name}");
        assert!(ringing[0][tail..].iter().all(|x| x.abs() < 1e-6), "{name}");
    }
}

#[test]
fn sync_takes_the_predelay_from_the_host_tempo() {
    let (_, mut audio) = bouncing(&preset(&[vec![1.0]], &format!("{BARE} --sync 1/16")));
    audio.tempo_bpm = Some(100.0);
    let output = audio.play(&resized(&[vec![1.0], vec![1.0]], 10000));
    assert_eq!(output[0].iter().position(|x| x.abs() > 0.5), Some(7200));
}

#[test]
fn bypass_lets_the_tail_ring_and_then_passes_every_bit() {
    let (mut plugin, mut audio) =
        bouncing(&preset(&decaying_noise(9, 2, 20000), "--mix 60 --output -3"));
    let input = noise(10, 2, 100000);
    let output = audio.process(&input, || 512, &[plugin.change(10000, "Bypass", "on")]);
    let span = |audio: &[Vec<f32>], from: usize| {
        audio.iter().map(|c| c[from..].to_vec()).collect::<Vec<_>>()
    };
    let ringing = (15000..20000).map(|frame| (output[0][frame] - input[0][frame]).abs());
    assert!(ringing.fold(0.0, f32::max) > 1e-3);
    assert_eq!(first_difference(&span(&output, 80000), &span(&input, 80000)), None);
}

#[test]
fn in_clap_modulation_is_heard_but_neither_shown_nor_saved() {
    let state = preset(&[vec![0.0, 1.0]], "--mix 25 --normalize off");
    let (mut plugin, mut audio) = bouncing(&state);
    let (id, impulse) = (plugin.id("Mix"), resized(&[vec![1.0], vec![1.0]], 2));
    let wet_share = |audio: &mut Audio, modulating, value| {
        audio.modulating = modulating;
        audio.block(&resized(&[vec![], vec![]], 4800), &[Change { frame: 0, id, value }]);
        audio.play(&impulse)[0][1]
    };
    assert_eq!(wet_share(&mut audio, true, 0.5), 0.75);
    assert_eq!(plugin.text("Mix"), "25.0 %");
    assert_eq!(json(&plugin.save())["params"], json(&state)["params"]);
    assert_eq!(wet_share(&mut audio, false, 0.125), 0.625, "automation moves what is modulated");
    assert_eq!(wet_share(&mut audio, true, -1.0), 0.0);
    assert_eq!(wet_share(&mut audio, true, 0.0), 0.125);
}

#[test]
fn in_vst3_a_value_shows_at_once_and_is_heard_with_its_block() {
    let mut plugin = Format::Vst3.load().instance();
    let state = preset(&[vec![0.0, 1.0]], "--mix 25 --normalize off");
    assert!(plugin.restore(&state));
    let mut audio = plugin.activate(RATE.into());
    let impulse = resized(&[vec![1.0], vec![1.0]], 4800);
    audio.play(&impulse);
    let [more, less] = ["75", "50"].map(|typed| plugin.change(0, "Mix", typed));
    plugin.set(&[more]);
    assert_eq!((&*plugin.text("Mix"), audio.play(&impulse)[0][1]), ("75.0", 0.25));
    assert_eq!(json(&plugin.save())["params"]["mix"]["f32"], 75.0, "it is saved already");
    audio.block(&impulse, &[less]);
    assert_eq!((&*plugin.text("Mix"), audio.play(&impulse)[0][1]), ("50.0", 0.5));
    plugin.set(&[more]);
    assert!(plugin.restore(&state));
    assert_eq!(plugin.text("Mix"), "25.0");
}
