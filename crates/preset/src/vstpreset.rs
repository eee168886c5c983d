//! VST3's preset container. Numbers are little-endian.
//!
//! ```text
//! "VST3", version: u32, class id: 32 hex digits, offset of the list: u64
//! the chunks' data
//! "List", count: u32, and for each chunk its id: 4 bytes, offset: u64, size: u64
//! ```

use crate::error::Cause;

pub const VST3_CLASS_ID: [u8; 16] = *b"OverhallConvolve";

const MAGIC: &[u8] = b"VST3";
const HEADER_BYTES: u64 = 48;
const ENTRY_BYTES: usize = 20;
const COMPONENT_STATE: &[u8] = b"Comp";

fn class_id() -> String {
    format!("{:032X}", u128::from_be_bytes(VST3_CLASS_ID))
}

pub fn is_one(file: &[u8]) -> bool {
    file.starts_with(MAGIC)
}

pub fn wrap(state: [&[u8]; 3]) -> Vec<u8> {
    let (one, size) =
        (1u32.to_le_bytes(), state.iter().map(|piece| piece.len() as u64).sum::<u64>());
    let list_offset = (HEADER_BYTES + size).to_le_bytes();
    let header = [MAGIC, &one, class_id().as_bytes(), &list_offset].concat();
    let entry = [COMPONENT_STATE, &HEADER_BYTES.to_le_bytes(), &size.to_le_bytes()].concat();
    [&header, state[0], state[1], state[2], b"List", &one, &entry].concat()
}

pub fn unwrap(file: &[u8]) -> Result<&[u8], Cause> {
    // The classes for Ardour's wide tracks differ in their last byte.
    let class = file.get(8..40).ok_or(Cause::Unreadable)?;
    if !class[..30].eq_ignore_ascii_case(&class_id().as_bytes()[..30]) {
        return Err(Cause::OtherPlugin);
    }
    component_state(file).ok_or(Cause::Unreadable)
}

fn component_state(file: &[u8]) -> Option<&[u8]> {
    let number = |bytes: &[u8]| usize::try_from(u64::from_le_bytes(*bytes.first_chunk()?)).ok();
    let entries = file.get(number(file.get(40..)?)?..)?.strip_prefix(b"List")?.get(4..)?;
    let entry = entries.chunks_exact(ENTRY_BYTES).find_map(|e| e.strip_prefix(COMPONENT_STATE))?;
    file.get(number(entry)?..)?.get(..number(&entry[8..])?)
}
