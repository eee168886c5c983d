//! The CLAP library that tests load: Overhall under the framework's allocation guard, beside a
//! plugin that allocates, to show that the guard is on.

use std::hint::black_box;
use std::sync::Arc;

use nice_plug::prelude::*;
use overhall_plugin::Overhall;

#[derive(Default, Params)]
struct Careless {}

impl Plugin for Careless {
    const NAME: &'static str = "Careless";
    const VENDOR: &'static str = Overhall::VENDOR;
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = Overhall::VERSION;
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = Overhall::AUDIO_IO_LAYOUTS;

    type Editor = ();
    type SysExMessage = ();
    type BackgroundTask = ();

    fn setup_logger() -> Option<bool> {
        Overhall::setup_logger()
    }

    fn params(&self) -> Arc<dyn Params> {
        Arc::new(Self {})
    }

    fn process(
        &mut self,
        _: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        black_box(vec![0u8; 12345]);
        ProcessStatus::Normal
    }
}

impl ClapPlugin for Careless {
    const CLAP_ID: &'static str = "overhall.careless";
    const CLAP_DESCRIPTION: Option<&'static str> = None;
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[ClapFeature::AudioEffect];
}

nice_export_clap!(Overhall, Careless);
