//! The parameters: descriptions and text from nice-plug, values from the instance.

use std::ffi::c_char;

use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_param_info, clap_plugin_params};
use clap_sys::id::clap_id;
use overhall_preset::Parameter;

use super::events;
use super::plugin::{Plugin, entry_points};

pub static PARAMS: clap_plugin_params = clap_plugin_params {
    count: Some(count),
    get_info: Some(get_info),
    get_value: Some(get_value),
    value_to_text: Some(value_to_text),
    text_to_value: Some(text_to_value),
    flush: Some(flush),
};

fn wrapped(this: &Plugin) -> Option<clap_plugin_params> {
    // SAFETY: the type goes with the id.
    unsafe { this.wrapped_extension(CLAP_EXT_PARAMS) }
}

entry_points! {
    fn count(_) -> u32 = 0 => {
        Parameter::COUNT as u32
    }

    fn get_info(this, index: u32, info: *mut clap_param_info) -> bool = false => {
        let get = wrapped(this).and_then(|params| params.get_info);
        (index as usize) < Parameter::COUNT && get.is_some_and(|get| get(&this.wrapped, index, info))
    }

    fn get_value(this, id: clap_id, value: *mut f64) -> bool = false => {
        let found = Parameter::with_number(id).zip(value.as_mut());
        found.map(|(parameter, value)| *value = events::value_of(&this.instance, parameter)).is_some()
    }

    fn value_to_text(this, id: clap_id, value: f64, text: *mut c_char, size: u32) -> bool = false => {
        let show = wrapped(this).and_then(|params| params.value_to_text);
        size > 0 && show.is_some_and(|show| show(&this.wrapped, id, value, text, size))
    }

    fn text_to_value(this, id: clap_id, text: *const c_char, value: *mut f64) -> bool = false => {
        let read = wrapped(this).and_then(|params| params.text_to_value);
        read.is_some_and(|read| read(&this.wrapped, id, text, value))
    }

    fn flush(this, incoming: *const clap_input_events, outgoing: *const clap_output_events) {
        events::report_gestures(&this.instance, outgoing);
        events::incoming(incoming).for_each(|(_, event)| this.instance.apply(event));
        this.wake_if_asleep();
    }
}
