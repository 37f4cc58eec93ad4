//! Adding members, and the choice of encoding that goes with it.

use sds::{AsValue, Value};

use super::ZSet;
use super::indexed::Indexed;
use super::repr::{ENTRY_OVERHEAD, Repr, View};
use super::small::{Scores, Small};
use crate::types::flat;
use crate::{Config, Error};

bitflags::bitflags! {
    /// The options of [`ZSet::add`], which are those of `ZADD`. A member is written only if all the
    /// given conditions hold.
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

/// What adding `score` under `flags` does to a member whose present score is `old`.
#[inline]
fn decide(old: Option<f64>, score: f64, flags: AddFlags) -> Result<Added, Error> {
    let Some(old) = old else {
        return Ok(if flags.contains(AddFlags::XX) {
            Added::Skipped
        } else {
            Added::Inserted(score)
        });
    };
    if flags.contains(AddFlags::NX) {
        return Ok(Added::Skipped);
    }
    let new = if flags.contains(AddFlags::INCR) { old + score } else { score };
    if new.is_nan() {
        return Err(Error::NanScore);
    }
    let ruled_out = (flags.contains(AddFlags::GT) && new <= old)
        || (flags.contains(AddFlags::LT) && new >= old);
    Ok(match new == old {
        _ if ruled_out => Added::Skipped,
        true => Added::Unchanged(new),
        false => Added::Updated(new),
    })
}

impl Repr {
    /// Converts a packed or flat set that cannot take one more `member`. This is the one place that
    /// decides the encoding for one member.
    fn make_room(&mut self, member: Value<'_>, config: &Config) {
        if let Self::Packed(list) = self
            && (list.view().len() / 2 >= config.zset_max_listpack_entries
                || member.len() > config.zset_max_listpack_value
                || !list.view().has_room(member.len() + ENTRY_OVERHEAD))
        {
            self.unpack(1, config);
        }
        if let View::Small(small @ Small { scores: Scores::Binary, .. }) = self.view()
            && !flat::has_room(small.list, 2, member.len())
        {
            *self = Self::Indexed(Indexed::collect(small.iter(), config.hasher).into());
        }
    }

    fn add(
        &mut self,
        member: Value<'_>,
        score: f64,
        flags: AddFlags,
        config: &Config,
    ) -> Result<Added, Error> {
        let found = match self.view() {
            View::Small(small) => small.find(member),
            View::Indexed(_) => None,
        };
        if found.is_none() && !flags.contains(AddFlags::XX) {
            self.make_room(member, config);
        }
        let (list, scores) = match self {
            Self::Indexed(indexed) => {
                return indexed.add(&member.to_text(), |old| decide(old, score, flags));
            }
            Self::Packed(list) => (list, Scores::Text),
            Self::Flat(list) => (list, Scores::Binary),
        };
        let added = decide(found.map(|(_, old)| old), score, flags)?;
        let (Added::Inserted(score) | Added::Updated(score)) = added else { return Ok(added) };
        if let Some((rank, _)) = found {
            list.remove_range(2 * rank..2 * rank + 2);
        }
        if scores == Scores::Text {
            list.convert(config.rules().format);
        }
        let rank = Small { list: list.view(), scores }.rank_for((member, score));
        scores.write(list, rank, (member, score), config.rules());
        Ok(added)
    }
}

impl ZSet {
    /// Sets the score of `member`, and tells whether the member is new.
    ///
    /// # Errors
    ///
    /// If `score` is NaN.
    #[doc(alias = "ZADD")]
    pub fn insert(
        &mut self,
        member: impl AsValue,
        score: f64,
        config: &Config,
    ) -> Result<bool, Error> {
        self.add(member, score, AddFlags::empty(), config)
            .map(|added| matches!(added, Added::Inserted(_)))
    }

    /// Adds `delta` to the score of `member`, and returns the new score. An absent member counts as
    /// 0.
    ///
    /// # Errors
    ///
    /// If `delta` is NaN, or it and the score are opposite infinities.
    #[doc(alias = "ZINCRBY")]
    pub fn incr_by(
        &mut self,
        member: impl AsValue,
        delta: f64,
        config: &Config,
    ) -> Result<f64, Error> {
        match self.add(member, delta, AddFlags::INCR, config)? {
            Added::Inserted(score) | Added::Updated(score) | Added::Unchanged(score) => Ok(score),
            Added::Skipped => unreachable!("no option rules the write out"),
        }
    }

    /// Adds or updates `member` if `flags` allow, and tells what happened.
    ///
    /// ```
    /// use robj::zset::{AddFlags, Added};
    /// use robj::{Config, ZSet};
    ///
    /// // Keep each player's best score.
    /// let (mut best, config) = (ZSet::from_iter([("ada", 95.0)]), Config::default());
    /// assert_eq!(best.add("ada", 80.0, AddFlags::GT, &config)?, Added::Skipped);
    /// assert_eq!(best.add("ada", 99.0, AddFlags::GT, &config)?, Added::Updated(99.0));
    /// # Ok::<(), robj::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `score` is NaN, or an increment adds opposite infinities.
    #[doc(alias = "ZADD")]
    pub fn add(
        &mut self,
        member: impl AsValue,
        score: f64,
        flags: AddFlags,
        config: &Config,
    ) -> Result<Added, Error> {
        if score.is_nan() {
            return Err(Error::NanScore);
        }
        self.open().add(member.as_value(), score, flags, config)
    }

    /// Adds each member as one `ZADD` does, and returns what happened to each.
    ///
    /// # Errors
    ///
    /// If any score is NaN. Nothing has changed then. With [`AddFlags::INCR`], it also fails at the
    /// first increment that adds opposite infinities, and the earlier increments stay.
    #[doc(alias = "ZADD")]
    pub fn add_all<V: AsValue>(
        &mut self,
        entries: impl IntoIterator<Item = (V, f64), IntoIter: Clone>,
        flags: AddFlags,
        config: &Config,
    ) -> Result<Vec<Added>, Error> {
        let mut all = Vec::new();
        self.add_each(entries.into_iter(), flags, config, |added| all.push(added))?;
        Ok(all)
    }

    /// As [`add_all`](Self::add_all), telling `report` what happened to each member.
    #[inline]
    pub(crate) fn add_each<V: AsValue>(
        &mut self,
        entries: impl Iterator<Item = (V, f64)> + Clone,
        flags: AddFlags,
        config: &Config,
        mut report: impl FnMut(Added),
    ) -> Result<(), Error> {
        if entries.clone().any(|(_, score)| score.is_nan()) {
            return Err(Error::NanScore);
        }
        let (repr, rules, count) = (self.open(), config.rules(), entries.clone().count());
        let too_long =
            |(member, _): (V, f64)| member.as_value().len() > config.zset_max_listpack_value;
        if (rules.converts_for_batches && count > config.zset_max_listpack_entries)
            || (rules.converts_for_skipped_members && entries.clone().any(too_long))
        {
            repr.unpack(count, config);
        }
        for (member, score) in entries {
            report(repr.add(member.as_value(), score, flags, config)?);
        }
        Ok(())
    }

    /// Converts a packed sorted set, whatever its size.
    #[cfg(feature = "db")]
    pub(crate) fn make_skiplist(&mut self, config: &Config) {
        self.open().unpack(0, config);
    }

    /// An empty sorted set that is about to be given `count` members.
    #[cfg(feature = "command")]
    pub(crate) fn for_count(count: usize, config: &Config) -> Self {
        let mut zset = Self::new();
        if count > config.zset_max_listpack_entries {
            zset.open().unpack(count, config);
        }
        zset
    }
}
