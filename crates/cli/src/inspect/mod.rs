//! `robj inspect`.

mod census;
mod html;
mod json;
mod pattern;
mod prefixes;
mod table;
mod treemap;

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use self::census::{Census, Report};
use self::pattern::Patterns;
use crate::check::Kind;
use crate::input::{Depth, Filter, Item, Pass, Reading, Source};
use crate::output::Output;

const EXAMPLES: &str = "\
Examples:
  robj inspect dump.rdb
  robj inspect dump.rdb --match 'cache:*' --depth 4 --top 25
  robj inspect dump.rdb --html -o report.html";

/// Show what fills a file: by type, database, prefix and expiry, and its largest keys
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[group(skip)]
pub(crate) struct Args {
    /// An RDB file or an append-only log
    file: PathBuf,
    /// How many of the largest keys to list, and of the prefixes under each prefix
    #[arg(long, value_name = "N", default_value_t = 10)]
    top: usize,
    /// How many parts of a key make its longest prefix
    #[arg(long, value_name = "N", default_value_t = 3)]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=16))]
    depth: u8,
    /// The characters that end a part of a key
    #[arg(long, value_name = "CHARS", default_value = ":/|", allow_hyphen_values = true)]
    #[arg(value_parser = parse_separators)]
    separators: String,
    /// Print the report as JSON
    #[arg(long, conflicts_with = "html")]
    json: bool,
    /// Print the report as one HTML page, with charts and a treemap
    #[arg(long)]
    html: bool,
    /// Where to write the report
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    filter: Filter,
    #[command(flatten)]
    reading: Reading,
}

fn parse_separators(text: &str) -> Result<String, &'static str> {
    let is_allowed = |byte: u8| byte.is_ascii() && !byte.is_ascii_alphanumeric() && byte != b'*';
    if text.bytes().all(is_allowed) {
        Ok(text.into())
    } else {
        Err("use ASCII punctuation other than *")
    }
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let mut output = Output::create_apart_from(&args.output, &args.file)?;
    let mut source = Source::open(&args.file, &args.reading, args.filter.keep_expired)?;
    let (pass, name) = (Pass::new(&args.filter, Depth::Keys), source.name().to_owned());
    let patterns = Patterns::new(args.separators.as_bytes(), args.depth.into());
    let mut census = Census::new(patterns, args.top, pass.now);
    let most = args.reading.limits().max_databases.max(1) as usize;
    let scanned = source.scan_ahead(pass, |item, _| {
        match item {
            Item::Key(key) => census.add_key(key),
            Item::Extra(extra) => census.add_extra(extra),
        }
        ensure!(
            census.databases() <= most,
            "{name}: more than {most} databases have keys; --max-databases raises that limit"
        );
        Ok(())
    })?;
    let kind = Kind::of(&source, scanned.flavor, scanned.version);
    let report: Report = census.into_report(name, kind, scanned);
    if args.json {
        json::write(&report, &mut output)?;
    } else {
        let mut text = String::new();
        if args.html { html::write(&report, &mut text) } else { table::write(&report, &mut text) }?;
        output.write_all(text.as_bytes())?;
    }
    Ok(output.commit()?)
}
