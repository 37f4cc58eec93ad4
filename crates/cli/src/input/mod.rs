//! What every command reads through.
//!
//! An [`Input`] is bytes: a file or a pipe, gzipped or not. A [`Source`] presents any input as an
//! RDB file, by replaying it first if it is a log. [`Source::scan`] then gives the keys that a
//! [`Filter`] selects.

mod ahead;
mod batch;
mod bytes;
mod filter;
mod scan;
mod source;

use robj::dump::Limits;
use robj::{Config, Profile};

pub(crate) use self::bytes::{Input, is_stdin, temporary_file};
pub(crate) use self::filter::Filter;
pub(crate) use self::scan::{Depth, Item, Key, Pass, PastTimes, Scanned};
pub(crate) use self::source::Source;
use crate::text::parse_size;

/// The options that say what may be read.
#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Limits", about = None, long_about = None)]
pub(crate) struct Reading {
    /// Try an RDB version newer than those that robj knows
    #[arg(long)]
    newer: bool,
    /// The longest string or packed list [default: 2GiB]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_string_bytes: Option<u64>,
    /// The most bytes in one value [default: 1TiB]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_value_bytes: Option<u64>,
    /// The most elements in one value [default: 4294967295]
    #[arg(long, value_name = "N")]
    max_elements: Option<u32>,
    /// The most databases with keys [default: 65536]
    #[arg(long, value_name = "N")]
    max_databases: Option<u32>,
}

impl Reading {
    pub(crate) fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.max_string_bytes = self.max_string_bytes.unwrap_or(limits.max_string_bytes);
        limits.max_value_bytes = self.max_value_bytes.unwrap_or(limits.max_value_bytes);
        limits.max_elements = self.max_elements.unwrap_or(limits.max_elements);
        limits.max_databases = self.max_databases.unwrap_or(limits.max_databases);
        limits
    }

    pub(crate) fn config(&self, profile: Profile) -> Config {
        let mut config = Config::new(profile);
        config.limits = self.limits();
        config
    }
}

/// Reads a profile's name, and gives clap the names for its help and completions.
pub(crate) fn profile_parser() -> impl clap::builder::TypedValueParser<Value = Profile> {
    use clap::builder::{PossibleValuesParser, TypedValueParser};
    PossibleValuesParser::new(Profile::ALL.iter().map(|profile| profile.name()))
        .try_map(|name| name.parse())
}
