//! Checking bytes from outside, so that the rest of the crate can trust them.

use packed::{COUNT_UNKNOWN, END};

use crate::backlen::{self, Backlen};
use crate::{Encoding, Error, header};

pub(crate) fn validate(list: &[u8]) -> Result<(), Error> {
    let Some((&last, entries)) = list.get(header::SIZE..).and_then(<[u8]>::split_last) else {
        return Err(Error::TooShort { len: list.len() });
    };
    let claimed = header::total(list);
    if u64::from(claimed) != list.len() as u64 {
        return Err(Error::SizeMismatch { claimed, actual: list.len() });
    }
    if last != END {
        return Err(Error::MissingEnd { offset: list.len() - 1 });
    }
    let (mut at, mut actual) = (0, 0);
    while at < entries.len() {
        at += entry_size(&entries[at..], header::SIZE + at)?;
        actual += 1;
    }
    match header::count(list) {
        claimed if claimed == COUNT_UNKNOWN || usize::from(claimed) == actual => Ok(()),
        claimed => Err(Error::CountMismatch { claimed, actual }),
    }
}

/// Checks the entry that starts `rest`, which lies at `offset` in the list.
#[inline(always)]
fn entry_size(rest: &[u8], offset: usize) -> Result<usize, Error> {
    let take = |claimed: u64| match usize::try_from(claimed) {
        Ok(size) if size <= rest.len() => Ok(&rest[..size]),
        _ => Err(Error::Truncated { offset, claimed, remaining: rest.len() }),
    };
    let byte = rest[0];
    // Most entries are short strings or integers, whose backlen is one byte. With an arm for each
    // size, the processor guesses where the next entry starts and need not wait for this byte.
    let ends_at = |len: usize| rest.get(len).is_some_and(|&backlen| usize::from(backlen) == len);
    match byte {
        0x80..=0xbf if ends_at(usize::from(byte) - 0x7f) => return Ok(usize::from(byte) - 0x7e),
        0x00..=0x7f if ends_at(1) => return Ok(2),
        0xc0..=0xdf if ends_at(2) => return Ok(3),
        0xf1 if ends_at(3) => return Ok(4),
        0xf2 if ends_at(4) => return Ok(5),
        0xf3 if ends_at(5) => return Ok(6),
        0xf4 if ends_at(9) => return Ok(10),
        _ => {}
    }
    let encoding = Encoding::of_byte(byte).ok_or(Error::BadEncoding { offset, byte })?;
    let head = take(encoding.head_size() as u64)?;
    let len = take(head.len() as u64 + encoding.data_size(head) as u64)?.len();
    let style = Backlen::starting(take(len as u64 + 1)?[len]);
    let field = &take((len + style.size(len)) as u64)?[len..];
    let matches = match field {
        [only] => usize::from(*only) == len,
        _ => {
            let expected = &mut [0; 5][..field.len()];
            backlen::write(expected, len);
            field == expected
        }
    };
    if matches { Ok(len + field.len()) } else { Err(Error::BadBacklen { offset, len }) }
}
