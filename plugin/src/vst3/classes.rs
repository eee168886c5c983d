//! The classes in the factory. Overhall is one class, which begins in stereo and takes any bus.
//!
//! Ardour never asks for more channels than a class begins with, and would run three stereo
//! instances on a 5.1 track. So it is also told of a class for each wide bus. Other hosts are not,
//! since some cannot open a bundle of several classes without being told which.

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::PluginInfo;
use overhall_reverb::bus::Bus;

use crate::nice::Overhall;

/// Overhall's own id, with another last byte. Projects depend on these.
const fn id(last: u8) -> [u8; 16] {
    let mut id = Overhall::PLATFORM_VST3_CLASS_ID;
    id[15] = last;
    id
}

static CLASSES: [([u8; 16], &str, Bus); 9] = [
    (Overhall::PLATFORM_VST3_CLASS_ID, "Overhall", Bus::Stereo),
    (id(1), "Overhall Quad", Bus::Quad),
    (id(2), "Overhall 5.0", Bus::Surround50),
    (id(3), "Overhall 5.1", Bus::Surround51),
    (id(4), "Overhall 7.1", Bus::Surround71),
    (id(5), "Overhall 7.1.4", Bus::Surround714),
    (id(6), "Overhall Ambisonic 1", Bus::Ambi1),
    (id(7), "Overhall Ambisonic 2", Bus::Ambi2),
    (id(8), "Overhall Ambisonic 3", Bus::Ambi3),
];

/// The bus that a class begins on. Any host may make any class, listed or not.
pub fn bus_of(class: &[u8; 16]) -> Option<Bus> {
    CLASSES.iter().find(|(id, ..)| id == class).map(|&(.., bus)| bus)
}

pub fn listed() -> Vec<PluginInfo> {
    let classes = if is_in_ardour() { &CLASSES[..] } else { &CLASSES[..1] };
    let describe = |(cid, name, _): &'static (_, &str, _)| PluginInfo {
        cid,
        name,
        ..PluginInfo::for_plugin::<Overhall>()
    };
    classes.iter().map(describe).collect()
}

/// Ardour's scanner gives the factory no context, so the program's name is all that there is.
fn is_in_ardour() -> bool {
    let program = std::env::current_exe().unwrap_or_default();
    let name = program.file_name().unwrap_or_default().to_string_lossy();
    name.to_lowercase().starts_with("ardour")
}
