//! What Redis 8.6 and 8.10 keep in a stream: idempotent producers, and released entries.

use robj::stream::StreamId;
use robj::{Config, Db, Object, Profile, Reply, Stream};
use testkit::hex;
use testkit::specimens::newer_streams;

use super::db_at;
use crate::payloads::payload;
use crate::run;

/// The value of a specimen, with its type byte.
fn body(index: usize) -> Vec<u8> {
    let record = &newer_streams()[index].1;
    [&record[..1], &record[3..]].concat()
}

fn restored(profile: Profile, payload: &[u8]) -> Db {
    let mut db = db_at(profile, 1000);
    assert_eq!(db.execute(&[&b"restore"[..], b"s", b"0", payload]), Reply::OK);
    db
}

fn released(db: &mut Db) -> Vec<u64> {
    db.check_invariants();
    let group = db.get_as::<Stream>("s").unwrap().unwrap().group("g").unwrap();
    group.released().map(|id| id.seq).collect()
}

#[test]
fn both_kinds_of_state_survive_decoding_and_are_shown() {
    let original = payload(&body(1), 15);
    let mut db = restored(Profile::Redis810, &original);
    assert_eq!(released(&mut db), [2, 1]);
    assert_eq!(db.execute(&["dump", "s"]), Reply::Bulk(original.into()));
    assert_eq!(run(&mut db, "xpending s g - + 9"), "0-0 c 1000 1 0-1  -1 1 0-2  -1 1");
    assert_eq!(run(&mut db, "xpending s g idle 5000 - + 9"), "0-1  -1 1 0-2  -1 1");
    assert_eq!(run(&mut db, "xpending s g"), "3 0-0 0-2 c 1");
    let info = run(&mut db, "xadd s 9-0 f w\nxinfo stream s full");
    let state = "idmp-duration 5 idmp-maxsize 7 pids-tracked 1 iids-tracked 1 iids-added 1 iids-duplicates 2";
    assert!(info.contains(state) && info.contains("pel-count 3 nacked-count 2"), "{info}");

    let mut older = restored(Profile::Redis810, &payload(&body(0), 13));
    assert!(run(&mut older, "xinfo stream s").contains(state));
    let new = run(&mut older, "xadd new 1-1 f v\nxinfo stream new");
    assert!(new.contains("idmp-duration 100 idmp-maxsize 100 pids-tracked 0"), "{new}");
}

#[test]
fn a_released_entry_is_claimed_at_once_or_acknowledged() {
    let mut db = restored(Profile::Redis810, &payload(&body(1), 15));
    run(&mut db, "xsetid s 0-0\nxadd s 0-1 f v\nxadd s 0-2 f v");
    assert_eq!(run(&mut db, "xclaim s g d 99999999 0-0 0-2 justid"), "0-2");
    assert_eq!(released(&mut db), [1]);
    assert_eq!(run(&mut db, "xgroup delconsumer s g x*0\nxack s g 0-1"), "1");
    assert_eq!(released(&mut db), []);
}

#[test]
fn the_count_of_entries_added_stops_at_the_greatest_integer() {
    let mut db = db_at(Profile::Redis810, 1000);
    run(&mut db, "xadd s 1-1 f v\nxsetid s 1-1 entriesadded 9223372036854775807\nxadd s 1-2 f v");
    assert_eq!(db.get_as::<Stream>("s").unwrap().unwrap().entries_added(), i64::MAX as u64);
}

#[test]
fn an_older_server_gets_released_entries_under_a_consumer_with_no_name() {
    let kept = Object::restore(&payload(&body(1), 15), &Config::default()).unwrap();
    for &profile in Profile::ALL.iter().filter(|&&profile| profile != Profile::Redis810) {
        let mut db = restored(profile, &kept.dump(&Config::new(profile)).unwrap());
        assert_eq!(released(&mut db), []);
        let group = db.get_as::<Stream>("s").unwrap().unwrap().group("g").unwrap();
        let ids = group.consumer("").unwrap().pending(..).map(|pending| pending.id);
        assert!(ids.eq([StreamId::new(0, 1), StreamId::new(0, 2)]), "{profile}");
        assert_eq!(group.pending_len(), 3);
    }
}

