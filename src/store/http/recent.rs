//! A few values in memory, of which the one used longest ago gives way.

use std::hash::Hash;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

pub(crate) struct Recent<K, V> {
    capacity: usize,
    state: Mutex<State<K, V>>,
}

struct State<K, V> {
    /// Each with the count of uses at its last.
    values: FxHashMap<K, (V, u64)>,
    uses: u64,
}

impl<K: Copy + Eq + Hash, V: Clone> Recent<K, V> {
    pub fn new(capacity: usize) -> Self {
        Self { capacity, state: Mutex::new(State { values: FxHashMap::default(), uses: 0 }) }
    }

    pub fn get(&self, key: K) -> Option<V> {
        let State { values, uses } = &mut *self.state.lock();
        let (value, last_use) = values.get_mut(&key)?;
        *uses += 1;
        *last_use = *uses;
        Some(value.clone())
    }

    pub fn insert(&self, key: K, value: V) {
        let State { values, uses } = &mut *self.state.lock();
        *uses += 1;
        values.insert(key, (value, *uses));
        if values.len() > self.capacity
            && let Some((&oldest, _)) = values.iter().min_by_key(|(_, (_, last_use))| last_use)
        {
            values.remove(&oldest);
        }
    }
}
