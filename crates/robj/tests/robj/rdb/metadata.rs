//! Key metadata, importing slots, and other things that a file says of a key.

use robj::Profile::*;
use robj::dump::{Cause, WriteError};
use robj::rdb::{LoadOptions, Reader, Record, SaveOptions};
use robj::{Config, Db, Object, OpaqueKind, Reply};
use testkit::hex;
use testkit::specimens::expiring_hashes;

use super::{file, load, read, save};
use crate::{db_of, run, with_checksum};

/// One class, `KMT1`, which may not be ignored.
const METADATA: &str = "f3 01 08f5c428 0205 00";

fn keys_with_metadata(db: &Db) -> Vec<String> {
    let records = read(&save(db, SaveOptions::default()).unwrap()).unwrap();
    let named = records.into_iter().filter_map(|record| match record {
        Record::Value(info, _) => info.metadata.map(|metadata| {
            assert_eq!(metadata.as_bytes(), &hex(METADATA)[1..]);
            format!("{} {}", info.db, info.key.escape_ascii())
        }),
        _ => None,
    });
    named.collect()
}

fn with_metadata() -> Db {
    load(&file("REDIS0015", &hex(&format!("{METADATA} 00 0161 0131 00 0162 0132"))), Redis810)
}

#[test]
fn metadata_follows_its_key_and_goes_with_it() {
    for (script, expected) in [
        ("incr a", &["0 a"][..]),
        ("rename a c", &["0 c"]),
        ("append a 1", &["0 a"]),
        ("set a 2", &[]),
        ("copy b a replace", &[]),
        ("rename b a", &[]),
        ("move a 2\nset a 1", &["2 a"]),
        ("swapdb 0 3", &["3 a"]),
        ("del a\nset a 1", &[]),
        ("pexpireat a 1\nset a 1", &[]),
        ("flushdb\nset a 1", &[]),
    ] {
        let mut db = with_metadata().clone();
        run(&mut db, script);
        assert_eq!(keys_with_metadata(&db), expected, "{script}");
    }
}

#[test]
fn metadata_travels_in_payloads_and_is_never_dropped_unasked() {
    let (mut db, mut copy) = (with_metadata(), db_of(Redis810));
    let Reply::Bulk(payload) = db.execute(&["dump", "a"]) else { panic!() };
    copy.execute(&[&b"restore"[..], b"x", b"0", &payload]);
    assert_eq!(keys_with_metadata(&copy), ["0 x"]);
    let error = Object::restore(&payload, db.config()).unwrap_err();
    assert!(matches!(error.cause(), Cause::NeedsModule { name, .. } if name == "KMT1"));
    let ignorable = with_checksum(hex("f3 01 09f5c428 00  00 0131 0f00"));
    assert!(Object::restore(&ignorable, db.config()).is_ok());

    let saved = db.save_to(Vec::new(), SaveOptions::default()).unwrap();
    assert!(saved.needs.modules.iter().eq(["KMT1"]));
    let older = SaveOptions::default().profile(Redis82);
    assert!(matches!(save(&db, older), Err(WriteError::Unsupported(_))));
    for options in [older.drop_unsupported(), SaveOptions::default().drop_modules()] {
        let saved = db.save_to(Vec::new(), options).unwrap();
        assert_eq!((saved.keys, saved.dropped[0].kind), (2, OpaqueKind::KeyMetadata));
    }
}

#[test]
fn keys_of_a_slot_that_is_being_imported_are_left_out_and_counted() {
    // Slot 15495 is that of `a`.
    let bytes = file("VALKEY080", &hex("f3 016a 01 7c87 7c87  00 047b617d31 0178  00 0162 0178"));
    let mut db = Db::new();
    let loaded = db.load_with(&bytes[..], LoadOptions::default()).unwrap();
    assert_eq!((loaded.importing_keys, run(&mut db, "keys *")), (1, "b".into()));
    assert!(read(&file("VALKEY080", &hex("f3 016a 01 00 8000004000"))).is_err());
}

#[test]
fn a_time_of_minus_one_is_none_and_enterprise_hints_are_skipped() {
    let bytes = file("REDIS0009", &hex("fe00 fb0100 fc ffffffffffffffff 6b05 7906 00 016b 0176"));
    assert_eq!(run(&mut load(&bytes, Redis82), "ttl k"), "-1");
    let mut reader = Reader::new(&bytes[..], &Config::default()).unwrap();
    reader.next().unwrap().unwrap();
    assert_eq!(reader.record_offset(), 14);
}

#[test]
fn an_expiry_that_is_parted_from_its_key_is_refused() {
    let bytes = file("REDIS0009", &hex("fc 0100000000000000 fa 0161 0162 00 016b 0176"));
    assert_eq!(read(&bytes).unwrap_err().offset(), 18);
}

#[test]
fn expired_keys_and_fields_can_be_kept() {
    let records = [hex("fc 0100000000000000 00 016b 0176"), expiring_hashes()[3].1.clone()];
    let (bytes, mut db) = (file("REDIS0012", &records.concat()), Db::new());
    db.load_with(&bytes[..], LoadOptions::default().keep_expired()).unwrap();
    assert_eq!([run(&mut db, "ttl k"), run(&mut db, "httl h fields 2 a b")], ["-1", "-1 -1"]);
}

#[test]
fn a_restamped_payload_is_read_as_the_profile_would() {
    for (version, record) in expiring_hashes() {
        let payload = with_checksum([&record[..1], &record[3..], &[6, 0]].concat());
        let config = Config::new(if version == 80 { Valkey91 } else { Redis82 });
        let Ok(Object::Opaque(hash)) = Object::restore(&payload, &config) else { panic!() };
        assert_eq!(hash.fields().unwrap().len(), 2);
    }
}
