//! Tests of `IntSet`.

use std::collections::BTreeSet;
use std::ops::{Bound, RangeBounds};

use intset::{IntSet, IntSetView, Width};
use testkit::heap::{Counting, assert_heap_bytes};
use testkit::model::{Step, assert_reached, assert_same_from_both_ends, check, reach};
use testkit::{Draw, assert_uniform, damaged, hex};

#[global_allocator]
static HEAP: Counting = Counting;

testkit::operations!(Op {
    Insert: 12,
    Remove: 5,
    Extend: 2,
    Retain: 1,
    Clear: 1,
    Search: 6,
    Range: 3,
    Algebra: 2,
    Reload: 1,
    Pop: 1,
    Append: 1,
    SplitOff: 1,
    ExtractIf: 1,
    Compare: 2,
});

fn member(draw: &mut Draw) -> i64 {
    if draw.one_in(8) { draw.int() } else { draw.below(100) as i64 - 50 }
}

fn run(steps: Vec<Step<Op>>) {
    let (mut set, mut model) = (IntSet::new(), BTreeSet::new());
    for step in &steps {
        let (op, mut draw) = step.begin();
        let (x, width) = (member(&mut draw), set.width());
        let others: BTreeSet<i64> = (0..draw.below(30)).map(|_| member(&mut draw)).collect();
        match op {
            Op::Insert => assert_eq!(set.insert(x), Ok(model.insert(x))),
            Op::Remove => assert_eq!(set.remove(x), model.remove(&x)),
            Op::Extend => {
                set.extend(others.iter().rev().copied());
                model.extend(others);
            }
            Op::Retain => {
                set.retain(|m| m % 3 != 0);
                model.retain(|m| m % 3 != 0);
            }
            Op::Clear => {
                set.clear();
                model.clear();
            }
            Op::Search => {
                assert_eq!(set.contains(x), model.contains(&x));
                assert_eq!(set.rank(x), model.iter().position(|&m| m == x));
                let rank = draw.below(model.len() + 2);
                assert_eq!(set.select(rank), model.iter().nth(rank).copied());
                assert_eq!(
                    (set.first(), set.last()),
                    (model.first().copied(), model.last().copied())
                );
            }
            Op::Range => {
                let y = member(&mut draw);
                let mut bound =
                    |m| draw.pick(&[Bound::Included(m), Bound::Excluded(m), Bound::Unbounded]);
                let range = (bound(x), bound(y));
                let expected = model.iter().copied().filter(|m| range.contains(m));
                assert_same_from_both_ends(set.range(range), expected, &mut draw);
            }
            Op::Algebra => {
                let other = others.iter().copied().collect();
                assert!(set.union(&other).unwrap().into_iter().eq(&model | &others));
                assert!(set.intersection(&other).into_iter().eq(&model & &others));
                assert!(set.difference(&other).into_iter().eq(&model - &others));
                assert!(set.symmetric_difference(&other).unwrap().into_iter().eq(&model ^ &others));
                let ours = [&set | &other, &set & &other, &set - &other, &set ^ &other];
                let theirs =
                    [&model | &others, &model & &others, &model - &others, &model ^ &others];
                assert_eq!(ours.map(BTreeSet::from_iter), theirs);
            }
            Op::Compare => {
                for others in [&model & &others, &model | &others, &others - &model, others] {
                    let other = IntSet::from_iter(others.clone());
                    assert_eq!(set.is_subset(&other), model.is_subset(&others));
                    assert_eq!(set.is_superset(&other), model.is_superset(&others));
                    assert_eq!(set.is_disjoint(&other), model.is_disjoint(&others));
                    assert_eq!(set.cmp(&other), model.cmp(&others));
                }
            }
            Op::Pop => {
                assert_eq!(set.pop_first(), model.pop_first());
                assert_eq!(set.pop_last(), model.pop_last());
            }
            Op::Append => {
                let mut other = IntSet::from_iter(others.clone());
                set.append(&mut other).unwrap();
                assert!(other.is_empty());
                model.extend(others);
            }
            Op::SplitOff => assert!(set.split_off(x).into_iter().eq(model.split_off(&x))),
            Op::ExtractIf => {
                let most = draw.below(6);
                let expected =
                    Vec::from_iter(model.range(x..).copied().filter(|m| m % 2 == 0).take(most));
                assert_eq!(
                    Vec::from_iter(set.extract_if(x.., |m| m % 2 == 0).take(most)),
                    expected
                );
                model.retain(|m| !expected.contains(m));
            }
            Op::Reload => set = IntSet::from_bytes(set.as_bytes()).unwrap(),
        }
        set.check_invariants();
        assert!(set.iter().eq(model.iter().copied()));
        assert!(op == Op::Clear || set.width() >= width);
        reach(set.width());
    }
    assert_heap_bytes(set, IntSet::heap_bytes);
}

