//! Keys and values that misbehave.

use std::mem::forget;

use dict::{Dict, DictSet, Xxh3State};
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
    map.retain(|key, _| key.value() % 10 == 0);
    map.shrink_to_fit();
    map.drain().next();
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

    let mut wide: DictSet<OverAligned> = (0..2000).map(OverAligned).collect();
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
