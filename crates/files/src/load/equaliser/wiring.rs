//! Which channels an equaliser's commands act on, and which input reaches which output.
//!
//! A text does not say how many channels its device has, so that is the fewest that hold those that
//! it names: one, stereo, 5.1 or 7.1. `Copy` may make more, which are never heard.

use overhall_audio_file::equaliser::{Command, Equaliser};
use overhall_reverb::bus::{Bus, Speaker};

use crate::load::error::Refusal;
use crate::load::{MAX_CHANNELS, Reading};

/// The channels of 7.1, in order.
const NAMES: [&str; 8] = ["L", "R", "C", "LFE", "RL", "RR", "SL", "SR"];
const MAX_LANES: usize = 2 * MAX_CHANNELS;

pub struct Wiring<'a> {
    steps: Vec<Step<'a>>,
    pub inputs: usize,
    /// The channels that are heard. The lanes after them are the text's own.
    width: usize,
    pub lanes: usize,
    /// An input and an output, in the order of the response's channels.
    pub cells: Vec<(usize, usize)>,
    /// Its channels are named, and not only counted.
    has_speakers: bool,
}

enum Step<'a> {
    Filter(&'a Command, Vec<usize>),
    Copy(Vec<(usize, Vec<(usize, f64)>)>),
}

impl<'a> Wiring<'a> {
    /// `widest` is the most channels that one of its files has.
    pub fn new(equaliser: &'a Equaliser, widest: Option<usize>) -> Result<Self, Refusal> {
        let commands = || equaliser.commands.iter().map(|(_, command)| command);
        let names: Vec<&String> = commands().flat_map(names_in).collect();
        // The one pair of surrounds that 5.1 has goes by either name.
        let has_backs = names.iter().any(|name| matches!(name.as_str(), "RL" | "RR"));
        let heard = |name: &str| match NAMES.iter().position(|&known| known == name) {
            Some(side @ 6..) if !has_backs => Some(side - 2),
            None if name == "SUB" => Some(3),
            None => name.parse::<usize>().ok()?.checked_sub(1).filter(|&it| it < MAX_CHANNELS),
            place => place,
        };
        let has_speakers = !names.iter().any(|name| name.parse::<usize>().is_ok_and(|it| it > 2));
        let rounded = |count: usize| match count {
            1 | 2 => 2,
            3..=6 if has_speakers => 6,
            7 if has_speakers => 8,
            _ => count,
        };
        let named = names.iter().filter_map(|name| heard(name)).max().map(|last| rounded(last + 1));
        let has_copy = commands().any(|command| matches!(command, Command::Copy(_)));
        let width = match (named, widest) {
            (None, _) => widest.unwrap_or(1),
            // The centre stands for every channel that is not named.
            (Some(2), None) if !has_copy => 3,
            (Some(width), _) => width,
        };

        let (mut own, mut chosen, mut steps) =
            (Vec::<&str>::new(), Vec::from_iter(0..width), Vec::new());
        for (line, command) in &equaliser.commands {
            let at = |text: String| Refusal::Line(*line, Box::new(Refusal::Other(text)));
            let lane = |own: &[&str], name: &str| {
                let made = own.iter().position(|&each| each == name).map(|place| width + place);
                heard(name).or(made).ok_or_else(|| at(format!("there is no channel {name:.40}")))
            };
            match command {
                Command::Channel(names) if names.iter().any(|name| name == "ALL") => {
                    chosen = (0..width + own.len()).collect()
                }
                Command::Channel(names) => {
                    chosen = names.iter().map(|name| lane(&own, name)).collect::<Result<_, _>>()?;
                    chosen.sort_unstable();
                    chosen.dedup();
                }
                Command::Copy(sums) => {
                    let (known, mut copies) = (own.len(), Vec::new());
                    for (target, terms) in sums {
                        if lane(&own, target).is_err() {
                            own.push(target);
                        }
                        if width + own.len() > MAX_LANES || copies.len() == MAX_LANES {
                            return Err(at(format!("too many channels; the limit is {MAX_LANES}")));
                        }
                        let terms = terms
                            .iter()
                            .map(|(name, gain)| Ok((lane(&own[..known], name)?, *gain)));
                        copies.push((lane(&own, target)?, terms.collect::<Result<_, Refusal>>()?));
                    }
                    steps.push(Step::Copy(copies));
                }
                filter => steps.push(Step::Filter(filter, chosen.clone())),
            }
        }

        let (lanes, cells) = (width + own.len(), Vec::new());
        let mut wiring = Self { steps, inputs: width, width, lanes, cells, has_speakers };
        if wiring.sums() > 1 << 20 {
            return Err(Refusal::Other("has too many copies to work out".into()));
        }
        for input in 0..width {
            let outputs =
                wiring.run(input, (), |(), _, _| {}, |(), (), _| {}).into_iter().enumerate();
            wiring.cells.extend(outputs.filter_map(|(output, it)| it.map(|()| (input, output))));
        }
        if !wiring.is_parallel() {
            // A channel that is only there to make up the bus is no input.
            let is_named =
                |input: usize| input < 2 || names.iter().any(|name| heard(name) == Some(input));
            let last =
                wiring.cells.iter().map(|cell| cell.0).filter(|&input| is_named(input)).max();
            wiring.inputs = rounded(last.ok_or(Refusal::Silent)? + 1).min(width);
            wiring.cells.retain(|cell| cell.0 < wiring.inputs);
        }
        Ok(wiring)
    }

