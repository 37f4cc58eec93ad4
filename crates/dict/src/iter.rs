//! Iterators.

use core::fmt;
use core::iter::FusedIterator;

use crate::Dict;
use crate::raw::{Entries, EntriesMut, Extraction, RawTable, Walk};

/// Entries, and how many are left. Knowing that also spares a walk over a sparse table's tail.
#[derive(Clone, Default)]
struct Counted<I> {
    entries: I,
    len: usize,
}

impl<I: Iterator> Iterator for Counted<I> {
    type Item = I::Item;

    #[inline(always)]
    fn next(&mut self) -> Option<I::Item> {
        self.len = self.len.checked_sub(1)?;
        self.entries.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len, Some(self.len))
    }
}

/// Takes each entry out of a table.
struct Taking<T>(RawTable<T>, Walk);

impl<T> Iterator for Taking<T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.1.next(&self.0).map(|place| self.0.take(place))
    }
}

impl<T> Default for Taking<T> {
    fn default() -> Self {
        Self(RawTable::new(), Walk::default())
    }
}

/// Implements the traits of an iterator that maps each item of its one field. `Debug` lists what
/// `show` makes of each of the entries that the iterator's `rest` method returns.
macro_rules! mapped_iterator {
    (
        [$($generics:tt)*] $iter:ty => $item:ty, $map:expr;
        show [$($shown:ident),+] $show:expr
    ) => {
        impl<$($generics)*> Iterator for $iter {
            type Item = $item;

            #[inline(always)]
            fn next(&mut self) -> Option<$item> {
                self.0.next().map($map)
            }

            #[inline]
            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }
        }

        impl<$($generics)*> ExactSizeIterator for $iter {}
        impl<$($generics)*> core::iter::FusedIterator for $iter {}

        impl<$($generics)*> Default for $iter {
            fn default() -> Self {
                Self(Default::default())
            }
        }

        impl<$($generics)*> core::fmt::Debug for $iter where $($shown: core::fmt::Debug),+ {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_list().entries(self.0.rest().map($show)).finish()
            }
        }
    };
}
pub(crate) use mapped_iterator;

/// Shows what an iterator has left, without advancing it.
pub(crate) trait Rest {
    type Entry;

    fn rest(&self) -> impl Iterator<Item = &Self::Entry>;
}

impl<T> Rest for Counted<Entries<'_, T>> {
    type Entry = T;

    fn rest(&self) -> impl Iterator<Item = &T> {
        self.entries.clone()
    }
}

impl<T> Rest for Counted<EntriesMut<'_, T>> {
    type Entry = T;

    fn rest(&self) -> impl Iterator<Item = &T> {
        self.entries.rest()
    }
}

impl<T> Rest for Counted<Taking<T>> {
    type Entry = T;

    fn rest(&self) -> impl Iterator<Item = &T> {
        // The entries that were returned have left the table.
        self.entries.0.entries()
    }
}

/// The entries of a borrowed map, from [`Dict::iter`].
pub struct Iter<'a, K, V>(Counted<Entries<'a, (K, V)>>);

/// The entries of a borrowed map, with values to change, from [`Dict::iter_mut`].
pub struct IterMut<'a, K, V>(Counted<EntriesMut<'a, (K, V)>>);

/// The entries of an owned map, from `into_iter` or [`Dict::drain`].
pub struct IntoIter<K, V>(Counted<Taking<(K, V)>>);

/// The keys of a borrowed map, from [`Dict::keys`].
pub struct Keys<'a, K, V>(Counted<Entries<'a, (K, V)>>);

/// The values of a borrowed map, from [`Dict::values`].
pub struct Values<'a, K, V>(Counted<Entries<'a, (K, V)>>);

/// The values of a borrowed map, to change, from [`Dict::values_mut`].
pub struct ValuesMut<'a, K, V>(Counted<EntriesMut<'a, (K, V)>>);

/// The keys of an owned map, from [`Dict::into_keys`].
pub struct IntoKeys<K, V>(Counted<Taking<(K, V)>>);

/// The values of an owned map, from [`Dict::into_values`].
pub struct IntoValues<K, V>(Counted<Taking<(K, V)>>);

/// Returns `kept` once the other is gone. A result is leaked if a drop panics on the way out.
fn dropping<T, U>(kept: T, other: U) -> T {
    drop(other);
    kept
}

