//! The numbered databases.

use super::keyspace::Keyspace;
use crate::Config;

/// The databases that have been used, in order of number. A file may number them sparsely.
pub(crate) struct Databases {
    all: Vec<(u32, Keyspace)>,
    /// The index in `all` of the selected one.
    selected: usize,
    /// The bytes that all the others have allocated.
    other_bytes: usize,
}

impl Databases {
    pub(crate) fn new(config: &Config) -> Self {
        Self::from_sorted(vec![(0, Keyspace::new(config))])
    }

    /// Takes over databases that are in order of number and include database 0.
    pub(crate) fn from_sorted(all: Vec<(u32, Keyspace)>) -> Self {
        let other_bytes = all[1..].iter().map(|(_, keyspace)| keyspace.objects.heap_bytes()).sum();
        Self { all, selected: 0, other_bytes }
    }

    pub(crate) fn all(&self) -> &[(u32, Keyspace)] {
        &self.all
    }

    pub(super) fn get(&self, number: u32) -> Option<&Keyspace> {
        let index = self.all.binary_search_by_key(&number, |&(number, _)| number).ok()?;
        Some(&self.all[index].1)
    }

    #[inline]
    pub(crate) fn current(&self) -> &Keyspace {
        &self.all[self.selected].1
    }

    #[inline]
    pub(crate) fn current_mut(&mut self) -> &mut Keyspace {
        &mut self.all[self.selected].1
    }

    /// Runs `edit` on the database at `index` in [`all`](Self::all).
    pub(super) fn edit<T>(&mut self, index: usize, edit: impl FnOnce(&mut Keyspace) -> T) -> T {
        let selected = self.selected;
        self.select_index(index);
        let result = edit(self.current_mut());
        self.select_index(selected);
        result
    }

    /// Exchanges the keys of two databases, and keeps the same number selected.
    pub(super) fn swap(&mut self, first: u32, second: u32, config: &Config) {
        let here = self.selected();
        // Selecting a database creates it, and that can move the others.
        self.select(first, config);
        self.select(second, config);
        let index_of = |number| self.all.partition_point(|&(other, _)| other < number);
        let indices = [index_of(first), self.selected];
        let total = self.other_bytes + self.current().objects.heap_bytes();
        if let Ok([(_, one), (_, other)]) = self.all.get_disjoint_mut(indices) {
            std::mem::swap(one, other);
        }
        self.other_bytes = total - self.current().objects.heap_bytes();
        self.select(here, config);
    }

    pub(super) fn selected(&self) -> u32 {
        self.all[self.selected].0
    }

    pub(super) fn selected_index(&self) -> usize {
        self.selected
    }

    pub(super) fn highest(&self, config: &Config) -> u32 {
        self.all.last().map_or(0, |&(number, _)| number).max(config.databases.saturating_sub(1))
    }

    pub(crate) fn select(&mut self, number: u32, config: &Config) {
        match self.all.binary_search_by_key(&number, |&(number, _)| number) {
            Ok(index) => self.select_index(index),
            Err(index) => {
                self.other_bytes += self.current().objects.heap_bytes();
                self.all.insert(index, (number, Keyspace::new(config)));
                self.selected = index;
            }
        }
    }

    fn select_index(&mut self, index: usize) {
        self.other_bytes += self.current().objects.heap_bytes();
        self.selected = index;
        self.other_bytes -= self.current().objects.heap_bytes();
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.all.capacity() * size_of::<(u32, Keyspace)>()
            + self.other_bytes
            + self.current().objects.heap_bytes()
    }

    pub(super) fn check_invariants(&self) {
        let mut bytes = 0;
        for (_, keyspace) in &self.all {
            keyspace.check_invariants();
            bytes += keyspace.objects.heap_bytes();
        }
        let total = self.other_bytes + self.current().objects.heap_bytes();
        assert_eq!(total, bytes, "the running total is right");
    }
}

/// A copy has less spare room, so its bytes are counted afresh.
impl Clone for Databases {
    fn clone(&self) -> Self {
        let mut copy = Self::from_sorted(self.all.clone());
        copy.select_index(self.selected);
        copy
    }
}
