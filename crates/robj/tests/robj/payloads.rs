//! `Object::restore` on payloads that are old, damaged or hostile.

mod newer;

use listpack::Listpack;
use robj::dump::Cause;
use robj::{Config, Hash, List, Object, Profile, Set, ZSet};
use testkit::heap::measure;
use testkit::{damaged, hex};
use ziplist::Ziplist;

use crate::{crc64, db_of, framed, run, with_checksum};

pub(crate) fn payload(body: &[u8], version: u8) -> Vec<u8> {
    with_checksum([body, &[version, 0]].concat())
}

fn restore(body: &[u8]) -> Result<Object, String> {
    Object::restore(&payload(body, 12), &Config::default()).map_err(|error| error.to_string())
}

fn listpack_of(kind: u8, values: &[&str]) -> Vec<u8> {
    [vec![kind], framed(Listpack::from_iter(values).as_bytes())].concat()
}

#[test]
fn the_checksum_is_crc_64_jones() {
    assert_eq!(u64::from_le_bytes(crc64(b"123456789")), 0xe9c6_d914_c4b8_d9ca);
    assert_eq!(
        Object::from(robj::Str::from("hi")).dump(&Config::default()).unwrap(),
        payload(b"\0\x02hi", 12)
    );
}

#[test]
fn every_old_layout_is_read() {
    let ziplist = framed(Ziplist::from_iter(["a", "1"]).as_bytes());
    let (list, hash) =
        (Object::from(List::from_iter(["a", "1"])), Object::from(Hash::from_iter([("a", "1")])));
    let zset = Object::from(ZSet::from_iter([("a", 1.0)]));
    for (body, expected) in [
        (hex("01 02 0161 c001"), &list),
        ([&[10][..], &ziplist].concat(), &list),
        ([&[14, 1][..], &ziplist].concat(), &list),
        (hex("12 02 01 0161 01 0131"), &list),
        (hex("04 01 0161 0131"), &hash),
        (hex("09 09 01 0161 01 02 31 0000 ff"), &hash),
        (hex("09 0b fe fe01000000 61 01 00 31 ff"), &hash),
        ([&[13][..], &ziplist].concat(), &hash),
        (hex("03 01 0161 0131"), &zset),
        (hex("05 01 0161 000000000000f03f"), &zset),
        ([&[12][..], &ziplist].concat(), &zset),
        (hex("02 02 0161 c001"), &Set::from_iter(["a", "1"]).into()),
        (hex("00 c3 05 0a 0061 e00000"), &robj::Str::from("aaaaaaaaaa").into()),
    ] {
        assert_eq!(restore(&body).as_ref(), Ok(expected), "{body:02x?}");
    }
}

#[test]
fn text_scores_have_lone_bytes_for_infinities_and_nan() {
    let expected = ZSet::from_iter([("a", f64::INFINITY), ("b", f64::NEG_INFINITY), ("c", 1.5)]);
    assert_eq!(restore(&hex("03 03 0161 fe 0162 ff 0163 03312e35")), Ok(expected.into()));
    assert_eq!(restore(&hex("03 01 0161 fd")).unwrap_err(), "at offset 2: a score is not a number");
}

#[test]
fn contents_that_no_server_would_hold_are_refused() {
    for (body, message) in [
        (hex("02 02 c001 0131"), "at offset 4: a field, member or key occurs twice"),
        (hex("04 02 0161 0162 0161 0163"), "at offset 2: a field, member or key occurs twice"),
        (hex("03 02 0161 0131 0161 0132"), "at offset 2: a field, member or key occurs twice"),
        (
            hex("09 0c 02 0161 010062 0161 010063 ff"),
            "at offset 1: a field, member or key occurs twice",
        ),
        (
            listpack_of(16, &["a", "1", "a", "2"]),
            "at offset 1: a field, member or key occurs twice",
        ),
        (
            listpack_of(17, &["a", "1", "a", "2"]),
            "at offset 1: a field, member or key occurs twice",
        ),
        (
            hex("14 0c 0c000000 0200 0101 813102 ff"),
            "at offset 1: a field, member or key occurs twice",
        ),
        (
            listpack_of(16, &["a", "1", "b"]),
            "at offset 1: a packed field or member lacks its value",
        ),
        (
            listpack_of(17, &["a", "2", "b", "1"]),
            "at offset 1: a packed sorted set is out of order",
        ),
        (
            listpack_of(17, &["b", "1", "a", "1"]),
            "at offset 1: a packed sorted set is out of order",
        ),
        (listpack_of(17, &["a", "nan"]), "at offset 1: a score is not a number"),
        (hex("05 01 0161 000000000000f87f"), "at offset 2: a score is not a number"),
        (
            hex("0b 0c 02000000 02000000 0200 0100"),
            "at offset 1: bad intset: the member at offset 10 is not greater than the one before it",
        ),
        (
            hex("14 09 09000000 0200 0101 ff"),
            "at offset 1: bad listpack: the count at offset 4 claims 2 entries, there are 1",
        ),
        (
            hex("09 07 02 0161 010062 ff"),
            "at offset 1: bad zipmap: it is malformed at its offset 0",
        ),
        (hex("02 03 0161 0162"), "at offset 6: the input ends early"),
        (hex("02 01 0161 0162"), "at offset 4: bytes follow the value"),
        (hex("18 0002000000000000 00"), "at offset 1: the collection is empty"),
        (listpack_of(23, &[]), "at offset 1: the collection is empty"),
        (hex("02 00"), "at offset 1: the collection is empty"),
        (hex("12 01 03 0161"), "at offset 2: invalid list node container"),
        (hex("63 00"), "at offset 0: unknown value type or opcode 99"),
    ] {
        assert_eq!(restore(&body).unwrap_err(), message);
    }
}

