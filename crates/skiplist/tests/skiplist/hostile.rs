//! Bulk operations and maps, with elements whose traits misbehave.

use std::panic::{AssertUnwindSafe, catch_unwind};

use skiplist::{SkipList, SkipMap};
use testkit::hostile::{Hostile, Method, alive, lying, panicking};

type Map = SkipMap<Hostile, Hostile>;

fn list(len: u32, step: u32) -> SkipList<Hostile> {
    (0..len).map(|n| Hostile::new(n * step)).collect()
}

fn map(len: u32, step: u32) -> Map {
    (0..len).map(|n| (Hostile::new(n * step), Hostile::new(n))).collect()
}

/// The second list is long enough to be merged, and the third short enough to be inserted.
fn lists() -> [SkipList<Hostile>; 3] {
    [list(300, 2), list(60, 9), list(10, 25)]
}

fn maps() -> [Map; 3] {
    [map(200, 2), map(60, 9), map(10, 25)]
}

fn churn_lists([a, b, c]: &mut [SkipList<Hostile>; 3]) {
    drop((&*a & c, &*c - a, &*b | c, &*b ^ c, c.is_subset(a), b.is_disjoint(c), *b < *c));
    a.replace(Hostile::new(4));
    a.append(c);
    a.append(b);
    *b = a.split_off(&Hostile::new(500));
    *c = a.split_off(&Hostile::new(50));
    c.extract_if(Hostile::new(70).., |element| element.value() % 3 == 0).for_each(drop);
    while c.pop_first().is_some() && c.pop_last().is_some() {}
}

fn churn_maps([a, b, c]: &mut [Map; 3]) {
    for n in 0..10 {
        a.insert(Hostile::new(n * 3), Hostile::new(n));
        a.entry(Hostile::new(n * 5)).or_insert_with_key(Hostile::clone);
        a.remove(&Hostile::new(n * 7));
    }
    drop((b.clone().into_keys().next(), b.clone().into_values().next_back()));
    drop(b.first_entry().map(|entry| entry.remove()));
    a.append(c);
    a.append(b);
    *b = a.split_off(&Hostile::new(300));
    for (key, value) in b.range_mut(Hostile::new(350)..) {
        *value = key.clone();
    }
    a.extract_if(.., |key, _| key.value() % 3 == 0).for_each(drop);
    a.retain(|key, _| key.value() % 4 == 0);
    b.remove_range(Hostile::new(320)..Hostile::new(400));
}

#[test]
fn a_panic_at_any_call_leaves_every_list_and_map_whole() {
    for method in [Method::Ord, Method::Clone, Method::Drop] {
        let survives = |&calls: &usize| {
            let (mut lists, mut maps) = (lists(), maps());
            let list_panicked = panicking(method, calls, || churn_lists(&mut lists));
            let map_panicked = panicking(method, calls, || churn_maps(&mut maps));
            lists.iter().for_each(SkipList::check_invariants);
            maps.iter().for_each(Map::check_invariants);
            let held = lists.iter().map(SkipList::len).chain(maps.iter().map(|map| 2 * map.len()));
            assert_eq!(alive(), held.sum::<usize>(), "{method:?} after {calls} calls");
            list_panicked || map_panicked
        };
        assert!((0..).step_by(3).take_while(survives).count() > 40, "{method:?}");
    }
}

#[test]
fn an_append_whose_comparison_panics_loses_no_value() {
    let values = |lists: &[SkipList<Hostile>]| {
        lists.iter().flatten().map(Hostile::value).collect::<SkipList<_>>()
    };
    for other in [1, 2] {
        let survives = |&calls: &usize| {
            let mut lists = lists();
            let (before, [ours, theirs]) =
                (values(&lists), lists.get_disjoint_mut([0, other]).unwrap());
            let panicked = panicking(Method::Ord, calls, || ours.append(theirs));
            assert_eq!(values(&lists), before);
            panicked
        };
        assert!((0..).step_by(5).take_while(survives).count() > 10);
    }
}

#[test]
fn an_inconsistent_order_leaves_the_counts_right() {
    for seed in 0..30 {
        let (mut lists, mut maps) = (lists(), maps());
        lying(seed, || (churn_lists(&mut lists), churn_maps(&mut maps)));
        lists.iter().for_each(SkipList::check_links);
        let in_maps =
            maps.iter_mut().flat_map(|map| map.iter_mut().rev()).map(|_| 2).sum::<usize>();
        assert_eq!(alive(), lists.iter().map(SkipList::len).sum::<usize>() + in_maps);
    }
}

#[test]
fn an_extraction_that_panics_or_is_leaked_keeps_what_it_has_not_yielded() {
    let mut list = SkipList::from_iter(0..1000);
    let choose = |&n: &u32| if n < 600 { n % 2 == 0 } else { panic!("on purpose") };
    assert!(catch_unwind(AssertUnwindSafe(|| list.extract_if(.., choose).count())).is_err());
    let mut leaked = std::mem::ManuallyDrop::new(list.extract_if(.., |_| true));
    assert_eq!(leaked.next(), Some(1));
    list.check_invariants();
    assert!(list.into_iter().eq((3..600).step_by(2).chain(600..1000)));
}
