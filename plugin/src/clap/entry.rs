//! The library's entry point and its factory.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;
use std::sync::{Arc, LazyLock};

use clap_sys::entry::clap_plugin_entry;
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::factory::preset_discovery::{
    CLAP_PRESET_DISCOVERY_FACTORY_ID, CLAP_PRESET_DISCOVERY_FACTORY_ID_COMPAT,
};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::version::CLAP_VERSION;
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};
use overhall_instance::HostRequest;

use super::host::{Host, call_host};
use super::plugin::Plugin;
use super::{discovery, life_cycle};
use crate::guard::guarded;
use crate::nice::{self, Overhall};

static DESCRIPTOR: LazyLock<PluginDescriptor> =
    LazyLock::new(PluginDescriptor::for_plugin::<Overhall>);

#[unsafe(export_name = "clap_entry")]
static ENTRY: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(init),
    deinit: Some(deinit),
    get_factory: Some(get_factory),
};

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(count),
    get_plugin_descriptor: Some(describe),
    create_plugin: Some(create),
};

extern "C" fn init(_: *const c_char) -> bool {
    true
}

extern "C" fn deinit() {}

unsafe extern "C" fn get_factory(id: *const c_char) -> *const c_void {
    // SAFETY: an id is a C string.
    let id = if id.is_null() { c"" } else { unsafe { CStr::from_ptr(id) } };
    if id == CLAP_PLUGIN_FACTORY_ID {
        (&raw const FACTORY).cast()
    } else if [CLAP_PRESET_DISCOVERY_FACTORY_ID, CLAP_PRESET_DISCOVERY_FACTORY_ID_COMPAT]
        .contains(&id)
    {
        (&raw const discovery::FACTORY).cast()
    } else {
        null()
    }
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn describe(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    guarded(null(), || if index == 0 { DESCRIPTOR.clap_plugin_descriptor() } else { null() })
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    guarded(null(), || {
        // SAFETY: an id is a C string, and a host outlives its plugins.
        match unsafe { (host.as_ref(), (!id.is_null()).then(|| CStr::from_ptr(id))) } {
            (Some(host), Some(id)) if id == DESCRIPTOR.clap_id() => {
                Box::into_raw(make(host)).cast()
            }
            _ => null(),
        }
    })
}

fn make(host: &'static clap_host) -> Box<Plugin> {
    // SAFETY: the host is valid.
    let (wrapper, instance) = nice::wrap(|| unsafe { Wrapper::<Overhall>::new(host) });
    let (wrapped, host) = (*wrapper.clap_plugin.borrow(), Arc::new(Host::new(host)));
    let asked = Arc::clone(&host);
    instance.on_request(move |request| {
        match request {
            HostRequest::Gestures => call_host!(asked, params.request_flush()),
            HostRequest::Idle => call_host!(asked, request_callback()),
            HostRequest::Process => call_host!(asked, request_process()),
        };
    });
    Box::new(Plugin {
        exported: life_cycle::corrected(&wrapped),
        instance,
        latency: Default::default(),
        tail: Default::default(),
        has_mono_sidechain: Default::default(),
        active: Default::default(),
        may_restart: Default::default(),
        asleep: Default::default(),
        host,
        wrapped,
        main_thread: Default::default(),
        _wrapper: wrapper,
    })
}
