//! The set type, and its iterators.

mod algebra;
mod traits;

use dict::Cursor;
use intset::IntSet;
use rand::Rng;
use sds::{AsValue, Sds, Value};

pub use self::traits::{IntoIter, Iter};
use super::boxed::Boxed;
use super::either::Either;
use super::member::Member;
use super::packed::{Packed, SOUND};
use super::table::Table;
use super::{page, random_index, sample};
use crate::config::Format;
use crate::{Config, Encoding, Glob};

/// An intset converts rather than hold more than this, whatever the limit, as on the server.
const MAX_INTSET: usize = 1 << 30;

/// A set of binary-safe strings.
///
/// A small set of integers is an intset. A small set with other text is a listpack, in profiles that
/// have those. Any other set is a table, and never goes back.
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
pub struct Set(pub(crate) Repr);

#[derive(Clone)]
pub(crate) enum Repr {
    Ints(IntSet),
    Packed(Packed),
    Table(Boxed<Table<Member, ()>>),
}

impl Config {
    pub(crate) fn max_intset(&self) -> usize {
        self.set_max_intset_entries.min(MAX_INTSET)
    }

    /// The most members in a packed set, which is none if the profile has no such thing.
    fn max_packed_set(&self) -> usize {
        if self.rules().bare_listpacks { self.set_max_listpack_entries } else { 0 }
    }
}

impl Set {
    /// An empty set.
    pub fn new() -> Self {
        Self(Repr::Ints(IntSet::new()))
    }

    fn new_packed() -> Self {
        Self(Repr::Packed(Packed::new(Format::Listpack)))
    }

    /// Takes over loaded, distinct members. As on the server, only their number can convert them.
    pub(crate) fn from_repr(repr: Repr, config: &Config) -> Self {
        let mut set = Self(repr);
        match &set.0 {
            Repr::Ints(ints) if ints.len() <= config.max_intset() => {}
            Repr::Packed(packed)
                if packed.len() <= config.max_packed_set() && packed.has_room(0) => {}
            Repr::Packed(packed)
                if !config.rules().bare_listpacks && packed.len() <= config.max_intset() =>
            {
                // Such a server would have been sent a plain list of members.
                let mut plain = Self::new();
                set.iter().for_each(|member| _ = plain.add(member, config));
                set = plain;
            }
            _ => _ = set.convert_to_table(config),
        }
        set
    }

    /// How the set is held.
    pub fn encoding(&self) -> Encoding {
        match &self.0 {
            Repr::Ints(_) => Encoding::Intset,
            Repr::Packed(packed) => packed.encoding(),
            Repr::Table(_) => Encoding::Hashtable,
        }
    }

    /// The number of members.
    pub fn len(&self) -> usize {
        match &self.0 {
            Repr::Ints(ints) => ints.len(),
            Repr::Packed(packed) => packed.len(),
            Repr::Table(table) => table.len(),
        }
    }

    /// Whether there are no members.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bytes allocated. For a table this visits every member.
    pub fn heap_bytes(&self) -> usize {
        match &self.0 {
            Repr::Ints(ints) => ints.heap_bytes(),
            Repr::Packed(packed) => packed.heap_bytes(),
            Repr::Table(table) => {
                size_of_val(&**table)
                    + table.heap_bytes()
                    + table.iter().map(|(key, _)| key.heap_bytes()).sum::<usize>()
            }
        }
    }

    /// Whether `member` is present.
    pub fn contains(&self, member: impl AsValue) -> bool {
        let member = member.as_value();
        match &self.0 {
            Repr::Ints(ints) => member.to_int().is_some_and(|int| ints.contains(int)),
            Repr::Packed(packed) => packed.contains(member),
            Repr::Table(table) => table.get(&member.to_text()).is_some(),
        }
    }

