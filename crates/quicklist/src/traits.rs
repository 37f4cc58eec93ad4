//! The standard traits.

use core::fmt;

use sds::AsValue;

use crate::{Fill, NodeFormat, QuickList};

impl<F: NodeFormat> Default for QuickList<F> {
    fn default() -> Self {
        Self::with_options(Fill::default(), 0)
    }
}

impl<F: NodeFormat> fmt::Debug for QuickList<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().fmt(f)
    }
}

/// Lists are equal if their items are, whatever their nodes and options.
impl<F: NodeFormat> PartialEq for QuickList<F> {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().eq(other)
    }
}

impl<F: NodeFormat> Eq for QuickList<F> {}

impl<F: NodeFormat, V: AsValue> Extend<V> for QuickList<F> {
    fn extend<I: IntoIterator<Item = V>>(&mut self, values: I) {
        values.into_iter().for_each(|value| self.push_back(value));
    }
}

impl<F: NodeFormat, V: AsValue> FromIterator<V> for QuickList<F> {
    fn from_iter<I: IntoIterator<Item = V>>(values: I) -> Self {
        let mut list = Self::default();
        list.extend(values);
        list
    }
}
