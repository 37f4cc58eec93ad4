//! Membership in a set of integers of one width. Half of the probes hit.

use std::collections::BTreeSet;
use std::rc::Rc;

use intset::IntSet;
use testkit::Draw;

use super::{Contender, local, time};
use crate::figures::OURS;
use crate::redis::Redis;

pub(super) fn build<T: Copy + Ord + TryFrom<i64> + 'static>(
    size: usize,
    redis: Option<&Redis>,
) -> Vec<Contender> {
    let mut draw = Draw::new(1);
    let any = |draw: &mut Draw| draw.below(usize::MAX) as i64 >> (64 - 8 * size_of::<T>());
    let mut members = BTreeSet::new();
    while members.len() < size {
        members.insert(any(&mut draw));
    }
    let members = Vec::from_iter(members);
    let probes: Vec<i64> = (0..2_000_000)
        .map(|_| if draw.one_in(2) { draw.pick(&members) } else { any(&mut draw) })
        .collect();

    let bytes = |ints: &[i64]| ints.iter().flat_map(|int| int.to_ne_bytes()).collect::<Vec<_>>();
    let redis =
        redis.map(|redis| redis.contender("intset", 0, [&bytes(&members), &bytes(&probes), &[]]));
    let narrow =
        |ints: &[i64]| ints.iter().filter_map(|&int| T::try_from(int).ok()).collect::<Vec<_>>();
    let std = local(
        "binary_search",
        &Rc::new((narrow(&members), narrow(&probes))),
        |(members, probes)| {
            vec![time("contains", probes.iter(), |probe| {
                members.binary_search(probe).is_ok().into()
            })]
        },
    );
    let ours = local(OURS, &Rc::new((IntSet::from_iter(members), probes)), |(set, probes)| {
        vec![time("contains", probes.iter(), |&probe| set.contains(probe).into())]
    });
    [ours, std].into_iter().chain(redis).collect()
}
