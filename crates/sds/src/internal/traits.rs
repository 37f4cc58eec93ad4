//! The standard traits of a packed list.

/// Implements the standard traits for the list `$List` and its view `$View`.
#[doc(hidden)]
#[macro_export]
macro_rules! __packed_traits {
    ($List:ident, $View:ident) => {
        impl Default for $List {
            fn default() -> Self {
                Self::new()
            }
        }

        impl From<$View<'_>> for $List {
            fn from(view: $View<'_>) -> Self {
                Self { bytes: $crate::internal::Buffer::new(view.bytes.to_vec()) }
            }
        }

        /// Validates the bytes and takes over their allocation.
        impl TryFrom<alloc::vec::Vec<u8>> for $List {
            type Error = crate::Error;

            fn try_from(bytes: alloc::vec::Vec<u8>) -> Result<Self, crate::Error> {
                crate::validate::validate(&bytes)?;
                Ok(Self { bytes: $crate::internal::Buffer::new(bytes) })
            }
        }

        impl From<$List> for alloc::vec::Vec<u8> {
            fn from(list: $List) -> Self {
                list.bytes.into_vec()
            }
        }

        /// Lists are equal if their values are, however those are stored.
        impl PartialEq for $View<'_> {
            fn eq(&self, other: &Self) -> bool {
                self.bytes == other.bytes || self.iter().eq(*other)
            }
        }

        /// Lists are equal if their values are, however those are stored.
        impl PartialEq for $List {
            fn eq(&self, other: &Self) -> bool {
                self.as_view() == other.as_view()
            }
        }

        impl Eq for $View<'_> {}
        impl Eq for $List {}

        impl core::hash::Hash for $List {
            fn hash<H: core::hash::Hasher>(&self, state: &mut H) {
                state.write_usize(self.len());
                self.iter().for_each(|value| value.hash(state));
            }
        }

        impl core::fmt::Debug for $View<'_> {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                self.iter().fmt(f)
            }
        }

        impl core::fmt::Debug for $List {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                self.iter().fmt(f)
            }
        }

        /// Panics if the list would pass 4 GiB; `push_back` returns an error instead.
        impl<V: $crate::AsValue> Extend<V> for $List {
            fn extend<I: IntoIterator<Item = V>>(&mut self, values: I) {
                for value in values {
                    self.push_back(value).unwrap_or_else(|error| panic!("{error}"));
                }
            }
        }

        /// As [`Extend`].
        impl<V: $crate::AsValue> FromIterator<V> for $List {
            fn from_iter<I: IntoIterator<Item = V>>(values: I) -> Self {
                let mut list = Self::new();
                list.extend(values);
                list
            }
        }
    };
}
