//! jconvolver, mcfx and Convolver descriptions, and the matrix that they add up to.

#![no_main]

use overhall_fuzz::{check_loader, zipped};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for head in ["", "/convolver/new 3 2 64 999\n/impulse/", "48000 2 1 0\n0 1\n2\n"] {
        check_loader(&zipped([("a.cfg", &[head.as_bytes(), bytes].concat()[..])]));
    }
});
