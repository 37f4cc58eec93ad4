//! The CPU time of commands: as one pipelined stream to the shell and to each server, and one call
//! at a time in this process.

mod kinds;
mod served;
pub(crate) mod typed;

use anyhow::{Context, Result, ensure};
use oracle::Binary;
use robj::{Db, Reply};

pub use self::kinds::GROUPS;
pub(crate) use self::kinds::kind;
use self::served::{Served, Wire};
use self::typed::{Call, Typed};
use crate::affinity::{Cores, Role};
use crate::data::applications::Data;
use crate::data::{Order, Store, Stream};
use crate::families;
use crate::figures::{Figures, OURS};
use crate::process::thread_nanos;
use crate::rows::{Row, Section, Target};

const EXECUTE: &str = "Db::execute";
const TYPED: &str = "typed API";

/// One kind of command: a row of the table.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kind {
    pub(crate) name: &'static str,
    template: &'static str,
    order: Order,
    /// The commands in one round.
    count: usize,
    /// The same work through the typed API, if that has it.
    typed: Option<Typed>,
}

/// Kinds of command that run on the same data, one after another.
#[derive(Clone, Copy, Debug)]
pub struct Group {
    pub(crate) data: Data,
    /// The elements in the data, which are too many for the CPU's caches.
    pub(crate) size: usize,
    pub(crate) kinds: &'static [Kind],
}

impl Kind {
    fn figure(&self) -> String {
        format!("commands/{}", self.name)
    }
}

/// A sum that a reply, its bytes and the typed API's result can all give: the values of its
/// integers, and 1 for each of its strings.
fn weight(reply: &Reply) -> i64 {
    match reply {
        Reply::Int(int) => *int,
        Reply::Bulk(_) => 1,
        Reply::Array(items) => items.iter().map(weight).fold(0, i64::wrapping_add),
        _ => 0,
    }
}

/// The thread CPU time of `run` on all of `calls`, and the sum of its weights.
fn time(calls: &[Call<'_>], mut run: impl FnMut(&Call<'_>) -> Result<i64>) -> Result<(f64, i64)> {
    let (start, mut sum) = (thread_nanos(), 0_i64);
    for call in calls {
        sum = sum.wrapping_add(run(call)?);
    }
    Ok((thread_nanos() - start, sum))
}

/// Everything that holds a group's data.
struct Contenders {
    served: Vec<Served>,
    executed: Db,
    typed: Db,
    cores: Cores,
}

impl Contenders {
    fn start(data: &Data, size: usize, binaries: &[Binary]) -> Result<Self> {
        let mut served = vec![Served::shell()?];
        for binary in binaries {
            served.push(Served::server(binary)?);
        }
        let (mut wire, mut executed, mut typed) = (Wire::default(), Db::new(), Db::new());
        data.build(size, &mut wire)?;
        std::thread::scope(|scope| {
            let local = scope.spawn(|| {
                data.build(size, &mut executed)?;
                data.build(size, &mut typed)
            });
            for contender in &mut served {
                served::weigh(&contender.exchange(&wire)?)?;
            }
            local.join().expect("building does not panic")
        })?;
        let cores = Cores::new()?;
        for contender in &served {
            cores.assign(Some(contender.pid), Role::Measured)?;
        }
        Ok(Self { served, executed, typed, cores })
    }

    /// Gives the next `count` commands of `stream` to each contender.
    fn round(
        &mut self,
        kind: &Kind,
        stream: &mut Stream,
        count: usize,
        figures: &mut Figures,
    ) -> Result<()> {
        let mut wire = Wire::default();
        wire.run(stream, count)?;
        let mut record = |who, nanos: f64| figures.add(kind.figure(), who, nanos / count as f64);

        self.cores.assign(None, Role::Feeder)?;
        let mut agreed = None;
        for contender in &mut self.served {
            let (replies, nanos) = contender.timed_exchange(&wire)?;
            record(contender.name, nanos);
            let first = agreed.get_or_insert_with(|| replies.clone());
            ensure!(*first == replies, "{} gave other replies", contender.name);
        }
        self.served.rotate_left(1);
        let expected = served::weigh(&agreed.unwrap_or_default())?;

        self.cores.assign(None, Role::Measured)?;
        let (args, arity) = (wire.args()?, stream.arity());
        let calls: Vec<Call<'_>> = args.chunks(arity).map(Call::new).collect();
        let (nanos, sum) = time(&calls, |call| Ok(weight(&self.executed.execute(call.argv))))?;
        ensure!(sum == expected, "{EXECUTE} gave other replies");
        record(EXECUTE, nanos);
        if let Some(typed) = kind.typed {
            let (nanos, sum) = time(&calls, |call| Ok(typed(&mut self.typed, call)?))?;
            ensure!(sum == expected, "the {TYPED} gave other results");
            record(TYPED, nanos);
        } else {
            // Later kinds must still find the same data.
            time(&calls, |call| Ok(weight(&self.typed.execute(call.argv))))?;
        }
        Ok(())
    }
}

