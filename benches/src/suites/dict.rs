//! Hash tables: inserting from empty, hits, misses, and removing to empty.

use std::rc::Rc;

use dict::{Dict, DictSet, Xxh3State};
use sds::Sds;
use testkit::Draw;

use super::{Contender, Key, Lap, key, local, shuffled, time};
use crate::figures::OURS;
use crate::redis::Redis;

/// Keys of 16 bytes, against Redis's set dictionary.
pub(super) fn of_keys(size: usize, redis: Option<&Redis>) -> Vec<Contender> {
    let keys: Vec<Key> = (0..size).map(key).collect();
    let data = Rc::new((shuffled(&keys), (size..2 * size).map(key).collect::<Vec<_>>(), keys));
    macro_rules! contender {
        ($name:expr, $own:expr, $borrow:expr) => {
            local($name, &data, |(hits, misses, keys)| {
                let (mut set, owned) = (DictSet::new(), keys.iter().map($own).collect::<Vec<_>>());
                vec![
                    time("insert", owned.into_iter(), |key| set.insert(key).into()),
                    time("hit", hits.iter().map($borrow), |key| set.contains(key).into()),
                    time("miss", misses.iter().map($borrow), |key| set.contains(key).into()),
                    time("remove", hits.iter().map($borrow), |key| set.remove(key).into()),
                ]
            })
        };
    }
    let redis = redis.map(|redis| {
        redis.contender("dict", 0, [&data.2, &data.0, &data.1].map(|keys| keys.as_flattened()))
    });
    let ours = [
        contender!(OURS, |key| *key, |key| key),
        contender!("robj, Sds keys", Sds::from, |key| &key[..]),
    ];
    ours.into_iter().chain(redis).collect()
}

/// Pairs of `u64`, against Rust's tables with our hasher.
pub(super) fn of_pairs(size: usize, _: Option<&Redis>) -> Vec<Contender> {
    // A small table is built many times over, and probed in one long random order.
    let (mut draw, builds) = (Draw::new(1), 1_000_000_usize.div_ceil(size));
    let mut random = |count, low_bit| {
        (0..count).map(|_| draw.below(usize::MAX) as u64 & !1 | low_bit).collect::<Vec<_>>()
    };
    let (keys, misses) = (random(size, 0), random(size * builds, 1));
    let data = Rc::new((shuffled(&keys.repeat(builds)), misses, shuffled(&keys), keys));
    macro_rules! contender {
        ($name:expr, $Map:ty) => {
            local($name, &data, move |(hits, misses, removals, keys)| {
                let mut laps: Vec<Lap> = Vec::new();
                for build in 0..builds {
                    let mut map = <$Map>::with_hasher(Xxh3State::with_seed(build as u64));
                    laps.push(time("insert", keys.iter(), |&key| {
                        map.insert(key, key).is_none().into()
                    }));
                    if build == 0 {
                        laps.push(time("hit", hits.iter(), |key| {
                            map.get(key).map_or(0, |value| *value)
                        }));
                        laps.push(time("miss", misses.iter(), |key| {
                            map.get(key).map_or(0, |value| *value)
                        }));
                    }
                    laps.push(time("remove", removals.iter(), |key| map.remove(key).unwrap_or(0)));
                }
                laps
            })
        };
    }
    vec![
        contender!(OURS, Dict<u64, u64, _>),
        contender!("hashbrown", hashbrown::HashMap<u64, u64, _>),
        contender!("griddle", griddle::HashMap<u64, u64, _>),
    ]
}
