//! A table whose payloads are values. The invariants are listed in [`super`].

use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::ptr;

use super::handle::{Label, MAX_EMBEDDED_BYTES, RawHandle};
use crate::HasherKind;
use crate::store::records::Records;
use crate::store::{Deadline, Entry, Frontier, Id, Keystone, Repeated, Stamp, Table, Vacant};

/// The size of a value: a tag and a handle.
const SIZE: usize = 1 + size_of::<RawHandle>();

/// An enum that is one tag byte and a [`Handle`](super::Handle). Implement it with [`tagged`].
///
/// # Safety
///
/// The type must consist of nothing but an initialised tag and the handle that `handle` returns.
pub(crate) unsafe trait Tagged: Clone {
    fn handle(&self) -> &RawHandle;
}

/// Implements [`Tagged`] for an enum, each of whose variants holds a tuple struct of one handle.
macro_rules! tagged {
    ($Enum:ident: $first:ident, $($other:ident),+) => {
        #[allow(unsafe_code, reason = "the macro checks what the trait requires")]
        // SAFETY: there are several variants and a handle has no niche, so there is a tag. `tag_of`
        // checks that the size leaves room for nothing else, and that the handle follows the tag.
        unsafe impl $crate::store::Tagged for $Enum {
            #[inline(always)]
            fn handle(&self) -> &$crate::store::RawHandle {
                match self {
                    Self::$first(inner) => $crate::store::Handle::raw(&inner.0),
                    $(Self::$other(inner) => $crate::store::Handle::raw(&inner.0),)+
                }
            }
        }
    };
}
pub(crate) use tagged;

/// What a table asks of its values. Wrong answers cause no undefined behaviour.
pub(crate) trait Embeddable: Tagged {
    /// The labelled bytes that mean the same as this value, if there are any.
    fn as_labelled(&self) -> Option<(Label, &[u8])>;

    /// The bytes allocated.
    fn allocated(&self) -> usize;
}

/// A value to store.
pub(crate) enum Incoming<'a, V> {
    Owned(V),
    /// The variant of `like`, with these bytes. There must be at most [`MAX_EMBEDDED_BYTES`].
    Bytes {
        like: &'a V,
        label: Label,
        bytes: &'a [u8],
    },
}

impl<V: Embeddable> Incoming<'_, V> {
    /// The labelled bytes, if the value is to be kept inside its record.
    #[inline(always)]
    fn embedded(&self) -> Option<(Label, &[u8])> {
        match self {
            Self::Owned(value) => {
                value.as_labelled().filter(|(_, bytes)| bytes.len() <= MAX_EMBEDDED_BYTES)
            }
            Self::Bytes { label, bytes, .. } => Some((*label, bytes)),
        }
    }

    /// Has `make_room` find a payload of a given length, and writes the value there. Returns its id,
    /// and the bytes that the value keeps outside the record.
    #[inline(always)]
    fn write<'t>(self, make_room: impl FnOnce(usize) -> (Id, &'t mut [u8])) -> (Id, usize) {
        let value = match &self {
            Self::Owned(value) => value,
            Self::Bytes { like, .. } => like,
        };
        let tag = tag_of(value);
        if let Some((label, bytes)) = self.embedded() {
            assert!(bytes.len() <= MAX_EMBEDDED_BYTES);
            return without_unwinding(|| {
                let (id, room) = make_room(1 + RawHandle::room_for(bytes));
                room[0] = tag;
                RawHandle::write_bytes(label, bytes, &mut room[1..]);
                (id, 0)
            });
        }
        // This value is owned, so its handle is not embedded (invariant 3).
        let outside = owned_bytes(value);
        let id = without_unwinding(|| {
            let (id, room) = make_room(1 + value.handle().used_len());
            room[0] = tag;
            value.handle().write(&mut room[1..]);
            id
        });
        std::mem::forget(self);
        (id, outside)
    }
}

