use super::*;

fn taps(response: &Response, changes: &[(Setting, f32)]) -> Vec<f32> {
    shaped(response, RATE, changes).paths.remove(0).taps
}

#[test]
fn start_cuts_exactly_but_never_everything() {
    let response = room(RATE, 1, 1.0, 1.0);
    let original = &response.channels[0];
    assert!(taps(&response, &[(Start, 250.0)]) == original[12_000..]);
    assert!(taps(&response, &[(Start, 2000.0)]) == original[45_600..]);
}

#[test]
fn attack_rises_in_a_line_for_its_time() {
    let faded = taps(&mono(RATE, vec![1.0; 9600]), &[(Attack, 100.0)]);
    assert_eq!([faded[1199], faded[2399]], [0.25, 0.5]);
    assert!(faded[4798] < 1.0 && faded[4799..].iter().all(|&tap| tap == 1.0));
}

#[test]
fn length_keeps_its_share_and_fades_out() {
    let steady = mono(RATE, vec![1.0; 48_000]);
    let cut = taps(&steady, &[(Length, 25.0)]);
    assert_eq!(cut.len(), 12_000);
    assert!(cut[..9600].iter().all(|&tap| tap == 1.0));
    assert!(cut.is_sorted_by(|a, b| a >= b && a - b < 1e-3) && cut[11_999] < 1e-5);
    assert_eq!(taps(&steady, &[(Start, 500.0), (Length, 25.0)]).len(), 6000);
}

#[test]
fn reverse_is_exact_after_all_other_shaping() {
    let response = room(44_100.0, 1, 0.2, 0.2);
    for (setting, value) in [(Size, 100.0), (Length, 40.0), (Decay, 150.0), (Normalize, 1.0)] {
        let backwards = taps(&response, &[(setting, value), (Reverse, 1.0)]);
        assert!(taps(&response, &[(setting, value)]).iter().rev().eq(&backwards));
    }
}

#[test]
fn size_moves_echoes_and_resonances() {
    let echo = mono(RATE, [vec![0.0; 4800], vec![1.0]].concat());
    let ring = (0..4800).map(|n| (n as f32 * 0.13).sin() * (-n as f32 / 500.0).exp());
    let ring = mono(RATE, ring.collect());
    for size in [50.0, 73.0, 200.0] {
        assert_eq!(shaped(&echo, RATE, &[(Size, size)]).delay, 48 * size as usize);
        let moved = gain_at(&taps(&ring, &[(Size, size)]), RATE, 993.0 * 100.0 / f64::from(size));
        assert_near(moved.norm() / gain_at(&ring.channels[0], RATE, 993.0).norm(), 1.0, 1e-3, size);
    }
}

fn unlike_slots() -> Slots {
    Slots { a: room(44_100.0, 1, 0.1, 0.1).into(), b: Some(room(96_000.0, 4, 0.3, 0.3).into()) }
}

#[test]
fn blend_gives_exactly_a_and_b_at_its_ends() {
    let slots = unlike_slots();
    for mode in [0.0, 1.0, 2.0] {
        let blended = |slots: &Slots, blend| {
            shape(slots, &settings(&[(Normalize, mode), (Blend, blend)]), stereo(RATE)).unwrap()
        };
        let alone = |response| shaped(response, RATE, &[(Normalize, mode)]);
        assert!(blended(&slots, 0.0) == alone(&slots.a));
        assert!(blended(&slots, 100.0) == alone(slots.b.as_ref().unwrap()));
        assert!(blended(&Slots { b: None, ..slots.clone() }, 60.0) == alone(&slots.a));
    }
}

#[test]
fn blend_is_linear_in_between() {
    let b = Response::new("b", RATE, vec![vec![4.0, 8.0], vec![0.0, 4.0]]);
    let slots = Slots { a: mono(RATE, vec![4.0]).into(), b: Some(b.into()) };
    let settings = settings(&[(Blend, 25.0)]);
    assert_eq!(outputs_for(&slots, &settings, 1), Ok(2));
    let paths = shape(&slots, &settings, stereo(RATE)).unwrap().paths;
    assert_eq!([&paths[0].taps, &paths[1].taps], [&[4.0, 2.0], &[3.0, 1.0]]);
}

/// Every shaping setting at its minimum, one step above, and its maximum.
fn extremes() -> impl Iterator<Item = (Setting, f32)> {
    Setting::ALL.into_iter().filter(|setting| setting.spec().shapes).flat_map(|setting| {
        let (min, max) = setting.spec().kind.range();
        [min, min + if max > 10.0 { 0.1 } else { 1.0 }, max].map(|value| (setting, value))
    })
}

#[test]
fn shaping_keeps_the_normalised_level() {
    let slots = unlike_slots();
    for (setting, value) in
        extremes().filter(|(it, _)| !matches!(it, Normalize | Direct | Early | Late))
    {
        let settings = Settings::default().with(Blend, 40.0).with(setting, value);
        let shaped = shape(&slots, &settings, stereo(RATE)).unwrap();
        assert_near(pink_db(&shaped), 0.0, 0.1, (setting, value));
    }
}

