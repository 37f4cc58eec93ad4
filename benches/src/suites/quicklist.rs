//! A queue: pushing every item at the back, then popping each as an owned string at the front.

use std::collections::VecDeque;
use std::hint::black_box;
use std::ops::Deref;
use std::rc::Rc;

use quicklist::{QuickList, Sds};

use super::{Contender, Key, Lap, key, local, time};
use crate::figures::OURS;
use crate::redis::Redis;

fn round<Q, S: Deref<Target = [u8]>>(
    keys: &[Key],
    mut queue: Q,
    push: impl Fn(&mut Q, &[u8]),
    pop: impl Fn(&mut Q) -> Option<S>,
) -> Vec<Lap> {
    // The items' length is hidden from the compiler, as it is in C.
    let items = keys.as_flattened().chunks(black_box(size_of::<Key>()));
    let pushed = time("push", items, |item| {
        push(&mut queue, item);
        0
    });
    let popped = time("pop", 0..keys.len(), |_| {
        black_box(pop(&mut queue)).map_or(0, |item| item[item.len() - 1].into())
    });
    vec![
        Lap { work: "pair".into(), nanos: pushed.nanos + popped.nanos, checksum: popped.checksum },
        pushed,
        popped,
    ]
}

pub(super) fn build(size: usize, redis: Option<&Redis>) -> Vec<Contender> {
    let keys = Rc::new((0..size).map(key).collect::<Vec<_>>());
    let rust = [
        local(OURS, &keys, |keys| {
            round(keys, QuickList::new(), |list, item| list.push_back(item), QuickList::pop_front)
        }),
        local("robj, Sds items", &keys, |keys| {
            let pop = |list: &mut QuickList| list.pop_front_with(|value| Sds::from(value));
            round(keys, QuickList::new(), |list, item| list.push_back(item), pop)
        }),
        local("VecDeque", &keys, |keys| {
            round(
                keys,
                VecDeque::new(),
                |queue, item| queue.push_back(item.to_vec()),
                VecDeque::pop_front,
            )
        }),
    ];
    rust.into_iter()
        .chain(redis.map(|redis| redis.contender("quicklist", 0, [keys.as_flattened(), &[], &[]])))
        .collect()
}
