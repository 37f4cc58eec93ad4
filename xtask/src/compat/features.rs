//! The data that only some servers have, moved between each pair of them.

use anyhow::{Context, Result, bail, ensure};
use oracle::{Binary, Client, Server};
use robj::{Config, Db, Object, Opaque, OpaqueKind, Reply, Type};
use testkit::script;

use super::files::{contents, digest, load, pipe, reopen};
use crate::dataset::{Command, FEATURES, Feature};

fn filled(binary: &Binary, commands: impl IntoIterator<Item = Command>) -> Result<Server> {
    let mut server = Server::start(binary)?;
    for command in commands {
        server.client.expect(&command)?;
    }
    Ok(server)
}

/// Moves to each server all that `source` has and that can go there.
pub(super) fn migrations(source: &Binary, targets: &[Binary]) -> Result<String> {
    let own = Vec::from_iter(FEATURES.iter().filter(|feature| (feature.exists_in)(source.profile)));
    for target in targets {
        migrate(source, target, &own).with_context(|| format!("for {}", target.profile))?;
    }
    let mut server = filled(source, own.iter().flat_map(|feature| (feature.script)()))?;
    let keys = compare_payloads(&mut server.client, source)?;
    let names = Vec::from_iter(own.iter().map(|feature| feature.name)).join(", ");
    Ok(format!("{names}: {keys} payloads read alike, and arrive in each server that can take them"))
}

fn migrate(source: &Binary, target: &Binary, own: &[&Feature]) -> Result<()> {
    let script_on_target = |feature: &Feature| match (feature.exists_in)(target.profile) {
        true => Some(feature.script),
        false => feature.stand_in,
    };
    let moved = Vec::from_iter(own.iter().filter_map(|it| Some((it, script_on_target(it)?))));
    let mut origin = filled(source, moved.iter().flat_map(|(feature, _)| (feature.script)()))?;
    let mut expected = filled(target, moved.iter().flat_map(|(_, script)| script()))?;

    // Writing the bytes that were read and writing a decoded value are different code.
    let kept = load(&origin.save()?, source.profile)?;
    let mut decoded = kept.clone();
    for (key, object) in kept.iter() {
        if let Object::Opaque(opaque) = object {
            decoded.insert(key, opaque.decode(kept.config())?);
        }
    }
    let routes = [
        ("the file", reopen(&kept, target)?),
        ("the file of decoded values", reopen(&decoded, target)?),
        ("the stream of commands", pipe(&kept, target)?),
    ];
    for (route, mut server) in routes {
        let (client, expected) = (&mut server.client, &mut expected.client);
        ensure!(digest(client)? == digest(expected)?, "{route} has another digest");
        for probe in moved.iter().flat_map(|(feature, _)| feature.probes) {
            let argv = script::parse(probe);
            let (found, wanted) = (client.expect(&argv)?, expected.expect(&argv)?);
            ensure!(found == wanted, "after {route}, {probe} gave {found:?}, not {wanted:?}");
        }
    }

    // Only a deep check makes a server look at every backlen. Valkey 9.1 has no such setting, since
    // it always checks.
    expected.client.call(&["CONFIG", "SET", "sanitize-dump-payload", "yes"])?;
    for (key, object) in kept.iter() {
        let payload = object.dump(&Config::new(target.profile))?;
        let restored = expected.client.expect(&[b"RESTORE", key, b"0", &payload, b"REPLACE"]);
        restored.with_context(|| key.escape_ascii().to_string())?;
    }
    Ok(())
}

/// Restores the payload of each of the server's keys, and compares what plain reads give. Returns the
/// number of keys.
fn compare_payloads(client: &mut Client, binary: &Binary) -> Result<usize> {
    let Reply::Array(keys) = client.expect(&["KEYS", "*"])? else { bail!("KEYS gave no array") };
    let mut db = Db::with_config(Config::new(binary.profile));
    for key in &keys {
        let Reply::Bulk(key) = key else { bail!("a key is {key:?}") };
        if key.starts_with(b"template:") {
            let encoding = client.text(&[b"OBJECT", &b"ENCODING"[..], key])?;
            ensure!(encoding.starts_with("template-"), "{key:?} is {encoding}");
        }
        let payload = client.bytes(&[b"DUMP", &key[..]])?;
        let reply = db.execute(&[&b"RESTORE"[..], key, b"0", &payload]);
        ensure!(reply == Reply::OK, "restoring {key:?} gave {reply:?}");
        let ours = contents(&mut |argv| Ok(db.execute(argv)), key)?;
        ensure!(ours == contents(&mut |argv| client.expect(argv), key)?, "{key:?} differs");
        match db.get(key) {
            Some(Object::Opaque(array)) if array.kind() == OpaqueKind::Array => {
                compare_array(array, key, client).with_context(|| format!("{key:?}"))?;
            }
            Some(object) if object.type_of() == Type::Stream => {
                let info = [&b"XINFO"[..], b"STREAM", key, b"FULL"];
                ensure!(db.execute(&info) == client.expect(&info)?, "XINFO of {key:?} differs");
            }
            _ => {}
        }
    }
    Ok(keys.len())
}

fn compare_array(array: &Opaque, key: &[u8], client: &mut Client) -> Result<()> {
    let elements = array.elements().context("it has no elements")?;
    let count = client.expect(&[b"ARCOUNT", key])?;
    ensure!(count == Reply::Int(elements.len() as i64), "the server counts {count:?}");
    for (index, value) in elements {
        let theirs = client.bytes(&[b"ARGET", key, index.to_string().as_bytes()])?;
        ensure!(value == theirs, "{index} is {value:?}, on the server {}", theirs.escape_ascii());
    }
    let next = client.text(&[b"ARNEXT", key])?;
    ensure!(array.next_index().unwrap_or(0).to_string() == next, "the server's cursor is {next}");
    Ok(())
}
