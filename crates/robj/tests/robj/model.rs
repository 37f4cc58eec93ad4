//! Each type against a plain model, under every profile and at small limits.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ops::{Bound, RangeBounds};

use robj::Encoding::*;
use robj::list::End;
use robj::zset::{AddFlags, Added, Aggregate};
use robj::{
    Config, Cursor, Error, Glob, Hash, HasherKind, List, Object, Profile, Set, Str, Value, ZSet,
};
use testkit::Draw;
use testkit::heap::assert_heap_bytes;
use testkit::model::{Operation, Step, assert_reached, assert_same_from_both_ends, check, reach};

fn config<Op: Operation>(steps: &[Step<Op>]) -> Config {
    let mut draw = Step::setup(steps);
    let mut config = Config::new(draw.pick(Profile::ALL));
    for name in config.names().filter(|name| name.contains("-max-")) {
        config.set(&name, draw.pick(&["4", "12", "300"])).unwrap();
    }
    config.list_compress_depth = draw.below(2) as u32;
    config.rdb_compression = draw.one_in(2);
    config.hasher = draw.pick(&[HasherKind::Xxh3, HasherKind::SipHash]);
    config
}

fn name(draw: &mut Draw) -> Vec<u8> {
    match draw.below(30) {
        0 => draw.entry(),
        1..4 => format!("m{}", draw.below(9)).into(),
        _ => draw.below(40).to_string().into(),
    }
}

/// What is checked after every step: invariants, memory, and a payload for some profile.
fn audit(object: impl Into<Object>, config: &Config, draw: &mut Draw) {
    let object = object.into();
    object.check_invariants();
    reach(object.encoding());
    let mut target = config.clone();
    target.profile = draw.pick(Profile::ALL);
    match Object::restore(&object.dump(&target).unwrap(), config) {
        Ok(restored) => assert_eq!(restored, object),
        Err(error) => assert!(matches!(error.cause(), robj::dump::Cause::Empty), "{error}"),
    }
    assert_heap_bytes(object, Object::heap_bytes);
}

fn int(text: &[u8]) -> Option<i64> {
    str::from_utf8(text).ok()?.parse::<i64>().ok().filter(|int| int.to_string().as_bytes() == text)
}

fn sum(stored: &[u8], delta: i64) -> Result<i64, Error> {
    int(stored).ok_or(Error::NotAnInteger)?.checked_add(delta).ok_or(Error::Overflow)
}

/// Every item of a scan, three at a time.
fn scan<T: Ord>(mut page: impl FnMut(Cursor) -> (Cursor, Vec<T>)) -> BTreeSet<T> {
    let mut cursor = Some(Cursor::START);
    let next = || {
        cursor
            .map(&mut page)
            .inspect(|(next, _)| cursor = Some(*next).filter(|&next| next != Cursor::START))
    };
    std::iter::from_fn(next).flat_map(|(_, items)| items).collect()
}

testkit::operations!(StrOp { Set: 2, Append: 2, WriteAt: 1, Incr: 2, IncrFloat: 1 });

#[test]
fn a_string_behaves_like_a_vec() {
    check(100, 40, |steps: Vec<Step<StrOp>>| {
        let (config, mut string, mut model) = (config(&steps), Str::new(), Vec::new());
        for step in &steps {
            let (op, mut draw) = step.begin();
            let (text, offset, delta) = (draw.entry(), draw.below(50), draw.int());
            match op {
                StrOp::Set => (string, model) = (Str::from(&text), text),
                StrOp::Append => {
                    model.extend(&text);
                    assert_eq!(string.append(&text), Ok(model.len()));
                }
                StrOp::WriteAt => {
                    model.resize(model.len().max(offset + text.len()), 0);
                    model[offset..][..text.len()].copy_from_slice(&text);
                    assert_eq!(string.write_at(offset, &text), Ok(model.len()));
                }
                StrOp::Incr => {
                    assert_eq!(string.incr_by(delta), sum(&model, delta));
                    model = sum(&model, delta).map_or(model, |sum| sum.to_string().into());
                }
                StrOp::IncrFloat => {
                    (string, model) = (Str::from(offset as i64), format!("{offset}.25").into());
                    assert_eq!(
                        string.incr_by_float(0.25.into()).map(f64::from),
                        Ok(offset as f64 + 0.25)
                    );
                }
            }
            assert_eq!(string.value(), &model);
            audit(string.clone(), &config, &mut draw);
        }
    });
    assert_reached([Int, Embstr, Raw]);
}

