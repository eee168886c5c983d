use std::f32::consts::SQRT_2;
use std::path::PathBuf;

use overhall_audio_file::Bits;
use overhall_testing::{Channels, decaying_noise};
use tempfile::TempDir;

use super::*;
use overhall_reverb::bus::{Bus, Speaker};
use overhall_reverb::settings::Layout;

const RATE: u32 = 48_000;

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn write(&self, name: &str, channels: &[Vec<f32>]) -> PathBuf {
        // The temporary folder's own name is random, and could spell a hint.
        let path = self.0.path().join("files").join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        let wav = self.0.path().join("new.wav");
        overhall_audio_file::write(&wav, RATE, channels, Bits::Float32).unwrap();
        std::fs::rename(wav, &path).unwrap();
        path
    }

    /// A mono file for each of `tags`, in the place of the `*`.
    fn write_set(&self, pattern: &str, tags: &str, channels: &[Vec<f32>]) -> Vec<PathBuf> {
        let files = tags.split('|').zip(channels.chunks(1));
        files.map(|(tag, taps)| self.write(&pattern.replace('*', tag), taps)).collect()
    }
}

fn reading(loaded: &Loaded) -> Reading {
    loaded.response.read(Layout::Auto).0
}

/// Separate tails at these levels, and in each channel a click at a frame and a level.
fn room(seed: u64, tails: [f32; 4], clicks: [(usize, f32); 4]) -> Channels {
    let mut channels = decaying_noise(seed, 4, 12_000);
    for ((taps, tail), (at, click)) in channels.iter_mut().zip(tails).zip(clicks) {
        taps.iter_mut().for_each(|tap| *tap *= tail);
        taps[..200].fill(0.0);
        taps[at] += click;
    }
    channels
}

/// A plane wave and a diffuse tail, with W at this gain.
fn field(seed: u64, reading: &Reading, w: f32, (azimuth, elevation): (f32, f32)) -> Channels {
    let ((y, x), (z, level)) = (azimuth.to_radians().sin_cos(), elevation.to_radians().sin_cos());
    let (x, y, third) = (x * level, y * level, 1.0 / 3f32.sqrt());
    let gains = if *reading == Reading::Fuma { [w, x, y, z] } else { [w, y, z, x] };
    room(seed, [w, third, third, third], gains.map(|gain| (200, gain)))
}

#[test]
fn b_format_is_known_by_its_sound_from_any_usual_direction() {
    let folder = Folder::new();
    let around = (-5..=6).map(|step| (30.0 * step as f32, 10.0 * (step % 2) as f32));
    let fuma = around.map(|place| (Reading::Fuma, 1.0 / SQRT_2, place));
    let levels = [0.5, 1.0].map(|w| (Reading::Fuma, w, (15.0, 5.0)));
    let ambix = [-60.0, -30.0, 0.0, 20.0, 45.0, 180.0].map(|az| (Reading::Ambix, 1.0, (az, 0.0)));
    for ((truth, w, place), seed) in fuma.chain(levels).chain(ambix).zip(0..) {
        let loaded = load(&folder.write("hall.wav", &field(seed, &truth, w, place))).unwrap();
        assert_eq!(reading(&loaded), truth, "{w} {place:?}");
        assert!(loaded.notes[0].text.contains("B-format"));
    }
}

#[test]
fn true_stereo_is_not_mistaken_even_where_its_clicks_coincide() {
    let folder = Folder::new();
    let even = [1.0; 4];
    let one_tail = [1.0, 0.9, 0.4, 0.1]
        .map(|gain| room(9, even, [(200, 1.0); 4])[0].iter().map(|tap| tap * gain).collect());
    for (case, channels) in [
        room(1, even, [(200, 1.0), (260, 0.5), (260, 0.5), (200, 1.0)]),
        room(2, even, [(200, 1.0), (200, 0.0), (200, 0.0), (200, 1.0)]),
        // A coincident pair, with its sources as far away as each other, and then not.
        room(3, even, [(200, 1.0), (200, 0.8), (200, 0.8), (200, 1.0)]),
        room(4, even, [(200, 1.0), (200, 0.8), (400, 0.7), (400, 0.9)]),
        room(5, even, [(200, 1.0); 4]),
        room(6, [1.0, 0.0, 0.0, 0.7], [(200, 1.0), (200, 0.0), (200, 0.0), (200, 0.7)]),
        one_tail.to_vec(),
        vec![vec![1.0], vec![0.9], vec![0.4], vec![0.1]],
    ]
    .into_iter()
    .chain((10..40).map(|seed| decaying_noise(seed, 4, 50 * seed as usize)))
    .enumerate()
    {
        let loaded = load(&folder.write("hall.wav", &channels)).unwrap();
        assert_eq!((reading(&loaded), loaded.notes), (Reading::TrueStereo, vec![]), "case {case}");
    }
}

