//! The calls of all timers in the process. A system's timer carries only a number, so one that fires
//! after its owner has gone finds nothing here.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use overhall_reverb::lock;

use crate::guard::guarded;

type Call = Arc<dyn Fn() + Send + Sync>;

static CALLS: Mutex<Vec<(usize, Call)>> = Mutex::new(Vec::new());

/// A call that can be made by its number, until this is dropped.
pub struct Tick(pub usize);

impl Tick {
    pub fn new(call: impl Fn() + Send + Sync + 'static) -> Self {
        static NEXT: AtomicUsize = AtomicUsize::new(1);
        let number = NEXT.fetch_add(1, Relaxed);
        lock(&CALLS).push((number, Arc::new(call)));
        Self(number)
    }
}

impl Drop for Tick {
    fn drop(&mut self) {
        let mut calls = lock(&CALLS);
        let call =
            calls.iter().position(|(number, _)| *number == self.0).map(|at| calls.remove(at));
        calls.shrink_to_fit();
        drop((calls, call));
    }
}

pub fn fire(number: usize) {
    let call =
        lock(&CALLS).iter().find(|(known, _)| *known == number).map(|(_, call)| call.clone());
    guarded((), || call.into_iter().for_each(|call| call()));
}
