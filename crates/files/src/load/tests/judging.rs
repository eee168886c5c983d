//! What one file's channels are taken for.

use super::*;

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
        assert_eq!(reading(&loaded), Reading::TrueStereo, "case {case}");
        // Only in these does each source reach its own side first, or much louder.
        if case < 8 {
            assert_eq!(is_sure(&loaded), [0, 1, 5].contains(&case), "case {case}");
        }
    }
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_files_of_four_channels_are_taken_for_what_they_are() {
    let audio = overhall_testing::real_audio("");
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
        // With its W as loud as its X, this hall is also just what AmbiX is from the left.
        let is_open = path.to_string_lossy().contains("Jack Lyons");
        assert_eq!(is_sure(&loaded), !is_open, "{path:?}: {:?}", loaded.notes);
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
        ("ambience amb quad.wav", &noise(4), Reading::TrueStereo, false),
        ("b-format/hall.wav", &noise(4), Reading::TrueStereo, false),
        ("hall.wav", &second_order, Reading::Ambix, true),
        ("hall 3OA.wav", &noise(16), Reading::Ambix, false),
        ("hall.wav", &noise(16), Reading::Parallel(16), false),
        ("hall ambix.wav", &noise(2), Reading::Parallel(2), true),
        ("hall 5.1.wav", &noise(6), surround, true),
        ("hall 15.1.wav", &noise(6), Reading::Parallel(6), false),
        ("a.wav", &noise(14), Reading::Hesuvi, false),
        ("hrir.wav", &noise(14), Reading::Hesuvi, true),
        ("hall_ACN_N3D.wav", &ambix, Reading::N3d, true),
        ("hall_ACN_SN3D.wav", &ambix, Reading::Ambix, true),
        ("ears.wav", &noise(7), Reading::Parallel(7), false),
        ("HeSuVi ears.wav", &noise(7), Reading::Hesuvi, true),
    ] {
        let loaded = load(&folder.write(name, channels)).unwrap();
        let doubt = loaded.notes.iter().find(|note| !note.is_sure);
        assert_eq!((reading(&loaded), doubt.is_none()), (truth, is_sure), "{name}");
    }
}

#[test]
fn a_slot_can_be_taken_for_whatever_fits_it() {
    let response = Response::new("x", 48_000.0, decaying_noise(1, 4, 10));
    let chosen =
        |choice| super::with_choice(&response, choice).unwrap().read(Layout::Auto).0.to_string();
    let readings: Vec<_> = Choice::fitting(4).into_iter().map(chosen).collect();
    let b_format = ["B-format (FuMa)", "B-format (AmbiX)", "B-format (N3D)"];
    assert_eq!(
        readings,
        [
            "4-channel parallel",
            "true stereo",
            b_format[0],
            b_format[1],
            b_format[2],
            "headphones (ambisonic)",
            "quad surround",
            "3.1 surround"
        ]
    );
    let refusal = super::with_choice(&response, Choice::Hesuvi).unwrap_err().to_string();
    assert_eq!(refusal, "x: headphones (HeSuVi) needs 7 or 14 channels, and it has 4");
    // Saved by name, it would lose the choice.
    assert_eq!(super::with_choice(&built_in("studio").unwrap(), Choice::Fuma).unwrap().space, None);
}

#[test]
fn ambix_whose_tail_is_too_loud_in_x_is_not_surely_true_stereo() {
    let channels = room(1, [1.0, 0.6, 0.6, 0.78], [(200, 1.0), (200, 0.1), (200, 0.0), (200, 1.1)]);
    let loaded = load(&Folder::new().write("hall.wav", &channels)).unwrap();
    assert!(reading(&loaded) == Reading::Ambix || !is_sure(&loaded));
}

#[test]
fn a_reflection_from_the_floor_does_not_hide_b_format() {
    for (seed, (at, in_w, in_z)) in
        (1..).zip([(490, 0.0, 0.6), (490, 0.5, -0.6), (270, 0.1, -0.9), (260, 0.5, -0.8)])
    {
        let mut channels = field(seed, &Reading::Fuma, 1.0 / SQRT_2, (10.0, 0.0));
        channels[0][at] += in_w;
        channels[3][at] += in_z;
        let loaded = load(&Folder::new().write("hall.wav", &channels)).unwrap();
        assert_eq!(reading(&loaded), Reading::Fuma, "{at} {in_w} {in_z}");
    }
}

#[test]
fn n3d_is_brought_to_sn3d_and_is_asked_about_where_only_its_sound_says_so() {
    let folder = Folder::new();
    let mut n3d = field(1, &Reading::Ambix, 1.0, (0.0, 0.0));
    n3d[1..].iter_mut().flatten().for_each(|tap| *tap *= 3f32.sqrt());
    for name in ["hall_N3D.wav", "hall ACN.wav"] {
        let response = load(&folder.write(name, &n3d)).unwrap().response;
        let paths = shaped(&response, RATE.into(), Bus::Mono, Bus::Ambi1).paths;
        assert!((paths[3].taps[200] - n3d[3][200] / 3f32.sqrt()).abs() < 1e-6, "{name}");
        assert_eq!(paths[0].taps, n3d[0]);
    }
    let path = folder.write("hall.wav", &n3d);
    assert_eq!(load(&path).unwrap_err().doubt().unwrap().choices[0], Choice::N3d);
    assert_eq!(reading(&open(&path, &Choice::N3d.into()).unwrap()), Reading::N3d);
}

#[test]
fn each_order_for_headphones_gives_a_near_and_a_far_ear() {
    let [near, far, middle, none] = [(10, 0.8), (22, 0.2), (15, 0.5), (0, 0.0)];
    let [side, shade] = [(6, 0.9), (38, 0.1)];
    let one_ear = clicks(&[near, far, middle, middle, side, shade]);
    let pairs = [near, far, far, near, middle, middle, none, none];
    let impulcifer = clicks(&[pairs, [none; 8]].concat());
    let hesuvi = clicks(&[near, far, side, shade, side, shade, middle]);
    let whole = clicks(&[near, far, side, shade, side, shade, middle].repeat(2));
    let folder = Folder::new();
    for (name, channels) in [
        ("hrir-kemar.wav", &one_ear),
        ("a.wav", &impulcifer),
        ("a.wav", &hesuvi),
        ("a.wav", &whole),
    ] {
        let loaded = load(&folder.write(name, channels)).unwrap();
        let ears = [0, 1].map(|from| heard(&loaded, [Bus::Stereo; 2], from));
        assert_eq!(ears, ["0.80@10|0.20@22", "0.20@22|0.80@10"], "{}", channels.len());
        assert!(is_sure(&loaded));
    }
    // Unnamed, these may as well be a filter for each speaker.
    let doubt = load(&folder.write("a.wav", &one_ear)).unwrap_err().doubt().cloned().unwrap();
    assert_eq!(doubt.choices, [Choice::PulseAudio, Choice::Bus(Bus::Surround51)]);

    let harmonics = clicks(&[(10, 0.5), (11, 0.3), (12, 0.2), (13, 0.1)]);
    let loaded = load(&folder.write("sh_hrir_order_1.wav", &harmonics)).unwrap();
    let ears = [0, 1, 2, 3].map(|acn| heard(&loaded, [Bus::Ambi1, Bus::Stereo], acn));
    assert_eq!(ears, ["0.50@10|0.50@10", "0.30@11|-0.30@11", "0.20@12|0.20@12", "0.10@13|0.10@13"]);
}
