use std::collections::{BTreeMap, btree_map};
use std::fmt::Debug;
use std::ops::{Bound, RangeBounds};

use skiplist::SkipMap;
use skiplist::map::Entry;
use testkit::hostile::OverAligned;
use testkit::model::{Step, assert_same_from_both_ends};

testkit::operations!(Op {
    Insert: 4,
    Extend: 8,
    Remove: 3,
    Pop: 2,
    Entry: 4,
    EndEntry: 1,
    Search: 2,
    Range: 2,
    RangeMut: 3,
    RemoveByRank: 1,
    RemoveRange: 1,
    ExtractIf: 2,
    Retain: 1,
    Append: 3,
    SplitOff: 1,
    Rebuild: 1,
});

pub(crate) fn run(steps: Vec<Step<Op>>) {
    // Wide keys shorten the runs, which makes splits and merges frequent.
    if Step::setup(&steps).one_in(2) {
        replay(&steps, |n| n)
    } else {
        replay(&steps, |n| OverAligned(n as u32))
    }
}

fn replay<K: Ord + Copy + Debug>(steps: &[Step<Op>], key_of: impl Fn(usize) -> K) {
    let (mut map, mut model) = (SkipMap::with_seed(steps.len() as u64), BTreeMap::new());
    for step in steps {
        let (op, mut draw) = step.begin();
        let (n, value, rank) = (draw.below(2000), draw.below(1000), draw.below(model.len() + 2));
        let (key, end) = (key_of(n), key_of(n + 1 + draw.below(900)));
        let mut bound = |k| draw.pick(&[Bound::Included(k), Bound::Excluded(k), Bound::Unbounded]);
        let range = (bound(key), bound(end));
        let count = draw.pick(&[3, 40, 300]);
        let many: Vec<_> = (0..count).map(|value| (key_of(draw.below(2000)), value)).collect();
        let choose = |_: &K, held: &mut usize| {
            *held += 1;
            held.is_multiple_of(1 + value % 5)
        };
        match op {
            Op::Insert => assert_eq!(map.insert(key, value), model.insert(key, value)),
            Op::Extend => {
                map.extend(many.clone());
                model.extend(many);
            }
            Op::Remove => {
                for (key, _) in &many {
                    assert_eq!(map.remove_entry(key), model.remove_entry(key));
                }
            }
            Op::Pop => {
                for _ in 0..count {
                    assert_eq!(map.pop_first(), model.pop_first());
                }
                assert_eq!(map.pop_last(), model.pop_last());
            }
            Op::Entry => {
                for (key, value) in many {
                    match (map.entry(key), model.entry(key)) {
                        (Entry::Vacant(ours), btree_map::Entry::Vacant(theirs)) => {
                            let ours = ours.insert_entry(value);
                            if value % 4 == 0 {
                                assert_eq!(ours.remove_entry(), (key, value));
                            } else {
                                assert_eq!(ours.into_mut(), theirs.insert(value));
                            }
                        }
                        (Entry::Occupied(ours), btree_map::Entry::Occupied(theirs)) => {
                            assert_eq!(ours.remove(), theirs.remove());
                        }
                        entries => panic!("{entries:?}"),
                    }
                }
            }
            Op::EndEntry => {
                assert_eq!(map.first_entry().map(|end| end.remove_entry()), model.pop_first());
                assert_eq!(map.last_entry().map(|end| end.remove_entry()), model.pop_last());
            }
            Op::Search => {
                assert_eq!(map.get_mut(&key), model.get_mut(&key));
                assert_eq!(map.rank(&key), model.keys().position(|other| *other == key));
                assert_eq!(
                    map.partition_point(|other, _| *other < key),
                    model.range(..key).count()
                );
                assert_eq!(map.select(rank), model.iter().nth(rank));
                assert_eq!(map.select_mut(rank), model.iter_mut().nth(rank));
            }
            Op::Range => {
                assert_same_from_both_ends(map.range(range), model.range(range), &mut draw);
                let expected = model.iter().skip(rank).take(count);
                assert_same_from_both_ends(
                    map.range_by_rank(rank..rank + count),
                    expected,
                    &mut draw,
                );
            }
            Op::RangeMut => {
                assert_same_from_both_ends(map.range_mut(range), model.range_mut(range), &mut draw);
                let values = map.range_mut(range).chain(model.range_mut(range));
                for (_, held) in values.collect::<Vec<_>>() {
                    *held += value;
                }
            }
            Op::RemoveByRank => {
                let key = model.keys().nth(rank).copied();
                assert_eq!(map.remove_by_rank(rank), key.and_then(|key| model.remove_entry(&key)));
            }
            Op::RemoveRange => {
                let before = model.len();
                model.retain(|key, _| !range.contains(key));
                assert_eq!(map.remove_range(range), before - model.len());
            }
            Op::ExtractIf => {
                let ours = Vec::from_iter(map.extract_if(range, choose).take(count));
                assert_eq!(ours, Vec::from_iter(model.extract_if(range, choose).take(count)));
            }
            Op::Retain => {
                map.retain(choose);
                model.retain(choose);
            }
            Op::Append => {
                let mut other = SkipMap::from_iter(many.clone());
                map.append(&mut other);
                model.append(&mut BTreeMap::from_iter(many));
                other.check_invariants();
                assert!(other.is_empty());
            }
            Op::SplitOff => {
                let upper = map.split_off(&key);
                upper.check_invariants();
                assert_same_from_both_ends(upper.into_iter(), model.split_off(&key), &mut draw);
            }
            Op::Rebuild => {
                assert_eq!(SkipMap::from_sorted(model.clone()).unwrap(), map);
                map = map.clone();
            }
        }
        map.check_invariants();
        assert!(map.iter().eq(&model));
    }
}
