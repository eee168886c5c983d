//! What a response is at a rate other than its own.

use std::sync::Arc;

use super::{Response, Slots};
use crate::memory::OutOfMemory;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum ByRate {
    #[default]
    Resampled,
    /// The same filters, as they were made for other rates.
    Versions(Vec<Arc<Response>>),
    Designed(Design),
}

/// An equaliser's settings, from which its taps are made afresh for each rate.
#[derive(Clone, Debug)]
pub struct Design {
    /// Saved states keep it.
    pub text: String,
    pub taps: Designer,
}

/// From a text and a rate. The channels mean the same at every rate.
type Designer = fn(&str, f64) -> Result<Vec<Vec<f32>>, OutOfMemory>;

impl PartialEq for Design {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl ByRate {
    pub fn versions(&self) -> &[Arc<Response>] {
        if let Self::Versions(versions) = self { versions } else { &[] }
    }
}

impl Response {
    /// What is played at this rate. Where no version has it, that of the next higher rate serves,
    /// which lacks nothing of the band; or else the highest.
    pub fn at_rate(self: &Arc<Self>, rate: f64) -> Result<Arc<Self>, OutOfMemory> {
        let ByRate::Designed(Design { text, taps }) = &self.by_rate else {
            let misfit = |version: &&Arc<Self>| {
                let own = version.rate.unwrap_or(rate);
                (own < rate, (own - rate).abs() as u64)
            };
            let all = std::iter::once(self).chain(self.by_rate.versions());
            return Ok(Arc::clone(all.min_by_key(misfit).unwrap_or(self)));
        };
        if self.rate == Some(rate) {
            return Ok(Arc::clone(self));
        }
        let Self { source, role, .. } = **self;
        let designed = Self::new(&self.name, rate, taps(text, rate)?);
        Ok(Arc::new(Self { reading: self.reading.clone(), source, role, ..designed }))
    }
}

impl Slots {
    pub fn at_rate(&self, rate: f64) -> Result<Self, OutOfMemory> {
        let b = self.b.as_ref().map(|b| b.at_rate(rate)).transpose()?;
        Ok(Self { a: self.a.at_rate(rate)?, b })
    }
}
