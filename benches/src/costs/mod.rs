//! The cost of every command against Redis's own time for it, on large keys and large arguments.
//! It finds work that grows faster than the job.

mod cases;
mod trial;

use anyhow::{Context, Result, ensure};
use oracle::{Binary, Server};
use robj::Profile;

use self::cases::{CASES, INTAKES, KNOWN_TRAPS, REFUSALS, REFUSED_INTAKES, VALKEY_ONLY};
use self::trial::Trial;
use crate::affinity::{Cores, Role};
use crate::families;
use crate::figures::{Figures, OURS};
use crate::rows::{Row, Section, Target};

/// A command is flagged if it takes more than this many times as long as on the server.
const LIMIT: f64 = 3.0;

/// The limits of the packed encodings.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Limits {
    Default,
    /// Every collection stays packed.
    Raised,
    /// No collection is packed, and a list has a node for each item.
    Zero,
}

impl Limits {
    fn name(self) -> &'static str {
        match self {
            Self::Default => "default limits",
            Self::Raised => "raised limits",
            Self::Zero => "zero limits",
        }
    }

    /// The two sizes. Building a packed collection takes quadratic time, so those are smaller.
    fn sizes(self) -> [usize; 2] {
        match self {
            Self::Default => [100, 50_000],
            Self::Raised => [300, 3000],
            Self::Zero => [10, 3000],
        }
    }

    fn settings(self) -> Vec<[&'static str; 2]> {
        let (entries, list) = match self {
            Self::Default => return Vec::new(),
            Self::Raised => ("1000000", "-5"),
            Self::Zero => ("0", "0"),
        };
        vec![
            ["hash-max-listpack-entries", entries],
            ["set-max-intset-entries", entries],
            ["set-max-listpack-entries", entries],
            ["zset-max-listpack-entries", entries],
            ["list-max-listpack-size", list],
        ]
    }
}

/// What both sides must do with the command.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Answer {
    Accept,
    Refuse,
}

/// Where the server's time comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Clock {
    /// Its own statistics, which start once it has taken in the arguments.
    Command,
    /// Its process's CPU time, for a command whose main cost is taking them in.
    Process,
}

/// One script, at one size and one setting.
#[derive(Clone, Copy, Debug)]
struct Case {
    script: &'static str,
    answer: Answer,
    clock: Clock,
    limits: Limits,
    size: usize,
}

impl Case {
    /// The command that is timed.
    fn timed(&self) -> &'static str {
        self.script.rsplit("; ").next().unwrap_or_default()
    }

    fn command_name(&self) -> &'static str {
        self.timed().split(' ').next().unwrap_or_default()
    }

    fn work(&self) -> String {
        format!("`{}`, N = {}, {}", self.timed(), self.size, self.limits.name())
    }

    fn figure(&self) -> String {
        format!("costs/{}/{}/{}", self.script, self.size, self.limits.name())
    }
}

/// Every case. Those of one script are together.
fn all() -> Vec<Case> {
    let mut all = Vec::new();
    let lists = [
        (CASES, Answer::Accept, Clock::Command),
        (INTAKES, Answer::Accept, Clock::Process),
        (REFUSALS, Answer::Refuse, Clock::Command),
        (REFUSED_INTAKES, Answer::Refuse, Clock::Process),
    ];
    let others = families::ALL.iter().flat_map(|family| {
        [
            (family.cases, Answer::Accept, Clock::Command),
            (family.refusals, Answer::Refuse, Clock::Command),
        ]
    });
    for (scripts, answer, clock) in lists.into_iter().chain(others) {
        for &script in scripts {
            for limits in [Limits::Default, Limits::Raised, Limits::Zero] {
                all.extend(limits.sizes().map(|size| Case { script, answer, clock, limits, size }));
            }
        }
    }
    for &(script, limits, size) in KNOWN_TRAPS {
        all.push(Case { script, answer: Answer::Accept, clock: Clock::Command, limits, size });
    }
    all
}

/// The commands that none of `cases` times.
fn uncovered(cases: &[Case]) -> Vec<&'static str> {
    let is_timed = |name: &&str| cases.iter().any(|case| case.command_name() == *name);
    robj::command::names().filter(|name| !is_timed(name)).collect()
}

/// Our nanoseconds for `case` and the server's. One that is over the limit has a second trial, in
/// case the machine was busy, and each side keeps its better time.
fn costs(case: &Case, server: &mut Server, cores: &Cores) -> Result<[f64; 2]> {
    let first = Trial::set_up(case, server, cores)?.costs()?;
    if first[0] <= LIMIT * first[1] {
        return Ok(first);
    }
    let second = Trial::set_up(case, server, cores)?.costs()?;
    Ok([0, 1].map(|side| first[side].min(second[side])))
}

/// Measures each case whose description contains `filter`. It returns a row for each that is over
/// the limit, and for the worst of each script that has none over it.
///
/// It fails if a command has no case.
pub fn measure(redis: &Binary, filter: &str, figures: &mut Figures) -> Result<Vec<Row>> {
    let mut cases = all();
    let missing = uncovered(&cases).join(", ");
    ensure!(missing.is_empty(), "benches/src/costs/cases.rs has no case for: {missing}");
    cases.retain(|case| case.work().contains(filter));
    ensure!(!cases.is_empty(), "the filter matches no case");

    let (valkey, cores, mut shown) = (Binary::fetch(Profile::Valkey91)?, Cores::new()?, Vec::new());
    let mut peers = Vec::new();
    for binary in [redis, &valkey] {
        let server = Server::start(binary)?;
        cores.assign(Some(server.pid()), Role::Measured)?;
        peers.push((binary.profile.name(), server));
    }
    for script in cases.chunk_by(|a, b| a.script == b.script) {
        eprintln!("{}", script[0].timed());
        let (peer, server) =
            &mut peers[usize::from(VALKEY_ONLY.contains(&script[0].command_name()))];
        let (peer, mut rows) = (*peer, Vec::new());
        for case in script {
            let [ours, theirs] = costs(case, server, &cores).context(case.work())?;
            figures.add(case.figure(), OURS, ours);
            figures.add(case.figure(), peer, theirs);
            let row = Row::alone(Section::Costs, case.work(), ours).beside(peer, theirs);
            rows.push(row.with(Target::AtMost(LIMIT)));
        }
        rows.sort_by(|a, b| b.ratio().total_cmp(&a.ratio()));
        let flagged = rows.iter().filter(|row| row.meets_target() == Some(false)).count();
        shown.extend(rows.into_iter().take(flagged.max(1)));
    }
    shown.sort_by(|a, b| a.ratio().total_cmp(&b.ratio()));
    Ok(shown)
}

#[test]
fn a_command_with_no_case_is_named() {
    let mut cases = all();
    assert!(!uncovered(&cases).contains(&"hdel"));
    cases.retain(|case| case.command_name() != "hdel");
    assert!(uncovered(&cases).contains(&"hdel"));
}
