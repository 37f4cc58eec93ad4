//! What a listener hears.

use std::sync::mpsc::{Receiver, channel};

use robj::db::Event;
use robj::{Db, Set};

use super::db_with_clock;
use crate::run;

fn listen(db: &mut Db) -> Receiver<String> {
    let (sender, receiver) = channel();
    db.set_listener(move |event| {
        let text = match event {
            Event::Key { db, key, change, .. } => format!("{db}:{} {change:?}", key.escape_ascii()),
            other => format!("{other:?}"),
        };
        sender.send(text).unwrap();
    });
    receiver
}

fn heard(events: &Receiver<String>) -> String {
    Vec::from_iter(events.try_iter()).join(", ")
}

const SETUP: &str =
    "SADD s a b\nRPUSH l a b\nHSET h f 1\nZADD z 1 a\nSET n x\nPFADD p a\nXADD x 1 f v";

#[test]
fn a_command_that_changes_nothing_is_not_reported() {
    // With limits of 0, every collection is a table.
    for limits in ["PING", "CONFIG SET zset-max-listpack-entries 0 hash-max-listpack-entries 0"] {
        let mut db = Db::new();
        run(&mut db, &format!("{limits}\n{SETUP}"));
        let events = listen(&mut db);
        for line in
            "SADD s a|SREM s c|LREM l 0 c|LINSERT l BEFORE c d|LPOP l 0|HDEL h g|HSETNX h f 2|\
            ZADD z 1 a|ZADD z GT 0 a|ZREM z b|INCR n|LSET l 9 a|SET n y NX|PERSIST n|DEL none|\
            PFADD p a|SETBIT n 0 0|SORT_RO z BY nosort|HPERSIST h FIELDS 1 f|XDEL x 2|RENAME n n|\
            XGROUP CREATE x g 0|LTRIM l 0 -1|ZADD z 2 a 1 a|HSETEX h EXAT 1 FIELDS 1 g v|\
            SET none v EXAT 1|SWAPDB 0 0|GET n"
                .split('|')
        {
            run(&mut db, line);
            assert_eq!(heard(&events), "", "{line}");
        }
    }
}

#[test]
fn every_kind_of_write_is_reported_once() {
    let mut db = Db::new();
    run(&mut db, SETUP);
    let events = listen(&mut db);
    for (line, expected) in [
        ("SADD s c", "0:s Written"),
        ("HSET h f 1", "0:h Written"),
        ("ZADD z 2 a", "0:z Written"),
        ("HEXPIRE h 100 FIELDS 1 f", "0:h Written"),
        ("SETBIT n 0 1", "0:n Written"),
        ("BITFIELD n OVERFLOW FAIL SET u1 99 2", "0:n Written"),
        ("EXPIRE n 100", "0:n Written"),
        ("PERSIST n", "0:n Written"),
        ("LPOP l 2", "0:l Removed"),
        ("RENAME n m", "0:m Written, 0:n Removed"),
        ("MOVE m 3", "3:m Written, 0:m Removed"),
        ("EXPIRE z -1", "0:z Removed"),
        ("UNLINK p", "0:p Removed"),
        ("SWAPDB 3 4", "Swapped { first: 3, second: 4 }"),
        ("FLUSHALL", "Flushed { db: 0 }, Flushed { db: 4 }"),
    ] {
        run(&mut db, line);
        assert_eq!(heard(&events), expected, "{line}");
    }
    db.insert("t", Set::from_iter(["a"]));
    db.update("t", |set: &mut Set, _| Ok(set.remove("a"))).unwrap();
    assert_eq!(heard(&events), "0:t Written, 0:t Removed");
    assert!(db.remove_listener());
    run(&mut db, "SET a b");
    assert_eq!(heard(&events), "");
}

#[test]
fn expiry_and_eviction_are_told_apart() {
    let (mut db, clock) = db_with_clock();
    run(
        &mut db,
        "SET a 1 PX 5\nHSET h f 1 g 2\nHPEXPIRE h 5 FIELDS 1 f\nSELECT 2\nSET b 1 PX 5\nSELECT 0",
    );
    let events = listen(&mut db);
    clock.advance(6);
    run(&mut db, "GET a\nHLEN h");
    db.sweep(10);
    assert_eq!(heard(&events), "0:a Expired, 0:h FieldsExpired, 2:b Expired");
    run(&mut db, "CONFIG SET maxmemory 1 maxmemory-policy allkeys-lru\nPING");
    assert_eq!(heard(&events), "0:h Evicted");
}