/// Runs `work`, and aborts if it panics. A new record holds stale bytes until it is filled, and a
/// moving one exists twice, so a table must not be dropped in between (invariant 4).
#[inline(always)]
fn without_unwinding<R>(work: impl FnOnce() -> R) -> R {
    struct Abort;
    impl Drop for Abort {
        fn drop(&mut self) {
            std::process::abort();
        }
    }
    let guard = Abort;
    let result = work();
    std::mem::forget(guard);
    result
}

#[inline(always)]
fn tag_of<V: Tagged>(value: &V) -> u8 {
    const { assert!(size_of::<V>() == SIZE && align_of::<V>() == 1) };
    let start = ptr::from_ref(value).cast::<u8>();
    // The compiler knows the answer, so this costs nothing.
    assert!(ptr::from_ref(value.handle()).cast() == start.wrapping_add(1), "the tag comes first");
    // SAFETY: the one byte that is not the handle is an initialised tag, by the contract of `Tagged`.
    unsafe { start.read() }
}

/// The bytes that `value` has outside its record. It is not 0 if there is anything to free.
#[inline(always)]
fn owned_bytes<V: Embeddable>(value: &V) -> usize {
    if value.handle().owns_memory() { value.allocated().max(1) } else { 0 }
}

/// The value at the start of `payload`.
///
/// # Safety
///
/// `payload` must be that of an entry of a [`HandleTable<V>`], up to the end of its page.
#[inline(always)]
unsafe fn borrow<V: Tagged>(payload: &[u8]) -> &V {
    assert!(payload.len() >= SIZE);
    // An embedded handle reaches its contents by their address (invariant 3).
    payload.as_ptr().expose_provenance();
    // SAFETY: these are a tag and the used bytes of a handle (invariant 4), its other bytes may be
    // anything (invariant 1), and `tag_of` has checked the size and the alignment.
    unsafe { &*payload.as_ptr().cast() }
}

/// A map from byte strings to values. It dereferences to its [`Table`] for reading.
pub(crate) struct HandleTable<V: Embeddable> {
    table: Table,
    /// The sum of [`owned_bytes`] over the values.
    outside: usize,
    /// The values that own memory. Unlike `outside`, it does not rest on what they say of themselves.
    owners: usize,
    owns: PhantomData<V>,
}

impl<V: Embeddable> HandleTable<V> {
    pub(crate) fn new(hasher: HasherKind) -> Self {
        let table = Table { records: Records::new(SIZE), ..Table::new(0, hasher) };
        Self { table, outside: 0, owners: 0, owns: PhantomData }
    }

    /// The bytes allocated, by the table and by its values.
    pub(crate) fn heap_bytes(&self) -> usize {
        self.table.heap_bytes() + self.outside
    }

    /// The bytes of an entry's record, and those that its value has allocated.
    pub(crate) fn bytes_of(&self, id: Id) -> usize {
        self.table.records.room_of(id) + owned_bytes(self.value(id))
    }

    #[inline(always)]
    pub(crate) fn entry(&self, id: Id) -> (Entry<'_>, &V) {
        let entry = self.table.at(id);
        // SAFETY: the entry is ours.
        (entry, unsafe { borrow(entry.payload) })
    }

