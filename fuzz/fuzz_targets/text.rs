//! Text lists: the input without the control bytes that would make it binary, also as UTF-16.

#![no_main]

libfuzzer_sys::fuzz_target!(init: overhall_fuzz::let_decoders_panic(), |bytes: &[u8]| {
    let is_text = |byte: &u8| *byte >= b' ' || byte.is_ascii_whitespace();
    let text: Vec<u8> = bytes.iter().copied().filter(is_text).collect();
    overhall_fuzz::check_reader(&text);
    let marked = format!("\u{feff}{}", String::from_utf8_lossy(&text));
    overhall_fuzz::check_reader(&Vec::from_iter(marked.encode_utf16().flat_map(u16::to_be_bytes)));
});
