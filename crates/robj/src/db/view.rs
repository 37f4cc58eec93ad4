//! Reading through a shared reference.

use std::borrow::Cow;
use std::{fmt, mem};

use super::Db;
use super::decode::decoded;
use super::fields;
use super::keyspace::{Keyspace, has_expired};
use crate::store::{Entries, Id};
use crate::{AsValue, Error, Hash, Object, Type, Typed, UnixMillis, Value};

/// Read-only access to one database at one time. Get one from [`Db::view`] or [`Db::view_of`]. They
/// need only `&Db`, so many threads can read at once.
///
/// Keys and fields that have expired by that time are absent, but a view cannot free them. Values
/// are borrowed, except where a method says that it makes a copy.
///
/// ```
/// use std::sync::RwLock;
/// use robj::{Db, Str};
///
/// let shared = RwLock::new(Db::new());
/// shared.write().unwrap().insert("greeting", Str::from("hello"));
///
/// let db = shared.read().unwrap();
/// assert_eq!(db.view().get_as::<Str>("greeting")?.unwrap().value(), "hello");
/// assert!(!db.view_of(1)?.contains_key("greeting"));
/// # Ok::<(), robj::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct View<'a> {
    db: &'a Db,
    number: u32,
    /// A database that has never been selected has none.
    keyspace: Option<&'a Keyspace>,
    now: UnixMillis,
}

impl Db {
    /// Returns a view of the selected database at the current time.
    pub fn view(&self) -> View<'_> {
        let keyspace = Some(self.databases.current());
        View { db: self, number: self.selected(), keyspace, now: self.now() }
    }

    /// Returns a view of database `number` at the current time.
    ///
    /// # Errors
    ///
    /// If there is no such database.
    pub fn view_of(&self, number: u32) -> Result<View<'_>, Error> {
        self.check_number(number)?;
        Ok(View { number, keyspace: self.databases.get(number), ..self.view() })
    }
}

impl<'a> View<'a> {
    fn locate(&self, key: &[u8]) -> Option<(&'a Keyspace, Id)> {
        let keyspace = self.keyspace?;
        let id = keyspace.objects.find(key).ok()?;
        (!has_expired(keyspace.objects.entry(id), || self.now)).then_some((keyspace, id))
    }

    /// The object of `key` as it is held. This counts as a use.
    fn held(&self, key: &[u8]) -> Option<&'a Object> {
        let (keyspace, id) = self.locate(key)?;
        if self.db.config.maxmemory_policy.tracks_use() {
            self.db.usage.note_shared(self.number, keyspace.objects.hash(key));
        }
        Some(keyspace.objects.value(id))
    }

    /// The object of `key` as a `T`, decoded if it must be, but with any expired fields.
    fn held_as<T: Typed + Clone>(&self, key: &[u8]) -> Result<Option<Cow<'a, T>>, Error> {
        let Some(object) = self.held(key) else { return Ok(None) };
        Ok(Some(match T::of(object) {
            Some(value) => Cow::Borrowed(value),
            None => {
                Cow::Owned(mem::take(decoded(object, T::TYPE, &self.db.config)?.downcast_mut()?))
            }
        }))
    }

    /// `object`, or a copy without the fields that have expired. A damaged value stays opaque.
    fn current(&self, object: &'a Object) -> Cow<'a, Object> {
        let earliest = match object {
            Object::Hash(hash) => hash.next_expiry(),
            _ => fields::next_work(object),
        };
        if earliest.is_none_or(|time| time >= self.now) {
            return Cow::Borrowed(object);
        }
        let copy = match object {
            Object::Hash(_) => Ok(object.clone()),
            _ => decoded(object, Type::Hash, &self.db.config),
        };
        let Ok(Object::Hash(mut hash)) = copy else { return Cow::Borrowed(object) };
        hash.remove_expired(self.now);
        Cow::Owned(hash.into())
    }

    /// Whether `key` is present.
    #[doc(alias = "EXISTS")]
    pub fn contains_key(&self, key: impl AsRef<[u8]>) -> bool {
        self.locate(key.as_ref()).is_some()
    }

    /// The time at which `key` expires, or `None` if it is absent or has no expiry.
    #[doc(alias = "PEXPIRETIME")]
    pub fn expiry(&self, key: impl AsRef<[u8]>) -> Option<UnixMillis> {
        self.locate(key.as_ref()).and_then(|(keyspace, id)| keyspace.expiry(id))
    }

    /// Returns the object of `key`, or `None` if it is absent.
    ///
    /// A hash that still holds expired fields is copied without them; [`hash`](Self::hash) avoids
    /// the copy. As with [`Db::get`], a loaded value that has not been decoded is
    /// [`Object::Opaque`].
    #[doc(alias = "GET")]
    pub fn get(&self, key: impl AsRef<[u8]>) -> Option<Cow<'a, Object>> {
        self.held(key.as_ref()).map(|object| self.current(object))
    }

    /// Returns the value of `key` as a `T`, or `None` if it is absent.
    ///
    /// A hash is copied in the same case as by [`get`](Self::get). A stream or a hash with field
    /// expiry that came from a file is decoded into a copy at each call, until [`Db::get_as`] or a
    /// command has decoded it in place.
    ///
    /// # Errors
    ///
    /// If the key holds anything else, or a loaded value cannot be decoded.
    pub fn get_as<T: Typed + Clone>(
        &self,
        key: impl AsRef<[u8]>,
    ) -> Result<Option<Cow<'a, T>>, Error> {
        let mut object = match self.get(key) {
            None => return Ok(None),
            Some(Cow::Borrowed(object)) => match T::of(object) {
                Some(value) => return Ok(Some(Cow::Borrowed(value))),
                None => decoded(object, T::TYPE, &self.db.config)?,
            },
            Some(Cow::Owned(object)) => object,
        };
        Ok(Some(Cow::Owned(mem::take(object.downcast_mut()?))))
    }

    /// Returns the hash of `key`, or `None` if it is absent. The result skips expired fields as you
    /// read it, so no copy is needed to hide them.
    ///
    /// ```
    /// use robj::{Db, Hash};
    ///
    /// let mut db = Db::new();
    /// db.insert("user:1", Hash::from_iter([("name", "ada")]));
    /// assert_eq!(db.view().hash("user:1")?.unwrap().get("name").unwrap(), "ada");
    /// # Ok::<(), robj::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`get_as`](Self::get_as).
    pub fn hash(&self, key: impl AsRef<[u8]>) -> Result<Option<HashView<'a>>, Error> {
        Ok(self.held_as(key.as_ref())?.map(|hash| HashView { hash, now: self.now }))
    }

    /// Iterates over the keys, in no particular order.
    #[doc(alias = "KEYS")]
    pub fn keys(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        self.held_entries().map(|(key, _)| key)
    }

    /// Iterates over the keys and their objects, in no particular order. An object is copied in the
    /// same case as by [`get`](Self::get).
    pub fn iter(&self) -> impl Iterator<Item = (&'a [u8], Cow<'a, Object>)> + use<'a> {
        let view = *self;
        self.held_entries().map(move |(key, object)| (key, view.current(object)))
    }

    fn held_entries(&self) -> impl Iterator<Item = (&'a [u8], &'a Object)> + use<'a> {
        let now = self.now;
        self.keyspace.into_iter().flat_map(move |keyspace| Iter::new(keyspace, now))
    }
}

