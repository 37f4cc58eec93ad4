//! Which writes trip a watch. Each outcome is that of the profile's server.

use robj::Profile::{self, Redis62, Redis70, Redis82, Valkey91};
use robj::{Client, Db, Reply};

use crate::{db_of, run};

const SERVERS: [Profile; 4] = [Redis62, Redis70, Redis82, Valkey91];

fn trips(db: &mut Db, write: impl FnOnce(&mut Db)) -> bool {
    let mut client = Client::new();
    client.execute(db, &["WATCH", "k"]);
    write(db);
    client.execute(db, &["MULTI"]);
    client.execute(db, &["EXEC"]) == Reply::NilArray
}

#[test]
fn a_write_that_leaves_the_value_as_it_was_trips_where_the_server_does() {
    let timed = "HSETEX k EXAT 4000000000 FIELDS 1 f v";
    let (all, not_valkey) = (&SERVERS[..], &SERVERS[..3]);
    for (setup, line, tripping) in [
        ("SETBIT k 7 1", "SETBIT k 7 1", &[Redis62][..]),
        ("SETBIT k 999999 1", "SETBIT k 7 0", &[Redis62]),
        ("SETBIT k 7 1", "SETBIT k 8 0", all),
        ("PING", "SETBIT k 7 0", all),
        ("SETBIT k 7 1", "BITFIELD k SET u8 0 1 INCRBY u8 0 0", &[Redis62]),
        ("SETBIT k 7 1", "BITFIELD k SET u8 0 2 SET u8 0 1", all),
        ("SETBIT k 7 1", "BITFIELD k SET u8 8 0", all),
        ("PING", "BITFIELD k OVERFLOW FAIL SET u1 0 2", &[Redis62]),
        ("ZADD k 1 a", "ZADD k 2 a 1 a", all),
        ("ZADD k 1 a", "ZADD k 1 a", &[]),
        ("GEOADD k 1 1 a", "GEOADD k 2 2 a 1 1 a", all),
        ("RPUSH k a", "LTRIM k 0 -1", not_valkey),
        ("RPUSH k a b", "LTRIM k 0 0", all),
        ("PING", "LTRIM k 0 -1", &[]),
        ("PING", "SET k v EXAT 1", not_valkey),
        ("PING", "MSETEX 1 k v EXAT 1", all),
        (timed, "HEXPIREAT k 4000000000 FIELDS 1 f", all),
        (timed, "HEXPIREAT k 4000000000 GT FIELDS 1 f", &[]),
        (timed, "HGETEX k EXAT 4000000000 FIELDS 1 f", all),
        (timed, "HSETEX k EXAT 1 FIELDS 1 g v", not_valkey),
        (timed, "HSETEX k EXAT 1 FIELDS 1 f v", all),
    ] {
        for profile in SERVERS {
            let mut db = db_of(profile);
            run(&mut db, setup);
            let tripped = trips(&mut db, |db| assert!(!run(db, line).contains("ERR"), "{line}"));
            assert_eq!(tripped, tripping.contains(&profile), "{line} under {profile}");
        }
    }
}

#[test]
fn restoring_a_value_that_has_expired_trips_only_if_it_removes_another() {
    let mut db = Db::new();
    run(&mut db, "SET k v");
    let Reply::Bulk(payload) = db.execute(&["DUMP", "k"]) else { panic!("no payload") };
    let restore = |db: &mut Db| {
        let reply = db.execute(&[&b"RESTORE"[..], b"k", b"1", &payload, b"REPLACE", b"ABSTTL"]);
        assert_eq!((reply, db.len()), (Reply::OK, 0));
    };
    assert_eq!([trips(&mut db, restore), trips(&mut db, restore)], [true, false]);
}

#[test]
fn replacing_the_whole_db_trips() {
    let mut db = Db::new();
    assert!(!trips(&mut db, |db| drop(db.clone())));
    assert!(trips(&mut db, |db| *db = Db::new()));
}

#[test]
fn redis_8_10_counts_an_expired_field_but_not_an_expired_string() {
    let mut db = db_of(Profile::Redis810);
    assert!(!trips(&mut db, |db| drop(run(db, "SET k v EXAT 1"))));
    assert!(trips(&mut db, |db| drop(run(db, "HSETEX k EXAT 1 FIELDS 1 f v"))));
}
