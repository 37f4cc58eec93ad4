//! The default hasher.

use std::collections::HashSet;
use std::hash::{BuildHasher, Hash};

use dict::{Dict, Xxh3State};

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
            state.hash_one(("x".repeat(a), "x".repeat(b))),
            state.hash_one((a.to_string(), 255 - b as u8)),
            state.hash_one((a as u128 + 100) << 64 | (b as u128 + 100)),
        ]
    });
    assert_eq!(hashes.collect::<HashSet<_>>().len(), 2400);
}

/// Asserts that `len` keys fill a table at load factor 1 as evenly as random hashes would. Those
/// give a key 8 companions in its chain, and 0.03 with its tag.
fn assert_spread_of<K: Hash>(len: usize, what: &str, key: impl Fn(u64) -> K) {
    let state = Xxh3State::with_seed(Xxh3State::with_seed(1).hash_one(what));
    let (mut chains, mut tags) = (vec![0_u8; len / 8], vec![0_u8; len / 8 * 256]);
    let (mut companions, mut same_tag) = (0, 0);
    for hash in (0..len as u64).map(|number| state.hash_one(key(number))) {
        let chain = hash as usize % chains.len();
        let tag = &mut tags[chain * 256 + (hash >> 56) as usize];
        companions += 2 * usize::from(chains[chain]);
        same_tag += 2 * usize::from(*tag);
        (chains[chain], *tag) = (chains[chain].saturating_add(1), tag.saturating_add(1));
    }
    assert!(companions < 9 * len && same_tag < len / 10, "{what}: {companions}, {same_tag}");
}

fn assert_spread<K: Hash>(what: &str, key: impl Fn(u64) -> K) {
    assert_spread_of(1 << 12, what, &key);
    assert_spread_of(1 << 17, what, &key);
}

#[test]
fn regular_integers_spread_over_chains_and_tags() {
    for shift in 0..=47 {
        assert_spread(&format!("shifted by {shift}"), |n| n << shift);
    }
    for step in [3, 10, 24, 1000, 86_400, 1_000_000_000] {
        assert_spread(&format!("in steps of {step}"), |n| n * step);
    }
    assert_spread("floats", |n| (n as f64).to_bits());
    assert_spread("packed pairs", |n| (n / 64) << 32 | (n % 64));
    assert_spread("pairs", |n| ((n / 64) as u16, (n % 64) as u8));
    assert_spread("negative", |n| -(n as i32));
}
