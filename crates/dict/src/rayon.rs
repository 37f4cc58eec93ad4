//! Parallel iterators. You get them through rayon's own traits, and seldom need their names.
//!
//! ```
//! use rayon::prelude::*;
//!
//! let mut squares: dict::Dict<u64, u64> = (0..10_000_u64).into_par_iter().map(|n| (n, n)).collect();
//! squares.par_iter_mut().for_each(|(key, value)| *value *= key);
//! assert_eq!(squares.par_iter().map(|(_, value)| *value).max(), Some(9999 * 9999));
//! ```
//!
//! Threads share out a table's segments, each of which is up to 64 KiB. A table of one segment goes to
//! one thread. `collect` and `par_extend` make their items in parallel, and insert them on one thread.

use alloc::vec::Vec;
use core::fmt;
use core::hash::{BuildHasher, Hash};

use rayon::iter::plumbing::UnindexedConsumer;
use rayon::iter::{FromParallelIterator, IntoParallelIterator, ParallelExtend, ParallelIterator};

use crate::raw::{Entries, EntriesMut, RawTable};
use crate::{Dict, DictSet, IntoIter};

/// The entries of a borrowed map, from `par_iter`.
pub struct ParIter<'a, K, V>(Entries<'a, (K, V)>);

/// The entries of a borrowed map, with values to change, from `par_iter_mut`.
pub struct ParIterMut<'a, K, V>(EntriesMut<'a, (K, V)>);

/// The entries of an owned map, from `into_par_iter`.
pub struct IntoParIter<K, V>(RawTable<(K, V)>);

/// The members of a borrowed set, from `par_iter`.
pub struct SetParIter<'a, T>(ParIter<'a, T, ()>);

/// The members of an owned set, from `into_par_iter`.
pub struct SetIntoParIter<T>(IntoParIter<T, ()>);

fn in_parallel<T: Send>(parts: impl Iterator<Item = T>) -> impl ParallelIterator<Item = T> {
    parts.collect::<Vec<_>>().into_par_iter()
}

impl<'a, K: Sync, V: Sync> ParallelIterator for ParIter<'a, K, V> {
    type Item = (&'a K, &'a V);

    fn drive_unindexed<C: UnindexedConsumer<Self::Item>>(self, consumer: C) -> C::Result {
        let entries = in_parallel(self.0.into_parts()).flatten_iter();
        entries.map(|(key, value)| (key, value)).drive_unindexed(consumer)
    }
}

impl<'a, K: Send + Sync, V: Send> ParallelIterator for ParIterMut<'a, K, V> {
    type Item = (&'a K, &'a mut V);

    fn drive_unindexed<C: UnindexedConsumer<Self::Item>>(self, consumer: C) -> C::Result {
        let entries = in_parallel(self.0.into_parts()).flatten_iter();
        entries.map(|(key, value)| (&*key, value)).drive_unindexed(consumer)
    }
}

impl<K: Send, V: Send> ParallelIterator for IntoParIter<K, V> {
    type Item = (K, V);

    fn drive_unindexed<C: UnindexedConsumer<Self::Item>>(self, consumer: C) -> C::Result {
        in_parallel(self.0.into_parts()).flat_map_iter(IntoIter::new).drive_unindexed(consumer)
    }
}

impl<'a, T: Sync> ParallelIterator for SetParIter<'a, T> {
    type Item = &'a T;

    fn drive_unindexed<C: UnindexedConsumer<Self::Item>>(self, consumer: C) -> C::Result {
        self.0.map(|(member, ())| member).drive_unindexed(consumer)
    }
}

impl<T: Send> ParallelIterator for SetIntoParIter<T> {
    type Item = T;

    fn drive_unindexed<C: UnindexedConsumer<Self::Item>>(self, consumer: C) -> C::Result {
        self.0.map(|(member, ())| member).drive_unindexed(consumer)
    }
}

impl<'a, K: Sync, V: Sync, S> IntoParallelIterator for &'a Dict<K, V, S> {
    type Item = (&'a K, &'a V);
    type Iter = ParIter<'a, K, V>;

    fn into_par_iter(self) -> Self::Iter {
        ParIter(self.raw.entries())
    }
}

impl<'a, K: Send + Sync, V: Send, S> IntoParallelIterator for &'a mut Dict<K, V, S> {
    type Item = (&'a K, &'a mut V);
    type Iter = ParIterMut<'a, K, V>;

    fn into_par_iter(self) -> Self::Iter {
        ParIterMut(self.raw.entries_mut())
    }
}

impl<K: Send, V: Send, S> IntoParallelIterator for Dict<K, V, S> {
    type Item = (K, V);
    type Iter = IntoParIter<K, V>;

    fn into_par_iter(self) -> Self::Iter {
        IntoParIter(self.raw)
    }
}

impl<'a, T: Sync, S> IntoParallelIterator for &'a DictSet<T, S> {
    type Item = &'a T;
    type Iter = SetParIter<'a, T>;

    fn into_par_iter(self) -> Self::Iter {
        SetParIter((&self.0).into_par_iter())
    }
}

impl<T: Send, S> IntoParallelIterator for DictSet<T, S> {
    type Item = T;
    type Iter = SetIntoParIter<T>;

    fn into_par_iter(self) -> Self::Iter {
        SetIntoParIter(self.0.into_par_iter())
    }
}

/// The entries are inserted in their order, so a repeated key keeps its last value.
impl<K: Hash + Eq + Send, V: Send, S: BuildHasher> ParallelExtend<(K, V)> for Dict<K, V, S> {
    fn par_extend<I: IntoParallelIterator<Item = (K, V)>>(&mut self, entries: I) {
        self.extend(entries.into_par_iter().collect_vec_list().into_iter().flatten());
    }
}

impl<T: Hash + Eq + Send, S: BuildHasher> ParallelExtend<T> for DictSet<T, S> {
    fn par_extend<I: IntoParallelIterator<Item = T>>(&mut self, members: I) {
        self.0.par_extend(members.into_par_iter().map(|member| (member, ())));
    }
}

impl<K: Hash + Eq + Send, V: Send, S: BuildHasher + Default> FromParallelIterator<(K, V)>
    for Dict<K, V, S>
{
    fn from_par_iter<I: IntoParallelIterator<Item = (K, V)>>(entries: I) -> Self {
        let batches = entries.into_par_iter().collect_vec_list();
        let raw = RawTable::with_capacity(batches.iter().map(Vec::len).sum());
        let mut map = Self { raw, hasher: S::default() };
        map.extend(batches.into_iter().flatten());
        map
    }
}

impl<T: Hash + Eq + Send, S: BuildHasher + Default> FromParallelIterator<T> for DictSet<T, S> {
    fn from_par_iter<I: IntoParallelIterator<Item = T>>(members: I) -> Self {
        Self(members.into_par_iter().map(|member| (member, ())).collect())
    }
}

macro_rules! opaque_debug {
    ($($Iter:ident<$($parameter:tt),+>),+) => {$(
        impl<$($parameter),+> fmt::Debug for $Iter<$($parameter),+> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($Iter)).finish_non_exhaustive()
            }
        }
    )+};
}

opaque_debug!(
    ParIter<'a, K, V>, ParIterMut<'a, K, V>, IntoParIter<K, V>, SetParIter<'a, T>, SetIntoParIter<T>
);
