//! The picture of a response: three panels over one time axis, and its frequency response.

use std::ops::Range;

use anyhow::anyhow;
use overhall_reverb::analysis::{self, Axis};
use overhall_reverb::response::Reading;
use overhall_reverb::settings::Layout;
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use super::report::{Report, frequency_name};
use crate::terminal::printable;

type Area<'a> = DrawingArea<BitMapBackend<'a>, Shift>;
type Chart<'a, 'b> =
    ChartContext<'a, BitMapBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

const SIZE: (u32, u32) = (1280, 1492);
const LABEL_WIDTH: u32 = 90;
const KEY_WIDTH: u32 = 150;
const COLUMNS: usize = (SIZE.0 - LABEL_WIDTH - KEY_WIDTH) as usize;
const RANGE_DB: f64 = 90.0;
/// Of the frequency response: its least and its most height, and what counts as a difference.
const SPANS_DB: (f64, f64) = (12.0, 72.0);
const ALIKE_DB: f32 = 0.5;
const MOST_CURVES: usize = 8;
const LONGEST_NAME: usize = 75;

const FONT: &str = "sans-serif";
const PAPER: RGBColor = RGBColor(20, 22, 27);
const INK: RGBColor = RGBColor(232, 234, 240);
const GRID: RGBColor = RGBColor(52, 56, 66);
const ACCENT: RGBColor = RGBColor(240, 170, 80);
/// From silence to the loudest.
const HEAT: [[f64; 3]; 5] = [
    [8.0, 8.0, 14.0],
    [60.0, 24.0, 110.0],
    [175.0, 55.0, 115.0],
    [245.0, 140.0, 70.0],
    [255.0, 248.0, 200.0],
];

/// The bytes of a PNG file.
pub fn draw(report: &Report) -> anyhow::Result<Vec<u8>> {
    plotters::style::register_font(FONT, FontStyle::Normal, epaint_default_fonts::HACK_REGULAR)
        .map_err(|_| anyhow!("the built-in font cannot be read"))?;
    let mut pixels = vec![0; (3 * SIZE.0 * SIZE.1) as usize];
    {
        let page = BitMapBackend::with_buffer(&mut pixels, SIZE).into_drawing_area();
        page.fill(&PAPER)?;
        let (head, body) = page.split_vertically(80);
        heading(&head, report)?;
        let panels = body.split_evenly((4, 1));
        envelope(&panels[0], report)?;
        decay_curves(&panels[1], report)?;
        spectrogram(&panels[2], report)?;
        frequency_response(&panels[3], report)?;
        page.present()?;
    }
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, SIZE.0, SIZE.1);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;
    Ok(bytes)
}

fn text(size: u32) -> TextStyle<'static> {
    (FONT, size).into_font().color(&INK)
}

fn heading(area: &Area, report: &Report) -> anyhow::Result<()> {
    let mut name: Vec<char> = printable(&report.response.name).chars().collect();
    if name.len() > LONGEST_NAME {
        name.splice(LONGEST_NAME.., ['…']);
    }
    let figures = report.broadband.figures();
    let mut facts = format!("{}, {} Hz", report.layout, report.rate);
    for (label, time_s) in [("EDT", figures.edt_s), ("T20", figures.t20_s), ("T30", figures.t30_s)]
    {
        facts.extend(time_s.map(|time_s| format!(", {label} {time_s:.2} s")));
    }
    area.draw_text(&String::from_iter(name), &text(28), (LABEL_WIDTH as i32, 16))?;
    Ok(area.draw_text(&facts, &text(18), (LABEL_WIDTH as i32, 50))?)
}

type Scale<'a> = (Range<f64>, &'a dyn Fn(&f64) -> String);

/// Draws a panel's title, grid and labels.
fn grid<'a, 'b>(
    area: &'a Area<'b>,
    title: &str,
    (x_range, x_label): Scale,
    (y_range, y_label): Scale,
) -> anyhow::Result<Chart<'a, 'b>> {
    area.draw_text(title, &text(20), (LABEL_WIDTH as i32, 12))?;
    let mut chart = ChartBuilder::on(area)
        .margin_top(42)
        .margin_right(KEY_WIDTH)
        .x_label_area_size(36)
        .y_label_area_size(LABEL_WIDTH)
        .build_cartesian_2d(x_range, y_range)?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(GRID)
        .axis_style(GRID)
        .label_style(text(17))
        .x_labels(14)
        .y_labels(12)
        .x_label_formatter(x_label)
        .y_label_formatter(y_label)
        .draw()?;
    Ok(chart)
}

