//! One numbered database.

use super::fields;
use crate::store::{Entry, HandleTable, Id, Incoming, Position, Vacant};
use crate::{Config, Object, UnixMillis};

/// Keys, each in one record with its expiry and, unless that is large, its object.
#[derive(Clone)]
pub(crate) struct Keyspace {
    pub(crate) objects: HandleTable<Object>,
    pub(super) sweep: Position,
    /// Changes whenever an access expires something, and so may have changed the ids of other keys.
    pub(super) expirations: usize,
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
        Self { objects, sweep: Position::START, expirations: 0 }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.objects.len() == 0
    }

    #[inline]
    pub(super) fn expiry(&self, id: Id) -> Option<UnixMillis> {
        fields::key_expiry(self.objects.at(id).deadline)
    }

    /// Stores an object that is not an empty collection, over whatever was `found` for `key`.
    #[inline]
    pub(super) fn put(
        &mut self,
        key: &[u8],
        found: Found,
        object: Incoming<'_, Object>,
        expiry: Option<UnixMillis>,
    ) {
        let deadline = match &object {
            Incoming::Owned(object) => fields::deadline(expiry, object),
            Incoming::Bytes { .. } => expiry.map(|time| time.0),
        };
        match found {
            Ok(id) => self.objects.replace(id, deadline, object),
            Err(vacant) => self.objects.insert(vacant, key, deadline, object),
        };
    }

    /// Gives a key another expiry, or none.
    #[inline]
    pub(super) fn set_expiry(&mut self, id: Id, expiry: Option<UnixMillis>) {
        self.objects.set_deadline(id, fields::deadline(expiry, self.objects.value(id)));
    }

    /// The object of an entry that is about to be replaced or removed.
    pub(super) fn take(&mut self, id: Id) -> Object {
        self.objects.take_owner(id).unwrap_or_else(|| self.objects.value(id).clone())
    }

    /// The keys that have not expired by `now`, with their objects and expiries.
    pub(crate) fn live(
        &self,
        now: UnixMillis,
    ) -> impl Iterator<Item = (&[u8], &Object, Option<UnixMillis>)> {
        let entries = self.objects.entries();
        entries
            .filter(move |&entry| !has_expired(entry, || now))
            .map(|(entry, object)| (entry.key, object, fields::key_expiry(entry.deadline)))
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
