//! The hash type, and its iterators.

mod expiry;
mod load;
mod repr;
mod rules;
mod timed;
mod traits;

use dict::Cursor;
use rand::Rng;
use sds::{AsValue, Value};

pub use self::expiry::{ExpireFlags, Expired, Expiry};
pub(crate) use self::load::Loading;
use self::repr::{Repr, View, pair_of};
pub(crate) use self::rules::Rules;
pub(crate) use self::timed::Row;
use self::timed::{Change, TimedView};
pub use self::traits::{IntoIter, Iter};
use super::either::Either;
use super::packed::EMPTY_LISTPACK;
use super::string::add_to_int;
use super::{label, page, random_index, sample};
pub use crate::error::FieldExpiryError;
use crate::store::{Handle, Table};
use crate::{Config, Encoding, Error, Glob, LongDouble};

/// A map from fields to values, both binary-safe strings.
///
/// Make one with [`Hash::new`], or collect it from pairs. A method that can change the encoding
/// takes the [`Config`] that has the limits.
///
/// A small hash is a packed list of alternating fields and values, in insertion order. It becomes a
/// table when it gets too many fields, or a field or a value that is too long. It never goes back.
///
/// Each field can [expire](Self::expire_at) at a time of its own.
///
/// ```
/// use robj::{Config, Encoding, Hash};
///
/// let (mut user, config) = (Hash::new(), Config::default());
/// user.insert("name", "ada", &config);
/// assert_eq!(user.incr_by("logins", 1, &config)?, 1);
/// assert_eq!(user.get("name").unwrap(), "ada");
/// assert_eq!(user.encoding(), Encoding::Listpack);
///
/// user.insert("bio", &[b'x'; 65], &config);
/// assert_eq!(user.encoding(), Encoding::Hashtable);
/// # Ok::<(), robj::Error>(())
/// ```
#[derive(Clone)]
pub struct Hash(pub(super) Handle<Repr>);

impl Hash {
    /// An empty hash. It takes its profile's packed format at the first write.
    pub fn new() -> Self {
        Self(Handle::bytes(label::LISTPACK, EMPTY_LISTPACK))
    }

    /// How the hash is held.
    pub fn encoding(&self) -> Encoding {
        match self.view() {
            View::Packed(pairs) => pairs.encoding(),
            View::Timed(TimedView::Packed(_)) => Encoding::ListpackEx,
            _ => Encoding::Hashtable,
        }
    }

    /// The number of fields.
    #[doc(alias = "HLEN")]
    #[inline]
    pub fn len(&self) -> usize {
        match self.view() {
            View::Packed(pairs) | View::Flat(pairs) => pairs.len() / 2,
            View::Table(table) => table.len(),
            View::Timed(timed) => timed.len(),
        }
    }

    /// Whether there are no fields.
    #[inline]
    pub fn is_empty(&self) -> bool {
        match self.view() {
            View::Packed(pairs) | View::Flat(pairs) => pairs.is_empty(),
            View::Table(table) => table.len() == 0,
            View::Timed(timed) => timed.len() == 0,
        }
    }

    /// The bytes allocated.
    pub fn heap_bytes(&self) -> usize {
        self.0.heap_bytes(Repr::heap_bytes)
    }

