//! A keyspace of hashes against maps of values and times, with a clock that the test moves.

use std::collections::{BTreeMap, BTreeSet};

use robj::Encoding::{Hashtable, Listpack, ListpackEx, Ziplist};
use robj::hash::{ExpireFlags, Expired, Expiry};
use robj::rand::SeedableRng;
use robj::rand::rngs::SmallRng;
use robj::{Config, Cursor, Db, Glob, Hash, Object, Profile, UnixMillis, Value};
use testkit::Draw;
use testkit::heap::assert_heap_bytes;
use testkit::model::{Step, assert_reached, check, reach};

use super::with_clock;

type Fields = BTreeMap<Vec<u8>, (Vec<u8>, Option<UnixMillis>)>;

testkit::operations!(Op {
    Insert: 3,
    InsertTimed: 4,
    Fill: 2,
    Incr: 1,
    Expire: 6,
    Persist: 2,
    Remove: 2,
    Retain: 1,
    Tick: 4,
    Sweep: 1,
    Rename: 1,
    Reload: 1
});

const KEYS: [&str; 2] = ["one", "two"];

#[test]
fn behaves_like_maps_of_values_with_deadlines() {
    check(150, 60, |steps: Vec<Step<Op>>| {
        let mut setup = Step::setup(&steps);
        let (mut db, clock) = with_clock(setup.pick(&[Profile::ALL, &[Profile::Redis82]].concat()));
        db.config_mut().hash_max_listpack_entries = setup.pick(&[4, 40, 512]);
        let (mut models, mut now) = ([Fields::new(), Fields::new()], UnixMillis(1000));
        for step in &steps {
            let (op, mut draw) = step.begin();
            let index = usize::from(draw.one_in(4));
            match op {
                Op::Tick => {
                    now.0 += draw.pick(&[1, 5, 30]);
                    clock.set(now.0);
                    for model in &mut models {
                        model.retain(|_, (_, time)| time.is_none_or(|time| time >= now));
                    }
                }
                Op::Sweep => assert!(db.sweep(1 + draw.below(3)).examined <= 3),
                Op::Rename if db.rename(KEYS[index], KEYS[1 - index]) => {
                    models[1 - index] = std::mem::take(&mut models[index]);
                }
                Op::Rename => assert!(models[index].is_empty()),
                Op::Reload => reload(&mut db, KEYS[index], &mut draw),
                _ => {
                    let model = &mut models[index];
                    let edit = |hash: &mut Hash, config: &Config| {
                        edit(op, (hash, model), (now, config), &mut draw);
                        Ok(())
                    };
                    db.upsert(KEYS[index], Hash::new, edit).unwrap();
                }
            }
            db.check_invariants();
            let live = KEYS.iter().zip(&models).filter(|(_, model)| !model.is_empty());
            let listed = BTreeSet::from_iter(db.iter().map(|(key, _)| key));
            assert_eq!(listed, live.map(|(key, _)| key.as_bytes()).collect());
            // A copy is audited, so that expired fields can pile up in the original.
            let mut copy = db.clone();
            match copy.get_as::<Hash>(KEYS[index]).unwrap() {
                Some(hash) => audit(hash, &models[index], &mut draw),
                None => assert!(models[index].is_empty()),
            }
        }
        assert_heap_bytes((db, clock), |(db, _)| db.heap_bytes() + CLOCK_BYTES);
    });
    assert_reached([Ziplist, Listpack, ListpackEx, Hashtable]);
    assert_reached([Expired::Absent, Expired::Skipped, Expired::Scheduled, Expired::Removed]);
    assert_reached(["hidden fields"]);
}

/// The time that the test shares with the keyspace, and its two counts.
const CLOCK_BYTES: usize = 2 * size_of::<usize>() + size_of::<i64>();

fn value(draw: &mut Draw) -> Vec<u8> {
    match draw.below(40) {
        0 => vec![b'x'; draw.pick(&[65, 300, 17_000, 18_000])],
        1..10 => vec![b'y'; draw.below(30)],
        _ => draw.below(1000).to_string().into(),
    }
}

