//! Clients that take turns, against counters in a map.

use std::collections::{BTreeMap, BTreeSet};

use robj::{Client, Db, Reply};
use testkit::Draw;

type Key = (u32, &'static str);

#[derive(Default)]
struct Seat {
    client: Client,
    selected: u32,
    watched: BTreeSet<Key>,
    is_overtaken: bool,
    /// The keys that it will increment.
    queue: Option<Vec<&'static str>>,
}

impl Seat {
    fn end_transaction(&mut self) {
        (self.watched, self.is_overtaken, self.queue) = Default::default();
    }
}

fn increment(counters: &mut BTreeMap<Key, i64>, seats: &mut [Seat], key: Key) -> Reply {
    for seat in seats {
        seat.is_overtaken |= seat.watched.contains(&key);
    }
    let counter = counters.entry(key).or_default();
    *counter += 1;
    Reply::Int(*counter)
}

#[test]
fn a_transaction_runs_exactly_when_no_watched_key_was_written() {
    let (mut draw, mut db, mut counters) = (Draw::new(1), Db::new(), BTreeMap::new());
    let (mut seats, mut outcomes) = (<[Seat; 3]>::default(), [0; 2]);
    for _ in 0..20_000 {
        let (index, name) = (draw.below(3), draw.pick(&["a", "b", "c"]));
        let seat = &mut seats[index];
        let (key, number) = ((seat.selected, name), draw.pick(&["0", "1"]));
        let (argv, expected) = match (draw.below(8), &mut seat.queue) {
            (0..3, Some(queue)) => {
                queue.push(name);
                (vec!["INCR", name], Reply::Status("QUEUED".into()))
            }
            (3, Some(_)) => {
                seat.end_transaction();
                (vec!["DISCARD"], Reply::OK)
            }
            (_, Some(queue)) => {
                let (queue, is_overtaken) = (std::mem::take(queue), seat.is_overtaken);
                seat.end_transaction();
                outcomes[usize::from(is_overtaken)] += 1;
                let run = |name| increment(&mut counters, &mut seats, (key.0, name));
                let reply = if is_overtaken {
                    Reply::NilArray
                } else {
                    Reply::Array(queue.into_iter().map(run).collect())
                };
                (vec!["EXEC"], reply)
            }
            (0..2, None) => (vec!["INCR", name], increment(&mut counters, &mut seats, key)),
            (2..4, None) => {
                seat.watched.insert(key);
                (vec!["WATCH", name], Reply::OK)
            }
            (4, None) => {
                seat.selected = number.parse().unwrap();
                (vec!["SELECT", number], Reply::OK)
            }
            (5, None) => {
                seat.end_transaction();
                (vec!["UNWATCH"], Reply::OK)
            }
            (_, None) => {
                seat.queue = Some(Vec::new());
                (vec!["MULTI"], Reply::OK)
            }
        };
        assert_eq!(seats[index].client.execute(&mut db, &argv), expected, "{argv:?}");
        db.check_invariants();
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}
