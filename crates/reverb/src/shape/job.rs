//! The steps in their order, for one slot or two.

use super::error::{MAX_SHAPED_SAMPLES, ShapeError};
use super::level::Reference;
use super::lfe::{self, LfeUse};
use super::pair::alignment::{Alignment, Comparison};
use super::pair::{morph, placement, series};
use super::route::{self, Side};
use super::shaped::Format;
use super::slot::{FULL_BAND_RATE, RoutedSlot, ShapedSlot};
use super::taps::Taps;
use super::{fill, infrasound, level, own_delay, parts, resample, trim};
use crate::Cancelled;
use crate::dsp::{Fourier, minimum_phase};
use crate::memory::{self, Reservation};
use crate::response::{Role, Slots};
use crate::settings::{Combine, Normalize, Phase, Setting, Settings};

/// Two responses that cancel each other are not brought back up from further down than this.
const LEAST_BLEND_LEVEL: f64 = 0.1;
/// Two rooms in series have this many times the T20 that each has: their energy goes as t / e^t.
const SERIES_TIME: f64 = 1.21;

/// Taps, and the delay that Align gives to the dry signal for them.
pub(super) struct Timed {
    pub taps: Taps,
    pub delay: usize,
}

/// The slots that are heard, checked, and with the memory for shaping them reserved.
pub(super) struct Job<'a> {
    pub slots: Vec<RoutedSlot<'a>>,
    sides: Vec<Side>,
    has_b: bool,
    settings: &'a Settings,
    format: Format,
    cancelled: Cancelled<'a>,
    _memory: Reservation,
}

impl<'a> Job<'a> {
    pub fn new(
        all: &'a Slots,
        settings: &'a Settings,
        format: Format,
        cancelled: Cancelled<'a>,
    ) -> Result<Self, ShapeError> {
        let (mut slots, mut sides) = (Vec::new(), Vec::new());
        let is_series = all.b.is_some() && settings.combine() == Combine::Series;
        let between = is_series.then(|| route::between(all, settings, format));
        for (side, response, weight) in route::heard(all, settings) {
            let own = match (side, between) {
                (Side::A, Some(output)) => Format { output, ..format },
                (Side::B, Some(input)) => Format { input, ..format },
                _ => format,
            };
            slots.push(RoutedSlot::new(response, weight, settings, own)?);
            sides.push(side);
        }
        if is_series
            && settings.is_on(Setting::DecayTime)
            && slots.iter().all(|slot| slot.is_room(&slot.arrivals()))
        {
            let share = f64::from(settings.get(Setting::SeriesMix)) / 100.0;
            slots.iter_mut().for_each(|slot| slot.time_share = SERIES_TIME.powf(-share));
        }
        let name =
            || slots.iter().map(|slot| &*slot.response.name).collect::<Vec<_>>().join(" and ");
        let frames: u64 = slots.iter().map(|slot| slot.frames(settings, format)).sum();
        let mut paths = slots.iter().map(RoutedSlot::filled_paths).max().unwrap_or(0);
        if is_series && are_unlike(&slots, settings) {
            paths += (format.sends() * format.outputs()) as u64;
        }
        let filled = frames.saturating_mul(paths);
        let samples =
            slots.iter().map(|slot| slot.samples(settings, format)).sum::<u64>().max(filled);
        if samples > MAX_SHAPED_SAMPLES {
            return Err(ShapeError::TooLarge { name: name(), samples, rate: format.rate });
        }
        let bytes = most_bytes(&slots, settings, format) + 8 * filled;
        let _memory =
            memory::reserve(bytes).map_err(|cause| ShapeError::Memory { name: name(), cause })?;
        Ok(Self { slots, sides, has_b: all.b.is_some(), settings, format, cancelled, _memory })
    }

    pub fn run(&self) -> Option<Timed> {
        let is_separate = are_unlike(&self.slots, self.settings);
        let mut taps = if is_separate { self.separately()? } else { self.together()? };
        trim::end_again(&mut taps, self.settings);
        let delay = self.delay_of(&taps);
        let is_whole =
            is_separate || self.slots.iter().all(|slot| slot.routing.format == slot.target);
        let taps = if is_whole { taps } else { self.fill(taps, &self.slots, self.format)? };
        Some(Timed { taps, delay })
    }

