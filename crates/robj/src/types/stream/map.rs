//! The ordered map under every part of a stream.
//!
//! ```text
//! pages:  | . | . | . |
//!           |   |   '--  | 70 | 81 |
//!           |   '------  | 40 | 44 | 52 | 61 |
//!           '----------  | 18 | 25 |
//! ```
//!
//! It is a B-tree of two levels, both of them ring buffers. A stream's keys mostly arrive at the back
//! and leave from the front, and each of those takes O(1) time and no search. Unlike std's
//! `BTreeMap`, it fills its pages when keys ascend, knows its size in bytes, and can be freed in steps.

use std::borrow::Borrow;
use std::collections::VecDeque;

use sds::Sds;

use super::StreamId;

/// The most entries in a page.
const PAGE: usize = 256;

/// A map that empties keeps room for this many entries. A busy group's pending entries come and go
/// in batches, which then allocate nothing.
const KEPT_ROOM: usize = 32;

/// A key or a value, and the memory that it owns.
pub(super) trait Part {
    /// The bytes allocated. It takes O(1) time.
    fn heap_bytes(&self) -> usize {
        0
    }

    /// Frees a piece of a value that is being thrown away. Tells whether there was one.
    #[cfg(feature = "db")]
    fn release_some(&mut self) -> bool {
        false
    }
}

impl Part for () {}
impl Part for StreamId {}

impl Part for Sds {
    fn heap_bytes(&self) -> usize {
        Sds::heap_bytes(self)
    }
}

/// Where an entry is. Any insertion or removal makes it stale.
#[derive(Clone, Copy, Default)]
pub(super) struct Position {
    page: usize,
    slot: usize,
}

type Page<K, V> = VecDeque<(K, V)>;

pub(super) struct Map<K, V> {
    /// No page is empty, unless it is the only one.
    pages: VecDeque<Page<K, V>>,
    len: usize,
    /// The capacity of all pages, in entries.
    room: usize,
    /// What the keys and values have allocated.
    owned_bytes: usize,
}

impl<K, V> Default for Map<K, V> {
    fn default() -> Self {
        Self { pages: VecDeque::new(), len: 0, room: 0, owned_bytes: 0 }
    }
}

impl<K: Ord + Part, V: Part> Map<K, V> {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(super) fn at(&self, position: Position) -> &(K, V) {
        &self.pages[position.page][position.slot]
    }

    #[inline]
    pub(super) fn first(&self) -> Option<Position> {
        (self.len > 0).then(Position::default)
    }

    #[inline]
    pub(super) fn last(&self) -> Option<Position> {
        let slot = self.pages.back()?.len().checked_sub(1)?;
        Some(Position { page: self.pages.len() - 1, slot })
    }

    #[inline]
    pub(super) fn after(&self, Position { page, slot }: Position) -> Option<Position> {
        self.at_or_after(Position { page, slot: slot + 1 })
    }

    #[inline]
    pub(super) fn before(&self, Position { page, slot }: Position) -> Option<Position> {
        match slot {
            0 => {
                page.checked_sub(1).map(|page| Position { page, slot: self.pages[page].len() - 1 })
            }
            _ => Some(Position { page, slot: slot - 1 }),
        }
    }

    /// The first entry from `position` on, which may lie at the end of a page.
    #[inline]
    fn at_or_after(&self, position: Position) -> Option<Position> {
        if position.slot < self.pages.get(position.page)?.len() {
            return Some(position);
        }
        let page = position.page + 1;
        (page < self.pages.len()).then_some(Position { page, slot: 0 })
    }

    /// Where `key` is, or else where it would go.
    #[inline]
    pub(super) fn search<Q: Ord + ?Sized>(&self, key: &Q) -> Result<Position, Position>
    where
        K: Borrow<Q>,
    {
        let (first, Some(last)) = (Position::default(), self.last()) else {
            return Err(Position::default());
        };
        if self.at(first).0.borrow() == key {
            return Ok(first);
        }
        if self.at(last).0.borrow() < key {
            return Err(Position { slot: last.slot + 1, ..last });
        }
        let page = self.pages.partition_point(|page| page[0].0.borrow() <= key).saturating_sub(1);
        let found = self.pages[page].binary_search_by(|(each, _)| each.borrow().cmp(key));
        found.map(|slot| Position { page, slot }).map_err(|slot| Position { page, slot })
    }

