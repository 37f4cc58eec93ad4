//! Objects that serde reads from JSON. Whatever is accepted must be sound, and come back the same.

use robj::Object;

pub(crate) fn run(bytes: &[u8]) {
    let Ok(object) = serde_json::from_slice::<Object>(bytes) else { return };
    object.check_invariants();
    let text = serde_json::to_vec(&object).unwrap();
    let copy: Object = serde_json::from_slice(&text).unwrap();
    copy.check_invariants();
    assert_eq!(copy, object);
}
