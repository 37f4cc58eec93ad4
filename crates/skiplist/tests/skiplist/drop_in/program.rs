// A program for `BTreeSet` and `BTreeMap` that uses each of their stable methods and traits.

use std::cmp::Ordering;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::ops::Bound::{Excluded, Included};

/// Writes each expression and its value to the log.
macro_rules! note {
    ($log:ident: $($value:expr),+ $(,)?) => {
        $($log.push(format!("{} = {:?}", stringify!($value), $value));)+
    };
}

/// Keys that are equal if their numbers are. The letter shows which of two a collection kept.
#[derive(Clone, Copy, Debug)]
struct Tagged(u32, #[allow(dead_code, reason = "it is printed")] char);

impl Ord for Tagged {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.cmp(&other.0)
    }
}

impl PartialOrd for Tagged {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Tagged {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Tagged {}

fn all<I: IntoIterator>(items: I) -> Vec<I::Item> {
    items.into_iter().collect()
}

fn hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}

/// Distinct numbers in no order.
fn numbers(len: u32, step: u32) -> impl Iterator<Item = u32> {
    (0..len).map(move |n| n * 7919 % len * step)
}

pub(super) fn run(len: u32) -> Vec<String> {
    [sets(len), set_algebra(len), maps(len), map_iterators(len), entries(len), equal_keys()].concat()
}

fn sets(len: u32) -> Vec<String> {
    static EMPTY: BTreeSet<u32> = BTreeSet::new();
    let (mut log, mut set) = (Vec::new(), numbers(len, 2).collect::<BTreeSet<_>>());
    note!(log: EMPTY, BTreeSet::<u8>::default(), BTreeSet::from([3, 1, 2]), set, hash(&set));
    note!(log: set.len(), set.is_empty(), set.first(), set.last(), set.contains(&4), set.get(&5));
    note!(log: set.insert(5), set.insert(5), set.replace(5), set.replace(7), set.remove(&2));
    note!(log: set.take(&4), set.take(&4), set.pop_first(), set.pop_last(), set.iter());
    let range: btree_set::Range<'_, u32> = set.range(3..len + 3);
    note!(log: all(range.rev()), all(set.range((Excluded(6), Included(900)))), all(&set));
    note!(log: set.iter().min(), set.iter().max(), set.iter().len(), all(set.clone()));
    note!(log: btree_set::Iter::<u8>::default(), all(btree_set::IntoIter::<u8>::default()));
    note!(log: set.extract_if(6.., |_| true), all(set.extract_if(..len, |n| n % 3 == 0).take(400)));
    set.retain(|n| n % 5 != 0);
    set.extend(numbers(len, 7));
    let mut upper = set.split_off(&len);
    note!(log: set, upper, set == upper, set.cmp(&upper), upper.partial_cmp(&set));
    upper.extend([1, 2, 3]);
    set.append(&mut upper);
    note!(log: set, upper);
    set.clear();
    let words: BTreeSet<String> = numbers(len, 1).map(|n| n.to_string()).collect();
    note!(log: set, words.contains("5"), words.get("55"), words.clone().split_off("5"));
    log
}

fn set_algebra(len: u32) -> Vec<String> {
    let mut log = Vec::new();
    let sets = [(len, 2), (len, 3), (len / 50, 100), (1, 1)];
    let sets = sets.map(|(len, step)| BTreeSet::from_iter(numbers(len, step)));
    for (a, b) in sets.iter().flat_map(|a| sets.iter().map(move |b| (a, b))) {
        note!(log: all(a.union(b)), all(a.intersection(b)), all(a.difference(b)));
        note!(log: all(a.symmetric_difference(b)), a | b, a & b, a - b, a ^ b);
        note!(log: a.is_disjoint(b), a.is_subset(b), a.is_superset(b));
    }
    log
}

fn maps(len: u32) -> Vec<String> {
    static EMPTY: BTreeMap<u32, u32> = BTreeMap::new();
    let (mut log, mut map) = (Vec::new(), numbers(len, 2).zip(0..).collect::<BTreeMap<_, u32>>());
    note!(log: EMPTY, BTreeMap::<u8, u8>::default(), BTreeMap::from([(2, 'b'), (1, 'a')]), map);
    note!(log: hash(&map), map.len(), map.is_empty(), map.first_key_value(), map.last_key_value());
    note!(log: map.get(&4), map.get(&5), map.get_key_value(&2), map.contains_key(&0));
    note!(log: map.insert(5, 1), map.insert(5, 2), map.get_mut(&5).map(|n| *n += 9), map[&5]);
    note!(log: map.remove(&2), map.remove_entry(&4), map.remove(&4), map.pop_first(), map.pop_last());
    note!(log: map.extract_if(6.., |_, _| true));
    let halve_or_take = |_: &u32, value: &mut u32| {
        *value /= 2;
        value.is_multiple_of(3)
    };
    note!(log: all(map.extract_if(..len, halve_or_take).take(400)));
    map.retain(|key, value| {
        *value += key;
        key % 5 != 0
    });
    map.extend(numbers(len, 7).zip(0..));
    let mut upper = map.split_off(&len);
    note!(log: map, upper, map == upper, map.cmp(&upper), upper.partial_cmp(&map));
    upper.extend([(&0, &77), (&7, &78)]);
    map.append(&mut upper);
    note!(log: map, upper);
    map.clear();
    let words: BTreeMap<String, u32> = numbers(len, 1).map(|n| (n.to_string(), n)).collect();
    note!(log: map, words.get("5"), words.range::<str, _>((Included("2"), Excluded("3"))));
    log
}

fn map_iterators(len: u32) -> Vec<String> {
    let (mut log, mut map) = (Vec::new(), BTreeMap::new());
    map.extend(numbers(len, 2).zip(0_u32..));
    for (key, value) in &mut map {
        *value += key;
    }
    for (value, n) in map.values_mut().rev().zip(0..) {
        *value ^= n;
    }
    let range: btree_map::RangeMut<'_, u32, u32> = map.range_mut(3..len + 3);
    range.for_each(|(_, value)| *value += 1);
    note!(log: map.iter(), map.iter_mut(), map.keys(), map.values(), map.values_mut());
    note!(log: map.range(5..), map.range_mut(..=len), all(&map), all(map.keys().rev()));
    note!(log: all(map.values()), map.clone().into_iter(), all(map.clone()));
    note!(log: map.clone().into_keys(), all(map.clone().into_keys()));
    note!(log: map.clone().into_values(), all(map.clone().into_values().rev()));
    note!(log: btree_map::Keys::<u8, u8>::default(), btree_map::IterMut::<u8, u8>::default());
    let (mut owned, mut lent) = (map.clone().into_iter(), map.iter_mut());
    note!(log: lent.nth(300), lent.nth_back(300), lent.len(), lent);
    note!(log: owned.nth(300), owned.nth_back(300), owned.len(), owned);
    log
}

fn entries(len: u32) -> Vec<String> {
    let (mut log, mut map) = (Vec::new(), numbers(len, 2).zip(0..).collect::<BTreeMap<_, u32>>());
    note!(log: map.first_entry(), map.last_entry(), map.last_entry().map(|entry| entry.remove()));
    for key in [0, 1, 2, 511, 512] {
        note!(log: map.entry(key), map.entry(key).key(), map.entry(key).or_insert(3));
        note!(log: map.entry(key + 1).or_default(), map.entry(key + 3).or_insert_with(|| 4));
        note!(log: map.entry(key + 5).and_modify(|n| *n += 1).or_insert_with_key(|key| key * 2));
        note!(log: map.entry(key + 7).insert_entry(8));
    }
    for key in 0..40 {
        match map.entry(key) {
            Entry::Vacant(entry) => match key % 3 {
                0 => { note!(log: entry.key(), entry.into_key()); }
                1 => { note!(log: entry.insert(key)); }
                _ => { note!(log: entry.insert_entry(key).get()); }
            },
            Entry::Occupied(mut entry) => {
                *entry.get_mut() += 1;
                note!(log: entry.key(), entry.get(), entry.insert(key));
                match key % 3 {
                    0 => *entry.into_mut() += 5,
                    1 => { note!(log: entry.remove()); }
                    _ => { note!(log: entry.remove_entry()); }
                }
            }
        }
    }
    note!(log: map);
    log
}

fn equal_keys() -> Vec<String> {
    let (mut log, [a, b, c]) = (Vec::new(), ['a', 'b', 'c'].map(|tag| Tagged(1, tag)));
    let (mut set, mut other) = (BTreeSet::from([a]), BTreeSet::from([c, Tagged(0, 'c')]));
    note!(log: set.insert(b), set, &set | &other, &other | &set, set.replace(b), set);
    set.append(&mut other);
    let mut map = BTreeMap::from([(a, 1), (b, 2)]);
    note!(log: set, map, map.insert(c, 3), map, map.entry(c).key());
    map.append(&mut BTreeMap::from([(c, 4)]));
    note!(log: map);
    log
}