    #[inline]
    pub(super) fn get<Q: Ord + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.search(key).ok().map(|position| &self.at(position).1)
    }

    /// The entry with the greatest key that is at most `key`.
    #[inline]
    pub(super) fn floor(&self, key: &K) -> Option<Position> {
        self.search(key).map_or_else(|gap| self.before(gap), Some)
    }

    /// The entry with the least key that is at least `key`.
    #[inline]
    pub(super) fn ceiling(&self, key: &K) -> Option<Position> {
        self.search(key).map_or_else(|gap| self.at_or_after(gap), Some)
    }

    pub(super) fn iter(&self) -> impl ExactSizeIterator<Item = &(K, V)> + Clone {
        let mut entries = self.pages.iter().flatten();
        (0..self.len).map(move |_| entries.next().expect("`len` counts the entries"))
    }

    /// The entries from `start` on.
    pub(super) fn iter_from(&self, start: Option<Position>) -> impl Iterator<Item = &(K, V)> {
        std::iter::successors(start, |&position| self.after(position)).map(|at| self.at(at))
    }

    /// Changes a value, and keeps count of what that allocates.
    #[inline]
    pub(super) fn update<R>(&mut self, position: Position, edit: impl FnOnce(&mut V) -> R) -> R {
        let value = &mut self.pages[position.page][position.slot].1;
        let before = value.heap_bytes();
        let result = edit(value);
        self.owned_bytes = self.owned_bytes - before + value.heap_bytes();
        result
    }

    /// Adds an entry unless its key is present, and tells whether it did.
    #[inline]
    pub(super) fn insert(&mut self, key: K, value: V) -> bool {
        let Err(gap) = self.search(&key) else { return false };
        self.insert_at(gap, key, value);
        true
    }

    /// Adds an entry where [`search`](Self::search) said that it would go.
    #[inline]
    pub(super) fn insert_at(&mut self, mut gap: Position, key: K, value: V) {
        if self.pages.get(gap.page).is_none_or(|page| page.len() == page.capacity()) {
            gap = self.make_room(gap);
        }
        self.len += 1;
        self.owned_bytes += key.heap_bytes() + value.heap_bytes();
        match &mut self.pages[gap.page] {
            page if gap.slot == page.len() => page.push_back((key, value)),
            page => page.insert(gap.slot, (key, value)),
        }
    }

    /// Grows or splits the page of `gap`, and returns where the gap is then.
    #[cold]
    fn make_room(&mut self, mut gap: Position) -> Position {
        if self.pages.is_empty() {
            self.pages.reserve_exact(1);
            self.pages.push_back(Page::new());
        } else if self.pages[gap.page].len() >= PAGE {
            // Ascending keys leave full pages behind them.
            let is_append = gap.slot == PAGE && gap.page == self.pages.len() - 1;
            let kept = if is_append { PAGE } else { PAGE / 2 };
            let rest = self.pages[gap.page].split_off(kept);
            self.room += rest.capacity();
            self.pages.insert(gap.page + 1, rest);
            if gap.slot >= kept {
                gap = Position { page: gap.page + 1, slot: gap.slot - kept };
            }
        }
        let page = &mut self.pages[gap.page];
        self.room -= page.capacity();
        page.reserve_exact(page.len().clamp(1, PAGE - page.len()));
        self.room += page.capacity();
        gap
    }

    #[inline]
    pub(super) fn remove<Q: Ord + ?Sized>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        self.search(key).ok().map(|position| self.remove_at(position))
    }

    #[inline]
    pub(super) fn remove_at(&mut self, position: Position) -> V {
        let is_only = self.pages.len() == 1;
        let page = &mut self.pages[position.page];
        let entry = if position.slot == 0 { page.pop_front() } else { page.remove(position.slot) };
        let (key, value) = entry.expect("a position names an entry");
        self.len -= 1;
        self.owned_bytes -= key.heap_bytes() + value.heap_bytes();
        if page.len() <= page.capacity() / 4 && !(is_only && page.capacity() <= KEPT_ROOM) {
            self.shrink(position.page);
        }
        value
    }

    /// Gives back the room of a page that is at most a quarter full.
    #[cold]
    fn shrink(&mut self, index: usize) {
        let page = &mut self.pages[index];
        self.room -= page.capacity();
        page.shrink_to(2 * page.len());
        self.room += page.capacity();
        if page.is_empty() {
            self.pages.remove(index);
            if self.pages.len() <= self.pages.capacity() / 4 {
                self.pages.shrink_to(2 * self.pages.len());
            }
        }
    }

    /// The capacity of the pages, and what their entries own, counted afresh.
    fn recount(pages: &VecDeque<Page<K, V>>) -> (usize, usize) {
        let owned =
            pages.iter().flatten().map(|(key, value)| key.heap_bytes() + value.heap_bytes());
        (pages.iter().map(Page::capacity).sum(), owned.sum())
    }

    pub(super) fn check_invariants(&self) {
        assert_eq!(self.len, self.pages.iter().map(Page::len).sum(), "the length is right");
        assert_eq!((self.room, self.owned_bytes), Self::recount(&self.pages), "so are the totals");
        assert!(self.pages.len() == 1 || !self.pages.iter().any(Page::is_empty));
        assert!(self.pages.iter().all(|page| page.capacity() <= PAGE));
        assert!(self.iter().is_sorted_by(|(a, _), (b, _)| a < b), "the keys ascend");
    }
}

impl<K: Ord + Part, V: Part> Part for Map<K, V> {
    #[inline]
    fn heap_bytes(&self) -> usize {
        let directory = self.pages.capacity() * size_of::<Page<K, V>>();
        directory + self.room * size_of::<(K, V)>() + self.owned_bytes
    }

    #[cfg(feature = "db")]
    fn release_some(&mut self) -> bool {
        let Some(last) = self.last() else { return false };
        if self.owned_bytes == 0 {
            let page = self.pages.pop_back().unwrap_or_default();
            (self.len, self.room) = (self.len - page.len(), self.room - page.capacity());
        } else if !self.update(last, V::release_some) {
            self.remove_at(last);
        }
        true
    }
}

/// A copy has less spare room, so its totals differ.
impl<K: Ord + Part + Clone, V: Part + Clone> Clone for Map<K, V> {
    fn clone(&self) -> Self {
        let pages = self.pages.clone();
        let (room, owned_bytes) = Self::recount(&pages);
        Self { pages, len: self.len, room, owned_bytes }
    }
}
