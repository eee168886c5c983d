use std::sync::Arc;

use overhall_files::load;
use overhall_reverb::Sound;
use overhall_reverb::bus::Speaker;
use overhall_reverb::response::{Partner, Reading, Response, Slots};
use overhall_reverb::settings::{Layout, Setting, Settings};
use serde_json::Value;

use super::*;
use crate::document::checksum;
use crate::state::Encoder;

fn encode(settings: Settings, slots: Slots, purpose: Purpose) -> Value {
    let (mut encoder, state) = (Encoder::default(), Sound { slots, settings }.into());
    serde_json::from_slice(&encoder.encode(&state, purpose).unwrap().pieces().concat()).unwrap()
}

fn saved(slots: Slots) -> Value {
    encode(Settings::default(), slots, Purpose::Project)
}

fn decode(state: &Value) -> Result<Sound, StateError> {
    State::decode(state.to_string().as_bytes()).map(|state| state.sound)
}

fn field<'a>(state: &'a Value, name: &str) -> &'a str {
    state["fields"][name].as_str().unwrap()
}

/// With a checksum to match.
fn redescribed(state: &Value, truth: &str, lie: &str) -> Value {
    let (responses, mut lying) = (field(state, "responses").replacen(truth, lie, 1), state.clone());
    lying["fields"]["checksum"] = checksum(&responses, field(state, "samples")).into();
    lying["fields"]["responses"] = responses.into();
    lying
}

fn bits(channels: &[Vec<f32>]) -> Vec<Vec<u32>> {
    channels.iter().map(|channel| channel.iter().map(|x| x.to_bits()).collect()).collect()
}

fn two_slots() -> Slots {
    let mut a = Response::new("a \"L\" 🎻", 22254.545454545456, vec![vec![0.1, -0.0, 1e-40, 7.5]]);
    a.path_hint = Some(r"C:\IRs\a L.wav".into());
    a.partner = Some(Partner { name: "R".into(), is_left: false, channels: vec![vec![-1.0]] });
    let b = Response { rate: None, ..Response::new("b", 0.0, vec![vec![0.5, 0.25]; 2]) };
    Slots { a: Arc::new(a), b: Some(Arc::new(b)) }
}

#[test]
fn both_slots_and_a_partner_come_back_whole() {
    let settings = Settings::default().with(Setting::Wet, -6.0206).with(Setting::Reverse, 1.0);
    let slots = two_slots();
    let Sound { settings: restored_settings, slots: restored } =
        decode(&encode(settings, slots.clone(), Purpose::Project)).unwrap();
    assert_eq!(restored_settings, settings);
    assert_eq!((&restored.a, &restored.b), (&slots.a, &slots.b));
    assert_eq!(bits(&restored.a.channels), bits(&slots.a.channels));
}

/// Each channel is its own number.
fn read_as(reading: Option<Reading>, channels: usize) -> Response {
    let channels = (1..=channels).map(|number| vec![number as f32, 0.5]).collect();
    Response { reading, ..Response::new("x", 48_000.0, channels) }
}

fn full_matrix(inputs: usize, outputs: usize) -> Reading {
    let cells = (0..inputs * outputs).map(|cell| (cell % inputs, cell / inputs)).collect();
    Reading::Matrix { inputs, outputs, cells }
}

#[test]
fn every_reading_comes_back() {
    use overhall_reverb::response::{Role, Source};
    let (source, role) = (Source::Raw, Role::DescribedRoom);
    for (reading, channels) in [
        (Reading::Parallel(4), 4),
        (Reading::TrueStereo, 4),
        (Reading::Fuma, 3),
        (Reading::Ambix, 16),
        (Reading::Speakers(Speaker::ALL.to_vec()), Speaker::ALL.len()),
        (Reading::N3d, 9),
        (Reading::Filters(vec![Speaker::Lfe, Speaker::Left]), 2),
        (
            Reading::Sources { sources: vec![Speaker::Left], speakers: Speaker::ALL[..3].to_vec() },
            3,
        ),
        (Reading::Hesuvi, 7),
        (Reading::Impulcifer, 16),
        (Reading::LeftEar(Speaker::ALL[..6].to_vec()), 6),
        (Reading::AmbisonicEars, 9),
        (Reading::Ears(vec![Speaker::Right, Speaker::Left]), 4),
        (Reading::Matrix { inputs: 3, outputs: 5, cells: vec![(2, 4), (0, 1)] }, 2),
        (full_matrix(64, 64), 4096),
    ] {
        let response = Response {
            joined: vec!["y.wav".into()],
            source,
            role,
            ..read_as(Some(reading), channels)
        };
        let back = decode(&saved(response.clone().into())).unwrap().slots.a;
        assert!(*back == response, "{:?}", response.reading);
    }
}

