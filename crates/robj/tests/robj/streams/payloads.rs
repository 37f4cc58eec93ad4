//! Streams in payloads: the servers' own bytes, every conversion, and damage.

use robj::dump::WriteError;
use robj::{Config, Error, Object, Profile, Reply, Stream};
use testkit::hex;
use testkit::script::lines;

use super::db_at;
use crate::{db_of, run, with_checksum};

const SCRIPT: &str = "
    config set rdbcompression no
    config set stream-node-max-entries 3
    xadd s 5-1 a 1 b x
    xadd s 5-2 a 2 b y
    xadd s 300-0 c -70000
    xadd s 70000-0 a 4 b z
    xdel s 5-2
    xgroup create s g 0
    xgroup create s idle $
    xreadgroup group g ada count 2 streams s >
    xgroup createconsumer s g bob
    xclaim s g bob 0 300-0 time 1000 retrycount 70";

const FOOTER: usize = 10;

/// Each server's profile, time and payload.
fn captured() -> impl Iterator<Item = (Profile, i64, Vec<u8>)> {
    lines(include_str!("captured.txt")).map(|line| {
        let words = Vec::from_iter(line.split(' '));
        (words[0].parse().unwrap(), words[1].parse().unwrap(), hex(words[2]))
    })
}

fn payload_of(profile: Profile) -> Vec<u8> {
    captured().find(|&(each, ..)| each == profile).unwrap().2
}

fn decode(payload: &[u8]) -> Result<Stream, robj::dump::ReadError> {
    let Object::Opaque(opaque) = Object::restore(payload, &Config::default())? else {
        panic!("a restored stream is opaque")
    };
    Ok(opaque.decode(&Config::default())?.downcast_ref::<Stream>().unwrap().clone())
}

/// Redis 8.2's payload, with the first `old` replaced by `new`.
fn edited(old: &str, new: &str) -> Vec<u8> {
    let (mut payload, old) = (payload_of(Profile::Redis82), hex(old));
    let at = payload.windows(old.len()).position(|window| window == old).unwrap();
    payload.splice(at..at + old.len(), hex(new));
    payload.truncate(payload.len() - 8);
    with_checksum(payload)
}

#[test]
fn the_payload_equals_each_servers_byte_for_byte() {
    assert_eq!(captured().count(), Profile::ALL.len());
    for (profile, now, payload) in captured() {
        let mut db = db_at(profile, now);
        run(&mut db, SCRIPT);
        assert_eq!(db.execute(&["dump", "s"]), Reply::Bulk(payload.into()), "{profile}");
    }
}

#[test]
fn every_layout_converts_to_every_profile_whether_or_not_it_is_decoded() {
    for (source, _, payload) in captured() {
        let (opaque, stream) =
            (Object::restore(&payload, &Config::default()).unwrap(), decode(&payload).unwrap());
        for (target, _, theirs) in captured() {
            let config = Config::new(target);
            let [kept, written] =
                [&opaque, &stream.clone().into()].map(|it| it.dump(&config).unwrap());
            assert_eq!(
                (kept[0], written[0]),
                (payload[0].min(theirs[0]), theirs[0]),
                "{source} to {target}"
            );
            for copy in [kept, written].map(|payload| decode(&payload).unwrap()) {
                assert!(copy.iter().eq(&stream) && copy.groups().len() == 2);
                assert!(
                    copy.group("g").unwrap().pending(..).eq(stream.group("g").unwrap().pending(..))
                );
            }
        }
    }
}

#[test]
fn a_keyspace_decodes_a_stream_on_first_use() {
    let mut db = db_of(Profile::Redis82);
    db.insert("s", Object::restore(&payload_of(Profile::Redis62), db.config()).unwrap());
    assert!(run(&mut db, "get s").starts_with("WRONGTYPE"));
    assert!(matches!(db.get("s"), Some(Object::Opaque(_))));
    assert_eq!(run(&mut db, "xpending s g"), "2 5-1 300-0 ada 1 bob 1");
    assert!(matches!(db.get("s"), Some(Object::Stream(_))));
}