    fn delay_of(&self, taps: &Taps) -> usize {
        match self.settings.ends_on_the_dry_signal() {
            true => own_delay::of_swell(taps) as usize,
            false => own_delay::of(&taps.channels, taps.rate) as usize,
        }
    }

    pub fn takes_lfe(&self) -> bool {
        lfe::is_taken(&self.slots)
    }

    /// If only the other slot has a use for the LFE, this one hands it on as it would its dry signal.
    pub fn with_lfe(&self, taps: Taps, slot: &RoutedSlot, format: Format) -> Taps {
        let is_wanted = slot.routing.lfe == LfeUse::None && self.takes_lfe();
        let Some(way) = lfe::way(format).filter(|_| is_wanted) else { return taps };
        let delay = if self.settings.is_on(Setting::Align) { self.delay_of(&taps) } else { 0 };
        let mut wire = lfe::wire(taps.rate, way, delay);
        wire.scale(slot.weight);
        taps.plus(&wire)
    }

    /// `None` unless Series Mix lets some of A past B.
    pub fn settings_of_a_alone(&self) -> Option<Settings> {
        let ([a, b], settings) = (&self.slots[..], self.settings) else { return None };
        let is_mixed = settings.combine() == Combine::Series
            && !settings.is_default(Setting::SeriesMix)
            && (!b.is_matrix() || b.is_equaliser());
        is_mixed.then(|| match a.arrivals().is_room && !b.arrivals().is_room {
            true => *settings,
            false => parts::neutral(settings),
        })
    }

    /// Each finds its own way onto the buses, and only then do they meet.
    fn separately(&self) -> Option<Taps> {
        let each = |index: usize| {
            let slot = &self.slots[index];
            let shaped = slot.shape(self.settings, self.format, self.cancelled)?;
            let taps = self.place(vec![shaped], index, self.settings)?.pop()?;
            let taps = match slot.routing.format == slot.target {
                true => taps,
                false => self.fill(taps, std::slice::from_ref(slot), slot.target)?,
            };
            Some(self.with_lfe(taps, slot, slot.target))
        };
        let (mut a, mut b) = (each(0)?, each(1)?);
        if self.settings.combine() == Combine::Series {
            let b = fill::unfolded(&b, self.slots[1].target);
            let mut both = series::of(&a, &b, self.cancelled)?;
            // An equaliser changes the other's colour, and Normalize keeps its level.
            if let Some(at) = self.slots.iter().position(RoutedSlot::is_equaliser) {
                let level_of = |taps| {
                    let all = Reference::all(self.format.outputs());
                    level::measure(taps, self.settings, all, self.top_hz(), self.cancelled)
                };
                let level = level_of(&both)? / level_of([&b, &a][at])?;
                both.scale(1.0 / level.max(LEAST_BLEND_LEVEL));
            }
            // The fold-down that A was made for may not be that of the whole.
            let first = self.slots[0].target;
            let is_same = first.fold() == self.format.fold();
            return Some(if is_same { both } else { fill::unfolded(&both, first) });
        }
        if self.settings.ends_on_the_dry_signal() {
            a.end_with(&mut b);
        }
        let mut both = a.plus(&b);
        if self.settings.normalize() == Normalize::Loudness {
            both.scale(1.0 / self.slots[0].weight.hypot(self.slots[1].weight));
        }
        Some(both)
    }

    fn fill(&self, stereo: Taps, slots: &[RoutedSlot], format: Format) -> Option<Taps> {
        let settings = self.settings;
        let first_arrivals = || {
            let rooms = slots.iter().filter(|slot| slot.response.role != Role::Filter);
            let rooms = rooms.map(|slot| (slot, slot.arrivals())).filter(|it| it.1.is_room);
            rooms
                .map(|(slot, arrivals)| slot.seconds_to(arrivals.first, &arrivals, settings))
                .reduce(f64::max)
        };
        let first_s = format.output.is_spatial().then(first_arrivals).flatten();
        let takes_lfe = lfe::is_taken(slots);
        let mut taps = fill::of(stereo, format, first_s, takes_lfe, settings, self.cancelled)?;
        if format.output.is_spatial()
            && first_s.is_some()
            && settings.normalize() == Normalize::Peak
        {
            let (reference, top_hz) = (slots[0].routing.reference, self.top_hz());
            taps.scale(
                1.0 / level::measure(&taps, settings, reference, top_hz, self.cancelled)?.max(1.0),
            );
        }
        Some(taps)
    }

