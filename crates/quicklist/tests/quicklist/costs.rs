//! How much a call does. Reading a compressed node allocates, so allocations count the nodes read.

use quicklist::{End, Fill, QuickList};
use testkit::heap::{assert_heap_bytes, measure};

const FILLER: &str = "a text that compresses well, well, well";

/// A list of a thousand nodes, nearly all compressed.
fn compressed() -> QuickList {
    let mut list = QuickList::with_options(Fill::Count(10), 1);
    list.extend([FILLER; 10_000]);
    list
}

#[test]
fn removing_equal_items_stops_at_the_last_match() {
    for from in [End::Front, End::Back] {
        let mut list = compressed();
        for n in 0..25 {
            list.insert(if from == End::Front { n } else { list.len() - n }, "x").unwrap();
        }
        let (removed, usage) = measure(|| list.remove_equal("x", from, 25));
        assert!(removed == 25 && usage.calls < 50, "{usage:?}");
        list.check_invariants();
        assert_eq!(list, compressed());
    }
}

#[test]
fn many_equal_items_leave_one_node_from_either_end() {
    for (from, first_left) in [(End::Front, 100), (End::Back, 0)] {
        let mut list: QuickList = (0..400).map(|n| if n % 2 == 0 { -1 } else { n }).collect();
        assert_eq!(list.remove_equal("-1", from, 100), 100);
        list.check_invariants();
        assert_eq!(list.iter().position(|item| item == "-1"), Some(first_left));
        assert_eq!(list.remove_equal(-1, from, usize::MAX), 100);
        assert_eq!(list, (0..200).map(|n| 2 * n + 1).collect());
    }
}

#[test]
fn skipping_reads_only_the_node_that_it_stops_in() {
    let list = compressed();
    let mut items = list.iter();
    let (found, usage) =
        measure(|| [items.next(), items.nth(4000), items.nth_back(4000), items.last()]);
    assert!(found.iter().all(Option::is_some) && usage.calls < 50, "{usage:?}");
    let mut items = list.clone().into_iter();
    let (found, usage) = measure(|| [items.nth(4000), items.nth_back(4000)]);
    assert!(found.iter().all(Option::is_some) && usage.calls < 50, "{usage:?}");
}

#[test]
fn retaining_compresses_again_only_the_nodes_that_change() {
    let mut list = compressed();
    let ((), reading) = measure(|| list.iter().for_each(drop));
    let mut index = 0..;
    let ((), retaining) = measure(|| list.retain(|_| index.next() != Some(9000)));
    assert!(list.len() == 9999 && retaining.calls < reading.calls + 50);
}

#[test]
fn no_push_or_pop_allocates_or_frees_more_than_a_page() {
    const LEN: usize = 30_000;
    let (mut list, mut total): (QuickList, _) = (QuickList::with_options(Fill::Count(1), 0), 0);
    for step in 0..2 * LEN {
        let ((), usage) = measure(|| match (step < LEN, step % 3) {
            (true, 0) => list.push_front(FILLER),
            (true, _) => list.push_back(FILLER),
            (false, 0) => drop(list.pop_back()),
            (false, _) => drop(list.pop_front()),
        });
        assert!(usage.peak < 260 << 10 && usage.net > -(260 << 10), "{usage:?}");
        total += usage.net;
        assert_eq!(list.heap_bytes() as isize, total);
        if step % 7000 == 0 {
            list.check_invariants();
            assert_heap_bytes(list.clone(), QuickList::heap_bytes);
        }
    }
    assert_eq!(total, 0);
}

#[test]
fn releasing_frees_a_node_at_a_time_and_decompresses_nothing() {
    let mut list = compressed();
    list.push_front(&[7; 10_000]);
    let nodes = list.nodes().len();
    for _ in 0..nodes {
        let (freed, usage) = measure(|| list.release_some());
        assert!(freed > 0 && usage.net == -(freed as isize) && usage.peak <= 0, "{usage:?}");
    }
    assert_eq!((list.heap_bytes(), list.release_some()), (0, 0));
}

#[test]
fn a_large_queue_copies_no_node_while_steady_and_at_most_one_for_each_that_goes() {
    const LEN: usize = 40_000;
    let item = |n: usize| format!("{n:>100}");
    let mut list: QuickList = (0..LEN).map(item).collect();
    let nodes = list.nodes().len();
    let newest = list.nodes().nth_back(1).unwrap().to_bytes().as_ptr();
    for n in 0..LEN / 2 {
        list.push_back(item(LEN + n));
        assert_eq!(list.pop_front().unwrap(), item(n));
    }
    assert!(list.nodes().any(|node| node.to_bytes().as_ptr() == newest));
    let mut calls = 0;
    for expected in (LEN / 2..LEN + LEN / 2).map(item) {
        let (is_next, usage) = measure(|| list.pop_front_with(|value| value == &expected));
        assert!(is_next == Some(true) && usage.calls <= 3);
        calls += usage.calls;
        if usage.calls > 0 {
            list.check_invariants();
        }
    }
    assert!(calls <= nodes && list.heap_bytes() == 0);
}
