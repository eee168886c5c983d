//! A project never loses its response.

use std::fs;
use std::process::Command;
use std::thread::sleep;
use std::time::{Duration, Instant};

use overhall_tests::clap::{self, Plugin};
use overhall_tests::paths;
use overhall_tests::signal::{self, decaying_noise, noise, resized};

use crate::support::*;

#[test]
fn state_before_activation_is_right_from_the_first_sample() {
    let response = decaying_noise(1, 2, 20000);
    let saved = restored(&preset(&response, BARE)).save();
    let input = noise(2, 2, 25000);
    let output = restored(&saved).activate(RATE.into()).play(&input);
    assert!(convolution_error_db(&output, &input, &response) < -120.0);
}

#[test]
fn state_after_activation_is_right_from_the_first_sample_of_a_bounce() {
    let input = noise(3, 2, 25000);
    let (mut plugin, mut audio) = bouncing(&preset(&decaying_noise(4, 1, 500), "--mix 20 --wet 6"));
    for (seed, frames) in [(5, 20000), (6, 70), (7, 9000)] {
        let response = decaying_noise(seed, 2, frames);
        assert!(plugin.restore(&preset(&response, BARE)));
        assert!(
            convolution_error_db(&audio.play(&input), &input, &response) < -120.0,
            "{frames} frames"
        );
        audio.reset();
    }
}

#[test]
fn live_the_restored_response_fades_in() {
    let mut plugin = restored(&preset(&[vec![0.25]], BARE));
    let mut audio = plugin.activate(RATE.into());
    let ones = [vec![1.0; 64], vec![1.0; 64]];
    let mut heard = audio.play(&ones).remove(0);
    assert!(plugin.restore(&preset(&[vec![0.75]], BARE)));
    let start = Instant::now();
    while heard.last() != Some(&0.75) {
        assert!(start.elapsed() < WATCHDOG, "the new response never came");
        heard.extend(&audio.play(&ones)[0]);
        sleep(Duration::from_micros(200));
    }
    assert_eq!(heard[0], 0.25);
    assert!(heard.windows(2).all(|pair| (-1e-6..0.005).contains(&(pair[1] - pair[0]))));
}

#[test]
fn restoring_and_saving_loses_nothing() {
    let response = decaying_noise(8, 4, 12000);
    let state = preset(&response, "--ir-b cabinet --wet -6.0206 --sync 1/8d --reverse");
    let mut plugin = restored(&state);
    assert!(plugin.save() == state, "without activation");
    plugin.activate(44100.0).play(&noise(9, 2, 1000));
    assert!(plugin.save() == state, "at another rate");

    let sized = edited(&state, |state| state["fields"]["editor-size"] = "[1100,700]".into());
    assert!(plugin.restore(&sized) && plugin.restore(&state));
    assert_eq!(json(&plugin.save()), json(&sized), "a preset leaves the editor's size alone");
}

#[test]
fn state_is_at_most_one_and_a_half_times_the_samples() {
    let bytes = restored(&preset(&decaying_noise(10, 2, 4800), "")).save().len();
    assert!(bytes <= 2 * 4800 * size_of::<f32>() * 3 / 2, "{bytes} bytes");
}

#[test]
fn foreign_paths_and_odd_names_are_harmless() {
    let response = decaying_noise(11, 2, 300);
    let state = preset(&response, BARE);
    let input = noise(12, 2, 1000);
    for name in
        ["with  spaces.wav", "\"it's\" \\ \0\n.wav", "🎻 зал 大厅.wav", &"x".repeat(250), ""]
    {
        let renamed = redescribed(&state, |slots| {
            slots["a"]["name"] = name.into();
            slots["a"]["path"] = format!(r"C:\Users\Zoë\IRs\{name}").into();
        });
        let mut plugin = restored(&renamed);
        assert!(
            convolution_error_db(&plugin.activate(RATE.into()).play(&input), &input, &response)
                < -120.0
        );
        let slots =
            |state: &[u8]| json(json(state)["fields"]["responses"].as_str().unwrap().as_bytes());
        assert_eq!(slots(&plugin.save()), slots(&renamed));
    }
}

