//! Streams.

mod commands;
mod model;
mod newer;
mod payloads;

use robj::stream::{ReadOptions, StreamId};
use robj::{Config, Db, Profile, Stream, UnixMillis};
use testkit::Draw;
use testkit::heap::{assert_heap_bytes, measure};

use crate::db_of;

/// A keyspace whose clock stands at `now`.
fn db_at(profile: Profile, now: i64) -> Db {
    let mut db = db_of(profile);
    db.set_clock(move || UnixMillis(now));
    db
}

/// A stream with the IDs `1-0` to `len-0`, all of them pending among many consumers of the group `g`.
fn backlog(len: u64, config: &Config) -> Stream {
    let mut stream = Stream::new();
    stream.create_group("g", StreamId::MIN).unwrap();
    for millis in 1..=len {
        stream.add(StreamId::new(millis, 0), [("field", "value")], config).unwrap();
        let consumer = format!("a consumer with the number {}", millis % 3 * (millis % 700));
        stream.read_group("g", consumer, ReadOptions::default(), UnixMillis(0), config).unwrap();
    }
    stream
}

#[test]
fn a_stream_agrees_with_its_model() {
    testkit::model::check(150, 200, |steps| model::run(&steps));
    testkit::model::assert_reached(model::STATES);
}

#[test]
fn thousands_of_nodes_and_pending_entries_can_go_in_any_order() {
    let (mut config, mut draw) = (Config::default(), Draw::new(1));
    config.stream_node_max_entries = 2;
    let mut stream = backlog(3000, &config);
    let mut ids = Vec::from_iter(stream.iter().map(|entry| entry.id()));

    // Claiming them in a random order splits the pages of the new owner's index.
    let claim = robj::stream::Claim::new("heir", UnixMillis(1));
    let shuffled = Vec::from_iter((0..6000).map(|_| draw.pick(&ids)));
    assert_eq!(stream.claim("g", claim, shuffled.clone(), &config).unwrap(), shuffled);
    while !ids.is_empty() {
        let id = ids.remove(draw.below(ids.len()));
        assert!(stream.remove(id) && stream.acknowledge("g", [id]) == Ok(1));
        if ids.len() % 150 == 0 {
            stream.check_invariants();
            assert!(stream.iter().rev().map(|entry| entry.id()).eq(ids.iter().rev().copied()));
            assert!(stream.group("g").unwrap().pending(..).map(|it| it.id).eq(ids.iter().copied()));
        }
    }
    assert!(stream.remove_group("g") && stream.heap_bytes() < 2500, "{}", stream.heap_bytes());
}

#[test]
fn heap_bytes_is_what_the_allocator_sees() {
    for len in [0, 1, 150, 5000] {
        let stream = backlog(len, &Config::default());
        assert_heap_bytes(stream.clone(), Stream::heap_bytes);
        assert_heap_bytes(stream, Stream::heap_bytes);
    }
}

#[test]
fn an_unlinked_stream_is_freed_in_small_steps() {
    let mut db = Db::new();
    db.insert("s", backlog(40_000, &Config::default()));
    assert!(db.unlink("s") && db.heap_bytes() > 2 << 20);
    while db.heap_bytes() > 10_000 {
        let before = db.heap_bytes() as isize;
        let freed = -measure(|| db.sweep(20)).1.net;
        assert!((1..200_000).contains(&freed), "a step freed {freed}");
        assert_eq!(before - db.heap_bytes() as isize, freed);
    }
}

#[test]
fn ids_parse_print_and_carry() {
    let last_in_time = StreamId::new(5, u64::MAX);
    assert_eq!(last_in_time.to_string().parse(), Ok(last_in_time));
    assert_eq!(last_in_time.next(), "6".parse().ok());
    assert_eq!(StreamId::new(6, 0).previous(), Some(last_in_time));
    assert_eq!((StreamId::MAX.next(), StreamId::MIN.previous()), (None, None));
    assert!(["", "-", "1-", "1-2-3", "x"].iter().all(|text| text.parse::<StreamId>().is_err()));
}
