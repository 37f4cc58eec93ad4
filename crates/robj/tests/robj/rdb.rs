//! RDB files, built here byte by byte or by our own writer.

mod converting;
mod logs;
mod metadata;
#[cfg(unix)]
mod replacing;

use std::io::Read;

use robj::Profile::{self, *};
use robj::dump::{Cause, ReadError, WriteError};
use robj::rdb::{Extra, KeyInfo, Reader, Record, SaveOptions, Writer};
use robj::{Config, Db, Object, OpaqueKind, Str, UnixMillis, ZSet};
use testkit::heap::measure;
use testkit::specimens::{FUNCTION, MODULE_AUX, MODULE_VALUE, expiring_hashes, header, stream};
use testkit::{damaged, hex};

use crate::payloads::payload;
use crate::{db_of, framed, run, with_checksum};

fn file(header: &str, records: &[u8]) -> Vec<u8> {
    with_checksum([header.as_bytes(), records, &[0xff]].concat())
}

fn read(file: &[u8]) -> Result<Vec<Record>, ReadError> {
    Reader::new(file, &Config::default())?.collect()
}

fn load(file: &[u8], profile: Profile) -> Db {
    let mut db = db_of(profile);
    db.load_from(Reader::new(file, db.config()).unwrap()).unwrap();
    db
}

fn save(db: &Db, options: SaveOptions) -> Result<Vec<u8>, WriteError> {
    let mut file = Vec::new();
    db.save_to(&mut file, options).map(|_| file)
}

fn five_types(profile: Profile) -> Db {
    let mut db = db_of(profile);
    run(
        &mut db,
        "set a 12\nset b x*50 pxat 4000000000000\nrpush c 1 x*9000 y\nsadd d 1 2\nsadd e x y\nselect 7",
    );
    run(&mut db, "hset f g 1\nhset g h x*65\nzadd h 0.5 a inf b\nzadd i 1 x*65\nselect 0");
    db
}

#[test]
fn a_file_of_too_many_databases_is_refused_and_changes_nothing() {
    let file = save(&five_types(Redis82), SaveOptions::default()).unwrap();
    let mut db = db_of(Redis82);
    db.insert("kept", Str::from(1));
    let mut config = Config::default();
    config.limits.max_databases = 1;
    let error = db.load_from(Reader::new(&file[..], &config).unwrap()).unwrap_err();
    assert!(matches!(error.cause(), Cause::OverLimit { limit: "max_databases", .. }));
    assert!(db.contains_key("kept"));
    config.limits.max_databases = 2;
    db.load_from(Reader::new(&file[..], &config).unwrap()).unwrap();
}

/// Every kind of record that a Redis file can hold.
fn everything() -> Vec<u8> {
    let ours = save(&five_types(Redis82), SaveOptions::default()).unwrap();
    let front = hex(&format!(
        "fa 0161 0162 {} {FUNCTION} f4 010203 f8 05 f9 06 {MODULE_VALUE} 03 017a 02 0161 fe 0162 0131",
        MODULE_AUX[0]
    ));
    let records = [
        front,
        stream(),
        expiring_hashes()[3].1.clone(),
        ours[9..ours.len() - 9].to_vec(),
        hex(MODULE_AUX[1]),
    ];
    file("REDIS0012", &records.concat())
}

#[test]
fn every_profile_writes_its_header_and_reads_every_other() {
    for (&target, header) in Profile::ALL.iter().zip([
        "REDIS0009",
        "REDIS0010",
        "REDIS0012",
        "VALKEY080",
        "REDIS0015",
        "REDIS0011",
    ]) {
        for mut source in Profile::ALL.iter().map(|&profile| five_types(profile)) {
            let file = save(&source, SaveOptions::default().profile(target)).unwrap();
            assert!(file.starts_with(header.as_bytes()));
            let mut copy = load(&file, target);
            assert_eq!(copy.expiry("b"), Some(UnixMillis(4_000_000_000_000)));
            for number in [0, 7] {
                source.select(number).and(copy.select(number)).unwrap();
                assert!(
                    source.len() == copy.len()
                        && source.iter().all(|(key, object)| copy.get(key) == Some(object))
                );
            }
        }
    }
}

#[test]
fn the_checksum_is_absent_before_version_5_and_unchecked_if_zero() {
    assert_eq!(read(b"REDIS0004\x00\x01k\x01v\xff").unwrap().len(), 1);
    assert!(matches!(read(b"REDIS0005\x00\x01k\x01v\xff").unwrap_err().cause(), Cause::Truncated));
    assert_eq!(read(b"REDIS0005\x00\x01k\x01v\xff\0\0\0\0\0\0\0\0").unwrap().len(), 1);
    let error = read(b"REDIS0005\x00\x01k\x01v\xff\x01\0\0\0\0\0\0\0").unwrap_err();
    assert!(matches!(error.cause(), Cause::Checksum { .. }) && error.offset() == 15);
}

