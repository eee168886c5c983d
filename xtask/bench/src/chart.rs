//! The chart of `docs/performance.md`: panels of lines over seconds, on logarithmic axes, as SVG.

use crate::report::figure;

const PANEL_WIDTH: f64 = 440.0;
const HEIGHT: f64 = 350.0;
const LEFT: f64 = 56.0;
const RIGHT: f64 = PANEL_WIDTH - 104.0;
const TOP: f64 = 46.0;
const BOTTOM: f64 = HEIGHT - 56.0;
const LINE_HEIGHT: f64 = 14.0;
const INK: &str = "#30343b";

/// From the Okabe-Ito palette, which colour-blind readers can tell apart.
const COLOURS: [&str; 4] = ["#d55e00", "#0072b2", "#009e73", "#7a7f87"];

pub struct Panel {
    pub title: &'static str,
    /// A name, and points of seconds and a value. The first line has its values written out.
    pub lines: Vec<(&'static str, Vec<(f64, f64)>)>,
}

pub fn draw(caption: &str, panels: &[Panel]) -> String {
    let width = PANEL_WIDTH * panels.len() as f64;
    let mut svg = vec![
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {HEIGHT}" "#)
            + r#"font-family="sans-serif" font-size="12">"#,
        format!(r#"<rect width="{width}" height="{HEIGHT}" fill="white"/>"#),
        text((width / 2.0, HEIGHT - 14.0), "middle", INK, caption),
    ];
    for (index, panel) in panels.iter().enumerate() {
        svg.push(format!(r#"<g transform="translate({} 0)">"#, index as f64 * PANEL_WIDTH));
        panel.draw(&mut svg);
        svg.push("</g>".into());
    }
    svg.join("\n") + "\n</svg>\n"
}

impl Panel {
    fn draw(&self, svg: &mut Vec<String>) {
        let points = || self.lines.iter().flat_map(|(_, points)| points);
        let (first, last) = span(points().map(|point| point.0.log10()));
        let (low, high) = span(points().map(|point| point.1.log10()));
        let (low, high) = (low.floor(), high.ceil());
        let x = |seconds: f64| {
            LEFT + 20.0 + (RIGHT - LEFT - 20.0) * (seconds.log10() - first) / (last - first)
        };
        let y = |value: f64| BOTTOM - (BOTTOM - TOP) * (value.log10() - low) / (high - low);

        svg.push(text((LEFT, TOP - 20.0), "start", INK, &bold(self.title)));
        for value in (low as i32..=high as i32).map(|decade| 10f64.powi(decade)) {
            svg.push(polyline([(LEFT, y(value)), (RIGHT, y(value))], "#dfe2e6", 1.0));
            svg.push(text((LEFT - 8.0, y(value) + 4.0), "end", INK, &value.to_string()));
        }
        for &(seconds, value) in &self.lines[0].1 {
            svg.push(text((x(seconds), BOTTOM + 20.0), "middle", INK, &format!("{seconds} s")));
            svg.push(text((x(seconds), y(value) - 9.0), "middle", COLOURS[0], &figure(value)));
        }
        let mut labels = Vec::new();
        for ((name, points), colour) in self.lines.iter().zip(COLOURS) {
            let places = points.iter().map(|&(seconds, value)| (x(seconds), y(value)));
            svg.push(polyline(places.clone(), colour, 2.0));
            labels.extend(places.clone().next_back().map(|(_, y)| (y + 4.0, name, colour)));
            svg.extend(places.map(|(x, y)| {
                format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5" fill="{colour}"/>"#)
            }));
        }
        labels.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut free = 0.0;
        for (y, name, colour) in labels {
            svg.push(text((RIGHT + 10.0, y.max(free)), "start", colour, name));
            free = y.max(free) + LINE_HEIGHT;
        }
    }
}

/// The lowest and the highest value, but never an empty span.
fn span(values: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    let low = values.clone().reduce(f64::min).unwrap_or(0.0);
    (low, values.fold(low + 0.1, f64::max))
}

fn bold(content: &str) -> String {
    format!(r#"<tspan font-size="14" font-weight="bold">{content}</tspan>"#)
}

fn text((x, y): (f64, f64), anchor: &str, colour: &str, content: &str) -> String {
    format!(
        r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" fill="{colour}">{content}</text>"#
    )
}

fn polyline(points: impl IntoIterator<Item = (f64, f64)>, colour: &str, width: f64) -> String {
    let points: Vec<_> = points.into_iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
    let points = points.join(" ");
    format!(r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="{width}"/>"#)
}
