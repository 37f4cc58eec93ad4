//! A hash's iterators and standard traits.

use std::convert::identity;
use std::{fmt, vec};

use sds::{AsValue, Sds, Value};

use super::timed::{Row, Rows};
use super::{Hash, View, pair_of};
use crate::Config;
use crate::store::Entries;
use crate::types::either::Either;
use crate::types::packed::Pairs;
use crate::types::wrapper_iterator;

wrapper_iterator!(
    #[derive(Clone)]
    struct TablePairs<'a>(Entries<'a>) => (Value<'a>, Value<'a>), |(_, entry)| pair_of(entry)
);

wrapper_iterator!(
    #[derive(Clone)]
    struct TimedPairs<'a>(Rows<'a>) => (Value<'a>, Value<'a>), Row::pair
);

wrapper_iterator!(
    /// The fields and values of a borrowed hash.
    #[derive(Clone)]
    pub struct Iter<'a>(Either<Pairs<'a>, Either<TablePairs<'a>, TimedPairs<'a>>>)
        => (Value<'a>, Value<'a>), identity
);

wrapper_iterator!(
    /// The fields and values of an owned hash.
    pub struct IntoIter(vec::IntoIter<(Sds, Sds)>) => (Sds, Sds), identity
);

impl Hash {
    /// Iterates over the fields and their values. A `listpack` or a `ziplist` is in insertion
    /// order, a `listpackex` is in order of expiry, and a `hashtable` is in no particular order.
    #[doc(alias = "HGETALL")]
    pub fn iter(&self) -> Iter<'_> {
        Iter(match self.view() {
            View::Packed(pairs) | View::Flat(pairs) => Either::Left(pairs.pairs()),
            View::Table(table) => Either::Right(Either::Left(TablePairs(table.iter()))),
            View::Timed(timed) => Either::Right(Either::Right(TimedPairs(timed.rows()))),
        })
    }
}

impl<'a> IntoIterator for &'a Hash {
    type Item = (Value<'a>, Value<'a>);
    type IntoIter = Iter<'a>;

    fn into_iter(self) -> Iter<'a> {
        self.iter()
    }
}

impl IntoIterator for Hash {
    type Item = (Sds, Sds);
    type IntoIter = IntoIter;

    fn into_iter(self) -> IntoIter {
        IntoIter(
            self.iter()
                .map(|(field, value)| (field.into(), value.into()))
                .collect::<Vec<_>>()
                .into_iter(),
        )
    }
}

/// Inserts under the default [`Config`]; [`Hash::insert_all`] takes another.
impl<F: AsValue, V: AsValue> Extend<(F, V)> for Hash {
    fn extend<I: IntoIterator<Item = (F, V)>>(&mut self, pairs: I) {
        self.insert_all(pairs, &Config::default());
    }
}

/// Builds it under the default [`Config`].
impl<F: AsValue, V: AsValue> FromIterator<(F, V)> for Hash {
    fn from_iter<I: IntoIterator<Item = (F, V)>>(pairs: I) -> Self {
        let mut hash = Self::new();
        hash.extend(pairs);
        hash
    }
}

impl Default for Hash {
    fn default() -> Self {
        Self::new()
    }
}

/// Hashes are equal if their fields, values and times are, whatever their encodings and order.
impl PartialEq for Hash {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len()
            && self
                .iter_with_expiry()
                .all(|(field, value, time)| other.get_with_expiry(field) == Some((value, time)))
    }
}

impl Eq for Hash {}

impl fmt::Debug for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self).finish()
    }
}
