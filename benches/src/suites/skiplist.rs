//! Ordered sets of a score and a 16-byte member.

use std::collections::BTreeSet;
use std::rc::Rc;

use sds::Sds;
use skiplist::SkipList;
use testkit::Draw;

use super::skiplist_defaults::WABI;
use super::{Contender, Key, Lap, key, local, shuffled, time};
use crate::figures::OURS;
use crate::redis::Redis;

/// Scores are whole numbers below 2⁵³, so Redis's doubles order them in the same way.
type Element = (u64, Key);

/// Reads of each kind in a round. A tenth as many ranges are read.
const READS: usize = 300_000;

struct Data {
    elements: Vec<Element>,
    probes: Vec<Element>,
    ranks: Vec<usize>,
}

macro_rules! round {
    ($set:ident = $new:expr, |$probe:ident| $range:expr $(, $rank:expr, |$index:ident| $select:expr)?) => {
        |data: &Data| {
            let mut $set = $new;
            vec![
                time("insert", data.elements.iter(), |&element| $set.insert(element).into()),
                time("lookup", data.probes[..READS].iter(), |probe| $set.contains(probe).into()),
                $(
                    time("rank", data.probes[..READS].iter(), |$probe| $rank as u64),
                    time("select", data.ranks.iter(), |&$index| $select.map_or(0, |element| element.0)),
                )?
                time("range", data.probes[..READS / 10].iter(), |$probe| $range.take(100).map(|element| element.0).sum()),
                time("remove", data.probes.iter(), |probe| $set.remove(probe).into()),
            ]
        }
    };
}

/// Our list with each member in an allocation of its own, as Redis holds them.
fn round_with_sds(data: &Data) -> Vec<Lap> {
    let own = |all: &[Element]| -> Vec<(u64, Sds)> {
        all.iter().map(|(score, member)| (*score, Sds::from(&member[..]))).collect()
    };
    let (mut set, elements, probes) = (SkipList::new(), own(&data.elements), own(&data.probes));
    vec![
        time("insert", elements.into_iter(), |element| set.insert(element).into()),
        time("rank", probes[..READS].iter(), |probe| set.rank(probe).unwrap_or(0) as u64),
        time("select", data.ranks.iter(), |&rank| set.select(rank).map_or(0, |element| element.0)),
        time("range", probes[..READS / 10].iter(), |probe| {
            set.range(probe..).take(100).map(|element| element.0).sum()
        }),
        time("remove", probes.iter(), |probe| set.remove(probe).into()),
    ]
}

pub(super) fn build(size: usize, redis: Option<&Redis>) -> Vec<Contender> {
    let mut draw = Draw::new(1);
    let elements: Vec<Element> =
        (0..size).map(|number| (draw.below(1 << 53) as u64, key(number))).collect();
    let data = Rc::new(Data {
        probes: shuffled(&elements),
        elements,
        ranks: (0..READS).map(|_| draw.below(size)).collect(),
    });
    let redis = redis.map(|redis| {
        let bytes = |all: &[Element]| {
            all.iter()
                .flat_map(|(score, member)| [&score.to_ne_bytes()[..], member].concat())
                .collect::<Vec<_>>()
        };
        let ranks: Vec<u8> =
            data.ranks.iter().flat_map(|&rank| (rank as u64).to_ne_bytes()).collect();
        redis.contender("skiplist", READS, [&bytes(&data.elements), &bytes(&data.probes), &ranks])
    });
    let rust = [
        local(
            OURS,
            &data,
            round!(
                set = SkipList::new(),
                |probe| set.range(probe..),
                set.rank(probe).unwrap_or(0),
                |rank| set.select(rank)
            ),
        ),
        local("robj, Sds keys", &data, round_with_sds),
        local(
            "indexset",
            &data,
            round!(
                set = indexset::BTreeSet::new(),
                |probe| set.range(*probe..),
                set.rank(probe),
                |rank| set.get_index(rank)
            ),
        ),
        local(
            WABI,
            &data,
            round!(
                set = wabi_tree::OSBTreeSet::new(),
                |probe| set.range(*probe..),
                set.rank_of(probe).unwrap_or(0),
                |rank| set.get_by_rank(rank)
            ),
        ),
        local("BTreeSet", &data, round!(set = BTreeSet::new(), |probe| set.range(probe..))),
    ];
    rust.into_iter().chain(redis).collect()
}
