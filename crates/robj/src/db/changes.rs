//! Telling the caller which keys have changed.

use std::mem;

use super::Db;
use super::metadata::Metadata;
use super::verdict::Trial;
use super::watch::Watches;

/// A change to a keyspace, as the closure of [`Db::set_listener`] gets it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// One key changed.
    #[non_exhaustive]
    Key {
        /// The number of its database.
        db: u32,
        /// The key.
        key: &'a [u8],
        /// What happened to it.
        change: Change,
    },
    /// A database that had keys lost all of them.
    #[non_exhaustive]
    Flushed {
        /// Its number.
        db: u32,
    },
    /// Two databases exchanged their keys.
    #[non_exhaustive]
    Swapped {
        /// The number of one.
        first: u32,
        /// The number of the other.
        second: u32,
    },
    /// A file replaced every database.
    Loaded,
}

/// What happened to a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Change {
    /// It was created, or its value or its expiry was written.
    Written,
    /// It was deleted, renamed or moved away, or its collection was emptied.
    Removed,
    /// It was removed because its time had passed, or that of all its fields.
    Expired,
    /// Some fields of its hash expired.
    FieldsExpired,
    /// It was removed to keep the memory limit.
    Evicted,
}

type Listener = Box<dyn FnMut(Event<'_>) + Send + Sync>;

#[derive(Default)]
pub(super) struct Audience {
    listener: Option<Listener>,
    pub(super) watches: Watches,
    pub(super) metadata: Metadata,
    /// Set while a command runs.
    pub(super) trial: Option<Trial>,
}

impl Audience {
    /// Whether anybody would hear of a change to `key`.
    pub(super) fn follows(&self, key: &[u8]) -> bool {
        self.listener.is_some() || self.watches.has(key) || !self.metadata.is_empty()
    }
}

/// Those who are told of changes, if there are any.
#[derive(Default)]
pub(crate) struct Changes(pub(super) Option<Box<Audience>>);

impl Changes {
    #[inline]
    pub(crate) fn are_followed(&self) -> bool {
        self.0.is_some()
    }

    #[cold]
    pub(super) fn report(&mut self, db: u32, key: &[u8], change: Change) {
        if let Some(audience) = &mut self.0 {
            let is_left = audience.trial.as_ref().is_some_and(Trial::handler_trips_watches);
            if !is_left || change != Change::Written {
                audience.watches.trip(db, key);
            }
            self.tell(Event::Key { db, key, change });
        }
    }

    pub(super) fn trial(&mut self) -> Option<&mut Trial> {
        self.0.as_mut()?.trial.as_mut()
    }

    /// Tells the metadata and the listener, but no watch.
    pub(super) fn tell(&mut self, event: Event<'_>) {
        let Some(audience) = &mut self.0 else { return };
        audience.metadata.follow(event);
        if let Some(listener) = &mut audience.listener {
            listener(event);
        }
        self.dismiss_if_idle();
    }

    /// Frees everything once the listener, the last watch and the last metadata have gone.
    pub(super) fn dismiss_if_idle(&mut self) {
        self.0.take_if(|audience| {
            audience.listener.is_none()
                && audience.watches.is_empty()
                && audience.metadata.is_empty()
        });
    }
}

/// A copy of a keyspace has its metadata, but no listener and no watch.
impl Clone for Changes {
    fn clone(&self) -> Self {
        let metadata = self.0.as_ref().map(|audience| audience.metadata.clone());
        let metadata = metadata.filter(|metadata| !metadata.is_empty());
        Self(metadata.map(|metadata| Box::new(Audience { metadata, ..Audience::default() })))
    }
}

impl Db {
    /// Calls `listener` for every change from now on. It replaces any earlier listener.
    ///
    /// The listener runs inside the call that makes the change, so it should be quick. It must not
    /// panic: that leaves the call half done, and may leave the memory limit off.
    ///
    /// A key is reported as expired when an access or a [sweep](Self::sweep) removes it. A command
    /// that changes nothing is not reported, but every [`update`](Self::update) of a present key
    /// is. A clone of the keyspace has no listener.
    ///
    /// ```
    /// use robj::Db;
    /// use robj::db::{Change, Event};
    ///
    /// let (mut db, (sender, receiver)) = (Db::new(), std::sync::mpsc::channel());
    /// db.set_listener(move |event| {
    ///     if let Event::Key { key, change, .. } = event {
    ///         _ = sender.send((key.to_vec(), change));
    ///     }
    /// });
    /// db.insert("a", robj::Str::from("v"));
    /// assert_eq!(receiver.try_recv(), Ok((b"a".to_vec(), Change::Written)));
    /// ```
    #[doc(alias = "notify-keyspace-events")]
    pub fn set_listener(&mut self, listener: impl FnMut(Event<'_>) + Send + Sync + 'static) {
        self.changes.0.get_or_insert_default().listener = Some(Box::new(listener));
    }

    /// Drops the listener, and tells whether there was one.
    pub fn remove_listener(&mut self) -> bool {
        let old = self.changes.0.as_mut().and_then(|audience| mem::take(&mut audience.listener));
        self.changes.dismiss_if_idle();
        old.is_some()
    }

    /// Reports a change to a key of the selected database.
    #[inline]
    pub(super) fn report(&mut self, key: &[u8], change: Change) {
        if self.changes.are_followed() {
            self.changes.report(self.databases.selected(), key, change);
        }
    }

    /// Trips the watches on the keys that are now in database `holder`, and watched in `watched`.
    pub(super) fn trip_present(&mut self, holder: u32, watched: u32) {
        if let (Some(audience), Some(keyspace)) = (&mut self.changes.0, self.databases.get(holder))
        {
            audience.watches.trip_all(watched, |key| keyspace.objects.find(key).is_ok());
        }
    }
}
