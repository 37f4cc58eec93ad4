//! Shorter ways to do common things: times to live, and edits that fail in the caller's terms.

use std::time::Duration;

use super::Db;
use crate::{Config, Error, Object, Typed};

impl Db {
    /// Stores `object` under `key`, makes it expire after `ttl`, and returns what was there. The
    /// memory limit applies as for [`insert`](Self::insert).
    ///
    /// ```
    /// use std::time::Duration;
    ///
    /// let mut db = robj::Db::new();
    /// db.insert_with_ttl("login:7", "ada", Duration::from_secs(60));
    /// assert!(db.ttl("login:7").is_some_and(|left| left <= Duration::from_secs(60)));
    /// ```
    #[doc(alias = "SETEX", alias = "PSETEX")]
    pub fn insert_with_ttl(
        &mut self,
        key: impl AsRef<[u8]>,
        object: impl Into<Object>,
        ttl: Duration,
    ) -> Option<Object> {
        self.replace(key.as_ref(), object.into(), Some(self.now() + ttl))
    }

    /// Makes `key` expire after `ttl`, rounded up to a millisecond, and tells whether it was
    /// present. A `ttl` of zero removes it now.
    #[doc(alias = "EXPIRE", alias = "PEXPIRE")]
    pub fn expire_in(&mut self, key: impl AsRef<[u8]>, ttl: Duration) -> bool {
        self.expire_at(key, self.now() + ttl)
    }

    /// Returns how long `key` has left, or `None` if it is absent or has no expiry.
    #[doc(alias = "PTTL", alias = "TTL")]
    pub fn ttl(&mut self, key: impl AsRef<[u8]>) -> Option<Duration> {
        Some(self.expiry(key)?.saturating_duration_since(self.now()))
    }

    /// Like [`update`](Self::update), but `edit` cannot fail.
    ///
    /// ```
    /// use robj::{Db, Set};
    ///
    /// let mut db = Db::new();
    /// db.insert("tags", Set::from_iter(["new"]));
    /// assert_eq!(db.modify("tags", |tags: &mut Set, _| tags.remove("new"))?, Some(true));
    /// assert!(!db.contains_key("tags"));
    /// # Ok::<(), robj::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the key holds another type.
    pub fn modify<T: Typed, R>(
        &mut self,
        key: impl AsRef<[u8]>,
        edit: impl FnOnce(&mut T, &Config) -> R,
    ) -> Result<Option<R>, Error> {
        self.update(key, |object, config| Ok(edit(object, config)))
    }

    /// Like [`upsert`](Self::upsert), but `edit` cannot fail, and an absent key starts empty.
    ///
    /// ```
    /// use robj::{Db, Set};
    ///
    /// let mut db = Db::new();
    /// assert!(db.modify_or_default("tags", |tags: &mut Set, config| tags.insert("new", config))?);
    /// # Ok::<(), robj::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the key holds another type, or the keyspace is [full](Self::make_room).
    pub fn modify_or_default<T: Typed, R>(
        &mut self,
        key: impl AsRef<[u8]>,
        edit: impl FnOnce(&mut T, &Config) -> R,
    ) -> Result<R, Error> {
        self.upsert(key, T::default, |object, config| Ok(edit(object, config)))
    }

    /// Like [`update`](Self::update), but `edit` has your own error type.
    ///
    /// ```
    /// use std::error::Error;
    ///
    /// use robj::{Db, Str};
    ///
    /// fn sell(db: &mut Db) -> Result<Option<i64>, Box<dyn Error>> {
    ///     db.try_update("stock", |stock: &mut Str, _| match stock.value().to_int() {
    ///         Some(0) => Err("sold out".into()),
    ///         _ => Ok(stock.incr_by(-1)?),
    ///     })
    /// }
    ///
    /// let mut db = Db::new();
    /// db.insert("stock", 1);
    /// assert_eq!(sell(&mut db).unwrap(), Some(0));
    /// assert_eq!(sell(&mut db).unwrap_err().to_string(), "sold out");
    /// ```
    ///
    /// # Errors
    ///
    /// As for `update`.
    pub fn try_update<T: Typed, R, E: From<Error>>(
        &mut self,
        key: impl AsRef<[u8]>,
        edit: impl FnOnce(&mut T, &Config) -> Result<R, E>,
    ) -> Result<Option<R>, E> {
        let mut failure = Failure(None);
        let result = self.update(key, |object, config| failure.set_aside(edit(object, config)));
        failure.bring_back(result)
    }

    /// Like [`upsert`](Self::upsert), but `edit` has your own error type.
    /// [`try_update`](Self::try_update) has an example.
    ///
    /// # Errors
    ///
    /// As for `upsert`.
    pub fn try_upsert<T: Typed, R, E: From<Error>>(
        &mut self,
        key: impl AsRef<[u8]>,
        initial: impl FnOnce() -> T,
        edit: impl FnOnce(&mut T, &Config) -> Result<R, E>,
    ) -> Result<R, E> {
        let mut failure = Failure(None);
        let result =
            self.upsert(key, initial, |object, config| failure.set_aside(edit(object, config)));
        failure.bring_back(result)
    }
}

/// A caller's error, kept while the keyspace handles a failed edit in its own terms.
struct Failure<E>(Option<E>);

impl<E: From<Error>> Failure<E> {
    fn set_aside<R>(&mut self, result: Result<R, E>) -> Result<R, Error> {
        // The keyspace only passes an edit's error on, so any will do.
        const STAND_IN: Error = Error::Overflow;
        result.map_err(|error| {
            self.0 = Some(error);
            STAND_IN
        })
    }

    fn bring_back<R>(self, result: Result<R, Error>) -> Result<R, E> {
        result.map_err(|error| self.0.unwrap_or_else(|| error.into()))
    }
}
