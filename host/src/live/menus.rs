//! The window's menus of devices, and what picking from them changes.

use overhall_editor::{AudioMenu, AudioOption, AudioSetting};

use super::PIPEWIRE;
use super::choices::{Channels, Choices};
use super::report::Report;
use crate::device::{self, Direction, JACK};

const BUFFERS: [u32; 9] = [16, 32, 64, 128, 256, 512, 1024, 2048, 4096];
/// The id of the option that leaves a setting to the system.
const DEFAULT: &str = "";

pub fn menus(report: &Report) -> Vec<AudioMenu> {
    if report.system == PIPEWIRE {
        return vec![devices(report, AudioSetting::OutputDevice, Direction::Output), midi(report)];
    }
    let systems = device::systems().into_iter().map(|id| (id.clone(), device::title_of(&id)));
    let rates = report.found.output.iter().flat_map(|output| output.rates.clone());
    let (rate, buffer) = report.condition.as_ref().map(|it| (it.rate, it.buffer)).unzip();
    let Choices { rate: chosen_rate, buffer: chosen_buffer, .. } = report.choices;
    vec![
        menu(AudioSetting::System, device::title_of(&report.system), &report.system, systems),
        devices(report, AudioSetting::InputDevice, Direction::Input),
        channels(report, AudioSetting::InputChannels, Direction::Input),
        devices(report, AudioSetting::OutputDevice, Direction::Output),
        channels(report, AudioSetting::OutputChannels, Direction::Output),
        numbers(report, AudioSetting::Rate, "Hz", [rate, chosen_rate], rates),
        numbers(report, AudioSetting::Buffer, "frames", [buffer.flatten(), chosen_buffer], BUFFERS),
        midi(report),
    ]
}

pub fn choose(choices: &mut Choices, setting: AudioSetting, id: &str) {
    let name = Some(id.to_owned()).filter(|id| id != DEFAULT);
    match setting {
        AudioSetting::System if choices.named_system() == name => {}
        AudioSetting::System => *choices = choices.in_system(name),
        AudioSetting::InputDevice => choices.set_device(Direction::Input, name),
        AudioSetting::OutputDevice => choices.set_device(Direction::Output, name),
        AudioSetting::InputChannels => choices.input_channels = id.parse().ok(),
        AudioSetting::OutputChannels => choices.output_channels = id.parse().ok(),
        AudioSetting::Rate => choices.rate = id.parse().ok(),
        AudioSetting::Buffer => choices.buffer = id.parse().ok(),
        AudioSetting::MidiInput => choices.midi_input = name,
    }
}

/// `options` are ids and labels.
fn menu(
    setting: AudioSetting,
    value: String,
    chosen: &str,
    options: impl Iterator<Item = (String, String)>,
) -> AudioMenu {
    let option = |(id, label)| AudioOption { is_chosen: id == chosen, id, label };
    AudioMenu { setting, value, options: options.map(option).collect() }
}

fn devices(report: &Report, setting: AudioSetting, direction: Direction) -> AudioMenu {
    let found = direction.pick(&report.found.input, &report.found.output).as_ref();
    let named = report.choices.device(direction);
    let value = found.map(|it| it.description.as_str()).or(named).unwrap_or("Default");
    let chosen = named.map_or(DEFAULT, |name| found.map_or(name, |it| &it.id));
    let listed = direction.pick(&report.devices[0], &report.devices[1]);
    // ALSA gives one description to each of a card's many devices.
    let options = listed.iter().filter(|(id, _)| id != "alsa:default").map(|(id, description)| {
        match id.strip_prefix("alsa:").filter(|name| name != description) {
            Some(name) => (id.clone(), format!("{description} ({name})")),
            None => (id.clone(), description.clone()),
        }
    });
    menu(
        setting,
        value.into(),
        chosen,
        [(DEFAULT.into(), "Default".into())].into_iter().chain(options),
    )
}

fn midi(report: &Report) -> AudioMenu {
    let chosen = report.choices.midi_input.as_deref();
    let options = report.midi_inputs.iter().map(|name| (name.clone(), name.clone()));
    let options = [(DEFAULT.into(), "None".into())].into_iter().chain(options);
    menu(
        AudioSetting::MidiInput,
        chosen.unwrap_or("None").into(),
        chosen.unwrap_or(DEFAULT),
        options,
    )
}

fn channels(report: &Report, setting: AudioSetting, direction: Direction) -> AudioMenu {
    let found = direction.pick(&report.found.input, &report.found.output).as_ref();
    let count = found.map_or(2, |device| device.channels);
    let singles = (0..count).map(|channel| vec![channel]);
    let pairs = (0..count / 2).map(|pair| vec![2 * pair, 2 * pair + 1]);
    let lists: Vec<_> = match direction {
        Direction::Input => singles.chain(pairs).collect(),
        Direction::Output => pairs.chain(singles).collect(),
    };
    let option = |list: Vec<usize>| {
        let kind = direction.pick("Input", "Output");
        let label = match list[..] {
            [one] => format!("{kind} {}", one + 1),
            [left, right] => format!("{kind}s {} + {}", left + 1, right + 1),
            _ => format!("{} {}s", list.len(), direction.name()),
        };
        (String::from(Channels(list)), label)
    };
    let wired = report.wiring.as_ref().map(|it| direction.pick(&it.input, &it.output));
    let wired = wired.filter(|_| direction == Direction::Output || report.source.is_none());
    let used = match (wired, report.choices.channels(direction)) {
        (Some(side), _) if side.is_chosen || side.width() > 2 => side.channels.clone(),
        (_, Some(chosen)) => chosen.0.clone(),
        _ => (0..count.clamp(1, 2)).collect(),
    };
    let (chosen, value) = option(used);
    menu(setting, value, &chosen, lists.into_iter().map(option))
}

fn numbers(
    report: &Report,
    setting: AudioSetting,
    unit: &str,
    [in_effect, chosen]: [Option<u32>; 2],
    numbers: impl IntoIterator<Item = u32>,
) -> AudioMenu {
    let label = |number: u32| format!("{number} {unit}");
    if report.system == JACK {
        let value = in_effect.map_or("Set by JACK".into(), |it| label(it) + ", set by JACK");
        return AudioMenu { setting, value, options: Vec::new() };
    }
    let mut value = in_effect.or(chosen).map_or("Default".into(), label);
    let remark = report.buffer_remark().filter(|_| setting == AudioSetting::Buffer);
    value.extend(remark.map(|remark| format!(" ({remark})")));
    let options = numbers.into_iter().map(|number| (number.to_string(), label(number)));
    let chosen = chosen.map_or(DEFAULT.into(), |number| number.to_string());
    menu(setting, value, &chosen, [(DEFAULT.into(), "Default".into())].into_iter().chain(options))
}
