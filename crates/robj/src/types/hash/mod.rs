//! The hash type, and its iterators.

mod pair;
mod traits;

use dict::Cursor;
use rand::Rng;
use sds::{AsValue, Sds, Value};

pub(crate) use self::pair::Pair;
pub use self::traits::{IntoIter, Iter};
use super::boxed::Boxed;
use super::either::Either;
use super::packed::Packed;
use super::string::add_to_int;
use super::table::Table;
use super::{page, random_index, sample};
use crate::config::Format;
use crate::{Config, Encoding, Error, Glob, LongDouble};

/// A map from fields to values, both binary-safe strings.
///
/// A small hash is a packed list of alternating fields and values, in insertion order. It becomes a
/// table when it gets too many fields or too long a field or value, and never goes back.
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
pub struct Hash(Repr);

#[derive(Clone)]
enum Repr {
    Packed(Packed),
    Table(Boxed<Table<Pair, ()>>),
}

impl Hash {
    /// An empty hash. It takes its profile's packed format at the first write.
    pub fn new() -> Self {
        Self(Repr::Packed(Packed::new(Format::Listpack)))
    }

    /// Takes over a loaded table, and packs it in its order if it is within the limits.
    pub(crate) fn from_table(table: Table<Pair, ()>, config: &Config) -> Self {
        let hash = Self(Repr::Table(Boxed::new(table)));
        let values = || hash.iter().flat_map(|(field, value)| [field, value]);
        if hash.len() > config.hash_max_listpack_entries
            || values().any(|value| value.len() > config.hash_max_listpack_value)
            || !Packed::could_hold(values().map(Value::len))
        {
            return hash;
        }
        Self(Repr::Packed(Packed::collect(values(), config.rules().format)))
    }

    /// Takes over loaded pairs with distinct fields. As on the server, only their number can make
    /// the hash a table.
    pub(crate) fn from_packed(mut packed: Packed, config: &Config) -> Self {
        let stays = packed.len() / 2 <= config.hash_max_listpack_entries && packed.has_room(0);
        if stays {
            packed.convert(config.rules().format);
        }
        let mut hash = Self(Repr::Packed(packed));
        if !stays {
            hash.convert_to_table(config);
        }
        hash
    }

    pub(crate) fn as_packed(&self) -> Option<&Packed> {
        match &self.0 {
            Repr::Packed(packed) => Some(packed),
            Repr::Table(_) => None,
        }
    }

    /// How the hash is held.
    pub fn encoding(&self) -> Encoding {
        self.as_packed().map_or(Encoding::Hashtable, Packed::encoding)
    }

    /// The number of fields.
    pub fn len(&self) -> usize {
        match &self.0 {
            Repr::Packed(packed) => packed.len() / 2,
            Repr::Table(table) => table.len(),
        }
    }

    /// Whether there are no fields.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bytes allocated. For a table this visits every field.
    pub fn heap_bytes(&self) -> usize {
        match &self.0 {
            Repr::Packed(packed) => packed.heap_bytes(),
            Repr::Table(table) => {
                size_of_val(&**table)
                    + table.heap_bytes()
                    + table.iter().map(|(key, _)| key.heap_bytes()).sum::<usize>()
            }
        }
    }

