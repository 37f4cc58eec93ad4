//! Iterators.

use core::fmt;

use crate::Dict;
use crate::raw::{EntriesMut, RawTable, Walk};

/// Entries, and how many are left. Knowing that also spares a walk over a sparse table's tail.
#[derive(Clone)]
struct Counted<I> {
    entries: I,
    len: usize,
}

impl<I: Iterator> Iterator for Counted<I> {
    type Item = I::Item;

    #[inline]
    fn next(&mut self) -> Option<I::Item> {
        self.len = self.len.checked_sub(1)?;
        self.entries.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len, Some(self.len))
    }
}

impl<I> fmt::Debug for Counted<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} left", self.len)
    }
}

/// A walk over a borrowed or an owned table.
#[derive(Clone)]
struct Walking<R>(R, Walk);

impl<'a, T> Iterator for Walking<&'a RawTable<T>> {
    type Item = &'a T;

    #[inline]
    fn next(&mut self) -> Option<&'a T> {
        self.1.next(self.0).map(|place| self.0.at(place))
    }
}

impl<T> Iterator for Walking<RawTable<T>> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.1.next(&self.0).map(|place| self.0.take(place))
    }
}

/// Implements the iterator traits for a wrapper that maps each item of its one field.
macro_rules! mapped_iterator {
    ([$($generics:tt)*] $iter:ty => $item:ty, $map:expr) => {
        impl<$($generics)*> Iterator for $iter {
            type Item = $item;

            #[inline]
            fn next(&mut self) -> Option<$item> {
                self.0.next().map($map)
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }
        }

        impl<$($generics)*> ExactSizeIterator for $iter {}
        impl<$($generics)*> core::iter::FusedIterator for $iter {}
    };
}
pub(crate) use mapped_iterator;

/// The entries of a borrowed map.
#[derive(Debug)]
pub struct Iter<'a, K, V>(Counted<Walking<&'a RawTable<(K, V)>>>);

/// The entries of a borrowed map, with values to change.
#[derive(Debug)]
pub struct IterMut<'a, K, V>(Counted<EntriesMut<'a, (K, V)>>);

/// The entries of an owned map.
#[derive(Debug)]
pub struct IntoIter<K, V>(Counted<Walking<RawTable<(K, V)>>>);

/// The keys of a map.
#[derive(Debug)]
pub struct Keys<'a, K, V>(Iter<'a, K, V>);

/// The values of a map.
#[derive(Debug)]
pub struct Values<'a, K, V>(Iter<'a, K, V>);

/// The values of a map, to change.
#[derive(Debug)]
pub struct ValuesMut<'a, K, V>(IterMut<'a, K, V>);

mapped_iterator!(['a, K, V] Iter<'a, K, V> => (&'a K, &'a V), |(key, value)| (key, value));
mapped_iterator!(['a, K, V] IterMut<'a, K, V> => (&'a K, &'a mut V), |(key, value)| (&*key, value));
mapped_iterator!([K, V] IntoIter<K, V> => (K, V), core::convert::identity);
mapped_iterator!(['a, K, V] Keys<'a, K, V> => &'a K, |(key, _)| key);
mapped_iterator!(['a, K, V] Values<'a, K, V> => &'a V, |(_, value)| value);
mapped_iterator!(['a, K, V] ValuesMut<'a, K, V> => &'a mut V, |(_, value)| value);

// Deriving these would demand `K: Clone` and `V: Clone`.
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

impl<K, V> IntoIter<K, V> {
    pub(crate) fn new(raw: RawTable<(K, V)>) -> Self {
        Self(Counted { len: raw.len(), entries: Walking(raw, Walk::default()) })
    }
}

impl<K, V, S> Dict<K, V, S> {
    /// The entries.
    pub fn iter(&self) -> Iter<'_, K, V> {
        Iter(Counted { len: self.len(), entries: Walking(&self.raw, Walk::default()) })
    }

    /// The entries, with values to change.
    pub fn iter_mut(&mut self) -> IterMut<'_, K, V> {
        IterMut(Counted { len: self.len(), entries: self.raw.entries_mut() })
    }

    /// The keys.
    pub fn keys(&self) -> Keys<'_, K, V> {
        Keys(self.iter())
    }

    /// The values.
    pub fn values(&self) -> Values<'_, K, V> {
        Values(self.iter())
    }

    /// The values, to change.
    pub fn values_mut(&mut self) -> ValuesMut<'_, K, V> {
        ValuesMut(self.iter_mut())
    }
}

impl<K, V, S> IntoIterator for Dict<K, V, S> {
    type Item = (K, V);
    type IntoIter = IntoIter<K, V>;

    fn into_iter(self) -> IntoIter<K, V> {
        IntoIter::new(self.raw)
    }
}

impl<'a, K, V, S> IntoIterator for &'a Dict<K, V, S> {
    type Item = (&'a K, &'a V);
    type IntoIter = Iter<'a, K, V>;

    fn into_iter(self) -> Iter<'a, K, V> {
        self.iter()
    }
}

impl<'a, K, V, S> IntoIterator for &'a mut Dict<K, V, S> {
    type Item = (&'a K, &'a mut V);
    type IntoIter = IterMut<'a, K, V>;

    fn into_iter(self) -> IterMut<'a, K, V> {
        self.iter_mut()
    }
}
