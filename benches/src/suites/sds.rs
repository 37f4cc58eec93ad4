//! Creating and freeing short strings, and appending to a long one.

use std::hint::black_box;
use std::ops::Deref;
use std::rc::Rc;

use compact_str::CompactString;
use sds::Sds;

use super::{Contender, Key, Lap, key, local, time};
use crate::figures::OURS;
use crate::redis::Redis;

const CREATED: usize = 1_000_000;
const REPEATS: usize = 30;

/// The keys as text whose length the compiler does not know, as in C. They are cut apart before the
/// clock starts, since that checks character boundaries and C has no such work.
fn texts(keys: &[Key]) -> Vec<&str> {
    black_box(keys.iter().map(|key| str::from_utf8(key).expect("ASCII")).collect())
}

fn round<S: Default + Deref<Target: AsRef<[u8]>>>(
    (pieces, created): &(Vec<Key>, Vec<Key>),
    create: impl Fn(&str) -> S,
    append: impl Fn(&mut S, &str),
) -> Vec<Lap> {
    let last = |string: &S| u64::from(*black_box(string).as_ref().last().expect("not empty"));
    let (pieces, created) = (texts(pieces), texts(created));
    vec![
        time("create", created.iter(), |text| last(&create(text))),
        time("append", 0..REPEATS, |_| {
            let mut string = S::default();
            pieces.iter().for_each(|text| append(&mut string, text));
            last(&string)
        }),
    ]
}

pub(super) fn build(size: usize, redis: Option<&Redis>) -> Vec<Contender> {
    let data = Rc::new((
        (0..size).map(key).collect::<Vec<_>>(),
        (0..CREATED).map(key).collect::<Vec<_>>(),
    ));
    let mut contenders = vec![
        local(OURS, &data, |data| {
            round(data, |text| Sds::from(text), |sds, text| sds.extend_from_slice(text.as_bytes()))
        }),
        local("Vec", &data, |data| {
            round(data, |text| Vec::from(text), |vec, text| vec.extend_from_slice(text.as_bytes()))
        }),
        local("compact_str", &data, |data| {
            round(data, |text| CompactString::new(text), CompactString::push_str)
        }),
    ];
    contenders.extend(redis.map(|redis| {
        redis.contender("sds", REPEATS, [data.0.as_flattened(), data.1.as_flattened(), &[]])
    }));
    contenders
}