#[test]
fn cut_spliced_and_future_state_is_refused_whole_and_the_sound_goes_on() {
    let refuse_all = || {
        let response = decaying_noise(13, 2, 3000);
        let current = preset(&response, BARE);
        let other = preset(&decaying_noise(14, 2, 3000), "--mix 10 --size 150");
        let field = |name: &str, value: &str| edited(&other, |s| s["fields"][name] = value.into());
        let (half, end) = (other.len() / 2, other.len() - 1);
        let mut damaged = vec![
            field("format", "99"),
            field("format", ""),
            field("samples", "AAAA"),
            field("checksum", "00000000"),
            edited(&other, |state| state["fields"] = serde_json::json!({})),
            edited(&other, |state| state["params"]["wet"]["f32"] = 1e30.into()),
            edited(&other, |state| state["params"]["layout"]["i32"] = 99.into()),
            edited(&other, |state| state["params"]["mix"] = serde_json::json!({"bool": true})),
            redescribed(&other, |slots| slots["a"]["samples"]["frames"] = (1u64 << 40).into()),
            redescribed(&other, |slots| slots["a"]["rate"] = "1".into()),
            [&other[..half], &current[current.len() / 2..]].concat(),
            [&other[..half], &other[half + 400..]].concat(),
            [&other[..half], &other[half - 400..]].concat(),
        ];
        damaged.extend([0, 1, 100, half, end].map(|cut| other[..cut].to_vec()));

        let (mut plugin, mut audio) = bouncing(&current);
        let (mut input, mut output) = (vec![vec![]; 2], vec![vec![]; 2]);
        for (index, state) in damaged.iter().enumerate() {
            let values =
                |plugin: &mut Plugin| plugin.values().iter().map(|it| it.value).collect::<Vec<_>>();
            let before = values(&mut plugin);
            assert!(!plugin.restore_stream(state), "{index}, without its length");
            assert!(!plugin.restore(state), "{index}");
            assert_eq!(values(&mut plugin), before, "{index} changed something");
            let block = noise(index as u64, 2, 700);
            for (channel, played) in audio.play(&block).into_iter().enumerate() {
                input[channel].extend(&block[channel]);
                output[channel].extend(played);
            }
        }
        assert!(convolution_error_db(&output, &input, &response) < -120.0);
    };
    if let Some((status, log)) = in_child(refuse_all) {
        assert!(status.success(), "{log}");
        for reason in ["newer Overhall (format 99", "checksum", "`wet` has no valid value"] {
            assert!(log.contains(reason), "{reason} is not reported in {log}");
        }
    }
}

#[test]
fn a_refused_state_is_kept_only_while_the_instance_has_nothing_of_the_users() {
    let good = preset(&decaying_noise(17, 2, 300), BARE);
    let future = edited(&good, |state| state["fields"]["format"] = "99".into());
    let new = Plugin::new(&clap::load(&paths::clap())).save();
    in_both_formats(|_, instance| {
        for refused in [&future[..], &good[..good.len() / 2]] {
            for (before, is_kept) in [(&new, true), (&good, false)] {
                let mut plugin = instance(before);
                assert!(!plugin.restore(refused));
                assert!(plugin.save() == if is_kept { refused } else { before });

                let mut audio = plugin.activate(RATE.into());
                audio.process(&noise(18, 2, 100), || 64, &[plugin.change(0, "Mix", "10")]);
                plugin.deactivate(audio);
                let saved = json(&plugin.save());
                assert_eq!(saved["params"]["mix"]["f32"], 10.0);
                assert_eq!(saved["fields"]["samples"], json(before)["fields"]["samples"]);
                assert_eq!(saved["fields"]["refused"].is_string(), is_kept);
                assert!(plugin.restore(&good) && plugin.save() == good);
            }
        }
    });
}

#[test]
fn a_missing_parameter_is_neutral_whatever_the_instance_held() {
    let (response, input) = (decaying_noise(19, 2, 2000), noise(20, 2, 3000));
    let sparse = edited(&preset(&response, BARE), |state| {
        state["params"].as_object_mut().unwrap().retain(|id, _| id == "mix" || id == "normalize");
    });
    let busy = preset(&response, "--wet -9 --reverse --predelay 30");
    let busy = edited(&busy, |state| state["params"]["bypass"]["bool"] = true.into());
    in_both_formats(|_, instance| {
        let mut plugin = instance(&busy);
        assert!(plugin.restore(&sparse));
        assert!(
            convolution_error_db(&plugin.activate(RATE.into()).play(&input), &input, &response)
                < -120.0
        );
    });
}

