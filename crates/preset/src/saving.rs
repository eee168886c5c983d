//! State, into a host's stream and out of it.
//!
//! A state that is refused may be a later release's, with the user's only copy of a response in it.
//! So its bytes can be kept and saved again: as they came, or inside the state once the host has
//! moved a parameter. A release that can read them then takes them in that state's place.

use std::io::{self, Read, Write};

use overhall_reverb::memory::OutOfMemory;
use overhall_reverb::settings::Settings;

use crate::document::MAX_STATE_BYTES;
use crate::error::{Damage, StateError};
use crate::state::{Encoder, Purpose, State};

/// How a format's stream holds the JSON.
#[derive(Clone, Copy, PartialEq)]
pub enum Framing {
    Bare,
    /// After its length, as a little-endian `u64`.
    AfterLength,
}

/// A state that was not loaded.
pub struct Refusal {
    reason: StateError,
    kept: Kept,
}

enum Kept {
    /// All of the stream.
    Stream(Vec<u8>),
    /// The JSON that another state carried.
    Carried(Vec<u8>),
    /// It did not fit into memory. Saving then fails, so that the host keeps what it has.
    WithTheHost,
    Nothing,
}

/// A host's stream, read and checked. It has both parts if a good state carries a refused one.
pub struct Received {
    pub state: Option<State>,
    pub refusal: Option<Refusal>,
}

impl Framing {
    fn json(self, stream: &[u8]) -> &[u8] {
        stream.get(if self == Self::Bare { 0 } else { size_of::<u64>() }..).unwrap_or_default()
    }
}

impl Received {
    pub fn read(stream: &mut impl Read, framing: Framing) -> Self {
        let mut bytes = Vec::new();
        let read = read_framed(stream, framing, &mut bytes);
        let is_in_memory = !matches!(read, Err(StateError::Memory(_) | StateError::TooLarge));
        let mut state = match read.and_then(|()| State::decode(framing.json(&bytes))) {
            Ok(state) => state,
            Err(reason) => {
                let kept = match is_in_memory {
                    true if bytes.len() <= size_of::<u64>() => Kept::Nothing,
                    true => Kept::Stream(bytes),
                    false => Kept::WithTheHost,
                };
                return Self { state: None, refusal: Some(Refusal { reason, kept }) };
            }
        };
        while let Some(json) = state.refused.take() {
            match State::decode(&json) {
                Ok(carried) => state = carried,
                Err(reason) => {
                    let refusal = Refusal { reason, kept: Kept::Carried(json) };
                    return Self { state: Some(state), refusal: Some(refusal) };
                }
            }
        }
        Self { state: Some(state), refusal: None }
    }
}

fn read_framed(
    stream: &mut impl Read,
    framing: Framing,
    bytes: &mut Vec<u8>,
) -> Result<(), StateError> {
    let mut read =
        |most: u64, bytes: &mut Vec<u8>| match stream.by_ref().take(most).read_to_end(bytes) {
            Err(error) if error.kind() == io::ErrorKind::OutOfMemory => {
                Err(OutOfMemory { bytes: 2 * bytes.len() as u64 }.into())
            }
            Ok(count) if count as u64 > MAX_STATE_BYTES => Err(StateError::TooLarge),
            count => count.map(|count| count as u64).map_err(|_| Damage::Unreadable.into()),
        };
    if framing == Framing::Bare {
        return read(MAX_STATE_BYTES + 1, bytes).map(drop);
    }
    read(8, bytes)?;
    let length = bytes.first_chunk().map_or(u64::MAX, |length| u64::from_le_bytes(*length));
    let is_whole = read(length.min(MAX_STATE_BYTES + 1), bytes)? == length;
    if is_whole { Ok(()) } else { Err(Damage::Unreadable.into()) }
}

impl Refusal {
    /// Only the reason, for an instance that has a sound of the user's to save.
    #[must_use]
    pub fn without_bytes(self) -> Self {
        Self { kept: Kept::Nothing, ..self }
    }

    /// Of two that may both hold a response, the earlier one is the project's, and stays.
    pub fn outweighs(&self, later: &Self) -> bool {
        let worth = |refusal: &Self| match &refusal.kept {
            Kept::Nothing => 0,
            Kept::Stream(bytes) if !bytes.windows(2).take(12).any(|pair| pair == b"{\"") => 1,
            _ => 2,
        };
        worth(self) >= worth(later).max(1)
    }

    pub fn message(&self) -> String {
        let outcome = match self.kept {
            Kept::Stream(_) | Kept::Carried(_) => {
                " It is kept, and is saved again until you change the sound in the editor."
            }
            Kept::WithTheHost => {
                " Nothing is saved over it until you change the sound in the editor."
            }
            Kept::Nothing => "",
        };
        format!("The saved state was not loaded, because it is {}.{outcome}", self.reason)
    }
}

impl Encoder {
    /// Writes `state`, and whatever `refusal` has kept.
    pub fn write(
        &mut self,
        mut state: State,
        refusal: Option<&Refusal>,
        purpose: Purpose,
        framing: Framing,
        stream: &mut impl Write,
    ) -> io::Result<()> {
        let is_untouched = state.sound.settings == Settings::default() && !state.bypass;
        let can_carry = |bytes: &[u8]| bytes.len() as u64 <= MAX_STATE_BYTES / 10 * 7;
        state.refused = match refusal.map(|refusal| &refusal.kept) {
            Some(Kept::Stream(bytes)) if is_untouched || !can_carry(bytes) => {
                return stream.write_all(bytes);
            }
            Some(Kept::Stream(bytes)) => Some(framing.json(bytes).to_vec()),
            Some(Kept::Carried(json)) => Some(json.clone()),
            Some(Kept::WithTheHost) => return Err(io::ErrorKind::OutOfMemory.into()),
            Some(Kept::Nothing) | None => state.refused,
        };
        let json = self.encode(&state, purpose).map_err(io::Error::other)?;
        if framing == Framing::AfterLength {
            let length: usize = json.pieces().iter().map(|piece| piece.len()).sum();
            stream.write_all(&(length as u64).to_le_bytes())?;
        }
        json.pieces().iter().try_for_each(|piece| stream.write_all(piece))
    }
}