#[test]
fn a_huge_claim_is_refused_without_allocating_for_it() {
    let strings = [
        "00 80ffffffff 00000000",
        "00 807fffffff 00000000",
        "00 81ffffffffffffffff",
        "00 c3 02 807fffffff 0061",
        "00 c3 807ffffff0 807fffffff",
    ];
    let counts = ["01", "02", "04", "05", "0e", "12", "15"]
        .map(|kind| format!("{kind} 80ffffffff 0161 0162"));
    for body in strings.into_iter().chain(counts.iter().map(String::as_str)).map(hex) {
        let (result, usage) = measure(|| restore(&body));
        assert!(result.is_err() && usage.peak < 256 << 10, "{body:02x?}: {usage:?}");
    }
}

#[test]
fn each_limit_can_be_lowered() {
    let mut db = db_of(Profile::Redis82);
    run(&mut db, "sadd k a*100 b*100 c*100");
    let payload = db.get("k").unwrap().dump(&Config::default()).unwrap();
    type Setter = fn(&mut Config, u32);
    let setters: [(&str, Setter, u32); 3] = [
        ("max_string_bytes", |config, max| config.limits.max_string_bytes = max.into(), 100),
        ("max_value_bytes", |config, max| config.limits.max_value_bytes = max.into(), 300),
        ("max_elements", |config, max| config.limits.max_elements = max, 3),
    ];
    for (name, set, enough) in setters {
        let mut config = Config::default();
        set(&mut config, enough);
        assert!(Object::restore(&payload, &config).is_ok());
        set(&mut config, enough - 1);
        assert!(
            matches!(Object::restore(&payload, &config).unwrap_err().cause(), Cause::OverLimit { limit, .. } if *limit == name)
        );
    }
}

#[test]
fn a_huge_packed_hash_is_validated_without_comparing_every_pair() {
    // Twenty billion comparisons would not finish.
    let body = [vec![16], framed((0..400_000).collect::<Listpack>().as_bytes())].concat();
    assert_eq!(restore(&body).unwrap().downcast_ref::<Hash>().unwrap().len(), 200_000);
}

#[test]
fn damage_is_refused_or_gives_a_sound_object() {
    for &profile in Profile::ALL {
        let mut db = db_of(profile);
        run(
            &mut db,
            "set a x*50\nrpush b 1 x*30\nsadd c 1 2\nsadd d x y\nhset e f 1\nhset f g x*65\nzadd g 0.5 a 2 b\nzadd h 1 x*65",
        );
        for payload in db.iter().map(|(_, object)| object.dump(db.config()).unwrap()) {
            assert!(damaged(&payload).all(|bytes| Object::restore(&bytes, db.config()).is_err()));
            for bytes in damaged(&payload[..payload.len() - 8]).map(with_checksum) {
                if let Ok(object) = Object::restore(&bytes, db.config()) {
                    object.check_invariants();
                    assert_eq!(
                        Object::restore(&object.dump(db.config()).unwrap(), db.config()).unwrap(),
                        object
                    );
                }
            }
        }
    }
}

#[test]
fn a_compressed_run_of_repeats_is_refused_without_a_table_of_them() {
    let listpack: Listpack = (0..1_000_000).map(|_| "").collect();
    let zipmap = [vec![254], vec![0; 3_000_000], vec![0xff]].concat();
    for (kind, packed) in [(20, listpack.as_bytes()), (9, &zipmap)] {
        let mut body = Object::from(robj::Str::from(packed)).dump(&Config::default()).unwrap();
        body[0] = kind;
        let (result, usage) = measure(|| restore(&body[..body.len() - 10]));
        assert!(
            result.unwrap_err().contains("twice") && usage.peak < 2 * packed.len() as isize,
            "{usage:?}"
        );
    }
}
