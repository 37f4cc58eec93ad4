//! What the typed API may leave under a key.

use std::panic::{AssertUnwindSafe, catch_unwind};

use robj::{Db, Encoding, Error, Hash, List, Object, Profile, Set, ZSet};

use crate::{db_of, run};

#[test]
fn an_inserted_value_takes_the_encoding_that_commands_would_give_it() {
    let values: [(Object, &str); 5] = [
        (Set::from_iter(["abc", "d"]).into(), "SADD built abc d"),
        (Set::from_iter([1, 2]).into(), "SADD built 1 2"),
        (Hash::from_iter([("abc", "v"), ("d", "v")]).into(), "HSET built abc v d v"),
        (ZSet::from_iter([("abc", 1.0), ("d", 2.0)]).into(), "ZADD built 1 abc 2 d"),
        (List::from_iter(["abc", "d"]).into(), "RPUSH built abc d"),
    ];
    for profile in [Profile::Redis62, Profile::Redis70, Profile::Redis82, Profile::Valkey91] {
        for lowered in ["none", "-entries", "-value", "-size"] {
            let mut db = db_of(profile);
            for name in db.config().names().filter(|name| name.ends_with(lowered)) {
                db.config_mut().set(&name, "1").unwrap();
            }
            for (object, command) in &values {
                run(&mut db, command);
                db.insert("typed", object.clone());
                let (typed, built) = (db.remove("typed").unwrap(), db.remove("built").unwrap());
                assert_eq!(typed.encoding(), built.encoding(), "{profile} {lowered} {command}");
                assert_eq!(typed, *object);
            }
        }
    }
}

#[test]
fn extending_past_a_lowered_limit_converts() {
    for (name, field) in [("hash-max-listpack-entries", "g"), ("hash-max-listpack-value", "long")] {
        let mut db = Db::new();
        db.config_mut().set(name, "1").unwrap();
        run(&mut db, "HSET h f v\nHSET timed f v\nHEXPIRE timed 100 FIELDS 1 f");
        for key in ["h", "timed"] {
            let extend = |hash: &mut Hash, _: &_| {
                hash.extend([(field, "v")]);
                Ok(())
            };
            db.update(key, extend).unwrap();
            assert_eq!(db.get(key).unwrap().encoding(), Encoding::Hashtable);
        }
        assert!(db.get_as::<Hash>("timed").unwrap().unwrap().expiry("f").is_some());
    }
}

#[test]
fn a_closure_that_fails_keeps_its_edits_but_leaves_no_empty_collection() {
    let mut db = Db::new();
    run(&mut db, "HSET h f 1 g 2");
    let failed = db.update("h", |hash: &mut Hash, _| {
        hash.remove("f");
        Err::<(), _>(Error::Overflow)
    });
    assert_eq!((failed, &*run(&mut db, "HKEYS h")), (Err(Error::Overflow), "g"));
    let empty_and_panic = |hash: &mut Hash, _: &_| -> Result<(), Error> {
        hash.clear();
        panic!("as planned")
    };
    assert!(catch_unwind(AssertUnwindSafe(|| db.update("h", empty_and_panic))).is_err());
    assert!(db.is_empty());
}
