//! Payloads and files that hold hashes with field expiry.

use listpack::Listpack;
use robj::Profile::{self, *};
use robj::dump::{Cause, WriteError};
use robj::rdb::{Reader, SaveOptions};
use robj::{Config, Db, Encoding, Hash, Object, OpaqueKind, UnixMillis};
use testkit::script::{from_runs, lines};
use testkit::specimens::expiring_hashes;
use testkit::{damaged, hex};

use super::{Clock, with_clock};
use crate::payloads::payload;
use crate::{framed, run};

fn decoded(payload: &[u8], config: &Config) -> Object {
    let object = match Object::restore(payload, config).unwrap() {
        Object::Opaque(opaque) => opaque.decode(config).unwrap(),
        object => object,
    };
    object.check_invariants();
    object
}

#[test]
fn payloads_equal_those_of_the_real_servers() {
    let captured = Vec::from_iter(lines(include_str!("../../golden/field-expiry.txt")));
    for (profile, column) in [(Redis82, 1), (Valkey91, 2)] {
        let (mut db, _) = with_clock(profile);
        db.config_mut().rdb_compression = false;
        for step in captured.chunks(3) {
            run(&mut db, step[0]);
            let (config, context) = (db.config().clone(), format!("{profile}: {}", step[0]));
            let Some((encoding, theirs)) = step[column].split_once(' ') else {
                assert!(db.is_empty(), "{context}");
                continue;
            };
            let (ours, theirs) = (db.get("k").unwrap(), from_runs(theirs));
            assert_eq!(ours.encoding().name(), encoding, "{context}");
            assert_eq!(*ours, decoded(&theirs, &config), "{context}");
            // A table of several fields has no order.
            if encoding != "hashtable" || ours.downcast_ref::<Hash>().unwrap().len() == 1 {
                assert_eq!(ours.dump(&config).unwrap(), theirs, "{context}");
            }
        }
    }
}

#[test]
fn every_layout_decodes_under_every_profile_and_damage_is_refused_or_harmless() {
    for (version, record) in expiring_hashes() {
        let body = [&record[..1], &record[3..]].concat();
        for &profile in Profile::ALL {
            let object = decoded(&payload(&body, version), &Config::new(profile));
            let hash: &Hash = object.downcast_ref().unwrap();
            assert_eq!(
                hash.encoding() == Encoding::ListpackEx,
                matches!(profile, Redis82 | Profile::Redis810)
            );
            assert_eq!(hash.get_with_expiry("a"), Some((1.into(), Some(UnixMillis(5000)))));
            assert_eq!((hash.len(), hash.get_with_expiry("b")), (2, Some((2.into(), None))));
        }
        let payloads = damaged(&body).map(|body| payload(&body, version));
        for payload in payloads.filter(|bytes| Object::restore(bytes, &Config::default()).is_ok()) {
            decoded(&payload, &Config::default());
        }
    }
}

#[test]
fn a_listpack_out_of_order_is_sorted_and_bad_contents_are_named() {
    let packed = |values: &[&str]| {
        payload(
            &[vec![25], vec![0; 8], framed(Listpack::from_iter(values).as_bytes())].concat(),
            12,
        )
    };
    let unsorted = packed(&["a", "1", "0", "b", "2", "900", "c", "3", "800"]);
    let object = decoded(&unsorted, &Config::default());
    assert!(object.downcast_ref::<Hash>().unwrap().keys().eq(["c", "b", "a"]));

    let refuse = |payload: Vec<u8>| Object::restore(&payload, &Config::default()).unwrap_err();
    for time in ["-1", "soon"] {
        let message = refuse(packed(&["a", "1", time])).to_string();
        assert_eq!(message, "at offset 9: invalid field expiry time");
    }
    let repeated = payload(&hex("16 02 05 0161 0131 00 0161 0132"), 12);
    let reply = Db::new().execute(&[&b"restore"[..], b"h", b"0", &repeated]);
    assert_eq!(reply, robj::Reply::Error("ERR Bad data format".into()));
    assert!(matches!(refuse(repeated).cause(), Cause::Duplicate));
}

