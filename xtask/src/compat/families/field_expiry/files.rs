//! Hashes with field expiry in files: reading them, editing them, and saving them for each server.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use oracle::{Binary, Client, Server};
use robj::dump::WriteError;
use robj::rdb::SaveOptions;
use robj::{Config, Db, Hash, Object, OpaqueKind, Profile};
use testkit::script::{lines, parse};

use super::checks::on_both;
use super::has_field_expiry;

/// Checks every key with field expiry in the `.rdb` files under `folder`.
pub(super) fn corpus(folder: &Path, binaries: &[Binary]) -> Result<String> {
    let mut count = 0;
    for path in oracle::files_under(folder)? {
        if path.extension().is_some_and(|extension| extension == "rdb") {
            let profile = crate::compat::files::judge(&path)?;
            count +=
                check_file(&path, profile, binaries).with_context(|| path.display().to_string())?;
        }
    }
    Ok(format!("{count} hashes with field expiry read as on a server, take edits, and are saved"))
}

/// Checks a file of the server's own, with a hash of each form.
pub(super) fn migration(source: &Binary, binaries: &[Binary]) -> Result<String> {
    const SCRIPT: &str = "
        hset small a 1 b 2 c 3
        hset long a 1 b 2 c x*100
        hset large a 1 b 2 n0..2000
        hpexpireat small 4000000000000 fields 2 a b
        hpexpireat long 4000000000000 fields 2 a c
        hpexpireat large 4000000000000 fields 1001 a n0..1000
        hpexpireat large 4000000000999 fields 1 b
    ";
    let mut server = Server::start(source)?;
    for line in lines(SCRIPT) {
        server.client.expect(&parse(line))?;
    }
    let count = check_file(&server.save()?, source.profile, binaries)?;
    ensure!(count == 3, "the server's file has {count} hashes with field expiry");
    Ok(format!("its hashes with field expiry take edits, and open in {} servers", binaries.len()))
}

/// Returns the number of keys with field expiry in database 0.
fn check_file(path: &Path, profile: Profile, binaries: &[Binary]) -> Result<usize> {
    let mut loaded = Db::with_config(Config::new(profile));
    loaded.load(path)?;
    // Only these keys are kept, since the others may not suit every target.
    let (mut db, mut keys) = (Db::with_config(Config::new(profile)), Vec::new());
    for (key, object) in loaded.iter() {
        if matches!(object, Object::Opaque(held) if held.kind() == OpaqueKind::HashWithFieldExpiry)
        {
            db.insert(key, object.clone());
            keys.push(key);
        }
    }
    if keys.is_empty() {
        return Ok(0);
    }
    let binary = binaries.iter().find(|binary| binary.profile == profile);
    let binary = binary.with_context(|| format!("it needs {profile}"))?;
    let mut server = Server::start_with(binary, Some(path), &[])?;
    for &key in &keys {
        on_both(&mut db, &mut server.client, &command("object encoding KEY", key))?;
        compare(&mut db, &mut server.client, key, true)?;
        for edit in ["hsetex KEY pxat 4000000000500 fields 1 added 1", "hincrby KEY added 1"] {
            on_both(&mut db, &mut server.client, &command(edit, key))?;
        }
        compare(&mut db, &mut server.client, key, true)?;
    }
    for target in binaries {
        save_for(&mut db, &keys, target).with_context(|| format!("for {}", target.profile))?;
    }
    Ok(keys.len())
}

fn command(line: &str, key: &[u8]) -> Vec<Vec<u8>> {
    parse(line).into_iter().map(|word| if word == b"KEY" { key.to_vec() } else { word }).collect()
}

fn compare(db: &mut Db, client: &mut Client, key: &[u8], with_times: bool) -> Result<()> {
    on_both(db, client, &command("hgetall KEY", key))?;
    if with_times {
        let hash = db.get_as::<Hash>(key)?.context("the key is gone")?;
        let mut times = command(&format!("hpexpiretime KEY fields {}", hash.len()), key);
        times.extend(hash.keys().map(robj::Value::to_vec));
        on_both(db, client, &times)?;
    }
    Ok(())
}

/// A server with field expiry must get the times. For any other, saving must name a key, and then
/// succeed without the times when told to.
fn save_for(db: &mut Db, keys: &[&[u8]], target: &Binary) -> Result<()> {
    let (folder, with_times) = (tempfile::tempdir()?, has_field_expiry(target.profile));
    let (path, options) =
        (folder.path().join("saved.rdb"), SaveOptions::default().profile(target.profile));
    match db.save(&path, options) {
        Err(WriteError::Unsupported(what)) if !with_times => {
            ensure!(what.key.is_some_and(|key| keys.contains(&&key[..])), "the key is not named");
            let saved = db.save(&path, options.drop_field_expiry())?;
            ensure!(saved.untimed.len() == keys.len(), "not every key is listed");
        }
        saved => {
            saved?;
            ensure!(with_times, "the times were dropped without a word");
        }
    }
    let mut server = Server::start_with(target, Some(&path), &[])?;
    keys.iter().try_for_each(|key| compare(db, &mut server.client, key, with_times))
}
