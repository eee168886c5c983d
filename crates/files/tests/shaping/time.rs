//! Decay Time, Length Time, Length Sync, Hold, and Reverse with Align.

use super::decay::t20_s;
use super::rooms::advice_on;
use super::*;

/// The worst error of T20 as a share, from a third of the room's own time to six times it.
fn decay_time_error(response: &Response, changes: &[(Setting, f32)]) -> f64 {
    let at = |time_s: f64| {
        let changes = [&[(Normalize, 1.0), (DecayTime, time_s as f32)], changes].concat();
        let format = Format::plain(response.rate.unwrap(), 1, 1);
        let shaped = shape(&response.clone().into(), &settings(&changes), format).unwrap();
        // ISO 3382 starts the clock here, with all of the direct sound.
        Shaped { delay: overhall_reverb::analysis::onset(&[&shaped.paths[0].taps]), ..shaped }
    };
    let own = overhall_reverb::analysis::Decay::new(&response.channels, response.rate.unwrap());
    let own_s = own.figures().t20_s.or(own.figures().edt_s).unwrap();
    let times = [1.0 / 3.0, 1.0, 6.0].map(|times| (times * own_s).clamp(0.1, 30.0));
    let errors = times.map(|time_s| t20_s(&at(time_s), None) / time_s - 1.0);
    errors.into_iter().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap()
}

/// A close microphone in a noisy room.
fn close_room() -> Response {
    let mut close = room(RATE, 1, 0.4, 1.0);
    let mut rng = fastrand::Rng::with_seed(3);
    close.channels[0].iter_mut().for_each(|tap| *tap += (rng.f32() - 0.5) * 3e-3);
    close.channels[0].splice(..0, [&[0.0; 2000][..], &[25.0], &[0.0; 200]].concat());
    close
}

