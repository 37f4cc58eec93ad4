//! The `serde` and `arbitrary` features.
//!
//! They have a program of their own, since serde_json's `PartialEq` impls upset type inference.

use robj::hash::ExpireFlags;
use robj::{Config, Encoding, Hash, List, Object, Profile, Set, Str, Stream, UnixMillis, ZSet};
use serde_test::Token::{self, Bytes, F64, I64, Seq, SeqEnd, Tuple, TupleEnd};
use serde_test::{Configure, assert_de_tokens, assert_de_tokens_error, assert_tokens};
use testkit::model::{assert_reached, reach};
use testkit::{Draw, damaged};

fn through_json(object: &Object) -> Object {
    let copy: Object = serde_json::from_value(serde_json::to_value(object).unwrap()).unwrap();
    copy.check_invariants();
    copy
}

#[test]
fn arbitrary_objects_are_valid_and_survive_serde() {
    let mut draw = Draw::new(1);
    for _ in 0..1500 {
        let len = draw.pick(&[0, 40, 400, 4000, 12_000]);
        let object: Object = arbitrary::Unstructured::new(&draw.bytes(len)).arbitrary().unwrap();
        object.check_invariants();
        assert_eq!(through_json(&object), object);
        reach(object.encoding());
        if object
            .downcast_ref::<robj::Stream>()
            .is_ok_and(|it| it.groups().any(|(_, group)| group.pending_len() > 0))
        {
            reach("pending entries");
        }
    }
    use Encoding::*;
    assert_reached([
        Int, Embstr, Raw, Listpack, ListpackEx, Quicklist, Intset, Hashtable, Skiplist,
    ]);
    assert_reached(["pending entries"]);
}

#[test]
fn strings_are_bytes_and_claimed_sizes_are_ignored() {
    assert_tokens(&Str::from(12), &[Bytes(b"12")]);
    let tokens = |len| [Seq { len: Some(len) }, Bytes(b"\xff"), SeqEnd];
    assert_tokens(&List::from_iter([b"\xff"]), &tokens(1));
    assert_de_tokens(&List::from_iter([b"\xff"]), &tokens(usize::MAX));
    assert_de_tokens(&Set::from_iter([b"\xff"]), &tokens(usize::MAX));
}

#[test]
fn variants_are_read_by_name_or_position() {
    let object = Object::from(Str::from("a"));
    assert_tokens(
        &object,
        &[Token::NewtypeVariant { name: "Object", variant: "string" }, Bytes(b"a")],
    );
    let tokens = |index| [Token::Enum { name: "Object" }, Token::U32(index), Bytes(b"a")];
    assert_de_tokens(&object, &tokens(0));
    assert_de_tokens_error::<Object>(
        &tokens(7)[..2],
        "invalid value: integer `7`, expected the type of an object",
    );
}

#[test]
fn infinite_scores_survive_and_nan_is_refused() {
    let tokens =
        |score| [Seq { len: Some(1) }, Tuple { len: 2 }, Bytes(b"m"), score, TupleEnd, SeqEnd];
    let zset = ZSet::from_iter([("m", f64::NEG_INFINITY)]);
    assert_tokens(&zset.clone().compact(), &tokens(F64(f64::NEG_INFINITY)));
    assert_tokens(&zset.readable(), &tokens(Token::Str("-inf")));
    assert_de_tokens(&ZSet::from_iter([("m", -2.0)]).readable(), &tokens(I64(-2)));
    let message = robj::Error::NanScore.to_string();
    assert_de_tokens_error::<serde_test::Compact<ZSet>>(&tokens(F64(f64::NAN))[..5], &message);
}

#[test]
fn field_times_survive_whichever_profile_allowed_them() {
    for time in [1, 1 << 46, 1 << 50, i64::MAX].map(UnixMillis) {
        let (config, now) = (Config::new(Profile::Valkey91), UnixMillis(i64::MIN));
        let mut hash = Hash::from_iter([("a", "1"), ("b", "2"), ("c", "3")]);
        hash.expire_at("a", UnixMillis(9), ExpireFlags::empty(), now, &config).unwrap();
        hash.expire_at("b", time, ExpireFlags::empty(), now, &config).unwrap();
        let object = Object::from(hash);
        assert_eq!(through_json(&object).downcast_ref::<Hash>().unwrap().expiry("b"), Some(time));
    }
}

#[test]
fn opaque_values_keep_their_bytes() {
    let mut seen = 0;
    for (version, record) in testkit::specimens::values() {
        // A record is the type, the key after its length, and the value.
        let (layout, value) = (record[0], &record[2 + usize::from(record[1])..]);
        let mut payload = [&[layout], value, &[version, 0]].concat();
        payload.extend(crc::Crc::<u64>::new(&crc::CRC_64_REDIS).checksum(&payload).to_le_bytes());
        if let object @ Object::Opaque(_) = Object::restore(&payload, &Config::default()).unwrap() {
            assert_eq!(through_json(&object), object, "type {layout}");
            seen += 1;
        }
    }
    assert_eq!(seen, 10);
}

#[test]
fn a_damaged_or_foreign_payload_is_not_a_stream() {
    let read = |payload: &[u8]| serde_json::from_value::<Stream>(payload.into());
    let payload = |object: Object| object.dump(&Config::default()).unwrap();
    let stream = payload(Stream::new().into());
    assert_eq!(read(&stream).unwrap(), Stream::new());
    assert!(damaged(&stream).all(|bytes| read(&bytes).is_err()));
    assert!(read(&payload(Str::from("a").into())).is_err());
}
