//! Reading and writing keys.

use dict::Cursor;

use super::expiry::Aftermath;
use super::keyspace::{Found, has_expired};
use super::{BATCH, Change, Db, Lookup, fields};
use crate::store::{Id, Incoming, Table};
use crate::types::random_index;
use crate::{Error, Glob, Object, Str, Typed, UnixMillis, Value};

bitflags::bitflags! {
    /// The options of [`Db::set`], which are those of `SET`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct SetFlags: u8 {
        /// Only if the key is absent.
        const NX = 1;
        /// Only if the key is present.
        const XX = 1 << 1;
        /// Keep the key's expiry.
        const KEEPTTL = 1 << 2;
    }
}

impl Db {
    /// [Locates](Self::locate) `key`, and notes that it has been used.
    #[inline]
    pub(super) fn touch(&mut self, key: &[u8]) -> Found {
        let id = self.locate(key)?;
        Ok(self.note_use(id))
    }

    /// What every access does first: removes `key`, or the fields of its hash, if they have expired,
    /// and does a little of each rehash on the way to its object.
    #[inline]
    pub(super) fn locate(&mut self, key: &[u8]) -> Found {
        // A command takes one step in all, however many keys it has.
        if !self.garbage.is_empty() && self.frozen.is_none() {
            self.collect_garbage();
        }
        self.databases.current_mut().objects.rehash_step();
        let objects = &self.databases.current().objects;
        let id = objects.find(key)?;
        let (entry, object) = objects.entry(id);
        if let Some(deadline) = entry.deadline
            && let now = self.expiry_now()
            && fields::is_due(deadline, object, now)
        {
            return self.remove_expired(id, key, now);
        }
        if object.table().is_some_and(Table::is_rehashing) {
            self.rehash_object(id);
        }
        Ok(id)
    }

    #[cold]
    fn remove_expired(&mut self, id: Id, key: &[u8], now: UnixMillis) -> Found {
        let (db, keyspace) = (self.selected(), self.databases.current_mut());
        keyspace.moves = keyspace.moves.wrapping_add(1);
        keyspace.expire(
            id,
            now,
            &mut Aftermath { db, garbage: &mut self.garbage, changes: &mut self.changes },
        );
        keyspace.objects.find(key)
    }

    /// Returns the object of `key`, or `None` if it is absent. If you know its type, use
    /// [`get_as`](Self::get_as).
    #[inline]
    pub fn get(&mut self, key: impl AsRef<[u8]>) -> Option<&Object> {
        let id = self.touch(key.as_ref()).ok()?;
        Some(self.databases.current().objects.value(id))
    }

    /// As [`get`](Self::get), but it does not count as a use of the key.
    #[cfg(feature = "command")]
    pub(crate) fn inspect(&mut self, key: &[u8]) -> Option<&Object> {
        let id = self.locate(key).ok()?;
        Some(self.databases.current().objects.value(id))
    }

    /// Returns the value of `key` as a `T`, or `None` if it is absent.
    ///
    /// ```
    /// use robj::{Db, Hash, Str};
    ///
    /// let mut db = Db::new();
    /// db.insert("greeting", "hello");
    /// assert_eq!(db.get_as::<Str>("greeting")?.unwrap().value(), "hello");
    /// assert!(db.get_as::<Hash>("greeting").is_err());
    /// # Ok::<(), robj::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the key holds another type, or a loaded value that cannot be decoded.
    #[doc(alias = "GET")]
    pub fn get_as<T: Typed>(&mut self, key: impl AsRef<[u8]>) -> Result<Option<&T>, Error> {
        let Ok(id) = self.touch_as::<T>(key.as_ref())? else { return Ok(None) };
        self.databases.current().objects.value(id).downcast_ref().map(Some)
    }

