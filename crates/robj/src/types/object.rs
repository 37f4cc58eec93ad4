//! An object of any type.

#[cfg(feature = "db")]
use crate::store::{Embeddable, Keystone, Label, Table};
use crate::{Encoding, Error, Hash, List, Opaque, Set, Str, Stream, Type, ZSet};

/// A value of any type: what a key holds, and what a DUMP payload carries.
///
/// Make one with `From`, from any of the types, from text or from an integer. Get the type back
/// with [`downcast_ref`](Self::downcast_ref), `TryFrom` or a `match`.
///
/// ```
/// use robj::{Config, Hash, Object};
///
/// let config = Config::default();
/// let object = Object::from(Hash::from_iter([("f", "v")]));
/// let copy = Object::restore(&object.dump(&config)?, &config)?;
/// assert_eq!(copy.downcast_ref::<Hash>()?.get("f").unwrap(), "v");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Object {
    /// A string.
    Str(Str),
    /// A list.
    List(List),
    /// A set.
    Set(Set),
    /// A sorted set.
    ZSet(ZSet),
    /// A hash.
    Hash(Hash),
    /// A value that is kept as the bytes that were read: a module's value, or one not yet decoded.
    Opaque(Opaque),
    /// A stream.
    Stream(Stream),
}

const _: () = assert!(size_of::<Object>() == 24);

macro_rules! each {
    ($object:expr, $inner:ident => $body:expr, $opaque:pat => $otherwise:expr) => {
        match $object {
            Object::Str($inner) => $body,
            Object::List($inner) => $body,
            Object::Set($inner) => $body,
            Object::ZSet($inner) => $body,
            Object::Hash($inner) => $body,
            Object::Stream($inner) => $body,
            Object::Opaque($opaque) => $otherwise,
        }
    };
}

impl Object {
    /// Returns the object's type.
    #[doc(alias = "TYPE")]
    pub fn type_of(&self) -> Type {
        match self {
            Self::Str(_) => Type::Str,
            Self::List(_) => Type::List,
            Self::Set(_) => Type::Set,
            Self::ZSet(_) => Type::ZSet,
            Self::Hash(_) => Type::Hash,
            Self::Stream(_) => Type::Stream,
            Self::Opaque(opaque) => opaque.layout().origin().0,
        }
    }

    /// Returns the object's encoding, which is how it is held in memory.
    #[doc(alias = "OBJECT ENCODING")]
    pub fn encoding(&self) -> Encoding {
        each!(self, inner => inner.encoding(), opaque => opaque.layout().origin().1)
    }

    /// The bytes allocated, not counting the 24 of the object itself. It takes O(1) time.
    pub fn heap_bytes(&self) -> usize {
        each!(self, inner => inner.heap_bytes(), opaque => opaque.heap_bytes())
    }

    /// Returns the bytes of the object's ziplist, listpack or intset, or `None` for any other
    /// encoding.
    ///
    /// ```
    /// use robj::{Object, Set};
    ///
    /// let set = Object::from(Set::from_iter([5]));
    /// // An intset: the width of a member, the number of members, and the member.
    /// assert_eq!(set.packed_bytes().unwrap(), [2, 0, 0, 0, 1, 0, 0, 0, 5, 0]);
    /// ```
    pub fn packed_bytes(&self) -> Option<&[u8]> {
        match self {
            Self::List(list) => list.as_bare().map(|bare| bare.as_bytes()),
            Self::Set(set) => set.packed_bytes(),
            Self::ZSet(zset) => zset.as_packed().map(|packed| packed.as_bytes()),
            Self::Hash(hash) => hash.as_packed().map(|packed| packed.as_bytes()),
            _ => None,
        }
    }

    /// Whether this is a collection with nothing in it, which no key may hold. An empty stream is not
    /// one, since it has its last ID and its groups.
    #[inline]
    pub(crate) fn is_empty_collection(&self) -> bool {
        !matches!(self, Self::Str(_) | Self::Stream(_))
            && each!(self, inner => inner.is_empty(), _ => false)
    }

    /// Borrows the object as a `T`.
    ///
    /// ```
    /// use robj::{Hash, Object, Str};
    ///
    /// let object = Object::from("hello");
    /// assert_eq!(object.downcast_ref::<Str>()?.len(), 5);
    /// assert!(object.downcast_ref::<Hash>().is_err());
    /// # Ok::<(), robj::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the object has another type, or is [`Opaque`].
    #[inline]
    pub fn downcast_ref<T: Typed>(&self) -> Result<&T, Error> {
        T::of(self).ok_or_else(|| self.mismatch(T::TYPE))
    }

    /// Borrows the object mutably as a `T`.
    ///
    /// # Errors
    ///
    /// If the object has another type, or is [`Opaque`].
    #[inline]
    pub fn downcast_mut<T: Typed>(&mut self) -> Result<&mut T, Error> {
        T::of_mut(self).map_err(|other| other.mismatch(T::TYPE))
    }

