//! The set type, and its iterators.

mod algebra;
mod repr;
mod traits;

use std::collections::HashSet;

use dict::Cursor;
use rand::Rng;
use sds::{AsValue, Sds, Value};

use self::repr::{EMPTY_INTSET, Repr, View};
pub use self::traits::{IntoIter, Iter};
use super::either::Either;
use super::packed::EMPTY_LISTPACK;
use super::{label, page, random_index, sample};
use crate::store::{Handle, Table};
use crate::{Config, Encoding, Glob};

/// A set of binary-safe strings.
///
/// Make one with [`Set::new`], or collect it. A method that can change the encoding takes the
/// [`Config`] that has the limits.
///
/// A small set of integers is an intset. In the profiles after Redis 7.0, a small set with other
/// members is a listpack. Any other set is a table. Removing a member does not change the encoding.
///
/// ```
/// use robj::{Config, Encoding, Set};
///
/// let (mut tags, config) = (Set::new(), Config::default());
/// tags.insert_all([3, 1, 2], &config);
/// assert_eq!(tags.encoding(), Encoding::Intset);
/// tags.insert("rust", &config);
/// assert_eq!(tags.encoding(), Encoding::Listpack);
/// assert!(tags.contains("2"));
/// ```
#[derive(Clone)]
pub struct Set(pub(super) Handle<Repr>);

impl Set {
    /// An empty set.
    pub fn new() -> Self {
        Self(Handle::bytes(label::INTSET, EMPTY_INTSET))
    }

    fn new_packed() -> Self {
        Self(Handle::bytes(label::LISTPACK, EMPTY_LISTPACK))
    }

    /// How the set is held.
    pub fn encoding(&self) -> Encoding {
        match self.view() {
            View::Ints(_) => Encoding::Intset,
            View::Packed(packed) => packed.encoding(),
            View::Flat(_) | View::Table(_) => Encoding::Hashtable,
        }
    }

    /// The number of members.
    #[doc(alias = "SCARD")]
    #[inline]
    pub fn len(&self) -> usize {
        self.view().len()
    }

    /// Whether there are no members.
    #[inline]
    pub fn is_empty(&self) -> bool {
        match self.view() {
            View::Packed(members) => members.is_empty(),
            other => other.len() == 0,
        }
    }

    /// The bytes allocated.
    pub fn heap_bytes(&self) -> usize {
        self.0.heap_bytes(Repr::heap_bytes)
    }

    /// Whether `member` is present.
    #[doc(alias = "SISMEMBER", alias = "SMISMEMBER")]
    #[inline]
    pub fn contains(&self, member: impl AsValue) -> bool {
        let member = member.as_value();
        match self.view() {
            View::Ints(ints) => member.to_int().is_some_and(|int| ints.contains(int)),
            View::Packed(members) | View::Flat(members) => members.contains(member),
            View::Table(table) => table.find(&member.to_text()).is_ok(),
        }
    }

