//! The `field-expiry` target. Whatever is accepted must decode to the fields that it lists, take
//! edits as a map does, and dump again.

use std::collections::BTreeMap;

use robj::dump::WriteError;
use robj::hash::{ExpireFlags, Expired, Expiry};
use robj::{Config, Hash, Object, UnixMillis};

use crate::objects::config;

static CRC: crc::Crc<u64> = crc::Crc::<u64>::new(&crc::CRC_64_REDIS);

type Fields = BTreeMap<Vec<u8>, (Vec<u8>, Option<UnixMillis>)>;

/// The input is a choice of configurations, eight edits of two bytes, and then a payload without its
/// checksum.
pub(crate) fn run(bytes: &[u8]) {
    let Some(([choice, edits @ ..], body)) = bytes.split_first_chunk::<17>() else { return };
    let (ours, theirs) = (config(*choice), config(choice >> 4));
    let payload = [body, &CRC.checksum(body).to_le_bytes()].concat();
    let Ok(Object::Opaque(opaque)) = Object::restore(&payload, &ours) else { return };
    let Some(listed) = opaque.fields() else { return };
    let Ok(Object::Hash(mut hash)) = opaque.decode(&ours) else { panic!("it does not decode") };
    let mut model: Fields = listed
        .iter()
        .map(|each| (each.field.to_vec(), (each.value.to_vec(), each.expires_at.map(not_zero))))
        .collect();
    compare(&hash, &model, &theirs);
    for &edit in edits.as_chunks().0 {
        apply(edit, &mut hash, &mut model, &ours);
        compare(&hash, &model, &theirs);
    }
}

/// A time of 0 may become 1, since Redis's layouts read 0 as none.
fn not_zero(time: UnixMillis) -> UnixMillis {
    time.max(UnixMillis(1))
}

fn contents(hash: &Hash) -> Fields {
    hash.check_invariants();
    let rows = hash.iter_with_expiry();
    rows.map(|(field, value, time)| (field.to_vec(), (value.to_vec(), time.map(not_zero))))
        .collect()
}

fn apply([op, amount]: [u8; 2], hash: &mut Hash, model: &mut Fields, config: &Config) {
    let field = model.keys().nth(usize::from(op / 8)).cloned().unwrap_or_else(|| vec![op]);
    let (now, time) = (UnixMillis(0), UnixMillis(2 + 40 * i64::from(amount)));
    let value = vec![op; amount.into()];
    match op % 8 {
        0 | 1 => {
            let outcome = hash.expire_at(&field, time, ExpireFlags::empty(), now, config).unwrap();
            let old = model.get_mut(&field).map(|(_, old)| old.replace(time));
            assert_eq!(outcome, old.map_or(Expired::Absent, |_| Expired::Scheduled));
        }
        2 => {
            let old = model.get_mut(&field).and_then(|(_, old)| old.take());
            assert_eq!(hash.persist(&field), old.is_some());
        }
        3 => assert_eq!(hash.remove(&field), model.remove(&field).is_some()),
        4 => {
            let is_new = hash.insert(&field, &value, config);
            assert_eq!(is_new, model.insert(field, (value, None)).is_none());
        }
        5 => {
            hash.insert_all_with_expiry([(&field, &value)], Expiry::At(time), now, config).unwrap();
            model.insert(field, (value, Some(time)));
        }
        _ => {
            let len = model.len();
            model.retain(|_, (_, end)| end.is_none_or(|end| end >= time));
            assert_eq!(hash.remove_expired(time), len - model.len());
        }
    }
}

fn compare(hash: &Hash, model: &Fields, target: &Config) {
    assert_eq!((hash.len(), &contents(hash)), (model.len(), model));
    let payload = match Object::from(hash.clone()).dump(target) {
        Err(WriteError::Unsupported(_)) => return assert!(hash.next_expiry().is_some()),
        _ if hash.is_empty() => return,
        payload => payload.unwrap(),
    };
    let copy = match Object::restore(&payload, target).unwrap() {
        Object::Opaque(opaque) => opaque.decode(target).unwrap(),
        object => object,
    };
    assert_eq!(contents(copy.downcast_ref().unwrap()), *model);
}
