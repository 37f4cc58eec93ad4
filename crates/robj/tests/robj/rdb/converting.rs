//! What a save or an export leaves out, needs and refuses, and what a check finds.

use robj::Profile::{self, *};
use robj::command::{Pipeline, Stop};
use robj::dump::{Cause, ReadError, WriteError};
use robj::rdb::{Checked, Checker, Extra, Reader, SaveOptions};
use robj::resp::{Protocol, Writer};
use robj::{Config, Db, Object, UnixMillis};
use testkit::hex;
use testkit::specimens::{MODULE_AUX, MODULE_VALUE};

use super::{file, five_types, load, save};
use crate::{db_of, run};

fn check(file: &[u8]) -> Result<Checked, ReadError> {
    let (mut reader, mut checker) = (Reader::new(file, &Config::default())?, Checker::new());
    while let Some(record) = reader.next() {
        checker.add(&record?, reader.record_offset())?;
    }
    Ok(checker.finish(&reader))
}

/// Runs exported commands, and returns the replies.
fn feed(db: &mut Db, mut commands: &[u8]) -> String {
    let mut replies = Vec::new();
    while !commands.is_empty() {
        let progress =
            Pipeline::new().run(db, commands, &mut Writer::new(&mut replies, Protocol::Resp2));
        assert!(matches!(progress.stop, Stop::NeedsInput | Stop::OutputFull));
        commands = &commands[progress.consumed..];
    }
    String::from_utf8(replies).unwrap()
}

#[test]
fn modules_are_named_or_dropped() {
    let bytes = file("REDIS0009", &hex(&format!("{MODULE_VALUE} 00 0161 0131 {}", MODULE_AUX[1])));
    let db = load(&bytes, Redis82);
    let saved = db.save_to(Vec::new(), SaveOptions::default()).unwrap();
    assert!(saved.needs.modules.iter().eq(["ReJSON-RL"]));
    assert_eq!(check(&bytes).unwrap().needs, saved.needs);

    let saved = db.save_to(Vec::new(), SaveOptions::default().drop_modules()).unwrap();
    assert!(saved.keys == 1 && saved.needs.modules.is_empty() && saved.dropped.len() == 2);
    assert!(saved.dropped.iter().all(|what| what.to_string().contains("ReJSON-RL")));
}

#[test]
fn a_library_that_needs_valkey_is_refused_for_redis() {
    let mut db = db_of(Valkey81);
    db.set_extras([Extra::function_library("#!lua name=lib\nserver.register_function('f', f)")]);
    let checked = check(&save(&db, SaveOptions::default()).unwrap()).unwrap();
    assert_eq!([checked.loadable_by, checked.convertible_to], [[Valkey91, Valkey81]; 2]);

    let for_redis = SaveOptions::default().profile(Redis82);
    let error = save(&db, for_redis).unwrap_err().to_string();
    assert!(error.contains(r#""lib""#) && error.contains("`server`"), "{error}");
    assert_eq!(db.save_to(Vec::new(), for_redis.drop_functions()).unwrap().dropped.len(), 1);
}

#[test]
fn a_database_that_the_server_lacks_is_refused() {
    let db = five_types(Redis82);
    assert_eq!(db.save_to(Vec::new(), SaveOptions::default()).unwrap().needs.databases, 8);
    assert!(save(&db, SaveOptions::default().databases(8)).is_ok());
    let refused = save(&db, SaveOptions::default().databases(7));
    assert!(matches!(refused, Err(WriteError::NoSuchDatabase { number: 7, .. })));
}

#[test]
fn an_export_that_fails_has_written_nothing() {
    let mut db = five_types(Redis82);
    run(
        &mut db,
        "config set rdbcompression no\nset big x*200000\nselect 9\nhsetex t ex 100 fields 1 f v",
    );
    let options = SaveOptions::default();
    for options in [options.profile(Redis70), options.databases(9), options.max_payload(100_000)] {
        let mut wire = Vec::new();
        assert!(db.write_commands(&mut wire, options).is_err() && wire.is_empty());
    }
}

#[test]
fn a_check_finds_repeats_and_the_servers_that_can_load_the_file() {
    let error =
        check(&file("REDIS0009", &hex("00 0161 0131 fe01 00 0161 0131 00 0161 0132"))).unwrap_err();
    assert!(matches!(error.cause(), Cause::Duplicate) && error.offset() == 21);

    let mut db = five_types(Redis70);
    let all_but_oldest = Vec::from_iter(Profile::ALL.iter().copied().filter(|&it| it != Redis62));
    let checked = check(&save(&db, SaveOptions::default()).unwrap()).unwrap();
    assert_eq!((checked.loadable_by, &checked.convertible_to[..]), (all_but_oldest, Profile::ALL));

    run(&mut db, "hsetex t ex 100 fields 1 f v");
    let checked = check(&save(&db, SaveOptions::default().profile(Redis82)).unwrap()).unwrap();
    assert_eq!(checked.loadable_by, [Redis82, Redis810]);
    assert_eq!(checked.convertible_to, [Redis82, Valkey91, Redis810]);
}

#[test]
fn a_split_value_arrives_whole_and_never_mixes_with_an_old_one() {
    let at_one_time = || {
        let mut db = Db::new();
        db.set_clock(|| UnixMillis(1000));
        db
    };
    let mut db = at_one_time();
    run(
        &mut db,
        "config set rdbcompression no\nset string x*200\nrpush list item0..30000\nsadd {set}} m0..300
        zadd zset 0..400\nzadd zset 0.1 a -inf b 1e-300 c\nhset hash f0..100
        hpexpireat hash 5000 fields 1 f2\npexpireat list 7000
        xadd stream 1-1 f x*150\nxadd stream 2-1 f v\nxadd stream 3-1 f y*150\nxadd stream 4-1 f v
        xgroup create stream g 0\nxreadgroup group g ada streams stream >\nxdel stream 2-1 4-1",
    );
    let (mut wire, options) =
        (Vec::new(), SaveOptions::default().max_payload(200).split_large_values());
    db.write_commands(&mut wire, options).unwrap();
    let mut copy = at_one_time();
    assert!(!feed(&mut copy, &wire).contains("\n-"));
    assert_eq!((copy.len(), copy.expiry("list")), (6, Some(UnixMillis(7000))));
    for (key, object) in db.iter() {
        assert_eq!(copy.get(key), Some(object));
    }

    run(&mut copy, "del list\nrpush list old");
    assert_eq!(feed(&mut copy, &wire).matches("-BUSYKEY").count(), 6);
    assert_eq!((copy.len(), run(&mut copy, "lrange list 0 -1")), (6, "old".into()));
    wire.clear();
    db.write_commands(&mut wire, options.replace_existing()).unwrap();
    feed(&mut copy, &wire);
    assert_eq!(copy.get("list"), db.get("list"));

    db.insert("string", Object::from(robj::Str::from(&[b'x'; 201])));
    assert!(matches!(
        db.write_commands(Vec::new(), options),
        Err(WriteError::PayloadTooLong { .. })
    ));
}
