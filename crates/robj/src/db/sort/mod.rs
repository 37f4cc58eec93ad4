//! Sorting the elements of a list, a set or a sorted set, by themselves or by other keys.

mod options;
mod weight;

use std::cmp::Ordering;
use std::ops::Range;

use sds::{AsValue, Sds, Value};

pub use self::options::Sort;
use self::options::{By, Compare, Pattern};
use super::Db;
use crate::{Config, Encoding, Error, Hash, List, Object, Str, Type, ZSet};

/// Where the result goes, which changes how a server sorts.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Reply,
    Store,
}

/// Copies of strings, end to end. Looking up another key can move those in the keyspace.
#[derive(Default)]
struct Copies {
    bytes: Vec<u8>,
    /// Where each is, or `None` for one that is missing.
    places: Vec<Option<Range<usize>>>,
}

impl Copies {
    fn push(&mut self, value: Option<Value<'_>>) {
        let start = self.bytes.len();
        if let Some(value) = value {
            self.bytes.extend_from_slice(&value.to_text());
        }
        self.places.push(value.map(|_| start..self.bytes.len()));
    }

    fn of(values: impl Iterator<Item: AsValue>) -> Self {
        let mut copies = Self::default();
        for value in values {
            copies.push(Some(value.as_value()));
        }
        copies
    }

    fn get(&self, index: usize) -> Option<&[u8]> {
        self.places[index].clone().map(|place| &self.bytes[place])
    }

    fn indexes(&self) -> Range<usize> {
        0..self.places.len()
    }
}

/// What an element is sorted by: a number, then a text, then its place in the collection.
struct Rank<'a> {
    number: f64,
    text: Option<&'a [u8]>,
    index: usize,
}

impl Db {
    /// Returns the elements of the list, set or sorted set at `key`, as `sort` says. A value is
    /// `None` where a [`get`](Sort::get) pattern finds nothing. An absent key is empty.
    ///
    /// As on the server, this makes a packed sorted set a `skiplist`.
    ///
    /// # Errors
    ///
    /// If the key holds another type, or a weight is not a number.
    #[doc(alias = "SORT", alias = "SORT_RO")]
    pub fn sort(
        &mut self,
        key: impl AsRef<[u8]>,
        sort: &Sort<'_>,
    ) -> Result<Vec<Option<Sds>>, Error> {
        let mut values = Vec::new();
        self.sort_each(key.as_ref(), sort, |value| values.push(value.map(Sds::from)))?;
        Ok(values)
    }

    /// As [`sort`](Self::sort), but stores the values as a list under `destination`, and returns how
    /// many there are. A missing value is stored as an empty one.
    ///
    /// # Errors
    ///
    /// As for `sort`.
    #[doc(alias = "SORT")]
    pub fn sort_into(
        &mut self,
        key: impl AsRef<[u8]>,
        sort: &Sort<'_>,
        destination: impl AsRef<[u8]>,
    ) -> Result<usize, Error> {
        // The servers from before bare listpacks ignore the list settings here.
        let defaults = Config::new(self.config.profile);
        let mut list = List::for_loading(if self.config.rules().bare_listpacks {
            &self.config
        } else {
            &defaults
        });
        let push = |value: Option<Value<'_>>| list.push_loaded(value.unwrap_or("".into()));
        self.sort_for(Purpose::Store, key.as_ref(), sort, push)?;
        list.settle_after_load(&self.config);
        let len = list.len();
        self.store(destination.as_ref(), list.into(), None);
        Ok(len)
    }

