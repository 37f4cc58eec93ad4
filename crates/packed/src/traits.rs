//! Trait boilerplate for the public wrappers. The orphan rule keeps it from being generic code.

/// Implements the iterator traits and `Debug` for a wrapper of [`Iter`](crate::Iter) or
/// [`IntoIter`](crate::IntoIter).
#[macro_export]
macro_rules! iterator_traits {
    ($Iter:ident $(<$a:lifetime>)?, $Item:ty) => {
        impl$(<$a>)? Iterator for $Iter$(<$a>)? {
            type Item = $Item;

            #[inline(always)]
            fn next(&mut self) -> Option<$Item> {
                self.0.next()
            }

            #[inline]
            fn nth(&mut self, n: usize) -> Option<$Item> {
                self.0.nth(n)
            }

            #[inline]
            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }
        }

        impl$(<$a>)? DoubleEndedIterator for $Iter$(<$a>)? {
            #[inline]
            fn next_back(&mut self) -> Option<$Item> {
                self.0.next_back()
            }

            #[inline]
            fn nth_back(&mut self, n: usize) -> Option<$Item> {
                self.0.nth_back(n)
            }
        }

        impl$(<$a>)? ExactSizeIterator for $Iter$(<$a>)? {}
        impl$(<$a>)? core::iter::FusedIterator for $Iter$(<$a>)? {}

        impl$(<$a>)? core::fmt::Debug for $Iter$(<$a>)? {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                core::fmt::Debug::fmt(&self.0, f)
            }
        }
    };
}

/// Implements comparison, hashing and `Debug` for a wrapper of [`List`](crate::List) or
/// [`View`](crate::View). `$view` gets the generic view out of `$this`.
#[macro_export]
macro_rules! value_traits {
    ($List:ty, |$this:ident| $view:expr) => {
        /// Lists are equal if their values are, however those are stored.
        impl PartialEq for $List {
            fn eq(&self, other: &Self) -> bool {
                let [ours, theirs] = [self, other].map(|$this| $view);
                ours == theirs
            }
        }

        impl Eq for $List {}

        /// The first values that differ decide the order. Values compare as text.
        impl Ord for $List {
            fn cmp(&self, other: &Self) -> core::cmp::Ordering {
                self.iter().cmp(other.iter())
            }
        }

        impl PartialOrd for $List {
            fn partial_cmp(&self, other: &Self) -> Option<core::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }

        impl core::hash::Hash for $List {
            fn hash<H: core::hash::Hasher>(&self, state: &mut H) {
                state.write_usize(self.len());
                for value in self.iter() {
                    core::hash::Hash::hash(&value, state);
                }
            }
        }

        impl core::fmt::Debug for $List {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                core::fmt::Debug::fmt(&self.iter(), f)
            }
        }
    };
}
