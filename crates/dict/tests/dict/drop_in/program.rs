// Uses every method and trait that we share with `HashMap` and `HashSet`, and logs the results.

use std::fmt::Debug;
use std::hash::{BuildHasher, RandomState};
use std::iter::FusedIterator;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

macro_rules! log {
    ($log:ident: $($result:expr),+ $(,)?) => {{
        $($log.push(format!("{} = {:?}", stringify!($result), $result));)+
    }};
}

fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort();
    items
}

fn panics<T>(work: impl FnOnce() -> T) -> bool {
    catch_unwind(AssertUnwindSafe(work)).is_err()
}

/// What an iterator over one item shows before and after that item, and what its default shows.
fn stages<I: ExactSizeIterator + FusedIterator + Debug + Default>(mut iter: I) -> String {
    let before = format!("{iter:?} {iter:#?} {}", iter.len());
    iter.next();
    format!("{before} {iter:?} {} {:?}", iter.len(), I::default())
}

pub(super) fn run() -> Vec<String> {
    let mut log = Vec::new();
    for part in [maps, map_capacity, entries, map_iterators, sets, set_capacity, set_algebra] {
        part(&mut log);
    }
    log
}

fn maps(log: &mut Vec<String>) {
    let mut map: HashMap<String, u32> = HashMap::new();
    log!(log: map.is_empty(), map.insert("a".into(), 1), map.insert("a".into(), 2), map);
    map.extend((0..300).map(|n| (n.to_string(), n)));
    log!(log: map.len(), map.get("7"), map.get("x"), map["8"], panics(|| map["x"]));
    log!(log: map.contains_key("9"), map.get_key_value("10"), map.get_mut("11").map(|n| *n += 1));
    log!(log: map.remove("11"), map.remove("11"), map.remove_entry("12"));
    log!(log: map.get_disjoint_mut(["1", "x", "2", "x"]), map.get_disjoint_mut::<str, 0>([]));
    log!(log: panics(|| map.get_disjoint_mut(["1", "2", "1"]).len()));
    map.retain(|key, value| {
        *value += 1;
        key.len() < 3
    });
    log!(log: sorted(map.extract_if(|_, value| *value % 3 == 0)), sorted(&map));
    log!(log: map.clone().extract_if(|_, _| true).size_hint(), map.extract_if(|_, _| true));
    let mut copy = HashMap::default();
    copy.clone_from(&map);
    log!(log: copy == map, copy.extract_if(|_, _| true).take(5).count(), copy.len(), copy == map);
    log!(log: sorted(map.drain()), map == HashMap::from([]), HashMap::<_, _>::from_iter([(1, 2)]));

    let (first, second) = (Rc::new(1), Rc::new(1));
    let map = HashMap::from([(first.clone(), 'a'), (second, 'b')]);
    log!(log: map.keys().all(|key| Rc::ptr_eq(key, &first)), format!("{map:#?}"));
}

fn map_capacity(log: &mut Vec<String>) {
    let mut map = HashMap::with_capacity(1000);
    log!(log: map.insert(1, 1), map.remove(&1), map.capacity() >= 1000);
    map.extend((0..500).map(|n| (n, n)));
    map.clear();
    log!(log: map.len(), map.capacity() >= 1000);
    map.reserve(5000);
    log!(log: map.insert(1, 1), map.drain().count(), map.capacity() >= 5000);
    log!(log: map.try_reserve(9000), map.capacity() >= 9000, map.try_reserve(usize::MAX));
    map.shrink_to(100);
    log!(log: (100..1000).contains(&map.capacity()));
    map.shrink_to_fit();
    log!(log: map.capacity() < 10);

    let state = RandomState::new();
    let plain = HashMap::<u8, u8, _>::with_hasher(state.clone());
    let roomy = HashMap::<u8, u8, _>::with_capacity_and_hasher(50, state);
    log!(log: plain.hasher().hash_one(1) == roomy.hasher().hash_one(1), roomy.capacity() >= 50);
}

/// It has no bounds on the key, and does not name the hasher.
fn bump<K>(entry: hash_map::Entry<'_, K, u32>) -> u32 {
    *entry.and_modify(|value| *value += 1).or_default()
}

fn entries(log: &mut Vec<String>) {
    let mut map: HashMap<&str, u32> = HashMap::new();
    log!(log: map.entry("a"), map.entry("a").key(), map.entry("a").or_insert(1), map.entry("a"));
    log!(log: map.entry("a").or_insert_with(|| 9), map.entry("b").or_insert_with(|| 9));
    log!(log: map.entry("four").or_insert_with_key(|key| key.len() as u32));
    log!(log: bump(map.entry("a")), bump(map.entry("c")));
    log!(log: map.entry("c").insert_entry(5), map.entry("d").insert_entry(6));
    for key in ["a", "b", "c", "d", "x", "y", "z"] {
        match (map.entry(key), key) {
            (hash_map::Entry::Occupied(mut entry), "a") => {
                log!(log: entry.key(), entry.get(), entry.get_mut(), entry.insert(7), entry)
            }
            (hash_map::Entry::Occupied(entry), "b") => log!(log: entry.into_mut()),
            (hash_map::Entry::Occupied(entry), "c") => log!(log: entry.remove()),
            (hash_map::Entry::Occupied(entry), _) => log!(log: entry.remove_entry()),
            (hash_map::Entry::Vacant(entry), "x") => {
                log!(log: entry, entry.key(), entry.into_key())
            }
            (hash_map::Entry::Vacant(entry), "y") => log!(log: entry.insert(8)),
            (hash_map::Entry::Vacant(entry), _) => log!(log: entry.insert_entry(9)),
        }
    }
    log!(log: sorted(map));
}

