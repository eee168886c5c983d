//! Which files make one response.

use super::*;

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
fn a_letter_of_b_format_may_be_glued_to_the_rest_of_the_name() {
    let fuma = field(1, &Reading::Fuma, 1.0 / SQRT_2, (20.0, 0.0));
    for pattern in ["hall_*x01y02.wav", "*x00y10.wav", "s1r2*.wav"] {
        let folder = Folder::new();
        for path in folder.write_set(pattern, "W|X|Y|Z", &fuma) {
            let response = load(&path).unwrap().response;
            assert!(
                response.reading == Some(Reading::Fuma) && response.channels == fuma,
                "{path:?}"
            );
        }
    }
}

#[test]
fn two_stereo_filters_stay_two_but_a_crossfeed_is_one() {
    let folder = Folder::new();
    let equal = clicks(&[(8, 0.5), (8, 0.4), (9, 0.3), (9, 0.4)]);
    let loaded = load(&folder.write_set("a_*.wav", "1_L|1_R|2_L|2_R", &equal)[0]).unwrap();
    assert_eq!(heard(&loaded, [Bus::Stereo; 2], 0), "0.50@8|");
    let crossfeed = clicks(&[(8, 0.8), (20, 0.2), (20, 0.2), (8, 0.8)]);
    let loaded = load(&folder.write_set("b_*.wav", "1_L|1_R|2_L|2_R", &crossfeed)[0]).unwrap();
    assert_eq!(heard(&loaded, [Bus::Stereo; 2], 0), "0.80@8|0.20@20");
}

#[test]
fn the_places_of_a_microphone_are_no_pair() {
    let cabinet = |taps: &Vec<f32>| taps.windows(12).map(|it| it.iter().sum()).collect();
    let cabinets: Channels = decaying_noise(2, 3, 1000).iter().map(cabinet).collect();
    let folder = Folder::new();
    for path in folder.write_set("sm57-*.wav", "left|center|right", &cabinets) {
        assert_eq!(reading(&load(&path).unwrap()), Reading::Parallel(1));
    }
    let pair = folder.write_set("sm58-*.wav", "left|right", &cabinets);
    assert_eq!(reading(&load(&pair[0]).unwrap()), Reading::Parallel(2));
}

#[test]
fn a_set_by_source_and_speaker_keeps_its_sources_apart() {
    let folder = Folder::new();
    let taps = clicks(&[
        (10, 0.8),
        (11, 0.2),
        (12, 0.1),
        (13, 0.1),
        (20, 0.2),
        (21, 0.8),
        (22, 0.1),
        (23, 0.3),
    ]);
    let tags = "left_fl|left_fr|left_sl|left_sr|right_fl|right_fr|right_sl|right_sr";
    for path in folder.write_set("hall_*.wav", tags, &taps) {
        let loaded = load(&path).unwrap();
        assert_eq!(heard(&loaded, [Bus::Stereo, Bus::Quad], 1), "0.20@20|0.80@21|0.10@22|0.30@23");
        assert_eq!(heard(&loaded, [Bus::Stereo; 2], 0), "0.80@10 0.07@12|0.20@11 0.07@13");
    }
}

#[test]
fn a_set_of_filters_has_one_for_the_lfe_and_is_not_folded_down() {
    let folder = Folder::new();
    for (bus, tags) in
        [(Bus::Surround51, "L|R|C|LFE|SL|SR"), (Bus::Surround71, "FL|FR|FC|SW|BL|BR|SL|SR")]
    {
        let taps = clicks(&Vec::from_iter((0..bus.channels()).map(|channel| (10 + channel, 0.5))));
        let set = folder.write_set(&format!("{}/*.wav", bus.channels()), tags, &taps).remove(0);
        for path in [set, folder.write("one.wav", &taps)] {
            let loaded = load(&path).unwrap();
            assert_eq!(heard(&loaded, [bus; 2], 3).trim_end_matches('|'), "|||0.50@13");
            assert!(!shaped(&loaded.response, RATE.into(), bus, bus).passes_lfe);
            assert_eq!(heard(&loaded, [Bus::Stereo; 2], 1), "|0.50@11");
        }
    }
}
