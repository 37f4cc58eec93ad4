//! Tests of `Listpack`.

use listpack::Encoding::*;
use listpack::{Backlen, Error, Listpack, ListpackView, Value};
use testkit::heap::{Counting, measure};
use testkit::{Draw, hex};

#[global_allocator]
static HEAP: Counting = Counting;

testkit::packed_list_tests!(
    Listpack,
    ListpackView,
    [Uint7, Int13, Int16, Int24, Int32, Int64, Str6, Str12, Str32]
);

fn of_one_string(len: usize) -> Listpack {
    Listpack::from_iter([&vec![b'x'; len]])
}

#[test]
fn a_small_hash_has_the_servers_bytes() {
    assert_eq!(Listpack::from_iter(["f", "v"]).as_bytes(), hex("0d000000 0200 816602 817602 ff"));
}

#[test]
fn strings_change_encoding_at_the_servers_lengths() {
    for (len, head, backlen) in [
        (63, "bf", "40"),
        (64, "e040", "42"),
        (127, "e07f", "0181"),
        (128, "e080", "0182"),
        (4095, "efff", "2081"),
        (4096, "f000100000", "2085"),
        (16_383, "f0ff3f0000", "018084"),
        (16_384, "f000400000", "018085"),
    ] {
        let expected = [hex(head), vec![b'x'; len], hex(backlen), vec![0xff]].concat();
        assert_eq!(of_one_string(len).as_bytes()[6..], expected, "{len}");
    }
}

#[test]
fn both_backlen_styles_are_read_and_either_is_written() {
    for (len, padded, minimal) in
        [(16_378, "78 00ffff ff", "78 7fff ff"), (2_097_146, "78 00ffffff ff", "78 7fffff ff")]
    {
        let redis = of_one_string(len);
        let valkey = redis.as_view().to_bytes_with(Backlen::Minimal).unwrap();
        assert!(redis.as_bytes().ends_with(&hex(padded)) && valkey.ends_with(&hex(minimal)));

        let mut read = Listpack::from_bytes(&valkey).unwrap();
        assert_eq!(read.as_view().to_bytes_with(Backlen::Padded).unwrap(), redis.as_bytes());
        read.push_back("after").unwrap();
        assert_eq!(read.iter().nth(1).unwrap(), "after");
        assert_eq!(read.iter().nth_back(1).unwrap().len(), len);
    }
}

#[test]
fn batches_leave_the_bytes_of_single_edits() {
    let mut draw = Draw::new(7);
    for _ in 0..50 {
        let texts: Vec<_> = (0..draw.below(40)).map(|_| draw.entry()).collect();
        let values: Vec<Value> = texts.iter().map(Value::from).collect();
        let mut list = Listpack::new();
        assert!(measure(|| list.extend_from_slice(&values).unwrap()).1.calls <= 1);
        assert_eq!(list.as_bytes(), Listpack::from_iter(&texts).as_bytes());
        list.retain(|value| value.len() % 2 == 0);
        assert_eq!(
            list.as_bytes(),
            texts.iter().filter(|t| t.len() % 2 == 0).collect::<Listpack>().as_bytes()
        );
    }
}

#[test]
fn an_integer_that_another_writer_stored_as_text_is_found() {
    let list = Listpack::from_bytes(&hex("0b000000 0100 82313203 ff")).unwrap();
    assert_eq!(list.find(12, 1), Some(0));
}

#[test]
fn errors_name_cause_and_offset() {
    for (bytes, message) in [
        ("0700", "the listpack ends at offset 2, before its header and end byte are complete"),
        ("08000000 0000 ff", "the size at offset 0 claims 8 bytes, there are 7"),
        ("07000000 0000 00", "the last byte, at offset 6, is not the end byte 0xff"),
        ("09000000 0100 f501 ff", "entry at offset 6 has the unknown encoding 0xf5"),
        ("0c000000 0100 f0ffffffff ff", "entry at offset 6 claims 4294967300 bytes, 5 remain"),
        (
            "09000000 0100 0102 ff",
            "entry at offset 6 ends with a backlen that is not its length, 1",
        ),
        ("09000000 0200 0101 ff", "the count at offset 4 claims 2 entries, there are 1"),
    ] {
        assert_eq!(Listpack::from_bytes(&hex(bytes)).unwrap_err().to_string(), message);
    }
}

#[test]
fn rotating_a_list_with_no_spare_room_seldom_moves_it() {
    let built: Listpack = (0..5000).map(|n| format!("item {n}")).collect();
    let (mut list, mut moves) = (built.clone(), 0);
    for _ in 0..built.len() {
        let item = list.pop_back().unwrap();
        let end = list.as_bytes().as_ptr_range().end;
        list.push_front(&item).unwrap();
        moves += usize::from(list.as_bytes().as_ptr_range().end != end);
    }
    assert!(moves < 40, "{moves} moves");
    assert_eq!(list, built);
    assert!(list.heap_bytes() < built.as_bytes().len() * 5 / 4);
}
