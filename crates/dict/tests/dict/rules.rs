//! When the map resizes, how much a call does, and what scans and random picks promise.

use std::cell::Cell;
use std::collections::HashSet;
use std::hash::{Hash, Hasher};

use dict::{Cursor, Dict, ResizePolicy, Xxh3State};
use testkit::heap::{assert_heap_bytes, measure};
use testkit::{Draw, assert_uniform};

fn empty<K>() -> Dict<K, u64> {
    Dict::with_hasher(Xxh3State::with_seed(1))
}

fn filled(len: u64) -> Dict<u64, u64> {
    let mut map = empty();
    map.extend((0..len).map(|key| (key, key)));
    map
}

/// The lengths at which inserting 3000 keys found the map full, with the capacity it then took.
fn growths(policy: ResizePolicy) -> Vec<(u64, usize)> {
    let mut map = empty();
    map.set_resize_policy(policy);
    let grown = |len| {
        let before = map.capacity();
        map.insert(len, 0);
        (map.capacity() != before).then(|| (len, map.capacity()))
    };
    (0..3000).filter_map(grown).collect()
}

#[test]
fn it_grows_at_load_factor_one() {
    assert_eq!(empty::<u8>().capacity(), 4);
    assert_eq!(
        growths(ResizePolicy::Allow),
        (2..12).map(|bits| (1 << bits, 2 << bits)).collect::<Vec<_>>()
    );
}

#[test]
fn it_grows_at_load_factor_five_under_avoid_and_never_under_forbid() {
    assert_eq!(growths(ResizePolicy::Avoid), [(20, 32), (160, 256), (1280, 2048)]);
    assert_eq!(growths(ResizePolicy::Forbid), []);
}

#[test]
fn it_shrinks_below_load_factor_one_tenth() {
    for (policy, capacity) in
        [(ResizePolicy::Allow, 128), (ResizePolicy::Avoid, 1024), (ResizePolicy::Forbid, 1024)]
    {
        let mut map = filled(1000);
        map.set_resize_policy(policy);
        map.retain(|&key, _| key < 103);
        assert_eq!(map.capacity(), 1024);
        map.remove(&0);
        assert_eq!(map.capacity(), capacity);
    }
}

#[test]
fn shrinking_goes_on_until_the_load_factor_is_restored() {
    let mut map = filled(100_000);
    map.set_resize_policy(ResizePolicy::Forbid);
    map.retain(|&key, _| key < 2);
    map.set_resize_policy(ResizePolicy::Allow);
    map.remove(&1);
    map.finish_rehash();
    assert!(map.capacity() <= 8);
}

#[test]
fn retaining_a_few_leaves_a_small_table_even_in_the_middle_of_growth() {
    for (len, is_growing) in [(100_000, false), ((1 << 16) + 300, true)] {
        let mut map = empty();
        for key in 0..len {
            map.insert(key, key);
        }
        assert_eq!(map.is_rehashing(), is_growing);
        map.retain(|key, _| key % 20_000 == 0);
        map.check_invariants();
        assert!(!map.is_rehashing() && map.capacity() <= 8 && map.heap_bytes() < 1000);
    }
}

#[test]
fn shrinking_to_fit_sheds_unused_overflow_buckets() {
    let mut map = empty::<u64>();
    map.set_resize_policy(ResizePolicy::Forbid);
    map.extend((0..3000).map(|key| (key, 0)));
    map.retain(|&key, _| key == 0);
    map.shrink_to_fit();
    assert_eq!(map.heap_bytes(), filled(1).heap_bytes());
}

#[test]
fn a_large_reservation_leaves_each_scan_call_short() {
    let mut map = filled(3);
    map.reserve(1 << 24);
    assert_ne!(map.scan(Cursor::START, 1).0, Cursor::START);
}

thread_local!(static CALLS: Cell<usize> = const { Cell::new(0) });

/// A key that counts its hashes and comparisons.
#[derive(Clone, Copy, Eq)]
struct Counted(u64);

