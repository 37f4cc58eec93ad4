//! The numbers that a run collects.

use std::collections::BTreeMap;

/// The name under which our own figures are kept.
pub const OURS: &str = "robj";

/// Every measurement, by what was measured and by whom.
#[derive(Debug, Default)]
pub struct Figures {
    /// One value for each round.
    pub samples: BTreeMap<(String, String), Vec<f64>>,
    /// Curves for the plots, by plot and by whom.
    pub curves: BTreeMap<(String, String), Vec<(f64, f64)>>,
}

impl Figures {
    /// Adds one round's value.
    pub fn add(&mut self, what: impl Into<String>, who: &str, value: f64) {
        self.samples.entry((what.into(), who.into())).or_default().push(value);
    }

    /// The median of the rounds, if there were any.
    pub fn median(&self, what: &str, who: &str) -> Option<f64> {
        let mut values = self.samples.get(&(what.into(), who.into()))?.clone();
        values.sort_by(f64::total_cmp);
        Some((values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0)
    }
}
