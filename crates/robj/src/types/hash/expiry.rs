//! The expiry of a hash's fields.

use sds::{AsValue, Value};

use super::repr::{Repr, View};
use super::timed::{Change, Row, TimedView};
use super::{FieldExpiryError, Hash, Rules};
use crate::types::either::Either;
use crate::{Config, Error, UnixMillis};

bitflags::bitflags! {
    /// The conditions of [`Hash::expire_at`], which are those of `HEXPIRE`. All that are given must
    /// hold. Having no expiry counts as expiring later than any time.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct ExpireFlags: u8 {
        /// Only if the field has no expiry.
        const NX = 1;
        /// Only if the field has an expiry.
        const XX = 1 << 1;
        /// Only if the new time is later.
        const GT = 1 << 2;
        /// Only if the new time is earlier.
        const LT = 1 << 3;
    }
}

impl ExpireFlags {
    #[inline]
    fn allow(self, old: Option<UnixMillis>, new: UnixMillis) -> bool {
        !self.intersects(match old {
            None => Self::XX | Self::GT,
            Some(old) if new > old => Self::NX | Self::LT,
            Some(old) if new < old => Self::NX | Self::GT,
            Some(_) => Self::NX | Self::GT | Self::LT,
        })
    }
}

/// What [`Hash::expire_at`] did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Expired {
    /// Nothing, because there is no such field.
    Absent,
    /// Nothing, because a condition did not hold.
    Skipped,
    /// The field has the new time.
    Scheduled,
    /// The field was removed, because the time is not in the future.
    Removed,
}

/// The expiry that a field gets when it is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Expiry {
    /// It has none, whatever it had before.
    #[default]
    Never,
    /// It keeps the one that it had, if any.
    Keep,
    /// It expires at this time.
    At(UnixMillis),
}

#[inline]
fn check(time: UnixMillis, config: &Config) -> Result<(), FieldExpiryError> {
    let latest = Rules::of(config).latest;
    if time <= latest { Ok(()) } else { Err(FieldExpiryError::TooLate { time, latest }) }
}

/// Field expiry. A hash has no clock, so you pass the current time to the methods that need it. An
/// expired field stays readable until [`remove_expired`](Self::remove_expired) is called. A `Db`
/// calls that whenever the key is accessed.
impl Hash {
    /// Returns the time at which `field` expires, or `None` if it is absent or has no expiry.
    #[doc(alias = "HTTL", alias = "HPTTL", alias = "HEXPIRETIME", alias = "HPEXPIRETIME")]
    pub fn expiry(&self, field: impl AsValue) -> Option<UnixMillis> {
        self.timed()?.get(field.as_value())?.expires_at
    }

    /// Returns the value of `field` and its expiry time, if it has one. Returns `None` if it is
    /// absent.
    pub fn get_with_expiry(&self, field: impl AsValue) -> Option<(Value<'_>, Option<UnixMillis>)> {
        match self.timed() {
            Some(timed) => timed.get(field.as_value()).map(|row| (row.value, row.expires_at)),
            None => self.get(field).map(|value| (value, None)),
        }
    }

    /// Iterates over the fields, their values and their expiry times, in the order of
    /// [`iter`](Self::iter).
    pub fn iter_with_expiry(
        &self,
    ) -> impl ExactSizeIterator<Item = (Value<'_>, Value<'_>, Option<UnixMillis>)> + Clone {
        self.rows().map(|row| (row.field, row.value, row.expires_at))
    }

    /// The earliest time at which a field expires, or `None` if none does.
    pub fn next_expiry(&self) -> Option<UnixMillis> {
        self.timed()?.earliest()
    }

    /// Makes `field` expire at `time`, if `flags` allow. If `time` is not after `now`, the field is
    /// removed at once.
    ///
    /// ```
    /// use robj::hash::{ExpireFlags, Expired};
    /// use robj::{Config, Hash, UnixMillis};
    ///
    /// let (mut user, config) = (Hash::from_iter([("name", "ada"), ("code", "4071")]), Config::default());
    /// let (now, time) = (UnixMillis(1000), UnixMillis(5000));
    /// assert_eq!(user.expire_at("code", time, ExpireFlags::NX, now, &config)?, Expired::Scheduled);
    /// assert_eq!(user.expiry("code"), Some(time));
    ///
    /// assert_eq!(user.remove_expired(UnixMillis(5001)), 1);
    /// assert!(user.keys().eq(["name"]));
    /// # Ok::<(), robj::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `time` is later than the profile allows. Redis's limit is in the year 4199.
    #[doc(alias = "HEXPIRE", alias = "HPEXPIRE", alias = "HEXPIREAT", alias = "HPEXPIREAT")]
    pub fn expire_at(
        &mut self,
        field: impl AsValue,
        time: UnixMillis,
        flags: ExpireFlags,
        now: UnixMillis,
        config: &Config,
    ) -> Result<Expired, Error> {
        check(time, config)?;
        let decide = |old| match flags.allow(old, time) {
            false => Change::Nothing,
            true if time <= now => Change::Remove,
            true => Change::Time(Some(time)),
        };
        Ok(match self.change(field.as_value(), decide, config) {
            None => Expired::Absent,
            Some(Change::Nothing) => Expired::Skipped,
            Some(Change::Time(_)) => Expired::Scheduled,
            Some(Change::Remove) => Expired::Removed,
        })
    }

