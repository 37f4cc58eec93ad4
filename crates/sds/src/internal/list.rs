//! The operations of an owned packed list.

/// Defines the shared API of `$List`, a struct with one field, `bytes: Buffer`, together with its
/// view, iterators, cursor and standard traits.
#[doc(hidden)]
#[macro_export]
macro_rules! __packed_list {
    ($List:ident, $View:ident, $name:literal) => {
        $crate::__packed_view!($List, $View, $name);
        $crate::__packed_iter!($List, $View);
        $crate::__packed_cursor!($List);
        $crate::__packed_traits!($List, $View);

        impl $List {
            /// An empty list.
            pub fn new() -> Self {
                Self::from($View { bytes: &crate::header::EMPTY })
            }

            /// Validates and copies `bytes`. `TryFrom<Vec<u8>>` does the same without the copy.
            ///
            /// # Errors
            ///
            #[doc = concat!("As [`", stringify!($View), "::from_bytes`].")]
            pub fn from_bytes(bytes: &[u8]) -> Result<Self, crate::Error> {
                $View::from_bytes(bytes).map(Self::from)
            }

            #[doc = concat!("The ", $name, " as Redis stores it.")]
            #[inline]
            pub fn as_bytes(&self) -> &[u8] {
                &self.bytes
            }

            /// The list, borrowed.
            #[inline]
            pub fn as_view(&self) -> $View<'_> {
                $View { bytes: &self.bytes }
            }

            /// The bytes allocated, spare room included.
            #[inline]
            pub fn heap_bytes(&self) -> usize {
                self.bytes.capacity()
            }

            /// The number of entries. From 65,535 up they are counted by walking them.
            #[inline]
            pub fn len(&self) -> usize {
                self.as_view().len()
            }

            /// Whether there are no entries.
            #[inline]
            pub fn is_empty(&self) -> bool {
                self.as_view().is_empty()
            }

            /// The first entry.
            #[inline]
            pub fn front(&self) -> Option<$crate::Value<'_>> {
                self.as_view().front()
            }

            /// The last entry.
            #[inline]
            pub fn back(&self) -> Option<$crate::Value<'_>> {
                self.as_view().back()
            }

            /// The entry at `index`, reached from the nearer end.
            pub fn get(&self, index: usize) -> Option<$crate::Value<'_>> {
                self.as_view().get(index)
            }

            #[doc = concat!("As [`", stringify!($View), "::find`].")]
            #[inline]
            pub fn find(&self, value: impl $crate::AsValue, stride: usize) -> Option<usize> {
                self.as_view().find(value, stride)
            }

            /// The values, from first to last.
            #[inline]
            pub fn iter(&self) -> Iter<'_> {
                self.as_view().iter()
            }

            /// A cursor on entry `index`, or at the end if `index` is the length.
            ///
            /// # Errors
            ///
            /// If `index` is greater.
            pub fn cursor_mut(&mut self, index: usize) -> Result<CursorMut<'_>, crate::Error> {
                Ok(CursorMut { offset: self.as_view().offset_of(index)?, index, list: self })
            }

            /// Adds `value` at the front. Text that is an integer is stored as one, here and in
            /// every other edit.
            ///
            /// # Errors
            ///
            /// If the list would pass 4 GiB.
            #[inline]
            pub fn push_front(&mut self, value: impl $crate::AsValue) -> Result<(), crate::Error> {
                self.insert_at(crate::header::SIZE, $crate::AsValue::as_value(&value))
            }

            /// Adds `value` at the back.
            ///
            /// # Errors
            ///
            /// If the list would pass 4 GiB.
            #[inline(always)]
            pub fn push_back(&mut self, value: impl $crate::AsValue) -> Result<(), crate::Error> {
                self.push_at_end($crate::AsValue::as_value(&value))
            }

            /// Removes the first entry and returns its text.
            pub fn pop_front(&mut self) -> Option<$crate::Sds> {
                self.pop_front_with(|value| value.into())
            }

            /// Removes the last entry and returns its text.
            pub fn pop_back(&mut self) -> Option<$crate::Sds> {
                self.pop_back_with(|value| value.into())
            }

            /// Lends the first entry to `read`, then removes it. Nothing is allocated.
            #[inline(always)]
            pub fn pop_front_with<T>(
                &mut self,
                read: impl FnOnce($crate::Value<'_>) -> T,
            ) -> Option<T> {
                let list = self.as_view();
                if list.is_empty() {
                    return None;
                }
                let (value, size) = crate::entry::decode(&list.bytes[crate::header::SIZE..]);
                let result = read(value);
                self.drop_first(size);
                Some(result)
            }

            /// Lends the last entry to `read`, then removes it. Nothing is allocated.
            #[inline(always)]
            pub fn pop_back_with<T>(
                &mut self,
                read: impl FnOnce($crate::Value<'_>) -> T,
            ) -> Option<T> {
                let list = self.as_view();
                let offset = list.before(list.end())?;
                let result = read(list.value_at(offset)?);
                self.drop_last(offset);
                Some(result)
            }

            /// Inserts `value` so that it is entry `index`.
            ///
            /// # Errors
            ///
            /// If `index` is above the length, or the list would pass 4 GiB.
            pub fn insert(
                &mut self,
                index: usize,
                value: impl $crate::AsValue,
            ) -> Result<(), crate::Error> {
                self.cursor_mut(index)?.insert(value)
            }

            /// Replaces entry `index` with `value`.
            ///
            /// # Errors
            ///
            /// If there is no such entry, or the list would pass 4 GiB.
            pub fn replace(
                &mut self,
                index: usize,
                value: impl $crate::AsValue,
            ) -> Result<(), crate::Error> {
                self.cursor_mut(index)?.replace(value)
            }

            /// Removes the entries in `range`.
            ///
            /// # Errors
            ///
            /// If the range does not lie within the list. In a ziplist, also if the cascade would
            /// take it past 4 GiB.
            pub fn remove_range(
                &mut self,
                range: impl core::ops::RangeBounds<usize>,
            ) -> Result<(), crate::Error> {
                let len = self.len();
                let range = $crate::internal::resolve(range, len)
                    .map_err(|index| crate::Error::OutOfRange { index, len })?;
                self.cursor_mut(range.start)?.remove(range.len())
            }

            /// Splits the list in two, and returns the entries from `index` on.
            ///
            /// # Errors
            ///
            /// If `index` is above the length.
            pub fn split_off(&mut self, index: usize) -> Result<Self, crate::Error> {
                let mut back = self.clone();
                back.remove_range(..index)?;
                back.shrink_to_fit();
                self.remove_range(index..)?;
                Ok(back)
            }

            /// Removes every entry, and gives back the memory.
            pub fn clear(&mut self) {
                *self = Self::new();
            }

            /// The bytes that `value` takes as an entry. A ziplist entry takes four more if the one
            /// before it has 254 or more.
            #[inline]
            pub fn entry_size(value: impl $crate::AsValue) -> usize {
                crate::entry::size($crate::AsValue::as_value(&value))
            }

            /// Makes room for `additional` more bytes of entries and no more. Without this, the
            /// list doubles its allocation when it runs out.
            pub fn reserve_exact(&mut self, additional: usize) {
                self.bytes.reserve_exact(additional);
            }

            /// Gives back the spare room.
            pub fn shrink_to_fit(&mut self) {
                self.bytes.shrink_to_fit();
            }

            /// Checks the representation, for tests.
            ///
            /// # Panics
            ///
            /// If it is broken, which is a bug in this crate.
            pub fn check_invariants(&self) {
                $View::from_bytes(self.as_bytes()).expect("the bytes are valid");
            }

            /// The size after `removed` bytes give way to `added`, if the size field can hold it.
            #[inline(always)]
            fn size_after(&self, removed: usize, added: usize) -> Result<u32, crate::Error> {
                let size = (self.bytes.len() - removed) as u64 + added as u64;
                u32::try_from(size).map_err(|_| crate::Error::TooLarge { size })
            }

            /// The count field after `added` entries come.
            #[inline(always)]
            fn count_after_adding(&self, added: usize) -> u16 {
                let count = usize::from(crate::header::count(&self.bytes)) + added;
                count.try_into().unwrap_or($crate::internal::COUNT_UNKNOWN)
            }

            /// The count field after `removed` entries go.
            #[inline(always)]
            fn count_after_removing(&self, removed: usize) -> u16 {
                match crate::header::count(&self.bytes) {
                    unknown @ $crate::internal::COUNT_UNKNOWN => {
                        (self.as_view().count_up_to(usize::from(unknown) + removed) - removed)
                            as u16
                    }
                    count => count - removed as u16,
                }
            }
        }
    };
}
