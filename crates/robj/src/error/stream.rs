//! Why an operation on a stream was refused.

/// Why an operation on a [`Stream`](crate::Stream) was refused. The stream is unchanged.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StreamError {
    /// Text is not of the form `millis-seq` or `millis`.
    #[error("the text is not a stream ID")]
    InvalidId,
    /// A new entry's ID is not greater than the stream's last ID.
    #[error("the ID is not greater than the stream's last ID")]
    IdNotGreater,
    /// The stream's last ID is the greatest possible one.
    #[error("the stream has used the last possible ID")]
    IdsExhausted,
    /// A new entry has no fields.
    #[error("an entry needs at least one field")]
    NoFields,
    /// A new entry has more than 1 GiB of fields and values, or more than 2²⁶ fields.
    #[error("the entry is too large to be stored")]
    EntryTooLarge,
    /// The last ID would be less than the ID of an entry.
    #[error("the last ID would be less than the ID of the last entry")]
    LastIdBelowEntry,
    /// The last ID would be less than the greatest ID that was deleted.
    #[error("the last ID would be less than the greatest deleted ID")]
    LastIdBelowDeleted,
    /// The count of entries ever added would be less than the stream's length.
    #[error("the count of entries added would be less than the length")]
    AddedBelowLength,
    /// The stream has no consumer group of this name.
    #[error("there is no such consumer group")]
    NoSuchGroup,
    /// The stream already has a consumer group of this name.
    #[error("the consumer group already exists")]
    GroupExists,
}
