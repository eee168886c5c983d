use super::*;
use overhall_reverb::bus::Speaker;
use overhall_reverb::response::Reading;

fn on(response: &Response, input: Bus, output: Bus, changes: &[(Setting, f32)]) -> Shaped {
    let format = Format { rate: response.rate.unwrap(), input, output };
    shape(&response.clone().into(), &settings(changes), format).unwrap()
}

/// What each output gives for a click in one input.
fn heard(shaped: &Shaped, input: usize) -> Vec<Vec<f32>> {
    let mut outputs = vec![vec![0.0; shaped.frames]; shaped.format.outputs()];
    for path in &shaped.paths {
        for (_, gain) in shaped.format.inputs_in(path.input).iter().filter(|it| it.0 == input) {
            outputs[path.output].iter_mut().zip(&path.taps).for_each(|(sum, x)| *sum += gain * x);
        }
    }
    outputs
}

/// Channel `c` has a click at frame `c`.
fn clicks(channels: usize, reading: Reading) -> Response {
    let channel = |c| (0..channels).map(|frame| f32::from(frame == c)).collect();
    let response = Response::new("clicks", RATE, (0..channels).map(channel).collect());
    Response { reading: Some(reading), ..response }
}

/// For each output, the channels of [`clicks`] that one input reaches it through, with their gains.
fn ways(shaped: &Shaped, input: usize) -> Vec<Vec<(usize, f32)>> {
    let own = |taps: Vec<f32>| taps.into_iter().enumerate().filter(|it| it.1 != 0.0).collect();
    heard(shaped, input).into_iter().map(own).collect()
}

fn total(channels: &[Vec<f32>]) -> f64 {
    channels.iter().map(|taps| energy(taps)).sum()
}

fn t20_s(channels: &[&[f32]], rate: f64) -> f64 {
    let power = |frame: usize| channels.iter().map(|it| f64::from(it[frame]).powi(2)).sum::<f64>();
    let mut left: Vec<f64> = (0..channels[0].len()).map(power).collect();
    (1..left.len()).rev().for_each(|frame| left[frame - 1] += left[frame]);
    let at = |down_db: f64| left.iter().position(|&it| db(it / left[0]) < -down_db).unwrap();
    3.0 * (at(25.0) - at(5.0)) as f64 / rate
}

/// The largest normalised cross-correlation at any lag.
fn correlation(a: &[Complex64], b: &[Complex64]) -> f64 {
    let fft = f64::inverse(2 * (a.len() - 1));
    let mut product: Vec<_> = a.iter().zip(b).map(|(a, b)| a * b.conj()).collect();
    let mut lags = fft.make_output_vec();
    fft.process(&mut product, &mut lags).unwrap();
    let power = |bins: &[Complex64]| 2.0 * bins.iter().map(Complex64::norm_sqr).sum::<f64>();
    lags.iter().fold(0.0, |most, lag| lag.abs().max(most)) / (power(a) * power(b)).sqrt()
}

/// The worst error of T20, as a share; the worst correlation; and the worst error in dB of each octave from 63 Hz.
fn tail_errors(response: &Response, bus: Bus, pairs: usize) -> [f64; 10] {
    let loud = [(Normalize, 1.0)];
    let (rate, stereo) = (response.rate.unwrap(), on(response, Bus::Stereo, Bus::Stereo, &loud));
    let (stereo, filled) = (heard(&stereo, 0), heard(&on(response, Bus::Stereo, bus, &loud), 0));
    assert_near(db(total(&filled) / total(&stereo)), 0.0, 0.5, &response.name);
    let start =
        overhall_reverb::analysis::Arrivals::find(&stereo, rate).first + (0.1 * rate) as usize;
    let own: Vec<_> = stereo.iter().map(|taps| &taps[start..]).collect();
    let tails: Vec<_> = bus.full_range().map(|(to, _)| &filled[to][start..]).collect();
    // A hard cut would spill the strong octaves into the weak ones.
    let faded = |tail: &&[f32]| {
        let gain = |frame: usize| (frame as f64 / (0.03 * rate)).min(1.0) as f32;
        spectrum(&Vec::from_iter(tail.iter().enumerate().map(|(at, x)| x * gain(at))), rate, 0)
    };
    let [own_bins, bins] = [&own, &tails].map(|all| all.iter().map(faded).collect::<Vec<_>>());
    let mut worst = [0.0_f64; 10];
    for (index, tail) in tails.iter().enumerate() {
        worst[0] = worst[0].max((t20_s(&[tail], rate) / t20_s(&own, rate) - 1.0).abs());
        for (worst, hz) in worst[2..].iter_mut().zip((0..8).map(|n| 62.5 * f64::from(1 << n))) {
            let wanted: f64 = own_bins.iter().map(|it| band_power(it, hz, 1.0)).sum();
            let got = band_power(&bins[index], hz, 1.0) * tails.len() as f64;
            *worst = worst.max(db(got / wanted).abs());
        }
        for other in bins[..index].iter().rev().take(pairs) {
            worst[1] = worst[1].max(correlation(&bins[index].0, &other.0));
        }
    }
    worst
}

