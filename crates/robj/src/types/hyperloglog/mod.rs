//! HyperLogLog: an estimate of how many distinct elements there were, in at most 12 KiB.
//!
//! It is a [`Str`] with the server's bytes. Each element's hash picks one of 16,384 registers, which
//! keeps the longest run of zero bits that its hashes have had. The standard error is 0.81%.
//!
//! ```text
//! | "HYLL" | form | 3 unused bytes | cached count, u64 little-endian | registers |
//! ```
//!
//! The form is 0 for dense and 1 for sparse. The top bit of the cached count says that it is stale.
//! This is the sparse form after adding `a`:
//!
//! ```text
//! 48 59 4c 4c  01  00 00 00  00 00 00 00 00 00 00 80  71 a6        84       4e 57
//! "HYLL"       sparse        a stale count of 0       12,711 zeros one 2    3,672 zeros
//! ```

mod dense;
mod element;
mod estimate;
mod seek;
mod sparse;
mod union;

use std::borrow::{Borrow, BorrowMut};

use sds::{AsValue, Sds, Value};

use self::element::Observation;
use self::estimate::Histogram;
use self::seek::Place;
use self::sparse::Raised;
#[cfg(feature = "command")]
pub(crate) use self::sparse::Run;
pub use self::union::Union;
pub use crate::error::HyperLogLogError;
use crate::{Config, Error, Object, Str};

/// The number of registers.
pub const REGISTERS: usize = 1 << 14;

const MAGIC: &[u8] = b"HYLL";
const FORM_AT: usize = 4;
const COUNT_AT: usize = 8;
const HEADER: usize = 16;
const STALE: u64 = 1 << 63;

/// How the registers of a [`HyperLogLog`] are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    /// Six bits for each register: 12,288 bytes.
    Dense = 0,
    /// Runs of equal registers, up to [`Config::hll_sparse_max_bytes`].
    Sparse = 1,
}

/// A string that holds a HyperLogLog.
///
/// Make an empty one with [`new`](Self::new). Use [`open`](Self::open) on a string that holds one
/// already, which can be a `Str`, a `&Str` or a `&mut Str`.
///
/// ```
/// use robj::hyperloglog::HyperLogLog;
/// use robj::{Config, Str};
///
/// let (mut visitors, config) = (HyperLogLog::new(), Config::default());
/// visitors.insert_all(["ada", "bo", "ada"], &config)?;
/// assert_eq!(visitors.count()?, 2);
///
/// let mut stored = Str::from(visitors);
/// assert!(HyperLogLog::open(&mut stored)?.insert("cy", &config)?);
/// assert_eq!(HyperLogLog::open(&stored)?.count()?, 3);
/// # Ok::<(), robj::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HyperLogLog<S = Str>(S);

