//! Our payloads against those captured from real servers.

use std::collections::HashSet;

use robj::{Object, Profile, Reply};
use testkit::script::{from_runs, lines, parse, to_runs};

use crate::db_of;

const SCRIPT: &str = include_str!("../golden/script.txt");

const CAPTURED: [(Profile, &str); 6] = [
    (Profile::Redis62, include_str!("../golden/redis-6.2.txt")),
    (Profile::Redis70, include_str!("../golden/redis-7.0.txt")),
    (Profile::Redis82, include_str!("../golden/redis-8.2.txt")),
    (Profile::Valkey91, include_str!("../golden/valkey-9.1.txt")),
    (Profile::Redis810, include_str!("../golden/redis-8.10.txt")),
    (Profile::Valkey81, include_str!("../golden/valkey-8.1.txt")),
];

#[test]
fn every_payload_equals_the_servers_byte_for_byte() {
    let mut entry_encodings = HashSet::new();
    for (profile, captured) in CAPTURED {
        assert_eq!(lines(SCRIPT).count(), lines(captured).count(), "run `cargo xtask golden`");
        let mut db = db_of(profile);
        for (command, expected) in lines(SCRIPT).zip(lines(captured)) {
            assert!(!matches!(db.execute(&parse(command)), Reply::Error(_)), "{command}");
            let (config, object) = (db.config().clone(), db.get("k"));
            let state = object.map(|object| {
                format!("{} {}", object.encoding(), to_runs(&object.dump(&config).unwrap()))
            });
            assert_eq!(state.as_deref().unwrap_or("none"), expected, "{profile}: {command}");

            let bytes = object.and_then(Object::packed_bytes).unwrap_or_default();
            let listpack = listpack::ListpackView::from_bytes(bytes)
                .into_iter()
                .flat_map(|list| list.entries());
            entry_encodings
                .extend(listpack.map(|entry| format!("listpack {:?}", entry.encoding())));
            let ziplist =
                ziplist::ZiplistView::from_bytes(bytes).into_iter().flat_map(|list| list.entries());
            entry_encodings.extend(ziplist.map(|entry| format!("ziplist {:?}", entry.encoding())));
        }
    }
    assert_eq!(entry_encodings.len(), 18, "both formats have nine encodings: {entry_encodings:?}");
}

#[test]
fn every_servers_payload_restores_to_the_same_contents_under_every_profile() {
    for (source, captured) in CAPTURED {
        let mut db = db_of(source);
        for (command, expected) in lines(SCRIPT).zip(lines(captured)) {
            db.execute(&parse(command));
            let Some((_, payload)) = expected.split_once(' ') else { continue };
            for &target in Profile::ALL {
                let restored =
                    Object::restore(&from_runs(payload), db_of(target).config()).unwrap();
                restored.check_invariants();
                assert_eq!(db.get("k"), Some(&restored), "{source} to {target}: {command}");
            }
        }
    }
}
