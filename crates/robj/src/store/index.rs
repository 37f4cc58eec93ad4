//! Finding a key's record.
//!
//! Keys are hashed with XXH3, which is fast but not cryptographic: keys can be crafted that collide
//! under many seeds. So a key whose chain is far more crowded than chance allows goes to a second
//! dict, the *spill*, which hashes with SipHash. No chain then grows long, nothing has to be hashed
//! again, and a table that is not under attack has no spill and pays nothing for it.

use std::hash::{BuildHasher, Hasher as _, RandomState};

use dict::Xxh3State;
use dict::raw::{Place, RawTable};

use super::Id;
use crate::HasherKind;

/// A chain has 8 entries on average at most, and this many by chance less than once in 10³⁰.
const CROWDED_CHAIN: usize = 64;

/// Each entry with the same tag costs a lookup one comparison of keys. A new key meets this many by
/// chance about once in 10¹².
const CROWDED_TAG: usize = 6;

#[derive(Clone)]
enum Hasher {
    Xxh3(Xxh3State),
    SipHash(RandomState),
}

impl Hasher {
    #[inline(always)]
    fn hash(&self, key: &[u8]) -> u64 {
        match self {
            Self::Xxh3(state) => {
                let mut hasher = state.build_hasher();
                hasher.write(key);
                hasher.finish()
            }
            Self::SipHash(state) => sip_hash(state, key),
        }
    }
}

#[inline(never)]
fn sip_hash(state: &RandomState, key: &[u8]) -> u64 {
    state.hash_one(key)
}

/// A dict of ids, and its hash function.
#[derive(Clone)]
pub(super) struct Hashed {
    pub(super) ids: RawTable<Id>,
    hasher: Hasher,
}

impl Hashed {
    #[inline]
    pub(super) fn hash(&self, key: &[u8]) -> u64 {
        self.hasher.hash(key)
    }

    #[inline]
    fn place_of(&self, key: &[u8], id: Id) -> Option<Place> {
        self.ids.find(self.hash(key), |&other| other == id).map(|(place, _)| place)
    }

    #[inline]
    fn rehash_step<'a>(&mut self, key_of: impl Fn(Id) -> &'a [u8]) -> bool {
        self.ids.rehash_step(|&id| self.hasher.hash(key_of(id)))
    }
}

/// Proof that a key is absent, until the next insertion. It spares hashing the key again.
#[derive(Clone, Copy)]
pub(crate) struct Vacant(u64);

#[derive(Clone)]
pub(super) struct Index {
    pub(super) main: Hashed,
    /// An id never moves between the two, which scans rely on.
    pub(super) spill: Option<Box<Hashed>>,
}

impl Index {
    pub(super) fn new(expected: usize, kind: HasherKind) -> Self {
        let hasher = match kind {
            HasherKind::Xxh3 => Hasher::Xxh3(Xxh3State::new()),
            HasherKind::SipHash => Hasher::SipHash(RandomState::new()),
        };
        Self { main: Hashed { ids: RawTable::with_capacity(expected), hasher }, spill: None }
    }

    #[cfg(test)]
    pub(super) fn with_seed(seed: u64) -> Self {
        let hasher = Hasher::Xxh3(Xxh3State::with_seed(seed));
        Self { main: Hashed { ids: RawTable::new(), hasher }, spill: None }
    }

    fn parts(&self) -> impl Iterator<Item = &Hashed> {
        [&self.main].into_iter().chain(self.spill.as_deref())
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let spill = |spill: &Hashed| size_of::<Hashed>() + spill.ids.heap_bytes();
        self.main.ids.heap_bytes() + self.spill.as_deref().map_or(0, spill)
    }