/// The bytes after the header.
enum Body<'a> {
    Dense(&'a [u8; dense::LEN]),
    Sparse(&'a [u8]),
}

impl<'a> Body<'a> {
    /// Checks the header of `bytes`.
    #[inline]
    fn of(bytes: &'a [u8]) -> Result<Self, HyperLogLogError> {
        let parts =
            bytes.split_first_chunk::<HEADER>().filter(|(header, _)| header.starts_with(MAGIC));
        match parts.map(|(header, body)| (header[FORM_AT], body)) {
            Some((0, body)) => body
                .try_into()
                .map(Self::Dense)
                .or(Err(HyperLogLogError::WrongLength { len: bytes.len() })),
            Some((1, body)) => Ok(Self::Sparse(body)),
            _ => Err(HyperLogLogError::NoHeader),
        }
    }
}

#[inline]
fn bytes_of(string: &Str) -> &[u8] {
    if let Value::Bytes(bytes) = string.value() { bytes } else { &[] }
}

impl HyperLogLog {
    /// An empty HyperLogLog, in the sparse form.
    pub fn new() -> Self {
        Self(Str::raw(b"HYLL\x01\0\0\0\0\0\0\0\0\0\0\x80\x7f\xff".into()))
    }
}

impl<S: Borrow<Str>> HyperLogLog<S> {
    /// Wraps a string that holds a HyperLogLog. This checks only the header and takes O(1) time.
    /// Each method that reads sparse registers checks them itself.
    ///
    /// # Errors
    ///
    /// If the string has no HyperLogLog header, or is dense and has the wrong length.
    #[inline]
    pub fn open(string: S) -> Result<Self, Error> {
        Body::of(bytes_of(string.borrow()))?;
        Ok(Self(string))
    }

    /// The bytes, which are the server's.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        bytes_of(self.0.borrow())
    }

    #[inline]
    fn body(&self) -> Body<'_> {
        Body::of(self.as_bytes()).expect("the header was checked")
    }

    /// How the registers are written.
    #[inline]
    pub fn form(&self) -> Form {
        if matches!(self.body(), Body::Dense(_)) { Form::Dense } else { Form::Sparse }
    }

    #[inline]
    fn count_field(&self) -> u64 {
        u64::from_le_bytes(*self.as_bytes()[COUNT_AT..].first_chunk().expect("it has a header"))
    }

    /// Returns the count that is stored in the header, or `None` if it is out of date.
    #[inline]
    pub fn cached_count(&self) -> Option<u64> {
        Some(self.count_field()).filter(|count| count & STALE == 0)
    }

    /// Estimates the number of distinct elements. It uses the cached count if there is one.
    ///
    /// # Errors
    ///
    /// If it has to read the registers, and they are damaged.
    #[doc(alias = "PFCOUNT")]
    pub fn count(&self) -> Result<u64, Error> {
        match (self.cached_count(), self.body()) {
            (Some(count), _) => Ok(count),
            (None, Body::Sparse(runs)) => Ok(Histogram::of_runs(runs)?.estimate()),
            (None, Body::Dense(_)) => Ok(Union::of(self)?.count()),
        }
    }

    /// The runs of the sparse form, or `None` for the dense one.
    #[cfg(feature = "command")]
    pub(crate) fn runs(&self) -> Result<Option<impl Iterator<Item = Run>>, Error> {
        if let Body::Sparse(runs) = self.body() { sparse::runs(runs).map(Some) } else { Ok(None) }
    }
}

impl<S: BorrowMut<Str>> HyperLogLog<S> {
    /// Adds `element`, and tells whether that changed a register.
    ///
    /// # Errors
    ///
    /// If the registers are damaged.
    #[doc(alias = "PFADD")]
    pub fn insert(&mut self, element: impl AsValue, config: &Config) -> Result<bool, Error> {
        self.insert_all([element], config)
    }

    /// Adds each element, and tells whether that changed a register.
    ///
    /// # Errors
    ///
    /// If the registers are damaged.
    #[doc(alias = "PFADD")]
    pub fn insert_all(
        &mut self,
        elements: impl IntoIterator<Item: AsValue>,
        config: &Config,
    ) -> Result<bool, Error> {
        self.check()?;
        let seen =
            elements.into_iter().map(|element| Observation::of(&element.as_value().to_text()));
        let changed = self.raise(seen, config)?;
        if changed {
            self.mark_stale();
        }
        Ok(changed)
    }

    /// Estimates the number of distinct elements, and stores that in the header as `PFCOUNT` does.
    /// Later counts take O(1) time until a register changes.
    ///
    /// # Errors
    ///
    /// As for [`count`](Self::count).
    #[doc(alias = "PFCOUNT")]
    pub fn count_and_cache(&mut self) -> Result<u64, Error> {
        self.make_raw();
        let count = self.count()?;
        self.set_count_field(count);
        Ok(count)
    }

