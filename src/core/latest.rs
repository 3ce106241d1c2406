//! The latest result of a dear function, which a thread keeps since a later part of its call asks again.

use std::cell::Cell;

pub(crate) struct Latest<K, V>(Cell<Option<(K, V)>>);

impl<K: PartialEq, V: Clone> Latest<K, V> {
    pub(crate) const fn new() -> Self {
        Self(Cell::new(None))
    }

    pub(crate) fn keep(&self, key: K, value: V) -> V {
        self.0.set(Some((key, value.clone())));
        value
    }

    /// The value, if it is this key's. Either way it is forgotten.
    pub(crate) fn take(&self, key: &K) -> Option<V> {
        self.0.take().filter(|latest| latest.0 == *key).map(|latest| latest.1)
    }

    /// The value of a key, which is made unless it is the latest, and is then the latest.
    pub(crate) fn get<E>(&self, key: K, make: impl FnOnce() -> Result<V, E>) -> Result<V, E> {
        let value = self.take(&key).map_or_else(make, Ok)?;
        Ok(self.keep(key, value))
    }
}
