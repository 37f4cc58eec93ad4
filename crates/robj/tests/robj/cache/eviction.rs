//! The memory limit and its policies.

use robj::db::SetFlags;
use robj::{Db, Error, EvictionPolicy, Hash, Str, UnixMillis};
use testkit::Draw;

use super::{Clock, db_with_clock};
use crate::run;

const OOM: &str = "OOM command not allowed when used memory > 'maxmemory'.";

fn value(len: usize) -> Str {
    Str::from(&vec![b'v'; len][..])
}

fn cache(policy: &str) -> (Db, Clock) {
    let (mut db, clock) = db_with_clock();
    db.config_mut().set("maxmemory-policy", policy).unwrap();
    (db, clock)
}

fn fill(db: &mut Db, prefix: &str, count: usize) {
    for n in 0..count {
        db.insert(format!("{prefix}{n}"), value(100));
    }
}

fn count(db: &Db, prefix: &str) -> usize {
    db.into_iter().filter(|(key, _)| key.starts_with(prefix.as_bytes())).count()
}

/// Evicts about a third of the keyspace.
fn squeeze(db: &mut Db) {
    db.config_mut().maxmemory = db.heap_bytes() * 2 / 3;
    while db.heap_bytes() > db.config().maxmemory {
        db.make_room().unwrap();
    }
    db.check_invariants();
}

#[test]
fn a_full_keyspace_refuses_only_what_may_grow() {
    for policy in ["noeviction", "volatile-lru", "volatile-lfu", "volatile-random", "volatile-ttl"]
    {
        let (mut db, _) = cache(policy);
        run(
            &mut db,
            "MSET a 1 b 2\nHSET h f 1 g 2\nHEXPIRE h 100 FIELDS 1 f\nCONFIG SET maxmemory 1",
        );
        assert_eq!([run(&mut db, "SET c 3"), run(&mut db, "INCR a")], [OOM; 2]);
        assert_eq!([run(&mut db, "GET a"), run(&mut db, "DEL b")], ["1"; 2]);
        assert_eq!(db.make_room(), Err(Error::OutOfMemory));
        assert_eq!(db.upsert("c", Hash::new, |_, _| Ok(())), Err(Error::OutOfMemory));
        assert!(!db.set("c", value(1), SetFlags::empty()));
        assert_eq!(db.update("h", |hash: &mut Hash, _| Ok(hash.remove("g"))), Ok(Some(true)));
        assert_eq!((db.len(), db.evicted_keys()), (2, 0));
        assert_eq!(run(&mut db, "CONFIG SET maxmemory 0\nSET c 3"), "OK");
    }
}

#[test]
fn every_policy_keeps_the_limit_as_sizes_shift() {
    const LIMIT: usize = 400_000;
    for policy in "allkeys-lru allkeys-lfu allkeys-random volatile-lru volatile-lfu volatile-random volatile-ttl".split(' ') {
        let ((mut db, clock), mut draw) = (cache(policy), Draw::new(1));
        db.config_mut().maxmemory = LIMIT;
        let mut held = Vec::new();
        for (writes, longest) in [(8000, 60), (500, 6000), (20, 150_000), (3000, 300)] {
            for _ in 0..writes {
                clock.advance(1);
                db.select(draw.below(3) as u32).unwrap();
                let (key, bytes) = (draw.below(20_000).to_string(), vec![b'v'; draw.below(longest)]);
                db.execute(&[b"SET", key.as_bytes(), &bytes, b"EX", b"1000"]);
                db.make_room().unwrap();
                assert!(db.heap_bytes() <= LIMIT + LIMIT / 100, "{policy}: {}", db.heap_bytes());
                held.push(db.heap_bytes());
            }
            db.check_invariants();
        }
        // One of the largest values may go at any time, and it takes many writes to fill its room.
        assert!(held.iter().rev().take(1000).any(|&bytes| bytes > LIMIT * 3 / 4), "{policy}");
        assert!(db.evicted_keys() > 1000, "{policy}");
    }
}

