//! A set's iterators and standard traits.

use std::convert::identity;
use std::{fmt, vec};

use sds::{AsValue, Sds, Value};

use super::{Set, View};
use crate::Config;
use crate::store::Entries;
use crate::types::either::Either;
use crate::types::packed::Values;
use crate::types::wrapper_iterator;

wrapper_iterator!(
    #[derive(Clone)]
    struct Ints<'a>(intset::Iter<'a>) => Value<'a>, Value::Int
);

wrapper_iterator!(
    #[derive(Clone)]
    struct Keys<'a>(Entries<'a>) => Value<'a>, |(_, entry)| entry.key.into()
);

wrapper_iterator!(
    /// The members of a borrowed set.
    #[derive(Clone)]
    pub struct Iter<'a>(Either<Either<Ints<'a>, Values<'a>>, Keys<'a>>) => Value<'a>, identity
);

wrapper_iterator!(
    /// The members of an owned set.
    pub struct IntoIter(vec::IntoIter<Sds>) => Sds, identity
);

impl Set {
    /// Iterates over the members. An intset is in ascending order, a listpack is in insertion
    /// order, and a table is in no particular order.
    #[doc(alias = "SMEMBERS")]
    pub fn iter(&self) -> Iter<'_> {
        self.view().iter()
    }
}

impl<'a> View<'a> {
    pub(super) fn iter(self) -> Iter<'a> {
        Iter(match self {
            Self::Ints(ints) => Either::Left(Either::Left(Ints(ints.iter()))),
            Self::Packed(members) | Self::Flat(members) => {
                Either::Left(Either::Right(members.iter()))
            }
            Self::Table(table) => Either::Right(Keys(table.iter())),
        })
    }
}

impl<'a> IntoIterator for &'a Set {
    type Item = Value<'a>;
    type IntoIter = Iter<'a>;

    fn into_iter(self) -> Iter<'a> {
        self.iter()
    }
}

impl IntoIterator for Set {
    type Item = Sds;
    type IntoIter = IntoIter;

    fn into_iter(self) -> IntoIter {
        IntoIter(self.iter().map(Sds::from).collect::<Vec<_>>().into_iter())
    }
}

/// Inserts under the default [`Config`]; [`Set::insert_all`] takes another.
impl<V: AsValue> Extend<V> for Set {
    fn extend<I: IntoIterator<Item = V>>(&mut self, members: I) {
        self.insert_all(members, &Config::default());
    }
}

/// Builds it under the default [`Config`].
impl<V: AsValue> FromIterator<V> for Set {
    fn from_iter<I: IntoIterator<Item = V>>(members: I) -> Self {
        let mut set = Self::new();
        set.extend(members);
        set
    }
}

impl Default for Set {
    fn default() -> Self {
        Self::new()
    }
}

/// Sets are equal if their members are, whatever their encodings and order.
impl PartialEq for Set {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().all(|member| other.contains(member))
    }
}

impl Eq for Set {}

impl fmt::Debug for Set {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self).finish()
    }
}