    /// As [`sort`](Self::sort), giving each value to `visit`.
    pub(crate) fn sort_each(
        &mut self,
        key: &[u8],
        sort: &Sort<'_>,
        visit: impl FnMut(Option<Value<'_>>),
    ) -> Result<(), Error> {
        self.sort_for(Purpose::Reply, key, sort, visit)
    }

    fn sort_for(
        &mut self,
        purpose: Purpose,
        key: &[u8],
        sort: &Sort<'_>,
        mut visit: impl FnMut(Option<Value<'_>>),
    ) -> Result<(), Error> {
        if matches!(self.get(key), Some(Object::ZSet(zset)) if zset.encoding() != Encoding::Skiplist)
        {
            self.update(key, |zset: &mut ZSet, config| {
                zset.make_skiplist(config);
                Ok(())
            })?;
        }
        let Some(object) = self.get(key) else { return Ok(()) };
        let (by, compare) = match (sort.by, object) {
            // A set has no order of its own, and a stored result must be the same on a replica.
            (By::Nothing, Object::Set(_)) if purpose == Purpose::Store => {
                (By::Pattern(Pattern::Element), Compare::Text)
            }
            (by, _) => (by, sort.compare),
        };
        let (elements, chosen);
        if let By::Pattern(pattern) = by {
            elements = copy_elements(object, 0..usize::MAX, false)?;
            chosen = self.rank(&elements, (pattern, compare), purpose, sort)?;
        } else {
            elements = copy_elements(object, sort.limit.clone(), sort.is_descending)?;
            chosen = elements.indexes().collect();
        }

        let (mut name, patterns) = (Vec::new(), sort.outputs());
        for element in chosen.into_iter().filter_map(|index| elements.get(index)) {
            for &pattern in patterns {
                visit(self.look_up(pattern, element, &mut name)?);
            }
        }
        Ok(())
    }

    /// The indexes of the `elements` that are within the limit, in order.
    fn rank(
        &mut self,
        elements: &Copies,
        (pattern, compare): (Pattern<'_>, Compare),
        purpose: Purpose,
        sort: &Sort<'_>,
    ) -> Result<Vec<usize>, Error> {
        let (mut found, mut name, profile) = (Copies::default(), Vec::new(), self.config.profile);
        let weights = if pattern == Pattern::Element {
            elements
        } else {
            for element in elements.indexes().filter_map(|index| elements.get(index)) {
                found.push(self.look_up(pattern, element, &mut name)?);
            }
            &found
        };
        let rank = |index| {
            let (number, text) = match (compare, weights.get(index), purpose) {
                (Compare::Numbers, None, _) => (0.0, elements.get(index)),
                (Compare::Numbers, Some(text), _) => {
                    (weight::read(text, profile)?, elements.get(index))
                }
                (Compare::Text, text, Purpose::Store) => (0.0, text),
                (Compare::Text, text, Purpose::Reply) => (0.0, text.map(before_nul)),
            };
            Ok(Rank { number, text, index })
        };
        let mut ranks = elements.indexes().map(rank).collect::<Result<Vec<_>, Error>>()?;

        let order = |a: &Rank<'_>, b: &Rank<'_>| {
            let numbers = a.number.partial_cmp(&b.number).unwrap_or(Ordering::Equal);
            let order = numbers.then_with(|| a.text.cmp(&b.text));
            if sort.is_descending { order.reverse() } else { order }.then(a.index.cmp(&b.index))
        };
        // Only the part within the limit needs to be in order.
        if sort.limit.end < ranks.len() {
            ranks.select_nth_unstable_by(sort.limit.end, order);
            ranks.truncate(sort.limit.end);
        }
        let start = sort.limit.start.min(ranks.len());
        if (1..ranks.len()).contains(&start) {
            ranks.select_nth_unstable_by(start, order);
        }
        ranks[start..].sort_unstable_by(order);
        Ok(ranks[start..].iter().map(|rank| rank.index).collect())
    }

    /// What `pattern` gives for `element`. The key's name is built in `name`.
    fn look_up<'a>(
        &'a mut self,
        pattern: Pattern<'_>,
        element: &'a [u8],
        name: &mut Vec<u8>,
    ) -> Result<Option<Value<'a>>, Error> {
        let (prefix, suffix, field) = match pattern {
            Pattern::Element => return Ok(Some(element.into())),
            Pattern::Nothing => return Ok(None),
            Pattern::Key { prefix, suffix, field } => (prefix, suffix, field),
        };
        name.clear();
        for part in [prefix, element, suffix] {
            name.extend_from_slice(part);
        }
        let found = match field {
            Some(field) => self.get_as::<Hash>(&name).map(|hash| hash?.get(field)),
            None => self.get_as::<Str>(&name).map(|string| string.map(Str::value)),
        };
        match found {
            Err(Error::WrongType { .. } | Error::Opaque { .. }) => Ok(None),
            found => found,
        }
    }
}

/// Copies the elements at `places`, which count from the back if `is_reversed` and there is one.
fn copy_elements(
    object: &Object,
    places: Range<usize>,
    is_reversed: bool,
) -> Result<Copies, Error> {
    fn part(all: impl Iterator<Item: AsValue>, places: Range<usize>) -> Copies {
        Copies::of(all.skip(places.start).take(places.len()))
    }
    Ok(match object {
        Object::List(list) if is_reversed => part(list.iter().rev(), places),
        Object::List(list) => part(list.iter(), places),
        Object::Set(set) => part(set.iter(), places),
        Object::ZSet(zset) => {
            let (len, Range { start, end }) = (zset.len(), places);
            let member = |(member, _)| member;
            if is_reversed {
                let ranks = len.saturating_sub(end)..len.saturating_sub(start);
                Copies::of(zset.range_by_rank(ranks).rev().map(member))
            } else {
                Copies::of(zset.range_by_rank(start..end).map(member))
            }
        }
        other => return Err(Error::WrongType { expected: Type::List, found: other.type_of() }),
    })
}

/// As much of `text` as a C function reads.
fn before_nul(text: &[u8]) -> &[u8] {
    text.split(|&byte| byte == 0).next().unwrap_or_default()
}