impl Hash for Counted {
    fn hash<H: Hasher>(&self, state: &mut H) {
        CALLS.set(CALLS.get() + 1);
        self.0.hash(state);
    }
}

impl PartialEq for Counted {
    fn eq(&self, other: &Self) -> bool {
        CALLS.set(CALLS.get() + 1);
        self.0 == other.0
    }
}

#[test]
fn no_call_hashes_allocates_or_frees_more_than_a_bounded_amount() {
    const LEN: u64 = 300_000;
    let mut map = empty();
    for round in 0..2 * LEN {
        CALLS.set(0);
        let key = Counted(round % LEN);
        let (_, usage) =
            measure(|| if round < LEN { map.insert(key, 0) } else { map.remove(&key) });
        assert!(CALLS.get() <= 100, "{} calls", CALLS.get());
        assert!(usage.peak < 256 << 10 && usage.net > -(256 << 10), "{usage:?}");
    }
    assert_eq!(map.heap_bytes(), 0);
}

#[test]
fn reads_move_nothing_and_a_step_moves_a_few_chains() {
    let mut map = filled((1 << 14) + 1);
    let before = map.stats();
    assert!((0..100).all(|key| map.get(&key).is_some()));
    assert_eq!(map.stats(), before);
    map.rehash_step();
    let after = map.stats();
    assert!((1..100).contains(&(after.table.len - before.table.len)));
    assert_eq!(after.table.len + after.old_table.unwrap().len, map.len());
    assert!(after.rehash_progress > before.rehash_progress);
}

#[test]
fn an_idle_rehash_counts_both_tables_and_finishing_frees_one() {
    let mut map = filled((1 << 12) + 20);
    let (stats, bytes) = (map.stats(), map.heap_bytes());
    let old = stats.old_table.unwrap().heap_bytes;
    assert!(old > 0 && stats.table.heap_bytes > 0 && bytes >= old + stats.table.heap_bytes);
    let ((), usage) = measure(|| map.finish_rehash());
    assert_eq!(map.heap_bytes() as isize, bytes as isize + usage.net);
    assert_eq!((map.heap_bytes(), map.stats().old_table), (map.stats().table.heap_bytes, None));
    assert_heap_bytes(filled((1 << 16) + 500), Dict::heap_bytes);
}

#[test]
fn memory_comes_back_after_removals() {
    for len in [1000, 30_000, 250_000] {
        let mut map = filled(len);
        (0..len).filter(|key| key % 10 != 0).for_each(|key| assert!(map.remove(&key).is_some()));
        assert!(map.heap_bytes() * 2 <= filled(len / 10).heap_bytes() * 5, "{len}");
    }
}

#[test]
fn copying_in_iteration_order_takes_linear_work() {
    let mut source = empty();
    source.extend((0..200_000).map(|key| (Counted(key), key)));
    CALLS.set(0);
    let mut copy = empty();
    copy.extend(source.iter().map(|(&key, &value)| (key, value)));
    assert!(CALLS.get() < 4 * copy.len());
    assert!(copy.stats().table.chain_lengths.len() < 40);
}

/// Scans `map` to the end, calling `disturb` after each page.
fn scan_while(
    map: &mut Dict<u64, u64>,
    mut disturb: impl FnMut(&mut Dict<u64, u64>),
) -> HashSet<u64> {
    let (mut cursor, mut seen) = (Cursor::START, HashSet::new());
    loop {
        let (next, page) = map.scan(cursor, 10);
        seen.extend(page.map(|(key, _)| key));
        cursor = next;
        if cursor == Cursor::START {
            return seen;
        }
        disturb(map);
    }
}

#[test]
fn a_scan_returns_every_survivor_when_nine_in_ten_go() {
    let seen = scan_while(&mut filled(255), |map| map.retain(|key, _| key % 10 == 0));
    assert!((0..255).step_by(10).all(|key| seen.contains(&key)));
}

