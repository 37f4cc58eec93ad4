//! Reading a packed list, whether it has an allocation of its own or lies inside a record.

use std::ops::Range;

use listpack::ListpackView;
use sds::Value;
use ziplist::ZiplistView;

use super::{MAX_SIZE, Packed, SPARE, either, has_duplicates};
use crate::Encoding;
use crate::config::Format;
use crate::store::Label;
use crate::types::either::Either;
use crate::types::label;

#[derive(Clone, Copy)]
pub(crate) enum PackedView<'a> {
    Listpack(ListpackView<'a>),
    Ziplist(ZiplistView<'a>),
}

pub(crate) type Values<'a> = Either<listpack::Iter<'a>, ziplist::Iter<'a>>;

impl<'a> PackedView<'a> {
    /// Validates `bytes` as a list of `format`.
    pub(crate) fn from_bytes<E>(
        bytes: &'a [u8],
        format: Format,
        bad_listpack: fn(listpack::Error) -> E,
        bad_ziplist: fn(ziplist::Error) -> E,
    ) -> Result<Self, E> {
        match format {
            Format::Listpack => {
                ListpackView::from_bytes(bytes).map(Self::Listpack).map_err(bad_listpack)
            }
            Format::Ziplist => {
                ZiplistView::from_bytes(bytes).map(Self::Ziplist).map_err(bad_ziplist)
            }
        }
    }

    /// The list whose bytes were stored under `label`.
    #[inline(always)]
    pub(in crate::types) fn labelled(label: Label, bytes: &'a [u8]) -> Self {
        if label == label::ZIPLIST {
            Self::Ziplist(ZiplistView::trusted(bytes))
        } else {
            Self::Listpack(ListpackView::trusted(bytes))
        }
    }

    #[inline]
    pub(in crate::types) fn label(self) -> Label {
        match self {
            Self::Listpack(_) => label::LISTPACK,
            Self::Ziplist(_) => label::ZIPLIST,
        }
    }

    /// A copy with room for an edit.
    #[inline]
    pub(crate) fn to_editable(self) -> Packed {
        self.to_packed(SPARE)
    }

    /// A copy with room for `spare` more bytes.
    #[inline]
    pub(crate) fn to_packed(self, spare: usize) -> Packed {
        match self {
            Self::Listpack(list) => Packed::Listpack(list.to_list_with_room(spare)),
            Self::Ziplist(list) => Packed::Ziplist(list.to_list_with_room(spare)),
        }
    }

    #[inline]
    pub(crate) fn format(self) -> Format {
        match self {
            Self::Listpack(_) => Format::Listpack,
            Self::Ziplist(_) => Format::Ziplist,
        }
    }

    pub(crate) fn encoding(self) -> Encoding {
        match self {
            Self::Listpack(_) => Encoding::Listpack,
            Self::Ziplist(_) => Encoding::Ziplist,
        }
    }

    #[inline]
    pub(crate) fn as_bytes(self) -> &'a [u8] {
        either!(self, list => list.as_bytes())
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        either!(self, list => list.len())
    }

    #[inline]
    pub(crate) fn is_empty(self) -> bool {
        either!(self, list => list.is_empty())
    }

    #[inline]
    pub(crate) fn has_room(self, bytes: usize) -> bool {
        self.as_bytes().len().saturating_add(bytes) <= MAX_SIZE
    }

    pub(crate) fn get(self, index: usize) -> Option<Value<'a>> {
        either!(self, list => list.get(index))
    }

    #[inline]
    pub(crate) fn iter(self) -> Values<'a> {
        match self {
            Self::Listpack(list) => Either::Left(list.iter()),
            Self::Ziplist(list) => Either::Right(list.iter()),
        }
    }

    #[inline]
    pub(crate) fn pairs(self) -> Pairs<'a> {
        Pairs(self.iter())
    }

    /// The pairs whose numbers are in `range`, which lies within the list.
    #[inline]
    pub(crate) fn pairs_in(self, range: Range<usize>) -> Pairs<'a> {
        let range = 2 * range.start..2 * range.end;
        Pairs(match self {
            Self::Listpack(list) => Either::Left(list.range(range)),
            Self::Ziplist(list) => Either::Right(list.range(range)),
        })
    }

    #[inline]
    pub(crate) fn contains(self, value: Value<'_>) -> bool {
        either!(self, list => list.find(value, 1).is_some())
    }

    /// Among pairs, the number of the one that starts with `first`, and its second value.
    #[inline]
    pub(crate) fn find_pair(self, first: Value<'_>) -> Option<(usize, Value<'a>)> {
        either!(self, list => {
            let mut values = list.iter();
            Some((values.seek(first, 2)? / 2, values.nth(1)?))
        })
    }

    /// Checks that this is a whole number of groups of `width` values, whose first values differ.
    pub(crate) fn check_invariants(self, width: usize) {
        let valid = Self::from_bytes(self.as_bytes(), self.format(), drop, drop).is_ok();
        assert!(valid, "the bytes are valid");
        assert!(
            self.len().is_multiple_of(width) && !has_duplicates(self.iter().step_by(width)),
            "groups are whole and distinct"
        );
    }
}

/// The values of a packed list, two at a time.
#[derive(Clone)]
pub(crate) struct Pairs<'a>(Values<'a>);

impl<'a> Iterator for Pairs<'a> {
    type Item = (Value<'a>, Value<'a>);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        match &mut self.0 {
            Either::Left(values) => Some((values.next()?, values.next()?)),
            Either::Right(values) => Some((values.next()?, values.next()?)),
        }
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<Self::Item> {
        let skipped = n.saturating_mul(2);
        match &mut self.0 {
            Either::Left(values) => Some((values.nth(skipped)?, values.next()?)),
            Either::Right(values) => Some((values.nth(skipped)?, values.next()?)),
        }
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.len() / 2, Some(self.0.len() / 2))
    }
}

impl DoubleEndedIterator for Pairs<'_> {
    fn next_back(&mut self) -> Option<Self::Item> {
        let second = self.0.next_back()?;
        Some((self.0.next_back()?, second))
    }

    fn nth_back(&mut self, n: usize) -> Option<Self::Item> {
        let second = self.0.nth_back(n.saturating_mul(2))?;
        Some((self.0.next_back()?, second))
    }
}

impl ExactSizeIterator for Pairs<'_> {}
