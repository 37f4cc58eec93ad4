//! Iterating over a packed list.

/// Defines `Iter` and `IntoIter` for the list `$List` and its view `$View`.
#[doc(hidden)]
#[macro_export]
macro_rules! __packed_iter {
    ($List:ident, $View:ident) => {
        /// The values of a borrowed list.
        #[derive(Clone)]
        pub struct Iter<'a> {
            list: $View<'a>,
            /// From the next entry to the end of the list.
            rest: &'a [u8],
            /// The offset just past the last entry not yet yielded.
            back: usize,
            len: usize,
        }

        impl<'a> Iter<'a> {
            #[inline]
            fn new(list: $View<'a>, offset: usize, len: usize) -> Self {
                Self { list, rest: &list.bytes[offset..], back: list.end(), len }
            }

            fn offset(&self) -> usize {
                self.list.bytes.len() - self.rest.len()
            }

            /// Skips to the first value equal to `value`, looking at every `stride`th, so that
            /// `next` returns it. Returns how many values were skipped, or `None` after skipping
            /// them all. A stride of 0 counts as 1.
            #[inline]
            pub fn seek(&mut self, value: impl $crate::AsValue, stride: usize) -> Option<usize> {
                self.seek_text(&$crate::AsValue::as_value(&value).to_text(), stride)
            }

            fn seek_text(&mut self, text: &[u8], stride: usize) -> Option<usize> {
                let needle = $crate::internal::Needle::new(text);
                let (mut rest, mut index) = (self.rest, 0);
                while index < self.len {
                    let (value, size) = crate::entry::decode(rest);
                    if needle.matches(value) {
                        (self.rest, self.len) = (rest, self.len - index);
                        return Some(index);
                    }
                    rest = &rest[size..];
                    let step = stride.clamp(1, self.len - index);
                    for _ in 1..step {
                        rest = &rest[crate::entry::decode(rest).1..];
                    }
                    index += step;
                }
                (self.rest, self.len) = (rest, 0);
                None
            }
        }

        impl<'a> Iterator for Iter<'a> {
            type Item = $crate::Value<'a>;

            #[inline(always)]
            fn next(&mut self) -> Option<Self::Item> {
                self.len = self.len.checked_sub(1)?;
                let (value, size) = crate::entry::decode(self.rest);
                self.rest = &self.rest[size..];
                Some(value)
            }

            #[inline]
            fn nth(&mut self, n: usize) -> Option<Self::Item> {
                let (mut rest, skipped) = (self.rest, n.min(self.len));
                for _ in 0..skipped {
                    rest = &rest[crate::entry::decode(rest).1..];
                }
                (self.rest, self.len) = (rest, self.len - skipped);
                self.next()
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                (self.len, Some(self.len))
            }
        }

        impl DoubleEndedIterator for Iter<'_> {
            #[inline]
            fn next_back(&mut self) -> Option<Self::Item> {
                self.len = self.len.checked_sub(1)?;
                self.back = self.list.before(self.back)?;
                self.list.value_at(self.back)
            }

            #[inline]
            fn nth_back(&mut self, n: usize) -> Option<Self::Item> {
                for _ in 0..n.min(self.len) {
                    (self.back, self.len) = (self.list.before(self.back)?, self.len - 1);
                }
                self.next_back()
            }
        }

        impl ExactSizeIterator for Iter<'_> {}
        impl core::iter::FusedIterator for Iter<'_> {}

        impl core::fmt::Debug for Iter<'_> {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_list().entries(self.clone()).finish()
            }
        }

        /// The values of an owned list, each copied out as text.
        #[derive(Clone, Debug)]
        pub struct IntoIter {
            list: $List,
            offsets: core::ops::Range<usize>,
            len: usize,
        }

        impl Iterator for IntoIter {
            type Item = $crate::Sds;

            fn next(&mut self) -> Option<Self::Item> {
                self.len = self.len.checked_sub(1)?;
                let (value, size) =
                    crate::entry::decode(&self.list.as_bytes()[self.offsets.start..]);
                self.offsets.start += size;
                Some(value.into())
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                (self.len, Some(self.len))
            }
        }

        impl DoubleEndedIterator for IntoIter {
            fn next_back(&mut self) -> Option<Self::Item> {
                self.len = self.len.checked_sub(1)?;
                self.offsets.end = self.list.as_view().before(self.offsets.end)?;
                self.list.as_view().value_at(self.offsets.end).map(Into::into)
            }
        }

        impl ExactSizeIterator for IntoIter {}
        impl core::iter::FusedIterator for IntoIter {}

        impl IntoIterator for $List {
            type Item = $crate::Sds;
            type IntoIter = IntoIter;

            fn into_iter(self) -> IntoIter {
                IntoIter {
                    offsets: crate::header::SIZE..self.as_view().end(),
                    len: self.len(),
                    list: self,
                }
            }
        }

        impl<'a> IntoIterator for &'a $List {
            type Item = $crate::Value<'a>;
            type IntoIter = Iter<'a>;

            #[inline]
            fn into_iter(self) -> Iter<'a> {
                self.iter()
            }
        }

        impl<'a> IntoIterator for $View<'a> {
            type Item = $crate::Value<'a>;
            type IntoIter = Iter<'a>;

            #[inline]
            fn into_iter(self) -> Iter<'a> {
                self.iter()
            }
        }
    };
}