    /// The id of `key`, whose hash in the main dict is `hash`.
    #[inline(always)]
    pub(super) fn find<'a>(
        &self,
        hash: u64,
        key: &[u8],
        key_of: impl Fn(Id) -> &'a [u8] + Copy,
    ) -> Result<Id, Vacant> {
        let is_it = move |&id: &Id| key_of(id) == key;
        match (self.main.ids.find(hash, is_it), &self.spill) {
            (Some((_, &id)), _) => Ok(id),
            (None, None) => Err(Vacant(hash)),
            (None, Some(spill)) => find_spilled(spill, key, &is_it).ok_or(Vacant(hash)),
        }
    }

    #[inline]
    pub(super) fn insert(&mut self, Vacant(hash): Vacant, key: &[u8], id: Id) {
        let crowding = self.main.ids.crowding(hash);
        if crowding.entries >= CROWDED_CHAIN || crowding.same_tag >= CROWDED_TAG {
            self.insert_spilled(key, id);
        } else {
            self.main.ids.insert(hash, id);
        }
    }

    #[cold]
    fn insert_spilled(&mut self, key: &[u8], id: Id) {
        let spill = self.spill.get_or_insert_with(|| Self::new(0, HasherKind::SipHash).main.into());
        spill.ids.insert(spill.hash(key), id);
    }

    /// The dict that holds `id`, whose key is `key`, and its place there.
    #[inline]
    fn locate(&mut self, key: &[u8], id: Id) -> (&mut RawTable<Id>, Place) {
        if let Some(place) = self.main.place_of(key, id) {
            return (&mut self.main.ids, place);
        }
        let spill = self.spill.as_mut().expect("every id is in the index");
        let place = spill.place_of(key, id).expect("every id is in the index");
        (&mut spill.ids, place)
    }

    /// Notes that the record of `key` has moved.
    #[inline]
    pub(super) fn replace(&mut self, key: &[u8], old: Id, new: Id) {
        let (ids, place) = self.locate(key, old);
        *ids.at_mut(place) = new;
    }

    /// Notes that the records of two keys are changing places.
    pub(super) fn exchange(&mut self, (a_key, a): (&[u8], Id), (b_key, b): (&[u8], Id)) {
        // An id is never there twice, or a search for it might find the wrong one.
        self.replace(a_key, a, Id::NONE);
        self.replace(b_key, b, a);
        self.replace(a_key, Id::NONE, b);
    }

    #[inline]
    pub(super) fn remove(&mut self, key: &[u8], id: Id) {
        let (ids, place) = self.locate(key, id);
        ids.remove(place);
        self.spill.take_if(|spill| spill.ids.is_empty());
    }

    #[inline]
    pub(super) fn is_rehashing(&self) -> bool {
        self.main.ids.is_rehashing()
            || self.spill.as_ref().is_some_and(|spill| spill.ids.is_rehashing())
    }

    /// Moves a little of any rehash, and tells whether more remains.
    pub(super) fn rehash_step<'a>(&mut self, key_of: impl Fn(Id) -> &'a [u8] + Copy) -> bool {
        let spill = self.spill.as_mut().is_some_and(|spill| spill.rehash_step(key_of));
        self.main.rehash_step(key_of) || spill
    }

    /// Frees a part of an index that is being thrown away. Returns its size, or 0 if none is left.
    pub(super) fn release_some(&mut self) -> usize {
        match self.spill.as_mut().map(|spill| spill.ids.release_some()) {
            None | Some(0) => self.main.ids.release_some(),
            Some(freed) => freed,
        }
    }

    pub(super) fn check_invariants<'a>(&self, len: usize, key_of: impl Fn(Id) -> &'a [u8]) {
        for part in self.parts() {
            part.ids.check_invariants(|&id| part.hash(key_of(id)));
        }
        let indexed: usize = self.parts().map(|part| part.ids.len()).sum();
        assert_eq!(indexed, len, "the index has one slot for each record");
    }
}

#[cold]
fn find_spilled(spill: &Hashed, key: &[u8], is_it: &dyn Fn(&Id) -> bool) -> Option<Id> {
    spill.ids.find(spill.hash(key), is_it).map(|(_, &id)| id)
}
