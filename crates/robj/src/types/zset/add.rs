//! Adding members, and the choice of encoding that goes with it.

use sds::{AsValue, Value};

use super::{Indexed, Repr, ZSet, compare_entries, unpack_score};
use crate::types::packed::Packed;
use crate::{Config, Error};

/// More than a packed score and the framing of two entries can take.
const ENTRY_OVERHEAD: usize = 64;

bitflags::bitflags! {
    /// The options of `ZADD`. With contradictory ones, a member is skipped.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct AddFlags: u8 {
        /// Only add new members.
        const NX = 1;
        /// Only update present members.
        const XX = 1 << 1;
        /// Only update to a greater score.
        const GT = 1 << 2;
        /// Only update to a lesser score.
        const LT = 1 << 3;
        /// Add the number to the member's score, or to 0.
        const INCR = 1 << 4;
    }
}

/// What [`ZSet::add`] did, with the score that the member now has.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Added {
    /// The member is new.
    Inserted(f64),
    /// The member had another score.
    Updated(f64),
    /// The member had this score already.
    Unchanged(f64),
    /// The options ruled the write out.
    Skipped,
}

impl ZSet {
    /// Sets the score of `member`, and tells whether the member is new.
    ///
    /// # Errors
    ///
    /// If `score` is NaN.
    pub fn insert(
        &mut self,
        member: impl AsValue,
        score: f64,
        config: &Config,
    ) -> Result<bool, Error> {
        self.add(member, score, AddFlags::empty(), config)
            .map(|added| matches!(added, Added::Inserted(_)))
    }

    /// Adds or updates `member` as far as `flags` allow.
    ///
    /// # Errors
    ///
    /// If `score` is NaN, or an increment adds opposite infinities.
    pub fn add(
        &mut self,
        member: impl AsValue,
        score: f64,
        flags: AddFlags,
        config: &Config,
    ) -> Result<Added, Error> {
        let member = member.as_value();
        let not_nan = |score: f64| if score.is_nan() { Err(Error::NanScore) } else { Ok(score) };
        not_nan(score)?;
        let Some(old) = self.score(member) else {
            if flags.contains(AddFlags::XX) {
                return Ok(Added::Skipped);
            }
            self.store_new(member, score, config);
            return Ok(Added::Inserted(score));
        };
        if flags.contains(AddFlags::NX) {
            return Ok(Added::Skipped);
        }
        let new = not_nan(if flags.contains(AddFlags::INCR) { old + score } else { score })?;
        if (flags.contains(AddFlags::GT) && new <= old)
            || (flags.contains(AddFlags::LT) && new >= old)
        {
            return Ok(Added::Skipped);
        }
        if new == old {
            return Ok(Added::Unchanged(new));
        }
        if let Repr::Packed(packed) = &mut self.0 {
            packed.remove_group(member, 2);
        }
        self.store(member, new, config);
        Ok(Added::Updated(new))
    }

    /// Adds each member as one `ZADD` does, and returns what happened to each.
    ///
    /// # Errors
    ///
    /// If any score is NaN, before anything changes. With [`AddFlags::INCR`], also at the first
    /// increment that adds opposite infinities; the ones before it stand.
    pub fn add_all<V: AsValue>(
        &mut self,
        entries: impl IntoIterator<Item = (V, f64), IntoIter: Clone>,
        flags: AddFlags,
        config: &Config,
    ) -> Result<Vec<Added>, Error> {
        let (entries, rules) = (entries.into_iter(), config.rules());
        if entries.clone().any(|(_, score)| score.is_nan()) {
            return Err(Error::NanScore);
        }
        let too_long =
            |(member, _): (V, f64)| member.as_value().len() > config.zset_max_listpack_value;
        if (rules.converts_for_batches
            && entries.clone().count() > config.zset_max_listpack_entries)
            || (rules.converts_for_skipped_members && entries.clone().any(too_long))
        {
            self.convert_to_indexed(config);
        }
        entries.map(|(member, score)| self.add(member, score, flags, config)).collect()
    }

    /// An empty sorted set that is about to be given `count` members.
    #[cfg(feature = "command")]
    pub(crate) fn for_count(count: usize, config: &Config) -> Self {
        let mut zset = Self::new();
        if count > config.zset_max_listpack_entries {
            zset.convert_to_indexed(config);
        }
        zset
    }

    fn store_new(&mut self, member: Value<'_>, score: f64, config: &Config) {
        if let Repr::Packed(packed) = &self.0
            && (self.len() >= config.zset_max_listpack_entries
                || member.len() > config.zset_max_listpack_value
                || !packed.has_room(member.len() + ENTRY_OVERHEAD))
        {
            self.convert_to_indexed(config);
        }
        self.store(member, score, config);
    }

    /// Gives `member` its score. A packed set must not hold it already.
    fn store(&mut self, member: Value<'_>, score: f64, config: &Config) {
        match &mut self.0 {
            Repr::Packed(packed) => {
                packed.convert(config.rules().format);
                let entries = packed.pairs().map(|(member, score)| (member, unpack_score(score)));
                let rank = entries
                    .take_while(|other| compare_entries(other, &(member, score)).is_lt())
                    .count();
                packed
                    .insert(2 * rank, &[member, (&config.rules().packed_score_text(score)).into()]);
            }
            Repr::Indexed(indexed) => indexed.set(&member.to_text(), score),
        }
    }

    fn convert_to_indexed(&mut self, config: &Config) {
        if self.as_packed().is_some() {
            *self = Self::indexed(Indexed::collect(self.iter(), config));
        }
    }

    /// Takes over a finished result, and packs it if it is within the limits.
    pub(crate) fn from_indexed(indexed: Indexed, config: &Config) -> Self {
        let zset = Self::indexed(indexed);
        let lengths = || zset.iter().map(|(member, _)| member.len());
        if zset.len() > config.zset_max_listpack_entries
            || lengths().any(|len| len > config.zset_max_listpack_value)
            || !Packed::could_hold(lengths().map(|len| len + ENTRY_OVERHEAD))
        {
            return zset;
        }
        let scores: Vec<String> =
            zset.iter().map(|(_, score)| config.rules().packed_score_text(score)).collect();
        let values =
            zset.iter().zip(&scores).flat_map(|((member, _), score)| [member, score.into()]);
        Self(Repr::Packed(Packed::collect(values, config.rules().format)))
    }

    /// Builds a sorted set from finished entries, such as those of [`union`](Self::union), in the
    /// smallest encoding that the limits allow. Of equal members, the last score stands.
    ///
    /// # Errors
    ///
    /// If a score is NaN.
    pub fn from_entries(
        entries: impl IntoIterator<Item = (impl AsValue, f64)>,
        config: &Config,
    ) -> Result<Self, Error> {
        let entries = Vec::from_iter(entries);
        if entries.iter().any(|(_, score)| score.is_nan()) {
            return Err(Error::NanScore);
        }
        Ok(Self::from_indexed(
            Indexed::collect(
                entries.iter().map(|(member, score)| (member.as_value(), *score)),
                config,
            ),
            config,
        ))
    }
}
