//! Integers of any width at any bit offset.

use super::byte_of;
use crate::{Error, Str};

/// The width, the sign and the offset of an integer in a bitmap.
///
/// Make one with [`signed`](Self::signed) or [`unsigned`](Self::unsigned), and place it with
/// [`at`](Self::at). Its most significant bit comes first.
///
/// ```
/// use robj::Str;
/// use robj::bitmap::{Field, Overflow};
///
/// let (mut levels, third) = (Str::new(), Field::unsigned(4).unwrap().at(8));
/// assert_eq!(levels.incr_field(third, 9, Overflow::Saturate)?, Some(9));
/// assert_eq!(levels.incr_field(third, 9, Overflow::Saturate)?, Some(15));
/// assert_eq!(levels.incr_field(third, 1, Overflow::Fail)?, None);
/// assert_eq!(levels.value().to_vec(), [0x00, 0xf0]);
/// # Ok::<(), robj::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    offset: u64,
    width: u32,
    is_signed: bool,
}

/// What happens to a value that does not fit in its [`Field`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Overflow {
    /// Its low bits are kept.
    #[default]
    Wrap,
    /// It becomes the least or the greatest value that fits.
    Saturate,
    /// The field stays as it was.
    Fail,
}

impl Field {
    /// A field in two's complement at offset 0. Returns `None` unless `width` is from 1 to 64.
    pub fn signed(width: u32) -> Option<Self> {
        (1..=64).contains(&width).then_some(Self { offset: 0, width, is_signed: true })
    }

    /// An unsigned field at offset 0. Returns `None` unless `width` is from 1 to 63.
    pub fn unsigned(width: u32) -> Option<Self> {
        (1..=63).contains(&width).then_some(Self { offset: 0, width, is_signed: false })
    }

    /// The same field, with its first bit at `offset`.
    #[must_use]
    pub fn at(self, offset: u64) -> Self {
        Self { offset, ..self }
    }

    /// The number of bits.
    pub fn width(self) -> u32 {
        self.width
    }

    /// The least and the greatest value.
    fn bounds(self) -> (i64, i64) {
        let max = i64::MAX >> (63 + u32::from(self.is_signed) - self.width);
        (if self.is_signed { !max } else { 0 }, max)
    }

    /// The value that the low bits of `bits` have in this field.
    fn wrap(self, bits: u64) -> i64 {
        let unused = 64 - self.width;
        let top = bits << unused;
        if self.is_signed { top as i64 >> unused } else { (top >> unused) as i64 }
    }

    fn fit(self, value: i128, overflow: Overflow) -> Option<i64> {
        let (min, max) = self.bounds();
        let nearest = value.clamp(min.into(), max.into());
        match overflow {
            Overflow::Wrap => Some(self.wrap(value as u64)),
            Overflow::Saturate => Some(nearest as i64),
            Overflow::Fail => (nearest == value).then_some(nearest as i64),
        }
    }

    /// How many bits follow the field in its [`window`].
    fn shift(self) -> u32 {
        u128::BITS - (self.offset % 8) as u32 - self.width
    }

    /// Reads the field from the `bytes` that start with its first.
    fn read(self, bytes: &[u8]) -> i64 {
        self.wrap((window(bytes) >> self.shift()) as u64)
    }

    /// Writes the field into just the `bytes` that hold it.
    fn write(self, bytes: &mut [u8], value: i64) {
        let mask = u128::from(u64::MAX >> (64 - self.width)) << self.shift();
        let bits = window(bytes) & !mask | (value as u128) << self.shift() & mask;
        bytes.copy_from_slice(&bits.to_be_bytes()[..bytes.len()]);
    }
}

/// The first 16 of `bytes` as one number, padded with zeros. A field spans at most nine.
fn window(bytes: &[u8]) -> u128 {
    let (mut window, len) = ([0; 16], bytes.len().min(16));
    window[..len].copy_from_slice(&bytes[..len]);
    u128::from_be_bytes(window)
}

/// The string as an array of [`Field`]s.
impl Str {
    /// Returns the value of `field`.
    #[doc(alias = "BITFIELD_RO")]
    pub fn field(&self, field: Field) -> i64 {
        field.read(self.value().to_text().get(byte_of(field.offset)..).unwrap_or_default())
    }

    /// Sets `field` to `value`, and returns its old value. Returns `None` if the value does not fit
    /// and `overflow` is [`Overflow::Fail`]. The string grows to hold the field in both cases.
    ///
    /// As on the server, [`Overflow::Saturate`] turns some negative values into the greatest value.
    /// That is any negative value for an unsigned field, and one near `i64::MIN` for a signed field
    /// of under 64 bits.
    ///
    /// # Errors
    ///
    /// As for [`set_bit`](Self::set_bit) at the field's offset.
    #[doc(alias = "BITFIELD")]
    pub fn set_field(
        &mut self,
        field: Field,
        value: i64,
        overflow: Overflow,
    ) -> Result<Option<i64>, Error> {
        let (_, max) = field.bounds();
        let keeps_sign = field.is_signed && (field.width == 64 || max.checked_sub(value).is_some());
        let value = if keeps_sign { value.into() } else { value.cast_unsigned().into() };
        let bytes = self.open_bits(field.offset, field.width)?;
        let (old, Some(new)) = (field.read(bytes), field.fit(value, overflow)) else {
            return Ok(None);
        };
        field.write(bytes, new);
        Ok(Some(old))
    }

    /// Adds `delta` to `field`, and returns its new value. Returns `None` if the sum does not fit
    /// and `overflow` is [`Overflow::Fail`]. The string grows to hold the field in both cases.
    ///
    /// # Errors
    ///
    /// As for [`set_bit`](Self::set_bit) at the field's offset.
    #[doc(alias = "BITFIELD")]
    pub fn incr_field(
        &mut self,
        field: Field,
        delta: i64,
        overflow: Overflow,
    ) -> Result<Option<i64>, Error> {
        let bytes = self.open_bits(field.offset, field.width)?;
        let new = field.fit(i128::from(field.read(bytes)) + i128::from(delta), overflow);
        if let Some(new) = new {
            field.write(bytes, new);
        }
        Ok(new)
    }

    /// Grows the string to hold all of `fields`, so that no write to them can fail.
    #[cfg(feature = "command")]
    pub(crate) fn make_room_for(
        &mut self,
        fields: impl Iterator<Item = Field>,
    ) -> Result<(), Error> {
        match fields.max_by_key(|field| field.offset.saturating_add(field.width.into())) {
            Some(last) => self.open_bits(last.offset, last.width).map(drop),
            None => Ok(()),
        }
    }
}