/// Time runs from 0 to the end of the response.
fn panel<'a, 'b>(
    area: &'a Area<'b>,
    report: &Report,
    title: &str,
    y_range: Range<f64>,
    y_label: &dyn Fn(&f64) -> String,
) -> anyhow::Result<Chart<'a, 'b>> {
    let (unit, per_s) = if report.seconds() < 1.0 { ("ms", 1e3) } else { ("s", 1.0) };
    let label = |seconds: &f64| format!("{} {unit}", (seconds * per_s * 1e4).round() / 1e4);
    grid(area, title, (0.0..report.seconds(), &label), (y_range, y_label))
}

/// From 1 kHz, so that the labels fall on the bands.
fn octaves(hz: f64) -> f64 {
    (hz / 1000.0).log2()
}

fn in_hz(octaves: &f64) -> String {
    match octaves.fract() {
        0.0 => frequency_name((1000.0 * octaves.exp2()).round()),
        _ => String::new(),
    }
}

fn hue(index: usize) -> RGBColor {
    let (r, g, b) = HSLColor(0.09 * index as f64, 0.7, 0.62).rgb();
    RGBColor(r, g, b)
}

fn in_db(level: &f64) -> String {
    format!("{:.0} dB", level + 0.0)
}

fn over_time(levels: Vec<f32>, report: &Report) -> impl Iterator<Item = (f64, f64)> + Clone {
    let step_s = report.seconds() / levels.len() as f64;
    (0..).zip(levels).map(move |(column, level)| (f64::from(column) * step_s, level.into()))
}

/// Names the lines of a panel, to its right.
fn key(area: &Area, entries: &[(String, RGBColor)]) -> anyhow::Result<()> {
    let left = (SIZE.0 - KEY_WIDTH + 18) as i32;
    for (top, (name, colour)) in (44..).step_by(26).zip(entries) {
        area.draw(&Rectangle::new([(left, top + 6), (left + 18, top + 10)], colour.filled()))?;
        area.draw_text(name, &text(17), (left + 28, top))?;
    }
    Ok(())
}

fn envelope(area: &Area, report: &Report) -> anyhow::Result<()> {
    let channels = report.response.measured();
    let top = 10.0 * (2.0 * f64::from(analysis::peak(channels)).log10()).ceil().max(-10.0);
    let bottom = top - RANGE_DB - 10.0;
    let mut chart = panel(area, report, "Envelope, in dB of full scale", bottom..top, &in_db)?;
    let layers = [
        ("peak", RGBColor(140, 100, 55), analysis::envelope_db(channels, COLUMNS)),
        ("RMS", ACCENT, analysis::rms_envelope_db(channels, COLUMNS)),
    ];
    key(area, &layers.each_ref().map(|(name, colour, _)| (name.to_string(), *colour)))?;
    for (_, colour, levels) in layers {
        let points = over_time(levels, report).map(|(seconds, level)| (seconds, level.max(bottom)));
        chart.draw_series(AreaSeries::new(points, bottom, colour.mix(0.7)))?;
    }
    Ok(())
}

fn decay_curves(area: &Area, report: &Report) -> anyhow::Result<()> {
    let title = "Decay curves, as far as they stand over the noise";
    let mut chart = panel(area, report, title, -RANGE_DB..0.0, &in_db)?;
    let octaves = report.octaves.iter().enumerate();
    let octaves = octaves.map(|(band, (hz, decay))| (frequency_name(*hz), hue(band), 1, decay));
    let mut entries = Vec::new();
    for (name, colour, width, decay) in
        octaves.chain([("broadband".into(), INK, 2, &report.broadband)])
    {
        let end_s = decay.end() as f64 / report.rate;
        let points = over_time(decay.curve_db(COLUMNS), report)
            .take_while(|&(seconds, level)| seconds <= end_s && level >= -RANGE_DB);
        chart.draw_series(LineSeries::new(points, colour.stroke_width(width)))?;
        entries.push((name, colour));
    }
    key(area, &entries)
}

