//! Tables of byte strings, and the memory behind them. Nothing here knows of Redis.
//!
//! ```text
//! index: a dict of ids        records: pages, each of one size of record
//! | . | 7:1 | . | 2:0 |       page 2   | key payload | key payload | key payload |
//! | 7:0 | . | 2:1 | . |       page 7   | deadline key payload | deadline key payload |
//! ```
//!
//! A [`Table`] keeps a key once, beside its deadline and its payload, in a record that is rounded up
//! to a few bytes. The allocator sees only whole pages.
//!
//! | module | job |
//! | --- | --- |
//! | `class` | which sizes of record there are, and how large their pages are |
//! | `records` | the pages, kept dense, and marks on their records |
//! | `release` | giving pages back without a pause |
//! | `index` | finding a key's record, even if keys were crafted to collide |
//! | `table` | the layout of a record, and the operations |
//! | `stamp` | a few more bytes in the records that need them |
//! | `scan` | cursors that stay valid while a table changes |
//! | `raw` | values that live inside a record and can still be borrowed; all of the unsafe code |

#![cfg_attr(
    not(feature = "rdb"),
    allow(dead_code, unused_imports, reason = "parts serve only the keyspace or its files")
)]

mod class;
mod index;
pub(crate) mod length;
#[allow(unsafe_code, reason = "a value is borrowed in place from the bytes of a page")]
mod raw;
mod records;
mod release;
mod scan;
mod stamp;
mod table;
mod unindexed;

#[cfg(feature = "db")]
pub(crate) use self::index::Vacant;
pub(crate) use self::raw::{Contents, Handle, Label, MAX_EMBEDDED_BYTES};
#[cfg(feature = "db")]
pub(crate) use self::raw::{
    Embeddable, HandleTable, Incoming, RawHandle, Tagged, UnindexedHandles, discard, tagged,
};
pub(crate) use self::records::Id;
#[cfg(feature = "db")]
pub(crate) use self::records::{Frontier, Position};
#[cfg(feature = "db")]
pub(crate) use self::release::Keystone;
#[cfg(feature = "db")]
pub(crate) use self::stamp::Stamp;
pub(crate) use self::table::{Entries, Entry, Table};
#[cfg(feature = "db")]
pub(crate) use self::table::{MIN_UNCACHED_LEN, Reach};
pub(crate) use self::unindexed::{Repeated, Unindexed};

/// When an entry stops counting. The store only keeps it, in whatever unit the caller uses.
pub(crate) type Deadline = i64;

#[cfg(test)]
mod tests;
