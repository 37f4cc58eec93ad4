//! `Db` through its typed API.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use robj::db::SetFlags;
use robj::{Cursor, Db, Error, Glob, Hash, Object, Set, Str, UnixMillis};
use testkit::heap::{assert_heap_bytes, measure};
use testkit::model::{Step, check};

use crate::run;

fn with_clock() -> (Db, Arc<AtomicI64>) {
    let (mut db, clock) = (Db::new(), Arc::new(AtomicI64::new(1000)));
    let hand = clock.clone();
    db.set_clock(move || UnixMillis(hand.load(Relaxed)));
    (db, clock)
}

testkit::operations!(Op {
    Set: 6,
    Get: 3,
    Remove: 1,
    Rename: 2,
    Expire: 4,
    Persist: 1,
    Tick: 3,
    Sweep: 1,
    Select: 1,
    Random: 1
});

#[test]
fn behaves_like_a_map_of_values_with_deadlines() {
    check(200, 100, |steps: Vec<Step<Op>>| {
        let (mut db, clock) = with_clock();
        let mut model = BTreeMap::<(u32, String), (i64, Option<UnixMillis>)>::new();
        for step in &steps {
            let (op, mut draw) = step.begin();
            let [key, other] = [(); 2].map(|()| (db.selected(), "k".repeat(draw.below(6) * 8)));
            let (value, time) = (draw.int(), UnixMillis(db.now().0 + draw.below(6) as i64));
            let old = model.get(&key).copied();
            match op {
                Op::Set => {
                    let flags = SetFlags::from_bits_truncate(draw.below(8) as u8);
                    let allowed =
                        !flags.contains(if old.is_some() { SetFlags::NX } else { SetFlags::XX });
                    assert_eq!(db.set(&key.1, Str::from(value), flags), allowed);
                    let kept =
                        old.and_then(|old| old.1).filter(|_| flags.contains(SetFlags::KEEPTTL));
                    model.extend(allowed.then_some((key, (value, kept))));
                }
                Op::Get => {
                    assert_eq!(db.get(&key.1).cloned(), old.map(|old| Str::from(old.0).into()));
                    assert_eq!(db.expiry(&key.1), old.and_then(|old| old.1));
                }
                Op::Remove => assert_eq!(db.remove(&key.1).is_some(), model.remove(&key).is_some()),
                Op::Rename => assert_eq!(
                    db.rename(&key.1, &other.1),
                    model.remove(&key).map(|old| model.insert(other, old)).is_some()
                ),
                Op::Expire => {
                    assert_eq!(db.expire_at(&key.1, time), model.remove(&key).is_some());
                    model.extend(
                        old.filter(|_| time > db.now()).map(|old| (key, (old.0, Some(time)))),
                    );
                }
                Op::Persist => assert_eq!(
                    db.persist(&key.1),
                    model.get_mut(&key).and_then(|old| old.1.take()).is_some()
                ),
                Op::Tick => _ = clock.fetch_add(1, Relaxed),
                Op::Sweep => assert!(db.sweep(2).examined <= 2),
                Op::Select => db.select(draw.pick(&[0, 15])).unwrap(),
                Op::Random => assert_eq!(
                    db.random_key().is_some(),
                    model.keys().any(|(number, _)| *number == key.0)
                ),
            }
            model.retain(|_, (_, expiry)| expiry.is_none_or(|time| time >= db.now()));
            db.check_invariants();
            assert_eq!(
                db.iter().count(),
                model.keys().filter(|key| key.0 == db.selected()).count()
            );
        }
        assert_heap_bytes(db, Db::heap_bytes);
    });
}

#[test]
fn sweeps_are_bounded_and_reach_every_database() {
    let (mut db, clock) = with_clock();
    for (number, key) in
        [0, 3, 15].into_iter().flat_map(|number| (0..500).map(move |key| (number, key)))
    {
        run(
            &mut db,
            &format!("select {number}\nset {key} v px {}", if key < 400 { 10 } else { 99 }),
        );
    }
    clock.fetch_add(11, Relaxed);
    let sweeps: Vec<_> = (0..30).map(|_| db.sweep(100)).collect();
    assert!(sweeps.iter().all(|sweep| sweep.examined <= 100));
    assert_eq!((sweeps.iter().map(|sweep| sweep.removed).sum::<usize>(), db.len()), (1200, 100));
}

#[test]
fn an_emptied_collection_removes_its_key_and_a_failed_edit_creates_none() {
    let mut db = Db::new();
    db.insert("k", Set::from_iter([1]));
    db.expire_at("k", UnixMillis(i64::MAX));
    assert_eq!(db.update("k", |set: &mut Set, _| Ok(set.remove(1))), Ok(Some(true)));
    assert_eq!(db.upsert("k", Str::new, |string, _| string.incr_by(1)), Err(Error::NotAnInteger));
    assert!(db.is_empty());
    db.check_invariants();

    db.insert("k", Str::new());
    assert_eq!(db.get_as::<Hash>("k").unwrap_err().to_string(), "expected a hash, found a string");
}

#[test]
fn reads_finish_the_rehash_of_the_keyspace_and_of_an_object() {
    let mut db = Db::new();
    run(&mut db, "sadd set m0..4097\nmset k0..2048");
    assert!(db.get("set").cloned().as_mut().is_some_and(Object::rehash_step));
    let ((), usage) = measure(|| (0..200).for_each(|_| assert!(db.contains_key("set"))));
    assert!(usage.net < -(4096 + 1024) * 7, "both old tables are freed: {usage:?}");
    assert!(!db.get("set").cloned().as_mut().is_some_and(Object::rehash_step));
}

#[test]
fn a_short_key_and_string_take_no_allocation_of_their_own() {
    let mut db = Db::new();
    let keys: Vec<String> = (0..100_000).map(|n| format!("key:{n:012}")).collect();
    let ((), usage) = measure(|| keys.iter().for_each(|key| _ = db.insert(key, Str::from(key))));
    assert!(usage.calls < 2000 && usage.net < 100_000 * 62, "{usage:?}");
    assert_eq!(db.memory_usage(&keys[0]), Some(44));
}

#[test]
fn a_scan_returns_every_key_that_stays_whatever_else_happens() {
    let (mut db, mut cursor, mut seen) = (Db::new(), Cursor::START, BTreeSet::new());
    run(&mut db, "mset k0..600");
    for round in 0.. {
        let (next, page) = db.scan(cursor, 10, Glob::ANY);
        seen.extend(page.map(|(key, _)| key.to_vec()));
        cursor = next;
        if cursor == Cursor::START {
            break;
        }
        run(
            &mut db,
            &format!(
                "rename k0 k0\nset k2 {round}\nset t 1\nrename t k4\nmset new{round}-0..400\ndel new{round}-0..390 k{}",
                300 + 8 * round
            ),
        );
    }
    assert!((0..300).step_by(2).all(|n| seen.contains(format!("k{n}").as_bytes())));
}
