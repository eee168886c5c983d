//! Which control goes where. A new setting needs a place in one of these columns, or shares
//! that of the same setting in another unit.

use overhall_reverb::settings::Group;
use overhall_reverb::settings::Setting::{self, *};

use crate::model::selection::{Page, Plot};

/// One large control, or two small ones above each other; and its share of the width.
pub type Column = (&'static [Setting], f32);

const LARGE: f32 = 1.55;

/// The panels from left to right. Shape's shows any of the [`PAGES`].
pub const PANELS: [(Group, &[Column]); 5] = [
    (Group::Response, &[(&[Blend, Layout], 1.4), (&[Crossfeed, Normalize], 1.4)]),
    (Group::Shape, PAGES[0].columns),
    (Group::Space, &[(&[Predelay, Width], 1.1), (&[Sync, Motion], 1.05)]),
    (Group::Tone, &[(&[LowCut, Bass], 1.05), (&[HighCut, Treble], 1.05)]),
    (Group::Output, &[(&[Duck, Align], 1.0), (&[Wet, Output], 1.0), (&[Mix], LARGE)]),
];

pub struct PageTab {
    pub page: Page,
    pub name: &'static str,
    pub help: &'static str,
    /// The plot that shows what its controls do, if only one does.
    pub plot: Option<Plot>,
    pub columns: &'static [Column],
}

pub const PAGES: [PageTab; 6] = [
    PageTab {
        page: Page::Shape,
        name: "Shape",
        help: "How long and how large the response is",
        plot: None,
        columns: &[
            (&[Decay], LARGE),
            (&[Size], LARGE),
            (&[Start, DecayLow], 1.28),
            (&[Attack, DecayHigh], 1.3),
            (&[Length, Reverse], 1.05),
        ],
    },
    PageTab {
        page: Page::Room,
        name: "Room",
        help: "A room's three parts, and what a recording of one needs",
        plot: Some(Plot::Envelope),
        columns: &[
            (&[Direct], 1.38),
            (&[Early], 1.38),
            (&[Late], 1.38),
            (&[Split, InputWidth], 1.4),
            (&[Trim, Denoise], 1.15),
        ],
    },
    PageTab {
        page: Page::Pair,
        name: "A + B",
        help: "How the two responses meet",
        plot: None,
        columns: &[
            (&[Phase, Combine], 1.7),
            (&[DelayB], LARGE),
            (&[InvertB, SeriesMix], 1.4),
            (&[PanA, PanB], 1.2),
        ],
    },
    PageTab {
        page: Page::Equaliser,
        name: "EQ",
        help: "Two bells, the shelves' frequencies and the cuts' slopes",
        plot: Some(Plot::Frequency),
        columns: &[
            (&[LowSlope, BassFreq], 1.35),
            (&[Eq1Freq, Eq2Freq], 1.2),
            (&[Eq1Gain, Eq2Gain], 1.2),
            (&[Eq1Q, Eq2Q], 1.05),
            (&[HighSlope, TrebleFreq], 1.35),
        ],
    },
    PageTab {
        page: Page::Effects,
        name: "FX",
        help: "A gate, Freeze, a wall, and what the filters and Duck act on",
        plot: None,
        columns: &[
            (&[Hold], LARGE),
            (&[Freeze], LARGE),
            (&[Muffle], LARGE),
            (&[ToneOn, DuckSource], 1.7),
        ],
    },
    PageTab {
        page: Page::Speakers,
        name: "Speakers",
        help: "The reverb's balance on a surround bus",
        plot: Some(Plot::Routing),
        columns: &[(&[Centre], LARGE), (&[Rear], LARGE), (&[Height], LARGE)],
    },
];

impl PageTab {
    pub fn settings(&self) -> impl Iterator<Item = Setting> {
        let placed = self.columns.iter().flat_map(|(settings, _)| settings.iter().copied());
        placed.flat_map(|setting| setting.overriders().chain([setting]))
    }
}
