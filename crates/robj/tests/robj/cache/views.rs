//! Reads through `&Db`.

use std::borrow::Cow;

use robj::{Db, Error, Hash, Object, Str, Stream};

use super::{db_with_clock, reloaded};
use crate::run;

#[test]
fn threads_read_any_database_at_once() {
    let mut db = Db::new();
    run(&mut db, "SET k zero\nSELECT 3\nSET k three");
    std::thread::scope(|scope| {
        for (number, expected) in [(0, "zero"), (3, "three")] {
            let view = db.view_of(number).unwrap();
            scope.spawn(move || {
                assert_eq!(view.get_as::<Str>("k").unwrap().unwrap().value(), expected)
            });
        }
    });
    assert_eq!(db.view_of(9).unwrap().keys().count(), 0);
    assert!(matches!(db.view_of(16), Err(Error::NoSuchDatabase { .. })));
    assert!(matches!(db.view().hash("k"), Err(Error::WrongType { .. })));
    assert!(matches!(db.view().get("k"), Some(Cow::Borrowed(_))));
}

#[test]
fn expired_keys_and_fields_are_absent_in_every_form() {
    for most in [0, 512] {
        let (mut db, clock) = db_with_clock();
        db.config_mut().hash_max_listpack_entries = most;
        run(
            &mut db,
            "SET k v PX 5\nHSETEX all PX 5 FIELDS 1 f 1\nHSET some f 1 g 2\nHPEXPIRE some 5 FIELDS 1 f",
        );
        let loaded = reloaded(&db);
        clock.advance(5);
        assert_eq!(db.view().hash("some").unwrap().unwrap().iter().count(), 2);
        clock.advance(1);
        for view in [db.view(), loaded.view()] {
            assert!(
                !view.contains_key("k") && view.expiry("k").is_none() && view.get("all").is_none()
            );
            let rest = Hash::from_iter([("g", "2")]);
            assert_eq!(*view.get_as::<Hash>("some").unwrap().unwrap(), rest);
            assert_eq!(Vec::from_iter(view.iter()), [(&b"some"[..], Cow::Owned(rest.into()))]);
            let hash = view.hash("some").unwrap().unwrap();
            assert!(hash.get("f").is_none() && hash.get("g").is_some() && hash.iter().count() == 1);
        }
        assert_eq!((db.len(), (&db).into_iter().count()), (3, 1));
    }
}

#[test]
fn a_loaded_stream_is_decoded_into_a_copy_until_it_is_used() {
    let mut db = Db::new();
    run(&mut db, "XADD x 1 f v");
    let mut db = reloaded(&db);
    assert!(matches!(db.view().get("x"), Some(Cow::Borrowed(Object::Opaque(_)))));
    assert!(matches!(db.view().get_as::<Stream>("x"), Ok(Some(Cow::Owned(x))) if x.len() == 1));
    run(&mut db, "XLEN x");
    assert!(matches!(db.view().get_as::<Stream>("x"), Ok(Some(Cow::Borrowed(_)))));
}
