//! What a response is for.

use overhall_reverb::analysis::Arrivals;
use overhall_reverb::response::Role;

use super::{Reading, Response, USUAL_RATE};

/// `is_raw` says that its file has no header.
pub fn role_of(response: &Response, is_raw: bool) -> Role {
    let rate = response.rate.unwrap_or(USUAL_RATE);
    let is_room = || Arrivals::find(response.measured(), rate).is_room;
    match response.reading {
        Some(Reading::Hesuvi | Reading::Ears(_)) => Role::Headphones,
        Some(Reading::Matrix { .. }) if is_room() => Role::DescribedRoom,
        Some(Reading::Matrix { .. }) => Role::Filter,
        _ if is_raw || response.rate.is_none() => Role::Filter,
        _ if is_room() => Role::Room,
        _ => Role::Cabinet,
    }
}
