//! The parameters as nice-plug describes them to a host: names, ranges and text. Their values never
//! move, because the instance holds the real ones.

use std::sync::Arc;

use nice_plug::prelude::*;
use overhall_preset::{Parameter, REVISIONS};
use overhall_reverb::settings::{Kind, Setting, Unit};

enum Description {
    Number(FloatParam),
    Choice(IntParam),
    Switch(BoolParam),
}

/// Evaluates an expression for whichever type of parameter this is.
macro_rules! with_param {
    ($parameter:expr, $param:ident => $body:expr) => {
        match $parameter {
            Description::Number($param) => $body,
            Description::Choice($param) => $body,
            Description::Switch($param) => $body,
        }
    };
}

impl Description {
    fn new(setting: Setting) -> Self {
        let spec = setting.spec();
        let text = move |plain| setting.text(plain);
        let parse = move |typed: &str| setting.parse(typed);
        match spec.kind {
            Kind::Number { unit, .. } => Self::Number(
                FloatParam::new(spec.name, spec.default, range(setting))
                    .with_unit(suffix(unit))
                    .with_value_to_string(Arc::new(text))
                    .with_string_to_value(Arc::new(parse)),
            ),
            Kind::Choice(names) => {
                let range = IntRange::Linear { min: 0, max: names.len() as i32 - 1 };
                Self::Choice(
                    IntParam::new(spec.name, spec.default as i32, range)
                        .with_value_to_string(Arc::new(move |index| text(index as f32)))
                        .with_string_to_value(Arc::new(move |typed| Some(parse(typed)? as i32))),
                )
            }
            Kind::Switch => Self::Switch(
                BoolParam::new(spec.name, spec.default != 0.0)
                    .with_string_to_value(Arc::new(move |typed| Some(parse(typed)? != 0.0))),
            ),
        }
    }
}

fn range(setting: Setting) -> FloatRange {
    let (min, max) = setting.spec().kind.range();
    let skewed = |factor| FloatRange::Skewed { min, max, factor };
    setting.taper_exponent().map_or(FloatRange::Linear { min, max }, skewed)
}

/// The framework appends this to a value as it stands.
fn suffix(unit: Unit) -> &'static str {
    match unit {
        Unit::Percent => " %",
        Unit::Decibels => " dB",
        Unit::Milliseconds => " ms",
        Unit::Seconds => " s",
        Unit::Hertz => " Hz",
        Unit::Q => "",
    }
}

pub struct Descriptions {
    settings: [Description; Setting::ALL.len()],
    bypass: BoolParam,
    revision: IntParam,
}

impl Default for Descriptions {
    fn default() -> Self {
        let revisions = IntRange::Linear { min: 0, max: REVISIONS as i32 - 1 };
        Self {
            settings: Setting::ALL.map(Description::new),
            bypass: BoolParam::new("Bypass", false).make_bypass(),
            revision: IntParam::new("Revision", 0, revisions).non_automatable().hide(),
        }
    }
}

impl Descriptions {
    /// Offers every setting to a controller's knobs, a page for each group.
    pub fn add_pages(&self, section: &mut impl RemoteControlsSection) {
        let mut settings = Setting::ALL;
        // In the order of each group's first row, so that new groups come last.
        settings.sort_by_key(|it| {
            Setting::ALL.iter().position(|first| first.spec().group == it.spec().group)
        });
        for group in settings.chunk_by(|a, b| a.spec().group == b.spec().group) {
            section.add_page(group[0].spec().group.name(), |page| {
                for &setting in group {
                    with_param!(&self.settings[setting as usize], param => page.add_param(param));
                }
            });
        }
    }
}

#[expect(unsafe_code, reason = "the framework's derive cannot make parameters from a table")]
// SAFETY: the pointers are into `self`, which the framework keeps for as long as it uses them.
unsafe impl Params for Descriptions {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let describe = |parameter: Parameter| {
            let (pointer, group) = match parameter {
                Parameter::Setting(setting) => {
                    let pointer = with_param!(&self.settings[setting as usize], it => it.as_ptr());
                    (pointer, setting.spec().group.name())
                }
                Parameter::Bypass => (self.bypass.as_ptr(), ""),
                Parameter::Revision => (self.revision.as_ptr(), ""),
            };
            (parameter.id().to_owned(), pointer, group.to_owned())
        };
        Parameter::all().map(describe).collect()
    }
}