fn edit(
    op: Op,
    (hash, model): (&mut Hash, &mut Fields),
    (now, config): (UnixMillis, &Config),
    draw: &mut Draw,
) {
    let name = |number: usize| format!("{}{number}", ["", "field:"][number % 2]).into_bytes();
    let (field, time) = (name(draw.below(12)), UnixMillis(now.0 + draw.below(40) as i64 - 2));
    match op {
        Op::Insert => {
            let value = value(draw);
            let is_new = hash.insert(&field, &value, config);
            assert_eq!(is_new, model.insert(field, (value, None)).is_none());
        }
        Op::InsertTimed | Op::Fill => {
            let (first, count) =
                (draw.below(12), if op == Op::Fill { draw.pick(&[30, 200]) } else { 2 });
            let pairs =
                Vec::from_iter((first..first + count).map(|number| (name(number), value(draw))));
            let expiry =
                draw.pick(&[Expiry::At(time), Expiry::At(time), Expiry::Keep, Expiry::Never]);
            let borrowed = pairs.iter().map(|(field, value)| (field, value));
            let added = hash.insert_all_with_expiry(borrowed, expiry, now, config).unwrap();
            let len = model.len();
            for (field, value) in pairs {
                let old = model.remove(&field).and_then(|(_, time)| time);
                match expiry {
                    Expiry::At(time) if time <= now => None,
                    Expiry::At(time) => model.insert(field, (value, Some(time))),
                    Expiry::Keep => model.insert(field, (value, old)),
                    _ => model.insert(field, (value, None)),
                };
            }
            assert_eq!(added, model.len().saturating_sub(len));
        }
        Op::Incr => {
            if let Ok(sum) = hash.incr_by(&field, 1_000_000, config) {
                let (value, _) = model.entry(field).or_insert((b"0".into(), None));
                assert_eq!(Value::from(&*value).to_int(), Some(sum - 1_000_000));
                *value = sum.to_string().into();
            }
        }
        Op::Expire => {
            let flags = ExpireFlags::from_bits_truncate(draw.pick(&[0, 0, 0, 1, 2, 4, 8, 10]));
            let outcome = hash.expire_at(&field, time, flags, now, config).unwrap();
            assert_eq!(outcome, expire(model, field, (time, flags), now));
            reach(outcome);
        }
        Op::Persist => {
            let had_one = model.get_mut(&field).and_then(|(_, time)| time.take()).is_some();
            assert_eq!(hash.persist(&field), had_one);
        }
        Op::Remove => assert_eq!(hash.remove(&field), model.remove(&field).is_some()),
        _ => {
            let keeps = |field: &[u8]| !field.ends_with(b"3");
            hash.retain(|field, _| {
                assert!(model.contains_key(&field.to_vec()), "no expired field is shown");
                keeps(&field.to_text())
            });
            model.retain(|field, _| keeps(field));
        }
    }
}

fn expire(
    model: &mut Fields,
    field: Vec<u8>,
    (time, flags): (UnixMillis, ExpireFlags),
    now: UnixMillis,
) -> Expired {
    let Some((_, old)) = model.get_mut(&field) else { return Expired::Absent };
    let end = old.unwrap_or(UnixMillis(i64::MAX));
    let conditions = [old.is_none(), old.is_some(), time > end, time < end];
    if ExpireFlags::all().iter().zip(conditions).any(|(flag, holds)| flags.contains(flag) && !holds)
    {
        return Expired::Skipped;
    }
    *old = Some(time);
    if time > now {
        return Expired::Scheduled;
    }
    model.remove(&field);
    Expired::Removed
}

/// Replaces a hash with the opaque value that its payload for some server gives.
fn reload(db: &mut Db, key: &str, draw: &mut Draw) {
    let target = Config::new(draw.pick(&[Profile::Redis82, Profile::Valkey91]));
    if let Some(payload) = db.get(key).map(|object| object.dump(&target).unwrap()) {
        db.insert(key, Object::restore(&payload, db.config()).unwrap());
    }
}

fn audit(hash: &Hash, model: &Fields, draw: &mut Draw) {
    hash.check_invariants();
    reach(hash.encoding());
    let rows = hash.iter_with_expiry();
    assert_eq!((hash.len(), rows.len()), (model.len(), model.len()));
    let rows = rows.map(|(field, value, time)| (field.to_vec(), (value.to_vec(), time)));
    assert!(rows.collect::<Fields>() == *model);
    assert_eq!(hash.next_expiry(), model.values().filter_map(|(_, time)| *time).min());
    for field in ["0", "2", "field:1", "field:11", "100"] {
        let expected = model.get(field.as_bytes()).map(|(value, time)| (value.into(), *time));
        assert_eq!(hash.get_with_expiry(field), expected);
    }

    let (mut cursor, mut scanned) = (Cursor::START, BTreeSet::new());
    loop {
        let (next, page) = hash.scan(cursor, 20, Glob::ANY);
        scanned.extend(page.map(|(field, _)| field.to_vec()));
        cursor = next;
        if cursor == Cursor::START {
            break;
        }
    }
    assert!(scanned.iter().eq(model.keys()));
    let sample = hash.sample(usize::MAX, &mut SmallRng::seed_from_u64(draw.below(9) as u64));
    assert!(BTreeSet::from_iter(sample.iter().map(|(field, _)| field.to_vec())) == scanned);

    // Expiring at a time before any field's can only free fields that were hidden.
    let mut freed = hash.clone();
    let before = freed.heap_bytes();
    assert!((0..20).all(|_| freed.remove_expired(UnixMillis(0)) == 0) && freed == *hash);
    if freed.heap_bytes() < before {
        reach("hidden fields");
    }
    assert_heap_bytes(freed, Hash::heap_bytes);
}
