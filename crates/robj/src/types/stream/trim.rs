//! Removing entries, with regard to the groups that still refer to them.

use super::log::Log;
use super::map::Position;
use super::rules::{Reach, Rules};
use super::{Groups, Repr, Stream, StreamId};
use crate::{Config, Error};

/// What a removal does about the groups that refer to an entry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum References {
    /// The entry goes, and its ID stays pending wherever it was.
    #[default]
    #[doc(alias = "KEEPREF")]
    Keep,
    /// The entry goes, and its ID stops being pending in every group.
    #[doc(alias = "DELREF")]
    Delete,
    /// The entry goes only if every group has read and acknowledged it.
    #[doc(alias = "ACKED")]
    Acknowledged,
}

impl References {
    /// Tells whether the entry `id` may go, and prepares the groups for that.
    #[inline]
    fn release(self, groups: &mut Groups, id: StreamId) -> bool {
        match self {
            Self::Keep => true,
            Self::Delete => {
                let mut next = groups.first();
                while let Some(position) = next {
                    if groups.at(position).1.is_pending(id) {
                        groups.update(position, |group| group.acknowledge(id));
                    }
                    next = groups.after(position);
                }
                true
            }
            Self::Acknowledged => groups
                .iter()
                .all(|(_, group)| id <= group.last_delivered_id && !group.is_pending(id)),
        }
    }
}

/// What became of an entry that was to be removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Removal {
    /// It is gone.
    Removed,
    /// It was not there.
    Missing,
    /// Some group has not read or not acknowledged this ID, so nothing was removed.
    Referenced,
}

