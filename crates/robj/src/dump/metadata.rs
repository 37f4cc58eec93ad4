//! What modules attach to a key, from Redis 8.6 on.
//!
//! It precedes the type byte, in a payload as in a file.
//!
//! ```text
//! f3       01        09 f5 c4 28     02 05   00
//! opcode   classes   class "KMT1"    tagged values, as a module's, and their end
//! ```
//!
//! A class is a little-endian word: four characters of six bits, five bits of version and three
//! flags. The lowest flag lets a server without the module pass over the class.

use std::fmt;
use std::sync::Arc;

use super::input::{DynInput, Input, Result};
use super::skip::skip_module_data;
use super::{Cause, Limits};
use crate::Profile;
use crate::config::{Flavor, Version};

pub(crate) const OPCODE: u8 = 243;

const FIRST_VERSION: u16 = 13;
const MAX_CLASSES: u64 = 7;

/// The data that modules have attached to one key. robj keeps it and writes it back, but cannot
/// read it.
#[derive(Clone, PartialEq, Eq)]
pub struct KeyMetadata(Arc<[u8]>);

#[derive(Clone, Copy)]
struct Class(u32);

impl Class {
    fn name(self) -> String {
        module_name(u64::from(self.0) << 32, 4)
    }

    fn may_be_ignored(self) -> bool {
        self.0 & 1 == 1
    }
}

/// The name in the high bits of `id`, at six bits for each of `len` characters.
pub(crate) fn module_name(id: u64, len: usize) -> String {
    const ALPHABET: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
    (0..len).map(|index| char::from(ALPHABET[(id >> (58 - 6 * index)) as usize % 64])).collect()
}

fn walk(input: &mut DynInput<'_>, mut visit: impl FnMut(Class)) -> Result<()> {
    let (offset, count) = (input.offset(), input.length()?);
    if count > MAX_CLASSES {
        return Err(Cause::Invalid("number of classes of key metadata").at(offset));
    }
    for _ in 0..count {
        visit(Class(u32::from_le_bytes(input.array()?)));
        skip_module_data(input)?;
    }
    Ok(())
}

impl KeyMetadata {
    /// Reads what follows the opcode.
    pub(crate) fn read(input: &mut DynInput<'_>) -> Result<Self> {
        Ok(Self(input.record(|input| walk(input, drop))?.into()))
    }

    pub(crate) fn exists_in(version: Version) -> bool {
        version.flavor == Flavor::Redis && version.number >= FIRST_VERSION
    }

    #[cfg_attr(not(any(feature = "rdb", feature = "command")), allow(dead_code))]
    pub(crate) fn is_held_by(profile: Profile) -> bool {
        Self::exists_in(profile.rules().version)
    }

    /// The bytes as they were in the payload or file, after the opcode.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// The four-character names of the classes that a server must have a module for. It passes over
    /// any others that it does not know.
    pub fn modules(&self) -> Vec<String> {
        let limits =
            Limits { max_string_bytes: u64::MAX, max_value_bytes: u64::MAX, ..Limits::new() };
        let mut names = Vec::new();
        let walked = walk(&mut Input::new(self.as_bytes(), self.0.len(), limits), |class| {
            names.extend((!class.may_be_ignored()).then(|| class.name()));
        });
        debug_assert!(walked.is_ok(), "the bytes were validated when they were read");
        names
    }
}

impl fmt::Debug for KeyMetadata {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("KeyMetadata").field("bytes", &self.0.len()).finish()
    }
}
