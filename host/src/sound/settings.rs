//! A flag for each setting.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgMatches, Command};
use overhall_files::load::Choice;
use overhall_reverb::settings::{Kind, Layout, Setting, Settings, Unit};

use super::file;
use super::number::number;

/// The settings that neither a flag nor a preset gives: the plugin's, but all wet.
pub fn defaults() -> Settings {
    Settings::default().with(Setting::Mix, 100.0)
}

/// The settings that were given as flags.
pub struct Given {
    pub values: Vec<(Setting, f32)>,
    /// `--layout` has more choices than the setting, and those stay with the response.
    pub layout: Option<Choice>,
}

impl Given {
    pub fn has(&self, setting: Setting) -> bool {
        self.values.iter().any(|&(given, _)| given == setting)
    }

    /// Whether a flag moves the setting from its default.
    pub fn sets(&self, setting: Setting) -> bool {
        self.values
            .iter()
            .any(|&(given, value)| given == setting && value != setting.spec().default)
    }
}

impl clap::Args for Given {
    fn augment_args(command: Command) -> Command {
        let mut settings = Setting::ALL;
        settings.sort_by_key(|setting| setting.spec().group as usize);
        command.args(settings.into_iter().filter(has_flag).map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Given {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let layout = matches.get_one::<Choice>(&key(Setting::Layout)).copied();
        let given = |setting: Setting| match setting {
            Setting::Layout => {
                Some((setting, layout?.layout().unwrap_or(Layout::Auto) as u8 as f32))
            }
            _ => Some((setting, *matches.get_one(&key(setting))?)),
        };
        Ok(Self {
            values: Setting::ALL.into_iter().filter(has_flag).filter_map(given).collect(),
            layout,
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        let Self { values, layout } = Self::from_arg_matches(matches)?;
        self.values.extend(values);
        self.layout = layout.or(self.layout);
        Ok(())
    }
}

/// Freeze holds what rings at a moment, and a flag has none.
fn has_flag(setting: &Setting) -> bool {
    *setting != Setting::Freeze
}

/// Not the bare id, which a subcommand's own `output` would collide with.
fn key(setting: Setting) -> String {
    format!("setting-{}", setting.spec().id)
}

fn flag(setting: Setting) -> Arg {
    let spec = setting.spec();
    let flag = Arg::new(key(setting)).long(spec.id).help_heading(spec.group.name());
    let choice = |names: &'static [&'static str]| {
        let index =
            move |name: String| names.iter().take_while(|each| **each != name).count() as f32;
        PossibleValuesParser::new(names).map(index)
    };
    match spec.kind {
        Kind::Number { min, max, unit, .. } => {
            let value_name = match unit {
                Unit::Percent => "PERCENT".into(),
                Unit::Q => "Q".into(),
                _ => unit.symbol().to_uppercase(),
            };
            let (help, unit) = (spec.help, unit.symbol());
            // As they are written in the table: 0.2 as an f32 is a little more.
            let [least, most] = [min, max].map(|end| (f64::from(end) * 1e3).round() / 1e3);
            let default = defaults().get(setting);
            let range = format!("{min} to {max} {unit}");
            flag.help(format!("{help} [{}; default: {default}]", range.trim_end()))
                .value_name(value_name)
                .allow_hyphen_values(min < 0.0)
                .allow_negative_numbers(true)
                .value_parser(number(least, most, unit).map(|value| value as f32))
        }
        Kind::Choice(names) => {
            let help = format!("{} [default: {}]", spec.help, names[spec.default as usize]);
            let flag = flag.help(help).value_name("CHOICE");
            match setting {
                Setting::Layout => flag.value_parser(file::choice()),
                _ => flag.value_parser(choice(names)),
            }
        }
        // Bare, it is on; `--reverse=off` overrides a preset.
        Kind::Switch => flag
            .help(spec.help)
            .value_name("on|off")
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_value("on")
            .hide_possible_values(true)
            .value_parser(choice(&["off", "on"])),
    }
}
