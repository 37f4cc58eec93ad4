//! Tests of `SkipList` and `SkipMap`.

#[allow(clippy::incompatible_msrv, reason = "it compares with the newest methods of std")]
mod drop_in;
mod features;
mod hostile;
#[allow(clippy::incompatible_msrv, reason = "its model is the newest map of std")]
mod map_model;
mod model;

use std::cell::Cell;

use skiplist::{SkipList, SkipMap};
use testkit::Draw;
use testkit::heap::{Counting, assert_heap_bytes, measure};
use testkit::hostile::{Hostile, Method, OverAligned, alive, lying, panicking};

#[global_allocator]
static HEAP: Counting = Counting;

#[test]
fn behaves_like_a_btree_set() {
    testkit::model::check(200, 120, model::run);
}

#[test]
fn a_map_behaves_like_a_btree_map() {
    testkit::model::check(100, 80, map_model::run);
}

#[test]
fn mutable_iteration_follows_the_links_across_pages_of_the_arena() {
    const LEN: u32 = 5000;
    let mut map = SkipMap::with_seed(1);
    map.extend((0..LEN).map(|n| (n * 7919 % LEN, [0_u8; 1000])));
    let mut pairs = map.range_mut(10..LEN - 10);
    for n in 10..LEN / 2 {
        let ((low, front), (high, back)) = pairs.next().zip(pairs.next_back()).unwrap();
        assert_eq!((*low, *high), (n, LEN - 1 - n));
        (front[0], back[0]) = (1, 1);
    }
    assert!(pairs.next().is_none());
    assert_eq!(map.values().filter(|value| value[0] == 1).count(), LEN as usize - 20);

    let mut map: SkipMap<Wide, ()> = map.into_iter().map(|pair| (pair, ())).collect();
    assert_eq!(format!("{:?}", map.values_mut()), format!("{:?}", map.values()));
}

#[test]
fn iterators_print_the_elements_that_are_left() {
    let (a, b) = (SkipList::from([1, 2, 3]), SkipList::from([3, 4]));
    let (mut owned, mut union) = (a.clone().into_iter(), a.union(&b));
    assert_eq!((owned.next(), union.next()), (Some(1), Some(&1)));
    assert_eq!(format!("{owned:?} {union:?}"), "IntoIter([2, 3]) Union([2, 3, 4])");
    assert_eq!(
        format!("{:?} {:?}", a.range(2..), a.difference(&b)),
        "Iter([2, 3]) Difference([1, 2])"
    );
}

#[test]
fn a_short_list_is_matched_against_a_long_one_by_searches() {
    let long: SkipList<_> = (0..20_000).map(Hostile::new).collect();
    let short: SkipList<_> = (1..5).map(|n| Hostile::new(n * 4000)).collect();
    let compared_too_often = panicking(Method::Ord, 1500, || {
        assert_eq!((long.intersection(&short).count(), short.intersection(&long).count()), (4, 4));
        assert!(short.is_subset(&long));
    });
    assert!(!compared_too_often);
}

#[test]
fn a_list_that_is_popped_gives_back_its_memory() {
    for pop in [SkipList::pop_first, SkipList::pop_last] {
        let mut list = scattered(20_000);
        while pop(&mut list).is_some() {
            assert!(list.heap_bytes() <= (list.len() + 100) * 5 * size_of::<u64>());
        }
        assert_eq!(list.heap_bytes(), 0);
    }
}

fn scattered(len: usize) -> SkipList<u64> {
    let (mut list, mut draw) = (SkipList::with_seed(1), Draw::new(1));
    list.extend((0..len).map(|_| draw.below(usize::MAX) as u64));
    list
}

#[test]
fn a_search_compares_a_logarithmic_number_of_elements() {
    let (list, calls) = (scattered(100_000), Cell::new(0));
    for target in list.iter().step_by(100) {
        list.partition_point(|element| {
            calls.set(calls.get() + 1);
            element < target
        });
    }
    assert!(calls.get() / 1000 < 40, "{} on average", calls.get() / 1000);
}

#[test]
fn unsorted_input_is_refused_by_index() {
    let error = SkipList::from_sorted([1, 2, 2, 3]).unwrap_err();
    assert_eq!(error.to_string(), "element 2 is not greater than the one before it");
}

#[test]
fn sorted_insertions_fill_their_runs() {
    let (mut up, mut down) = (SkipList::new(), SkipList::new());
    up.extend(0..50_000_u64);
    down.extend((0..50_000_u64).rev());
    assert!(up.heap_bytes().max(down.heap_bytes()) < 50_000 * 10);
}

#[test]
fn memory_comes_back_after_removals() {
    let mut list = scattered(100_000);
    let doomed: Vec<u64> = list.iter().copied().filter(|element| element % 10 != 0).collect();
    doomed.iter().for_each(|element| assert!(list.remove(element)));
    list.check_invariants();
    assert!(list.heap_bytes() * 2 <= scattered(list.len()).heap_bytes() * 5);
    assert_heap_bytes(list, SkipList::heap_bytes);
}

