//! Saving a hash for a server that cannot hold the times of its fields.

use crate::{Config, Hash, Object, OpaqueKind, UnixMillis};

/// The fields of a hash that have not expired, without their times.
pub(super) struct Untimed {
    pub(super) hash: Hash,
    /// Whether any of those fields had a time.
    pub(super) lost_times: bool,
}

/// Returns `None` if `object` is not a hash.
pub(super) fn without_times(object: &Object, now: UnixMillis, config: &Config) -> Option<Untimed> {
    let hash = match object {
        Object::Hash(hash) => hash,
        Object::Opaque(opaque) if opaque.kind() == OpaqueKind::HashWithFieldExpiry => {
            return without_times(&opaque.decode(config).ok()?, now, config);
        }
        _ => return None,
    };
    let mut untimed = Untimed { hash: Hash::new(), lost_times: false };
    for (field, value, time) in hash.iter_with_expiry() {
        if time.is_none_or(|time| time >= now) {
            untimed.hash.insert(field, value, config);
            untimed.lost_times |= time.is_some();
        }
    }
    Some(untimed)
}
