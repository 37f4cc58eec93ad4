//! An object of any type.

use std::fmt;

use crate::types::packed::Packed;
use crate::types::{list, set};
use crate::{Error, Hash, List, Opaque, Set, Str, ZSet};

/// Defines an enum whose variants have the names that a server gives them.
macro_rules! named {
    ($(#[$doc:meta])* $Enum:ident { $($Variant:ident = $name:literal, $about:literal;)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum $Enum {
            $(#[doc = concat!("`", $name, "`: ", $about)] $Variant,)+
        }

        impl $Enum {
            /// The server's name for this.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$Variant => $name,)+
                }
            }
        }

        impl fmt::Display for $Enum {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }
    };
}

named! {
    /// What an object is, as `TYPE` names it.
    Type {
        Str = "string", "a [`Str`].";
        List = "list", "a [`List`].";
        Set = "set", "a [`Set`].";
        ZSet = "zset", "a [`ZSet`].";
        Hash = "hash", "a [`Hash`](struct@Hash), or an [`Opaque`] one whose fields expire.";
        Stream = "stream", "an [`Opaque`] stream.";
        Module = "module", "an [`Opaque`] value of a module. `TYPE` gives the module's own name for it.";
    }
}

named! {
    /// How an object is held, as `OBJECT ENCODING` names it.
    Encoding {
        Int = "int", "a string that is an integer.";
        Embstr = "embstr", "a string of up to 44 bytes that has not been edited in place.";
        Raw = "raw", "any other string, or a module's value.";
        Ziplist = "ziplist", "a small hash or sorted set under `redis-6.2`.";
        Listpack = "listpack", "a small hash, set, sorted set or list.";
        Intset = "intset", "a small set of integers.";
        Hashtable = "hashtable", "a large hash or set.";
        Skiplist = "skiplist", "a large sorted set.";
        Quicklist = "quicklist", "a list in a chain of packed nodes.";
        Stream = "stream", "a stream.";
        ListpackEx = "listpackex", "a small Redis hash whose fields expire.";
        Zipmap = "zipmap", "a small hash in a file from before Redis 2.6. No object has it.";
        LinkedList = "linkedlist", "a large list in a file from before Redis 3.2. No object has it.";
    }
}

/// A value of any type: what a key holds, and what a DUMP payload carries.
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
    /// Something that robj keeps and writes back but does not model.
    Opaque(Opaque),
}

const _: () = assert!(size_of::<Object>() <= 24);

macro_rules! each {
    ($object:expr, $inner:ident => $body:expr, $opaque:pat => $otherwise:expr) => {
        match $object {
            Object::Str($inner) => $body,
            Object::List($inner) => $body,
            Object::Set($inner) => $body,
            Object::ZSet($inner) => $body,
            Object::Hash($inner) => $body,
            Object::Opaque($opaque) => $otherwise,
        }
    };
}

impl Object {
    /// What the object is.
    pub fn type_of(&self) -> Type {
        match self {
            Self::Str(_) => Type::Str,
            Self::List(_) => Type::List,
            Self::Set(_) => Type::Set,
            Self::ZSet(_) => Type::ZSet,
            Self::Hash(_) => Type::Hash,
            Self::Opaque(opaque) => opaque.origin().0,
        }
    }

    /// How the object is held.
    pub fn encoding(&self) -> Encoding {
        each!(self, inner => inner.encoding(), opaque => opaque.origin().1)
    }

    /// The bytes allocated, not counting the 24 of the object itself.
    pub fn heap_bytes(&self) -> usize {
        each!(self, inner => inner.heap_bytes(), opaque => opaque.heap_bytes())
    }

    /// The object's ziplist, listpack or intset, if that is its encoding.
    pub fn packed_bytes(&self) -> Option<&[u8]> {
        match self {
            Self::List(List(list::Repr::Bare(list))) => Some(list.as_bytes()),
            Self::Set(Set(set::Repr::Ints(ints))) => Some(ints.as_bytes()),
            Self::Set(Set(set::Repr::Packed(packed))) => Some(packed.as_bytes()),
            Self::ZSet(zset) => zset.as_packed().map(Packed::as_bytes),
            Self::Hash(hash) => hash.as_packed().map(Packed::as_bytes),
            _ => None,
        }
    }

    /// Whether this is a collection with nothing in it, which no key may hold.
    pub(crate) fn is_empty_collection(&self) -> bool {
        self.type_of() != Type::Str && each!(self, inner => inner.is_empty(), _ => false)
    }

    /// The object as a `T`.
    ///
    /// # Errors
    ///
    /// If it is anything else.
    pub fn downcast_ref<T: Typed>(&self) -> Result<&T, Error> {
        T::of(self).ok_or_else(|| self.mismatch(T::TYPE))
    }

    /// The object as a `T`, to change.
    ///
    /// # Errors
    ///
    /// If it is anything else.
    pub fn downcast_mut<T: Typed>(&mut self) -> Result<&mut T, Error> {
        T::of_mut(self).map_err(|other| other.mismatch(T::TYPE))
    }

    fn mismatch(&self, expected: Type) -> Error {
        match self {
            Self::Opaque(opaque) => Error::Opaque { kind: opaque.kind() },
            _ => Error::WrongType { expected, found: self.type_of() },
        }
    }

    /// Moves a little of any rehash in the object's table, and tells whether more remains. Writes do
    /// this themselves; an object that is only read keeps both tables until it is called.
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

/// One of the five types that an [`Object`] can be read and edited as. It is sealed.
pub trait Typed: Default + Into<Object> + Variant {
    /// Which one.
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
            fn of(object: &Object) -> Option<&Self> {
                if let Object::$T(inner) = object { Some(inner) } else { None }
            }

            fn of_mut(object: &mut Object) -> Result<&mut Self, &mut Object> {
                if let Object::$T(inner) = object { Ok(inner) } else { Err(object) }
            }
        }

        impl From<$T> for Object {
            fn from(inner: $T) -> Self {
                Self::$T(inner)
            }
        }
    )+};
}

typed!(Str, List, Set, ZSet, Hash);
