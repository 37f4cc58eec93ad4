//! Searching a short sorted slice that is probably not in the cache.

/// A scan looks at one item in this many, and then at those between two of them.
const STRIDE: usize = 8;

/// The number of leading items for which `before` is true, as `partition_point` on a slice.
///
/// Each step of a binary search waits for the cache miss of the one before. The addresses in a scan
/// are known in advance, so the processor runs ahead and their misses overlap.
#[inline(always)]
pub(crate) fn partition_point<T>(items: &[T], mut before: impl FnMut(&T) -> bool) -> usize {
    let blocks = items.as_chunks::<STRIDE>().0.iter();
    let start = STRIDE * blocks.take_while(|block| before(&block[STRIDE - 1])).count();
    start + items[start..].iter().take(STRIDE - 1).take_while(|item| before(item)).count()
}
