//! `DictSet` against `BTreeSet`.

use std::collections::BTreeSet;

use dict::{Cursor, DictSet, Xxh3State};
use testkit::model::Step;

testkit::operations!(Op {
    Insert: 4,
    Extend: 4,
    Replace: 2,
    Remove: 3,
    Take: 2,
    Retain: 1,
    ExtractIf: 1,
    Drain: 1,
    Swap: 4,
    Combine: 3,
    Resize: 1,
    Scan: 1,
});

fn sorted<'a>(members: impl IntoIterator<Item = &'a usize>) -> Vec<&'a usize> {
    let mut members = Vec::from_iter(members);
    members.sort();
    members
}

pub(crate) fn run(steps: Vec<Step<Op>>) {
    let [mut set, mut other] = [1, 2].map(|seed| DictSet::with_hasher(Xxh3State::with_seed(seed)));
    let (mut model, mut other_model) = (BTreeSet::new(), BTreeSet::new());
    for step in &steps {
        let (op, mut draw) = step.begin();
        let (member, modulus) = (draw.below(300), 1 + draw.below(5));
        match op {
            Op::Insert => assert_eq!(set.insert(member), model.insert(member)),
            Op::Extend => {
                let members = member..member + draw.below(100);
                set.extend(members.clone());
                model.extend(members);
            }
            Op::Replace => assert_eq!(set.replace(member), model.replace(member)),
            Op::Remove => assert_eq!(set.remove(&member), model.remove(&member)),
            Op::Take => assert_eq!(set.take(&member), model.take(&member)),
            Op::Retain => {
                set.retain(|member| member % modulus == 0);
                model.retain(|member| member % modulus == 0);
            }
            Op::ExtractIf => {
                let taken: BTreeSet<_> = set.extract_if(|member| member % modulus == 0).collect();
                assert!(taken.iter().eq(model.iter().filter(|&member| member % modulus == 0)));
                model = &model - &taken;
            }
            Op::Drain => assert_eq!(BTreeSet::from_iter(set.drain()), std::mem::take(&mut model)),
            Op::Swap => (set, other, model, other_model) = (other, set, other_model, model),
            Op::Combine => {
                (set, model) = match draw.below(4) {
                    0 => (&set | &other, &model | &other_model),
                    1 => (&set & &other, &model & &other_model),
                    2 => (&set ^ &other, &model ^ &other_model),
                    _ => (&set - &other, &model - &other_model),
                }
            }
            Op::Resize if draw.one_in(2) => set.try_reserve(member).unwrap(),
            Op::Resize => set.shrink_to(member),
            Op::Scan => assert_eq!(sorted(set.scan(Cursor::START, 9999).1), sorted(&model)),
        }
        set.check_invariants();
        assert_eq!(sorted(&set), sorted(&model));
        assert_eq!(sorted(set.union(&other)), sorted(model.union(&other_model)));
        assert_eq!(sorted(set.intersection(&other)), sorted(model.intersection(&other_model)));
        assert_eq!(sorted(set.difference(&other)), sorted(model.difference(&other_model)));
        assert_eq!(
            sorted(set.symmetric_difference(&other)),
            sorted(model.symmetric_difference(&other_model))
        );
        assert_eq!(set.is_subset(&other), model.is_subset(&other_model));
        assert_eq!(set.is_superset(&other), model.is_superset(&other_model));
        assert_eq!(set.is_disjoint(&other), model.is_disjoint(&other_model));
        assert!(set.random(&mut draw.rng).map_or(model.is_empty(), |pick| model.contains(pick)));
    }
}