    /// Visits about `count` more members. Returns the cursor for the next call, and the visited
    /// members that match `pattern`. [`Hash::scan`](crate::Hash::scan) has the rules and an
    /// example.
    #[doc(alias = "SSCAN")]
    pub fn scan<'a>(
        &'a self,
        cursor: Cursor,
        count: usize,
        pattern: Glob<'_>,
    ) -> (Cursor, impl Iterator<Item = Value<'a>>) {
        let seen = match self.table() {
            None => (Cursor::START, Either::Left(self.iter())),
            Some(table) => {
                let (next, ids) = table.scan(cursor, count);
                (next, Either::Right(ids.map(|id| table.key(id).into())))
            }
        };
        page(seen, pattern, |member| *member)
    }

    /// Returns a member chosen uniformly at random, or `None` if the set is empty.
    #[doc(alias = "SRANDMEMBER")]
    pub fn random(&self, rng: &mut (impl Rng + ?Sized)) -> Option<Value<'_>> {
        self.nth(random_index(self.len(), rng))
    }

    /// Returns up to `count` distinct members chosen uniformly at random.
    #[doc(alias = "SRANDMEMBER")]
    pub fn sample(&self, count: usize, rng: &mut (impl Rng + ?Sized)) -> Vec<Value<'_>> {
        let nth = matches!(self.view(), View::Ints(_) | View::Table(_))
            .then_some(|index| self.nth(index));
        sample(self.iter(), nth, count, rng)
    }

    fn nth(&self, index: usize) -> Option<Value<'_>> {
        match self.view() {
            View::Ints(ints) => ints.select(index).map(Value::Int),
            View::Packed(members) | View::Flat(members) => members.get(index),
            View::Table(table) => table.nth(index).map(|id| table.key(id).into()),
        }
    }

    /// Adds `member`, and tells whether it is new.
    #[doc(alias = "SADD")]
    pub fn insert(&mut self, member: impl AsValue, config: &Config) -> bool {
        let member = member.as_value();
        if self.is_empty() {
            self.insert_all([member], config) == 1
        } else {
            self.add(member, config)
        }
    }

    /// Adds each member, and returns how many are new. The set gets the encoding that one `SADD`
    /// with all these members would give it.
    #[doc(alias = "SADD")]
    pub fn insert_all(
        &mut self,
        members: impl IntoIterator<Item: AsValue>,
        config: &Config,
    ) -> usize {
        let mut members = members.into_iter().peekable();
        let count = members.size_hint().0;
        if config.rules().converts_for_batches
            && let Some(first) = members.peek()
        {
            self.prepare_for(count, first.as_value(), config);
        }
        let mut added = 0;
        for member in members {
            added += usize::from(self.add(member.as_value(), config));
        }
        added
    }

    /// Picks the encoding for a batch of `count` members that starts with `first`.
    fn prepare_for(&mut self, count: usize, first: Value<'_>, config: &Config) {
        let (fits_ints, fits_packed) =
            (count <= config.max_intset(), count <= config.max_packed_set());
        match self.view() {
            View::Ints(ints) if fits_ints && (!ints.is_empty() || first.to_int().is_some()) => {}
            View::Ints(ints) if fits_packed && ints.is_empty() => *self = Self::new_packed(),
            View::Packed(_) if fits_packed => {}
            _ => self.open().unpack(count, config),
        }
    }

    /// Adds one member, converting the set if its encoding cannot take that.
    #[inline]
    pub(crate) fn add(&mut self, member: Value<'_>, config: &Config) -> bool {
        self.open().insert(member, config)
    }

    /// Removes `member`, and tells whether it was present.
    #[doc(alias = "SREM")]
    pub fn remove(&mut self, member: impl AsValue) -> bool {
        let member = member.as_value();
        match self.open() {
            Repr::Ints(ints) => member.to_int().is_some_and(|int| ints.remove(int)),
            Repr::Packed(members) | Repr::Flat(members) => members.remove_group(member, 1),
            Repr::Table(table) => table.remove_key(&member.to_text()),
        }
    }

    /// Removes and returns up to `count` members chosen uniformly at random.
    ///
    /// As on the server, the set is rebuilt if at most a sixth of its members are left. That may
    /// give it a smaller encoding.
    ///
    /// ```
    /// use robj::rand::{SeedableRng, rngs::SmallRng};
    /// use robj::{Config, Set};
    ///
    /// let (mut deck, mut rng) = (Set::from_iter(1..=52), SmallRng::seed_from_u64(1));
    /// let hand = deck.pop_random(5, &mut rng, &Config::default());
    /// assert_eq!((hand.len(), deck.len()), (5, 47));
    /// ```
    #[doc(alias = "SPOP")]
    pub fn pop_random(
        &mut self,
        count: usize,
        rng: &mut (impl Rng + ?Sized),
        config: &Config,
    ) -> Vec<Sds> {
        /// Up to this many removals from a packed set are cheaper one by one than in one pass.
        const FEW: usize = 16;
        let popped: Vec<Sds> = self.sample(count, rng).into_iter().map(Sds::from).collect();
        if self.table().is_some() || popped.len() <= FEW {
            for member in &popped {
                self.remove(member);
            }
        } else {
            let doomed: HashSet<Value<'_>> = popped.iter().map(Value::from).collect();
            self.retain(|member| !doomed.contains(&member));
        }
        if !self.is_empty() && self.len() <= popped.len() / 5 {
            let packs = config.rules().bare_listpacks && self.encoding() != Encoding::Intset;
            let mut rest = if packs { Self::new_packed() } else { Self::new() };
            for member in &*self {
                rest.add(member, config);
            }
            // A table that stays a table keeps its hash seed, which a scan may be counting on.
            if rest.encoding() != Encoding::Hashtable || self.encoding() != Encoding::Hashtable {
                *self = rest;
            }
        }
        popped
    }

    /// Keeps the members for which `keep` is true.
    pub fn retain(&mut self, mut keep: impl FnMut(Value<'_>) -> bool) {
        match self.open() {
            Repr::Ints(ints) => ints.retain(|int| keep(Value::Int(int))),
            Repr::Packed(members) | Repr::Flat(members) => {
                members.retain_groups(1, |member| keep(member[0]));
            }
            Repr::Table(table) => table.retain(|entry| keep(entry.key.into())),
        }
    }

    /// Removes every member, and starts again from the smallest encoding.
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
            View::Ints(ints) => {
                assert!(intset::IntSetView::from_bytes(ints.as_bytes()).is_ok(), "it is valid");
            }
            View::Packed(members) | View::Flat(members) => members.check_invariants(1),
            View::Table(table) => table.check_invariants(),
        }
    }
}