    /// As [`Hash::scan`](crate::Hash::scan).
    pub fn scan<'a>(
        &'a self,
        cursor: Cursor,
        count: usize,
        pattern: Glob<'_>,
    ) -> (Cursor, impl Iterator<Item = Value<'a>>) {
        let seen = match &self.0 {
            Repr::Table(table) => {
                let (next, members) = table.scan(cursor, count);
                (next, Either::Left(members.map(|(member, ())| member.value())))
            }
            _ => (Cursor::START, Either::Right(self.iter())),
        };
        page(seen, pattern, |member| *member)
    }

    /// A member chosen uniformly.
    pub fn random(&self, rng: &mut (impl Rng + ?Sized)) -> Option<Value<'_>> {
        self.nth(random_index(self.len(), rng))
    }

    /// Up to `count` distinct members chosen uniformly.
    pub fn sample(&self, count: usize, rng: &mut (impl Rng + ?Sized)) -> Vec<Value<'_>> {
        let nth = (!matches!(self.0, Repr::Packed(_))).then_some(|index| self.nth(index));
        sample(self.iter(), nth, count, rng)
    }

    fn nth(&self, index: usize) -> Option<Value<'_>> {
        match &self.0 {
            Repr::Ints(ints) => ints.select(index).map(Value::Int),
            Repr::Packed(packed) => packed.get(index),
            Repr::Table(table) => table.get_at(index).map(|(member, ())| member.value()),
        }
    }

    /// Adds `member`, and tells whether it is new.
    pub fn insert(&mut self, member: impl AsValue, config: &Config) -> bool {
        let member = member.as_value();
        if self.is_empty() {
            self.insert_all([member], config) == 1
        } else {
            self.add(member, config)
        }
    }

    /// Adds each member as one `SADD` does, and returns how many are new.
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
        members.map(|member| usize::from(self.add(member.as_value(), config))).sum()
    }

    /// Picks the encoding for a batch of `count` members that starts with `first`.
    fn prepare_for(&mut self, count: usize, first: Value<'_>, config: &Config) {
        let (fits_ints, fits_packed) =
            (count <= config.max_intset(), count <= config.max_packed_set());
        match &self.0 {
            Repr::Ints(ints) if fits_ints && (!ints.is_empty() || first.to_int().is_some()) => {}
            Repr::Ints(ints) if fits_packed && ints.is_empty() => *self = Self::new_packed(),
            Repr::Packed(_) if fits_packed => {}
            _ => _ = self.convert_to_table(config),
        }
    }

    /// Adds one member, converting the set if its encoding cannot take that.
    pub(crate) fn add(&mut self, member: Value<'_>, config: &Config) -> bool {
        let can_pack = |len: usize, longest: usize| {
            len < config.max_packed_set() && longest <= config.set_max_listpack_value
        };
        match &mut self.0 {
            Repr::Ints(ints) => {
                if let Some(int) = member.to_int() {
                    let is_new = ints.insert(int).expect(SOUND);
                    if is_new && ints.len() > config.max_intset() {
                        self.convert_to_table(config);
                    }
                    return is_new;
                }
                let ends =
                    ints.first().into_iter().chain(ints.last()).map(|int| Value::Int(int).len());
                let lengths = ints.iter().map(|int| Value::Int(int).len()).chain([member.len()]);
                if can_pack(ints.len(), ends.fold(member.len(), usize::max))
                    && Packed::could_hold(lengths)
                {
                    let members = ints.iter().map(Value::Int).chain([member]);
                    self.0 = Repr::Packed(Packed::collect(members, Format::Listpack));
                    return true;
                }
            }
            Repr::Packed(packed) if packed.contains(member) => return false,
            Repr::Packed(packed)
                if can_pack(packed.len(), member.len()) && packed.has_room(member.len()) =>
            {
                packed.push(&[member]);
                return true;
            }
            _ => {}
        }
        let member = member.to_text();
        self.convert_to_table(config)
            .position_or_insert(&member, || (Member::new(&member), ()))
            .is_err()
    }

    #[inline]
    fn convert_to_table(&mut self, config: &Config) -> &mut Table<Member, ()> {
        if !matches!(self.0, Repr::Table(_)) {
            let mut table = Table::new(self.len(), config);
            table.extend(self.iter().map(|member| (Member::new(&member.to_text()), ())));
            self.0 = Repr::Table(Boxed::new(table));
        }
        let Repr::Table(table) = &mut self.0 else { unreachable!("it was just converted") };
        table
    }

    /// Removes `member`, and tells whether it was present.
    pub fn remove(&mut self, member: impl AsValue) -> bool {
        let member = member.as_value();
        match &mut self.0 {
            Repr::Ints(ints) => member.to_int().is_some_and(|int| ints.remove(int)),
            Repr::Packed(packed) => packed.remove_group(member, 1),
            Repr::Table(table) => table.remove(&member.to_text()).is_some(),
        }
    }

    /// Removes and returns up to `count` members chosen uniformly.
    ///
    /// If at most a sixth of the members are left, they are built into a new set, as on the server,
    /// which may have a smaller encoding.
    pub fn pop_random(
        &mut self,
        count: usize,
        rng: &mut (impl Rng + ?Sized),
        config: &Config,
    ) -> Vec<Sds> {
        let popped: Vec<Sds> = self.sample(count, rng).into_iter().map(Sds::from).collect();
        popped.iter().for_each(|member| _ = self.remove(member));
        if !self.is_empty() && self.len() <= popped.len() / 5 {
            let packs = config.rules().bare_listpacks && self.encoding() != Encoding::Intset;
            let mut rest = if packs { Self::new_packed() } else { Self::new() };
            self.iter().for_each(|member| _ = rest.add(member, config));
            // A table that stays a table keeps its positions, which a scan may be counting on.
            if rest.encoding() != Encoding::Hashtable || self.encoding() != Encoding::Hashtable {
                *self = rest;
            }
        }
        popped
    }

    /// Keeps the members for which `keep` is true.
    pub fn retain(&mut self, mut keep: impl FnMut(Value<'_>) -> bool) {
        let doomed: Vec<Sds> = self.iter().filter(|&member| !keep(member)).map(Sds::from).collect();
        doomed.into_iter().for_each(|member| _ = self.remove(member));
    }

    /// Removes every member, and starts again from the smallest encoding.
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
            Repr::Ints(ints) => ints.check_invariants(),
            Repr::Packed(packed) => packed.check_invariants(1),
            Repr::Table(table) => table.check_invariants(),
        }
    }
}