#[test]
fn lru_keeps_what_was_read_by_any_means() {
    let reads: [fn(&mut Db, &str); 3] = [
        |db, key| assert!(db.get(key).is_some()),
        |db, key| assert_eq!(run(db, &format!("TOUCH {key}")), "1"),
        |db, key| assert!(db.view().get(key).is_some()),
    ];
    for read in reads {
        let (mut db, clock) = cache("allkeys-lru");
        fill(&mut db, "hot", 500);
        clock.advance(10);
        fill(&mut db, "cold", 1500);
        clock.advance(10);
        for n in 0..500 {
            read(&mut db, &format!("hot{n}"));
        }
        squeeze(&mut db);
        assert!(count(&db, "hot") >= 495 && count(&db, "cold") < 1000);
    }
}

#[test]
fn lfu_keeps_what_was_read_often_through_a_scan() {
    let (mut db, clock) = cache("allkeys-lfu");
    for _ in 0..3 {
        fill(&mut db, "hot", 500);
    }
    clock.advance(10);
    fill(&mut db, "scanned", 1500);
    squeeze(&mut db);
    assert!(count(&db, "hot") >= 495);
}

#[test]
fn lru_ages_a_key_of_16_times_the_size_twice_as_fast() {
    // The small keys are idle for this long, and the large ones for a second.
    for (small_idle, large_go_first) in [(1500, true), (2500, false)] {
        let (mut db, clock) = cache("allkeys-lru");
        fill(&mut db, "small", 1000);
        clock.advance(small_idle - 1000);
        for n in 0..1000 {
            db.insert(format!("large{n}"), value(1900));
        }
        clock.advance(1000);
        db.config_mut().maxmemory = db.heap_bytes() * 98 / 100;
        while db.heap_bytes() > db.config().maxmemory {
            db.make_room().unwrap();
        }
        assert_eq!(count(&db, "large") < count(&db, "small"), large_go_first);
    }
}

#[test]
fn lfu_keeps_its_order_across_the_turn_of_a_minute() {
    let (mut db, clock) = cache("allkeys-lfu");
    clock.advance(59_999 - db.now().0 % 60_000);
    for _ in 0..2 {
        fill(&mut db, "twice", 500);
    }
    clock.advance(2);
    fill(&mut db, "once", 1500);
    assert_eq!(db.frequency("twice0"), db.frequency("once0"));
    squeeze(&mut db);
    assert!(count(&db, "twice") >= 495);
}

#[test]
fn keys_from_before_the_policy_go_first_in_whatever_database() {
    let (mut db, clock) = db_with_clock();
    fill(&mut db, "old", 1500);
    db.config_mut().maxmemory_policy = EvictionPolicy::AllKeysLru;
    db.select(7).unwrap();
    db.insert("first", value(1));
    clock.advance(10);
    fill(&mut db, "new", 500);
    squeeze(&mut db);
    assert!(count(&db, "new") >= 495);
}

#[test]
fn volatile_ttl_takes_the_soonest_and_spares_keys_with_no_expiry() {
    let (mut db, _) = cache("volatile-ttl");
    for (prefix, count, millis) in [("soon", 1500, 1000), ("late", 400, 9000)] {
        fill(&mut db, prefix, count);
        for n in 0..count {
            db.expire_at(format!("{prefix}{n}"), UnixMillis(db.now().0 + millis));
        }
    }
    fill(&mut db, "never", 100);
    squeeze(&mut db);
    assert!(count(&db, "late") >= 395 && count(&db, "never") == 100);
}

#[test]
fn a_lowered_limit_is_reached_over_many_calls_unless_tenacity_is_100() {
    let (mut db, _) = cache("allkeys-random");
    fill(&mut db, "k", 5000);
    assert_eq!(run(&mut db, "CONFIG SET maxmemory 100kb\nSET a b"), "OK");
    assert!((1..100).contains(&db.evicted_keys()));
    run(&mut db, "CONFIG SET maxmemory-eviction-tenacity 100\nPING");
    assert!(db.heap_bytes() <= 100 << 10);
}

#[test]
fn heap_bytes_stays_exact_under_a_policy() {
    let (mut db, _) = cache("allkeys-lfu");
    fill(&mut db, "k", 1000);
    squeeze(&mut db);
    db.set_clock(|| UnixMillis(0));
    assert!((0..1000).any(|n| db.view().get(format!("k{n}")).is_some()));
    testkit::heap::assert_heap_bytes(db, Db::heap_bytes);
}
