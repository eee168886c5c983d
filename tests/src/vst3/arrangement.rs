//! Ports as VST3's speaker arrangements.

use vst3::Steinberg::Vst::SpeakerArr::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::kResultOk;

use super::Plugin;
use crate::host::Port;
use crate::host::speaker::{TSL, TSR};

fn bit(speaker: u8) -> SpeakerArrangement {
    match speaker {
        TSL => kSpeakerTsl,
        TSR => kSpeakerTsr,
        // These bits are the two above.
        24 | 25 => 0,
        _ => 1 << speaker,
    }
}

pub(super) fn arrangement(port: &Port) -> SpeakerArrangement {
    match port {
        Port::Mono => kMono,
        Port::Ambisonic(4) => kAmbi1stOrderACN,
        Port::Ambisonic(9) => kAmbi2cdOrderACN,
        Port::Ambisonic(16) => kAmbi3rdOrderACN,
        Port::Ambisonic(_) => kAmbi4thOrderACN,
        Port::Stereo | Port::Plain(_) => (1 << port.channels()) - 1,
        Port::Surround(speakers) => {
            assert!(speakers.is_sorted(), "VST3 has one order");
            speakers.iter().map(|&speaker| bit(speaker)).sum()
        }
    }
}

/// Plain channels come back as speakers, since VST3 cannot tell them apart.
pub(super) fn port(arrangement: SpeakerArrangement) -> Port {
    let others = [Port::Mono, Port::Stereo].into_iter().chain([4, 9, 16].map(Port::Ambisonic));
    let speakers = (0..64).filter(|&speaker| arrangement & bit(speaker) != 0).collect();
    let other = others.into_iter().find(|port| self::arrangement(port) == arrangement);
    other.unwrap_or(Port::Surround(speakers))
}

impl Plugin {
    pub fn arrange(&self, [mut input, mut output]: [SpeakerArrangement; 2]) -> bool {
        // SAFETY: each list has one entry.
        unsafe {
            self.instance.processor.setBusArrangements(&mut input, 1, &mut output, 1) == kResultOk
        }
    }

    /// It must be an auxiliary bus that is off by default, and take so many channels.
    pub fn arrange_sidechain(&self, sidechain: SpeakerArrangement) {
        let ([input, mut output], way) = (self.arrangements(), BusDirections_::kInput as _);
        // SAFETY: each list has its count, and zero is a valid value of each field.
        let info = unsafe {
            let (mut inputs, mut info): (_, BusInfo) = ([input, sidechain], std::mem::zeroed());
            let arranged =
                self.instance.processor.setBusArrangements(inputs.as_mut_ptr(), 2, &mut output, 1);
            let described =
                self.instance.component.getBusInfo(MediaTypes_::kAudio as _, way, 1, &mut info);
            assert_eq!([arranged, described], [kResultOk; 2]);
            info
        };
        assert_eq!((info.busType, info.flags), (BusTypes_::kAux as _, 0));
        assert!(sidechain == kEmpty || info.channelCount as u32 == sidechain.count_ones());
    }

    pub fn switch_sidechain(&self, on: bool) {
        let (audio, way) = (MediaTypes_::kAudio as _, BusDirections_::kInput as _);
        // SAFETY: the instance is alive.
        let result = unsafe { self.instance.component.activateBus(audio, way, 1, on.into()) };
        assert_eq!(result, kResultOk);
    }

    /// Of the input and the output. Each bus must say that it has as many channels.
    pub fn arrangements(&self) -> [SpeakerArrangement; 2] {
        // SAFETY: the instance is alive, and zero is a valid value of each field.
        [BusDirections_::kInput, BusDirections_::kOutput].map(|way| unsafe {
            let (mut found, mut info): (_, BusInfo) = (0, std::mem::zeroed());
            let (audio, way) = (MediaTypes_::kAudio as _, way as _);
            assert_eq!(self.instance.processor.getBusArrangement(way, 0, &mut found), kResultOk);
            assert_eq!(self.instance.component.getBusInfo(audio, way, 0, &mut info), kResultOk);
            assert_eq!(info.channelCount as u32, found.count_ones());
            found
        })
    }
}
