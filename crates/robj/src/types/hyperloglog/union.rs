//! The registers of several HyperLogLogs together.

use std::borrow::Borrow;
use std::fmt;

use super::element::Observation;
use super::{Body, HyperLogLog, REGISTERS, dense, estimate, sparse};
use crate::{Error, Str};

/// The union of any number of HyperLogLogs. Start with [`new`](Self::new), and [`add`](Self::add)
/// each one.
///
/// It keeps the greatest value of each register in one byte, so it takes 16 KiB. It allocates
/// nothing.
///
/// ```
/// use robj::Config;
/// use robj::hyperloglog::{HyperLogLog, Union};
///
/// let (mut days, config) = ([HyperLogLog::new(), HyperLogLog::new()], Config::default());
/// days[0].insert_all(["ada", "bo"], &config)?;
/// days[1].insert_all(["bo", "cy"], &config)?;
///
/// let mut week = Union::new();
/// for day in &days {
///     week.add(day)?;
/// }
/// assert_eq!(week.count(), 3);
/// # Ok::<(), robj::Error>(())
/// ```
#[derive(Clone)]
pub struct Union {
    pub(super) planes: dense::Planes,
    has_dense: bool,
}

impl Union {
    /// An empty union.
    #[inline]
    pub fn new() -> Self {
        Self { planes: [[0; REGISTERS / 4]; 4], has_dense: false }
    }

    #[inline]
    pub(crate) fn of(counter: &HyperLogLog<impl Borrow<Str>>) -> Result<Self, Error> {
        let mut union = Self::new();
        union.add(counter)?;
        Ok(union)
    }

    /// Adds the elements that `counter` has seen.
    ///
    /// # Errors
    ///
    /// If the registers of `counter` are damaged.
    pub fn add(&mut self, counter: &HyperLogLog<impl Borrow<Str>>) -> Result<(), Error> {
        self.add_body(counter.body())
    }

    fn add_body(&mut self, body: Body<'_>) -> Result<(), Error> {
        match body {
            Body::Dense(packed) => {
                dense::unpack_greater(packed, &mut self.planes);
                self.has_dense = true;
            }
            Body::Sparse(runs) => {
                sparse::each_value(runs, |index, value| {
                    let register = &mut self.planes[index % 4][index % REGISTERS / 4];
                    *register = value.max(*register);
                })?;
            }
        }
        Ok(())
    }

    /// Estimates the number of distinct elements.
    #[doc(alias = "PFCOUNT")]
    pub fn count(&self) -> u64 {
        estimate::of_registers(self.planes.as_flattened())
    }

    /// The value of each register, in order.
    pub fn registers(&self) -> impl ExactSizeIterator<Item = u8> {
        (0..REGISTERS).map(|index| self.planes[index % 4][index / 4])
    }

    pub(super) fn has_dense(&self) -> bool {
        self.has_dense
    }

    /// The registers that are not 0, in order.
    pub(super) fn observations(&self) -> impl Iterator<Item = Observation> {
        let all = self.registers().enumerate().map(|(index, rank)| Observation { index, rank });
        all.filter(|observation| observation.rank > 0)
    }
}

impl Default for Union {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Union {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Union").field("count", &self.count()).finish_non_exhaustive()
    }
}
