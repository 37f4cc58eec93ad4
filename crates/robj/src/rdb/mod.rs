//! RDB files: a streaming [`Reader`] and [`Writer`], and loading and saving a [`Db`](crate::Db).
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
mod export;
mod header;
mod load;
mod reader;
mod record;
mod save;
mod snapshot;
mod untimed;
mod writer;

pub use self::reader::Reader;
pub use self::record::{Extra, KeyInfo, Record, Stored};
pub use self::save::{SaveOptions, Saved};
pub use self::snapshot::Snapshot;
pub use self::writer::Writer;
pub use crate::config::Flavor;

mod opcode {
    /// Valkey only: a cluster slot import in progress.
    pub(super) const SLOT_IMPORT: u8 = 243;
    pub(super) const SLOT_INFO: u8 = 244;
    pub(super) const FUNCTION: u8 = 245;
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
}
