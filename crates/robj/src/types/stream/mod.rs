//! [`Stream`], its entries, and its consumer groups.

// `log` keeps the entries in `node`s, and each `group` keeps its consumers and pending entries. All
// of them are in `map`s.
mod claim;
mod consumer;
mod entry;
mod group;
mod groups;
mod id;
pub(crate) mod idempotence;
mod lag;
pub(crate) mod log;
mod map;
mod node;
mod radix;
mod range;
pub(crate) mod rules;
mod trim;
mod validate;

use std::fmt;
use std::ops::RangeBounds;

use sds::{AsValue, Sds};

pub use self::claim::{AutoClaimed, Claim};
pub use self::consumer::Consumer;
pub use self::entry::{Entry, Fields};
pub use self::group::{Group, Pending};
pub use self::groups::{Delivered, ReadOptions};
pub use self::id::{NewId, StreamId};
use self::idempotence::Idempotence;
use self::log::Log;
use self::map::{Map, Part};
pub use self::range::Range;
pub use self::trim::{References, Removal, Trim};
pub use crate::error::StreamError;
use crate::store::{Contents, Handle};
use crate::{Config, Encoding, Error};

/// A log of entries in order of ID, and the consumer groups that read it.
///
/// Entries are added only at the end, in O(1) time. Finding one takes O(log n). Unlike the other
/// collections, an empty stream stays under its key, since it still has its last ID and its groups.
///
/// ```
/// use robj::stream::StreamId;
/// use robj::{Config, Stream, UnixMillis};
///
/// let (mut stream, config) = (Stream::new(), Config::default());
/// let first = stream.add(UnixMillis(1000), [("sensor", "a"), ("celsius", "19")], &config)?;
/// let second = stream.add(UnixMillis(1000), [("sensor", "b"), ("celsius", "21")], &config)?;
/// assert_eq!((first, second), (StreamId::new(1000, 0), StreamId::new(1000, 1)));
///
/// let newest = stream.range(first..).next_back().unwrap();
/// assert_eq!(newest.get("celsius").unwrap(), "21");
/// # Ok::<(), robj::Error>(())
/// ```
#[derive(Clone)]
pub struct Stream(pub(super) Handle<Repr>);

type Groups = Map<Sds, Box<Group>>;

#[derive(Clone)]
pub(super) struct Repr {
    log: Log,
    groups: Groups,
    idempotence: idempotence::Kept,
}

impl Stream {
    /// A stream with no entries and no groups, whose last ID is `0-0`.
    pub fn new() -> Self {
        Self::from_log(Log::default())
    }

    pub(crate) fn from_log(log: Log) -> Self {
        Self(Handle::boxed(Repr {
            log,
            groups: Groups::default(),
            idempotence: Default::default(),
        }))
    }

    #[inline]
    fn repr(&self) -> &Repr {
        let Contents::Boxed(repr) = self.0.contents() else { unreachable!("it is always boxed") };
        repr
    }

    #[inline]
    fn repr_mut(&mut self) -> &mut Repr {
        self.0.boxed_mut().expect("it is always boxed")
    }

    #[inline]
    pub(crate) fn log(&self) -> &Log {
        &self.repr().log
    }

    /// Whether `profile`'s server would refuse a node, the length or a counter with which this was loaded.
    #[cfg(any(feature = "command", feature = "rdb"))]
    pub(crate) fn is_refused_by(&self, profile: crate::Profile) -> bool {
        let log = self.log();
        let is_read_refused =
            |group: &Group| log.recorded_entries_read(group, profile) != group.entries_read;
        log.recorded_len(profile) != log.len.saturating_add(log.overcount)
            || log.recorded_nodes(profile).count() != log.nodes().len()
            || log.recorded_entries_added(profile) != log.history.entries_added
            || self.groups().any(|(_, group)| is_read_refused(group))
    }

    pub(crate) fn idempotence(&self) -> &Idempotence {
        self.repr().idempotence.get()
    }

    pub(crate) fn set_idempotence(&mut self, state: Idempotence) {
        self.repr_mut().idempotence = idempotence::Kept::new(state);
    }

