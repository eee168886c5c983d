//! The plugin as the framework sees it: its identity, its layouts and its life cycle.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::thread::sleep;
use std::time::{Duration, Instant};

use nice_plug::prelude::*;
use overhall_reverb::shape::Format;
use overhall_reverb::{Controls, Processor, response};

use crate::editor::HostedEditor;
use crate::parameters::Follower;
use crate::shared::{self, Shared};

/// The plugin, for a library to export as CLAP and VST3.
pub struct Overhall {
    shared: Arc<Shared>,
    active: Option<Active>,
    executor: Option<AsyncExecutor<Self>>,
}

struct Active {
    processor: Processor,
    inputs: usize,
    controls: Controls,
    follower: Follower,
    reported_latency: usize,
}

impl Default for Overhall {
    fn default() -> Self {
        let hall = response::built_in(overhall_impulses::DEFAULT).expect("the default is built in");
        Self { shared: Arc::new(Shared::new(hall.into())), active: None, executor: None }
    }
}

impl Overhall {
    /// Waits until the framework's background thread has dealt with what was sent to it so far. If
    /// that thread finds a message for an instance that is gone, it ends, and destroying the last
    /// instance then aborts the host. Under VST3 on Linux, each automated value is such a message.
    fn drain_background_thread(&self) {
        let Some(executor) = &self.executor else { return };
        let reached = Arc::new(AtomicBool::new(false));
        // The limit is for a host that keeps that thread waiting for this one.
        let deadline = Instant::now() + Duration::from_secs(1);
        while !reached.load(SeqCst) && Instant::now() < deadline {
            // A full queue drops the task.
            if Arc::strong_count(&reached) == 1 {
                executor.execute_background(reached.clone());
            }
            sleep(Duration::from_micros(200));
        }
    }
}

const fn layout(name: &'static str, inputs: u32, outputs: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(outputs),
        names: PortNames { layout: Some(name), ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}

impl Plugin for Overhall {
    const NAME: &'static str = "Overhall";
    const VENDOR: &'static str = "Overhall";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] =
        &[layout("Stereo", 2, 2), layout("Mono to Stereo", 1, 2), layout("Mono", 1, 1)];
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = HostedEditor;
    type SysExMessage = ();
    type BackgroundTask = Arc<AtomicBool>;

    /// No logger: the framework's would write from the audio thread, and is never freed.
    fn setup_logger() -> Option<bool> {
        Some(false)
    }

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        Box::new(|reached| reached.store(true, SeqCst))
    }

    fn params(&self) -> Arc<dyn Params> {
        self.shared.clone()
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Self::Editor> {
        self.executor = Some(executor);
        Some(HostedEditor::new(Arc::clone(&self.shared)))
    }

    fn filter_state(state: &mut PluginState) {
        shared::screen(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.active = None;
        let count = |channels: Option<NonZeroU32>| channels.map_or(0, |n| n.get() as usize);
        let format = Format {
            rate: config.sample_rate.into(),
            inputs: count(layout.main_input_channels),
            outputs: count(layout.main_output_channels),
        };
        self.shared.set_format(format);
        let controls = Controls::from(self.shared.params.settings());
        // A panic that crossed into the host would end its process.
        let activate = AssertUnwindSafe(|| self.shared.rack.activate(format, &controls.settings));
        let Ok(mut processor) = catch_unwind(activate) else { return false };
        processor.set_offline(config.process_mode == ProcessMode::Offline);
        let reported_latency = processor.latency_frames();
        context.set_latency_samples(reported_latency as u32);
        let (inputs, follower) = (format.inputs, Follower::default());
        self.active = Some(Active { processor, inputs, controls, follower, reported_latency });
        true
    }

    fn reset(&mut self) {
        if let Some(active) = &mut self.active {
            active.processor.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some(active) = &mut self.active else { return ProcessStatus::Normal };
        let Shared { params, meters, .. } = &*self.shared;
        active.follower.update(params, &mut active.controls.settings);
        active.controls.bypass = params.bypass.value();
        active.controls.tempo_bpm = context.transport().tempo;
        self.shared.set_tempo_bpm(active.controls.tempo_bpm);

        let channels = buffer.as_slice();
        meters.measure_input(&channels[..active.inputs]);
        active.processor.process(channels, &active.controls);
        meters.measure_output(channels);

        let latency = active.processor.latency_frames();
        if std::mem::replace(&mut active.reported_latency, latency) != latency {
            match context.plugin_api() {
                // CLAP lets latency change only in `activate`, and the framework's own way to get
                // there breaks that rule when the host happens to deactivate first.
                PluginApi::Clap => context.request_restart(),
                _ => context.set_latency_samples(latency as u32),
            }
        }
        ProcessStatus::Tail(active.processor.tail_frames() as u32)
    }

    fn deactivate(&mut self) {
        self.drain_background_thread();
        self.active = None;
    }
}

impl ClapPlugin for Overhall {
    const CLAP_ID: &'static str = "overhall.reverb";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("A convolution reverb with no latency");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::AudioEffect, ClapFeature::Reverb, ClapFeature::Stereo, ClapFeature::Mono];

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        context.add_section(Self::NAME, |section| self.shared.params.add_pages(section));
    }
}

impl Vst3Plugin for Overhall {
    const VST3_CLASS_ID: [u8; 16] = *b"OverhallConvolve";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Reverb];
}
