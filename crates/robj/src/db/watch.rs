//! Learning whether one key has changed since some moment, for `WATCH`.

#![cfg_attr(not(feature = "command"), allow(dead_code, reason = "only a client watches keys"))]

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};

use super::Db;
use super::changes::Audience;

/// A key that is being watched. Dropping this ends the watch.
#[derive(Debug)]
pub(crate) struct Watch {
    db: u32,
    key: Box<[u8]>,
    tripped: Arc<AtomicBool>,
    member: Arc<()>,
}

/// A watch as the keyspace sees it.
struct Wire {
    db: u32,
    tripped: Weak<AtomicBool>,
}

impl Wire {
    fn trip(self) {
        if let Some(tripped) = self.tripped.upgrade() {
            tripped.store(true, Ordering::Relaxed);
        }
    }
}

/// The watches that have not been tripped. Dropped ones are cleared out when they are the majority.
#[derive(Default)]
pub(super) struct Watches {
    by_key: HashMap<Box<[u8]>, Vec<Wire>>,
    /// The wires in `by_key`.
    len: usize,
    /// Each watch holds a clone, so its count tells how many there are.
    members: Arc<()>,
}

impl Watches {
    fn living(&self) -> usize {
        Arc::strong_count(&self.members) - 1
    }

    pub(super) fn is_empty(&self) -> bool {
        self.len == 0 || self.living() == 0
    }

    pub(super) fn has(&self, key: &[u8]) -> bool {
        self.by_key.contains_key(key)
    }

    fn add(&mut self, db: u32, key: &[u8]) -> Watch {
        if self.len > 2 * self.living() {
            self.trip_where(|_, wire| wire.tripped.strong_count() == 0);
            self.by_key.shrink_to(2 * self.len);
        }
        let tripped = Arc::default();
        let wire = Wire { db, tripped: Arc::downgrade(&tripped) };
        self.by_key.entry(key.into()).or_default().push(wire);
        self.len += 1;
        Watch { db, key: key.into(), tripped, member: Arc::clone(&self.members) }
    }

    pub(super) fn trip(&mut self, db: u32, key: &[u8]) {
        let Some(wires) = self.by_key.get_mut(key) else { return };
        for wire in wires.extract_if(.., |wire| wire.db == db) {
            wire.trip();
            self.len -= 1;
        }
        if wires.is_empty() {
            self.by_key.remove(key);
        }
    }

    /// Trips the watches in database `db` whose keys are `affected`.
    pub(super) fn trip_all(&mut self, db: u32, affected: impl Fn(&[u8]) -> bool) {
        self.trip_where(|key, wire| wire.db == db && affected(key));
    }

    fn trip_where(&mut self, affected: impl Fn(&[u8], &Wire) -> bool) {
        self.by_key.retain(|key, wires| {
            for wire in wires.extract_if(.., |wire| affected(key, wire)) {
                wire.trip();
                self.len -= 1;
            }
            !wires.is_empty()
        });
    }
}

impl Db {
    /// Starts watching `key` in database `number`. The key need not be present.
    pub(crate) fn watch(&mut self, number: u32, key: &[u8]) -> Watch {
        self.expire_if_due(number, key);
        self.changes.0.get_or_insert_default().watches.add(number, key)
    }

    /// Whether the key has been written, removed or evicted since `watch` began, or has expired.
    pub(crate) fn has_changed(&mut self, watch: &Watch) -> bool {
        self.expire_if_due(watch.db, &watch.key);
        // If the `Db` has been replaced as a whole, nothing has told the watch.
        let is_ours = |audience: &Audience| Arc::ptr_eq(&audience.watches.members, &watch.member);
        watch.tripped.load(Ordering::Relaxed) || !self.changes.0.as_deref().is_some_and(is_ours)
    }

    /// Trips the watches on `key` if `is_written`, whether or not its value has changed.
    #[inline]
    pub(crate) fn trip_watches(&mut self, key: &[u8], is_written: bool) {
        if let Some(audience) = &mut self.changes.0
            && is_written
        {
            audience.watches.trip(self.databases.selected(), key);
        }
    }

    fn expire_if_due(&mut self, number: u32, key: &[u8]) {
        // A database that does not exist has nothing to expire.
        _ = self.within(number, |db| db.contains_key(key));
    }
}
