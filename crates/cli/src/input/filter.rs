//! The options that choose keys.

use std::ffi::OsString;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use robj::rdb::Extra;
use robj::{Glob, OpaqueKind, Type};

const TYPES: [Type; 8] = [
    Type::Str,
    Type::List,
    Type::Set,
    Type::ZSet,
    Type::Hash,
    Type::Stream,
    Type::Array,
    Type::Module,
];

#[derive(Clone, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Filters")]
pub(crate) struct Filter {
    /// Take only keys that match this pattern, as KEYS has them; repeat it to allow several
    #[arg(long = "match", value_name = "PATTERN")]
    patterns: Vec<OsString>,
    /// Take only keys of these types
    #[arg(long = "type", value_name = "TYPE", value_delimiter = ',', ignore_case = true)]
    #[arg(value_parser = type_parser())]
    types: Vec<Type>,
    /// Take only keys in these databases
    #[arg(long = "db", value_name = "N", value_delimiter = ',')]
    dbs: Vec<u32>,
    /// Keep keys and hash fields that have expired
    #[arg(long)]
    pub(crate) keep_expired: bool,
    /// Leave out, and name, modules' values, state and key metadata
    #[arg(long)]
    pub(crate) drop_modules: bool,
    /// Leave out, and name, function libraries
    #[arg(long)]
    pub(crate) drop_functions: bool,
}

impl Filter {
    /// Whether the pattern, type and database options allow a key.
    #[inline]
    pub(crate) fn selects(&self, db: u32, key: &[u8], type_of: Type) -> bool {
        let matches = |pattern: &OsString| Glob::new(pattern.as_encoded_bytes()).matches(key);
        (self.dbs.is_empty() || self.dbs.contains(&db))
            && (self.types.is_empty() || self.types.contains(&type_of))
            && (self.patterns.is_empty() || self.patterns.iter().any(matches))
    }

    pub(crate) fn drops(&self, extra: &Extra) -> bool {
        match extra.kind() {
            OpaqueKind::FunctionLibrary => self.drop_functions,
            _ => self.drop_modules,
        }
    }

    pub(crate) fn selects_every_key(&self) -> bool {
        self.dbs.is_empty() && self.types.is_empty() && self.patterns.is_empty()
    }
}

fn type_parser() -> impl TypedValueParser<Value = Type> {
    PossibleValuesParser::new(TYPES.map(Type::name)).try_map(|name| {
        TYPES
            .into_iter()
            .find(|known| known.name().eq_ignore_ascii_case(&name))
            .ok_or("no such type")
    })
}
