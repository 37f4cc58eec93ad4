//! The byte that says how a value is laid out in a payload or a file.

use crate::config::{Flavor, Version};
use crate::{Encoding, OpaqueKind, Type};

macro_rules! layouts {
    ($($Layout:ident = $byte:literal, $flavors:pat, $since:literal, $type:ident, $encoding:ident;)+) => {
        /// How a value's bytes are laid out.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Layout {
            $($Layout,)+
        }

        impl Layout {
            pub(crate) fn of_byte(byte: u8, flavor: Flavor) -> Option<Self> {
                match (byte, flavor) {
                    $(($byte, $flavors) => Some(Self::$Layout),)+
                    _ => None,
                }
            }

            pub(crate) fn byte(self) -> u8 {
                match self {
                    $(Self::$Layout => $byte,)+
                }
            }

            /// Whether a server that writes `version` can read this layout.
            pub(crate) fn exists_in(self, version: Version) -> bool {
                match self {
                    $(Self::$Layout => version.number >= $since && matches!(version.flavor, $flavors),)+
                }
            }

            /// The type and encoding of the object that was saved this way.
            pub(crate) fn origin(self) -> (Type, Encoding) {
                match self {
                    $(Self::$Layout => (Type::$type, Encoding::$encoding),)+
                }
            }
        }
    };
}

// Name = type byte, flavours, first version, type, encoding. Type 6, a module value with no framing,
// came only from release candidates of Redis 4 and cannot even be skipped without its module.
layouts! {
    Str = 0, _, 1, Str, Raw;
    List = 1, _, 1, List, LinkedList;
    Set = 2, _, 1, Set, Hashtable;
    ZSetWithTextScores = 3, _, 1, ZSet, Skiplist;
    Hash = 4, _, 1, Hash, Hashtable;
    ZSet = 5, _, 8, ZSet, Skiplist;
    Module = 7, _, 8, Module, Raw;
    HashZipmap = 9, _, 1, Hash, Zipmap;
    ListZiplist = 10, _, 2, List, Ziplist;
    SetIntset = 11, _, 2, Set, Intset;
    ZSetZiplist = 12, _, 2, ZSet, Ziplist;
    HashZiplist = 13, _, 4, Hash, Ziplist;
    ListOfZiplists = 14, _, 7, List, Quicklist;
    Stream1 = 15, _, 9, Stream, Stream;
    HashListpack = 16, _, 10, Hash, Listpack;
    ZSetListpack = 17, _, 10, ZSet, Listpack;
    ListOfListpacks = 18, _, 10, List, Quicklist;
    Stream2 = 19, _, 10, Stream, Stream;
    SetListpack = 20, _, 11, Set, Listpack;
    Stream3 = 21, _, 11, Stream, Stream;
    DraftExpiringHash = 22, Flavor::Redis, 12, Hash, Hashtable;
    DraftExpiringListpack = 23, Flavor::Redis, 12, Hash, ListpackEx;
    ExpiringHash = 24, Flavor::Redis, 12, Hash, Hashtable;
    ExpiringListpack = 25, Flavor::Redis, 12, Hash, ListpackEx;
    Stream4 = 26, Flavor::Redis, 13, Stream, Stream;
    Stream5 = 27, Flavor::Redis, 14, Stream, Stream;
    Array = 28, Flavor::Redis, 14, Array, SlicedArray;
    ListpackWithTemplate = 29, Flavor::Redis, 15, Hash, TemplateListpack;
    ListpackOfTemplate = 30, Flavor::Redis, 15, Hash, TemplateListpack;
    ValuesWithTemplate = 31, Flavor::Redis, 15, Hash, TemplateArray;
    ValuesOfTemplate = 32, Flavor::Redis, 15, Hash, TemplateArray;
    ValkeyExpiringHash = 22, Flavor::Valkey, 80, Hash, Hashtable;
}

impl Layout {
    /// What a value of this layout is kept as, if robj does not model it.
    pub(crate) fn opaque_kind(self) -> Option<OpaqueKind> {
        match self.origin().0 {
            Type::Stream => Some(OpaqueKind::Stream),
            Type::Module => Some(OpaqueKind::ModuleValue),
            Type::Array => Some(OpaqueKind::Array),
            Type::Hash
                if (Self::DraftExpiringHash.byte()..=Self::ExpiringListpack.byte())
                    .contains(&self.byte()) =>
            {
                Some(OpaqueKind::HashWithFieldExpiry)
            }
            _ => None,
        }
    }
}

/// What precedes each node of a [`Layout::ListOfListpacks`].
pub(crate) mod container {
    pub(crate) const PLAIN: u64 = 1;
    pub(crate) const PACKED: u64 = 2;
}
