//! RDB records of the kinds that robj keeps but does not write from scratch. Each value has a key of
//! one letter.

use crate::hex;

/// A function library whose source is `#a!`.
pub const FUNCTION: &str = "f5 03 236121";

/// A module's state for before the keys, and for after them.
pub const MODULE_AUX: [&str; 2] =
    ["f7 8145e25238df912c00 0201 050161 00", "f7 8145e25238df912c00 0202 050162 00"];

/// The key `m`, of the module type `ReJSON-RL`, with one value of each tag.
pub const MODULE_VALUE: &str =
    "07 016d 8145e25238df912c00 0105 0206 0300000000 040000000000000000 050178 00";

/// The header of a file of this RDB version.
pub fn header(version: u8) -> String {
    if version >= 80 { format!("VALKEY{version:03}") } else { format!("REDIS{version:04}") }
}

/// The key `s`: a stream in the layout of version 11, with one node, one group and one consumer.
pub fn stream() -> Vec<u8> {
    let node = "1d 1d000000 0a00 0101 0001 0101 816602 0001 0201 0001 0001 817602 0401 ff";
    let (id, time) = ("00".repeat(16), "00".repeat(8));
    let tail = format!(
        "01 0000 0000 0000 01  01 0167 0000 01  01 {id} {time} 01  01 0163 {time} {time} 01 {id}"
    );
    hex(&format!("15 0173 01 10 {id} {node} {tail}"))
}

/// The key `h` with the fields `a`, which expires at 5000, and `b`, in each layout, with its version.
pub fn expiring_hashes() -> [(u8, Vec<u8>); 5] {
    let listpack = "17 17000000 0600 816102 0101 f1881303 816202 0201 0001 ff";
    [
        (12, hex("16 0168 02 5388 0161 0131 00 0162 0132")),
        (12, hex(&format!("17 0168 {listpack}"))),
        (12, hex("18 0168 8813000000000000 02 01 0161 0131 00 0162 0132")),
        (12, hex(&format!("19 0168 8813000000000000 {listpack}"))),
        (80, hex("16 0168 02 0161 0131 8813000000000000 0162 0132 ffffffffffffffff")),
    ]
}

/// Hash template 3, with the fields `a` and `b`.
pub const TEMPLATE: &str = "f2 03 02 0161 0162";

/// The key `t`, with the values `1` and `x` for [`TEMPLATE`], in each of a file's layouts.
pub const TEMPLATE_HASHES: [&str; 2] =
    ["1e 0174 0e 0e000000 0300 0301 0101 817802 ff", "20 0174 03 c001 0178"];

/// The same hash with its template inside, as a payload has it, in each form.
pub const WHOLE_TEMPLATE_HASHES: [&str; 4] = [
    "1d 0174 00 0d 0d000000 0200 816102 816202 ff 0e 0e000000 0300 0901 0101 817802 ff",
    "1d 0174 01 02 0161 0162 0e 0e000000 0300 0901 0101 817802 ff",
    "1f 0174 00 0d 0d000000 0200 816102 816202 ff c001 0178",
    "1f 0174 01 02 0161 0162 c001 0178",
];

/// The key `a`: an array whose cursor is at 5, with each tag. The index 5 comes twice.
pub const ARRAY: &str = "1c 0161 06 0105  05 03 026f6c  4100 00 086162636465666768
    00 01 f9ffffffffffffff  01 02 0000000000000040  02 02 000000000000f83f  05 03 026869";

/// The key `s` as Redis 8.6 and 8.10 write it, with its version: [`stream`] with an idempotent
/// producer. In the second, the entries 0-2 and then 0-1 have been released.
pub fn newer_streams() -> [(u8, Vec<u8>); 2] {
    let node = "1d 1d000000 0a00 0101 0001 0101 816602 0001 0201 0001 0001 817602 0401 ff";
    let (id, time) = (|seq: u8| format!("{seq:032x}"), "00".repeat(8));
    let head = format!("0173 01 10 {} {node}  01 0002 0000 0000 03  01 0167 0002 03", id(0));
    let pending = |seq| format!("{} {time} 01", id(seq));
    let consumer = format!("01 0163 {time} {time} 01 {}", id(0));
    let producers = "05 07  01 0170 01 016d 0000  01 02";
    let (all, released) = ([0, 1, 2].map(pending).concat(), [2, 1].map(id).concat());
    [
        (13, hex(&format!("1a {head} 01 {} {consumer} {producers}", pending(0)))),
        (15, hex(&format!("1b {head} 03 {all} {consumer} 02 {released} {producers}"))),
    ]
}

/// Every value above that needs no other record, and two in the oldest layouts, with their versions.
pub fn values() -> impl Iterator<Item = (u8, Vec<u8>)> {
    let others = [
        stream(),
        hex(MODULE_VALUE),
        hex("03 017a 02 0161 fe 0162 0131"),
        hex("01 016c 02 0161 c001"),
    ];
    let newest = WHOLE_TEMPLATE_HASHES.into_iter().chain([ARRAY]).map(|record| (15, hex(record)));
    expiring_hashes()
        .into_iter()
        .chain(others.map(|record| (12, record)))
        .chain(newer_streams())
        .chain(newest)
}
