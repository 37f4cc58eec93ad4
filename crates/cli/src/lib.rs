#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod check;
mod diff;
mod exit;
mod export;
mod fingerprint;
mod input;
mod inspect;
mod json;
mod output;
mod shell;
mod terminal;
mod text;
mod transfer;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::output::Output;

const EXAMPLES: &str = "\
Examples:
  robj inspect dump.rdb                              what fills the file
  robj check dump.rdb                                is it whole, and which servers load it
  robj export dump.rdb --match 'user:*'              keys and values as JSON Lines
  robj convert dump.rdb --to redis-7.0 -o old.rdb    a file for another server
  robj diff monday.rdb tuesday.rdb.gz                what changed

A FILE is an RDB file, an append-only log, or the folder or manifest of a log in
several parts. A single file may be gzipped, and - is standard input.";

/// Inspect, check, export, convert and compare Redis and Valkey files
#[derive(Parser)]
#[command(name = "robj", version, after_help = EXAMPLES, max_term_width = 100)]
#[command(args_override_self = true)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Inspect(inspect::Args),
    Check(check::Args),
    Export(export::Args),
    Convert(transfer::convert::Args),
    Diff(diff::Args),
    Shell(shell::Args),
    /// Print a script that completes robj's arguments
    #[command(after_help = "Example:\n  source <(robj completions bash)")]
    Completions {
        /// The shell that will run it
        shell: clap_complete::Shell,
    },
}

/// The `robj` command.
#[doc(hidden)]
pub fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Inspect(args) => inspect::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Export(args) => export::run(&args),
        Command::Convert(args) => transfer::convert::run(&args),
        Command::Diff(args) => return exit::status_of_comparison(diff::run(&args)),
        Command::Shell(args) => shell::run(&args),
        Command::Completions { shell } => print_completions(shell),
    };
    exit::status(outcome)
}

/// `robj inspect`, as a program of its own.
#[doc(hidden)]
pub fn inspect_main() -> ExitCode {
    exit::status(inspect::run(&parse_alone("inspect")))
}

/// `robj shell`, as a program of its own.
#[doc(hidden)]
pub fn shell_main() -> ExitCode {
    exit::status(shell::run(&parse_alone("shell")))
}

fn parse_alone<A: clap::Args + FromArgMatches>(name: &'static str) -> A {
    let command = clap::Command::new(name).max_term_width(100).args_override_self(true);
    A::from_arg_matches(&A::augment_args(command).get_matches())
        .unwrap_or_else(|error| error.exit())
}

fn print_completions(shell: clap_complete::Shell) -> anyhow::Result<()> {
    // The generator panics if its writer fails, so it is given one that cannot.
    let (mut script, mut output) = (Vec::new(), Output::stdout());
    clap_complete::generate(shell, &mut Arguments::command(), "robj", &mut script);
    output.write_all(&script)?;
    Ok(output.commit()?)
}

#[test]
fn the_arguments_are_consistent() {
    Arguments::command().debug_assert();
}