#[test]
fn expiries_and_hints_belong_to_the_next_key_and_loading_drops_the_expired() {
    let records = read(&file(
        "REDIS0009",
        &hex("fe03 fd01000000 f805 f906 00 0161 0178  03 0162 01 016d ff"),
    ))
    .unwrap();
    let mut info = KeyInfo::new(3, "a");
    (info.expires_at, info.idle_seconds, info.frequency) =
        (Some(UnixMillis(1000)), Some(5), Some(6));
    let zset = ZSet::from_iter([("m", f64::NEG_INFINITY)]);
    assert_eq!(
        records,
        [
            Record::Value(info, Str::from("x").into()),
            Record::Value(KeyInfo::new(3, "b"), zset.into())
        ]
    );

    let mut writer = Writer::new(Vec::new(), &Config::default()).unwrap();
    for record in &records {
        let Record::Value(info, object) = record else { unreachable!() };
        writer.write_value(info, object).unwrap();
    }
    let written = writer.finish().unwrap();
    assert_eq!(read(&written).unwrap(), records);
    assert_eq!(run(&mut load(&written, Redis82), "select 3\nkeys *"), "b");
}

/// Hands over one byte at a time, as a slow socket might.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

#[test]
fn skipping_consumes_exactly_the_bytes_that_decoding_does() {
    let ours = Profile::ALL
        .iter()
        .map(|&profile| save(&five_types(profile), SaveOptions::default()).unwrap());
    let hashes = expiring_hashes().map(|(version, record)| file(&header(version), &record));
    for file in ours.chain(hashes).chain([everything()]) {
        let offsets = |wanted: bool| {
            let mut reader = Reader::new(Trickle(&file), &Config::default()).unwrap();
            Vec::from_iter(std::iter::from_fn(|| {
                reader.next_filtered(|_| wanted).map(|record| (record.unwrap(), reader.offset()).1)
            }))
        };
        assert_eq!(offsets(true), offsets(false));
        let trickled: Result<Vec<_>, _> =
            Reader::new(Trickle(&file), &Config::default()).unwrap().collect();
        assert_eq!(trickled.unwrap(), read(&file).unwrap());
    }
}

#[test]
fn skipping_a_large_value_takes_no_memory() {
    let file = file("REDIS0012", &[hex("00 016b"), framed(&vec![7; 5 << 20])].concat());
    let (record, usage) =
        measure(|| Reader::new(&file[..], &Config::default()).unwrap().next_filtered(|_| false));
    assert!(
        matches!(record, Some(Ok(Record::Skipped(_, stored))) if stored.file_bytes == (5 << 20) + 5)
    );
    assert!(usage.peak < 100 << 10, "{usage:?}");
}

fn fields(object: &Object) -> Vec<(String, Option<i64>)> {
    let Object::Opaque(opaque) = object else { panic!("{object:?}") };
    let fields = opaque.fields().unwrap().into_iter();
    fields
        .map(|each| {
            (format!("{:?}={:?}", each.field, each.value), each.expires_at.map(|time| time.0))
        })
        .collect()
}

