//! Equalizer APO's text, and its response at two rates.

#![no_main]

use overhall_fuzz::{check_loader, zipped};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some(response) = check_loader(&zipped([("a.cfg", bytes)])) {
        let other = response.at_rate(8000.0).unwrap();
        assert_eq!(other.channels.len(), response.channels.len());
        assert!(other.channels.iter().all(|taps| taps.len() == other.frames()));
    }
});
