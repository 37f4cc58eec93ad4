use std::collections::BTreeMap;
use std::hash::{BuildHasher, Hasher};

use dict::{Cursor, Dict, Entry, ResizePolicy, Xxh3Hasher, Xxh3State};
use testkit::model::{Step, reach};

testkit::operations!(Op {
    Insert: 8,
    InsertMany: 4,
    Remove: 6,
    RemoveMany: 2,
    RemoveUntilResize: 2,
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
    InsertEntry: 2,
    DisjointMut: 2,
    ExtractIf: 2,
    Clear: 1,
    TryReserve: 1,
    ShrinkTo: 1,
    IntoParts: 1,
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
    let (mut model, mut reserved) = (BTreeMap::new(), 0);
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
            Op::RemoveUntilResize => {
                let capacity = map.capacity();
                while map.capacity() == capacity
                    && let Some((key, value)) = model.pop_first()
                {
                    assert_eq!(map.remove(&key), Some(value));
                }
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
            Op::Reserve | Op::TryReserve => {
                let additional = draw.pick(&[1 + value, 1 + 20 * value]);
                if op == Op::Reserve {
                    map.reserve(additional);
                } else {
                    map.try_reserve(additional).unwrap();
                }
                reserved = reserved.max(model.len() + additional);
            }
            Op::Shrink => {
                map.shrink_to_fit();
                assert!(map.capacity() < 2 * model.len().max(3));
                reserved = 0;
            }
            Op::ShrinkTo => {
                let before = map.capacity();
                map.shrink_to(value);
                assert!(map.capacity() <= before.min(2 * model.len().max(value).max(2)));
                reserved = value.min(before);
            }
            Op::Clear => {
                map.clear();
                model.clear();
                assert_eq!(map.capacity(), reserved.max(4).next_power_of_two());
            }
            Op::InsertEntry if draw.one_in(2) => {
                assert_eq!(*map.entry(key).insert_entry(value).get(), value);
                model.insert(key, value);
            }
            Op::InsertEntry => assert_eq!(
                map.entry(key).or_insert_with_key(|key| key + 1),
                model.entry(key).or_insert_with_key(|key| key + 1)
            ),
            Op::DisjointMut => {
                let keys: [usize; 20] = std::array::from_fn(|index| key + index);
                for (key, found) in keys.iter().zip(map.get_disjoint_mut(keys.each_ref())) {
                    let replace = |old: &mut usize| std::mem::replace(old, key + value);
                    assert_eq!(found.map(replace), model.get_mut(key).map(replace));
                }
            }
            Op::ExtractIf => {
                let (modulus, most) = (1 + draw.below(3), draw.pick(&[key % 20, usize::MAX]));
                let mut taken = 0;
                for (key, value) in map.extract_if(|key, _| key % modulus == 0).take(most) {
                    assert_eq!((key % modulus, model.remove(&key)), (0, Some(value)));
                    taken += 1;
                }
                assert!(taken == most || model.keys().all(|key| key % modulus != 0));
            }
            Op::IntoParts => {
                let (keys, values) = (map.clone().into_keys(), map.clone().into_values());
                assert_eq!(keys.zip(values).collect::<BTreeMap<_, _>>(), model);
            }
            Op::Clone => {
                let copy = map.clone();
                assert_eq!(copy, map);
                map = copy;
            }
            Op::IterMut => map.values_mut().chain(model.values_mut()).for_each(|v| *v += 1),
        }
        map.check_invariants();
        assert!(map.capacity() >= reserved);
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
