//! Objects inside a `Db`'s records, against the same objects standing alone. This is what exercises
//! the crate's unsafe code, so the fuzzer runs it too.

use std::collections::BTreeMap;

use robj::db::SetFlags;
use robj::list::End;
use robj::{
    Config, Db, Encoding, Error, Hash, List, Object, Profile, Set, Str, Typed, UnixMillis, ZSet,
};
use testkit::Draw;
use testkit::model::{Step, reach};

testkit::operations!(Op {
    Insert: 4,
    SetCommand: 3,
    Edit: 12,
    Shrink: 3,
    Expire: 3,
    Rename: 2,
    Remove: 2,
    Unlink: 2,
    UnlinkAll: 1,
    Clone: 1,
    Tick: 1
});

type Model = BTreeMap<Vec<u8>, (Object, Option<UnixMillis>)>;

/// Text of a length near one at which a handle or a record changes its form.
fn text(draw: &mut Draw) -> Vec<u8> {
    let base = draw.pick(&[0, 0, 0, 0, 18, 18, 40, 60, 250, 1000, 4090, 17_000]);
    if base == 0 && draw.one_in(2) {
        return draw.int().to_string().into();
    }
    let (len, first) = (base + draw.below(8), draw.below(256));
    (first..first + len).map(|n| n as u8).collect()
}

fn key(draw: &mut Draw) -> Vec<u8> {
    vec![b'a' + draw.below(3) as u8; draw.pick(&[0, 1, 9, 9, 10, 30, 300, 17_000])]
}

/// Adds to an object of any type, which sometimes takes it to its largest encoding.
fn grow(object: &mut Object, config: &Config, draw: &mut Draw) {
    let many = (0..if draw.one_in(10) { 140 } else { 0 }).map(|n| format!("m{n}").into_bytes());
    for item in many.chain([text(draw)]) {
        match object {
            Object::Str(string) if string.encoding() == Encoding::Int => _ = string.incr_by(1),
            Object::Str(string) => _ = string.append(&item),
            Object::List(list) => list.push(End::Front, &item, config),
            Object::Set(set) => _ = set.insert(&item, config),
            Object::ZSet(zset) => _ = zset.insert(&item, item.len() as f64 / 3.0, config),
            Object::Hash(hash) => _ = hash.insert(&item[..item.len().min(4)], &item, config),
            _ => unreachable!(),
        }
    }
}

fn shrink(object: &mut Object, config: &Config, shortest_kept: usize) {
    match object {
        Object::Str(string) => *string = Str::from(shortest_kept as i64),
        Object::List(list) => list.retain(|item| item.len() >= shortest_kept, config),
        Object::Set(set) => set.retain(|member| member.len() >= shortest_kept),
        Object::ZSet(zset) => zset.retain(|member, _| member.len() >= shortest_kept),
        Object::Hash(hash) => hash.retain(|_, value| value.len() >= shortest_kept),
        _ => unreachable!(),
    }
}

fn is_empty(object: &Object) -> bool {
    let empty: [Object; 4] =
        [List::new().into(), Set::new().into(), ZSet::new().into(), Hash::new().into()];
    empty.contains(object)
}

/// Runs `change` through `Db::update`, moving the lent object out and back as a caller may.
fn update(db: &mut Db, key: &[u8], like: &Object, change: impl Fn(&mut Object, &Config)) {
    fn typed<T: Typed>(db: &mut Db, key: &[u8], change: impl Fn(&mut Object, &Config)) {
        let edit = |lent: &mut T, config: &Config| -> Result<(), Error> {
            let mut object = std::mem::take(lent).into();
            change(&mut object, config);
            std::mem::swap(lent, object.downcast_mut()?);
            Ok(())
        };
        assert_eq!(db.update(key, edit), Ok(Some(())));
    }
    match like {
        Object::Str(_) => typed::<Str>(db, key, change),
        Object::List(_) => typed::<List>(db, key, change),
        Object::Set(_) => typed::<Set>(db, key, change),
        Object::ZSet(_) => typed::<ZSet>(db, key, change),
        _ => typed::<Hash>(db, key, change),
    }
}

