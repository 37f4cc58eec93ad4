//! Records of any size, in pages.
//!
//! The pages of one [`Class`] are a *shelf*. A shelf has no holes: a new record goes at its end, and
//! the last record moves into the place of one that is removed. Memory therefore follows the records
//! that are left, whatever came before, and there is never a backlog of compaction. The price is that
//! a removal changes the id of one other record.
//!
//! ```text
//! shelf of 44 bytes   page 0 |#|#|#|#|   page 3 |#|#|#|#|#|#|   page 4 |#|#|.|.|.|.|
//! shelf of 48 bytes   page 1 |#|#|#|     page 2 |#|.|.|.|
//! ```

mod marks;
mod walk;

use std::mem;

use dict::raw::prefetch;

pub(crate) use self::marks::Frontier;
pub(super) use self::walk::Ids;
pub(crate) use self::walk::Position;
use super::class::{Class, Group, SLOT_BITS, SMALL_PAGE};
use super::release::{Keystone, Releases};

/// Names a record by its page and its slot in that page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Id(u32);

impl Id {
    /// No record has it.
    pub(super) const NONE: Self = Self(u32::MAX);

    #[inline(always)]
    fn new(page: PageNumber, slot: usize) -> Self {
        Self(page.0 << SLOT_BITS | slot as u32)
    }

    #[inline(always)]
    fn page(self) -> usize {
        (self.0 >> SLOT_BITS) as usize
    }

    #[inline(always)]
    fn slot(self) -> usize {
        (self.0 % (1 << SLOT_BITS)) as usize
    }

    /// The record before this one in its page.
    #[inline(always)]
    pub(super) fn previous(self) -> Option<Self> {
        (self.slot() > 0).then(|| Self(self.0 - 1))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct PageNumber(u32);

impl PageNumber {
    /// Ends the list of unused numbers. No page has it.
    const NONE: Self = Self(u32::MAX >> SLOT_BITS);

    #[inline(always)]
    fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Default)]
struct Page {
    bytes: Box<[u8]>,
    /// The records before this page in its shelf. In an unused page, the next unused number.
    start: u32,
    class: Class,
    /// The slots in use, which are the first ones. It is 0 only in an unused page.
    len: u16,
}

#[derive(Clone)]
struct Shelf {
    class: Class,
    len: u32,
    /// How many of its first records are marked.
    marked: u32,
    top: PageNumber,
    /// The pages before the top one.
    full: Vec<PageNumber>,
}

impl Shelf {
    fn page(&self, index: usize) -> PageNumber {
        self.full.get(index).copied().unwrap_or(self.top)
    }

    fn heap_bytes(&self) -> usize {
        self.full.capacity() * size_of::<PageNumber>()
    }
}

pub(super) struct Records {
    pages: Vec<Page>,
    /// In order of class. None is empty.
    shelves: Vec<Shelf>,
    unused: PageNumber,
    len: usize,
    /// Bytes that follow the last slot of every page, so that reading a little past a record is safe.
    padding: usize,
    /// What the pages and the shelves have allocated.
    bytes: usize,
    releases: Releases,
    /// Whether new entries get room for a stamp.
    pub(super) stamps_new: bool,
}

impl Records {
    pub(super) fn new(padding: usize) -> Self {
        Self {
            pages: Vec::new(),
            shelves: Vec::new(),
            unused: PageNumber::NONE,
            len: 0,
            padding,
            bytes: 0,
            releases: Releases::default(),
            stamps_new: false,
        }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.bytes
            + self.pages.capacity() * size_of::<Page>()
            + self.shelves.capacity() * size_of::<Shelf>()
            + self.releases.heap_bytes()
    }

    #[inline]
    pub(super) fn has(&self, id: Id) -> bool {
        self.pages.get(id.page()).is_some_and(|page| id.slot() < page.len.into())
    }

