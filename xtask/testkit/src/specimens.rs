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

/// The key `s`: a stream in the newest layout, with one node, one group and one consumer.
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

/// Every value above and two in the oldest layouts, with their versions.
pub fn values() -> impl Iterator<Item = (u8, Vec<u8>)> {
    let others = [
        stream(),
        hex(MODULE_VALUE),
        hex("03 017a 02 0161 fe 0162 0131"),
        hex("01 016c 02 0161 c001"),
    ];
    expiring_hashes().into_iter().chain(others.map(|record| (12, record)))
}
