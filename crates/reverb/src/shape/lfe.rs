//! What becomes of the LFE, when two responses may not agree about it.
//!
//! | the responses | the LFE |
//! | --- | --- |
//! | one routes it | is a channel like any other, and the other is a wire for it if it has no use for it |
//! | all filter it | is filtered |
//! | otherwise | stays out of the reverb, and its dry signal passes at any Mix |

use super::shaped::Format;
use super::slot::RoutedSlot;
use super::taps::Taps;
use crate::bus::Speaker;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum LfeUse {
    /// A room or a cabinet.
    None,
    /// A filter that is the same for any channel. Beside a room it only colours that.
    Filtered,
    /// The response has a way of its own for it.
    Routed,
}

/// Whether the LFE goes through the convolution.
pub(super) fn is_taken(slots: &[RoutedSlot]) -> bool {
    slots.iter().any(|slot| slot.routing.lfe == LfeUse::Routed)
        || slots.iter().all(|slot| slot.routing.lfe == LfeUse::Filtered)
}

/// Its input and its output, if both buses have one.
pub(super) fn way(Format { input, output, .. }: Format) -> Option<(usize, usize)> {
    input.channel_of(Speaker::Lfe).zip(output.channel_of(Speaker::Lfe))
}

/// A way that only delays it by so many frames.
pub(super) fn wire(rate: f64, (input, output): (usize, usize), delay: usize) -> Taps {
    let mut wire = Taps::from_paths(rate, vec![(input, output, vec![1.0])]);
    wire.delay(delay);
    wire
}
