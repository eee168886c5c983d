//! Frequency curves are refused, and the lists that look most like them are not.

use crate::{assert_refused, from_bytes};

/// A line of `row` for each of the frequencies, in place of `F`, with a level in place of `L`.
fn table(frequencies: &[f64], level: f64, row: &str) -> String {
    let line = |(index, hertz): (usize, &f64)| {
        let level = format!("{:.2}", level + (index as f64 * 0.3).sin());
        row.replace('F', &format!("{hertz:.3}")).replace('L', &level) + "\n"
    };
    frequencies.iter().enumerate().map(line).collect()
}

#[test]
fn a_curve_is_refused_whatever_its_header_spacing_and_dialect() {
    let octaves = |count: i32, per_octave: f64| -> Vec<f64> {
        (0..count).map(|index| 20.0 * 2f64.powf(f64::from(index) / per_octave)).collect()
    };
    let even =
        |start: f64, step: f64| (0..400).map(|index| start + step * f64::from(index)).collect();
    let spacings: [Vec<f64>; 6] = [
        octaves(120, 12.0),
        octaves(10, 1.0),
        octaves(20, 6.0),
        even(0.0, 48_000.0 / 1024.0),
        even(0.366, 0.366),
        even(10.0, 1.0),
    ];
    let headers = [
        "",
        "frequency,raw\n",
        "* Measurement data measured by REW V5.20\n* Sample rate: 48000\n* Freq(Hz) SPL(dB) Phase(degrees)\n",
        "\"Sens Factor =-1.2dB, SERNO: 7001234\"\n\"Auto-generated 90-degree calibration file\"\n",
        "*1000Hz\t-38.4\n\n",
        "Frequenz;Pegel\n",
    ];
    for frequencies in &spacings {
        for (header, level) in
            headers.into_iter().flat_map(|it| [(it, 0.0), (it, 75.0), (it, -20.0)])
        {
            for row in
                ["F L", "F,L", "F, L, -10", "F\tL\t0", "F;L", "\"F\",\"L\"", "F,L,,L", " F Hz L dB"]
            {
                let rows = table(frequencies, level, row);
                assert_refused(format!("{header}{rows}").as_bytes(), "is a frequency curve");
                if !row.contains("F,") {
                    let text = format!("{header}{}", rows.replace('.', ","));
                    assert_refused(text.as_bytes(), "is a frequency curve");
                }
            }
        }
    }
}

#[test]
fn equaliser_settings_and_unusual_curves_are_refused() {
    for text in ["GraphicEQ: 20 -1.5; 21 -1.4", "Preamp: -6.1 dB\nFilter 1: ON LP Fc 105 Hz\n"] {
        assert_refused(text.as_bytes(), "is an equaliser's settings");
    }
    for text in [
        "20,-3\n100,0\n1000,0\n20000,2\n",
        "20,3\n100,0\n1000,0\n20000,2\n",
        "f (kHz);gain\n0,02;1\n1;0,5\n",
        "frequency,gain\n20000,1\n1000,0\n20,3\n",
        "raw,frequency\n0.4,20\n0.3,21.2\n",
        ",frequency,raw\n0,20.0,0.4\n1,21.2,0.3\n2,22.4,0.1\n",
    ] {
        assert_refused(text.as_bytes(), "is a frequency curve");
    }
    assert_refused(b"SPL (dB)\n75.1\n74.9\n", "levels in dB");
}

#[test]
fn taps_are_not_taken_for_a_curve() {
    let tap =
        |index: usize| (3000.0 * (-0.002 * index as f64).exp() * (index as f64).cos()).round();
    let taps: Vec<f64> = (0..2000).map(tap).collect();
    let rows: [(&str, &dyn Fn(usize) -> String); 6] = [
        ("# cut-off frequency in the header\n", &|n| format!("{} {}", tap(n), tap(n))),
        ("", &|n| format!("{n}\t{}", tap(n))),
        ("", &|n| format!("{:.4} {}", n as f64 / 48.0, tap(n))),
        ("time (us),value\n", &|n| format!("{:.2},{}", n as f64 / 0.048, tap(n))),
        ("sample;value\n", &|n| format!("{};{}", n + 500, tap(n))),
        ("Frequency response correction\n", &|n| format!("{}", tap(n))),
    ];
    for (header, row) in rows {
        let text = header.to_owned() + &(0..taps.len()).map(row).collect::<Vec<_>>().join("\n");
        let audio =
            from_bytes(text.as_bytes()).unwrap_or_else(|error| panic!("{}: {error}", row(1)));
        assert!(audio.channels.iter().all(|channel| *channel == taps), "{}", row(1));
    }
    assert_eq!(from_bytes(b"left right\n1 2\n3 4\n8 9").unwrap().channels[0], [1.0, 3.0, 8.0]);
}
