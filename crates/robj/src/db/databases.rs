//! The numbered databases.

use super::keyspace::Keyspace;
use crate::Config;

/// As many as a server has by default.
pub(crate) const DEFAULT_COUNT: u32 = 16;

/// The databases that have been used, in order of number. A file may number them sparsely.
#[derive(Clone)]
pub(crate) struct Databases {
    pub(crate) all: Vec<(u32, Keyspace)>,
    /// The index in `all` of the selected one.
    selected: usize,
}

impl Databases {
    pub(crate) fn new(config: &Config) -> Self {
        Self { all: vec![(0, Keyspace::new(config))], selected: 0 }
    }

    /// Takes over databases that are in order of number and include database 0.
    #[cfg(feature = "rdb")]
    pub(crate) fn from_sorted(all: Vec<(u32, Keyspace)>) -> Self {
        Self { all, selected: 0 }
    }

    #[inline]
    pub(crate) fn current(&self) -> &Keyspace {
        &self.all[self.selected].1
    }

    #[inline]
    pub(crate) fn current_mut(&mut self) -> &mut Keyspace {
        &mut self.all[self.selected].1
    }

    pub(super) fn selected(&self) -> u32 {
        self.all[self.selected].0
    }

    pub(super) fn highest(&self) -> u32 {
        self.all.last().map_or(0, |&(number, _)| number).max(DEFAULT_COUNT - 1)
    }

    pub(crate) fn select(&mut self, number: u32, config: &Config) {
        self.selected =
            self.all.binary_search_by_key(&number, |&(number, _)| number).unwrap_or_else(|index| {
                self.all.insert(index, (number, Keyspace::new(config)));
                index
            });
    }
}
