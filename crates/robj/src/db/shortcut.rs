//! Answering a command that edits, without opening the value.
//!
//! An [edit](super::edit) copies a small value out of its record and back. A command can save that if
//! it turns out to change nothing, or if it only overwrites bytes of a string.

use std::marker::PhantomData;

use super::Db;
use crate::store::Id;
use crate::types::label;
use crate::{Config, Error, Str, Typed};

/// A value of the right type, still in its record.
pub(crate) struct Stored<'a, T> {
    db: &'a mut Db,
    id: &'a mut Id,
    of_type: PhantomData<T>,
}

impl<T: Typed> Stored<'_, T> {
    #[inline]
    pub(crate) fn value(&self) -> Result<&T, Error> {
        self.db.databases.current().objects.value(*self.id).downcast_ref()
    }

    pub(crate) fn config(&self) -> &Config {
        &self.db.config
    }
}

impl Stored<'_, Str> {
    /// The bytes of a `raw` string, to overwrite where they lie. It is `None` if they are outside the
    /// record, or if a listener or a watch would have to know of the change.
    #[inline]
    pub(crate) fn bytes_mut(&mut self) -> Option<&mut [u8]> {
        if self.db.changes.are_followed() {
            return None;
        }
        let keyspace = self.db.databases.current_mut();
        *self.id = keyspace.release(*self.id);
        keyspace.objects.bytes_mut(*self.id, label::RAW)
    }
}

impl Db {
    /// As [`update`](Self::update), unless `shortcut` has the result.
    #[inline]
    pub(crate) fn update_unless<T: Typed, R>(
        &mut self,
        key: &[u8],
        shortcut: impl FnOnce(Stored<'_, T>) -> Result<Option<R>, Error>,
        edit: impl FnOnce(&mut T, &Config) -> Result<R, Error>,
    ) -> Result<Option<R>, Error> {
        let Ok(id) = self.touch_as::<T>(key)? else { return Ok(None) };
        self.edit_unless(id, shortcut, edit).map(Some)
    }

    /// As [`upsert`](Self::upsert), unless the key is present and `shortcut` has the result.
    #[inline]
    pub(crate) fn upsert_unless<T: Typed, R>(
        &mut self,
        key: &[u8],
        shortcut: impl FnOnce(Stored<'_, T>) -> Result<Option<R>, Error>,
        initial: impl FnOnce() -> T,
        edit: impl FnOnce(&mut T, &Config) -> Result<R, Error>,
    ) -> Result<R, Error> {
        match self.touch_as::<T>(key)? {
            Ok(id) => self.edit_unless(id, shortcut, edit),
            absent => self.create(key, absent, initial(), edit),
        }
    }

    #[inline]
    fn edit_unless<T: Typed, R>(
        &mut self,
        mut id: Id,
        shortcut: impl FnOnce(Stored<'_, T>) -> Result<Option<R>, Error>,
        edit: impl FnOnce(&mut T, &Config) -> Result<R, Error>,
    ) -> Result<R, Error> {
        match shortcut(Stored { db: self, id: &mut id, of_type: PhantomData })? {
            Some(result) => Ok(result),
            None => self.edit_as(id, edit),
        }
    }
}
