//! Values that live inside a record and can still be borrowed. All of the crate's unsafe code is here.
//!
//! A caller must be able to borrow a whole value of 24 bytes for each key. Storing those 24 bytes and
//! a pointer to the contents would cost more than many keys do. So a value is a tag byte and a
//! [`Handle`], a handle uses only as many of its bytes as it needs, and a record stores just those.
//! The rest of a borrowed value overlaps whatever comes next in the page, and is never looked at.
//! Contents that are longer than a handle run on past its end:
//!
//! ```text
//!          |<------------- a borrowed value, 24 bytes ------------>|
//! short    | tag | form | "hello" | the next record ...            |
//! integer  | tag | form | i64 | the next record ...                |
//! boxed    | tag | form | address | the next record ...            |
//! embedded | tag | form | length u16 | up to 4 KiB of contents ................. |
//! ```
//!
//! # Invariants
//!
//! 1. A handle is plain initialised bytes. Its form says which of them matter, and any others may
//!    have any value.
//! 2. A `Block` handle alone owns a `Box<[u8]>`, and a `Boxed` one a `Box<T>`. Each is kept as an
//!    address whose provenance has been exposed.
//! 3. An `Embedded` handle exists only inside a page, followed by its contents. It is reachable only
//!    through a shared reference that [`HandleTable`] makes after exposing the provenance of those
//!    contents, so it is never moved, changed or dropped. Its clone is a `Block`.
//! 4. Every payload in a [`HandleTable`] starts with the tag and the used bytes of a value, which the
//!    table owns. Its pages are padded, so 24 bytes can be read from there.

mod handle;
#[cfg(feature = "db")]
mod handle_table;
mod system;

#[cfg(feature = "db")]
pub(crate) use self::handle::RawHandle;
pub(crate) use self::handle::{Contents, Handle, Label, MAX_EMBEDDED_BYTES};
#[cfg(feature = "db")]
pub(crate) use self::handle_table::{
    Embeddable, HandleTable, Incoming, Tagged, UnindexedHandles, tagged,
};
pub(crate) use self::system::discard;