    fn is_parallel(&self) -> bool {
        self.cells.iter().copied().eq((0..self.width).map(|lane| (lane, lane)))
    }

    pub fn reading(&self) -> Reading {
        let (inputs, cells) = (self.inputs, self.cells.clone());
        let filters = |speakers: &[Speaker]| Reading::Filters(speakers.to_vec());
        match self.width {
            1 if self.is_parallel() => filters(Bus::Mono.speakers()),
            2 if self.is_parallel() => Reading::Parallel(2),
            3 if self.is_parallel() && self.has_speakers => {
                filters(&Bus::Surround51.speakers()[..3])
            }
            width @ (6 | 8) if self.is_parallel() && self.has_speakers => {
                filters(Bus::by_count(width).speakers())
            }
            width => {
                let last = cells.iter().map(|cell| cell.1).max().unwrap_or(0);
                Reading::Matrix {
                    inputs,
                    outputs: if last < 2 { width.min(2) } else { width },
                    cells,
                }
            }
        }
    }

    /// The most additions of one channel to another, over all inputs.
    pub fn sums(&self) -> u64 {
        let copies = self
            .steps
            .iter()
            .flat_map(|step| if let Step::Copy(copies) = step { &copies[..] } else { &[] });
        copies.map(|(_, terms)| (terms.len() * self.inputs) as u64).sum()
    }

    /// What each output gets of a click at one input. `filter` is told which of the chosen channels
    /// it has, and `add` the gain.
    pub fn run<T: Default>(
        &self,
        input: usize,
        click: T,
        mut filter: impl FnMut(&mut T, &'a Command, usize),
        add: impl Fn(&mut T, &T, f64),
    ) -> Vec<Option<T>> {
        let mut lanes: Vec<Option<T>> = (0..self.lanes).map(|_| None).collect();
        lanes[input] = Some(click);
        for step in &self.steps {
            match step {
                Step::Filter(command, chosen) => {
                    for (nth, &lane) in chosen.iter().enumerate() {
                        lanes[lane].iter_mut().for_each(|signal| filter(signal, command, nth));
                    }
                }
                Step::Copy(copies) => {
                    let sum = |terms: &[(usize, f64)]| {
                        let mut sum = None;
                        for (signal, gain) in terms
                            .iter()
                            .filter_map(|&(lane, gain)| Some((lanes[lane].as_ref()?, gain)))
                        {
                            add(sum.get_or_insert_default(), signal, gain);
                        }
                        sum
                    };
                    let sums: Vec<_> =
                        copies.iter().map(|(target, terms)| (*target, sum(terms))).collect();
                    sums.into_iter().for_each(|(target, sum)| lanes[target] = sum);
                }
            }
        }
        lanes.truncate(self.width);
        lanes
    }
}

fn names_in(command: &Command) -> Vec<&String> {
    match command {
        Command::Channel(names) => names.iter().collect(),
        Command::Copy(sums) => {
            let each =
                sums.iter().map(|(target, terms)| terms.iter().map(|term| &term.0).chain([target]));
            each.flatten().collect()
        }
        _ => Vec::new(),
    }
}
