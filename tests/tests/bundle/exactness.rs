//! One signal path: every front end gives the convolution. The rounding follows the host's blocks.

use std::process::Command;

use overhall_tests::clap::{self, Plugin};
use overhall_tests::host::Buffers;
use overhall_tests::signal::{self, decaying_noise, first_difference, noise, resized};
use overhall_tests::{paths, wav};

use crate::support::*;

/// Every number is off its default, and most have no short binary or decimal form.
const EVERYTHING: &str = "--ir ir.wav --ir-b room --mix 37.3 --wet -3.3 --output 1.7 --duck 2.9 \
    --blend 21.7 --crossfeed 61.1 --decay 83.3 --decay-low 110.7 --decay-high 70.1 --size 93.7 \
    --start 1.3 --attack 7.7 --length 91.3 --predelay 13.7 --width 121.9 --motion 17.1 \
    --low-cut 83.3 --high-cut 9137 --bass -1.9 --treble 2.3";

#[test]
fn clap_vst3_and_the_command_give_the_same_sound() {
    let studio = Studio::new();
    studio.write("ir.wav", &decaying_noise(1, 4, 30000));
    let input = noise(2, 2, 40000);
    let library = clap::load(&paths::clap());
    for flags in ["--ir hall --mix 100", EVERYTHING] {
        let rendered = studio.render(&input, flags);
        assert!(rendered[1].iter().any(|x| x.abs() > 0.01));

        let mut plugin = Plugin::new(&library);
        assert!(plugin.restore(&studio.preset(flags)));
        let played = plugin.activate(RATE.into()).play(&input);
        assert!(signal::difference_db(&played, &rendered) < -120.0, "CLAP with {flags}");

        studio.overhall(&format!("preset -o sound.vstpreset {flags}"));
        let played = studio.render_in_pedalboard();
        assert!(signal::difference_db(&played, &rendered) < -120.0, "VST3 with {flags}");
    }
}

#[test]
fn any_cutting_of_blocks_gives_the_same_sound_and_the_same_cutting_the_same_bits() {
    let studio = Studio::new();
    studio.write("ir.wav", &decaying_noise(3, 4, 30000));
    let input = noise(4, 2, 40000);
    let rendered = studio.render(&input, EVERYTHING);
    let mut audio = restored(&studio.preset(EVERYTHING)).activate(RATE.into());
    let mut rng = fastrand::Rng::with_seed(5);
    let random = (0..100).map(|_| rng.usize(..700)).collect();
    let seldom_cut = [vec![128; 40], vec![100, 28]].concat();
    for sizes in [vec![1], vec![48], vec![441], vec![64], vec![0, 8192], seldom_cut, random] {
        audio.reset();
        audio.in_place ^= true;
        let [played, again] = [(); 2].map(|()| {
            let mut cutting = sizes.iter().copied().cycle();
            let played = audio.process(&input, || cutting.next().unwrap(), &[]);
            audio.reset();
            played
        });
        assert!(signal::difference_db(&played, &rendered) < -120.0, "{sizes:?}");
        assert_eq!(first_difference(&played, &again), None, "{sizes:?}");
    }
}

#[test]
fn a_host_that_sends_values_back_changes_no_bit() {
    let studio = Studio::new();
    studio.write("ir.wav", &decaying_noise(6, 4, 5000));
    let input = noise(7, 2, 8000);
    for flags in ["--ir ir.wav --mix 30", EVERYTHING] {
        let (mut plugin, mut audio) = bouncing(&studio.preset(flags));
        let played = audio.process(&input, || 512, &plugin.values());
        let undisturbed = bouncing(&studio.preset(flags)).1.play(&input);
        assert_eq!(first_difference(&played, &undisturbed), None, "{flags}");
    }
}

