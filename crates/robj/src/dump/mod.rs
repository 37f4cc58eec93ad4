//! DUMP payloads, and the errors and limits that they share with RDB files.
//!
//! ```text
//! | type | value | RDB version u16 | CRC-64 of all before |
//!
//!   00     02 68 69   0c00           8 bytes                  the string "hi" from Redis 8.2
//! ```

mod array;
mod checksum;
pub(crate) mod decode;
pub(crate) mod encode;
mod error;
mod expiring;
#[cfg(feature = "rdb")]
pub(crate) mod flat;
mod hash;
pub(crate) mod input;
pub(crate) mod metadata;
mod opaque;
pub(crate) mod output;
pub(crate) mod skip;
mod stream;
pub(crate) mod template;
mod zipmap;

#[cfg(feature = "rdb")]
pub(crate) use self::error::Obstacle;
pub use self::error::{Cause, ReadError, Unsupported, WriteError};
pub use self::metadata::KeyMetadata;
pub use intset::Error as IntSetError;
pub use listpack::Error as ListpackError;
pub use ziplist::Error as ZiplistError;

use self::checksum::Checksum;
use self::input::{DynInput, Input};
use self::output::{DynOutput, Output};
pub use crate::config::Limits;
use crate::config::{Flavor, Version};
use crate::types::layout::Layout;
use crate::{Config, Object};

impl Object {
    /// The payload that `DUMP` would give under `config`, and that its profile's `RESTORE` takes.
    ///
    /// With [`Config::rdb_compression`] off, a packed object's payload is the server's byte for
    /// byte. Servers refuse the payload of an empty collection, as [`restore`](Self::restore) does.
    ///
    /// # Errors
    ///
    /// If the object is an [`Opaque`](crate::Opaque) one that the profile cannot hold.
    #[doc(alias = "DUMP")]
    pub fn dump(&self, config: &Config) -> Result<Vec<u8>, WriteError> {
        self.dump_with(None, config)
    }

    /// As [`dump`](Self::dump), for a key that may have metadata.
    pub(crate) fn dump_with(
        &self,
        metadata: Option<&KeyMetadata>,
        config: &Config,
    ) -> Result<Vec<u8>, WriteError> {
        let layout = encode::layout_for(self, config.profile)?;
        let mut output = Output::new(Vec::new(), config);
        let out: &mut DynOutput<'_> = &mut output;
        if let Some(metadata) = metadata {
            out.bytes(&[metadata::OPCODE])?;
            out.bytes(metadata.as_bytes())?;
        }
        out.bytes(&[layout.byte()])?;
        encode::encode(out, self, layout)?;
        out.bytes(&config.rules().version.number.to_le_bytes())?;
        out.finish()?;
        Ok(output.sink)
    }

    /// Reads a payload from any known version of Redis or Valkey, validates all of it, and picks the
    /// encoding afresh under `config`.
    ///
    /// An object has no place for [`KeyMetadata`], so this treats it as a server without the module
    /// does. The `RESTORE` command of a `Db` keeps it.
    ///
    /// # Errors
    ///
    /// If the payload is damaged, from an unknown version, or over [`Config::limits`], or has
    /// metadata that may not be ignored.
    #[doc(alias = "RESTORE")]
    pub fn restore(payload: &[u8], config: &Config) -> Result<Self, ReadError> {
        let (object, metadata) = Self::restore_with(payload, config, decode::decode)?;
        match metadata.and_then(|metadata| metadata.modules().pop()) {
            Some(name) => Err(Cause::NeedsModule { name }.at(0)),
            None => Ok(object),
        }
    }

    /// As [`restore`](Self::restore), but a hash with field expiry comes as a `Hash`.
    #[cfg(feature = "command")]
    pub(crate) fn restore_for_use(
        payload: &[u8],
        config: &Config,
    ) -> Result<(Self, Option<KeyMetadata>), ReadError> {
        Self::restore_with(payload, config, |input, layout, config| match layout.opaque_kind() {
            Some(crate::OpaqueKind::HashWithFieldExpiry) => {
                expiring::read_hash(input, layout, config)
            }
            _ => decode::decode(input, layout, config),
        })
    }

    fn restore_with(
        payload: &[u8],
        config: &Config,
        read: fn(&mut DynInput<'_>, Layout, &Config) -> Result<Self, ReadError>,
    ) -> Result<(Self, Option<KeyMetadata>), ReadError> {
        let (body, version) = open(payload, config)?;
        let input: &mut DynInput<'_> = &mut Input::new(body, body.len(), config.limits);
        let (mut byte, mut metadata) = (input.byte()?, None);
        if byte == metadata::OPCODE && KeyMetadata::exists_in(version) {
            metadata = Some(KeyMetadata::read(input)?);
            byte = input.byte()?;
        }
        // Migration tools stamp an old version on a payload, so that any server takes it. A type
        // that is newer than the stamp then means what it does to the server that reads it.
        let flavor = match version.flavor {
            Flavor::Shared => config.rules().version.flavor,
            flavor => flavor,
        };
        let start = input.offset();
        let layout = Layout::of_byte(byte, flavor)
            .ok_or_else(|| Cause::UnknownType { byte }.at(start - 1))?;
        let object = read(input, layout, config)?;
        match input.offset() {
            end if end < body.len() as u64 => Err(Cause::TrailingBytes.at(end)),
            _ if object.is_empty_collection() => Err(Cause::Empty.at(start)),
            _ => Ok((object, metadata)),
        }
    }
}

/// Checks the footer, and returns what precedes it.
pub(crate) fn open<'a>(
    payload: &'a [u8],
    config: &Config,
) -> Result<(&'a [u8], Version), ReadError> {
    let truncated = || Cause::Truncated.at(payload.len() as u64);
    let (checked, stored) = payload.split_last_chunk().ok_or_else(truncated)?;
    let (body, number) = checked.split_last_chunk().ok_or_else(truncated)?;
    let (stored, version) =
        (u64::from_le_bytes(*stored), Version::new(u16::from_le_bytes(*number)));
    // The servers that have metadata also leave the checksum of a payload in a log as zero.
    let may_be_unchecked =
        [version, config.rules().version].into_iter().any(KeyMetadata::exists_in);
    let computed = Checksum::of(checked);
    if stored != computed && !(stored == 0 && may_be_unchecked) {
        return Err(Cause::Checksum { stored, computed }.at(checked.len() as u64));
    }
    if !version.is_known() {
        return Err(Cause::UnsupportedVersion { version: version.number }.at(body.len() as u64));
    }
    Ok((body, version))
}
