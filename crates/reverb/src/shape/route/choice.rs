//! The buses that suit a sound, where the user has named none.

use super::Channels;
use crate::bus::Bus;
use crate::response::{Reading, Response, Role, Slots};
use crate::settings::{Combine, Setting, Settings};
use crate::shape::{Format, ShapeError};

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    A,
    B,
}

/// The slots that are let through, with their weights.
pub fn heard<'a>(
    slots: &'a Slots,
    settings: &Settings,
) -> impl Iterator<Item = (Side, &'a Response, f64)> {
    let blend = f64::from(settings.get(Setting::Blend)) / 100.0;
    let [a, b] = match (&slots.b, settings.combine()) {
        (None, _) | (_, Combine::Series) => [1.0, 1.0],
        _ => [1.0 - blend, blend],
    };
    let both = [Some((Side::A, &*slots.a, a)), slots.b.as_deref().map(|it| (Side::B, it, b))];
    both.into_iter().flatten().filter(|&(.., weight)| weight > 0.0)
}

/// The format for audio that comes on `input`. Without an `output`, channels that match the
/// response's one for one stay plain lanes, and the rest go to [`output_for`].
pub fn format_for(
    slots: &Slots,
    settings: &Settings,
    rate: f64,
    input: Bus,
    output: Option<Bus>,
) -> Result<Format, ShapeError> {
    let lanes = |channels: &Channels, input: Bus| {
        let is_lanes = !channels.is_matrix() && !channels.stays_a_field
            || channels.is_equaliser() && channels.width() == 1
            || channels.reading == Reading::Hesuvi && input == Bus::Plain(14);
        let outputs = channels.lanes_for(input.channels()).ok().filter(|_| is_lanes);
        outputs.map(Bus::plain).ok_or(())
    };
    let plain = Bus::plain(input.channels());
    Ok(match (output, widest(slots, settings, plain, lanes)) {
        (Some(output), _) => Format { rate, input, output },
        (None, Ok(output)) => Format { rate, input: plain, output },
        (None, Err(())) => Format { rate, input, output: output_for(slots, settings, input)? },
    })
}

/// The bus that leaves nothing of the response or of the input out.
pub fn output_for(slots: &Slots, settings: &Settings, input: Bus) -> Result<Bus, ShapeError> {
    widest(slots, settings, input, |channels, input| channels.output_for(input))
}

/// The bus on which A feeds B, in series. A room must get the buses that it would have alone, since
/// it is the one that fills them.
pub fn between(slots: &Slots, settings: &Settings, format: Format) -> Bus {
    let Some(b) = &slots.b else { return format.output };
    let [a, b] = [&slots.a, b].map(|it| Channels::new(it, settings.layout()));
    let Ok(after_a) = a.output_for(format.input) else { return format.output };
    let is_room = matches!(a.role, Role::Room | Role::DescribedRoom);
    let is_wider = |bus: Bus| after_a.channels() > bus.channels();
    let b_changes_the_bus = match &b.reading {
        _ if b.is_equaliser() => false,
        Reading::Filters(_) => !is_room || is_wider(format.output),
        _ if b.is_matrix() => true,
        _ if is_wider(format.input) && is_wider(format.output) => false,
        // Two stereo responses meet in stereo, and fill the bus together.
        _ => a.is_equaliser() || !is_room && format.output.is_spatial() && !b.is_stereo(),
    };
    if b_changes_the_bus { after_a } else { format.output }
}

fn widest<E>(
    slots: &Slots,
    settings: &Settings,
    input: Bus,
    output_for: impl Fn(&Channels, Bus) -> Result<Bus, E>,
) -> Result<Bus, E> {
    let slots = &slots.safe_with_a_crossover(settings.combine());
    let is_series = settings.combine() == Combine::Series;
    let widest =
        heard(slots, settings).try_fold(None, |before: Option<Bus>, (_, response, _)| {
            let channels = Channels::new(response, settings.layout());
            let output = output_for(&channels, before.filter(|_| is_series).unwrap_or(input))?;
            Ok(before
                .filter(|bus| !is_series && bus.channels() >= output.channels())
                .or(Some(output)))
        })?;
    Ok(widest.unwrap_or(input))
}

impl Channels<'_> {
    fn output_for(&self, input: Bus) -> Result<Bus, ShapeError> {
        let is_plain = matches!(input, Bus::Plain(_));
        match &self.reading {
            reading if reading.is_headphones() => Ok(Bus::Stereo),
            Reading::Filters(speakers) if input != Bus::Mono || speakers.len() == 1 => Ok(input),
            Reading::Filters(speakers) if speakers.len() <= 3 => Ok(Bus::Stereo),
            &Reading::Matrix { inputs, outputs, .. } => match (inputs, input.channels()) {
                (own, given) if own == given && own == outputs => Ok(input),
                (own, given) if own == given || own + given == 3 => Ok(Bus::plain(outputs)),
                (own, inputs) => {
                    let (name, layout) = (self.name.to_owned(), self.reading.to_string());
                    Err(ShapeError::Inputs { name, layout, inputs, accepted: own.to_string() })
                }
            },
            _ if input.is_spatial() => Ok(input),
            _ if self.stays_a_field && !is_plain => {
                let mut orders = [Bus::Ambi3, Bus::Ambi2].into_iter();
                Ok(orders.find(|bus| bus.channels() <= self.channels.len()).unwrap_or(Bus::Ambi1))
            }
            Reading::Speakers(speakers)
            | Reading::Filters(speakers)
            | Reading::Sources { speakers, .. }
                if !is_plain =>
            {
                let buses = Bus::NAMED.into_iter().skip(1).filter(|bus| !bus.speakers().is_empty());
                let has_all = |bus: &Bus| speakers.iter().all(|it| bus.speakers().contains(it));
                Ok(buses
                    .filter(has_all)
                    .min_by_key(|bus| bus.channels())
                    .unwrap_or(Bus::Surround714))
            }
            _ => self.lanes_for(input.channels()).map(Bus::plain),
        }
    }
}
