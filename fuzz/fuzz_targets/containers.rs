//! Any bytes: recognition, ID3 tags, MP4's edit list, and the guard around symphonia.

#![no_main]

libfuzzer_sys::fuzz_target!(init: overhall_fuzz::let_decoders_panic(), |bytes: &[u8]| {
    overhall_fuzz::check_reader(bytes);
});