mapped_iterator!(['a, K, V] Iter<'a, K, V> => (&'a K, &'a V), |(key, value)| (key, value);
    show [K, V] |entry| entry);
mapped_iterator!(['a, K, V] IterMut<'a, K, V> => (&'a K, &'a mut V), |(key, value)| (&*key, value);
    show [K, V] |entry| entry);
mapped_iterator!([K, V] IntoIter<K, V> => (K, V), |entry| entry;
    show [K, V] |entry| entry);
mapped_iterator!(['a, K, V] Keys<'a, K, V> => &'a K, |(key, _)| key;
    show [K] |(key, _)| key);
mapped_iterator!(['a, K, V] Values<'a, K, V> => &'a V, |(_, value)| value;
    show [V] |(_, value)| value);
mapped_iterator!(['a, K, V] ValuesMut<'a, K, V> => &'a mut V, |(_, value)| value;
    show [V] |(_, value)| value);
mapped_iterator!([K, V] IntoKeys<K, V> => K, |(key, value)| dropping(key, value);
    show [K] |(key, _)| key);
mapped_iterator!([K, V] IntoValues<K, V> => V, |(key, value)| dropping(value, key);
    show [V] |(_, value)| value);

impl<K, V> Rest for Keys<'_, K, V> {
    type Entry = (K, V);

    fn rest(&self) -> impl Iterator<Item = &(K, V)> {
        self.0.rest()
    }
}

impl<K, V> Rest for IntoIter<K, V> {
    type Entry = (K, V);

    fn rest(&self) -> impl Iterator<Item = &(K, V)> {
        self.0.rest()
    }
}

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
        Self(Counted { len: raw.len(), entries: Taking(raw, Walk::default()) })
    }
}

/// The entries that [`Dict::extract_if`] removes.
#[must_use = "it removes nothing until it is advanced; `retain` removes without returning"]
pub struct ExtractIf<'a, K, V, F> {
    extraction: Extraction<'a, (K, V)>,
    pick: F,
}

impl<K, V, F: FnMut(&K, &mut V) -> bool> Iterator for ExtractIf<'_, K, V, F> {
    type Item = (K, V);

    #[inline]
    fn next(&mut self) -> Option<(K, V)> {
        self.extraction.next(|(key, value)| (self.pick)(key, value))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.extraction.unvisited()))
    }
}

impl<K, V, F: FnMut(&K, &mut V) -> bool> FusedIterator for ExtractIf<'_, K, V, F> {}

impl<K, V, F> fmt::Debug for ExtractIf<'_, K, V, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ExtractIf").finish_non_exhaustive()
    }
}

impl<K, V, S> Dict<K, V, S> {
    /// The entries. The order is unspecified, but every iterator over an unchanged map has the same.
    #[doc(alias = "HGETALL")]
    #[inline]
    pub fn iter(&self) -> Iter<'_, K, V> {
        Iter(Counted { len: self.len(), entries: self.raw.entries() })
    }

    /// The entries, with values to change.
    #[inline]
    pub fn iter_mut(&mut self) -> IterMut<'_, K, V> {
        IterMut(Counted { len: self.len(), entries: self.raw.entries_mut() })
    }

    /// The keys.
    #[doc(alias = "HKEYS")]
    #[inline]
    pub fn keys(&self) -> Keys<'_, K, V> {
        Keys(self.iter().0)
    }

    /// The values.
    #[doc(alias = "HVALS")]
    #[inline]
    pub fn values(&self) -> Values<'_, K, V> {
        Values(self.iter().0)
    }

    /// The values, to change.
    #[inline]
    pub fn values_mut(&mut self) -> ValuesMut<'_, K, V> {
        ValuesMut(self.iter_mut().0)
    }

    /// Turns the map into its keys.
    pub fn into_keys(self) -> IntoKeys<K, V> {
        IntoKeys(self.into_iter().0)
    }

    /// Turns the map into its values.
    pub fn into_values(self) -> IntoValues<K, V> {
        IntoValues(self.into_iter().0)
    }

    /// Removes and returns the entries for which `pick` is true, as the iterator is advanced. If you
    /// drop it early, the entries that it has not reached stay. If it reaches the end and leaves the
    /// map sparse, the map shrinks at once.
    ///
    /// ```
    /// let mut stock = dict::Dict::from([("apples", 3), ("pears", 0)]);
    /// let sold_out: Vec<_> = stock.extract_if(|_, count| *count == 0).collect();
    /// assert_eq!((sold_out, stock.len()), (vec![("pears", 0)], 1));
    /// ```
    pub fn extract_if<F: FnMut(&K, &mut V) -> bool>(&mut self, pick: F) -> ExtractIf<'_, K, V, F> {
        ExtractIf { extraction: Extraction::new(&mut self.raw), pick }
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

    #[inline]
    fn into_iter(self) -> Iter<'a, K, V> {
        self.iter()
    }
}

impl<'a, K, V, S> IntoIterator for &'a mut Dict<K, V, S> {
    type Item = (&'a K, &'a mut V);
    type IntoIter = IterMut<'a, K, V>;

    #[inline]
    fn into_iter(self) -> IterMut<'a, K, V> {
        self.iter_mut()
    }
}
