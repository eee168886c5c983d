//! Zip archives: the input as one, and its parts between zero bytes as the names and contents of one.

#![no_main]

use overhall_fuzz::{check_loader, zipped};

libfuzzer_sys::fuzz_target!(init: overhall_fuzz::let_decoders_panic(), |bytes: &[u8]| {
    check_loader(&[b"PK\x03\x04", bytes.get(4..).unwrap_or_default()].concat());
    let parts: Vec<_> = bytes.split(|&byte| byte == 0).collect();
    let files = parts.chunks_exact(2).filter_map(|file| Some((str::from_utf8(file[0]).ok()?, file[1])));
    check_loader(&zipped(files));
});
