//! Hashes whose fields expire.

mod files;
mod model;

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use robj::Profile::{self, *};
use robj::hash::{ExpireFlags, Expiry, FieldExpiryError};
use robj::{Config, Db, Encoding, Error, Hash, Object, UnixMillis};
use testkit::heap::measure;

use crate::{db_of, run};

/// A clock that moves only when it is told to. It starts at 1000.
struct Clock(Arc<AtomicI64>);

impl Clock {
    fn set(&self, millis: i64) {
        self.0.store(millis, Relaxed);
    }
}

fn with_clock(profile: Profile) -> (Db, Clock) {
    let (mut db, time) = (db_of(profile), Arc::new(AtomicI64::new(1000)));
    let hand = time.clone();
    db.set_clock(move || UnixMillis(hand.load(Relaxed)));
    (db, Clock(time))
}

#[test]
fn a_field_is_readable_up_to_its_time_and_the_last_one_takes_the_key() {
    for &profile in Profile::ALL {
        let (mut db, clock) = with_clock(profile);
        run(&mut db, "hset h a 1 b 2\nhpexpire h 500 fields 1 a\nhexpire h 2 fields 1 b");
        clock.set(1500);
        assert_eq!(run(&mut db, "hpttl h fields 3 a b c"), "0 1500 -2");
        clock.set(1501);
        assert_eq!(["hlen h", "hgetall h"].map(|line| run(&mut db, line)), ["1", "b 2"]);
        clock.set(3001);
        assert_eq!(["keys *", "scan 0", "dbsize"].map(|line| run(&mut db, line)), ["", "0 ", "1"]);
        assert_eq!(["randomkey", "dbsize"].map(|line| run(&mut db, line)), ["nil", "0"]);
    }
}

#[test]
fn each_profile_picks_its_servers_encoding() {
    let after = |profile, line: &str| {
        run(&mut with_clock(profile).0, &format!("hset h a 1 b 2\n{line}\nobject encoding h"))
    };
    let all = |line| [Redis62, Redis70, Redis82, Valkey91].map(|profile| after(profile, line));
    assert_eq!(
        all("hexpire h 9 fields 1 a"),
        ["hashtable", "hashtable", "listpackex", "hashtable"]
    );
    for line in
        ["hexpire h 9 fields 1 absent", "hexpire h 0 fields 1 a", "hgetex h persist fields 1 a"]
    {
        assert_eq!(all(line), ["ziplist", "listpack", "listpackex", "listpack"], "{line}");
    }
    for line in ["hpersist h fields 1 a", "hgetex h fields 1 a", "hsetex h keepttl fields 1 a 1"] {
        assert_eq!(all(line), ["ziplist", "listpack", "listpack", "listpack"], "{line}");
    }
}

#[test]
fn each_profile_reads_arguments_as_its_server_does() {
    let cases = [
        ("hexpire h 9 xx lt fields 1 a", "ERR Mandatory argument FIELDS is", "1"),
        ("hexpire s x fields 1 a", "WRONGTYPE", "ERR value is not an integer"),
        ("hexpire h -1 fields 1 a", "ERR invalid expire time, must", "ERR invalid expire time in"),
        ("hpexpireat h 70368744177664 fields 1 a", "ERR invalid expire time in", "1"),
        ("httl h fields 2 a", "ERR The `numfields` parameter", "ERR syntax error"),
        ("httl h fields 1 a", "100", "99"),
        ("hsetex h nx fields 1 a 1", "ERR unknown argument: nx", "0"),
        ("hsetex s ex x fields 1 a 1", "ERR value is not an integer", "WRONGTYPE"),
        ("hgetex h ex 5 ex 6 fields 1 a", "ERR Mandatory argument FIELDS is", "7"),
        ("hgetex h ex 5 fields", "ERR wrong number of arguments", "ERR numfields should be"),
    ];
    for (line, redis, valkey) in cases {
        for (profile, expected) in [(Redis70, redis), (Redis82, redis), (Valkey91, valkey)] {
            let (mut db, _) = with_clock(profile);
            run(&mut db, "set s x\nhsetex h px 99001 fields 1 a 7");
            let before = db.get("h").cloned();
            let reply = run(&mut db, line);
            assert!(reply.starts_with(expected), "{profile}: {line}: {reply}");
            assert!(reply.len() < 4 || db.get("h") == before.as_ref(), "a refusal changes nothing");
        }
    }
}

