//! Arrays and hash templates, and the listpacks of Redis 8.10.

use robj::dump::{Cause, WriteError};
use robj::{Config, Encoding, Hash, Object, OpaqueKind, Profile, Reply, Type};
use testkit::specimens::{ARRAY, TEMPLATE_HASHES, WHOLE_TEMPLATE_HASHES};
use testkit::{damaged, hex};

use super::payload;
use crate::{db_of, run};

/// A record without its key of one letter.
fn body(record: &str) -> Vec<u8> {
    let record = hex(record);
    [&record[..1], &record[3..]].concat()
}

fn restore(body: &[u8]) -> Result<Object, String> {
    Object::restore(&payload(body, 15), &Config::default()).map_err(|error| error.to_string())
}

#[test]
fn an_array_gives_its_elements_in_order_as_the_servers_text() {
    let object = restore(&body(ARRAY)).unwrap();
    assert_eq!((object.type_of(), object.encoding()), (Type::Array, Encoding::SlicedArray));
    let Object::Opaque(array) = object else { panic!("an array is opaque") };
    let expected = [(0, "-7"), (1, "2.0"), (2, "1.5"), (5, "hi"), (256, "abcdefgh")];
    assert_eq!(array.elements().unwrap(), expected.map(|(index, text)| (index, text.into())));
    assert_eq!((array.next_index(), array.fields()), (Some(6), None));

    let Ok(Object::Opaque(array)) = restore(&hex("1c 01 00 00 03 00")) else { panic!() };
    assert_eq!((array.elements(), array.next_index()), (Some(vec![(0, "".into())]), None));
}

#[test]
fn an_array_is_written_back_for_redis_8_10_alone() {
    let array = restore(&body(ARRAY)).unwrap();
    for &profile in Profile::ALL {
        match array.dump(&Config::new(profile)) {
            Ok(written) => {
                assert_eq!((profile, written), (Profile::Redis810, payload(&body(ARRAY), 15)))
            }
            Err(WriteError::Unsupported(what)) => {
                assert!(what.kind == OpaqueKind::Array && profile != Profile::Redis810)
            }
            Err(error) => panic!("{error}"),
        }
    }
    let mut db = db_of(Profile::Redis810);
    db.insert("a", array);
    assert_eq!([run(&mut db, "type a"), run(&mut db, "scan 0 type array")], ["array", "0 a"]);
    assert!(run(&mut db, "llen a").starts_with("WRONGTYPE"));
}

#[test]
fn a_hash_with_a_template_becomes_an_ordinary_one() {
    for record in WHOLE_TEMPLATE_HASHES {
        let hash = restore(&body(record)).unwrap();
        assert_eq!(hash, Hash::from_iter([("a", "1"), ("b", "x")]).into());
        assert_eq!(hash.encoding(), Encoding::Listpack);
    }
}

#[test]
fn each_fault_in_an_array_or_a_template_is_named_with_its_offset() {
    let cases = [
        ("1c 00 00", "1: the collection is empty"),
        ("1c 01 02 00 03 00", "2: invalid cursor flag of an array"),
        ("1c 01 00 00 04 00", "4: invalid tag of an array element"),
        ("1c 01 00 00 03 08 6162636465666768", "4: invalid length of a short array element"),
        ("1c 01 00 81ffffffffffffffff 03 00", "3: invalid index of an array element"),
        ("1f 02", "1: invalid format of a hash template"),
        ("1f 01 00", "2: invalid hash template: it has no fields"),
        ("1f 01 02 0131 c001 0178 0178", "2: a field, member or key occurs twice"),
        (
            "1d 01 01 0161 09 09000000 0100 0001 ff",
            "5: invalid number of values for a hash template",
        ),
        ("1d 01 01 0161 07 07000000 0000 ff", "5: invalid id of a hash template"),
    ];
    for (bytes, expected) in cases {
        assert_eq!(restore(&hex(bytes)), Err(format!("at offset {expected}")), "{bytes}");
    }
    // A payload has no file around it to define a template.
    for record in TEMPLATE_HASHES {
        assert_eq!(
            restore(&body(record)).unwrap_err(),
            "at offset 1: invalid hash template: it is not defined"
        );
    }
}

#[test]
fn a_templates_fields_count_against_the_limit_on_a_value() {
    let (payload, mut config) = (payload(&body(WHOLE_TEMPLATE_HASHES[3]), 15), Config::default());
    config.limits.max_value_bytes = 3;
    assert!(Object::restore(&payload, &config).is_ok());
    config.limits.max_value_bytes = 2;
    let error = Object::restore(&payload, &config).unwrap_err();
    assert!(matches!(error.cause(), Cause::OverLimit { limit: "max_value_bytes", .. }));
}

#[test]
fn whatever_survives_damage_is_whole() {
    for record in WHOLE_TEMPLATE_HASHES.into_iter().chain([ARRAY]) {
        let taken = Vec::from_iter(damaged(&body(record)).filter_map(|body| restore(&body).ok()));
        assert!(!taken.is_empty());
        for object in taken {
            object.check_invariants();
            if let Object::Opaque(array) = &object {
                assert_eq!(array.elements().is_some(), array.kind() == OpaqueKind::Array);
            }
        }
    }
}

#[test]
fn a_kept_hash_with_field_expiry_gets_the_backlens_of_its_target() {
    let payload_of = |profile| {
        let mut db = db_of(profile);
        run(&mut db, "config set hash-max-listpack-value 20000\nhset h a x*16378 b 2");
        run(&mut db, "hpexpireat h 4000000000000 fields 1 a");
        let Reply::Bulk(payload) = db.execute(&["dump", "h"]) else { panic!("there is no key") };
        payload.to_vec()
    };
    for (from, to) in [(Profile::Redis82, Profile::Redis810), (Profile::Redis810, Profile::Redis82)]
    {
        let kept = Object::restore(&payload_of(from), &Config::default()).unwrap();
        assert!(matches!(kept, Object::Opaque(_)));
        assert_eq!(kept.dump(&Config::new(to)).unwrap(), payload_of(to));
    }
}
