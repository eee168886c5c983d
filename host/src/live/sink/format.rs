//! A bus and a rate, as the object that PipeWire negotiates with.

use overhall_instance::Port;
use overhall_reverb::bus::Bus;

/// `spa_audio_channel` for each bit of a WAV's channel mask.
const POSITIONS: [u32; 18] = [3, 4, 5, 6, 12, 13, 9, 10, 11, 7, 8, 14, 15, 16, 17, 18, 19, 20];
const MONO: u32 = 2;
const FIRST_AUX: u32 = 0x1000;
const PLANAR_F32: u32 = 0x206;

/// Types of `spa_pod`.
const ID: u32 = 3;
const INT: u32 = 4;
const ARRAY: u32 = 13;
const OBJECT: u32 = 15;

/// Where each channel's loudspeaker stands. `None` if they have no places that PipeWire knows.
pub fn positions(bus: Bus) -> Option<Vec<u32>> {
    match (bus, Port::from(bus).speakers()) {
        (Bus::Mono, _) => Some(vec![MONO]),
        (Bus::Stereo, _) => Some(POSITIONS[..2].to_vec()),
        (_, []) => None,
        (_, bits) => bits.iter().map(|&bit| POSITIONS.get(usize::from(bit)).copied()).collect(),
    }
}

/// An `EnumFormat` of one format, in words of eight bytes for its alignment.
pub fn pod(bus: Bus, rate: u32) -> Vec<u64> {
    let channels = bus.channels() as u32;
    let positions = positions(bus).unwrap_or_else(|| (FIRST_AUX..FIRST_AUX + channels).collect());
    let mut words = vec![0, OBJECT, 0x4_0003, 3];
    for (key, kind, body) in [
        (1, ID, vec![1]), // audio
        (2, ID, vec![1]), // raw
        (0x1_0001, ID, vec![PLANAR_F32]),
        (0x1_0003, INT, vec![rate]),
        (0x1_0004, INT, vec![channels]),
        (0x1_0005, ARRAY, [&[4, ID], &positions[..]].concat()),
    ] {
        words.extend([key, 0, 4 * body.len() as u32, kind]);
        words.extend(body);
        words.resize(words.len().next_multiple_of(2), 0);
    }
    words[0] = 4 * (words.len() as u32 - 2);
    let bytes = Vec::from_iter(words.into_iter().flat_map(u32::to_ne_bytes));
    bytes.as_chunks().0.iter().map(|&word| u64::from_ne_bytes(word)).collect()
}
