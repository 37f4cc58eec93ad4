//! Whole data sets: RDB files in both directions, payloads, and piped commands.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use oracle::{Binary, Client, Server};
use robj::rdb::{Reader, Record, SaveOptions};
use robj::{Config, Db, Object, OpaqueKind, Profile, Reply};

use super::pair::is_embstr_difference;
use crate::dataset;

pub(super) fn load(path: &Path, profile: Profile) -> Result<Db> {
    let mut db = Db::with_config(Config::new(profile));
    db.load(path)?;
    db.check_invariants();
    Ok(db)
}

pub(super) fn digest(client: &mut Client) -> Result<String> {
    client.text(&["DEBUG", "DIGEST"])
}

/// A server that has loaded what `db` saves for it.
pub(super) fn reopen(db: &Db, binary: &Binary) -> Result<Server> {
    reopen_with(db, binary, &[])
}

pub(super) fn reopen_with(db: &Db, binary: &Binary, options: &[&str]) -> Result<Server> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("saved.rdb");
    db.save(&path, SaveOptions::default().profile(binary.profile))?;
    Server::start_with(binary, Some(&path), options)
}

/// A key's contents by plain read commands, so that none of our decoders is the judge.
pub(super) fn contents(
    call: &mut dyn FnMut(&[&[u8]]) -> Result<Reply>,
    key: &[u8],
) -> Result<Vec<Vec<Reply>>> {
    let Reply::Status(kind) = call(&[b"TYPE", key])? else { bail!("TYPE gave no status") };
    let (reply, width, ordered) = match &*kind {
        "string" => (Reply::Array(vec![call(&[b"GET", key])?]), 1, true),
        "list" => (call(&[b"LRANGE", key, b"0", b"-1"])?, 1, true),
        "zset" => (call(&[b"ZRANGE", key, b"0", b"-1", b"WITHSCORES"])?, 2, true),
        "set" => (call(&[b"SMEMBERS", key])?, 1, false),
        "hash" => (call(&[b"HGETALL", key])?, 2, false),
        _ => (Reply::Array(Vec::new()), 1, true),
    };
    let Reply::Array(items) = reply else { bail!("reading a {kind} gave {reply:?}") };
    let mut groups: Vec<_> = items.chunks(width).map(<[Reply]>::to_vec).collect();
    if !ordered {
        groups.sort();
    }
    groups.push(vec![Reply::Status(kind)]);
    Ok(groups)
}

/// Checks that `db` and a server of its profile have the same keys, values, encodings and expiries.
fn compare(db: &mut Db, client: &mut Client) -> Result<()> {
    let profile = db.config().profile;
    for number in 0..16 {
        db.select(number)?;
        client.expect(&["SELECT", &number.to_string()])?;
        let Reply::Array(theirs) = client.expect(&["KEYS", "*"])? else {
            bail!("KEYS gave no array")
        };
        let ours: Vec<(Vec<u8>, Object)> =
            db.iter().map(|(key, object)| (key.to_vec(), object.clone())).collect();
        let names: BTreeSet<Reply> = ours.iter().map(|(key, _)| Reply::Bulk(key.into())).collect();
        ensure!(names == theirs.into_iter().collect(), "database {number} has other keys");
        for (key, object) in &ours {
            let name = key.escape_ascii();
            let encoding = client.bytes(&[b"OBJECT", &b"ENCODING"[..], key])?;
            let same = encoding == object.encoding().name().as_bytes()
                || (encoding.starts_with(b"template-") && matches!(object, Object::Hash(_)))
                || is_embstr_difference(profile, key.len(), object, &encoding);
            let fields = if let Object::Opaque(opaque) = object { opaque.fields() } else { None };
            // A kept value has the encoding that it was saved from, which a server picks afresh.
            ensure!(
                same || fields.is_some(),
                "{name} is {}, on the server {}",
                object.encoding(),
                encoding.escape_ascii()
            );
            if profile != Profile::Redis62 {
                let expiry = [b"PEXPIRETIME", &key[..]];
                ensure!(
                    db.execute(&expiry) == client.expect(&expiry)?,
                    "{name} has another expiry"
                );
            }
            match fields {
                Some(fields) => {
                    compare_fields(&fields, key, client).with_context(|| name.to_string())?
                }
                None => {
                    let ours = contents(&mut |argv| Ok(db.execute(argv)), key)?;
                    ensure!(
                        ours == contents(&mut |argv| client.expect(argv), key)?,
                        "{name} has other contents"
                    );
                }
            }
        }
    }
    Ok(())
}

fn compare_fields(fields: &[robj::ExpiringField], key: &[u8], client: &mut Client) -> Result<()> {
    let live: Vec<_> = fields
        .iter()
        .filter(|each| each.expires_at.is_none_or(|time| time > robj::UnixMillis::now()))
        .collect();
    let Reply::Array(theirs) = client.expect(&[b"HKEYS", key])? else {
        bail!("HKEYS gave no array")
    };
    ensure!(
        theirs.len() >= live.len() && theirs.len() <= fields.len(),
        "the server has {} fields",
        theirs.len()
    );
    for each in live {
        ensure!(
            each.value == client.bytes(&[b"HGET", key, &each.field])?,
            "{:?} has another value",
            each.field
        );
        let time = client.expect(&[b"HPEXPIRETIME", key, b"FIELDS", b"1", &each.field])?;
        let expected = Reply::Array(vec![Reply::Int(each.expires_at.map_or(-1, |time| time.0))]);
        ensure!(time == expected, "{:?} has another expiry", each.field);
    }
    Ok(())
}

