//! Floating-point text, read and written as the servers do.

mod grisu;
mod long_double;
mod parse;
mod score;

pub use self::long_double::LongDouble;
#[cfg(feature = "command")]
pub(crate) use self::parse::parse_bound;
pub(crate) use self::parse::{parse_score, parse_stored_score};
pub(crate) use self::score::{format_score, whole_score};
