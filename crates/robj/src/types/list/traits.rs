//! A list's iterators and standard traits.

use std::convert::identity;
use std::fmt;
use std::ops::RangeBounds;

use listpack::Listpack;
use quicklist::{Item, QuickList};
use sds::{AsValue, Sds};
use ziplist::Ziplist;

use super::{End, List, Repr, View};
use crate::Config;
use crate::types::either::Either;
use crate::types::{clamp, wrapper_iterator};

type Nodes<'a> = Either<quicklist::Iter<'a, Listpack>, quicklist::Iter<'a, Ziplist>>;
type OwnedNodes = Either<quicklist::IntoIter<Listpack>, quicklist::IntoIter<Ziplist>>;

wrapper_iterator!(
    #[derive(Clone)]
    struct BareItems<'a>(listpack::Iter<'a>) => Item<'a>, Item::from, double_ended
);

wrapper_iterator!(struct NodeItems(OwnedNodes) => Sds, Sds::from, double_ended);

wrapper_iterator!(
    /// Items of a borrowed list.
    #[derive(Clone)]
    pub struct Iter<'a>(Either<BareItems<'a>, Nodes<'a>>) => Item<'a>, identity, double_ended
);

wrapper_iterator!(
    /// The items of an owned list.
    pub struct IntoIter(Either<listpack::IntoIter, NodeItems>) => Sds, identity, double_ended
);

impl List {
    /// The items, from first to last.
    pub fn iter(&self) -> Iter<'_> {
        self.range(..)
    }

    /// The items in `range`. Indexes past the end are ignored.
    #[doc(alias = "LRANGE")]
    pub fn range(&self, range: impl RangeBounds<usize>) -> Iter<'_> {
        let range = clamp(range, self.len());
        Iter(match self.view() {
            View::Bare(list) => Either::Left(BareItems(list.range(range))),
            View::Listpacks(list) => Either::Right(Either::Left(list.range(range))),
            View::Ziplists(list) => Either::Right(Either::Right(list.range(range))),
        })
    }
}

impl<'a> IntoIterator for &'a List {
    type Item = Item<'a>;
    type IntoIter = Iter<'a>;

    fn into_iter(self) -> Iter<'a> {
        self.iter()
    }
}

impl IntoIterator for List {
    type Item = Sds;
    type IntoIter = IntoIter;

    fn into_iter(mut self) -> IntoIter {
        IntoIter(match std::mem::replace(self.open(), Repr::Listpacks(QuickList::new())) {
            Repr::Bare(list) => Either::Left(list.into_iter()),
            Repr::Listpacks(list) => Either::Right(NodeItems(Either::Left(list.into_iter()))),
            Repr::Ziplists(list) => Either::Right(NodeItems(Either::Right(list.into_iter()))),
        })
    }
}

/// Pushes at the back under the default [`Config`]; [`List::push_all`] takes another.
impl<V: AsValue> Extend<V> for List {
    fn extend<I: IntoIterator<Item = V>>(&mut self, values: I) {
        let config = Config::default();
        for value in values {
            self.push(End::Back, value, &config);
        }
    }
}

/// Builds it under the default [`Config`].
impl<V: AsValue> FromIterator<V> for List {
    fn from_iter<I: IntoIterator<Item = V>>(values: I) -> Self {
        let mut list = Self::new();
        list.extend(values);
        list
    }
}

impl Default for List {
    fn default() -> Self {
        Self::new()
    }
}

/// Lists are equal if their items are, whatever their encodings.
impl PartialEq for List {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().eq(other)
    }
}

impl Eq for List {}

impl fmt::Debug for List {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}