fn map_iterators(log: &mut Vec<String>) {
    let mut map: HashMap<u32, u32> = (0..200).map(|n| (n, n * n)).collect();
    for (key, value) in &mut map {
        *value += key;
    }
    map.iter_mut().for_each(|(_, value)| *value *= 2);
    map.values_mut().for_each(|value| *value += 1);
    log!(log: sorted(map.iter()), sorted(map.keys().clone()), sorted(map.values().clone()));
    log!(log: map.keys().zip(map.values()).eq(map.iter().clone()));
    log!(log: sorted(map.clone().into_keys()), sorted(map.clone().into_values()));
    let mut half = map.iter_mut();
    let lent: Vec<_> = half.by_ref().take(100).collect();
    let shown = format!("{half:?}");
    log!(log: shown == format!("{:?}", Vec::from_iter(half)), lent.len());

    let mut one = HashMap::from([("key", 1)]);
    log!(log:
        stages::<hash_map::Iter<'_, _, _>>(one.iter()),
        stages::<hash_map::IterMut<'_, _, _>>(one.iter_mut()),
        stages::<hash_map::Keys<'_, _, _>>(one.keys()),
        stages::<hash_map::Values<'_, _, _>>(one.values()),
        stages::<hash_map::ValuesMut<'_, _, _>>(one.values_mut()),
        stages::<hash_map::IntoIter<_, _>>(one.clone().into_iter()),
        stages::<hash_map::IntoKeys<_, _>>(one.clone().into_keys()),
        stages::<hash_map::IntoValues<_, _>>(one.clone().into_values()),
    );
    let mut extraction: hash_map::ExtractIf<'_, _, _, _> = one.extract_if(|_, _| false);
    log!(log: extraction.next(), extraction.next(), one.drain());
}

fn sets(log: &mut Vec<String>) {
    let mut set: HashSet<String> = HashSet::new();
    log!(log: set.is_empty(), set.insert("a".into()), set.insert("a".into()), set);
    log!(log:
        stages::<hash_set::Iter<'_, _>>(set.iter()),
        stages::<hash_set::IntoIter<_>>(set.clone().into_iter()),
        set.clone().drain(),
    );
    set.extend((0..300).map(|n| n.to_string()));
    log!(log: set.len(), set.contains("7"), set.get("8"), set.get("x"));
    log!(log: set.remove("9"), set.remove("9"), set.take("10"), set.take("10"));
    set.retain(|member| member.len() < 3);
    let extraction: hash_set::ExtractIf<'_, _, _> = set.extract_if(|member| member.ends_with('3'));
    log!(log: extraction, extraction.size_hint(), sorted(extraction), sorted(&set));
    log!(log: set == set.clone(), sorted(set.drain()), set == HashSet::default());

    let (first, second) = (Rc::new(1), Rc::new(1));
    let mut set = HashSet::from([first.clone()]);
    log!(log: set.insert(second.clone()), set.replace(second).map(|old| Rc::ptr_eq(&old, &first)));
    log!(log: Rc::strong_count(&first), set.replace(Rc::new(2)), sorted(set));
}

fn set_capacity(log: &mut Vec<String>) {
    let mut set = HashSet::with_capacity(1000);
    log!(log: set.insert(1), set.remove(&1), set.capacity() >= 1000);
    set.reserve(5000);
    set.insert(1);
    set.clear();
    log!(log: set.len(), set.capacity() >= 5000);
    log!(log: set.try_reserve(9000), set.capacity() >= 9000, set.try_reserve(usize::MAX));
    set.shrink_to(100);
    log!(log: (100..1000).contains(&set.capacity()));
    set.shrink_to_fit();
    log!(log: set.capacity() < 10);

    let state = RandomState::new();
    let plain = HashSet::<u8, _>::with_hasher(state.clone());
    let roomy = HashSet::<u8, _>::with_capacity_and_hasher(50, state);
    log!(log: plain.hasher().hash_one(1) == roomy.hasher().hash_one(1), roomy.capacity() >= 50);
}

fn set_algebra(log: &mut Vec<String>) {
    let sets: [HashSet<u32>; 5] = [0..0, 0..40, 10..20, 30..90, 90..91].map(HashSet::from_iter);
    for (a, b) in sets.iter().flat_map(|a| sets.iter().map(move |b| (a, b))) {
        log!(log: sorted(a.union(b)), sorted(a.intersection(b)), sorted(a.difference(b)));
        log!(log: sorted(a.symmetric_difference(b)), a.is_disjoint(b), a.is_subset(b));
        log!(log: a.is_superset(b), sorted(a | b), sorted(a & b), sorted(a ^ b), sorted(a - b));
    }
    let (empty, one) = (&sets[0], &sets[4]);
    let union: hash_set::Union<'_, _, _> = one.union(empty);
    let both: hash_set::Intersection<'_, _, _> = one.intersection(one);
    let ours: hash_set::Difference<'_, _, _> = one.difference(empty);
    let either: hash_set::SymmetricDifference<'_, _, _> = empty.symmetric_difference(one);
    log!(log: union.clone(), both.clone(), ours.clone(), either.clone());
    log!(log: union.size_hint(), both.size_hint(), ours.size_hint(), either.size_hint());
}