impl Group {
    /// The name of its data, and of its kinds.
    pub fn name(&self) -> String {
        let kinds: Vec<&str> = self.kinds.iter().map(|kind| kind.name).collect();
        format!("pipeline on {}: {}", self.data.id, kinds.join(", "))
    }

    /// Measures `rounds` rounds of each kind, with the data and the rounds divided by `shrink`.
    pub fn measure(
        &self,
        binaries: &[Binary],
        rounds: usize,
        shrink: usize,
        figures: &mut Figures,
    ) -> Result<()> {
        let size = self.size / shrink;
        let mut contenders = Contenders::start(&self.data, size, binaries)?;
        for kind in self.kinds {
            let mut stream = Stream::new(kind.template, kind.order, self.data.subjects(size))?;
            for _ in 0..rounds {
                let round = contenders.round(kind, &mut stream, kind.count / shrink, figures);
                round.context(kind.name)?;
            }
        }
        Ok(())
    }
}

/// The shell's rows, and those of the calls in this process, each with their mean.
pub fn rows(figures: &Figures) -> Vec<Row> {
    let mut rows = Vec::new();
    let kinds = || GROUPS.iter().flat_map(|group| group.kinds);
    let complete = kinds().all(|kind| figures.best_server(&kind.figure()).is_some());
    for who in [OURS, EXECUTE, TYPED] {
        let (section, suffix) = match who {
            OURS => (Section::Pipeline, String::new()),
            _ => (Section::Calls, format!(": {who}")),
        };
        let target = |least| (who == OURS).then_some(Target::AtLeast(least));
        let row = |kind: &Kind| {
            let (what, work) = (kind.figure(), format!("{}{suffix}", kind.name));
            let server = figures.best_server(&what)?;
            let row = Row::alone(section, work, figures.median(&what, who)?);
            Some(Row { target: target(1.2), ..row.beside(server, figures.median(&what, server)?) })
        };
        let mut each: Vec<Row> = kinds().filter_map(row).collect();
        if complete {
            let mean = Row::mean(format!("geometric mean{suffix}"), "the faster", &each);
            each.push(Row { target: target(2.5), ..mean });
        }
        rows.extend(each);
        rows.extend(families::groups().flat_map(|group| group.kinds).filter_map(row));
    }
    rows
}

#[test]
fn the_typed_calls_leave_the_same_data_as_their_commands() {
    for group in GROUPS.iter().chain(families::groups()) {
        let mut dbs = [Db::new(), Db::new()];
        for db in &mut dbs {
            db.set_clock(|| robj::UnixMillis(1));
            group.data.build(3000, db).unwrap();
        }
        let [executed, typed_db] = &mut dbs;
        for kind in group.kinds {
            let subjects = group.data.subjects(3000);
            let mut stream = Stream::new(kind.template, kind.order, subjects).unwrap();
            for _ in 0..200 {
                let argv: Vec<&[u8]> = stream.command().iter().map(Vec::as_slice).collect();
                let reply = crate::data::accepted(executed.execute(&argv)).unwrap();
                let result = match kind.typed {
                    Some(typed) => typed(typed_db, &Call::new(&argv)).unwrap(),
                    None => weight(&typed_db.execute(&argv)),
                };
                assert_eq!(result, weight(&reply), "{}", kind.name);
                assert_eq!(typed_db.get(argv[1]), executed.get(argv[1]), "{}", kind.name);
                assert_eq!(typed_db.expiry(argv[1]), executed.expiry(argv[1]), "{}", kind.name);
            }
        }
    }
}