impl fmt::Debug for View<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut debug = f.debug_struct("View");
        debug.field("db", &self.number).field("now", &self.now).finish_non_exhaustive()
    }
}

/// The fields of a hash that have not expired. Get one from [`View::hash`]. It has at least one
/// field.
#[derive(Clone)]
pub struct HashView<'a> {
    hash: Cow<'a, Hash>,
    now: UnixMillis,
}

impl HashView<'_> {
    /// The value of `field`.
    #[doc(alias = "HGET")]
    pub fn get(&self, field: impl AsValue) -> Option<Value<'_>> {
        self.get_with_expiry(field).map(|(value, _)| value)
    }

    /// The value of `field`, and the time at which it expires, if it does.
    pub fn get_with_expiry(&self, field: impl AsValue) -> Option<(Value<'_>, Option<UnixMillis>)> {
        self.hash.get_with_expiry(field).filter(|&(_, time)| self.is_live(time))
    }

    /// The fields and their values.
    #[doc(alias = "HGETALL")]
    pub fn iter(&self) -> impl Iterator<Item = (Value<'_>, Value<'_>)> {
        let live = self.hash.iter_with_expiry().filter(|&(.., time)| self.is_live(time));
        live.map(|(field, value, _)| (field, value))
    }

    fn is_live(&self, expiry: Option<UnixMillis>) -> bool {
        expiry.is_none_or(|time| time >= self.now)
    }
}

impl fmt::Debug for HashView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

/// The keys of the selected database and their objects, as [`Db::iter`] gives them.
#[derive(Clone)]
pub struct Iter<'a> {
    keyspace: &'a Keyspace,
    entries: Entries<'a>,
    now: UnixMillis,
}

impl<'a> Iter<'a> {
    fn new(keyspace: &'a Keyspace, now: UnixMillis) -> Self {
        Self { keyspace, entries: keyspace.objects.iter(), now }
    }
}

impl<'a> Iterator for Iter<'a> {
    type Item = (&'a [u8], &'a Object);

    fn next(&mut self) -> Option<Self::Item> {
        let objects = &self.keyspace.objects;
        let mut entries = self.entries.by_ref().map(|(id, _)| objects.entry(id));
        let (entry, object) = entries.find(|&entry| !has_expired(entry, || self.now))?;
        Some((entry.key, object))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.entries.len()))
    }
}

impl std::iter::FusedIterator for Iter<'_> {}

impl fmt::Debug for Iter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Iter").finish_non_exhaustive()
    }
}

impl<'a> IntoIterator for &'a Db {
    type Item = (&'a [u8], &'a Object);
    type IntoIter = Iter<'a>;

    fn into_iter(self) -> Iter<'a> {
        Iter::new(self.databases.current(), self.now())
    }
}