#[test]
fn a_scan_returns_every_survivor_through_growth_and_shrinkage() {
    let mut changes = HashSet::new();
    for seed in 0..30 {
        let (mut map, mut draw) = (filled(2000), Draw::new(seed));
        let seen = scan_while(&mut map, |map| {
            let before = map.capacity();
            match draw.below(12) {
                0 => map.extend((2000..2000 + draw.below(6000) as u64).map(|key| (key, 0))),
                1 => map.retain(|&key, _| key < 2000 && key % 8 == 0),
                _ => drop(map.remove(&(draw.below(4000) as u64 | 1))),
            }
            changes.insert(map.capacity().cmp(&before));
        });
        assert!((0..2000).step_by(8).all(|key| seen.contains(&key)));
    }
    assert_eq!(changes.len(), 3, "the maps grew, shrank and stayed");
}

#[test]
fn removing_each_page_of_a_scan_keeps_chains_and_pages_short() {
    let (mut map, mut cursor) = (filled(200_000), Cursor::START);
    while !map.is_empty() {
        let (next, page) = map.scan(cursor, 10);
        let keys: Vec<u64> = page.map(|(&key, _)| key).collect();
        assert!(keys.len() < 50, "a page of {} with {} left", keys.len(), map.len());
        let capacity = map.capacity();
        for key in keys {
            map.remove(&key);
        }
        if map.capacity() != capacity {
            let mut settled = map.clone();
            settled.finish_rehash();
            assert!(settled.stats().table.chain_lengths.len() < 40);
        }
        assert!(map.capacity() <= 20 * map.len().max(1));
        assert!(next != Cursor::START || map.is_empty());
        cursor = next;
    }
}

#[test]
fn a_scan_of_a_growing_map_has_short_pages_and_repeats_nothing() {
    let (mut map, mut seen) = (filled(40), HashSet::new());
    let (mut cursor, page) = map.scan(Cursor::START, 1);
    seen.extend(page.map(|(&key, _)| key));
    map.extend((40..50_000).map(|key| (key, 0)));
    while cursor != Cursor::START {
        let (next, page) = map.scan(cursor, 1);
        let keys: Vec<u64> = page.map(|(&key, _)| key).collect();
        assert!(keys.len() < 40 && keys.into_iter().all(|key| seen.insert(key)));
        map.insert(map.len() as u64, 0);
        map.insert(map.len() as u64, 0);
        map.insert(map.len() as u64, 0);
        cursor = next;
    }
    assert!(map.capacity() > 1 << 16 && (0..40).all(|key| seen.contains(&key)));
}

#[test]
fn a_scan_from_any_number_ends() {
    let (map, mut draw) = (filled(300), Draw::new(4));
    for number in (0..200).chain([u64::MAX]).chain((0..200).map(|_| draw.below(usize::MAX) as u64))
    {
        let next = |&cursor: &Cursor| Some(map.scan(cursor, 1).0).filter(|&c| c != Cursor::START);
        assert!(std::iter::successors(Some(number.into()), next).take(100).count() <= 64);
    }
}

fn assert_picks_uniform(map: &Dict<u64, u64>) {
    let (mut draw, mut counts) = (Draw::new(3), empty());
    counts.extend(map.keys().map(|&key| (key, 0)));
    for _ in 0..50 * map.len() {
        *counts.get_mut(map.random(&mut draw.rng).unwrap().0).unwrap() += 1;
    }
    assert_uniform(&counts.values().map(|&count| count as u32).collect::<Vec<_>>());
}

#[test]
fn random_picks_are_uniform_mid_rehash_and_after_deleting_half_in_scan_order() {
    let mut map = filled(1030);
    assert!(map.is_rehashing());
    assert_picks_uniform(&map);
    let half: Vec<u64> = map.scan(Cursor::START, 520).1.map(|(&key, _)| key).collect();
    half.iter().for_each(|key| assert!(map.remove(key).is_some()));
    assert_picks_uniform(&map);
}