    #[cold]
    pub(crate) fn mismatch(&self, expected: Type) -> Error {
        match self {
            Self::Opaque(opaque) => Error::Opaque { kind: opaque.kind() },
            _ => Error::WrongType { expected, found: self.type_of() },
        }
    }

    /// Does one step of the rehash that is under way in the object's table, if any, and tells
    /// whether more steps remain.
    ///
    /// Every write does this too. Call it on an object that is only read from now on, which would
    /// otherwise keep both its old and its new table. A `Db` does that for you.
    pub fn rehash_step(&mut self) -> bool {
        match self {
            Self::Set(set) => set.rehash_step(),
            Self::ZSet(zset) => zset.rehash_step(),
            Self::Hash(hash) => hash.rehash_step(),
            _ => false,
        }
    }

    /// Checks the representation, for tests.
    ///
    /// # Panics
    ///
    /// If it is broken, which is a bug in this crate.
    pub fn check_invariants(&self) {
        each!(self, inner => inner.check_invariants(), _ => ());
    }
}

/// What a keyspace needs in order to keep objects in its records.
#[cfg(feature = "db")]
impl Object {
    /// The table of a large hash, set or sorted set.
    #[inline]
    pub(crate) fn table(&self) -> Option<&Table> {
        match self {
            Self::Set(set) => set.table(),
            Self::ZSet(zset) => zset.table(),
            Self::Hash(hash) => hash.table(),
            _ => None,
        }
    }

    /// A copy that is ready to be edited, of an object that lies wholly inside its record.
    #[inline]
    pub(crate) fn to_editable(&self) -> Self {
        match self {
            Self::Str(string) => string.to_editable().into(),
            Self::List(list) => list.to_editable().into(),
            Self::Set(set) => set.to_editable().into(),
            Self::ZSet(zset) => zset.to_editable().into(),
            Self::Hash(hash) => hash.to_editable().into(),
            Self::Stream(_) | Self::Opaque(_) => self.clone(),
        }
    }

    /// Frees a part of an object that is being thrown away, and can only be dropped afterwards.
    /// Returns the size of that part, or 0 if dropping the rest is quick.
    pub(crate) fn release_some(&mut self) -> usize {
        each!(self, inner => inner.release_some(), opaque => opaque.release_some())
    }

    /// What should outlive this object, so that dropping it causes no pause.
    pub(crate) fn take_keystone(&mut self) -> Keystone {
        let table = match self {
            Self::Set(set) => set.table_mut(),
            Self::ZSet(zset) => zset.table_mut(),
            Self::Hash(hash) => hash.table_mut(),
            _ => None,
        };
        table.map(Table::take_keystone).unwrap_or_default()
    }
}

#[cfg(feature = "db")]
crate::store::tagged!(Object: Str, List, Set, ZSet, Hash, Opaque, Stream);

#[cfg(feature = "db")]
impl Embeddable for Object {
    #[inline]
    fn as_labelled(&self) -> Option<(Label, &[u8])> {
        match self {
            Self::Str(string) => string.as_labelled(),
            Self::List(list) => list.as_labelled(),
            Self::Set(set) => set.as_labelled(),
            Self::ZSet(zset) => zset.as_labelled(),
            Self::Hash(hash) => hash.as_labelled(),
            Self::Stream(_) | Self::Opaque(_) => None,
        }
    }

    #[inline]
    fn allocated(&self) -> usize {
        self.heap_bytes()
    }
}

/// One of the six types that an [`Object`] can be read and edited as. Other crates cannot implement
/// it.
pub trait Typed: Default + Into<Object> + Variant {
    /// The type, as a value.
    const TYPE: Type;
}

#[allow(unreachable_pub, reason = "it seals `Typed`")]
pub trait Variant {
    #[doc(hidden)]
    fn of(object: &Object) -> Option<&Self>;
    #[doc(hidden)]
    fn of_mut(object: &mut Object) -> Result<&mut Self, &mut Object>;
}

macro_rules! typed {
    ($($T:ident),+) => {$(
        impl Typed for $T {
            const TYPE: Type = Type::$T;
        }

        impl Variant for $T {
            #[inline]
            fn of(object: &Object) -> Option<&Self> {
                if let Object::$T(inner) = object { Some(inner) } else { None }
            }

            #[inline]
            fn of_mut(object: &mut Object) -> Result<&mut Self, &mut Object> {
                if let Object::$T(inner) = object { Ok(inner) } else { Err(object) }
            }
        }

        impl From<$T> for Object {
            #[inline]
            fn from(inner: $T) -> Self {
                Self::$T(inner)
            }
        }
    )+};
}

typed!(Str, List, Set, ZSet, Hash, Stream);
