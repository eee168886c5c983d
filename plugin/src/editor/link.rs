//! The seam between the editor and whatever runs it: a plugin host, `overhall live`, or a test.

use overhall_reverb::settings::Setting;
use overhall_reverb::shape::Format;
use overhall_reverb::{Controls, Rack};

use crate::meters::Meters;

/// Something that a host can automate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Parameter {
    Setting(Setting),
    Bypass,
}

pub trait Link: Send + Sync {
    fn controls(&self) -> Controls;

    /// Starts a gesture: any number of `set`, then one `end`.
    fn begin(&self, parameter: Parameter);
    /// `value` is in the setting's own unit. A host may take a moment to show it in `controls`.
    fn set(&self, parameter: Parameter, value: f32);
    fn end(&self, parameter: Parameter);

    fn rack(&self) -> &Rack;
    /// Tells the host that there is something to save, after a change of the rack's slots.
    fn mark_changed(&self);

    fn meters(&self) -> &Meters;
    /// The format of the running audio, once there has been any.
    fn format(&self) -> Option<Format>;
    /// What is wrong on this side of the seam, for the editor to show.
    fn problem(&self) -> Option<String>;

    /// Keeps the window's size, in logical pixels, for the next time that it opens.
    fn keep_size(&self, size: (u32, u32));
}