fn spectrogram(area: &Area, report: &Report) -> anyhow::Result<()> {
    let (low_hz, high_hz) = (25.0, (report.rate / 2.0).min(24_000.0));
    let chart = panel(area, report, "Spectrogram", octaves(low_hz)..octaves(high_hz), &in_hz)?;
    let picture = chart.plotting_area().strip_coord_spec();
    let (width, height) = picture.dim_in_pixel();
    let axis = Axis { low_hz, high_hz, points: height as usize };
    let cells =
        analysis::spectrogram_db(report.response.measured(), report.rate, width as usize, axis);
    for (x, column) in (0..).zip(cells) {
        for (y, &level) in (0..).zip(column.iter().rev()) {
            picture.draw_pixel((x, y), &heat(level.into()))?;
        }
    }
    let scale = (0..10).map(|step| f64::from(-10 * step));
    key(area, &scale.map(|level| (in_db(&level), heat(level))).collect::<Vec<_>>())
}

fn frequency_response(area: &Area, report: &Report) -> anyhow::Result<()> {
    let (low_hz, high_hz) = (20.0, (report.rate / 2.0).min(24_000.0));
    let axis = Axis { low_hz, high_hz, points: (12.0 * (high_hz / low_hz).log2()) as usize };
    let of = |channels: &[&[f32]]| analysis::frequency_response_db(channels, report.rate, axis);
    let (reading, channels) = report.response.read(Layout::Auto);
    let names: Vec<String> = match reading {
        Reading::Parallel(2) => ["left", "right"].map(String::from).into(),
        Reading::TrueStereo => ["LL", "LR", "RL", "RR"].map(String::from).into(),
        Reading::Speakers(speakers) => speakers.iter().map(|it| it.name().to_owned()).collect(),
        _ => (1..=channels.len()).map(|number| format!("channel {number}")).collect(),
    };
    let mut curves: Vec<_> = match channels.len() {
        ..=MOST_CURVES => names.into_iter().zip(channels.chunks(1).map(of)).collect(),
        _ => vec![("mean".into(), of(&channels))],
    };
    let is_like_first =
        |levels: &[f32]| levels.iter().zip(&curves[0].1).all(|(a, b)| (a - b).abs() < ALIKE_DB);
    if curves.iter().all(|(_, levels)| is_like_first(levels)) {
        curves.truncate(1);
        curves[0].0 = if channels.len() == 1 { "mono" } else { "all" }.into();
    }

    let levels = || curves.iter().flat_map(|(_, levels)| levels).map(|&level| f64::from(level));
    let top = 3.0 * (levels().fold(f64::MIN, f64::max) / 3.0 + 0.5).ceil();
    let bottom =
        top - (top + 1.0 - levels().fold(f64::MAX, f64::min)).clamp(SPANS_DB.0, SPANS_DB.1);
    let (first, last) = (octaves(low_hz), octaves(high_hz));
    let title = "Frequency response, in twelfths of an octave";
    let mut chart = grid(area, title, (first..last, &in_hz), (bottom..top, &in_db))?;
    let mut entries = Vec::new();
    for (index, (name, levels)) in curves.iter().enumerate() {
        let points = levels.iter().enumerate();
        let points = points.map(|(at, &db)| (octaves(axis.hz(at)), f64::from(db).max(bottom)));
        // Steps of five put neighbours far apart in colour.
        let colour = hue((1 + 5 * index) % 11);
        chart.draw_series(LineSeries::new(points, colour.stroke_width(2)))?;
        entries.push((name.clone(), colour));
    }
    key(area, &entries)
}

fn heat(level_db: f64) -> RGBColor {
    let position = (1.0 + level_db / RANGE_DB).clamp(0.0, 1.0) * (HEAT.len() - 1) as f64;
    let (below, above) = (HEAT[position as usize], HEAT[position.ceil() as usize]);
    let [r, g, b] = [0, 1, 2].map(|c| (below[c] + (above[c] - below[c]) * position.fract()) as u8);
    RGBColor(r, g, b)
}