#[test]
fn a_time_past_the_profiles_limit_is_refused_and_changes_nothing() {
    let (mut hash, config) = (Hash::from_iter([("a", 1)]), Config::default());
    let (time, now) = (UnixMillis(1 << 46), UnixMillis(0));
    let errors = [
        hash.expire_at("a", time, ExpireFlags::empty(), now, &config).unwrap_err(),
        hash.insert_all_with_expiry([("b", 2)], Expiry::At(time), now, &config).unwrap_err(),
    ];
    for error in errors {
        assert!(matches!(error, Error::FieldExpiry(FieldExpiryError::TooLate { .. })));
    }
    assert_eq!((hash.len(), hash.encoding()), (1, Encoding::Listpack));
}

#[test]
fn the_expiry_of_a_key_and_those_of_its_fields_are_apart() {
    let (mut db, clock) = with_clock(Redis82);
    run(&mut db, "hset h a 1 b 2\nhpexpireat h 2000 fields 1 a");
    assert_eq!(
        ["pttl h", "persist h", "pexpire h 5 xx"].map(|line| run(&mut db, line)),
        ["-1", "0", "0"]
    );
    run(&mut db, "pexpireat h 9000\ncopy h timed\npersist h\nrename h moved\ncopy moved far db 3");
    clock.set(2001);
    let sweep = db.sweep(100);
    assert_eq!((sweep.examined, sweep.removed, sweep.removed_fields), (3, 0, 3));
    assert_eq!(db.sweep(100).examined, 1, "only the key with an expiry is still visited");
    assert_eq!(db.expiry("timed"), Some(UnixMillis(9000)));
    db.check_invariants();
}

#[test]
fn objects_borrowed_together_are_right_when_expiry_moves_their_records() {
    let (mut db, clock) = with_clock(Redis82);
    let keys = ["k0", "k1", "k2", "k3"];
    for (key, time) in keys.iter().zip([9000, 2000, 2000, 9000]) {
        run(
            &mut db,
            &format!("hset {key} id {key} gone x*40\nhpexpireat {key} {time} fields 1 gone"),
        );
    }
    clock.set(2001);
    let keys = ["k3", "k1", "k0", "k2"];
    for (key, object) in keys.iter().zip(db.get_many(&keys)) {
        assert_eq!(object.unwrap().downcast_ref::<Hash>().unwrap().get("id").unwrap(), *key);
    }
}

#[test]
fn many_fields_that_expire_together_vanish_at_once_and_are_freed_in_steps() {
    let (mut db, clock) = with_clock(Redis82);
    run(&mut db, "hsetex h pxat 2000 fields 20000 n0..40000\nhset h kept 1\nmset n0..2000");
    run(&mut db, "hsetex all pxat 2000 fields 20000 n0..40000");
    let full = db.heap_bytes();
    clock.set(2001);
    let replies = ["hlen h", "hgetall h", "hrandfield h -2", "hget h n0", "exists all"];
    assert_eq!(replies.map(|line| run(&mut db, line)), ["1", "kept 1", "kept kept", "nil", "0"]);
    assert!(db.heap_bytes() > full / 10 * 9, "no command has freed much");
    let sweeps = Vec::from_iter((0..200).map(|_| db.sweep(10)));
    assert!(sweeps.iter().all(|sweep| sweep.examined <= 10 && sweep.removed_fields <= 200));
    assert_eq!(sweeps[199].examined, 0, "the other keys are never visited");
    db.check_invariants();
    assert!(db.memory_usage("h").unwrap() < full / 10);
}

#[test]
fn a_field_given_a_time_after_the_clock_is_set_back_is_not_hidden() {
    for line in ["hsetex h pxat 1500 fields 1 kept 1", "hpexpireat h 1500 fields 1 kept"] {
        let (mut db, clock) = with_clock(Valkey91);
        run(&mut db, "hsetex h pxat 2000 fields 1000 n0..2000\nhset h kept 1");
        clock.set(2001);
        assert_eq!(run(&mut db, "hlen h"), "1");
        clock.set(1000);
        assert_eq!(run(&mut db, &format!("{line}\nhgetall h")), "kept 1");
        db.check_invariants();
    }
}

#[test]
fn hashes_without_times_never_read_the_clock() {
    let mut db = Db::new();
    db.set_clock(|| panic!("the clock was read"));
    run(&mut db, "hset small a 1\nhset large n0..2000\nhincrby small a 1\nhdel large n0");
    assert_eq!(run(&mut db, "hget small a"), "2");
    assert_eq!(db.sweep(100).examined, 0);
}

#[test]
fn a_small_hash_with_times_is_read_from_its_record() {
    let (mut db, _) = with_clock(Valkey91);
    run(&mut db, "hsetex h ex 9 fields 2 a 1 b 2");
    let (found, usage) =
        measure(|| matches!(db.get("h"), Some(Object::Hash(hash)) if hash.len() == 2));
    assert!(found && usage.calls == 0 && db.memory_usage("h") < Some(64));
}
