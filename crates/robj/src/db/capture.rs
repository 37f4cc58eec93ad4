//! Handing over every key as it was at one moment, while writes go on.
//!
//! **Guarantee.** Each key that was present at the start is given to the sink exactly once, with the
//! database number, value and expiry that it had then. No other key is.
//!
//! **Mechanism.** The start marks every record. Steps give marked records to the sink and unmark
//! them. Whatever is about to change, move or remove a record first calls [`Keyspace::release`], which
//! does the same for that record out of turn. A database remembers its first number, so it can be
//! swapped. One that is flushed is given to the capture whole, and freed when the steps have read it.

#![cfg_attr(not(feature = "rdb"), allow(dead_code, reason = "only a file is captured"))]

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use super::Db;
use super::keyspace::{Keyspace, StoredKey};
use crate::store::{Frontier, Id};

/// Takes the keys. It is called inside writes, so it must be quick and cannot fail.
pub(crate) trait Sink: Send {
    fn take(&mut self, db: u32, key: StoredKey<'_>);

    /// Whether a step has given it enough for now.
    fn is_full(&self) -> bool;
}

struct Shared<S: ?Sized> {
    /// The keys that are still marked.
    left: usize,
    /// Databases that have been flushed, and still have marked keys.
    flushed: Vec<Keyspace>,
    sink: S,
}

type AnyCapture = Mutex<Shared<dyn Sink>>;

fn lock<S: ?Sized>(shared: &Mutex<Shared<S>>) -> MutexGuard<'_, Shared<S>> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Link {
    /// The number that the database had at the start.
    db: u32,
    frontier: Frontier,
    shared: Weak<AnyCapture>,
}

/// The capture that a database's marks belong to, if it has any. A copy has none.
#[derive(Default)]
pub(super) struct Captured(Option<Box<Link>>);

impl Clone for Captured {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Keyspace {
    /// Makes a record free to be changed, moved or removed, and returns its new id.
    #[inline]
    pub(super) fn release(&mut self, id: Id) -> Id {
        if self.captured.0.is_some() { self.hand_over(id) } else { id }
    }

    #[cold]
    fn hand_over(&mut self, id: Id) -> Id {
        let Some((db, shared)) = self.capture() else { return id };
        if !self.objects.is_marked(id) {
            return id;
        }
        let mut shared = lock(&shared);
        shared.sink.take(db, self.stored(id));
        shared.left -= 1;
        self.moves = self.moves.wrapping_add(1);
        self.objects.unmark(id)
    }

    /// The first number and the capture. One that has been dropped is forgotten here.
    fn capture(&mut self) -> Option<(u32, Arc<AnyCapture>)> {
        let link = self.captured.0.as_ref()?;
        let capture = link.shared.upgrade().map(|shared| (link.db, shared));
        if capture.is_none() {
            self.captured.0 = None;
            self.objects.unmark_all();
        }
        capture
    }

    /// Gives a flushed database to the capture that still needs it, or else returns it.
    pub(super) fn unless_captured(mut self) -> Option<Self> {
        let Some((_, shared)) = self.capture() else { return Some(self) };
        lock(&shared).flushed.push(self);
        None
    }

    /// Hands over marked keys while `budget` lasts, and tells whether none is left.
    fn step(&mut self, sink: &mut dyn Sink, budget: &mut usize, left: &mut usize) -> bool {
        while let Some(link) = &mut self.captured.0 {
            if *budget == 0 || sink.is_full() {
                return false;
            }
            match self.objects.unmark_next(&mut link.frontier) {
                Some(id) => {
                    sink.take(link.db, self.stored(id));
                    (*budget, *left) = (*budget - 1, *left - 1);
                }
                None => self.captured.0 = None,
            }
        }
        true
    }
}

/// A capture in progress. Dropping it ends the capture.
pub(crate) struct Capture<S>(Arc<Mutex<Shared<S>>>);

/// The keys that a capture still needs are not in the keyspace that it was given.
pub(crate) struct WrongKeyspace;

impl<S: Sink + 'static> Capture<S> {
    /// Returns `None` if another capture is in progress.
    pub(crate) fn start(db: &mut Db, sink: S) -> Option<Self> {
        let indexes = 0..db.databases.all().len();
        if indexes.clone().any(|index| db.databases.edit(index, Keyspace::capture).is_some()) {
            return None;
        }
        let left = db.databases.all().iter().map(|(_, keyspace)| keyspace.objects.len()).sum();
        let capture = Self(Arc::new(Mutex::new(Shared { left, flushed: Vec::new(), sink })));
        for index in indexes {
            let (number, shared) = (db.databases.all()[index].0, Arc::downgrade(&capture.0));
            let link = Link { db: number, frontier: Frontier::default(), shared };
            db.databases.edit(index, |keyspace| {
                keyspace.objects.mark_all();
                keyspace.captured.0 = Some(link.into());
            });
        }
        Some(capture)
    }

    /// Hands over up to `budget` keys, and tells whether that was the last of them.
    pub(crate) fn step(&self, db: &mut Db, mut budget: usize) -> Result<bool, WrongKeyspace> {
        let Shared { left, flushed, sink } = &mut *lock(&self.0);
        db.collect_garbage();
        // Flushed databases come first, since their memory is waiting to be freed.
        while let Some(keyspace) = flushed.last_mut() {
            if !keyspace.step(sink, &mut budget, left) {
                return Ok(false);
            }
            if let Some(done) = flushed.pop() {
                db.garbage.discard_keys(done.objects);
            }
        }
        let is_ours = |link: &Link| std::ptr::addr_eq(link.shared.as_ptr(), Arc::as_ptr(&self.0));
        for index in 0..db.databases.all().len() {
            if db.databases.all()[index].1.captured.0.as_deref().is_some_and(is_ours)
                && !db.databases.edit(index, |keyspace| keyspace.step(sink, &mut budget, left))
            {
                return Ok(false);
            }
        }
        if *left == 0 { Ok(true) } else { Err(WrongKeyspace) }
    }

    /// The keys that have not been handed over.
    pub(crate) fn left(&self) -> usize {
        lock(&self.0).left
    }

    pub(crate) fn with_sink<R>(&self, work: impl FnOnce(&mut S) -> R) -> R {
        work(&mut lock(&self.0).sink)
    }
}