#[test]
fn damage_is_named_with_its_offset_and_loses_nothing() {
    let (pending, other) = ("000000000000012c0000000000000000", "00000000000000050000000000000001");
    let bobs = format!("01 {pending} 04");
    let cases = [
        ("1900 0201 0101", "1900 0101 0201", "18: invalid count of entries in a stream node"),
        ("816202 0001 0201", "816202 0101 0201", "18: invalid master entry in a stream node"),
        ("816202 0001 0201", "816202 0001 0601", "18: invalid flags of a stream entry"),
        ("817802 0501", "817802 0401", "18: invalid element count of a stream entry"),
        ("c12702 dfff02", "c00002 dfff02", "18: invalid order of stream IDs"),
        ("10 0000000000011170", "10 0000000000000004", "104: invalid order of stream nodes"),
        ("ff 03 80", "ff 02 80", "139: invalid stream length"),
        ("ff 03 8000011170", "ff 03 8000011169", "139: invalid last ID of a stream"),
        ("04 69646c65", "01 67", "293: invalid consumer group: it occurs twice"),
        ("03 626f62", "03 616461", "256: invalid consumer: it occurs twice"),
        (&bobs, "00 04", "166: invalid pending entry: it has no consumer"),
        (&bobs, &format!("01 {other} 04"), "277: invalid pending entry: it has two consumers"),
        (pending, other, "192: invalid pending entry: it occurs twice"),
        (pending, &"00".repeat(16), "277: invalid pending entry: its group lacks it"),
    ];
    for (old, new, message) in cases {
        let (payload, mut db) = (edited(old, new), db_of(Profile::Redis82));
        assert_eq!(decode(&payload).unwrap_err().to_string(), format!("at offset {message}"));
        let restore = [&b"restore"[..], b"s", b"0", &payload];
        assert_eq!(db.execute(&restore), Reply::Error("ERR Bad data format".into()));

        let opaque = Object::restore(&payload, db.config()).unwrap();
        db.insert("s", opaque.clone());
        assert!(matches!(db.get_as::<Stream>("s"), Err(Error::Damaged { .. })));
        assert_eq!(db.get("s"), Some(&opaque));
        assert!(matches!(
            opaque.dump(&Config::new(Profile::Redis70)),
            Err(WriteError::Unsupported(_))
        ));
    }
}

#[test]
fn whatever_survives_damage_is_a_sound_stream() {
    let mut survivors = 0;
    for (_, _, payload) in captured() {
        let (value, footer) = payload.split_at(payload.len() - FOOTER);
        for damaged in testkit::damaged(&value[1..]) {
            let payload = with_checksum([&value[..1], &damaged, &footer[..2]].concat());
            let Ok(mut stream) = decode(&payload) else { continue };
            stream.check_invariants();
            for id in Vec::from_iter(stream.iter().rev().map(|entry| entry.id())) {
                assert!(stream.remove(id));
            }
            stream.check_invariants();
            survivors += 1;
        }
    }
    assert!(survivors > 1000);
}

#[test]
fn a_length_above_the_entries_is_kept_for_redis_and_put_right_for_valkey() {
    let payload = edited("ff 03 80", "ff 05 80");
    let restore = [&b"restore"[..], b"s", b"0", &payload];
    let mut redis = db_of(Profile::Redis82);
    assert_eq!(redis.execute(&restore), Reply::OK);
    assert!(matches!(db_of(Profile::Valkey91).execute(&restore), Reply::Error(_)));

    let for_valkey = redis.get("s").unwrap().dump(&Config::new(Profile::Valkey91)).unwrap();
    let mut valkey = db_of(Profile::Valkey91);
    assert_eq!(valkey.execute(&[&b"restore"[..], b"s", b"0", &for_valkey]), Reply::OK);
    assert_eq!([run(&mut redis, "xlen s"), run(&mut valkey, "xlen s")], ["5", "3"]);
    assert_eq!(redis.get_as::<Stream>("s").unwrap().unwrap().len(), 3);
}
