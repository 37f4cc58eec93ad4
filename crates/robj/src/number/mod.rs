//! Floating-point text, read and written as the servers do.
//!
//! Ordinary numbers take paths in integer arithmetic that allocate nothing. The tests compare each of
//! those with the plain way to get the same result.

mod decimal;
mod extended;
mod grisu;
mod long_double;
mod parse;
mod plain;
mod score;
#[cfg(test)]
mod tests;
mod text;

pub use self::long_double::LongDouble;
#[cfg(feature = "db")]
pub(crate) use self::parse::parse_bound;
pub(crate) use self::parse::{parse_score, parse_stored_score};
pub(crate) use self::score::{score_text, whole_score};
pub(crate) use self::text::NumberText;
