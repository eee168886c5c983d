//! One copy of each response in a process, however many instances load it.

use std::sync::{Arc, Mutex, Weak};

use super::Response;
use overhall_reverb::lock;

static HELD: Mutex<Vec<Weak<Response>>> = Mutex::new(Vec::new());

/// The copy that somebody holds already, if it is the same in every bit; or else this one.
pub fn share(response: Response) -> Arc<Response> {
    let mut held = lock(&HELD);
    held.retain(|known| known.strong_count() > 0);
    // `==` takes -0 for 0.
    let is_same = |known: &Arc<Response>| **known == response && bits(known).eq(bits(&response));
    held.iter().filter_map(Weak::upgrade).find(is_same).unwrap_or_else(|| {
        let response = Arc::new(response);
        held.push(Arc::downgrade(&response));
        response
    })
}

/// The built-in space of this name, if somebody holds it.
pub fn held_space(name: &str) -> Option<Arc<Response>> {
    lock(&HELD).iter().filter_map(Weak::upgrade).find(|held| held.space == Some(name))
}

fn bits(response: &Response) -> impl Iterator<Item = u32> {
    response.all_channels().flatten().map(|sample| sample.to_bits())
}
