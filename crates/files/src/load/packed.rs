//! A matrix packed into one file, as mcfx, X-MCFX and SPARTA write it.
//!
//! ```text
//! channel 1 │ input 1 to output 1 │ input 2 to output 1 │
//! channel 2 │ input 1 to output 2 │ input 2 to output 2 │
//! ```

use super::error::Refusal;
use super::{MAX_CHANNELS, Reading, Response};

/// The number of inputs in a RIFF `IKEY` tag. Most files keep ordinary keywords there.
pub fn tagged_inputs(keywords: Option<&str>) -> Option<usize> {
    let inputs = keywords?.trim_matches(|c: char| c.is_whitespace() || c == '\0').parse().ok()?;
    (1..=MAX_CHANNELS).contains(&inputs).then_some(inputs)
}

/// Cuts each channel into a cell for each input. Silent cells are left out.
pub fn unpack(response: &mut Response, inputs: usize) -> Result<(), Refusal> {
    let (frames, outputs) = (response.frames(), response.channels.len());
    if !(1..=MAX_CHANNELS).contains(&inputs) {
        return Err(Refusal::Inputs(inputs));
    }
    if !frames.is_multiple_of(inputs) {
        return Err(Refusal::Unpackable { frames, inputs });
    }
    let mut cells = Vec::new();
    for (output, channel) in std::mem::take(&mut response.channels).into_iter().enumerate() {
        for (input, taps) in channel.chunks(frames / inputs).enumerate() {
            if taps.iter().any(|&tap| tap != 0.0) {
                cells.push((input, output));
                response.channels.push(taps.to_vec());
            }
        }
    }
    response.reading = Some(Reading::Matrix { inputs, outputs, cells });
    Ok(())
}
