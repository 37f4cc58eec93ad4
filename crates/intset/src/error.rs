/// Why bytes are not an intset, or why an edit was refused. A refused edit changes nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The bytes end inside the header.
    #[error("the intset ends at offset {len}, inside its 8-byte header")]
    #[non_exhaustive]
    TooShort {
        /// How many bytes there are.
        len: usize,
    },
    /// The width field is not 2, 4 or 8.
    #[error("the width at offset 0 is {width}, not 2, 4 or 8")]
    #[non_exhaustive]
    BadWidth {
        /// The field's value.
        width: u32,
    },
    /// The count field disagrees with the number of bytes.
    #[error("the count at offset 4 claims {claimed} bytes of members, {actual} follow")]
    #[non_exhaustive]
    SizeMismatch {
        /// The count times the width.
        claimed: u64,
        /// The bytes after the header.
        actual: usize,
    },
    /// A member is not greater than the one before it.
    #[error("the member at offset {offset} is not greater than the one before it")]
    #[non_exhaustive]
    Unsorted {
        /// Where the member starts.
        offset: usize,
    },
    /// The count would not fit its 32-bit field.
    #[error("an intset holds at most 4294967295 members")]
    TooLarge,
}
