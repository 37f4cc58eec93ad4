//! A consumer group: its consumers, and the entries that they have not acknowledged.

use std::fmt;
use std::ops::RangeBounds;

use sds::Sds;

use super::StreamId;
use super::consumer::{Consumer, Member};
use super::id::inclusive;
use super::map::{Map, Part};
use super::validate::{Flaw, require};
use crate::UnixMillis;

/// Names a consumer within its group. It is shorter than the name, and is never reused.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Serial(u64);

impl Serial {
    /// Owns a pending entry that has been loaded, until its consumer is.
    const NOBODY: Self = Self(0);
    /// Owns the pending entries that their consumers have released with `XNACK`.
    pub(super) const RELEASED: Self = Self(u64::MAX);
}

impl Part for Serial {}

/// The place of a released entry in the order in which a server offers them again.
#[derive(Clone, Copy)]
struct Turn(usize);

impl Part for Turn {}

/// The consumer's name for a released entry.
static NO_NAME: Sds = Sds::new();

/// The last delivery of a pending entry.
#[derive(Clone, Copy)]
pub(super) struct Delivery {
    pub(super) owner: Serial,
    pub(super) at: UnixMillis,
    /// How many there have been.
    pub(super) count: u64,
}

impl Part for Delivery {}

impl Delivery {
    pub(super) fn describe(self, id: StreamId, consumer: &Sds) -> Pending<'_> {
        Pending {
            id,
            consumer,
            delivered_at: self.at,
            deliveries: self.count,
            is_released: self.owner == Serial::RELEASED,
        }
    }
}

/// A consumer group of a [`Stream`](super::Stream). It hands each entry to one of its consumers, and
/// remembers that until the entry is acknowledged.
#[derive(Clone)]
pub struct Group {
    pub(super) last_delivered_id: StreamId,
    pub(super) entries_read: Option<u64>,
    pub(super) pending: Map<StreamId, Delivery>,
    released: Map<StreamId, Turn>,
    names: Map<Sds, Serial>,
    members: Map<Serial, Member>,
    last_serial: Serial,
}

impl Part for Box<Group> {
    #[inline]
    fn heap_bytes(&self) -> usize {
        let maps = self.pending.heap_bytes() + self.names.heap_bytes() + self.members.heap_bytes();
        size_of::<Group>() + maps + self.released.heap_bytes()
    }

    #[cfg(feature = "db")]
    fn release_some(&mut self) -> bool {
        self.pending.release_some()
            || self.released.release_some()
            || self.names.release_some()
            || self.members.release_some()
    }
}

/// An entry that was delivered to a consumer, and has not been acknowledged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pending<'a> {
    /// The entry's ID. The entry itself may have been removed since.
    pub id: StreamId,
    /// The name of the consumer that owns it. It is empty if the entry is released.
    pub consumer: &'a Sds,
    /// When it was last delivered.
    pub delivered_at: UnixMillis,
    /// How many times it has been delivered.
    pub deliveries: u64,
    /// Whether its consumer gave it back with Redis's `XNACK`. It then has no consumer, and any
    /// claim takes it, however short its idle time.
    pub is_released: bool,
}

impl Group {
    /// The ID after which new entries are read.
    pub fn last_delivered_id(&self) -> StreamId {
        self.last_delivered_id
    }

    /// How many entries the group has read since the stream began, or `None` if that is unknown.
    pub fn entries_read(&self) -> Option<u64> {
        self.entries_read
    }

    /// The number of pending entries.
    pub fn pending_len(&self) -> usize {
        self.pending.len()
    }

    /// The pending entries within `range`, in order of ID.
    #[doc(alias = "XPENDING")]
    pub fn pending(&self, range: impl RangeBounds<StreamId>) -> impl Iterator<Item = Pending<'_>> {
        within(&self.pending, range).map(|(id, delivery)| self.describe(*id, delivery))
    }

    /// The pending entry with the greatest ID.
    pub fn last_pending(&self) -> Option<Pending<'_>> {
        let (id, delivery) = self.pending.at(self.pending.last()?);
        Some(self.describe(*id, delivery))
    }

    /// The consumer called `name`.
    pub fn consumer(&self, name: impl AsRef<[u8]>) -> Option<Consumer<'_>> {
        self.serial(name.as_ref())
            .map(|serial| Consumer { group: self, member: self.member(serial) })
    }

    /// The consumers, in order of name.
    #[doc(alias = "XINFO CONSUMERS")]
    pub fn consumers(&self) -> impl ExactSizeIterator<Item = Consumer<'_>> {
        self.names.iter().map(|&(_, serial)| Consumer { group: self, member: self.member(serial) })
    }

    fn describe(&self, id: StreamId, delivery: &Delivery) -> Pending<'_> {
        match delivery.owner {
            Serial::RELEASED => delivery.describe(id, &NO_NAME),
            owner => delivery.describe(id, &self.member(owner).name),
        }
    }

    /// The number of pending entries that are [released](Pending::is_released).
    pub fn released_len(&self) -> usize {
        self.released.len()
    }

    /// The IDs of the [released](Pending::is_released) entries, in the order of their release.
    #[doc(alias = "XNACK")]
    pub fn released(&self) -> impl ExactSizeIterator<Item = StreamId> + use<> {
        let mut turns = Vec::from_iter(self.released.iter().map(|&(id, Turn(turn))| (turn, id)));
        turns.sort_unstable();
        turns.into_iter().map(|(_, id)| id)
    }
}

