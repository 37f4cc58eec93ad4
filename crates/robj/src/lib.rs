#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(all(feature = "command", feature = "rdb"))]
mod aof;
#[cfg(feature = "command")]
pub mod client;
#[cfg(feature = "command")]
pub mod command;
mod config;
#[cfg(feature = "db")]
pub mod db;
pub mod dump;
mod error;
mod glob;
mod interop;
mod kind;
mod number;
#[cfg(feature = "rdb")]
pub mod rdb;
pub mod resp;
mod store;
mod time;
mod types;

#[cfg(feature = "command")]
pub use client::Client;
#[cfg(feature = "command")]
pub use command::Reply;
pub use config::{Config, ConfigError, EvictionPolicy, HasherKind, Profile};
#[cfg(feature = "db")]
pub use db::Db;
pub use dict::Cursor;
pub use error::Error;
pub use glob::Glob;
pub use kind::{Encoding, OpaqueKind, Type};
pub use number::LongDouble;
pub use quicklist::Item;
pub use rand;
pub use sds::{AsValue, Sds, Text, Value};
pub use time::UnixMillis;
pub use types::convert::Number;
pub use types::hash::{self, Hash};
pub use types::list::{self, List};
pub use types::object::{Object, Typed};
pub use types::opaque::{ExpiringField, Opaque};
pub use types::set::{self, Set};
pub use types::stream::Stream;
pub use types::string::Str;
pub use types::zset::{self, ZSet};
pub use types::{bitmap, geo, hyperloglog, lcs, stream};