fn awkward_responses() -> Vec<Response> {
    let late = [vec![0.0; 9000], vec![1.0], vec![0.0; 9000]].concat();
    let echoes = (0..9000).map(|n| if n % 3000 == 0 { 1.0 / (n + 1) as f32 } else { 0.0 });
    let swell = room(RATE, 1, 0.2, 0.2).channels[0].iter().rev().copied().collect();
    let faint = room(RATE, 1, 0.1, 0.1).channels[0].iter().map(|tap| tap * 1e-30).collect();
    let lists =
        [vec![1.0], vec![0.0, -1e14], vec![0.5; 3000], late, echoes.collect(), swell, faint];
    let mut responses: Vec<_> = lists.map(|taps| mono(RATE, taps)).into();
    responses.extend([room(1000.0, 2, 0.2, 0.3), room(768_000.0, 1, 0.01, 0.01)]);
    responses.extend([space("cabinet"), room(44_100.0, 4, 0.2, 0.2)]);
    responses
}

#[track_caller]
fn assert_sounds(slots: &Slots, settings: &Settings, rate: f64) {
    let shaped = shape(slots, settings, stereo(rate)).unwrap();
    let total: f64 = shaped.paths.iter().map(|path| energy(&path.taps)).sum();
    let least = if settings.get(Normalize) == 0.0 { f64::MIN_POSITIVE } else { 1e-7 };
    // These are meant to silence a part, or may cancel one response with the other.
    let may_be_silent =
        [Direct, Early, Late].iter().any(|&part| settings.get(part) < 0.0) || slots.b.is_some();
    let least = if may_be_silent { 0.0 } else { least };
    let case =
        (slots.responses().map(|it| (it.frames(), it.rate)).collect::<Vec<_>>(), rate, settings);
    assert!(total.is_finite() && total >= least, "{total}: {case:?}");
    assert!(shaped.paths.iter().all(|path| path.taps.len() == shaped.frames), "{case:?}");
    assert!(shaped.delay < shaped.frames, "{case:?}");
}

#[test]
fn every_extreme_is_finite_and_audible() {
    for response in awkward_responses() {
        for (setting, value) in extremes() {
            assert_sounds(
                &response.clone().into(),
                &Settings::default().with(setting, value),
                RATE,
            );
        }
    }
}

#[test]
fn extremes_together_are_finite_and_audible() {
    let (mut rng, responses) = (fastrand::Rng::with_seed(1), awkward_responses());
    for round in 0..400 {
        let chosen = extremes().filter(|_| rng.u8(..5) == 0);
        // Half a minute, which the test before has, would take long in every round.
        let is_time = |one| matches!(one, DecayTime | LengthTime);
        let chosen =
            chosen.map(|(one, value)| (one, if is_time(one) { value / 60.0 } else { value }));
        let settings = chosen.fold(Settings::default(), |all, (one, value)| all.with(one, value));
        let rate = rng.choice([8000.0, 44_100.0, RATE, 96_000.0]).unwrap();
        let mut choose = || std::sync::Arc::new(rng.choice(&responses).unwrap().clone());
        let (a, b) = (choose(), Some(choose()).filter(|_| round % 4 == 0));
        assert_sounds(&Slots { a, b }, &settings, rate);
    }
}

#[test]
fn shaping_repeats_and_can_be_cancelled_at_any_poll() {
    let (slots, polls) = (unlike_slots(), std::cell::Cell::new(0));
    let settings = Settings::default().with(Decay, 160.0).with(Blend, 50.0);
    let until = |limit: usize| {
        polls.set(0);
        shape_unless(&slots, &settings, stereo(RATE), &|| polls.replace(polls.get() + 1) >= limit)
    };
    let first = until(usize::MAX).unwrap().unwrap();
    let total = polls.get();
    for limit in [0, total / 3, total / 2, total - 1] {
        assert!(until(limit).unwrap().is_none() && polls.get() == limit + 1);
    }
    assert!(until(total).unwrap() == Some(first));
}

#[test]
fn an_aligned_linear_phase_filter_adds_no_phase() {
    for (half, from) in [(3_i16, RATE), (3, 44_100.0), (31, 96_000.0), (500, 44_100.0)] {
        // A shelf with two equal highest taps, neither of them at its centre.
        let tap = |n: i16| match n.abs() {
            0 => 0.3,
            1 => 0.4,
            n => 0.1 / f32::from(n).powi(2),
        };
        let shaped = shaped(&mono(from, (-half..=half).map(tap).collect()), RATE, &[(Align, 1.0)]);
        for hz in [100.0, 3000.0, 11_000.0, 19_000.0] {
            let delay = std::f64::consts::TAU * hz * shaped.delay as f64 / RATE;
            let gain = gain_at(&shaped.paths[0].taps, RATE, hz) * Complex64::from_polar(1.0, delay);
            assert_near(gain.im, 0.0, 1e-5, (half, from, hz));
        }
    }
}

#[test]
fn a_rooms_delay_is_its_first_arrival() {
    let mut taps = vec![0.0; 9000];
    [taps[480], taps[485], taps[3000], taps[5000]] = [0.6, 0.7, 1.0, 0.2];
    assert_eq!(shaped(&mono(RATE, taps), RATE, &[]).delay, 485);
}
