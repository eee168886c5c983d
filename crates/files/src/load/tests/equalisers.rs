//! Equalizer APO's text, against the analogue filters that the cookbook starts from.

use std::f64::consts::{PI, TAU};

use overhall_transforms::Complex64;

use super::*;

fn gain_at(taps: &[f32], rate: f64, hz: f64) -> Complex64 {
    let turn = Complex64::from_polar(1.0, -TAU * hz / rate);
    taps.iter().rev().fold(Complex64::ZERO, |sum, &tap| sum * turn + f64::from(tap))
}

fn taps_of(text: &str, rate: f64) -> Vec<f32> {
    let response = load(&Folder::new().text("eq.txt", text)).unwrap().response;
    shaped(&response, rate, Bus::Mono, Bus::Mono).paths.remove(0).taps
}

fn frequencies() -> impl Iterator<Item = f64> {
    (0..40).map(|step| 20.0 * 2f64.powf(f64::from(step) / 4.0))
}

#[test]
fn each_filter_is_its_bilinear_transform_at_the_running_rate() {
    let a = 10f64.powf(6.0 / 40.0);
    let (root, half) = (a.sqrt(), std::f64::consts::SQRT_2);
    // A numerator and a denominator, from s² down.
    let filters = [
        ("PK Fc 5400 Hz Gain 6 dB Q 4", 5400.0, [1.0, a / 4.0, 1.0], [1.0, 0.25 / a, 1.0]),
        (
            "Modal Fc 22,5 Hz Gain 6,0 dB Q 8,00 T60 target 300 ms",
            22.5,
            [1.0, a / 8.0, 1.0],
            [1.0, 0.125 / a, 1.0],
        ),
        ("LP Fc 12,000 Hz", 12e3, [0.0, 0.0, 1.0], [1.0, half, 1.0]),
        ("HPQ Fc 30Hz Q0.5", 30.0, [1.0, 0.0, 0.0], [1.0, 2.0, 1.0]),
        ("BP Fc 1 kHz Q 2", 1e3, [0.0, 0.5, 0.0], [1.0, 0.5, 1.0]),
        ("NO Fc 800 Hz", 800.0, [1.0, 0.0, 1.0], [1.0, 1.0 / 30.0, 1.0]),
        ("AP Fc 900 Hz Q 1", 900.0, [1.0, -1.0, 1.0], [1.0, 1.0, 1.0]),
        ("LSC Fc 90 Hz Gain 6 dB Q 0.5", 90.0, [a, 2.0 * a * root, a * a], [a, 2.0 * root, 1.0]),
        ("HSC 12 dB Fc 9000 Hz Gain 6 dB", 9e3, [a * a, half * a * root, a], [1.0, half * root, a]),
        (
            "LS 12dB Fc 90 Hz Gain 6 dB",
            90.0 * root,
            [a, half * a * root, a * a],
            [a, half * root, 1.0],
        ),
    ];
    for (line, centre_hz, above, below) in filters {
        for rate in [44_100.0, 50_000.0, 96_000.0] {
            let taps = taps_of(
                &format!("Preamp: -20 dB\nFilter 1: ON {line}\nFilter 2: OFF HP Fc 9 Hz"),
                rate,
            );
            for hz in frequencies().step_by(3).chain([centre_hz]) {
                let s = Complex64::new(0.0, (PI * hz / rate).tan() / (PI * centre_hz / rate).tan());
                let of = |[second, first, none]: [f64; 3]| (s * second + first) * s + none;
                let error = (10.0 * gain_at(&taps, rate, hz) - of(above) / of(below)).norm();
                assert!(error < 1e-4, "{line} at {hz} Hz of {rate}: {error}");
            }
        }
    }
}

#[test]
fn a_graphic_equaliser_goes_through_its_points_with_the_least_delay() {
    let points = [
        (20.0, 6.0),
        (25.0, 4.0),
        (40.0, 4.5),
        (63.0, -3.0),
        (3000.0, -9.0),
        (3300.0, 2.0),
        (16e3, -8.0),
    ];
    let text = points.map(|(hz, db)| format!("{hz} {db}")).join("; ");
    for rate in [44_100.0, 192_000.0] {
        let taps = taps_of(&format!("GraphicEQ: {text}"), rate);
        for pair in points.windows(2) {
            let [(low, from), (high, to)]: [(f64, f64); 2] = [pair[0], pair[1]];
            for (hz, db) in [(low, from), ((low * high).sqrt(), from.midpoint(to)), (20e3, -8.0)] {
                let error = 20.0 * gain_at(&taps, rate, hz).norm().log10() - db;
                assert!(error.abs() < 0.15, "{hz} Hz of {rate}: {error} dB");
            }
        }
        assert!(taps.iter().all(|tap| tap.abs() <= taps[0]));
    }
}