    fn top_hz(&self) -> f64 {
        self.format.rate.min(FULL_BAND_RATE) / 2.0
    }

    fn together(&self) -> Option<Taps> {
        let (shaped, settings) = (self.shape_each()?, self.settings);
        if shaped.len() == 1 {
            return self.place(shaped, 0, settings)?.pop();
        }
        // Turning a part of the room down must not turn the others up.
        let is_measured_whole =
            !parts::are_neutral(settings) && settings.normalize() != Normalize::Off;
        let reference = self.slots[1].routing.reference;
        let level_of =
            |taps: &Taps| level::measure(taps, settings, reference, self.top_hz(), self.cancelled);
        let whole_level = match is_measured_whole {
            true => Some(level_of(&self.combine(shaped.clone(), &parts::neutral(settings))?)?),
            false => None,
        };
        let mut both = self.combine(shaped, settings)?;
        // Two that cancel each other may leave little but an offset.
        if settings.normalize() == Normalize::Loudness && infrasound::has_offset(&both) {
            infrasound::remove(&mut both);
        }
        let level = whole_level.or_else(|| level_of(&both))?;
        both.scale(1.0 / level.max(LEAST_BLEND_LEVEL));
        Some(both)
    }

    pub fn apart(&self) -> Option<[Taps; 2]> {
        (self.slots.len() == 2 && !are_unlike(&self.slots, self.settings))
            .then(|| self.place(self.shape_each()?, 0, self.settings)?.try_into().ok())?
    }

    fn shape_each(&self) -> Option<Vec<ShapedSlot>> {
        self.slots
            .iter()
            .map(|slot| slot.shape(self.settings, self.format, self.cancelled))
            .collect()
    }

    fn combine(&self, shaped: Vec<ShapedSlot>, settings: &Settings) -> Option<Taps> {
        let has_room =
            shaped.iter().flat_map(|slot| &slot.parts).any(|parts| parts.arrivals.is_room);
        let [a, mut b]: [Taps; 2] = self.place(shaped, 0, settings)?.try_into().ok()?;
        let has_room = has_room || a.frames().max(b.frames()) > morph::most_frames(a.rate);
        let mut both = match settings.combine() {
            Combine::Blend => Some(a.plus(&b)),
            Combine::Series => series::of(&a, &b, self.cancelled),
            Combine::Morph => {
                // No filter can fill a hole in which nothing is left.
                if has_room && Comparison::new(&a, &b).cancels() {
                    b.scale(-1.0);
                }
                morph::of(&a, &b, has_room, self.cancelled)
            }
        }?;
        trim::end_again(&mut both, settings);
        Some(both)
    }

