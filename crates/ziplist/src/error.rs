/// Why bytes are not a ziplist, or why an edit was refused. A refused edit changes nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There is no room for a header and an end byte.
    #[error("the ziplist ends at offset {len}, before its header and end byte are complete")]
    #[non_exhaustive]
    TooShort {
        /// How many bytes there are.
        len: usize,
    },
    /// The size field disagrees with the number of bytes.
    #[error("the size at offset 0 claims {claimed} bytes, there are {actual}")]
    #[non_exhaustive]
    SizeMismatch {
        /// The field's value.
        claimed: u32,
        /// How many bytes there are.
        actual: usize,
    },
    /// The last byte is not `0xff`.
    #[error("the last byte, at offset {offset}, is not the end byte 0xff")]
    #[non_exhaustive]
    MissingEnd {
        /// Where the last byte is.
        offset: usize,
    },
    /// An entry has an encoding that the format does not define, or an end byte comes early.
    #[error("entry at offset {offset} has the unknown encoding {byte:#04x}")]
    #[non_exhaustive]
    BadEncoding {
        /// Where the entry starts.
        offset: usize,
        /// The offending byte.
        byte: u8,
    },
    /// An entry runs past the end byte.
    #[error("entry at offset {offset} claims {claimed} bytes, {remaining} remain")]
    #[non_exhaustive]
    Truncated {
        /// Where the entry starts.
        offset: usize,
        /// The bytes that it needs.
        claimed: u64,
        /// The bytes before the end byte.
        remaining: usize,
    },
    /// An entry's prevlen is not the size of the entry before it.
    #[error(
        "entry at offset {offset} claims that the one before has {claimed} bytes, it has {actual}"
    )]
    #[non_exhaustive]
    BadPrevlen {
        /// Where the entry starts.
        offset: usize,
        /// The field's value.
        claimed: usize,
        /// The size of the previous entry, or 0 if there is none.
        actual: usize,
    },
    /// The tail field does not point to the last entry.
    #[error("the tail at offset 4 points to offset {claimed}, the last entry is at {actual}")]
    #[non_exhaustive]
    BadTail {
        /// The field's value.
        claimed: usize,
        /// Where the last entry starts.
        actual: usize,
    },
    /// The count field disagrees with the entries.
    #[error("the count at offset 8 claims {claimed} entries, there are {actual}")]
    #[non_exhaustive]
    CountMismatch {
        /// The field's value.
        claimed: u16,
        /// How many entries there are.
        actual: usize,
    },
    /// An index lies past the end, or a range starts after it ends.
    #[error("index {index} is out of range for {len} entries")]
    #[non_exhaustive]
    OutOfRange {
        /// The offending index.
        index: usize,
        /// How many entries there are.
        len: usize,
    },
    /// The size would not fit its 32-bit field.
    #[error("the ziplist would have {size} bytes, the format allows 4294967295")]
    #[non_exhaustive]
    TooLarge {
        /// The size that the edit needs.
        size: u64,
    },
}
