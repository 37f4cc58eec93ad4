//! `SkipList` against `BTreeSet` and against a tree with ranks, on `u64` and `String` keys, each as
//! `new` makes it.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::hint::black_box;
use std::mem;
use std::rc::Rc;

use rand::Rng;
use skiplist::SkipList;
use testkit::Draw;
use wabi_tree::OSBTreeSet;

use super::{Contender, Lap, Pace, Suite, key, local, shuffled, time};
use crate::figures::{Figures, OURS};
use crate::redis::Redis;
use crate::rows::{Row, Section, Target};

const STD: &str = "BTreeSet";

/// The peer for ranks.
pub(super) const WABI: &str = "wabi_tree";

const KEYS: [(&str, &str); 2] = [("skiplist-u64", "u64"), ("skiplist-string", "String")];
const SIZES: [usize; 3] = [1000, 50_000, 2_000_000];

/// The fewest insertions in a round, and the most reads of one kind in a set. A small size gets many
/// sets of different keys, so that the processor cannot learn the branches of one.
const TURNS: usize = 100_000;

/// The work for one set.
struct Batch<K> {
    /// A round takes these and puts them back, so every contender finds them at the same addresses.
    keys: Cell<Vec<K>>,
    /// For each key in ascending order, its index in `keys`.
    homes: Vec<usize>,
    /// Some of the keys, in another order.
    probes: Vec<K>,
    ranks: Vec<usize>,
}

/// A key that can be summed into a checksum without a read of what it points to.
trait Checked: Ord + Clone + Default + 'static {
    fn checksum(&self) -> u64;
}

impl Checked for u64 {
    fn checksum(&self) -> u64 {
        *self
    }
}

impl Checked for String {
    fn checksum(&self) -> u64 {
        self.len() as u64
    }
}

macro_rules! round {
    ($Set:ident $(, $rank:ident, $select:ident)?) => {
        |batches: &Vec<Batch<K>>| {
            mean_laps(batches.iter().map(|batch| {
                let (mut set, mut keys) = ($Set::new(), batch.keys.take());
                // This is written once before it is timed, so that its pages are mapped.
                let mut popped: Vec<K> = keys.iter().map(|_| black_box(K::default())).collect();
                let laps = vec![
                    time("insert", keys.iter_mut(), |key| set.insert(mem::take(key)).into()),
                    time("contains", batch.probes.iter(), |key| set.contains(key).into()),
                    $(
                        time("rank", batch.probes.iter(), |key| set.$rank(key).unwrap_or(0) as u64),
                        time("select", batch.ranks.iter(), |&rank| set.$select(rank).map_or(0, K::checksum)),
                    )?
                    time("pop_first", popped.iter_mut().enumerate(), |(turn, key)| {
                        *key = set.pop_first().unwrap_or_default();
                        key.checksum().wrapping_mul(turn as u64)
                    }),
                ];
                for (key, &home) in popped.into_iter().zip(&batch.homes) {
                    keys[home] = key;
                }
                batch.keys.set(keys);
                laps
            }))
        }
    };
}

/// The mean time of each piece of work over several batches.
fn mean_laps(mut batches: impl ExactSizeIterator<Item = Vec<Lap>>) -> Vec<Lap> {
    let count = batches.len() as f64;
    let mut totals = batches.next().unwrap_or_default();
    for laps in batches {
        for (total, lap) in totals.iter_mut().zip(laps) {
            total.nanos += lap.nanos;
            total.checksum = total.checksum.wrapping_add(lap.checksum);
        }
    }
    totals.into_iter().map(|total| Lap { nanos: total.nanos / count, ..total }).collect()
}

/// Each key is made from a plain value that has the same order, and is quicker to sort.
fn build<P: Ord + Copy, K: Checked>(
    size: usize,
    mut next: impl FnMut() -> P,
    key_of: impl Fn(P) -> K,
) -> Vec<Contender> {
    let (mut draw, reads) = (Draw::new(2), size.min(TURNS));
    let batch = |_| {
        let mut plain: Vec<(P, usize)> = (0..size).map(|index| (next(), index)).collect();
        let keys = Cell::new(plain.iter().map(|&(key, _)| key_of(key)).collect());
        let probes = shuffled(&plain)[..reads].iter().map(|&(key, _)| key_of(key)).collect();
        plain.sort_unstable();
        let homes = plain.iter().map(|&(_, index)| index).collect();
        Batch { keys, homes, probes, ranks: (0..reads).map(|_| draw.below(size)).collect() }
    };
    let data = Rc::new((0..TURNS.div_ceil(size)).map(batch).collect());
    let mut contenders = vec![
        local(OURS, &data, round!(SkipList, rank, select)),
        local(STD, &data, round!(BTreeSet)),
    ];
    // The suite of scores and members has this peer at a large size.
    if size <= TURNS {
        contenders.push(local(WABI, &data, round!(OSBTreeSet, rank_of, get_by_rank)));
    }
    contenders
}

fn of_numbers(size: usize, _: Option<&Redis>) -> Vec<Contender> {
    let mut draw = Draw::new(1);
    build(size, || draw.rng.next_u64(), |number| number)
}

fn of_strings(size: usize, _: Option<&Redis>) -> Vec<Contender> {
    let mut number = 0;
    let next = || {
        number += 1;
        u128::from_be_bytes(key(number))
    };
    build(size, next, |bits| String::from_utf8_lossy(&bits.to_be_bytes()).into_owned())
}

pub(super) fn suites() -> Vec<Suite> {
    let builds = [of_numbers, of_strings];
    let suites = KEYS.into_iter().zip(builds).flat_map(|((name, _), build)| {
        SIZES.map(|size| Suite { name, size, pace: Pace::Slow, build })
    });
    suites.collect()
}

/// Every row for which both sides were measured.
pub fn rows(figures: &Figures) -> Vec<Row> {
    let against = |peer, works: &[&str]| {
        let mut rows = Vec::new();
        for (suite, keys) in KEYS {
            for (work, size) in works.iter().flat_map(|work| SIZES.map(|size| (work, size))) {
                let name = format!("skiplist, defaults: {work} of {keys} at {size}");
                rows.extend(figures.against(
                    peer,
                    Section::Speed,
                    name,
                    &format!("{suite}/{size}/{work}"),
                ));
            }
        }
        rows
    };
    let works = ["insert", "contains", "pop_first"];
    let each = against(STD, &works);
    let mean = (each.len() == KEYS.len() * SIZES.len() * works.len())
        .then(|| Row::mean("skiplist, defaults: geometric mean".into(), STD, &each));
    let mut rows = Vec::from_iter(mean.map(|mean| mean.with(Target::AtLeast(0.9))));
    rows.extend(each.into_iter().map(|row| row.with(Target::AtLeast(0.6))));
    rows.extend(against(WABI, &["insert", "rank", "select"]));
    for work in ["insert", "remove", "rank", "select"] {
        let what = format!("skiplist/1000000/{work}");
        rows.extend(figures.against(WABI, Section::Speed, format!("skiplist: {work}"), &what));
    }
    rows
}

#[test]
fn the_contenders_agree_and_the_mean_waits_for_every_size() {
    let mut figures = Figures::default();
    for suite in suites().into_iter().filter(|suite| suite.size == SIZES[0]) {
        suite.run(None, 1, &mut figures).unwrap();
    }
    let rows = rows(&figures);
    assert_eq!((rows.len(), rows.iter().filter_map(Row::meets_target).count()), (12, 6));
}
