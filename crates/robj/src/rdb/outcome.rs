//! What a load or a save has to tell.

use std::collections::BTreeSet;
use std::fmt;

use super::{Extra, KeyMetadata};
use crate::dump::Unsupported;
use crate::{Object, OpaqueKind};

/// What a load read, and what it left out as a server would.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loaded {
    /// The number of keys that the keyspace now has, in all databases.
    pub keys: u64,
    /// The number of keys that were left out because they, or all their fields, had expired.
    pub expired_keys: u64,
    /// The number of keys that were left out because they were [importing](super::KeyInfo).
    pub importing_keys: u64,
    /// The number of commands of a log that were run.
    pub commands: u64,
    /// Whether this was only the base file of a log. Later writes are in the log's other files.
    pub is_base_of_log: bool,
    /// The end of a log that was left out.
    pub cut: Option<Cut>,
}

/// The end of a log that a crash left unfinished. Everything before it has been loaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cut {
    /// The log ends inside a command.
    #[non_exhaustive]
    Command {
        /// Where that command starts, in the last file.
        offset: u64,
    },
    /// The log ends inside a transaction. None of its commands was run.
    #[non_exhaustive]
    Transaction {
        /// Where its `MULTI` starts, in the last file.
        offset: u64,
    },
}

impl fmt::Display for Cut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (what, offset) = match self {
            Self::Command { offset } => ("command", offset),
            Self::Transaction { offset } => ("MULTI transaction", offset),
        };
        write!(f, "the log ends inside the {what} at offset {offset}, which was left out")
    }
}

/// What a save wrote.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Saved {
    /// The number of keys written.
    pub keys: usize,
    /// What the [options](super::SaveOptions) allowed to be left out.
    pub dropped: Vec<Unsupported>,
    /// The hashes that were written without the times of their fields.
    pub untimed: Vec<Unsupported>,
    /// What a server must have to load what was written.
    pub needs: Needs,
}

/// What a server must have to load some data, besides the right version.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Needs {
    /// The names that modules have given to their types, such as `vectorset` or `ReJSON-RL`, and to
    /// their classes of key metadata.
    pub modules: BTreeSet<String>,
    /// The least value of its `databases` setting.
    pub databases: u32,
}

impl Needs {
    #[inline]
    pub(super) fn add_key(&mut self, db: u32, object: &Object, metadata: Option<&KeyMetadata>) {
        self.databases = self.databases.max(db.saturating_add(1));
        if let Object::Opaque(opaque) = object {
            self.modules.extend(opaque.module_name());
        }
        if let Some(metadata) = metadata {
            self.modules.extend(metadata.modules());
        }
    }

    pub(super) fn add_extra(&mut self, extra: &Extra) {
        self.modules.extend(extra.name().filter(|_| extra.kind() == OpaqueKind::ModuleAux));
    }
}
