//! A map's iterators.

use core::fmt;
use core::iter::FusedIterator;

use super::{SkipMap, into_key, into_value};
use crate::elements_mut::ElementsMut;
use crate::extract::Sieve;

/// Pairs of a borrowed map, in ascending order of key. Made by [`SkipMap::iter`] and the range
/// methods. Skipping with `nth` takes O(log n).
pub struct Iter<'a, K, V>(pub(super) crate::Iter<'a, (K, V)>);

/// Pairs whose values can be changed, in ascending order of key. Made by [`SkipMap::iter_mut`] and
/// [`SkipMap::range_mut`].
pub struct IterMut<'a, K, V>(pub(super) ElementsMut<'a, (K, V)>);

/// The pairs of an owned map, in ascending order of key. Made by [`SkipMap::into_iter`].
pub struct IntoIter<K, V>(pub(super) crate::IntoIter<(K, V)>);

/// A map's keys, in ascending order. Made by [`SkipMap::keys`].
pub struct Keys<'a, K, V>(pub(super) crate::Iter<'a, (K, V)>);

/// A map's values, in the order of their keys. Made by [`SkipMap::values`].
pub struct Values<'a, K, V>(pub(super) crate::Iter<'a, (K, V)>);

/// A map's values, to change, in the order of their keys. Made by [`SkipMap::values_mut`].
pub struct ValuesMut<'a, K, V>(pub(super) ElementsMut<'a, (K, V)>);

/// The keys of an owned map, in ascending order. Made by [`SkipMap::into_keys`].
pub struct IntoKeys<K, V>(pub(super) crate::IntoIter<(K, V)>);

/// The values of an owned map, in the order of their keys. Made by [`SkipMap::into_values`].
pub struct IntoValues<K, V>(pub(super) crate::IntoIter<(K, V)>);

/// std's name for what [`SkipMap::range`] returns.
pub type Range<'a, K, V> = Iter<'a, K, V>;

/// std's name for what [`SkipMap::range_mut`] returns.
pub type RangeMut<'a, K, V> = IterMut<'a, K, V>;

/// The traits of an iterator that yields one part of each pair. `Debug` lists those parts.
macro_rules! project {
    ($($Iter:ident $(<$a:lifetime>)?: |$pair:pat_param| -> $Item:ty { $item:expr }
        Debug($($Shown:ident),+) { $shown:expr })+) => {$(
        impl<$($a,)? K, V> Iterator for $Iter<$($a,)? K, V> {
            type Item = $Item;

            #[inline]
            fn next(&mut self) -> Option<$Item> {
                self.0.next().map(|$pair| $item)
            }

            fn nth(&mut self, n: usize) -> Option<$Item> {
                self.0.nth(n).map(|$pair| $item)
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }

            fn count(self) -> usize {
                self.len()
            }

            fn last(mut self) -> Option<$Item> {
                self.next_back()
            }
        }

        impl<$($a,)? K, V> DoubleEndedIterator for $Iter<$($a,)? K, V> {
            #[inline]
            fn next_back(&mut self) -> Option<$Item> {
                self.0.next_back().map(|$pair| $item)
            }

            fn nth_back(&mut self, n: usize) -> Option<$Item> {
                self.0.nth_back(n).map(|$pair| $item)
            }
        }

        impl<$($a,)? K, V> ExactSizeIterator for $Iter<$($a,)? K, V> {}
        impl<$($a,)? K, V> FusedIterator for $Iter<$($a,)? K, V> {}

        impl<$($a,)? K, V> Default for $Iter<$($a,)? K, V> {
            fn default() -> Self {
                Self(Default::default())
            }
        }

        impl<$($a,)? K, V> fmt::Debug for $Iter<$($a,)? K, V>
        where
            $($Shown: fmt::Debug),+
        {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_list().entries(self.0.peek().map(|$pair| $shown)).finish()
            }
        }
    )+};
}

project! {
    Iter<'a>: |(key, value)| -> (&'a K, &'a V) { (key, value) } Debug(K, V) { (key, value) }
    IterMut<'a>: |(key, value)| -> (&'a K, &'a mut V) { (&*key, value) } Debug(K, V) { (key, value) }
    IntoIter: |pair| -> (K, V) { pair } Debug(K, V) { pair }
    Keys<'a>: |(key, _)| -> &'a K { key } Debug(K) { key }
    Values<'a>: |(_, value)| -> &'a V { value } Debug(V) { value }
    ValuesMut<'a>: |(_, value)| -> &'a mut V { value } Debug(V) { value }
    IntoKeys: |pair| -> K { into_key(pair) } Debug(K) { &pair.0 }
    IntoValues: |pair| -> V { into_value(pair) } Debug(V) { &pair.1 }
}

impl<K, V> Clone for Iter<'_, K, V> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<K, V> Clone for Keys<'_, K, V> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<K, V> Clone for Values<'_, K, V> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

/// The pairs that [`SkipMap::extract_if`] removes, in ascending order of key.
#[must_use = "pairs are removed only as the iterator is read"]
pub struct ExtractIf<'a, K, V, F> {
    pub(super) sieve: Sieve<'a, (K, V)>,
    pub(super) choose: F,
}

impl<K, V, F: FnMut(&K, &mut V) -> bool> Iterator for ExtractIf<'_, K, V, F> {
    type Item = (K, V);

    fn next(&mut self) -> Option<(K, V)> {
        self.sieve.extract(|(key, value)| (self.choose)(key, value))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.sieve.size_hint()
    }
}

impl<K, V, F: FnMut(&K, &mut V) -> bool> FusedIterator for ExtractIf<'_, K, V, F> {}

impl<K: fmt::Debug, V: fmt::Debug, F> fmt::Debug for ExtractIf<'_, K, V, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.sieve.fmt(f)
    }
}

impl<K, V> IntoIterator for SkipMap<K, V> {
    type Item = (K, V);
    type IntoIter = IntoIter<K, V>;

    fn into_iter(self) -> IntoIter<K, V> {
        IntoIter(self.pairs.into_iter())
    }
}

impl<'a, K, V> IntoIterator for &'a SkipMap<K, V> {
    type Item = (&'a K, &'a V);
    type IntoIter = Iter<'a, K, V>;

    fn into_iter(self) -> Iter<'a, K, V> {
        self.iter()
    }
}

impl<'a, K, V> IntoIterator for &'a mut SkipMap<K, V> {
    type Item = (&'a K, &'a mut V);
    type IntoIter = IterMut<'a, K, V>;

    fn into_iter(self) -> IterMut<'a, K, V> {
        self.iter_mut()
    }
}
