//! Tests of `Sds` and `Value`.

mod model;

use std::collections::HashSet;

use sds::{Error, HeaderClass, Sds, Value};
use testkit::heap::{Counting, assert_heap_bytes, measure};
use testkit::model::{assert_reached, check};

#[global_allocator]
static HEAP: Counting = Counting;

#[test]
fn behaves_like_a_vec() {
    check(300, 60, model::run);
    assert_reached([
        HeaderClass::Bits5,
        HeaderClass::Bits8,
        HeaderClass::Bits16,
        HeaderClass::Bits32,
    ]);
}

#[test]
fn the_allocation_is_header_bytes_and_nul() {
    for (len, header) in [(1, 1), (31, 1), (32, 3), (255, 3), (256, 5), (65_535, 5), (65_536, 9)] {
        let string = Sds::from(vec![7; len]);
        assert_eq!(string.heap_bytes(), header + len + 1);
        assert_heap_bytes(string, Sds::heap_bytes);
    }
    assert_eq!(measure(|| Sds::from("").clone()).1.calls, 0);
}

#[test]
#[cfg(target_pointer_width = "64")]
fn four_gibibytes_of_room_take_the_widest_header() {
    // The pages are never touched, so this needs address space and no memory.
    let mut string = Sds::from("abc");
    string.try_reserve_exact(1 << 32).unwrap();
    string.extend_from_slice(b"def");
    string.truncate(5);
    assert_eq!((string.header_class(), string.capacity()), (HeaderClass::Bits64, (1 << 32) + 3));
    string.check_invariants();
    string.shrink_to_fit();
    assert_eq!((string.header_class(), string.as_bytes()), (HeaderClass::Bits5, &b"abcde"[..]));
}

#[test]
fn growth_doubles_below_one_mebibyte_and_adds_one_above() {
    const MIB: usize = 1 << 20;
    for (needed, capacity) in [(10, 20), (MIB - 1, 2 * MIB - 2), (MIB, 2 * MIB), (3 * MIB, 4 * MIB)]
    {
        let mut string = Sds::new();
        string.reserve(needed);
        assert_eq!(string.capacity(), capacity);
    }
}

#[test]
fn impossible_growth_is_an_error_and_changes_nothing() {
    let mut string = Sds::from("kept");
    assert_eq!(string.try_reserve(usize::MAX), Err(Error::TooLarge));
    assert_eq!(string.try_reserve_exact(isize::MAX as usize), Err(Error::TooLarge));
    assert_eq!(string.write_at(usize::MAX, b"x"), Err(Error::TooLarge));
    let error = string.insert_from_slice(5, b"x").unwrap_err();
    assert_eq!(error.to_string(), "index 5 is out of range for 4 bytes");
    assert_eq!(string, "kept");
}

#[test]
fn text_is_an_integer_only_if_it_prints_back() {
    for int in [0, 1, -1, 9, 10, -10, i64::MAX, i64::MIN] {
        let text = int.to_string();
        assert_eq!(Value::from(&text).to_int(), Some(int));
        assert_eq!(Value::Int(int).to_vec(), text.as_bytes());
        assert_eq!(Value::Int(int).len(), text.len());
    }
    let too_wide = ["9223372036854775808", "-9223372036854775809", "99999999999999999999"];
    for text in ["007", "+1", "-0", "", "-", " 1", "1 ", "1.0", "1\0"].into_iter().chain(too_wide) {
        assert_eq!(Value::from(text).to_int(), None, "{text:?}");
    }
}

#[test]
fn both_forms_of_a_value_are_the_same_text() {
    assert_eq!(HashSet::from([Value::Int(12), Value::from("12"), Value::from("012")]).len(), 2);
    assert!(Value::Int(12) < Value::Int(9));
}

#[test]
fn a_string_is_looked_up_by_slice_and_printed_escaped() {
    let set = HashSet::from([Sds::from("a\x1b\"")]);
    assert_eq!(format!("{:?}", set.get(&b"a\x1b\""[..]).unwrap()), r#""a\x1b\"""#);
}

#[test]
fn a_panic_in_retain_keeps_the_bytes_not_yet_judged() {
    let mut string = Sds::from("a-b!-c");
    let retain = std::panic::AssertUnwindSafe(|| {
        string.retain(|&byte| if byte == b'!' { panic!("on purpose") } else { byte != b'-' });
    });
    assert!(std::panic::catch_unwind(retain).is_err());
    assert_eq!(string, "ab!-c");
}

#[test]
#[cfg(feature = "serde")]
fn serde_keeps_bytes_and_trusts_no_size() {
    use serde_test::Token::{Bytes, Seq, SeqEnd, Str, U8};
    let string = Sds::from(*b"\0\xff");
    serde_test::assert_tokens(&string, &[Bytes(b"\0\xff")]);
    serde_test::assert_de_tokens(&string, &[Seq { len: Some(usize::MAX) }, U8(0), U8(255), SeqEnd]);
    serde_test::assert_de_tokens(&Sds::from("é"), &[Str("é")]);
    serde_test::assert_ser_tokens(&sds::Value::Int(-5), &[Bytes(b"-5")]);
    let json = serde_json::to_string(&string).unwrap();
    assert_eq!(serde_json::from_str::<Sds>(&json).unwrap(), string);
}

#[test]
#[cfg(feature = "arbitrary")]
fn arbitrary_strings_include_integers_and_long_text() {
    let bytes = testkit::Draw::new(1).bytes(2000);
    let make = |start| arbitrary::Unstructured::new(&bytes[start..]).arbitrary::<Sds>().unwrap();
    assert!((0..=2000).map(make).any(|string| string.to_int().is_some_and(|int| int < -1000)));
    assert!((0..=2000).map(make).any(|string| string.len() > 255));
}