#[test]
fn a_reading_that_lies_is_refused() {
    let matrix = saved(read_as(Some(full_matrix(2, 2)), 4).into());
    let ears = saved(read_as(Some(Reading::Ears(vec![Speaker::Left, Speaker::Right])), 4).into());
    for (good, truth, lie) in [
        (&matrix, "\"inputs\":2", "\"inputs\":1"),
        (&matrix, "\"outputs\":2", "\"outputs\":65"),
        (&matrix, "[1,1]", "[0,0]"),
        (&matrix, ",[1,1]", ""),
        (&matrix, "matrix", "tensor"),
        (&ears, "\"R\"", "\"L\""),
        (&ears, "\"R\"", "\"Q\""),
        (&ears, "ears", "speakers"),
    ] {
        let refused = decode(&redescribed(good, truth, lie));
        assert!(matches!(refused, Err(StateError::Damaged(_))), "{lie}");
    }
    let too_wide = decode(&saved(read_as(None, 65).into())).unwrap_err();
    assert!(too_wide.to_string().contains("65 channels"), "{too_wide}");
}

/// A fresh load would take these for B-format and for headphones, by their names.
#[test]
fn format_1_keeps_the_reading_that_it_had() {
    for (name, channels, is_marked, truth) in [
        ("hall FuMa.wav", 4, false, Reading::TrueStereo),
        ("hesuvi.wav", 14, false, Reading::Parallel(14)),
        ("hall.amb", 4, true, Reading::Fuma),
        ("hall.amb", 2, true, Reading::Parallel(2)),
    ] {
        let state = saved(Response { name: name.into(), ..read_as(None, channels) }.into());
        let mut state = redescribed(&state, "false", &is_marked.to_string());
        state["fields"]["format"] = "1".into();
        let Sound { slots, settings } = decode(&state).unwrap();
        let again = decode(&encode(settings, slots.clone(), Purpose::Project)).unwrap();
        for slots in [slots, again.slots] {
            assert_eq!(slots.a.read(Layout::Auto).0, truth);
        }
        assert!(again.settings.legacy.warped_high_cut);
    }
}

/// Each path of A has a peak gain of 1 or less, and so has B, whose single path is stereo's two.
#[test]
fn an_old_peak_of_each_path_keeps_its_level_and_its_balance() {
    use overhall_reverb::shape::{Format, shape};
    let a = Response::new("a", 48e3, [1.0, 0.5, -0.5, 0.25].map(|it| vec![it, 0.0]).into());
    let b = Response::new("b", 48e3, vec![vec![0.0, 0.5]]);
    let slots = Slots { a: a.into(), b: Some(b.into()) };
    for (format, words, blend, truth) in [
        ("1", "", 0.0, [1.0, 0.0]),
        ("1", "", 40.0, [0.6, 0.4]),
        ("2", "resampled-apart peak-of-each-path", 40.0, [0.6, 0.4]),
        ("2", "resampled-apart", 0.0, [1.0 / 1.5, 0.0]),
    ] {
        let settings =
            Settings::default().with(Setting::Normalize, 2.0).with(Setting::Blend, blend);
        let mut state = encode(settings, slots.clone(), Purpose::Project);
        (state["fields"]["format"], state["fields"]["legacy"]) = (format.into(), words.into());
        let migrated = decode(&state).unwrap();
        let again = encode(migrated.settings, migrated.slots, Purpose::Project);
        let Sound { slots, settings } = decode(&again).unwrap();
        let taps = &shape(&slots, &settings, Format::plain(48e3, 2, 2)).unwrap().paths[0].taps;
        let wet = 10_f32.powf(settings.get(Setting::Wet) / 20.0);
        assert!(
            taps.iter().zip(truth).all(|(tap, truth)| (tap * wet - truth).abs() < 1e-5),
            "{state}"
        );
    }
}

#[test]
fn an_old_reversed_and_aligned_sound_keeps_its_timing() {
    let settings = Settings::default().with(Setting::Reverse, 1.0).with(Setting::Align, 1.0);
    let mut state = encode(settings, read_as(None, 1).into(), Purpose::Project);
    assert!(!decode(&state).unwrap().settings.legacy.dry_before_swell);
    state["fields"]["format"] = "2".into();
    let Sound { slots, settings } = decode(&state).unwrap();
    let again = decode(&encode(settings, slots, Purpose::Project)).unwrap();
    assert!(again.settings.legacy.dry_before_swell);
}

#[test]
fn samples_take_the_width_that_they_need_and_keep_every_bit() {
    for (edge, width) in [
        (-1.0, 2),
        (32767.0 / 32768.0, 2),
        (1.0 / 65536.0, 3),
        (-1.0 / 8_388_608.0, 3),
        (1.0 / 16_777_216.0, 4),
        (1.0, 4),
        (-0.0, 4),
    ] {
        let channels = vec![vec![0.5, edge, -0.25]];
        let state = saved(Response::new("x", 48000.0, channels.clone()).into());
        assert_eq!(field(&state, "samples").len(), 4 * width, "{edge}");
        assert_eq!(bits(&decode(&state).unwrap().slots.a.channels), bits(&channels));
    }
}

