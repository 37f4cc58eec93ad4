//! An owned packed list, and the edits that are the same in both formats.

use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;
use core::ops::{Range, RangeBounds};

use sds::Value;

use crate::{Buffer, COUNT_UNKNOWN, Cursor, Format, View, resolve};

/// A list in the format `F`.
pub struct List<F> {
    /// The whole list. Whoever edits these bytes must leave them valid.
    pub bytes: Buffer,
    format: PhantomData<F>,
}

impl<F: Format> List<F> {
    /// Validates `bytes`, and takes over their allocation.
    pub fn from_vec(bytes: Vec<u8>) -> Result<Self, F::Error> {
        F::validate(&bytes)?;
        Ok(Self { bytes: Buffer::new(bytes), format: PhantomData })
    }

    /// Copies `view`, with no spare room.
    #[inline]
    pub fn copy_of(view: View<'_, F>) -> Self {
        Self { bytes: Buffer::new(view.bytes.to_vec()), format: PhantomData }
    }

    /// Copies `view` into one allocation that has room for `spare` more bytes.
    #[inline]
    pub fn copy_with_room(view: View<'_, F>, spare: usize) -> Self {
        let mut copy =
            Vec::with_capacity(view.bytes.len().saturating_add(spare).min(Buffer::MAX_LEN));
        copy.extend_from_slice(view.bytes);
        copy.resize(copy.capacity(), 0);
        let mut bytes = Buffer::new(copy);
        bytes.truncate(view.bytes.len());
        Self { bytes, format: PhantomData }
    }

    /// Borrows the list.
    #[inline]
    pub fn view(&self) -> View<'_, F> {
        View::trusted(&self.bytes)
    }

    /// Lends the first value to `read`, then removes it.
    #[inline(always)]
    pub fn pop_front_with<T>(&mut self, read: impl FnOnce(Value<'_>) -> T) -> Option<T> {
        let list = self.view();
        if list.is_empty() {
            return None;
        }
        let (value, size) = F::decode(&list.bytes[F::HEADER_SIZE..]);
        let result = read(value);
        F::drop_first(self, size);
        Some(result)
    }

    /// Lends the last value to `read`, then removes it.
    #[inline(always)]
    pub fn pop_back_with<T>(&mut self, read: impl FnOnce(Value<'_>) -> T) -> Option<T> {
        let list = self.view();
        let offset = list.before(list.end())?;
        let result = read(list.value_at(offset)?);
        F::drop_last(self, offset);
        Some(result)
    }

    /// Returns the indexes of `range`, which must lie within the list.
    pub fn indexes(&self, range: impl RangeBounds<usize>) -> Result<Range<usize>, F::Error> {
        let len = self.view().len();
        resolve(range, len).map_err(|index| F::out_of_range(index, len))
    }

    /// Removes the entries in `range`.
    pub fn remove_range(&mut self, range: impl RangeBounds<usize>) -> Result<(), F::Error> {
        let range = self.indexes(range)?;
        Cursor::new(self, range.start)?.remove(range.len())
    }

    /// Returns the size after `removed` bytes give way to `added`, if the size field can hold it.
    #[inline(always)]
    pub fn size_after(&self, removed: usize, added: usize) -> Result<u32, F::Error> {
        let size = ((self.bytes.len() - removed) as u64).saturating_add(added as u64);
        u32::try_from(size).map_err(|_| F::too_large(size))
    }

    /// Returns what the count field must be once `added` entries have come.
    #[inline(always)]
    pub fn count_after_adding(&self, added: usize) -> u16 {
        let count = usize::from(F::count(&self.bytes)) + added;
        count.try_into().unwrap_or(COUNT_UNKNOWN)
    }

    /// Returns what the count field must be once `removed` entries have gone.
    #[inline(always)]
    pub fn count_after_removing(&self, removed: usize) -> u16 {
        match F::count(&self.bytes) {
            COUNT_UNKNOWN => {
                (self.view().count_up_to(usize::from(COUNT_UNKNOWN) + removed) - removed) as u16
            }
            count => count - removed as u16,
        }
    }
}

impl<F> Clone for List<F> {
    fn clone(&self) -> Self {
        Self { bytes: self.bytes.clone(), format: PhantomData }
    }
}

impl<F: Format> fmt::Debug for List<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.view().fmt(f)
    }
}
