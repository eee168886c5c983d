use overhall_impulses::SPACES;
use overhall_reverb::analysis::Decay;

use super::*;

const ROOMS: [&str; 5] = ["room", "studio", "chamber", "hall", "cathedral"];
const WIDE: [&str; 5] = ["ambience", "wood-room", "concert-hall", "church", "warm-plate"];

/// The file that is compiled into the plugin and the command.
fn embedded(name: &str) -> Channels {
    let space = SPACES.iter().find(|space| space.name == name).unwrap();
    let audio = overhall_audio_file::decode::<f64>(name, space.bytes, usize::MAX).unwrap();
    assert_eq!(audio.rate, Some(RATE));
    audio.channels
}

fn interleave(channels: &Channels) -> Vec<i32> {
    let frame = |frame: usize| channels.iter().map(move |channel| steps(channel[frame]));
    (0..channels[0].len()).flat_map(frame).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Scripts and habits rely on these. Add a line for a new space; never change one.
#[test]
fn a_name_keeps_its_sound() {
    let fnv = |hash: u64, sample: i32| (hash ^ sample as u64).wrapping_mul(0x100_0000_01b3);
    let found = Vec::from_iter(SPACES.iter().map(|space| {
        let channels = embedded(space.name);
        let hash = interleave(&channels).into_iter().fold(0xcbf2_9ce4_8422_2325, fnv);
        (space.name, channels.len(), channels[0].len(), hash)
    }));
    let pinned = [
        ("ambience", 4, 24_000, 0x8df7_3831_714d_a370),
        ("wood-room", 4, 45_600, 0xdb45_d0cb_4011_da60),
        ("concert-hall", 4, 144_000, 0xa77a_3167_3333_c7d0),
        ("church", 4, 240_000, 0x3bc0_9a27_059f_2393),
        ("warm-plate", 4, 172_800, 0x41aa_98e0_6e71_c879),
        ("room", 2, 31_200, 0x5795_2e53_07d4_22e9),
        ("studio", 4, 55_200, 0x9c57_8669_e870_b3c3),
        ("chamber", 4, 105_600, 0x453b_f694_3af3_876f),
        ("hall", 2, 168_000, 0xda4d_67ae_6c06_1583),
        ("cathedral", 2, 456_000, 0xc171_9e2e_60a0_29f4),
        ("plate", 2, 187_200, 0xf596_e40e_2eab_9ed2),
        ("spring", 2, 182_400, 0x04fb_bb23_443b_819e),
        ("cabinet", 1, 4_080, 0x4be6_6ef5_8b49_8bf9),
    ];
    assert_eq!(found, pinned);
}

#[test]
fn the_models_make_the_embedded_files() {
    assert!(SPACES.iter().map(|space| space.name).eq(catalogue::SPACES.map(|space| space.0)));
    for (name, synthesise) in catalogue::SPACES {
        let (made, stored) = (interleave(&synthesise()), interleave(&embedded(name)));
        assert_eq!(made.len(), stored.len(), "{name}");
        // Another system's sine may round a sample the other way.
        assert!(made.iter().zip(stored).all(|(a, b)| a.abs_diff(b) <= 1), "{name}");
    }
}

#[test]
fn the_files_fit_in_six_megabytes() {
    assert!(SPACES.iter().map(|space| space.bytes.len()).sum::<usize>() <= 6_000_000);
}

#[test]
fn no_space_has_dc_or_a_rough_end() {
    for space in SPACES {
        for channel in embedded(space.name) {
            let end = &channel[channel.len() * 95 / 100..];
            assert!(channel.iter().sum::<f64>().abs() < 1e-3, "{}: DC over -60 dB", space.name);
            assert!(dot(end, end) < 1e-8 * dot(&channel, &channel), "{}", space.name);
            assert_eq!(end.last(), Some(&0.0), "{}", space.name);
        }
    }
}

#[test]
fn channels_are_decorrelated_and_balanced() {
    for space in SPACES {
        let channels = embedded(space.name);
        for (index, a) in channels.iter().enumerate() {
            for b in &channels[..index] {
                let correlation = dot(a, b) / (dot(a, a) * dot(b, b)).sqrt();
                assert!((-0.1..0.3).contains(&correlation), "{}: {correlation}", space.name);
            }
        }
        let (left, right) = (&channels[0], &channels[channels.len() - 1]);
        assert!((dot(left, left) / dot(right, right) - 1.0).abs() < 0.01, "{}", space.name);
    }
}

#[test]
fn true_stereo_keeps_a_source_on_its_side() {
    for name in ["studio", "chamber"].iter().chain(&WIDE) {
        let early = |channel: &Vec<f64>| overhall_reverb::dsp::energy(&channel[..frames_in(0.03)]);
        let [ll, lr, rl, rr] = embedded(name).iter().map(early).collect::<Vec<_>>()[..] else {
            panic!("{name} is not true stereo");
        };
        assert!(ll > 1.26 * lr && rr > 1.26 * rl, "{name}: {ll} {lr} {rl} {rr}");
    }
}

/// The limits are what the better true-stereo recordings reach; docs/spaces.md has them.
#[test]
fn the_wide_spaces_are_dense_smooth_and_fill_both_sides() {
    use overhall_reverb::analysis::band_passed;
    use overhall_reverb::dsp::energy;
    for name in WIDE {
        let channels = embedded(name);
        for [near, far] in [[0, 1], [3, 2]].map(|pair| pair.map(|it| &channels[it])) {
            let late = frames_in(0.05);
            assert!(energy(&far[late..]) > 0.63 * energy(&near[late..]), "{name}: 2 dB");
            for hz in [500.0, 1000.0, 2000.0, 4000.0] {
                let [near, far] = [near, far].map(|taps| {
                    let taps: Vec<_> = taps.iter().map(|&tap| tap as f32).collect();
                    let band = band_passed(&taps, (hz / 1.41, hz * 1.41), RATE).unwrap();
                    Vec::from_iter(band[frames_in(0.02)..].iter().map(|&tap| f64::from(tap)))
                });
                let correlation = dot(&near, &far) / (energy(&near) * energy(&far)).sqrt();
                assert!(correlation.abs() < 0.3, "{name}, {hz} Hz: {correlation}");
            }
            let window = &near[frames_in(0.09)..frames_in(0.11)];
            let power = energy(window) / window.len() as f64;
            let beyond = window.iter().filter(|x| *x * *x > power).count() as f64;
            assert!(beyond / window.len() as f64 > 0.85 * 0.3173, "{name}");
            let transform = spectrum::Transform::for_frames(near.len());
            let bins = transform.forward(near);
            let bands = spectrum::third_octaves().filter(|hz| (200.0..5000.0).contains(hz));
            let powers: Vec<_> =
                bands.map(|hz| transform.power_around(&bins, hz, 1.0 / 6.0)).collect();
            let bump_db = |it: &[f64]| 10.0 * (it[1] / (it[0] * it[2]).sqrt()).log10();
            assert!(powers.windows(3).all(|it| bump_db(it).abs() < 4.0), "{name}");
        }
    }
}

#[test]
fn rooms_grow_in_order_and_lose_their_treble_first() {
    let times = ROOMS.map(|name| {
        let narrow = |channel: &Vec<f64>| channel.iter().map(|&x| x as f32).collect::<Vec<_>>();
        let channels: Vec<_> = embedded(name).iter().map(narrow).collect();
        [500.0, 4000.0, 8000.0]
            .map(|hz| Decay::in_octave(&channels, RATE, hz).unwrap().figures().t30_s.unwrap())
    });
    assert!(times.windows(2).all(|pair| pair[1][0] > 1.3 * pair[0][0]), "{times:?}");
    assert!(times.iter().all(|[mid, high, top]| high < mid && *top < 0.8 * mid), "{times:?}");
}

/// Abel and Huang's measure: the share of samples beyond one deviation, which is 1 for noise.
#[test]
fn echoes_start_sparse_and_become_noise() {
    for name in ROOMS {
        let left = &embedded(name)[0];
        let density = |window: &[f64]| {
            let power = overhall_reverb::dsp::energy(window) / window.len() as f64;
            window.iter().filter(|x| *x * *x > power).count() as f64 / window.len() as f64 / 0.3173
        };
        let densities: Vec<f64> = left.chunks(frames_in(0.02)).map(density).collect();
        let early = densities[..3].iter().copied().fold(1.0, f64::min);
        let late = densities[10..15].iter().sum::<f64>() / 5.0;
        assert!(early < 0.8 && (0.92..1.08).contains(&late), "{name}: {early}, {late}");
    }
}

#[test]
fn the_phrase_has_headroom_and_rests() {
    let phrase = &phrase::play()[0];
    let peak = |samples: &[f64]| samples.iter().fold(0.0, |peak: f64, x| peak.max(x.abs()));
    assert!((0.2..0.5).contains(&peak(phrase)));
    assert!(peak(&phrase[frames_in(1.8)..frames_in(1.95)]) < 1e-3);
    assert!(peak(&phrase[phrase.len() - 100..]) < 1e-5);
}