#[test]
fn state_that_the_server_refuses_is_refused() {
    let tail = hex("05 07  01 0170 01 016d 0000  01 02");
    let (last, owned) = (format!("{:032x}", 1), format!("{:032x}", 0));
    let cases = [
        (format!("{last} 00 07 00 0000"), "duration"),
        (format!("{last} 05 6711 00 0000"), "size"),
        (format!("{last} 05 07 02 0170 00 0170 00 0000"), "producer: it occurs twice"),
        (format!("{owned} 05 07 00 0000"), "two consumers"),
        (format!("{:032x} 05 07 00 0000", 9), "its group lacks it"),
    ];
    let whole = body(1);
    for (ending, flaw) in cases {
        let bytes = [&whole[..whole.len() - tail.len() - 16], &hex(&ending)].concat();
        let Ok(Object::Opaque(kept)) = Object::restore(&payload(&bytes, 15), &Config::default())
        else {
            panic!("the framing of {ending} is sound")
        };
        let error = kept.decode(&Config::default()).unwrap_err().to_string();
        assert!(error.contains(flaw), "{error}");
    }
}

#[test]
fn an_approximate_trim_of_references_reaches_as_far_as_on_each_server() {
    let script = "xadd s 1-0 f v\nxadd s 2-0 f v\nxtrim s maxlen ~ 1 delref";
    let removed = [Profile::Redis82, Profile::Redis810].map(|it| run(&mut db_at(it, 0), script));
    assert_eq!(removed, ["0", "1"]);
}

#[test]
fn counters_that_redis_8_10_would_refuse_are_brought_into_range() {
    let mut db = db_at(Profile::Valkey91, 0);
    run(&mut db, "xadd s 1-0 f v\nxgroup create s g 0 entriesread 5");
    let stream = db.get("s").unwrap();
    let kept =
        Object::restore(&stream.dump(&Config::default()).unwrap(), &Config::default()).unwrap();
    let payload = kept.dump(&Config::default()).unwrap();
    let refusal = db_at(Profile::Redis810, 0).execute(&[&b"restore"[..], b"s", b"0", &payload]);
    assert_eq!(refusal, Reply::Error("ERR Bad data format".into()));
    for (profile, read) in [(Profile::Redis82, 5), (Profile::Redis810, 1)] {
        for object in [stream, &kept] {
            let mut copy = restored(profile, &object.dump(&Config::new(profile)).unwrap());
            assert!(run(&mut copy, "xinfo groups s").contains(&format!("entries-read {read} ")));
        }
    }
}

#[test]
fn a_logged_exact_trim_ignores_its_limit() {
    let script = "xadd s 1-0 f v\nxadd s 2-0 f v\nxadd s maxlen = 1 limit 1 3-0 f v";
    let mut log = Vec::new();
    for line in testkit::script::lines(script) {
        let words = testkit::script::parse(line).into_iter().map(|word| Reply::Bulk(word.into()));
        Reply::Array(words.collect()).write_resp(&mut log).unwrap();
    }
    let mut db = Db::new();
    assert!(run(&mut db, script).contains("LIMIT cannot be used"));
    db.load_log_from(&log[..], robj::rdb::LoadOptions::default()).unwrap();
    assert_eq!(run(&mut db, "xrange s - +"), "3-0 f v");
}

#[test]
fn only_redis_8_10_stops_counting_deliveries_at_the_greatest_integer() {
    for (profile, count) in [(Profile::Redis82, i64::MIN), (Profile::Redis810, i64::MAX)] {
        for again in
            ["xclaim s g c 0 1", "xautoclaim s g c 0 0", "xreadgroup group g c streams s 0"]
        {
            let mut db = db_at(profile, 0);
            run(&mut db, "xadd s 1 f v\nxgroup create s g 0");
            run(&mut db, &format!("xclaim s g c 0 1 force retrycount {}\n{again}", i64::MAX));
            assert_eq!(run(&mut db, "xpending s g - + 1"), format!("1-0 c 0 {count}"));
        }
    }
}

#[test]
fn a_node_of_deleted_entries_is_left_out_for_redis_8_10() {
    let mut db = db_at(Profile::Redis82, 0);
    run(&mut db, "config set stream-node-max-entries 2\nxadd s 1 f v\nxadd s 5 f v\nxadd s 9 f v");
    run(&mut db, "xdel s 5\nxtrim s minid 3");
    for (profile, nodes) in [(Profile::Redis82, 2), (Profile::Redis810, 1)] {
        let mut copy =
            restored(profile, &db.get("s").unwrap().dump(&Config::new(profile)).unwrap());
        let info = run(&mut copy, "xinfo stream s");
        assert!(info.starts_with(&format!("length 1 radix-tree-keys {nodes} ")), "{info}");
    }
}
