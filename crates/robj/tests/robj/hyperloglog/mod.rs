//! HyperLogLogs.

mod model;

use robj::hyperloglog::{Form, HyperLogLog, HyperLogLogError};
use robj::{Config, Error, Profile, Str};
use testkit::model::{assert_reached, check};
use testkit::{damaged, hex};

use crate::{crc64, db_of, run};

fn of_users(count: usize) -> HyperLogLog {
    let mut counter = HyperLogLog::new();
    let users = (0..count).map(|number| format!("user:{number}"));
    counter.insert_all(users, &Config::default()).unwrap();
    counter
}

#[test]
fn a_hyperloglog_acts_as_an_array_of_registers() {
    check(40, 40, model::run);
    assert_reached([Form::Sparse, Form::Dense]);
}

#[test]
fn the_bytes_and_estimates_are_those_of_all_four_servers() {
    let mut counter = HyperLogLog::new();
    counter.insert_all(0..10, &Config::default()).unwrap();
    let runs = "41ee84 482380 535180 4ce080 409280 48ca8c 437380 42d780 42128c 40cf84 4322";
    assert_eq!(counter.as_bytes(), hex(&format!("48594c4c 01000000 0000000000000080 {runs}")));
    assert_eq!(counter.count_and_cache(), Ok(10));
    assert_eq!(counter.as_bytes(), hex(&format!("48594c4c 01000000 0a00000000000000 {runs}")));

    for (users, estimate, len, checksum) in [
        (1000, 1007, 1910, 0x3eae_7ac8_1ad7_25f6_u64),
        (1800, 1812, 12_304, 0x5fe8_9ea1_2f3d_1919),
        (10_000, 10_089, 12_304, 0xdad3_2078_308b_c9bf),
        (200_000, 201_934, 12_304, 0xfe68_f102_aa20_8856),
    ] {
        let mut counter = of_users(users);
        assert_eq!((counter.count_and_cache(), counter.as_bytes().len()), (Ok(estimate), len));
        assert_eq!(crc64(counter.as_bytes()), checksum.to_le_bytes());
    }
}

#[test]
fn a_rank_above_32_needs_the_dense_form() {
    for (rank, form) in [(32, Form::Sparse), (33, Form::Dense), (51, Form::Dense)] {
        let mut counter = HyperLogLog::new();
        counter.insert(model::element_for(7, rank), &Config::default()).unwrap();
        assert_eq!((counter.form(), counter.count()), (form, Ok(1)));
    }
}

#[test]
fn damaged_bytes_are_refused_or_read_as_a_plain_reader_does() {
    for bytes in damaged(of_users(30).as_bytes()) {
        model::check_bytes(&bytes);
    }
}

#[test]
fn an_error_says_what_is_wrong_and_where() {
    let error =
        |bytes: &[u8]| match HyperLogLog::open(Str::from(bytes)).and_then(|open| open.count()) {
            Err(Error::HyperLogLog(error)) => error,
            other => panic!("{other:?}"),
        };
    let (sparse, dense) = (of_users(0), of_users(2000));
    assert_eq!(error(b"12"), HyperLogLogError::NoHeader);
    assert!(matches!(
        error(&dense.as_bytes()[..99]),
        HyperLogLogError::WrongLength { len: 99, .. }
    ));
    assert_eq!(
        error(&[sparse.as_bytes(), b"hello"].concat()).to_string(),
        "the HyperLogLog is damaged at offset 18, after 16384 of 16384 registers"
    );
}

#[test]
fn a_command_that_meets_a_damaged_one_changes_nothing() {
    let mut db = db_of(Profile::Redis82);
    let before = run(&mut db, "pfadd good a\npfadd bad a b c\nappend bad hello\nmget good bad");
    for command in
        ["pfadd bad d", "pfcount bad", "pfcount good bad", "pfmerge good bad", "pfmerge new bad"]
    {
        assert_eq!(run(&mut db, command), "INVALIDOBJ Corrupted HLL object detected");
    }
    assert_eq!((run(&mut db, "mget good bad"), db.len()), (before, 2));
    assert!(run(&mut db, "set text x\npfadd text a").starts_with("WRONGTYPE Key is not a valid"));
}

#[test]
fn the_commands_follow_the_setting_and_describe_the_runs() {
    let mut db = db_of(Profile::Redis82);
    let runs = "Z:8436 v:1,1 Z:4274 v:2,1 Z:3068 v:1,1 Z:603";
    assert_eq!(run(&mut db, "pfadd h a b c\npfdebug decode h"), runs);
    assert_eq!(
        run(&mut db, "config set hll-sparse-max-bytes 29\npfadd h d\npfdebug encoding h"),
        "dense"
    );
    assert_eq!(run(&mut db, "pfadd g d e\npfmerge g h\npfcount g"), "5");
    assert_eq!(run(&mut db, "pfselftest"), "OK");
}
