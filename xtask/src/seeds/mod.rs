//! Starting inputs for the fuzz targets, all made by our own code.

mod client;
mod field_expiry;
mod hyperloglog;
mod logs;
mod stream;

use anyhow::Result;
use robj::rdb::SaveOptions;
use robj::{Config, Db, Encoding, Object, Profile};
use testkit::{Draw, hex, specimens};

use crate::compat::generate::Generator;
use crate::compat::wire;

/// Small keyspaces that random commands have built under each profile, with those commands.
fn keyspaces() -> impl Iterator<Item = (Db, Vec<u8>)> {
    (0..120).map(|seed| {
        let (mut db, mut generator) = (
            Db::with_config(Config::new(Profile::ALL[seed % Profile::ALL.len()])),
            Generator::new(seed as u64),
        );
        let mut script = vec![seed as u8];
        for _ in 0..20 {
            let command = generator.command(&mut db);
            db.execute(&command);
            script.extend([command.join(&b' '), vec![b'\n']].concat());
        }
        (db, script)
    })
}

/// A byte that chooses limits and splits, and then a few requests, as arrays and as lines.
fn requests(seed: u64) -> Vec<u8> {
    let (mut db, mut generator, mut bytes) = (Db::new(), Generator::new(seed), vec![seed as u8]);
    for _ in 0..2 {
        bytes.extend(wire::as_array(&generator.command(&mut db)));
        bytes.extend((wire::as_line(&generator.command(&mut db)) + "\r\n").bytes());
    }
    bytes
}

pub(crate) fn of(target: &str) -> Result<Vec<Vec<u8>>> {
    let objects = || {
        keyspaces().flat_map(|(db, _)| {
            Vec::from_iter(db.iter().map(|(_, object)| (object.clone(), db.config().clone())))
        })
    };
    let packed = |encoding| {
        Vec::from_iter(
            objects()
                .filter(|(object, _)| object.encoding() == encoding)
                .filter_map(|(object, _)| object.packed_bytes().map(Vec::from)),
        )
    };
    // These targets take a byte that chooses a configuration, and add the checksum themselves.
    let unsealed =
        |(choice, bytes): (usize, Vec<u8>)| [&[choice as u8], &bytes[..bytes.len() - 8]].concat();
    Ok(match target {
        "ziplist" => packed(Encoding::Ziplist),
        "listpack" => [
            packed(Encoding::Listpack),
            vec![listpack::Listpack::from_iter([&[b'x'; 16_378]]).into()],
        ]
        .concat(),
        "intset" => packed(Encoding::Intset),
        "zipmap" => ["00 01 0161 010231 0000 ff", "05 fe fe01000000 61 010031 0162 020078 79 ff"]
            .map(hex)
            .into(),
        "lzf" => vec![hex("ffff 0061 e00000"), b"abcabcabcabc abcabc".into()],
        "payload" => {
            // An old profile cannot write the times that commands gave to fields.
            let dumps =
                objects().filter_map(|(object, config): (Object, _)| object.dump(&config).ok());
            let unmodelled = specimens::values().map(|(version, record)| {
                [&record[..1], &record[3..], &[version], &[0; 9]].concat()
            });
            dumps.chain(unmodelled).enumerate().map(unsealed).collect()
        }
        "rdb" => {
            let mut files = Vec::new();
            for (db, _) in keyspaces() {
                let mut file = Vec::new();
                db.save_to(&mut file, SaveOptions::default().drop_unsupported())?;
                files.push(file);
            }
            let others = hex(&[
                specimens::FUNCTION,
                specimens::MODULE_AUX[1],
                "fa 0161 0162 f4 010203 f8 05 fd ffffff7f",
            ]
            .concat());
            files.extend(specimens::values().map(|(version, record)| {
                [specimens::header(version).as_bytes(), &others, &record, &[0xff], &[0; 8]].concat()
            }));
            // Key metadata and hints of Redis Enterprise; a slot that Valkey is importing.
            for (version, records) in [
                (15, "f3 01 08f5c428 0205 00 6b05 00 0161 0131"),
                (80, "f3 016a 01 7c87 7c87 00 0161 0131"),
            ] {
                files.push(
                    [specimens::header(version).as_bytes(), &hex(records), &[0xff], &[0; 8]]
                        .concat(),
                );
            }
            files.extend(specimens::TEMPLATE_HASHES.map(|hash| {
                let records = hex(&[specimens::TEMPLATE, hash, "ff 0000000000000000"].concat());
                [specimens::header(15).as_bytes(), &records].concat()
            }));
            files.into_iter().enumerate().map(unsealed).collect()
        }
        "log" => logs::logs()?,
        "manifest" => logs::manifests(),
        "command" => keyspaces().map(|(_, script)| script).collect(),
        "resp" => (0..120).map(requests).collect(),
        "client" => client::scripts(),
        "serde" => {
            objects().map(|(object, _)| serde_json::to_vec(&object)).collect::<Result<_, _>>()?
        }
        "stream" => stream::seeds()?,
        "field-expiry" => field_expiry::seeds()?,
        "hyperloglog" => hyperloglog::seeds()?,
        "glob" => ["user:[0-9]*\nuser:42", "*a?[^b-d]\\*\nxxaye*"].map(Vec::from).into(),
        _ => (0..20).map(|seed| Draw::new(seed).bytes(160)).collect(),
    })
}

#[test]
fn every_target_has_seeds() {
    for (target, _) in crate::fuzz::TARGETS {
        assert!(!of(target).unwrap().is_empty(), "{target}");
    }
}
