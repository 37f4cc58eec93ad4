use std::collections::BTreeMap;
use std::hash::{BuildHasher, Hasher};

use dict::{Cursor, Dict, Entry, ResizePolicy, Xxh3Hasher, Xxh3State};
use testkit::model::{Step, reach};

testkit::operations!(Op {
    Insert: 8,
    InsertMany: 4,
    Remove: 6,
    RemoveMany: 2,
    Get: 2,
    GetMut: 2,
    Entry: 4,
    Retain: 1,
    Drain: 1,
    Scan: 1,
    Random: 1,
    Policy: 1,
    Step: 1,
    Reserve: 1,
    Shrink: 1,
    Clone: 1,
    IterMut: 1,
});

#[derive(Debug)]
pub(crate) enum State {
    Growing,
    Shrinking,
    Overflowing,
}

/// Keeps only some bits of each hash, to force long chains and equal tags.
#[derive(Clone)]
struct Masked<T>(T, u64);

impl BuildHasher for Masked<Xxh3State> {
    type Hasher = Masked<Xxh3Hasher>;

    fn build_hasher(&self) -> Self::Hasher {
        Masked(self.0.build_hasher(), self.1)
    }
}

impl Hasher for Masked<Xxh3Hasher> {
    fn write(&mut self, bytes: &[u8]) {
        self.0.write(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.finish() & self.1
    }
}

pub(crate) fn run(steps: Vec<Step<Op>>) {
    let mask = Step::setup(&steps).pick(&[!0, !0, 0x0300_0000_0000_00f1]);
    let mut map = Dict::with_hasher(Masked(Xxh3State::with_seed(1), mask));
    let mut model = BTreeMap::new();
    for step in &steps {
        let (op, mut draw) = step.begin();
        let (key, value) = (draw.below(600), draw.below(1000));
        match op {
            Op::Insert => assert_eq!(map.insert(key, value), model.insert(key, value)),
            Op::InsertMany => {
                let entries = (key..key + draw.below(100)).map(|key| (key, value));
                map.extend(entries.clone());
                model.extend(entries);
            }
            Op::Remove => assert_eq!(map.remove_entry(&key), model.remove_entry(&key)),
            Op::RemoveMany => {
                (key..key + value).for_each(|k| assert_eq!(map.remove(&k), model.remove(&k)))
            }
            Op::Get => assert_eq!(map.get_key_value(&key), model.get_key_value(&key)),
            Op::GetMut => assert_eq!(
                map.get_mut(&key).map(|v| *v = value),
                model.get_mut(&key).map(|v| *v = value)
            ),
            Op::Entry => match map.entry(key) {
                Entry::Occupied(entry) if draw.one_in(2) => {
                    assert_eq!(Some(entry.remove()), model.remove(&key))
                }
                entry => assert_eq!(
                    entry.and_modify(|v| *v += 1).or_insert(value),
                    model.entry(key).and_modify(|v| *v += 1).or_insert(value)
                ),
            },
            Op::Retain => {
                let modulus = 1 + draw.below(12);
                map.retain(|k, _| k % modulus == 0);
                model.retain(|k, _| k % modulus == 0);
            }
            Op::Drain => {
                assert_eq!(map.drain().collect::<BTreeMap<_, _>>(), std::mem::take(&mut model))
            }
            Op::Scan => {
                let (mut cursor, mut seen) = (Cursor::START, BTreeMap::new());
                loop {
                    let (next, page) = map.scan(cursor, value % 30);
                    page.for_each(|(&k, &v)| assert_eq!(seen.insert(k, v), None));
                    cursor = next;
                    if cursor == Cursor::START {
                        break;
                    }
                }
                assert_eq!(seen, model);
            }
            Op::Random => match map.random(&mut draw.rng) {
                Some((key, value)) => assert_eq!(model[key], *value),
                None => assert!(model.is_empty()),
            },
            Op::Policy => {
                use ResizePolicy::*;
                map.set_resize_policy(draw.pick(&[Allow, Allow, Avoid, Forbid]));
            }
            Op::Step => assert_eq!(map.rehash_step(), map.is_rehashing()),
            Op::Reserve => {
                let additional = draw.pick(&[value, 20 * value]);
                map.reserve(additional);
                assert!(map.capacity() >= model.len() + additional);
            }
            Op::Shrink => map.shrink_to_fit(),
            Op::Clone => {
                let copy = map.clone();
                assert_eq!(copy, map);
                map = copy;
            }
            Op::IterMut => map.values_mut().chain(model.values_mut()).for_each(|v| *v += 1),
        }
        map.check_invariants();
        assert_eq!(map.iter().len(), model.len());
        assert!(map.iter().all(|(key, value)| model[key] == *value));
        let stats = map.stats();
        match stats.old_table {
            Some(old) if old.capacity < stats.table.capacity => reach(State::Growing),
            Some(_) => reach(State::Shrinking),
            None if stats.table.chain_lengths.len() > 30 => reach(State::Overflowing),
            None => {}
        }
    }
}
