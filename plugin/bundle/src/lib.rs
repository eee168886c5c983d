//! The entry points that hosts look for. They are a crate of their own so that the command can link
//! the plugin without them, and the tests can export it a second time under the allocation guard.

mod vst3;

use overhall_plugin::Overhall;

nice_plug::nice_export_clap!(Overhall);
