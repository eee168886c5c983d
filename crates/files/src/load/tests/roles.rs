//! What a file is for.

use std::f32::consts::PI;

use overhall_reverb::response::Role::{self, *};

use overhall_testing::{convolve, resized};

use super::*;

/// A Butterworth low-pass of the second order, with a gain of 1.
fn woofer(hz: f32) -> Vec<f32> {
    let turn = SQRT_2 * PI * hz / RATE as f32;
    (0..20_000).map(|n| 2.0 * turn * (-turn * n as f32).exp() * (turn * n as f32).sin()).collect()
}

fn linear_phase_woofer(hz: f32) -> Vec<f32> {
    let tap = |n: i32| {
        let (turn, window) =
            (2.0 * PI * hz / RATE as f32, (PI * n as f32 / 16_384.0).cos().powi(2));
        window * if n == 0 { turn / PI } else { (turn * n as f32).sin() / (PI * n as f32) }
    };
    (-8192..8192).map(tap).collect()
}

/// A click, less the ringing of a room's mode at 45 Hz.
fn correction(gain: f32) -> Vec<f32> {
    let turn = 2.0 * PI * 45.0 / RATE as f32;
    let mode = |n: f32| -1.5e-3 * (-1e-3 * n).exp() * (turn * n).cos();
    (0..30_000).map(|n| gain * (f32::from(n == 0) + mode(n as f32))).collect()
}

/// A woofer whose lowest note is lifted, and rings for a second.
fn ringing_woofer() -> Vec<f32> {
    let turn = 2.0 * PI * 30.0 / RATE as f32;
    let ring = |n: f32| 4e-4 * (-1e-4 * n).exp() * (turn * n).sin();
    let taps = woofer(80.0).into_iter().chain([0.0; 40_000]).enumerate();
    taps.map(|(n, tap)| 0.5 * tap + ring(n as f32)).collect()
}

#[test]
fn a_file_is_known_for_a_room_a_cabinet_or_a_filter() {
    let room = decaying_noise(1, 1, 30_000).remove(0);
    let cabinet: Vec<f32> =
        decaying_noise(2, 1, 900)[0].windows(8).map(|it| it.iter().sum()).collect();
    let times = |taps: &[f32], gain: f32| Vec::from_iter(taps.iter().map(|tap| tap * gain));
    let folder = Folder::new();
    for (case, (name, taps, truth)) in [
        ("a.wav", room.clone(), Room),
        ("a.wav", times(&room, 0.01), Room),
        ("hall eq.wav", room.clone(), Room),
        ("a.wav", room.iter().map(|tap| tap + 0.05).collect(), Room),
        ("room correction.wav", times(&room, 0.1), Filter),
        ("crossover hall.wav", room.clone(), Room),
        ("sub eq.wav", ringing_woofer(), Filter),
        ("brir.wav", room, Headphones),
        ("a.wav", cabinet.clone(), Cabinet),
        ("a.wav", times(&cabinet, 0.01), Cabinet),
        ("v30 eq.wav", times(&cabinet, 10.0), Cabinet),
        ("a.wav", correction(0.98), Filter),
        ("a.wav", correction(0.3), Filter),
        ("a.wav", correction(1.5), Filter),
        ("headphones.wav", correction(0.5), Filter),
        ("a.wav", woofer(20.0), Filter),
        ("a.wav", times(&woofer(2000.0), 0.5), Filter),
        ("a.wav", linear_phase_woofer(20.0), Filter),
        // Scaled to fill its file, it would be 40 dB too loud.
        ("a.wav", times(&linear_phase_woofer(200.0), 100.0), Cabinet),
    ]
    .into_iter()
    .enumerate()
    {
        let response = load(&folder.write(name, &[taps])).unwrap().response;
        assert_eq!(response.role, truth, "case {case}");
    }
}

#[test]
fn a_crossover_that_rings_like_a_room_is_still_one() {
    let room = Vec::from_iter(decaying_noise(1, 1, 30_000)[0].iter().map(|tap| 0.1 * tap));
    let through = |taps: &[f32]| Vec::from_iter(convolve(&room, taps).iter().map(|&x| x as f32));
    let low = woofer(500.0);
    let high = Vec::from_iter(low.iter().enumerate().map(|(n, tap)| f32::from(n == 0) - tap));
    let twice = Vec::from_iter(convolve(&high[..999], &high[..999]).iter().map(|&x| x as f32));
    let ways = resized(&[through(&low[..999]), through(&twice)], 32_000);
    let response = load(&Folder::new().write("ways.wav", &ways)).unwrap().response;
    assert!(response.role == Filter && response.is_crossover());

    // One microphone on a stereo recorder.
    let hum = (0..32_000).map(|n| 1e-7 * (2.0 * PI * 50.0 * n as f32 / RATE as f32).sin());
    let halves = [ways[1].clone(), hum.collect()];
    assert_eq!(load(&Folder::new().write("a.wav", &halves)).unwrap().response.role, Room);
}

#[test]
fn descriptions_and_lists_keep_their_gain_and_mix_only_as_rooms() {
    let folder = Folder::new();
    folder.write("room.wav", &decaying_noise(1, 1, 30_000));
    folder.write("low.wav", &[woofer(30.0)]);
    for (name, text, truth) in [
        ("a.conf", "/impulse/read 1 1 0.5 0 0 0 1 room.wav", DescribedRoom),
        ("a.conf", "/impulse/read 1 1 1 0 0 0 1 low.wav", Filter),
        ("a.conf", "/impulse/dirac 1 1 1 0\n/impulse/dirac 1 2 1 9000", Filter),
        ("a.txt", "8\n-3.5\n1", Filter),
        ("a.txt", "Preamp: -3 dB", Filter),
        ("a.txt", "Filter: ON PK Fc 440 Hz Gain 30 dB Q 60", Filter),
    ] {
        let response = load(&folder.text(name, text)).unwrap().response;
        assert_eq!(response.role, truth, "{text}");
        assert_eq!(is_description(&response), !text.starts_with('8'));
    }
}

/// Built-in spaces are not listened to when they load, and a state from before roles has none.
#[test]
fn a_response_without_a_role_gets_that_of_a_fresh_one() {
    for space in overhall_impulses::SPACES {
        let fresh = built_in(space.name).unwrap();
        let bare = Response::new("a.wav", RATE.into(), fresh.channels.clone());
        assert_eq!(with_role(bare).unwrap().role, fresh.role, "{}", space.name);
    }
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_recordings_have_the_role_that_their_catalogue_gives_them() {
    use overhall_impulses::recorded::{CATALOGUE, Category};
    let (library, folder) = (overhall_testing::real_audio("library"), Folder::new());
    let of_library = CATALOGUE.iter().map(|it| {
        (library.join(it.path), if it.category == Category::Cabinet { Cabinet } else { Room })
    });
    let rooms = overhall_testing::real_audio("rooms").read_dir().unwrap();
    let all: Vec<(PathBuf, Role)> =
        of_library.chain(rooms.map(|it| (it.unwrap().path(), Room))).collect();
    for (path, truth) in all {
        // Under a name that gives nothing away.
        let copy = folder.text("a.wav", "");
        std::fs::write(&copy, std::fs::read(&path).unwrap()).unwrap();
        assert_eq!(load(&copy).unwrap().response.role, truth, "{path:?}");
    }
}
