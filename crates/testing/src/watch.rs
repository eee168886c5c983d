//! What a plugin does between the start and the end of a call on the audio thread. The host notes
//! the calls that it gets, and a test program may add the heap's and the system's.

use std::cell::Cell;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Findings {
    pub allocations: usize,
    pub frees: usize,
    /// The number of the latest one, as in `<sys/syscall.h>`.
    pub system_call: Option<i32>,
    pub host_calls: usize,
    pub latest_host_call: Option<&'static str>,
}

impl Findings {
    pub const NONE: Self =
        Self { allocations: 0, frees: 0, system_call: None, host_calls: 0, latest_host_call: None };

    pub fn add(&mut self, later: Self) {
        self.allocations += later.allocations;
        self.frees += later.frees;
        self.system_call = later.system_call.or(self.system_call);
        self.host_calls += later.host_calls;
        self.latest_host_call = later.latest_host_call.or(self.latest_host_call);
    }
}

// These need no allocation and no destructor, so `malloc` and a signal handler may use them.
thread_local! {
    static WATCHING: Cell<bool> = const { Cell::new(false) };
    /// The byte that the kernel reads at each system call: one traps it.
    pub static TRAPPING: Cell<u8> = const { Cell::new(0) };
    static FINDINGS: Cell<Findings> = const { Cell::new(Findings::NONE) };
}

/// Runs a call into the plugin under the watch.
pub fn during<R>(call: impl FnOnce() -> R) -> R {
    WATCHING.set(true);
    TRAPPING.set(1);
    let result = call();
    TRAPPING.set(0);
    WATCHING.set(false);
    result
}

/// What this thread's watched calls have done since the last time.
pub fn take() -> Findings {
    FINDINGS.replace(Findings::NONE)
}

pub fn in_audio_call() -> bool {
    WATCHING.get()
}

pub fn note_host_call(name: &'static str) {
    note(Findings { host_calls: 1, latest_host_call: Some(name), ..Findings::NONE });
}

/// Adds to the findings, during a watched call.
pub fn note(finding: Findings) {
    if in_audio_call() {
        let mut findings = FINDINGS.get();
        findings.add(finding);
        FINDINGS.set(findings);
    }
}