    /// The number of entries.
    #[doc(alias = "XLEN")]
    #[inline]
    pub fn len(&self) -> usize {
        self.log().len
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The ID of the last entry that was added, even if it is gone. A new entry needs a greater one.
    #[inline]
    pub fn last_id(&self) -> StreamId {
        self.log().history.last_id
    }

    /// The greatest ID that was removed other than by trimming, or `0-0` if none was.
    pub fn max_deleted_id(&self) -> StreamId {
        self.log().history.max_deleted_id
    }

    /// How many entries have ever been added.
    pub fn entries_added(&self) -> u64 {
        self.log().history.entries_added
    }

    /// Adds an entry at the end, and returns its ID. `id` is the present time, an exact
    /// [`StreamId`], or any other [`NewId`].
    ///
    /// # Errors
    ///
    /// If the ID would not be greater than [`last_id`](Self::last_id), or the entry has no fields or
    /// is larger than 1 GiB.
    #[doc(alias = "XADD")]
    #[inline]
    pub fn add<F: AsValue, V: AsValue>(
        &mut self,
        id: impl Into<NewId>,
        fields: impl IntoIterator<Item = (F, V), IntoIter: Clone>,
        config: &Config,
    ) -> Result<StreamId, Error> {
        Ok(self.repr_mut().log.add(id.into(), fields.into_iter(), config)?)
    }

    /// The entry `id`.
    #[inline]
    pub fn get(&self, id: StreamId) -> Option<Entry<'_>> {
        self.log().find(id).map(|(_, record)| record.entry)
    }

    /// The entries whose IDs lie in `range`, oldest first. A range that runs backwards is empty.
    #[doc(alias = "XRANGE", alias = "XREVRANGE", alias = "XREAD")]
    #[inline]
    pub fn range(&self, range: impl RangeBounds<StreamId>) -> Range<'_> {
        self.log().range(range)
    }

    /// All entries, oldest first.
    pub fn iter(&self) -> Range<'_> {
        self.range(..)
    }

    /// Sets the last ID, and the two counters that are given. This is for rebuilding a copy of
    /// another stream.
    ///
    /// # Errors
    ///
    /// If `id` is less than the ID of an entry, or than `max_deleted_id`, or if `entries_added` is
    /// less than the length. After `redis-7.0`, also if it is less than the old greatest deleted ID.
    #[doc(alias = "XSETID")]
    pub fn set_last_id(
        &mut self,
        id: StreamId,
        entries_added: Option<u64>,
        max_deleted_id: Option<StreamId>,
        config: &Config,
    ) -> Result<(), Error> {
        let log = &mut self.repr_mut().log;
        let is_guarded = rules::Rules::of(config.profile).guards_deleted_ids;
        if max_deleted_id > Some(id) || (is_guarded && log.history.max_deleted_id > id) {
            return Err(StreamError::LastIdBelowDeleted.into());
        }
        if log.last_entry_id() > Some(id) {
            return Err(StreamError::LastIdBelowEntry.into());
        }
        if entries_added.is_some_and(|added| added < log.len as u64) {
            return Err(StreamError::AddedBelowLength.into());
        }
        log.set_last_id(id);
        log.history.entries_added = entries_added.unwrap_or(log.history.entries_added);
        log.history.max_deleted_id = max_deleted_id.unwrap_or(log.history.max_deleted_id);
        Ok(())
    }

    /// How the stream is held, which is always [`Encoding::Stream`].
    pub fn encoding(&self) -> Encoding {
        Encoding::Stream
    }

    /// The bytes allocated. It takes O(1) time.
    #[inline]
    pub fn heap_bytes(&self) -> usize {
        self.0.heap_bytes(|repr| {
            repr.log.nodes.heap_bytes() + repr.groups.heap_bytes() + repr.idempotence.heap_bytes()
        })
    }

    /// Frees a part of a stream that is being thrown away. Returns the size of that part, or 0 if
    /// dropping the rest is quick.
    #[cfg(feature = "db")]
    pub(super) fn release_some(&mut self) -> usize {
        let (before, repr) = (self.heap_bytes(), self.repr_mut());
        let released = repr.groups.release_some() || repr.log.nodes.release_some();
        (before - self.heap_bytes()).max(released.into())
    }

    /// Checks the representation, for tests.
    ///
    /// # Panics
    ///
    /// If it is broken, which is a bug in this crate.
    pub fn check_invariants(&self) {
        self.log().check_invariants();
        self.repr().groups.check_invariants();
        for (_, group) in self.groups() {
            group.check_invariants();
        }
    }
}

impl Default for Stream {
    fn default() -> Self {
        Self::new()
    }
}

/// Streams are equal if their entries, counters and groups are, however the entries lie in nodes.
impl PartialEq for Stream {
    fn eq(&self, other: &Self) -> bool {
        let counters =
            |it: &Self| (it.len(), it.last_id(), it.max_deleted_id(), it.entries_added());
        counters(self) == counters(other)
            && self.idempotence() == other.idempotence()
            && self.iter().eq(other)
            && self.groups().eq(other.groups())
    }
}

impl Eq for Stream {}

impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream")
            .field("entries", &self.iter())
            .field("last_id", &self.last_id())
            .field("groups", &std::collections::BTreeMap::from_iter(self.groups()))
            .finish_non_exhaustive()
    }
}

impl<'a> IntoIterator for &'a Stream {
    type Item = Entry<'a>;
    type IntoIter = Range<'a>;

    fn into_iter(self) -> Range<'a> {
        self.iter()
    }
}