#[test]
fn channel_copy_and_convolution_route_as_in_equalizer_apo() {
    let folder = Folder::new();
    folder.write("left.wav", &clicks(&[(10, 0.8), (22, 0.2)]));
    folder.write("right.wav", &clicks(&[(23, 0.3), (11, 0.7)]));
    let ears = "Copy: A=L B=L X=R Y=R\nChannel: A B\nConvolution: left.wav\nChannel: X Y\n\
        Convolution: C:\\irs\\right.wav\nCopy: L=A+X R=B+Y";
    let sides = "Preamp: -6.02 dB\nChannel: R\nPreamp: -6.02 dB";
    let (stereo, five) = ([Bus::Stereo; 2], [Bus::Surround51; 2]);
    for (text, buses, from, truth) in [
        (ears, stereo, 0, "0.80@10|0.20@22"),
        (ears, stereo, 1, "0.30@23|0.70@11"),
        ("Copy: L=R R=-6.02dB*L+-1*R", stereo, 1, "1.00@0|-1.00@0"),
        ("Copy: L=R R=-6.02dB*L+-1*R", stereo, 0, "|0.50@0"),
        ("Copy: 3=0.5*L 4=R L=0.0", [Bus::Stereo, Bus::Plain(4)], 0, "||0.50@0|"),
        ("Convolution: left.wav\nConvolution: right.wav", stereo, 1, "|0.14@33"),
        ("Preamp: -6.02 dB", five, 3, "|||0.50@0||"),
        (sides, stereo, 1, "|0.25@0"),
        (sides, five, 5, "|||||0.50@0"),
        ("Channel: SUB SL\nPreamp: -6.02 dB", five, 4, "||||0.50@0|"),
    ] {
        assert_eq!(
            heard(&load(&folder.text("config.txt", text)).unwrap(), buses, from),
            truth,
            "{text}"
        );
    }
}

#[test]
fn room_eq_wizard_s_heading_is_passed_over_and_any_other_command_is_refused() {
    let filter = "Filter  1: ON  PK       Fc   1.250 Hz  Gain  -5,0 dB  Q  4,00\r\n";
    let heading = "Filter Settings file\r\n\r\nRoom EQ V5.20\r\nDated: 1 May 12:00\r\n\r\nNotes:my room\r\n\
        \r\nEqualiser: Generic\r\nL 1 May 11:58\r\n";
    let exported = format!("{heading}{filter}Filter  2: ON  None\r\n");
    assert_eq!(taps_of(&exported, 48e3), taps_of("Filter: ON PK Fc 1250 Hz Gain -5 dB Q 4", 48e3));
    for (line, cause) in [
        ("Delay: 5 ms", "the command Delay is not supported"),
        ("Include: more.txt", "the command Include is not supported"),
        ("Filter: ON IIR Order 1 Coefficients 1 0 1 0", "the filter type \"IIR\" is not supported"),
        ("Filter: ON PK Fc 100 Hz Gain 3 dB", "this filter needs a Q"),
        ("Filter 2 ON PK Fc 100 Hz Gain 3 dB Q 1", "is no command"),
        ("Channel: X", "there is no channel X"),
        ("Copy: L=0.5", "a copy must be like"),
        ("Convolution: gone.wav", "gone.wav: no such file"),
        ("Convolution: eq.txt", "is not an audio file"),
    ] {
        let message = load(&Folder::new().text("eq.txt", &format!("{filter}{line}")))
            .unwrap_err()
            .to_string();
        assert!(message.contains("eq.txt: line 2: ") && message.contains(cause), "{message}");
    }
    let endless = "Filter: ON PK Fc 10 Hz Gain 1 dB Q 100\n".repeat(2000);
    let message =
        load(&Folder::new().text("eq.txt", &format!("Channel: 1 9\nChannel: all\n{endless}")))
            .unwrap_err();
    assert!(message.to_string().contains("too many long filters"), "{message}");
}