testkit::operations!(HashOp {
    Insert: 5,
    InsertAll: 1,
    InsertIfAbsent: 2,
    Remove: 3,
    Get: 2,
    Incr: 2,
    Scan: 1,
    Sample: 1
});

#[test]
fn a_hash_behaves_like_a_btree_map() {
    check(150, 80, |steps: Vec<Step<HashOp>>| {
        let (config, mut hash, mut model) =
            (config(&steps), Hash::new(), BTreeMap::<Vec<u8>, Vec<u8>>::new());
        for step in &steps {
            let (op, mut draw) = step.begin();
            let (field, value, len) = (name(&mut draw), name(&mut draw), model.len());
            match op {
                HashOp::Insert => assert_eq!(
                    hash.insert(&field, &value, &config),
                    model.insert(field, value).is_none()
                ),
                HashOp::InsertAll => {
                    let pairs: Vec<_> =
                        (0..draw.below(8)).map(|_| (name(&mut draw), name(&mut draw))).collect();
                    model.extend(pairs.clone());
                    assert_eq!(
                        hash.insert_all(pairs.iter().map(|(f, v)| (f, v)), &config),
                        model.len() - len
                    );
                }
                HashOp::InsertIfAbsent => {
                    assert_eq!(
                        hash.insert_if_absent(&field, &value, &config),
                        !model.contains_key(&field)
                    );
                    model.entry(field).or_insert(value);
                }
                HashOp::Remove => assert_eq!(hash.remove(&field), model.remove(&field).is_some()),
                HashOp::Get => assert_eq!(hash.get(&field), model.get(&field).map(Value::from)),
                HashOp::Incr => {
                    let delta = draw.int();
                    let expected = sum(model.get(&field).map_or(b"0", |stored| stored), delta);
                    assert_eq!(hash.incr_by(&field, delta, &config), expected);
                    model.extend(expected.map(|sum| (field, sum.to_string().into())));
                }
                HashOp::Scan => {
                    let seen = scan(|cursor| {
                        let (next, page) = hash.scan(cursor, 3, Glob::new("1*"));
                        (next, page.map(|(field, _)| field.to_vec()).collect())
                    });
                    assert!(seen.iter().eq(model.keys().filter(|field| field.starts_with(b"1"))));
                }
                HashOp::Sample => {
                    let picks: BTreeSet<_> = hash.sample(5, &mut draw.rng).into_iter().collect();
                    assert!(
                        picks.len() == len.min(5)
                            && picks.iter().all(|(field, value)| *value == &model[&field.to_vec()])
                    );
                }
            }
            assert_eq!(
                hash.clone()
                    .into_iter()
                    .map(|(f, v)| (f.into(), v.into()))
                    .collect::<BTreeMap<_, _>>(),
                model
            );
            audit(hash.clone(), &config, &mut draw);
        }
    });
    assert_reached([Ziplist, Listpack, Hashtable]);
}

testkit::operations!(SetOp {
    Insert: 6,
    InsertAll: 1,
    Remove: 3,
    Contains: 2,
    Pop: 1,
    Scan: 1,
    Algebra: 2
});

