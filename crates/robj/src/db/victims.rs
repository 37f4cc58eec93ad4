//! Picking the key to evict.
//!
//! Keeping every key in order would cost each read two pointers' worth of cache misses. Instead each
//! eviction draws a few keys, uniformly from all databases, and a small pool remembers the worst that
//! have been drawn. The worst of the pool goes.

use super::keyspace::{Keyspace, has_expired};
use super::last_use::LastUse;
use super::{Change, Db};
use crate::config::Measure;
use crate::store::Id;
use crate::types::random_index;
use crate::{Config, UnixMillis};

const POOL_SIZE: usize = 16;

/// A volatile policy also draws hashes in which only fields expire, and cannot evict those. If it
/// has drawn nothing else, it looks at this many neighbours before it gives up.
const MAX_SEARCH: usize = 256;

/// The higher, the sooner a key should go. It does not fall unless the key is used or changed.
type Score = u64;

/// That of a key that has expired.
const EXPIRED: Score = Score::MAX;

/// Records move, so the id may have passed to another key by the time that it is wanted. That key
/// will do if its score is as high, so the pool needs no copy of any key.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Candidate {
    score: Score,
    /// The index of its database.
    index: u32,
    id: Id,
}

/// In ascending order, with the empty places first.
#[derive(Clone, Default)]
pub(super) struct Pool([Option<Candidate>; POOL_SIZE]);

impl Pool {
    fn offer(&mut self, candidate: Candidate) {
        let place = self.0.partition_point(|&other| other < Some(candidate));
        if place > 0 && self.0.get(place) != Some(&Some(candidate)) {
            self.0.copy_within(1..place, 0);
            self.0[place - 1] = Some(candidate);
        }
    }

    fn take_worst(&mut self) -> Option<Candidate> {
        self.0.rotate_right(1);
        self.0[0].take()
    }
}

/// A policy at one moment.
struct Scale<'a> {
    config: &'a Config,
    measure: Measure,
    now: UnixMillis,
    unstamped: LastUse,
}

impl Scale<'_> {
    /// How many keys of a database can be drawn. They are its last, by [`nth`](crate::store::Table::nth).
    fn population(&self, keyspace: &Keyspace) -> usize {
        let objects = &keyspace.objects;
        if self.config.maxmemory_policy.is_volatile() { objects.timed_len() } else { objects.len() }
    }

    /// The key numbered `number` among those that can be drawn, if the policy may evict it.
    fn draw(&self, all: &[(u32, Keyspace)], mut number: usize) -> Option<Candidate> {
        for (index, (_, keyspace)) in (0..).zip(all) {
            let Some(later) = number.checked_sub(self.population(keyspace)) else {
                let id = keyspace.objects.nth(keyspace.objects.len() - 1 - number)?;
                return Some(Candidate { score: self.score(keyspace, id)?, index, id });
            };
            number = later;
        }
        None
    }

    fn score(&self, keyspace: &Keyspace, id: Id) -> Option<Score> {
        if has_expired(keyspace.objects.entry(id), || self.now) {
            return Some(EXPIRED);
        }
        let expiry = keyspace.expiry(id);
        if expiry.is_none() && self.config.maxmemory_policy.is_volatile() {
            return None;
        }
        let last = || keyspace.objects.stamp(id).map_or(self.unstamped, LastUse::from);
        let bytes = || keyspace.objects.bytes_of(id) as f64;
        let idle = || last().idle_millis(self.now) as f64;
        Some(match self.measure {
            // A large key takes the room of many small ones, which would get more hits between them.
            // So it ages a little faster: twice as fast at 16 times the size.
            Measure::Recency => (idle() * bytes().sqrt().sqrt()) as Score,
            // The counter is coarse, so most keys tie. Keys with one counter are about equally likely
            // to be read, so size matters more among them than idle time does.
            Measure::Frequency => {
                const WASTE_BITS: u32 = 55;
                let rarity = u8::MAX - last().aged_counter(self.now, self.config);
                let waste = (bytes() * (idle() + 1.0).sqrt()) as Score;
                Score::from(rarity) << WASTE_BITS | waste.min((1 << WASTE_BITS) - 1)
            }
            Measure::Expiry => EXPIRED - 1 - expiry?.0.abs_diff(self.now.0).min(EXPIRED - 1),
            Measure::Chance => 0,
        })
    }
}

impl Db {
    /// The index of a database, a key in it that the policy would remove, and the reason.
    pub(super) fn pick_victim(&mut self) -> Option<(usize, Id, Change)> {
        let (measure, now) = (self.config.maxmemory_policy.measure()?, self.now());
        let unstamped = self.unstamped(now);
        let scale = Scale { config: &self.config, measure, now, unstamped };
        let (all, pool) = (self.databases.all(), &mut self.evictor.pool);
        let total: usize = all.iter().map(|(_, keyspace)| scale.population(keyspace)).sum();
        let mut any_number = || random_index(total, &mut self.rng);
        if measure != Measure::Chance {
            for _ in 0..self.config.maxmemory_samples.clamp(1, 64) {
                if let Some(candidate) = scale.draw(all, any_number()) {
                    pool.offer(candidate);
                }
            }
        }
        let confirm = |candidate: Candidate| {
            let (_, keyspace) = all.get(candidate.index as usize)?;
            let id = Some(candidate.id).filter(|&id| keyspace.objects.has(id))?;
            let score = scale.score(keyspace, id).filter(|&score| score >= candidate.score)?;
            Some(Candidate { score, ..candidate })
        };
        let victim = std::iter::from_fn(|| pool.take_worst()).find_map(confirm).or_else(|| {
            let start = any_number();
            (0..total.min(MAX_SEARCH)).find_map(|step| scale.draw(all, (start + step) % total))
        })?;
        let change = if victim.score == EXPIRED { Change::Expired } else { Change::Evicted };
        Some((victim.index as usize, victim.id, change))
    }
}
