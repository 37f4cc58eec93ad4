//! How a keyspace keeps track of the hashes whose fields expire.
//!
//! Records with a deadline lie on shelves of their own, which are all that a sweep walks. So a hash
//! with a field that expires is given a deadline even if its key has no expiry: the mark
//! [`ONLY_FIELDS`]. That costs its record 8 bytes, and needs no second table that must follow every
//! rename and removal. A key with no deadline is never asked about its fields.

use crate::store::Deadline;
use crate::{Object, UnixMillis};

/// No key has this expiry, since it would have been removed when it was given it.
const ONLY_FIELDS: Deadline = Deadline::MIN;

/// The deadline for the record of a key with this `expiry` and `object`.
#[inline]
pub(crate) fn deadline(expiry: Option<UnixMillis>, object: &Object) -> Option<Deadline> {
    expiry.map(|time| time.0).or_else(|| next_work(object).map(|_| ONLY_FIELDS))
}

/// The expiry of a key whose record has `deadline`.
#[inline]
pub(super) fn key_expiry(deadline: Option<Deadline>) -> Option<UnixMillis> {
    deadline.filter(|&time| time != ONLY_FIELDS).map(UnixMillis)
}

/// The time after which `object` has fields to expire or to free.
#[inline]
pub(crate) fn next_work(object: &Object) -> Option<UnixMillis> {
    match object {
        Object::Hash(hash) => hash.next_work(),
        Object::Opaque(opaque) => opaque.field_times().earliest,
        _ => None,
    }
}

/// The time after which `object` has no field left, if every field expires.
#[inline]
pub(crate) fn end(object: &Object) -> Option<UnixMillis> {
    match object {
        Object::Hash(hash) => hash.end(),
        Object::Opaque(opaque) => {
            let times = opaque.field_times();
            times.latest.filter(|_| !times.has_untimed)
        }
        _ => None,
    }
}

/// Whether an access at `now` has anything to expire. An opaque hash stays as it was loaded until
/// it is used as a hash, so it can only expire as a whole.
#[inline]
pub(super) fn is_due(deadline: Deadline, object: &Object, now: UnixMillis) -> bool {
    let has_passed = |time: Option<UnixMillis>| time.is_some_and(|time| time < now);
    has_passed(key_expiry(Some(deadline)))
        || match object {
            Object::Hash(hash) => has_passed(hash.next_work()),
            Object::Opaque(_) => has_passed(end(object)),
            _ => false,
        }
}