    /// The record's group, and its page from the start of the record on.
    ///
    /// Panics unless the id names a record, which unsafe code relies on.
    #[inline(always)]
    pub(super) fn get(&self, id: Id) -> (Group, &[u8]) {
        let page = &self.pages[id.page()];
        assert!(id.slot() < page.len.into(), "the id names a record");
        (page.class.group(), &page.bytes[id.slot() * page.class.size()..])
    }

    /// As [`get`](Self::get), but with the bytes of this record only.
    #[inline]
    pub(super) fn get_mut(&mut self, id: Id) -> (Group, &mut [u8]) {
        let page = &mut self.pages[id.page()];
        assert!(id.slot() < page.len.into(), "the id names a record");
        let (class, end) = (page.class, page.bytes.len() - self.padding);
        let rest = &mut page.bytes[id.slot() * class.size()..end];
        (class.group(), if class.is_oversize() { rest } else { &mut rest[..class.size()] })
    }

    #[inline(always)]
    pub(super) fn is_stamped(&self, id: Id) -> bool {
        self.pages[id.page()].class.is_stamped()
    }

    /// The bytes that a record has, rounding included.
    #[inline]
    pub(super) fn room_of(&self, id: Id) -> usize {
        let page = &self.pages[id.page()];
        if page.class.is_oversize() { page.bytes.len() - self.padding } else { page.class.size() }
    }

    /// Starts loading a record, or its first `most` bytes.
    #[inline(always)]
    pub(super) fn prefetch(&self, id: Id, most: usize) {
        const LINE: usize = 64;
        let (page, (_, record)) = (&self.pages[id.page()], self.get(id));
        let last = page.class.size().min(most) - 1;
        for offset in (0..last).step_by(LINE).chain([last]) {
            prefetch(&record[offset]);
        }
    }

    /// Whether a record of `bytes` in `class` would get a slot just like that of `id`.
    #[inline]
    pub(super) fn suits(&self, id: Id, (class, bytes): (Class, usize)) -> bool {
        let page = &self.pages[id.page()];
        page.class == class
            && (!page.class.is_oversize() || page.bytes.len() == bytes + self.padding)
    }

    #[inline]
    fn shelf_of(&self, class: Class) -> Result<usize, usize> {
        self.shelves.binary_search_by_key(&class, |shelf| shelf.class)
    }

    /// Adds a record of at least `bytes`, whose contents are unspecified.
    #[inline]
    pub(super) fn push(&mut self, (class, bytes): (Class, usize)) -> Id {
        assert!(self.len < u32::MAX as usize, "capacity overflow");
        let index = match self.shelf_of(class) {
            Ok(index) if self.has_room(self.shelves[index].top) => index,
            found => self.make_room(found, class, bytes),
        };
        let shelf = &mut self.shelves[index];
        let page = &mut self.pages[shelf.top.index()];
        (self.len, shelf.len, page.len) = (self.len + 1, shelf.len + 1, page.len + 1);
        Id::new(shelf.top, usize::from(page.len) - 1)
    }

    #[inline]
    fn has_room(&self, number: PageNumber) -> bool {
        let page = &self.pages[number.index()];
        !page.class.is_oversize()
            && (usize::from(page.len) + 1) * page.class.size() + self.padding <= page.bytes.len()
    }

    /// Gives the shelf that was `found`, or a new one, room for a record. Returns its index.
    #[cold]
    fn make_room(&mut self, found: Result<usize, usize>, class: Class, bytes: usize) -> usize {
        let len = found.map_or(0, |index| self.shelves[index].len);
        let room =
            if class.is_oversize() { bytes } else { class.growth(len as usize) * class.size() };
        let index = match found {
            Ok(index) => index,
            Err(index) => {
                let top = self.new_page(class, 0, room);
                reserve_one(&mut self.shelves);
                self.shelves.insert(index, Shelf { class, len, marked: 0, top, full: Vec::new() });
                return index;
            }
        };
        let top = self.shelves[index].top;
        let enlarged = self.pages[top.index()].bytes.len() - self.padding + room;
        if enlarged <= SMALL_PAGE {
            self.resize_page(top, enlarged);
        } else {
            let next = self.new_page(class, len, room);
            let shelf = &mut self.shelves[index];
            self.bytes -= shelf.heap_bytes();
            shelf.full.push(mem::replace(&mut shelf.top, next));
            self.bytes += shelf.heap_bytes();
        }
        index
    }

