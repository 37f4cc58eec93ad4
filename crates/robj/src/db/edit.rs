//! Changing an object in place.
//!
//! A small object lies inside its key's record, where it cannot grow. An edit works on a copy, which
//! is written back afterwards. A large object is only moved out and back.

use std::mem;

use super::conform::{Origin, conform};
use super::garbage::Garbage;
use super::keyspace::{Found, Keyspace};
use super::{Db, fields};
use crate::store::Id;
use crate::{Config, Error, Object, Str, Typed};

/// An object that is out of its record. Dropping this puts it back, so a panic loses nothing.
/// The record must have been released, unless the edit leaves its contents and its size alone.
pub(super) struct Edit<'a> {
    keyspace: &'a mut Keyspace,
    garbage: &'a mut Garbage,
    id: Id,
    pub(super) object: Object,
}

impl<'a> Edit<'a> {
    #[inline]
    pub(super) fn open(keyspace: &'a mut Keyspace, garbage: &'a mut Garbage, id: Id) -> Self {
        let objects = &mut keyspace.objects;
        let object = objects.take_owner(id).unwrap_or_else(|| objects.value(id).to_editable());
        Self { keyspace, garbage, id, object }
    }

    pub(super) fn key(&self) -> &[u8] {
        self.keyspace.objects.key(self.id)
    }
}

impl Drop for Edit<'_> {
    #[inline]
    fn drop(&mut self) {
        let (objects, object) =
            (&mut self.keyspace.objects, mem::replace(&mut self.object, Str::from(0).into()));
        if object.is_empty_collection() {
            objects.remove(self.id);
            self.garbage.discard(object);
        } else {
            let expiry = fields::key_expiry(objects.at(self.id).deadline);
            objects.put_back(self.id, fields::deadline(expiry, &object), object);
        }
    }
}

impl Db {
    /// Runs `edit` on the value of `key`, and returns its result, or `None` if the key is absent.
    /// If the edit empties a collection, the key is removed.
    ///
    /// `edit` gets the keyspace's [`Config`], to pass to the value's methods.
    /// [`modify`](Self::modify) takes a closure that cannot fail, and
    /// [`try_update`](Self::try_update) takes one with your own error type.
    ///
    /// It may evict keys, but it is never refused for lack of memory, since the edit may free some.
    ///
    /// ```
    /// use robj::{Db, Str};
    ///
    /// let mut db = Db::new();
    /// db.insert("visits", 41);
    /// assert_eq!(db.update("visits", |visits: &mut Str, _| visits.incr_by(1))?, Some(42));
    /// assert_eq!(db.update("absent", |visits: &mut Str, _| visits.incr_by(1))?, None);
    /// # Ok::<(), robj::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the key holds another type, or `edit` fails. What `edit` changed before it failed stays
    /// changed.
    pub fn update<T: Typed, R>(
        &mut self,
        key: impl AsRef<[u8]>,
        edit: impl FnOnce(&mut T, &Config) -> Result<R, Error>,
    ) -> Result<Option<R>, Error> {
        _ = self.admit();
        match self.touch_as::<T>(key.as_ref())? {
            Ok(id) => self.edit_as(id, edit).map(Some),
            Err(_) => Ok(None),
        }
    }

    /// Runs `edit` on the value of `key`, and returns its result. If the key is absent, the edit
    /// starts from what `initial` returns, and the key is created only if it succeeds.
    ///
    /// ```
    /// use robj::{Db, ZSet};
    ///
    /// let mut db = Db::new();
    /// let score = db.upsert("board", ZSet::new, |board, config| board.incr_by("ada", 5.0, config))?;
    /// assert_eq!(score, 5.0);
    /// # Ok::<(), robj::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`update`](Self::update), or if the keyspace is [full](Self::make_room).
    pub fn upsert<T: Typed, R>(
        &mut self,
        key: impl AsRef<[u8]>,
        initial: impl FnOnce() -> T,
        edit: impl FnOnce(&mut T, &Config) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let key = key.as_ref();
        self.admit()?;
        match self.touch_as::<T>(key)? {
            Ok(id) => self.edit_as(id, edit),
            absent => self.create(key, absent, initial(), edit),
        }
    }

    /// Stores `object` under an `absent` key, if `edit` succeeds on it.
    #[inline]
    pub(super) fn create<T: Typed, R>(
        &mut self,
        key: &[u8],
        absent: Found,
        mut object: T,
        edit: impl FnOnce(&mut T, &Config) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let result = edit(&mut object, &self.config)?;
        self.put(key, absent, self.conformed(object.into()), None);
        Ok(result)
    }

    #[inline]
    pub(super) fn edit_as<T: Typed, R>(
        &mut self,
        id: Id,
        edit: impl FnOnce(&mut T, &Config) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let before = self.changes.are_followed().then(|| self.before_edit(id)).flatten();
        let (id, is_callers) = (self.databases.current_mut().release(id), self.frozen.is_none());
        let (mut open, config) = self.open(id);
        let result = edit(open.object.downcast_mut()?, config);
        if is_callers {
            conform(&mut open.object, Origin::Edited, config);
        }
        drop(open);
        if let Some(before) = before {
            self.after_edit(*before);
        }
        result
    }

    /// `object`, in an encoding that the configuration allows. A command's has one already.
    #[inline]
    pub(super) fn conformed(&self, mut object: Object) -> Object {
        if self.frozen.is_none() {
            conform(&mut object, Origin::Unknown, &self.config);
        }
        object
    }

    #[inline]
    fn open(&mut self, id: Id) -> (Edit<'_>, &Config) {
        (Edit::open(self.databases.current_mut(), &mut self.garbage, id), &self.config)
    }

    /// Moves a little of the rehash in an object's table. Its record keeps its size, and so its id.
    #[cold]
    pub(super) fn rehash_object(&mut self, id: Id) {
        self.open(id).0.object.rehash_step();
    }
}
