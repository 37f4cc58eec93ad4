//! A hash's iterators and standard traits.

use std::convert::identity;
use std::{fmt, vec};

use sds::{AsValue, Sds, Value};

use super::{Hash, Pair, Repr};
use crate::Config;
use crate::types::either::{Either, Mapped};
use crate::types::packed::Pairs;
use crate::types::{table, wrapper_iterator};

wrapper_iterator!(
    /// The fields and values of a borrowed hash.
    #[derive(Clone)]
    Iter<'a>(Either<Pairs<'a>, Mapped<table::Iter<'a, Pair, ()>, (Value<'a>, Value<'a>)>>) => (Value<'a>, Value<'a>), identity
);

wrapper_iterator!(
    /// The fields and values of an owned hash.
    IntoIter(vec::IntoIter<(Sds, Sds)>) => (Sds, Sds), identity
);

impl Hash {
    /// The fields and their values: in insertion order while the hash is packed, then in none.
    pub fn iter(&self) -> Iter<'_> {
        Iter(match &self.0 {
            Repr::Packed(packed) => Either::Left(packed.pairs()),
            Repr::Table(table) => Either::Right(table.iter().map(|(pair, ())| pair.values())),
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

/// As [`Extend`].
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

/// Hashes are equal if their fields and values are, whatever their encodings and order.
impl PartialEq for Hash {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len()
            && self.iter().all(|(field, value)| other.get(field) == Some(value))
    }
}

impl Eq for Hash {}

impl fmt::Debug for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self).finish()
    }
}