    fn new_page(&mut self, class: Class, start: u32, room: usize) -> PageNumber {
        if self.unused == PageNumber::NONE {
            assert!(self.pages.len() < PageNumber::NONE.index(), "capacity overflow");
            self.unused = PageNumber(self.pages.len() as u32);
            reserve_one(&mut self.pages);
            self.pages.push(Page { start: PageNumber::NONE.0, ..Page::default() });
        }
        let suits = |size: usize| class.accepts(size - self.padding, room);
        let (number, bytes) = (self.unused, self.releases.allocate(room + self.padding, suits));
        self.bytes += bytes.len();
        let old =
            mem::replace(&mut self.pages[number.index()], Page { bytes, start, class, len: 0 });
        self.unused = PageNumber(old.start);
        number
    }

    fn resize_page(&mut self, number: PageNumber, room: usize) {
        let (page, size) = (&mut self.pages[number.index()], room + self.padding);
        let mut bytes = mem::take(&mut page.bytes).into_vec();
        self.bytes = self.bytes - bytes.len() + size;
        bytes.reserve_exact(size.saturating_sub(bytes.len()));
        bytes.resize(size, 0);
        page.bytes = bytes.into();
    }

    /// The record that takes over the id of `id` when that is removed. It may be `id` itself.
    #[inline]
    pub(super) fn heir_of(&self, id: Id) -> Id {
        self.last_of(self.shelf_holding(id))
    }

    #[inline]
    fn shelf_holding(&self, id: Id) -> usize {
        self.shelf_of(self.pages[id.page()].class).expect("a record is on a shelf")
    }

    #[inline]
    fn last_of(&self, shelf: usize) -> Id {
        let top = self.shelves[shelf].top;
        Id::new(top, usize::from(self.pages[top.index()].len) - 1)
    }

    /// Removes a record, and moves its heir into its place. Returns the id that the heir had,
    /// which `before_moving` is told first.
    #[inline]
    pub(super) fn swap_remove(&mut self, id: Id, before_moving: impl FnOnce(&Self, Id)) -> Id {
        let (shelf, class) = (self.shelf_holding(id), self.pages[id.page()].class);
        debug_assert!(!self.is_marked(id), "a record loses its mark before it goes");
        let last = self.last_of(shelf);
        before_moving(self, last);
        if !class.is_oversize() {
            self.copy(last, 0, id, 0, class.size());
        } else if let Ok([a, b]) = self.pages.get_disjoint_mut([id.page(), last.page()]) {
            mem::swap(&mut a.bytes, &mut b.bytes);
        }
        self.pop(shelf, 1);
        last
    }

    /// Copies `len` bytes from an offset in one record to an offset in another.
    #[inline]
    pub(super) fn copy(&mut self, from: Id, at: usize, to: Id, to_at: usize, len: usize) {
        let start = |id: Id| id.slot() * self.pages[id.page()].class.size();
        let (source, target) = (start(from) + at, start(to) + to_at);
        match self.pages.get_disjoint_mut([from.page(), to.page()]) {
            Ok([a, b]) => b.bytes[target..][..len].copy_from_slice(&a.bytes[source..][..len]),
            Err(_) => self.pages[to.page()].bytes.copy_within(source..source + len, target),
        }
    }

    /// Removes `count` records from the top page of a shelf.
    #[inline]
    fn pop(&mut self, index: usize, count: u16) {
        let shelf = &mut self.shelves[index];
        let (top, class) = (shelf.top, shelf.class);
        let page = &mut self.pages[top.index()];
        self.len -= usize::from(count);
        shelf.len -= u32::from(count);
        page.len -= count;
        let len = usize::from(page.len);
        if len == 0 {
            self.free_top(index);
        } else if page.start == 0 && page.bytes.len() > 3 * len * class.size() + SMALL_PAGE / 8 {
            self.resize_page(top, (len + class.growth(len)) * class.size());
        }
    }