#[test]
fn field_expiry_is_read_in_every_layout_and_converted_between_flavours() {
    let expected = [(r#""a"="1""#.to_string(), Some(5000)), (r#""b"="2""#.to_string(), None)];
    for (version, record) in expiring_hashes() {
        let mut db = load(&file(&header(version), &record), Redis82);
        db.set_clock(|| UnixMillis(1000));
        assert_eq!(fields(db.get("h").unwrap()), expected);
        for target in [Redis82, Valkey91] {
            let saved = save(&db, SaveOptions::default().profile(target)).unwrap();
            assert_eq!(fields(load(&saved, target).get("h").unwrap()), expected);
        }
        assert!(save(&db, SaveOptions::default().profile(Redis70)).is_err());
    }
}

#[test]
fn types_22_and_23_and_opcode_243_depend_on_the_flavour() {
    let unknown = |result: Result<(), ReadError>| {
        matches!(result.as_ref().map_err(ReadError::cause), Err(Cause::UnknownType { .. }))
    };
    let [(_, redis_22), (_, redis_23), .., (_, valkey_22)] = expiring_hashes();
    let restore = |record: &[u8], version| {
        Object::restore(
            &payload(&[&record[..1], &record[3..]].concat(), version),
            &Config::default(),
        )
        .map(drop)
    };
    assert!(
        restore(&redis_22, 12).is_ok()
            && restore(&redis_22, 80).is_err()
            && restore(&redis_22, 11).is_ok()
    );
    assert!(restore(&valkey_22, 80).is_ok() && restore(&valkey_22, 12).is_err());
    assert!(restore(&redis_23, 12).is_ok() && unknown(restore(&redis_23, 80)));

    let slot_import = hex("f3 016a 01 00 05");
    assert!(
        read(&file("VALKEY080", &slot_import)).is_ok()
            && unknown(read(&file("REDIS0012", &slot_import)).map(drop))
    );
}

#[test]
fn what_is_not_modelled_is_kept_and_written_back() {
    let mut db = load(&everything(), Redis82);
    assert_eq!(
        ["type s", "type m", "type h", "ttl s"].map(|command| run(&mut db, command)),
        ["stream", "ReJSON-RL", "hash", "-1"]
    );
    assert!(run(&mut db, "hget m a").starts_with("WRONGTYPE"));
    assert_eq!(run(&mut db, "rename m n\nrename n m\ncopy s t\ndel t"), "1");

    let saved = save(&db, SaveOptions::default()).unwrap();
    let (before, after) = (read(&everything()).unwrap(), read(&saved).unwrap());
    let extras = |records: &[Record]| {
        records
            .iter()
            .filter(|record| matches!(record, Record::Extra(_)))
            .cloned()
            .collect::<Vec<_>>()
    };
    assert_eq!((extras(&after), after.last()), (extras(&before), before.last()));
    let mut copy = load(&saved, Redis82);
    assert!(["m", "h"].iter().all(|key| copy.get(key) == db.get(key)));
    assert_eq!(run(&mut copy, "dump s"), run(&mut db, "dump s"));
}

#[test]
fn a_draft_function_library_is_converted() {
    let records = read(&file("REDIS0010", &hex("f6 016e 034c5541 01 0164 0163"))).unwrap();
    assert!(
        matches!(&records[..], [Record::Extra(extra)] if extra.as_bytes() == b"#!LUA name=n\nc")
    );
}

#[test]
fn a_target_that_cannot_hold_a_key_fails_by_name_unless_told_to_drop_it() {
    // A stream converts downwards unless it is damaged. This one's node claims two entries.
    let (mut damaged, options) = (stream(), SaveOptions::default().profile(Redis70));
    damaged[28] = 2;
    let db = load(&file("REDIS0012", &damaged), Redis82);
    let message = "key \"s\" in database 0 is a stream that cannot be written for redis-7.0";
    assert_eq!(save(&db, options).unwrap_err().to_string(), message);
    assert_eq!(db.write_commands(Vec::new(), options).unwrap_err().to_string(), message);

    let (mut db, mut file) = (load(&everything(), Redis82), Vec::new());
    db.set_clock(|| UnixMillis(1000));
    let saved = db.save_to(&mut file, options.profile(Redis62).drop_unsupported()).unwrap();
    let dropped: Vec<_> = saved.dropped.iter().map(|what| (what.kind, what.key.clone())).collect();
    use OpaqueKind::*;
    assert_eq!(dropped, [(FunctionLibrary, None), (HashWithFieldExpiry, Some(b"h".into()))]);
    assert_eq!(
        read(&file).unwrap().iter().filter(|record| matches!(record, Record::Value(..))).count(),
        saved.keys
    );
}

#[test]
fn a_stream_of_commands_rebuilds_the_keyspace() {
    let (mut db, mut wire) = (Db::new(), Vec::new());
    run(&mut db, "select 2\nset k v pxat 4000000000000");
    db.write_commands(&mut wire, SaveOptions::default().replace_existing()).unwrap();
    let head = b"*2\r\n$6\r\nSELECT\r\n$1\r\n2\r\n*6\r\n$7\r\nRESTORE\r\n$1\r\nk\r\n$13\r\n4000000000000\r\n$13\r\n";
    assert_eq!(
        wire,
        [&head[..], &payload(b"\0\x01v", 12), b"\r\n$6\r\nABSTTL\r\n$7\r\nREPLACE\r\n"].concat()
    );
}

#[test]
fn other_files_and_unknown_things_are_named() {
    let with_log =
        [file("REDIS0009", b"\xfa\x0caof-preamble\xc0\x01"), b"*1\r\n".to_vec()].concat();
    for (file, message) in [
        (hex("1f8b0800000000000003"), "at offset 0: the file is gzipped"),
        (b"*2\r\n$6\r\nSELECT\r\n".to_vec(), "at offset 0: this is an append-only log"),
        (with_log, "at offset 34: this is an append-only log"),
        (b"{\"key\": 1}".to_vec(), "at offset 0: this is not an RDB file"),
        (file("REDIS0016", b""), "at offset 0: RDB version 16 is not supported"),
        (file("REDIS0080", b""), "at offset 0: RDB version 80 is not supported"),
        (file("VALKEY081", b""), "at offset 0: RDB version 81 is not supported"),
        (
            file("REDIS0012", &hex("00 0161 0162 63 0163")),
            "at offset 14: unknown value type or opcode 99",
        ),
        (
            file("REDIS0012", &hex("02 021b6b 02 0161 0161")),
            r#"at offset 16, in key "\x1bk": a field, member or key occurs twice"#,
        ),
    ] {
        let error = read(&file).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn a_newer_version_can_be_read_up_to_the_first_unknown_thing() {
    let file = file("REDIS0016", &hex("00 0161 0162 21 0163"));
    let records: Vec<_> =
        Reader::with_any_version(&file[..], &Config::default()).unwrap().collect();
    assert!(matches!(&records[..], [Ok(Record::Value(..)), Err(error)] if error.offset() == 14));
}

#[test]
fn a_cut_or_damaged_file_is_an_error_and_leaves_the_keyspace_alone() {
    let (whole, mut db) = (everything(), Db::new());
    run(&mut db, "set mine 1");
    let twice = file("REDIS0012", &hex("00 0161 0162 00 0161 0163"));
    let mut keys_named = 0;
    // The version is the one field whose damage can turn the checksum off.
    for bytes in damaged(&whole)
        .filter(|bytes| bytes.len() < whole.len() || bytes[5..9] == whole[5..9])
        .chain([twice])
    {
        let error = Reader::new(&bytes[..], db.config())
            .and_then(|reader| db.load_from(reader))
            .unwrap_err();
        if whole.starts_with(&bytes) {
            assert!(
                matches!(error.cause(), Cause::Truncated) && error.offset() == bytes.len() as u64,
                "{error}"
            );
            keys_named += usize::from(error.key().is_some());
        }
        assert_eq!(run(&mut db, "keys *"), "mine");
    }
    assert!(keys_named > whole.len() / 2);
}

#[test]
fn a_reader_that_has_been_read_from_cannot_replace_a_keyspace() {
    let (whole, mut db) = (everything(), five_types(Redis82));
    for (file, records) in [(&whole[..], 1), (&whole[..], usize::MAX), (&whole[..9], 1)] {
        let mut reader = Reader::new(file, db.config()).unwrap();
        reader.by_ref().take(records).for_each(drop);
        assert!(
            matches!(db.load_from(reader).unwrap_err().cause(), Cause::ReaderUsed) && db.len() == 5
        );
    }
}

#[test]
fn a_writer_whose_sink_failed_once_cannot_finish() {
    struct FailsOnce(bool);

    impl std::io::Write for FailsOnce {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            if std::mem::take(&mut self.0) {
                Err(std::io::ErrorKind::StorageFull.into())
            } else {
                Ok(bytes.len())
            }
        }

        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }
    let mut writer = Writer::new(FailsOnce(true), &Config::default()).unwrap();
    assert!(writer.write_aux("large", testkit::Draw::new(1).bytes(100_000)).is_err());
    assert!(writer.write_aux("small", "x").is_err() && writer.finish().is_err());
}

#[test]
fn commands_that_the_server_would_misplace_or_cut_off_are_refused() {
    let (db, mut wire) = (five_types(Redis82), Vec::new());
    let error = db.write_commands(&mut wire, SaveOptions::default().databases(1)).unwrap_err();
    assert!(matches!(error, WriteError::NoSuchDatabase { number: 7, .. }) && wire.is_empty());
    let error = db.write_commands(&mut wire, SaveOptions::default().max_payload(100)).unwrap_err();
    assert!(matches!(error, WriteError::PayloadTooLong { key, .. } if key == "c"));
}

#[test]
fn extras_can_be_listed_and_replaced() {
    let mut db = load(&everything(), Redis82);
    assert_eq!(db.extras().count(), 3);
    db.set_extras([Extra::function_library("#!lua name=mine")]);
    let copy = load(&save(&db, SaveOptions::default()).unwrap(), Redis82);
    assert!(copy.extras().eq([Extra::function_library("#!lua name=mine")]));
}

#[test]
fn a_long_key_is_cut_short_in_a_message() {
    let error =
        read(&file("REDIS0012", &[vec![2], framed(&[b'k'; 5000]), hex("02 0161 0161")].concat()))
            .unwrap_err();
    assert!(error.to_string().len() < 200 && error.key().unwrap().len() == 5000);
}