#[test]
fn real_files_of_four_channels_are_taken_for_what_they_are() {
    let Some(audio) = std::env::var_os("OVERHALL_TEST_AUDIO").map(PathBuf::from) else { return };
    let openair = "library/rerdavies/ToobAmp/e1c7b03395afc3ba39d60c1b2b59ccb73f802828/\
                   impulseFiles/reverb";
    let b_format = audio.join(openair).read_dir().unwrap().map(|entry| entry.unwrap().path());
    let true_stereo = [
        "true-stereo-hall-quad.flac",
        "true-stereo-headphone-efotech-mlv.wav",
        "true-stereo-kitchen.wav",
        "true-stereo-warehouse.wav",
        "sdir-college-master-bedroom-4ch.sdir",
    ];
    let true_stereo = true_stereo.map(|name| (audio.join("irs").join(name), Reading::TrueStereo));
    let folder = Folder::new();
    for (path, truth) in b_format.map(|path| (path, Reading::Fuma)).chain(true_stereo) {
        // Under a name that gives nothing away.
        let copy = folder.write("room", &[vec![1.0]]);
        std::fs::write(&copy, std::fs::read(&path).unwrap()).unwrap();
        let loaded = load(&copy).unwrap();
        assert_eq!(reading(&loaded), truth, "{path:?}");
        assert!(loaded.notes.iter().all(|note| note.is_sure), "{path:?}: {:?}", loaded.notes);
    }
}

#[test]
fn a_name_decides_and_a_sound_that_disagrees_is_a_doubt() {
    let folder = Folder::new();
    let fuma = field(1, &Reading::Fuma, 1.0 / SQRT_2, (20.0, 0.0));
    let ambix = field(2, &Reading::Ambix, 1.0, (20.0, 0.0));
    let second_order = [ambix.clone(), decaying_noise(3, 5, 12_000)].concat();
    let noise = |channels| decaying_noise(4, channels, 300);
    let surround = Reading::Speakers(Bus::Surround51.speakers().to_vec());
    for (name, channels, truth, is_sure) in [
        ("hall_B-Format.wav", &fuma, Reading::Fuma, true),
        ("hall bformat.wav", &ambix, Reading::Ambix, true),
        ("HallAmbiX.wav", &fuma, Reading::Ambix, true),
        ("hall (FuMa).wav", &noise(4), Reading::Fuma, false),
        ("hall true stereo.wav", &fuma, Reading::TrueStereo, false),
        ("ambience amb quad.wav", &noise(4), Reading::TrueStereo, true),
        ("b-format/hall.wav", &noise(4), Reading::TrueStereo, true),
        ("hall.wav", &second_order, Reading::Ambix, true),
        ("hall 3OA.wav", &noise(16), Reading::Ambix, false),
        ("hall.wav", &noise(16), Reading::Parallel(16), true),
        ("hall ambix.wav", &noise(2), Reading::Parallel(2), true),
        ("hall 5.1.wav", &noise(6), surround, true),
        ("hall 15.1.wav", &noise(6), Reading::Parallel(6), true),
        ("ears.wav", &noise(14), Reading::Hesuvi, true),
        ("ears.wav", &noise(7), Reading::Parallel(7), false),
        ("HeSuVi ears.wav", &noise(7), Reading::Hesuvi, true),
    ] {
        let loaded = load(&folder.write(name, channels)).unwrap();
        let doubt = loaded.notes.iter().find(|note| !note.is_sure);
        assert_eq!((reading(&loaded), doubt.is_none()), (truth, is_sure), "{name}");
        assert!(doubt.is_none_or(|note| !note.alternatives.is_empty()));
    }
}

