//! What one instance's shell, editor and saved state have in common. The audio thread touches only
//! the parameters, the meters and the tempo, which are atomic.

use std::io::{self, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use atomic_float::AtomicF64;
use nice_plug::prelude::{ParamPtr, Params, PluginState};
use overhall_reverb::Rack;
use overhall_reverb::response::Slots;
use overhall_reverb::shape::Format;

use crate::meters::Meters;
use crate::parameters::Parameters;
use crate::state::{self, Fields};

const EDITOR_SIZE_FIELD: &str = "editor-size";
/// Never saved: it carries the reason for a refusal from [`screen`] to the instance.
const REFUSAL_FIELD: &str = "refused";

pub struct Shared {
    pub params: Parameters,
    pub rack: Rack,
    pub meters: Meters,
    /// Zero for none.
    tempo_bpm: AtomicF64,
    /// The slots as last saved or restored, since hosts save at every undo step.
    encoded: Mutex<Option<(Slots, Fields)>>,
    error: Mutex<Option<String>>,
    editor_size: Mutex<Option<(u32, u32)>>,
    format: Mutex<Option<Format>>,
}

/// Each of these values is replaced whole, so a panic elsewhere cannot leave it half written.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether both hold the very same responses, which takes no look at their samples.
pub fn same_slots(one: &Slots, other: &Slots) -> bool {
    let identity = |slots: &Slots| (Arc::as_ptr(&slots.a), slots.b.as_ref().map(Arc::as_ptr));
    identity(one) == identity(other)
}

impl Shared {
    pub fn new(slots: Slots) -> Self {
        Self {
            params: Parameters::default(),
            rack: Rack::new(slots),
            meters: Meters::default(),
            tempo_bpm: AtomicF64::default(),
            encoded: Mutex::default(),
            error: Mutex::default(),
            editor_size: Mutex::default(),
            format: Mutex::default(),
        }
    }

    /// Why the host's latest state was refused. The rack reports its own errors.
    pub fn error(&self) -> Option<String> {
        lock(&self.error).clone()
    }

    pub fn set_error(&self, error: Option<String>) {
        *lock(&self.error) = error;
    }

    /// In logical pixels.
    pub fn editor_size(&self) -> Option<(u32, u32)> {
        *lock(&self.editor_size)
    }

    pub fn set_editor_size(&self, size: (u32, u32)) {
        *lock(&self.editor_size) = Some(size);
    }

    /// The format of the latest activation.
    pub fn format(&self) -> Option<Format> {
        *lock(&self.format)
    }

    pub fn set_format(&self, format: Format) {
        *lock(&self.format) = Some(format);
    }

    /// The host's tempo in the latest block.
    pub fn tempo_bpm(&self) -> Option<f64> {
        Some(self.tempo_bpm.load(Relaxed)).filter(|&bpm| bpm > 0.0)
    }

    pub fn set_tempo_bpm(&self, tempo_bpm: Option<f64>) {
        self.tempo_bpm.store(tempo_bpm.unwrap_or(0.0), Relaxed);
    }

    fn restore(&self, fields: &Fields) -> Result<(), String> {
        if let Some(reason) = fields.get(REFUSAL_FIELD) {
            return Err(reason.clone());
        }
        let mut fields = fields.clone();
        let editor_size = fields.remove(EDITOR_SIZE_FIELD);
        let mut encoded = lock(&self.encoded);
        let unchanged = |(slots, saved): &(_, _)| self.holds(slots) && *saved == fields;
        if !encoded.as_ref().is_some_and(unchanged) {
            let slots = state::decode_slots(&fields).map_err(|error| error.to_string())?;
            self.rack.set_slots(slots.clone());
            *encoded = Some((slots, fields));
        }
        if let Some(size) = editor_size.and_then(|size| serde_json::from_str(&size).ok()) {
            self.set_editor_size(size);
        }
        Ok(())
    }

    fn holds(&self, slots: &Slots) -> bool {
        same_slots(&self.rack.slots(), slots)
    }
}

/// Empties state that must be refused, and leaves the reason in it. The framework sets the
/// parameters before an instance sees the fields, so this is the last moment to refuse it whole.
pub fn screen(state: &mut PluginState) {
    if let Err(error) = state::decode(state) {
        state.params.clear();
        state.fields = Fields::from([(REFUSAL_FIELD.to_owned(), error.to_string())]);
    }
}

#[expect(unsafe_code, reason = "the framework's derive cannot make parameters from a table")]
// SAFETY: the pointers are into `self.params`, which lives as long as `self` and is never replaced.
unsafe impl Params for Shared {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        self.params.map()
    }

    fn serialize_fields(&self) -> Fields {
        let mut encoded = lock(&self.encoded);
        encoded.take_if(|(slots, _)| !self.holds(slots));
        let (_, fields) = encoded.get_or_insert_with(|| {
            let slots = self.rack.slots();
            let fields = state::encode_slots(&slots);
            (slots, fields)
        });
        let mut fields = fields.clone();
        if let Some((width, height)) = self.editor_size() {
            fields.insert(EDITOR_SIZE_FIELD.to_owned(), format!("[{width},{height}]"));
        }
        fields
    }

    fn deserialize_fields(&self, fields: &Fields) {
        let error = self.restore(fields).err().map(|reason| {
            let message = format!("The saved state was not loaded, because it is {reason}");
            // The host may have closed standard error, which `eprintln!` would panic at.
            writeln!(io::stderr(), "Overhall: {message}").ok();
            message
        });
        self.set_error(error);
    }
}
