//! Direct, Early, Late, Split and Trim.

use std::sync::Arc;

use overhall_testing::{mono_noise, residue_db};

use super::*;

const MS: usize = 48;

/// Noise, a direct sound that rings ahead at `at`, a reflection 7 ms later, and a tail.
fn recording(seed: u64, at: usize, reflection: f32, noise: f32) -> Vec<f32> {
    let mut taps: Vec<_> = mono_noise(seed + 9, 30_000).iter().map(|x| x * noise).collect();
    let tail = room(RATE, seed + 1, 0.5, 0.5).channels.pop().unwrap();
    taps[at + 9 * MS..].iter_mut().zip(tail).for_each(|(tap, x)| *tap += 0.15 * x);
    for (place, gain) in [(at, 1.0), (at + 7 * MS, reflection)] {
        for (frame, tap) in
            taps.iter_mut().enumerate().take(place + 96).skip(place.saturating_sub(96))
        {
            let angle = 0.8 * std::f32::consts::PI * (frame as f32 - place as f32 + 0.01);
            *tap += gain * angle.sin() / angle;
        }
    }
    taps
}

fn stereo_recording(at: usize, reflection: f32, noise: f32) -> Response {
    let channels =
        vec![recording(0, at, reflection, noise), recording(1, at + 4 * MS, reflection, noise)];
    Response::new("recording", RATE, channels)
}

#[test]
fn each_paths_direct_sound_goes_and_the_rest_stays() {
    for (at, reflection, noise) in
        [(0, 0.5, 0.0), (70 * MS, 0.5, 0.0), (30 * MS, 3.0, 0.002), (50 * MS, 0.5, 0.1)]
    {
        let response = stereo_recording(at, reflection, noise);
        let [whole, without] =
            [0.0, -60.0].map(|db| shaped(&response, RATE, &[(Direct, db), (Normalize, 1.0)]));
        for (path, at) in [at, at + 4 * MS].into_iter().enumerate() {
            let (whole, without) = (&whole.paths[path].taps, &without.paths[path].taps);
            assert_eq!(energy(&without[..at + 2 * MS]), 0.0, "{at}, path {path}");
            assert!(without[at + 13 * MS / 2..] == whole[at + 13 * MS / 2..], "{at}, path {path}");
        }
    }
}

#[test]
fn the_three_parts_add_up_to_the_whole_and_split_counts_from_the_first_arrival() {
    let a = Arc::new(stereo_recording(30 * MS, 0.5, 0.002));
    let b = Arc::new(Response { rate: Some(44_100.0), ..stereo_recording(10 * MS, 2.0, 0.0) });
    for (b, others) in [
        (None, vec![(Split, 50.0)]),
        (Some(b), vec![(Blend, 40.0), (Decay, 70.0), (Normalize, 1.0), (Trim, 1.0)]),
    ] {
        let slots = Slots { a: a.clone(), b };
        let with = |[direct, early, late]: [f32; 3]| {
            let parts = [(Direct, direct), (Early, early), (Late, late)];
            shape(&slots, &settings(&[&others[..], &parts].concat()), stereo(RATE))
                .unwrap()
                .paths
                .remove(0)
                .taps
        };
        let whole = with([0.0; 3]);
        let parts = [[0.0, -60.0, -60.0], [-60.0, 0.0, -60.0], [-60.0, -60.0, 0.0]].map(with);
        let tap = |frame| parts.iter().filter_map(|part| part.get(frame)).sum::<f32>();
        assert!(residue_db(&(0..whole.len()).map(tap).collect::<Vec<_>>(), &whole) < -100.0);
        if slots.b.is_none() {
            assert_eq!(energy(&parts[1][83 * MS..]) + energy(&parts[2][..77 * MS]), 0.0);
            assert!(parts[1][40 * MS..77 * MS] == whole[40 * MS..77 * MS]);
        }
    }
}

