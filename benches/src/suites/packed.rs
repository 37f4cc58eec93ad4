//! Building, walking and searching the two packed lists, and the ziplist's cascade.

use std::hint::black_box;
use std::rc::Rc;

use listpack::Listpack;
use sds::Value;
use testkit::Draw;
use ziplist::Ziplist;

use super::{Contender, Key, key, local, time};
use crate::figures::OURS;
use crate::redis::Redis;

struct Data {
    /// Fields and values, alternating.
    entries: Vec<Key>,
    hits: Vec<Key>,
    misses: Vec<Key>,
    repeats: usize,
}

fn data(size: usize) -> Rc<Data> {
    let (mut draw, probes) = (Draw::new(1), 10_000_000 / size);
    Rc::new(Data {
        entries: (0..size).map(key).collect(),
        hits: (0..probes).map(|_| key(2 * draw.below(size / 2))).collect(),
        misses: (size..size + probes).map(key).collect(),
        repeats: 2_000_000 / size,
    })
}

/// The keys as slices whose length the compiler does not know, as in C.
fn slices(keys: &[Key]) -> Vec<&[u8]> {
    black_box(keys.iter().map(|key| &key[..]).collect())
}

fn last_byte(value: Value<'_>) -> u64 {
    match value {
        Value::Bytes(bytes) => bytes[bytes.len() - 1].into(),
        Value::Int(int) => int as u64,
    }
}

fn plain(data: &Rc<Data>) -> Contender {
    local("Vec", data, |data| {
        let (entries, hits, misses) =
            (slices(&data.entries), slices(&data.hits), slices(&data.misses));
        let build = || entries.iter().map(|entry| entry.to_vec()).collect::<Vec<_>>();
        let list = build();
        let find = |field: &&[u8]| u64::from(list.iter().step_by(2).any(|entry| entry == field));
        vec![
            time("build", 0..data.repeats, |_| black_box(build()).len() as u64),
            time("iterate", 0..data.repeats, |_| {
                black_box(&list).iter().map(|entry| last_byte(entry.into())).sum()
            }),
            time("hit", hits.iter(), find),
            time("miss", misses.iter(), find),
        ]
    })
}

macro_rules! suite {
    ($name:ident, $List:ident) => {
        pub(super) fn $name(size: usize, redis: Option<&Redis>) -> Vec<Contender> {
            let data = data(size);
            let ours = local(OURS, &data, |data| {
                let (entries, hits, misses) =
                    (slices(&data.entries), slices(&data.hits), slices(&data.misses));
                let build = || {
                    let mut list = $List::new();
                    entries.iter().for_each(|&entry| list.push_back(entry).expect("it fits"));
                    list
                };
                let list = build();
                let find = |field: &&[u8]| u64::from(list.find(*field, 2).is_some());
                vec![
                    time("build", 0..data.repeats, |_| black_box(build()).len() as u64),
                    time("iterate", 0..data.repeats, |_| {
                        black_box(&list).iter().map(last_byte).sum()
                    }),
                    time("hit", hits.iter(), find),
                    time("miss", misses.iter(), find),
                ]
            });
            let arrays = [&data.entries, &data.hits, &data.misses].map(|keys| keys.as_flattened());
            let redis = redis.map(|redis| redis.contender(stringify!($name), data.repeats, arrays));
            [ours, plain(&data)].into_iter().chain(redis).collect()
        }
    };
}

suite!(listpack, Listpack);
suite!(ziplist, Ziplist);

/// One insertion at the head, before entries that are each one byte short of needing a wide prevlen.
pub(super) fn cascade(size: usize, _: Option<&Redis>) -> Vec<Contender> {
    macro_rules! head_insert {
        ($name:expr, $List:ident) => {
            local($name, &Rc::new((0..size).map(|_| &[b'x'; 250]).collect::<$List>()), |list| {
                let mut copies = vec![list.clone(); 40];
                vec![time("insert", copies.iter_mut(), |list| {
                    u64::from(list.push_front(&[b'y'; 300]).is_ok())
                })]
            })
        };
    }
    vec![head_insert!(OURS, Ziplist), head_insert!("listpack", Listpack)]
}
