//! Taking the times off the fields of a hash.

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

/// Makes the expired fields of a hash permanent. Any other object stays as it is.
pub(super) fn revive(object: &mut Object, now: UnixMillis, config: &Config) {
    if let Object::Opaque(opaque) = object
        && opaque.field_times().earliest.is_some_and(|time| time < now)
        && let Ok(Object::Hash(mut hash)) = opaque.decode(config)
    {
        revive_fields(&mut hash, now);
        *object = hash.into();
    }
}

pub(crate) fn revive_fields(hash: &mut Hash, now: UnixMillis) {
    let expired = hash.iter_with_expiry().filter(|(.., time)| time.is_some_and(|time| time < now));
    for field in Vec::from_iter(expired.map(|(field, ..)| field.to_vec())) {
        hash.persist(&field);
    }
}
