//! Why bytes are not a request.

/// A request that is malformed or passes a limit.
///
/// There is no way to tell where the next request starts, so close the connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}, at offset {offset} of the request")]
pub struct ParseError {
    cause: Cause,
    offset: usize,
}

impl ParseError {
    pub(super) fn new(cause: Cause, offset: usize) -> Self {
        Self { cause, offset }
    }

    /// What is wrong.
    pub fn cause(&self) -> Cause {
        self.cause
    }

    /// Where it is wrong, in bytes from the start of the request.
    pub fn offset(&self) -> usize {
        self.offset
    }
}

/// What is wrong with a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// A `*` is not followed by a plain decimal number and CRLF.
    #[error("invalid multibulk length")]
    BadCount,
    /// A `$` is not followed by a plain decimal number and CRLF.
    #[error("invalid bulk length")]
    BadLength,
    /// An item of the array is not a bulk string.
    #[error("expected '$', got '{}'", found.escape_ascii())]
    #[non_exhaustive]
    NotBulk {
        /// The item's first byte.
        found: u8,
    },
    /// A bulk string is not followed by CRLF.
    #[error("expected CRLF after a bulk string")]
    MissingCrlf,
    /// In an inline request, a quote is not closed, or is closed in the middle of a word.
    #[error("unbalanced quotes")]
    UnbalancedQuotes,
    /// The request passes [`Limits::args`](super::Limits::args).
    #[error("more than {limit} arguments")]
    #[non_exhaustive]
    TooManyArgs {
        /// The limit.
        limit: usize,
    },
    /// An argument passes [`Limits::arg_bytes`](super::Limits::arg_bytes).
    #[error("an argument is longer than {limit} bytes")]
    #[non_exhaustive]
    ArgTooLong {
        /// The limit.
        limit: usize,
    },
    /// The request passes [`Limits::array_bytes`](super::Limits::array_bytes) or
    /// [`Limits::inline_bytes`](super::Limits::inline_bytes).
    #[error("the request is longer than {limit} bytes")]
    #[non_exhaustive]
    RequestTooLong {
        /// The limit.
        limit: usize,
    },
}
