//! One numbered database.

use super::capture::Captured;
use super::fields;
use crate::store::{Entry, HandleTable, Id, Incoming, Position, Stamp, Vacant};
use crate::{Config, Object, UnixMillis};

/// Keys, each in one record with its expiry and, unless that is large, its object.
///
/// A record must be [released](Self::release) before it changes. The methods here do that.
#[derive(Clone)]
pub(crate) struct Keyspace {
    pub(crate) objects: HandleTable<Object>,
    pub(super) sweep: Position,
    /// Changes whenever an access that only reads may have changed the ids of other keys.
    pub(super) moves: usize,
    pub(super) captured: Captured,
}

/// All that is kept for one key.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "rdb"), allow(dead_code))]
pub(crate) struct StoredKey<'a> {
    pub(crate) entry: Entry<'a>,
    pub(crate) object: &'a Object,
    pub(crate) stamp: Option<Stamp>,
}

#[cfg(feature = "rdb")]
impl StoredKey<'_> {
    pub(crate) fn expiry(&self) -> Option<UnixMillis> {
        fields::key_expiry(self.entry.deadline)
    }

    pub(crate) fn has_expired(&self, now: UnixMillis) -> bool {
        has_expired((self.entry, self.object), || now)
    }
}

/// Where a key is, or proof that it is absent.
pub(super) type Found = Result<Id, Vacant>;

/// Whether a key has expired, or every field of its hash has. It asks for the time only if it must.
#[inline]
pub(super) fn has_expired(
    (entry, object): (Entry<'_>, &Object),
    now: impl FnOnce() -> UnixMillis,
) -> bool {
    entry.deadline.is_some() && {
        let ends = [fields::key_expiry(entry.deadline), fields::end(object)];
        ends.into_iter().flatten().min().is_some_and(|end| end < now())
    }
}

impl Keyspace {
    pub(crate) fn new(config: &Config) -> Self {
        Self::of(HandleTable::new(config.hasher))
    }

    pub(crate) fn of(objects: HandleTable<Object>) -> Self {
        Self { objects, sweep: Position::START, moves: 0, captured: Captured::default() }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.objects.len() == 0
    }

    #[inline]
    pub(super) fn expiry(&self, id: Id) -> Option<UnixMillis> {
        fields::key_expiry(self.objects.at(id).deadline)
    }

    /// Stores an object that is not an empty collection, over whatever was `found` for `key`. Returns
    /// its id.
    #[inline]
    pub(super) fn put(
        &mut self,
        key: &[u8],
        found: Found,
        object: Incoming<'_, Object>,
        expiry: Option<UnixMillis>,
    ) -> Id {
        let deadline = match &object {
            Incoming::Owned(object) => fields::deadline(expiry, object),
            Incoming::Bytes { .. } => expiry.map(|time| time.0),
        };
        match found {
            Ok(id) => {
                let id = self.release(id);
                self.objects.replace(id, deadline, object)
            }
            Err(vacant) => self.objects.insert(vacant, key, deadline, object),
        }
    }

    /// Gives a key another expiry, or none.
    #[inline]
    pub(super) fn set_expiry(&mut self, id: Id, expiry: Option<UnixMillis>) {
        let id = self.release(id);
        self.objects.set_deadline(id, fields::deadline(expiry, self.objects.value(id)));
    }

    /// Gives a key a stamp, and returns its new id.
    #[inline]
    pub(super) fn set_stamp(&mut self, mut id: Id, stamp: Stamp) -> Id {
        if !self.objects.is_stamped(id) {
            self.moves = self.moves.wrapping_add(1);
            id = self.release(id);
        }
        self.objects.set_stamp(id, stamp)
    }

    /// The new id and the object of a key that is about to be replaced or removed.
    pub(super) fn take(&mut self, id: Id) -> (Id, Object) {
        let id = self.release(id);
        (id, self.objects.take_owner(id).unwrap_or_else(|| self.objects.value(id).clone()))
    }

    /// Removes a key, and returns its object if that owns memory.
    #[inline]
    pub(super) fn remove(&mut self, id: Id) -> Option<Object> {
        let id = self.release(id);
        self.objects.remove(id)
    }

    #[inline]
    pub(super) fn stored(&self, id: Id) -> StoredKey<'_> {
        let (entry, object) = self.objects.entry(id);
        StoredKey { entry, object, stamp: self.objects.stamp(id) }
    }

    /// Every key, even if it has expired.
    #[cfg(feature = "rdb")]
    pub(crate) fn all_stored(&self) -> impl Iterator<Item = StoredKey<'_>> {
        self.objects.iter().map(|(id, _)| self.stored(id))
    }

    pub(super) fn check_invariants(&self) {
        self.objects.check_invariants();
        for (entry, object) in self.objects.entries() {
            let deadline = fields::deadline(fields::key_expiry(entry.deadline), object);
            assert_eq!(entry.deadline, deadline, "a sweep visits just the keys that can expire");
            object.check_invariants();
            assert!(!object.is_empty_collection(), "no key holds an empty collection");
        }
    }
}
