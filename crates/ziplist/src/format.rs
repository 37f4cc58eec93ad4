//! The ziplist format, as the generic list needs it: how to read an entry, and how to edit at an
//! offset.

use core::ops::Range;

use packed::{END, Format};
use sds::{AsValue, Value};

use crate::cascade::Cascade;
use crate::entry::{self, Encoded};
use crate::prevlen::Width;
use crate::{Error, header, validate};

pub(crate) enum ZiplistFormat {}

pub(crate) type Raw = packed::List<ZiplistFormat>;

impl Format for ZiplistFormat {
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
        match (Encoded::short_text(last_size(list), value), value) {
            (Some(entry), _) => push_encoded(list, entry),
            (None, Value::Bytes(bytes)) => push_any(list, bytes),
            (None, Value::Int(int)) => push_any(list, int),
        }
    }

    fn insert_at(list: &mut Raw, offset: usize, value: Value<'_>) -> Result<(), Error> {
        let entry = Encoded::new(entry::size_before(&list.bytes, offset), value);
        // Redis narrows the follower's field, unless that would make an insertion shrink the list.
        let width = |old| if entry.size() < Width::GAIN { old } else { Width::Narrow };
        let cascade = Cascade::plan(&list.bytes[offset..], entry.size(), width);
        splice(list, offset..offset, entry.size(), &cascade, list.count_after_adding(1))?;
        entry.write(&mut list.bytes[offset..]);
        Ok(())
    }

    /// Redis overwrites a body of the same size, and otherwise removes and then inserts. The two
    /// steps can leave wider fields than one would, so they are taken here too.
    fn replace_at(list: &mut Raw, old: Range<usize>, value: Value<'_>) -> Result<(), Error> {
        let body = old.start + Width::of(&list.bytes[old.start..]).size()..old.end;
        let entry = Encoded::new(0, value);
        if entry.body_size() == body.len() {
            entry.write_body(&mut list.bytes[body]);
            return Ok(());
        }
        // Cascades add 4 bytes in 250 at most. Where that might pass the limit, the second step
        // could fail after the first, so a copy is kept to go back to.
        let most = entry.size() + list.bytes.len() / 32 + 4 * Width::GAIN;
        let original = list.size_after(0, most).is_err().then(|| list.clone());
        let result = Self::remove_at(list, old.clone(), 1)
            .and_then(|()| Self::insert_at(list, old.start, value));
        if let (Err(_), Some(original)) = (&result, original) {
            *list = original;
        }
        result
    }

    fn remove_at(list: &mut Raw, old: Range<usize>, count: usize) -> Result<(), Error> {
        let prevlen = entry::size_before(&list.bytes, old.start);
        let cascade = Cascade::plan(&list.bytes[old.end..], prevlen, |_| Width::Narrow);
        splice(list, old, 0, &cascade, list.count_after_removing(count))
    }

    #[inline(always)]
    fn drop_first(list: &mut Raw, size: usize) {
        let next = header::SIZE + size;
        if Width::of(&list.bytes[next..]) == Width::Wide {
            // The end byte also reads as wide. Either way the list shrinks, so this cannot fail.
            return Self::remove_at(list, header::SIZE..next, 1).expect("the list shrinks");
        }
        let (tail, count) = (header::tail(&list.bytes) - size, list.count_after_removing(1));
        let bytes = list.bytes.advance(size);
        bytes[header::SIZE] = 0;
        header::write(bytes, tail, count);
    }

    #[inline(always)]
    fn drop_last(list: &mut Raw, offset: usize) {
        let tail = offset - entry::size_before(&list.bytes, offset);
        let count = list.count_after_removing(1);
        let bytes = list.bytes.truncate(offset + 1);
        bytes[offset] = END;
        header::write(bytes, tail, count);
    }

    fn append(list: &mut Raw, other: &Raw) -> Result<(), Error> {
        let (theirs, end) = (&other.bytes[header::SIZE..], list.view().end());
        let cascade = Cascade::plan(theirs, entry::size_before(&list.bytes, end), |old| old);
        let kept = &theirs[cascade.removed()..];
        list.size_after(1, cascade.added() + kept.len())?;
        let count = list.count_after_adding(other.view().len());
        let bytes = list.bytes.extend(cascade.added() + kept.len() - 1);
        bytes[end + cascade.added()..].copy_from_slice(kept);
        let last = cascade.apply(&mut bytes[end..]).unwrap_or_else(|| last_size(other));
        header::write(bytes, bytes.len() - 1 - last, count);
        Ok(())
    }
}

#[inline(never)]
fn push_any(list: &mut Raw, value: impl AsValue) -> Result<(), Error> {
    push_encoded(list, Encoded::new(last_size(list), value.as_value()))
}

#[inline(always)]
fn push_encoded(list: &mut Raw, entry: Encoded<'_>) -> Result<(), Error> {
    list.size_after(0, entry.size())?;
    let (count, end) = (list.count_after_adding(1), list.view().end());
    let bytes = list.bytes.extend(entry.size());
    entry.write(&mut bytes[end..]);
    bytes[end + entry.size()] = END;
    header::write(bytes, end, count);
    Ok(())
}

#[inline(always)]
fn last_size(list: &Raw) -> usize {
    list.view().end() - header::tail(&list.bytes)
}

/// Replaces the entries at `old` with `size` bytes for the caller to fill, and repairs the rest.
fn splice(
    list: &mut Raw,
    old: Range<usize>,
    size: usize,
    cascade: &Cascade,
    count: u16,
) -> Result<(), Error> {
    let cut = old.start..old.end + cascade.removed();
    list.size_after(cut.len(), size + cascade.added())?;
    let unreached_last = last_size(list);
    let bytes = list.bytes.splice(cut, size + cascade.added());
    let last = cascade.apply(&mut bytes[old.start + size..]).unwrap_or(unreached_last);
    header::write(bytes, bytes.len() - 1 - last, count);
    Ok(())
}
