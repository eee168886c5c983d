//! The plugin as nice-plug sees it: its identity and its life cycle.

mod descriptions;

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use nice_plug::prelude::*;
use overhall_instance::Instance;

use crate::unloading;
use descriptions::Descriptions;

thread_local! {
    /// A wrapper makes its plugin by `Default`, and offers no way to it afterwards.
    static LATEST: Cell<Option<Arc<Instance>>> = const { Cell::new(None) };
}

pub struct Overhall {
    instance: Arc<Instance>,
    descriptions: Arc<Descriptions>,
}

impl Default for Overhall {
    fn default() -> Self {
        let instance = LATEST.take().unwrap_or_default();
        Self { instance, descriptions: Arc::default() }
    }
}

/// Makes one of nice-plug's wrappers, around a new instance.
pub fn wrap<W>(make_wrapper: impl FnOnce() -> W) -> (W, Arc<Instance>) {
    unloading::stay_for_this_thread();
    let instance = Arc::<Instance>::default();
    LATEST.set(Some(Arc::clone(&instance)));
    (make_wrapper(), instance)
}

impl Plugin for Overhall {
    const NAME: &'static str = "Overhall";
    const VENDOR: &'static str = "Overhall";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    /// It needs one to activate with. Each format describes the real buses.
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[AudioIOLayout {
        main_input_channels: NonZeroU32::new(2),
        main_output_channels: NonZeroU32::new(2),
        ..AudioIOLayout::const_default()
    }];
    const INPUT_EVENT_CAPACITY: usize = 1;

    type Editor = ();
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.descriptions.clone()
    }

    fn activate(
        &mut self,
        _: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        let (rate, max_frames) = (config.sample_rate.into(), config.max_buffer_size as usize);
        // The framework's CLAP functions would abort on a panic, before ours could catch it.
        catch_unwind(AssertUnwindSafe(|| self.instance.activate(rate, max_frames))).unwrap_or(false)
    }

    /// The framework's way here takes locks that all instances share, so each format goes round it.
    fn process(
        &mut self,
        _: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        ProcessStatus::Error("each format hands audio to the instance itself")
    }

    fn deactivate(&mut self) {
        catch_unwind(AssertUnwindSafe(|| self.instance.deactivate())).ok();
    }
}

impl ClapPlugin for Overhall {
    const CLAP_ID: &'static str = "overhall.reverb";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("A convolution reverb with no latency");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Reverb,
        ClapFeature::Stereo,
        ClapFeature::Mono,
        ClapFeature::Surround,
        ClapFeature::Ambisonic,
    ];

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        context.add_section(Self::NAME, |section| self.descriptions.add_pages(section));
    }
}

impl Vst3Plugin for Overhall {
    const VST3_CLASS_ID: [u8; 16] = overhall_preset::VST3_CLASS_ID;
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Reverb];
}
