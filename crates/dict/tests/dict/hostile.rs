//! Keys and values that misbehave.

use std::hash::{Hash, Hasher};
use std::mem::forget;
use std::panic::{AssertUnwindSafe, catch_unwind};

use dict::{Dict, DictSet, ResizePolicy, Xxh3State};
use testkit::hostile::{Hostile, Method, OverAligned, alive, lying, panicking};

fn filled(len: u32) -> Dict<Hostile, Hostile> {
    let mut map = Dict::with_hasher(Xxh3State::with_seed(1));
    map.extend((0..len).map(|n| (Hostile::new(n), Hostile::new(n))));
    map
}

fn churn(map: &mut Dict<Hostile, Hostile>) {
    (50..140).for_each(|n| drop(map.insert(Hostile::new(n), Hostile::new(n))));
    (0..30).for_each(|n| drop(map.remove(&Hostile::new(n))));
    drop(map.clone());
    map.extract_if(|key, _| *key == Hostile::new(70) || key.value() % 7 == 0)
        .take(9)
        .for_each(drop);
    map.entry(Hostile::new(51)).insert_entry(Hostile::new(0)).remove();
    map.entry(Hostile::new(500)).or_insert_with_key(Hostile::clone);
    if let [Some(a), Some(b)] = map.get_disjoint_mut([&Hostile::new(52), &Hostile::new(53)]) {
        std::mem::swap(a, b);
    }
    map.try_reserve(300).unwrap();
    map.shrink_to(100);
    map.retain(|key, _| key.value() % 10 == 0);
    map.shrink_to_fit();
    map.clone().into_keys().nth(2);
    map.clone().into_values().nth(2);
    map.reserve(map.capacity() - map.len());
    map.clone().clear();
    map.drain().next();
}

fn combine(a: &mut DictSet<Hostile>, b: &DictSet<Hostile>) {
    (25..35).for_each(|n| drop(a.replace(Hostile::new(n))));
    for result in [&*a | b, &*a & b, &*a ^ b, &*a - b] {
        _ = (result.is_subset(a), result.is_superset(b), result.is_disjoint(b));
    }
    a.extract_if(|member| b.contains(member)).for_each(drop);
}

fn overlapping_sets() -> [DictSet<Hostile>; 2] {
    [0..30, 20..40].map(|numbers| numbers.map(Hostile::new).collect())
}

#[test]
fn a_panic_at_any_call_leaves_both_sets_whole() {
    for method in [Method::Hash, Method::Eq, Method::Clone, Method::Drop] {
        let survives = |&calls: &usize| {
            let [mut a, b] = overlapping_sets();
            let panicked = panicking(method, calls, || combine(&mut a, &b));
            a.check_invariants();
            assert_eq!(alive(), a.len() + b.len(), "{method:?} after {calls} calls");
            panicked
        };
        assert!((0..).take_while(survives).count() > 30);
    }
}

#[test]
fn inconsistent_members_are_neither_lost_nor_dropped_twice() {
    for seed in 0..50 {
        let [mut a, b] = overlapping_sets();
        lying(seed, || combine(&mut a, &b));
        assert_eq!(alive(), a.iter().count() + b.len());
    }
}

#[test]
fn a_panicking_hash_loses_nothing_from_chains_that_overflow() {
    let survives = |&calls: &usize| {
        let mut map = filled(20);
        map.set_resize_policy(ResizePolicy::Forbid);
        map.extend((20..100).map(|n| (Hostile::new(n), Hostile::new(n))));
        map.set_resize_policy(ResizePolicy::Allow);
        let panicked = panicking(Method::Hash, calls, || {
            map.reserve(20);
            map.finish_rehash();
            map.reserve(150);
            map.finish_rehash();
        });
        map.check_invariants();
        assert_eq!((map.len(), alive()), (100, 200));
        panicked
    };
    assert_eq!((0..).take_while(survives).count(), 200);
}

