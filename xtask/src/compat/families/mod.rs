//! The families of commands that bring their own keys, placeholders and rules of comparison.

mod bitmaps;
mod cache;
mod field_expiry;
mod general;
mod geo;
mod hyperloglog;
mod streams;

use std::path::Path;

use anyhow::Result;
use oracle::Binary;
use robj::{Db, Encoding, Object, Profile, Reply, Type};
use testkit::Draw;

pub(super) use self::general::BEFORE_SORT;
use super::generate::{Generator, KeyGroup};
use super::{Command, Line};

pub(super) static FAMILIES: &[&dyn Family] = &[
    &bitmaps::Bitmaps,
    &cache::Cache,
    &field_expiry::FieldExpiry,
    &general::General,
    &geo::Geo,
    &hyperloglog::HyperLogLog,
    &streams::Streams,
];

/// Each method is asked about every command, and answers for those of its own family.
pub(super) trait Family: Sync {
    /// Its commands, written as in [`super::templates`].
    fn templates(&self) -> &'static [(usize, &'static str)];

    /// Its keys. Their names start with `key:`.
    fn key_groups(&self) -> &'static [KeyGroup] {
        &[]
    }

    /// The settings with which an episode starts.
    fn settings(&self, _: &mut Draw) -> Vec<(&'static str, &'static str)> {
        Vec::new()
    }

    /// The arguments for a placeholder, if it is this family's.
    fn fill(&self, _name: &str, _: &mut Generator, _: &mut Db) -> Option<Command> {
        None
    }

    /// Whether the line uses a command or an option that this server lacks.
    fn server_lacks(&self, _: Profile, _: &Line<'_>) -> bool {
        false
    }

    /// Whether robj lacks the command, but keeps the state that it leaves in its key. A server that
    /// has it runs it alone, and both sides go on from its payload. No other check sends it.
    fn is_left_to_server(&self, _: &Line<'_>) -> bool {
        false
    }

    /// Whether the right result depends on timing, is unspecified, or is too large to ask for.
    fn has_no_single_answer(&self, _: &mut Db, _: &Line<'_>) -> bool {
        false
    }

    /// Whether two replies that differ are both right. The command has already run.
    fn agree(&self, _: &mut Db, _: &Line<'_>, _ours: &Reply, _theirs: &Reply) -> bool {
        false
    }

    /// Whether two objects with one encoding and different payloads are both right. The server's is
    /// decoded. Both sides then go on from our payload.
    fn are_alike(&self, _ours: &Object, _theirs: &Object) -> bool {
        false
    }

    /// The encodings that only this family's commands produce.
    fn encodings(&self, _: Profile) -> Vec<(Type, Encoding)> {
        Vec::new()
    }

    /// The results of any checks against one server besides the random commands.
    fn checks(&self, _: &Binary, _all: &[Binary]) -> Vec<Result<String>> {
        Vec::new()
    }

    /// The result of any check on a folder of RDB files.
    fn corpus(&self, _: &Path, _: &[Binary]) -> Option<Result<String>> {
        None
    }
}
