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

/// VST3 cannot say "plain channels", so hosts set the lowest bits. These two look the same, but are
/// real arrangements that are no bus, and their LFE would get reverb.
const NOT_PLAIN: [SpeakerArrangement; 2] = [k71Cine, k81Cine];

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
    let set = |ports: [Option<Port>; 2]| match ports {
        [Some(input), Some(output)] => instance.set_ports(Ports { input, output }),
        _ => false,
    };
    // Three channels are LCR, unless only a matrix could join them to the other side.
    let plain_lcr = |it| if it == k30Cine { Port::plain(3) } else { exact(it, class_bus) };
    let nearest = |arrangement: SpeakerArrangement| {
        let channels = arrangement.count_ones() as usize;
        let bus = [class_bus].into_iter().chain(Bus::NAMED).find(|bus| bus.channels() == channels);
        exact(arrangement, class_bus).or(bus.map(Port::from))
    };
    let is_exact = set(wanted.map(|it| exact(it, class_bus))) || set(wanted.map(plain_lcr));
    if !is_exact {
        set(wanted.map(nearest));
    }
    is_exact
}

fn exact(arrangement: SpeakerArrangement, class_bus: Bus) -> Option<Port> {
    let channels = arrangement.count_ones() as usize;
    let is_lowest = arrangement.trailing_ones() as usize == channels;
    match WITHOUT_SPEAKERS.iter().find(|(_, known)| *known == arrangement) {
        Some(&(bus, _)) => Some(bus.into()),
        None if channels <= 2 => Port::plain(channels),
        // So Ardour asks for all the channels of a class, whatever they mean.
        None if is_lowest && channels == class_bus.channels() => {
            Some(class_bus.into()).filter(|port| of(port) == arrangement)
        }
        None => Port::with_mask(arrangement)
            .or(Port::plain(channels).filter(|_| is_lowest && !NOT_PLAIN.contains(&arrangement))),
    }
}
