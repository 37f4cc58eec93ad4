//! A stream's groups: creating them, reading through them, and acknowledging.

use std::ops::Bound::{Excluded, Unbounded};

use sds::Sds;

use super::group::Delivery;
use super::log::Log;
use super::rules::Rules;
use super::{Entry, Group, Repr, Stream, StreamError, StreamId};
use crate::{Config, Error, UnixMillis};

/// The options of [`Stream::read_group`]. By default it reads all new entries, and each is pending
/// until it is acknowledged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct ReadOptions {
    count: Option<usize>,
    no_ack: bool,
}

impl ReadOptions {
    /// Reads at most `count` entries.
    pub fn count(self, count: usize) -> Self {
        Self { count: Some(count), ..self }
    }

    /// Treats each entry as acknowledged at once.
    #[doc(alias = "NOACK")]
    pub fn no_ack(self) -> Self {
        Self { no_ack: true, ..self }
    }
}

impl Stream {
    /// The group called `name`.
    #[inline]
    pub fn group(&self, name: impl AsRef<[u8]>) -> Option<&Group> {
        self.repr().groups.get(name.as_ref()).map(Box::as_ref)
    }

    /// The groups and their names, in order of name.
    #[doc(alias = "XINFO GROUPS")]
    pub fn groups(&self) -> impl ExactSizeIterator<Item = (&Sds, &Group)> {
        self.repr().groups.iter().map(|(name, group)| (name, &**group))
    }

    /// How many entries `group`, which is one of this stream's, has yet to read. Returns `None` if
    /// removals have made that unknown. A wrong count of entries read can make it negative.
    pub fn lag(&self, group: &Group, config: &Config) -> Option<i64> {
        self.log().lag(group, config.profile)
    }

    /// Adds a group that reads the entries after `last_delivered_id`. Its count of entries read is
    /// unknown at first.
    ///
    /// # Errors
    ///
    /// If the name is taken.
    #[doc(alias = "XGROUP CREATE")]
    pub fn create_group(
        &mut self,
        name: impl AsRef<[u8]>,
        last_delivered_id: StreamId,
    ) -> Result<(), Error> {
        Ok(self.insert_group(name.as_ref(), Group::new(last_delivered_id, None))?)
    }

    pub(crate) fn insert_group(&mut self, name: &[u8], group: Group) -> Result<(), StreamError> {
        let is_new = self.repr_mut().groups.insert(name.into(), group.into());
        if is_new { Ok(()) } else { Err(StreamError::GroupExists) }
    }

    /// Removes a group with its consumers and pending entries, and tells whether it existed.
    #[doc(alias = "XGROUP DESTROY")]
    pub fn remove_group(&mut self, name: impl AsRef<[u8]>) -> bool {
        self.repr_mut().groups.remove(name.as_ref()).is_some()
    }

    /// Has a group read the entries after `last_delivered_id` from now on, and sets its count of
    /// entries read. Its pending entries stay.
    ///
    /// # Errors
    ///
    /// If there is no such group.
    #[doc(alias = "XGROUP SETID")]
    pub fn seek_group(
        &mut self,
        group: impl AsRef<[u8]>,
        last_delivered_id: StreamId,
        entries_read: Option<u64>,
        config: &Config,
    ) -> Result<(), Error> {
        self.edit_group(group.as_ref(), |log, group| {
            let is_capped = Rules::of(config.profile).caps_entries_read;
            let most = if is_capped { log.history.entries_added } else { u64::MAX };
            group.last_delivered_id = last_delivered_id;
            group.entries_read = entries_read.map(|read| read.min(most));
        })
    }

    /// Adds a consumer to a group, and tells whether it is new. Reading or claiming does this too.
    ///
    /// # Errors
    ///
    /// If there is no such group.
    #[doc(alias = "XGROUP CREATECONSUMER")]
    pub fn create_consumer(
        &mut self,
        group: impl AsRef<[u8]>,
        consumer: impl AsRef<[u8]>,
        now: UnixMillis,
    ) -> Result<bool, Error> {
        let consumer = consumer.as_ref();
        self.edit_group(group.as_ref(), |_, group| {
            group.add_consumer(consumer, now, None).is_some()
        })
    }

    /// Removes a consumer and forgets its pending entries. Returns how many those were, or `None`
    /// if there is no such consumer.
    ///
    /// # Errors
    ///
    /// If there is no such group.
    #[doc(alias = "XGROUP DELCONSUMER")]
    pub fn remove_consumer(
        &mut self,
        group: impl AsRef<[u8]>,
        consumer: impl AsRef<[u8]>,
    ) -> Result<Option<usize>, Error> {
        let consumer = consumer.as_ref();
        self.edit_group(group.as_ref(), |_, group| group.remove_consumer(consumer))
    }

