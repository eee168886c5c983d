//! The table of settings. Ids, ranges, tapers and the order of choices are part of saved projects
//! and their automation, so they never change. A new row goes at the end, because some hosts
//! store a parameter's place in the list.

use super::{Group, Kind, Spec, Unit};

const SYNC_NAMES: [&str; 15] = [
    "off", "1/64", "1/32t", "1/32", "1/16t", "1/32d", "1/16", "1/8t", "1/16d", "1/8", "1/4t",
    "1/8d", "1/4", "1/4d", "1/2",
];

/// The length of each of `SYNC_NAMES`; `t` is a triplet and `d` a dotted note.
pub(super) const SYNC_WHOLE_NOTES: [f64; SYNC_NAMES.len()] = [
    0.0,
    1.0 / 64.0,
    1.0 / 48.0,
    1.0 / 32.0,
    1.0 / 24.0,
    3.0 / 64.0,
    1.0 / 16.0,
    1.0 / 12.0,
    3.0 / 32.0,
    1.0 / 8.0,
    1.0 / 6.0,
    3.0 / 16.0,
    1.0 / 4.0,
    3.0 / 8.0,
    1.0 / 2.0,
];

const LENGTH_SYNC_NAMES: [&str; 16] = [
    "off", "1/32", "1/16t", "1/32d", "1/16", "1/8t", "1/16d", "1/8", "1/4t", "1/8d", "1/4", "1/4d",
    "1/2", "1/2d", "1/1", "2/1",
];

/// The first of them are Sync's.
pub(super) const LENGTH_WHOLE_NOTES: [f64; LENGTH_SYNC_NAMES.len()] = {
    let [off, _, _, a, b, c, d, e, f, g, h, i, j, k, l] = SYNC_WHOLE_NOTES;
    [off, a, b, c, d, e, f, g, h, i, j, k, l, 3.0 / 4.0, 1.0, 2.0]
};

const fn percent(min: f32, centre: f32, max: f32) -> Kind {
    Kind::Number { min, centre, max, unit: Unit::Percent }
}

const fn db(min: f32, centre: f32, max: f32) -> Kind {
    Kind::Number { min, centre, max, unit: Unit::Decibels }
}

const fn ms(min: f32, centre: f32, max: f32) -> Kind {
    Kind::Number { min, centre, max, unit: Unit::Milliseconds }
}

const fn hz(min: f32, centre: f32, max: f32) -> Kind {
    Kind::Number { min, centre, max, unit: Unit::Hertz }
}

const PART: Kind = db(-60.0, -6.0, 12.0);
const PAN: Kind = percent(-100.0, 0.0, 100.0);
const SLOPE: Kind = Kind::Choice(&["12", "24", "48"]);
const BELL_FREQ: Kind = hz(20.0, 1000.0, 20000.0);
const BELL_GAIN: Kind = db(-18.0, 0.0, 18.0);
const BELL_Q: Kind = Kind::Number { min: 0.2, centre: 1.5, max: 10.0, unit: Unit::Q };

const SHAPES: bool = true;
const LIVE: bool = false;

macro_rules! settings {
    ($($variant:ident: $id:literal, $name:literal, $group:ident, $kind:expr, $default:literal,
       $shapes:ident, $help:literal;)*) => {
        /// One control of the reverb.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Setting {
            $(#[doc = $help] $variant,)*
        }

        impl Setting {
            pub const ALL: [Self; [$($id),*].len()] = [$(Self::$variant),*];

            #[inline]
            pub const fn spec(self) -> &'static Spec {
                const SPECS: &[Spec] = &[$(Spec {
                    id: $id,
                    name: $name,
                    group: Group::$group,
                    kind: $kind,
                    default: $default,
                    shapes: $shapes,
                    help: $help,
                }),*];
                &SPECS[self as usize]
            }
        }
    };
}

