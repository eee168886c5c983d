//! Other formats' channel orders, turned into WAV's.

use super::Header;
use crate::labels::fitting_mask;

// The numbers of WAV's speaker bits.
const L: u32 = 0;
const R: u32 = 1;
const C: u32 = 2;
const LFE: u32 = 3;
const BL: u32 = 4;
const BR: u32 = 5;
const LC: u32 = 6;
const RC: u32 = 7;
const BC: u32 = 8;
const SL: u32 = 9;
const SR: u32 = 10;
const TFL: u32 = 12;
const TFR: u32 = 14;
const TBL: u32 = 15;
const TBR: u32 = 17;

/// The tag of Core Audio's usual 7.1. Apple has the sides first under it, but ffmpeg writes it over
/// WAV's order.
const SEVEN_ONE: u32 = 128;

/// Gives the header the mask of these speakers, and the order that sorts them.
fn arrange(header: &mut Header, speakers: &[u32]) {
    let mask = speakers.iter().fold(0, |mask, &bit| mask | 1u32.checked_shl(bit).unwrap_or(0));
    if speakers.len() == header.channels && fitting_mask(mask, header.channels).is_some() {
        header.labels.mask = Some(mask);
        let place = |&bit: &u32| (mask & ((1 << bit) - 1)).count_ones() as usize;
        header.order = (!speakers.is_sorted()).then(|| speakers.iter().map(place).collect());
    }
}

/// Follows Core Audio's `AudioChannelLayout`, which CAF and AIFF hold: a tag, a bitmap, a count, and
/// then 20 bytes for each channel that start with its label.
pub fn follow_core_audio(header: &mut Header, layout: &[u8], is_by_ffmpeg: bool) {
    let words: Vec<u32> = layout.as_chunks().0.iter().map(|&it| u32::from_be_bytes(it)).collect();
    let [tag, bitmap, _, descriptions @ ..] = &words[..] else { return };
    let speakers: &[u32] = match tag >> 16 {
        0 => &described(descriptions.iter().step_by(5).copied().collect()),
        1 => &Vec::from_iter((0..32).filter(|bit| bitmap >> bit & 1 == 1)),
        107 => return header.labels.fuma = header.channels == 4,
        190 => return header.labels.ambix = true,
        191 => return header.labels.n3d = true,
        108 | 132 => &[L, R, BL, BR],
        109 => &[L, R, BL, BR, C],
        113 => &[L, R, C],
        114 => &[C, L, R],
        115 => &[L, R, C, BC],
        116 => &[C, L, R, BC],
        117 => &[L, R, C, BL, BR],
        118 => &[L, R, BL, BR, C],
        119 => &[L, C, R, BL, BR],
        120 => &[C, L, R, BL, BR],
        121 => &[L, R, C, LFE, BL, BR],
        122 => &[L, R, BL, BR, C, LFE],
        123 => &[L, C, R, BL, BR, LFE],
        124 => &[C, L, R, BL, BR, LFE],
        125 => &[L, R, C, LFE, SL, SR, BC],
        126 => &[L, R, C, LFE, BL, BR, LC, RC],
        127 => &[C, LC, RC, L, R, BL, BR, LFE],
        142 => &[C, L, R, BL, BR, BC, LFE],
        140 => &[L, R, SL, SR, C, BL, BR],
        SEVEN_ONE if !is_by_ffmpeg => &[L, R, C, LFE, SL, SR, BL, BR],
        SEVEN_ONE | 189 => &[L, R, C, LFE, BL, BR, SL, SR],
        192 => &[L, R, C, LFE, SL, SR, BL, BR, TFL, TFR, TBL, TBR],
        193 if header.channels == 16 => {
            // Its last pair in WAV, at the top sides, has no bits.
            header.labels.mask = Some(0x2_d6ff);
            return header.order = Some(vec![0, 1, 2, 3, 8, 9, 4, 5, 6, 7, 10, 11, 14, 15, 12, 13]);
        }
        194 => &[L, R, C, LFE, BL, BR, TFL, TFR],
        195 => &[L, R, C, LFE, BL, BR, TFL, TFR, TBL, TBR],
        196 => &[L, R, C, LFE, SL, SR, BL, BR, TFL, TFR],
        _ => return,
    };
    arrange(header, speakers);
}

/// The first labels count WAV's bits from 1. Beside a rear pair, though, the surround pair is at
/// the sides. WAV has no bits for a pair at the top sides, and gives it those of the top front.
fn described(labels: Vec<u32>) -> Vec<u32> {
    const REAR_LEFT: u32 = 33;
    const REAR_RIGHT: u32 = 34;
    let has_rear = labels.contains(&REAR_LEFT);
    let speaker = |&label: &u32| match (label, label.wrapping_sub(1)) {
        (REAR_LEFT, _) => BL,
        (REAR_RIGHT, _) => BR,
        (49, _) => TFL,
        (51, _) => TFR,
        (52, _) => TBL,
        (54, _) => TBR,
        (55, _) => SL,
        (56, _) => SR,
        (_, BL) if has_rear => SL,
        (_, BR) if has_rear => SR,
        (_, bit) => bit,
    };
    labels.iter().map(speaker).collect()
}

/// The speaker of each channel in an ALAC stream, and the plane that symphonia decodes it into.
fn alac(channels: usize) -> &'static [(u32, usize)] {
    match channels {
        3 => &[(C, 2), (L, 0), (R, 1)],
        4 => &[(C, 2), (L, 0), (R, 1), (BC, 3)],
        5 => &[(C, 2), (L, 0), (R, 1), (BL, 3), (BR, 4)],
        6 => &[(C, 2), (L, 0), (R, 1), (BL, 4), (BR, 5), (LFE, 3)],
        7 => &[(C, 2), (L, 0), (R, 1), (BL, 5), (BR, 6), (BC, 4), (LFE, 3)],
        8 => &[(C, 2), (LC, 4), (RC, 5), (L, 0), (R, 1), (BL, 6), (BR, 7), (LFE, 3)],
        _ => &[],
    }
}

/// For ALAC whose channels are the speakers that its specification gives them.
pub fn follow_alac(header: &mut Header) {
    let mut planes = alac(header.channels).to_vec();
    planes.sort_by_key(|&(_, plane)| plane);
    arrange(header, &Vec::from_iter(planes.iter().map(|&(speaker, _)| speaker)));
}

/// For ALAC whose channels are what the header has said so far, in the order of the stream.
pub fn keep_alac_as_stored(header: &mut Header) {
    let (stored, order) = (alac(header.channels), header.order.take());
    let place = |plane| {
        let index = stored.iter().position(|&(_, each)| each == plane)?;
        Some(order.as_ref().map_or(index, |order| order[index]))
    };
    header.order = (0..header.channels).map(place).collect();
}