/// An element so wide that a few thousand fill several pages of the arena.
type Wide = (u32, [u8; 1000]);

#[test]
fn no_edit_allocates_or_frees_more_than_a_page_and_the_arena_follows_the_length() {
    const LEN: u32 = 20_000;
    let orders: [fn(u32) -> u32; 3] = [|n| n, |n| LEN - 1 - n, |n| n * 7919 % LEN];
    for (fill, empty) in orders.into_iter().flat_map(|fill| orders.map(|empty| (fill, empty))) {
        let (mut list, mut total) = (SkipList::<Wide>::with_seed(1), 0);
        for step in 0..2 * LEN {
            let (changed, usage) = measure(|| match step.checked_sub(LEN) {
                None => list.insert((fill(step), [0; 1000])),
                Some(step) => list.remove(&(empty(step), [0; 1000])),
            });
            assert!(changed && usage.calls < 20, "{usage:?}");
            assert!(usage.peak < 300 << 10 && usage.net > -(600 << 10), "{usage:?}");
            total += usage.net;
            assert_eq!(list.heap_bytes() as isize, total);
            assert!(list.heap_bytes() <= (list.len() + 8) * 6 * size_of::<Wide>());
            if step % 5000 == 0 {
                list.check_invariants();
                assert_heap_bytes(list.clone(), SkipList::heap_bytes);
            }
        }
    }
}

#[test]
fn releasing_frees_everything_a_little_at_a_time() {
    for len in [0, 1, 300, 400_000] {
        let mut list = scattered(len);
        list.remove_range_by_rank(len / 4..len / 2);
        while list.heap_bytes() > 0 {
            let (freed, usage) = measure(|| list.release_some());
            assert!((1..260 << 10).contains(&freed) && usage.net == -(freed as isize));
        }
        assert_eq!(list.release_some(), 0);
        assert_heap_bytes(list, SkipList::heap_bytes);
    }
}

fn churn(list: &mut SkipList<Hostile>) {
    list.extend((0..40).map(|n| Hostile::new(n * 7 + 1)));
    (0..20).for_each(|n| drop(list.take(&Hostile::new(n * 6))));
    drop(list.clone());
    list.remove_range(Hostile::new(100)..Hostile::new(400));
    list.retain(|element| element.value() % 3 == 0);
    list.clear();
}

fn evens() -> SkipList<Hostile> {
    let mut list = SkipList::with_seed(1);
    list.extend((0..300).map(|n| Hostile::new(2 * n)));
    list
}

#[test]
fn a_panic_at_any_call_leaves_the_list_whole() {
    for method in [Method::Ord, Method::Clone, Method::Drop] {
        let survives = |&calls: &usize| {
            let mut list = evens();
            let panicked = panicking(method, calls, || churn(&mut list));
            list.check_invariants();
            drop(list);
            assert_eq!(alive(), 0, "{method:?} after {calls} calls");
            panicked
        };
        assert!((0..).step_by(3).take_while(survives).count() > 50);
    }
}

#[test]
fn an_inconsistent_order_loses_no_element() {
    for seed in 0..30 {
        let mut list = evens();
        lying(seed, || {
            list.extend((0..1000).map(Hostile::new));
            (0..500).for_each(|n| drop(list.take(&Hostile::new(n))));
            list.remove_range(Hostile::new(1)..Hostile::new(2));
        });
        list.check_links();
        assert_eq!(
            (list.iter().rev().filter(|e| e.value() < 1000).count(), alive()),
            (list.len(), list.len())
        );
    }
}

#[test]
fn an_iterator_that_is_left_unfinished_drops_each_element_once() {
    let list = evens();
    #[allow(clippy::forget_non_drop, reason = "it must stay harmless if it ever gains a `Drop`")]
    std::mem::forget(list.iter());
    let mut rest = list.into_iter();
    drop((rest.next(), rest.next_back()));
    assert_eq!(alive(), 298);
    drop(rest);
    assert_eq!(alive(), 0);
}

#[test]
fn zero_sized_and_over_aligned_elements_work() {
    let mut units = SkipList::new();
    assert_eq!((units.insert(()), units.insert(()), units.pop_last()), (true, false, Some(())));
    let wide: SkipList<_> = (0..100).map(OverAligned).collect();
    assert!(wide.iter().all(|element| std::ptr::from_ref(element).is_aligned()));
}

#[test]
fn dropping_ten_million_elements_needs_little_stack() {
    let list = SkipList::from_sorted(0..10_000_000_u32).unwrap();
    assert_eq!(list.rank(&9_999_999), Some(9_999_999));
    std::thread::Builder::new().stack_size(64 << 10).spawn(|| drop(list)).unwrap().join().unwrap();
}
