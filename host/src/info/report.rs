//! What is known about a response, as a table and as JSON.

use std::fmt::{self, Display};

use overhall_files::load::{Loaded, Note};
use overhall_reverb::analysis::{self, Decay, Figures, OCTAVES_HZ};
use overhall_reverb::response::{Response, USUAL_RATE};
use overhall_reverb::settings::Layout;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::sound::worded;
use crate::terminal::printable;

pub struct Report {
    pub response: Response,
    pub rate: f64,
    pub layout: String,
    format: String,
    notes: Vec<Note>,
    pub broadband: Decay,
    pub octaves: Vec<(f64, Decay)>,
}

/// One figure: its JSON key, its heading, its decimals in the table, and how to get it.
type Column = (&'static str, &'static str, usize, fn(&Figures) -> Option<f64>);

const COLUMNS: [Column; 7] = [
    ("edt_s", "EDT s", 2, |figures| figures.edt_s),
    ("t20_s", "T20 s", 2, |figures| figures.t20_s),
    ("t30_s", "T30 s", 2, |figures| figures.t30_s),
    ("c50_db", "C50 dB", 1, |figures| figures.c50_db),
    ("c80_db", "C80 dB", 1, |figures| figures.c80_db),
    ("d50", "D50", 2, |figures| figures.d50),
    ("centre_time_s", "Ts s", 3, |figures| figures.centre_time_s),
];

impl Report {
    pub fn new(Loaded { response, format, notes, .. }: Loaded) -> Self {
        let rate = response.rate.unwrap_or(USUAL_RATE);
        let in_octave = |hz| Some((hz, Decay::in_octave(response.measured(), rate, hz)?));
        Self {
            layout: response.read(Layout::Auto).0.to_string(),
            broadband: Decay::new(response.measured(), rate),
            octaves: OCTAVES_HZ.into_par_iter().filter_map(in_octave).collect(),
            response,
            rate,
            format,
            notes,
        }
    }

    pub fn seconds(&self) -> f64 {
        self.response.frames() as f64 / self.rate
    }

    fn peak(&self) -> f64 {
        analysis::peak(&self.response.channels).into()
    }

    fn partner(&self) -> Option<&str> {
        self.response.partner.as_ref().map(|partner| partner.name.as_str())
    }

    /// The partner, or the rest of a set.
    fn other_files(&self) -> Vec<String> {
        self.response.other_files().map(|file| file.display().to_string()).collect()
    }

    pub fn json(&self) -> Value {
        let with_figures = |mut object: Value, decay: &Decay| {
            let figures = decay.figures();
            COLUMNS.iter().for_each(|(key, .., get)| object[key] = json!(get(&figures)));
            object["range_db"] = json!(decay.range_db());
            object
        };
        let whole_or_not = |x: f64| if x.fract() == 0.0 { json!(x as u64) } else { json!(x) };
        let octave = |(hz, decay): &(f64, Decay)| with_figures(json!({ "hz": *hz as u32 }), decay);
        let onset = analysis::onset(self.response.measured());
        let facts = json!({
            "name": self.response.name,
            "format": self.format,
            "rate": self.response.rate.map(whole_or_not),
            "channels": self.response.channels.len(),
            "frames": self.response.frames(),
            "length_s": self.seconds(),
            "layout": self.layout,
            "partner": self.partner(),
            "joined": self.other_files(),
            "layout_is_sure": self.notes.iter().all(|note| note.is_sure),
            "notes": self.notes.iter().map(worded).collect::<Vec<_>>(),
            "peak": self.peak(),
            "peak_db": 20.0 * self.peak().log10(),
            "onset_frame": onset,
            "onset_s": onset as f64 / self.rate,
            "octaves": self.octaves.iter().map(octave).collect::<Vec<_>>(),
        });
        with_figures(facts, &self.broadband)
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { response, rate, layout, .. } = self;
        let assumed = if response.rate.is_none() { " (assumed; see --ir-rate)" } else { "" };
        let others = Some(self.other_files().join(", ")).filter(|names| !names.is_empty());
        let joined = others.map(|names| format!(", joined with {}", printable(names)));
        let doubt = if self.notes.iter().all(|note| note.is_sure) { "" } else { " (not sure)" };
        let onset = analysis::onset(response.measured());
        writeln!(f, "Name      {}", printable(&response.name))?;
        writeln!(f, "Format    {}", printable(&self.format))?;
        writeln!(f, "Rate      {rate} Hz{assumed}")?;
        writeln!(f, "Channels  {}", response.channels.len())?;
        writeln!(f, "Layout    {layout}{doubt}{}", joined.unwrap_or_default())?;
        writeln!(f, "Length    {:.3} s ({} frames)", self.seconds(), response.frames())?;
        writeln!(f, "Peak      {:.1} dBFS", 20.0 * self.peak().log10())?;
        writeln!(f, "Onset     {:.2} ms (frame {onset})", 1000.0 * onset as f64 / rate)?;
        if response.measured().len() < response.channels.len() {
            writeln!(f, "Measured  on W alone")?;
        }

        write!(f, "\n{:9}", "Band")?;
        COLUMNS.iter().try_for_each(|(_, heading, ..)| write!(f, "{heading:>8}"))?;
        writeln!(f, "  Range dB")?;
        let octaves = self.octaves.iter().map(|(hz, decay)| (frequency_name(*hz), decay));
        for (band, decay) in [("broadband".to_owned(), &self.broadband)].into_iter().chain(octaves)
        {
            write!(f, "{band:>9}")?;
            let figures = decay.figures();
            for (.., decimals, get) in COLUMNS {
                match get(&figures) {
                    Some(figure) => write!(f, "{figure:8.decimals$}")?,
                    None => write!(f, "{:>8}", "-")?,
                }
            }
            writeln!(f, "{:10.0}", decay.range_db())?;
        }
        Ok(())
    }
}

pub fn frequency_name(hz: f64) -> String {
    if hz < 1000.0 { format!("{hz:.0} Hz") } else { format!("{:.0} kHz", hz / 1000.0) }
}