    #[cold]
    fn free_top(&mut self, index: usize) {
        let shelf = &mut self.shelves[index];
        let unused = Page { start: mem::replace(&mut self.unused, shelf.top).0, ..Page::default() };
        let page = mem::replace(&mut self.pages[shelf.top.index()], unused);
        self.bytes -= page.bytes.len() + shelf.heap_bytes();
        if let Some(top) = shelf.full.pop() {
            shelf.top = top;
            if shelf.full.len() < shelf.full.capacity() / 4 {
                shelf.full.shrink_to(2 * shelf.full.len());
            }
            self.bytes += shelf.heap_bytes();
        } else {
            self.shelves.remove(index);
        }
        self.releases.free(page.bytes, self.bytes);
        if self.len == 0 {
            (self.pages, self.shelves, self.unused) = (Vec::new(), Vec::new(), PageNumber::NONE);
        }
    }

    /// The records that [`release_page`](Self::release_page) would remove.
    pub(super) fn next_to_release(&self) -> impl Iterator<Item = Id> + use<> {
        let top = self.shelves.last().map(|shelf| (shelf.top, self.pages[shelf.top.index()].len));
        top.into_iter().flat_map(|(top, len)| (0..len).map(move |slot| Id::new(top, slot.into())))
    }

    /// Removes the records of one page, and returns its size, or 0 if there is none.
    pub(super) fn release_page(&mut self) -> usize {
        let Some(shelf) = self.shelves.last() else { return 0 };
        let page = &self.pages[shelf.top.index()];
        let (size, len) = (page.bytes.len(), page.len);
        self.pop(self.shelves.len() - 1, len);
        size
    }

    pub(super) fn take_keystone(&mut self) -> Keystone {
        mem::take(&mut self.releases.keystone)
    }

    fn counted_bytes(&self) -> usize {
        let pages = self.pages.iter().map(|page| page.bytes.len());
        pages.chain(self.shelves.iter().map(Shelf::heap_bytes)).sum()
    }

    pub(super) fn check_invariants(&self) {
        assert!(self.shelves.is_sorted_by(|a, b| a.class < b.class), "the classes ascend");
        let mut used = 0;
        for shelf in &self.shelves {
            let mut start = 0;
            for &number in shelf.full.iter().chain([&shelf.top]) {
                let page = &self.pages[number.index()];
                assert_eq!(
                    (page.class, page.start),
                    (shelf.class, start),
                    "a page knows its place"
                );
                assert!((1..=1 << SLOT_BITS).contains(&page.len), "no page is empty or too long");
                assert!(number == shelf.top || !self.has_room(number), "a shelf has no holes");
                (start, used) = (start + u32::from(page.len), used + 1);
            }
            assert_eq!(start, shelf.len, "a shelf's length is right");
            assert!(shelf.marked <= shelf.len, "only records are marked");
        }
        let next = |number: &PageNumber| Some(PageNumber(self.pages.get(number.index())?.start));
        let unused = std::iter::successors(Some(self.unused), next).count() - 1;
        assert_eq!(used + unused, self.pages.len(), "no page number is lost");
        assert_eq!(self.shelves.iter().map(|shelf| shelf.len as usize).sum::<usize>(), self.len);
        assert_eq!(self.counted_bytes(), self.bytes, "the running total is right");
    }
}

/// Makes room for one more item. Growing by a quarter keeps a small table small.
fn reserve_one<T>(items: &mut Vec<T>) {
    if items.len() == items.capacity() {
        items.reserve_exact(items.len() / 4 + 2);
    }
}

/// The copy has the same ids, and no marks.
impl Clone for Records {
    fn clone(&self) -> Self {
        let (pages, shelves) = (self.pages.clone(), self.shelves.clone());
        let mut copy = Self { pages, shelves, releases: Releases::default(), ..*self };
        copy.unmark_all();
        copy.bytes = copy.counted_bytes();
        copy
    }
}
