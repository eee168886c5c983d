//! What is said about a sound that loads, but may not be what the user wants to hear.

use overhall_reverb::response::Slots;
use overhall_reverb::settings::{Combine, Kind, Normalize, Setting, Settings, Spec};
use overhall_reverb::shape::Advice;

/// A note on what the settings leave wrong, with the flags that mend it. `None` for what is a
/// matter of taste in a render.
pub fn note(advice: &Advice) -> Option<String> {
    match advice {
        Advice::NotAllWet => None,
        Advice::LeftOut { .. } => Some(format!("{advice} (--layout)")),
        Advice::DecayTime { .. } => Some(advice.to_string()),
        Advice::TooLoud { .. } => Some(format!("warning: {}", with_remedy(advice))),
        _ => Some(with_remedy(advice)),
    }
}

/// About files that are too loud at their own gain. It needs no audio, so it comes before any.
pub fn gain_warning(slots: &Slots, settings: &Settings) -> Option<String> {
    if settings.normalize() != Normalize::Off {
        return None;
    }
    let each = slots.responses().map(|response| (response.name.clone(), response.gain_db()));
    let (names, gain_db) = match settings.combine() {
        Combine::Series => (slots.names(), each.map(|(_, gain_db)| gain_db).sum()),
        _ => each.max_by(|a, b| a.1.total_cmp(&b.1))?,
    };
    (gain_db > Advice::TOO_LOUD_DB)
        .then(|| format!("{names}: {}", with_remedy(&Advice::TooLoud { gain_db })))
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