#[test]
fn a_set_is_joined_in_its_order_whichever_file_is_picked() {
    let of = |bus: Bus| Reading::Speakers(bus.speakers().to_vec());
    for (pattern, tags, truth) in [
        ("Stage *.wav", "LL|LR|RL|RR", Reading::TrueStereo),
        ("Stage*.wav", "LL|LR|RL|RR", Reading::TrueStereo),
        ("Hall L_*_48k.wav", "l-l|l-r|r-l|r-r", Reading::TrueStereo),
        ("* Saal ü.wav", "L to L|L to R|R to L|R to R", Reading::TrueStereo),
        ("a(*).WAV", "Left_Left|left_right|RIGHT_LEFT|Right_Right", Reading::TrueStereo),
        ("Hall 3.*.wav", "1.L|1.R|2.L|2.R", Reading::TrueStereo),
        ("Hall.*", "1.L|1.R|2.L|2.R", Reading::TrueStereo),
        ("Hall_*.wav", "1l|1r|2l|2r", Reading::TrueStereo),
        ("Hall_*.wav", "1|2|3|4", Reading::TrueStereo),
        ("Hall *.wav", "ch01|ch02|ch03|ch04", Reading::TrueStereo),
        ("Hall_*.wav", "W|X|Y|Z", Reading::Fuma),
        ("Hall-*.wav", "w|x|y", Reading::Fuma),
        ("Hall AmbiX_*.wav", "W|Y|Z|X", Reading::Ambix),
        ("Hall AmbiX *.wav", "0|1|2|3|4|5|6|7|8", Reading::Ambix),
        ("Hall.*.wav", "L|R|Ls|Rs", of(Bus::Quad)),
        ("Hall *.wav", "FL|FR|RL|RR", of(Bus::Quad)),
        ("Hall *.wav", "Left|Right|Center|Left Surround|Right Surround", of(Bus::Surround50)),
        ("Hall.*.wav", "L|R|C|LFE|Ls|Rs", of(Bus::Surround51)),
        ("Hall.*.wav", "L|R|C|LFE|Lsr|Rsr|Lss|Rss", of(Bus::Surround71)),
        ("Hall.*.wav", "L|R|C|LFE|Lrs|Rrs|Ls|Rs", of(Bus::Surround71)),
        ("Hall.*.wav", "L|R|C|LFE|Ls|Rs|Sl|Sr|Tfl|Tfr|Trl|Trr", of(Bus::Surround714)),
    ] {
        let (folder, channels) = (Folder::new(), decaying_noise(1, tags.split('|').count(), 100));
        for path in folder.write_set(pattern, tags, &channels) {
            let loaded = load(&path).unwrap();
            assert_eq!(reading(&loaded), truth, "{path:?}");
            assert!(loaded.response.channels == channels, "{path:?}");
            assert_eq!(loaded.response.other_files().count(), channels.len() - 1);
            assert_eq!(reading(&open(&path, &Choice::Alone.into()).unwrap()), Reading::Parallel(1));
        }
    }
}

#[test]
fn a_set_may_have_files_that_are_short_or_silent_and_numbered_b_format_is_known() {
    let folder = Folder::new();
    let channels = [vec![1.0], vec![0.0, 0.5], vec![0.0], vec![0.0, 0.0, 0.25]];
    let loaded = load(&folder.write_set("a *.wav", "LL|LR|RL|RR", &channels)[0]).unwrap();
    assert_eq!(loaded.response.channels, overhall_testing::resized(&channels, 3));

    let fuma = field(1, &Reading::Fuma, 1.0 / SQRT_2, (20.0, 0.0));
    let loaded = load(&folder.write_set("b_*.wav", "1|2|3|4", &fuma)[2]).unwrap();
    assert_eq!(reading(&loaded), Reading::Fuma);
}

