//! The classes in the factory. Overhall is one class, which begins in stereo and takes any bus.
//!
//! Ardour never asks for more channels than a class begins with, and would run three stereo
//! instances on a 5.1 track. So it is also told of a class for each wide bus. Other hosts are not,
//! since some cannot open a bundle of several classes without being told which.

use std::sync::LazyLock;

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::PluginInfo;
use overhall_reverb::bus::Bus;

use crate::nice::Overhall;

type ClassId = [u8; 16];

/// Each has Overhall's own id, with its place among the wide buses as the last byte.
fn wide_classes() -> impl Iterator<Item = (ClassId, Bus)> {
    (1..).zip(Bus::NAMED.into_iter().filter(|bus| bus.is_spatial())).map(|(last, bus)| {
        let mut id = Overhall::PLATFORM_VST3_CLASS_ID;
        id[15] = last;
        (id, bus)
    })
}

/// The bus that a class begins on. Any host may make any class, listed or not.
pub fn bus_of(class: &ClassId) -> Option<Bus> {
    let mut all = wide_classes().chain([(Overhall::PLATFORM_VST3_CLASS_ID, Bus::Stereo)]);
    all.find(|(id, _)| id == class).map(|(_, bus)| bus)
}

pub fn listed() -> Vec<PluginInfo> {
    static NAMED: LazyLock<Vec<(ClassId, String)>> = LazyLock::new(|| {
        wide_classes().map(|(id, bus)| (id, format!("Overhall {}", bus.title()))).collect()
    });
    let own = PluginInfo::for_plugin::<Overhall>;
    let wide = if is_in_ardour() { &NAMED[..] } else { &[] };
    let wide = wide.iter().map(|(cid, name)| PluginInfo { cid, name, ..own() });
    [own()].into_iter().chain(wide).collect()
}

/// Ardour's scanner gives the factory no context, so the program's name is all that there is.
fn is_in_ardour() -> bool {
    let program = std::env::current_exe().unwrap_or_default();
    let name = program.file_name().unwrap_or_default().to_string_lossy();
    name.to_lowercase().starts_with("ardour")
}
