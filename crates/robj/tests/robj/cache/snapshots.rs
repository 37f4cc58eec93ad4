//! A snapshot holds exactly the state at its start.

use std::collections::BTreeMap;
use std::fs;

use robj::rdb::{Reader, Record, SaveOptions};
use robj::{Config, Db, Hash, Object, Profile, Str, UnixMillis};
use testkit::Draw;

use super::{Clock, db_with_clock, reloaded};
use crate::run;

type Contents = BTreeMap<(u32, Vec<u8>), (Option<UnixMillis>, Object)>;

fn contents(file: &[u8]) -> Contents {
    let mut contents = Contents::new();
    for record in Reader::new(file, &Config::default()).unwrap() {
        if let Record::Value(info, object) = record.unwrap() {
            let earlier = contents.insert((info.db, info.key.to_vec()), (info.expires_at, object));
            assert!(earlier.is_none(), "{info:?} is there twice");
        }
    }
    contents
}

/// A letter after `$` is a key of that type, `N` a small number, `D` a database and `V` a value.
const COMMON: &str = "SET $s V|SET $s V PX N0|APPEND $s V|INCR $s|GETDEL $s|GET $s|MGET $s $s $h $s|\
    SETBIT $s N 1|SETRANGE $s N x|RPUSH $l V V|LPOP $l|LMOVE $l $l LEFT RIGHT|SADD $e N V|SPOP $e|SUNIONSTORE $e $e $e|\
    HSET $h N V|HDEL $h N|HSETEX $h PX N0 FIELDS 1 N V|HLEN $h|ZADD $z N V|ZPOPMIN $z|XADD $x * f V|\
    XLEN $x|PFADD $p V|PFCOUNT $p|DEL $s $l|UNLINK $h|PEXPIRE $l N0|PERSIST $s|EXPIRE $z -1|\
    RENAME $s $s|RENAME $h $h|COPY $z $z DB D REPLACE|MOVE $s D|MOVE $l D|SELECT D|RANDOMKEY";
const RARE: &str = "SWAPDB D D|SWAPDB D D|FLUSHDB|FLUSHDB ASYNC|FLUSHALL|FLUSHALL ASYNC|\
    CONFIG SET maxmemory-policy allkeys-lru|CONFIG SET maxmemory-policy allkeys-lfu|\
    CONFIG SET maxmemory N000 maxmemory-policy allkeys-random|CONFIG SET maxmemory 0";

fn run_one_of(templates: &str, db: &mut Db, draw: &mut Draw) {
    let template = draw.pick(&Vec::from_iter(templates.split('|')));
    let fill = |word: &str| match word.split_at(1) {
        ("$", kind) => format!("{kind}{}", draw.below(40)),
        ("N", zeros @ ("" | "0" | "000")) => format!("{}{zeros}", 1 + draw.below(40)),
        ("D", "") => draw.below(3).to_string(),
        ("V", "") => draw.below(1000).to_string().repeat(draw.pick(&[1, 1, 1, 2, 30, 2000])),
        _ => word.into(),
    };
    db.execute(&Vec::from_iter(template.split(' ').map(fill)));
}

fn disturb(db: &mut Db, clock: &Clock, draw: &mut Draw) {
    // A key this long has a page to itself.
    let key = format!("s{}", draw.below(4)).repeat(draw.pick(&[1, 9000]));
    match draw.below(24) {
        0 => clock.advance(draw.below(30) as i64),
        1 => _ = db.sweep(5),
        2 => _ = db.insert(key, Str::from(draw.int())),
        3 => _ = db.remove(key),
        4 => _ = db.update(format!("h{}", draw.below(40)), |hash: &mut Hash, _| Ok(hash.remove(1))),
        _ => run_one_of(COMMON, db, draw),
    }
}

