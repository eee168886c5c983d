//! What is said about a sound that loads, but may not be what the user wants to hear.

use overhall_reverb::response::Slots;
use overhall_reverb::settings::{Combine, Kind, Normalize, Setting, Settings, Spec};
use overhall_reverb::shape::Advice;

use crate::terminal;

/// Says what the settings leave wrong, with the flags that mend it. `is_too_loud` is
/// [`Chosen`](super::Chosen)'s.
pub fn advise(all: Vec<Advice>, is_too_loud: bool) {
    for advice in all {
        match advice {
            // In a render this is a matter of taste.
            Advice::NotAllWet => {}
            Advice::LeftOut { .. } => terminal::note(format_args!("{advice} (--layout)")),
            Advice::DecayTime { .. } => terminal::note(advice),
            Advice::TooLoud { .. } if is_too_loud => {}
            Advice::TooLoud { .. } => terminal::warn(with_remedy(&advice)),
            _ => terminal::note(with_remedy(&advice)),
        }
    }
}

pub fn warn_of_freeze(settings: &Settings) {
    if settings.is_on(Setting::Freeze) {
        terminal::warn("the preset's Freeze is left off, since nothing rings before the input");
    }
}

/// The guard against files that are too loud at their own gain. It needs no audio, so it comes
/// before any. Unless that gain `is_asked_for`, they are turned down. True if they stay too loud.
pub fn guard_gain(slots: &Slots, settings: &mut Settings, is_asked_for: bool) -> bool {
    if settings.normalize() != Normalize::Off {
        return false;
    }
    let each = slots.responses().map(|response| (response.name.clone(), response.gain_db()));
    let loudest = match settings.combine() {
        Combine::Series => Some((slots.names(), each.map(|(_, gain_db)| gain_db).sum())),
        _ => each.max_by(|a, b| a.1.total_cmp(&b.1)),
    };
    let Some((names, gain_db)) = loudest.filter(|it| it.1 > Advice::TOO_LOUD_DB) else {
        return false;
    };
    let advice = Advice::TooLoud { gain_db };
    if is_asked_for {
        terminal::warn(format_args!("{names}: {}", with_remedy(&advice)));
    } else {
        advice.remedy().iter().for_each(|&(setting, value)| settings.set(setting, value));
        terminal::warn(format_args!(
            "{names}: {advice}, so it is turned down to a peak gain of 0 dB; --normalize off keeps \
             its gain"
        ));
    }
    is_asked_for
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
