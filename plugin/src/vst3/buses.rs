//! The input, the output and the sidechain, as a VST3 host sees them.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use overhall_instance::Instance;
use overhall_reverb::bus::Bus;
use vst3::Steinberg::Vst::BusInfo_::BusFlags_::kDefaultActive;
use vst3::Steinberg::Vst::SpeakerArr::{kEmpty, kStereo};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::int32;

use super::arrangement;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Input,
    Output,
    Sidechain,
}

impl Role {
    pub fn at(kind: MediaType, way: BusDirection, index: int32) -> Option<Self> {
        match (kind as _, way as _, index) {
            (MediaTypes_::kAudio, BusDirections_::kInput, 0) => Some(Self::Input),
            (MediaTypes_::kAudio, BusDirections_::kInput, 1) => Some(Self::Sidechain),
            (MediaTypes_::kAudio, BusDirections_::kOutput, 0) => Some(Self::Output),
            _ => None,
        }
    }
}

/// The instance holds the input and the output, and needs to know nothing of the sidechain.
pub struct Buses {
    /// The bus that the plugin's class begins on.
    class_bus: Bus,
    sidechain: AtomicU64,
    pub sidechain_is_on: AtomicBool,
}

impl Buses {
    pub fn new(instance: &Instance, class_bus: Bus) -> Self {
        instance.set_ports((class_bus, class_bus).into());
        Self { class_bus, sidechain: kStereo.into(), sidechain_is_on: false.into() }
    }

    /// Says whether the main buses were taken as they are. A host may leave the sidechain out, or
    /// give it any channels.
    pub fn arrange(
        &self,
        instance: &Instance,
        inputs: &[SpeakerArrangement],
        outputs: &[SpeakerArrangement],
    ) -> bool {
        let (&[input] | &[input, _], &[output]) = (inputs, outputs) else { return false };
        if let Some(&sidechain) = inputs.get(1).filter(|&&it| it != kEmpty) {
            self.sidechain.store(sidechain, Relaxed);
        }
        arrangement::propose(instance, [input, output], self.class_bus)
    }

    pub fn arrangement(&self, instance: &Instance, role: Role) -> SpeakerArrangement {
        match role {
            Role::Sidechain => self.sidechain.load(Relaxed),
            main => arrangement::of(instance.ports().side(main == Role::Input)),
        }
    }

    pub fn describe(&self, instance: &Instance, role: Role) -> BusInfo {
        let (name, way, kind, flags) = match role {
            Role::Input => ("Input", BusDirections_::kInput, BusTypes_::kMain, kDefaultActive),
            Role::Output => ("Output", BusDirections_::kOutput, BusTypes_::kMain, kDefaultActive),
            Role::Sidechain => ("Sidechain", BusDirections_::kInput, BusTypes_::kAux, 0),
        };
        let mut units = name.encode_utf16();
        BusInfo {
            mediaType: MediaTypes_::kAudio as MediaType,
            direction: way as BusDirection,
            channelCount: self.arrangement(instance, role).count_ones() as int32,
            name: std::array::from_fn(|_| units.next().unwrap_or(0) as TChar),
            busType: kind as BusType,
            flags: flags as u32,
        }
    }
}
