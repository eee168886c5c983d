//! VST3's speaker arrangements: a bit for each channel, with the channels in rising order.

use overhall_instance::{Instance, Port, Ports};
use overhall_reverb::bus::Bus;
use vst3::Steinberg::Vst::SpeakerArr::*;
use vst3::Steinberg::Vst::SpeakerArrangement;

const WITHOUT_SPEAKERS: [(Bus, SpeakerArrangement); 4] = [
    (Bus::Mono, kMono),
    (Bus::Ambi1, kAmbi1stOrderACN),
    (Bus::Ambi2, kAmbi2cdOrderACN),
    (Bus::Ambi3, kAmbi3rdOrderACN),
];

/// VST3 cannot say "plain channels", so hosts set the lowest bits. These three look the same, but
/// are real arrangements, and their LFE would get reverb.
const NOT_PLAIN: [SpeakerArrangement; 3] = [k31Cine, k71Cine, k81Cine];

pub fn of(port: &Port) -> SpeakerArrangement {
    match WITHOUT_SPEAKERS.iter().find(|(bus, _)| *bus == port.bus()) {
        Some(&(_, arrangement)) => arrangement,
        None if port.speakers().is_empty() => (1 << port.bus().channels()) - 1,
        None => port.speakers().iter().map(|speaker| 1 << speaker).sum(),
    }
}

/// Says whether an input and an output were taken as they are. If not, the buses with as many
/// channels may have been taken instead, which the host finds by asking.
pub fn propose(instance: &Instance, wanted: [SpeakerArrangement; 2], class_bus: Bus) -> bool {
    let exact = wanted.map(|arrangement| exact(arrangement, class_bus));
    let is_exact = exact.iter().all(Option::is_some);
    let nearest = |side: usize| {
        let channels = wanted[side].count_ones() as usize;
        let bus = [class_bus].into_iter().chain(Bus::NAMED).find(|bus| bus.channels() == channels);
        exact[side].clone().or(bus.map(Port::from))
    };
    let ports = nearest(0).zip(nearest(1)).map(|(input, output)| Ports { input, output });
    ports.is_some_and(|ports| instance.set_ports(ports)) && is_exact
}

fn exact(arrangement: SpeakerArrangement, class_bus: Bus) -> Option<Port> {
    let channels = arrangement.count_ones() as usize;
    let is_plain = arrangement.trailing_ones() as usize == channels
        && !NOT_PLAIN.contains(&arrangement)
        && channels != class_bus.channels();
    match WITHOUT_SPEAKERS.iter().find(|(_, known)| *known == arrangement) {
        Some(&(bus, _)) => Some(bus.into()),
        None if channels <= 2 => Port::plain(channels),
        None => Port::with_mask(arrangement).or(Port::plain(channels).filter(|_| is_plain)),
    }
}
