//! Reading a packed list.

/// Defines the borrowed view `$View` of the list `$List`, a format called `$name`.
#[doc(hidden)]
#[macro_export]
macro_rules! __packed_view {
    ($List:ident, $View:ident, $name:literal) => {
        #[doc = concat!("A valid ", $name, " in someone else's buffer.")]
        #[derive(Clone, Copy)]
        pub struct $View<'a> {
            bytes: &'a [u8],
        }

        impl<'a> $View<'a> {
            /// Validates `bytes` in one pass, without copying them.
            ///
            /// # Errors
            ///
            /// If any field disagrees with the entries, or an entry is malformed.
            pub fn from_bytes(bytes: &'a [u8]) -> Result<Self, crate::Error> {
                crate::validate::validate(bytes).map(|()| Self { bytes })
            }

            /// Wraps bytes that were a valid list before. Other bytes cause panics or wrong answers.
            #[doc(hidden)]
            #[inline]
            pub fn trusted(bytes: &'a [u8]) -> Self {
                Self { bytes }
            }

            /// An owned copy with room for `spare` more bytes, in one allocation.
            #[doc(hidden)]
            #[inline]
            pub fn to_list_with_room(self, spare: usize) -> $List {
                let mut copy = alloc::vec::Vec::with_capacity(self.bytes.len() + spare);
                copy.extend_from_slice(self.bytes);
                copy.resize(copy.capacity(), 0);
                let mut bytes = $crate::internal::Buffer::new(copy);
                bytes.truncate(self.bytes.len());
                $List { bytes }
            }

            /// The values at `range`, which lies within the list. Each end of the range is reached
            /// from the nearer end of the list.
            #[doc(hidden)]
            #[inline]
            pub fn range(self, range: core::ops::Range<usize>) -> Iter<'a> {
                let offset = |index| self.offset_of(index).expect("the range is within the list");
                Iter {
                    back: offset(range.end),
                    ..Iter::new(self, offset(range.start), range.len())
                }
            }

            #[doc = concat!("The whole ", $name, ", header and end byte included.")]
            #[inline]
            pub fn as_bytes(self) -> &'a [u8] {
                self.bytes
            }

            /// The number of entries. From 65,535 up they are counted by walking them.
            #[inline]
            pub fn len(self) -> usize {
                match crate::header::count(self.bytes) {
                    $crate::internal::COUNT_UNKNOWN => self.count_up_to(usize::MAX),
                    count => count.into(),
                }
            }

            /// Whether there are no entries.
            #[inline]
            pub fn is_empty(self) -> bool {
                self.end() == crate::header::SIZE
            }

            /// The first entry.
            #[inline]
            pub fn front(self) -> Option<$crate::Value<'a>> {
                self.value_at(crate::header::SIZE)
            }

            /// The last entry.
            #[inline]
            pub fn back(self) -> Option<$crate::Value<'a>> {
                self.value_at(self.before(self.end())?)
            }

            /// The entry at `index`, reached from the nearer end.
            pub fn get(self, index: usize) -> Option<$crate::Value<'a>> {
                self.value_at(self.offset_of(index).ok()?)
            }

            /// The index of the first entry equal to `value`, among entries 0, `stride`,
            /// 2 × `stride` and so on. A stride of 2 searches the fields of field-value pairs;
            /// a stride of 0 counts as 1.
            #[inline]
            pub fn find(self, value: impl $crate::AsValue, stride: usize) -> Option<usize> {
                self.iter().seek(value, stride)
            }

            /// The values, from first to last.
            #[inline]
            pub fn iter(self) -> Iter<'a> {
                Iter::new(self, crate::header::SIZE, self.len())
            }

            /// Each entry with its place, bytes and encoding, for tools that show the format.
            pub fn entries(self) -> impl Iterator<Item = Entry<'a>> {
                self.offsets().map(move |offset| Entry {
                    offset,
                    bytes: &self.bytes[offset..self.after(offset)],
                })
            }

            /// The offset of the end byte.
            #[inline]
            fn end(self) -> usize {
                self.bytes.len() - 1
            }

            #[inline]
            fn after(self, offset: usize) -> usize {
                offset + crate::entry::decode(&self.bytes[offset..]).1
            }

            #[inline]
            fn before(self, offset: usize) -> Option<usize> {
                (offset > crate::header::SIZE)
                    .then(|| offset - crate::entry::size_before(self.bytes, offset))
            }

            #[inline]
            fn value_at(self, offset: usize) -> Option<$crate::Value<'a>> {
                (offset < self.end()).then(|| crate::entry::decode(&self.bytes[offset..]).0)
            }

            fn offsets(self) -> impl Iterator<Item = usize> {
                let next = move |&offset: &usize| (offset < self.end()).then(|| self.after(offset));
                core::iter::successors(Some(crate::header::SIZE), next)
                    .take_while(move |&at| at < self.end())
            }

            #[cold]
            fn count_up_to(self, most: usize) -> usize {
                self.offsets().take(most).count()
            }

            /// The offset of entry `index`, or of the end byte if `index` is the length.
            fn offset_of(self, index: usize) -> Result<usize, crate::Error> {
                let len = self.len();
                let from_end =
                    len.checked_sub(index).ok_or(crate::Error::OutOfRange { index, len })?;
                Ok(if index <= from_end {
                    (0..index).fold(crate::header::SIZE, |offset, _| self.after(offset))
                } else {
                    (0..from_end)
                        .fold(self.end(), |at, _| at - crate::entry::size_before(self.bytes, at))
                })
            }
        }

        /// One entry as it is stored.
        #[derive(Clone, Copy, Debug)]
        pub struct Entry<'a> {
            offset: usize,
            bytes: &'a [u8],
        }

        impl<'a> Entry<'a> {
            /// Where the entry starts, counted from the start of the list.
            pub fn offset(self) -> usize {
                self.offset
            }

            /// All of the entry's bytes.
            pub fn as_bytes(self) -> &'a [u8] {
                self.bytes
            }

            /// How the value is stored.
            pub fn encoding(self) -> crate::Encoding {
                crate::entry::encoding(self.bytes)
            }

            /// The value.
            pub fn value(self) -> $crate::Value<'a> {
                crate::entry::decode(self.bytes).0
            }
        }
    };
}
