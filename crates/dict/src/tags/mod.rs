//! A bucket's tags, and matching all of them at once.
//!
//! A tag is one byte of an entry's hash. Comparing it with the twelve of a bucket rules out all but
//! one wrong entry in 255 without reading any. Build with `--cfg robj_portable` to use the portable
//! back end where SSE2 or NEON exists.

#[allow(dead_code, reason = "a target with SIMD uses it only in tests")]
mod portable;

#[cfg(all(target_feature = "sse2", not(robj_portable)))]
#[allow(unsafe_code, reason = "SIMD intrinsics")]
#[path = "sse2.rs"]
mod backend;

#[cfg(all(
    target_arch = "aarch64",
    target_feature = "neon",
    target_endian = "little",
    not(any(miri, robj_portable))
))]
#[allow(unsafe_code, reason = "SIMD intrinsics")]
#[path = "neon.rs"]
mod backend;

#[cfg(any(
    robj_portable,
    not(any(
        target_feature = "sse2",
        all(target_arch = "aarch64", target_feature = "neon", target_endian = "little", not(miri))
    ))
))]
use portable as backend;

pub(crate) use backend::prefetch;

/// Slots in a bucket.
pub(crate) const SLOTS: usize = 12;

/// The top byte of a hash, or 0 for an empty slot, in each byte of a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tag(u32);

impl Tag {
    pub(crate) const EMPTY: Self = Self::repeating(0);

    #[inline(always)]
    const fn repeating(byte: u8) -> Self {
        Self(u32::from_ne_bytes([byte; 4]))
    }

    /// Never [`EMPTY`](Self::EMPTY), which unsafe code relies on.
    #[inline(always)]
    pub(crate) fn of(hash: u64) -> Self {
        /// One load from here replaces six instructions of every lookup.
        const OF_BYTE: &[Tag; 256] = &{
            let (mut tags, mut byte) = ([Tag::repeating(0x80); 256], 1);
            while byte < tags.len() {
                tags[byte] = Tag::repeating(byte as u8);
                byte += 1;
            }
            tags
        };
        OF_BYTE[(hash >> 56) as usize]
    }

    /// This tag's bit in a [`Tags`] overflow filter.
    #[inline(always)]
    fn filter_bit(self) -> u8 {
        1 << (self.0 & 7)
    }
}

/// The 16 bytes that a lookup reads first.
///
/// ```text
/// | 12 tags | filter u8 | next u24 |
/// ```
///
/// `next` numbers the bucket that continues the chain, from 1. The filter has a bit set for each tag
/// that went there, so most lookups for an absent key stop here even if the chain goes on.
///
/// The default is all zeros and has every slot empty, which unsafe code relies on.
#[derive(Clone, Copy, Default, PartialEq)]
#[repr(C, align(16))]
pub(crate) struct Tags([u8; 16]);

impl Tags {
    const FILTER: usize = SLOTS;

    /// The slots that hold `tag`. Unsafe code relies on there being no false matches.
    #[inline(always)]
    pub(crate) fn matching(&self, tag: Tag) -> SlotSet {
        SlotSet(backend::equal_bytes(&self.0, tag.0) & SlotSet::ALL)
    }

    #[inline(always)]
    pub(crate) fn occupied(&self) -> SlotSet {
        SlotSet(self.matching(Tag::EMPTY).0 ^ SlotSet::ALL)
    }

    #[inline(always)]
    pub(crate) fn get(&self, slot: usize) -> Tag {
        Tag::repeating(self.0[slot])
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, slot: usize, tag: Tag) {
        self.0[slot] = tag.0 as u8;
    }

    /// Marks every slot as empty, and leaves the link to the rest of the chain.
    #[inline(always)]
    pub(crate) fn empty_slots(&mut self) {
        self.0[..SLOTS].fill(0);
    }

    /// Whether an entry with `hash` may be further down the chain.
    #[inline(always)]
    pub(crate) fn may_overflow(&self, hash: u64) -> bool {
        Self::passes(*self.filter(), hash)
    }

    #[inline(always)]
    pub(crate) fn filter(&self) -> &u8 {
        &self.0[Self::FILTER]
    }

    /// Whether `filter` has the bit for the tag of `hash`.
    #[inline(always)]
    pub(crate) fn passes(filter: u8, hash: u64) -> bool {
        // The top byte has the same low bits as the tag, even when it is 0.
        u32::from(filter) >> (hash >> 56 & 7) & 1 != 0
    }

    /// Like [`set_next`](Self::set_next), this changes no slot's tag, which unsafe code relies on.
    pub(crate) fn mark_overflow(&mut self, tag: Tag) {
        self.0[Self::FILTER] |= tag.filter_bit();
    }

    /// The index of the overflow bucket that continues the chain.
    #[inline(always)]
    pub(crate) fn next(&self) -> Option<usize> {
        let [.., a, b, c] = self.0;
        (u32::from_le_bytes([a, b, c, 0]) as usize).checked_sub(1)
    }

    pub(crate) fn set_next(&mut self, next: Option<usize>) {
        let number = next.map_or(0, |index| index + 1);
        // This takes 200 million entries in one segment. In a rehash, the panic would lose some.
        assert!(number < 1 << 24, "too many keys collide");
        self.0[Self::FILTER + 1..].copy_from_slice(&number.to_le_bytes()[..3]);
        if next.is_none() {
            self.0[Self::FILTER] = 0;
        }
    }
}

/// A set of slots in one bucket. Each is below [`SLOTS`], which unsafe code relies on.
#[derive(Clone, Copy)]
pub(crate) struct SlotSet(u32);

impl SlotSet {
    const ALL: u32 = (1 << SLOTS) - 1;

    #[inline(always)]
    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Bit `i` is set if slot `i` is in the set.
    #[inline(always)]
    pub(crate) fn bits(self) -> u32 {
        self.0
    }

    /// The lowest slot.
    #[inline(always)]
    pub(crate) fn first(self) -> Option<usize> {
        (!self.is_empty()).then(|| self.0.trailing_zeros() as usize)
    }
}

impl Iterator for SlotSet {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let slot = self.first()?;
        self.0 &= self.0 - 1;
        Some(slot)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_back_ends_agree_with_a_plain_loop() {
        let mut draw = testkit::Draw::new(1);
        for _ in 0..20_000 {
            let mut byte = || draw.pick(&[0, 1, 2, 0x7f, 0x80, 0x81, 0xfe, 0xff]);
            let (bytes, target) = (core::array::from_fn(|_| byte()), byte());
            let expected = (0..16).filter(|&i| bytes[i] == target).map(|i| 1 << i).sum();
            assert_eq!(portable::equal_bytes(&bytes, Tag::repeating(target).0), expected);
            assert_eq!(backend::equal_bytes(&bytes, Tag::repeating(target).0), expected);
        }
    }
}