const OWNED: &str = "a pending entry is listed by both its group and its consumer";

impl Group {
    pub(crate) fn new(last_delivered_id: StreamId, entries_read: Option<u64>) -> Self {
        let (pending, released, names, members) = Default::default();
        Self {
            last_delivered_id,
            entries_read,
            pending,
            released,
            names,
            members,
            last_serial: Serial::NOBODY,
        }
    }

    #[inline]
    pub(super) fn serial(&self, name: &[u8]) -> Option<Serial> {
        self.names.get(name).copied()
    }

    #[inline]
    fn member(&self, serial: Serial) -> &Member {
        self.members.get(&serial).expect("the consumer exists")
    }

    #[inline]
    fn edit_member<R>(&mut self, serial: Serial, edit: impl FnOnce(&mut Member) -> R) -> R {
        let position = self.members.search(&serial).ok().expect("the consumer exists");
        self.members.update(position, edit)
    }

    /// Adds a consumer, unless there is one of this name.
    pub(crate) fn add_consumer(
        &mut self,
        name: &[u8],
        seen_at: UnixMillis,
        active_at: Option<UnixMillis>,
    ) -> Option<Serial> {
        let (gap, serial) = (self.names.search(name).err()?, Serial(self.last_serial.0 + 1));
        self.last_serial = serial;
        self.names.insert_at(gap, name.into(), serial);
        self.members.insert(
            serial,
            Member { name: name.into(), seen_at, active_at, pending: Map::default() },
        );
        Some(serial)
    }

    /// Removes a consumer and its pending entries, and returns how many those were.
    pub(super) fn remove_consumer(&mut self, name: &[u8]) -> Option<usize> {
        let member = self.members.remove(&self.names.remove(name)?)?;
        for (id, ()) in member.pending.iter() {
            self.pending.remove(id);
        }
        Some(member.pending.len())
    }

    /// Marks a consumer as seen, and creates it if it is new.
    #[inline]
    pub(super) fn see(&mut self, name: &[u8], now: UnixMillis) -> Serial {
        let found = self.serial(name).or_else(|| self.add_consumer(name, now, None));
        let serial = found.expect("the consumer exists or was added");
        self.edit_member(serial, |member| member.seen_at = now);
        serial
    }

    /// Records a delivery of `id` at the time `now`, which takes it from any earlier owner.
    #[inline]
    pub(super) fn deliver(&mut self, id: StreamId, delivery: Delivery, now: UnixMillis) {
        match self.pending.search(&id) {
            Ok(position) => {
                let earlier = self.pending.update(position, |old| std::mem::replace(old, delivery));
                if earlier.owner != delivery.owner {
                    self.disown(id, earlier.owner);
                }
            }
            Err(gap) => self.pending.insert_at(gap, id, delivery),
        }
        self.edit_member(delivery.owner, |member| {
            member.pending.insert(id, ());
            member.active_at = Some(now);
        });
    }

    #[inline]
    pub(super) fn is_pending(&self, id: StreamId) -> bool {
        self.pending.len() > 0 && self.pending.search(&id).is_ok()
    }

    /// Forgets the pending entry `id`, and tells whether there was one.
    #[inline]
    pub(super) fn acknowledge(&mut self, id: StreamId) -> bool {
        let Some(delivery) = self.pending.remove(&id) else { return false };
        self.disown(id, delivery.owner);
        true
    }

    /// Takes `id` off its owner's list.
    #[inline]
    fn disown(&mut self, id: StreamId, owner: Serial) {
        let removed = match owner {
            Serial::RELEASED => self.released.remove(&id).map(drop),
            _ => self.edit_member(owner, |member| member.pending.remove(&id)),
        };
        removed.expect(OWNED);
    }

