//! A ziplist or a listpack, so that each type's packed logic is written once.

mod duplicates;
mod view;

use std::ops::Range;

use listpack::Listpack;
use sds::Value;
use ziplist::Ziplist;

pub(crate) use self::duplicates::has_duplicates;
pub(crate) use self::view::{PackedView, Pairs, Values};
use super::label;
use crate::config::Format;

/// An object converts rather than pack more than this, whatever its limits, as on the server.
const MAX_SIZE: usize = 1 << 30;

/// The spare room that a list gets for an edit, and may keep. Most edits then need no reallocation.
pub(super) const SPARE: usize = 128;

/// The most bytes that an entry has besides its text.
const MOST_FRAMING: usize = 10;

/// Why the edits below cannot fail.
pub(crate) const SOUND: &str = "a packed object is far below 4 GiB, and its indexes are in range";

/// The bytes of an empty listpack.
pub(super) const EMPTY_LISTPACK: &[u8] = &[7, 0, 0, 0, 0, 0, 0xff];

const EMPTY_ZIPLIST: &[u8] = &[11, 0, 0, 0, 10, 0, 0, 0, 0, 0, 0xff];

/// A packed list with little spare room: small objects are many, and seldom grow much.
#[derive(Clone)]
pub(crate) enum Packed {
    Listpack(Listpack),
    Ziplist(Ziplist),
}

/// Runs one expression on either variant of `Packed` or of `PackedView`.
macro_rules! either {
    ($packed:expr, $list:ident => $body:expr) => {
        match $packed {
            Self::Listpack($list) => $body,
            Self::Ziplist($list) => $body,
        }
    };
}
use either;

impl Packed {
    /// Packs `values`, which come to less than a format's limit.
    pub(crate) fn collect<'v>(
        values: impl Iterator<Item = Value<'v>> + Clone,
        format: Format,
    ) -> Self {
        // This is enough for nearly any entry, so the list is allocated once.
        const USUAL_FRAMING: usize = 4;
        let room = values.clone().map(|value| value.len() + USUAL_FRAMING).sum();
        let mut packed = match format {
            Format::Listpack => PackedView::labelled(label::LISTPACK, EMPTY_LISTPACK),
            Format::Ziplist => PackedView::labelled(label::ZIPLIST, EMPTY_ZIPLIST),
        }
        .to_packed(room);
        either!(&mut packed, list => list.extend(values));
        packed.trim();
        packed
    }

    /// Whether values of these lengths may be packed together.
    pub(crate) fn could_hold(lengths: impl Iterator<Item = usize>) -> bool {
        lengths.fold(0, |size: usize, len| size.saturating_add(len + MOST_FRAMING)) <= MAX_SIZE
    }

    #[inline]
    pub(crate) fn view(&self) -> PackedView<'_> {
        match self {
            Self::Listpack(list) => PackedView::Listpack(list.as_view()),
            Self::Ziplist(list) => PackedView::Ziplist(list.as_view()),
        }
    }

    /// Repacks the values if they are in another format.
    #[inline]
    pub(crate) fn convert(&mut self, format: Format) {
        if self.view().format() != format {
            *self = Self::collect(self.view().iter(), format);
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        either!(self, list => list.heap_bytes())
    }

    /// Gives back the spare room if there is more than an edit is likely to use.
    #[inline]
    fn trim(&mut self) {
        if self.heap_bytes() > self.view().as_bytes().len() + 2 * SPARE {
            either!(self, list => list.shrink_to_fit());
        }
    }

    /// Makes room for `values`, and no more.
    #[inline]
    fn reserve(&mut self, values: &[Value<'_>]) {
        // A copy that was made for an edit has room to spare, and then the exact sizes do not matter.
        let most = |value: &Value<'_>| {
            MOST_FRAMING + if let Value::Bytes(text) = value { text.len() } else { 0 }
        };
        let len = self.view().as_bytes().len();
        if len + len / 8 + values.iter().map(most).sum::<usize>() <= self.heap_bytes() {
            return;
        }
        match self {
            Self::Listpack(list) => {
                list.reserve_exact(values.iter().map(|&value| Listpack::entry_size(value)).sum());
            }
            Self::Ziplist(list) => {
                list.reserve_exact(values.iter().map(|&value| Ziplist::entry_size(value)).sum());
            }
        }
    }

    /// Among pairs, sets the second value of the one that starts with `first`, or adds that pair at
    /// the back. Tells whether it is new.
    pub(crate) fn set_pair(&mut self, first: Value<'_>, second: Value<'_>) -> bool {
        self.reserve(&[second]);
        let found = either!(self, list => {
            let mut cursor = list.cursor_mut(0).expect(SOUND);
            let found = cursor.seek(first, 2) && cursor.move_next();
            if found {
                cursor.replace(second).expect(SOUND);
            }
            found
        });
        if found {
            self.trim();
        } else {
            self.push(&[first, second]);
        }
        !found
    }

    /// Among groups of `width` values, removes the one that starts with `first`, if there is one.
    pub(crate) fn remove_group(&mut self, first: Value<'_>, width: usize) -> bool {
        let found = either!(self, list => {
            let mut cursor = list.cursor_mut(0).expect(SOUND);
            let found = cursor.seek(first, width);
            if found {
                cursor.remove(width).expect(SOUND);
            }
            found
        });
        self.trim();
        found
    }

    /// Keeps the groups of `width` values for which `keep` is true, in one pass.
    pub(crate) fn retain_groups(
        &mut self,
        width: usize,
        mut keep: impl FnMut(&[Value<'_>]) -> bool,
    ) {
        let values = Vec::from_iter(self.view().iter());
        let kept =
            Vec::from_iter(values.chunks(width).filter(|group| keep(group)).flatten().copied());
        if kept.len() < values.len() {
            *self = Self::collect(kept.iter().copied(), self.view().format());
        }
    }

    /// Inserts `values` so that the first is at `index`.
    pub(crate) fn insert(&mut self, index: usize, values: &[Value<'_>]) {
        self.reserve(values);
        either!(self, list => {
            let mut cursor = list.cursor_mut(index).expect(SOUND);
            for &value in values {
                cursor.insert(value).expect(SOUND);
                cursor.move_next();
            }
        });
        self.trim();
    }

    pub(crate) fn push(&mut self, values: &[Value<'_>]) {
        self.reserve(values);
        for &value in values {
            either!(self, list => list.push_back(value).expect(SOUND));
        }
        self.trim();
    }

    pub(crate) fn remove_range(&mut self, range: Range<usize>) {
        either!(self, list => list.remove_range(range).expect(SOUND));
        self.trim();
    }
}