#[test]
fn a_set_behaves_like_a_btree_set() {
    check(150, 80, |steps: Vec<Step<SetOp>>| {
        let (config, mut set, mut model) = (config(&steps), Set::new(), BTreeSet::<Vec<u8>>::new());
        let members = |set: Set| set.into_iter().map(Vec::from).collect::<BTreeSet<_>>();
        for step in &steps {
            let (op, mut draw) = step.begin();
            let (member, len) = (name(&mut draw), model.len());
            let others: BTreeSet<_> = (0..draw.below(10)).map(|_| name(&mut draw)).collect();
            match op {
                SetOp::Insert => assert_eq!(set.insert(&member, &config), model.insert(member)),
                SetOp::InsertAll => {
                    model.extend(others.clone());
                    assert_eq!(set.insert_all(&others, &config), model.len() - len);
                }
                SetOp::Remove => assert_eq!(set.remove(&member), model.remove(&member)),
                SetOp::Contains => assert_eq!(set.contains(&member), model.contains(&member)),
                SetOp::Pop => {
                    let popped = set.pop_random(others.len(), &mut draw.rng, &config);
                    assert_eq!(
                        popped.iter().filter(|member| model.remove(&member[..])).count(),
                        len.min(others.len())
                    );
                }
                SetOp::Scan => {
                    let page = |cursor| {
                        let (next, page) = set.scan(cursor, 3, Glob::ANY);
                        (next, page.map(Value::to_vec).collect())
                    };
                    assert_eq!(scan(page), model);
                }
                SetOp::Algebra => {
                    let other = others.iter().collect();
                    assert_eq!(members(Set::union(&[&set, &other], &config)), &model | &others);
                    assert_eq!(
                        members(Set::intersection(&[&set, &other], &config)),
                        &model & &others
                    );
                    assert_eq!(
                        members(Set::difference(&set, &vec![&other; 1 + draw.below(6)], &config)),
                        &model - &others
                    );
                }
            }
            assert_eq!(members(set.clone()), model);
            audit(set.clone(), &config, &mut draw);
        }
    });
    assert_reached([Intset, Listpack, Hashtable]);
}

testkit::operations!(ZSetOp {
    Insert: 8,
    Add: 4,
    Remove: 2,
    Pop: 1,
    RemoveRange: 1,
    Rank: 2,
    ByScore: 2,
    Algebra: 1
});

fn in_order(model: &BTreeMap<Vec<u8>, f64>) -> Vec<(Value<'_>, f64)> {
    let mut entries: Vec<_> =
        model.iter().map(|(member, &score)| (Value::from(member), score)).collect();
    entries.sort_by(|a, b| a.1.partial_cmp(&b.1).unwrap());
    entries
}

