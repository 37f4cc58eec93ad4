//! What is remembered of each key, library and module in order to compare it.

use anyhow::{Context, Result, bail};
use robj::rdb::Extra;
use robj::{OpaqueKind, Sds, Type};

use super::digest;
use crate::fingerprint::Fingerprint;
use crate::input::{Item, Key, Pass, Source};
use crate::text::Brief;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Name {
    Library(Sds),
    ModuleState(Sds),
    /// A key, after the number of its database.
    Key(u32, Sds),
}

pub(super) struct Summary {
    pub(super) name: Name,
    type_of: Option<Type>,
    /// A hash of the value and of any modules' metadata.
    value: u128,
    /// A hash of the times at which the key and its fields expire.
    expiry: u128,
}

impl Summary {
    fn of_key(key: &Key, start: Fingerprint) -> Result<Self> {
        let (info, contents) = (&key.info, key.contents()?);
        let metadata = info.metadata.as_ref().map_or(&[][..], |metadata| metadata.as_bytes());
        let field_times = digest::of_field_times(start, contents.downcast_ref().ok());
        Ok(Self {
            name: Name::Key(info.db, info.key.clone()),
            type_of: Some(key.type_of),
            value: digest::of_contents(start, &contents)?.bytes(metadata).finish(),
            expiry: field_times.number(info.expires_at.map_or(i128::MAX, |t| t.0.into())).finish(),
        })
    }

    fn of_extra(extra: &Extra, start: Fingerprint) -> Self {
        let name = Sds::from(extra.name().unwrap_or_default().as_bytes());
        let name = match extra.kind() {
            OpaqueKind::FunctionLibrary => Name::Library(name),
            _ => Name::ModuleState(name),
        };
        Self { name, type_of: None, value: start.bytes(extra.as_bytes()).finish(), expiry: 0 }
    }

    pub(super) fn type_name(&self) -> &'static str {
        match (self.type_of, &self.name) {
            (Some(type_of), _) => type_of.name(),
            (None, Name::Library(_)) => "function",
            (None, _) => "module-state",
        }
    }

    pub(super) fn aspects_changed_in(&self, new: &Self, ignore_expiry: bool) -> Vec<&'static str> {
        let mut aspects = Vec::new();
        if self.type_of != new.type_of {
            aspects.push("type");
        } else if self.value != new.value {
            aspects.push("value");
        }
        if self.expiry != new.expiry && !ignore_expiry {
            aspects.push("expiry");
        }
        aspects
    }
}

/// Summarises all that `pass` selects, in order of name.
pub(super) fn read(
    source: &mut Source,
    pass: Pass<'_>,
    start: Fingerprint,
) -> Result<Vec<Summary>> {
    let (mut summaries, file) = (Vec::new(), source.name().to_owned());
    source.scan(pass, |_, item| {
        summaries.push(match item {
            Item::Key(key) => Summary::of_key(key, start).with_context(|| file.clone())?,
            Item::Extra(extra) => Summary::of_extra(extra, start),
        });
        Ok(())
    })?;
    summaries.sort_unstable_by(|a, b| a.name.cmp(&b.name));
    // A module may save its state in two records.
    summaries.dedup_by(|later, kept| {
        let is_more = matches!(kept.name, Name::ModuleState(_)) && kept.name == later.name;
        if is_more {
            kept.value = kept.value.wrapping_add(later.value);
        }
        is_more
    });
    match summaries.windows(2).find(|pair| pair[0].name == pair[1].name).map(|pair| &pair[0].name) {
        Some(Name::Key(db, key)) => bail!("{file}: key {} is in database {db} twice", Brief(key)),
        Some(Name::Library(name)) => bail!("{file}: library {} is in it twice", Brief(name)),
        _ => Ok(summaries),
    }
}