#[test]
fn decay_time_is_the_t20_whatever_is_loaded_and_whatever_comes_before_length() {
    for response in [space("ambience"), space("plate"), close_room()] {
        assert_near(decay_time_error(&response, &[]), 0.0, 0.05, &response.name);
    }
    let others = [(Decay, 20.0), (Size, 160.0), (DecayLow, 180.0), (DecayHigh, 40.0)];
    for change in others.into_iter().chain([(Direct, -60.0), (Start, 60.0), (Attack, 50.0)]) {
        assert_near(decay_time_error(&close_room(), &[change]), 0.0, 0.1, change);
    }
    for combine in [0.0, 2.0] {
        let slots = Slots { a: space("room").into(), b: Some(room(RATE, 2, 1.5, 1.5).into()) };
        let settings = settings(&[(DecayTime, 1.0), (Blend, 50.0), (Combine, combine)]);
        assert_near(
            t20_s(&shape(&slots, &settings, stereo(RATE)).unwrap(), None),
            1.0,
            0.1,
            combine,
        );
    }
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_rooms_and_every_built_in_one_take_their_decay_time() {
    let mut errors: Vec<_> =
        every_room().iter().map(|it| (decay_time_error(it, &[]), it.name.clone())).collect();
    errors.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
    println!("the worst of {}: {:.3?}", errors.len(), &errors[..8]);
    // One is a dry click with a spring 27 dB under it, whose T20 leaps from 0.05 s to seconds.
    assert!(errors[0].1.starts_with("Spring Stereo") && errors[1].0.abs() < 0.1);
}

#[test]
fn a_tail_that_is_made_much_longer_does_not_repeat() {
    let taps = shaped(&room(RATE, 1, 0.2, 0.2), RATE, &[(DecayTime, 8.0)]).paths.remove(0).taps;
    let (bins, _) = spectrum(&taps[..1 << 16], RATE, 1 << 17);
    let mut powers: Vec<_> = bins.iter().map(|bin| bin.norm_sqr().into()).collect();
    let mut lags = vec![0.0; 1 << 17];
    f64::inverse(1 << 17).process(&mut powers, &mut lags).unwrap();
    assert!(lags[480..1 << 16].iter().all(|lag| lag.abs() < 0.05 * lags[0]));
}

#[test]
fn a_tail_far_under_its_direct_sound_takes_the_time_by_itself() {
    let mut faint = room(RATE, 1, 1.0, 1.5);
    faint.channels[0][0] = 600.0;
    let timed = [(Mix, 100.0), (Normalize, 1.0), (DecayTime, 2.0)];
    let tail = mono(RATE, shaped(&faint, RATE, &timed).paths[0].taps[960..].to_vec());
    assert_near(t20_s(&shaped(&tail, RATE, &[]), None), 2.0, 0.2, "the tail");
    assert!(matches!(advice_on(&faint.into(), &timed)[..], [Advice::DecayTime { .. }]));
}

#[test]
fn a_response_that_cannot_take_the_time_is_left_alone_and_that_is_said() {
    let (cabinet, timed) = (space("cabinet"), [(Mix, 100.0), (DecayTime, 2.0)]);
    assert!(shaped(&cabinet, RATE, &[timed[1], (Hold, 100.0)]) == shaped(&cabinet, RATE, &[]));
    assert_eq!(advice_on(&cabinet.into(), &timed), [Advice::DecayTime { got_s: None }]);
    let room = space("room").into();
    assert_eq!(advice_on(&room, &[timed[1], (LengthTime, 200.0), (Reverse, 1.0)]), []);
    let advice = advice_on(&room, &[timed[1], (Late, -60.0)]);
    assert!(matches!(advice[..], [Advice::DecayTime { .. }]), "{advice:?}");
}

fn sounding_ms(shaped: &Shaped) -> f64 {
    let last = |path: &Path| {
        let level = (energy(&path.taps) / path.taps.len() as f64).sqrt() as f32;
        path.taps.iter().rposition(|tap| tap.abs() > 1e-3 * level).unwrap()
    };
    shaped.paths.iter().map(last).max().unwrap() as f64 / shaped.format.rate * 1e3
}

#[test]
fn length_time_cuts_when_it_is_asked_to() {
    let [a, b] =
        [room(44_100.0, 2, 2.0, 1.0), room(96_000.0, 1, 3.0, 1.0)].map(std::sync::Arc::new);
    let slots = Slots { a, b: Some(b) };
    let cases: [&[(Setting, f32)]; 8] = [
        &[(Length, 5.0)],
        &[(Size, 200.0), (Decay, 50.0)],
        &[(Size, 50.0), (Start, 100.0)],
        &[(DecayTime, 4.0), (Hold, 60.0)],
        &[(Blend, 50.0), (DelayB, 20.0)],
        &[(Blend, 50.0), (Combine, 1.0)],
        &[(Combine, 2.0), (SeriesMix, 50.0)],
        &[(Size, 190.0), (Align, 1.0)],
    ];
    for (changes, ms) in cases.into_iter().zip([250.0, 30.0].into_iter().cycle()) {
        let shaped = shape(&slots, &settings(changes).with(LengthTime, ms), stereo(RATE)).unwrap();
        assert_near(sounding_ms(&shaped), ms.into(), 3.0, changes);
    }
}

#[test]
fn length_sync_is_its_note_while_there_is_a_tempo() {
    let Kind::Choice(names) = LengthSync.spec().kind else { panic!() };
    for (index, name) in names.iter().enumerate().skip(1) {
        let (over, under) = name.trim_end_matches(['t', 'd']).split_once('/').unwrap();
        let beats = 4.0 * over.parse::<f64>().unwrap() / under.parse::<f64>().unwrap();
        let beats = beats
            * [('t', 2.0 / 3.0), ('d', 1.5)]
                .iter()
                .find(|it| name.ends_with(it.0))
                .map_or(1.0, |it| it.1);
        let synced = settings(&[(LengthTime, 77.0), (LengthSync, index as f32)]);
        assert_near(
            synced.at_tempo(Some(93.0)).get(LengthTime).into(),
            beats * 6e4 / 93.0,
            0.5,
            name,
        );
        assert_eq!(synced.at_tempo(None).get(LengthTime), 77.0);
    }
}

/// From the loudest to the faintest 20 ms, between the first sound and the cut.
fn gate_range_db(response: &Response, ms: f32, hold: f32) -> f64 {
    let rate = response.rate.unwrap();
    let shaped =
        shaped(response, rate, &[(Normalize, 1.0), (Trim, 1.0), (LengthTime, ms), (Hold, hold)]);
    assert_near(shaped.frames as f64 / rate * 1e3, ms.into(), 0.1, &response.name);
    let paths: Vec<_> = shaped.paths.iter().map(|path| &path.taps).collect();
    let (window, onset) = ((0.02 * rate) as usize, overhall_reverb::analysis::onset(&paths));
    let level = |at: usize| db(paths.iter().map(|taps| energy(&taps[at..at + window])).sum());
    let levels = (onset..shaped.frames - window).step_by(window / 4).map(level);
    levels.clone().fold(f64::MIN, f64::max) - levels.fold(f64::MAX, f64::min)
}

#[test]
fn hold_keeps_the_level_up_to_the_cut_even_beyond_the_file() {
    for response in [space("ambience"), space("hall"), space("spring"), close_room()] {
        for ms in [300.0, 1500.0] {
            assert_near(gate_range_db(&response, ms, 100.0), 0.0, 4.0, (&response.name, ms));
        }
    }
    // It falls by 29 dB in this time.
    let room = room(RATE, 2, 1.0, 1.0);
    assert_near(gate_range_db(&room, 500.0, 50.0), 15.5, 2.5, "half of it");
    let [plain, held] = [0.0, 100.0].map(|hold| {
        spectrum(&shaped(&room, RATE, &[(Length, 50.0), (Hold, hold)]).paths[0].taps, RATE, 0)
    });
    for hz in [250.0, 1000.0, 8000.0] {
        assert_near(db(band_power(&held, hz, 1.0) / band_power(&plain, hz, 1.0)), 0.0, 2.5, hz);
    }
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_rooms_and_every_built_in_one_make_a_level_gate() {
    let mut ranges: Vec<_> =
        every_room().iter().map(|it| (gate_range_db(it, 500.0, 100.0), it.name.clone())).collect();
    ranges.sort_by(|a, b| b.0.total_cmp(&a.0));
    println!("the worst of {}: {:.1?}", ranges.len(), &ranges[..8]);
    assert!(ranges[0].0 < 4.0);
}

#[test]
fn with_reverse_and_align_the_swell_ends_on_the_dry_signal() {
    let swell = [(Reverse, 1.0), (Align, 1.0)];
    // Its direct sound is its frame 2000.
    let alone = shaped(&close_room(), RATE, &swell);
    assert_eq!((alone.delay, alone.paths[0].taps[alone.delay]), (alone.frames - 2001, 25.0));
    // A room that is shorter than the note still takes all of it, and so do both of a pair.
    let slots =
        Slots { a: room(RATE, 1, 0.1, 0.1).into(), b: Some(room(RATE, 1, 2.0, 1.0).into()) };
    for (blend, ms, frames) in [(0.0, 500.0, 24_000), (10.0, 0.0, 48_000)] {
        let settings = settings(&swell).with(Blend, blend).with(LengthTime, ms);
        let Shaped { delay, paths, .. } = shape(&slots, &settings, stereo(RATE)).unwrap();
        assert_near(delay as f64, frames.into(), 48.0, blend);
        assert!(energy(&paths[0].taps[delay - 2400..]) > 0.5 * energy(&paths[0].taps));
    }
}
