//! CLAP's events, in and out.

use std::ptr::null_mut;

use clap_sys::events::*;
use overhall_instance::Gesture;
use overhall_preset::Parameter;

use overhall_instance::{Event, Instance};

pub fn tempo_bpm(transport: &clap_event_transport) -> Option<f64> {
    (transport.flags & CLAP_TRANSPORT_HAS_TEMPO != 0).then_some(transport.tempo)
}

/// The events that concern Overhall, each with its frame.
///
/// # Safety
/// `list` is null, or valid for as long as the result is used.
#[inline]
pub unsafe fn incoming(list: *const clap_input_events) -> impl Iterator<Item = (usize, Event)> {
    // SAFETY: the caller's promise, here and below.
    let functions = unsafe { list.as_ref() }.and_then(|list| list.size.zip(list.get));
    // SAFETY: as above.
    let count = functions.map_or(0, |(size, _)| unsafe { size(list) });
    // SAFETY: as above; and an event has the type that its header names.
    (0..count).filter_map(move |index| unsafe {
        let event = functions?.1(list, index);
        let header = event.as_ref().filter(|header| header.space_id == CLAP_CORE_EVENT_SPACE_ID)?;
        let share =
            |id, value: f64| Parameter::with_number(id).map(|it| (it, value as f32 / it.steps()));
        let event = match header.type_ {
            CLAP_EVENT_PARAM_VALUE => {
                let event = &*event.cast::<clap_event_param_value>();
                share(event.param_id, event.value)
                    .map(|(it, position)| Event::Position(it, position))?
            }
            CLAP_EVENT_PARAM_MOD => {
                let event = &*event.cast::<clap_event_param_mod>();
                share(event.param_id, event.amount)
                    .map(|(it, offset)| Event::Modulation(it, offset))?
            }
            CLAP_EVENT_TRANSPORT => Event::Tempo(tempo_bpm(&*event.cast())),
            _ => return None,
        };
        Some((header.time as usize, event))
    })
}

/// What CLAP calls a parameter's value.
pub fn value_of(instance: &Instance, parameter: Parameter) -> f64 {
    let value = f64::from(instance.position(parameter)) * f64::from(parameter.steps());
    if parameter.steps() > 1.0 { value.round() } else { value }
}

/// # Safety
/// `list` is null or valid.
#[inline]
pub unsafe fn report_gestures(instance: &Instance, list: *const clap_output_events) {
    if list.is_null() {
        return;
    }
    instance.report_gestures(|parameter, gesture| {
        let header = |size: usize, type_| clap_event_header {
            size: size as u32,
            time: 0,
            space_id: CLAP_CORE_EVENT_SPACE_ID,
            type_,
            flags: CLAP_EVENT_IS_LIVE,
        };
        // SAFETY: the caller's promise, and each event is as large as its header says.
        let push = |event: *const clap_event_header| unsafe {
            (*list).try_push.map(|push| push(list, event))
        };
        let param_id = parameter.number();
        if gesture == Gesture::Change {
            let event = clap_event_param_value {
                header: header(size_of::<clap_event_param_value>(), CLAP_EVENT_PARAM_VALUE),
                param_id,
                cookie: null_mut(),
                note_id: -1,
                port_index: -1,
                channel: -1,
                key: -1,
                value: value_of(instance, parameter),
            };
            push((&raw const event).cast());
        } else {
            let is_begin = gesture == Gesture::Begin;
            let type_ = if is_begin {
                CLAP_EVENT_PARAM_GESTURE_BEGIN
            } else {
                CLAP_EVENT_PARAM_GESTURE_END
            };
            let header = header(size_of::<clap_event_param_gesture>(), type_);
            let event = clap_event_param_gesture { header, param_id };
            push((&raw const event).cast());
        }
    });
}
