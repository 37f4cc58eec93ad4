//! A node: one listpack, which holds a master entry and then a run of entries.
//!
//! ```text
//! master entry    | live | deleted | n | field 1 .. field n | 0 |
//! same fields     | flags | millis | seq | value 1 .. value n | n + 3 |
//! other fields    | flags | millis | seq | m | field 1 | value 1 .. | 2m + 4 |
//!
//! 1d000000 0a00                       the listpack's header: 29 bytes, 10 elements
//! 0101 0001 0101 816602 0001          1 live, 0 deleted, the 1 field "f"
//! 0201 0001 0001 817602 0401          same fields, the master ID + 0-0, the value "v"
//! ff
//! ```
//!
//! The master ID is that of the node's first entry, and is the node's key in the index. Each entry
//! holds its ID as differences from it. Its last element counts the others, so a node can be read
//! backwards. Removing an entry only sets a flag, which leaves a *tombstone*.
//!
//! Every entry's ID is greater than those of the live entries before it. A tombstone may be out of
//! order, since `XSETID` can move the last ID back past it.

use listpack::Listpack;
use sds::{AsValue, Value};

use super::StreamId;
use super::entry::{Elements, Entry, Fields};
use super::map::Part;

pub(super) const DELETED: i64 = 1;
pub(super) const SAME_FIELDS: i64 = 2;

/// Every entry has its flags and the two parts of its ID.
pub(super) const HEAD_ELEMENTS: usize = 3;

/// No node is larger than this, so a listpack never refuses an edit.
pub(super) const MAX_BYTES: usize = 3 << 30;
const FITS: &str = "a node stays far below a listpack's limit";

/// A node remembers where every 13th entry starts. Seven such marks cover the usual 100 entries, so
/// a search reads about ten entries instead of fifty.
const MARKS: usize = 7;
const MARK_SPACING: usize = 13;

#[derive(Clone)]
pub(super) struct Node {
    list: Listpack,
    /// Offsets from `body`, or 0 for an entry that does not exist or lies too far off.
    marks: [u16; MARKS],
    /// The offset of the first entry after the master entry.
    body: u32,
    live: u32,
    deleted: u32,
}

impl Part for Node {
    #[inline]
    fn heap_bytes(&self) -> usize {
        self.list.heap_bytes()
    }
}

impl Node {
    /// A node with no entries yet, whose master entry has `fields`.
    pub(super) fn new(fields: impl Iterator<Item: AsValue> + Clone, capacity: usize) -> Self {
        let mut list = Listpack::new();
        list.reserve_exact(capacity);
        for counter in [0, 0, fields.clone().count() as i64] {
            list.push_back(counter).expect(FITS);
        }
        for field in fields {
            list.push_back(field).expect(FITS);
        }
        list.push_back(0).expect(FITS);
        let body = list.as_view().entry_offsets().end as u32;
        Self { list, marks: [0; MARKS], body, live: 0, deleted: 0 }
    }

    /// Takes over a list that has been validated as a node.
    pub(super) fn adopt(list: Listpack) -> Self {
        let mut master =
            Elements { list: list.as_view(), offset: list.as_view().entry_offsets().start };
        let (live, deleted, fields) = (master.int() as u32, master.int() as u32, master.int());
        master.skip(fields as usize + 1);
        let body = master.offset as u32;
        let mut node = Self { list, marks: [0; MARKS], body, live, deleted };
        let (view, mut marks) = (node.view(StreamId::MIN), [0; MARKS]);
        for (index, record) in view.records(view.start()).take(MARKS * MARK_SPACING + 1).enumerate()
        {
            set_mark(&mut marks, index, record.offset - view.start());
        }
        node.marks = marks;
        node
    }

    #[inline]
    pub(super) fn list(&self) -> &Listpack {
        &self.list
    }

    #[inline]
    pub(super) fn live(&self) -> usize {
        self.live as usize
    }

    /// The number of entries, tombstones included.
    #[inline]
    pub(super) fn total(&self) -> usize {
        self.live as usize + self.deleted as usize
    }