#[test]
fn in_series_and_aligned_the_parts_still_add_up() {
    let room = Arc::new(stereo_recording(30 * MS, 0.5, 0.0));
    let other = Arc::new(stereo_recording(12 * MS, 2.0, 0.002));
    let cabinet = Arc::new(space("cabinet"));
    for (a, b, how) in [
        (&cabinet, &room, (Combine, 2.0)),
        (&room, &cabinet, (Combine, 2.0)),
        (&room, &other, (Combine, 2.0)),
        (&room, &other, (Phase, 1.0)),
    ] {
        let slots = Slots { a: a.clone(), b: Some(b.clone()) };
        let with = |[direct, early, late]: [f32; 3]| {
            let changes = [how, (Blend, 50.0), (Direct, direct), (Early, early), (Late, late)];
            shape(&slots, &settings(&changes), stereo(RATE)).unwrap().paths.remove(0).taps
        };
        let whole = with([0.0; 3]);
        let parts = [[0.0, -60.0, -60.0], [-60.0, 0.0, -60.0], [-60.0, -60.0, 0.0]].map(with);
        let tap = |frame| parts.iter().filter_map(|part| part.get(frame)).sum::<f32>();
        assert!(
            residue_db(&(0..whole.len()).map(tap).collect::<Vec<_>>(), &whole) < -100.0,
            "{how:?}"
        );
        assert!(parts.iter().all(|part| energy(part) > 1e-3 * energy(&whole)), "{how:?}");
    }
}

#[test]
fn a_close_microphones_direct_sound_goes_too() {
    let tail = room(RATE, 1, 0.5, 0.5).channels.remove(0);
    let gain = (0.003 / energy(&tail)).sqrt() as f32;
    let taps = [vec![1.0], vec![0.0; 5 * MS], tail.iter().map(|tap| tap * gain).collect()].concat();
    let without = shaped(&mono(RATE, taps.clone()), RATE, &[(Direct, -60.0)]).paths.remove(0).taps;
    assert!(without[0] == 0.0 && without[1..] == taps[1..]);
}

#[test]
fn direct_leaves_alone_what_has_no_direct_sound_or_no_room() {
    let mut responses: Vec<_> = overhall_impulses::SPACES.iter().map(|it| space(it.name)).collect();
    responses.extend(
        ["hall", "plate", "room", "cabinet"].map(|it| Response { space: None, ..space(it) }),
    );
    responses.extend([room(RATE, 2, 1.0, 1.0), mono(RATE, vec![1.0])]);
    for response in responses {
        assert!(
            shaped(&response, RATE, &[(Direct, -60.0)]) == shaped(&response, RATE, &[]),
            "{}",
            response.name
        );
    }
}

#[test]
fn trim_moves_all_channels_alike() {
    for (at, size) in [(70 * MS, 100.0), (70 * MS, 200.0), (MS / 4, 100.0)] {
        let trimmed = shaped(&stereo_recording(at, 0.5, 0.002), RATE, &[(Trim, 1.0), (Size, size)]);
        let peak =
            |taps: &[f32]| (0..taps.len()).max_by(|&a, &b| taps[a].total_cmp(&taps[b])).unwrap();
        let [left, right] = [0, 1].map(|path| peak(&trimmed.paths[path].taps));
        assert!(left < 2 * MS, "{left}");
        assert_eq!(right - left, 4 * MS * size as usize / 100);
    }
}

pub fn advice_on(slots: &Slots, changes: &[(Setting, f32)]) -> Vec<Advice> {
    let settings = settings(changes);
    let shaped = shape(slots, &settings, stereo(RATE)).unwrap();
    Findings::of(&shaped, slots, &settings, &|| false).unwrap().unwrap().advice(&settings)
}

#[test]
fn a_direct_sound_beside_the_dry_signal_is_pointed_out_until_it_is_mended() {
    let slots = stereo_recording(70 * MS, 0.5, 0.0).into();
    let [advice @ Advice::DoubledDirect { level_db, delay_ms }] =
        advice_on(&slots, &[(Mix, 50.0)])[..]
    else {
        panic!("no advice");
    };
    assert_near(level_db, -20.0 * 0.8f64.log10(), 0.2, "the level");
    assert_near(delay_ms, 70.0, 0.1, "the delay");
    for changes in [&[(Mix, 100.0)], &[(Wet, -30.0)]] {
        assert!(!advice_on(&slots, changes).contains(&advice), "{changes:?}");
    }
    for changes in [advice.remedy(), &[(Reverse, 1.0)]] {
        assert_eq!(advice_on(&slots, changes), [], "{changes:?}");
    }
    assert_eq!(advice_on(&space("hall").into(), &[(Mix, 50.0)]), []);
    assert_eq!(advice_on(&space("cabinet").into(), &[]), [Advice::NotAllWet]);
}

