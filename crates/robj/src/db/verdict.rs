//! Deciding whether a command's edit has changed a value.
//!
//! An edit is a closure, which does not say what it did. So while somebody follows a key, a command
//! names the *evidence* that would show a change, and that is read before and after each edit. It
//! costs no more than the command itself, however large the value is.
//!
//! A server trips `WATCH` on some writes that leave a value as it was. A handler does the same with
//! [`Db::trip_watches`], which a listener does not hear.

#![cfg_attr(not(feature = "command"), allow(dead_code, reason = "only commands are judged"))]

use super::Db;
use super::changes::Change;
use crate::Object;
use crate::store::Id;

/// The longest string that is copied to be compared. Every HyperLogLog is shorter.
const MAX_COMPARED: usize = 16 << 10;

/// What shows that an edit has changed a value.
pub(crate) enum Evidence {
    /// Nothing is needed: every edit counts.
    Assumed,
    /// No edit counts.
    Ignored,
    /// The number of elements.
    Length,
    /// That, and the scores or the expiries of the elements with these names.
    Elements(Vec<Box<[u8]>>),
    /// The bytes of a string. A long one always counts as changed.
    Bytes,
    /// As `Bytes`, but only for the listener. The handler trips the watches itself.
    Bits,
}

/// What the evidence showed at one moment.
#[derive(PartialEq)]
enum Reading {
    Numbers(usize, Vec<Option<u64>>),
    Copy(Object),
}

impl Evidence {
    /// Returns `None` if the edit must count as a change.
    fn read(&self, object: &Object) -> Option<Reading> {
        let detail = |name: &[u8]| match object {
            Object::ZSet(zset) => zset.score(name).map(f64::to_bits),
            Object::Hash(hash) => hash.expiry(name).map(|time| time.0.cast_unsigned()),
            _ => None,
        };
        Some(match self {
            Self::Assumed => return None,
            Self::Ignored => Reading::Numbers(0, Vec::new()),
            Self::Length => Reading::Numbers(length(object), Vec::new()),
            Self::Elements(names) => {
                Reading::Numbers(length(object), names.iter().map(|name| detail(name)).collect())
            }
            Self::Bytes | Self::Bits if length(object) > MAX_COMPARED => return None,
            Self::Bytes | Self::Bits => Reading::Copy(object.clone()),
        })
    }
}

fn length(object: &Object) -> usize {
    match object {
        Object::Str(string) => string.len(),
        Object::List(list) => list.len(),
        Object::Set(set) => set.len(),
        Object::ZSet(zset) => zset.len(),
        Object::Hash(hash) => hash.len(),
        Object::Stream(stream) => stream.len(),
        Object::Opaque(_) => 0,
    }
}

/// The edits of the running command. They are reported when it ends, unless it is refused.
pub(super) struct Trial {
    evidence: Evidence,
    edited: Vec<(u32, Box<[u8]>, Change)>,
}

impl Trial {
    pub(super) fn handler_trips_watches(&self) -> bool {
        matches!(self.evidence, Evidence::Bits)
    }
}

/// A key that somebody follows, as it was before an edit.
pub(super) struct Before {
    key: Box<[u8]>,
    reading: Option<Reading>,
}

impl Db {
    /// Returns `None` if nobody follows the key.
    #[cold]
    pub(super) fn before_edit(&mut self, id: Id) -> Option<Box<Before>> {
        let (entry, object) = self.databases.current().objects.entry(id);
        let audience = self.changes.0.as_mut().filter(|audience| audience.follows(entry.key))?;
        if audience.trial.is_none() {
            // The caller's closure may panic halfway.
            audience.watches.trip(self.databases.selected(), entry.key);
        }
        let reading = audience.trial.as_ref().and_then(|trial| trial.evidence.read(object));
        Some(Box::new(Before { key: entry.key.into(), reading }))
    }

    #[cold]
    pub(super) fn after_edit(&mut self, Before { key, reading }: Before) {
        let (db, objects) = (self.selected(), &self.databases.current().objects);
        let object = objects.find(&key).ok().map(|id| objects.value(id));
        let change = if object.is_some() { Change::Written } else { Change::Removed };
        let Some(trial) = self.changes.trial() else {
            return self.changes.report(db, &key, change);
        };
        if reading.is_none() || object.and_then(|object| trial.evidence.read(object)) != reading {
            trial.edited.push((db, key, change));
        }
    }

    /// Has the running command's later edits judged by `evidence`.
    pub(crate) fn judge_by(&mut self, evidence: Evidence) {
        if let Some(trial) = self.changes.trial() {
            trial.evidence = evidence;
        }
    }

    /// Runs a command whose edits count as changes if `evidence` shows one and it succeeds.
    pub(crate) fn judge<T, E>(
        &mut self,
        evidence: Evidence,
        command: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        self.changes.dismiss_if_idle();
        if let Some(audience) = &mut self.changes.0 {
            audience.trial = Some(Trial { evidence, edited: Vec::new() });
        }
        let outcome = command(self);
        if let (Ok(_), Some(trial)) = (&outcome, self.changes.trial()) {
            let mut edited = std::mem::take(&mut trial.edited);
            edited.dedup();
            for (db, key, change) in edited {
                self.changes.report(db, &key, change);
            }
        }
        if let Some(audience) = &mut self.changes.0 {
            audience.trial = None;
        }
        outcome
    }
}
