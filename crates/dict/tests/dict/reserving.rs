//! Capacity that the caller asked for.

use dict::raw::RawTable;
use dict::{Dict, Xxh3State};
use testkit::heap::measure;

use crate::refusing::granting;

fn reserved(capacity: usize) -> Dict<u64, u64> {
    Dict::with_capacity_and_hasher(capacity, Xxh3State::with_seed(1))
}

fn fill(map: &mut Dict<u64, u64>, len: u64) {
    map.extend((0..len).map(|key| (key, key)));
}

#[test]
fn every_way_of_emptying_a_map_stops_at_its_reservation() {
    let ways: [fn(&mut Dict<u64, u64>); 5] = [
        Dict::clear,
        |map| drop(map.drain()),
        |map| map.retain(|_, _| false),
        |map| map.extract_if(|_, _| true).for_each(drop),
        |map| (0..map.len() as u64).for_each(|key| assert!(map.remove(&key).is_some())),
    ];
    for (empty, len) in ways.into_iter().flat_map(|way| [1, 1000, 50_000].map(|len| (way, len))) {
        let mut map = reserved(1000);
        fill(&mut map, len);
        empty(&mut map);
        map.check_invariants();
        assert_eq!((map.len(), map.capacity()), (0, 1024));
        map.shrink_to_fit();
        assert_eq!((map.capacity(), map.heap_bytes()), (4, 0));
    }
}

#[test]
fn a_cleared_reservation_is_filled_again_without_allocating() {
    let mut map = reserved(10_000);
    fill(&mut map, 10_000);
    let ((), usage) = measure(|| {
        map.clear();
        fill(&mut map, 10_000);
    });
    assert_eq!((usage.peak, usage.net), (0, 0));
}

#[test]
fn a_size_that_was_only_expected_is_not_kept() {
    let mut collected: Dict<u64, u64> = (0..1000).map(|key| (key, key)).collect();
    collected.clear();
    assert_eq!((collected.capacity(), collected.heap_bytes()), (4, 0));

    let mut table = RawTable::with_capacity(1000);
    let place = table.insert(7, 7);
    assert_eq!((table.remove(place), table.heap_bytes()), (7, 0));
}

#[test]
fn try_reserve_allocates_the_table_once() {
    let mut map = reserved(0);
    fill(&mut map, 100);
    map.try_reserve(100_000).unwrap();
    let ((), usage) = measure(|| {
        for key in 100..10_000 {
            map.try_reserve(1).unwrap();
            map.insert(key, key);
        }
    });
    assert_eq!((usage.peak, map.capacity()), (0, 1 << 17));
}

#[test]
fn a_refused_reservation_changes_nothing() {
    let is_refused = |&grants: &usize| {
        let mut map = reserved(0);
        fill(&mut map, 3);
        let before = map.stats();
        let (result, usage) = measure(|| granting(grants, || map.try_reserve(20_000)));
        map.check_invariants();
        let Err(error) = result else { return false };
        assert!(error.to_string().contains("allocator"), "{error}");
        assert_eq!((map.stats(), usage.net), (before, 0));
        map.clear();
        assert_eq!(map.capacity(), 4);
        true
    };
    assert!((0..).take_while(is_refused).count() > 16, "each segment was refused in turn");
    assert!(reserved(0).try_reserve((1 << 30) + 1).is_err());
}
