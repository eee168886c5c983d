//! From bytes to text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1252};

use crate::error::{Cause, refuse};
use crate::read::Source;

/// Text is read whole, so unlike audio it needs a bound of its own.
const MAX_BYTES: u64 = 256 << 20;
/// The detector is slow, and sure long before this.
const JUDGED_BYTES: usize = 1 << 14;

pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let judged = bytes.len().min(Encoding::ascii_valid_up_to(bytes) + JUDGED_BYTES);
    detector.feed(&bytes[..judged], judged == bytes.len());
    detector.guess(None, Utf8Detection::Allow).decode(bytes).0
}

/// All that is left of a file.
pub fn read(source: Source) -> Result<String, Cause> {
    let bytes = source.whole(MAX_BYTES)?;
    let Some(bytes) = bytes else {
        refuse!("is too long for text; the limit is {} MiB", MAX_BYTES >> 20);
    };
    if bytes.is_ascii() {
        return Ok(String::from_utf8(bytes).expect("ASCII is UTF-8"));
    }
    // A byte can become three, and the decoder would abort if it could not have them.
    std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(3 * bytes.len())?;
    Ok(decode(&bytes).into_owned())
}

/// Whether a file that starts so is text. Every audio format has control bytes in its header.
pub fn is_text(start: &[u8]) -> bool {
    let is_binary = |c: char| c < ' ' && !matches!(c, '\t'..='\r' | '\x1a' | '\x1b');
    !WINDOWS_1252.decode(start).0.contains(is_binary)
}

/// Whether it is a list beyond the doubt that a few raw samples could pass for it.
pub fn is_plainly_a_list(start: &[u8]) -> bool {
    let text = WINDOWS_1252.decode(start).0;
    let is_row = |line: &str| {
        line.contains(|c: char| c.is_ascii_digit())
            && line.chars().all(|c| "0123456789+-.,;eE \t".contains(c))
    };
    is_text(start)
        && text.split(['\n', '\r']).any(is_row)
        && text.contains(char::is_whitespace)
        && text.chars().filter(|c| !c.is_ascii()).count() <= 1 + text.len() / 20
}