#[test]
fn each_speaker_gets_a_tail_of_its_own_with_the_decay_and_the_colour() {
    for response in [space("hall"), space("room"), room(RATE, 1, 0.6, 0.8)] {
        let [t20, correlation, octaves @ ..] = tail_errors(&response, Bus::Surround714, 1);
        let all = (&response.name, t20, correlation, octaves);
        assert!(t20 < 0.1 && octaves.iter().all(|&db| db < 1.5) && correlation < 0.25, "{all:?}");
    }
}

#[test]
fn a_subwoofer_that_takes_the_bass_of_all_speakers_gets_its_level() {
    for bus in [Bus::Lcr, Bus::Quad, Bus::Surround51, Bus::Surround714] {
        let outputs = heard(&on(&space("spring"), Bus::Mono, bus, &[]), 0);
        let tails: Vec<_> = bus.full_range().map(|(to, _)| &outputs[to][4800..]).collect();
        let sum = Vec::from_iter((0..tails[0].len()).map(|at| tails.iter().map(|it| it[at]).sum()));
        let bass = |taps: &[f32]| band_power(&spectrum(taps, RATE, 0), 62.5, 1.0);
        assert_near(db(bass(&sum) / tails.iter().map(|it| bass(it)).sum::<f64>()), 0.0, 1.0, bus);
    }
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_rooms_and_every_built_in_one_fill_a_bus() {
    let targets = [0.1, 0.25, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5];
    let (mut recordings, mut misses) = (0, [0; 10]);
    for response in every_room() {
        let rate = response.rate.unwrap();
        let (reading, _) = response.read(overhall_reverb::settings::Layout::Auto);
        let first = overhall_reverb::analysis::Arrivals::find(&response.channels, rate).first;
        let has_tail = (response.frames() - first) as f64 > 0.2 * rate;
        if matches!(reading, Reading::Parallel(..=2) | Reading::TrueStereo) && has_tail {
            let errors = tail_errors(&response, Bus::Surround51, 1);
            println!("{errors:.2?} {}", response.name);
            let missed: [_; 10] = std::array::from_fn(|index| errors[index] > targets[index]);
            assert!(response.space.is_none() || missed == [false; 10], "{}", response.name);
            recordings += usize::from(response.space.is_none());
            misses = std::array::from_fn(|index| misses[index] + usize::from(missed[index]));
        }
    }
    // Not every recording meets the targets. These are the counts that docs/surround.md states.
    let stated = [2, 1, 1, 0, 1, 0, 0, 0, 0, 0];
    println!("{misses:?} of {recordings} miss");
    assert!(recordings >= 52 && misses.iter().zip(stated).all(|(got, stated)| *got <= stated));
}

#[test]
fn early_sound_stays_at_its_speaker_and_every_source_is_as_loud_as_in_stereo() {
    let (response, bus) = (room(RATE, 4, 0.5, 0.5), Bus::Surround714);
    let stereo = total(&heard(&on(&response, Bus::Stereo, Bus::Stereo, &[]), 0));
    let shaped = on(&response, bus, bus, &[]);
    assert!(shaped.passes_lfe && shaped == on(&response, bus, bus, &[]));
    for (input, &speaker) in bus.speakers().iter().enumerate() {
        let outputs = heard(&shaped, input);
        let sounding = |frames: usize| -> Vec<_> {
            (0..12).filter(|&to| energy(&outputs[to][..frames]) > 0.0).collect()
        };
        if speaker == Speaker::Lfe {
            assert_eq!(sounding(shaped.frames), []);
            continue;
        }
        assert_eq!(sounding(3500), if input < 2 { vec![0, 1] } else { vec![input] });
        assert_eq!(sounding(shaped.frames), [0, 1, 2, 4, 5, 6, 7, 8, 9, 10, 11]);
        assert_near(db(total(&outputs) / stereo), 0.0, 0.3, speaker);
    }
}

#[test]
fn a_reversed_room_fills_the_bus_backwards() {
    let shaped = |changes| heard(&on(&room(RATE, 2, 0.3, 0.3), Bus::Mono, Bus::Quad, changes), 0);
    let mut reversed = shaped(&[(Reverse, 1.0)]);
    reversed.iter_mut().for_each(|taps| taps.reverse());
    assert!(reversed == shaped(&[]));
}

#[test]
fn a_filter_keeps_its_taps_in_every_speaker() {
    let (filter, bus) = (mono(RATE, vec![0.5, -0.25, 0.125]), Bus::Surround51);
    for (layout, lfe) in [(0.0, vec![0.0; 3]), (1.0, filter.channels[0].clone())] {
        let shaped = on(&filter, bus, bus, &[(Layout, layout)]);
        assert_eq!((shaped.passes_lfe, &heard(&shaped, 3)[3]), (layout == 0.0, &lfe));
        for input in [0, 1, 2, 4, 5] {
            let mut expected = vec![vec![0.0; 3]; 6];
            expected[input].clone_from(&filter.channels[0]);
            assert_eq!(heard(&shaped, input), expected);
        }
    }
}

#[test]
fn an_ambisonic_tail_is_diffuse() {
    let outputs = heard(&on(&room(RATE, 2, 0.6, 0.6), Bus::Stereo, Bus::Ambi3, &[]), 0);
    for (acn, taps) in outputs.iter().enumerate() {
        let share = energy(&taps[4800..]) / energy(&outputs[0][4800..]);
        assert_near(db(share * (2 * acn.isqrt() + 1) as f64), 0.0, 0.5, acn);
    }
    // The early sound of the left input comes from 30 degrees to the left.
    assert_eq!(outputs[1][100], 0.5 * outputs[0][100]);
}

#[test]
fn every_channel_of_a_field_gets_a_tail_and_every_direction_about_the_same() {
    let response = room(8000.0, 2, 0.6, 0.6);
    for (bus, least_db) in [(Bus::Ambi1, -7.0), (Bus::Ambi3, -13.0)] {
        let shaped = on(&response, bus, bus, &[]);
        let tail_db = |field: &Shaped, input: usize| {
            let outputs = heard(field, input);
            db(outputs.iter().map(|taps| energy(&taps[800..])).sum())
        };
        for acn in 1..bus.channels() {
            assert!(tail_db(&shaped, acn) > tail_db(&shaped, 0) + least_db, "{acn} of {bus}");
        }
        // A cabinet puts each speaker's source into the field, with no tail.
        let wire = mono(8000.0, vec![1.0]);
        let placed = on(&wire, Bus::Surround714, bus, &[]);
        for (input, speaker) in Bus::Surround714.full_range() {
            let gains = heard(&placed, input);
            let send = |side| -> f32 {
                let inputs = shaped.format.inputs_in(bus.channels() + side);
                inputs.iter().map(|&(acn, share)| share * gains[acn][0]).sum()
            };
            assert_near(db(f64::from(send(0).powi(2) + send(1).powi(2))), 0.8, 1.6, speaker);
        }
    }
}

#[test]
fn b_format_stays_b_format_in_either_convention() {
    let fuma = ways(&on(&clicks(16, Reading::Fuma), Bus::Mono, Bus::Ambi3, &[]), 0);
    let letters: String = fuma.iter().map(|it| b"WXYZRSTUVKLMNOPQ"[it[0].0] as char).collect();
    assert_eq!(letters, "WYZXVTRSUQOMKLNP");
    // FuMa scales each channel but W to a maximum of one. These are the maxima of SN3D.
    let maxima = [std::f64::consts::SQRT_2, 1.0, 1.0, 1.0, 0.866, 0.866, 1.0, 0.866, 0.866];
    let third = [0.7906, 0.7454, 0.8433, 1.0, 0.8433, 0.7454, 0.7906];
    for (way, gain) in fuma.iter().zip(maxima.into_iter().chain(third)) {
        assert_near(way[0].1.into(), gain, 1e-4, way);
    }
    let ambix = on(&clicks(9, Reading::Ambix), Bus::Ambi1, Bus::Ambi1, &[]);
    assert_eq!(ways(&ambix, 0), [0, 1, 2, 3].map(|acn| vec![(acn, 1.0)]));
}

#[test]
fn b_format_is_loudest_in_the_speaker_that_it_points_at() {
    let bus = Bus::Surround714;
    for (to, speaker) in bus.full_range() {
        let [x, y, z] = speaker.direction().map(|it| vec![it as f32]);
        let response = Response::new("b", RATE, vec![vec![1.0], y, z, x]);
        let outputs = heard(&on(&response, Bus::Mono, bus, &[(Layout, 4.0)]), 0);
        assert!((0..12).all(|other| other == to || outputs[other][0] < outputs[to][0]));
        assert_eq!(outputs[3], [0.0]);
    }
}

#[test]
fn a_surround_response_goes_to_its_speakers() {
    let five = clicks(5, Reading::Speakers(Bus::Surround50.speakers().to_vec()));
    let one = |channel| vec![(channel, 1.0)];
    let expected = [one(0), one(1), one(2), vec![], one(3), one(4)];
    assert_eq!(ways(&on(&five, Bus::Mono, Bus::Surround51, &[]), 0), expected);
    let from_left = [one(0), vec![], vec![(2, 0.5)], vec![], one(3), vec![]];
    assert_eq!(ways(&on(&five, Bus::Stereo, Bus::Surround51, &[]), 0), from_left);
    let down = 0.5_f32.sqrt();
    let left = [vec![(0, 1.0), (2, down), (3, down)], vec![]];
    assert_eq!(ways(&on(&five, Bus::Stereo, Bus::Stereo, &[]), 0), left);
}

#[test]
fn a_hesuvi_file_takes_each_speaker_to_two_ears() {
    let ears = |channels, bus: Bus| -> Vec<[usize; 2]> {
        let shaped = on(&clicks(channels, Reading::Hesuvi), bus, Bus::Stereo, &[]);
        let each = |input| [0, 1].map(|ear| ways(&shaped, input)[ear][0].0);
        (0..bus.channels()).map(each).collect()
    };
    let all = [[0, 1], [8, 7], [6, 13], [6, 13], [4, 5], [12, 11], [2, 3], [10, 9]];
    assert_eq!(ears(14, Bus::Surround71), all);
    assert_eq!(ears(14, Bus::Surround51), [&all[..4], &all[6..]].concat());
    let mirrored = [[0, 1], [1, 0], [6, 6], [6, 6], [4, 5], [5, 4], [2, 3], [3, 2]];
    assert_eq!(ears(7, Bus::Surround71), mirrored);
}

#[test]
fn a_matrix_that_cannot_fit_says_what_it_needs() {
    let cells = vec![(0, 0), (0, 2), (1, 1), (1, 3)];
    let slots = clicks(4, Reading::Matrix { inputs: 2, outputs: 4, cells }).into();
    assert_eq!(outputs_for(&slots, &settings(&[]), 2), Ok(4));
    assert_eq!(
        shape(&slots, &settings(&[]), stereo(RATE)).unwrap_err().to_string(),
        "clicks: this 2 × 4 matrix response cannot turn stereo into stereo; it needs 2 input \
         channels and at least 4 outputs"
    );
}

#[test]
fn any_two_responses_on_any_buses_give_paths_inside_them_or_an_error() {
    let matrix = |inputs, outputs| {
        let cells = (0..inputs * outputs).map(|n| (n / outputs, n % outputs)).collect();
        clicks(inputs * outputs, Reading::Matrix { inputs, outputs, cells })
    };
    let responses = [
        room(8000.0, 1, 0.3, 0.15),
        room(8000.0, 4, 0.3, 0.15),
        mono(RATE, vec![1.0, 0.5]),
        clicks(6, Reading::Parallel(6)),
        clicks(3, Reading::Fuma),
        clicks(16, Reading::Ambix),
        clicks(2, Reading::Speakers(vec![Speaker::Lfe, Speaker::TopBackLeft])),
        clicks(1, Reading::Speakers(vec![Speaker::Lfe])),
        clicks(14, Reading::Hesuvi),
        clicks(2, Reading::Ears(vec![Speaker::Left])),
        matrix(1, 1),
        matrix(2, 6),
        matrix(4, 2),
    ]
    .map(std::sync::Arc::new);
    let buses = [&Bus::NAMED[..], &[Bus::Plain(3), Bus::Plain(6), Bus::Plain(14)]].concat();
    let (mut random, mut played) = (fastrand::Rng::with_seed(18), 0);
    for _ in 0..1500 {
        let [a, b] = [0; 2].map(|_| random.choice(&responses).unwrap().clone());
        let slots = Slots { a, b: random.bool().then_some(b) };
        let mut settings = Settings::default().with(Blend, 50.0);
        for setting in [Combine, Layout, Normalize, PanA, Reverse, Late, Start, Phase, Length] {
            if random.u8(..4) == 0 {
                let (least, most) = setting.spec().kind.range();
                settings.set(setting, least + random.f32() * (most - least));
            }
        }
        let [input, output] = [0; 2].map(|_| *random.choice(&buses).unwrap());
        let format = format_for(&slots, &settings, 8000.0, input, random.bool().then_some(output));
        let Ok(shaped) = format.and_then(|format| shape(&slots, &settings, format)) else {
            continue;
        };
        let Shaped { format, frames, ref paths, .. } = shaped;
        for path in paths {
            assert!(path.input < format.sends() && path.output < format.outputs(), "{format:?}");
            assert!(path.taps.len() == frames && path.taps.iter().all(|tap| tap.is_finite()));
        }
        Findings::of(&shaped, &slots, &settings, &|| false).unwrap();
        played += 1;
    }
    assert!(played > 600, "{played}");
}

#[test]
fn a_room_into_headphones_is_the_room_on_speakers_heard_by_two_ears() {
    let (a, b) = (room(RATE, 2, 0.3, 0.15), clicks(14, Reading::Hesuvi));
    let bus = Bus::Surround51;
    let (speakers, ears) = (heard(&on(&a, bus, bus, &[]), 4), on(&b, bus, Bus::Stereo, &[]));
    let slots = Slots { a: a.into(), b: Some(b.into()) };
    let both = shape(&slots, &settings(&[(Combine, 2.0)]), ears.format).unwrap();
    let mut expected = vec![0.0; both.frames];
    for (speaker, taps) in speakers.iter().enumerate() {
        let (delay, _) = ways(&ears, speaker)[0][0];
        expected[delay..].iter_mut().zip(taps).for_each(|(sum, &tap)| *sum += f64::from(tap));
    }
    assert!(overhall_testing::residue_db(&heard(&both, 4)[0], &expected) < -120.0);
}

#[test]
fn peak_bounds_the_sum_of_an_outputs_paths() {
    let response =
        Response::new("crosstalk", RATE, [1.0, 0.5, -0.5, 0.25].map(|it| vec![it]).into());
    let first_tap = shaped(&response, RATE, &[(Normalize, 2.0)]).paths[0].taps[0];
    assert_near(first_tap.into(), 1.0 / 1.5, 1e-6, "the left output");
}

#[test]
fn a_gain_over_40_db_in_any_octave_is_found() {
    let gain_db = |taps: Vec<f32>| match shaped(&mono(RATE, taps), RATE, &[]).too_loud() {
        Some(Advice::TooLoud { gain_db }) => Some(gain_db.round()),
        _ => None,
    };
    assert_eq!([gain_db(vec![99.0]), gain_db(vec![1000.0])], [None, Some(60.0)]);
    // A moving sum of 200 has 46 dB in the bass, and only 23 dB for white noise.
    assert_eq!(gain_db(vec![1.0; 200]), Some(46.0));
    assert_near(mono(RATE, vec![0.1]).gain_db(), -20.0, 0.01, "a plain gain");
}
