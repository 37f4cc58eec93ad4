//! `robj diff`.

mod digest;
mod summary;

use std::cmp::Ordering;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Result, ensure};

use self::summary::{Name, Summary};
use crate::fingerprint::Fingerprint;
use crate::input::{Filter, Pass, Reading, Source, is_stdin};
use crate::json::Json;
use crate::output::Output;
use crate::terminal::say;
use crate::text::{Grouped, Quoted};

const EXAMPLES: &str = "\
Each line starts with - for what only A has, + for what only B has, or ~ for a change.
The exit status is 0 if nothing differs, 1 if something does, and 2 for a failure.

Examples:
  robj diff monday.rdb tuesday.rdb
  robj diff dump.rdb appendonlydir --match 'order:*' --ignore-expiry";

/// List the keys that were added, removed and changed
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[group(skip)]
pub(crate) struct Args {
    /// The older RDB file or append-only log
    a: PathBuf,
    /// The newer one
    b: PathBuf,
    /// Do not compare the times at which keys and fields expire
    #[arg(long)]
    ignore_expiry: bool,
    /// Print each difference as a line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    filter: Filter,
    #[command(flatten)]
    reading: Reading,
}

pub(crate) enum Comparison {
    Same,
    Different,
}

#[derive(Clone, Copy)]
enum Change {
    Added,
    Removed,
    Changed,
}

struct Difference<'a> {
    change: Change,
    /// The newer side, unless there is none.
    summary: &'a Summary,
    /// For a change, what differs.
    aspects: Vec<&'static str>,
}

pub(crate) fn run(args: &Args) -> Result<Comparison> {
    ensure!(
        !(is_stdin(&args.a) && is_stdin(&args.b)),
        "standard input can be only one of the files"
    );
    let open = |path| Source::open(path, &args.reading, args.filter.keep_expired);
    let (mut a, mut b) = (open(&args.a)?, open(&args.b)?);
    let (pass, start) = (Pass::of_contents(&args.filter), Fingerprint::new());
    let (a, b) = (summary::read(&mut a, pass, start)?, summary::read(&mut b, pass, start)?);

    let (mut output, mut counts) = (Output::stdout(), [0; 3]);
    let found = differences(&a, &b, args.ignore_expiry)
        .inspect(|difference| counts[difference.change as usize] += 1);
    if args.json {
        write_json(found, &mut output)?;
    } else {
        write_text(found, &mut output)?;
    }
    output.commit()?;
    if counts == [0; 3] {
        return Ok(Comparison::Same);
    }
    let [added, removed, changed] = counts.map(Grouped);
    say!("{added} added, {removed} removed, {changed} changed");
    Ok(Comparison::Different)
}

/// Walks two lists that are in order of name.
fn differences<'a>(
    a: &'a [Summary],
    b: &'a [Summary],
    ignore_expiry: bool,
) -> impl Iterator<Item = Difference<'a>> {
    let (mut a, mut b) = (a.iter().peekable(), b.iter().peekable());
    std::iter::from_fn(move || {
        loop {
            let order = match (a.peek(), b.peek()) {
                (Some(old), Some(new)) => old.name.cmp(&new.name),
                (Some(_), None) => Ordering::Less,
                (None, _) => Ordering::Greater,
            };
            let (change, summary, aspects) = match order {
                Ordering::Less => (Change::Removed, a.next()?, Vec::new()),
                Ordering::Greater => (Change::Added, b.next()?, Vec::new()),
                Ordering::Equal => {
                    let (old, new) = (a.next()?, b.next()?);
                    let aspects = old.aspects_changed_in(new, ignore_expiry);
                    if aspects.is_empty() {
                        continue;
                    }
                    (Change::Changed, new, aspects)
                }
            };
            return Some(Difference { change, summary, aspects });
        }
    })
}

fn write_text<'a>(found: impl Iterator<Item = Difference<'a>>, out: impl Write) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    for Difference { change, summary, aspects } in found {
        let sign = match change {
            Change::Added => '+',
            Change::Removed => '-',
            Change::Changed => '~',
        };
        let type_name = summary.type_name();
        match &summary.name {
            Name::Key(db, key) => write!(out, "{sign} db{db} {type_name} {}", Quoted(key))?,
            Name::Library(name) | Name::ModuleState(name) => {
                write!(out, "{sign} {type_name} {}", Quoted(name))?;
            }
        }
        if !aspects.is_empty() {
            write!(out, " ({})", aspects.join(", "))?;
        }
        writeln!(out)?;
    }
    out.flush()
}

fn write_json<'a>(
    found: impl Iterator<Item = Difference<'a>>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut json = Json::new(out);
    for Difference { change, summary, aspects } in found {
        json.raw(r#"{"change":"#).bytes(match change {
            Change::Added => "added",
            Change::Removed => "removed",
            Change::Changed => "changed",
        });
        match &summary.name {
            Name::Key(db, key) => json.raw(r#","db":"#).int(*db).raw(r#","key":"#).bytes(key),
            Name::Library(name) | Name::ModuleState(name) => json.raw(r#","name":"#).bytes(name),
        };
        json.raw(r#","type":"#).bytes(summary.type_name());
        if !aspects.is_empty() {
            json.raw(r#","what":"#).array(aspects, Json::bytes);
        }
        json.raw("}").end_line()?;
    }
    json.finish()
}