#[test]
fn a_sorted_set_behaves_like_a_sorted_map() {
    check(150, 100, |steps: Vec<Step<ZSetOp>>| {
        let (config, mut zset, mut model) =
            (config(&steps), ZSet::new(), BTreeMap::<Vec<u8>, f64>::new());
        for step in &steps {
            let (op, mut draw) = step.begin();
            let [score, other] = [(); 2].map(|()| {
                draw.pick(&[
                    0.0,
                    -0.0,
                    0.1,
                    1.0,
                    2.0,
                    -1e17,
                    1e300,
                    f64::INFINITY,
                    f64::NEG_INFINITY,
                ])
            });
            let (member, before) = (name(&mut draw), model.clone());
            let order = in_order(&before);
            match op {
                ZSetOp::Insert => assert_eq!(
                    zset.insert(&member, score, &config),
                    Ok(model.insert(member, score).is_none())
                ),
                ZSetOp::Add => {
                    let flags = AddFlags::from_bits_truncate(draw.below(32) as u8);
                    let (old, has) = (model.get(&member).copied(), |flag| flags.contains(flag));
                    let new = old.filter(|_| has(AddFlags::INCR)).map_or(score, |old| old + score);
                    let expected = match old {
                        None if has(AddFlags::XX) => Ok(Added::Skipped),
                        None => Ok(Added::Inserted(new)),
                        Some(_) if has(AddFlags::NX) => Ok(Added::Skipped),
                        Some(_) if new.is_nan() => Err(Error::NanScore),
                        Some(old)
                            if (has(AddFlags::GT) && new <= old)
                                || (has(AddFlags::LT) && new >= old) =>
                        {
                            Ok(Added::Skipped)
                        }
                        Some(old) => {
                            Ok(if old == new { Added::Unchanged(new) } else { Added::Updated(new) })
                        }
                    };
                    assert_eq!(zset.add(&member, score, flags, &config), expected);
                    model.extend(
                        expected
                            .is_ok_and(|added| added != Added::Skipped)
                            .then_some((member, new)),
                    );
                }
                ZSetOp::Remove => assert_eq!(zset.remove(&member), model.remove(&member).is_some()),
                ZSetOp::Pop => {
                    let (popped, expected) = if draw.one_in(2) {
                        (zset.pop_first(), order.first())
                    } else {
                        (zset.pop_last(), order.last())
                    };
                    assert_eq!(
                        popped.as_ref().map(|(member, score)| (member.into(), *score)).as_ref(),
                        expected
                    );
                    popped.and_then(|(member, _)| model.remove(&member[..]));
                }
                ZSetOp::RemoveRange => {
                    let ranks = draw.range(order.len() + 2);
                    let doomed = order.iter().take(ranks.end).skip(ranks.start);
                    assert_eq!(
                        zset.remove_range_by_rank(ranks),
                        doomed.filter_map(|(member, _)| model.remove(&member.to_vec())).count()
                    );
                }
                ZSetOp::Rank => {
                    assert_eq!(
                        zset.rank(&member),
                        order.iter().position(|entry| entry.0 == &member)
                    );
                    assert_eq!(
                        (zset.score(&member), zset.select(3)),
                        (model.get(&member).copied(), order.get(3).copied())
                    );
                }
                ZSetOp::ByScore => {
                    let mut bound = |score| {
                        draw.pick(&[
                            Bound::Included(score),
                            Bound::Excluded(score),
                            Bound::Unbounded,
                            Bound::Included(f64::NAN),
                        ])
                    };
                    let range = (bound(score), bound(other));
                    let expected = order.iter().copied().filter(|entry| range.contains(&entry.1));
                    assert_same_from_both_ends(zset.range_by_score(range), expected, &mut draw);
                }
                ZSetOp::Algebra => {
                    let (set, mut expected) = (Set::from_iter([&member]), model.clone());
                    let inputs = [(&zset).into(), (&set).into()];
                    expected
                        .entry(member.clone())
                        .and_modify(|score| *score = score.max(1.0))
                        .or_insert(1.0);
                    assert_eq!(ZSet::union(&inputs, Aggregate::Max), in_order(&expected));
                    let common =
                        model.get(&member).map(|score| (Value::from(&member), score + 1.0));
                    assert_eq!(ZSet::intersection(&inputs, Aggregate::Sum), Vec::from_iter(common));
                    expected.remove(&member);
                    assert_eq!(ZSet::difference(inputs[0], &inputs[1..]), in_order(&expected));
                }
            }
            assert_eq!(zset.iter().collect::<Vec<_>>(), in_order(&model));
            audit(zset.clone(), &config, &mut draw);
        }
    });
    assert_reached([Ziplist, Listpack, Skiplist]);
}

testkit::operations!(ListOp {
    Push: 8,
    Pop: 2,
    PopMany: 1,
    Rotate: 1,
    Insert: 2,
    Replace: 2,
    RemoveEqual: 2,
    Trim: 1,
    Range: 1
});

