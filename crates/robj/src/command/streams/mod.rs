//! The commands on streams, and what they share.

pub(super) mod add;
pub(super) mod claim;
pub(super) mod groups;
mod ids;
pub(super) mod info;
mod quirks;
pub(super) mod read;
pub(super) mod remove;

use super::args::Arg;
use super::out::Out;
use super::refusal::{Outcome, Refusal, quote, require};
use super::shapes::{Array, FlatPairs, NullArray, Shape, Show};
use crate::resp::Aggregate;
use crate::stream::{Entry, Group, StreamError, StreamId};
use crate::{Config, Db, Object, OpaqueKind, Sds, Stream, UnixMillis};

impl From<StreamError> for Refusal {
    #[cold]
    fn from(error: StreamError) -> Self {
        Self::new(match error {
            StreamError::InvalidId => "ERR Invalid stream ID specified as stream command argument",
            StreamError::IdNotGreater => {
                "ERR The ID specified in XADD is equal or smaller than the target stream top item"
            }
            StreamError::IdsExhausted => {
                "ERR The stream has exhausted the last possible ID, unable to add more items"
            }
            StreamError::NoFields => return Self::arity("xadd"),
            StreamError::EntryTooLarge => "ERR Elements are too large to be stored",
            StreamError::LastIdBelowEntry => {
                "ERR The ID specified in XSETID is smaller than the target stream top item"
            }
            StreamError::LastIdBelowDeleted => {
                "ERR The ID specified in XSETID is smaller than current max_deleted_entry_id"
            }
            StreamError::AddedBelowLength => {
                "ERR The entries_added specified in XSETID is smaller than the target stream length"
            }
            StreamError::NoSuchGroup => "NOGROUP No such consumer group",
            StreamError::GroupExists => "BUSYGROUP Consumer Group name already exists",
        })
    }
}

/// Refuses a stream from `RESTORE` whose contents are damaged. Any other object passes.
pub(super) fn check_restored(object: &Object, config: &Config) -> Outcome<()> {
    let is_sound = match object {
        Object::Opaque(opaque) if opaque.kind() == OpaqueKind::Stream => {
            let decoded = opaque.decode(config);
            matches!(decoded, Ok(Object::Stream(it)) if !it.is_refused_by(config.profile))
        }
        _ => true,
    };
    require(is_sound, Refusal::new("ERR Bad data format"))
}

/// Decodes a stream that was loaded, so that `DUMP` gives the profile's layout. If that fails, or
/// the key has another type, it stays as it is.
pub(super) fn prepare_for_dump(db: &mut Db, key: Arg<'_>) {
    _ = db.get_as::<Stream>(key);
}

#[inline]
fn stream<'a>(db: &'a mut Db, key: Arg<'_>) -> Outcome<Option<&'a Stream>> {
    Ok(db.get_as(key)?)
}

/// The group that `args`, which start `key group`, name.
#[inline]
fn find_group<'a>(db: &'a mut Db, args: &[Arg<'_>]) -> Outcome<Option<&'a Group>> {
    Ok(stream(db, args[0])?.and_then(|stream| stream.group(args[1])))
}

#[cold]
fn no_key_or_group(key: Arg<'_>, group: Arg<'_>, context: &str) -> Refusal {
    let (key, group) = (quote(key, usize::MAX), quote(group, usize::MAX));
    Refusal(format!("NOGROUP No such key '{key}' or consumer group '{group}'{context}").into())
}

#[cold]
fn no_group(key: Arg<'_>, group: Arg<'_>) -> Refusal {
    let (key, group) = (quote(key, usize::MAX), quote(group, usize::MAX));
    Refusal(format!("NOGROUP No such consumer group '{group}' for key name '{key}'").into())
}

#[cold]
fn bad_subcommand(container: &str, name: &str) -> Refusal {
    Refusal::err(format_args!(
        "unknown subcommand or wrong number of arguments for '{name}'. Try {container} HELP."
    ))
}

impl Shape for Entry<'_> {
    #[inline]
    fn write(self, out: &mut Out<'_>) {
        (self.id(), FlatPairs(self.fields(), Show::Both)).write(out);
    }
}

/// Entries whose number is not known beforehand, and the most that there can be.
struct Entries<I>(I, usize);

impl<'a, I: Iterator<Item = Entry<'a>>> Shape for Entries<I> {
    fn write(self, out: &mut Out<'_>) {
        /// A `Reply` reserves room for the guess, and a range of a long stream may be short.
        const BOLDEST_GUESS: usize = 500;
        out.nest(Aggregate::Array, self.1.min(BOLDEST_GUESS), |out| {
            for entry in self.0.take(self.1) {
                entry.write(out);
            }
        });
    }
}

/// The entries of these IDs. One that has been removed has a null for its fields.
struct Redelivered<'a>(&'a Stream, Vec<StreamId>);

impl Shape for Redelivered<'_> {
    fn write(self, out: &mut Out<'_>) {
        out.nest(Aggregate::Array, self.1.len(), |out| {
            for id in self.1 {
                match self.0.get(id) {
                    Some(entry) => entry.write(out),
                    None => (id, NullArray).write(out),
                }
            }
        });
    }
}

impl Shape for Vec<StreamId> {
    fn write(self, out: &mut Out<'_>) {
        Array(self).write(out);
    }
}

/// The name of a group or a consumer.
struct Name<'a>(&'a Sds);

impl Shape for Name<'_> {
    fn write(self, out: &mut Out<'_>) {
        self.0.as_bytes().write(out);
    }
}

/// How long before `now` something happened, as servers reply with it.
fn idle(since: UnixMillis, now: UnixMillis) -> i64 {
    since.millis_until(now) as i64
}
