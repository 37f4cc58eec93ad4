//! Tests of `Ziplist`.

use testkit::heap::{Counting, measure};
use testkit::hex;
use ziplist::Encoding::*;
use ziplist::{Error, Value, Ziplist, ZiplistView};

#[global_allocator]
static HEAP: Counting = Counting;

testkit::packed_list_tests!(
    Ziplist,
    ZiplistView,
    [Uint4, Int8, Int16, Int24, Int32, Int64, Str6, Str14, Str32]
);

/// Strings of 250 bytes make entries of 253.
fn on_the_brink(len: usize) -> Ziplist {
    (0..len).map(|_| &[b'x'; 250]).collect()
}

fn sizes(list: &Ziplist) -> Vec<usize> {
    list.check_invariants();
    list.as_view().entries().map(|entry| entry.as_bytes().len()).collect()
}

#[test]
fn a_small_hash_has_the_servers_bytes() {
    assert_eq!(
        Ziplist::from_iter(["f", "v"]).as_bytes(),
        hex("11000000 0d000000 0200 000166 030176 ff")
    );
}

#[test]
fn strings_change_encoding_at_the_servers_lengths() {
    let heads = [
        (63, "3f"),
        (64, "4040"),
        (128, "4080"),
        (4096, "5000"),
        (16_383, "7fff"),
        (16_384, "8000004000"),
    ];
    for (len, head) in heads {
        let text = vec![b'x'; len];
        assert_eq!(
            Ziplist::from_iter([&text]).as_bytes()[11..],
            [hex(head), text, vec![0xff]].concat()
        );
    }
}

#[test]
fn a_cascade_widens_every_entry_with_one_reallocation() {
    let mut list = on_the_brink(1000);
    list.shrink_to_fit();
    assert_eq!(measure(|| list.push_front(&[b'y'; 251]).unwrap()).1.calls, 1);
    assert_eq!(sizes(&list), [vec![254], vec![257; 1000]].concat());
}

#[test]
fn a_removal_or_a_merge_can_cascade() {
    let mut list: Ziplist = [&[b'y'; 300][..], b"short"].into_iter().collect();
    list.append(&mut on_the_brink(3)).unwrap();
    assert_eq!(sizes(&list), [303, 11, 253, 253, 253]);
    list.remove_range(1..2).unwrap();
    assert_eq!(sizes(&list), [303, 257, 257, 257]);
    list.append(&mut on_the_brink(2)).unwrap();
    assert_eq!(sizes(&list), [303, 257, 257, 257, 257, 257]);
}

#[test]
fn only_the_field_next_to_an_edit_narrows() {
    let mut list = on_the_brink(3);
    list.push_front(&[b'y'; 300]).unwrap();
    list.pop_front();
    assert_eq!(sizes(&list), [253, 257, 257]);
    list.insert(1, 5).unwrap();
    assert_eq!(sizes(&list), [253, 2, 257, 257], "an entry under four bytes narrows nothing");
    list.insert(2, "ab").unwrap();
    assert_eq!(sizes(&list), [253, 2, 4, 253, 257]);
}

#[test]
fn errors_name_cause_and_offset() {
    for (bytes, message) in [
        (
            "0b000000 0b000000 0000 ff",
            "the tail at offset 4 points to offset 11, the last entry is at 10",
        ),
        (
            "0d000000 0a000000 0100 01f1 ff",
            "entry at offset 10 claims that the one before has 1 bytes, it has 0",
        ),
        ("0d000000 0a000000 0100 00c1 ff", "entry at offset 10 has the unknown encoding 0xc1"),
        ("0e000000 0a000000 0100 004129 ff", "entry at offset 10 claims 300 bytes, 3 remain"),
        ("0d000000 0a000000 0000 00f1 ff", "the count at offset 8 claims 0 entries, there are 1"),
    ] {
        assert_eq!(Ziplist::from_bytes(&hex(bytes)).unwrap_err().to_string(), message);
    }
}

#[test]
fn rotating_a_list_with_no_spare_room_seldom_moves_it() {
    let built: Ziplist = (0..5000).map(|n| format!("item {n}")).collect();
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
