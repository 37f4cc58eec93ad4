//! The table's rows: a figure of ours, what it is compared with, and its target.

use crate::figures::Figures;
use crate::{boxed, cache, files, footprint, grid, pauses, pipeline, snapshot, structures, tools};

/// What a figure counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    /// Time.
    Nanos,
    /// Memory.
    Bytes,
    /// A share.
    Percent,
}

/// The table that a row is in, which decides its unit and which way its ratio goes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Section {
    /// The resident memory of application-shaped data. The ratio is ours over the peer's.
    Applications,
    /// The CPU time of a pipelined stream. The ratio is the peer's over ours.
    Pipeline,
    /// The same commands as calls in this process. The ratio is the peer's over ours.
    Calls,
    /// The time of each command on large inputs. The ratio is ours over the peer's.
    Costs,
    /// The slowest single command. The ratio is the peer's over ours.
    Pauses,
    /// The reads that a cache misses. The ratio is ours over the peer's.
    Misses,
    /// The time of structures and files. The ratio is the peer's over ours.
    Speed,
    /// Other memory. The ratio is ours over the peer's.
    Memory,
    /// Our time at ten times a size. The ratio is that over our time at the size.
    Tenfold,
}

impl Section {
    /// What its figures count.
    pub fn unit(self) -> Unit {
        match self {
            Self::Applications | Self::Memory => Unit::Bytes,
            Self::Misses => Unit::Percent,
            Self::Pipeline
            | Self::Calls
            | Self::Costs
            | Self::Pauses
            | Self::Speed
            | Self::Tenfold => Unit::Nanos,
        }
    }
}

/// What a row must show.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    /// A ratio of this or more.
    AtLeast(f64),
    /// A ratio of this or less.
    AtMost(f64),
    /// A ratio that is no further than this from 1.
    Within(f64),
    /// A figure of our own below this, whatever the peer's is.
    Under(f64),
}

/// What a row is compared with.
#[derive(Clone, Debug)]
pub struct Peer {
    /// Its name.
    pub name: String,
    /// Its figure.
    pub figure: f64,
}

/// One line of a table.
#[derive(Clone, Debug)]
pub struct Row {
    /// The table.
    pub section: Section,
    /// What was measured.
    pub work: String,
    /// Our figure.
    pub ours: f64,
    /// What it is compared with, if anything.
    pub peer: Option<Peer>,
    /// What it must show, if anything.
    pub target: Option<Target>,
}

impl Row {
    /// A row with no peer and no target.
    pub fn alone(section: Section, work: String, ours: f64) -> Self {
        Self { section, work, ours, peer: None, target: None }
    }

    /// The row beside `name`'s figure.
    pub fn beside(self, name: &str, figure: f64) -> Self {
        Self { peer: Some(Peer { name: name.into(), figure }), ..self }
    }

    /// The row with a target.
    pub fn with(self, target: Target) -> Self {
        Self { target: Some(target), ..self }
    }

    /// The geometric mean of each side of `rows`, whose ratio is the geometric mean of theirs.
    pub fn mean(work: String, peer: &str, rows: &[Self]) -> Self {
        let mean = |side: fn(&Self) -> f64| {
            (rows.iter().map(|row| side(row).ln()).sum::<f64>() / rows.len() as f64).exp()
        };
        Self::alone(rows[0].section, work, mean(|row| row.ours)).beside(peer, mean(Self::theirs))
    }

    fn theirs(&self) -> f64 {
        self.peer.as_ref().map_or(f64::NAN, |peer| peer.figure)
    }

    /// The ratio, as its [`Section`] defines it. With no peer it is NaN, which meets no target.
    pub fn ratio(&self) -> f64 {
        match self.section {
            Section::Pipeline | Section::Calls | Section::Pauses | Section::Speed => {
                self.theirs() / self.ours
            }
            Section::Applications
            | Section::Costs
            | Section::Misses
            | Section::Memory
            | Section::Tenfold => self.ours / self.theirs(),
        }
    }

    /// Whether the target is met, if there is one.
    pub fn meets_target(&self) -> Option<bool> {
        self.target.map(|target| match target {
            Target::AtLeast(least) => self.ratio() >= least,
            Target::AtMost(most) => self.ratio() <= most,
            Target::Within(distance) => (self.ratio() - 1.0).abs() <= distance,
            Target::Under(bound) => self.ours < bound,
        })
    }
}

/// Every row that there are figures for.
pub fn rows(figures: &Figures) -> Vec<Row> {
    [
        structures::rows,
        boxed::rows,
        files::rows,
        tools::rows,
        footprint::rows,
        grid::rows,
        pauses::rows,
        pipeline::rows,
        cache::rows,
        snapshot::rows,
    ]
    .into_iter()
    .flat_map(|rows| rows(figures))
    .collect()
}

#[test]
fn each_kind_of_target_can_be_met_and_missed() {
    let row = |ours| Row::alone(Section::Memory, String::new(), ours).beside("peer", 100.0);
    let met = |ours, target| row(ours).with(target).meets_target().unwrap();
    assert_eq!(
        [94.0, 96.0, 104.0, 106.0].map(|ours| met(ours, Target::Within(0.05))),
        [false, true, true, false]
    );
    assert_eq!([199.0, 200.0].map(|ours| met(ours, Target::Under(200.0))), [true, false]);
    let mean = Row::mean(String::new(), "peer", &[row(25.0), row(100.0)]);
    assert!((mean.ratio() - 0.5).abs() < 1e-9);
    let no_peer = Row::alone(Section::Speed, String::new(), 1.0).with(Target::AtLeast(1.0));
    assert_eq!(no_peer.meets_target(), Some(false));
}