fn new_object(config: &Config, draw: &mut Draw) -> Object {
    let mut object = match draw.below(5) {
        0 => return Str::from(text(draw)).into(),
        1 => List::new().into(),
        2 => Set::new().into(),
        3 => ZSet::new().into(),
        _ => Hash::new().into(),
    };
    grow(&mut object, config, draw);
    object
}

/// Returns the keyspace, so that a caller can check its memory.
pub(crate) fn run(steps: &[Step<Op>]) -> Db {
    let config = Config::new(Step::setup(steps).pick(Profile::ALL));
    let (mut db, mut model, mut now) = (Db::with_config(config.clone()), Model::new(), 1000);
    db.set_clock(move || UnixMillis(now));
    for step in steps {
        let (op, mut draw) = step.begin();
        let known = model.keys().nth(draw.below(model.len() + 1)).filter(|_| !draw.one_in(3));
        let (key, other) = (known.cloned().unwrap_or_else(|| key(&mut draw)), key(&mut draw));
        let (time, seed) = (UnixMillis(now + 1 + draw.below(2) as i64), draw.int() as u64);
        match (op, model.remove(&key)) {
            (Op::Insert, old) | (Op::Edit | Op::Shrink, old @ None) => {
                let object = new_object(&config, &mut draw);
                if draw.one_in(2) {
                    assert!(db.insert(&key, object.clone()) == old.map(|old| old.0));
                    model.insert(key, (object, None));
                } else {
                    assert!(db.set(&key, object.clone(), SetFlags::KEEPTTL));
                    model.insert(key, (object, old.and_then(|old| old.1)));
                }
            }
            (Op::SetCommand, _) => {
                let (value, at) = (text(&mut draw), time.0.to_string());
                let argv = [b"set", &key[..], &value, b"pxat", at.as_bytes()];
                let expiry = draw.one_in(2).then_some(time);
                db.execute(&argv[..if expiry.is_some() { 5 } else { 3 }]);
                model.insert(key, (Str::from(value).into(), expiry));
            }
            (Op::Edit | Op::Shrink, Some((mut object, expiry))) => {
                let change = |object: &mut Object, config: &Config| match op {
                    Op::Edit => grow(object, config, &mut Draw::new(seed)),
                    _ => shrink(object, config, Draw::new(seed).pick(&[4, 5, 30, 5000])),
                };
                update(&mut db, &key, &object, change);
                change(&mut object, &config);
                model.extend((!is_empty(&object)).then_some((key, (object, expiry))));
            }
            (Op::Expire, old) => {
                let expiry = draw.one_in(2).then_some(time);
                match expiry {
                    Some(time) => assert_eq!(db.expire_at(&key, time), old.is_some()),
                    None => assert_eq!(db.persist(&key), old.iter().any(|old| old.1.is_some())),
                }
                model.extend(old.map(|(object, _)| (key, (object, expiry))));
            }
            (Op::Rename, old) => {
                assert_eq!(db.rename(&key, &other), old.is_some());
                model.extend(old.map(|old| (other, old)));
            }
            (Op::Remove, old) => assert!(db.remove(&key) == old.map(|old| old.0)),
            (Op::Unlink, old) => assert_eq!(db.unlink(&key), old.is_some()),
            (Op::UnlinkAll, _) => {
                db.unlink_all();
                model.clear();
            }
            (Op::Clone, old) => {
                db = db.clone();
                model.extend(old.map(|old| (key, old)));
            }
            (Op::Tick, old) => {
                now += 2;
                db.set_clock(move || UnixMillis(now));
                db.sweep(draw.below(3));
                model.extend(old.map(|old| (key, old)));
                model.retain(|_, (_, expiry)| expiry.is_none_or(|time| time.0 >= now));
            }
        }
        db.check_invariants();
        // All are borrowed at once, and each overlaps its neighbour.
        let borrowed = BTreeMap::from_iter(db.iter());
        assert!(borrowed.keys().eq(model.keys()));
        for (object, (expected, _)) in borrowed.into_values().zip(model.values()) {
            assert!(object == expected && object.clone() == *expected);
            assert_eq!(object.encoding(), expected.encoding());
            assert_eq!(object.packed_bytes(), expected.packed_bytes());
            reach((object.type_of(), object.encoding()));
        }
        for (key, (_, expiry)) in &model {
            assert_eq!(db.expiry(key), *expiry);
        }
    }
    db
}
