//! The cluster slot of a key.

use crc::{CRC_16_XMODEM, Crc};

pub(super) const SLOTS: usize = 1 << 14;

static CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_XMODEM);

/// Only the tag is hashed, if there is one: the text between the first `{` and the next `}`.
pub(super) fn slot_of(key: &[u8]) -> usize {
    let tag = || {
        let rest = &key[key.iter().position(|&byte| byte == b'{')? + 1..];
        Some(&rest[..rest.iter().position(|&byte| byte == b'}')?]).filter(|tag| !tag.is_empty())
    };
    usize::from(CRC.checksum(tag().unwrap_or(key))) % SLOTS
}

/// A tag that puts any key in the slot of `key`.
pub(super) fn tag_like(key: &[u8]) -> String {
    let (slot, mut digits) = (slot_of(key), itoa::Buffer::new());
    let number = (0_u32..).find(|&number| slot_of(digits.format(number).as_bytes()) == slot);
    format!("{{{}}}", number.expect("the numbers below 110,000 reach every slot"))
}

#[test]
fn slots_follow_the_tag_and_every_slot_has_a_short_one() {
    assert_eq!([&b"{a}89"[..], b"a", b"x{a}{b}"].map(slot_of), [15495; 3]);
    assert_ne!(slot_of(b"{}{a}"), 15495);
    assert_eq!(slot_of(tag_like(b"}odd{").as_bytes()), slot_of(b"}odd{"));
    let slots = (0..110_000).map(|number| slot_of(number.to_string().as_bytes()));
    assert_eq!(slots.collect::<std::collections::BTreeSet<_>>().len(), SLOTS);
}