settings! {
    Mix: "mix", "Mix", Output, percent(0.0, 50.0, 100.0), 30.0, LIVE,
        "The balance between the input and the reverb";
    Wet: "wet", "Wet", Output, db(-60.0, -6.0, 24.0), 0.0, LIVE,
        "The level of the reverb alone";
    Output: "output", "Output", Output, db(-60.0, -6.0, 24.0), 0.0, LIVE,
        "The level of input and reverb together";
    Duck: "duck", "Duck", Output, db(0.0, 9.0, 24.0), 0.0, LIVE,
        "How far the input pushes the reverb down while it plays";
    Align: "align", "Align", Output, Kind::Switch, 0.0, SHAPES,
        "Delays the dry signal to meet the response, or the end of a reversed one, and reports that as latency";
    Normalize: "normalize", "Normalize", Response, Kind::Choice(&["off", "loudness", "peak"]), 1.0,
        SHAPES, "Keeps the file's own gain, the power of pink noise, or a peak gain of 0 dB";
    Layout: "layout", "Layout", Response,
        Kind::Choice(&["auto", "parallel", "true-stereo", "fuma", "ambix"]), 0.0, SHAPES,
        "What the file's channels mean";
    Blend: "blend", "Blend", Response, percent(0.0, 50.0, 100.0), 0.0, SHAPES,
        "Moves from response A to response B";
    Crossfeed: "crossfeed", "Crossfeed", Response, percent(0.0, 50.0, 100.0), 100.0, SHAPES,
        "The level of a true-stereo response's left-to-right and right-to-left paths";
    Decay: "decay", "Decay", Shape, percent(10.0, 100.0, 200.0), 100.0, SHAPES,
        "Scales the reverberation time";
    DecayLow: "decay-low", "Low Decay", Shape, percent(25.0, 100.0, 200.0), 100.0, SHAPES,
        "Scales the reverberation time under 250 Hz";
    DecayHigh: "decay-high", "High Decay", Shape, percent(25.0, 100.0, 200.0), 100.0, SHAPES,
        "Scales the reverberation time over 4 kHz";
    Size: "size", "Size", Shape, percent(50.0, 100.0, 200.0), 100.0, SHAPES,
        "Stretches the response in time, like a larger or smaller room";
    Start: "start", "Start", Shape, ms(0.0, 200.0, 2000.0), 0.0, SHAPES,
        "Cuts off the beginning of the response";
    Attack: "attack", "Attack", Shape, ms(0.0, 200.0, 2000.0), 0.0, SHAPES,
        "Fades the response in";
    Length: "length", "Length", Shape, percent(1.0, 50.0, 100.0), 100.0, SHAPES,
        "Cuts off the end of the response, with a fade";
    Reverse: "reverse", "Reverse", Shape, Kind::Switch, 0.0, SHAPES,
        "Plays the response backwards";
    Predelay: "predelay", "Pre-delay", Space, ms(0.0, 100.0, 1000.0), 0.0, LIVE,
        "The gap before the reverb begins";
    Sync: "sync", "Sync", Space, Kind::Choice(&SYNC_NAMES), 0.0, LIVE,
        "Takes the pre-delay from the tempo; t is a triplet and d a dotted note";
    Width: "width", "Width", Space, percent(0.0, 100.0, 200.0), 100.0, LIVE,
        "The reverb's stereo width, from mono to twice as wide";
    Motion: "motion", "Motion", Space, percent(0.0, 50.0, 100.0), 0.0, LIVE,
        "A slow drift in pitch that keeps the reverb from sounding static";
    LowCut: "low-cut", "Low Cut", Tone, hz(20.0, 200.0, 2000.0), 20.0, LIVE,
        "Removes lows from the reverb; 20 Hz is off";
    HighCut: "high-cut", "High Cut", Tone, hz(1000.0, 5000.0, 20000.0), 20000.0, LIVE,
        "Removes highs from the reverb; 20000 Hz is off";
    Bass: "bass", "Bass", Tone, db(-12.0, 0.0, 12.0), 0.0, LIVE,
        "A shelf on the reverb's lows";
    Treble: "treble", "Treble", Tone, db(-12.0, 0.0, 12.0), 0.0, LIVE,
        "A shelf on the reverb's highs";
    Direct: "direct", "Direct", Room, PART, 0.0, SHAPES,
        "The level of a recorded room's direct sound; -60 dB is silent";
    Early: "early", "Early", Room, PART, 0.0, SHAPES,
        "The level of the reflections before Split; -60 dB is silent";
    Late: "late", "Late", Room, PART, 0.0, SHAPES,
        "The level of the tail after Split; -60 dB is silent";
    Split: "split", "Split", Room, ms(10.0, 80.0, 250.0), 80.0, SHAPES,
        "Where Early ends, counted from the first arrival";
    Trim: "trim", "Trim", Room, Kind::Switch, 0.0, SHAPES,
        "Moves the first arrival to time zero";
    Denoise: "denoise", "Denoise", Room, Kind::Switch, 0.0, SHAPES,
        "Carries the decay on where the recording's noise took over, or the file ends";
    InputWidth: "input-width", "Input Width", Space, percent(0.0, 50.0, 100.0), 100.0, LIVE,
        "At 0 the reverb hears the input in mono";
    Phase: "phase", "Phase", Pair, Kind::Choice(&["original", "aligned", "minimum"]), 0.0, SHAPES,
        "Gives B the delay and polarity that fit A best, or makes each response minimum-phase";
    Combine: "combine", "Combine", Pair, Kind::Choice(&["blend", "morph", "series"]), 0.0, SHAPES,
        "Adds A and B, mixes their magnitudes so that nothing cancels, or plays A into B";
    DelayB: "delay-b", "B Delay", Pair, ms(-20.0, 0.0, 20.0), 0.0, SHAPES,
        "Delays B against A, finer than a frame; a negative value delays A";
    InvertB: "invert-b", "B Invert", Pair, Kind::Switch, 0.0, SHAPES,
        "Flips the polarity of B";
    PanA: "pan-a", "A Pan", Pair, PAN, 0.0, SHAPES,
        "Moves response A to the left or the right";
    PanB: "pan-b", "B Pan", Pair, PAN, 0.0, SHAPES,
        "Moves response B to the left or the right";
    Eq1Freq: "eq1-freq", "EQ 1 Freq", Bells, BELL_FREQ, 500.0, LIVE,
        "The frequency of the first bell";
    Eq1Gain: "eq1-gain", "EQ 1 Gain", Bells, BELL_GAIN, 0.0, LIVE,
        "Lifts or lowers the reverb around EQ 1 Freq";
    Eq1Q: "eq1-q", "EQ 1 Q", Bells, BELL_Q, 0.7, LIVE,
        "How narrow the first bell is";
    Eq2Freq: "eq2-freq", "EQ 2 Freq", Bells, BELL_FREQ, 3000.0, LIVE,
        "The frequency of the second bell";
    Eq2Gain: "eq2-gain", "EQ 2 Gain", Bells, BELL_GAIN, 0.0, LIVE,
        "Lifts or lowers the reverb around EQ 2 Freq";
    Eq2Q: "eq2-q", "EQ 2 Q", Bells, BELL_Q, 0.7, LIVE,
        "How narrow the second bell is";
    BassFreq: "bass-freq", "Bass Freq", Tone, hz(40.0, 250.0, 1000.0), 250.0, LIVE,
        "Where the Bass shelf has half its gain";
    TrebleFreq: "treble-freq", "Treble Freq", Tone, hz(1000.0, 4000.0, 16000.0), 4000.0, LIVE,
        "Where the Treble shelf has half its gain";
    LowSlope: "low-slope", "Low Slope", Tone, SLOPE, 0.0, LIVE,
        "How steep Low Cut is, in dB per octave";
    HighSlope: "high-slope", "High Slope", Tone, SLOPE, 0.0, LIVE,
        "How steep High Cut is, in dB per octave";
    Centre: "centre", "Centre", Speakers, PART, 0.0, LIVE,
        "The level of the reverb in the centre speaker; -60 dB is silent";
    Rear: "rear", "Rear", Speakers, PART, 0.0, LIVE,
        "The level of the reverb in the side and rear speakers; -60 dB is silent";
    Height: "height", "Height", Speakers, PART, 0.0, LIVE,
        "The level of the reverb in the top speakers; -60 dB is silent";
    DecayTime: "decay-time", "Decay Time", Shape,
        Kind::Number { min: 0.0, centre: 2.0, max: 30.0, unit: Unit::Seconds }, 0.0, SHAPES,
        "The reverberation time, whatever is loaded, in place of Decay; 0 is off";
    LengthTime: "length-time", "Length Time", Shape, ms(0.0, 600.0, 30000.0), 0.0, SHAPES,
        "Cuts off the response after this time, in place of Length; 0 is off";
    LengthSync: "length-sync", "Length Sync", Shape, Kind::Choice(&LENGTH_SYNC_NAMES), 0.0, SHAPES,
        "Takes the length from the tempo; t is a triplet and d a dotted note";
    Hold: "hold", "Hold", Shape, percent(0.0, 50.0, 100.0), 0.0, SHAPES,
        "Lifts the decay towards a level line up to the cut, for a gated reverb";
    DuckSource: "duck-source", "Duck Source", Output, Kind::Choice(&["input", "sidechain"]), 0.0,
        LIVE, "The signal that Duck listens to";
    Freeze: "freeze", "Freeze", Space, Kind::Switch, 0.0, LIVE,
        "Holds what rings, while the dry signal plays on";
    SeriesMix: "series-mix", "Series Mix", Pair, percent(0.0, 50.0, 100.0), 100.0, SHAPES,
        "In series, moves from A alone to A into B";
    Muffle: "muffle", "Muffle", Tone, percent(0.0, 50.0, 100.0), 0.0, LIVE,
        "Puts a wall before the whole output, the dry signal too";
    ToneOn: "tone-on", "Tone On", Tone, Kind::Choice(&["reverb", "all"]), 0.0, LIVE,
        "Whether the cuts, shelves and bells also act on the dry signal";
}