    /// The value of `field`. Its length is known without copying it: see [`Value::len`].
    pub fn get(&self, field: impl AsValue) -> Option<Value<'_>> {
        let field = field.as_value();
        match &self.0 {
            Repr::Packed(packed) => packed.find_pair(field).map(|(_, value)| value),
            Repr::Table(table) => table.get(&field.to_text()).map(|(pair, ())| pair.values().1),
        }
    }

    /// Whether `field` is present.
    pub fn contains_key(&self, field: impl AsValue) -> bool {
        self.get(field).is_some()
    }

    /// The fields.
    pub fn keys(&self) -> impl ExactSizeIterator<Item = Value<'_>> {
        self.iter().map(|(field, _)| field)
    }

    /// The values, in the order of [`keys`](Self::keys).
    pub fn values(&self) -> impl ExactSizeIterator<Item = Value<'_>> {
        self.iter().map(|(_, value)| value)
    }

    /// Looks at the next `count` fields, and returns the next cursor and those that match `pattern`.
    /// A packed hash is returned whole. Every element that is present from [`Cursor::START`] until that
    /// comes back is returned, some perhaps twice.
    pub fn scan<'a>(
        &'a self,
        cursor: Cursor,
        count: usize,
        pattern: Glob<'_>,
    ) -> (Cursor, impl Iterator<Item = (Value<'a>, Value<'a>)>) {
        let seen = match &self.0 {
            Repr::Packed(packed) => (Cursor::START, Either::Left(packed.pairs())),
            Repr::Table(table) => {
                let (next, pairs) = table.scan(cursor, count);
                (next, Either::Right(pairs.map(|(pair, ())| pair.values())))
            }
        };
        page(seen, pattern, |(field, _)| *field)
    }

    /// A field chosen uniformly, and its value.
    pub fn random(&self, rng: &mut (impl Rng + ?Sized)) -> Option<(Value<'_>, Value<'_>)> {
        self.nth(random_index(self.len(), rng))
    }

    /// Up to `count` distinct fields chosen uniformly, and their values.
    pub fn sample(
        &self,
        count: usize,
        rng: &mut (impl Rng + ?Sized),
    ) -> Vec<(Value<'_>, Value<'_>)> {
        let nth = self.as_packed().is_none().then_some(|index| self.nth(index));
        sample(self.iter(), nth, count, rng)
    }

    fn nth(&self, index: usize) -> Option<(Value<'_>, Value<'_>)> {
        match &self.0 {
            Repr::Packed(packed) => packed.pairs().nth(index),
            Repr::Table(table) => table.get_at(index).map(|(pair, ())| pair.values()),
        }
    }

    /// Sets `field` to `value`, and tells whether the field is new.
    pub fn insert(&mut self, field: impl AsValue, value: impl AsValue, config: &Config) -> bool {
        let (field, value) = (field.as_value(), value.as_value());
        self.store(field, value, field.len().max(value.len()), config)
    }

    /// Sets `field` to `value` unless it is present, and tells whether it did.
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
            self.convert_to_table(config);
        }
        !self.contains_key(field) && self.insert(field, value, config)
    }

    /// Sets each field to its value as one `HSET` does, and returns how many fields are new.
    pub fn insert_all<F: AsValue, V: AsValue>(
        &mut self,
        pairs: impl IntoIterator<Item = (F, V)>,
        config: &Config,
    ) -> usize {
        let pairs = pairs.into_iter();
        if config.rules().converts_for_batches
            && pairs.size_hint().0 > config.hash_max_listpack_entries
        {
            self.convert_to_table(config);
        }
        pairs.map(|(field, value)| usize::from(self.insert(field, value, config))).sum()
    }

    /// Adds `delta` to the integer in `field`, or to 0 if it is absent, and returns the sum.
    ///
    /// # Errors
    ///
    /// If the value is not an integer, or the sum overflows.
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

    /// Adds `delta` to the number in `field`, or to 0 if it is absent, and returns the sum, which is
    /// stored as it prints.
    ///
    /// # Errors
    ///
    /// If the value is not a number, or the sum is not finite.
    pub fn incr_by_float(
        &mut self,
        field: impl AsValue,
        delta: LongDouble,
        config: &Config,
    ) -> Result<LongDouble, Error> {
        let field = field.as_value();
        let sum = delta.add_to(self.get(field).unwrap_or(Value::Int(0)))?;
        self.store_sum(field, (&sum.to_string()).into(), config);
        Ok(sum)
    }

    fn store_sum(&mut self, field: Value<'_>, sum: Value<'_>, config: &Config) {
        let longest =
            if config.rules().converts_for_increments { field.len().max(sum.len()) } else { 0 };
        self.store(field, sum, longest, config);
    }

    /// The one place that decides a hash's encoding. `longest` is held against the length limit.
    fn store(
        &mut self,
        field: Value<'_>,
        value: Value<'_>,
        longest: usize,
        config: &Config,
    ) -> bool {
        if let Repr::Packed(packed) = &mut self.0
            && longest <= config.hash_max_listpack_value
            && packed.has_room(field.len() + value.len())
        {
            packed.convert(config.rules().format);
            let is_new = !packed.replace_second(field, value);
            if is_new {
                packed.push(&[field, value]);
            }
            if self.len() > config.hash_max_listpack_entries {
                self.convert_to_table(config);
            }
            return is_new;
        }
        let (table, field, value) =
            (self.convert_to_table(config), field.to_text(), value.to_text());
        let pair = || Pair::new(&field, &value);
        table
            .position_or_insert(&field, || (pair(), ()))
            .map(|position| *table.at_mut(position).0 = pair())
            .is_err()
    }

    #[inline]
    fn convert_to_table(&mut self, config: &Config) -> &mut Table<Pair, ()> {
        if let Repr::Packed(packed) = &self.0 {
            let mut table = Table::new(self.len(), config);
            table.extend(
                packed
                    .pairs()
                    .map(|(field, value)| (Pair::new(&field.to_text(), &value.to_text()), ())),
            );
            self.0 = Repr::Table(Boxed::new(table));
        }
        let Repr::Table(table) = &mut self.0 else { unreachable!("it was just converted") };
        table
    }

    /// Removes `field`, and tells whether it was present.
    pub fn remove(&mut self, field: impl AsValue) -> bool {
        match &mut self.0 {
            Repr::Packed(packed) => packed.remove_group(field.as_value(), 2),
            Repr::Table(table) => table.remove(&field.as_value().to_text()).is_some(),
        }
    }

    /// Keeps the fields for which `keep` is true.
    pub fn retain(&mut self, mut keep: impl FnMut(Value<'_>, Value<'_>) -> bool) {
        let doomed: Vec<Sds> = self
            .iter()
            .filter(|&(field, value)| !keep(field, value))
            .map(|(field, _)| field.into())
            .collect();
        doomed.into_iter().for_each(|field| _ = self.remove(field));
    }

    /// Removes every field, and starts again from the smallest encoding.
    pub fn clear(&mut self) {
        *self = Self::new();
    }

    /// As [`Object::rehash_step`](crate::Object::rehash_step).
    pub fn rehash_step(&mut self) -> bool {
        if let Repr::Table(table) = &mut self.0 { table.rehash_step() } else { false }
    }

    /// Checks the representation, for tests.
    ///
    /// # Panics
    ///
    /// If it is broken, which is a bug in this crate.
    pub fn check_invariants(&self) {
        match &self.0 {
            Repr::Packed(packed) => packed.check_invariants(2),
            Repr::Table(table) => table.check_invariants(),
        }
    }
}
