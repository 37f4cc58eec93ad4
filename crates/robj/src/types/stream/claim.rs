//! Moving pending entries from one consumer to another.

use std::time::Duration;

use super::group::{Delivery, Serial};
use super::log::Log;
use super::rules::Rules;
use super::{Group, Stream, StreamId};
use crate::{Config, Error, UnixMillis};

/// [`Stream::auto_claim`] looks at up to this many pending entries for each that it may return.
const ATTEMPTS_PER_ENTRY: usize = 10;

/// Who claims pending entries, and on what terms. By default any pending entry is taken, and counts
/// as delivered once more, now.
///
/// ```
/// use std::time::Duration;
///
/// use robj::stream::{Claim, ReadOptions, StreamId};
/// use robj::{Config, Stream, UnixMillis};
///
/// let (mut jobs, config) = (Stream::new(), Config::default());
/// let id = jobs.add(UnixMillis(0), [("resize", "cat.png")], &config)?;
/// jobs.create_group("workers", StreamId::MIN)?;
/// jobs.read_group("workers", "ada", ReadOptions::default(), UnixMillis(0), &config)?;
///
/// let after_a_minute = |now| Claim::new("bob", UnixMillis(now)).min_idle(Duration::from_secs(60));
/// assert_eq!(jobs.claim("workers", after_a_minute(59_999), [id], &config)?, []);
/// assert_eq!(jobs.claim("workers", after_a_minute(60_000), [id], &config)?, [id]);
/// # Ok::<(), robj::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Claim<'a> {
    consumer: &'a [u8],
    now: UnixMillis,
    min_idle: u64,
    delivered_at: UnixMillis,
    deliveries: Deliveries,
    force: bool,
    last_delivered_id: StreamId,
}

/// What becomes of a claimed entry's count of deliveries.
#[derive(Clone, Copy, Debug)]
enum Deliveries {
    OneMore,
    Same,
    Exactly(u64),
}

impl<'a> Claim<'a> {
    /// A claim by `consumer` at the time `now`.
    pub fn new(consumer: &'a (impl AsRef<[u8]> + ?Sized), now: UnixMillis) -> Self {
        Self {
            consumer: consumer.as_ref(),
            now,
            min_idle: 0,
            delivered_at: now,
            deliveries: Deliveries::OneMore,
            force: false,
            last_delivered_id: StreamId::MIN,
        }
    }

    /// Takes only entries that were last delivered at least `idle` ago.
    pub fn min_idle(self, idle: Duration) -> Self {
        Self { min_idle: idle.as_millis().try_into().unwrap_or(u64::MAX), ..self }
    }

    /// Records `time` as that of the delivery, unless it is negative or in the future.
    #[doc(alias = "IDLE", alias = "TIME")]
    pub fn delivered_at(self, time: UnixMillis) -> Self {
        let is_possible = (UnixMillis(0)..=self.now).contains(&time);
        Self { delivered_at: if is_possible { time } else { self.now }, ..self }
    }

    /// Sets each entry's count of deliveries.
    #[doc(alias = "RETRYCOUNT")]
    pub fn deliveries(self, count: u64) -> Self {
        Self { deliveries: Deliveries::Exactly(count), ..self }
    }

    /// Leaves each entry's count of deliveries as it is.
    #[doc(alias = "JUSTID")]
    pub fn keep_deliveries(self) -> Self {
        Self { deliveries: Deliveries::Same, ..self }
    }

    /// Also takes an entry of the stream that is not pending.
    pub fn force(self) -> Self {
        Self { force: true, ..self }
    }

    /// Raises the group's last delivered ID to at least `id`.
    #[doc(alias = "LASTID")]
    pub fn last_delivered_id(self, id: StreamId) -> Self {
        Self { last_delivered_id: id, ..self }
    }
}

/// What [`Stream::auto_claim`] did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct AutoClaimed {
    /// The IDs that were claimed.
    pub claimed: Vec<StreamId>,
    /// The IDs that are no longer pending, because their entries had been removed.
    pub dropped: Vec<StreamId>,
    /// Where to start the next call, or `None` if all pending entries have been looked at.
    pub next: Option<StreamId>,
}

enum Attempt {
    Claimed,
    Dropped,
    Left,
}

