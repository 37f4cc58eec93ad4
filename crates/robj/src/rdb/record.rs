//! What a file holds.

use std::fmt;

use sds::Sds;

use super::{KeyMetadata, library, opcode};
use crate::dump::input::{DynInput, Input};
use crate::dump::metadata::module_name;
use crate::dump::{Obstacle, Unsupported};
use crate::{Config, Encoding, Object, OpaqueKind, Profile, Type, UnixMillis};

/// One thing that a file holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Record {
    /// A key and its value. The value may be an empty collection, which old servers could write and
    /// all of them drop on loading.
    Value(KeyInfo, Object),
    /// A key whose value the caller chose to skip.
    Skipped(KeyInfo, Stored),
    /// A name and a value that describe the file, such as `redis-ver`.
    Aux(Sds, Sds),
    /// A function library or a module's own state.
    Extra(Extra),
}

/// A key, and all that a file says of it besides its value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct KeyInfo {
    /// The number of its database.
    pub db: u32,
    /// The key.
    pub key: Sds,
    /// When it expires, which may have passed.
    pub expires_at: Option<UnixMillis>,
    /// Seconds since its last use, from a server that evicts by recency.
    pub idle_seconds: Option<u64>,
    /// Its logarithmic use counter, from a server that evicts by frequency.
    pub frequency: Option<u8>,
    /// What modules have attached to it.
    pub metadata: Option<KeyMetadata>,
    /// Whether Valkey was still importing its slot from another node. That node owns the key, and
    /// Valkey drops this copy when it loads the file. Writers ignore this field.
    pub is_importing: bool,
}

impl KeyInfo {
    /// A key with no expiry and no hints.
    pub fn new(db: u32, key: impl AsRef<[u8]>) -> Self {
        Self {
            db,
            key: key.as_ref().into(),
            expires_at: None,
            idle_seconds: None,
            frequency: None,
            metadata: None,
            is_importing: false,
        }
    }
}

/// How a skipped value is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stored {
    /// Its type.
    pub type_of: Type,
    /// Its encoding in the file. Servers since Redis 3.2 save every list as a quicklist.
    pub encoding: Encoding,
    /// The bytes that it takes in the file, without its key.
    pub file_bytes: u64,
}

/// A function library or a module's own state, which belong to no key.
#[derive(Clone, PartialEq, Eq)]
pub struct Extra(
    /// The opcode, then a library's source or the module's data as it was framed.
    pub(super) Box<[u8]>,
);

impl Extra {
    pub(super) fn new(opcode: u8, bytes: &[u8]) -> Self {
        Self([&[opcode], bytes].concat().into())
    }

    /// A function library with this source, which starts with a line such as `#!lua name=library`.
    pub fn function_library(source: impl AsRef<[u8]>) -> Self {
        Self::new(opcode::FUNCTION, source.as_ref())
    }

    /// [`OpaqueKind::FunctionLibrary`] or [`OpaqueKind::ModuleAux`].
    pub fn kind(&self) -> OpaqueKind {
        if self.0[0] == opcode::FUNCTION {
            OpaqueKind::FunctionLibrary
        } else {
            OpaqueKind::ModuleAux
        }
    }

    /// A library's source code, or a module's data as the file frames it.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0[1..]
    }

    /// The name of the library, or the nine-character name of the module's type. It is `None` for a
    /// library whose first line has no name.
    pub fn name(&self) -> Option<String> {
        match self.kind() {
            OpaqueKind::FunctionLibrary => {
                library::name(self.as_bytes()).map(|name| String::from_utf8_lossy(name).into())
            }
            _ => DynInput::length(&mut self.head()).ok().map(|id| module_name(id, 9)),
        }
    }

    pub(super) fn left_out(&self, profile: Profile, obstacle: Obstacle) -> Unsupported {
        let name = self.name().map(Into::into);
        Unsupported { name, obstacle, ..Unsupported::new(self.kind(), profile) }
    }

    /// Reads the lengths that start a module's state.
    fn head(&self) -> Input<&[u8]> {
        Input::new(self.as_bytes(), 32, Config::default().limits)
    }

    /// Whether a module asked for this to be loaded after the keys rather than before.
    pub(super) fn follows_keys(&self) -> bool {
        const AFTER_KEYS: u64 = 2;
        // The module's ID comes first, then the tag of an integer, then that integer.
        let input: &mut DynInput<'_> = &mut self.head();
        let when = input.length().and_then(|_| input.length()).and_then(|_| input.length());
        self.kind() == OpaqueKind::ModuleAux && when.is_ok_and(|when| when == AFTER_KEYS)
    }
}

impl fmt::Debug for Extra {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Extra")
            .field("kind", &self.kind())
            .field("bytes", &self.as_bytes().len())
            .finish()
    }
}
