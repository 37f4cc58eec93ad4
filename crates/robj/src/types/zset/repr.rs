//! How a sorted set is held, and how a finished one gets its encoding.

use sds::{AsValue, Value};

use super::indexed::{Indexed, Loading, write_score};
use super::small::{Scores, Small};
use super::{ZSet, compare_entries};
use crate::store::{Contents, Handle, Table};
use crate::types::packed::{Packed, PackedView};
use crate::types::{MAX_FLAT_ENTRIES, flat, label};
use crate::{Config, Error};

/// More than a packed score and the framing of two entries can take.
pub(super) const ENTRY_OVERHEAD: usize = 64;

/// A sorted set that can be edited. A small one that is only read needs no more than its bytes.
#[derive(Clone)]
pub(crate) enum Repr {
    Packed(Packed),
    Flat(Packed),
    Indexed(Box<Indexed>),
}

#[derive(Clone, Copy)]
pub(super) enum View<'a> {
    Small(Small<'a>),
    Indexed(&'a Indexed),
}

/// What is wrong with a packed list that should be a sorted set.
pub(crate) enum Flaw {
    BadScore,
    Unsorted,
}

impl Repr {
    #[inline(always)]
    pub(super) fn view(&self) -> View<'_> {
        match self {
            Self::Packed(list) => View::Small(Small { list: list.view(), scores: Scores::Text }),
            Self::Flat(list) => View::Small(Small { list: list.view(), scores: Scores::Binary }),
            Self::Indexed(indexed) => View::Indexed(indexed),
        }
    }

    /// A `skiplist` of distinct entries in order, which is expected to get `len` of them.
    fn unpacked<'v>(
        entries: impl Iterator<Item = (Value<'v>, f64)> + Clone,
        len: usize,
        config: &Config,
    ) -> Self {
        let bytes =
            || entries.clone().map(|(member, _)| member.len()).fold(0, usize::saturating_add);
        if flat::fits(len, 0) && flat::fits(len, bytes()) {
            Self::Flat(Scores::Binary.collect(entries, config.rules()))
        } else {
            Self::Indexed(Indexed::collect(entries, config.hasher).into())
        }
    }

    /// Makes a packed set a `skiplist`. `added` is how many members it is about to be given.
    pub(super) fn unpack(&mut self, added: usize, config: &Config) {
        if let View::Small(small @ Small { scores: Scores::Text, .. }) = self.view() {
            *self = Self::unpacked(small.iter(), small.len().saturating_add(added), config);
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        match self {
            Self::Packed(list) | Self::Flat(list) => list.heap_bytes(),
            Self::Indexed(indexed) => size_of::<Indexed>() + indexed.heap_bytes(),
        }
    }
}

impl Config {
    /// A sorted set with more members than this is neither packed nor flat.
    pub(crate) fn max_small_zset(&self) -> usize {
        self.zset_max_listpack_entries.max(MAX_FLAT_ENTRIES)
    }
}

impl ZSet {
    #[inline(always)]
    pub(super) fn view(&self) -> View<'_> {
        match self.0.contents() {
            Contents::Bytes(label, bytes) => View::Small(Small {
                list: PackedView::labelled(label, bytes),
                scores: if label == label::FLAT { Scores::Binary } else { Scores::Text },
            }),
            Contents::Boxed(repr) => repr.view(),
            Contents::Int(_) => unreachable!("only a string is an integer"),
        }
    }

    /// The representation, to edit.
    #[inline]
    pub(super) fn open(&mut self) -> &mut Repr {
        if self.0.boxed_mut().is_none() {
            *self = self.to_editable();
        }
        self.0.boxed_mut().expect("it was just boxed")
    }

    #[inline]
    pub(in crate::types) fn to_editable(&self) -> Self {
        Self::of(match self.view() {
            View::Small(Small { list, scores: Scores::Text }) => Repr::Packed(list.to_editable()),
            View::Small(Small { list, scores: Scores::Binary }) => Repr::Flat(list.to_editable()),
            View::Indexed(indexed) => Repr::Indexed(indexed.clone().into()),
        })
    }

    #[inline]
    fn of(repr: Repr) -> Self {
        Self(Handle::boxed(repr))
    }

    #[inline]
    pub(crate) fn as_packed(&self) -> Option<PackedView<'_>> {
        match self.view() {
            View::Small(Small { list, scores: Scores::Text }) => Some(list),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn table(&self) -> Option<&Table> {
        if let View::Indexed(indexed) = self.view() { Some(&indexed.scores) } else { None }
    }

    pub(in crate::types) fn table_mut(&mut self) -> Option<&mut Table> {
        if let Repr::Indexed(indexed) = self.0.boxed_mut()? {
            Some(&mut indexed.scores)
        } else {
            None
        }
    }

    #[cfg(feature = "db")]
    #[inline]
    pub(in crate::types) fn as_labelled(&self) -> Option<(crate::store::Label, &[u8])> {
        let View::Small(Small { list, scores }) = self.view() else { return None };
        Some((if scores == Scores::Binary { label::FLAT } else { list.label() }, list.as_bytes()))
    }

    #[cfg(feature = "db")]
    pub(in crate::types) fn release_some(&mut self) -> usize {
        if let Some(Repr::Indexed(indexed)) = self.0.boxed_mut() {
            indexed.release_some()
        } else {
            0
        }
    }

    /// Takes loaded pairs with distinct members. As on the server, only their number can convert them.
    pub(crate) fn from_packed(list: PackedView<'_>, config: &Config) -> Result<Self, Flaw> {
        let mut previous = None;
        for (member, score) in list.pairs() {
            let entry = (member, Scores::Text.try_read(score).ok_or(Flaw::BadScore)?);
            if previous
                .replace(entry)
                .is_some_and(|previous| compare_entries(&previous, &entry).is_ge())
            {
                return Err(Flaw::Unsorted);
            }
        }
        let (small, format) = (Small { list, scores: Scores::Text }, config.rules().format);
        Ok(if small.len() > config.zset_max_listpack_entries || !list.has_room(0) {
            Self::of(Repr::unpacked(small.iter(), small.len(), config))
        } else if list.format() == format {
            Self(Handle::bytes(list.label(), list.as_bytes()))
        } else {
            Self::of(Repr::Packed(Packed::collect(list.iter(), format)))
        })
    }

    /// Takes loaded members that are too many to be packed or flat. Returns `None` if one repeats.
    pub(crate) fn from_loading(loading: Loading, config: &Config) -> Option<Self> {
        Some(Self::of(Repr::Indexed(loading.index(config.hasher)?.into())))
    }

    /// Takes distinct entries, and packs them if they are within the limits. It is fastest if they
    /// are in order.
    pub(crate) fn from_distinct(entries: &mut [(Value<'_>, f64)], config: &Config) -> Self {
        entries.sort_unstable_by(compare_entries);
        let lengths = || entries.iter().map(|(member, _)| member.len());
        let packs = entries.len() <= config.zset_max_listpack_entries
            && lengths().all(|len| len <= config.zset_max_listpack_value)
            && Packed::could_hold(lengths().map(|len| len + ENTRY_OVERHEAD));
        Self::of(if packs {
            Repr::Packed(Scores::Text.collect(entries.iter().copied(), config.rules()))
        } else {
            Repr::unpacked(entries.iter().copied(), entries.len(), config)
        })
    }

    /// Takes a table of scores, and packs it if it is within the limits.
    pub(super) fn from_scores(scores: Table, config: &Config) -> Self {
        if scores.len() > config.max_small_zset() {
            return Self::of(Repr::Indexed(Indexed::new(scores).into()));
        }
        let entries = scores.iter().map(|(_, entry)| super::indexed::entry_of(entry));
        Self::from_distinct(&mut Vec::from_iter(entries), config)
    }

    /// Builds a sorted set from members and scores, such as the result of [`union`](Self::union).
    /// It gets the smallest encoding that `config` allows. A repeated member gets its last score.
    ///
    /// # Errors
    ///
    /// If a score is NaN.
    #[doc(alias = "ZRANGESTORE")]
    pub fn from_entries(
        entries: impl IntoIterator<Item = (impl AsValue, f64)>,
        config: &Config,
    ) -> Result<Self, Error> {
        let mut scores = Table::new(0, config.hasher);
        for (member, score) in entries {
            if score.is_nan() {
                return Err(Error::NanScore);
            }
            let member = member.as_value().to_text();
            let id = match scores.find(&member) {
                Ok(id) => id,
                Err(vacant) => scores.insert(vacant, &member, None, size_of_val(&score)).0,
            };
            write_score(scores.payload_mut(id), score);
        }
        Ok(Self::from_scores(scores, config))
    }
}
