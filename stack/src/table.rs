//! The bounded map behind every table in the stack.

use core::hash::Hash;

use hashlink::LinkedHashMap;
use serde::{Deserialize, Serialize};

use crate::TableReport;

/// A map that evicts its least recently touched entry when full, and iterates from that entry to
/// the newest, so that nothing depends on hash order.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Table<K: Hash + Eq, V> {
    entries: LinkedHashMap<K, V>,
    limit: usize,
    evictions: u64,
}

impl<K: Hash + Eq + Copy, V> Table<K, V> {
    pub(crate) fn new(limit: usize) -> Self {
        Self { entries: LinkedHashMap::new(), limit, evictions: 0 }
    }

    pub(crate) fn is_full(&self) -> bool {
        self.entries.len() >= self.limit
    }

    pub(crate) fn get(&self, key: &K) -> Option<&V> {
        self.entries.get(key)
    }

    pub(crate) fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        self.entries.get_mut(key)
    }

    /// Looks an entry up, and makes it the last to be evicted.
    pub(crate) fn touch(&mut self, key: &K) -> Option<&mut V> {
        self.entries.to_back(key)
    }

    /// Counts the oldest entry as evicted if a new one would not fit. The caller removes it.
    pub(crate) fn begin_eviction(&mut self) -> Option<&V> {
        self.evictions += u64::from(self.is_full());
        self.oldest().filter(|_| self.is_full())
    }

    /// Evicts the oldest entry if a new one would not fit.
    pub(crate) fn make_room(&mut self) -> Option<V> {
        self.begin_eviction()?;
        self.entries.pop_front().map(|(_, value)| value)
    }

    /// Touches the entry for `key`, creating it if need be.
    pub(crate) fn touch_or_insert(&mut self, key: K, create: impl FnOnce() -> V) -> &mut V {
        if self.is_full() && !self.entries.contains_key(&key) {
            self.make_room();
        }
        self.entries.entry(key).or_insert_with(create)
    }

    pub(crate) fn remove(&mut self, key: &K) -> Option<V> {
        self.entries.remove(key)
    }

    pub(crate) fn oldest(&self) -> Option<&V> {
        self.entries.front().map(|(_, value)| value)
    }

    /// Removes entries, oldest first, for as long as they are `stale`.
    pub(crate) fn expire(&mut self, stale: impl Fn(&V) -> bool) {
        while self.oldest().is_some_and(&stale) {
            self.entries.pop_front();
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
        self.entries.iter()
    }

    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = (&K, &mut V)> {
        self.entries.iter_mut()
    }

    pub(crate) fn report(&self, name: &'static str) -> TableReport {
        TableReport {
            name,
            entries: self.entries.len(),
            limit: self.limit,
            evictions: self.evictions,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn evicts_the_least_recently_touched() {
        let mut table = Table::new(2);
        table.touch_or_insert('a', || 1);
        table.touch_or_insert('b', || 2);
        table.touch_or_insert('a', || 9);
        table.touch_or_insert('c', || 3);

        assert!(table.iter().eq([(&'a', &1), (&'c', &3)]));
        assert_eq!(table.report("letters").evictions, 1);
    }
}