    /// Returns the value of `field`, or `None` if it is absent.
    ///
    /// ```
    /// use robj::Hash;
    ///
    /// let user = Hash::from_iter([("name", "ada"), ("age", "36")]);
    /// assert_eq!(user.get("name").unwrap(), "ada");
    /// assert_eq!(user.get("age").unwrap().parse(), Some(36_u8));
    /// ```
    #[doc(alias = "HGET", alias = "HMGET", alias = "HSTRLEN")]
    #[inline]
    pub fn get(&self, field: impl AsValue) -> Option<Value<'_>> {
        let field = field.as_value();
        match self.view() {
            View::Packed(pairs) | View::Flat(pairs) => {
                pairs.find_pair(field).map(|(_, value)| value)
            }
            View::Table(table) => table.get(&field.to_text()).map(|entry| pair_of(entry).1),
            View::Timed(timed) => timed.get(field).map(|row| row.value),
        }
    }

    /// Whether `field` is present.
    #[doc(alias = "HEXISTS")]
    pub fn contains_key(&self, field: impl AsValue) -> bool {
        self.get(field).is_some()
    }

    /// The fields.
    #[doc(alias = "HKEYS")]
    pub fn keys(&self) -> impl ExactSizeIterator<Item = Value<'_>> {
        self.iter().map(|(field, _)| field)
    }

    /// The values, in the order of [`keys`](Self::keys).
    #[doc(alias = "HVALS")]
    pub fn values(&self) -> impl ExactSizeIterator<Item = Value<'_>> {
        self.iter().map(|(_, value)| value)
    }

    /// Visits about `count` more fields. Returns the cursor for the next call, and the visited
    /// fields that match `pattern`. A small hash is visited whole in one call.
    ///
    /// Start with [`Cursor::START`], and stop when it is returned. The hash may change between
    /// calls. A field that is present during the whole scan is returned at least once.
    ///
    /// ```
    /// use std::collections::HashSet;
    ///
    /// use robj::{Cursor, Glob, Hash};
    ///
    /// let hash = Hash::from_iter((0..1000).map(|number| (number, "value")));
    /// let (mut cursor, mut found) = (Cursor::START, HashSet::new());
    /// loop {
    ///     let (next, page) = hash.scan(cursor, 100, Glob::new("99?"));
    ///     found.extend(page.map(|(field, _value)| field));
    ///     cursor = next;
    ///     if cursor == Cursor::START {
    ///         break;
    ///     }
    /// }
    /// assert_eq!(found.len(), 10);
    /// ```
    #[doc(alias = "HSCAN")]
    pub fn scan<'a>(
        &'a self,
        cursor: Cursor,
        count: usize,
        pattern: Glob<'_>,
    ) -> (Cursor, impl Iterator<Item = (Value<'a>, Value<'a>)>) {
        let seen = match self.view() {
            View::Packed(pairs) | View::Flat(pairs) => (Cursor::START, Either::Left(pairs.pairs())),
            View::Table(table) => {
                let (next, ids) = table.scan(cursor, count);
                (next, Either::Right(Either::Left(ids.map(|id| pair_of(table.at(id))))))
            }
            View::Timed(timed) => {
                let (next, rows) = timed.scan(cursor, count);
                (next, Either::Right(Either::Right(rows.map(Row::pair))))
            }
        };
        page(seen, pattern, |(field, _)| *field)
    }

    /// Returns a field chosen uniformly at random and its value, or `None` if the hash is empty.
    #[doc(alias = "HRANDFIELD")]
    pub fn random(&self, rng: &mut (impl Rng + ?Sized)) -> Option<(Value<'_>, Value<'_>)> {
        self.nth(random_index(self.len(), rng))
    }

    /// Returns up to `count` distinct fields chosen uniformly at random, and their values.
    ///
    /// ```
    /// use robj::rand::{SeedableRng, rngs::SmallRng};
    /// use robj::Hash;
    ///
    /// let hash = Hash::from_iter([("a", 1), ("b", 2), ("c", 3)]);
    /// assert_eq!(hash.sample(2, &mut SmallRng::seed_from_u64(1)).len(), 2);
    /// ```
    #[doc(alias = "HRANDFIELD")]
    pub fn sample(
        &self,
        count: usize,
        rng: &mut (impl Rng + ?Sized),
    ) -> Vec<(Value<'_>, Value<'_>)> {
        let nth = self.table().is_some().then_some(|index| self.nth(index));
        sample(self.iter(), nth, count, rng)
    }

    fn nth(&self, index: usize) -> Option<(Value<'_>, Value<'_>)> {
        match self.view() {
            View::Packed(pairs) | View::Flat(pairs) => pairs.pairs().nth(index),
            View::Table(table) => table.nth(index).map(|id| pair_of(table.at(id))),
            View::Timed(timed) => timed.nth(index).map(Row::pair),
        }
    }

    /// Sets `field` to `value` with no expiry, and tells whether the field is new.
    #[doc(alias = "HSET")]
    pub fn insert(&mut self, field: impl AsValue, value: impl AsValue, config: &Config) -> bool {
        let (field, value) = (field.as_value(), value.as_value());
        self.open().insert(field, value, Expiry::Never, field.len().max(value.len()), config)
    }

    /// Sets `field` to `value` unless it is present, and tells whether it did.
    #[doc(alias = "HSETNX")]
    pub fn insert_if_absent(
        &mut self,
        field: impl AsValue,
        value: impl AsValue,
        config: &Config,
    ) -> bool {
        let (field, value) = (field.as_value(), value.as_value());
        if config.rules().converts_for_skipped_fields
            && field.len().max(value.len()) > config.hash_max_listpack_value
        {
            self.open().unpack(0, config);
        }
        !self.contains_key(field) && self.insert(field, value, config)
    }

    /// Sets each field to its value, and returns how many fields are new. The hash gets the
    /// encoding that one `HSET` with all these pairs would give it.
    ///
    /// ```
    /// use robj::{Config, Hash};
    ///
    /// let (mut user, config) = (Hash::from_iter([("name", "ada")]), Config::default());
    /// assert_eq!(user.insert_all([("name", "Ada"), ("city", "London")], &config), 1);
    /// ```
    #[doc(alias = "HSET", alias = "HMSET")]
    pub fn insert_all<F: AsValue, V: AsValue>(
        &mut self,
        pairs: impl IntoIterator<Item = (F, V)>,
        config: &Config,
    ) -> usize {
        let pairs = pairs.into_iter();
        self.expect_batch(pairs.size_hint().0, config);
        let mut added = 0;
        for (field, value) in pairs {
            added += usize::from(self.insert(field, value, config));
        }
        added
    }

    /// Converts the hash first, if its server does so for a write of `count` fields.
    #[inline]
    fn expect_batch(&mut self, count: usize, config: &Config) {
        if config.rules().converts_for_batches && count > config.hash_max_listpack_entries {
            self.open().unpack(count, config);
        }
    }

    /// Adds `delta` to the integer in `field`, and returns the sum. An absent field counts as 0.
    /// The field keeps its expiry.
    ///
    /// # Errors
    ///
    /// If the value is not an integer, or the sum overflows.
    #[doc(alias = "HINCRBY")]
    pub fn incr_by(
        &mut self,
        field: impl AsValue,
        delta: i64,
        config: &Config,
    ) -> Result<i64, Error> {
        let field = field.as_value();
        let sum = add_to_int(self.get(field).unwrap_or(Value::Int(0)), delta)?;
        self.store_sum(field, sum.into(), config);
        Ok(sum)
    }

    /// Adds `delta` to the number in `field`, and returns the sum. An absent field counts as 0. The
    /// sum is stored as the text that it prints as, and the field keeps its expiry.
    ///
    /// ```
    /// use robj::{Config, Hash};
    ///
    /// let (mut item, config) = (Hash::from_iter([("price", "10.5")]), Config::default());
    /// item.incr_by_float("price", "0.25".parse()?, &config)?;
    /// assert_eq!(item.get("price").unwrap(), "10.75");
    /// # Ok::<(), robj::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the value is not a number, or the sum is not finite.
    #[doc(alias = "HINCRBYFLOAT")]
    pub fn incr_by_float(
        &mut self,
        field: impl AsValue,
        delta: LongDouble,
        config: &Config,
    ) -> Result<LongDouble, Error> {
        let field = field.as_value();
        let sum = delta.add_to(self.get(field).unwrap_or(Value::Int(0)))?;
        self.store_sum(field, Value::Bytes(&sum.to_text()), config);
        Ok(sum)
    }

    fn store_sum(&mut self, field: Value<'_>, sum: Value<'_>, config: &Config) {
        let longest =
            if config.rules().converts_for_increments { field.len().max(sum.len()) } else { 0 };
        self.open().insert(field, sum, Expiry::Keep, longest, config);
    }

    /// Removes `field`, and tells whether it was present.
    #[doc(alias = "HDEL")]
    pub fn remove(&mut self, field: impl AsValue) -> bool {
        match self.open() {
            Repr::Packed(pairs) | Repr::Flat(pairs) => pairs.remove_group(field.as_value(), 2),
            Repr::Table(table) => table.remove_key(&field.as_value().to_text()),
            Repr::Timed(timed) => timed.change(field.as_value(), |_| Change::Remove).is_some(),
        }
    }

    /// Keeps only the fields for which `keep(field, value)` returns `true`.
    pub fn retain(&mut self, mut keep: impl FnMut(Value<'_>, Value<'_>) -> bool) {
        match self.open() {
            Repr::Packed(pairs) | Repr::Flat(pairs) => {
                pairs.retain_groups(2, |pair| keep(pair[0], pair[1]));
            }
            Repr::Table(table) => table.retain(|entry| {
                let (field, value) = pair_of(entry);
                keep(field, value)
            }),
            Repr::Timed(timed) => timed.retain(|row| keep(row.field, row.value)),
        }
    }

    /// Removes every field, and starts again from the smallest encoding.
    pub fn clear(&mut self) {
        *self = Self::new();
    }

    /// Does one step of a rehash. See [`Object::rehash_step`](crate::Object::rehash_step).
    pub fn rehash_step(&mut self) -> bool {
        self.table_mut().is_some_and(Table::rehash_step)
    }

    /// Checks the representation, for tests.
    ///
    /// # Panics
    ///
    /// If it is broken, which is a bug in this crate.
    pub fn check_invariants(&self) {
        match self.view() {
            View::Packed(pairs) | View::Flat(pairs) => pairs.check_invariants(2),
            View::Table(table) => table.check_invariants(),
            View::Timed(timed) => timed.check_invariants(),
        }
    }
}
