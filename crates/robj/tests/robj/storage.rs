//! How a `Db` holds its keys, and how it gives their memory back.

use std::panic::{AssertUnwindSafe, catch_unwind};

use robj::Encoding::*;
use robj::{Config, Db, Hash, List, Object, Set, Str, Type, UnixMillis, ZSet};
use testkit::heap::{assert_heap_bytes, measure};
use testkit::model::{Step, assert_reached, check};

use crate::run;
use crate::storage_model::{self, Op};

#[test]
fn an_object_in_a_record_behaves_like_one_that_stands_alone() {
    check(120, 80, |steps: Vec<Step<Op>>| {
        assert_heap_bytes(storage_model::run(&steps), Db::heap_bytes);
    });
    assert_reached([Int, Embstr, Raw].map(|encoding| (Type::Str, encoding)));
    assert_reached([Ziplist, Listpack, Hashtable].map(|encoding| (Type::Hash, encoding)));
    assert_reached([Intset, Listpack, Hashtable].map(|encoding| (Type::Set, encoding)));
    assert_reached([Ziplist, Listpack, Skiplist].map(|encoding| (Type::ZSet, encoding)));
    assert_reached([Listpack, Quicklist].map(|encoding| (Type::List, encoding)));
}

#[test]
fn small_values_of_every_type_take_no_allocation_of_their_own() {
    for (command, text_bytes) in [
        ("set KEY x*200 ex 1000", 200),
        ("hset KEY name x*20 bio x*90", 117),
        ("rpush KEY x*30 y*30 z*30", 90),
        ("sadd KEY x*70 y*70", 140),
        ("zadd KEY 1.5 x*70 2.5 y*70", 140),
    ] {
        let mut db = Db::new();
        for n in 0..10_000 {
            run(&mut db, &command.replace("KEY", &format!("key:{n:016}")));
        }
        assert!(
            db.heap_bytes() < 10_000 * (20 + text_bytes + 60),
            "{command}: {}",
            db.heap_bytes()
        );
        let (_copy, usage) = measure(|| db.clone());
        assert!(usage.calls < 500, "{command}: {usage:?}");
    }
}

#[test]
fn memory_follows_the_keys_that_are_left_whatever_came_before() {
    let (mut churned, mut fresh) = (Db::new(), Db::new());
    for (len, every) in [(10, 1), (90, 1), (300, 4)] {
        for n in 0..40_000 {
            if n % every == 0 {
                churned.insert(n.to_string(), Str::from(vec![b'x'; len + n % 50]));
            } else {
                churned.remove(n.to_string());
            }
        }
    }
    for (key, object) in churned.iter() {
        fresh.insert(key, object.clone());
    }
    assert!(churned.heap_bytes() < fresh.heap_bytes() * 9 / 8, "{}", churned.heap_bytes());
}

fn large_objects() -> [Object; 5] {
    let members = || (0..60_000).map(|n| format!("{n:040}"));
    [
        Str::from(vec![1; 3 << 20]).into(),
        List::from_iter(members()).into(),
        Set::from_iter(members()).into(),
        ZSet::from_iter(members().map(|member| (member, 1.0))).into(),
        Hash::from_iter(members().map(|member| (member, 1))).into(),
    ]
}

/// Checks that `unlink` frees next to nothing, and that reads then free all of it in small steps.
fn assert_freed_in_steps(db: &mut Db, unlink: impl FnOnce(&mut Db), largest_step: isize) {
    let mut bytes = db.heap_bytes() as isize;
    let ((), usage) = measure(|| unlink(db));
    assert!(db.is_empty() && usage.net > -10_000 && bytes > 2 << 20, "{usage:?}");
    bytes += usage.net;
    for _ in 0..1000 {
        let (_, usage) = measure(|| db.contains_key("absent"));
        bytes += usage.net;
        assert!(usage.net >= -largest_step && bytes == db.heap_bytes() as isize, "{usage:?}");
    }
    assert!(bytes < 2000, "{bytes} bytes are left");
}