#[test]
fn a_gap_is_pointed_out_at_any_mix_until_it_is_closed() {
    let late = |ms: usize| -> Slots {
        mono(RATE, [vec![0.0; ms * MS], room(RATE, 1, 0.4, 0.4).channels.remove(0)].concat()).into()
    };
    for mix in [1.0, 30.0, 100.0] {
        let [advice @ Advice::LateArrival { delay_ms }] = advice_on(&late(36), &[(Mix, mix)])[..]
        else {
            panic!("no advice at Mix {mix}");
        };
        assert_near(delay_ms, 36.0, 1.0, mix);
        for changes in
            [advice.remedy(), &[(Start, 30.0)], &[(Align, 1.0)], &[(Setting::Phase, 2.0)]]
        {
            assert_eq!(advice_on(&late(36), changes), [], "{changes:?}");
        }
    }
    assert_eq!(advice_on(&late(5), &[(Predelay, 80.0)]), []);
    for space in overhall_impulses::SPACES {
        assert_eq!(
            advice_on(&super::space(space.name).into(), &[(Mix, 100.0)]),
            [],
            "{}",
            space.name
        );
    }
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_rooms_that_come_late_are_pointed_out() {
    let late = |response: Response| {
        let (name, rate) = (response.name.clone(), response.rate.unwrap());
        let onset_ms = overhall_reverb::analysis::onset(&response.channels) as f64 / rate * 1e3;
        let advice = advice_on(&response.into(), &[(Mix, 100.0)]);
        let is_late = advice.iter().any(|it| matches!(it, Advice::LateArrival { .. }));
        assert!(is_late == (onset_ms > 20.0), "{name}: {onset_ms} ms");
        is_late
    };
    assert!(real_in(&["rooms"]).into_iter().map(late).filter(|&it| it).count() >= 5);
}

/// The lists are model-labelled, from plots of each file's first 50 ms.
#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_recordings_lose_their_direct_sound_if_they_have_one() {
    let with = [
        "margaret",
        "minster",
        "pantheon",
        "living",
        "measurement",
        "master-bed",
        "warehouse",
        "spokane",
        "ostia",
        "ballroom",
        "giant",
        "atrium",
        "sykes",
        "lyons",
    ];
    let without = [
        "cab-",
        "emt",
        "cookie",
        "darth",
        "nacho",
        "modern uk",
        "vintage us",
        "gramophone",
        "sadie",
        "garage",
    ];
    for response in every_real() {
        let (name, rate) = (response.name.to_lowercase(), response.rate.unwrap());
        let is_in = |words: &[&str]| words.iter().any(|word| name.contains(word));
        let taps = |changes| shaped(&response, rate, changes).paths.remove(0).taps;
        let (whole, rest, trimmed) = (taps(&[]), taps(&[(Direct, -60.0)]), taps(&[(Trim, 1.0)]));
        let frames = |ms: f64| (ms * rate / 1e3) as usize;
        let onset = overhall_reverb::analysis::onset(&[&whole]);
        assert!(!is_in(&without) || rest == whole, "{name} was changed");
        if is_in(&with) {
            let direct = onset..onset + frames(2.5);
            assert!(db(energy(&rest[direct.clone()]) / energy(&whole[direct])) < -30.0, "{name}");
            assert!(rest[onset + frames(12.0)..] == whole[onset + frames(12.0)..], "{name}");
        }
        let all = shaped(&response, rate, &[(Trim, 1.0)]).paths;
        assert!(
            overhall_reverb::analysis::onset(&all.iter().map(|it| &it.taps).collect::<Vec<_>>())
                < frames(2.0),
            "{name}"
        );
        assert!(db(energy(&trimmed) / energy(&whole)) > -0.5, "{name} lost too much to Trim");
    }
}
