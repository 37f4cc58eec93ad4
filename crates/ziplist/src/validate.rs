//! Checking bytes from outside, so that the rest of the crate can trust them.

use packed::{COUNT_UNKNOWN, END};

use crate::prevlen::{self, Width};
use crate::{Encoding, Error, header};

pub(crate) fn validate(list: &[u8]) -> Result<(), Error> {
    if list.len() <= header::SIZE {
        return Err(Error::TooShort { len: list.len() });
    }
    let (claimed, end) = (header::total(list), list.len() - 1);
    if u64::from(claimed) != list.len() as u64 {
        return Err(Error::SizeMismatch { claimed, actual: list.len() });
    }
    if list[end] != END {
        return Err(Error::MissingEnd { offset: end });
    }
    let (mut offset, mut previous, mut actual) = (header::SIZE, 0, 0);
    while offset < end {
        previous = entry_size(&list[offset..end], offset, previous)?;
        offset += previous;
        actual += 1;
    }
    if header::tail(list) != end - previous {
        return Err(Error::BadTail { claimed: header::tail(list), actual: end - previous });
    }
    match header::count(list) {
        claimed if claimed == COUNT_UNKNOWN || usize::from(claimed) == actual => Ok(()),
        claimed => Err(Error::CountMismatch { claimed, actual }),
    }
}

/// Checks the entry that starts `rest`, which lies at `offset` after one of `previous` bytes.
#[inline(always)]
fn entry_size(rest: &[u8], offset: usize, previous: usize) -> Result<usize, Error> {
    let take = |claimed: u64| match usize::try_from(claimed) {
        Ok(size) if size <= rest.len() => Ok(&rest[..size]),
        _ => Err(Error::Truncated { offset, claimed, remaining: rest.len() }),
    };
    if rest[0] == END {
        return Err(Error::BadEncoding { offset, byte: END });
    }
    let field = Width::of(rest).size();
    let byte = take(field as u64 + 1)?[field];
    let claimed = prevlen::read(rest);
    if claimed != previous {
        return Err(Error::BadPrevlen { offset, claimed, actual: previous });
    }
    let encoding = Encoding::of_byte(byte).ok_or(Error::BadEncoding { offset, byte })?;
    let head = take((field + encoding.head_size()) as u64)?;
    Ok(take(head.len() as u64 + encoding.data_size(&head[field..]) as u64)?.len())
}
