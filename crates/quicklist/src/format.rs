//! The two packed formats, seen from a list.

use alloc::vec::Vec;
use core::ops::Range;

use listpack::Listpack;
use sds::{Sds, Value};
use ziplist::Ziplist;

/// A format for a list's nodes: [`Listpack`], or [`Ziplist`] as in Redis 6. It is sealed.
pub trait NodeFormat: Packed {}

impl NodeFormat for Listpack {}
impl NodeFormat for Ziplist {}

/// The operations that a list needs of a node. The list keeps indexes in range and nodes far below
/// a format's 4 GiB, so none can fail. Not public API.
#[allow(unreachable_pub, reason = "it seals `NodeFormat`")]
pub trait Packed: Clone + Default + Send + Sync + 'static {
    #[doc(hidden)]
    type Iter<'a>: DoubleEndedIterator<Item = Value<'a>> + Send + Sync;
    #[doc(hidden)]
    type IntoIter: DoubleEndedIterator<Item = Sds> + Send + Sync;

    /// The bytes that Redis assumes an item of `len` bytes to add to a node. Using its estimate and
    /// not the true size puts node boundaries where the server puts them.
    #[doc(hidden)]
    fn estimate(len: usize) -> usize;

    #[doc(hidden)]
    fn revive(bytes: Vec<u8>) -> Self;
    #[doc(hidden)]
    fn bytes(&self) -> &[u8];
    #[doc(hidden)]
    fn count(&self) -> usize;
    #[doc(hidden)]
    fn allocated(&self) -> usize;
    #[doc(hidden)]
    fn values(&self) -> Self::Iter<'_>;
    #[doc(hidden)]
    fn into_values(self) -> Self::IntoIter;
    #[doc(hidden)]
    fn value(&self, index: usize) -> Option<Value<'_>>;
    #[doc(hidden)]
    fn add_first(&mut self, value: Value<'_>);
    #[doc(hidden)]
    fn add_last(&mut self, value: Value<'_>);
    #[doc(hidden)]
    fn add_at(&mut self, index: usize, value: Value<'_>);
    #[doc(hidden)]
    fn set_at(&mut self, index: usize, value: Value<'_>);
    #[doc(hidden)]
    fn take_first<T>(&mut self, read: impl FnOnce(Value<'_>) -> T) -> Option<T>;
    #[doc(hidden)]
    fn take_last<T>(&mut self, read: impl FnOnce(Value<'_>) -> T) -> Option<T>;
    #[doc(hidden)]
    fn copy(&self, range: Range<usize>) -> Self;
    #[doc(hidden)]
    fn cut(&mut self, range: Range<usize>);
    #[doc(hidden)]
    fn cut_each(&mut self, indexes: &[usize]);
    #[doc(hidden)]
    fn split(&mut self, index: usize) -> Self;
    #[doc(hidden)]
    fn join(&mut self, other: Self);
    #[doc(hidden)]
    fn make_room(&mut self, bytes: usize);
    #[doc(hidden)]
    fn trim_room(&mut self);
    #[doc(hidden)]
    fn check(&self);
}

/// Each cut moves part of a node, so for more than this many it is cheaper to build the node again.
const MAX_CUTS: usize = 16;

const SOUND: &str = "a node is valid and small, and its indexes are in range";

macro_rules! impl_packed {
    ($List:ident, $module:ident, $estimate:expr) => {
        impl Packed for $List {
            type Iter<'a> = $module::Iter<'a>;
            type IntoIter = $module::IntoIter;

            #[inline(always)]
            fn estimate(len: usize) -> usize {
                $estimate(len)
            }

            fn revive(bytes: Vec<u8>) -> Self {
                bytes.try_into().expect(SOUND)
            }

            #[inline(always)]
            fn bytes(&self) -> &[u8] {
                self.as_bytes()
            }

            #[inline(always)]
            fn count(&self) -> usize {
                self.len()
            }

            fn allocated(&self) -> usize {
                self.heap_bytes()
            }

            fn values(&self) -> Self::Iter<'_> {
                self.iter()
            }

            fn into_values(self) -> Self::IntoIter {
                self.into_iter()
            }

            fn value(&self, index: usize) -> Option<Value<'_>> {
                self.get(index)
            }

            #[inline(always)]
            fn add_first(&mut self, value: Value<'_>) {
                self.push_front(value).expect(SOUND);
            }

            #[inline(always)]
            fn add_last(&mut self, value: Value<'_>) {
                self.push_back(value).expect(SOUND);
            }

            fn add_at(&mut self, index: usize, value: Value<'_>) {
                self.insert(index, value).expect(SOUND);
            }

            fn set_at(&mut self, index: usize, value: Value<'_>) {
                self.replace(index, value).expect(SOUND);
            }

            #[inline(always)]
            fn take_first<T>(&mut self, read: impl FnOnce(Value<'_>) -> T) -> Option<T> {
                self.pop_front_with(read)
            }

            #[inline(always)]
            fn take_last<T>(&mut self, read: impl FnOnce(Value<'_>) -> T) -> Option<T> {
                self.pop_back_with(read)
            }

            fn copy(&self, range: Range<usize>) -> Self {
                let mut copy: Self = self.iter().skip(range.start).take(range.len()).collect();
                copy.shrink_to_fit();
                copy
            }

            fn cut(&mut self, range: Range<usize>) {
                self.remove_range(range).expect(SOUND);
            }

            fn cut_each(&mut self, indexes: &[usize]) {
                if indexes.len() > MAX_CUTS {
                    let mut doomed = indexes.iter().peekable();
                    let kept =
                        self.iter().enumerate().filter(|(i, _)| doomed.next_if_eq(&i).is_none());
                    *self = kept.map(|(_, value)| value).collect();
                    self.shrink_to_fit();
                } else if let Some(&first) = indexes.first() {
                    let mut cursor = self.cursor_mut(first).expect(SOUND);
                    for (gone, index) in indexes.iter().enumerate() {
                        for _ in cursor.index()..index - gone {
                            cursor.move_next();
                        }
                        cursor.remove(1).expect(SOUND);
                    }
                }
            }

            fn split(&mut self, index: usize) -> Self {
                self.split_off(index).expect(SOUND)
            }

            fn join(&mut self, mut other: Self) {
                self.append(&mut other).expect(SOUND);
            }

            fn make_room(&mut self, bytes: usize) {
                self.reserve_exact(bytes);
            }

            fn trim_room(&mut self) {
                self.shrink_to_fit();
            }

            fn check(&self) {
                self.check_invariants();
            }
        }
    };
}

impl_packed!(Listpack, listpack, |len| len + 8);
impl_packed!(Ziplist, ziplist, |len| match len {
    0..64 => len + 2,
    64..254 => len + 3,
    254..16_384 => len + 7,
    _ => len + 10,
});
