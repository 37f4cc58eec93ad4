//! One numbered database.

use dict::Cursor;

use crate::types::member::Member;
use crate::types::table::Table;
use crate::{Config, Object, UnixMillis};

/// Keys and their objects. A short key and a short string take 48 bytes and no allocation.
#[derive(Clone)]
pub(crate) struct Keyspace {
    pub(crate) objects: Table<Member, Object>,
    /// Only keys that expire are here, so the others pay nothing and a sweep wastes no time on them.
    pub(crate) expiries: Table<Member, UnixMillis>,
    pub(super) sweep: Cursor,
}

impl Keyspace {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            objects: Table::new(0, config),
            expiries: Table::new(0, config),
            sweep: Cursor::START,
        }
    }

    #[inline]
    pub(crate) fn expiry(&self, key: &[u8]) -> Option<UnixMillis> {
        if self.expiries.is_empty() { None } else { self.expiries.get(key).map(|(_, &time)| time) }
    }

    pub(crate) fn set_expiry(&mut self, key: &[u8], time: Option<UnixMillis>) {
        match time {
            Some(time) => _ = self.expiries.insert(Member::new(key), time),
            None if self.expiries.is_empty() => {}
            None => _ = self.expiries.remove(key),
        }
    }

    pub(super) fn remove(&mut self, key: &[u8]) -> Option<Object> {
        self.set_expiry(key, None);
        self.objects.remove(key)
    }

    /// The keys that have not expired by `now`, with their objects and expiries.
    pub(crate) fn live(
        &self,
        now: UnixMillis,
    ) -> impl Iterator<Item = (&[u8], &Object, Option<UnixMillis>)> {
        let entries = self.objects.iter().map(|(key, object)| (&key[..], object, self.expiry(key)));
        entries.filter(move |(_, _, expiry)| expiry.is_none_or(|time| time >= now))
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let objects =
            self.objects.iter().map(|(key, object)| key.heap_bytes() + object.heap_bytes());
        let expiries = self.expiries.iter().map(|(key, _)| key.heap_bytes());
        self.objects.heap_bytes()
            + self.expiries.heap_bytes()
            + objects.chain(expiries).sum::<usize>()
    }

    pub(super) fn check_invariants(&self) {
        self.objects.check_invariants();
        self.expiries.check_invariants();
        for (_, object) in self.objects.iter() {
            object.check_invariants();
            assert!(!object.is_empty_collection(), "no key holds an empty collection");
        }
        assert!(
            self.expiries.iter().all(|(key, _)| self.objects.get(key).is_some()),
            "only present keys expire"
        );
    }
}