#[test]
fn behaves_like_a_btree_set() {
    check(300, 100, run);
    assert_reached([Width::Bits16, Width::Bits32, Width::Bits64]);
}

#[test]
fn contains_agrees_with_a_scan_at_every_length_and_width() {
    for scale in [1, 1 << 16, 1 << 40] {
        for len in (0..70).chain([127, 128, 255, 256, 511, 512, 513, 1023, 1024, 1025, 2049]) {
            let set: IntSet = (0..len).map(|i| (2 * i - len) * scale).collect();
            for probe in (-len - 2..len + 2).map(|i| i * scale).chain([i64::MIN, i64::MAX]) {
                assert_eq!(set.contains(probe), set.iter().any(|member| member == probe));
            }
        }
    }
}

#[test]
fn removal_never_narrows() {
    let mut set: IntSet = [1, 2, 3].into_iter().collect();
    set.insert(65_535).unwrap();
    set.remove(65_535);
    assert_eq!(set.as_bytes(), hex("04000000 03000000 01000000 02000000 03000000"));
    assert_eq!(set, [1, 2, 3].into_iter().collect());
}

#[test]
fn errors_name_cause_and_offset() {
    for (bytes, message) in [
        ("020000", "the intset ends at offset 3, inside its 8-byte header"),
        ("03000000 00000000", "the width at offset 0 is 3, not 2, 4 or 8"),
        (
            "08000000 ffffffff",
            "the count at offset 4 claims 34359738360 bytes of members, 0 follow",
        ),
        (
            "02000000 02000000 0100 0100",
            "the member at offset 10 is not greater than the one before it",
        ),
    ] {
        assert_eq!(IntSet::from_bytes(&hex(bytes)).unwrap_err().to_string(), message);
    }
}

#[test]
fn damaged_bytes_are_refused_or_form_a_sound_set() {
    let set: IntSet = [-70_000, 5, 9].into_iter().collect();
    for bytes in damaged(set.as_bytes()) {
        if let Ok(view) = IntSetView::from_bytes(&bytes) {
            assert!(view.len() == 3 && view.iter().all(|member| view.contains(member)));
        }
    }
}

#[test]
fn random_members_are_uniform() {
    let (set, mut draw, mut counts) = ((0..50).collect::<IntSet>(), Draw::new(1), [0; 50]);
    (0..10_000).for_each(|_| counts[set.random(&mut draw.rng).unwrap() as usize] += 1);
    assert_uniform(&counts);
    assert_eq!(IntSet::new().random(&mut draw.rng), None);
}

#[test]
fn an_iterator_prints_the_members_that_remain() {
    assert_eq!(format!("{:?}", IntSet::from([1, 2, 3]).range(2..)), "[2, 3]");
}

#[test]
#[cfg(feature = "serde")]
fn serde_takes_any_order_and_trusts_no_size() {
    use serde_test::Token::{I64, Seq, SeqEnd};
    let set = IntSet::from([70_000, -1]);
    serde_test::assert_tokens(&set, &[Seq { len: Some(2) }, I64(-1), I64(70_000), SeqEnd]);
    let tokens = [Seq { len: Some(usize::MAX) }, I64(70_000), I64(-1), I64(70_000), SeqEnd];
    serde_test::assert_de_tokens(&set, &tokens);
    assert!(serde_json::from_str::<IntSet>("[9223372036854775808]").is_err());
}

#[test]
#[cfg(feature = "arbitrary")]
fn arbitrary_sets_are_valid_and_reach_every_width() {
    let mut draw = Draw::new(1);
    for len in 0..100 {
        let set: IntSet = arbitrary::Unstructured::new(&draw.bytes(len)).arbitrary().unwrap();
        set.check_invariants();
        reach((set.width(), set.len() > 1));
    }
    assert_reached([Width::Bits16, Width::Bits32, Width::Bits64].map(|width| (width, true)));
}