/// Which of a stream's oldest entries [`Stream::trim`] removes.
///
/// ```
/// use robj::stream::Trim;
/// use robj::{Config, Stream, UnixMillis};
///
/// let (mut stream, config) = (Stream::new(), Config::default());
/// for reading in 0..250 {
///     stream.add(UnixMillis::now(), [("reading", reading)], &config)?;
/// }
/// assert_eq!(stream.trim(Trim::max_len(120).approximate(), &config), 100);
/// assert_eq!(stream.trim(Trim::max_len(120), &config), 30);
/// # Ok::<(), robj::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Trim {
    goal: Goal,
    effort: Effort,
    references: References,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Goal {
    MaxLen(usize),
    MinId(StreamId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Effort {
    Exact,
    /// Whole nodes only, with up to this many entries in all, or else the default.
    WholeNodes(Option<usize>),
}

impl Trim {
    /// Removes entries until at most `len` remain.
    #[doc(alias = "MAXLEN")]
    pub fn max_len(len: usize) -> Self {
        Self { goal: Goal::MaxLen(len), effort: Effort::Exact, references: References::Keep }
    }

    /// Removes the entries whose IDs are less than `id`.
    #[doc(alias = "MINID")]
    pub fn min_id(id: StreamId) -> Self {
        Self { goal: Goal::MinId(id), ..Self::max_len(0) }
    }

    /// Removes only whole nodes, and at most about 100 of them. This is faster, and leaves a few
    /// more entries than were asked for.
    pub fn approximate(self) -> Self {
        Self { effort: Effort::WholeNodes(None), ..self }
    }

    /// As [`approximate`](Self::approximate), but removes at most `entries` entries.
    #[doc(alias = "LIMIT")]
    pub fn approximate_up_to(self, entries: usize) -> Self {
        Self { effort: Effort::WholeNodes(Some(entries)), ..self }
    }

    /// Sets what is done about the groups that refer to an entry.
    ///
    /// Under `redis-8.2`, as on that server, an approximate trim removes nothing unless this is
    /// [`References::Keep`].
    ///
    /// As on the server, a trim by length ends in the first node that has more entries than must still go.
    /// With [`References::Acknowledged`], that can leave acknowledged entries in later nodes.
    pub fn references(self, references: References) -> Self {
        Self { references, ..self }
    }

    /// The most entries to remove.
    fn limit(self, config: &Config) -> usize {
        match (self.effort, config.stream_node_max_entries) {
            (Effort::Exact, _) => usize::MAX,
            (Effort::WholeNodes(Some(limit)), _) => limit,
            (Effort::WholeNodes(None), 0) => 10_000,
            (Effort::WholeNodes(None), per_node) => per_node.saturating_mul(100).min(1_000_000),
        }
    }
}

impl Goal {
    /// Whether every entry of a node is to go.
    fn covers(self, log: &Log, position: Position) -> bool {
        match self {
            Self::MaxLen(len) => log.len - log.nodes.at(position).1.live() >= len,
            Self::MinId(id) => {
                let view = log.view(position);
                view.record_before(view.end()).is_none_or(|last| last.entry.id < id)
            }
        }
    }
}

impl Repr {
    fn trim(&mut self, trim: Trim, reach: Reach, limit: usize) -> usize {
        let (before, mut next) = (self.log.len, self.log.nodes.first());
        // Past what the slowest group has read, no entry can go, so there is no need to look.
        let horizon = match trim.references {
            References::Acknowledged => {
                self.groups.iter().map(|(_, group)| group.last_delivered_id).min()
            }
            _ => None,
        };
        while let Some(position) = next {
            let (master, live) =
                (self.log.nodes.at(position).0, self.log.nodes.at(position).1.live());
            let is_short = matches!(trim.goal, Goal::MaxLen(len) if self.log.len <= len);
            let is_unread = live > 0 && horizon.is_some_and(|horizon| master > horizon);
            if is_short || is_unread || before - self.log.len + live > limit {
                break;
            }
            if !trim.goal.covers(&self.log, position) {
                if reach == Reach::Entries {
                    self.trim_node(position, trim);
                }
                break;
            }
            if trim.references == References::Keep {
                self.log.len -= live;
            } else if self.trim_node(position, trim) < live {
                next = self.log.nodes.after(position);
                continue;
            }
            self.log.remove_node(position);
            next = self.log.nodes.ceiling(&master);
        }
        if self.log.len < before || self.log.len == 0 {
            self.log.find_first_id();
        }
        before - self.log.len
    }

    /// Buries a node's entries one by one until the goal is met, and returns how many.
    fn trim_node(&mut self, position: Position, trim: Trim) -> usize {
        let (Self { log, groups, .. }, mut buried) = (self, 0);
        let mut offset = match trim.goal {
            Goal::MaxLen(_) => log.view(position).seek(log.history.first_id),
            Goal::MinId(_) => log.view(position).start(),
        };
        let master = log.nodes.at(position).0;
        log.nodes.update(position, |node| {
            while let Some(record) = node.view(master).record(offset) {
                let (id, start) = (record.entry.id, record.offset);
                match trim.goal {
                    Goal::MaxLen(len) if log.len - buried <= len => break,
                    Goal::MinId(least) if id >= least => break,
                    _ => offset = record.next,
                }
                if record.is_live && trim.references.release(groups, id) {
                    offset = offset.wrapping_add_signed(node.bury(start));
                    buried += 1;
                }
            }
        });
        log.len -= buried;
        buried
    }
}

impl Stream {
    /// Removes the oldest entries, and returns how many.
    #[doc(alias = "XTRIM")]
    pub fn trim(&mut self, trim: Trim, config: &Config) -> usize {
        let reach = match (trim.effort, trim.references) {
            (Effort::Exact, _) => Reach::Entries,
            (_, References::Keep) => Reach::WholeNodes,
            _ => Rules::of(config.profile).rough_trim_of_references,
        };
        match reach {
            Reach::Nothing => 0,
            _ => self.repr_mut().trim(trim, reach, trim.limit(config)),
        }
    }

    /// Removes the entry `id`, and tells whether it was present. The ID stays pending wherever it
    /// was. The entry's bytes are freed when its whole node is.
    #[doc(alias = "XDEL")]
    pub fn remove(&mut self, id: StreamId) -> bool {
        self.repr_mut().log.remove(id)
    }

    /// As [`remove`](Self::remove), with a choice of what is done about the groups.
    #[doc(alias = "XDELEX")]
    pub fn remove_with(&mut self, id: StreamId, references: References) -> Removal {
        let Repr { log, groups, .. } = self.repr_mut();
        if !references.release(groups, id) {
            return Removal::Referenced;
        }
        if log.remove(id) { Removal::Removed } else { Removal::Missing }
    }

    /// Acknowledges `id` in a group, and then removes its entry as [`remove_with`](Self::remove_with)
    /// does. Here `Missing` means that the ID was not pending, and that nothing has changed.
    ///
    /// # Errors
    ///
    /// If there is no such group.
    #[doc(alias = "XACKDEL")]
    pub fn acknowledge_and_remove(
        &mut self,
        group: impl AsRef<[u8]>,
        id: StreamId,
        references: References,
    ) -> Result<Removal, Error> {
        if self.acknowledge(group, [id])? == 0 {
            return Ok(Removal::Missing);
        }
        Ok(match self.remove_with(id, references) {
            Removal::Referenced => Removal::Referenced,
            Removal::Removed | Removal::Missing => Removal::Removed,
        })
    }
}