#[test]
fn a_description_that_lies_is_refused_even_with_a_good_checksum() {
    let good = saved(two_slots());
    for (truth, lie) in [
        ("\"frames\":4", "\"frames\":0"),
        ("\"frames\":4", "\"frames\":3"),
        ("\"frames\":4", "\"frames\":4000000000000"),
        ("\"frames\":4", "\"frames\":18446744073709551615"),
        ("\"channels\":2", "\"channels\":0"),
        ("\"channels\":2", "\"channels\":18446744073709551615"),
        ("22254.545454545456", "NaN"),
        ("22254.545454545456", "0"),
        ("f32", "f64"),
    ] {
        assert!(
            matches!(decode(&redescribed(&good, truth, lie)), Err(StateError::Damaged(_))),
            "{lie}"
        );
    }
}

#[test]
fn a_missing_parameter_has_its_default_and_an_unknown_one_is_ignored() {
    let settings = Settings::default().with(Setting::Mix, 80.0).with(Setting::Size, 60.0);
    let mut state = encode(settings, two_slots(), Purpose::Project);
    let params = state["params"].as_object_mut().unwrap();
    params.retain(|id, _| id == "mix");
    params.insert("shimmer".into(), serde_json::json!({"f32": 3.0}));
    assert_eq!(decode(&state).unwrap().settings, Settings::default().with(Setting::Mix, 80.0));
}

#[test]
fn a_later_format_is_named_whatever_else_it_holds() {
    let state = serde_json::json!({"params": [1], "fields": {"format": "7", "samples": {}}});
    assert!(matches!(decode(&state), Err(StateError::Future(7))));
}

#[test]
fn a_preset_holds_no_path() {
    let holds_path =
        |purpose| encode(Settings::default(), two_slots(), purpose).to_string().contains("IRs");
    assert_eq!([Purpose::Project, Purpose::Preset].map(holds_path), [true, false]);

    let set = Response { joined: vec!["/IRs/b.wav".into()], ..read_as(None, 2) };
    let state = encode(Settings::default(), set.into(), Purpose::Preset);
    assert_eq!(decode(&state).unwrap().slots.a.joined, [std::path::Path::new("b.wav")]);
}

#[test]
fn a_built_in_space_is_saved_by_name_and_a_file_of_that_name_is_not() {
    let cabinet = load::built_in("cabinet").unwrap();
    let state = saved(cabinet.clone().into());
    assert_eq!(field(&state, "samples"), "");
    assert!(Arc::ptr_eq(&decode(&state).unwrap().slots.a, &cabinet));
    let unknown = decode(&redescribed(&state, "cabinet", "cave"));
    assert!(matches!(unknown, Err(StateError::UnknownSpace(name)) if name == "cave"));

    for (gain, space) in [(1.0, Some("cabinet")), (0.5, None)] {
        let taps = cabinet.channels[0].iter().map(|tap| tap * gain).collect();
        let mut state = saved(Response::new("cabinet", 48_000.0, vec![taps]).into());
        state["fields"]["format"] = "1".into();
        assert_eq!(decode(&state).unwrap().slots.a.space, space);
    }
}

#[test]
fn every_factory_preset_is_recognised_as_itself_alone() {
    for preset in factory::PRESETS {
        let Sound { slots, settings } = preset.build().unwrap();
        let matching: Vec<_> =
            factory::PRESETS.iter().filter(|it| it.is(&settings, &slots)).collect();
        assert_eq!(matching, [preset]);
    }
}

#[test]
fn both_kinds_read_back_and_no_damage_changes_the_response() {
    let folder = tempfile::tempdir().unwrap();
    let response = Response::new("taps", 44100.0, vec![vec![0.1, 0.2, -0.3]]);
    let settings = Settings::default().with(Setting::Size, 123.456);
    let preset = Sound { settings, slots: response.into() };
    for name in ["a.overhall", "a.VSTPRESET"] {
        let path = folder.path().join(name);
        write(&path, &preset).unwrap();
        let back = read(&path).unwrap();
        assert_eq!((back.settings, &back.slots.a), (settings, &preset.slots.a));

        let good = std::fs::read(&path).unwrap();
        for at in 0..good.len() {
            std::fs::write(&path, &good[..at]).unwrap();
            assert!(read(&path).unwrap_err().to_string().contains(name), "cut at {at}");
            let mut flipped = good.clone();
            flipped[at] ^= 1 << (at % 8);
            std::fs::write(&path, flipped).unwrap();
            assert!(read(&path).ok().is_none_or(|read| read.slots.a == preset.slots.a));
        }
    }
    assert!(write(&folder.path().join("a.wav"), &preset).is_err());
}