#[test]
fn an_unlinked_or_expired_value_is_freed_in_bounded_steps() {
    for object in large_objects() {
        // A string is one block. Its pages go back to the system in steps, and then it is freed.
        let largest_step = if object.type_of() == Type::Str { 4 << 20 } else { 256 << 10 };
        let mut db = Db::new();
        db.insert("k", object.clone());
        assert_freed_in_steps(&mut db, |db| assert!(db.unlink("k")), largest_step);
        db.insert("k", object.clone());
        assert_freed_in_steps(&mut db, Db::unlink_database, largest_step);

        db.insert("k", object);
        db.expire_at("k", UnixMillis(i64::MAX - 1));
        db.set_clock(|| UnixMillis(i64::MAX));
        assert_freed_in_steps(&mut db, |db| assert_eq!(db.sweep(1).removed, 1), largest_step);
    }
}

#[test]
fn unlinked_databases_are_freed_in_bounded_steps() {
    let mut db = Db::new();
    for n in 0..30_000 {
        db.select(n % 2).unwrap();
        db.insert(n.to_string(), Str::from(vec![1; if n % 100 < 2 { 9000 } else { 100 }]));
    }
    assert_freed_in_steps(&mut db, Db::unlink_all, 256 << 10);
    assert_eq!(db.databases().count(), 0);
}

#[cfg(feature = "command")]
#[test]
fn commands_alone_free_what_was_unlinked() {
    let mut db = Db::new();
    db.insert("k", Set::from_iter(0..100_000));
    db.execute(&["UNLINK", "k"]);
    assert!(db.heap_bytes() > 1 << 20);
    for _ in 0..1000 {
        db.execute(&["GET", "absent"]);
    }
    assert!(db.heap_bytes() < 2000, "{} bytes are left", db.heap_bytes());
}

#[test]
fn a_set_less_itself_is_empty_without_a_copy() {
    let (set, config) = (Set::from_iter(0..10_000), Config::default());
    let others = [&Set::from_iter([1]), &Set::from_iter([2]), &Set::from_iter([3]), &set];
    let (rest, usage) = measure(|| Set::difference(&set, &others, &config));
    assert!(rest.is_empty() && usage.calls <= 1, "{usage:?}");
}

#[test]
fn unlinked_values_do_not_pile_up() {
    let (mut db, set) = (Db::new(), Set::from_iter(0..100_000));
    for _ in 0..30 {
        db.insert("k", set.clone());
        db.unlink("k");
        assert!(db.heap_bytes() < 4 * set.heap_bytes());
    }
}

#[test]
fn an_edit_that_panics_keeps_its_changes_and_leaves_no_empty_collection() {
    for fields in [3, 600] {
        let mut db = Db::new();
        db.insert("k", Hash::from_iter((0..fields).map(|n| (n, n))));
        for (change, left) in [
            ((|hash| assert!(hash.remove(0))) as fn(&mut Hash), Some(fields as usize - 1)),
            (Hash::clear, None),
        ] {
            let edit = |hash: &mut Hash, _: &Config| -> Result<(), robj::Error> {
                change(hash);
                std::panic::resume_unwind(Box::new(()))
            };
            assert!(catch_unwind(AssertUnwindSafe(|| db.update("k", edit))).is_err());
            assert_eq!(db.get_as::<Hash>("k").unwrap().map(Hash::len), left);
            db.check_invariants();
        }
    }
}

#[test]
fn a_small_skiplist_keeps_every_bit_of_its_scores() {
    let digits = f64::from_le_bytes(*b"12345678");
    let entries = [(vec![b'a'; 65], -0.0), (vec![b'b'], digits), (vec![b'c'], 0.1)];
    let zset = ZSet::from_iter(entries.clone());
    assert_eq!(zset.encoding(), Skiplist);
    assert!(zset.iter().map(|entry| entry.1.to_bits()).eq(entries.map(|entry| entry.1.to_bits())));
}

#[test]
fn a_seed_fixes_random_picks_whatever_the_hash_seeds() {
    let picks = || {
        let mut db = Db::new();
        db.set_seed(1);
        run(&mut db, "mset k0..2000\nsadd set m0..2000");
        ["randomkey", "srandmember set 5", "spop set 5"].map(|command| run(&mut db, command))
    };
    assert_eq!(picks(), picks());
}