#[test]
fn each_layout_is_the_convolution() {
    for (inputs, outputs) in [(1, 1), (1, 2), (2, 2)] {
        let response = decaying_noise(8, outputs, 20000);
        let mut input = noise(9, inputs, 30000);
        input[0][100] = 40.0;
        let mut plugin = restored(&preset(&response, BARE));
        plugin.select_channels(inputs, outputs);
        let output = plugin.activate(RATE.into()).play(&input);
        assert_eq!(output.len(), outputs);
        assert!(convolution_error_db(&output, &input, &response) < -120.0, "{inputs} to {outputs}");
    }
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_hall_is_the_convolution_at_its_own_rate() {
    let path = paths::real_audio("irs/hall-pantheon-rome.wav");
    let (rate, response) = wav::read(&path);
    let input = resized(&noise(10, 2, 20000), response[0].len());
    let studio = Studio::new();
    std::fs::copy(path, studio.path("ir.wav")).unwrap();
    let mut plugin = Plugin::new(&clap::load(&paths::clap()));
    assert!(plugin.restore(&studio.preset(&format!("--ir ir.wav {BARE}"))));
    assert!(
        convolution_error_db(&plugin.activate(rate.into()).play(&input), &input, &response)
            < -120.0
    );
}

#[test]
fn a_new_instance_is_the_built_in_hall_at_30_percent() {
    let input = noise(11, 2, 20000);
    let mut plugin = Plugin::new(&clap::load(&paths::clap()));
    let played = plugin.activate(RATE.into()).play(&input);
    let rendered = Studio::new().render(&input, "--ir hall --mix 30");
    assert!(signal::difference_db(&played, &rendered) < -120.0);
}

#[test]
fn an_impulse_comes_out_at_frame_0_and_a_reset_leaves_nothing() {
    let response = decaying_noise(12, 2, 20000);
    let (mut plugin, mut audio) = bouncing(&preset(&response, BARE));
    let output = audio.play(&resized(&[vec![1.0], vec![1.0]], 3000));
    assert!(signal::difference_db(&output, &resized(&response, 3000)) < -120.0);
    assert_eq!(plugin.latency(), 0);
    audio.play(&noise(13, 2, 30000));
    audio.reset();
    let silence = signal::resized(&[vec![], vec![]], 50000);
    assert!(audio.play(&silence).iter().flatten().all(|&x| x == 0.0));
}

#[test]
fn inputs_may_share_memory_with_any_output() {
    let response = decaying_noise(14, 2, 3000);
    let state = preset(&response, BARE);
    in_every_format(|_, instance| {
        for (inputs, buffers) in
            [(2, Buffers::Crossed), (1, Buffers::Crossed), (2, Buffers::OneInput)]
        {
            let mut plugin = instance(&state);
            plugin.select_channels(inputs, 2);
            let mut audio = plugin.activate(RATE.into());
            audio.buffers = buffers;
            let input = noise(15, inputs, 4000);
            let heard = if buffers == Buffers::OneInput { &input[..1] } else { &input };
            assert!(
                convolution_error_db(&audio.play(&input), heard, &response) < -120.0,
                "{buffers:?}"
            );
        }
    });
}

#[test]
fn an_equaliser_in_a_project_is_designed_for_the_running_rate() {
    let studio = Studio::new();
    let text = "Preamp: -6 dB\nFilter: ON PK Fc 15000 Hz Gain 6 dB Q 1\n";
    std::fs::write(studio.path("eq.txt"), text).unwrap();
    let state = studio.preset("--ir eq.txt");
    std::fs::remove_file(studio.path("eq.txt")).unwrap();
    let input = noise(2, 2, 4000);
    for rate in [44_100, 96_000] {
        wav::write(&studio.path("in.wav"), rate, &input);
        let sox = "in.wav sox.wav gain -6 equalizer 15000 1q 6";
        studio.run(Command::new("sox").args(sox.split(' ')));
        let played = restored(&state).activate(rate.into()).play(&input);
        let difference = signal::difference_db(&played, &wav::read(&studio.path("sox.wav")).1);
        assert!(difference < -110.0, "{difference:.0} dB at {rate} Hz");
    }
}
