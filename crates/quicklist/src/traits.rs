//! The standard traits.

use alloc::vec::Vec;
use core::cmp::Ordering;
use core::fmt;
use core::hash::{Hash, Hasher};

use sds::AsValue;

use crate::{Fill, NodeFormat, QuickList};

/// Prints what an iterator yields, as a list.
pub(crate) struct Listed<I>(pub(crate) I);

impl<I: Iterator<Item: fmt::Debug> + Clone> fmt::Debug for Listed<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0.clone()).finish()
    }
}

impl<F: NodeFormat> Default for QuickList<F> {
    fn default() -> Self {
        Self::with_options(Fill::default(), 0)
    }
}

impl<F: NodeFormat> fmt::Debug for QuickList<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}

/// Lists are equal if their items are, whatever their nodes and options.
impl<F: NodeFormat> PartialEq for QuickList<F> {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().eq(other)
    }
}

impl<F: NodeFormat> Eq for QuickList<F> {}

/// Lists are ordered by their first items that differ, and items by their bytes.
impl<F: NodeFormat> Ord for QuickList<F> {
    fn cmp(&self, other: &Self) -> Ordering {
        let mut orders = self.iter().zip(other).map(|(a, b)| a.value().cmp(&b.value()));
        orders.find(|order| order.is_ne()).unwrap_or(self.len().cmp(&other.len()))
    }
}

impl<F: NodeFormat> PartialOrd for QuickList<F> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<F: NodeFormat> Hash for QuickList<F> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_usize(self.len());
        for item in self {
            item.value().hash(state);
        }
    }
}

impl<F: NodeFormat, V: AsValue, const N: usize> From<[V; N]> for QuickList<F> {
    fn from(values: [V; N]) -> Self {
        values.into_iter().collect()
    }
}

impl<F: NodeFormat, V: AsValue> From<Vec<V>> for QuickList<F> {
    fn from(values: Vec<V>) -> Self {
        values.into_iter().collect()
    }
}

impl<F: NodeFormat, V: AsValue> Extend<V> for QuickList<F> {
    fn extend<I: IntoIterator<Item = V>>(&mut self, values: I) {
        for value in values {
            self.push_back(value);
        }
    }
}

impl<F: NodeFormat, V: AsValue> FromIterator<V> for QuickList<F> {
    fn from_iter<I: IntoIterator<Item = V>>(values: I) -> Self {
        let mut list = Self::default();
        list.extend(values);
        list
    }
}