    /// Brings each to the running rate, and to its place against the other. They are the slots
    /// from `first` on.
    fn place(
        &self,
        shaped: Vec<ShapedSlot>,
        first: usize,
        settings: &Settings,
    ) -> Option<Vec<Taps>> {
        let (mut group, mut rooms): (Vec<_>, Vec<_>) =
            shaped.into_iter().map(|it| (it.taps, it.parts)).unzip();
        let is_series = settings.combine() == Combine::Series;
        if let ([Some(a), Some(b)], true) = (&rooms[..], is_series) {
            // All of the sound passes through both, so only one can be split into parts.
            let whole = usize::from(a.arrivals.is_room && !b.arrivals.is_room);
            rooms[whole] = None;
        }
        if settings.phase() == Phase::Minimum {
            for (taps, room) in group.iter_mut().zip(&mut rooms) {
                // Afterwards there are no parts left to tell apart.
                room.take().inspect(|room| parts::apply(taps, 0, room, settings));
                taps.make_minimum_phase(self.cancelled)?;
            }
        }
        let together = if is_series { 1 } else { 2 };
        let (rate, aligned, mut leads) =
            (self.format.rate, settings.is_on(Setting::Align), Vec::new());
        for group in group.chunks_mut(together) {
            leads.extend(vec![
                resample::resample(group, rate, aligned, self.cancelled)?;
                group.len()
            ]);
        }
        if settings.ends_on_the_dry_signal() && !is_series {
            let frames = group.iter().map(Taps::frames).max().unwrap_or(0);
            group.iter_mut().flat_map(|it| &mut it.channels).for_each(|it| it.resize(frames, 0.0));
        }
        // The parts come only now, since neither the filter nor the alignment may depend on them.
        let mut alignment = Alignment::default();
        if let ([a, b], Phase::Aligned, false) = (&group[..], settings.phase(), is_series) {
            let (mut a, mut b) = (a.clone(), b.clone());
            [&mut a, &mut b].into_iter().for_each(|taps| taps.reverse_if_asked(settings));
            alignment = Comparison::new(&a, &b).best(self.slots[0].weight / self.slots[1].weight);
        }
        for ((taps, room), lead) in group.iter_mut().zip(&rooms).zip(leads) {
            room.iter().for_each(|room| parts::apply(taps, lead, room, settings));
        }
        group.iter_mut().for_each(|taps| taps.reverse_if_asked(settings));
        if self.has_b {
            alignment.delay_frames +=
                f64::from(settings.get(Setting::DelayB)) / 1e3 * self.format.rate;
            alignment.inverted ^= settings.is_on(Setting::InvertB);
        }
        for (taps, (slot, &side)) in
            group.iter_mut().zip(self.slots.iter().zip(&self.sides).skip(first))
        {
            let (pan, sign) =
                if side == Side::A { (Setting::PanA, -1.0) } else { (Setting::PanB, 1.0) };
            placement::delay(taps, (sign * alignment.delay_frames).max(0.0));
            taps.scale(if side == Side::B && alignment.inverted { -1.0 } else { 1.0 });
            placement::pan(taps, f64::from(settings.get(pan)) / 100.0, slot.routing.format.output);
        }
        Some(group)
    }
}

/// Whether A and B cannot be combined before they are on the buses: if only one has to fill them or
/// routes their LFE, or in series, if B does not take just what A gives.
fn are_unlike(slots: &[RoutedSlot], settings: &Settings) -> bool {
    let [a, b] = slots else { return false };
    let [fills_a, fills_b] = [a, b].map(|slot| slot.routing.format != slot.target);
    let is_wide = a.target.is_spatial() || b.target.is_spatial() || a.is_matrix() || b.is_matrix();
    match settings.combine() {
        // On the way down to stereo, B is in stereo already.
        Combine::Series => {
            is_wide && !(fills_a && (fills_b || !b.target.is_spatial() && !b.is_matrix()))
        }
        _ => {
            let [routes_a, routes_b] = [a, b].map(|slot| slot.routing.lfe == LfeUse::Routed);
            fills_a != fills_b || routes_a != routes_b && lfe::way(a.target).is_some()
        }
    }
}

fn most_bytes(slots: &[RoutedSlot], settings: &Settings, format: Format) -> u64 {
    let each: u64 = slots.iter().map(|slot| slot.bytes(settings, format)).sum();
    let samples: u64 = slots.iter().map(|slot| slot.samples(settings, format)).sum();
    let frames: u64 = slots.iter().map(|slot| slot.frames(settings, format)).sum();
    let is_placed =
        [Setting::DelayB, Setting::PanA, Setting::PanB].iter().any(|&it| settings.is_on(it));
    if slots.len() == 1 {
        return each + if is_placed { 16 * samples } else { 0 };
    }
    let points = match settings.combine() {
        Combine::Blend if settings.phase() != Phase::Aligned => 0,
        Combine::Blend => Comparison::transform_size(format.rate),
        Combine::Series => (frames as usize).next_power_of_two(),
        Combine::Morph => {
            // Only a room can be long, and it needs the smaller transform.
            let short = minimum_phase::transform_size(
                (frames as usize).min(morph::most_frames(format.rate)),
            );
            short
                .max(morph::transform_size(frames as usize, format.rate, true))
                .max(Comparison::transform_size(format.rate))
        }
    };
    let copies = if parts::are_neutral(settings) { 1 } else { 2 };
    copies * each
        + 16 * samples
        + level::bytes(settings.normalize(), frames)
        + Fourier::BYTES_PER_POINT * points as u64
}
