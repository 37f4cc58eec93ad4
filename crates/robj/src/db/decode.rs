//! Decoding a stream or a hash with field expiry when it is first used.

use super::Db;
use super::keyspace::Found;
use crate::store::{Id, Incoming};
use crate::{Error, Object, Type, Typed};

impl Db {
    /// As [`touch`](Self::touch), and whatever it finds is a `T`.
    #[inline]
    pub(super) fn touch_as<T: Typed>(&mut self, key: &[u8]) -> Result<Found, Error> {
        match self.touch(key) {
            Ok(id) if T::of(self.databases.current().objects.value(id)).is_none() => {
                self.decode(id, T::TYPE)?;
                Ok(self.touch(key))
            }
            found => Ok(found),
        }
    }

    /// Replaces an opaque object of the `expected` type with its decoded form, and refuses any other.
    #[cold]
    fn decode(&mut self, id: Id, expected: Type) -> Result<(), Error> {
        let objects = &mut self.databases.current_mut().objects;
        let (entry, object) = objects.entry(id);
        let opaque = match object {
            Object::Opaque(opaque) if object.type_of() == expected => opaque,
            other => return Err(other.mismatch(expected)),
        };
        let decoded = opaque.decode(&self.config).map_err(|error| Error::Damaged {
            kind: opaque.kind(),
            reason: error.to_string().into(),
        })?;
        objects.replace(id, entry.deadline, Incoming::Owned(decoded));
        Ok(())
    }
}