#[test]
fn the_file_is_the_state_at_the_start_whatever_happens_meanwhile() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut evicted) = (folder.path().join("dump.rdb"), 0);
    for seed in 0..25 {
        let ((mut db, clock), mut draw) = (db_with_clock(), Draw::new(seed));
        db.config_mut().rdb_compression = false;
        for _ in 0..2 {
            db.config_mut().maxmemory = 0;
            for _ in 0..500 {
                disturb(&mut db, &clock, &mut draw);
            }
            if draw.one_in(3) {
                db = reloaded(&db);
            }
            let mut expected = Vec::new();
            db.save_to(&mut expected, SaveOptions::default()).unwrap();
            let mut snapshot = db.snapshot(&path, SaveOptions::default()).unwrap();
            while !snapshot.step(&mut db, draw.below(4)).unwrap() {
                for _ in 0..draw.below(8) {
                    disturb(&mut db, &clock, &mut draw);
                }
                if draw.one_in(12) {
                    run_one_of(RARE, &mut db, &mut draw);
                    db.check_invariants();
                } else if draw.one_in(300) {
                    db.load_from(Reader::new(&expected[..], db.config()).unwrap()).unwrap();
                }
            }
            let (saved, expected) = (snapshot.finish().unwrap(), contents(&expected));
            assert!(contents(&fs::read(&path).unwrap()) == expected, "seed {seed}");
            assert!(saved.keys == expected.len() && saved.keys > 30);
            db.check_invariants();
        }
        evicted += db.evicted_keys();
    }
    assert!(evicted > 100, "only {evicted} keys were evicted");
}

#[test]
fn a_snapshot_that_fails_or_is_dropped_leaves_the_old_file_and_a_usable_keyspace() {
    let folder = tempfile::tempdir().unwrap();
    let (path, options, mut db) =
        (folder.path().join("dump.rdb"), SaveOptions::default(), Db::new());
    fs::write(&path, "old").unwrap();
    run(&mut db, "MSET a 1 b 2 c 3\nHSETEX h EX 100 FIELDS 1 f v");

    let mut unfinished = db.snapshot(&path, options).unwrap();
    assert!(db.snapshot(&path, options).unwrap_err().to_string().contains("in progress"));
    assert!(!unfinished.step(&mut db, 1).unwrap() && unfinished.keys_left() == 3);
    assert!(unfinished.finish().is_err());

    let mut misled = db.snapshot(&path, options).unwrap();
    assert!(misled.step(&mut db.clone(), 10).is_err() && misled.step(&mut db, 10).is_err());

    let mut too_old = db.snapshot(&path, options.profile(Profile::Redis62)).unwrap();
    assert_eq!(run(&mut db, "DEL h"), "1");
    assert!(matches!(too_old.flush(), Err(robj::dump::WriteError::Unsupported(_))));

    drop(db.snapshot(&path, options).unwrap());
    assert_eq!(run(&mut db, "DEL a b"), "2");
    db.check_invariants();
    assert_eq!(
        (fs::read(&path).unwrap(), fs::read_dir(&folder).unwrap().count()),
        (b"old".into(), 1)
    );
}

#[test]
fn a_snapshot_makes_no_copy_of_the_keyspace() {
    let (folder, mut db) = (tempfile::tempdir().unwrap(), Db::new());
    let write =
        |db: &mut Db, n: usize| db.insert(format!("key:{n}"), Str::from(&[n as u8; 200][..]));
    db.config_mut().rdb_compression = false;
    for n in 0..20_000 {
        write(&mut db, n);
    }
    let ((), usage) = testkit::heap::measure(|| {
        let mut snapshot = db.snapshot(folder.path().join("dump.rdb"), Default::default()).unwrap();
        let mut draw = Draw::new(1);
        while !snapshot.step(&mut db, 3).unwrap() {
            write(&mut db, draw.below(20_000));
        }
        assert_eq!(snapshot.finish().unwrap().keys, 20_000);
    });
    assert!((usage.peak as usize) < db.heap_bytes() / 10, "{usage:?}");
}
