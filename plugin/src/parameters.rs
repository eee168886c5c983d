//! The host's parameters: one for each setting, and bypass.

use std::sync::Arc;

use nice_plug::prelude::*;
use overhall_reverb::settings::{Kind, Setting, Settings, Unit};

use crate::value;

pub const BYPASS_ID: &str = "bypass";
pub const REVISION_ID: &str = "revision";
const REVISIONS: i32 = 100;

enum Parameter {
    Number(FloatParam),
    Choice(IntParam),
    Switch(BoolParam),
}

/// Evaluates an expression for whichever type of parameter this is.
macro_rules! with_param {
    ($parameter:expr, $param:ident => $body:expr) => {
        match $parameter {
            Parameter::Number($param) => $body,
            Parameter::Choice($param) => $body,
            Parameter::Switch($param) => $body,
        }
    };
}

impl Parameter {
    fn new(setting: Setting) -> Self {
        let spec = setting.spec();
        let text = move |plain| value::text(setting, plain);
        let parse = move |typed: &str| value::parse(setting, typed);
        match spec.kind {
            Kind::Number { unit, .. } => Self::Number(
                FloatParam::new(spec.name, spec.default, value::taper(setting))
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

    #[inline]
    fn plain(&self) -> f32 {
        match self {
            Self::Number(param) => param.value(),
            Self::Choice(param) => param.value() as f32,
            Self::Switch(param) => f32::from(param.value()),
        }
    }
}

/// The framework appends this to a value as it stands.
fn suffix(unit: Unit) -> &'static str {
    match unit {
        Unit::Percent => " %",
        Unit::Decibels => " dB",
        Unit::Milliseconds => " ms",
        Unit::Hertz => " Hz",
    }
}

pub struct Parameters {
    settings: [Parameter; Setting::ALL.len()],
    pub bypass: BoolParam,
    /// Means nothing. The framework cannot mark a project as changed, but moving this does.
    revision: IntParam,
}

impl Default for Parameters {
    fn default() -> Self {
        let revisions = IntRange::Linear { min: 0, max: REVISIONS - 1 };
        Self {
            settings: Setting::ALL.map(Parameter::new),
            bypass: BoolParam::new("Bypass", false).make_bypass(),
            revision: IntParam::new("Revision", 0, revisions).non_automatable().hide(),
        }
    }
}

impl Parameters {
    /// The id, pointer and group of each parameter.
    pub fn map(&self) -> Vec<(String, ParamPtr, String)> {
        let settings = Setting::ALL.iter().zip(&self.settings).map(|(setting, parameter)| {
            let spec = setting.spec();
            (spec.id, with_param!(parameter, param => param.as_ptr()), spec.group.name())
        });
        settings
            .chain([
                (BYPASS_ID, self.bypass.as_ptr(), ""),
                (REVISION_ID, self.revision.as_ptr(), ""),
            ])
            .map(|(id, pointer, group)| (id.to_owned(), pointer, group.to_owned()))
            .collect()
    }

    /// Offers every setting to a controller's knobs, a page for each group.
    pub fn add_pages(&self, section: &mut impl RemoteControlsSection) {
        for group in Setting::ALL.chunk_by(|a, b| a.spec().group == b.spec().group) {
            section.add_page(group[0].spec().group.name(), |page| {
                for &setting in group {
                    with_param!(&self.settings[setting as usize], param => page.add_param(param));
                }
            });
        }
    }

    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        Follower::default().update(self, &mut settings);
        settings
    }

    pub fn begin(&self, setter: &ParamSetter, setting: Setting) {
        with_param!(&self.settings[setting as usize], param => setter.begin_set_parameter(param));
    }

    pub fn set(&self, setter: &ParamSetter, setting: Setting, plain: f32) {
        let position = value::position(setting, plain);
        let parameter = &self.settings[setting as usize];
        with_param!(parameter, param => setter.set_parameter_normalized(param, position));
    }

    pub fn end(&self, setter: &ParamSetter, setting: Setting) {
        with_param!(&self.settings[setting as usize], param => setter.end_set_parameter(param));
    }

    /// Tells the host that something other than a parameter has changed.
    pub fn mark_changed(&self, setter: &ParamSetter) {
        setter.begin_set_parameter(&self.revision);
        setter.set_parameter(&self.revision, (self.revision.value() + 1).rem_euclid(REVISIONS));
        setter.end_set_parameter(&self.revision);
    }
}

/// Keeps a [`Settings`] equal to the parameters, converting only those that have moved.
pub struct Follower {
    seen: [f32; Setting::ALL.len()],
}

impl Default for Follower {
    fn default() -> Self {
        Self { seen: [f32::NAN; Setting::ALL.len()] }
    }
}

impl Follower {
    pub fn update(&mut self, parameters: &Parameters, settings: &mut Settings) {
        for (index, parameter) in parameters.settings.iter().enumerate() {
            let plain = parameter.plain();
            if plain != self.seen[index] {
                self.seen[index] = plain;
                settings.set(Setting::ALL[index], value::as_meant(Setting::ALL[index], plain));
            }
        }
    }
}
