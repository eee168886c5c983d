//! What an editor learns of a host's buses.

#![expect(unsafe_code, reason = "hosts hand over their buffers as pointers")]

use overhall_instance::{Buffers, Channels, Instance, Port, Ports};
use overhall_reverb::bus::{Bus, layouts};
use overhall_reverb::settings::Setting;

const FRAMES: usize = 64;

/// A watched instance that passes its input.
fn dry_instance() -> Instance {
    let instance = Instance::default();
    instance.change_settings(&[(Setting::Mix, 0.0), (Setting::Length, 1.0)]);
    instance.set_watched(true);
    instance
}

/// Processes a block in place, with a click of this height in each of the host's channels.
fn click(instance: &Instance, heights: &[f32]) {
    let mut audio = vec![[0.0; FRAMES]; heights.len()];
    audio.iter_mut().zip(heights).for_each(|(channel, &height)| channel[3] = height);
    let list: Vec<*mut f32> = audio.iter_mut().map(|channel| channel.as_mut_ptr()).collect();
    // SAFETY: the list and its channels outlive the block.
    let buffers = unsafe { Buffers::new([Channels::new(list.as_ptr(), list.len()); 2], FRAMES) };
    assert!(instance.process(&buffers, std::iter::empty(), false).is_some());
}

#[test]
fn it_is_told_each_bus_and_gets_every_channel_s_peak() {
    let instance = dry_instance();
    for (input, output) in layouts() {
        assert!(instance.set_ports((input, output).into()) && instance.activate(8000.0, FRAMES));
        let format = instance.format().unwrap();
        assert_eq!((format.input, format.output), (input, output));

        let channels = input.channels().max(output.channels());
        let heights: Vec<f32> = (1..=channels).map(|number| number as f32 / 32.0).collect();
        click(&instance, &heights);
        let (peaks, inputs) = (instance.take_peaks(), input.channels());
        assert_eq!(peaks.input[..inputs], heights[..inputs], "{input} to {output}");
        if input == output {
            assert_eq!(peaks.output[..channels], heights, "{input}");
        }
    }
}

#[test]
fn the_peaks_are_in_the_bus_s_order_whatever_the_host_s() {
    let instance = dry_instance();
    // L C R Ls Rs LFE.
    let film = Port::with_speakers(&[0, 2, 1, 9, 10, 3]).unwrap();
    assert!(instance.set_ports(Ports { input: film.clone(), output: film }));
    assert!(instance.activate(8000.0, FRAMES));
    assert_eq!(instance.format().unwrap().output, Bus::Surround51);
    click(&instance, &[0.1, 0.2, 0.3, 0.4, 0.5, 0.6]);
    let peaks = instance.take_peaks();
    for side in [peaks.input, peaks.output] {
        assert_eq!(side[..7], [0.1, 0.3, 0.2, 0.6, 0.4, 0.5, 0.0]);
    }
}
