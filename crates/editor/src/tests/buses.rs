//! The editor on buses of more than two channels.

use egui::{Rect, Role};
use egui_kittest::kittest::Queryable;
use overhall_instance::{Processor, Stream};
use overhall_reverb::bus::Bus;
use overhall_reverb::settings::Setting;
use overhall_reverb::shape::Format;

use super::rig::{Rig, click_at, decay};
use crate::model::plots::levels::Level;
use crate::view::layout::SMALLEST;

impl Rig {
    pub fn activate_on(&mut self, input: Bus, output: Bus) -> Processor {
        let format = Format { rate: 48_000.0, input, output };
        let processor = self.host.instance.processor(Stream::new(format, 512));
        self.settle();
        processor
    }

    fn cells(&self) -> Vec<(usize, usize, i32)> {
        let picture = self.model().pictures.latest().unwrap();
        picture.routing.cells.iter().map(|&(from, to, db)| (from, to, db.round() as i32)).collect()
    }
}

#[test]
fn each_channel_has_a_meter_with_its_speakers_name() {
    let mut rig = Rig::new();
    rig.host.automate(Setting::Mix, 0.0);
    let mut processor = rig.activate_on(Bus::Surround714, Bus::Surround714);
    let mut audio = [[0.0]; 12];
    audio[11] = [1.5];
    processor.process(&mut audio.each_mut().map(|channel| &mut channel[..]));
    rig.ui.state_mut().poll();
    let peaks_db = rig.model().levels.output.peaks_db;
    assert_eq!((&peaks_db[..11], peaks_db[11]), (&[Level::FLOOR_DB; 11][..], 0.0));
    rig.settle();
    assert_eq!(rig.ui.query_all_by_role(Role::Meter).count(), 24);
    assert!(rig.shows("Out Trr") && rig.shows("Out clipped") && rig.shows("7.1.4"));
}

#[test]
fn the_grid_shows_which_input_reaches_which_output() {
    let mut rig = Rig::new();
    let _processor = rig.activate_on(Bus::Stereo, Bus::Stereo);
    let paths = [1.0, 0.1, 0.0, 0.5].map(|level| click_at(3, level));
    rig.open_path(&rig.wav("true stereo.wav", &paths));
    assert_eq!(rig.cells(), [(0, 0, 0), (0, 1, -20), (1, 1, -6)]);

    rig.click("Routing");
    rig.ui.ctx.all_styles_mut(|style| style.interaction.tooltip_delay = 0.0);
    let grid: Rect = rig.ui.get_by_label("All paths").rect();
    rig.ui.hover_at(grid.lerp_inside([0.75, 0.25]));
    rig.ui.run_steps(12);
    assert!(rig.shows("From input L to output R: -20.0 dB"));
}

#[test]
fn a_hall_on_surround_leaves_out_the_lfe() {
    let mut rig = Rig::sized(SMALLEST);
    let _processor = rig.activate_on(Bus::Stereo, Bus::Surround51);
    let mut outputs: Vec<_> = rig.cells().into_iter().map(|cell| cell.1).collect();
    outputs.sort_unstable();
    outputs.dedup();
    assert_eq!(outputs, [0, 1, 2, 4, 5]);
    assert!(rig.shows("Stereo to 5.1"));
    rig.assert_tidy(SMALLEST);
}

#[test]
fn a_matrix_of_256_paths_is_drawn_and_says_why_it_fits_no_other_bus() {
    let mut rig = Rig::sized(SMALLEST);
    let processor = rig.activate_on(Bus::Ambi3, Bus::Ambi3);
    let channels: Vec<_> = (0..16).map(|seed| decay(9.0, 0.16, seed)).collect();
    rig.open_path(&rig.wav("packed.wav", &channels));
    rig.take_for("Packed matrix…");
    rig.click("Load");
    assert_eq!(rig.cells().len(), 256);
    for plot in ["Spectrogram", "Frequency", "Routing"] {
        rig.click(plot);
        assert_eq!(rig.model().notices.shown(), None);
    }
    rig.assert_tidy(SMALLEST);

    drop(processor);
    let _processor = rig.activate_on(Bus::Surround51, Bus::Surround51);
    let (_, reason) = rig.model().notices.shown().unwrap();
    assert!(reason.contains("packed.wav") && reason.contains("16"), "{reason}");
    rig.click("Dismiss");
    assert!(rig.model().notices.shown().is_none() && rig.shows("it needs 16 input channels"));
}

#[test]
fn a_control_says_when_the_bus_leaves_it_nothing_to_do() {
    let mut rig = Rig::new();
    rig.open_page("Speakers page");
    rig.ui.ctx.all_styles_mut(|style| style.interaction.tooltip_delay = 0.0);
    for (bus, grey) in [
        (Bus::Stereo, &["Centre", "Rear", "Height"][..]),
        (Bus::Quad, &["Centre", "Height"]),
        (Bus::Surround714, &[]),
        (Bus::Ambi1, &["Centre", "Rear", "Height", "Width"]),
    ] {
        let _processor = rig.activate_on(bus, bus);
        for name in ["Centre", "Rear", "Height", "Width"] {
            rig.ui.hover_at(rig.at(name));
            rig.ui.run_steps(12);
            assert_eq!(rig.shows("not on this bus"), grey.contains(&name), "{name} on {bus}");
        }
    }
}