    #[inline(always)]
    pub(crate) fn value(&self, id: Id) -> &V {
        self.entry(id).1
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = (Entry<'_>, &V)> {
        // SAFETY: the entries are ours.
        self.table.iter().map(|(_, entry)| (entry, unsafe { borrow(entry.payload) }))
    }

    #[inline]
    pub(crate) fn insert(
        &mut self,
        vacant: Vacant,
        key: &[u8],
        deadline: Option<Deadline>,
        value: Incoming<'_, V>,
    ) -> Id {
        let (id, outside) = value.write(|len| self.table.insert(vacant, key, deadline, len));
        self.count(outside);
        id
    }

    /// Accounts for a value that was just written, given its [`owned_bytes`].
    #[inline(always)]
    fn count(&mut self, outside: usize) {
        self.owners += usize::from(outside > 0);
        self.outside += outside;
    }

    /// Moves out a value that owns memory, and leaves an empty string of bytes under its tag.
    /// Returns `None` for one that lies wholly inside its record.
    #[inline]
    pub(crate) fn take_owner(&mut self, id: Id) -> Option<V> {
        let value = Some(self.value(id)).filter(|value| value.handle().owns_memory())?;
        // SAFETY: the handle is not embedded, so it may move. The record gives it up just below.
        let value = ManuallyDrop::new(unsafe { ptr::read(value) });
        RawHandle::write_bytes(Label::new(0), &[], &mut self.table.payload_mut(id)[1..]);
        self.owners -= 1;
        self.outside -= owned_bytes(&*value);
        Some(ManuallyDrop::into_inner(value))
    }

    /// The contents of a value that have `label` and lie inside its record. The handle's form and
    /// length are not among them, so any bytes may be written there.
    #[cfg(feature = "command")]
    #[inline]
    pub(crate) fn bytes_mut(&mut self, id: Id, label: Label) -> Option<&mut [u8]> {
        let span = self.value(id).handle().span_of(label)?;
        Some(&mut self.table.payload_mut(id)[1..][span])
    }

    /// Gives an entry another deadline and value, and returns its new id. The old value is dropped.
    #[inline]
    pub(crate) fn replace(
        &mut self,
        id: Id,
        deadline: Option<Deadline>,
        value: Incoming<'_, V>,
    ) -> Id {
        drop(self.take_owner(id));
        let (id, outside) = value.write(|len| self.table.reshape(id, deadline, len, 0));
        self.count(outside);
        id
    }

    /// As [`replace`](Self::replace), for the result of an edit. The entry may get spare room for
    /// the next one.
    #[inline]
    pub(crate) fn put_back(&mut self, id: Id, deadline: Option<Deadline>, value: V) -> Id {
        drop(self.take_owner(id));
        let (id, outside) =
            Incoming::Owned(value).write(|len| self.table.resize(id, deadline, len));
        self.count(outside);
        id
    }

    /// Gives an entry another deadline, and returns its new id.
    #[inline]
    pub(crate) fn set_deadline(&mut self, id: Id, deadline: Option<Deadline>) -> Id {
        let len = 1 + self.value(id).handle().used_len();
        without_unwinding(|| self.table.set_deadline(id, deadline, len))
    }

    /// Says whether the entries that are inserted from now on get room for a stamp.
    #[inline]
    pub(crate) fn stamp_new_entries(&mut self, wanted: bool) {
        self.table.records.stamps_new = wanted;
    }

    /// Gives an entry a stamp, and returns its id, which is new if it had no room for one.
    #[inline]
    pub(crate) fn set_stamp(&mut self, mut id: Id, stamp: Stamp) -> Id {
        if !self.is_stamped(id) {
            let len = 1 + self.value(id).handle().used_len();
            id = without_unwinding(|| self.table.make_stamped(id, len));
        }
        self.table.records.write_stamp(id, stamp);
        id
    }

    /// Marks every entry. One that is marked must not be replaced, given room or removed.
    pub(crate) fn mark_all(&mut self) {
        self.table.records.mark_all();
    }

    pub(crate) fn unmark_all(&mut self) {
        self.table.records.unmark_all();
    }

    /// Takes the mark off an entry that has one, and returns its new id. One other entry may move.
    pub(crate) fn unmark(&mut self, id: Id) -> Id {
        without_unwinding(|| self.table.unmark(id))
    }

    /// Takes the mark off the next entry that has one, and returns it. No entry moves.
    pub(crate) fn unmark_next(&mut self, frontier: &mut Frontier) -> Option<Id> {
        self.table.records.unmark_next(frontier)
    }

    /// Removes an entry, and returns its value if that owns memory.
    #[inline]
    pub(crate) fn remove(&mut self, id: Id) -> Option<V> {
        let owner = self.take_owner(id);
        self.table.remove(id);
        owner
    }

    #[inline]
    pub(crate) fn rehash_step(&mut self) -> bool {
        self.table.rehash_step()
    }

    /// Frees a part of a table that is being thrown away. Returns its size, or 0 if none is left.
    /// Values of that part that own memory go to `adopt`.
    pub(crate) fn release_some(&mut self, mut adopt: impl FnMut(V)) -> usize {
        if let freed @ 1.. = self.table.index.release_some() {
            return freed;
        }
        if self.owners > 0 {
            for id in self.table.records.next_to_release() {
                if let Some(value) = self.take_owner(id) {
                    adopt(value);
                }
            }
        }
        self.table.records.release_page()
    }

    pub(crate) fn take_keystone(&mut self) -> Keystone {
        self.table.take_keystone()
    }

    pub(crate) fn check_invariants(&self) {
        self.table.check_invariants();
        let outside: usize = self.entries().map(|(_, value)| owned_bytes(value)).sum();
        assert_eq!(outside, self.outside, "the running total is right");
        let owners = self.entries().filter(|(_, value)| value.handle().owns_memory()).count();
        assert_eq!(owners, self.owners, "the owners are counted");
    }
}

impl<V: Embeddable> Deref for HandleTable<V> {
    type Target = Table;