#[test]
fn a_list_behaves_like_a_vec_deque() {
    check(150, 80, |steps: Vec<Step<ListOp>>| {
        let (config, mut list, mut model) =
            (config(&steps), List::new(), VecDeque::<Vec<u8>>::new());
        let push = |model: &mut VecDeque<_>, end, item| {
            if end == End::Front { model.push_front(item) } else { model.push_back(item) }
        };
        let pop = |model: &mut VecDeque<_>, end| {
            if end == End::Front { model.pop_front() } else { model.pop_back() }
        };
        for step in &steps {
            let (op, mut draw) = step.begin();
            let item = if draw.one_in(2) { b"often".to_vec() } else { draw.entry() };
            let (end, len, index, count) = (
                draw.pick(&[End::Front, End::Back]),
                model.len(),
                draw.below(model.len() + 2),
                draw.below(12),
            );
            match op {
                ListOp::Push => {
                    list.push_all(end, vec![&item; count / 2], &config);
                    (0..count / 2).for_each(|_| push(&mut model, end, item.clone()));
                }
                ListOp::Pop => {
                    assert_eq!(list.pop(end, &config).map(Vec::from), pop(&mut model, end))
                }
                ListOp::PopMany => assert_eq!(
                    list.pop_many(end, count, &config),
                    Vec::from_iter((0..count).filter_map(|_| pop(&mut model, end)))
                ),
                ListOp::Rotate => {
                    let moved = pop(&mut model, end)
                        .inspect(|item| push(&mut model, End::Back, item.clone()));
                    assert_eq!(list.rotate(end, End::Back, &config).map(Vec::from), moved);
                }
                ListOp::Insert => match list.insert(index, &item, &config) {
                    Ok(()) => model.insert(index, item),
                    Err(error) => assert!(index > len, "{error}"),
                },
                ListOp::Replace => match list.replace(index, &item, &config) {
                    Ok(()) => model[index] = item,
                    Err(error) => assert!(index >= len, "{error}"),
                },
                ListOp::RemoveEqual => {
                    for _ in 0..count {
                        let at = if end == End::Front {
                            model.iter().position(|i| *i == item)
                        } else {
                            model.iter().rposition(|i| *i == item)
                        };
                        at.and_then(|at| model.remove(at));
                    }
                    assert_eq!(list.remove_equal(&item, end, count, &config), len - model.len());
                }
                ListOp::Trim => {
                    list.retain_range(count / 4..index, &config);
                    model = model.into_iter().take(index).skip(count / 4).collect();
                }
                ListOp::Range => assert_same_from_both_ends(
                    list.range(count..index),
                    model.iter().take(index).skip(count),
                    &mut draw,
                ),
            }
            assert!(list.iter().eq(&model));
            audit(list.clone(), &config, &mut draw);
        }
    });
    assert_reached([Listpack, Quicklist]);
}

#[test]
fn collections_take_owned_strings_and_each_others_items() {
    let (config, names) = (Config::default(), || (0..6).map(|n| format!("k{n}")));
    let mut list: List = names().collect::<List>().iter().collect();
    let mut set: Set = list.clone().into_iter().collect();
    let mut hash: Hash = names().zip(0..).collect();
    let mut zset: ZSet = names().map(|name| (name, 0.0)).collect();
    assert_eq!(zset.range_by_lex("k2".."k4").len(), 2);

    let is_low = |name: Value<'_>| name < Value::from("k3");
    list.retain(is_low, &config);
    set.retain(is_low);
    hash.retain(|field, _| is_low(field));
    zset.retain(|member, _| is_low(member));
    assert_eq!([list.len(), set.len(), hash.len(), zset.len()], [3; 4]);
    assert_eq!(
        (zset.first().unwrap().0, zset.last().unwrap().0),
        (list.front().unwrap().value(), list.back().unwrap().value())
    );
    assert_eq!(list.remove(1, &config).unwrap(), "k1");

    list.clear();
    set.clear();
    hash.clear();
    zset.clear();
    assert_eq!([list.len(), set.len(), hash.len(), zset.len()], [0; 4]);
}
