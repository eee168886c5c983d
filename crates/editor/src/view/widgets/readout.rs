//! Numbers as the editor shows them, and the steps in which the mouse changes them.

use overhall_files::load::Choice;
use overhall_reverb::bus::Bus;
use overhall_reverb::settings::Setting::{
    self, Centre, DelayB, Direct, Early, Height, HighCut, HighSlope, Late, LowCut, LowSlope, PanA,
    PanB, Rear,
};
use overhall_reverb::settings::{Kind, Layout, Settings, Unit};
use overhall_reverb::shape::Format;

use crate::model::names::capitalised;

/// `value` with at most `decimals` places, and no zeros at its end.
pub fn number(value: f64, decimals: i32) -> String {
    let scale = 10f64.powi(decimals);
    // Adding zero turns a negative zero positive.
    ((value * scale).round() / scale + 0.0).to_string()
}

pub fn seconds(seconds: f64) -> String {
    match seconds {
        ..0.1 => format!("{} ms", number(seconds * 1000.0, 1)),
        ..0.9995 => format!("{:.0} ms", seconds * 1000.0),
        _ => format!("{seconds:.2} s"),
    }
}

pub fn hertz(hertz: f64) -> String {
    match hertz {
        ..999.5 => format!("{hertz:.0} Hz"),
        _ => format!("{} kHz", number(hertz / 1000.0, 2)),
    }
}

/// For an axis.
pub fn short_hertz(hertz: f64) -> String {
    if hertz < 1000.0 { format!("{hertz}") } else { format!("{}k", hertz / 1000.0) }
}

pub fn decibels(decibels: f32) -> String {
    if decibels.abs() < 0.05 { "0.0 dB".into() } else { format!("{decibels:+.1} dB") }
}

/// "5.1", or "Stereo to 5.1".
pub fn buses(Format { input, output, .. }: Format) -> String {
    let name = |bus: Bus| bus.ambisonic_order().map_or(bus.to_string(), |it| format!("ambi {it}"));
    let text =
        if input == output { name(input) } else { format!("{} to {}", name(input), name(output)) };
    capitalised(&text)
}

/// After "Take", on a button.
pub fn short_choice(choice: Choice) -> String {
    match choice {
        Choice::Alone => "it alone".into(),
        Choice::Fuma => "as FuMa".into(),
        Choice::Ambix => "as AmbiX".into(),
        Choice::N3d => "as N3D".into(),
        Choice::Hesuvi => "as HeSuVi".into(),
        Choice::Impulcifer => "as Impulcifer".into(),
        Choice::PulseAudio => "as one ear".into(),
        Choice::AmbisonicEars => "as ambisonic ears".into(),
        _ => format!("as {choice}"),
    }
}

pub fn setting(setting: Setting, value: f32) -> String {
    let spec = setting.spec();
    match spec.kind {
        Kind::Switch => if value == 0.0 { "Off" } else { "On" }.into(),
        Kind::Choice(names) => match (setting, Settings::default().with(setting, value).layout()) {
            (Setting::Layout, Layout::Fuma) => "FuMa".into(),
            (Setting::Layout, Layout::Ambix) => "AmbiX".into(),
            (LowSlope | HighSlope, _) => format!("{} dB", names[value as usize]),
            _ => capitalised(&names[value as usize].replace('-', " ")),
        },
        _ if matches!(setting, LowCut | HighCut) && value == spec.default => "Off".into(),
        _ if matches!(setting, Direct | Early | Late | Centre | Rear | Height)
            && value == spec.kind.range().0 =>
        {
            "Off".into()
        }
        _ if matches!(setting, PanA | PanB) => match value {
            0.0 => "Centre".into(),
            _ => {
                format!("{} {}", number(value.abs().into(), 1), if value < 0.0 { "L" } else { "R" })
            }
        },
        _ if setting.least_on().is_some() && value == 0.0 => "Off".into(),
        Kind::Number { unit: Unit::Seconds, .. } => format!("{value:.2} s"),
        _ if setting == Setting::LengthTime && value >= 1000.0 => seconds(f64::from(value) / 1e3),
        _ if setting == DelayB => format!("{} ms", number(value.into(), 3)),
        Kind::Number { unit: Unit::Q, .. } => format!("{value:.2}"),
        Kind::Number { unit: Unit::Hertz, .. } => hertz(value.into()),
        Kind::Number { unit: Unit::Decibels, min: 0.0, .. } => format!("{value:.1} dB"),
        Kind::Number { unit: Unit::Decibels, .. } => decibels(value),
        Kind::Number { unit, .. } => format!("{} {}", number(value.into(), 1), unit.symbol()),
    }
}

/// The smallest change that the mouse makes around `value`.
pub fn step(setting: Setting, value: f32, fine: bool) -> f32 {
    match setting.spec().kind {
        _ if setting == DelayB => {
            if fine {
                0.001
            } else {
                0.01
            }
        }
        Kind::Number { unit: Unit::Seconds, .. } if value >= 3.0 && !fine => 0.1,
        Kind::Number { unit: Unit::Q | Unit::Seconds, .. } => 0.01,
        Kind::Number { .. } if setting == Setting::LengthTime && value >= 1000.0 => 10.0,
        Kind::Number { unit: Unit::Hertz, .. } if value < 1000.0 => 1.0,
        Kind::Number { unit: Unit::Hertz, .. } if value < 10_000.0 => 10.0,
        Kind::Number { unit: Unit::Hertz, .. } => 100.0,
        Kind::Number { unit: Unit::Decibels, .. } => 0.1,
        Kind::Number { unit: Unit::Milliseconds, .. } if value < 10.0 => 0.1,
        Kind::Number { .. } if fine => 0.1,
        _ => 1.0,
    }
}

/// The whole number of steps nearest to `value`, so that what is shown is what is set. The mouse
/// does not turn a time off, which would change the control's unit under it.
pub fn rounded(setting: Setting, value: f32, fine: bool) -> f32 {
    let thousandths = f64::from(step(setting, value, fine) * 1000.0).round();
    let value = ((f64::from(value) * 1000.0 / thousandths).round() * thousandths / 1000.0) as f32;
    setting.least_on().map_or(value, |least| value.max(least))
}