    /// Delivers to `consumer` the entries that its group has not read yet, and returns them. They
    /// are delivered whether or not the iterator is used.
    ///
    /// ```
    /// use robj::stream::{ReadOptions, StreamId};
    /// use robj::{Config, Stream, UnixMillis};
    ///
    /// let (mut jobs, config, now) = (Stream::new(), Config::default(), UnixMillis::now());
    /// jobs.create_group("workers", StreamId::MIN)?;
    /// let id = jobs.add(now, [("resize", "cat.png")], &config)?;
    ///
    /// let options = ReadOptions::default().count(10);
    /// for job in jobs.read_group("workers", "ada", options, now, &config)? {
    ///     assert_eq!(job.get("resize").unwrap(), "cat.png");
    /// }
    /// assert_eq!(jobs.group("workers").unwrap().pending_len(), 1);
    /// assert_eq!(jobs.acknowledge("workers", [id])?, 1);
    /// # Ok::<(), robj::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no such group.
    #[doc(alias = "XREADGROUP")]
    pub fn read_group(
        &mut self,
        group: impl AsRef<[u8]>,
        consumer: impl AsRef<[u8]>,
        options: ReadOptions,
        now: UnixMillis,
        config: &Config,
    ) -> Result<Delivered<'_>, Error> {
        let (consumer, profile) = (consumer.as_ref(), config.profile);
        self.edit_group(group.as_ref(), |log, group| {
            let mut entries = log.range((Excluded(group.last_delivered_id), Unbounded));
            entries.seek_front();
            let mut owner = Rules::of(profile).sees_every_attempt.then(|| group.see(consumer, now));
            let mut len = 0;
            for Entry { id, .. } in entries.clone().take(options.count.unwrap_or(usize::MAX)) {
                let owner = *owner.get_or_insert_with(|| group.see(consumer, now));
                group.entries_read = log.entries_read_after(group, id, profile);
                group.last_delivered_id = id;
                if !options.no_ack {
                    group.deliver(id, Delivery { owner, at: now, count: 1 }, now);
                }
                len += 1;
            }
            Delivered { entries, len }
        })
    }

    /// Delivers again up to `count` of `consumer`'s own pending entries after `after`, and returns
    /// their IDs. An entry that has been removed is listed, but does not count as delivered.
    ///
    /// # Errors
    ///
    /// If there is no such group.
    #[doc(alias = "XREADGROUP")]
    pub fn read_pending(
        &mut self,
        group: impl AsRef<[u8]>,
        consumer: impl AsRef<[u8]>,
        after: StreamId,
        count: usize,
        now: UnixMillis,
        config: &Config,
    ) -> Result<Vec<StreamId>, Error> {
        let (consumer, rules) = (consumer.as_ref(), Rules::of(config.profile));
        self.edit_group(group.as_ref(), |log, group| {
            group.see(consumer, now);
            let own = group.consumer(consumer).map(|own| own.pending((Excluded(after), Unbounded)));
            let ids =
                Vec::from_iter(own.into_iter().flatten().take(count).map(|pending| pending.id));
            for id in ids.iter().filter(|&&id| log.find(id).is_some()) {
                if let Ok(position) = group.pending.search(id) {
                    group.pending.update(position, |delivery| {
                        (delivery.at, delivery.count) = (now, rules.one_more(delivery.count));
                    });
                }
            }
            ids
        })
    }

    /// Takes `ids` off a group's pending entries, and returns how many of them were pending.
    ///
    /// # Errors
    ///
    /// If there is no such group.
    #[doc(alias = "XACK")]
    pub fn acknowledge(
        &mut self,
        group: impl AsRef<[u8]>,
        ids: impl IntoIterator<Item = StreamId>,
    ) -> Result<usize, Error> {
        self.edit_group(group.as_ref(), |_, group| {
            let mut acknowledged = 0;
            for id in ids {
                acknowledged += usize::from(group.acknowledge(id));
            }
            acknowledged
        })
    }

    #[inline]
    pub(super) fn edit_group<'a, R>(
        &'a mut self,
        name: &[u8],
        edit: impl FnOnce(&'a Log, &mut Group) -> R,
    ) -> Result<R, Error> {
        let Repr { log, groups, .. } = self.repr_mut();
        let position = groups.search(name).map_err(|_| StreamError::NoSuchGroup)?;
        Ok(groups.update(position, |group| edit(log, group)))
    }
}

/// The entries that [`Stream::read_group`] delivered, in order.
#[derive(Clone)]
pub struct Delivered<'a> {
    entries: super::Range<'a>,
    len: usize,
}

impl<'a> Iterator for Delivered<'a> {
    type Item = Entry<'a>;

    #[inline]
    fn next(&mut self) -> Option<Entry<'a>> {
        self.len = self.len.checked_sub(1)?;
        self.entries.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len, Some(self.len))
    }
}

impl ExactSizeIterator for Delivered<'_> {}
impl std::iter::FusedIterator for Delivered<'_> {}

impl std::fmt::Debug for Delivered<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
