//! `robj shell`: a keyspace in this process, behind a prompt, a script or RESP.

mod prompt;
mod resp;
mod save;
mod script;
#[cfg(test)]
mod tests;

use std::io::{self, BufRead, BufWriter, IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use robj::{Client, Db, Profile, Reply, Sds, Value};

use self::save::{Saver, is_save};
use crate::input::{Filter, Input, Reading, is_stdin, profile_parser};
use crate::output::Output;
use crate::transfer::{Commands, Target, tell_losses, tell_needs};

const EXAMPLES: &str = "\
Commands come from standard input: typed at a prompt, or a script with one on each line.

Examples:
  robj shell --load dump.rdb
  robj shell --profile redis-6.2 --save dump.rdb < script.txt";

/// Keys with an expiry that are looked at after each line, or each batch of RESP requests.
const SWEEP: usize = 20;

/// Run commands, as redis-cli would, on a keyspace in this process
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[group(skip)]
pub(crate) struct Args {
    /// The server to follow
    #[arg(long, value_parser = profile_parser(), ignore_case = true)]
    #[arg(default_value = Profile::default().name())]
    profile: Profile,
    /// Start from this RDB file or append-only log
    #[arg(long, value_name = "FILE")]
    load: Option<PathBuf>,
    /// Where the SAVE command writes
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Stop a script, with status 1, at the first error reply
    #[arg(short = 'e', long, conflicts_with_all = ["export", "resp"])]
    exit_on_error: bool,
    /// Read no commands; print the keyspace as RESTORE commands for redis-cli --pipe
    #[arg(long, overrides_with = "resp")]
    export: bool,
    /// Read RESP requests and write replies, in RESP2 until HELLO 3
    #[arg(long)]
    resp: bool,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    commands: Commands,
    #[command(flatten)]
    filter: Filter,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Default)]
struct Shell {
    db: Db,
    client: Client,
    saver: Saver,
    exits_on_error: bool,
}

/// Whether to read another line.
#[derive(PartialEq)]
enum Next {
    Continue,
    Quit,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let mut options = args.commands.added_to(args.target.options());
    if args.filter.drop_modules {
        options = options.drop_modules();
    }
    if args.filter.drop_functions {
        options = options.drop_functions();
    }
    let mut db = Db::with_config(args.reading.config(args.profile));
    if let Some(path) = &args.load {
        ensure!(args.export || !is_stdin(path), "standard input has the commands; --load a file");
        Input::open(path, &args.reading)?.load(&mut db, args.filter.keep_expired)?;
        remove_unselected(&mut db, &args.filter)?;
    }
    if args.export {
        let saved = db.write_commands(Output::stdout().for_raw_bytes()?, options)?;
        tell_losses(&saved);
        tell_needs(&saved);
        return Ok(());
    }
    let saver = Saver::new(args.save.clone(), options);
    let mut shell = Shell { db, client: Client::new(), saver, exits_on_error: args.exit_on_error };
    if args.resp {
        shell.serve_resp(io::stdin().lock(), BufWriter::new(io::stdout().lock()))?;
    } else if io::stdin().is_terminal() {
        shell = prompt::serve(shell)?;
    } else {
        shell.serve_script(io::stdin().lock(), BufWriter::new(io::stdout().lock()))?;
    }
    shell.saver.finish()
}

fn remove_unselected(db: &mut Db, filter: &Filter) -> Result<()> {
    if filter.selects_every_key() {
        return Ok(());
    }
    for number in db.databases().collect::<Vec<_>>() {
        db.select(number)?;
        let unselected =
            db.iter().filter(|(key, value)| !filter.selects(number, key, value.type_of()));
        for key in unselected.map(|(key, _)| Sds::from(key)).collect::<Vec<_>>() {
            db.remove(key);
        }
    }
    Ok(db.select(0)?)
}

/// Whether the reply is text for people, which is printed without quotes.
fn is_report(argv: &[Vec<u8>]) -> bool {
    let is = |index: usize, word: &[u8]| {
        argv.get(index).is_some_and(|arg| arg.eq_ignore_ascii_case(word))
    };
    is(0, b"info") || (is(0, b"client") && is(1, b"info"))
}

impl Shell {
    /// Runs a script. It stops at a line that cannot be split and at a `SAVE` that fails, since the
    /// lines after those would work on data that their author did not expect.
    fn serve_script(&mut self, input: impl BufRead, mut output: impl Write) -> Result<()> {
        let mut lines = script::Lines::new(input)?;
        while let Some((number, line)) = lines.next()? {
            let next = self.run_line(line, &mut output);
            output.flush()?;
            if next.with_context(|| format!("line {number}"))? == Next::Quit {
                break;
            }
        }
        self.ensure_no_transaction()
    }

    fn run_line(&mut self, line: &[u8], output: &mut impl Write) -> Result<Next> {
        let argv = script::split(line)?;
        let is = |word: &[u8]| argv.first().is_some_and(|first| first.eq_ignore_ascii_case(word));
        if argv.is_empty() {
            return Ok(Next::Continue);
        }
        if is(b"quit") || (is(b"exit") && argv.len() == 1) {
            if argv.len() > 1 {
                writeln!(output, "{}", Reply::OK)?;
            }
            return Ok(Next::Quit);
        }
        match self.execute(&argv)? {
            Reply::Bulk(text) if is_report(&argv) => {
                for line in String::from_utf8_lossy(&text).lines() {
                    writeln!(output, "{}", Value::from(line))?;
                }
            }
            reply => {
                if let Some(error) = first_error(&reply).filter(|_| self.exits_on_error) {
                    bail!("{error}");
                }
                writeln!(output, "{reply}")?;
            }
        }
        Ok(Next::Continue)
    }

    fn execute(&mut self, argv: &[Vec<u8>]) -> Result<Reply> {
        self.db.sweep(SWEEP);
        if !is_save(argv) {
            return Ok(self.client.execute(&mut self.db, argv));
        }
        ensure!(!self.client.in_transaction(), "SAVE cannot be used inside MULTI");
        self.saver.save(&self.db, argv).map(|()| Reply::OK)
    }

    fn ensure_no_transaction(&self) -> Result<()> {
        let is_open = self.client.in_transaction();
        ensure!(!is_open, "the input ends inside MULTI, so the commands queued there did not run");
        Ok(())
    }
}

/// The reply of `EXEC` holds the errors of its commands.
fn first_error(reply: &Reply) -> Option<&str> {
    match reply {
        Reply::Error(text) => Some(text),
        Reply::Array(replies) => replies.iter().find_map(first_error),
        _ => None,
    }
}
