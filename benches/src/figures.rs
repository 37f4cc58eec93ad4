//! The numbers that a run collects.

use std::collections::BTreeMap;

use crate::grid::{Choice, Point};
use crate::rows::{Row, Section};

/// The name under which our own figures are kept.
pub const OURS: &str = "robj";

/// Every measurement, by what was measured and by whom.
#[derive(Debug, Default)]
pub struct Figures {
    /// One value for each round.
    pub samples: BTreeMap<(String, String), Vec<f64>>,
    /// Curves for the plots, by plot and by whom.
    pub curves: BTreeMap<(String, String), Vec<(f64, f64)>>,
    /// The points of the grid of lengths, some of which are chosen during the run.
    pub grid: Vec<(Point, Choice)>,
}

impl Figures {
    /// Adds one round's value.
    pub fn add(&mut self, what: impl Into<String>, who: &str, value: f64) {
        self.samples.entry((what.into(), who.into())).or_default().push(value);
    }

    /// Keeps the least of the values that it is given. A pause that the code causes comes in every
    /// run; one that the machine causes does not.
    pub fn keep_least(&mut self, what: String, who: &str, value: f64) {
        let kept = self.samples.entry((what, who.into())).or_insert(vec![value]);
        kept[0] = kept[0].min(value);
    }

    /// The median of the rounds, if there were any.
    pub fn median(&self, what: &str, who: &str) -> Option<f64> {
        let mut values = self.samples.get(&(what.into(), who.into()))?.clone();
        values.sort_by(f64::total_cmp);
        Some((values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0)
    }

    /// The server with the least figure for `what`: the leaner or the faster.
    pub fn best_server(&self, what: &str) -> Option<&'static str> {
        let measured = |server| Some((self.median(what, server)?, server));
        let servers = ["redis-8.2", "valkey-9.1"].into_iter().filter_map(measured);
        Some(servers.min_by(|a, b| a.0.total_cmp(&b.0))?.1)
    }

    /// A row of our figure for `what` and `peer`'s, if both were measured.
    pub fn against(&self, peer: &str, section: Section, work: String, what: &str) -> Option<Row> {
        let (ours, theirs) = self.median(what, OURS).zip(self.median(what, peer))?;
        Some(Row::alone(section, work, ours).beside(peer, theirs))
    }

    /// As [`against`](Self::against), with the [best server](Self::best_server) as the peer.
    pub fn against_best_server(&self, section: Section, work: String, what: &str) -> Option<Row> {
        self.against(self.best_server(what)?, section, work, what)
    }
}