#[test]
fn numbered_responses_of_their_own_stay_apart() {
    let noise = decaying_noise(1, 6, 100);
    let decays = |frames: [usize; 4]| {
        let each = frames.map(|frames| decaying_noise(frames as u64, 1, frames).remove(0));
        overhall_testing::resized(&each, 40_000)
    };
    let cabinet = |taps: &Vec<f32>| taps.windows(12).map(|it| it.iter().sum()).collect();
    let cabinets: Channels = decaying_noise(2, 4, 1000).iter().map(cabinet).collect();
    let ragged: Channels = (1..5).map(|length| vec![0.5; length]).collect();
    for (pattern, tags, channels, truth, is_noted) in [
        ("Hall *.wav", "1|2|3|4", &noise, 1, false),
        ("Hall_*.wav", "1|2|3|4|5", &noise, 1, false),
        ("Hall_*.wav", "1|2|3", &noise, 1, false),
        ("Hall take_*.wav", "1|2|3|4", &noise, 1, false),
        ("Cab_*.wav", "1|2|3|4", &cabinets, 1, true),
        ("Plate_*.wav", "1|2|3|4", &decays([10_000, 20_000, 30_000, 40_000]), 1, true),
        ("Hall_*.wav", "1|2|3|4", &ragged, 1, true),
        ("Hall *.wav", "1 L|1 R|2 L|2 R|3 L|3 R", &noise, 2, true),
        ("Hall *.wav", "1 L|1 R|2 L|2 R", &decays([10_000, 10_001, 39_999, 40_000]), 2, true),
        ("Hall.*.wav", "L|R|C", &noise, 2, true),
    ] {
        let folder = Folder::new();
        let loaded = load(&folder.write_set(pattern, tags, channels)[0]).unwrap();
        let outcome = (reading(&loaded), !loaded.notes.is_empty());
        assert_eq!(outcome, (Reading::Parallel(truth), is_noted), "{pattern} {tags}");
    }
}

#[test]
fn a_choice_joins_numbered_files_of_its_count() {
    let (folder, noise) = (Folder::new(), decaying_noise(1, 6, 100));
    let path = &folder.write_set("Hall *.wav", "1|2|3|4|5|6", &noise)[3];
    let response = open(path, &Choice::Bus(Bus::Surround51).into()).unwrap().response;
    assert!(response.channels == noise);
    assert!(matches!(response.reading, Some(Reading::Speakers(it)) if it[3] == Speaker::Lfe));
}

#[test]
fn a_set_that_lacks_a_file_or_has_an_odd_one_is_a_warning() {
    let (folder, noise) = (Folder::new(), decaying_noise(1, 4, 100));
    let path = &folder.write_set("a *.wav", "LL|LR|RR", &noise)[0];
    assert!(load(path).unwrap().warnings[0].contains("no RL file"));
    folder.write("a RL.wav", &noise[..2]);
    let loaded = load(path).unwrap();
    assert!(loaded.warnings[0].starts_with("a RL.wav: differs"), "{:?}", loaded.warnings);
    assert!(loaded.response.channels == noise[..1]);
}

#[test]
fn stereo_files_that_only_look_like_a_pair_stay_apart() {
    let noise = decaying_noise(1, 2, 100);
    let through = |gains: [f32; 2], taps: &[f32]| {
        gains.map(|gain| taps.iter().map(|tap| tap * gain).collect::<Vec<_>>())
    };
    for (left, right, second, reason) in [
        ([-1.0, 1.0], [1.0, -1.0], 0, "cancel"),
        ([-0.9, 1.0], [1.0, 0.0], 0, "cancel"),
        ([0.0, 1.0], [1.0, 0.0], 0, "swap"),
        ([1.0, 1.0], [1.0, 1.0], 1, "mono"),
    ] {
        let folder = Folder::new();
        let left = folder.write("Fx Left.wav", &through(left, &noise[0]));
        let right = folder.write("Fx Right.wav", &through(right, &noise[second]));
        for loaded in [left, right].map(|path| load(&path).unwrap()) {
            assert_eq!(reading(&loaded), Reading::Parallel(2));
            assert!(loaded.notes[0].text.contains(reason), "{:?}", loaded.notes);
        }
    }
}

#[test]
fn a_slot_can_be_taken_for_whatever_fits_it() {
    let response = Response::new("x", 48_000.0, decaying_noise(1, 4, 10));
    let chosen =
        |choice| super::with_choice(&response, choice).unwrap().read(Layout::Auto).0.to_string();
    let readings: Vec<_> = Choice::fitting(4).into_iter().map(chosen).collect();
    let b_format = ["B-format (FuMa)", "B-format (AmbiX)"];
    assert_eq!(
        readings,
        ["4-channel parallel", "true stereo", b_format[0], b_format[1], "quad surround"]
    );
    let refusal = super::with_choice(&response, Choice::Hesuvi).unwrap_err().to_string();
    assert_eq!(refusal, "x: headphones (HeSuVi) needs 7 or 14 channels, and it has 4");
    // Saved by name, it would lose the choice.
    assert_eq!(super::with_choice(&built_in("studio").unwrap(), Choice::Fuma).unwrap().space, None);
}
