//! Idle times and frequencies.

use robj::rdb::{Reader, Record, SaveOptions};
use robj::{Db, Profile, Reply};

use super::{db_with_clock, reloaded};
use crate::run;

/// Redis 8.2's file of the key `k`, which has been idle for 1,000 seconds.
const IDLE_HINT: &str = "524544495330303132fa0972656469732d76657205382e322e33fa0a72656469732d62697473c040\
    fa056374696d65c29d75276bfa08757365642d6d656dc2785b0b00fa08616f662d62617365c000fe00fb0100\
    f843e800016b0176ff5d23c6951d4c456a";

const COUNT_EVERY_USE: &str = "CONFIG SET maxmemory-policy allkeys-lfu lfu-log-factor 0";

fn saved_hints(db: &Db) -> Vec<(Option<u64>, Option<u8>)> {
    let mut file = Vec::new();
    db.save_to(&mut file, SaveOptions::default()).unwrap();
    let hints = |record| match record {
        Ok(Record::Value(info, _)) => Some((info.idle_seconds, info.frequency)),
        _ => None,
    };
    Reader::new(&file[..], db.config()).unwrap().filter_map(hints).collect()
}

fn export(db: &Db) -> String {
    let mut commands = Vec::new();
    db.write_commands(&mut commands, SaveOptions::default()).unwrap();
    String::from_utf8_lossy(&commands).into()
}

#[test]
fn a_loaded_idle_time_is_saved_and_exported_until_the_key_is_used() {
    let (mut db, clock) = db_with_clock();
    db.load_from(Reader::new(&testkit::hex(IDLE_HINT)[..], db.config()).unwrap()).unwrap();
    assert_eq!(saved_hints(&db), [(Some(1000), None)]);
    assert!(export(&db).ends_with("IDLETIME\r\n$4\r\n1000\r\n"));
    clock.advance(2000);
    run(&mut db, "TYPE k\nEXISTS k\nTTL k\nOBJECT ENCODING k\nOBJECT REFCOUNT k\nMEMORY USAGE k");
    assert_eq!(run(&mut db, "OBJECT IDLETIME k"), "1002");
    assert_eq!(run(&mut db, "GET k\nOBJECT IDLETIME k"), "0");
}

#[test]
fn a_restored_frequency_survives_a_file_with_or_without_a_policy() {
    for policy in ["noeviction", "allkeys-lfu"] {
        let (mut db, _) = db_with_clock();
        db.config_mut().set("maxmemory-policy", policy).unwrap();
        run(&mut db, "RPUSH k a");
        let Reply::Bulk(payload) = db.execute(&["DUMP", "k"]) else { panic!("no payload") };
        db.execute(&[&b"RESTORE"[..], b"k", b"0", &payload, b"REPLACE", b"FREQ", b"200"]);
        let mut copy = reloaded(&db);
        assert_eq!((saved_hints(&copy), copy.frequency("k")), (vec![(None, Some(200))], Some(200)));
        assert!(export(&copy).ends_with("FREQ\r\n$3\r\n200\r\n"));
    }
}

#[test]
fn a_command_is_one_use_and_the_count_follows_its_key_and_decays() {
    let (mut db, clock) = db_with_clock();
    db.config_mut().profile = Profile::Redis70;
    run(&mut db, COUNT_EVERY_USE);
    assert_eq!(run(&mut db, "SET k v EX 9999\nOBJECT FREQ k"), "5");
    let longer = format!("SET k {}", "v".repeat(20_000));
    for (line, expected) in
        ["GETEX k PERSIST", "APPEND k longer", &longer, "EXPIRE k 9999"].into_iter().zip(6..)
    {
        assert_eq!(run(&mut db, &format!("{line}\nOBJECT FREQ k")), expected.to_string());
    }
    assert_eq!(run(&mut db, "RENAME k m\nMOVE m 1\nSELECT 1\nOBJECT FREQ m"), "11");
    clock.advance(3 * 60_000);
    assert_eq!(run(&mut db, "OBJECT FREQ m"), "8");
    assert!(
        run(&mut db, "OBJECT IDLETIME m").starts_with("ERR An LFU maxmemory policy is selected")
    );
}

#[test]
fn the_count_starts_again_where_a_server_makes_a_new_key() {
    let (mut db, _) = db_with_clock();
    run(&mut db, &format!("{COUNT_EVERY_USE}\nSET other v"));
    for script in ["RENAME k m\nRENAME m k", "COPY other k REPLACE", "MOVE k 1\nSELECT 1"] {
        run(&mut db, &format!("SET k v\nGET k\n{script}"));
        assert_eq!(db.frequency("k"), Some(5), "{script}");
    }
    let Reply::Bulk(payload) = db.execute(&["DUMP", "k"]) else { panic!("no payload") };
    run(&mut db, "GET k");
    db.execute(&[&b"RESTORE"[..], b"k", b"0", &payload, b"REPLACE"]);
    assert_eq!(db.frequency("k"), Some(5));
}
