//! Atoms, LV2's messages. Each is a size, a type, and a body that is padded to eight bytes.
//! Nothing here allocates.

use std::iter::from_fn;

#[derive(Clone, Copy)]
pub struct Atom<'a> {
    pub kind: u32,
    pub body: &'a [u8],
    /// With its header.
    pub bytes: &'a [u8],
}

fn word(bytes: &[u8], index: usize) -> Option<u32> {
    Some(u32::from_ne_bytes(*bytes.as_chunks().0.get(index)?))
}

impl<'a> Atom<'a> {
    /// The one that `bytes` begin with.
    pub fn read(bytes: &'a [u8]) -> Option<Self> {
        let (size, kind) = (word(bytes, 0)? as usize, word(bytes, 1)?);
        let bytes = bytes.get(..size.checked_add(8)?)?;
        Some(Self { kind, body: &bytes[8..], bytes })
    }

    /// A sequence's events, each with its frame.
    pub fn events(self) -> impl Iterator<Item = (usize, Self)> {
        self.items().map(|(time, atom)| (i64::from_ne_bytes(time).max(0) as usize, atom))
    }

    /// What an object is.
    pub fn class(self) -> Option<u32> {
        word(self.body, 1)
    }

    pub fn property(self, key: u32) -> Option<Self> {
        self.items().find(|(head, _)| word(head, 0) == Some(key)).map(|(_, value)| value)
    }

    pub fn urid(self) -> Option<u32> {
        word(self.body, 0)
    }

    /// Without the zero at its end.
    pub fn text(self) -> &'a [u8] {
        self.body.split(|&byte| byte == 0).next().unwrap_or_default()
    }

    /// In a sequence and in an object, eight bytes precede the list and each atom in it.
    fn items(self) -> impl Iterator<Item = ([u8; 8], Self)> {
        let mut rest = self.body.get(8..).unwrap_or_default();
        from_fn(move || {
            let (head, after) = rest.split_first_chunk()?;
            let atom = Self::read(after)?;
            rest = after.get(atom.bytes.len().next_multiple_of(8)..).unwrap_or_default();
            Some((*head, atom))
        })
    }
}

/// Writes a sequence or an object, which is whole after every call.
pub struct List<'a> {
    room: &'a mut [u8],
    length: usize,
}

impl<'a> List<'a> {
    /// `class` is an object's, and 0 for a sequence.
    pub fn new(room: &'a mut [u8], kind: u32, class: u32) -> Option<Self> {
        let header = [8, kind, 0, class].map(u32::to_ne_bytes);
        room.get_mut(..16)?.copy_from_slice(header.as_flattened());
        Some(Self { room, length: 16 })
    }

    /// Adds an object's property, or with `key` 0 an event at the first frame. False if it is full.
    pub fn push(&mut self, key: u32, kind: u32, body: &[u8]) -> bool {
        let end = self.length + 16 + body.len().next_multiple_of(8);
        let Some(item) = self.room.get_mut(self.length..end) else { return false };
        let header = [key, 0, body.len() as u32, kind].map(u32::to_ne_bytes);
        item.fill(0);
        item[..16].copy_from_slice(header.as_flattened());
        item[16..][..body.len()].copy_from_slice(body);
        self.room[..4].copy_from_slice(&(end as u32 - 8).to_ne_bytes());
        self.length = end;
        true
    }

    pub fn bytes(&self) -> &[u8] {
        &self.room[..self.length]
    }
}
