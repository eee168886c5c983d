//! SOFA files, and the guard around the HDF5 reader.

#![no_main]

libfuzzer_sys::fuzz_target!(init: overhall_fuzz::let_decoders_panic(), |bytes: &[u8]| {
    overhall_fuzz::check_loader(&[b"\x89HDF\r\n\x1a\n", bytes.get(8..).unwrap_or_default()].concat());
});
