/// Why an edit was refused. The list is unchanged.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An index lies past the end, or a range starts after it ends.
    #[error("index {index} is out of range for {len} items")]
    #[non_exhaustive]
    OutOfRange {
        /// The offending index.
        index: usize,
        /// How many items there are.
        len: usize,
    },
}
