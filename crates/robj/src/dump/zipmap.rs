//! The zipmap, in which Redis kept small hashes before version 2.6.
//!
//! ```text
//! | count | field length | field | value length | spare | value | `spare` unused bytes | ... | ff |
//!
//!   01      01             66      01             00      76                                   ff
//! ```
//!
//! A length is one byte below 254, or `fe` and four little-endian bytes. A count of 254 or more means
//! that the pairs have to be counted.

use std::collections::HashSet;

use super::Cause;

/// The fields and values of `zipmap`, alternating. The fields are distinct.
pub(super) fn parse(zipmap: &[u8]) -> Result<Vec<&[u8]>, Cause> {
    let (mut rest, mut strings) = (zipmap.get(1..).unwrap_or_default(), Vec::new());
    let mut fields = HashSet::new();
    while rest != [0xff] {
        let offset = zipmap.len() - rest.len();
        let [field, value] = take_pair(&mut rest).ok_or(Cause::Zipmap { offset })?;
        // A run of repeats compresses a thousandfold, so it is refused before it takes any memory.
        if !fields.insert(field) {
            return Err(Cause::Duplicate);
        }
        strings.extend([field, value]);
    }
    let count = usize::from(zipmap[0]);
    if count >= 254 || count == strings.len() / 2 {
        Ok(strings)
    } else {
        Err(Cause::Zipmap { offset: 0 })
    }
}

fn take_pair<'a>(rest: &mut &'a [u8]) -> Option<[&'a [u8]; 2]> {
    let field_len = take_length(rest)?;
    let field = rest.split_off(..field_len)?;
    let (value_len, &spare) = (take_length(rest)?, rest.split_off_first()?);
    let value = rest.split_off(..value_len)?;
    rest.split_off(..usize::from(spare))?;
    Some([field, value])
}

fn take_length(rest: &mut &[u8]) -> Option<usize> {
    match *rest.split_off_first()? {
        0xff => None,
        0xfe => Some(u32::from_le_bytes(rest.split_off(..4)?.try_into().ok()?) as usize),
        len => Some(len.into()),
    }
}
