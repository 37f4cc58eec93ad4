//! The names of the types and the encodings.

use std::fmt;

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
        Str = "string", "a [`Str`](crate::Str).";
        List = "list", "a [`List`](crate::List).";
        Set = "set", "a [`Set`](crate::Set).";
        ZSet = "zset", "a [`ZSet`](crate::ZSet).";
        Hash = "hash", "a [`Hash`](crate::Hash), or an [`Opaque`](crate::Opaque) one whose fields expire.";
        Stream = "stream", "a [`Stream`](crate::Stream), or an [`Opaque`](crate::Opaque) one that is not yet decoded.";
        Module = "module", "an [`Opaque`](crate::Opaque) value of a module. `TYPE` gives the module's own name for it.";
        Array = "array", "an [`Opaque`](crate::Opaque) sparse array, from Redis 8.8 or later.";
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
        SlicedArray = "sliced-array", "an array.";
        TemplateListpack = "template-listpack", "a small hash in a Redis 8.10 file, whose fields are in a shared template. No object has it.";
        TemplateArray = "template-array", "a large hash in a Redis 8.10 file, whose fields are in a shared template. No object has it.";
    }
}

/// What robj keeps as the bytes in which it was read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OpaqueKind {
    /// A stream, with its consumer groups.
    Stream,
    /// A key whose type a module defines.
    ModuleValue,
    /// A hash whose fields can expire.
    HashWithFieldExpiry,
    /// A library of functions. It belongs to a file, not to a key.
    FunctionLibrary,
    /// A module's own state. It belongs to a file, not to a key.
    ModuleAux,
    /// A sparse array of strings.
    Array,
    /// What modules have attached to a key, beside its value.
    KeyMetadata,
}

impl fmt::Display for OpaqueKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Stream => "a stream",
            Self::ModuleValue => "a module value",
            Self::HashWithFieldExpiry => "a hash with field expiry",
            Self::FunctionLibrary => "a function library",
            Self::ModuleAux => "module aux data",
            Self::Array => "an array",
            Self::KeyMetadata => "key metadata",
        })
    }
}
