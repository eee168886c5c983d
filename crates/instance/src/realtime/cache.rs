//! Values that the instances of a process share. A cache keeps nothing alive: it finds a value only
//! while somebody holds it.

use std::sync::{Arc, Mutex, Weak};
use std::thread::sleep;
use std::time::Duration;

use overhall_reverb::{Cancelled, lock, try_lock};

/// Locked while its value is being made.
type Entry<V> = Arc<Mutex<Weak<V>>>;

pub struct Cache<K, V>(Mutex<Vec<(K, Entry<V>)>>);

impl<K: PartialEq, V> Cache<K, V> {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    /// Only those who ask for the same key wait for each other. `None` means cancelled.
    pub fn get_or_make<E>(
        &self,
        key: K,
        cancelled: Cancelled,
        make: impl FnOnce() -> Result<Option<V>, E>,
    ) -> Result<Option<Arc<V>>, E> {
        let entry = self.entry(key);
        let mut known = loop {
            match try_lock(&entry) {
                Some(known) => break known,
                None if cancelled() => return Ok(None),
                None => sleep(Duration::from_micros(200)),
            }
        };
        if let Some(value) = known.upgrade() {
            return Ok(Some(value));
        }
        Ok(make()?.map(Arc::new).inspect(|value| *known = Arc::downgrade(value)))
    }

    fn entry(&self, key: K) -> Entry<V> {
        let mut entries = lock(&self.0);
        entries.retain(|(_, entry)| Arc::strong_count(entry) > 1 || lock(entry).strong_count() > 0);
        if let Some((_, entry)) = entries.iter().find(|(known, _)| *known == key) {
            return Arc::clone(entry);
        }
        entries.push_mut((key, Entry::default())).1.clone()
    }
}
