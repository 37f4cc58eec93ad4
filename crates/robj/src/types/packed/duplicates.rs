//! Finding a repeated field or member among values that have just been read.

use std::hash::{BuildHasher, Hasher};

use dict::Xxh3State;
use sds::Value;

/// Up to this many values are compared each with each, which needs no allocation.
const FEW: usize = 16;

/// Up to this many are hashed first. A run of repeats compresses a thousandfold, so the number of
/// values must not size an allocation beyond that.
const MAX_HASHED: usize = 1 << 16;

/// Whether two of `values` are equal.
pub(crate) fn has_duplicates<'v>(values: impl ExactSizeIterator<Item = Value<'v>> + Clone) -> bool {
    match values.len() {
        ..=FEW => repeats_among_few(values),
        ..=MAX_HASHED if have_distinct_hashes(values.clone()) => false,
        _ => repeats_when_sorted(values),
    }
}

type Key<'a> = (u64, Option<&'a [u8]>);

/// Comparing last bytes first keeps most comparisons out of `memcmp`.
#[inline]
fn key(value: Value<'_>) -> Key<'_> {
    match value.canonical() {
        Value::Int(int) => (int as u64, None),
        Value::Bytes(bytes) => match bytes.last_chunk() {
            Some(last) => (u64::from_le_bytes(*last), Some(bytes)),
            None => (bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)), Some(bytes)),
        },
    }
}

fn repeats_among_few<'v>(values: impl Iterator<Item = Value<'v>>) -> bool {
    let mut seen = [(0, None); FEW];
    for (index, key) in values.map(key).enumerate() {
        if seen[..index].contains(&key) {
            return true;
        }
        seen[index] = key;
    }
    false
}

/// Puts a tag from each value's hash in a table. It gives up at two equal tags, or when the probes
/// are far longer than chance allows, so crafted values only get the slower check.
fn have_distinct_hashes<'v>(values: impl ExactSizeIterator<Item = Value<'v>>) -> bool {
    let (state, mut probes_left) = (Xxh3State::new(), 4 * values.len());
    let mut tags = vec![0_u32; (4 * values.len()).next_power_of_two()];
    let mask = tags.len() - 1;
    for value in values {
        let mut hasher = state.build_hasher();
        match value.canonical() {
            Value::Int(int) => hasher.write(&int.to_le_bytes()),
            Value::Bytes(bytes) => hasher.write(bytes),
        }
        let hash = hasher.finish();
        let (tag, mut slot) = ((hash >> 32) as u32 | 1, hash as usize & mask);
        while tags[slot] != 0 {
            if tags[slot] == tag || probes_left == 0 {
                return false;
            }
            (slot, probes_left) = ((slot + 1) & mask, probes_left - 1);
        }
        tags[slot] = tag;
    }
    true
}

/// Memory is spent only on a prefix that has proved to be distinct.
fn repeats_when_sorted<'v>(values: impl ExactSizeIterator<Item = Value<'v>>) -> bool {
    let (mut rest, mut keys) = (values.map(key), Vec::<Key<'_>>::new());
    while rest.len() > 0 {
        keys.extend(rest.by_ref().take(keys.len().max(1024)));
        keys.sort_unstable();
        if keys.windows(2).any(|pair| pair[0] == pair[1]) {
            return true;
        }
    }
    false
}

#[test]
fn a_repeat_is_found_at_every_size_and_in_either_form() {
    for len in [2, FEW as i64 - 1, FEW as i64, 500, MAX_HASHED as i64] {
        // The first has the bytes that the integer 1 is hashed as.
        let mut values = vec![Value::Bytes(&[1, 0, 0, 0, 0, 0, 0, 0])];
        values.extend((1..len).map(Value::Int));
        assert!(!has_duplicates(values.iter().copied()), "{len}");
        assert!(!has_duplicates(values[1..].iter().copied()), "{len}");
        values[0] = Value::Bytes(b"1");
        assert!(has_duplicates(values.iter().copied()), "{len}");
        values.push(Value::Bytes(b"other"));
        assert!(has_duplicates(values.iter().copied()), "{len}");
    }
}