#[test]
fn live_state_after_activation_is_right_from_the_first_sample() {
    let input = noise(21, 2, 9000);
    in_both_formats(|_, instance| {
        let mut plugin = instance(&Studio::new().preset(""));
        let mut audio = plugin.activate(RATE.into());
        for (seed, frames) in [(22, 500), (23, 40_000)] {
            audio.play(&resized(&[vec![], vec![]], 300));
            let response = decaying_noise(seed, 2, frames);
            assert!(plugin.restore(&preset(&response, BARE)));
            assert!(convolution_error_db(&audio.play(&input), &input, &response) < -120.0);
            audio.reset();
        }
    });
}

#[test]
fn a_built_in_space_is_saved_by_name_even_from_format_1() {
    let old = fs::read(paths::source("tests/bundle/first-release/built-in.overhall")).unwrap();
    for saved in [Plugin::new(&clap::load(&paths::clap())).save(), restored(&old).save()] {
        assert!(saved.len() < 8000, "{} bytes", saved.len());
    }
}

#[test]
fn a_preset_file_holds_no_path() {
    let studio = Studio::new();
    studio.write("ir.wav", &decaying_noise(24, 1, 100));
    let state = String::from_utf8(studio.preset("--ir ir.wav")).unwrap();
    let folder = studio.path("");
    assert!(
        state.contains("ir.wav") && !state.contains(folder.file_name().unwrap().to_str().unwrap())
    );
}

#[test]
fn the_command_reads_what_the_plugin_saves() {
    let mut plugin = Plugin::new(&clap::load(&paths::clap()));
    let mut audio = plugin.activate(RATE.into());
    let input = noise(15, 2, 5000);
    let changes = [plugin.change(0, "Wet", "-3.3"), plugin.change(0, "Low Cut", "123.456")];
    let played = audio.process(&input, || 512, &changes);
    let studio = Studio::new();
    fs::write(studio.path("saved.overhall"), plugin.save()).unwrap();
    let rendered = studio.render(&input, "--preset saved.overhall");
    assert!(signal::difference_db(&rendered, &played) < -120.0);

    let future = edited(&plugin.save(), |state| state["fields"]["format"] = "99".into());
    fs::write(studio.path("future.overhall"), future).unwrap();
    let mut render = Command::new(paths::command());
    render
        .arg("render")
        .arg(studio.path("in.wav"))
        .arg("--preset")
        .arg(studio.path("future.overhall"));
    let message = String::from_utf8(render.output().unwrap().stderr).unwrap();
    assert!(message.contains("future.overhall") && message.contains("newer"), "{message}");
}

/// The fixture was written by the first release and must never be edited. Slot A is a joined pair
/// of stereo files, one float and one 16-bit; slot B is a 24-bit mono file.
#[test]
fn a_format_1_preset_keeps_its_sound() {
    let left = [[0.9, 0.0, -0.3, 0.1], [0.0, 0.2, 0.0, -0.05]];
    let right = [[0.0, 0.125, 0.25, 0.0], [0.75, -0.5, 0.0, 0.0]];
    let b = [0.5, -0.25, 1.0 / 8_388_608.0, 0.0];
    let (mix, wet, predelay_frames) = (0.6, 10f64.powf(-4.5 / 20.0), 120);

    let state = fs::read(paths::source("tests/bundle/format-1.overhall")).unwrap();
    let input = resized(&noise(16, 2, 500), 1000);
    let silent = [0.0; 4];
    for (blend, paths) in [(0.0, [left, right]), (100.0, [[b, silent], [silent, b]])] {
        let state = edited(&state, |state| state["params"]["blend"]["f32"] = blend.into());
        let output = restored(&state).activate(RATE.into()).play(&input);
        for side in 0..2 {
            let mut truth: Vec<f64> =
                input[side].iter().map(|&x| (1.0 - mix) * f64::from(x)).collect();
            for source in 0..2 {
                let convolved = signal::convolve(&input[source], &paths[source][side]);
                truth[predelay_frames..]
                    .iter_mut()
                    .zip(convolved)
                    .for_each(|(y, x)| *y += mix * wet * x);
            }
            assert!(signal::residue_db(&output[side], &truth) < -120.0, "Blend {blend}");
        }
    }
}
