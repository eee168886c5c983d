//! What is said about a sound that loads, but may not be what the user wants to hear.

use overhall_reverb::response::Slots;
use overhall_reverb::settings::{Combine, Kind, Normalize, Setting, Settings, Spec};
use overhall_reverb::shape::Advice;

use crate::terminal;

/// Says what the settings leave wrong, with the flags that mend it.
pub fn advise(all: Vec<Advice>, slots: &Slots) {
    for advice in all {
        match advice {
            // In a render this is a matter of taste.
            Advice::NotAllWet => {}
            Advice::LeftOut { .. } => terminal::note(format_args!("{advice} (--layout)")),
            Advice::DecayTime { .. } | Advice::BesideACrossover => terminal::note(advice),
            Advice::TooLoud { .. } => warn_of_gain(&slots.names(), &advice),
            _ => terminal::note(with_remedy(&advice)),
        }
    }
}

pub fn warn_of_freeze(settings: &Settings) {
    if settings.is_on(Setting::Freeze) {
        terminal::warn("the preset's Freeze is left off, since nothing rings before the input");
    }
}

/// The files that are too loud at their own gain, if that is what plays. It needs no audio.
pub fn too_loud(slots: &Slots, settings: &Settings) -> Option<(String, Advice)> {
    if settings.normalize() != Normalize::Off {
        return None;
    }
    let each = slots.responses().map(|response| (response.name.clone(), response.gain_db()));
    let (names, gain_db) = match settings.combine() {
        Combine::Series => (slots.names(), each.map(|(_, gain_db)| gain_db).sum()),
        _ => each.max_by(|a, b| a.1.total_cmp(&b.1))?,
    };
    (gain_db > Advice::TOO_LOUD_DB).then_some((names, Advice::TooLoud { gain_db }))
}

pub fn warn_of_gain(names: &str, advice: &Advice) {
    terminal::warn(format_args!("{names}: {}", with_remedy(advice)));
}

/// For a gain that the user has not asked for.
pub fn turn_down_if_too_loud(slots: &Slots, settings: &mut Settings) {
    if let Some((names, advice)) = too_loud(slots, settings) {
        advice.remedy().iter().for_each(|&(setting, value)| settings.set(setting, value));
        terminal::warn(format_args!(
            "{names}: {advice}, so it is turned down to a peak gain of 0 dB; --normalize off keeps \
             its gain"
        ));
    }
}

fn with_remedy(advice: &Advice) -> String {
    let flag = |&(setting, value): &(Setting, f32)| match setting.spec() {
        Spec { id, kind: Kind::Switch, .. } => format!("--{id}"),
        Spec { id, kind: Kind::Choice(_), .. } => format!("--{id} {}", setting.text(value)),
        Spec { id, .. } => format!("--{id} {value}"),
    };
    let flags: Vec<_> = advice.remedy().iter().map(flag).collect();
    format!("{advice}; {} mends that", flags.join(" "))
}
