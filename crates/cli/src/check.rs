//! `robj check`.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use robj::rdb::{Checked, Checker, Flavor, Record};
use robj::{Profile, Type};

use crate::input::{Filter, Reading, Source, profile_parser};
use crate::json::Json;
use crate::output::Output;
use crate::text::{Printable, counted};

const EXAMPLES: &str = "\
Examples:
  robj check dump.rdb
  robj check appendonlydir
  robj check backup.rdb.gz --for valkey-8.1
  robj check dump.rdb --db 0 --drop-modules";

/// Validate all of a file, and say which servers can load it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[group(skip)]
pub(crate) struct Args {
    /// An RDB file or an append-only log
    file: PathBuf,
    /// Fail unless this server can load the RDB file as it is
    #[arg(long = "for", value_name = "PROFILE", value_parser = profile_parser(), ignore_case = true)]
    server: Option<Profile>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    filter: Filter,
    #[command(flatten)]
    reading: Reading,
}

/// What kind of file was read.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Rdb(Flavor, u16),
    /// A log, with this many commands.
    Log(u64),
}

impl Kind {
    pub(crate) fn of(source: &Source, flavor: Flavor, version: u16) -> Self {
        source.log().map_or(Self::Rdb(flavor, version), |log| Self::Log(log.commands))
    }

    pub(crate) fn describe(self) -> String {
        match self {
            Self::Rdb(Flavor::Valkey, version) => format!("Valkey RDB version {version}"),
            Self::Rdb(_, version) => format!("RDB version {version}"),
            Self::Log(commands) => format!("append-only log of {}", counted(commands, "command")),
        }
    }

    /// Writes the members of a JSON object that say the same.
    pub(crate) fn write_members(self, json: &mut Json<'_>) {
        match self {
            Self::Rdb(_, version) => json.raw(r#""format":"rdb","rdb_version":"#).int(version),
            Self::Log(commands) => json.raw(r#""format":"aof","commands":"#).int(commands),
        };
    }
}

struct Report {
    kind: Kind,
    checked: Checked,
    /// The same for what the filters select, if there are any.
    selected: Option<Checked>,
    importing_keys: u64,
}

/// Returns what `convert` would write of `record` with these filters.
fn select(filter: &Filter, mut record: Record) -> Option<Record> {
    let is_kept = match &mut record {
        Record::Value(key, object) => {
            key.metadata.take_if(|_| filter.drop_modules);
            key.expires_at.take_if(|_| filter.keep_expired);
            filter.selects(key.db, &key.key, object.type_of())
                && !(filter.drop_modules && object.type_of() == Type::Module)
        }
        Record::Extra(extra) => !filter.drops(extra),
        _ => true,
    };
    is_kept.then_some(record)
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let mut source = Source::open(&args.file, &args.reading, true)?;
    let (name, config) = (source.name().to_owned(), source.config(Profile::default()));
    let is_whole = source.log().is_none_or(|log| log.cut.is_none());
    ensure!(is_whole, "{name}: the log is not whole");
    ensure!(
        source.log().is_none() || args.server.is_none(),
        "{name}: --for judges RDB files, and this is a log; convert it first"
    );
    let (mut checker, mut importing_keys) = (Checker::new(), 0);
    let mut part = (args.filter != Filter::default()).then(Checker::new);
    let ((checked, selected, flavor, version), trailing) = source.read(&config, |reader| {
        while let Some(record) = reader.next() {
            let (record, offset) = (record.with_context(|| name.clone())?, reader.record_offset());
            checker.add(&record, offset).with_context(|| name.clone())?;
            importing_keys +=
                u64::from(matches!(&record, Record::Value(key, _) if key.is_importing));
            if let Some(part) = &mut part
                && let Some(record) = select(&args.filter, record)
            {
                part.add(&record, offset).with_context(|| name.clone())?;
            }
        }
        let selected = part.map(|part| part.finish(reader));
        Ok((checker.finish(reader), selected, reader.flavor(), reader.version()))
    })?;
    ensure!(trailing == 0, "{name}: the RDB data is followed by {}", counted(trailing, "byte"));

    let kind = Kind::of(&source, flavor, version);
    let report = Report { kind, checked, selected, importing_keys };
    let mut output = Output::stdout();
    if args.json {
        report.write_json(&mut output)?;
    } else {
        report.write_text(&name, &mut output)?;
    }
    output.commit()?;
    if let Some(server) = args.server {
        ensure!(report.checked.loadable_by.contains(&server), "{name}: {server} cannot load it");
    }
    Ok(())
}

impl Report {
    fn selection(&self) -> &Checked {
        self.selected.as_ref().unwrap_or(&self.checked)
    }

    /// Which commands a server has is not judged, so there is no answer for a log.
    fn loadable_by(&self) -> Option<&[Profile]> {
        matches!(self.kind, Kind::Rdb(..)).then_some(&self.checked.loadable_by)
    }

    fn write_text(&self, name: &str, out: &mut impl Write) -> io::Result<()> {
        let Checked { keys, convertible_to, needs, .. } = self.selection();
        let (name, kind) = (Printable(name.as_bytes()), self.kind.describe());
        writeln!(out, "{name}: valid {kind}, {}", counted(self.checked.keys, "key"))?;
        if let Some(profiles) = self.loadable_by() {
            writeln!(out, "loads on:       {}", listed(profiles))?;
        }
        if self.selected.is_some() {
            writeln!(out, "with filters:   {}", counted(*keys, "key"))?;
        }
        writeln!(out, "converts to:    {}", listed(convertible_to))?;
        writeln!(out, "needs modules:  {}", Printable(listed(&needs.modules).as_bytes()))?;
        writeln!(out, "needs at least: {}", counted(needs.databases.max(1).into(), "database"))?;
        if self.importing_keys > 0 {
            let keys = counted(self.importing_keys, "key");
            writeln!(out, "a server drops: {keys} of slots that were being imported")?;
        }
        Ok(())
    }

    fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        fn names<'a, 'b>(json: &'a mut Json<'b>, profiles: &[Profile]) -> &'a mut Json<'b> {
            json.array(profiles.iter().map(|profile| profile.name()), Json::bytes)
        }
        let Checked { keys, convertible_to, needs, .. } = self.selection();
        let mut json = Json::new(out);
        self.kind.write_members(json.raw("{"));
        json.raw(r#","keys":"#).int(self.checked.keys);
        json.raw(r#","selected_keys":"#).int(*keys);
        json.raw(r#","importing_keys":"#).int(self.importing_keys);
        json.raw(r#","loads_on":"#).optional(self.loadable_by(), names);
        names(json.raw(r#","converts_to":"#), convertible_to);
        json.raw(r#","modules":"#).array(&needs.modules, Json::bytes);
        json.raw(r#","databases":"#).int(needs.databases.max(1)).raw("}\n");
        json.finish()
    }
}

fn listed(items: impl IntoIterator<Item: ToString>) -> String {
    let names: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if names.is_empty() { "none".into() } else { names.join(", ") }
}