/// A keyspace that has loaded hashes in which all, some and none of the fields expire at 2000.
fn loaded(profile: Profile, now: i64) -> (Db, Clock) {
    let ((mut source, _), mut file) = (with_clock(profile), Vec::new());
    run(
        &mut source,
        "hsetex gone pxat 2000 fields 1 a 1\nhset part a 1 b 2\nhset live a 1 b 2 c 3",
    );
    run(&mut source, "hpexpireat part 2000 fields 1 a\nhpexpireat live 2000 fields 1 a");
    run(&mut source, "hpexpireat live 9000 fields 1 b");
    source.save_to(&mut file, SaveOptions::default()).unwrap();
    let (mut db, clock) = with_clock(profile);
    clock.set(now);
    db.load_from(Reader::new(&file[..], db.config()).unwrap()).unwrap();
    db.check_invariants();
    (db, clock)
}

#[test]
fn a_loaded_hash_is_opaque_until_it_is_used_as_a_hash() {
    for profile in [Redis82, Valkey91] {
        let (mut db, _) = loaded(profile, 2001);
        assert_eq!(
            ["dbsize", "exists gone", "ttl part"].map(|line| run(&mut db, line)),
            ["2", "0", "-1"]
        );
        assert!(run(&mut db, "get part").starts_with("WRONGTYPE"));
        let Some(Object::Opaque(opaque)) = db.get("part") else { panic!("it is decoded") };
        assert_eq!(
            (opaque.kind(), opaque.fields().unwrap().len()),
            (OpaqueKind::HashWithFieldExpiry, 2)
        );
        assert_eq!(run(&mut db, "hgetall part"), "b 2");
        assert!(matches!(db.get("part"), Some(Object::Hash(_))));
    }
}

#[test]
fn loaded_hashes_that_are_never_used_expire_in_sweeps() {
    for profile in [Redis82, Valkey91] {
        let (mut db, clock) = loaded(profile, 1000);
        assert_eq!(db.sweep(10).examined, 3);
        assert!(db.iter().all(|(_, object)| matches!(object, Object::Opaque(_))));
        clock.set(2001);
        assert_eq!((db.len(), db.iter().count()), (3, 2));
        let sweeps = [db.sweep(10), db.sweep(10)];
        let sum = |count: fn(&robj::db::Sweep) -> usize| sweeps.iter().map(count).sum::<usize>();
        assert_eq!(
            (sum(|sweep| sweep.removed), sum(|sweep| sweep.removed_fields), db.len()),
            (1, 2, 2)
        );
        db.check_invariants();
    }
}

#[test]
fn saving_for_an_older_server_names_the_key_or_drops_the_times_when_told_to() {
    for (source, target, is_used) in [(Redis82, Redis70, false), (Valkey91, Redis62, true)] {
        let ((mut db, clock), options) =
            (loaded(source, 1000), SaveOptions::default().profile(target));
        if is_used {
            run(&mut db, "hlen gone\nhlen part\nhlen live");
        }
        clock.set(2001);
        let message = format!(
            "key \"live\" in database 0 is a hash with field expiry that cannot be written for {target}"
        );
        assert_eq!(db.save_to(Vec::new(), options).unwrap_err().to_string(), message);
        assert_eq!(db.write_commands(Vec::new(), options).unwrap_err().to_string(), message);

        let (mut file, options) = (Vec::new(), options.drop_field_expiry());
        let saved = db.save_to(&mut file, options).unwrap();
        assert_eq!(db.write_commands(Vec::new(), options).unwrap(), saved);
        assert_eq!((saved.keys, saved.dropped.len(), saved.untimed.len()), (2, 0, 1));
        assert_eq!(saved.untimed[0].to_string(), message);
        let (mut copy, _) = with_clock(target);
        copy.load_from(Reader::new(&file[..], copy.config()).unwrap()).unwrap();
        let replies = ["hgetall part", "httl live fields 3 a b c"].map(|line| run(&mut copy, line));
        assert_eq!(replies, ["b 2", "-2 -1 -1"]);
    }
}

#[test]
fn a_listpackex_without_times_suits_every_server_and_a_late_time_only_valkey() {
    let (mut db, _) = with_clock(Redis82);
    run(&mut db, "hsetex h ex 9 fields 2 a 1 b 2\nhpersist h fields 2 a b");
    for &profile in Profile::ALL {
        let (config, ours) = (Config::new(profile), db.get("h").unwrap());
        assert_eq!(decoded(&ours.dump(&config).unwrap(), &config), *ours);
    }
    let (mut db, _) = with_clock(Valkey91);
    run(&mut db, "hsetex h pxat 281474976710656 fields 1 a 1");
    assert!(matches!(
        db.get("h").unwrap().dump(&Config::new(Redis82)),
        Err(WriteError::Unsupported(_))
    ));
}
