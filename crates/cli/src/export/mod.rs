//! `robj export`.

mod csv;
mod lines;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use robj::Profile;

use crate::input::{Depth, Filter, Pass, Reading, Source, profile_parser};
use crate::output::Output;
use crate::transfer::{self, Commands, Target};

const EXAMPLES: &str = "\
Examples:
  robj export dump.rdb --match 'user:*' --type hash | jq .value
  robj export dump.rdb --format csv -o keys.csv
  robj export dump.rdb --format resp --to redis-7.0 | redis-cli --pipe";

/// Write a file's keys as JSON Lines, CSV or commands
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[group(skip)]
pub(crate) struct Args {
    /// An RDB file or an append-only log
    file: PathBuf,
    /// What to write
    #[arg(long, value_enum, default_value = "json", ignore_case = true)]
    format: Format,
    /// Where to write it; a name that ends in .gz gets gzip
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// The server that will get the commands of --format resp
    #[arg(long, value_name = "PROFILE", value_parser = profile_parser(), ignore_case = true)]
    #[arg(required_if_eq("format", "resp"))]
    to: Option<Profile>,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    commands: Commands,
    #[command(flatten)]
    filter: Filter,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// A line for each key, with its whole value
    Json,
    /// A row of facts for each key, without its value
    Csv,
    /// RESTORE commands, for redis-cli --pipe
    Resp,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let names_a_server = args.to.is_some()
        || args.target != Target::default()
        || args.commands != Commands::default();
    ensure!(
        args.format == Format::Resp || !names_a_server,
        "--to and the options about the target server need --format resp"
    );
    let mut output = Output::create_apart_from(&args.output, &args.file)?;
    if args.format == Format::Resp {
        output = output.for_raw_bytes()?;
    }
    let mut source = Source::open(&args.file, &args.reading, args.filter.keep_expired)?;
    match args.format {
        Format::Json => {
            lines::write(&mut source, Pass::new(&args.filter, Depth::Elements), &mut output)?
        }
        Format::Csv => csv::write(&mut source, Pass::of_contents(&args.filter), &mut output)?,
        Format::Resp => {
            let (profile, options) = (args.to.unwrap_or_default(), args.target.options());
            let options = args.commands.added_to(options);
            transfer::write_commands(source, &args.filter, profile, options, &mut output)?;
        }
    }
    Ok(output.commit()?)
}
