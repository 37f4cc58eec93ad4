//! Decoding a stream or a hash with field expiry when it is first used.

use super::Db;
use super::keyspace::Found;
use super::keyspace::Keyspace;
use crate::store::{Id, Incoming};
use crate::{Config, Error, Object, Type, Typed};

impl Db {
    /// As [`inspect`](Self::inspect), for a command that reports how the object is held. A hash with field
    /// expiry is decoded first, since that is when its encoding is picked.
    #[cfg(feature = "command")]
    pub(crate) fn get_as_held(&mut self, key: &[u8]) -> Option<&Object> {
        let mut id = self.locate(key).ok()?;
        let keyspace = self.databases.current_mut();
        if matches!(keyspace.objects.value(id), Object::Opaque(_))
            && keyspace.decode(id, Type::Hash, &self.config).is_ok()
        {
            id = self.locate(key).ok()?;
        }
        Some(self.databases.current().objects.value(id))
    }

    /// As [`touch`](Self::touch), and whatever it finds is a `T`.
    #[inline]
    pub(super) fn touch_as<T: Typed>(&mut self, key: &[u8]) -> Result<Found, Error> {
        match self.touch(key) {
            Ok(id) if T::of(self.databases.current().objects.value(id)).is_none() => {
                self.databases.current_mut().decode(id, T::TYPE, &self.config)?;
                Ok(self.locate(key))
            }
            found => Ok(found),
        }
    }
}

impl Keyspace {
    /// Replaces an opaque object of the `expected` type with its decoded form, and refuses any other.
    /// Returns its new id.
    #[cold]
    pub(super) fn decode(&mut self, id: Id, expected: Type, config: &Config) -> Result<Id, Error> {
        let decoded = decoded(self.objects.value(id), expected, config)?;
        let id = self.release(id);
        Ok(self.objects.replace(id, self.objects.at(id).deadline, Incoming::Owned(decoded)))
    }
}

/// The decoded form of an opaque object of the `expected` type. It refuses any other.
pub(super) fn decoded(object: &Object, expected: Type, config: &Config) -> Result<Object, Error> {
    match object {
        Object::Opaque(opaque) if object.type_of() == expected => {
            opaque.decode(config).map_err(|error| Error::Damaged {
                kind: opaque.kind(),
                reason: error.to_string().into(),
            })
        }
        other => Err(other.mismatch(expected)),
    }
}