    #[inline(always)]
    fn deref(&self) -> &Table {
        &self.table
    }
}

impl<V: Embeddable> Clone for HandleTable<V> {
    fn clone(&self) -> Self {
        // Until the end, the copy is a plain table, which would not drop the addresses that it shares.
        let (mut table, mut outside) = (self.table.clone(), 0);
        let may_own = if self.owners > 0 { self.len() } else { 0 };
        for (id, _) in self.table.iter().take(may_own) {
            if self.value(id).handle().owns_memory() {
                let copy = ManuallyDrop::new(self.value(id).clone());
                let room = table.payload_mut(id);
                room[0] = tag_of(&*copy);
                copy.handle().write(&mut room[1..]);
                outside += owned_bytes(&*copy);
            }
        }
        Self { table, outside, owners: self.owners, owns: PhantomData }
    }
}

impl<V: Embeddable> Drop for HandleTable<V> {
    fn drop(&mut self) {
        let may_own = if self.owners > 0 { self.len() } else { 0 };
        for (_, value) in self.entries().take(may_own) {
            if value.handle().owns_memory() {
                // SAFETY: the handle is not embedded, so it may move, and it is not used again.
                drop(unsafe { ptr::read(value) });
            }
        }
    }
}

/// As [`Unindexed`](crate::store::Unindexed), for values.
pub(crate) struct UnindexedHandles<V: Embeddable>(HandleTable<V>);

#[cfg_attr(not(feature = "rdb"), allow(dead_code))]
impl<V: Embeddable> UnindexedHandles<V> {
    pub(crate) fn new() -> Self {
        Self(HandleTable::new(HasherKind::default()))
    }

    #[inline]
    pub(crate) fn push(
        &mut self,
        key: &[u8],
        deadline: Option<Deadline>,
        stamp: Option<Stamp>,
        value: V,
    ) -> Id {
        let records = &mut self.0.table.records;
        records.stamps_new = stamp.is_some();
        let (id, outside) = Incoming::Owned(value).write(|len| records.add(key, deadline, len));
        if let Some(stamp) = stamp {
            records.write_stamp(id, stamp);
        }
        self.0.count(outside);
        id
    }

    pub(crate) fn index(mut self, hasher: HasherKind) -> Result<HandleTable<V>, Repeated> {
        self.0.table.build_index(hasher).map(|()| self.0)
    }
}