#[test]
fn keys_that_are_unequal_but_find_one_entry_are_not_lent_twice() {
    #[derive(Eq)]
    struct Fickle(u8);

    impl PartialEq for Fickle {
        fn eq(&self, other: &Self) -> bool {
            self.0 == 0 || other.0 == 0
        }
    }

    impl Hash for Fickle {
        fn hash<H: Hasher>(&self, _: &mut H) {}
    }

    let mut map = Dict::from([(Fickle(0), 0)]);
    let lend = || _ = map.get_disjoint_mut([&Fickle(1), &Fickle(2)]);
    assert!(catch_unwind(AssertUnwindSafe(lend)).is_err());
}

#[test]
fn a_panic_at_any_call_leaves_the_map_whole() {
    for method in [Method::Hash, Method::Eq, Method::Clone, Method::Drop] {
        let survives = |&calls: &usize| {
            let mut map = filled(60);
            let panicked = panicking(method, calls, || churn(&mut map));
            map.check_invariants();
            drop(map);
            assert_eq!(alive(), 0, "{method:?} after {calls} calls");
            panicked
        };
        assert!((0..).take_while(survives).count() > 30);
    }
}

#[test]
fn inconsistent_hashes_and_equality_lose_no_entry() {
    for seed in 0..50 {
        let mut map = filled(60);
        lying(seed, || {
            map.extend((0..300).map(|n| (Hostile::new(n), Hostile::new(n))));
            (0..300).for_each(|n| drop(map.remove(&Hostile::new(n))));
            map.try_reserve(500).unwrap();
            map.extract_if(|key, _| *key == Hostile::new(0)).take(20).for_each(drop);
            map.shrink_to(50);
            map.retain(|key, _| key.value() % 3 == 0);
        });
        let stats = map.stats();
        assert_eq!(stats.table.len + stats.old_table.map_or(0, |old| old.len), map.len());
        assert_eq!(alive(), 2 * map.len());
        churn(&mut map);
    }
    assert_eq!(alive(), 0);
}

#[test]
fn a_forgotten_iterator_or_entry_leaves_the_map_usable() {
    let mut map = filled(100);
    #[allow(clippy::forget_non_drop, reason = "they must stay harmless if they ever gain a `Drop`")]
    {
        forget(map.iter_mut());
        let mut extraction = map.extract_if(|key, _| key.value() > 90);
        extraction.next();
        forget(extraction);
        forget(map.entry(Hostile::new(1)));
    }
    map.check_invariants();
    // Holding a drain undropped is what forgetting it does, without a leak for the sanitizer to find.
    let mut drain = map.drain();
    drain.next();
    assert!(map.is_empty());
    churn(&mut map);
    drop((drain, map));
    assert_eq!(alive(), 0);
}

#[test]
fn zero_sized_and_over_aligned_entries_work() {
    let mut units: Dict<(), ()> = Dict::new();
    assert_eq!((units.insert((), ()), units.insert((), ()), units.len()), (None, Some(()), 1));
    assert_eq!((units.remove(&()), units.heap_bytes()), (Some(()), 0));

    let mut huge = Dict::new();
    huge.extend((0..100_u8).map(|n| (n, [n; 3000])));
    huge.check_invariants();
    assert!(huge.iter_mut().all(|(key, value)| *value == [*key; 3000]));

    let mut wide = DictSet::new();
    wide.extend((0..2000).map(OverAligned));
    wide.retain(|member| member.0 % 2 == 0);
    wide.check_invariants();
    assert!(wide.iter().all(|member| std::ptr::from_ref(member).is_aligned()));
}

#[test]
fn dropping_ten_million_entries_needs_little_stack() {
    let set: DictSet<u32> = (0..10_000_000).collect();
    assert_eq!(set.len(), 10_000_000);
    std::thread::Builder::new().stack_size(64 << 10).spawn(|| drop(set)).unwrap().join().unwrap();
}
