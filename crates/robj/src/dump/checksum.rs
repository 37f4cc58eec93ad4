//! The checksum of payloads and files: CRC-64/Jones, reflected.
//!
//! The plain way looks up sixteen bytes at a time in tables. A processor with carry-less
//! multiplication does better on a long input. The checksum is the input's remainder by a
//! polynomial, so a block can be replaced by any other with the same remainder. Multiplying a block
//! by the right power of x moves it 128 bytes later, where it is added to the block that is there.
//! That *folds* the whole input into 128 bytes, which the tables then finish.

use crc::{CRC_64_REDIS, Crc, Table};

static TABLES: Crc<u64, Table<16>> = Crc::<u64, Table<16>>::new(&CRC_64_REDIS);

/// The checksum of the bytes so far.
#[derive(Clone, Copy, Default)]
pub(super) struct Checksum(pub(super) u64);

impl Checksum {
    pub(super) fn of(bytes: &[u8]) -> u64 {
        let mut checksum = Self::default();
        checksum.update(bytes);
        checksum.0
    }

    pub(super) fn update(&mut self, bytes: &[u8]) {
        #[cfg(all(target_arch = "x86_64", not(robj_portable)))]
        if let Some((folded, rest)) = folding::fold(self.0, bytes) {
            self.0 = by_tables(by_tables(0, folded.as_flattened()), rest);
            return;
        }
        self.0 = by_tables(self.0, bytes);
    }
}

fn by_tables(checksum: u64, bytes: &[u8]) -> u64 {
    // The crate reflects a starting value, which is reflected already.
    let mut digest = TABLES.digest_with_initial(checksum.reverse_bits());
    digest.update(bytes);
    digest.finalize()
}

#[cfg(all(target_arch = "x86_64", not(robj_portable)))]
mod folding {
    use std::arch::x86_64::{
        __m128i, _mm_clmulepi64_si128, _mm_cvtsi128_si64, _mm_set_epi64x, _mm_unpackhi_epi64,
        _mm_xor_si128,
    };

    /// Blocks of 16 bytes that are folded side by side, since each multiplication takes a while.
    type Row = [[u8; 16]; 8];

    /// The remainder of x to the power `exponent`, with its lowest term in the highest bit.
    const fn power(exponent: usize) -> i64 {
        let (mut remainder, mut step) = (1_u64 << 63, 0);
        while step < exponent {
            remainder =
                (remainder >> 1) ^ ((remainder & 1) * crc::CRC_64_REDIS.poly.reverse_bits());
            step += 1;
        }
        remainder.cast_signed()
    }

    /// Returns a row with the same remainder as `checksum` and the whole rows of `bytes`, and the
    /// bytes after those. It returns `None` if they are too few, or the processor cannot fold.
    #[allow(
        unsafe_code,
        reason = "only `unsafe` can call a function that needs more of the processor"
    )]
    pub(super) fn fold(checksum: u64, bytes: &[u8]) -> Option<(Row, &[u8])> {
        let rows: &[Row] = bytes.as_chunks().0.as_chunks().0;
        let [first, others @ ..] = rows else { return None };
        if others.is_empty() || !is_x86_feature_detected!("pclmulqdq") {
            return None;
        }
        // SAFETY: the processor has the one feature that the function is compiled for.
        let folded = unsafe { fold_rows(checksum, first, others) };
        Some((folded, &bytes[size_of_val(rows)..]))
    }

    #[target_feature(enable = "pclmulqdq")]
    fn fold_rows(checksum: u64, first: &Row, others: &[Row]) -> Row {
        const DISTANCE: usize = 8 * size_of::<Row>();
        // A product of reflected numbers comes out one place short, so each power is one less.
        let powers = _mm_set_epi64x(const { power(DISTANCE - 1) }, const { power(DISTANCE + 63) });
        let load = |block: [u8; 16]| {
            let number = u128::from_le_bytes(block);
            _mm_set_epi64x((number >> 64) as i64, number as i64)
        };
        let mut sums = first.map(load);
        sums[0] = _mm_xor_si128(sums[0], _mm_set_epi64x(0, checksum.cast_signed()));
        for row in others {
            for (sum, block) in sums.iter_mut().zip(row) {
                let early = _mm_clmulepi64_si128::<0x00>(*sum, powers);
                let late = _mm_clmulepi64_si128::<0x11>(*sum, powers);
                *sum = _mm_xor_si128(_mm_xor_si128(early, late), load(*block));
            }
        }
        let low = |sum: __m128i| u128::from(_mm_cvtsi128_si64(sum).cast_unsigned());
        sums.map(|sum| (low(_mm_unpackhi_epi64(sum, sum)) << 64 | low(sum)).to_le_bytes())
    }
}

#[test]
fn any_length_and_any_split_give_the_checksum_of_the_tables() {
    assert_eq!(Checksum::of(b"123456789"), CRC_64_REDIS.check);
    let mut draw = testkit::Draw::new(1);
    for len in (0..700).chain([70_001]) {
        let (bytes, mut checksum) = (draw.bytes(len), Checksum::default());
        let (start, rest) = bytes.split_at(draw.below(len + 1));
        checksum.update(start);
        checksum.update(rest);
        assert_eq!([checksum.0, Checksum::of(&bytes)], [TABLES.checksum(&bytes); 2], "{len}");
    }
}
