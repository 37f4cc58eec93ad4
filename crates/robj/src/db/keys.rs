//! Reading and writing keys.

use dict::Cursor;

use super::Db;
use crate::types::member::Member;
use crate::types::random_index;
use crate::{Config, Error, Glob, Object, Typed, UnixMillis};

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
    /// What every access does first: removes `key` if it has expired, moves a little of each rehash
    /// on the way to its object, and returns its position.
    #[inline]
    pub(super) fn touch(&mut self, key: &[u8]) -> Option<usize> {
        let expired = self.databases.current().expiry(key).is_some_and(|time| time < self.now());
        let keyspace = self.databases.current_mut();
        if expired {
            keyspace.remove(key);
            return None;
        }
        keyspace.expiries.rehash_step();
        keyspace.objects.rehash_step();
        let position = keyspace.objects.position_of(key)?;
        keyspace.objects.at_mut(position).1.rehash_step();
        Some(position)
    }

    /// The object of `key`.
    pub fn get(&mut self, key: impl AsRef<[u8]>) -> Option<&Object> {
        let position = self.touch(key.as_ref())?;
        Some(self.databases.current().objects.at(position).1)
    }

    /// The object of `key`, as a `T`.
    ///
    /// # Errors
    ///
    /// If the key holds anything else.
    pub fn get_as<T: Typed>(&mut self, key: impl AsRef<[u8]>) -> Result<Option<&T>, Error> {
        self.get(key).map(Object::downcast_ref).transpose()
    }

    /// The objects of several keys, borrowed together.
    pub fn get_many<'a>(&'a mut self, keys: &[impl AsRef<[u8]>]) -> Vec<Option<&'a Object>> {
        keys.iter().for_each(|key| _ = self.touch(key.as_ref()));
        keys.iter()
            .map(|key| self.databases.current().objects.get(key.as_ref()).map(|(_, object)| object))
            .collect()
    }

    /// Whether `key` is present.
    pub fn contains_key(&mut self, key: impl AsRef<[u8]>) -> bool {
        self.touch(key.as_ref()).is_some()
    }

    /// Stores `object` under `key` with no expiry, and returns what was there. Storing an empty
    /// collection removes the key.
    pub fn insert(&mut self, key: impl AsRef<[u8]>, object: impl Into<Object>) -> Option<Object> {
        let position = self.touch(key.as_ref());
        self.store(key.as_ref(), position, object.into(), None)
    }

    /// As [`insert`](Self::insert), as far as `flags` allow. Tells whether it stored the object.
    pub fn set(
        &mut self,
        key: impl AsRef<[u8]>,
        object: impl Into<Object>,
        flags: SetFlags,
    ) -> bool {
        let (key, position) = (key.as_ref(), self.touch(key.as_ref()));
        let allowed = !flags.contains(if position.is_some() { SetFlags::NX } else { SetFlags::XX });
        if allowed {
            let expiry =
                flags.contains(SetFlags::KEEPTTL).then(|| self.databases.current().expiry(key));
            self.store(key, position, object.into(), expiry.flatten());
        }
        allowed
    }

    /// Stores `object`. `position` is where `key` is, if that is known.
    pub(crate) fn store(
        &mut self,
        key: &[u8],
        position: Option<usize>,
        object: Object,
        expiry: Option<UnixMillis>,
    ) -> Option<Object> {
        let keyspace = self.databases.current_mut();
        if object.is_empty_collection() {
            return keyspace.remove(key);
        }
        keyspace.set_expiry(key, expiry);
        match position {
            Some(position) => Some(std::mem::replace(keyspace.objects.at_mut(position).1, object)),
            None => keyspace.objects.insert(Member::new(key), object),
        }
    }

    /// Runs `edit` on the object of `key`, if there is one, and removes the key if that empties it.
    ///
    /// # Errors
    ///
    /// If the key holds another type, or `edit` fails.
    pub fn update<T: Typed, R>(
        &mut self,
        key: impl AsRef<[u8]>,
        edit: impl FnOnce(&mut T, &Config) -> Result<R, Error>,
    ) -> Result<Option<R>, Error> {
        self.touch(key.as_ref())
            .map(|position| self.edit_at(key.as_ref(), position, edit))
            .transpose()
    }

    /// As [`update`](Self::update), except that an absent key starts as what `initial` returns. It
    /// is created only if `edit` succeeds.
    ///
    /// # Errors
    ///
    /// If the key holds another type, or `edit` fails.
    pub fn upsert<T: Typed, R>(
        &mut self,
        key: impl AsRef<[u8]>,
        initial: impl FnOnce() -> T,
        edit: impl FnOnce(&mut T, &Config) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let key = key.as_ref();
        if let Some(position) = self.touch(key) {
            return self.edit_at(key, position, edit);
        }
        let mut object = initial();
        let result = edit(&mut object, &self.config)?;
        self.store(key, None, object.into(), None);
        Ok(result)
    }

    fn edit_at<T: Typed, R>(
        &mut self,
        key: &[u8],
        position: usize,
        edit: impl FnOnce(&mut T, &Config) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let keyspace = self.databases.current_mut();
        let object = keyspace.objects.at_mut(position).1;
        let result = edit(object.downcast_mut()?, &self.config);
        if object.is_empty_collection() {
            keyspace.remove(key);
        }
        result
    }

    /// Removes `key`, and returns its object.
    pub fn remove(&mut self, key: impl AsRef<[u8]>) -> Option<Object> {
        self.touch(key.as_ref())?;
        self.databases.current_mut().remove(key.as_ref())
    }

    /// Moves the object and expiry of `from` to `to`, over whatever is there, and tells whether
    /// `from` was present.
    pub fn rename(&mut self, from: impl AsRef<[u8]>, to: impl AsRef<[u8]>) -> bool {
        let (from, to) = (from.as_ref(), to.as_ref());
        if from == to {
            // Removing and storing it again would move it past a scan.
            return self.contains_key(from);
        }
        let expiry = self.expiry(from);
        self.remove(from).map(|object| self.store(to, None, object, expiry)).is_some()
    }

    /// The keys that have not expired, and their objects, in no order.
    pub fn iter(&self) -> impl Iterator<Item = (&[u8], &Object)> {
        self.databases.current().live(self.now()).map(|(key, object, _)| (key, object))
    }

    /// Looks at the next `count` keys, and returns the next cursor and those that match `pattern`
    /// and have not expired. Every element that is present from [`Cursor::START`] until that
    /// comes back is returned, some perhaps twice.
    pub fn scan<'a>(
        &'a mut self,
        cursor: Cursor,
        count: usize,
        pattern: Glob<'_>,
    ) -> (Cursor, impl Iterator<Item = (&'a [u8], &'a Object)>) {
        self.databases.current_mut().objects.rehash_step();
        let (keyspace, now) = (self.databases.current(), self.now());
        let (next, page) = keyspace.objects.scan(cursor, count);
        let wanted = move |key: &[u8]| {
            pattern.matches(key) && keyspace.expiry(key).is_none_or(|time| time >= now)
        };
        (next, page.map(|(key, object)| (&key[..], object)).filter(move |(key, _)| wanted(key)))
    }

    /// A key chosen uniformly. Expired keys that it comes across are removed.
    pub fn random_key(&mut self) -> Option<&[u8]> {
        loop {
            let position = random_index(self.len(), &mut self.rng);
            let key = self.databases.current().objects.get_at(position)?.0.clone();
            if let Some(position) = self.touch(&key) {
                return Some(self.databases.current().objects.at(position).0);
            }
        }
    }

    /// The bytes that `key` takes: its entry, its object, its expiry, and its share of the tables'
    /// buckets at load factor 1.
    pub fn memory_usage(&mut self, key: impl AsRef<[u8]>) -> Option<usize> {
        const BUCKET_SHARE: usize = 8;
        let position = self.touch(key.as_ref())?;
        let keyspace = self.databases.current();
        let (key, object) = keyspace.objects.at(position);
        let entry =
            |value_size: usize| BUCKET_SHARE + size_of::<Member>() + key.heap_bytes() + value_size;
        let expiry = keyspace.expiry(key).map_or(0, |time| entry(size_of_val(&time)));
        Some(entry(size_of::<Object>() + object.heap_bytes()) + expiry)
    }
}
