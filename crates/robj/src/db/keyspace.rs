//! One numbered database.

use crate::store::{HandleTable, Id, Incoming, Position, Vacant};
use crate::{Config, Object, UnixMillis};

/// Keys, each in one record with its expiry and, unless that is large, its object.
#[derive(Clone)]
pub(crate) struct Keyspace {
    pub(crate) objects: HandleTable<Object>,
    pub(super) sweep: Position,
}

/// Where a key is, or proof that it is absent.
pub(super) type Found = Result<Id, Vacant>;

impl Keyspace {
    pub(crate) fn new(config: &Config) -> Self {
        Self::of(HandleTable::new(config.hasher))
    }

    pub(crate) fn of(objects: HandleTable<Object>) -> Self {
        Self { objects, sweep: Position::START }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.objects.len() == 0
    }

    #[inline]
    pub(super) fn expiry(&self, id: Id) -> Option<UnixMillis> {
        self.objects.at(id).deadline.map(UnixMillis)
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
        let deadline = expiry.map(|time| time.0);
        match found {
            Ok(id) => self.objects.replace(id, deadline, object),
            Err(vacant) => self.objects.insert(vacant, key, deadline, object),
        };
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
            .map(|(entry, object)| (entry.key, object, entry.deadline.map(UnixMillis)))
            .filter(move |(_, _, expiry)| expiry.is_none_or(|time| time >= now))
    }

    pub(super) fn check_invariants(&self) {
        self.objects.check_invariants();
        for (_, object) in self.objects.entries() {
            object.check_invariants();
            assert!(!object.is_empty_collection(), "no key holds an empty collection");
        }
    }
}
