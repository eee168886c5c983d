//! Mix and Normalize follow what a freshly chosen response is, unless the user has set them.
//!
//! Each of the two knows two kinds of response: rooms, which play at its default, and the others.
//! It moves only when the kind changes, and remembers where it stood for the kind that is left.

use overhall_reverb::Sound;
use overhall_reverb::response::Role;
use overhall_reverb::settings::Setting;

use crate::Edit;

#[derive(Clone)]
pub struct Following([Follower; 2]);

#[derive(Clone)]
struct Follower {
    setting: Setting,
    /// What the present kind of response asks for.
    usual: f32,
    /// The value that a preset or a role gave. Any other is the user's.
    given: Option<f32>,
    /// How it stood with the other kind, if that is to come back.
    other: Option<(f32, Option<f32>)>,
    /// It is the user's, but was set for the other kind.
    carried: Option<f32>,
}

impl Default for Following {
    fn default() -> Self {
        Self::new(Role::default().defaults(), |_, usual| usual)
    }
}

impl Following {
    /// None of a preset's values is the user's own.
    pub fn of_preset(sound: &Sound) -> Self {
        Self::new(defaults(sound), |setting, _| sound.settings.get(setting))
    }

    /// In a project, a value that the role does not explain is the user's.
    pub fn of_project(sound: &Sound) -> Self {
        Self::new(defaults(sound), |_, usual| usual)
    }

    fn new(defaults: [Edit; 2], given: impl Fn(Setting, f32) -> f32) -> Self {
        Self(defaults.map(|(setting, usual)| {
            let given = Some(given(setting, usual));
            Follower { setting, usual, given, other: None, carried: None }
        }))
    }

    pub fn set_by_user(&mut self, setting: Setting) {
        for follower in self.0.iter_mut().filter(|it| it.setting == setting) {
            (follower.given, follower.carried) = (None, None);
        }
    }

    /// Moves the settings of a sound with a new response, but none of `locked`.
    pub fn follow(&mut self, sound: &mut Sound, locked: &[Setting]) {
        let (defaults, settings) = (defaults(sound), &mut sound.settings);
        for (follower, (setting, usual)) in self.0.iter_mut().zip(defaults) {
            if usual != follower.usual && !locked.contains(&setting) {
                settings.set(setting, follower.change_kind(usual, settings.get(setting)));
            }
        }
    }
}

fn defaults(sound: &Sound) -> [Edit; 2] {
    sound.slots.role_defaults(sound.settings.combine())
}

impl Follower {
    fn change_kind(&mut self, usual: f32, now: f32) -> f32 {
        let is_users = self.given != Some(now);
        let leaves_room = self.usual == self.setting.spec().default;
        let comes_back = (is_users || leaves_room) && self.carried != Some(now);
        let other = std::mem::replace(&mut self.other, comes_back.then_some((now, self.given)));
        let (value, given) =
            other.unwrap_or(if is_users { (now, None) } else { (usual, Some(usual)) });
        self.carried = (is_users && other.is_none()).then_some(now);
        (self.usual, self.given) = (usual, given);
        value
    }
}