    /// Returns the object of each key, or `None` for a key that is absent. In a large keyspace this
    /// is faster than calling [`get`](Self::get) for each, because the lookups wait for memory
    /// together.
    #[doc(alias = "MGET")]
    pub fn get_many<'a>(&'a mut self, keys: &[impl AsRef<[u8]>]) -> Vec<Option<&'a Object>> {
        let moves = self.databases.current().moves;
        let mut ids = Vec::with_capacity(keys.len());
        for batch in keys.chunks(BATCH) {
            if batch.len() > 2 {
                self.prefetch(batch.iter().map(|key| Lookup::of(key.as_ref())));
            }
            ids.extend(batch.iter().map(|key| self.touch(key.as_ref()).ok()));
        }
        let objects = &self.databases.current().objects;
        if self.databases.current().moves != moves {
            ids = keys.iter().map(|key| objects.find(key.as_ref()).ok()).collect();
        }
        ids.into_iter().map(|id| id.map(|id| objects.value(id))).collect()
    }

    /// Whether `key` is present. This does not count as a use of the key.
    #[doc(alias = "EXISTS")]
    pub fn contains_key(&mut self, key: impl AsRef<[u8]>) -> bool {
        self.locate(key.as_ref()).is_ok()
    }

    /// Stores `object` under `key` with no expiry, and returns what was there. Storing an empty
    /// collection removes the key.
    ///
    /// It evicts keys to keep the memory limit, and stores the object even if the keyspace is full.
    /// To get an error instead, call [`make_room`](Self::make_room) first.
    ///
    /// ```
    /// use robj::{Db, Set};
    ///
    /// let mut db = Db::new();
    /// db.insert("tags", Set::from_iter(["new"]));
    /// db.insert("greeting", "hello");
    /// assert_eq!(db.insert("greeting", "hi"), Some("hello".into()));
    /// ```
    #[doc(alias = "SET", alias = "GETSET")]
    pub fn insert(&mut self, key: impl AsRef<[u8]>, object: impl Into<Object>) -> Option<Object> {
        self.replace(key.as_ref(), object.into(), None)
    }

    /// Stores `object` under `key` in one write, and returns what was there. A time that is not in
    /// the future removes the key.
    #[inline]
    pub(super) fn replace(
        &mut self,
        key: &[u8],
        object: Object,
        expiry: Option<UnixMillis>,
    ) -> Option<Object> {
        if expiry.is_some_and(|time| time <= self.expiry_now()) {
            return self.remove(key);
        }
        let object = self.conformed(object);
        _ = self.admit();
        let (found, old) = match self.touch(key) {
            Ok(id) => {
                let (id, old) = self.databases.current_mut().take(id);
                (Ok(id), Some(old))
            }
            absent => (absent, None),
        };
        self.put(key, found, object, expiry);
        old
    }

    /// Stores `object` under `key` if `flags` allow, and tells whether it did. It also returns
    /// `false` if the keyspace is [full](Self::make_room).
    ///
    /// ```
    /// use robj::db::SetFlags;
    /// use robj::Db;
    ///
    /// let mut db = Db::new();
    /// assert!(db.set("lock", "ada", SetFlags::NX));
    /// assert!(!db.set("lock", "bo", SetFlags::NX));
    /// ```
    #[doc(alias = "SET", alias = "SETNX")]
    pub fn set(
        &mut self,
        key: impl AsRef<[u8]>,
        object: impl Into<Object>,
        flags: SetFlags,
    ) -> bool {
        let (key, object) = (key.as_ref(), self.conformed(object.into()));
        if self.admit().is_err() {
            return false;
        }
        let found = self.touch(key);
        let allowed = !flags.contains(if found.is_ok() { SetFlags::NX } else { SetFlags::XX });
        if allowed {
            let kept = found.ok().filter(|_| flags.contains(SetFlags::KEEPTTL));
            self.put(key, found, object, kept.and_then(|id| self.databases.current().expiry(id)));
        }
        allowed
    }

    /// Stores `object` under `key`, over whatever is there.
    pub(crate) fn store(&mut self, key: &[u8], object: Object, expiry: Option<UnixMillis>) {
        _ = self.admit();
        let found = self.touch(key);
        self.put(key, found, self.conformed(object), expiry);
    }

    /// Stores a string under `key`, over whatever is there, without building an object first. A time
    /// that is not in the future removes the key.
    #[cfg_attr(not(feature = "command"), allow(dead_code))]
    #[inline]
    pub(crate) fn set_value(&mut self, key: &[u8], value: Value<'_>, expiry: Option<UnixMillis>) {
        if expiry.is_some_and(|time| time <= self.expiry_now()) {
            self.delete(key);
            return;
        }
        let (found, like) = (self.touch(key), Str::from(0).into());
        let object = match value.canonical() {
            Value::Int(int) => Incoming::Owned(Str::from(int).into()),
            Value::Bytes(bytes) => match Str::label_for(bytes) {
                Some(label) => Incoming::Bytes { like: &like, label, bytes },
                None => Incoming::Owned(Str::from(bytes).into()),
            },
        };
        self.write(key, found, object, expiry);
    }

    #[inline]
    fn write(
        &mut self,
        key: &[u8],
        found: Found,
        object: Incoming<'_, Object>,
        expiry: Option<UnixMillis>,
    ) {
        let (keyspace, is_tracked) =
            (self.databases.current_mut(), self.config.maxmemory_policy.tracks_use());
        keyspace.objects.stamp_new_entries(is_tracked);
        let id = keyspace.put(key, found, object, expiry);
        if is_tracked && found.is_err() {
            self.note_creation(id);
        }
        if self.changes.are_followed() {
            // Metadata belongs to the value that has just been replaced.
            self.set_metadata(self.selected(), key, None);
            self.report(key, Change::Written);
        }
    }

    /// Stores `object` over whatever was `found` for `key`.
    #[inline]
    pub(super) fn put(
        &mut self,
        key: &[u8],
        found: Found,
        object: Object,
        expiry: Option<UnixMillis>,
    ) {
        if !object.is_empty_collection() {
            self.write(key, found, Incoming::Owned(object), expiry);
        } else if let Ok(id) = found {
            self.databases.current_mut().remove(id);
            self.report(key, Change::Removed);
        }
    }

    /// Removes `key`, and returns its object, or `None` if it was absent.
    #[doc(alias = "DEL", alias = "GETDEL")]
    pub fn remove(&mut self, key: impl AsRef<[u8]>) -> Option<Object> {
        let id = self.locate(key.as_ref()).ok()?;
        let object = self.pack_up(id).object;
        self.report(key.as_ref(), Change::Removed);
        Some(object)
    }

    /// Removes `key` and frees its object, and tells whether it was present.
    #[inline]
    pub(crate) fn delete(&mut self, key: &[u8]) -> bool {
        let Ok(id) = self.locate(key) else { return false };
        self.databases.current_mut().remove(id);
        self.report(key, Change::Removed);
        true
    }

    /// Removes `key` in O(1) time, and tells whether it was present.
    ///
    /// A large object is not freed at once. Each later access, command or [`sweep`](Self::sweep)
    /// frees a small part of it, and [`heap_bytes`](Self::heap_bytes) counts what is left.
    ///
    /// ```
    /// use robj::{Db, Set};
    ///
    /// let mut db = Db::new();
    /// db.insert("large", Set::from_iter(0..100_000));
    /// assert!(db.unlink("large") && db.is_empty());
    /// while db.heap_bytes() > 10_000 {
    ///     db.sweep(20);
    /// }
    /// ```
    #[doc(alias = "UNLINK")]
    pub fn unlink(&mut self, key: impl AsRef<[u8]>) -> bool {
        let Ok(id) = self.locate(key.as_ref()) else { return false };
        self.unlink_at(id, Change::Removed);
        true
    }

    pub(super) fn unlink_at(&mut self, id: Id, change: Change) {
        if self.changes.are_followed() {
            self.changes.report(self.selected(), self.databases.current().objects.key(id), change);
        }
        if let Some(object) = self.databases.current_mut().remove(id) {
            self.garbage.discard(object);
        }
    }

    /// Iterates over the keys that have not expired and their objects, in no particular order.
    ///
    /// A hash whose fields have all expired is left out. Any other hash may still show fields that
    /// have expired since it was last accessed or swept. [`View::iter`](super::View::iter) hides
    /// those.
    #[doc(alias = "KEYS")]
    pub fn iter(&self) -> impl Iterator<Item = (&[u8], &Object)> {
        self.into_iter()
    }

    /// Visits about `count` more keys. Returns the cursor for the next call, and the visited keys
    /// that match `pattern` and have not expired. Hashes are as in [`iter`](Self::iter).
    ///
    /// Start with [`Cursor::START`], and stop when it is returned. The keyspace may change between
    /// calls. A key that is present during the whole scan is returned at least once.
    ///
    /// ```
    /// use robj::{Cursor, Db, Glob};
    ///
    /// let mut db = Db::new();
    /// db.insert("login:1", "ada");
    /// db.insert("motd", "hello");
    ///
    /// let mut cursor = Cursor::START;
    /// loop {
    ///     let (next, page) = db.scan(cursor, 100, Glob::new("login:*"));
    ///     for key in page.map(|(key, _)| key.to_vec()).collect::<Vec<_>>() {
    ///         db.remove(key);
    ///     }
    ///     cursor = next;
    ///     if cursor == Cursor::START {
    ///         break;
    ///     }
    /// }
    /// assert_eq!(db.len(), 1);
    /// ```
    #[doc(alias = "SCAN")]
    pub fn scan<'a>(
        &'a mut self,
        cursor: Cursor,
        count: usize,
        pattern: Glob<'_>,
    ) -> (Cursor, impl Iterator<Item = (&'a [u8], &'a Object)>) {
        self.databases.current_mut().objects.rehash_step();
        let (objects, now) = (&self.databases.current().objects, self.now());
        let (next, ids) = objects.scan(cursor, count);
        let wanted = move |id| {
            let (entry, object) = objects.entry(id);
            let is_live = !has_expired((entry, object), || now);
            (is_live && pattern.matches(entry.key)).then_some((entry.key, object))
        };
        (next, ids.filter_map(wanted))
    }

    /// Returns a key chosen uniformly at random, or `None` if there is none. It removes the expired
    /// keys that it comes across.
    #[doc(alias = "RANDOMKEY")]
    pub fn random_key(&mut self) -> Option<&[u8]> {
        loop {
            let index = random_index(self.len(), &mut self.rng);
            let keyspace = self.databases.current();
            let id = keyspace.objects.nth(index)?;
            if !has_expired(keyspace.objects.entry(id), || self.now()) {
                return Some(self.databases.current().objects.key(id));
            }
            self.unlink_at(id, Change::Expired);
        }
    }

    /// Returns the bytes that `key` takes, or `None` if it is absent. That is its record, what its
    /// value has allocated, and an estimate of its share of the index.
    #[doc(alias = "MEMORY USAGE")]
    pub fn memory_usage(&mut self, key: impl AsRef<[u8]>) -> Option<usize> {
        const INDEX_SHARE: usize = 8;
        let id = self.locate(key.as_ref()).ok()?;
        Some(INDEX_SHARE + self.databases.current().objects.bytes_of(id))
    }
}