    /// Does to `field` what `decide` says, given its time. Returns that, or `None` if it is absent.
    #[inline]
    fn change(
        &mut self,
        field: Value<'_>,
        decide: impl Fn(Option<UnixMillis>) -> Change,
        config: &Config,
    ) -> Option<Change> {
        self.expect_times(config);
        if self.timed().is_none() {
            self.get(field)?;
            match decide(None) {
                Change::Nothing => return Some(Change::Nothing),
                Change::Remove => return self.remove(field).then_some(Change::Remove),
                Change::Time(_) => {}
            }
        }
        self.open().make_timed(config).change(field, decide)
    }

    /// Makes a packed hash a `listpackex`, if its server does so at any attempt to change a time.
    #[inline]
    pub(crate) fn expect_times(&mut self, config: &Config) {
        if Rules::of(config).packs_times && self.as_packed().is_some() {
            self.open().make_timed(config);
        }
    }

    /// Removes the expiry of `field`, and tells whether it had one.
    #[doc(alias = "HPERSIST")]
    pub fn persist(&mut self, field: impl AsValue) -> bool {
        self.persist_if_present(field.as_value()) == Some(true)
    }

    /// As [`persist`](Self::persist), but returns `None` if the field is absent.
    pub(crate) fn persist_if_present(&mut self, field: Value<'_>) -> Option<bool> {
        let decide = |old: Option<_>| old.map_or(Change::Nothing, |_| Change::Time(None));
        match self.open() {
            Repr::Timed(timed) => timed.change(field, decide).map(|made| made != Change::Nothing),
            _ => self.contains_key(field).then_some(false),
        }
    }

    /// Sets each field to its value with `expiry`, and returns how many fields are new. If the time
    /// is not after `now`, the fields are removed instead.
    ///
    /// ```
    /// use robj::hash::Expiry;
    /// use robj::{Config, Hash, UnixMillis};
    ///
    /// let (mut codes, config, now) = (Hash::new(), Config::default(), UnixMillis(1000));
    /// codes.insert_all_with_expiry([("ada", 4071)], Expiry::At(UnixMillis(5000)), now, &config)?;
    /// codes.insert_all_with_expiry([("ada", 9930)], Expiry::Keep, now, &config)?;
    /// assert_eq!(codes.expiry("ada"), Some(UnixMillis(5000)));
    /// # Ok::<(), robj::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`expire_at`](Self::expire_at).
    #[doc(alias = "HSETEX")]
    pub fn insert_all_with_expiry<F: AsValue, V: AsValue>(
        &mut self,
        pairs: impl IntoIterator<Item = (F, V)>,
        expiry: Expiry,
        now: UnixMillis,
        config: &Config,
    ) -> Result<usize, Error> {
        let (pairs, packs_times) = (pairs.into_iter(), Rules::of(config).packs_times);
        let is_past = match expiry {
            Expiry::At(time) => check(time, config).map(|()| time <= now)?,
            Expiry::Never | Expiry::Keep => false,
        };
        if packs_times {
            self.expect_batch(pairs.size_hint().0, config);
        }
        let mut added = 0;
        for (field, value) in pairs {
            let (field, value) = (field.as_value(), value.as_value());
            if !is_past {
                added += usize::from(self.write(field, value, expiry, config));
                continue;
            }
            if packs_times {
                // Only the encoding is affected by this.
                self.expect_times(config);
                self.write(field, value, Expiry::Keep, config);
            }
            self.remove(field);
        }
        Ok(added)
    }

    #[inline]
    fn write(
        &mut self,
        field: Value<'_>,
        value: Value<'_>,
        expiry: Expiry,
        config: &Config,
    ) -> bool {
        let (repr, longest) = (self.open(), field.len().max(value.len()));
        if let Expiry::At(_) = expiry {
            repr.make_timed(config);
        }
        repr.insert(field, value, expiry, longest, config)
    }

    /// Removes the fields whose times are before `now`, and returns how many there were.
    ///
    /// In a large hash this takes O(log n) time, however many fields have expired. They all
    /// disappear at once, but each call frees the memory of only a few.
    pub fn remove_expired(&mut self, now: UnixMillis) -> usize {
        let len = self.len();
        self.expire(now);
        len - self.len()
    }

    /// As [`remove_expired`](Self::remove_expired), but returns how many fields it has freed.
    pub(crate) fn expire(&mut self, now: UnixMillis) -> usize {
        if self.next_work().is_none_or(|time| time >= now) {
            return 0;
        }
        if let Repr::Timed(timed) = self.open() { timed.expire(now) } else { 0 }
    }

    /// The time after which [`expire`](Self::expire) has something to do.
    #[inline]
    pub(crate) fn next_work(&self) -> Option<UnixMillis> {
        self.timed()?.next_work()
    }

    /// The time after which no field is left, if every field expires.
    #[cfg_attr(not(feature = "db"), expect(dead_code))]
    pub(crate) fn end(&self) -> Option<UnixMillis> {
        self.timed()?.end()
    }

    #[inline]
    fn timed(&self) -> Option<TimedView<'_>> {
        if let View::Timed(timed) = self.view() { Some(timed) } else { None }
    }

    pub(crate) fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> + Clone {
        match self.timed() {
            Some(timed) => Either::Left(timed.rows()),
            None => Either::Right(self.iter().map(Row::untimed)),
        }
    }
}