    /// Adds every element that `others` have seen. The result is dense if any of them was.
    ///
    /// ```
    /// use robj::hyperloglog::{HyperLogLog, Union};
    /// use robj::Config;
    ///
    /// let (mut total, mut today, config) = (HyperLogLog::new(), HyperLogLog::new(), Config::default());
    /// total.insert("ada", &config)?;
    /// today.insert_all(["ada", "bo"], &config)?;
    ///
    /// let mut others = Union::new();
    /// others.add(&today)?;
    /// total.merge(&others, &config)?;
    /// assert_eq!(total.count()?, 2);
    /// # Ok::<(), robj::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the registers are damaged.
    #[doc(alias = "PFMERGE")]
    pub fn merge(&mut self, others: &Union, config: &Config) -> Result<(), Error> {
        if others.has_dense() || self.form() == Form::Dense {
            let mut all = others.clone();
            all.add(self)?;
            self.store_dense(&all);
        } else {
            self.check()?;
            self.raise(others.observations(), config)?;
        }
        self.mark_stale();
        Ok(())
    }

    /// Converts to the dense form, and tells whether it was sparse.
    ///
    /// # Errors
    ///
    /// If the registers are damaged.
    pub fn make_dense(&mut self) -> Result<bool, Error> {
        let was_sparse = self.form() == Form::Sparse;
        if was_sparse {
            self.store_dense(&Union::of(self)?);
        }
        Ok(was_sparse)
    }

    /// Gives the string the encoding `raw`, as most of the commands do on the server.
    pub(crate) fn make_raw(&mut self) {
        self.text();
    }

    /// The string, to edit.
    #[inline]
    fn text(&mut self) -> &mut Sds {
        self.0.borrow_mut().open()
    }

    #[inline]
    fn check(&self) -> Result<(), Error> {
        if let Body::Sparse(runs) = self.body() { sparse::check(runs) } else { Ok(()) }
    }

    #[inline]
    fn set_count_field(&mut self, field: u64) {
        self.text()[COUNT_AT..HEADER].copy_from_slice(&field.to_le_bytes());
    }

    #[inline]
    fn mark_stale(&mut self) {
        self.set_count_field(self.count_field() | STALE);
    }

    /// Raises registers, which have been checked, and tells whether any was lower.
    #[inline]
    fn raise(
        &mut self,
        mut seen: impl Iterator<Item = Observation>,
        config: &Config,
    ) -> Result<bool, Error> {
        let (mut changed, mut unwritten) = (false, None);
        if self.form() == Form::Sparse {
            let (text, mut near) = (self.text(), Place::FIRST);
            for observation in &mut seen {
                match sparse::raise(text, observation, &mut near, config.hll_sparse_max_bytes) {
                    Raised::Yes => changed = true,
                    Raised::No => {}
                    Raised::DoesNotFit => {
                        unwritten = Some(observation);
                        break;
                    }
                }
            }
            if unwritten.is_none() {
                return Ok(changed);
            }
            self.make_dense()?;
        }
        let registers = &mut self.text()[HEADER..];
        for observation in unwritten.into_iter().chain(seen) {
            changed |= dense::raise(registers, observation);
        }
        Ok(changed)
    }

    /// Replaces the registers, and keeps the rest of the header.
    fn store_dense(&mut self, registers: &Union) {
        let text = self.text();
        if text.len() != HEADER + dense::LEN {
            let mut longer = Sds::with_capacity(HEADER + dense::LEN);
            longer.extend_from_slice(&text[..HEADER]);
            longer.extend_from_slice(&[0; dense::LEN]);
            *text = longer;
        }
        text[FORM_AT] = Form::Dense as u8;
        dense::pack(&registers.planes, &mut text[HEADER..]);
    }
}

impl Default for HyperLogLog {
    fn default() -> Self {
        Self::new()
    }
}

impl From<HyperLogLog> for Str {
    fn from(counter: HyperLogLog) -> Self {
        counter.0
    }
}

impl From<HyperLogLog> for Object {
    fn from(counter: HyperLogLog) -> Self {
        counter.0.into()
    }
}
