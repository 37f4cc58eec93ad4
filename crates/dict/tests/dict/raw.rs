//! What the raw table offers to the crates that build on it.

use dict::raw::{Crowding, RawTable};
use testkit::heap::measure;

fn hash_of(entry: &u64) -> u64 {
    entry.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
}

fn filled(len: u64) -> RawTable<u64> {
    let mut table = RawTable::new();
    for entry in 0..len {
        table.rehash_step(hash_of);
        table.insert(hash_of(&entry), entry);
    }
    table
}

#[test]
fn crowding_counts_a_whole_chain_in_either_table() {
    let mut table = RawTable::with_capacity(256);
    assert_eq!(table.crowding(5), Crowding::default());
    let others = (0..227).map(|n| n << 6 | 9);
    for hash in (0..30).map(|n| (n % 3 + 1) << 56 | n << 32 | 5).chain(others) {
        table.insert(hash, hash);
    }
    assert!(table.is_rehashing());
    loop {
        assert_eq!(table.crowding(2 << 56 | 5), Crowding { entries: 30, same_tag: 10 });
        if !table.is_rehashing() {
            break;
        }
        table.rehash_step(|&hash| hash);
    }
}

#[test]
fn after_allocating_all_an_insertion_needs_no_segment() {
    let mut table = RawTable::with_capacity(100_000);
    table.allocate_all();
    let bytes = table.heap_bytes();
    for entry in 0..1000 {
        table.insert(hash_of(&entry), entry);
    }
    table.check_invariants(hash_of);
    assert_eq!(table.heap_bytes(), bytes);
}

#[test]
fn releasing_frees_everything_a_segment_at_a_time() {
    for len in [0, 3, 30_000, (1 << 15) + 200] {
        let mut table = filled(len);
        while table.heap_bytes() > 0 {
            let (freed, usage) = measure(|| table.release_some());
            assert!((1..100 << 10).contains(&freed) && usage.net == -(freed as isize));
            table.check_invariants(hash_of);
        }
        assert_eq!((table.release_some(), table.len()), (0, 0));
    }
}
