//! RDB files, and loading and saving a [`Db`](crate::Db).
//!
//! A [`Reader`] yields a file's records one at a time. A [`Writer`] writes them, a [`Converter`]
//! writes them under [`SaveOptions`] as a file or as commands, and a [`Checker`] validates them.
//!
//! ```text
//! | "REDIS0012" or "VALKEY080" | records | ff | CRC-64 |
//! ```
//!
//! A record starts with one byte. It is either an opcode, or the type of a value, which is then
//! followed by its key and the value as in a [DUMP payload](crate::dump). Expiry and eviction hints
//! are opcodes that apply to the next key.
//!
//! ```
//! use robj::rdb::{KeyInfo, Reader, Record, Writer};
//! use robj::{Config, Profile, Str};
//!
//! let mut writer = Writer::new(Vec::new(), &Config::new(Profile::Redis62))?;
//! writer.write_value(&KeyInfo::new(0, "greeting"), &Str::from("hello").into())?;
//! let file = writer.finish()?;
//!
//! for record in Reader::new(&file[..], &Config::default())? {
//!     if let Record::Value(info, object) = record? {
//!         assert_eq!((info.key, object), ("greeting".into(), Str::from("hello").into()));
//!     }
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod atomic;
mod check;
mod commands;
mod converter;
mod header;
pub(crate) mod library;
mod load;
mod options;
mod outcome;
#[doc(hidden)]
pub mod pull;
mod reader;
mod record;
mod save;
mod slot;
mod snapshot;
mod split;
pub(crate) mod untimed;
mod writer;

pub use self::atomic::AtomicFile;
pub use self::check::{Checked, Checker};
pub use self::converter::Converter;
pub use self::options::{LoadOptions, SaveOptions};
pub use self::outcome::{Cut, Loaded, Needs, Saved};
pub use self::reader::Reader;
pub use self::record::{Extra, KeyInfo, Record, Stored};
pub use self::snapshot::Snapshot;
pub use self::writer::Writer;
pub use crate::config::Flavor;
pub use crate::dump::KeyMetadata;

pub(crate) mod opcode {
    /// Redis Enterprise only: hints about a key's memory, of one length each.
    pub(super) const ENTERPRISE_HINTS: [u8; 2] = [107, 121];
    /// Redis only: the fields that many hashes share.
    pub(super) const TEMPLATE: u8 = 242;
    /// Redis only.
    pub(super) const KEY_METADATA: u8 = crate::dump::metadata::OPCODE;
    /// Valkey only: a cluster slot import in progress.
    pub(super) const SLOT_IMPORT: u8 = 243;
    pub(super) const SLOT_INFO: u8 = 244;
    pub(crate) const FUNCTION: u8 = 245;
    /// A function library from the release candidates of Redis 7.0.
    pub(super) const DRAFT_FUNCTION: u8 = 246;
    pub(super) const MODULE_AUX: u8 = 247;
    pub(super) const IDLE: u8 = 248;
    pub(super) const FREQUENCY: u8 = 249;
    pub(super) const AUX: u8 = 250;
    pub(super) const SIZE_HINT: u8 = 251;
    pub(super) const EXPIRY_MILLIS: u8 = 252;
    pub(super) const EXPIRY_SECONDS: u8 = 253;
    pub(super) const SELECT: u8 = 254;
    pub(super) const END: u8 = 255;

    /// These make no record, and do not belong to the next key.
    pub(super) const OF_NO_KEY: [u8; 4] = [SELECT, SIZE_HINT, SLOT_INFO, TEMPLATE];
}