    #[inline(always)]
    pub(super) fn view(&self, master: StreamId) -> View<'_> {
        let list = self.list.as_view();
        let mut fields = Elements { list, offset: list.entry_offsets().start };
        fields.skip(2);
        let field_count = fields.int() as usize;
        View { node: self, master, fields, field_count }
    }

    /// Makes room for an entry of `count` fields with `bytes` of text. A node grows by a quarter
    /// rather than doubling, since the last node is most of a short stream.
    #[inline]
    pub(super) fn reserve(&mut self, count: usize, bytes: usize) {
        // The usual sizes of an entry's head and count, and of the framing of a field and its value.
        let (size, needed) = (self.list.as_bytes().len(), 32 + 8 * count + bytes);
        if self.list.heap_bytes() - size < needed {
            self.list.reserve_exact(needed.max(size / 4));
        }
    }

    /// Adds an entry of `count` fields.
    #[inline]
    pub(super) fn push<F: AsValue, V: AsValue>(
        &mut self,
        master: StreamId,
        id: StreamId,
        count: usize,
        pairs: impl Iterator<Item = (F, V)> + Clone,
    ) {
        let view = self.view(master);
        let (mut names, offset) = (view.fields, view.end() - view.start());
        let same = count == view.field_count
            && pairs.clone().all(|(field, _)| field.as_value() == names.value());
        let index = self.total();
        set_mark(&mut self.marks, index, offset);

        let mut push = |value: Value<'_>| self.list.push_back(value).expect(FITS);
        push(Value::Int(if same { SAME_FIELDS } else { 0 }));
        push(Value::Int(id.millis.wrapping_sub(master.millis) as i64));
        push(Value::Int(id.seq.wrapping_sub(master.seq) as i64));
        if !same {
            push(Value::Int(count as i64));
        }
        for (field, value) in pairs {
            if !same {
                push(field.as_value());
            }
            push(value.as_value());
        }
        push(Value::Int((HEAD_ELEMENTS + if same { count } else { 1 + 2 * count }) as i64));
        self.live += 1;
        self.write_counters();
    }

    /// Turns the live entry at `offset` into a tombstone. The counters may change size, so this
    /// returns by how much the entries have moved.
    #[inline]
    pub(super) fn bury(&mut self, offset: usize) -> isize {
        let flags = Elements { list: self.list.as_view(), offset }.int();
        self.list.replace_at_offset(offset, Value::Int(flags | DELETED)).expect(FITS);
        (self.live, self.deleted) = (self.live - 1, self.deleted + 1);
        self.write_counters()
    }

    #[inline]
    fn write_counters(&mut self) -> isize {
        let before = self.list.as_view().entry_offsets();
        self.list.replace_at_offset(before.start, Value::Int(self.live.into())).expect(FITS);
        let (_, second) = self.list.as_view().read_at_offset(before.start);
        self.list.replace_at_offset(second, Value::Int(self.deleted.into())).expect(FITS);
        let shift = self.list.as_view().entry_offsets().end.wrapping_sub(before.end) as isize;
        self.body = self.body.wrapping_add_signed(shift as i32);
        shift
    }

    /// Gives back the spare room of a node that is full.
    pub(super) fn seal(&mut self) {
        self.list.shrink_to_fit();
    }

    pub(super) fn check_invariants(&self) {
        self.list.check_invariants();
        let afresh = Self::adopt(self.list.clone());
        let cached = |node: &Self| (node.marks, node.body, node.live, node.deleted);
        assert_eq!(cached(self), cached(&afresh), "what is cached agrees with the bytes");
    }
}

/// Notes that entry `index` lies `offset` bytes after the first, if it is one that has a mark.
#[inline]
fn set_mark(marks: &mut [u16; MARKS], index: usize, offset: usize) {
    if index > 0
        && index.is_multiple_of(MARK_SPACING)
        && let Some(mark) = marks.get_mut(index / MARK_SPACING - 1)
    {
        *mark = offset.try_into().unwrap_or(0);
    }
}

/// An entry or a tombstone, and where it lies in its node.
pub(super) struct Record<'a> {
    pub(super) entry: Entry<'a>,
    pub(super) is_live: bool,
    pub(super) offset: usize,
    /// The offset of what follows it.
    pub(super) next: usize,
}

/// A node, with what is needed to read its entries.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    node: &'a Node,
    master: StreamId,
    /// The fields of the master entry.
    fields: Elements<'a>,
    field_count: usize,
}

impl<'a> View<'a> {
    /// The offset of the first record.
    #[inline]
    pub(super) fn start(&self) -> usize {
        self.node.body as usize
    }

    /// The offset after the last record.
    #[inline]
    pub(super) fn end(&self) -> usize {
        self.fields.list.entry_offsets().end
    }

    /// The record at `offset`, or `None` at the end.
    #[inline(always)]
    pub(super) fn record(&self, offset: usize) -> Option<Record<'a>> {
        if offset == self.end() {
            return None;
        }
        let mut own = Elements { offset, ..self.fields };
        let (flags, id) = (own.int(), own.id(self.master));
        let shared = (flags & SAME_FIELDS != 0).then_some(self.fields.offset);
        let len = if shared.is_some() { self.field_count } else { own.int() as usize };
        let entry = Entry { id, fields: Fields { own, shared, len } };
        own.skip(if shared.is_some() { len } else { 2 * len } + 1);
        Some(Record { entry, is_live: flags & DELETED == 0, offset, next: own.offset })
    }

    /// The record that ends at `offset`, or `None` at the start.
    #[inline]
    pub(super) fn record_before(&self, offset: usize) -> Option<Record<'a>> {
        if offset == self.start() {
            return None;
        }
        let list = self.fields.list;
        let last = list.offset_before(offset);
        let count = Elements { list, offset: last }.int();
        self.record((0..count).fold(last, |offset, _| list.offset_before(offset)))
    }

    /// The records from `offset` on.
    #[inline]
    pub(super) fn records(self, mut offset: usize) -> impl Iterator<Item = Record<'a>> {
        std::iter::from_fn(move || self.record(offset).inspect(|record| offset = record.next))
    }

    /// The offset of the first live entry whose ID is at least `id`, or of the end.
    pub(super) fn seek(&self, id: StreamId) -> usize {
        let mut offset = self.start();
        for &mark in self.node.marks.iter().take_while(|&&mark| mark > 0) {
            let mut head = Elements { offset: self.start() + usize::from(mark), ..self.fields };
            head.skip(1);
            if head.id(self.master) > id {
                break;
            }
            offset = self.start() + usize::from(mark);
        }
        let found = self.records(offset).find(|record| record.is_live && record.entry.id >= id);
        found.map_or(self.end(), |record| record.offset)
    }
}