/// A claim that is being carried out.
struct Claimant<'a> {
    claim: Claim<'a>,
    rules: &'static Rules,
    log: &'a Log,
    group: &'a mut Group,
    /// The consumer, once it has been seen.
    owner: Option<Serial>,
}

impl<'a> Claimant<'a> {
    fn new(claim: Claim<'a>, log: &'a Log, group: &'a mut Group, config: &Config) -> Self {
        let rules = Rules::of(config.profile);
        group.last_delivered_id = group.last_delivered_id.max(claim.last_delivered_id);
        let owner = rules.sees_every_attempt.then(|| group.see(claim.consumer, claim.now));
        Self { claim, rules, log, group, owner }
    }

    fn attempt(&mut self, id: StreamId) -> Attempt {
        let (claim, exists) = (&self.claim, self.log.find(id).is_some());
        if !exists && self.rules.claims_drop_deleted {
            return if self.group.acknowledge(id) { Attempt::Dropped } else { Attempt::Left };
        }
        let earlier = match self.group.pending.get(&id) {
            Some(last) if last.owner == Serial::RELEASED => last.count,
            Some(last) if last.at.millis_until(claim.now) >= claim.min_idle => last.count,
            None if claim.force && exists => 1,
            _ => return Attempt::Left,
        };
        let count = match claim.deliveries {
            Deliveries::OneMore => self.rules.one_more(earlier),
            Deliveries::Same => earlier,
            Deliveries::Exactly(count) => count,
        };
        let owner = *self.owner.get_or_insert_with(|| self.group.see(claim.consumer, claim.now));
        self.group.deliver(id, Delivery { owner, at: claim.delivered_at, count }, claim.now);
        Attempt::Claimed
    }
}

impl UnixMillis {
    /// The milliseconds from this time to `later`, or 0 if it is not later.
    pub(crate) fn millis_until(self, later: Self) -> u64 {
        later.0.saturating_sub(self.0).try_into().unwrap_or(0)
    }
}

impl Stream {
    /// Gives the pending entries `ids` to another consumer, and returns those that it got.
    ///
    /// An ID whose entry has been removed stops being pending. Under `redis-6.2` it is claimed.
    ///
    /// # Errors
    ///
    /// If there is no such group.
    #[doc(alias = "XCLAIM")]
    pub fn claim(
        &mut self,
        group: impl AsRef<[u8]>,
        claim: Claim<'_>,
        ids: impl IntoIterator<Item = StreamId>,
        config: &Config,
    ) -> Result<Vec<StreamId>, Error> {
        self.edit_group(group.as_ref(), |log, group| {
            let (mut claimant, mut claimed) =
                (Claimant::new(claim, log, group, config), Vec::new());
            for id in ids {
                if let Attempt::Claimed = claimant.attempt(id) {
                    claimed.push(id);
                }
            }
            claimed
        })
    }

    /// As [`claim`](Self::claim), for the pending entries from `start` on. It stops when it has
    /// claimed or dropped `count` of them, or has looked at ten times as many.
    ///
    /// # Errors
    ///
    /// If there is no such group.
    #[doc(alias = "XAUTOCLAIM")]
    pub fn auto_claim(
        &mut self,
        group: impl AsRef<[u8]>,
        claim: Claim<'_>,
        start: StreamId,
        count: usize,
        config: &Config,
    ) -> Result<AutoClaimed, Error> {
        let first_from =
            |group: &Group, id| group.pending.ceiling(&id).map(|at| group.pending.at(at).0);
        self.edit_group(group.as_ref(), |log, group| {
            let mut done = AutoClaimed { next: first_from(group, start), ..AutoClaimed::default() };
            let mut claimant = Claimant::new(claim, log, group, config);
            for _ in 0..count.saturating_mul(ATTEMPTS_PER_ENTRY) {
                let Some(id) =
                    done.next.filter(|_| done.claimed.len() + done.dropped.len() < count)
                else {
                    break;
                };
                match claimant.attempt(id) {
                    Attempt::Claimed => done.claimed.push(id),
                    Attempt::Dropped => done.dropped.push(id),
                    Attempt::Left => {}
                }
                done.next = id.next().and_then(|next| first_from(claimant.group, next));
            }
            done
        })
    }
}
