//! What is saved, and what can be brought back, after any order of events.

use std::sync::Arc;

use overhall_preset::{Encoder, Framing, Parameter, Purpose, State};
use overhall_reverb::Sound;
use overhall_reverb::response::Response;
use overhall_reverb::settings::{Setting, Settings};

use crate::{Event, Instance, Slot, Travel};

fn response(number: usize, frames: usize) -> Arc<Response> {
    Arc::new(Response::new(&format!("{number}.wav"), 48_000.0, vec![vec![0.5; frames]]))
}

fn save(instance: &Instance) -> Vec<u8> {
    let mut bytes = Vec::new();
    assert!(instance.save(&mut bytes, Framing::Bare, Purpose::Project));
    bytes
}

fn restore(instance: &Instance, mut bytes: &[u8]) -> bool {
    instance.restore(&mut bytes, Framing::Bare)
}

fn encode(state: State) -> Vec<u8> {
    let mut bytes = Vec::new();
    Encoder::default().write(state, None, Purpose::Project, Framing::Bare, &mut bytes).unwrap();
    bytes
}

fn sound(number: usize) -> Sound {
    Sound { slots: response(number, 8).into(), settings: Settings::default() }
}

/// What one side of Compare should save.
#[derive(Clone, Debug, Default)]
struct Truth {
    /// `None` for the hall of a new instance.
    a: Option<String>,
    b: Option<String>,
    bass: f32,
    is_own: bool,
    kept: Option<Vec<u8>>,
}

impl Truth {
    fn claim(&mut self) -> &mut Self {
        (self.is_own, self.kept) = (true, None);
        self
    }

    fn check(&self, saved: &[u8]) -> Result<(), &'static str> {
        let Ok(State { sound, refused, .. }) = State::decode(saved) else {
            let is_right = self.kept.as_deref() == Some(saved) && self.bass == 0.0;
            return is_right.then_some(()).ok_or("a refused state has taken the sound's place");
        };
        let names = (sound.slots.a.name.as_str(), sound.slots.b.as_ref().map(|it| &it.name));
        if names != (self.a.as_deref().unwrap_or("hall"), self.b.as_ref()) {
            Err("a response is lost")
        } else if sound.settings.get(Setting::Bass) != self.bass {
            Err("a knob is lost")
        } else if refused != self.kept {
            Err("a refused state is lost")
        } else {
            Ok(())
        }
    }
}

#[test]
fn no_order_of_loading_refusing_comparing_and_saving_loses_a_response() {
    let _decoded_once = Instance::default().slots();
    for seed in 0..300 {
        let (mut random, mut instance) = (fastrand::Rng::with_seed(seed), Instance::default());
        let (mut truth, mut waiting) = (Truth::default(), None);
        for number in 1..=12 {
            let (name, bass) = (Some(format!("{number}.wav")), number as f32 / 2.0);
            let action = random.u8(..14);
            match action {
                0 => {
                    instance.replace_slot(Slot::A, response(number, 8), &[]).unwrap();
                    truth.claim().a = name;
                }
                1 => {
                    instance.replace_slot(Slot::B, response(number, 8), &[]).unwrap();
                    truth.claim().b = name;
                }
                2 if random.bool() => {
                    instance.load(sound(number));
                    truth = Truth { a: name, is_own: true, ..Truth::default() };
                }
                2 => {
                    assert!(restore(&instance, &encode(sound(number).into())));
                    truth = Truth { a: name, is_own: true, ..Truth::default() };
                }
                3 => {
                    instance.turn(Setting::Bass, bass);
                    instance.release();
                    instance.report_gestures(|_, _| {});
                    truth.claim().bass = bass;
                }
                4 => {
                    instance.report_gestures(|_, _| {});
                    instance.apply(Event::Value(Parameter::Setting(Setting::Bass), bass));
                    truth.bass = bass;
                }
                5..=8 => {
                    let good = encode(sound(number).into());
                    let bad = match random.bool() {
                        true => good[..good.len() - 20].to_vec(),
                        false => format!(r#"{{"fields":{{"format":"{}"}}}}"#, 90 + number).into(),
                    };
                    assert!(!restore(&instance, &bad));
                    truth.kept = truth.kept.or((!truth.is_own).then_some(bad));
                }
                9 | 10 => {
                    instance.compare();
                    truth = waiting.replace(truth.clone()).unwrap_or(truth);
                }
                11 => {
                    instance.clear_b();
                    truth.b = None;
                }
                12 => {
                    // Undoing and redoing is no change.
                    if instance.slots_after(Travel::Undo).is_some() {
                        instance.travel(Travel::Undo);
                        instance.travel(Travel::Redo);
                    }
                }
                _ => {
                    let saved = save(&instance);
                    (instance, waiting) = (Instance::default(), None);
                    restore(&instance, &saved);
                    let is_new = instance.settings() == Settings::default()
                        && (&truth.a, &truth.b) == (&None, &None);
                    truth.is_own = truth.kept.is_none() && !is_new;
                }
            }
            let verdict = truth.check(&save(&instance));
            assert_eq!(verdict, Ok(()), "seed {seed}, action {action} at {number}: {truth:?}");
        }
    }
}

#[test]
fn a_release_that_can_read_a_carried_state_takes_it() {
    let carrier = State { refused: Some(encode(sound(1).into())), ..sound(2).into() };
    let instance = Instance::default();
    assert!(restore(&instance, &encode(carrier)));
    assert_eq!((instance.slots().names().as_str(), instance.refusal()), ("1.wav", None));
}

#[test]
fn undo_holds_a_bounded_amount_of_samples_and_steps() {
    let instance = Instance::new(sound(0));
    let load = |number: usize| {
        // Memory that is never written to costs nothing.
        let large =
            Arc::new(Response::new("large", 48_000.0, vec![vec![0.0; 1 << 22]; 2 + number % 2]));
        instance.load(Sound { slots: Arc::clone(&large).into(), settings: Settings::default() });
        Arc::downgrade(&large)
    };
    let loaded: Vec<_> = (0..8).map(load).collect();
    let alive = loaded.iter().map(|it| it.strong_count() > 0);
    assert!(alive.eq([false, false, false, false, true, true, true, true]));

    let instance = Instance::new(sound(0));
    (1..=600).for_each(|hz| instance.change_settings(&[(Setting::LowCut, 100.0 + hz as f32)]));
    (0..600).for_each(|_| instance.travel(Travel::Undo));
    assert_eq!(instance.settings().get(Setting::LowCut), 200.0);
}
