//! A ziplist or a listpack, so that each type's packed logic is written once.

use std::ops::Range;

use listpack::Listpack;
use sds::Value;
use ziplist::Ziplist;

use super::either::Either;
use crate::Encoding;
use crate::config::Format;

/// An object converts rather than pack more than this, whatever its limits, as on the server.
const MAX_SIZE: usize = 1 << 30;

/// Why the edits below cannot fail.
pub(crate) const SOUND: &str = "a packed object is far below 4 GiB, and its indexes are in range";

/// A packed list with no spare room: small objects are many, and seldom grow much.
#[derive(Clone)]
pub(crate) enum Packed {
    Listpack(Listpack),
    Ziplist(Ziplist),
}

pub(crate) type Values<'a> = Either<listpack::Iter<'a>, ziplist::Iter<'a>>;

macro_rules! either {
    ($packed:expr, $list:ident => $body:expr) => {
        match $packed {
            Packed::Listpack($list) => $body,
            Packed::Ziplist($list) => $body,
        }
    };
}

impl Packed {
    pub(crate) fn new(format: Format) -> Self {
        Self::collect([], format)
    }

    /// Packs `values`, which come to less than a format's limit.
    pub(crate) fn collect<'v>(values: impl IntoIterator<Item = Value<'v>>, format: Format) -> Self {
        let mut packed = match format {
            Format::Listpack => Self::Listpack(values.into_iter().collect()),
            Format::Ziplist => Self::Ziplist(values.into_iter().collect()),
        };
        either!(&mut packed, list => list.shrink_to_fit());
        packed
    }

    pub(crate) fn format(&self) -> Format {
        match self {
            Self::Listpack(_) => Format::Listpack,
            Self::Ziplist(_) => Format::Ziplist,
        }
    }

    /// Repacks the values if they are in another format.
    pub(crate) fn convert(&mut self, format: Format) {
        if self.format() != format {
            *self = Self::collect(self.iter(), format);
        }
    }

    pub(crate) fn encoding(&self) -> Encoding {
        match self.format() {
            Format::Listpack => Encoding::Listpack,
            Format::Ziplist => Encoding::Ziplist,
        }
    }

    pub(crate) fn as_bytes(&self) -> &[u8] {
        either!(self, list => list.as_bytes())
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        either!(self, list => list.heap_bytes())
    }

    pub(crate) fn len(&self) -> usize {
        either!(self, list => list.len())
    }

    /// Whether values of these lengths may be packed together.
    pub(crate) fn could_hold(lengths: impl Iterator<Item = usize>) -> bool {
        const MOST_FRAMING: usize = 10;
        lengths.fold(0, |size: usize, len| size.saturating_add(len + MOST_FRAMING)) <= MAX_SIZE
    }

    pub(crate) fn has_room(&self, bytes: usize) -> bool {
        self.as_bytes().len().saturating_add(bytes) <= MAX_SIZE
    }

    pub(crate) fn get(&self, index: usize) -> Option<Value<'_>> {
        either!(self, list => list.get(index))
    }

    pub(crate) fn iter(&self) -> Values<'_> {
        match self {
            Self::Listpack(list) => Either::Left(list.iter()),
            Self::Ziplist(list) => Either::Right(list.iter()),
        }
    }

    pub(crate) fn pairs(&self) -> Pairs<'_> {
        Pairs(self.iter())
    }

    pub(crate) fn contains(&self, value: Value<'_>) -> bool {
        either!(self, list => list.find(value, 1).is_some())
    }

    /// Among pairs, the number of the one that starts with `first`, and its second value.
    pub(crate) fn find_pair(&self, first: Value<'_>) -> Option<(usize, Value<'_>)> {
        either!(self, list => {
            let mut values = list.iter();
            Some((values.seek(first, 2)? / 2, values.nth(1)?))
        })
    }

    /// Among pairs, replaces the second value of the one that starts with `first`, if there is one.
    pub(crate) fn replace_second(&mut self, first: Value<'_>, second: Value<'_>) -> bool {
        either!(self, list => {
            let mut cursor = list.cursor_mut(0).expect(SOUND);
            let found = cursor.seek(first, 2) && cursor.move_next();
            if found {
                cursor.replace(second).expect(SOUND);
                list.shrink_to_fit();
            }
            found
        })
    }

    /// Among groups of `width` values, removes the one that starts with `first`, if there is one.
    pub(crate) fn remove_group(&mut self, first: Value<'_>, width: usize) -> bool {
        either!(self, list => {
            let mut cursor = list.cursor_mut(0).expect(SOUND);
            let found = cursor.seek(first, width);
            if found {
                cursor.remove(width).expect(SOUND);
                list.shrink_to_fit();
            }
            found
        })
    }

    /// Inserts `values` so that the first is at `index`.
    pub(crate) fn insert(&mut self, index: usize, values: &[Value<'_>]) {
        let size =
            |entry_size: fn(Value<'_>) -> usize| values.iter().copied().map(entry_size).sum();
        match self {
            Self::Listpack(list) => list.reserve_exact(size(|value| Listpack::entry_size(value))),
            Self::Ziplist(list) => list.reserve_exact(size(|value| Ziplist::entry_size(value))),
        }
        either!(self, list => {
            let mut cursor = list.cursor_mut(index).expect(SOUND);
            for &value in values {
                cursor.insert(value).expect(SOUND);
                cursor.move_next();
            }
            list.shrink_to_fit();
        });
    }

    pub(crate) fn push(&mut self, values: &[Value<'_>]) {
        self.insert(self.len(), values);
    }

    pub(crate) fn remove_range(&mut self, range: Range<usize>) {
        either!(self, list => {
            list.remove_range(range).expect(SOUND);
            list.shrink_to_fit();
        });
    }

    /// Whether two of the values at 0, `width`, 2 × `width` and so on are equal.
    pub(crate) fn has_duplicates(&self, width: usize) -> bool {
        // Comparing lengths and last bytes first keeps most comparisons out of `memcmp`.
        let key = |value| match Value::canonical(value) {
            Value::Int(int) => (int as u64, None),
            Value::Bytes(bytes) => (
                bytes.iter().rev().take(8).fold(0, |word, &byte| word << 8 | u64::from(byte)),
                Some(bytes),
            ),
        };
        // A run of repeats compresses a thousandfold, so memory is spent only on a prefix that has
        // proved to be distinct.
        let (mut rest, mut keys) =
            (self.iter().step_by(width).map(key), Vec::<(u64, Option<&[u8]>)>::new());
        while rest.len() > 0 {
            keys.extend(rest.by_ref().take(keys.len().max(1024)));
            keys.sort_unstable();
            if keys.windows(2).any(|pair| pair[0] == pair[1]) {
                return true;
            }
        }
        false
    }

    /// Checks that this is a whole number of groups of `width` values, whose first values differ.
    pub(crate) fn check_invariants(&self, width: usize) {
        either!(self, list => list.check_invariants());
        assert!(
            self.len().is_multiple_of(width) && !self.has_duplicates(width),
            "groups are whole and distinct"
        );
    }
}

/// The values of a packed list, two at a time.
#[derive(Clone)]
pub(crate) struct Pairs<'a>(Values<'a>);

impl<'a> Iterator for Pairs<'a> {
    type Item = (Value<'a>, Value<'a>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        Some((self.0.next()?, self.0.next()?))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.len() / 2, Some(self.0.len() / 2))
    }
}

impl DoubleEndedIterator for Pairs<'_> {
    fn next_back(&mut self) -> Option<Self::Item> {
        let second = self.0.next_back()?;
        Some((self.0.next_back()?, second))
    }
}

impl ExactSizeIterator for Pairs<'_> {}
