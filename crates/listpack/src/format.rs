//! The listpack format, as the generic list needs it: how to read an entry, and how to edit at an
//! offset.

use core::ops::Range;

use packed::{END, Format};
use sds::{AsValue, Value};

use crate::entry::{self, Encoded};
use crate::{Error, header, validate};

pub(crate) enum ListpackFormat {}

pub(crate) type Raw = packed::List<ListpackFormat>;

impl Format for ListpackFormat {
    type Error = Error;

    const EMPTY: &[u8] = &header::EMPTY;

    fn out_of_range(index: usize, len: usize) -> Error {
        Error::OutOfRange { index, len }
    }

    #[inline]
    fn too_large(size: u64) -> Error {
        Error::TooLarge { size }
    }

    fn validate(bytes: &[u8]) -> Result<(), Error> {
        validate::validate(bytes)
    }

    #[inline(always)]
    fn count(bytes: &[u8]) -> u16 {
        header::count(bytes)
    }

    #[inline(always)]
    fn decode(bytes: &[u8]) -> (Value<'_>, usize) {
        entry::decode(bytes)
    }

    #[inline(always)]
    fn size_before(bytes: &[u8], offset: usize) -> usize {
        entry::size_before(bytes, offset)
    }

    #[inline(always)]
    fn push_at_end(list: &mut Raw, value: Value<'_>) -> Result<(), Error> {
        // The value's parts are passed on singly. Whole, it would go through memory on every path.
        match (Encoded::short_text(value), value) {
            (Some(entry), _) => push_encoded(list, entry),
            (None, Value::Bytes(bytes)) => push_any(list, bytes),
            (None, Value::Int(int)) => push_any(list, int),
        }
    }

    fn insert_at(list: &mut Raw, offset: usize, value: Value<'_>) -> Result<(), Error> {
        overwrite(list, offset..offset, value, list.count_after_adding(1))
    }

    fn replace_at(list: &mut Raw, old: Range<usize>, value: Value<'_>) -> Result<(), Error> {
        overwrite(list, old, value, header::count(&list.bytes))
    }

    fn remove_at(list: &mut Raw, old: Range<usize>, count: usize) -> Result<(), Error> {
        let count = list.count_after_removing(count);
        header::write(list.bytes.splice(old, 0), count);
        Ok(())
    }

    #[inline(always)]
    fn drop_first(list: &mut Raw, size: usize) {
        let count = list.count_after_removing(1);
        header::write(list.bytes.advance(size), count);
    }

    #[inline(always)]
    fn drop_last(list: &mut Raw, offset: usize) {
        let count = list.count_after_removing(1);
        let bytes = list.bytes.truncate(offset + 1);
        bytes[offset] = END;
        header::write(bytes, count);
    }

    fn append(list: &mut Raw, other: &Raw) -> Result<(), Error> {
        let entries = &other.bytes[header::SIZE..other.view().end()];
        grow_back(list, other.view().len(), entries.len(), |room| room.copy_from_slice(entries))
    }
}

#[inline(never)]
fn push_any(list: &mut Raw, value: impl AsValue) -> Result<(), Error> {
    push_encoded(list, Encoded::new(value.as_value()))
}

#[inline(always)]
fn push_encoded(list: &mut Raw, entry: Encoded<'_>) -> Result<(), Error> {
    grow_back(
        list,
        1,
        entry.size(),
        #[inline(always)]
        |room| entry.write(room),
    )
}

/// Has `fill` write `count` entries of `size` bytes in all where the end byte was.
#[inline(always)]
pub(crate) fn grow_back(
    list: &mut Raw,
    count: usize,
    size: usize,
    fill: impl FnOnce(&mut [u8]),
) -> Result<(), Error> {
    list.size_after(0, size)?;
    let (count, end) = (list.count_after_adding(count), list.view().end());
    let bytes = list.bytes.extend(size);
    let (room, last) = bytes[end..].split_at_mut(size);
    fill(room);
    last[0] = END;
    header::write(bytes, count);
    Ok(())
}

fn overwrite(list: &mut Raw, old: Range<usize>, value: Value<'_>, count: u16) -> Result<(), Error> {
    let entry = Encoded::new(value);
    list.size_after(old.len(), entry.size())?;
    let bytes = list.bytes.splice(old.clone(), entry.size());
    entry.write(&mut bytes[old.start..][..entry.size()]);
    header::write(bytes, count);
    Ok(())
}