/// The server that a file is checked against: Redis 8.2 if that can read it.
pub(super) fn judge(path: &Path) -> Result<Profile> {
    Ok(match Reader::new(File::open(path)?, &Config::default())?.version() {
        ..=12 => Profile::Redis82,
        13..80 => Profile::Redis810,
        80.. => Profile::Valkey91,
    })
}

/// Checks every `.rdb` file under `folder` against a real server.
pub(super) fn corpus(folder: &Path, binaries: &[Binary]) -> Result<String> {
    let mut files = oracle::files_under(folder)?;
    files.retain(|path| path.extension().is_some_and(|extension| extension == "rdb"));
    ensure!(!files.is_empty(), "there is no .rdb file under {}", folder.display());
    let failures: Vec<String> = files
        .iter()
        .filter_map(|path| {
            Some(format!("{}: {:#}", path.display(), corpus_file(path, binaries).err()?))
        })
        .collect();
    ensure!(
        failures.is_empty(),
        "{} of {} files failed:\n{}",
        failures.len(),
        files.len(),
        failures.join("\n")
    );
    Ok(format!("{} files match a real server, before and after saving", files.len()))
}

/// A file's module data, and its other keys and values.
fn records(file: &[u8]) -> Result<(Vec<Record>, Vec<Record>)> {
    let mut records = Reader::new(file, &Config::default())?.collect::<Result<Vec<_>, _>>()?;
    records.retain(|record| !matches!(record, Record::Aux(..)));
    Ok(records.into_iter().partition(|record| match record {
        Record::Extra(extra) => extra.kind() == OpaqueKind::ModuleAux,
        Record::Value(_, object) => object.type_of() == robj::Type::Module,
        _ => false,
    }))
}

fn corpus_file(path: &Path, binaries: &[Binary]) -> Result<()> {
    let original = fs::read(path)?;
    let profile = judge(path)?;
    let mut db = load(path, profile)?;

    let (module_data, _) = records(&original)?;
    if !module_data.is_empty() {
        // No server here has the modules, so the file is checked by a round trip.
        let mut saved = Vec::new();
        db.save_to(&mut saved, SaveOptions::default())?;
        let (before, after) = (records(&original)?, records(&saved)?);
        let same = |a: &[Record], b: &[Record]| {
            a.len() == b.len() && a.iter().all(|record| b.contains(record))
        };
        ensure!(
            same(&before.0, &after.0) && same(&before.1, &after.1),
            "saving changed the records"
        );
        return Ok(());
    }

    let binary = binaries
        .iter()
        .find(|binary| binary.profile == profile)
        .with_context(|| format!("it needs {profile}"))?;
    let (mut server, mut reopened) =
        (Server::start_with(binary, Some(path), &[])?, reopen(&db, binary)?);
    compare(&mut db, &mut server.client)?;
    ensure!(
        digest(&mut server.client)? == digest(&mut reopened.client)?,
        "the saved file has another digest"
    );
    let functions = ["FUNCTION", "LIST", "WITHCODE"];
    ensure!(
        server.client.expect(&functions)? == reopened.client.expect(&functions)?,
        "the saved file has other functions"
    );
    Ok(())
}

/// Moves a data set of every type and encoding from `source` to each server, by every route.
pub(super) fn migrations(source: &Binary, binaries: &[Binary]) -> Result<String> {
    let fill = |binary: &Binary| -> Result<Server> {
        let mut server = Server::start(binary)?;
        dataset::every_encoding()
            .iter()
            .try_for_each(|command| server.client.expect(command).map(drop))?;
        Ok(server)
    };
    let mut origin = fill(source)?;
    let file = origin.save()?;
    compare(
        &mut load(&file, source.profile)?,
        &mut Server::start_with(source, Some(&file), &[])?.client,
    )?;

    for target in binaries {
        // Digests differ between servers, so the reference is the target filled by the same commands.
        let expected = digest(&mut fill(target)?.client)?;
        let check = |mut server: Server, route: &str| {
            ensure!(
                digest(&mut server.client)? == expected,
                "{route} for {} has another digest",
                target.profile
            );
            let mut arrived = load(&server.save()?, target.profile)?;
            let expiry = arrived.expiry(dataset::EXPIRING_KEY);
            ensure!(
                expiry == Some(dataset::EXPIRY),
                "{route} for {} changed an expiry",
                target.profile
            );
            Ok(())
        };
        // Converting on the way in and on the way out are different code.
        for held_as in BTreeSet::from([source.profile.name(), target.profile.name()]) {
            let db = load(&file, held_as.parse()?)?;
            check(reopen(&db, target)?, "the file")?;
            check(pipe(&db, target)?, "the stream of commands")?;
        }
    }
    Ok(format!(
        "its file opens in {} servers, as a saved file and as piped RESTORE commands",
        binaries.len()
    ))
}

/// A server that `redis-cli --pipe` has fed with `db`.
pub(super) fn pipe(db: &Db, binary: &Binary) -> Result<Server> {
    let (server, commands) = (Server::start(binary)?, tempfile::NamedTempFile::new()?);
    db.write_commands(&commands, SaveOptions::default().profile(binary.profile))?;
    let mut cli = Command::new(Binary::fetch_cli()?);
    let report = oracle::output(
        cli.arg("-s").arg(server.socket()).arg("--pipe").stdin(File::open(&commands)?),
    )?;
    ensure!(report.contains("errors: 0,"), "redis-cli said: {report}");
    Ok(server)
}
