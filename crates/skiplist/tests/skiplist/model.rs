use std::collections::BTreeSet;
use std::fmt::Debug;
use std::ops::{Bound, RangeBounds};

use skiplist::SkipList;
use testkit::hostile::OverAligned;
use testkit::model::{Step, assert_same_from_both_ends};

testkit::operations!(Op {
    Insert: 8,
    InsertMany: 6,
    Remove: 6,
    RemoveMany: 2,
    RemoveByRank: 2,
    Pop: 2,
    Search: 3,
    Range: 2,
    RankRange: 2,
    RemoveRange: 1,
    RemoveRankRange: 1,
    Retain: 1,
    Rebuild: 1,
    Clear: 1,
});

pub(crate) fn run(steps: Vec<Step<Op>>) {
    // Wide elements shorten the runs, which makes splits and merges frequent.
    if Step::setup(&steps).one_in(2) {
        replay(&steps, |n| n)
    } else {
        replay(&steps, |n| OverAligned(n as u32))
    }
}

fn replay<T: Ord + Clone + Debug>(steps: &[Step<Op>], element: impl Fn(usize) -> T) {
    let (mut list, mut model) = (SkipList::with_seed(steps.len() as u64), BTreeSet::new());
    for step in steps {
        let (op, mut draw) = step.begin();
        let (n, rank) = (draw.below(2000), draw.below(model.len() + 2));
        let (x, y) = (element(n), element(n + draw.below(400) - n.min(20)));
        let mut bound =
            |e: &T| draw.pick(&[Bound::Included(e), Bound::Excluded(e), Bound::Unbounded]).cloned();
        let range = (bound(&x), bound(&y));
        let ranks = draw.range(model.len() + 3);
        let many: Vec<T> = match (draw.below(3), draw.below(150)) {
            (0, len) => (n..n + len).map(&element).collect(),
            (1, len) => (n..n + len).rev().map(&element).collect(),
            (_, len) => (0..len).map(|_| element(draw.below(2000))).collect(),
        };
        match op {
            Op::Insert => assert_eq!(list.insert(x.clone()), model.insert(x)),
            Op::InsertMany => {
                list.extend(many.clone());
                model.extend(many);
            }
            Op::Remove => assert_eq!(list.take(&x), model.take(&x)),
            Op::RemoveMany => many.iter().for_each(|e| assert_eq!(list.remove(e), model.remove(e))),
            Op::RemoveByRank => {
                let expected = model.iter().nth(rank).cloned();
                assert_eq!(list.remove_by_rank(rank), expected.and_then(|e| model.take(&e)));
            }
            Op::Pop if draw.one_in(2) => assert_eq!(list.pop_first(), model.pop_first()),
            Op::Pop => assert_eq!(list.pop_last(), model.pop_last()),
            Op::Search => {
                assert_eq!(list.get(&x), model.get(&x));
                assert_eq!(list.rank(&x), model.iter().position(|e| *e == x));
                assert_eq!(list.select(rank), model.iter().nth(rank));
                assert_eq!((list.first(), list.last()), (model.first(), model.last()));
            }
            Op::Range => {
                let expected = model.iter().filter(|e| range.contains(e));
                assert_same_from_both_ends(list.range(range.clone()), expected, &mut draw);
            }
            Op::RankRange => {
                let expected = model.iter().take(ranks.end).skip(ranks.start);
                assert_same_from_both_ends(list.range_by_rank(ranks), expected, &mut draw);
            }
            Op::RemoveRange => {
                let before = model.len();
                model.retain(|e| !range.contains(e));
                assert_eq!(list.remove_range(range), before - model.len());
            }
            Op::RemoveRankRange => {
                let (before, mut rank) = (model.len(), 0..);
                model.retain(|_| !ranks.contains(&rank.next().unwrap()));
                assert_eq!(list.remove_range_by_rank(ranks), before - model.len());
            }
            Op::Retain => {
                list.retain(|e| !many.contains(e));
                model.retain(|e| !many.contains(e));
            }
            Op::Rebuild => {
                assert_same_from_both_ends(list.clone().into_iter(), model.clone(), &mut draw);
                assert_eq!(SkipList::from_sorted(model.clone()).unwrap(), list);
            }
            Op::Clear => {
                list.clear();
                model.clear();
            }
        }
        list.check_invariants();
        assert!(list.iter().eq(&model));
    }
}
