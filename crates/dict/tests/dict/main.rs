//! Tests of `Dict` and `DictSet`.

mod hostile;
mod model;
mod raw;
mod rules;

use std::collections::HashSet;
use std::hash::BuildHasher;

use dict::{Cursor, Dict, DictSet, Xxh3State};
use testkit::heap::Counting;
use testkit::model::{assert_reached, check};

#[global_allocator]
static HEAP: Counting = Counting;

#[test]
fn behaves_like_a_btree_map() {
    check(200, 150, model::run);
    assert_reached([model::State::Growing, model::State::Shrinking, model::State::Overflowing]);
}

#[test]
fn the_set_flavour_behaves_like_a_hash_set() {
    let (mut a, b): (DictSet<u32>, DictSet<u32>) = ((0..60).collect(), (40..90).collect());
    let members = |iter: &mut dyn Iterator<Item = &u32>| iter.copied().collect::<HashSet<_>>();
    assert_eq!(members(&mut a.union(&b)), (0..90).collect());
    assert_eq!(members(&mut a.intersection(&b)), (40..60).collect());
    assert_eq!(members(&mut a.difference(&b)), (0..40).collect());
    assert!(!a.insert(3) && a.remove(&3) && !a.contains(&3) && a.take(&4) == Some(4));
    a.retain(|member| member % 2 == 0);
    a.check_invariants();
    let scanned = members(&mut a.scan(Cursor::START, 99).1);
    assert_eq!(scanned, a.drain().collect());
    assert_eq!(a, DictSet::new());
}

#[test]
fn each_map_has_its_own_seed() {
    let hash = || Dict::<u8, u8>::new().hasher().hash_one(1);
    assert_eq!(hash() != hash(), cfg!(feature = "std"));
}

#[test]
fn every_part_of_a_key_reaches_its_hash() {
    let state = Xxh3State::with_seed(1);
    let keys = (0..20_usize).flat_map(|a| (0..20_usize).map(move |b| (a, b)));
    let hashes = keys.flat_map(|(a, b)| {
        [
            state.hash_one((a, b)),
            state.hash_one((a, vec![7_u8; b])),
            state.hash_one((a.to_string(), b)),
        ]
    });
    assert_eq!(hashes.collect::<HashSet<_>>().len(), 1200);
}
