//! `robj convert`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use robj::Profile;
use robj::rdb::Converter;

use super::{Merge, Rule, Target, pass_for, tell_needs};
use crate::input::{Filter, Reading, Source, is_stdin, profile_parser};
use crate::output::Output;
use crate::terminal::say;
use crate::text::counted;

const EXAMPLES: &str = "\
Examples:
  robj convert valkey.rdb --to redis-7.0 -o dump.rdb
  robj convert appendonlydir --to redis-8.2 -o dump.rdb
  robj convert shard-*.rdb --to valkey-9.1 --match 'user:*' -o users.rdb";

/// Convert, filter and merge files into one RDB file
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[group(skip)]
pub(crate) struct Args {
    /// RDB files or append-only logs
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The server that will load the result
    #[arg(long, value_name = "PROFILE", value_parser = profile_parser(), ignore_case = true)]
    to: Profile,
    /// The file to write, or - for standard output; a name that ends in .gz gets gzip
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// What to do with a key, a library or a module's state that occurs twice
    #[arg(long, value_name = "RULE", value_enum, default_value = "error")]
    on_duplicate: Rule,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    filter: Filter,
    #[command(flatten)]
    reading: Reading,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let pipes = args.files.iter().filter(|path| is_stdin(path)).count();
    ensure!(pipes <= 1, "standard input can be only one of the files");
    let mut output = Output::create(&args.output)?.for_raw_bytes()?;
    let open = |path: &PathBuf| Source::open(path, &args.reading, args.filter.keep_expired);
    let sources = args.files.iter().map(open).collect::<Result<_>>()?;
    let mut merge = Merge::new(sources, args.on_duplicate, pass_for(&args.filter, args.to))?;
    let config = args.reading.config(args.to);
    let saved = merge.write(Converter::for_file(&mut output, &config, args.target.options())?)?;
    output.commit()?;
    tell_needs(&saved);
    say!("wrote {} for {}", counted(saved.keys as u64, "key"), args.to);
    Ok(())
}
