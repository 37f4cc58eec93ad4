//! Iterators over the values.

use sds::{AsValue, Sds, Value};

use crate::format::ZiplistFormat;
use crate::{Ziplist, ZiplistView};

/// The values of a borrowed list, from [`Ziplist::iter`] or [`Ziplist::range`].
#[derive(Clone)]
pub struct Iter<'a>(pub(crate) packed::Iter<'a, ZiplistFormat>);

impl Iter<'_> {
    /// Skips to the first value equal to `value`, so that `next` returns it. Only every `stride`th
    /// value is compared, and a stride of 0 counts as 1.
    ///
    /// Returns how many values were skipped, or `None` after skipping them all.
    ///
    /// ```
    /// # use ziplist::Ziplist;
    /// let hash = Ziplist::from(["name", "born", "born", "1815"]);
    /// let mut values = hash.iter();
    /// assert_eq!(values.seek("born", 2), Some(2));
    /// assert_eq!(values.nth(1).unwrap(), "1815");
    /// ```
    #[inline]
    pub fn seek(&mut self, value: impl AsValue, stride: usize) -> Option<usize> {
        self.seek_text(&value.as_value().to_text(), stride)
    }

    /// Not generic, so that the search loop is compiled once.
    fn seek_text(&mut self, text: &[u8], stride: usize) -> Option<usize> {
        self.0.seek(text, stride)
    }
}

/// The values of an owned list, each copied out as text.
#[derive(Clone)]
pub struct IntoIter(packed::IntoIter<ZiplistFormat>);

packed::iterator_traits!(Iter<'a>, Value<'a>);
packed::iterator_traits!(IntoIter, Sds);

impl IntoIterator for Ziplist {
    type Item = Sds;
    type IntoIter = IntoIter;

    fn into_iter(self) -> IntoIter {
        IntoIter(packed::IntoIter::new(self.0))
    }
}

impl<'a> IntoIterator for &'a Ziplist {
    type Item = Value<'a>;
    type IntoIter = Iter<'a>;

    #[inline]
    fn into_iter(self) -> Iter<'a> {
        self.iter()
    }
}

impl<'a> IntoIterator for ZiplistView<'a> {
    type Item = Value<'a>;
    type IntoIter = Iter<'a>;

    #[inline]
    fn into_iter(self) -> Iter<'a> {
        self.iter()
    }
}
