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
    PopMany: 2,
    Replace: 1,
    ExtractIf: 2,
    Append: 2,
    SplitOff: 1,
    Algebra: 2,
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

fn assert_same_algebra<T: Ord>([a, b]: [&SkipList<T>; 2], [c, d]: [&BTreeSet<T>; 2]) {
    assert_same_within_hints(a.union(b), c.union(d));
    assert_same_within_hints(a.intersection(b), c.intersection(d));
    assert_same_within_hints(a.difference(b), c.difference(d));
    assert_same_within_hints(a.symmetric_difference(b), c.symmetric_difference(d));
    assert_eq!(
        (a.is_subset(b), a.is_disjoint(b), a.cmp(b)),
        (c.is_subset(d), c.is_disjoint(d), c.cmp(d))
    );
}

fn assert_same_within_hints<T: Eq>(
    mut ours: impl Iterator<Item = T>,
    theirs: impl Iterator<Item = T>,
) {
    let mut theirs = Vec::from_iter(theirs).into_iter();
    for left in (0..=theirs.len()).rev() {
        let (least, most) = ours.size_hint();
        assert!((least..=most.unwrap()).contains(&left) && ours.next() == theirs.next());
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
            Op::PopMany => {
                let (firsts, lasts) = (draw.below(200), draw.below(3) * draw.below(100));
                (0..firsts).for_each(|_| assert_eq!(list.pop_first(), model.pop_first()));
                (0..lasts).for_each(|_| assert_eq!(list.pop_last(), model.pop_last()));
            }
            Op::Replace => assert_eq!(list.replace(x.clone()), model.replace(x)),
            Op::ExtractIf => {
                let choose = |e: &T| many.contains(e) == n.is_multiple_of(2);
                let expected = model.iter().filter(|e| range.contains(e) && choose(e));
                let expected = Vec::from_iter(expected.take(rank).cloned());
                assert_eq!(Vec::from_iter(list.extract_if(range, choose).take(rank)), expected);
                model.retain(|e| expected.binary_search(e).is_err());
            }
            Op::Append => {
                let mut other = SkipList::from_iter(many.clone());
                list.append(&mut other);
                model.extend(many);
                other.check_invariants();
                assert!(other.is_empty());
            }
            Op::SplitOff => {
                let upper = list.split_off(&x);
                upper.check_invariants();
                assert!(upper.into_iter().eq(model.split_off(&x)));
            }
            Op::Algebra => {
                let (other, other_model) =
                    (SkipList::from_iter(many.clone()), BTreeSet::from_iter(many));
                assert_same_algebra([&list, &other], [&model, &other_model]);
                assert_same_algebra([&other, &list], [&other_model, &model]);
            }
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