    /// A copy for a server that has no released entries. They stay pending, and belong to the
    /// consumer whose name is empty.
    pub(crate) fn without_released(&self) -> Self {
        let mut copy = Self { released: Map::default(), ..self.clone() };
        let added = copy.add_consumer(&NO_NAME, UnixMillis(0), None);
        let owner = added.or(copy.serial(&NO_NAME)).expect("the consumer exists or was added");
        for (id, _) in self.released.iter() {
            let position = copy.pending.search(id).ok().expect(OWNED);
            copy.pending.update(position, |delivery| delivery.owner = owner);
            copy.edit_member(owner, |member| member.pending.insert(*id, ()));
        }
        copy
    }

    /// Adds a loaded pending entry. Before the group is used, a consumer must take it.
    pub(crate) fn load_pending(
        &mut self,
        id: StreamId,
        at: UnixMillis,
        count: u64,
    ) -> Result<(), Flaw> {
        let is_new = self.pending.insert(id, Delivery { owner: Serial::NOBODY, at, count });
        require(is_new, "pending entry: it occurs twice")
    }

    /// Gives a loaded pending entry to its consumer.
    pub(crate) fn load_owner(&mut self, id: StreamId, owner: Serial) -> Result<(), Flaw> {
        let position = self.pending.search(&id).map_err(|_| "pending entry: its group lacks it")?;
        let earlier =
            self.pending.update(position, |entry| std::mem::replace(&mut entry.owner, owner));
        require(earlier == Serial::NOBODY, "pending entry: it has two consumers")?;
        match owner {
            Serial::RELEASED => self.released.insert(id, Turn(self.released.len())),
            _ => self.edit_member(owner, |member| member.pending.insert(id, ())),
        };
        Ok(())
    }

    /// Marks a loaded pending entry as the next that was released.
    pub(crate) fn load_released(&mut self, id: StreamId) -> Result<(), Flaw> {
        self.load_owner(id, Serial::RELEASED)
    }

    /// Checks that every loaded pending entry has been taken.
    pub(crate) fn finish_loading(&self) -> Result<(), Flaw> {
        let owned: usize = self.members.iter().map(|(_, member)| member.pending.len()).sum();
        require(
            owned + self.released.len() == self.pending.len(),
            "pending entry: it has no consumer",
        )
    }

    pub(super) fn check_invariants(&self) {
        self.pending.check_invariants();
        self.names.check_invariants();
        self.members.check_invariants();
        assert_eq!(self.names.len(), self.members.len());
        assert_eq!(self.finish_loading(), Ok(()));
        let owner = |id| self.pending.get(id).map(|delivery| delivery.owner);
        self.released.check_invariants();
        assert!(self.released.iter().all(|(id, _)| owner(id) == Some(Serial::RELEASED)));
        for (serial, member) in self.members.iter() {
            member.pending.check_invariants();
            assert!(self.serial(&member.name) == Some(*serial) && *serial <= self.last_serial);
            assert!(member.pending.iter().all(|(id, ())| owner(id) == Some(*serial)), "{OWNED}");
        }
    }
}

/// The entries of `map` whose IDs lie in `range`.
pub(super) fn within<V: Part>(
    map: &Map<StreamId, V>,
    range: impl RangeBounds<StreamId>,
) -> impl Iterator<Item = &(StreamId, V)> {
    let ids = inclusive(range);
    let start = ids.as_ref().and_then(|ids| map.ceiling(ids.start()));
    map.iter_from(start).take_while(move |(id, _)| ids.as_ref().is_some_and(|ids| id <= ids.end()))
}

impl PartialEq for Group {
    fn eq(&self, other: &Self) -> bool {
        let times = |consumer: Consumer<'_>| (consumer.seen_at(), consumer.active_at());
        (self.last_delivered_id, self.entries_read) == (other.last_delivered_id, other.entries_read)
            && self.released().eq(other.released())
            && self.pending(..).eq(other.pending(..))
            && self.consumers().map(Consumer::name).eq(other.consumers().map(Consumer::name))
            && self.consumers().map(times).eq(other.consumers().map(times))
    }
}

impl Eq for Group {}

impl fmt::Debug for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Group")
            .field("last_delivered_id", &self.last_delivered_id)
            .field("entries_read", &self.entries_read)
            .field("consumers", &Vec::from_iter(self.consumers()))
            .field("pending", &Vec::from_iter(self.pending(..)))
            .finish()
    }
}
